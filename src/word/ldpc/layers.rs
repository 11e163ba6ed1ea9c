//! A layer of mask rows, without their check bits.
//!
//! Row j is the layer's pattern shifted by j, so the rows with the coefficients c(X) add up to c(X) times
//! the pattern. The coefficients themselves follow that product.

use std::ops::Range;

use crate::cpu::bytes::xor_into;
use crate::cpu::{Block, Cpu, kernel, with_base};
use crate::error::Result;
use crate::field::{Series, add_bits_at, bits_at, low_bits};
use crate::format::ldpc::PlacedLayer;

pub struct RowLayer {
    series: Series,
    /// Its rows among all of a mask.
    rows: Range<usize>,
    /// The bits of a word that the pattern lies over.
    bits: Range<usize>,
}

impl RowLayer {
    /// For words that start with a `prefix` of so many bits.
    pub fn new(placed: &PlacedLayer, first_row: usize, prefix: usize) -> Result<Self> {
        let PlacedLayer { layer, bits } = placed;
        let term = |i: isize| layer.bit((i + layer.rows as isize - 1) as usize);
        Ok(Self {
            series: Series::new(layer.rows, if layer.rows == 0 { 0 } else { bits.len() }, term)?,
            rows: first_row..first_row + layer.rows,
            bits: prefix + bits.start..prefix + bits.end,
        })
    }

    /// The room that a product needs.
    pub fn blocks(&self) -> usize {
        self.series.blocks()
    }

    /// Limb `i` of the layer's coefficients, which start at bit `first` of `limbs`.
    #[inline(always)]
    fn limb(&self, limbs: &[u64], first: usize, i: usize) -> u64 {
        match self.rows.len().saturating_sub(64 * i) {
            0 => 0,
            left => bits_at(limbs, first + 64 * i) & low_bits(left),
        }
    }

    /// Adds the coefficients that a word shows to those of a mask.
    pub fn show(&self, word: &[u64], mask: &mut [u64]) {
        for (i, row) in self.rows.clone().step_by(64).enumerate() {
            add_bits_at(mask, row, self.limb(word, self.bits.end, i));
        }
    }

    /// Adds this layer's rows of a mask to a word.
    pub fn add(&self, cpu: Cpu, mask: &[u64], word: &mut [u64], product: &mut [Block]) {
        let limb = |i: usize| self.limb(mask, self.rows.start, i);
        let limbs = 0..self.rows.len().div_ceil(64);
        if limbs.clone().all(|i| limb(i) == 0) {
            return;
        }
        limbs.for_each(|i| add_bits_at(word, self.bits.end + 64 * i, limb(i)));
        let (whole, rest) = (self.bits.len() / 8, self.bits.len() % 8);
        let bytes = &mut bytemuck::cast_slice_mut::<_, u8>(word)[self.bits.start / 8..];
        with_base!(cpu, |simd| kernel!(simd, {
            let pair = |i: usize| [limb(2 * i), limb(2 * i + 1)];
            self.series.multiply(simd, pair(0), pair, product);
            let product: &[u8] = bytemuck::cast_slice(product);
            xor_into(simd, &mut bytes[..whole], product);
            if rest > 0 {
                bytes[whole] ^= product[whole] & low_bits(rest) as u8;
            }
        }));
    }
}
