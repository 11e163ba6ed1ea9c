//! Masking: the codewords that may be added to a word, and the choice among them.
//!
//! An unmasked word is zero in the bits that show the mask, so a stored word names its own mask.

pub mod alternant;
pub mod full_weight;
mod masking;
mod random;
mod rows;
mod search;
mod tableau;
mod worn;

pub use masking::{Losses, MAX_ROWS, Masking};
pub use worn::WornCells;

use crate::Defect;
use crate::bch::{Code, Geometry, Inspector};
use crate::cpu::bytes::xor_into;
use crate::cpu::{Block, Cpu, Lanes, VECTOR_BYTES, dispatch};
use crate::error::{Cause, Result};
use crate::memory::zeroed;
use crate::words::Words;
use full_weight::Multiples;
use random::Random;
use rows::{RowScratch, Rows};
use search::Search;

/// The masks of a code.
pub enum Mask {
    /// Holds the zero word.
    None(Box<[u8]>),
    AllOne(Multiples),
    Rows(Box<Rows>),
}

/// One thread's room for masking.
pub struct Scratch {
    pub worn: WornCells,
    rows: Option<(RowScratch, Search)>,
}

impl Mask {
    pub fn new(code: &Code, inspector: &Inspector, masking: Masking) -> Result<Self> {
        let random = &mut Random::new();
        let mask = match masking {
            Masking::None => Some(Self::None(zeroed(code.geometry.word_bytes())?)),
            Masking::AllOne => {
                let word = full_weight::find(code, &mut Encoder::new(code, inspector)?, random)?;
                word.map(|word| Multiples::new(code, &word)).transpose()?.map(Self::AllOne)
            }
            _ => Rows::new(code, inspector, masking, random)?.map(Box::new).map(Self::Rows),
        };
        mask.ok_or_else(|| {
            let cells = code.geometry.cells;
            Cause::Config(format!(
                "the search for mask rows failed at {cells} cells; ask for more cells"
            ))
            .into()
        })
    }

    /// Room to mask one word, or to read the masks of `block` words.
    pub fn scratch(&self, code: &Code, block: usize) -> Result<Scratch> {
        let rows = match self {
            Self::Rows(rows) => Some((rows.scratch(block)?, Search::new(code, rows)?)),
            _ => None,
        };
        Ok(Scratch { worn: WornCells::new(code.geometry)?, rows })
    }

    /// The bytes from one mask to the next in [`Mask::read`].
    #[inline(always)]
    pub fn stride(&self) -> usize {
        if let Self::Rows(rows) = self { rows.mask_vectors * VECTOR_BYTES } else { 0 }
    }

    /// Writes the mask that each word shows, if masks are made of rows.
    pub fn read(
        &self,
        cpu: Cpu,
        count: usize,
        words: Words,
        scratch: &mut Scratch,
        masks: &mut [Block],
    ) {
        if let (Self::Rows(rows), Some((scratch, _))) = (self, &mut scratch.rows) {
            rows.read(cpu, count, words, scratch, masks);
        }
    }

    /// The common case of [`Mask::write_around`]: one multiple suits every defect. Returns
    /// whether that is so. `geometry` is the code's, with μ as a constant if the caller has it.
    #[inline(always)]
    pub fn write_around_few<L: Lanes>(
        &self,
        lanes: L,
        code: &Code,
        geometry: &Geometry,
        word: &mut [u8],
        defects: &[Defect],
    ) -> bool {
        let Self::AllOne(multiples) = self else { return false };
        let Some(z) = multiples.first_fit(geometry, &code.symbols, word, defects) else {
            return false;
        };
        xor_into(lanes, word, multiples.word(z));
        true
    }

    /// Adds the best mask to an unmasked word, and moves each cell that still cannot hold its
    /// level to the nearest one that it can. Returns the number of such forced cells.
    #[inline(never)]
    pub fn write_around(
        &self,
        cpu: Cpu,
        code: &Code,
        word: &mut [u8],
        defects: &[Defect],
        scratch: &mut Scratch,
    ) -> usize {
        let geometry = &code.geometry;
        let worn = scratch.worn.merge(defects);
        for worn in worn.iter_mut() {
            worn.level = geometry.level(word, worn.cell.into());
        }
        let forced = match (self, &mut scratch.rows) {
            (Self::AllOne(multiples), _) => {
                let (z, forced) = search::best_multiple(code, multiples, worn);
                let word = &mut *word;
                dispatch!(cpu, |lanes| xor_into(lanes, word, multiples.word(z)));
                forced
            }
            (Self::Rows(rows), Some((scratch, search))) => {
                let forced = search.run(cpu, code, rows, worn);
                rows.apply(cpu, search.z, &search.coefficients, scratch, word);
                forced
            }
            _ => worn.iter().filter(|worn| !worn.holds(worn.level)).count(),
        };
        if forced > 0 {
            for worn in worn.iter() {
                let level = geometry.level(word, worn.cell.into());
                geometry.add(word, worn.cell.into(), level ^ level.clamp(worn.min, worn.max));
            }
        }
        forced
    }
}

/// Fills in check cells, while masks are being built.
pub struct Encoder<'a> {
    inspector: &'a Inspector,
    work: Box<[Block]>,
    remainder: Box<[u64]>,
}

impl<'a> Encoder<'a> {
    fn new(code: &Code, inspector: &'a Inspector) -> Result<Self> {
        Ok(Self {
            inspector,
            work: zeroed(code.shape.work_vectors())?,
            remainder: zeroed(code.remainder_words())?,
        })
    }

    fn complete(&mut self, word: &mut [u8]) {
        self.inspector.complete(word, &mut self.work, &mut self.remainder);
    }
}
