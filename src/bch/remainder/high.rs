//! A few more terms of a binary word, which are held as a number and not in a span.
//!
//! The remainder is linear, so their sums are added to those of the spans, and all are reduced once.

use super::Dims;
use super::dot::key;
use crate::bch::Code;
use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::memory::zeroed;

/// The constants for some blocks of terms, each from its lowest: by sum, its bias and then a key for each block.
pub struct HighPart {
    /// The exponent of the lowest term.
    pub(super) first: i64,
    table: Box<[Block]>,
}

/// Terms of a binary word, and the constants for them.
#[derive(Clone, Copy)]
pub struct High<'a> {
    pub terms: &'a [Block],
    pub constants: &'a HighPart,
}

impl HighPart {
    pub fn new(code: &Code, first: i64, blocks: usize) -> Result<Self> {
        debug_assert_eq!((code.geometry.symbol_bits, code.shape.folded()), (1, 0));
        let wide = code.shape.wide();
        let (mut table, mut constants) =
            (zeroed::<Block>(wide * (1 + blocks))?, zeroed::<[u64; 4]>(wide)?);
        // The reduction divides by X^64.
        let mut power = code.binary_residue(Some(first + 64))?;
        for block in 0..blocks {
            for limb in 0..4 {
                constants
                    .iter_mut()
                    .zip(power.limbs())
                    .for_each(|(constants, &term)| constants[limb] = term);
                power.raise_by(64);
            }
            for (row, &constants) in table.chunks_exact_mut(1 + blocks).zip(&constants) {
                row[1 + block] = key(constants, &mut row[0]);
            }
        }
        Ok(Self { first, table })
    }

    /// `high` has all the blocks that the constants were made for.
    #[inline(always)]
    pub(super) fn add<S: Simd>(&self, simd: S, high: &[Block], sums: &mut [Block]) {
        debug_assert_eq!(self.table.len(), sums.len() * (1 + high.len()));
        // Most words have a single block, for which the loops over the blocks then drop out.
        match high {
            [only] => self.add_blocks(simd, &[*only], sums),
            _ => self.add_blocks(simd, high, sums),
        }
    }

    #[inline(always)]
    fn add_blocks<S: Simd>(&self, simd: S, high: &[Block], sums: &mut [Block]) {
        let (mut shared, mut table) = (simd.zero(), &*self.table);
        for limbs in high {
            shared = simd.xor(shared, simd.clmul(simd.get(limbs)));
        }
        for sum in sums {
            let row = table.split_off(..1 + high.len()).expect("a row for each sum");
            let mut total = simd.xor(simd.xor(simd.get(sum), shared), simd.get(&row[0]));
            for (limbs, key) in high.iter().zip(&row[1..]) {
                total = simd.xor(total, simd.clmul(simd.xor(simd.get(limbs), simd.get(key))));
            }
            *sum = simd.block(total);
        }
    }
}
