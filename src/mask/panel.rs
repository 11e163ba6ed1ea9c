//! Gauss–Jordan elimination over GF(2) on long rows, a *panel* of columns at a time.
//!
//! A step changes only the panel, which is a few limbs of every row, and notes what each row *owes*:
//!
//! ```text
//! the true row r = the stored row r + Σ over the pivots k that r owes of (the stored row of k).
//! ```
//!
//! Up to 64 pivots are then paid off in one pass over the rows, by the method of four Russians.

use crate::cell::MAX_BITS;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::memory::{reserved, zeroed};

/// All ones in one limb.
const PLACES: [Block; 4] =
    [Block([!0, 0, 0, 0]), Block([0, !0, 0, 0]), Block([0, 0, !0, 0]), Block([0, 0, 0, !0])];

/// The blocks of each row that one pass pays.
const TILE: usize = 2;

pub struct Panel {
    rows: usize,
    /// Which limbs of a row it holds, and for each of these that limb of every row.
    held: Vec<usize>,
    limbs: Box<[Block]>,
    /// For each row, a bit for each of `pivots`.
    owed: Box<[Block]>,
    pivots: Vec<usize>,
    /// For each four pivots, all sums of one tile of their rows.
    sums: Box<[[[Block; TILE]; 16]]>,
}

impl Panel {
    /// For a matrix of so many rows, of whole blocks each.
    pub fn new(rows: usize) -> Result<Self> {
        let blocks = rows.div_ceil(4);
        Ok(Self {
            rows,
            held: reserved(MAX_BITS)?,
            limbs: zeroed(MAX_BITS * blocks)?,
            owed: zeroed(blocks)?,
            pivots: reserved(64)?,
            sums: zeroed(blocks.min(16))?,
        })
    }

    /// Forgets the matrix.
    pub fn clear(&mut self) {
        self.held.clear();
        self.pivots.clear();
        self.owed.fill(Block::default());
    }

    /// Where the panel has this limb of the rows, if it can take another pivot.
    #[inline(always)]
    pub fn find(&self, limb: usize) -> Option<usize> {
        if self.pivots.len() < 64 { self.held.iter().position(|&held| held == limb) } else { None }
    }

    /// Pays, and takes up to [`MAX_BITS`] other limbs.
    #[inline(never)]
    pub fn take(&mut self, cpu: Cpu, matrix: &mut [Block], limbs: impl Iterator<Item = usize>) {
        self.pay(cpu, matrix);
        self.held.clear();
        self.held.extend(limbs);
        let matrix: &[u64] = bytemuck::cast_slice(matrix);
        for (&limb, to) in self.held.iter().zip(self.limbs.chunks_exact_mut(self.owed.len())) {
            let rows = matrix.chunks_exact(matrix.len() / self.rows);
            bytemuck::cast_slice_mut(to).iter_mut().zip(rows).for_each(|(to, row)| *to = row[limb]);
        }
    }

    /// The limb at this place of every true row.
    #[inline(always)]
    pub fn limbs(&self, place: usize) -> &[u64] {
        bytemuck::cast_slice(&self.limbs[place * self.owed.len()..][..self.owed.len()])
    }

    /// Adds the row `pivot` to every other that has this bit of the limb at `place`, as it does itself.
    #[inline(always)]
    pub fn eliminate<S: Simd>(&mut self, simd: S, place: usize, bit: usize, pivot: usize) {
        let (blocks, own) = (self.owed.len(), simd.get(&PLACES[pivot % 4]));
        let (before, rest) = self.limbs[..self.held.len() * blocks].split_at_mut(place * blocks);
        let (tested, after) = rest.split_at_mut(blocks);
        let (probe, value) = (simd.splat(1 << bit), simd.splat(tested[pivot / 4].0[pivot % 4]));
        // The pivot must stay as it is, so it is hidden while the others change.
        tested[pivot / 4] = simd.block(simd.and_not(simd.get(&tested[pivot / 4]), own));
        if self.held.len() > 1 {
            for limbs in before.chunks_mut(blocks).chain(after.chunks_mut(blocks)) {
                let value = simd.splat(limbs[pivot / 4].0[pivot % 4]);
                for (to, tested) in limbs.iter_mut().zip(&*tested) {
                    add_where(simd, to, value, has(simd, tested, probe));
                }
            }
        }
        let debt = simd.splat(self.owed[pivot / 4].0[pivot % 4] | 1 << self.pivots.len());
        for (tested, owed) in tested.iter_mut().zip(&mut self.owed) {
            let rows = has(simd, tested, probe);
            add_where(simd, tested, value, rows);
            add_where(simd, owed, debt, rows);
        }
        add_where(simd, &mut tested[pivot / 4], value, own);
        self.pivots.push(pivot);
    }

