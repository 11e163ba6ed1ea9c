//! Check bits for a message whose bytes start with their least significant bit.
//!
//! Read as a little-endian number, such a word is a multiple of the reciprocal of g, with its k
//! message bits m below its check bits c. So c = m/X^k modulo that reciprocal, and no bit has to be
//! moved: a pass only leaves the limbs [little-endian](super::Pass::LITTLE_ENDIAN).

use super::dot::Keys;
use super::{Dims, Modulus, Span};
use crate::bch::{Code, Geometry};
use crate::cpu::BLOCK_BYTES;
use crate::error::Result;
use crate::field::Field;
use crate::memory::{reserved, zeroed};

impl Modulus {
    /// Takes a message of `len` bytes to its check bits in the binary `code`, the first of them
    /// lowest, with no padding.
    pub fn reflected(code: &Code, len: usize) -> Result<Self> {
        let field = Field::with_generator(code.geometry.degree, code.field.power(-1))?;
        let code = &Code::over(code.builder, Geometry { padding: 0, ..code.geometry }, field)?;
        let wide = code.shape.wide();
        // The later steps divide by X^(64 folded + 64).
        let first = (64 * code.shape.folded() + 64) as i64 - 8 * len as i64;
        let mut power = code.binary_residue(Some(first))?;
        let mut constants = zeroed::<u64>((len + BLOCK_BYTES) * wide)?;
        for constant in constants.chunks_exact_mut(wide) {
            constant.iter_mut().zip(power.limbs()).for_each(|(to, from)| *to = *from);
            power.raise_by(8);
        }
        let mut spans = reserved(1)?;
        spans.push(Keys::with_constants(code, Span { word: 0, message: 0, len }, &constants)?);
        Ok(Self { spans, ..Self::new(code, std::iter::empty())? })
    }
}
