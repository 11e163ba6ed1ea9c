//! The part of the mask search that depends on the defects alone, and not on the payload.
//!
//! Each generator of the masks becomes a *row*: its name, then what it adds to the coordinates
//! ([`super::pins`]) of every worn cell. To *pin* a coordinate is to take an unused row that has it,
//! and add that row to every other that has it. Afterwards that row alone moves that coordinate, so a
//! write sets all pinned coordinates by adding the rows of those that are wrong.
//!
//! If each cell is then safe, the map is *certified*: every payload has a mask that forces nothing.
//! Otherwise [`super::explore`] goes on from there.

mod pinning;

pub use pinning::Workshop;

use super::Space;
use super::gather::Gather;
use super::images::{Images, distance, image_limbs, weight};
use crate::cell::Worn;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel, with_const};
use crate::error::Result;
use crate::field::ones;
use crate::memory::{collected, copied, reserved};

/// The most limbs that one round of [`Prepared::shorten`] may go through.
const MOST_SHORTENING: usize = 1 << 17;

/// The sets of cells that a map keeps for each coordinate.
#[derive(Clone, Copy)]
pub enum Set {
    Pinned,
    Wanted,
    /// The bits of each cell's threshold, and in place of the top one whether it has a threshold. It must
    /// follow `Wanted`.
    Threshold,
}

/// All vectors keep their capacity, so that preparing again allocates nothing.
#[derive(Default)]
pub struct Prepared {
    /// The worn cells, those with a threshold first and by rising threshold. A *set* has a bit for
    /// each of them.
    pub cells: Vec<Worn>,
    gather: Gather,
    pub has_all_hard_pins: bool,
    pub certified: bool,
    /// Whether a search should give up early, since its caller has another code to turn to.
    pub is_hurried: bool,
    /// The limbs of a set, of a row's name, and from one row to the next.
    pub width: usize,
    pub name_limbs: usize,
    pub stride: usize,
    /// By [`Set`] and coordinate.
    sets: Vec<u64>,
    /// By coordinate, limb of a set and bit, the row that pins it.
    row_of: Vec<[u16; 64]>,
    rows: Vec<Block>,
    /// The rows that move no hard pin and no pivot: those of guard pins, last first, then the unused.
    pub flips: Vec<u16>,
    /// How many of those are guard pins.
    guards: usize,
    /// The set of the cells with a pivot. Its highest bit is never one.
    pub pivots: Vec<u64>,
    /// For each cell, the pivots whose rows reflect it.
    pub reflected_by: Vec<u64>,
}

impl Prepared {
    /// Room for so many worn cells.
    pub fn with_capacity(space: &Space, cells: usize) -> Result<Self> {
        let (bits, count, width) = (space.cells.bits, space.dimension(), cells / 64 + 1);
        Ok(Self {
            cells: reserved(cells)?,
            gather: Gather::with_capacity(cells)?,
            sets: reserved(3 * bits * width)?,
            row_of: reserved(bits * width)?,
            rows: reserved(count * Self::stride_for(space, width) / 4)?,
            flips: reserved(count)?,
            pivots: reserved(width)?,
            reflected_by: reserved(if space.top_rows() > 0 { cells * width } else { 0 })?,
            ..Self::default()
        })
    }

    /// The limbs of a row while it is being prepared.
    pub fn stride_for(space: &Space, width: usize) -> usize {
        (space.dimension().div_ceil(64) + space.cells.bits * width).next_multiple_of(4)
    }

