//! The shortened BCH code, on symbols: remainders, and the errors that leave them.
//!
//! A word of n symbols is the polynomial whose coefficient of X^(n − 1 − i) is the symbol at
//! *position* i. Its *remainder* modulo the generator g is zero exactly if it is a codeword. A
//! remainder is kept plane by plane: for each bit of a symbol, [`Shape::limbs`] limbs, least
//! significant first, with the constant term [`Geometry::padding`] bits up.
//!
//! The decoders give position i the locator α^(−i), a constant multiple of the usual α^(n − 1 − i).
//! The root of the error locator for position i is then α^i, so its logarithm is the position.

mod decoder;
mod geometry;
pub mod remainder;
mod residue;

pub use decoder::{Decoder, DecoderScratch, MAX_ERRATA, Queue, Route, SymbolError};
pub use geometry::{Geometry, MAX_RADIUS, Zeros};
use remainder::{Dims, Shape};

use crate::cpu::Cpu;
use crate::error::Result;
use crate::field::{Field, Symbols, ones_in};
use crate::memory::{collected, zeroed};

/// A code's fields and generators.
pub struct Code {
    /// The backend that builds the tables of this code.
    pub builder: Cpu,
    pub geometry: Geometry,
    pub shape: Shape,
    pub field: Field,
    pub symbols: Symbols,
    /// g as symbols, constant term first.
    pub generator: Box<[u8]>,
    /// G, likewise.
    binary_generator: Box<[u8]>,
}

impl Code {
    pub fn new(builder: Cpu, geometry: Geometry) -> Result<Self> {
        Self::over(builder, geometry, Field::new(geometry.degree)?)
    }

    /// The code whose zeros are powers of this field's α.
    pub fn over(builder: Cpu, geometry: Geometry, field: Field) -> Result<Self> {
        let symbols = Symbols::new(&field, geometry.symbol_bits)?;
        let generator_over = |bits| {
            let mut zeros = Zeros::new(geometry.degree, bits)?.grow(geometry.radius).widened(1)?;
            zeros.extend(geometry.parity.then_some(0));
            collected(field.polynomial_with_zeros(&zeros)?.iter().map(|&c| symbols.symbol(c)))
        };
        let (generator, binary_generator) =
            (generator_over(geometry.symbol_bits)?, generator_over(1)?);
        Ok(Self {
            builder,
            geometry,
            shape: Shape::new(&geometry),
            field,
            symbols,
            generator,
            binary_generator,
        })
    }

    /// The codewords whose symbols are all 0 or 1, as a binary code.
    pub fn binary_subcode(&self) -> Result<Self> {
        Self::new(
            self.builder,
            Geometry { symbol_bits: 1, checks: self.geometry.binary_checks, ..self.geometry },
        )
    }

    /// The limbs in a remainder.
    #[inline(always)]
    pub fn remainder_limbs(&self) -> usize {
        self.geometry.symbol_bits * self.shape.limbs()
    }

    /// For each limb of a remainder, how many of its low bits are in use.
    fn remainder_widths(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        let (bits, limbs) = (self.geometry.checks + self.geometry.padding, self.shape.limbs());
        (0..self.remainder_limbs()).map(move |i| bits.saturating_sub(64 * (i % limbs)).min(64))
    }

    /// Syndrome `j` of the remainder that has only bit `bit` of limb `limb`.
    fn syndrome_of_bit(&self, j: usize, limb: usize, bit: usize) -> u16 {
        let (plane, limb) = (limb / self.shape.limbs(), limb % self.shape.limbs());
        let position =
            (self.geometry.length + self.geometry.padding) as i64 - 1 - (64 * limb + bit) as i64;
        self.field.mul(self.symbols.element(1 << plane), self.field.power(-position * j as i64))
    }

    /// Syndrome `j` of a remainder, a bit at a time.
    fn syndrome(&self, j: usize, remainder: &[u64]) -> u16 {
        ones_in(remainder).fold(0, |sum, at| sum ^ self.syndrome_of_bit(j, at / 64, at % 64))
    }

    /// Whether so many errors can have left this remainder. The syndromes do not see a parity bit.
    #[inline(always)]
    fn parity_allows(&self, remainder: &[u64], errors: usize) -> bool {
        !self.geometry.parity
            || (remainder.iter().fold(0, |sum, limb| sum ^ limb).count_ones() as usize + errors)
                .is_multiple_of(2)
    }

    /// The residue of 1 modulo g: r symbols, constant term first.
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
