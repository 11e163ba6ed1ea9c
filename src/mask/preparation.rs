//! What a defect map keeps, and which worn cells are worth preparing.

use super::certified::Certified;
use super::modular::Peeling;
use super::prepared::{Prepared, Workshop};
use super::{Rows, Space};
use crate::cell::{MAX_LEVELS, Worn};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::memory::boxed;

/// More worn cells than fit a map of this size are left to the proven encoder.
const MOST_MAP_BYTES: usize = 8 << 20;

pub enum Preparation {
    /// These worn cells, or these masks, are not prepared.
    None,
    /// Every payload has a mask that forces nothing.
    Certified(Certified),
    Uncertified(Box<Prepared>),
    /// For masks modulo q, certified or not.
    Peeled(Box<Peeling>),
}

impl Preparation {
    /// For a caller that has a code with more masks to turn to: the search gives up early.
    pub fn hurried(mut self) -> Self {
        if let Self::Uncertified(map) = &mut self {
            map.is_hurried = true;
        }
        self
    }

    #[inline(always)]
    pub fn is_certified(&self) -> bool {
        match self {
            Self::Certified(_) => true,
            Self::Peeled(peeling) => peeling.is_certified,
            Self::None | Self::Uncertified(_) => false,
        }
    }
}

impl Space {
    /// The part of the search that depends on the worn cells alone. A word can take `most_forced` errors.
    pub fn prepare(&self, cpu: Cpu, worn: &[Worn], most_forced: usize) -> Result<Preparation> {
        let Some(rows) = self.rows_to_prepare(worn, most_forced) else {
            return Ok(Preparation::None);
        };
        let mut prepared = Prepared::with_capacity(self, worn.len())?;
        prepared.prepare(cpu, self, rows, worn, &mut Workshop::new(self, worn.len())?);
        if !prepared.certified {
            return boxed(prepared.compacted()?).map(Preparation::Uncertified);
        }
        prepared.shorten(cpu, self)?;
        Certified::new(self, &prepared).map(Preparation::Certified)
    }

    pub(super) fn rows_to_prepare(&self, worn: &[Worn], most_forced: usize) -> Option<&Rows> {
        let fits = (1..=self.most_prepared()).contains(&worn.len());
        if fits && !self.is_hopeless(worn, most_forced) { self.rows.as_ref() } else { None }
    }

    /// The most worn cells that are prepared. It is 0 if the rows do not reach every plane.
    pub(super) fn most_prepared(&self) -> usize {
        if self.rows_in_every_plane().is_none() {
            return 0;
        }
        // A map has a bit for each row and coordinate, and with top rows for each pair of cells.
        let by_rows = 8 * MOST_MAP_BYTES / (self.dimension() * self.cells.bits);
        let by_pairs = if self.top_rows() > 0 { (8 * MOST_MAP_BYTES).isqrt() } else { usize::MAX };
        self.cells.count.min(by_rows).min(by_pairs)
    }

    /// Whether a count of bits shows that no mask can be expected to save a word.
    ///
    /// A cell that keeps a share 2^−b of its levels asks for b bits. A mask gives one for each
    /// generator, and a forced error less than the bits of a position and a level.
    pub(super) fn is_hopeless(&self, worn: &[Worn], most_forced: usize) -> bool {
        let given = self.dimension() + most_forced * (u16::BITS as usize + self.cells.bits) + 64;
        if worn.len() * self.cells.bits <= given {
            return false;
        }
        // In sixteenths of a bit, rounded down.
        let asked = |kept: u128| {
            (16 * self.cells.bits).saturating_sub((kept.pow(16) * 2 - 1).ilog2() as usize)
        };
        let mut counts = [0; MAX_LEVELS];
        worn.iter().for_each(|worn| counts[usize::from(worn.max - worn.min)] += 1);
        let used = (1..).zip(counts).filter(|&(_, count)| count > 0);
        used.map(|(kept, count)| count * asked(kept)).sum::<usize>() > 16 * given
    }
}
