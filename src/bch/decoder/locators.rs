//! From the syndromes of a handful of words to their locators, by whichever recurrence suits the code
//! and the CPU. A short step mostly waits for its own discrepancy, so the words take such steps in turn.

use super::HANDFUL;
use super::berlekamp::{Berlekamp, Recurrence};
use super::massey::Massey;
use super::packed::Packed;
use super::syndromes::Syndromes;
use crate::bch::Code;
use crate::cpu::{Block, Cpu, Simd, kernel, with_bitwise};
use crate::error::Result;
use crate::field::ones;
use crate::field::split::{Factors, SPLIT, element, unsplit};
use crate::memory::zeroed;

/// The first syndromes of each word.
#[derive(Clone, Copy)]
pub struct Taken<'a> {
    pub blocks: &'a [Block],
    pub count: usize,
}

/// One word's result.
pub struct Locator {
    /// `None` once any step has failed.
    pub found: Option<Recurrence>,
    terms: Box<[[u16; SPLIT]]>,
    /// Λ before it last grew. A binary code has no use for it.
    previous: Box<[[u16; SPLIT]]>,
}

impl Locator {
    pub fn new(radius: usize) -> Result<Self> {
        let polynomial = || zeroed((radius + 1) / SPLIT + 1);
        Ok(Self { found: None, terms: polynomial()?, previous: polynomial()? })
    }

    /// It is 0 after a failure.
    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.found.map_or(0, |found| found.length)
    }

    /// Λ, or no terms after a failure.
    #[inline(always)]
    pub fn terms(&self) -> &[u16] {
        &self.terms.as_flattened()[..self.found.map_or(0, |found| found.length + 1)]
    }

    #[inline(always)]
    pub fn previous(&self) -> &[u16] {
        &self.previous.as_flattened()[..self.found.map_or(0, |found| found.previous_length + 1)]
    }

    /// Berlekamp–Massey on `count` syndromes, which are every `spacing`-th one.
    #[inline(never)]
    fn find_by_logs(
        &mut self,
        code: &Code,
        massey: &mut Massey,
        syndromes: &[Block],
        count: usize,
        spacing: usize,
    ) {
        let (field, step) = (&code.field, if code.geometry.symbol_bits == 1 { 2 } else { 1 });
        for i in 0..spacing * count {
            massey.sequence[i] = if i % spacing == 0 {
                field.log(element(syndromes, i / spacing))
            } else {
                field.log(field.exp(2 * massey.sequence[i / 2]))
            };
        }
        let found = massey.run(field, spacing * count, step);
        self.found = found;
        let Some(Recurrence { length, previous_length, .. }) = self.found else { return };
        self.terms.as_flattened_mut()[..=length].copy_from_slice(&massey.locator[..=length]);
        let previous = self.previous.as_flattened_mut().iter_mut();
        previous
            .zip(&massey.previous[..=previous_length])
            .for_each(|(term, &log)| *term = field.exp(log));
    }
}

/// Room for a handful of words.
pub struct Locators {
    packed: Box<[Packed]>,
    berlekamp: Berlekamp,
    massey: Massey,
    radius: usize,
}

impl Locators {
    pub fn new(code: &Code) -> Result<Self> {
        let radius = code.geometry.radius;
        Ok(Self {
            packed: zeroed(HANDFUL)?,
            berlekamp: Berlekamp::new(&code.field, radius)?,
            massey: Massey::new(radius)?,
            radius,
        })
    }

    /// Unless the syndromes that were taken are all, a locator must foretell one.
    #[inline(always)]
    pub fn find(
        &mut self,
        cpu: Cpu,
        code: &Code,
        all: &Syndromes,
        taken: Taken,
        words: &mut [Locator],
    ) {
        with_bitwise!(cpu, |simd| self.find_on(simd, code, all, taken, words));
        for word in words {
            let is_whole = taken.count == all.count;
            word.found =
                word.found.filter(|found| found.length > 0 && (is_whole || found.is_confirmed));
        }
    }

    #[inline(always)]
    fn find_on<S: Simd>(
        &mut self,
        simd: S,
        code: &Code,
        Syndromes { factors, count: all, .. }: &Syndromes,
        Taken { blocks, count }: Taken,
        words: &mut [Locator],
    ) {
        let only_odd = *all == code.geometry.radius;
        if const { !S::TUNING.has_multiplier } {
            for (word, blocks) in words.iter_mut().zip(blocks.chunks(count.div_ceil(SPLIT))) {
                word.find_by_logs(
                    code,
                    &mut self.massey,
                    blocks,
                    count,
                    if only_odd { 2 } else { 1 },
                );
            }
        } else if only_odd {
            kernel!(simd, self.run_berlekamp::<S, true>(simd, factors, blocks, count, words));
        } else if code.geometry.symbol_bits == 1 {
            kernel!(simd, self.run_packed(simd, code, factors, blocks, words));
        } else {
            kernel!(simd, self.run_berlekamp::<S, false>(simd, factors, blocks, count, words));
        }
    }

    #[inline(always)]
    fn run_berlekamp<S: Simd, const BINARY: bool>(
        &mut self,
        simd: S,
        factors: &Factors,
        blocks: &[Block],
        count: usize,
        words: &mut [Locator],
    ) {
        let (state, len, radius) = (&mut self.berlekamp, count.div_ceil(SPLIT), self.radius);
        // With fewer syndromes than all, a longer locator could foretell none.
        let limit = if count < radius { count - 1 } else { radius };
        for (i, word) in words.iter_mut().enumerate() {
            let found = state.run::<S, BINARY>(simd, factors, &blocks[i * len..], count, limit);
            word.found = found;
            for block in 0..word.degree() / SPLIT + 1 {
                word.terms[block] = unsplit(simd, &state.locator[block]);
                if !BINARY {
                    word.previous[block] = unsplit(simd, &state.previous[block]);
                }
            }
        }
    }

    #[inline(always)]
    fn run_packed<S: Simd>(
        &mut self,
        simd: S,
        code: &Code,
        factors: &Factors,
        blocks: &[Block],
        words: &mut [Locator],
    ) {
        let (states, radius) = (&mut self.packed[..words.len()], code.geometry.radius);
        for (state, syndromes) in states.iter_mut().zip(blocks) {
            state.start(simd, factors, syndromes);
        }
        let (mut going, mut round) = ((1 << states.len()) - 1, 0);
        while going != 0 {
            for i in ones(std::mem::take(&mut going)) {
                going |= u64::from(states[i].step(simd, factors, round, radius)) << i;
            }
            round += 1;
        }
        for (word, state) in words.iter_mut().zip(states) {
            let (locator, found) = state.locator(simd, radius);
            (word.terms[0], word.found) = (unsplit(simd, &locator), found);
        }
    }
}
