//! Linear codes: building, encoding and bounded-distance decoding.

use super::alphabet::Alphabet;
use super::bch::Zeros;
use super::distance::minimum_distance;
use super::error::{Condition, Error, Result, check_range, check_word};
use super::limits::MAX_LENGTH;
use super::locator::LocatorField;
use super::matrix::Matrix;
use super::polynomial;
use super::ring::Ring;
use super::search_decoder::SearchDecoder;
use super::systematic::{Basis, Systematic};

/// A linear \[n, k, d\] code with a decoder. It knows nothing of defects.
///
/// A code built from its zeros is decoded algebraically, up to the BCH bound, and never forms a
/// matrix. Any other is decoded by search, up to its true distance, and so must be small.
///
/// The sector code of Linux's `lib/bch.c` for four errors, whose bit order is the reverse of ours:
///
/// ```
/// use psmc::reference::{Code, LocatorField};
///
/// let locators = LocatorField::primitive(2, 0x201b)?;
/// let code = Code::bch(&locators, 1, 2 * 4 + 1)?.shortened(4096 + 52)?;
/// assert_eq!((code.dimension(), code.check_symbols()), (4096, 52));
///
/// let codeword = code.encode(&[1; 4096])?;
/// let mut word = codeword.clone();
/// word[1000..1004].fill(0);
/// assert_eq!(code.decode(&word, 4)?, codeword);
/// assert!(code.decode(&word, 3).is_err());
/// # Ok::<(), psmc::reference::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Code {
    alphabet: Alphabet,
    length: usize,
    generator: Generator,
    zeros: Option<Zeros>,
    /// The true distance and its decoder. Only a code with `zeros` can do without.
    search: Option<(usize, SearchDecoder)>,
}

#[derive(Clone, Debug)]
enum Generator {
    /// Monic, of degree below the length.
    Polynomial(Vec<u8>),
    Rows(Matrix, Basis),
}

impl Code {
    /// The cyclic code whose words vanish at α^e for each e in `defining_set`.
    ///
    /// Exponents are taken modulo n, and their conjugates e·q, e·q², … are added.
    pub fn cyclic(locators: &LocatorField, defining_set: &[usize]) -> Result<Self, Error> {
        let alphabet = locators.alphabet();
        let exponents = locators.closure(defining_set.iter().copied(), alphabet.size());
        Condition::PositiveDimension.require(exponents.len() < locators.length())?;
        let zeros = Zeros::new(locators, exponents)?;
        Ok(Self {
            alphabet: alphabet.clone(),
            length: locators.length(),
            generator: Generator::Polynomial(locators.polynomial_with_zeros(&zeros.exponents)?),
            zeros: Some(zeros),
            search: None,
        })
    }

    /// The BCH code with `designed_distance − 1` consecutive zeros from α^first_exponent on.
    ///
    /// A narrow-sense code for t errors is `Code::bch(locators, 1, 2 * t + 1)`. Conjugates can
    /// lengthen the run, so [`distance`](Self::distance) may exceed the designed one.
    pub fn bch(
        locators: &LocatorField,
        first_exponent: usize,
        designed_distance: usize,
    ) -> Result<Self, Error> {
        check_range("the designed distance", designed_distance, 1..=locators.length())?;
        let first = first_exponent % locators.length();
        let run: Vec<usize> = (first..first + designed_distance - 1).collect();
        Self::cyclic(locators, &run)
    }

    /// The multiples of the monic polynomial `generator` that have `length` coefficients.
    ///
    /// The alphabet may be Z/qZ. The distance is found by search, which may end in
    /// [`Error::Limit`].
    pub fn from_polynomial(
        alphabet: &Alphabet,
        length: usize,
        generator: &[u8],
    ) -> Result<Self, Error> {
        check_range("the length", length, 1..=MAX_LENGTH)?;
        check_word("the generator", generator, generator.len(), alphabet.size())?;
        let generator = polynomial::trimmed(generator.to_vec());
        Condition::MonicGenerator.require(generator.last() == Some(&1))?;
        Condition::PositiveDimension.require(generator.len() <= length)?;
        Self::searched(alphabet, length, Generator::Polynomial(generator))
    }

