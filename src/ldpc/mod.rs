//! A quasi-cyclic LDPC code over GF(2): its encoder, and two decoders.
//!
//! A *word* is a little-endian string of bits, cut into *columns* of Z bits. The checks come in *layers* of Z.
//! An *edge* with shift s joins the two: check i of its layer takes bit (i + s) mod Z of its column. As
//! polynomials modulo x^Z + 1, a layer's syndrome is Σ x^−s · column over its edges.
//!
//! [`encoder`] fills in the check bits. [`flipping`] corrects few errors quickly, and [`min_sum`] many.

mod encoder;
mod flipping;
mod matrix;
mod min_sum;
mod ring;

pub use matrix::{Column, Edge, Matrix, MatrixShape};
pub use min_sum::{MOST_LLR, MinSum};

use crate::cpu::{Block, Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::memory::{collected, reserved, zeroed};
use encoder::Inverse;
use ring::{Ring, load_column};

/// A code with its tables.
pub struct LdpcCode {
    pub matrix: Matrix,
    /// The edges, layer by layer.
    taps: Box<[Tap]>,
    /// Where each layer starts in those, and where the last one ends.
    starts: Box<[usize]>,
    /// By layer, the checks that exist. Like a [`Ring`], it repeats after Z bits.
    active: Box<[Block]>,
    inverse: Inverse,
}

/// An edge as its layer sees it.
#[derive(Clone, Copy)]
struct Tap {
    column: u16,
    shift: u8,
    /// The shift less that of the column's previous edge, which for its first is its last.
    from_previous: u8,
    /// The shift less that of the column's last edge.
    from_last: u8,
}

/// One thread's room for the work on bits.
pub struct Scratch {
    columns: Box<[Ring]>,
    /// By layer.
    syndromes: Box<[Ring]>,
    /// By column, the bits that stand flipped.
    flipped: Box<[Block]>,
    /// The syndromes of the full layers, with nothing between them.
    packed: Box<[Block]>,
}

impl LdpcCode {
    pub fn new(matrix: Matrix) -> Result<Self> {
        let shape = matrix.shape;
        let mut taps = reserved(matrix.columns.iter().map(|column| column.edges().len()).sum())?;
        let mut starts = zeroed(shape.layers() + 1)?;
        for layer in 0..shape.layers() {
            for (column, edges) in (0..).zip(matrix.columns.iter().map(Column::edges)) {
                let Some(at) = edges.iter().position(|edge| usize::from(edge.layer) == layer)
                else {
                    continue;
                };
                let (shift, last) = (edges[at].shift, edges.len() - 1);
                let from = |other: usize| shape.wrap(shift.wrapping_sub(edges[other].shift));
                let from_previous = from(at.checked_sub(1).unwrap_or(last));
                taps.push(Tap { column, shift, from_previous, from_last: from(last) });
            }
            starts[layer + 1] = taps.len();
        }
        let active = collected((0..shape.layers()).map(|layer| {
            let mut checks = Block::default();
            for i in (0..Ring::BITS).filter(|i| i % shape.circulant >= shape.first_check(layer)) {
                checks.0[i / 64] |= 1 << (i % 64);
            }
            checks
        }))?;
        Ok(Self { inverse: Inverse::new(&matrix)?, matrix, taps: taps.into(), starts, active })
    }

    pub fn scratch(&self) -> Result<Scratch> {
        let shape = self.matrix.shape;
        Ok(Scratch {
            columns: zeroed(shape.columns())?,
            syndromes: zeroed(shape.layers())?,
            flipped: zeroed(shape.columns())?,
            packed: zeroed(self.inverse.blocks())?,
        })
    }

    /// The checks that `word` fails. It leaves them in the scratch, for [`LdpcCode::flip_bits`].
    pub fn failed_checks(&self, cpu: Cpu, word: &[u8], scratch: &mut Scratch) -> usize {
        bitwise_kernel!(cpu, |simd| {
            self.spread(simd, word, &mut scratch.columns);
            let mut failed = 0;
            for (layer, ring) in scratch.syndromes.iter_mut().enumerate() {
                let syndrome = self.syndrome::<_, false>(simd, layer, &scratch.columns);
                ring.set(simd, syndrome);
                for limb in simd.block(syndrome).0 {
                    failed += limb.count_ones() as usize;
                }
            }
            failed * self.matrix.shape.circulant / Ring::BITS
        })
    }

    #[inline(always)]
    fn taps(&self, layer: usize) -> &[Tap] {
        &self.taps[self.starts[layer]..self.starts[layer + 1]]
    }

    #[inline(always)]
    fn spread<S: Simd>(&self, simd: S, word: &[u8], columns: &mut [Ring]) {
        let len = self.matrix.shape.column_bytes();
        for (ring, column) in columns.iter_mut().zip(word.chunks_exact(len)) {
            ring.set(simd, load_column(simd, column));
        }
    }

    /// The syndrome of one layer. `ROTATED` columns each stand as their last edge takes them.
    #[inline(always)]
    fn syndrome<S: Simd, const ROTATED: bool>(
        &self,
        simd: S,
        layer: usize,
        columns: &[Ring],
    ) -> S::V {
        let mut sum = simd.zero();
        for tap in self.taps(layer) {
            let shift = if ROTATED { tap.from_last } else { tap.shift };
            sum = simd.xor(sum, columns[usize::from(tap.column)].rotated(simd, shift));
        }
        simd.and(sum, simd.get(&self.active[layer]))
    }
}
