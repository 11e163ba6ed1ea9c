//! The locator of a code that is not binary, by the three-term recurrence of orthogonal polynomials.
//!
//! Unless a discrepancy is zero by chance, Berlekamp–Massey lengthens Λ by one in every second round. It is
//! then Stieltjes's recurrence with the syndromes as moments (Jonckheere and Ma), at half the products:
//!
//! ```text
//! Λₖ₊₁ = (1 + a·x)·Λₖ + b·x²·Λₖ₋₁,    a = τₖ/σₖ + τₖ₋₁/σₖ₋₁,    b = σₖ/σₖ₋₁.
//! ```
//!
//! Dₖ = σₖ, τₖ, … are the terms of Λₖ·S from the degree 2k on. They obey the same recurrence, so no
//! convolution is needed. Once all of them are zero Λ is final, and the time follows the errors and not
//! the radius.
//!
//! About e in 2^M words with e errors meet a σ of zero too early. Those need [`super::berlekamp`], and so does a
//! lone word, which would wait for the divisions.

use super::berlekamp::Recurrence;
use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::field::Field;
use crate::field::split::{Factors, SPLIT, element};
use crate::memory::zeroed;

/// All polynomials are split blocks.
pub struct Stieltjes {
    /// Dₖ and Dₖ₋₁, block by block.
    discrepancies: Box<[[Block; 2]]>,
    /// Λₖ and x²·Λₖ₋₁, likewise.
    pub terms: Box<[[Block; 2]]>,
    /// k.
    degree: usize,
    /// The logarithm of σₖ₋₁, and τₖ₋₁/σₖ₋₁.
    norm: u32,
    ratio: u16,
    /// a and b.
    factors: [u16; 2],
}

impl Stieltjes {
    pub fn new(radius: usize) -> Result<Self> {
        let (discrepancies, terms) =
            (zeroed((2 * radius).div_ceil(SPLIT))?, zeroed((radius + 1) / SPLIT + 1)?);
        Ok(Self { discrepancies, terms, degree: 0, norm: 0, ratio: 0, factors: [0; 2] })
    }

    /// D₀ = S₁, S₂, ….
    #[inline(always)]
    pub fn start(&mut self, syndromes: &[Block]) {
        (self.degree, self.norm, self.ratio) = (0, 0, 0);
        self.terms[0] = [Block([1, 0, 0, 0]), Block::default()];
        for (pair, &block) in self.discrepancies.iter_mut().zip(syndromes) {
            *pair = [block, Block::default()];
        }
    }

    /// σₖ.
    #[inline(always)]
    pub fn discrepancy(&self) -> u16 {
        element(&self.discrepancies[0], 0)
    }

    /// The first half of a step, for a σ that is not zero: finds a and b.
    #[inline(always)]
    pub fn divide(&mut self, field: &Field) {
        let norm = u32::from(field.log_or_none(self.discrepancy()));
        let ratio = field.exp(field.log(element(&self.discrepancies[0], 1)) + field.order() - norm);
        (self.factors[0], self.ratio) = (ratio ^ self.ratio, ratio);
        (self.factors[1], self.norm) = (field.exp(field.minus(norm, self.norm)), norm);
    }

    /// The second half, from the degree `k`, at which D has so many terms `left`.
    #[inline(always)]
    pub fn grow<S: Simd>(&mut self, simd: S, factors: &Factors, k: usize, left: usize) {
        let (a, b) = (factors.of(simd, self.factors[0]), factors.of(simd, self.factors[1]));
        // What is shifted in from past the last block is never looked at.
        let mut above = [simd.zero(); 2];
        for [newer, older] in self.discrepancies[..left.div_ceil(SPLIT)].iter_mut().rev() {
            let old = simd.get(newer);
            let sum = simd.xor(old, b.times(simd, simd.get(older)));
            let lowered = simd.align::<1>(sum, std::mem::replace(&mut above[0], sum));
            let sum = simd.xor(lowered, a.times(simd, old));
            let new = simd.align::<1>(sum, std::mem::replace(&mut above[1], sum));
            (*newer, *older) = (simd.block(new), simd.block(old));
        }

        let (terms, mut below) = (&mut self.terms[..=(k + 2) / SPLIT], simd.zero());
        if (k + 2).is_multiple_of(SPLIT) {
            terms[(k + 2) / SPLIT] = Default::default();
        }
        for [newer, older] in terms {
            let (old, raised) = (simd.get(newer), simd.get(older));
            let change = b.times_plus(simd, raised, a, simd.align::<15>(below, old));
            (*newer, *older) =
                (simd.block(simd.xor(old, change)), simd.block(simd.align::<14>(below, old)));
            below = old;
        }
        self.degree = k + 1;
    }

    /// How the recurrence ended, if it began with `count` terms of D. It is `None` unless all that are left
    /// are zero.
    #[inline(always)]
    pub fn end<S: Simd>(&self, simd: S, field: &Field, count: usize) -> Option<Recurrence> {
        let left = count - 2 * self.degree;
        let mut any = simd.zero();
        for (first, [block, _]) in (0..left).step_by(SPLIT).zip(&self.discrepancies) {
            let valid = u128::MAX >> (8 * (first + SPLIT).saturating_sub(left));
            any = simd.or(any, simd.and(simd.get(block), bytemuck::cast([valid; 2])));
        }
        let previous_length =
            self.degree.checked_sub(1).filter(|_| simd.nonzero_limbs(any) == 0)?;
        Some(Recurrence {
            length: self.degree,
            is_confirmed: left > 0,
            round: 2 * previous_length,
            discrepancy: field.exp(self.norm),
            previous_length,
        })
    }
}
