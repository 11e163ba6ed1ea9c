//! Remainders of a binary word that lies in several spans, with a few more bits held as a number.
//!
//! The remainder is linear, so the sums of all the pieces are added up and reduced once.

use std::marker::PhantomData;

use super::dot::{Tile, key};
use super::{Dims, Fixed, Kernel, Modulus, Pass, Streams, reduce_unrolled};
use crate::bch::Code;
use crate::cpu::{Block, Simd, unroll};
use crate::error::Result;
use crate::field::MAX_PLANES;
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

/// A kernel that works in registers. It is unrolled over `SPANS` spans, or loops if that is 0.
struct Summing<'a, P, const LIMBS: usize, const SPANS: usize> {
    modulus: &'a Modulus,
    tiles: [Tile<'a, LIMBS>; MAX_PLANES],
    sums: [Block; LIMBS],
    pass: PhantomData<P>,
}

impl<const LIMBS: usize, const CLASS: usize> Fixed<1, LIMBS, CLASS> {
    /// The kernel for up to [`MAX_PLANES`] spans, and streams of these lengths. `SPANS` is their
    /// number, or 0 for any.
    #[inline(always)]
    pub fn summing<P: Pass, const SPANS: usize>(
        self,
        modulus: &Modulus,
        (from, to): (usize, usize),
    ) -> impl Kernel {
        let spans = &modulus.spans[..if SPANS == 0 { modulus.spans.len() } else { SPANS }];
        let mut tiles = [spans[0].tile::<P, LIMBS>(0, self.class(), from, to); MAX_PLANES];
        unroll!(SPAN in [1, 2, 3, 4] {
            if let Some(keys) = spans.get(SPAN) {
                tiles[SPAN] = keys.tile::<P, LIMBS>(0, self.class(), from, to);
            }
        });
        Summing::<P, LIMBS, SPANS> {
            modulus,
            tiles,
            sums: [Block::default(); LIMBS],
            pass: PhantomData,
        }
    }
}

impl<P: Pass, const LIMBS: usize, const SPANS: usize> Kernel for Summing<'_, P, LIMBS, SPANS> {
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, mut streams: Streams, _: &mut [Block]) {
        self.sums = [Block::default(); LIMBS];
        if const { SPANS == 0 } {
            for tile in &self.tiles[..self.modulus.spans.len()] {
                add(simd, &mut self.sums, &tile.dot_products::<S, P>(simd, &mut streams));
            }
        }
        unroll!(SPAN in [0, 1, 2, 3, 4] {
            if const { SPAN < SPANS } {
                add(simd, &mut self.sums, &self.tiles[SPAN].dot_products::<S, P>(simd, &mut streams));
            }
        });
    }

    #[inline(always)]
    fn add_high_part<S: Simd>(&mut self, simd: S, high: High, _: &mut [Block]) {
        high.constants.add(simd, high.terms, &mut self.sums);
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, _: &mut [Block], remainder: &mut [u64]) -> bool {
        reduce_unrolled::<S, 1, LIMBS>(simd, self.modulus, &self.sums, remainder)
    }
}

#[inline(always)]
pub fn add<S: Simd, const T: usize>(simd: S, sums: &mut [Block; T], more: &[Block; T]) {
    for (sum, more) in sums.iter_mut().zip(more) {
        *sum = simd.block(simd.xor(simd.get(sum), simd.get(more)));
    }
}
