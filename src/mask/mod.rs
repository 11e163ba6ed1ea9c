//! Masking: a space of words that may be added to a word, and the choice among them.
//!
//! A *mask* is the sum of one word of a *frame* and of some *rows*. Either part may be absent.
//!
//! - The frame's q words take each cell through all of its levels. A frame word is named by the
//!   level z that it has in one fixed cell.
//! - The rows are any words, taken over GF(2). Each has one *coefficient* bit.
//!
//! All words here are in the planes layout. That masks are codewords matters only to the decoder.

mod certified;
mod descent;
mod explore;
mod frame;
mod gather;
mod panel;
mod pins;
mod prepared;
mod proven;
mod quick;
mod readback;
mod rows;
mod search;
mod shelter;
mod stripe;
mod system;
mod tableau;

pub use descent::Descent;
pub use frame::{Frame, FrameBasis};
pub use quick::Flips;
pub use readback::{Readback, ReadbackScratch};
pub use rows::{RowKind, RowList, Rows};
pub use search::{Preparation, Search, Source};
pub use stripe::Stripe;

use crate::cell::{Cells, Worn};
use crate::cpu::bytes::xor_into;
use crate::cpu::{Cpu, bitwise_kernel};
use crate::error::Result;
use crate::field::{add_bits_at, bits_at, low_bits};
use crate::memory::zeroed;
use pins::NeedsTable;
use rows::Shallow;
use shelter::DeepColumns;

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
    deep: Option<DeepColumns>,
}

/// The name of one mask.
pub struct Mask {
    pub z: u8,
    pub coefficients: Box<[u64]>,
}

impl Mask {
    pub fn clear(&mut self) {
        self.z = 0;
        self.coefficients.fill(0);
    }

    fn set(&mut self, other: &Self) {
        self.z = other.z;
        self.coefficients.copy_from_slice(&other.coefficients);
    }

    #[inline(always)]
    fn add_coefficients(&mut self, more: &[u64]) {
        self.coefficients.iter_mut().zip(more).for_each(|(to, from)| *to ^= from);
    }
}

impl Space {
    pub fn new(cells: Cells, generators: Generators) -> Result<Self> {
        let space = Self {
            cells,
            frame: generators.frame.as_ref().map(|basis| Frame::new(cells, basis)).transpose()?,
            rows: generators.rows.map(|list| Rows::new(cells, list)).transpose()?,
            needs: NeedsTable::new(cells.bits)?,
            deep: None,
        };
        Ok(Self { deep: DeepColumns::new(&space)?, ..space })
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
    fn shallow(&self) -> Option<&Shallow> {
        self.rows.as_ref()?.shallow.as_ref()
    }

    fn top_rows(&self) -> usize {
        match self.rows.as_ref().map(|rows| rows.kind) {
            Some(RowKind::Layered { top }) => top,
            Some(RowKind::Linear | RowKind::LowPlane) | None => 0,
        }
    }

    #[inline(always)]
    fn z_of(&self, name: &[u64]) -> u8 {
        let bits = self.dimension() - self.row_count();
        if bits == 0 { 0 } else { (bits_at(name, self.row_count()) & low_bits(bits)) as u8 }
    }

    /// Sets `mask` to the one with this name.
    #[inline(always)]
    pub fn mask_named(&self, name: &[u64], mask: &mut Mask) {
        mask.z = self.z_of(name);
        for (i, limb) in mask.coefficients.iter_mut().enumerate() {
            *limb = name.get(i).unwrap_or(&0) & low_bits(self.row_count() - 64 * i);
        }
    }

    /// Sets `mask` to these flips.
    pub fn name_flips(&self, flips: Flips, mask: &mut Mask) {
        mask.clear();
        mask.z = flips.z;
        let Some(shallow) = self.shallow() else { return };
        for first in (0..shallow.rows).step_by(shallow.unknowns) {
            let bits = flips.solution & low_bits(shallow.rows - first);
            add_bits_at(&mut mask.coefficients, first, bits);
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
        Ok(Mask { z: 0, coefficients: zeroed(self.rows.as_ref().map_or(0, Rows::limbs))? })
    }

    /// Adds a mask to `word`. Returns false if it has left out [layered](RowKind::Layered) rows.
    #[inline(always)]
    #[must_use]
    pub fn add(&self, cpu: Cpu, mask: &Mask, word: &mut [u8]) -> bool {
        self.add_frame_word(cpu, mask.z, word);
        self.rows.as_ref().is_none_or(|rows| rows.add(cpu, &mask.coefficients, word))
    }

    #[inline(always)]
    pub fn add_flips(&self, cpu: Cpu, flips: Flips, word: &mut [u8]) {
        self.add_frame_word(cpu, flips.z, word);
        self.rows.as_ref().expect("flips are rows").add_shallow(cpu, flips.solution, word);
    }

    #[inline(always)]
    fn add_frame_word(&self, cpu: Cpu, z: u8, word: &mut [u8]) {
        if let Some(frame) = self.frame.as_ref().filter(|_| z != 0) {
            bitwise_kernel!(cpu, |simd| xor_into(simd, word, frame.word(z)));
        }
    }
}
