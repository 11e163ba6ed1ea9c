//! What all constructions share: argument checks, trading, and forcing the cells left over.

mod all_one;
mod binary;
mod cell;
mod mask_search;
mod parity_check;
mod partition;
mod reduced_alphabet;

use std::fmt::Debug;
use std::iter;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use super::code::Code;
use super::error::{Condition, Error, Result, check_length, check_range, check_word};

pub use all_one::AllOneForm;
pub use binary::BinaryForm;
pub use cell::Cell;
use cell::worst_first;

/// A partially-stuck-at-masking code: it stores a message in cells with known defects, and reads it
/// back through errors without knowing the defects.
///
/// A message is a list of digits, each below its entry of [`radices`](Self::radices).
///
/// The constructions that mask split a [`Code`] into mask rows and message rows G1. G1 is what is
/// left of the code's [generator matrix](Code::generator_matrix) when the mask rows have replaced
/// the last rows that they can. So a cyclic code keeps the first shifts of g. To choose G1
/// yourself, build the code from a matrix with G1 on top of the mask rows.
#[derive(Clone, Debug)]
pub struct Scheme {
    construction: Arc<dyn Construction>,
    levels: usize,
    length: usize,
    radius: usize,
    radices: Vec<usize>,
    trade: Trade,
    traded: usize,
}

/// How a [`Scheme`] uses the j errors that it [trades](Scheme::trade) for masking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trade {
    /// Ignores the j worst cells, and so gains j cells at any level (Proposition 3, Theorem 6).
    /// It applies to every construction.
    Generic,
    /// Searches for the mask that leaves the fewest cells wrong, which gains q cells at level 1 for
    /// each error. It applies to all-one (Lemmas 2 and 3), to parity-check (Lemma 4), and to the
    /// binary construction with d0 ≥ 2, where it is Lemma 4 over GF(2).
    FewestForced,
    /// Solves for as many cells as the binary mask is sure to reach, which gains q/2 cells at
    /// level 1 for each error (Lemma 1). It applies to the binary construction only.
    PartialSolve,
}

/// What [`Scheme::encode`] writes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Encoded {
    /// A level for each cell, which that cell can hold.
    pub word: Vec<u8>,
    /// The cells, in rising order, that were forced off the codeword. They read as errors.
    pub forced: Vec<usize>,
}

/// One construction. Its arguments have been checked, and [`Scheme`] does the generic trade.
trait Construction: Debug + Send + Sync + RefUnwindSafe {
    /// Whether the construction has this trade of its own.
    fn offers(&self, trade: Trade) -> bool;

    /// Whether at most `j` cells are left wrong, if defective cells have lost these numbers of
    /// levels, in falling order. `j` is zero unless the construction offers the trade.
    fn covers(&self, losses: &[usize], trade: Trade, j: usize) -> bool;

    /// A codeword for `message` that suits as many `cells` as the construction can manage.
    fn mask(&self, message: &[u8], cells: &[Cell], trade: Trade) -> Result<Vec<u8>>;

    fn decode(&self, word: &[u8]) -> Result<Vec<u8>>;
}

impl Scheme {
    /// A scheme with the length and radius of `code`, and nothing traded.
    fn new(construction: impl Construction + 'static, code: &Code, radices: Vec<usize>) -> Self {
        Self {
            construction: Arc::new(construction),
            levels: code.alphabet().size(),
            length: code.length(),
            radius: code.radius(),
            radices,
            trade: Trade::Generic,
            traded: 0,
        }
    }

    /// The same scheme with `errors` of the code's t errors given to masking, in place of any
    /// earlier trade.
    ///
    /// The encoder may then force that many cells. The messages and the decoder do not change.
    pub fn trade(&self, trade: Trade, errors: usize) -> Result<Self, Error> {
        Condition::TradeApplies
            .require(trade == Trade::Generic || self.construction.offers(trade))?;
        check_range("the number of traded errors", errors, 0..=self.radius)?;
        Ok(Self { trade, traded: errors, ..self.clone() })
    }

