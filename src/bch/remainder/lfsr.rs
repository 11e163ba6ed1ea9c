//! A long residue by a shift register of bytes (Sarwate), held in the vector registers.
//!
//! Each step replaces the leading byte v of a number by its *row*, the residue of v·X^(8K), which ends K bytes
//! later. Rows are summed in the register, which then moves on by a byte.
//!
//! A tile of T vectors has byte T·l + j of a row in lane l of vector j. So moving on renames the vectors, and
//! shifts only the one that wraps around. All loads are aligned, and one table serves every byte.

use std::cell::Cell;

use crate::cpu::{Line, Pair, Tiling, unroll, with_const};
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::zeroed;

/// With one more for the loads, so many fill the registers of x86.
const WIDEST: usize = 15;

pub struct Lfsr {
    tiling: Tiling,
    /// The limbs between a byte and its row.
    lag: usize,
    /// By tile and the value of a byte: that tile of its row.
    table: Box<[Line]>,
}

impl Lfsr {
    /// The fewest pairs of limbs in a row. Shorter ones do not repay the work on each single byte.
    pub const NARROWEST: usize = 4;

    /// Rows have so many `limbs`. `image` writes those of the bits of a byte in turn, from the lowest.
    pub fn new(limbs: usize, lag: usize, mut image: impl FnMut(&mut [u64])) -> Result<Self> {
        let tiling = Tiling::within(limbs.div_ceil(2), WIDEST);
        let (width, len) = (tiling.width, 2 * tiling.vectors());
        let (mut row, mut images) = (zeroed::<u64>(limbs)?, zeroed::<u64>(8 * len)?);
        for transposed in images.chunks_exact_mut(len) {
            image(&mut row);
            let transposed: &mut [u8] = bytemuck::cast_slice_mut(transposed);
            for (i, &byte) in bytemuck::cast_slice(&row).iter().enumerate() {
                let (tile, i) = (i / (16 * width), i % (16 * width));
                transposed[16 * (tile * width + i % width) + i / width] = byte;
            }
        }
        let mut table = zeroed::<Line>(64 * tiling.vectors())?;
        fill_rows::<256>(Line::pairs_mut(&mut table), tiling, 0, &images);
        Ok(Self { tiling, lag, table })
    }

    /// The pairs of limbs in a row with its padding. A number needs room for that after its last step.
    pub fn pairs(&self) -> usize {
        self.tiling.vectors()
    }

    /// Adds the rows of the bytes in the first `steps` limbs to those after them. `room` holds the register.
    pub fn run(&self, number: &mut [u64], steps: usize, room: &mut [[u64; 2]]) {
        let Tiling { width, count } = self.tiling;
        let register = &mut room[..width * count];
        register.fill([0; 2]);
        // The later tiles add only to limbs past their round, which no tile has read yet.
        let round = if count == 1 { steps.max(1) } else { 2 * width };
        for first in (0..steps).step_by(round) {
            let (number, steps) = (&mut number[first..], round.min(steps - first));
            for i in 0..count {
                let (table, tile) =
                    (&Line::pairs(&self.table)[256 * width * i..], &mut register[width * i..]);
                with_const!(width, [4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], |T| {
                    clock::<T>(table, tile, number, steps, self.lag + 2 * T * i)
                });
            }
        }
        drain(register, width, &mut number[steps + self.lag..]);
    }
}

/// Steps one tile over the first limbs of a number. What leaves it is added `distance` limbs further on.
#[inline(never)]
fn clock<const T: usize>(
    table: &[Pair],
    tile: &mut [[u64; 2]],
    number: &mut [u64],
    steps: usize,
    distance: usize,
) {
    let (table, tile) = (&table.as_chunks::<T>().0[..256], &mut tile.as_chunks_mut::<T>().0[0]);
    let number = Cell::from_mut(number).as_slice_of_cells();
    let mut vectors = *tile;
    for (lead, to) in number[..steps].iter().zip(&number[distance..][..steps]) {
        let (lead, mut out) = (lead.get(), 0);
        unroll!(BYTE in [0, 1, 2, 3, 4, 5, 6, 7] {
            out = out >> 8 | vectors[0][0] << 56;
            let wrapped = Pair::drop_byte(vectors[0]);
            let row = &table[usize::from(lead.to_le_bytes()[BYTE])];
            for j in 0..T {
                vectors[j] = Pair::sum::<1>(*vectors.get(j + 1).unwrap_or(&wrapped), |_| row[j]);
            }
        });
        to.set(to.get() ^ out);
    }
    *tile = vectors;
}

/// Adds what the register still holds.
fn drain(register: &[[u64; 2]], width: usize, to: &mut [u64]) {
    let tiles = bytemuck::cast_slice::<_, [u8; 16]>(register).chunks_exact(width);
    for (tile, to) in tiles.zip(bytemuck::cast_slice_mut::<_, u8>(to).chunks_exact_mut(16 * width))
    {
        for (j, vector) in tile.iter().enumerate() {
            let to = &mut to[j..][..15 * width + 1];
            (0..16).for_each(|lane| to[lane * width] ^= vector[lane]);
        }
    }
}

/// Fills, in each tile, the rows for the `N` values of one digit, from the images of its bits.
pub fn fill_rows<const N: usize>(table: &mut [Pair], tiling: Tiling, digit: usize, images: &[u64]) {
    let (width, len) = (tiling.width, 2 * tiling.vectors());
    for (tile, table) in table.chunks_exact_mut(table.len() / tiling.count).enumerate() {
        for limb in 0..2 * width {
            let mut column = [0; N];
            tabulate(&mut column, |bit| images[bit * len + 2 * width * tile + limb]);
            for (row, value) in table[digit * N * width..].chunks_exact_mut(width).zip(column) {
                row[limb / 2].0[limb % 2] = value;
            }
        }
    }
}
