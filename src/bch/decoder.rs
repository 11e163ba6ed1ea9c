//! Bounded-distance decoding, from a non-zero remainder to the errors that left it.
//!
//! Every route gives the same answer: the one error pattern within the radius, or none. Past the
//! radius a locator may still have the right number of roots, so each route also checks that they
//! are distinct cells of the shortened word, with non-zero values in GF(q).

use bytemuck::{Pod, Zeroable};

use super::Code;
use super::closed_form::{ClosedForm, Guess};
use super::group::{Group, Maps};
use super::roots::{RootFinder, RootScratch};
use super::single::Single;
use crate::cpu::{Backend, Block, Cpu, dispatch, with_const, with_lanes};
use crate::error::Result;
use crate::field::LinearMap;
use crate::field::sliced::LANES;
use crate::memory::zeroed;

/// An error: the cell, and the symbol that was added to it.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Hit {
    pub cell: u16,
    pub value: u8,
    unused: u8,
}

impl Hit {
    #[inline(always)]
    pub fn new(cell: u16, value: u8) -> Self {
        Self { cell, value, unused: 0 }
    }
}

pub struct Decoder {
    closed_form: Option<ClosedForm>,
    /// Absent up to radius 2, where the closed form decides every word.
    general: Option<General>,
}

struct General {
    /// From a remainder to S₁ … S₂ₜ, 16 bits each.
    syndromes: LinearMap,
    maps: Maps,
    roots: RootFinder,
}

/// One thread's room for decoding.
pub struct Scratch {
    guesses: [Guess; Decoder::GUESSES],
    general: Option<GeneralScratch>,
}

struct GeneralScratch {
    syndromes: Box<[Block]>,
    roots: RootScratch,
    single: Single,
    hits: Box<[Hit]>,
    group: Group,
}

impl Decoder {
    /// The most words that [`Decoder::decode_all`] takes.
    pub const GROUP: usize = LANES;

    /// The most words that [`Decoder::guess`] takes.
    pub const GUESSES: usize = 16;

    pub fn new(code: &Code) -> Result<Self> {
        let radius = code.geometry.radius;
        let general = if radius > 2 {
            let syndromes =
                LinearMap::new(code.remainder_widths(), 4 * radius, |word, bit, out| {
                    for (j, out) in (1..).zip(out.as_chunks_mut().0) {
                        *out = code.syndrome_of_bit(j, word, bit).to_le_bytes();
                    }
                })?;
            Some(General { syndromes, maps: Maps::new(code)?, roots: RootFinder::new(code)? })
        } else {
            None
        };
        Ok(Self { closed_form: ClosedForm::new(code)?, general })
    }

    pub fn scratch(&self, code: &Code) -> Result<Scratch> {
        let radius = code.geometry.radius;
        let general = self.general.as_ref().map(|general| -> Result<_> {
            Ok(GeneralScratch {
                syndromes: zeroed(general.syndromes.vectors())?,
                roots: general.roots.scratch()?,
                single: Single::new(radius)?,
                hits: zeroed(radius)?,
                group: Group::new(code)?,
            })
        });
        Ok(Scratch { guesses: Default::default(), general: general.transpose()? })
    }

    /// Whether a word that [`Decoder::decode_few`] fails on is uncorrectable.
    #[inline(always)]
    pub fn few_is_all(&self) -> bool {
        self.general.is_none()
    }

    /// The errors, if they are so few that the closed form finds them.
    pub fn decode_few<'a>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        scratch: &'a mut Scratch,
    ) -> Option<&'a [Hit]> {
        with_const!(code.geometry.planes, [1, 2, 3, 4, 5], |MU| {
            self.guess::<MU>(code, remainder, 1, scratch);
            self.verify::<MU>(cpu, code, remainder, 0, scratch)
        })
    }

    /// Begins [`Decoder::decode_few`] for up to [`Decoder::GUESSES`] remainders. `MU` is μ.
    #[inline(always)]
    pub fn guess<const MU: usize>(
        &self,
        code: &Code,
        remainders: &[u64],
        count: usize,
        scratch: &mut Scratch,
    ) {
        let Some(closed_form) = &self.closed_form else { return };
        let (guesses, len) = (&mut scratch.guesses[..count], code.remainder_words());
        for (i, guess) in guesses.iter_mut().enumerate() {
            closed_form.take_syndromes::<MU>(code, &remainders[i * len..], guess);
        }
        for guess in guesses {
            closed_form.solve(code, guess);
        }
    }

    /// Ends it for the remainder that had this `index`.
    #[inline(always)]
    pub fn verify<'a, const MU: usize>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        index: usize,
        scratch: &'a Scratch,
    ) -> Option<&'a [Hit]> {
        self.closed_form.as_ref()?.verify::<MU>(cpu, code, remainder, &scratch.guesses[index])
    }

    /// Gives `settle` the index and the errors of each of up to [`Decoder::GROUP`] remainders.
    /// There must be none if [`Decoder::few_is_all`].
    pub fn decode_all(
        &self,
        cpu: Cpu,
        code: &Code,
        remainders: &[u64],
        scratch: &mut Scratch,
        mut settle: impl FnMut(usize, Option<&[Hit]>),
    ) {
        let each = remainders.chunks_exact(code.remainder_words());
        let count = each.len();
        let (Some(general), Some(scratch)) = (&self.general, &mut scratch.general) else {
            return assert_eq!(count, 0, "the closed form decides every word of this code");
        };
        if count >= smallest_group(cpu) {
            general.decode_group(cpu, code, remainders, scratch);
            (0..count).for_each(|lane| settle(lane, scratch.group.hits(lane)));
        } else {
            for (i, remainder) in each.enumerate() {
                settle(i, general.decode_single(cpu, code, remainder, scratch));
            }
        }
    }
}

/// Much of a group's cost is the same however few of its lanes are used. From this many words on,
/// it is the faster way.
fn smallest_group(cpu: Cpu) -> usize {
    if cpu.backend() == Backend::Portable { 96 } else { 48 }
}

impl General {
    fn decode_group(
        &self,
        cpu: Cpu,
        code: &Code,
        remainders: &[u64],
        scratch: &mut GeneralScratch,
    ) {
        let tables = (&self.maps, &self.roots);
        with_lanes!(cpu, |lanes| scratch.group.decode(
            lanes,
            code,
            tables,
            &mut scratch.roots,
            remainders
        ));
    }

    fn decode_single<'a>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        scratch: &'a mut GeneralScratch,
    ) -> Option<&'a [Hit]> {
        self.syndromes.apply(cpu, remainder, &mut scratch.syndromes);
        let locator = scratch.single.locator(code, bytemuck::cast_slice(&scratch.syndromes))?;
        let hits = &mut scratch.hits[..locator.len() - 1];
        let roots = &mut scratch.roots;
        dispatch!(cpu, |lanes| self.roots.place(lanes, &code.field, locator, 0, roots));
        if !with_lanes!(cpu, |lanes| self.roots.search(lanes, 0, &mut scratch.roots, hits)) {
            return None;
        }
        if code.geometry.planes == 1 {
            hits.iter_mut().for_each(|hit| hit.value = 1);
        } else if !scratch.single.values(code, hits) {
            return None;
        }
        Some(hits)
    }
}
