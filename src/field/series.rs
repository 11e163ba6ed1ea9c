//! The product of a short polynomial over GF(2) and a long, fixed one.
//!
//! With the limbs cₐ of the short factor and hₖ of the long one, limb k of the product is the low limb
//! of Qₖ plus the high limb of Qₖ₋₁, where Qₖ = Σ cₐ·hₖ₋ₐ. Its terms are paired as in Winograd's inner
//! product, so that one multiplication serves two:
//!
//! ```text
//! c₀·hₖ + c₁·hₖ₋₁ = (c₀ + hₖ₋₁)(c₁ + hₖ) + c₀c₁ + hₖ₋₁hₖ.
//! ```
//!
//! The term c₀c₁ adds one constant to every limb, and the last terms are summed in advance into a
//! *bias*. The pair (hₖ₋₁, hₖ) lies in memory as it is needed.

use crate::cpu::{Block, Cpu, Register, Simd, Wide, kernel, with_base};
use crate::error::Result;
use crate::memory::zeroed;

#[derive(Default)]
pub struct Series {
    /// The pairs of limbs in the short factor.
    pairs: usize,
    /// The long factor twice, so that a block of the first starts at each limb 4i − 1, and one of the
    /// second at 4i. Limb 0 is in block pairs/2 + 1.
    copies: [Box<[Block]>; 2],
    /// The blocks of a product. The tables are padded to whole registers.
    blocks: usize,
    bias: Box<[Block]>,
}

impl Series {
    /// Gives the first `bits` bits of products with factors of `short` bits. `term(i)` is the
    /// coefficient of X^i in the long factor, which is asked for from i = 1 − `short` on.
    pub fn new(short: usize, bits: usize, term: impl Fn(isize) -> bool) -> Result<Self> {
        let (pairs, blocks) = (short.div_ceil(128).max(1), 2 * bits.div_ceil(512));
        let before = 4 * (pairs / 2) + 4;
        let mut copies =
            [zeroed::<Block>(before / 4 + blocks + 1)?, zeroed(before / 4 + blocks + 1)?];
        for i in (1 - short as isize..bits as isize).filter(|&i| short > 0 && term(i)) {
            for (copy, before) in copies.iter_mut().zip([before + 1, before]) {
                let at = (64 * before).strict_add_signed(i);
                copy[at / 256].0[at / 64 % 4] |= 1 << (at % 64);
            }
        }
        let series = Self { pairs, copies, blocks: bits.div_ceil(256), bias: zeroed(blocks)? };
        let mut bias = zeroed(blocks)?;
        let (unbiased, sum) = (&series, &mut *bias);
        with_base!(Cpu::fastest(), |simd| kernel!(simd, {
            unbiased.multiply(simd, [0; 2], |_| [0; 2], sum);
        }));
        Ok(Self { bias, ..series })
    }

    pub fn pairs(&self) -> usize {
        self.pairs
    }

    /// The room that a product needs.
    pub fn blocks(&self) -> usize {
        self.bias.len()
    }

    /// Writes the product with a factor of so many [pairs](Series::pairs) of limbs: the `first`, and the
    /// `others` by their numbers. Bits past those that [`Series::new`] was asked for mean nothing.
    #[inline(always)]
    pub fn multiply<S: Simd>(
        &self,
        simd: S,
        first: [u64; 2],
        others: impl Fn(usize) -> [u64; 2],
        product: &mut [Block],
    ) {
        self.add_pair::<S, true>(simd, 0, first, product);
        for pair in 1..self.pairs {
            self.add_pair::<S, false>(simd, pair, others(pair), product);
        }
    }

    /// Adds the terms of one pair to the product. The `FIRST` adds them to the bias instead.
    #[inline(always)]
    fn add_pair<S: Simd, const FIRST: bool>(
        &self,
        simd: S,
        pair: usize,
        [c0, c1]: [u64; 2],
        product: &mut [Block],
    ) {
        let wide = simd.wide();
        let factor = wide.repeat(Block([c0, c1, c0, c1]));
        let square = wide.clmul(factor);
        let constant = wide.xor(square, wide.middle_limbs(square, square));
        // Block i of these has the limbs 4i − 5 to 4i − 2 of h, and 4i − 4 to 4i − 1, less 2·pair.
        let (first, len) =
            (4 * (self.pairs / 2) - 2 * pair, self.blocks.next_multiple_of(S::Wide::BLOCKS));
        let entries = |copy: usize| {
            let limbs = &bytemuck::cast_slice::<_, u64>(&self.copies[copy])[first..];
            &limbs.as_chunks::<4>().0[..=len]
        };
        let (even, odd) = (entries(0), entries(1));
        let mut before = wide.clmul(wide.xor(factor, wide.repeat(Block(odd[0]))));
        let n = S::Wide::BLOCKS;
        for ((out, bias), (even, odd)) in (product[..len].chunks_exact_mut(n))
            .zip(self.bias[..len].chunks_exact(n))
            .zip(even[1..].chunks_exact(n).zip(odd[1..].chunks_exact(n)))
        {
            let known = wide.pin(wide.xor(constant, wide.get(if FIRST { bias } else { out }, 0)));
            let even = wide.clmul(wide.xor(factor, wide.get(even, 0)));
            let odd = wide.clmul(wide.xor(factor, wide.get(odd, 0)));
            wide.set(out, 0, wide.xor(wide.xor(even, known), wide.shift_in_limb(before, odd)));
            before = odd;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::cpu::{Cpu, Portable, with_widest};

    fn product<S: Simd>(simd: S, series: &Series, pairs: &[[u64; 2]]) -> Vec<Block> {
        let mut product = vec![Block([!0; 4]); series.blocks()];
        let out = &mut product;
        kernel!(simd, series.multiply(simd, pairs[0], |i| pairs[i], out));
        product
    }

    #[test]
    fn the_product_is_the_convolution() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for short in [0usize, 1, 63, 64, 65, 128, 129, 300, 1024] {
            for bits in [0, 1, 255, 256, 257, 700] {
                let long: Vec<bool> = (0..short + bits).map(|_| rng.bool()).collect();
                let term = |i: isize| long[(short - 1).strict_add_signed(i)];
                let series = Series::new(short, bits, term).unwrap();
                let ones: Vec<usize> =
                    (0..short).filter(|&a| a + 1 == short || rng.bool()).collect();
                let mut factor = vec![0; 2 * series.pairs];
                ones.iter().for_each(|a| factor[a / 64] |= 1 << (a % 64));
                let sum = |k: usize| {
                    ones.iter().fold(false, |sum, &a| sum ^ term(k as isize - a as isize))
                };
                let expected: Vec<bool> = (0..bits).map(sum).collect();
                let (series, pairs) = (&series, factor.as_chunks().0);
                let on = |cpu| with_widest!(cpu, |simd| product(simd, series, pairs));
                let wide = product(Portable::<4, 2>, series, pairs);
                for product in Backend::available().filter_map(Cpu::new).map(on).chain([wide]) {
                    let bit = |k: usize| product[k / 256].0[k / 64 % 4] >> (k % 64) & 1 == 1;
                    assert!((0..bits).map(bit).eq(expected.iter().copied()), "{short} by {bits}");
                }
            }
        }
    }
}
