//! Berlekamp–Massey for one word, with neither an inversion nor a convolution.
//!
//! As in Sarwate and Shanbhag's reformulation, it keeps the vector D of all future discrepancies, the
//! terms of Λ·S, and the same H for the correction polynomial B. With the next discrepancy d,
//!
//! ```text
//! D ← (γ·D + d·H)/x,    Λ ← γ·Λ + d·B,    and where Λ grows:  H ← the old D,  B ← the old Λ,  γ ← d.
//! ```
//!
//! B is then multiplied by x. Once all of D is zero, Λ is final, so the time follows the errors and not
//! the radius. In a binary code every second discrepancy is zero: D and H leave those out, and B takes x².

use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::field::Field;
use crate::field::split::{Factor, Factors, Permutation, SPLIT, X, element, tables_of};
use crate::memory::zeroed;

/// All polynomials are split blocks.
pub struct Berlekamp {
    /// D and H, block by block.
    discrepancies: Box<[[Block; 2]]>,
    /// Λ, up to a factor.
    pub locator: Box<[Block]>,
    correction: Box<[Block]>,
    /// Λ before it last grew.
    pub previous: Box<[Block]>,
    /// The tables of squaring.
    squares: [Block; 4],
}

/// How the search for Λ ended.
#[derive(Clone, Copy)]
pub struct Recurrence {
    /// L, which is the number of errors if the word can be corrected.
    pub length: usize,
    /// Whether Λ foretold at least one syndrome.
    pub is_confirmed: bool,
    /// Of the round in which Λ last grew: its number, its discrepancy, and L before it.
    pub round: usize,
    pub discrepancy: u16,
    pub previous_length: usize,
}

impl Recurrence {
    pub const START: Self =
        Self { length: 0, is_confirmed: false, round: 0, discrepancy: 1, previous_length: 0 };

    /// The state once Λ has grown in a round that had so many syndromes before it.
    #[inline(always)]
    pub fn grown(self, round: usize, syndromes: usize, discrepancy: u16) -> Self {
        let (length, previous_length) = (syndromes + 1 - self.length, self.length);
        Self { length, round, discrepancy, previous_length, ..self }
    }
}

impl Berlekamp {
    pub fn new(field: &Field, radius: usize) -> Result<Self> {
        let polynomial = || zeroed(radius / SPLIT + 1);
        Ok(Self {
            discrepancies: zeroed((2 * radius).div_ceil(SPLIT))?,
            locator: polynomial()?,
            correction: polynomial()?,
            previous: polynomial()?,
            squares: tables_of(field, |v| field.mul(v, v)),
        })
    }

    /// The shortest recurrence of the first `count` syndromes, unless it is longer than `limit`.
    /// With `BINARY` those are the odd ones.
    #[inline(always)]
    pub fn run<S: Simd, const BINARY: bool>(
        &mut self,
        simd: S,
        factors: &Factors,
        syndromes: &[Block],
        count: usize,
        limit: usize,
    ) -> Option<Recurrence> {
        self.start::<S, BINARY>(simd, &syndromes[..count.div_ceil(SPLIT)]);
        let Self { discrepancies, locator, correction, previous, .. } = self;
        if count > SPLIT || limit >= SPLIT {
            let state = State { discrepancies, locator, correction, previous };
            return state.iterate::<S, BINARY>(simd, factors, count, limit);
        }
        // Polynomials of one block stay in registers.
        let mut one = [[Block::default()]; 3];
        let ([short, correction, before], discrepancies) = (&mut one, &mut [discrepancies[0]]);
        let state = State { discrepancies, locator: short, correction, previous: before };
        let found = state.iterate::<S, BINARY>(simd, factors, count, limit);
        (locator[0], previous[0]) = (short[0], before[0]);
        found
    }

