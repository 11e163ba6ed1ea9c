//! Masking: a space of words that may be added to a word, and the choice among them.
//!
//! A *mask* is the sum of one word of a *frame* and of some *rows*. Either part may be absent.
//!
//! - The frame's q words take each cell through all of its levels. A frame word is named by the
//!   level z that it has in one fixed cell.
//! - The rows are any words, taken over GF(2). Each has one *coefficient* bit.
//!
//! All words here are in the planes layout. That masks are codewords matters only to the decoder.
//! [`pipeline`] has the order in which the ways to a mask are tried.

mod certified;
mod descent;
mod direct;
mod explore;
mod frame;
mod gather;
mod images;
pub mod modular;
mod panel;
mod pins;
mod pipeline;
mod preparation;
mod prepared;
mod proven;
mod readback;
mod rows;
mod search;
mod stripe;
mod system;
mod tableau;

pub use frame::{Frame, FrameBasis};
pub use pipeline::Stage;
pub use preparation::Preparation;
pub use readback::{Readback, ReadbackScratch};
pub use rows::{RowKind, RowList, Rows};
pub use search::{Budget, Search};
pub use stripe::{ShortMasks, mask_by_frame};

use crate::cell::{Cells, Worn};
use crate::cpu::bytes::xor_into;
use crate::cpu::{Cpu, bitwise_kernel};
use crate::error::Result;
use crate::field::{bits_at, low_bits};
use crate::memory::zeroed;
use descent::Moves;
use images::{Images, MOST_IMAGE_BYTES, add_to_image};
use pins::NeedsTable;

/// What masking needs from the code whose words it masks.
pub trait MaskedCode {
    /// Adds the [layered](RowKind::Layered) rows with these coefficients to `word`.
    fn add_rows(&mut self, coefficients: &[u64], word: &mut [u8]);
    /// Names the mask that a word shows. The space has rows.
    fn shown_mask(&mut self, word: &[u8], mask: &mut Mask);
    /// Whether some write makes this word without forcing a cell.
    fn is_written(&mut self, word: &[u8]) -> bool;
    /// The most errors that the proven encoder's forcing can make.
    fn most_forced(&self, worn: &[Worn]) -> usize;
}

/// What a space of masks is made of.
#[derive(Default)]
pub struct Generators<'a> {
    pub frame: Option<FrameBasis>,
    pub rows: Option<RowList<'a>>,
}

/// The masks of a code, with the tables that serve to choose and add them.
pub struct Space {
    pub cells: Cells,
    pub frame: Option<Frame>,
    pub rows: Option<Rows>,
    needs: NeedsTable,
    /// Of each generator, if there are rows and these are small.
    images: Images,
    moves: Moves,
}

/// The name of one mask.
pub struct Mask {
    pub z: u8,
    pub coefficients: Box<[u64]>,
    /// Further rows, as a solution for the [`rows::Shallow`] unknowns. Only a mask that forces nothing has any.
    flips: u64,
}

impl Mask {
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.z, self.flips) = (0, 0);
        self.coefficients.fill(0);
    }
}

impl Space {
    pub fn new(cells: Cells, Generators { frame, mut rows }: Generators) -> Result<Self> {
        let frame = frame.map(|basis| Frame::new(cells, &basis)).transpose()?;
        let mut images = Images::default();
        if let Some(RowList { count, kind, write }) = &mut rows
            && *count * cells.word_bytes() <= MOST_IMAGE_BYTES
        {
            let frame_bits = if frame.is_some() { cells.bits } else { 0 };
            let mut word = zeroed::<u8>(cells.word_bytes())?;
            images = Images::new(cells, *count + frame_bits)?;
            for i in 0..images.count() {
                word.fill(0);
                match (i.checked_sub(*count), &frame) {
                    (Some(p), Some(frame)) => word.copy_from_slice(frame.word(1 << p)),
                    _ => write(i, &mut word[..kind.planes(cells) * cells.plane_bytes()]),
                }
                add_to_image(cells, &word, images.get_mut(i));
            }
        }
        Ok(Self {
            cells,
            frame,
            rows: rows.map(|list| Rows::new(cells, list)).transpose()?,
            needs: NeedsTable::new(cells.bits)?,
            moves: Moves::all(cells, &images)?,
            images,
        })
    }

    #[inline(always)]
    fn row_count(&self) -> usize {
        self.rows.as_ref().map_or(0, |rows| rows.count)
    }

