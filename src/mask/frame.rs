//! The frame: q masks that take each cell through all of its levels.
//!
//! This is the paper's all-one scheme. Each level that a cell has lost rules out exactly one of the
//! masks, so q − 1 lost levels always leave one. The best mask forces no more than their average.

use super::pins::coordinates;
use crate::cell::{Cells, MAX_LEVELS, Worn};
use crate::error::Result;
use crate::memory::zeroed;
use crate::words::Words;

/// The frame words for z = 1, 2, 4, and so on, one after another, and the cell that shows z.
pub struct FrameBasis {
    pub words: Box<[u8]>,
    pub cell: usize,
}

pub struct Frame {
    pub cells: Cells,
    /// The cell that is at level z in word z.
    pub cell: usize,
    words: Box<[u8]>,
    /// By cell and z: what word z adds to that cell's level. Then padding for one [`EachMask`].
    changes: Box<[u8]>,
    /// By cell and [coordinate](super::pins): bit p tells whether word 2^p changes it.
    columns: Box<[u8]>,
}

const ONES: u64 = u64::MAX / 0xff;

/// The same byte eight times.
#[inline(always)]
fn each(byte: u8) -> u64 {
    ONES * u64::from(byte)
}

/// A byte for each z, eight to a limb. Only the first q mean anything.
#[derive(Clone, Copy, Default)]
pub struct EachMask(pub [u64; MAX_LEVELS / 8]);

impl EachMask {
    /// A cell's entry in a table of q bytes for each.
    #[inline(always)]
    fn of(table: &[u8], levels: usize, cell: usize) -> Self {
        Self(bytemuck::pod_read_unaligned(&table[cell * levels..cell * levels + MAX_LEVELS]))
    }

    /// 1 where `level ^ change` lies outside `min..=max`, and 0 elsewhere.
    #[inline(always)]
    pub fn outside(self, levels: usize, level: u8, min: u8, max: u8) -> Self {
        // A level is far below 128, so adding 128 − a sets its top bit exactly if it is a or more.
        let (from_min, past_max) = (each(0x80 - min), each(0x7f - max));
        self.zip(self, levels, |changes, _| {
            let moved = changes ^ each(level);
            (!(moved + from_min) | (moved + past_max)) >> 7 & ONES
        })
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, levels: usize, f: impl Fn(u64, u64) -> u64) -> Self {
        for (a, b) in self.0.iter_mut().zip(other.0).take(levels.div_ceil(8)) {
            *a = f(*a, b);
        }
        self
    }

    #[inline(always)]
    pub fn get(&self, z: usize) -> u8 {
        bytemuck::bytes_of(&self.0)[z]
    }

    /// The first z whose byte, 0 or 1, is 0.
    #[inline(always)]
    pub fn first_zero(self, levels: usize) -> Option<u8> {
        let (i, limb) =
            (0..).zip(self.0).take(levels.div_ceil(8)).find(|&(_, limb)| limb != ONES)?;
        Some(8 * i + (limb ^ ONES).trailing_zeros() as u8 / 8).filter(|&z| usize::from(z) < levels)
    }
}

impl Frame {
    pub fn new(cells: Cells, basis: &FrameBasis) -> Result<Self> {
        let (len, levels) = (cells.word_bytes(), cells.levels());
        let mut words = zeroed::<u8>(levels * len)?;
        for (p, word) in basis.words.chunks_exact(len).enumerate() {
            let (known, new) = words.split_at_mut(len << p);
            for ((new, known), add) in new.iter_mut().zip(&*known).zip(word.iter().cycle()) {
                *new = known ^ add;
            }
        }
        let mut changes = zeroed::<u8>(cells.count * levels + size_of::<EachMask>())?;
        for (cell, changes) in changes.chunks_exact_mut(levels).take(cells.count).enumerate() {
            crate::field::tabulate(changes, |p| cells.level(&basis.words[p * len..], cell));
            debug_assert!(!changes[1..].contains(&0), "each cell takes every level");
            debug_assert!(cell != basis.cell || (0..).zip(&*changes).all(|(z, &level)| z == level));
        }
        let mut columns = zeroed::<u8>(cells.count * cells.bits)?;
        for (columns, changes) in columns.chunks_exact_mut(cells.bits).zip(changes.chunks(levels)) {
            for p in 0..cells.bits {
                let change = coordinates(cells.bits, changes[1 << p]);
                (0..).zip(&mut *columns).for_each(|(i, column)| *column |= (change >> i & 1) << p);
            }
        }
        Ok(Self { cells, cell: basis.cell, words, changes, columns })
    }

    /// The p for which word 2^p changes a coordinate of `cell`, as a bit set.
    #[inline(always)]
    pub fn coordinate_column(&self, cell: u16, coordinate: usize) -> u8 {
        self.columns[usize::from(cell) * self.cells.bits + coordinate]
    }

    /// All q words.
    #[inline(always)]
    pub fn words(&self) -> Words<'_> {
        let len = self.cells.word_bytes();
        Words::new(&self.words, self.cells.levels(), len, len)
    }

    #[inline(always)]
    pub fn word(&self, z: u8) -> &[u8] {
        let len = self.cells.word_bytes();
        &self.words[usize::from(z) * len..][..len]
    }

    /// What each word adds to a cell's level. `levels` is q, as a constant if the caller has it.
    #[inline(always)]
    pub fn changes(&self, levels: usize, cell: usize) -> EachMask {
        EachMask::of(&self.changes, levels, cell)
    }

    /// A function that gives the first z whose word's sum with another suits every defect. `cells` are the
    /// frame's, with μ as a constant if the caller has it.
    #[inline(always)]
    pub fn first_fit<D: Copy + Into<Worn>>(
        &self,
        cells: Cells,
    ) -> impl Fn(&[u8], &[D]) -> Option<u8> {
        let (levels, changes) = (cells.levels(), &*self.changes);
        #[inline(always)]
        move |word, defects| {
            let mut ruled_out = EachMask::default();
            for &defect in defects {
                let Worn { cell, min, max } = defect.into();
                let level = cells.level(word, cell.into());
                let outside =
                    EachMask::of(changes, levels, cell.into()).outside(levels, level, min, max);
                ruled_out = ruled_out.zip(outside, levels, |a, b| a | b);
            }
            ruled_out.first_zero(levels)
        }
    }

    /// For each word, the errors that forcing makes in its sum with `word`.
    pub fn costs(&self, word: &[u8], worn: &[Worn]) -> [usize; MAX_LEVELS] {
        let (levels, mut costs) = (self.cells.levels(), [0; MAX_LEVELS]);
        for &worn in worn {
            let cell = usize::from(worn.cell);
            let (level, changes) = (self.cells.level(word, cell), self.changes(levels, cell));
            let outside = changes.outside(levels, level, worn.min, worn.max);
            for (i, mut limb) in outside.0.into_iter().take(levels.div_ceil(8)).enumerate() {
                limb &= u64::MAX >> (64 - 8 * levels.min(8));
                while limb != 0 {
                    let z = 8 * i + limb.trailing_zeros() as usize / 8;
                    costs[z] += self.cells.labels.cost(level ^ changes.get(z), worn);
                    limb &= limb - 1;
                }
            }
        }
        costs
    }
}