    /// The number of levels of a cell, q.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The number of cells, n.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The errors that every encoded word survives, t − j.
    pub fn errors(&self) -> usize {
        self.radius - self.traded
    }

    /// How many values each digit of a message can take. Their product is the size M.
    pub fn radices(&self) -> &[usize] {
        &self.radices
    }

    /// The rate, log_q(M)/n.
    pub fn rate(&self) -> f64 {
        let bits = self.radices.iter().fold(0.0, |bits, &radix| bits + (radix as f64).log2());
        bits / (self.levels as f64).log2() / self.length as f64
    }

    /// The most cells that are sure to be masked if each has lost up to `floor` levels.
    ///
    /// `masked_cells(1)` is the paper's u. A `floor` of q − 1 or more counts fully stuck cells.
    pub fn masked_cells(&self, floor: u8) -> usize {
        if floor == 0 {
            return self.length;
        }
        let losses = vec![usize::from(floor).min(self.levels - 1); self.length];
        let counts: Vec<usize> = (1..=self.length).collect();
        counts.partition_point(|&count| self.covers_losses(&losses[..count]))
    }

    /// Whether the guarantee covers these n cells, so that every message can be encoded.
    pub fn covers(&self, cells: &[Cell]) -> Result<bool, Error> {
        self.check_cells(cells)?;
        let loss = |cell: usize| cells[cell].loss(self.levels);
        let losses: Vec<usize> = worst_first(cells, self.levels).into_iter().map(loss).collect();
        Ok(self.covers_losses(&losses))
    }

    fn covers_losses(&self, losses: &[usize]) -> bool {
        if self.trade == Trade::Generic {
            let kept = &losses[self.traded.min(losses.len())..];
            self.construction.covers(kept, self.trade, 0)
        } else {
            self.construction.covers(losses, self.trade, self.traded)
        }
    }

    /// Encodes `message` for n `cells`.
    ///
    /// The encoder also tries cells that the guarantee does not [cover](Self::covers). It returns
    /// [`Error::Unmaskable`] if it would have to force more cells than errors were traded.
    pub fn encode(&self, message: &[u8], cells: &[Cell]) -> Result<Encoded, Error> {
        check_length("the message", message.len(), self.radices.len())?;
        for (&digit, &radix) in iter::zip(message, &self.radices) {
            check_range("a message digit", digit.into(), 0..=radix - 1)?;
        }
        self.check_cells(cells)?;

        let mut to_mask = cells.to_vec();
        if self.trade == Trade::Generic {
            for cell in worst_first(cells, self.levels).into_iter().take(self.traded) {
                to_mask[cell] = Cell::HEALTHY;
            }
        }
        let mut word = self.construction.mask(message, &to_mask, self.trade)?;
        let forced: Vec<usize> = (0..self.length).filter(|&i| !cells[i].holds(word[i])).collect();
        if forced.len() > self.traded {
            return Err(Error::Unmaskable { forced: forced.len(), allowed: self.traded });
        }
        for &cell in &forced {
            word[cell] = cells[cell].lowest();
        }
        Ok(Encoded { word, forced })
    }

    /// The message in `word`, if forced cells and errors together number at most t.
    ///
    /// With more, the result is [`Error::Uncorrectable`] or another message.
    pub fn decode(&self, word: &[u8]) -> Result<Vec<u8>, Error> {
        check_word("the word", word, self.length, self.levels)?;
        self.construction.decode(word)
    }

    fn check_cells(&self, cells: &[Cell]) -> Result<()> {
        check_length("the list of cells", cells.len(), self.length)?;
        let highest = cells.iter().map(|cell| cell.lowest()).max().unwrap_or(0);
        check_range("the level of a defect", highest.into(), 0..=self.levels - 1)
    }
}
