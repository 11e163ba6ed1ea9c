//! Constructions 1 and 4: one mask row with no zero entry.

use super::cell::{Cell, worst_first};
use super::partition::{Partition, full_weight_word};
use super::{Construction, Scheme, Trade};
use crate::reference::code::Code;
use crate::reference::error::{Error, Result, check_range};
use crate::reference::matrix::Matrix;
use crate::reference::ring::Ring;

/// The forms of [`Scheme::all_one`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AllOneForm<'a> {
    /// The mask row is the all-one word (Theorems 1, 5 and 17).
    Plain,
    /// The mask row is this codeword, whose entries must all be invertible (Corollary 1).
    FullWeight(&'a [u8]),
    /// Masks only this many cells u, for u < q, and stores one more digit (Remark 3).
    ///
    /// The digit comes last and has radix ⌊q/(u + 1)⌋. Digit i makes the encoder take v from the
    /// u + 1 levels that start at i·(u + 1). Each error traded then gains u + 1 cells.
    ExtraInformation(usize),
}

#[derive(Debug)]
struct AllOne {
    partition: Partition,
    /// How many values of v the encoder chooses from.
    choices: usize,
    has_extra_digit: bool,
}

impl Scheme {
    /// Construction 1, or Construction 4 if the code is cyclic: stores m·G1 − v·**1**, with the
    /// lowest v that suits the most cells.
    ///
    /// The code must contain the all-one word **1**, and may be over Z/qZ (Remark 2). A message has
    /// k − 1 symbols. Cells are covered if their floors sum to at most q − 1, or to q − 1 + q·j with
    /// [`Trade::FewestForced`].
    pub fn all_one(code: &Code, form: AllOneForm<'_>) -> Result<Self, Error> {
        let q = code.alphabet().size();
        let (x, fewer_cells) = match form {
            AllOneForm::Plain => (None, None),
            AllOneForm::FullWeight(x) => (Some(x), None),
            AllOneForm::ExtraInformation(u) => (None, Some(u)),
        };
        let u = fewer_cells.unwrap_or(q - 1);
        check_range("the number of masked cells", u, 0..=q - 1)?;
        let mask = Matrix::from_rows(code.alphabet(), code.length(), [full_weight_word(code, x)?]);
        let partition = Partition::new(code, mask)?;
        let mut radices = partition.radices();
        radices.extend(fewer_cells.map(|u| q / (u + 1)));
        let construction =
            AllOne { partition, choices: u + 1, has_extra_digit: fewer_cells.is_some() };
        Ok(Self::new(construction, code, radices))
    }
}

impl Construction for AllOne {
    fn offers(&self, trade: Trade) -> bool {
        trade == Trade::FewestForced
    }

    // A cell is wrong for at most as many v as it has lost levels, and some v meets the average.
    fn covers(&self, losses: &[usize], _: Trade, j: usize) -> bool {
        losses.iter().sum::<usize>() / self.choices <= j
    }

    fn mask(&self, message: &[u8], cells: &[Cell], _: Trade) -> Result<Vec<u8>> {
        let (ring, x) = (self.partition.masks.alphabet(), self.partition.masks.row(0));
        let (m, extra) = message.split_at(message.len() - usize::from(self.has_extra_digit));
        let mut word = self.partition.unmasked_word(m)?;

        let defective = worst_first(cells, ring.size());
        let wrong = |&v: &u8| {
            let level = |i: usize| ring.sub(word[i], ring.mul(v, x[i]));
            defective.iter().filter(|&&i| !cells[i].holds(level(i))).count()
        };
        let first = extra.first().map_or(0, |&digit| usize::from(digit) * self.choices);
        let v = ring.symbols().skip(first).take(self.choices).min_by_key(wrong).unwrap_or(0);
        ring.add_multiple(&mut word, ring.neg(v), x);
        Ok(word)
    }

    fn decode(&self, word: &[u8]) -> Result<Vec<u8>> {
        let (mut message, z) = self.partition.decode(word)?;
        if self.has_extra_digit {
            let ring = self.partition.masks.alphabet();
            // The coefficient of the mask row is −v, not v.
            let digit = usize::from(ring.neg(z[0])) / self.choices;
            if digit >= ring.size() / self.choices {
                return Err(Error::Uncorrectable);
            }
            message.push(digit as u8);
        }
        Ok(message)
    }
}
