//! Format 3: the bits of the cells' Gray labels are one word of an LDPC code.
//!
//! The planes of the labels, one after the other, make a little-endian string of bits. It holds the payload, its
//! CRC-32C, the coefficients of the deep rows and of the top rows, and the check bits.

mod matrix;
mod plan;

use std::ops::Range;

pub use plan::plan;

use super::random::Random;
use super::{Layer, drift};
use crate::cell::{Cells, Worn};
use crate::error::Result;
use crate::ldpc::{Matrix, MatrixShape};
use crate::mask::Budget;

pub const CRC_BYTES: usize = 4;

/// One forced bit in so many check bits costs no promised margin.
const CHECKS_PER_FORCED_BIT: usize = 256;

/// A word is erased with one other cell in so many check bits. That is about what a hard read corrects, and
/// an eighth of the check bits that a written word has set.
const CHECKS_PER_UNERASED_CELL: usize = 16;

/// How a word's bits are shared out.
#[derive(Clone, Copy)]
pub struct LdpcPlan {
    pub shape: MatrixShape,
    cells: Cells,
    /// The rows that touch only the top bit of each label, and those that touch any.
    pub top_rows: usize,
    pub deep_rows: usize,
}

/// A layer of mask rows, and the bits that its pattern lies over. They start a byte, and its coefficients follow them.
pub struct PlacedLayer {
    pub layer: Layer,
    pub bits: Range<usize>,
}

impl LdpcPlan {
    pub fn matrix(&self) -> Result<Matrix> {
        matrix::draw(self.shape)
    }

    /// The top layer and the deep one.
    pub fn layers(&self) -> Result<[PlacedLayer; 2]> {
        let random = &mut Random::new();
        let mut draw = |rows, bits: Range<usize>| {
            drift::layer(random, rows, bits.len()).map(|layer| PlacedLayer { layer, bits })
        };
        let end = self.shape.length - self.shape.checks - self.top_rows;
        let top = draw(self.top_rows, self.shape.length - self.cells.count..end)?;
        Ok([top, draw(self.deep_rows, 0..end - self.deep_rows)?])
    }

    /// No read corrects the `most`. Below that, only a read can tell whether a word is lost.
    pub fn budget(&self) -> Budget {
        let traded = (self.shape.checks / CHECKS_PER_FORCED_BIT).max(self.cells.bits);
        Budget { traded, most: self.shape.checks / 4 }
    }

    pub fn erased_limit(&self) -> usize {
        self.shape.checks / CHECKS_PER_UNERASED_CELL
    }

    /// The share of the wrong codewords that pass the CRC. Few reads find a wrong codeword at all.
    pub fn miscorrection(&self) -> f64 {
        1.0 / (1u64 << (8 * CRC_BYTES)) as f64
    }

    /// No number of errors is proven to be corrected, so no worn cell is covered.
    pub fn most_forced(&self, _: Cells, wear: impl IntoIterator<Item = (Worn, usize)>) -> usize {
        if wear.into_iter().all(|(_, count)| count == 0) { 0 } else { usize::MAX }
    }
}
