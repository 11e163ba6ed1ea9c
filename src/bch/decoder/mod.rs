//! Bounded-distance decoding, from a non-zero remainder to the errors that left it.
//!
//! Words wait in a [`Queue`], and [`Decoder::decode`] chooses a [`Route`] for each. A remainder of
//! zero has no errors to find, and counts as uncorrectable.
//!
//! Every route gives the same answer: the one error pattern within the radius, or none. Past the
//! radius a locator may still have the right number of roots, so each route also checks that they
//! are distinct positions of the shortened word, with non-zero values in GF(q).

mod berlekamp;
mod closed_form;
mod erasures;
mod group;
mod locators;
mod low_degree;
mod massey;
mod packed;
mod queue;
mod resultants;
mod roots;
mod single;
mod sweep;
mod syndromes;
#[cfg(test)]
mod tests;
mod units;
mod values;

use bytemuck::{Pod, Zeroable};

pub use erasures::MAX_ERRATA;
pub use queue::Queue;

use super::remainder::Dims;
use super::{Code, Geometry};
use crate::cpu::{Cpu, with_const, with_widest};
use crate::error::Result;
use crate::field::sliced::LANES;
use crate::memory::boxed;
use closed_form::{ClosedForm, Guess};
use group::{Group, Maps};
use massey::Massey;
use roots::RootFinder;
use single::{Setting, Single, SingleScratch};
use sweep::SweepScratch;
use units::Units;

/// An error: its position, and the symbol that was added there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct SymbolError {
    pub position: u16,
    pub value: u8,
    unused: u8,
}

impl SymbolError {
    #[inline(always)]
    pub fn new(position: u16, value: u8) -> Self {
        Self { position, value, unused: 0 }
    }
}

/// Takes a dirty word's tag, and its errors unless it is uncorrectable.
pub type Settle<'a> = &'a mut dyn FnMut(usize, Option<&[SymbolError]>);

/// The ways from a remainder to its errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// One or two errors, by formula. Up to radius 2 there is no other route.
    ClosedForm,
    /// A few words, each with its own locator.
    Single,
    /// Up to 256 words, bit-sliced.
    Group,
}

impl Route {
    /// Every route, in the order of their numbers.
    pub const ALL: [Self; 3] = [Self::ClosedForm, Self::Single, Self::Group];
}

/// The words that take each step of a route in turn, so that their cache misses overlap.
const HANDFUL: usize = 16;

pub struct Decoder {
    shared: Shared,
    closed_form: ClosedForm,
    /// Absent up to radius 2, where the closed form decides every word.
    general: Option<Box<General>>,
}

/// The tables that several routes use.
struct Shared {
    roots: RootFinder,
    /// Absent up to radius 2, where four syndromes say all.
    units: Option<Units>,
}

impl Shared {
    /// The set of the remainders that their guesses, from at least four syndromes, do leave. A guess of
    /// no errors is wrong. `MU` is the bits in a symbol.
    #[inline(always)]
    fn verify<'a, const MU: usize>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainders: &[u64],
        guesses: impl Iterator<Item = &'a [SymbolError]>,
    ) -> u64 {
        let (len, mut right) = (MU * code.shape.limbs(), 0);
        let Some(units) = &self.units else {
            for (i, errors) in guesses.enumerate() {
                let allowed = code.parity_allows(&remainders[i * len..][..len], errors.len());
                right |= u64::from(!errors.is_empty() & allowed) << i;
            }
            return right;
        };
        let (mut all, mut tried) = ([&[][..]; HANDFUL], 0);
        for (i, (slot, errors)) in all.iter_mut().zip(guesses).enumerate() {
            (*slot, tried) = (errors, tried | u64::from(!errors.is_empty()) << i);
        }
        units.confirm::<MU>(cpu, code, remainders, &all, tried)
    }
}

struct General {
    single: Single,
    maps: Option<Maps>,
}

/// One thread's room for decoding. It is built on a stack that may be small, so its arrays are boxed.
pub struct DecoderScratch {
    /// Takes up to [`Decoder::GROUP`] more words after each call of [`Decoder::decode`].
    pub queue: Queue,
    /// The words that each route has settled.
    pub settled: [usize; Route::ALL.len()],
    /// The words at the start of the queue that are past the closed form.
    hard: usize,
    fixed_route: Option<Route>,
    success: SuccessRate,
    guesses: [Guess; HANDFUL],
    /// These two serve erasures.
    massey: Massey,
    sweep: SweepScratch,
    general: Option<(SingleScratch, Group)>,
}

