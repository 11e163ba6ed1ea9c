//! The check bits of a word.
//!
//! Each check of the partial layer has one check bit to itself, in the column before the last m. Those m are
//! then A⁻¹ · s, where A is their part of the matrix, and s holds the full layers' syndromes so far.

use super::ring::store_column;
use super::{LdpcCode, Matrix, Scratch};
use crate::cpu::{Block, Cpu, Simd, clmul, kernel, with_base};
use crate::error::Result;
use crate::memory::zeroed;

/// GF(2)\[x\] modulo x^Z + 1, where Z has so many limbs. A member is a unit exactly if its weight is odd.
#[derive(Clone, Copy)]
struct Cyclic {
    limbs: usize,
}

impl Cyclic {
    fn multiply(self, a: Block, b: Block) -> Block {
        let mut product = Block::default();
        for i in (0..self.limbs).filter(|&i| a.0[i] != 0) {
            for j in (0..self.limbs).filter(|&j| b.0[j] != 0) {
                let term = clmul(a.0[i], b.0[j]);
                product.0[(i + j) % self.limbs] ^= term as u64;
                product.0[(i + j + 1) % self.limbs] ^= (term >> 64) as u64;
            }
        }
        product
    }

    /// u^Z = 1 for a unit u, so its inverse is u · u² · u⁴ ⋯ u^(Z/2).
    fn invert(self, mut unit: Block) -> Block {
        let mut inverse = power(0);
        for _ in 0..(64 * self.limbs).ilog2() {
            (inverse, unit) = (self.multiply(inverse, unit), self.multiply(unit, unit));
        }
        inverse
    }

    /// Gauss–Jordan elimination on m rows of 2m entries, whose left halves are invertible.
    fn eliminate(self, rows: &mut [Block], m: usize) {
        let is_unit =
            |entry: Block| entry.0.iter().map(|limb| limb.count_ones()).sum::<u32>() % 2 == 1;
        let at = |row: usize, column: usize| 2 * m * row + column;
        for k in 0..m {
            let pivot = (k..m).find(|&row| is_unit(rows[at(row, k)])).expect("independent columns");
            let scale = self.invert(rows[at(pivot, k)]);
            for column in k..2 * m {
                rows.swap(at(k, column), at(pivot, column));
                rows[at(k, column)] = self.multiply(rows[at(k, column)], scale);
            }
            for row in (0..m).filter(|&row| row != k) {
                let factor = rows[at(row, k)];
                for column in k..2 * m {
                    let term = self.multiply(factor, rows[at(k, column)]);
                    rows[at(row, column)] = rows[at(row, column)] ^ term;
                }
            }
        }
    }
}

/// x to this power.
fn power(exponent: u8) -> Block {
    let mut power = Block::default();
    power.0[usize::from(exponent / 64)] = 1 << (exponent % 64);
    power
}

/// A⁻¹, by limbs.
///
/// Limb k of a check column is the low limb of Qₖ plus the high limb of Qₖ₋₁, where Qₖ = Σ sⱼ·tₖⱼ over the
/// limbs of s. As in Winograd's inner product, one multiplication serves two terms:
///
/// ```text
/// s₀·t₀ + s₁·t₁ = (s₀ + t₁)(s₁ + t₀) + s₀s₁ + t₀t₁.
/// ```
pub struct Inverse {
    /// The blocks of s.
    blocks: usize,
    /// For each limb of the check columns, the t, with the limbs of each half swapped.
    factors: Box<[Block]>,
    /// For each of those, Σ t₀t₁.
    bias: Box<[u128]>,
}

impl Inverse {
    pub fn new(matrix: &Matrix) -> Result<Self> {
        let (shape, m) = (matrix.shape, matrix.shape.full_layers());
        let limbs = shape.circulant / 64;
        let mut rows = zeroed::<Block>(2 * m * m)?;
        for (k, column) in matrix.columns[shape.columns() - m..].iter().enumerate() {
            rows[2 * m * k + m + k] = power(0);
            for edge in column.edges() {
                rows[2 * m * usize::from(edge.layer) + k] =
                    power(shape.wrap(edge.shift.wrapping_neg()));
            }
        }
        Cyclic { limbs }.eliminate(&mut rows, m);

        let blocks = (m * limbs).div_ceil(4);
        let (mut factors, mut bias) = (zeroed::<Block>(m * limbs * blocks)?, zeroed(m * limbs)?);
        for (out, factors) in factors.chunks_exact_mut(blocks).enumerate() {
            let (inverse, k) = (&rows[2 * m * (out / limbs) + m..][..m], out % limbs);
            let factors: &mut [u64] = bytemuck::cast_slice_mut(factors);
            for j in 0..m * limbs {
                factors[j ^ 1] = inverse[j / limbs].0[(k + limbs - j % limbs) % limbs];
            }
            bias[out] = factors.as_chunks().0.iter().fold(0, |sum, &[a, b]| sum ^ clmul(a, b));
        }
        Ok(Self { blocks, factors, bias })
    }

    pub fn blocks(&self) -> usize {
        self.blocks
    }

    /// Writes A⁻¹ · s, for columns of so many limbs.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, syndromes: &[Block], limbs: usize, out: &mut [u8]) {
        let mut common = simd.zero();
        for block in syndromes {
            common = simd.xor(common, simd.clmul(simd.get(block)));
        }
        let mut rows = self.factors.chunks_exact(self.blocks).zip(&self.bias);
        for column in out.as_chunks_mut::<8>().0.chunks_exact_mut(limbs) {
            let mut sums = [0; 4];
            for (total, (factors, bias)) in sums[..limbs].iter_mut().zip(&mut rows) {
                let mut sum = common;
                for (block, factor) in syndromes.iter().zip(factors) {
                    sum = simd.xor(sum, simd.clmul(simd.xor(simd.get(block), simd.get(factor))));
                }
                let [low, high] = simd.halves(sum);
                *total = u128::from_le_bytes(low) ^ u128::from_le_bytes(high) ^ bias;
            }
            let mut before = sums[limbs - 1];
            for (limb, sum) in column.iter_mut().zip(sums) {
                (*limb, before) = ((sum as u64 ^ (before >> 64) as u64).to_le_bytes(), sum);
            }
        }
    }
}

impl LdpcCode {
    /// Makes `word`, whose check bits are zero, a codeword.
    pub fn encode(&self, cpu: Cpu, word: &mut [u8], scratch: &mut Scratch) {
        let (shape, Scratch { columns, packed, .. }) = (self.matrix.shape, scratch);
        let (len, m) = (shape.column_bytes(), shape.full_layers());
        let first_check = shape.columns() - m;
        with_base!(cpu, |simd| kernel!(simd, {
            self.spread(simd, word, columns);
            if m < shape.layers() {
                let syndrome = self.syndrome::<_, false>(simd, m, columns);
                let column = simd.xor(columns[first_check - 1].rotated(simd, 0), syndrome);
                columns[first_check - 1].set(simd, column);
                store_column(simd, &mut word[(first_check - 1) * len..][..len], column);
            }
            let room = bytemuck::cast_slice_mut::<_, u8>(packed).chunks_exact_mut(len);
            for (layer, room) in room.take(m).enumerate() {
                store_column(simd, room, self.syndrome::<_, false>(simd, layer, columns));
            }
            self.inverse.apply(simd, packed, len / 8, &mut word[first_check * len..]);
        }));
    }
}