    /// Makes the stored rows the true ones.
    pub fn pay(&mut self, cpu: Cpu, matrix: &mut [Block]) {
        if self.pivots.is_empty() {
            return;
        }
        bitwise_kernel!(cpu, |simd| {
            let stride = matrix.len() / self.rows;
            for first in (0..stride).step_by(TILE) {
                if first + TILE <= stride {
                    self.pay_tile::<_, TILE>(simd, matrix, stride, first);
                } else {
                    self.pay_tile::<_, 1>(simd, matrix, stride, first);
                }
            }
            self.owed.fill(Block::default());
            self.pivots.clear();
        });
    }

    #[inline(always)]
    fn pay_tile<S: Simd, const T: usize>(
        &mut self,
        simd: S,
        matrix: &mut [Block],
        stride: usize,
        first: usize,
    ) {
        let sums = &mut self.sums[..self.pivots.len().div_ceil(4)];
        for (sums, pivots) in sums.iter_mut().zip(self.pivots.chunks(4)) {
            for (bit, pivot) in pivots.iter().enumerate().take(4) {
                let row: [Block; T] = matrix[pivot * stride + first..].as_chunks().0[0];
                for (known, i) in (0..1 << bit).flat_map(|known| (0..T).map(move |i| (known, i))) {
                    sums[known + (1 << bit)][i] =
                        simd.block(simd.xor(simd.get(&sums[known][i]), simd.get(&row[i])));
                }
            }
        }
        let owed: &[u64] = bytemuck::cast_slice(&self.owed);
        for (row, &(mut owed)) in matrix.chunks_exact_mut(stride).zip(owed) {
            let row: &mut [Block; T] = &mut row[first..].as_chunks_mut().0[0];
            let mut totals: [S::V; T] = row.map(bytemuck::cast);
            for sums in &*sums {
                for (total, sum) in totals.iter_mut().zip(&sums[owed as usize % 16]) {
                    *total = simd.xor(*total, simd.get(sum));
                }
                owed /= 16;
            }
            *row = totals.map(bytemuck::cast);
        }
    }
}

/// All ones in the limbs that have the one bit of `probe`.
#[inline(always)]
fn has<S: Simd>(simd: S, limbs: &Block, probe: S::V) -> S::V {
    simd.equal_limbs(simd.and(simd.get(limbs), probe), probe)
}

#[inline(always)]
fn add_where<S: Simd>(simd: S, to: &mut Block, value: S::V, rows: S::V) {
    *to = simd.block(simd.xor(simd.get(to), simd.and(value, rows)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;

    #[test]
    fn the_rows_are_those_of_plain_elimination() {
        for (seed, cpu) in (0..40)
            .zip(Backend::available().filter_map(Cpu::new).collect::<Vec<_>>().into_iter().cycle())
        {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (rows, stride) = (rng.usize(1..150), rng.usize(1..6));
            let mut matrix =
                Vec::from_iter((0..rows * stride).map(|_| Block([(); 4].map(|()| rng.u64(..)))));
            let mut plain: Vec<Vec<u64>> =
                matrix.chunks(stride).map(|row| bytemuck::cast_slice(row).to_vec()).collect();
            let (mut panel, mut limbs) = (Panel::new(rows).unwrap(), 0..1);
            for pivot in 0..rows {
                if rng.u8(..80) == 0 {
                    limbs = rng.usize(..4 * stride - 3)..4 * stride;
                    limbs.end = limbs.start + rng.usize(1..=4);
                }
                let (limb, bit) = (rng.usize(limbs.clone()), rng.usize(..64));
                if panel.find(limb).is_none() {
                    panel.take(cpu, &mut matrix, limbs.clone());
                }
                let place = panel.find(limb).unwrap();
                assert!(plain.iter().zip(panel.limbs(place)).all(|(row, &held)| row[limb] == held));
                let added = plain[pivot].clone();
                let Some(bit) = (bit..64).find(|bit| added[limb] >> bit & 1 == 1) else { continue };
                for (_, row) in plain
                    .iter_mut()
                    .enumerate()
                    .filter(|(i, row)| *i != pivot && row[limb] >> bit & 1 == 1)
                {
                    row.iter_mut().zip(&added).for_each(|(to, from)| *to ^= from);
                }
                let panel = &mut panel;
                bitwise_kernel!(cpu, |simd| panel.eliminate(simd, place, bit, pivot));
            }
            panel.pay(cpu, &mut matrix);
            assert_eq!(bytemuck::cast_slice::<_, u64>(&matrix), plain.concat());
        }
    }
}
