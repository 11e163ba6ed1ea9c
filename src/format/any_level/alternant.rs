//! Mask rows with a proven distance d₀, in a shortened code.
//!
//! Take λ(X) over the locator field with no zero coefficient, and with the zeros α^(e + a) for
//! every zero α^e of the code and every a below d₀ − 1. Then the words whose cell at X^i is
//! Tr(β·λᵢ·α^(ia)) are codewords. They are also the parity checks of an alternant code, so any
//! d₀ − 1 of their columns are independent.

use super::cells_of;
use crate::bch::{Code, Geometry, Zeros};
use crate::error::Result;
use crate::field::tabulate;
use crate::format::random::Random;
use crate::memory::{collected, zeroed};

/// λ needs this many free coefficients at least, so that a draw can avoid every zero.
const MIN_FREE_CELLS: usize = 32;

/// The rows that prove `distance`, over an alphabet of `planes` bits.
pub fn row_count(degree: usize, planes: usize, distance: usize) -> usize {
    (distance - 1) * degree / planes
}

/// Whether a word is long enough for a λ with that many zeros to give `rows` independent rows.
pub fn has_room(geometry: &Geometry, zeros: usize, rows: usize) -> bool {
    geometry.length >= zeros + rows.max(MIN_FREE_CELLS)
}

pub struct Alternant<'a> {
    code: &'a Code,
    /// The coefficients of λ's generator, highest first, without the leading 1.
    generator: Box<[u16]>,
    /// The trace of each power of α, as a level.
    traces: Box<[u8]>,
    /// λ by cell, and after a good draw its logarithms.
    lambda: Box<[u16]>,
}

impl<'a> Alternant<'a> {
    /// `code` is the code that the rows must lie in.
    pub fn new(code: &'a Code, distance: usize) -> Result<Self> {
        let (geometry, field) = (&code.geometry, &code.field);
        let zeros = Zeros::new(geometry.degree, geometry.symbol_bits)?
            .grow(geometry.radius)
            .widened(distance - 1)?;
        let generator = field.polynomial_with_zeros(&zeros)?;
        let mut traces = zeroed::<u8>(geometry.order() + 1)?;
        tabulate(&mut traces, |bit| {
            code.symbols.symbol(field.trace(1 << bit, geometry.symbol_bits))
        });
        Ok(Self {
            code,
            generator: collected(generator.iter().rev().skip(1).copied())?,
            traces: collected((0..field.order()).map(|log| traces[usize::from(field.exp(log))]))?,
            lambda: zeroed(geometry.length)?,
        })
    }

    /// Draws λ's free coefficients and encodes them. Returns whether none of the others is zero.
    pub fn draw(&mut self, random: &mut Random) -> Result<bool> {
        let (field, free) = (&self.code.field, self.lambda.len() - self.generator.len());
        self.lambda[..free].fill_with(|| random.nonzero(field.degree()));
        field.complete(&self.generator, &mut self.lambda)?;
        let is_good = !self.lambda.contains(&0);
        self.lambda.iter_mut().for_each(|term| *term = field.log(*term) as u16);
        Ok(is_good)
    }

    /// Adds row number `index` to `word`.
    pub fn row(&self, index: usize, word: &mut [u8]) {
        let (geometry, field) = (&self.code.geometry, &self.code.field);
        let basis = geometry.degree / geometry.symbol_bits;
        let (a, mut exponent) = ((index / basis) as u32 % field.order(), (index % basis) as u32);
        let plane_bytes = cells_of(geometry).plane_bytes();
        for (byte, logs) in self.lambda.chunks(8).enumerate().rev() {
            // The levels of eight cells, the first in the lowest byte.
            let mut levels = 0;
            for &log in logs.iter().rev() {
                let trace = self.traces[field.wrap(u32::from(log) + exponent) as usize];
                (levels, exponent) = (levels << 8 | u64::from(trace), field.wrap(exponent + a));
            }
            for p in 0..geometry.symbol_bits {
                // The product moves bit 0 of byte i to bit 63 − i.
                let bits = (levels >> p & (u64::MAX / 0xff)).wrapping_mul(0x8040_2010_0804_0201);
                word[p * plane_bytes + byte] ^= (bits >> 56) as u8;
            }
        }
    }
}
