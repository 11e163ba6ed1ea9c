//! The tower u₀, u₁, …, and polynomials on their way from one level to another.

use std::ops::Range;

use crate::cpu::{Simd, kernel};
use crate::error::Result;
use crate::field::Field;
use crate::field::sliced::{Accumulator, Sliced, add_slices};
use crate::memory::zeroed;

/// u_l at each element of one bit, with each bit spread over a limb. It is 0 below bit l, and 1 there.
type Level = [[u64; 16]; 16];

/// The constants of a field's tower.
pub struct Tower {
    levels: Box<[Level]>,
    /// By level: the powers of the g in u_l² + u_l = g·u_(l+1), up to the highest degree.
    scales: Box<[u16]>,
}

impl Tower {
    pub fn new(field: &Field, max_degree: usize) -> Result<Self> {
        let mut levels = zeroed::<Level>(field.degree())?;
        let mut scales = zeroed(field.degree() * (max_degree + 1))?;
        let mut images: [u16; 16] = std::array::from_fn(|j| (1 << j) & field.order() as u16);
        for (l, (level, scales)) in
            levels.iter_mut().zip(scales.chunks_exact_mut(max_degree + 1)).enumerate()
        {
            *level = images
                .map(|image| std::array::from_fn(|b| u64::from(image >> b & 1).wrapping_neg()));
            if l + 1 < field.degree() {
                images = images.map(|u| field.mul(u, u ^ 1));
                let scale = images[l + 1];
                images = images.map(|image| field.div(image, scale));
                for (k, power) in (0..).zip(scales) {
                    *power = field.power(k * i64::from(field.log(scale)));
                }
            }
        }
        Ok(Self { levels, scales })
    }

    /// Turns a polynomial in u_l² + u_l, with `width` coefficients to a term, into one in u_(l+1).
    #[inline(always)]
    fn rescale<S: Simd>(
        &self,
        sum: &mut Accumulator<S>,
        level: usize,
        polynomial: &mut [Sliced],
        width: usize,
    ) {
        let scales = &self.scales[level * (self.scales.len() / self.levels.len())..];
        for (term, &scale) in polynomial.chunks_mut(width).zip(scales).skip(1) {
            let scale = Sliced::splat(scale);
            for coefficient in term {
                sum.add_product(coefficient, &scale);
                sum.finish(coefficient);
            }
        }
    }

    /// Writes u_`level` at the points whose bits from `low` up are those of `x`, and zero below.
    #[inline(always)]
    pub(super) fn project<S: Simd>(
        &self,
        simd: S,
        level: usize,
        x: &Sliced,
        low: usize,
        u: &mut Sliced,
    ) {
        let slices = &x.bits[low..self.levels.len()];
        for (half, u) in u.bits.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut sums = [simd.zero(); 8];
            for (slice, masks) in slices.iter().zip(&self.levels[level][low..]) {
                for (sum, &mask) in sums.iter_mut().zip(&masks.as_chunks::<8>().0[half]) {
                    *sum = simd.xor(*sum, simd.and(simd.get(slice), simd.splat(mask)));
                }
            }
            *u = sums.map(bytemuck::cast);
        }
    }

    /// Moves u_`level` to the points that differ in these `bits` of x.
    #[inline(always)]
    pub(super) fn flip<S: Simd>(&self, simd: S, level: usize, bits: Range<usize>, u: &mut Sliced) {
        for masks in &self.levels[level][bits] {
            for (slice, &mask) in u.bits.iter_mut().zip(masks) {
                *slice = simd.block(simd.xor(simd.get(slice), simd.splat(mask)));
            }
        }
    }

    /// Replaces a polynomial in u_`level` by its norm A² + AB + (u² + u)B², in u_(`level` + 1).
    pub(super) fn take_norm<S: Simd>(
        &self,
        simd: S,
        sum: &mut Accumulator<S>,
        level: usize,
        polynomial: &mut [Sliced],
        expanded: &mut [Sliced],
    ) {
        kernel!(simd, {
            expanded.copy_from_slice(polynomial);
            taylor_expand(simd, expanded, 1);
            let (a_terms, b_terms) = (expanded.len().div_ceil(2), expanded.len() / 2);
            for (k, term) in polynomial.iter_mut().enumerate() {
                sum.add_square(&expanded[k]);
                for a in (k + 1).saturating_sub(b_terms)..a_terms.min(k + 1) {
                    sum.add_product(&expanded[2 * a], &expanded[2 * (k - a) + 1]);
                }
                sum.finish(term);
            }
            self.rescale(sum, level, polynomial, 1);
        });
    }

    /// Rewrites a polynomial in the first of some levels' u for a search. The low bits of an index
    /// then tell which of those u its term has, and the rest is the power of u² + u for the last.
    pub(super) fn rewrite<S: Simd>(
        &self,
        simd: S,
        sum: &mut Accumulator<S>,
        levels: Range<usize>,
        polynomial: &mut [Sliced],
    ) {
        kernel!(simd, {
            for (bit, level) in levels.enumerate() {
                if bit > 0 {
                    self.rescale(sum, level - 1, polynomial, 1 << bit);
                }
                taylor_expand(simd, polynomial, 1 << bit);
            }
        });
    }
}

/// Rewrites a polynomial in u as A + u·B, where A and B are polynomials in u² + u, whose terms then
/// alternate. A term has `width` coefficients, a power of two.
#[inline(always)]
fn taylor_expand<S: Simd>(simd: S, polynomial: &mut [Sliced], width: usize) {
    // Each pass divides by (u² + u)^h = u^2h + u^h, within blocks of 4h.
    let mut h = polynomial.len().next_power_of_two() / 4;
    while h >= width {
        for i in (0..polynomial.len()).rev().filter(|i| i & (2 * h) != 0) {
            let (lower, upper) = polynomial.split_at_mut(i);
            add_slices(simd, &mut lower[i - h], &upper[0]);
        }
        h /= 2;
    }
}