impl DecoderScratch {
    /// Forgets the words that a call left behind when it panicked.
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.queue.len, self.hard) = (0, 0);
    }
}

/// How often the closed form has worked of late. It is wasted while most words have many errors.
#[derive(Clone, Copy)]
struct SuccessRate {
    /// In 256ths, with a weight of 1/16 on the latest try.
    share: usize,
    skipped: usize,
}

impl SuccessRate {
    const ALWAYS: Self = Self { share: 256, skipped: 0 };
    /// A try costs more if its many lookups miss the cache: in a large field, unless the code is binary.
    const WORTHWHILE: usize = 48;
    const WORTHWHILE_IF_COSTLY: usize = 128;
    /// Below that, one word in so many still gets a try.
    const PROBE: usize = 32;

    /// How many of the next handful of words to try.
    #[inline(always)]
    fn tries(&mut self, code: &Code, handful: usize) -> usize {
        let Geometry { symbol_bits, degree, .. } = code.geometry;
        let is_costly = symbol_bits > 1 && degree > 14;
        if self.share >= if is_costly { Self::WORTHWHILE_IF_COSTLY } else { Self::WORTHWHILE } {
            return handful;
        }
        self.skipped = self.skipped % Self::PROBE + handful;
        self.skipped / Self::PROBE
    }

    #[inline(always)]
    fn record(&mut self, success: bool) {
        self.share = self.share - self.share / 16 + 16 * usize::from(success);
    }
}

impl Decoder {
    /// The words in a bit-sliced group.
    pub const GROUP: usize = LANES;

    pub fn new(code: &Code) -> Result<Self> {
        let radius = code.geometry.radius;
        let (general, units) = if radius > 2 {
            (
                Some(boxed(General { single: Single::new(code)?, maps: Maps::new(code)? })?),
                Some(Units::new(code)?),
            )
        } else {
            (None, None)
        };
        let shared = Shared { roots: RootFinder::new(code)?, units };
        let closed_form = ClosedForm::new(code)?;
        Ok(Self { shared, closed_form, general })
    }

    /// With a `fixed_route`, every word takes that one if it can.
    pub fn scratch(
        &self,
        cpu: Cpu,
        code: &Code,
        fixed_route: Option<Route>,
    ) -> Result<DecoderScratch> {
        self.shared.roots.sweep.prepare(cpu, &code.field)?;
        let radius = code.geometry.radius;
        let general = self.general.as_deref().map(|general| -> Result<_> {
            Ok((general.single.scratch(code, &self.shared)?, Group::new(code)?))
        });
        Ok(DecoderScratch {
            queue: Queue::new(code, 2 * Self::GROUP)?,
            settled: Default::default(),
            hard: 0,
            fixed_route,
            success: SuccessRate::ALWAYS,
            guesses: Default::default(),
            massey: Massey::new(radius)?,
            sweep: self.shared.roots.sweep.scratch()?,
            general: general.transpose()?,
        })
    }

    /// Settles queued words, in any order. While `more` are to come, those with many errors may
    /// stay in the queue until they fill a group.
    #[inline]
    pub fn decode(
        &self,
        cpu: Cpu,
        code: &Code,
        scratch: &mut DecoderScratch,
        more: bool,
        settle: Settle,
    ) {
        if scratch.queue.len > scratch.hard {
            with_const!(code.geometry.symbol_bits, [1, 2, 3, 4, 5], |MU| {
                if scratch.queue.len == 1 {
                    self.decode_easy::<MU, true>(cpu, code, scratch, settle);
                } else {
                    self.decode_easy::<MU, false>(cpu, code, scratch, settle);
                }
            });
        }
        while scratch.hard >= if more { Self::GROUP } else { 1 } {
            self.decode_hard(cpu, code, scratch, settle);
        }
    }

    /// Writes S₁ … S₂ₜ of a remainder.
    fn syndromes(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        scratch: &mut DecoderScratch,
        out: &mut [u16],
    ) {
        if code.geometry.symbol_bits > 1
            && let Some(general) = &self.general
            && let Some((single, _)) = &mut scratch.general
        {
            return general.single.all_syndromes(cpu, code, remainder, single, out);
        }
        for (j, out) in (1..).zip(out) {
            *out = code.syndrome(j, remainder);
        }
    }

