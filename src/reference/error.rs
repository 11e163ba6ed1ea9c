//! Why a call was refused, and the argument checks that say so.

use std::fmt;
use std::ops::RangeInclusive;

pub(super) type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call of this module failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An argument has the wrong number of entries.
    #[non_exhaustive]
    Length {
        /// The argument.
        what: &'static str,
        /// The length it must have.
        expected: usize,
        /// The length it has.
        actual: usize,
    },
    /// A number is outside its range.
    #[non_exhaustive]
    OutOfRange {
        /// What the number stands for.
        what: &'static str,
        /// The values it may take.
        allowed: RangeInclusive<usize>,
        /// The value it has.
        actual: usize,
    },
    /// The arguments break a mathematical condition.
    Unmet(Condition),
    /// The call would pass one of the [limits](super#limits) on time and memory.
    #[non_exhaustive]
    Limit {
        /// What the limit counts.
        what: &'static str,
        /// The most that is allowed.
        limit: u128,
    },
    /// The encoder would have to force more cells than the scheme has traded errors for.
    #[non_exhaustive]
    Unmaskable {
        /// Cells that cannot hold their symbol of the chosen codeword.
        forced: usize,
        /// Errors traded for masking.
        allowed: usize,
    },
    /// No word that the encoder uses lies within the decoding radius.
    Uncorrectable,
}

/// A condition that an alphabet, a code or a construction puts on its input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// The size of a field is a prime power.
    PrimePower,
    /// The alphabet is a field.
    Field,
    /// The alphabet is GF(2^μ) with μ ≥ 2.
    BinaryExtensionField,
    /// The code and the mask rows have the same alphabet.
    SameAlphabet,
    /// The modulus of GF(p^μ) is monic and irreducible, of degree μ.
    IrreducibleModulus,
    /// The polynomial of a locator field is monic and primitive.
    PrimitivePolynomial,
    /// The locator field contains the alphabet.
    Subfield,
    /// The length of a cyclic code is coprime to q.
    CoprimeLength,
    /// A generator polynomial is monic.
    MonicGenerator,
    /// The code has at least one information symbol.
    PositiveDimension,
    /// The code has a generator polynomial.
    PolynomialCode,
    /// The code was built from a defining set or BCH parameters, and is not shortened.
    FullLengthCyclic,
    /// The rows are independent. Over Z/qZ, they reduce to an identity matrix by unit pivots.
    IndependentRows,
    /// Any d0 − 1 columns of H0 are independent.
    IndependentColumns,
    /// H0 has no zero column, that is d0 ≥ 2.
    NoZeroColumn,
    /// Every row of H0 is a codeword.
    MaskRowsInCode,
    /// H0 holds only zeros and ones.
    BinaryMaskRows,
    /// Some d0 − 1 consecutive exponents and their conjugates are free for the mask rows.
    FreeExponents,
    /// The all-one word, or the word that replaces it, is a codeword.
    FullWeightWordInCode,
    /// Every entry of the word that replaces the all-one word is invertible.
    FullWeight,
    /// The alphabets of the component codes together have fewer than q symbols.
    ReducedAlphabet,
    /// The trade is defined for the construction.
    TradeApplies,
}

impl Condition {
    pub(super) fn require(self, holds: bool) -> Result<()> {
        if holds { Ok(()) } else { Err(self.into()) }
    }
}

impl From<Condition> for Error {
    fn from(condition: Condition) -> Self {
        Self::Unmet(condition)
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PrimePower => "the size of a field must be a prime power",
            Self::Field => "the alphabet must be a field",
            Self::BinaryExtensionField => "the alphabet must be GF(2^mu) with mu >= 2",
            Self::SameAlphabet => "the code and the mask rows must have the same alphabet",
            Self::IrreducibleModulus => {
                "the modulus of GF(p^mu) must be monic and irreducible, of degree mu"
            }
            Self::PrimitivePolynomial => "the locator polynomial must be monic and primitive",
            Self::Subfield => "the locator field must contain the alphabet",
            Self::CoprimeLength => "the length of a cyclic code must be coprime to q",
            Self::MonicGenerator => "the generator polynomial must be monic",
            Self::PositiveDimension => "the code must have at least one information symbol",
            Self::PolynomialCode => "the code must have a generator polynomial",
            Self::FullLengthCyclic => "the code must have a defining set and its full length",
            Self::IndependentRows => {
                "the rows must be independent, and over Z/qZ reduce by unit pivots"
            }
            Self::IndependentColumns => "any d0 - 1 columns of H0 must be independent",
            Self::NoZeroColumn => "H0 must have no zero column (d0 >= 2)",
            Self::MaskRowsInCode => "every row of H0 must be a codeword",
            Self::BinaryMaskRows => "H0 must hold only zeros and ones",
            Self::FreeExponents => {
                "d0 - 1 consecutive exponents and their conjugates must be free for the mask rows"
            }
            Self::FullWeightWordInCode => {
                "the all-one word, or the word that replaces it, must be a codeword"
            }
            Self::FullWeight => "every entry of the full-weight word must be invertible",
            Self::ReducedAlphabet => {
                "the product of the component alphabets must have fewer than q symbols"
            }
            Self::TradeApplies => "the trade must be one that is defined for the construction",
        })
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Length { what, expected, actual } => {
                write!(f, "{what} must have {expected} entries, not {actual}")
            }
            Self::OutOfRange { what, allowed, actual } => {
                write!(f, "{what} must be in {allowed:?}, not {actual}")
            }
            Self::Unmet(condition) => condition.fmt(f),
            Self::Limit { what, limit } => write!(f, "over the limit of {limit} {what}"),
            Self::Unmaskable { forced, allowed } => {
                write!(f, "masking would force {forced} cells, and {allowed} are allowed")
            }
            Self::Uncorrectable => f.write_str("the word has too many errors to correct"),
        }
    }
}

impl std::error::Error for Error {}

pub(super) fn check_length(what: &'static str, actual: usize, expected: usize) -> Result<()> {
    if actual == expected {
        return Ok(());
    }
    Err(Error::Length { what, expected, actual })
}

pub(super) fn check_range(
    what: &'static str,
    actual: usize,
    allowed: RangeInclusive<usize>,
) -> Result<()> {
    if allowed.contains(&actual) {
        return Ok(());
    }
    Err(Error::OutOfRange { what, allowed, actual })
}

/// Checks that `word` has `length` symbols, each below `q`.
pub(super) fn check_word(what: &'static str, word: &[u8], length: usize, q: usize) -> Result<()> {
    check_length(what, word.len(), length)?;
    let largest = word.iter().copied().max().unwrap_or(0);
    check_range("a symbol", largest.into(), 0..=q - 1)
}