    /// The code spanned by the independent rows of `generator`.
    ///
    /// The alphabet may be Z/qZ. The distance is found by search, which may end in
    /// [`Error::Limit`].
    pub fn from_matrix(generator: &Matrix) -> Result<Self, Error> {
        let length = generator.columns();
        let rows = Generator::Rows(generator.clone(), Basis::new(generator, 0..length)?);
        Self::searched(generator.alphabet(), length, rows)
    }

    fn searched(alphabet: &Alphabet, length: usize, generator: Generator) -> Result<Self> {
        let alphabet = alphabet.clone();
        Self { alphabet, length, generator, zeros: None, search: None }.with_true_distance()
    }

    /// Keeps the words that are zero from cell `length` on, and drops those cells.
    ///
    /// The code must have a generator polynomial. The number of check symbols stays. A code built
    /// from its zeros goes back to the BCH bound, and any other is searched again.
    pub fn shortened(mut self, length: usize) -> Result<Self, Error> {
        Condition::PolynomialCode.require(self.generator_polynomial().is_some())?;
        check_range("the shortened length", length, self.check_symbols() + 1..=self.length)?;
        (self.length, self.search) = (length, None);
        if self.zeros.is_some() { Ok(self) } else { self.with_true_distance() }
    }

    /// Finds the true distance by search and decodes up to it, where the BCH bound falls short.
    ///
    /// The result is [`Error::Limit`] if that search, or decoding one word, would take too long.
    pub fn with_true_distance(mut self) -> Result<Self, Error> {
        let information_set = self.information_set();
        // From the last cell down, each shift of a monic polynomial offers a unit pivot.
        let columns: Vec<usize> = match self.generator {
            Generator::Polynomial(_) => information_set.into_iter().rev().collect(),
            Generator::Rows(..) => information_set,
        };
        let generator = Systematic::new(self.generator_matrix()?, columns)?;
        let distance = minimum_distance(&generator)?;
        if self.zeros.as_ref().is_none_or(|zeros| zeros.bch_bound() < distance) {
            self.search = Some((distance, SearchDecoder::new(generator, (distance - 1) / 2)?));
        }
        Ok(self)
    }

    /// The alphabet of the cells.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The number of cells, n.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The number of information symbols, k.
    pub fn dimension(&self) -> usize {
        match &self.generator {
            Generator::Polynomial(g) => self.length + 1 - g.len(),
            Generator::Rows(rows, _) => rows.height(),
        }
    }

    /// The number of check symbols, n − k.
    pub fn check_symbols(&self) -> usize {
        self.length - self.dimension()
    }

    /// The proven distance d: the true one if it was searched for, and else the BCH bound.
    pub fn distance(&self) -> usize {
        match &self.search {
            Some((distance, _)) => *distance,
            None => self.zeros.as_ref().map_or(1, Zeros::bch_bound),
        }
    }

    /// The most errors that can be corrected, ⌊(d − 1)/2⌋.
    pub fn radius(&self) -> usize {
        (self.distance() - 1) / 2
    }

    /// The monic generator polynomial g, unless the code was built from a matrix.
    pub fn generator_polynomial(&self) -> Option<&[u8]> {
        match &self.generator {
            Generator::Polynomial(g) => Some(g),
            Generator::Rows(..) => None,
        }
    }

    /// The caller's matrix, or the rows g, x·g, …, x^(k−1)·g.
    pub fn generator_matrix(&self) -> Result<Matrix, Error> {
        match &self.generator {
            Generator::Polynomial(g) => Matrix::shifts(&self.alphabet, g, self.length),
            Generator::Rows(rows, _) => Ok(rows.clone()),
        }
    }