    /// Sets one error's position for each degree of `locator`, which is from 2 to the radius. Returns
    /// whether it has that many distinct roots inside the word. The radius must be above 2.
    fn roots(
        &self,
        cpu: Cpu,
        code: &Code,
        locator: &[u16],
        scratch: &mut DecoderScratch,
        errors: &mut [SymbolError],
    ) -> bool {
        self.shared.roots.find(cpu, &code.field, locator, &mut scratch.sweep, errors)
    }

    /// Settles what the closed form can of the new words, and closes the gaps. A word that is `ALONE`
    /// in the queue is spared the loops.
    #[inline(never)]
    fn decode_easy<const MU: usize, const ALONE: bool>(
        &self,
        cpu: Cpu,
        code: &Code,
        scratch: &mut DecoderScratch,
        settle: Settle,
    ) {
        let DecoderScratch { queue, hard, guesses, success, fixed_route, settled, .. } = scratch;
        let (closed_form, is_final) = (&self.closed_form, self.general.is_none());
        let (mut first, end) = if ALONE { (0, 1) } else { (*hard, queue.len) };
        let len = MU * code.shape.limbs();
        while first < end {
            let handful = HANDFUL.min(end - first);
            let tries = match *fixed_route {
                _ if is_final => handful,
                None => success.tries(code, handful),
                Some(Route::ClosedForm) => handful,
                Some(Route::Single | Route::Group) => 0,
            };
            let guesses = &mut guesses[..tries.min(handful)];
            let remainders = &queue.remainders[first * len..];
            for (i, guess) in guesses.iter_mut().enumerate() {
                let low_degree = &self.shared.roots.low_degree;
                *guess = closed_form.guess::<MU>(code, low_degree, &remainders[i * len..]);
            }
            let right =
                self.shared.verify::<MU>(cpu, code, remainders, guesses.iter().map(Guess::errors));
            for i in first..first + handful {
                if let Some(guess) = guesses.get(i - first) {
                    let errors = (right >> (i - first) & 1 == 1).then(|| guess.errors());
                    if !is_final {
                        success.record(errors.is_some());
                    }
                    if errors.is_some() || is_final {
                        settled[Route::ClosedForm as usize] += 1;
                        settle(queue.tags[i], errors);
                        continue;
                    }
                }
                queue.move_down(i, *hard);
                *hard += 1;
            }
            first += handful;
        }
        queue.len = *hard;
    }

    /// Settles up to a group of words from the end of the queue.
    #[inline(never)]
    fn decode_hard(&self, cpu: Cpu, code: &Code, scratch: &mut DecoderScratch, settle: Settle) {
        let DecoderScratch { queue, hard, fixed_route, settled, general: scratch, .. } = scratch;
        let (Some(general), Some((single, group))) = (self.general.as_deref(), scratch) else {
            unreachable!("the closed form decides every word of this code");
        };
        let (count, len) = (Self::GROUP.min(*hard), code.remainder_limbs());
        *hard -= count;
        queue.len = *hard;
        let (tags, remainders) =
            (&queue.tags[*hard..][..count], &queue.remainders[*hard * len..][..count * len]);
        // Much of a group's cost is the same however few of its lanes are used.
        let grouped = match *fixed_route {
            None => count >= cpu.tuning().smallest_group,
            Some(Route::ClosedForm | Route::Single) => false,
            Some(Route::Group) => true,
        };
        if grouped && let Some(maps) = &general.maps {
            with_widest!(cpu, |simd| group.decode(simd, code, maps, remainders));
            settled[Route::Group as usize] += count;
            for (lane, (&tag, remainder)) in
                tags.iter().zip(remainders.chunks_exact(len)).enumerate()
            {
                settle(
                    tag,
                    group.errors(lane).filter(|errors| code.parity_allows(remainder, errors.len())),
                );
            }
        } else {
            settled[Route::Single as usize] += count;
            let setting = Setting { cpu, code, shared: &self.shared };
            for (tags, remainders) in tags.chunks(HANDFUL).zip(remainders.chunks(HANDFUL * len)) {
                general.single.decode(setting, tags, remainders, single, settle);
            }
        }
    }
}
