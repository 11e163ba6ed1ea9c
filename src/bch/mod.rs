//! The shortened BCH code: check cells, the clean-read test and the decoders.
//!
//! A word is the polynomial whose coefficient of X^(n − 1 − i) is cell `i`. Its *remainder* modulo
//! the generator g is kept as the check cells lie in the planes layout: for each plane, the number
//! that its last bytes spell, padding included, in [`Shape::words`] words, least significant first.
//!
//! The decoders give cell `i` the locator α^(−i), a constant multiple of the usual α^(n − 1 − i).
//! The root of the error locator for cell `i` is then α^i, so its logarithm is the cell.

mod closed_form;
mod decoder;
mod divider;
mod dot;
mod fold;
mod geometry;
mod group;
mod inspector;
mod resultants;
mod roots;
mod shape;
mod short;
mod single;

pub use decoder::{Decoder, Hit, Scratch};
pub use divider::{Divider, Divides, Division};
pub use dot::{Pass, Span, Streams};
pub use geometry::{Geometry, MAX_RADIUS, Zeros};
pub use inspector::Inspector;
pub(crate) use shape::with_shape;
pub use shape::{Dims, Fixed, Reach, Shape};

use crate::error::Result;
use crate::field::{Field, Symbols};
use crate::memory::{collected, zeroed};

/// A code's fields and generators.
pub struct Code {
    pub geometry: Geometry,
    pub shape: Shape,
    pub field: Field,
    pub symbols: Symbols,
    /// g as levels, constant term first.
    generator: Box<[u8]>,
    /// G, likewise.
    binary_generator: Box<[u8]>,
}

impl Code {
    pub fn new(geometry: Geometry) -> Result<Self> {
        let field = Field::new(geometry.degree)?;
        let symbols = Symbols::new(&field, geometry.planes)?;
        let generator_over = |planes| {
            let zeros = Zeros::new(geometry.degree, planes)?.grow(geometry.radius).widened(1)?;
            collected(field.polynomial_with_zeros(&zeros)?.iter().map(|&c| symbols.level(c)))
        };
        let (generator, binary_generator) = (generator_over(geometry.planes)?, generator_over(1)?);
        Ok(Self {
            geometry,
            shape: Shape::new(&geometry),
            field,
            symbols,
            generator,
            binary_generator,
        })
    }

    /// The codewords whose cells are all 0 or 1, as a two-level code.
    pub fn binary_subcode(&self) -> Result<Self> {
        Self::new(Geometry { planes: 1, checks: self.geometry.binary_checks, ..self.geometry })
    }

    /// The words in a remainder.
    #[inline(always)]
    pub fn remainder_words(&self) -> usize {
        self.geometry.planes * self.shape.words()
    }

    /// For each word of a remainder, how many of its low bits are in use.
    fn remainder_widths(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        let (bits, words) = (self.geometry.checks + self.geometry.padding(), self.shape.words());
        (0..self.remainder_words()).map(move |i| bits.saturating_sub(64 * (i % words)).min(64))
    }

    /// Syndrome `j` of the remainder that has only bit `bit` of word `word`.
    fn syndrome_of_bit(&self, j: usize, word: usize, bit: usize) -> u16 {
        let (plane, word) = (word / self.shape.words(), word % self.shape.words());
        let cell = (8 * self.geometry.plane_bytes()) as i64 - 1 - (64 * word + bit) as i64;
        self.field.mul(self.symbols.element(1 << plane), self.field.power(-cell * j as i64))
    }

    /// The residue of 1 modulo g: r levels, constant term first.
    pub fn unit_residue(&self) -> Result<Box<[u8]>> {
        let mut residue = zeroed(self.geometry.checks)?;
        if let Some(constant) = residue.first_mut() {
            *constant = 1;
        }
        Ok(residue)
    }

    /// Multiplies a residue by X.
    pub fn raise(&self, residue: &mut [u8]) {
        let Some(&lead) = residue.last() else { return };
        let mut lower = 0;
        for (term, &g) in residue.iter_mut().zip(&self.generator) {
            lower = std::mem::replace(term, lower ^ self.symbols.mul(lead, g));
        }
    }

    /// Divides a residue by X, and returns the multiple of g that cleared its constant term.
    fn lower(&self, residue: &mut [u8]) -> u8 {
        let Some(&constant) = residue.first() else { return 0 };
        let multiple = self.symbols.mul(constant, self.symbols.inverse(self.generator[0]));
        let mut higher = 0;
        for (term, &g) in residue.iter_mut().zip(&self.generator[1..]).rev() {
            higher = std::mem::replace(term, higher ^ self.symbols.mul(multiple, g));
        }
        multiple
    }
}
