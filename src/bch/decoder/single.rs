//! The decoder for a few words, whose cost follows the errors and not the radius.
//!
//! It first takes only as many [syndromes](super::syndromes) as recent words needed, and has what it
//! finds [confirmed](super::units). If that fails in any way, it takes them all. The answer within the
//! radius is unique, so what came before bears on speed alone.
//!
//! The words take each step in turn, so that they share its tables and wait for memory together.

use super::locators::{Locator, Locators, Taken};
use super::low_degree::MAX_DEGREE;
use super::roots::Quotient;
use super::sweep::SweepScratch;
use super::syndromes::{Folded, Syndromes};
use super::values::Values;
use super::{HANDFUL, Settle, Shared, SymbolError};
use crate::bch::Code;
use crate::cpu::{Block, Cpu, with_const};
use crate::error::Result;
use crate::field::ones;
use crate::field::split::{SPLIT, element};
use crate::memory::{collected, reserved, zeroed, zeroed_box};

pub struct Single {
    syndromes: Syndromes,
}

/// What every step needs.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub cpu: Cpu,
    pub code: &'a Code,
    pub shared: &'a Shared,
}

pub struct SingleScratch {
    room: Room,
    words: Vec<Locator>,
    /// For each word, room for the radius and four more.
    errors: Box<[SymbolError]>,
    /// The mean of the errors in recent words, in sixteenths.
    mean: usize,
}

/// What the steps work in.
struct Room {
    syndromes: Box<[Block]>,
    folded: Box<Folded>,
    locators: Locators,
    quotients: Box<[Quotient]>,
    values: Values,
    sweep: SweepScratch,
}

impl Single {
    pub fn new(code: &Code) -> Result<Self> {
        Ok(Self { syndromes: Syndromes::new(code)? })
    }

    pub fn scratch(&self, code: &Code, shared: &Shared) -> Result<SingleScratch> {
        let (radius, mut words) = (code.geometry.radius, reserved(HANDFUL)?);
        for _ in 0..HANDFUL {
            words.push(Locator::new(radius)?);
        }
        let room = Room {
            syndromes: zeroed(HANDFUL * self.syndromes.count.div_ceil(SPLIT))?,
            folded: zeroed_box()?,
            locators: Locators::new(code)?,
            quotients: collected([Quotient::default(); HANDFUL].into_iter())?,
            values: Values::new(radius)?,
            sweep: shared.roots.sweep.scratch()?,
        };
        Ok(SingleScratch { room, words, errors: zeroed(HANDFUL * (radius + MAX_DEGREE))?, mean: 0 })
    }

    /// Writes S₁ … S₂ₜ of a code that is not binary.
    pub fn all_syndromes(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        SingleScratch { room, .. }: &mut SingleScratch,
        out: &mut [u16],
    ) {
        let blocks = out.len().div_ceil(SPLIT);
        self.syndromes.take(cpu, code, remainder, blocks, &mut room.syndromes, &mut room.folded);
        out.iter_mut().enumerate().for_each(|(i, out)| *out = element(&room.syndromes, i));
    }

    /// Settles up to a handful of words.
    pub fn decode(
        &self,
        setting @ Setting { cpu, code, shared }: Setting,
        tags: &[usize],
        remainders: &[u64],
        scratch: &mut SingleScratch,
        settle: Settle,
    ) {
        let SingleScratch { room, words, errors, mean } = scratch;
        let (all, radius, len) =
            (self.syndromes.count, code.geometry.radius, code.remainder_limbs());
        // Most words have less than the mean m plus 1.5·√m errors. One more syndrome shows that Λ is final.
        let some = if all <= SPLIT {
            all
        } else {
            let likely = (*mean + 6 * mean.isqrt()) / 16 + 1;
            if all > radius { 2 * likely } else { likely }.next_multiple_of(SPLIT).min(all)
        };
        let words = &mut words[..tags.len()];
        let stride = radius + MAX_DEGREE;

        self.attempt(setting, remainders, some, room, words, errors);
        let guesses = (0..).zip(&*words).map(|(i, word)| &errors[i * stride..][..word.degree()]);
        let settled = if some == all {
            !0
        } else {
            with_const!(code.geometry.symbol_bits, [1, 2, 3, 4, 5], |MU| shared
                .verify::<MU>(cpu, code, remainders, guesses))
        };
        for (i, (word, &tag)) in words.iter_mut().zip(tags).enumerate() {
            let (remainder, errors) = (&remainders[i * len..][..len], &mut errors[i * stride..]);
            if settled >> i & 1 == 0 {
                self.attempt(setting, remainder, all, room, std::slice::from_mut(word), errors);
            }
            let count = word.found.map(|found| found.length);
            *mean = *mean - *mean / 16 + count.unwrap_or(radius);
            let count = count.filter(|&count| code.parity_allows(remainder, count));
            settle(tag, count.map(|count| &errors[..count]));
        }
    }

    /// Finds the errors of each word that its first `count` syndromes point to.
    #[inline(never)]
    fn attempt(
        &self,
        Setting { cpu, code, shared: Shared { roots, .. } }: Setting,
        remainders: &[u64],
        count: usize,
        room: &mut Room,
        words: &mut [Locator],
        errors: &mut [SymbolError],
    ) {
        let (field, stride) = (&code.field, code.geometry.radius + MAX_DEGREE);
        let Room { syndromes, folded, locators, sweep, .. } = room;
        self.syndromes.take(cpu, code, remainders, count.div_ceil(SPLIT), syndromes, folded);
        locators.find(cpu, code, &self.syndromes, Taken { blocks: syndromes, count }, words);

        let (quotients, mut swept) = (&mut room.quotients[..words.len()], 0);
        for (i, (word, quotient)) in words.iter().zip(&mut *quotients).enumerate() {
            *quotient = Quotient::of(word.terms());
            swept |= u64::from(quotient.needs_a_sweep()) << i;
        }
        for i in ones(swept) {
            roots.sweep(cpu, words[i].terms(), sweep, &mut errors[i * stride..], &mut quotients[i]);
        }
        for i in ones(swept) {
            quotients[i].divide(field, words[i].terms(), &errors[i * stride..]);
        }
        for (i, (word, quotient)) in words.iter_mut().zip(&*quotients).enumerate() {
            let last = &mut errors[i * stride + usize::from(quotient.found)..];
            if !roots.finish(field, quotient, &mut last.as_chunks_mut().0[0]) {
                word.found = None;
            }
        }

        if code.geometry.symbol_bits > 1 {
            for (word, errors) in words.iter_mut().zip(errors.chunks_mut(stride)) {
                if !room.values.set(code, word, errors) {
                    word.found = None;
                }
            }
        }
    }
}
