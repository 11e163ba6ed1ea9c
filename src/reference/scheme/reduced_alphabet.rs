//! The (q − 1)-ary baseline: an ordinary code that never writes the lowest levels.

use std::iter;
use std::sync::Arc;

use super::cell::Cell;
use super::{Construction, Scheme, Trade};
use crate::reference::alphabet::Alphabet;
use crate::reference::code::Code;
use crate::reference::error::{Condition, Error, Result, check_length, check_range};
use crate::reference::limits::{MAX_LENGTH, MAX_SYMBOLS, product};
use crate::reference::locator::LocatorField;
use crate::reference::ring::factorize;
use crate::reference::systematic::hamming_distance;

#[derive(Debug)]
struct ReducedAlphabet {
    components: Vec<Code>,
    /// The lowest level in use, σ.
    floor: u8,
    radius: usize,
}

impl Scheme {
    /// The baseline of Theorem 12: writes a product of codes on the highest levels of a cell.
    ///
    /// The `components` have one length, and alphabets of sizes q₁, q₂, … whose product is
    /// `levels` − σ for some σ ≥ 1. A cell with the symbols c₁, c₂, … gets the level
    /// σ + c₁ + q₁·c₂ + …. All cells are covered at floors up to σ, and t is the smallest radius.
    /// A message is the components' messages, one after the other.
    pub fn reduced_alphabet(levels: usize, components: &[Code]) -> Result<Self, Error> {
        check_range("q", levels, 3..=MAX_SYMBOLS)?;
        let most = (levels - 1).ilog2() as usize;
        check_range("the number of component codes", components.len(), 1..=most)?;
        let symbols = product(components.iter().map(|code| code.alphabet().size()));
        Condition::ReducedAlphabet.require(symbols < levels as u64)?;
        let (length, mut radius) = (components[0].length(), components[0].radius());
        let mut radices = Vec::new();
        for code in components {
            check_length("a word of each component code", code.length(), length)?;
            radius = radius.min(code.radius());
            radices.extend(iter::repeat_n(code.alphabet().size(), code.dimension()));
        }
        let construction = Arc::new(ReducedAlphabet {
            components: components.to_vec(),
            floor: (levels - symbols as usize) as u8,
            radius,
        });
        Ok(Self { construction, levels, length, radius, radices, trade: Trade::Generic, traded: 0 })
    }

    /// [`reduced_alphabet`](Self::reduced_alphabet) on the levels 1 to `levels − 1`, for at least
    /// `errors` errors in `length` cells.
    ///
    /// There is a component for each prime that divides `levels − 1`, in rising order: GF(3) and
    /// GF(5) for 16 levels. Each is shortened from the shortest primitive BCH code that is long
    /// enough, with zeros from α⁰ or α¹ on, whichever needs fewer check symbols. That code too
    /// can have at most 65,535 cells.
    pub fn reduced_alphabet_bch(
        levels: usize,
        length: usize,
        errors: usize,
    ) -> Result<Self, Error> {
        check_range("q", levels, 3..=MAX_SYMBOLS)?;
        check_range("the length", length, 1..=MAX_LENGTH)?;
        check_range("the number of errors", errors, 0..=(length - 1) / 2)?;
        let components = factorize(levels - 1)
            .into_iter()
            .map(|(p, exponent)| shortened_bch(p.pow(exponent), length, errors))
            .collect::<Result<Vec<_>>>()?;
        Self::reduced_alphabet(levels, &components)
    }
}

fn shortened_bch(q: usize, length: usize, errors: usize) -> Result<Code> {
    let mut field_size = q;
    while field_size <= length {
        field_size *= q;
    }
    let full_length = field_size - 1;
    check_range("the length before shortening", full_length, 1..=MAX_LENGTH)?;
    let locators = LocatorField::new(&Alphabet::field(q)?, full_length)?;
    let checks = |first: usize| locators.closure(first..first + 2 * errors, q).len();
    let first = usize::from(checks(1) <= checks(0));
    Condition::PositiveDimension.require(checks(first) < length)?;
    Code::bch(&locators, first, 2 * errors + 1)?.shortened(length)
}

impl ReducedAlphabet {
    fn encode(&self, mut message: &[u8]) -> Result<Vec<u8>> {
        let mut word = vec![self.floor; self.components[0].length()];
        let mut place = 1;
        for code in &self.components {
            let part;
            (part, message) = message.split_at(code.dimension());
            for (level, symbol) in iter::zip(&mut word, code.encode(part)?) {
                *level += symbol * place;
            }
            place *= code.alphabet().size() as u8;
        }
        Ok(word)
    }
}

impl Construction for ReducedAlphabet {
    fn offers(&self, _: Trade) -> bool {
        false
    }

    fn covers(&self, losses: &[usize], _: Trade, _: usize) -> bool {
        losses.iter().all(|&loss| loss <= self.floor.into())
    }

    fn mask(&self, message: &[u8], _: &[Cell], _: Trade) -> Result<Vec<u8>> {
        self.encode(message)
    }

    fn decode(&self, word: &[u8]) -> Result<Vec<u8>> {
        let mut message = Vec::new();
        let mut place = 1;
        for code in &self.components {
            let size = code.alphabet().size() as u8;
            // A level below the floor is an error in any case, so any symbol may stand for it.
            let symbol = |level: &u8| level.saturating_sub(self.floor) / place % size;
            let part: Vec<u8> = word.iter().map(symbol).collect();
            let codeword = code.decode(&part, self.radius)?;
            message.extend(code.information_set().into_iter().map(|cell| codeword[cell]));
            place *= size;
        }
        // The components may have corrected different cells, too many between them.
        if hamming_distance(&self.encode(&message)?, word) > self.radius {
            return Err(Error::Uncorrectable);
        }
        Ok(message)
    }
}
