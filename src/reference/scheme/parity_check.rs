//! Construction 2 and Heegard's baseline, which share their matrices and their decoder.

use super::cell::Cell;
use super::mask_search::{block_encode, solve};
use super::partition::Partition;
use super::{Construction, Scheme, Trade};
use crate::reference::code::Code;
use crate::reference::error::{Condition, Error, Result};
use crate::reference::mask_matrix::MaskMatrix;

#[derive(Debug)]
struct ParityCheck {
    partition: Partition,
    d0: usize,
}

#[derive(Debug)]
struct FullyStuck {
    partition: Partition,
    d0: usize,
}

impl Scheme {
    /// Construction 2: stores m·G1 + z·H0, with z from the block encoder.
    ///
    /// The l rows of `h0` must be independent codewords, with d0 ≥ 2. A message has k − l symbols.
    /// Cells are covered if, without the d0 − 2 worst, their floors sum to at most q − 1, or to
    /// q − 1 + q·j with [`Trade::FewestForced`]. So u = d0 + q − 3 + q·j.
    pub fn parity_check(code: &Code, h0: &MaskMatrix) -> Result<Self, Error> {
        Condition::NoZeroColumn.require(h0.distance() >= 2)?;
        let partition = Partition::new(code, h0.matrix().clone())?;
        let radices = partition.radices();
        Ok(Self::new(ParityCheck { partition, d0: h0.distance() }, code, radices))
    }

    /// Heegard's baseline: stores m·G1 + z·H0, with z solved for so that each defective cell gets
    /// its lowest level.
    ///
    /// The l rows of `h0` must be independent codewords. A message has k − l symbols. Any d0 − 1
    /// cells are covered, whatever their defects.
    pub fn fully_stuck(code: &Code, h0: &MaskMatrix) -> Result<Self, Error> {
        let partition = Partition::new(code, h0.matrix().clone())?;
        let radices = partition.radices();
        Ok(Self::new(FullyStuck { partition, d0: h0.distance() }, code, radices))
    }
}

impl Construction for ParityCheck {
    fn offers(&self, trade: Trade) -> bool {
        trade == Trade::FewestForced
    }

    fn covers(&self, losses: &[usize], _: Trade, j: usize) -> bool {
        let q = self.partition.masks.alphabet().size();
        losses.iter().skip(self.d0 - 2).sum::<usize>() / q <= j
    }

    fn mask(&self, message: &[u8], cells: &[Cell], _: Trade) -> Result<Vec<u8>> {
        let mut word = self.partition.unmasked_word(message)?;
        block_encode(&self.partition.masks, &mut word, cells);
        Ok(word)
    }

    fn decode(&self, word: &[u8]) -> Result<Vec<u8>> {
        Ok(self.partition.decode(word)?.0)
    }
}

impl Construction for FullyStuck {
    fn offers(&self, _: Trade) -> bool {
        false
    }

    fn covers(&self, losses: &[usize], _: Trade, _: usize) -> bool {
        losses.len() < self.d0
    }

    fn mask(&self, message: &[u8], cells: &[Cell], _: Trade) -> Result<Vec<u8>> {
        let mut word = self.partition.unmasked_word(message)?;
        solve(&self.partition.masks, &mut word, cells);
        Ok(word)
    }

    fn decode(&self, word: &[u8]) -> Result<Vec<u8>> {
        Ok(self.partition.decode(word)?.0)
    }
}
