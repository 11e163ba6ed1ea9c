//! Residues modulo a binary polynomial G, such as the generator, a bit at a time. They serve to build tables.

use super::Code;
use crate::error::Result;
use crate::memory::zeroed;

/// Least significant limb first.
pub struct BinaryResidue {
    degree: usize,
    generator: Box<[u64]>,
    residue: Box<[u64]>,
}

impl Code {
    /// X^`exponent`, or without one zero. X^order is 1, which gives meaning to a negative exponent.
    pub fn binary_residue(&self, exponent: Option<i64>) -> Result<BinaryResidue> {
        let mut power = BinaryResidue::one(&self.binary_generator)?;
        power.residue[0] &= u64::from(exponent.is_some());
        let exponent = exponent.unwrap_or(0) % self.geometry.order() as i64;
        (0..exponent).for_each(|_| power.raise());
        (exponent..0).for_each(|_| power.lower());
        Ok(power)
    }
}

impl BinaryResidue {
    /// 1, modulo the G with these terms.
    pub fn one(terms: &[u8]) -> Result<Self> {
        let degree = terms.len() - 1;
        let (mut generator, residue) = (zeroed::<u64>(degree / 64 + 1)?, zeroed(degree / 64 + 1)?);
        for (i, &term) in terms.iter().enumerate() {
            generator[i / 64] |= u64::from(term) << (i % 64);
        }
        let mut one = Self { degree, generator, residue };
        one.add_one();
        Ok(one)
    }

    pub fn limbs(&self) -> &[u64] {
        &self.residue
    }

    pub fn add_one(&mut self) {
        self.residue[0] ^= u64::from(self.degree > 0);
    }

    /// Multiplies by X.
    pub fn raise(&mut self) {
        let limbs = self.residue.iter_mut();
        limbs.fold(0, |carry, limb| std::mem::replace(limb, *limb << 1 | carry) >> 63);
        self.clear(self.degree);
    }

    /// Multiplies by X^`exponent`. Inlined, this would be unrolled at great length.
    #[inline(never)]
    pub fn raise_by(&mut self, exponent: usize) {
        (0..exponent).for_each(|_| self.raise());
    }

    /// Divides by X.
    pub fn lower(&mut self) {
        self.clear(0);
        let limbs = self.residue.iter_mut().rev();
        limbs.fold(0, |carry, limb| std::mem::replace(limb, *limb >> 1 | carry) << 63);
    }

    /// Adds G if that clears this bit, the first or the last of G.
    fn clear(&mut self, bit: usize) {
        let set = (self.residue[bit / 64] >> (bit % 64) & 1).wrapping_neg();
        self.residue.iter_mut().zip(&self.generator).for_each(|(limb, term)| *limb ^= term & set);
    }
}
