//! The one form in which this module keeps words, whatever the codec's layout and levels.
//!
//! *Plane* p has bit p of every cell's level. Kernels take one limb of each plane at a time, and so work
//! on 64 cells at once.

use crate::cell::{Cells, Converter, Labels};
use crate::cpu::bytes::{read_le, write_le};
use crate::cpu::{Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::memory::zeroed;
use crate::{Codec, Layout};

#[derive(Clone, Copy)]
pub struct PlaneForm {
    pub cpu: Cpu,
    /// Its bits may have room for more levels than the cells hold.
    pub cells: Cells,
    pub levels: u8,
    /// Between planes and the user's layout.
    pub stored: Converter,
    /// Between planes and a byte for each cell.
    bytes: Converter,
}

/// The levels of 64 cells.
#[derive(Clone, Copy)]
pub struct Slab<const MU: usize>(pub [u64; MU]);

impl<const MU: usize> Slab<MU> {
    /// The cells whose levels are not the same in both.
    #[inline(always)]
    pub fn differs(self, other: Self) -> u64 {
        (0..MU).fold(0, |any, p| any | (self.0[p] ^ other.0[p]))
    }

    /// The cells that are lower than in `other`. The highest plane in which two differ decides.
    #[inline(always)]
    pub fn below(self, other: Self) -> u64 {
        (0..MU).fold(0, |below, p| {
            let differ = self.0[p] ^ other.0[p];
            differ & other.0[p] | !differ & below
        })
    }

    /// With the levels of `other` in the cells of `set`.
    #[inline(always)]
    pub fn with(self, other: Self, set: u64) -> Self {
        Self(std::array::from_fn(|p| self.0[p] ^ set & (self.0[p] ^ other.0[p])))
    }

    #[inline(always)]
    pub fn at_least(self, floor: Self) -> Self {
        self.with(floor, self.below(floor))
    }

    #[inline(always)]
    pub fn at_most(self, ceiling: Self) -> Self {
        self.with(ceiling, ceiling.below(self))
    }

    #[inline(always)]
    pub fn level(self, bit: usize) -> u8 {
        self.0.iter().rev().fold(0, |level, plane| 2 * level + (plane >> bit & 1) as u8)
    }

    /// The cells at this level.
    #[inline(always)]
    fn at(self, level: usize) -> u64 {
        (0..MU).fold(!0, |all, p| all & if level >> p & 1 == 1 { self.0[p] } else { !self.0[p] })
    }
}

/// The limb of a set that has a cell, and its bit there. A byte's first cell is its highest bit.
#[inline(always)]
pub fn place_in_set(cell: usize) -> (usize, usize) {
    (cell / 64, (cell % 64) ^ 7)
}

/// The cells of a set, in rising order.
pub fn cells_in(set: &[u64]) -> impl Iterator<Item = usize> {
    let in_limb = |(i, limb): (usize, &u64)| {
        crate::field::ones(limb.swap_bytes().reverse_bits()).map(move |bit| 64 * i + bit)
    };
    set.iter().enumerate().flat_map(in_limb)
}

impl PlaneForm {
    pub fn new(codec: &Codec) -> Self {
        let (config, count) = (codec.config(), codec.info().cells as usize);
        let bits = config.levels.next_power_of_two().ilog2() as usize;
        let cells = Cells { count, bits, labels: Labels::Gray };
        Self {
            cpu: codec.builder(),
            cells,
            levels: config.levels as u8,
            stored: Converter::new(config.layout, cells),
            bytes: Converter::new(Layout::Levels, cells),
        }
    }

    /// A word at level 0.
    pub fn word(&self) -> Result<Box<[u8]>> {
        zeroed(self.cells.word_bytes())
    }

    /// The limbs of a set of cells.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.cells.count.div_ceil(64)
    }

    #[inline(always)]
    pub fn top(&self) -> u8 {
        self.levels - 1
    }

    #[inline(always)]
    pub fn level(&self, word: &[u8], cell: usize) -> u8 {
        self.cells.level(word, cell)
    }

    #[inline(always)]
    pub fn set_level(&self, word: &mut [u8], cell: usize, level: u8) {
        self.cells.place(cell).set(word, level);
    }

    pub fn fill(&self, word: &mut [u8], level: u8) {
        self.bytes.fill(word, level);
    }

    /// Whether every cell holds a level, and the padding is zero.
    pub fn holds_levels(&self, word: &[u8]) -> bool {
        let Cells { count, .. } = self.cells;
        let padded = Cells { count: count.next_multiple_of(8), ..self.cells };
        (0..padded.count)
            .all(|cell| padded.level(word, cell) < if cell < count { self.levels } else { 1 })
    }

    /// Converts a word in the user's layout. Returns whether each cell held a level.
    #[inline]
    pub fn load(&self, stored: &[u8], word: &mut [u8]) -> bool {
        self.stored.load(self.cpu, stored, word)
            && (self.levels.is_power_of_two() || stored.iter().max() < Some(&self.levels))
    }

    #[inline]
    pub fn store(&self, word: &[u8], stored: &mut [u8]) {
        self.stored.store(self.cpu, word, stored);
    }

    /// Moves cell `by` to the front. `room` has a byte for each cell.
    pub fn rotate(&self, word: &mut [u8], by: usize, room: &mut [u8]) {
        self.bytes.store(self.cpu, word, room);
        room.rotate_left(by);
        self.bytes.load(self.cpu, room, word);
    }

    /// Limb `i` of each plane.
    #[inline(always)]
    pub fn slab<const MU: usize>(&self, word: &[u8], i: usize) -> Slab<MU> {
        let (len, mut limbs) = (self.cells.plane_bytes(), [0; MU]);
        for (p, limb) in limbs.iter_mut().enumerate() {
            let rest = &word[p * len + 8 * i..(p + 1) * len];
            *limb = if let Some(&all) = rest.first_chunk() {
                u64::from_le_bytes(all)
            } else {
                read_le(rest)
            };
        }
        Slab(limbs)
    }

    #[inline(always)]
    pub fn set_slab<const MU: usize>(&self, word: &mut [u8], i: usize, slab: Slab<MU>) {
        let len = self.cells.plane_bytes();
        for (p, limb) in slab.0.into_iter().enumerate() {
            let rest = &mut word[p * len + 8 * i..(p + 1) * len];
            if let Some(all) = rest.first_chunk_mut() {
                *all = limb.to_le_bytes();
            } else {
                write_le(rest, limb);
            }
        }
    }

    /// Makes `asked` the set of the cells that are not at their `wanted` level, and adds their numbers to
    /// `by_level`. Returns whether any of them would have to fall.
    pub fn compare(
        &self,
        held: &[u8],
        wanted: &[u8],
        asked: &mut [u64],
        by_level: &mut [u32; 32],
    ) -> bool {
        with_const!(self.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(self.cpu, |_simd| {
            let (mut counts, mut falling) = ([0; 1 << MU], 0);
            for (i, asked) in asked.iter_mut().enumerate() {
                let (held, wanted) = (self.slab::<MU>(held, i), self.slab::<MU>(wanted, i));
                *asked = held.differs(wanted);
                falling |= wanted.below(held);
                for (level, count) in counts.iter_mut().enumerate() {
                    *count += (*asked & wanted.at(level)).count_ones();
                }
            }
            by_level.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
            falling != 0
        }))
    }
}