    /// Adds unused rows to the others wherever that makes them change fewer cells, so that a write
    /// over an old word starts nearer to it. Every pin holds as before. The map must be certified.
    pub fn shorten(&mut self, cpu: Cpu, space: &Space) -> Result<()> {
        let (cells, count, stride) = (space.cells, space.dimension(), self.stride);
        if space.images.is_empty() || count * count * image_limbs(cells) > MOST_SHORTENING {
            return Ok(());
        }
        let mut images = Images::new(cells, count)?;
        let mut weights = collected((0..count).map(|row| {
            space.images.add_to(self.name(row as u16), images.get_mut(row));
            weight(cells, images.get(row))
        }))?;
        let (unused, rows) =
            (&self.flips[self.guards..], bytemuck::cast_slice_mut::<_, u64>(&mut self.rows));
        with_const!(cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            for free in unused.iter().chain(unused).map(|&row| usize::from(row)) {
                for row in (0..count).filter(|&row| row != free) {
                    let then = distance::<_, MU>(simd, images.get(row), images.get(free));
                    if then < weights[row] {
                        images.add(row, free);
                        (0..stride).for_each(|i| rows[row * stride + i] ^= rows[free * stride + i]);
                        weights[row] = then;
                    }
                }
            }
        }));
        Ok(())
    }

    /// The rows that move no pin.
    pub fn unused(&self) -> &[u16] {
        &self.flips[self.guards..]
    }

    #[inline(always)]
    pub fn name(&self, row: u16) -> &[u64] {
        &self.row(row)[..self.name_limbs]
    }

    /// A copy without spare capacity.
    pub fn compacted(&self) -> Result<Self> {
        Ok(Self {
            cells: copied(&self.cells)?,
            gather: self.gather.compacted()?,
            sets: copied(&self.sets)?,
            row_of: copied(&self.row_of)?,
            rows: copied(&self.rows)?,
            flips: copied(&self.flips)?,
            pivots: copied(&self.pivots)?,
            reflected_by: copied(&self.reflected_by)?,
            ..*self
        })
    }

    #[inline(always)]
    pub fn set(&self, set: Set, bits: usize) -> &[u64] {
        &self.sets[set as usize * bits * self.width..][..bits * self.width]
    }

    #[inline(always)]
    pub fn row_of(&self, cell: usize, coordinate: usize) -> u16 {
        self.row_of[coordinate * self.width + cell / 64][cell % 64]
    }

    /// A row, and what follows it.
    #[inline(always)]
    pub fn row(&self, row: u16) -> &[u64] {
        &bytemuck::cast_slice(&self.rows)[usize::from(row) * self.stride..]
    }

    /// Sets every pinned coordinate of `word` right. Leaves in `state` the name of the mask that does
    /// so, and the coordinates under it. `wrong` is scratch, and `MU` is μ.
    #[inline(always)]
    pub fn start<S: Simd, const MU: usize>(
        &self,
        simd: S,
        word: &[u8],
        state: &mut [u64],
        wrong: &mut [u16],
    ) {
        // The coordinates wait behind the room for the sum, where no vector load meets their stores.
        let (sum, gathered) = state.split_at_mut(self.stride);
        for limb in 0..self.width {
            let sets = self.gather.coordinates::<S, MU>(simd, word, limb);
            (0..MU)
                .for_each(|coordinate| gathered[coordinate * self.width + limb] = sets[coordinate]);
        }
        let (tiles, rest) = sum.as_chunks_mut::<4>().0.as_chunks_mut::<3>();
        let count;
        if let Some(first) = tiles.first_mut() {
            (*first, count) = self.list_wrong::<S, MU, 3>(simd, gathered, wrong);
        } else {
            ([rest[0]], count) = self.list_wrong::<S, MU, 1>(simd, gathered, wrong);
        }
        for (i, tile) in tiles.iter_mut().enumerate().skip(1) {
            *tile = self.sum_rows(simd, &wrong[..count], 3 * i);
        }
        for (first, block) in (3 * tiles.len()..).zip(rest).filter(|&(first, _)| first > 0) {
            [*block] = self.sum_rows(simd, &wrong[..count], first);
        }
        sum[self.name_limbs..]
            .iter_mut()
            .zip(&gathered[..MU * self.width])
            .for_each(|(sum, set)| *sum ^= set);
    }

    /// Lists the rows of the pins that these coordinates miss. Returns the first `T` blocks of their sum, whose
    /// cache misses thus overlap the listing, and their number.
    #[inline(always)]
    fn list_wrong<S: Simd, const MU: usize, const T: usize>(
        &self,
        simd: S,
        coordinates: &[u64],
        wrong: &mut [u16],
    ) -> ([[u64; 4]; T], usize) {
        let (pinned, wanted) = (self.set(Set::Pinned, MU), self.set(Set::Wanted, MU));
        let (mut totals, mut count) = ([simd.zero(); T], 0);
        let (rows, sets) = (self.tiles(0), coordinates.iter().zip(wanted).zip(pinned));
        for (((set, wanted), pinned), row_of) in sets.zip(&self.row_of) {
            for bit in ones((set ^ wanted) & pinned) {
                (wrong[count], count) = (row_of[bit], count + 1);
                rows.add(simd, &mut totals, row_of[bit]);
            }
        }
        (totals.map(bytemuck::cast), count)
    }

    /// The rows from this block on.
    #[inline(always)]
    pub fn tiles(&self, first: usize) -> Tiles<'_> {
        Tiles { blocks: &self.rows[first.min(self.rows.len())..], stride: (self.stride / 4) as u32 }
    }

    /// The sum of some rows, in `T` blocks from this one on.
    #[inline(always)]
    fn sum_rows<S: Simd, const T: usize>(
        &self,
        simd: S,
        rows: &[u16],
        first: usize,
    ) -> [[u64; 4]; T] {
        let (tiles, mut totals) = (self.tiles(first), [simd.zero(); T]);
        for &row in rows {
            tiles.add(simd, &mut totals, row);
        }
        totals.map(bytemuck::cast)
    }
}

/// A view of the rows that a loop can keep in registers.
#[derive(Clone, Copy)]
pub struct Tiles<'a> {
    blocks: &'a [Block],
    stride: u32,
}

impl Tiles<'_> {
    /// Adds `T` blocks of a row.
    #[inline(always)]
    pub fn add<S: Simd, const T: usize>(self, simd: S, totals: &mut [S::V; T], row: u16) {
        let at = usize::from(row) * self.stride as usize;
        for (total, block) in totals.iter_mut().zip(&self.blocks[at..at + T]) {
            *total = simd.xor(*total, simd.get(block));
        }
    }
}
