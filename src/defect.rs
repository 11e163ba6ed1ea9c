//! Defective and erased cells, as callers list them.

use bytemuck::{Pod, Zeroable};

/// A cell, and the range of levels that it can still hold. Laid out as `psmc_defect`.
///
/// Any cell may be defective. Defects come in any order, and two on one cell intersect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Pod, Zeroable)]
#[non_exhaustive]
#[repr(C)]
pub struct Defect {
    /// The cell's index in its word.
    pub cell: u32,
    /// The lowest level that it holds.
    pub min_level: u16,
    /// The highest level that it holds. A fully stuck cell has `min_level == max_level`.
    pub max_level: u16,
}

impl Defect {
    /// A cell that holds only `min_level..=max_level`.
    pub const fn new(cell: u32, min_level: u16, max_level: u16) -> Self {
        Self { cell, min_level, max_level }
    }
}

/// The defects of every word of a batch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Defects<'a> {
    pub(crate) list: &'a [Defect],
    pub(crate) offsets: Option<&'a [usize]>,
}

impl<'a> Defects<'a> {
    /// No word has a defect.
    pub const NONE: Self = Self { list: &[], offsets: None };

    /// Word `i` has `list[offsets[i]..offsets[i + 1]]`, so there is one more offset than words.
    pub const fn new(list: &'a [Defect], offsets: &'a [usize]) -> Self {
        Self { list, offsets: Some(offsets) }
    }

    #[inline(always)]
    pub(crate) fn of(&self, word: usize) -> &'a [Defect] {
        self.offsets.map_or(&[], |offsets| &self.list[offsets[word]..offsets[word + 1]])
    }
}

/// The erased cells of every word of a batch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Erasures<'a> {
    pub(crate) cells: &'a [u32],
    pub(crate) offsets: Option<&'a [usize]>,
}

impl<'a> Erasures<'a> {
    /// No word has an erased cell.
    pub const NONE: Self = Self { cells: &[], offsets: None };

    /// Word `i` has `cells[offsets[i]..offsets[i + 1]]`, so there is one more offset than words.
    pub const fn new(cells: &'a [u32], offsets: &'a [usize]) -> Self {
        Self { cells, offsets: Some(offsets) }
    }

    pub(crate) fn of(&self, word: usize) -> &'a [u32] {
        self.offsets.map_or(&[], |offsets| &self.cells[offsets[word]..offsets[word + 1]])
    }
}