    /// D = S₁, S₂, … and H = 1, S₁, …, or in a binary code D = S₁, S₃, … and H = 1, S₂, S₄, ….
    #[inline(always)]
    fn start<S: Simd, const BINARY: bool>(&mut self, simd: S, syndromes: &[Block]) {
        let pairs = &mut self.discrepancies[..syndromes.len()];
        pairs.iter_mut().zip(syndromes).for_each(|(pair, &block)| *pair = [block; 2]);
        // S₂ⱼ = Sⱼ². The first block depends on itself, and each turn doubles the part that is right.
        for block in 0..if BINARY { pairs.len() } else { 0 } {
            let [mut odd, mut even]: [S::V; 2] = bytemuck::cast(pairs[block / 2]);
            if block % 2 == 1 {
                (odd, even) = (simd.align::<8>(odd, odd), simd.align::<8>(even, even));
            }
            for _ in 0..if block == 0 { SPLIT.ilog2() + 1 } else { 1 } {
                const FIRST: Permutation =
                    Permutation::new([0, X, 1, X, 2, X, 3, X, 4, X, 5, X, 6, X, 7, X]);
                const SECOND: Permutation =
                    Permutation::new([X, 0, X, 1, X, 2, X, 3, X, 4, X, 5, X, 6, X, 7]);
                let all = simd.or(FIRST.apply(simd, odd), SECOND.apply(simd, even));
                even = Factor::load(&self.squares).times(simd, all);
            }
            pairs[block][1] = simd.block(even);
        }
        let mut below = simd.get(&Block([0, 1 << 56, 0, 0]));
        for [_, other] in pairs {
            (*other, below) =
                (simd.block(simd.align::<15>(below, simd.get(other))), simd.get(other));
        }
    }
}

/// The polynomials of a [`Berlekamp`], wherever they lie.
struct State<'a> {
    discrepancies: &'a mut [[Block; 2]],
    locator: &'a mut [Block],
    correction: &'a mut [Block],
    previous: &'a mut [Block],
}

impl State<'_> {
    #[inline(always)]
    fn iterate<S: Simd, const BINARY: bool>(
        self,
        simd: S,
        factors: &Factors,
        count: usize,
        limit: usize,
    ) -> Option<Recurrence> {
        let step = if BINARY { 2 } else { 1 };
        (self.locator[0], self.correction[0]) = (Block([1, 0, 0, 0]), Block([1 << 8, 0, 0, 0]));
        let mut found = Recurrence::START;
        let (mut gamma, mut blocks) = (factors.of(simd, 1), 1);

        for round in 0..count {
            let (d, left) = (element(&self.discrepancies[0], 0), count - round);
            let last = ((left - 1) / SPLIT).min(self.discrepancies.len() - 1);
            if d == 0 && is_quiet(simd, &self.discrepancies[..last + 1], left - SPLIT * last) {
                found.is_confirmed = true;
                break;
            }
            let grows = d != 0 && 2 * found.length <= round * step;
            if grows {
                found = Some(found.grown(round, round * step, d))
                    .filter(|found| found.length <= limit)?;
            }
            let factor = factors.of(simd, d);

            // What is shifted in from past the last block is never looked at.
            let mut above = simd.zero();
            for [discrepancies, others] in self.discrepancies[..last + 1].iter_mut().rev() {
                let old = simd.get(discrepancies);
                let new = gamma.times_plus(simd, old, factor, simd.get(others));
                *discrepancies = simd.block(simd.align::<1>(new, above));
                *others = simd.block(if grows { old } else { simd.get(others) });
                above = new;
            }

            // Terms of B past the limit are dropped: Λ would grow too long by using them.
            let highest = found.length.max(round * step + 1 + step - found.length).min(limit);
            if blocks < self.locator.len() && highest >= blocks * SPLIT {
                (self.locator[blocks], self.correction[blocks]) = Default::default();
                blocks += 1;
            }
            let mut below = simd.zero();
            let terms = self.locator[..blocks].iter_mut().zip(&mut self.correction[..blocks]);
            for ((locator, correction), previous) in terms.zip(&mut self.previous[..blocks]) {
                let (old, mut next) = (simd.get(locator), simd.get(correction));
                *locator = simd.block(gamma.times_plus(simd, old, factor, next));
                if grows {
                    (*previous, next) = (simd.block(old), old);
                }
                *correction = simd.block(if BINARY {
                    simd.align::<14>(below, next)
                } else {
                    simd.align::<15>(below, next)
                });
                below = next;
            }
            if grows {
                gamma = factor;
            }
        }
        Some(found)
    }
}

/// Whether all discrepancies are zero, where the last block has only so many.
#[inline(always)]
fn is_quiet<S: Simd>(simd: S, discrepancies: &[[Block; 2]], in_last: usize) -> bool {
    let Some(([last, _], others)) = discrepancies.split_last() else { return true };
    let mut any =
        simd.and(simd.get(last), bytemuck::cast([u128::MAX >> (8 * (SPLIT - in_last)); 2]));
    for [discrepancies, _] in others {
        any = simd.or(any, simd.get(discrepancies));
    }
    simd.nonzero_limbs(any) == 0
}
