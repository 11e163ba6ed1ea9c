//! Memory cells: their levels, how they lie in bytes, and what wear leaves of them.
//!
//! A cell is not a code symbol. It holds a *level*; a code sees that level's *label*, as one symbol
//! or as several. Nothing here knows of codes.

mod digits;
mod labels;
pub mod lanes;
mod layout;
mod packed;
#[cfg(any(target_arch = "x86_64", test))]
mod permuted;
mod worn;

pub use digits::{Radix, RadixScratch, Round, Selection};
pub use labels::Labels;
pub use layout::Converter;
pub use worn::{Worn, WornCells};

/// The most bits that a cell holds.
pub const MAX_BITS: usize = 5;
pub const MAX_LEVELS: usize = 1 << MAX_BITS;

/// The cells of a word. Its methods take the word in the planes layout, where *plane* p is bit p of
/// every level, padded to whole bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cells {
    /// n.
    pub count: usize,
    /// μ, the bits in a level, and so the number of planes.
    pub bits: usize,
    pub labels: Labels,
}

impl Cells {
    /// q, for the kernels on planes. They take only cells that [fill](Self::fill_planes) them.
    #[inline(always)]
    pub fn levels(self) -> usize {
        debug_assert!(self.fill_planes());
        1 << self.bits
    }

    /// Whether q = 2^μ.
    #[inline(always)]
    pub fn fill_planes(self) -> bool {
        !matches!(self.labels, Labels::SomeGray { .. })
    }

    /// q − 1, for any cells.
    #[inline(always)]
    pub fn top(self) -> u8 {
        if let Labels::SomeGray { levels } = self.labels {
            levels - 1
        } else {
            (1 << self.bits) - 1
        }
    }

    #[inline(always)]
    pub fn plane_bytes(self) -> usize {
        self.count.div_ceil(8)
    }

    #[inline(always)]
    pub fn word_bytes(self) -> usize {
        self.bits * self.plane_bytes()
    }

    /// The bits of a plane past the last cell.
    #[inline(always)]
    pub fn padding(self) -> usize {
        self.count.wrapping_neg() % 8
    }

    pub fn clear_padding(self, word: &mut [u8]) {
        for plane in 1..=self.bits {
            word[plane * self.plane_bytes() - 1] &= 0xff << self.padding();
        }
    }

    /// Where the bits of a cell lie.
    #[inline(always)]
    pub fn place(self, cell: usize) -> Place {
        debug_assert!(cell < self.count);
        Place { first: cell, step: (self.plane_bytes() as isize, 0), bits: self.bits }
    }

    #[inline(always)]
    pub fn level(self, word: &[u8], cell: usize) -> u8 {
        self.place(cell).level(word)
    }

    /// XORs `change` into a cell's level.
    #[inline(always)]
    pub fn add(self, word: &mut [u8], cell: usize, change: u8) {
        self.place(cell).add(word, change);
    }

    /// Moves each worn cell that cannot hold its level to one that it can. Returns the errors that
    /// this makes.
    pub fn force(self, word: &mut [u8], worn: &[Worn]) -> usize {
        let mut errors = 0;
        for &worn in worn {
            let place = self.place(worn.cell.into());
            let wanted = place.level(word);
            if !worn.holds(wanted) {
                let held = self.labels.force(wanted, worn);
                place.add(word, wanted ^ held);
                errors += self.labels.distance(wanted, held);
            }
        }
        errors
    }
}

/// The bits of one cell, in any layout: bit p of its level is bit `first + p * step` of the bytes,
/// each counted from its most significant bit.
#[derive(Clone, Copy)]
pub struct Place {
    first: usize,
    /// In whole bytes, and bits below 8.
    step: (isize, usize),
    bits: usize,
}

impl Place {
    /// The byte that holds bit `p` of the level, and how far up it lies there.
    #[inline(always)]
    pub fn bit(self, p: usize) -> (usize, usize) {
        let (bytes, bits) = self.step;
        let within = self.first % 8 + p * bits;
        ((self.first / 8 + within / 8).wrapping_add_signed(p as isize * bytes), 7 - within % 8)
    }

    /// Checks that the cell lies in so many bytes. A loop over words then needs no second check.
    #[inline(always)]
    pub fn within(self, len: usize) -> Self {
        (0..self.bits).for_each(|p| assert!(self.bit(p).0 < len));
        self
    }

    #[inline(always)]
    pub fn level(self, bytes: &[u8]) -> u8 {
        let mut level = 0;
        for p in (0..self.bits).rev() {
            let (byte, shift) = self.bit(p);
            level = 2 * level + (u32::from(bytes[byte]) >> shift & 1);
        }
        level as u8
    }

    #[inline(always)]
    pub fn set(self, bytes: &mut [u8], level: u8) {
        self.add(bytes, self.level(bytes) ^ level);
    }

    /// XORs `change` into the level.
    #[inline(always)]
    pub fn add(self, bytes: &mut [u8], change: u8) {
        for p in 0..self.bits {
            let (byte, shift) = self.bit(p);
            bytes[byte] ^= (change >> p & 1) << shift;
        }
    }
}