    /// The k cells in which [`encode`](Self::encode) puts the message, in rising order.
    ///
    /// With a generator polynomial they are the last k, and otherwise the first independent ones.
    pub fn information_set(&self) -> Vec<usize> {
        match &self.generator {
            Generator::Polynomial(g) => (g.len() - 1..self.length).collect(),
            Generator::Rows(_, basis) => basis.information_set().to_vec(),
        }
    }

    /// The codeword that holds the k symbols of `message` in its information set.
    pub fn encode(&self, message: &[u8]) -> Result<Vec<u8>, Error> {
        check_word("the message", message, self.dimension(), self.alphabet.size())?;
        let mut word = vec![0; self.length];
        for (cell, &symbol) in self.information_set().into_iter().zip(message) {
            word[cell] = symbol;
        }
        match &self.generator {
            Generator::Polynomial(g) => {
                let remainder = polynomial::divide(&self.alphabet, &word, g).1;
                self.alphabet.add_multiple(&mut word, self.alphabet.neg(1), &remainder);
                Ok(word)
            }
            Generator::Rows(_, basis) => Ok(basis.solve(&word).0),
        }
    }

    /// Whether `word` is a codeword. One of another length or alphabet is not.
    pub fn contains(&self, word: &[u8]) -> bool {
        self.check_word(word).is_ok() && self.coordinates(word).is_some()
    }

    /// The codeword that differs from `word` in at most `radius` cells, or
    /// [`Error::Uncorrectable`] if there is none.
    ///
    /// `radius` may be anything up to [`radius`](Self::radius), and is kept to exactly.
    pub fn decode(&self, word: &[u8], radius: usize) -> Result<Vec<u8>, Error> {
        self.check_word(word)?;
        check_range("the radius", radius, 0..=self.radius())?;
        match &self.search {
            Some((_, decoder)) => decoder.decode(word, radius),
            None => self.decode_algebraically(word, radius),
        }
        .ok_or(Error::Uncorrectable)
    }

    fn decode_algebraically(&self, word: &[u8], radius: usize) -> Option<Vec<u8>> {
        let remainder = polynomial::divide(&self.alphabet, word, self.generator_polynomial()?).1;
        let mut codeword = word.to_vec();
        if remainder.is_empty() {
            return Some(codeword);
        }
        for (cell, error) in self.zeros.as_ref()?.errors(&remainder, self.length, radius)? {
            codeword[cell] = self.alphabet.sub(codeword[cell], error);
        }
        // The syndromes cover one run of zeros, and the code may have others.
        self.contains(&codeword).then_some(codeword)
    }

    pub(super) fn check_word(&self, word: &[u8]) -> Result<()> {
        check_word("the word", word, self.length, self.alphabet.size())
    }

    /// The zeros of a cyclic code that is not shortened.
    pub(super) fn cyclic_zeros(&self) -> Option<&Zeros> {
        self.zeros.as_ref().filter(|zeros| zeros.locators.length() == self.length)
    }

    /// `coordinates` times the generator matrix.
    pub(super) fn combine(&self, coordinates: &[u8]) -> Result<Vec<u8>> {
        match &self.generator {
            Generator::Polynomial(g) => Ok(polynomial::mul(&self.alphabet, coordinates, g)),
            Generator::Rows(rows, _) => rows.combine(coordinates),
        }
    }

    /// The inverse of [`combine`](Self::combine), if `word` is a codeword.
    pub(super) fn coordinates(&self, word: &[u8]) -> Option<Vec<u8>> {
        match &self.generator {
            Generator::Polynomial(g) => {
                let (quotient, remainder) = polynomial::divide(&self.alphabet, word, g);
                remainder.is_empty().then_some(quotient)
            }
            Generator::Rows(_, basis) => {
                let (projection, coordinates) = basis.solve(word);
                (projection == word).then_some(coordinates)
            }
        }
    }

    /// A bound on the steps of [`coordinates`](Self::coordinates).
    pub(super) fn coordinate_steps(&self) -> usize {
        let k = self.dimension();
        k.saturating_mul(self.generator_polynomial().map_or(self.length + k, <[u8]>::len))
    }
}
