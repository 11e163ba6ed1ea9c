//! Bit-sliced products where a register holds two slices. Two terms of c = a·b at a time are
//!
//! ```text
//! (c₂ₖ, c₂ₖ₊₁) = Σ (a₂ᵢ, a₂ᵢ₊₁)·b₂ⱼ + (a₂ᵢ₋₁, a₂ᵢ)·b₂ⱼ₊₁,    over i + j = k.
//! ```
//!
//! A [`Sum`] is just the terms of c. Karatsuba's three parts would save less than their stores cost.

use std::cell::Cell;

use bytemuck::Zeroable;

use super::Sliced;
use super::accumulator::{Sum, set_pair};
use crate::cpu::{Block, Register, Simd, Wide, kernel, unroll};

#[inline(always)]
fn pair(sum: &Sum, k: usize) -> &Cell<[Block; 2]> {
    &sum.0.as_flattened()[k]
}

#[inline(always)]
pub fn add_square<S: Simd>(simd: S, [from, to]: [&Sum; 2], degree: usize, a: &Sliced) {
    let wide = simd.wide();
    for (k, &term) in a.bits[..degree].iter().enumerate() {
        let old = wide.get(&pair(from, k).get(), 0);
        set_pair(simd, pair(to, k), wide.xor(old, wide.join([term, Block::default()])));
    }
}

/// Goes by j, so that only a and the pairs of c that are under way need registers.
pub fn add_product<S: Simd, const M: usize>(
    simd: S,
    [from, to]: [&Sum; 2],
    a: &Sliced,
    b: &Sliced,
) {
    kernel!(simd, {
        let wide = simd.wide();
        let [mut even, mut odd] = [[Zeroable::zeroed(); 9]; 2];
        for (i, pair) in even[..M.div_ceil(2)].iter_mut().enumerate() {
            *pair = wide.pin(wide.get(&a.bits, i));
        }
        let mut before = Block::default();
        for (odd, &even) in odd[..M / 2 + 1].iter_mut().zip(&even) {
            let [first, second] = wide.ends(even);
            (*odd, before) = (wide.join([before, first]), second);
        }
        let mut sums = [Zeroable::zeroed(); 16];
        for (k, sum) in sums[..M].iter_mut().enumerate() {
            *sum = wide.get(&pair(from, k).get(), 0);
        }
        unroll!(J in [0, 1, 2, 3, 4, 5, 6, 7] {
            if const { 2 * J < M } {
                add_row(wide, &mut sums[J..], &even[..M.div_ceil(2)], b.bits[2 * J]);
            }
            if const { 2 * J + 1 < M } {
                add_row(wide, &mut sums[J..], &odd[..M / 2 + 1], b.bits[2 * J + 1]);
            }
        });
        for (k, &sum) in sums[..M].iter().enumerate() {
            set_pair(simd, pair(to, k), sum);
        }
    });
}

#[inline(always)]
fn add_row<W: Wide>(wide: W, sums: &mut [W::R], pairs: &[W::R], factor: Block) {
    let factor = wide.repeat(factor);
    for i in 0..pairs.len() {
        sums[i] = wide.pin(wide.xor(sums[i], wide.and(pairs[i], factor)));
    }
}