    /// The generators over GF(2): the rows, then the frame's words for z = 1, 2, 4, and so on. A bit
    /// for each of them is a mask's *name*.
    #[inline(always)]
    pub fn dimension(&self) -> usize {
        self.row_count() + self.frame.as_ref().map_or(0, |_| self.cells.bits)
    }

    #[inline(always)]
    fn rows_in_every_plane(&self) -> Option<&Rows> {
        self.rows.as_ref().filter(|rows| rows.planes == self.cells.bits)
    }

    /// Past this many defects a frame word seldom suits them all, and rows are the quicker way.
    #[inline(always)]
    fn most_for_the_frame(&self) -> usize {
        if self.rows.is_some() { (self.cells.bits << self.cells.bits).max(6) } else { usize::MAX }
    }

    fn top_rows(&self) -> usize {
        match self.rows.as_ref().map(|rows| rows.kind) {
            Some(RowKind::Layered { top }) => top,
            Some(RowKind::Linear | RowKind::LowPlane) | None => 0,
        }
    }

    /// Sets `mask` to the one with this name.
    #[inline(always)]
    pub fn mask_named(&self, name: &[u64], mask: &mut Mask) {
        let bits = self.dimension() - self.row_count();
        let z = if bits == 0 { 0 } else { bits_at(name, self.row_count()) & low_bits(bits) };
        (mask.z, mask.flips) = (z as u8, 0);
        for (i, limb) in mask.coefficients.iter_mut().enumerate() {
            *limb = name.get(i).unwrap_or(&0) & low_bits(self.row_count() - 64 * i);
        }
    }

    /// The level of a cell of `word` under a mask.
    #[inline(always)]
    fn level(&self, word: &[u8], mask: &Mask, cell: u16) -> u8 {
        let mut level = self.cells.level(word, cell.into());
        if let Some(frame) = &self.frame {
            level ^= frame.changes(self.cells.levels(), cell.into()).get(mask.z.into());
        }
        if let Some(rows) = &self.rows {
            level ^= rows.change(cell, &mask.coefficients);
        }
        level
    }

    /// The errors that forcing makes in `word` under a mask.
    fn cost(&self, cpu: Cpu, word: &[u8], mask: &Mask, worn: &[Worn]) -> usize {
        bitwise_kernel!(cpu, |_simd| {
            let mut cost = 0;
            for &worn in worn {
                cost += self.cells.labels.cost(self.level(word, mask, worn.cell), worn);
            }
            cost
        })
    }

    /// The mask that changes nothing.
    pub fn zero(&self) -> Result<Mask> {
        Ok(Mask {
            z: 0,
            flips: 0,
            coefficients: zeroed(self.rows.as_ref().map_or(0, Rows::limbs))?,
        })
    }

    /// Makes `word` the generator with this index, if there is one. `mask` is scratch.
    pub fn generator(
        &self,
        cpu: Cpu,
        code: &mut dyn MaskedCode,
        index: usize,
        mask: &mut Mask,
        word: &mut [u8],
    ) -> bool {
        mask.clear();
        match index.checked_sub(self.row_count()) {
            None => mask.coefficients[index / 64] = 1 << (index % 64),
            Some(p) if index < self.dimension() => mask.z = 1 << p,
            Some(_) => return false,
        }
        word.fill(0);
        self.add(cpu, code, mask, word);
        true
    }

    /// Adds a mask to `word`.
    #[inline(always)]
    pub fn add(&self, cpu: Cpu, code: &mut dyn MaskedCode, mask: &Mask, word: &mut [u8]) {
        if !self.add_from_tables(cpu, mask, word) {
            code.add_rows(&mask.coefficients, word);
        }
    }

    /// Returns false if it has left out [layered](RowKind::Layered) rows.
    #[inline(always)]
    #[must_use]
    fn add_from_tables(&self, cpu: Cpu, mask: &Mask, word: &mut [u8]) -> bool {
        if let (Some(frame), z @ 1..) = (&self.frame, mask.z) {
            let word = &mut *word;
            bitwise_kernel!(cpu, |simd| xor_into(simd, word, frame.word(z)));
        }
        let Some(rows) = &self.rows else { return true };
        if mask.flips != 0 {
            rows.add_shallow(cpu, mask.flips, word);
        }
        mask.coefficients.iter().all(|&limb| limb == 0) || rows.add(cpu, &mask.coefficients, word)
    }
}
