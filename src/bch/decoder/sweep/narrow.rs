//! The sweep for a locator whose terms lie in the first two [groups](super::numerators), as most do.
//!
//! Those make a set whose P_b is one limb, so limb k of P_b·h needs no pairing:
//!
//! ```text
//! the low limb of P_b·hₖ, plus the high limb of P_b·hₖ₋₁.
//! ```

use bytemuck::Zeroable;

use super::numerators::{Cofactor, Groups, cofactor, combine, group_size};
use super::{add_roots, bits_of_pass, denominator, join_bits, series, spread};
use crate::bch::decoder::{SymbolError, low_degree};
use crate::cpu::{Block, Register, Simd, Wide};
use crate::error::Result;
use crate::field::Field;
use crate::memory::zeroed;

/// The blocks in a tile. So few roots are sought that a short tile pays.
const TILE: usize = 4;

pub struct Narrow {
    degree: usize,
    length: usize,
    /// The highest degree of a locator that it takes.
    pub most: usize,
    cofactors: [Cofactor; 2],
    /// By tile: from the limb before each half tile on, that limb of h.
    limbs: Box<[[Block; 2 * TILE + 1]]>,
}

impl Narrow {
    pub fn new(field: &Field, length: usize) -> Result<Self> {
        let (members, tiles) = (2 * group_size(field.degree()), length.div_ceil(256 * TILE));
        let cofactors = [cofactor(field, 0..members, 0)?, cofactor(field, 0..members, 1)?];
        let h = series(denominator(field, 0..members)?, 2 + 4 * TILE * tiles)?;
        let mut limbs = zeroed::<[Block; 2 * TILE + 1]>(tiles)?;
        for (tile, limbs) in limbs.iter_mut().enumerate() {
            let h = &h[4 * TILE * tile + 1..];
            *limbs = std::array::from_fn(|k| Block([h[k], 0, h[k + 2 * TILE], 0]));
        }
        Ok(Self { degree: field.degree(), length, most: 2 * members, cofactors, limbs })
    }

    /// As [`super::Sweep::run`].
    #[inline(always)]
    pub fn sweep<S: Simd>(
        &self,
        simd: S,
        groups: &Groups,
        locator: &[u16],
        errors: &mut [SymbolError],
    ) -> (usize, usize) {
        let parts = &mut [[Block::default(); 2]; 2];
        groups.add_shares(simd, locator, parts);
        let numerators: [[u64; 2]; 16] =
            bytemuck::cast(combine::<S, false>(simd, parts, &self.cofactors));
        let constants: [u64; 16] =
            std::array::from_fn(|b| (u64::from(locator[0]) >> b & 1).wrapping_neg());

        let (wide, mut found) = (simd.wide(), 0);
        for (tile, limbs) in self.limbs.iter().enumerate() {
            let mut nonzero = [Zeroable::zeroed(); TILE];
            for pass in 0..self.degree.min(16).div_ceil(S::Wide::BLOCKS) {
                let [first, last] = bits_of_pass::<S>(pass);
                let factor = spread(simd, [numerators[first][0], numerators[last][0]]);
                let constant = spread(simd, [constants[first], constants[last]]);
                let mut before = wide.clmul_even(factor, wide.repeat(limbs[0]));
                for (nonzero, &[even, odd]) in nonzero.iter_mut().zip(limbs[1..].as_chunks().0) {
                    let even = wide.xor(wide.clmul_even(factor, wide.repeat(even)), constant);
                    let odd = wide.clmul_even(factor, wide.repeat(odd));
                    *nonzero = wide.or(*nonzero, wide.xor(even, wide.middle_limbs(before, odd)));
                    before = odd;
                }
            }
            let nonzero = join_bits(wide, nonzero);
            found = add_roots(simd, nonzero, 256 * TILE * tile..self.length, errors, found);
            if found + low_degree::MAX_DEGREE >= errors.len() {
                return (found, 256 * TILE * (tile + 1));
            }
        }
        (found, self.length)
    }
}
