//! The constructions of *Coding and Bounds for Partially Defective Memory Cells* (Al Kim,
//! Puchinger, Tolhuizen and Wachter-Zeh) over any alphabet of up to 256 symbols.
//!
//! This is plain scalar code on symbols, for experiments and for cells whose number of levels is no
//! power of two. It shares nothing with the rest of the crate, so each can test the other.
//!
//! Pick an [`Alphabet`], build a [`Code`] over it, and make that into a [`Scheme`]:
//!
//! ```
//! use psmc::reference::{AllOneForm, Alphabet, Cell, Code, LocatorField, Scheme};
//!
//! // Eight three-level cells.
//! let locators = LocatorField::new(&Alphabet::field(3)?, 8)?;
//! let code = Code::cyclic(&locators, &[4, 5, 7])?;
//! let scheme = Scheme::all_one(&code, AllOneForm::Plain)?;
//! assert_eq!((scheme.masked_cells(1), scheme.errors()), (2, 1));
//!
//! let mut cells = [Cell::HEALTHY; 8];
//! cells[0] = Cell::AtLeast(1);
//! cells[7] = Cell::AtLeast(1);
//! let mut word = scheme.encode(&[1, 2, 0, 1], &cells)?.word;
//! assert_eq!(word, [1, 0, 1, 0, 1, 1, 0, 2]);
//!
//! word[3] = 2;
//! assert_eq!(scheme.decode(&word)?, [1, 2, 0, 1]);
//! # Ok::<(), psmc::reference::Error>(())
//! ```
//!
//! # Conventions
//!
//! A symbol is a `u8`, which is also its level. A word has a symbol for each cell. Read as a
//! polynomial, it has its constant coefficient in cell 0.
//!
//! | Letter | Meaning |
//! |---|---|
//! | q | symbols in the alphabet |
//! | n, k, d | length, dimension and distance of the code |
//! | t | errors that the code corrects, ⌊(d − 1)/2⌋ |
//! | H0, l | the mask rows, and their number |
//! | d0 | any d0 − 1 columns of H0 are independent |
//! | u | cells masked at level 1 |
//! | j | errors traded for masking |
//!
//! # Limits
//!
//! No input makes a call panic. A call that would pass one of these limits returns
//! [`Error::Limit`], or [`Error::OutOfRange`] for a length. A step is about one operation on
//! symbols. Constructors check the cost of encoding and decoding, so neither runs into a limit.
//!
//! | What | Limit |
//! |---|---|
//! | cells in a word, rows in a matrix | 65,535 |
//! | elements of a locator field | below 2¹²⁸ |
//! | entries of a matrix | 2²⁴ |
//! | steps of one algebraic stage, such as a row reduction | 2³⁰ |
//! | steps of an exhaustive search, unless the caller gives a number | 2²⁷ |

mod alphabet;
mod bch;
mod code;
mod distance;
mod error;
mod galois;
mod limits;
mod locator;
mod mask_matrix;
mod matrix;
mod polynomial;
mod probability;
mod ring;
mod scheme;
mod search_decoder;
mod systematic;

pub use alphabet::Alphabet;
pub use code::Code;
pub use error::{Condition, Error};
pub use locator::LocatorField;
pub use mask_matrix::MaskMatrix;
pub use matrix::Matrix;
pub use probability::masking_probability;
pub use scheme::{AllOneForm, BinaryForm, Cell, Encoded, Scheme, Trade};
