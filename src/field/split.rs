//! One element of GF(2^M) times sixteen others, by byte shuffles (Plank, Greenan and Miller).
//!
//! Multiplying by s is linear, so s·v is the sum of s·(n << 4k) over the four nibbles n of v: eight
//! lookups in tables of 16 bytes, for the two bytes of each. The tables are linear in s too, so they
//! are themselves the sum of one stored entry for each nibble of s.

use super::Field;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::memory::{collected, zeroed, zeroed_box};

/// The elements in a *split* block: their 16 low bytes, then their 16 high bytes.
pub const SPLIT: usize = 16;

/// Element `index` of some split blocks.
#[inline(always)]
pub fn element(blocks: &[Block], index: usize) -> u16 {
    let bytes: &[u8; 32] = bytemuck::cast_ref(&blocks[index / SPLIT]);
    u16::from_le_bytes([bytes[index % SPLIT], bytes[SPLIT + index % SPLIT]])
}

#[inline(always)]
pub fn set_element(blocks: &mut [Block], index: usize, element: u16) {
    let bytes: &mut [u8; 32] = bytemuck::cast_mut(&mut blocks[index / SPLIT]);
    [bytes[index % SPLIT], bytes[SPLIT + index % SPLIT]] = element.to_le_bytes();
}

/// The elements of a split block, in order.
#[inline(always)]
pub fn unsplit<S: Simd>(simd: S, block: &Block) -> [u16; SPLIT] {
    bytemuck::cast(simd.zip_bytes(simd.get(block), simd.swap_halves(simd.get(block)))[0])
}

/// For each element of a split block, the one that it takes, or [`X`] for zero.
pub struct Permutation([[u8; SPLIT]; 2]);

pub const X: u8 = crate::cpu::NOWHERE;

impl Permutation {
    pub const fn new(from: [u8; SPLIT]) -> Self {
        Self([from; 2])
    }

    #[inline(always)]
    pub fn apply<S: Simd>(&self, simd: S, block: S::V) -> S::V {
        simd.lookup(block, bytemuck::cast(self.0))
    }
}

/// By nibble of s and its value, the four tables of a [`Factor`].
pub struct Factors(Box<[[[Block; 4]; 16]; 4]>);

/// The tables for one s. For the low nibbles of a split block and then the high ones: what each adds
/// to its own half of the product, and what it adds to the other half.
#[derive(Clone, Copy)]
pub struct Factor<S: Simd>([S::V; 4]);

/// The element that has only this nibble.
fn nibble(field: &Field, index: usize, value: usize) -> u16 {
    ((value << (4 * index)) & field.order() as usize) as u16
}

/// The tables of a [`Factor`] that applies any linear map.
pub fn tables_of(field: &Field, map: impl Fn(u16) -> u16) -> [Block; 4] {
    std::array::from_fn(|table| {
        bytemuck::cast::<[u8; 32], _>(std::array::from_fn(|byte| {
            let (crosses, half) = (table / 2, byte / SPLIT);
            map(nibble(field, 2 * half + table % 2, byte % SPLIT)).to_le_bytes()[half ^ crosses]
        }))
    })
}

impl Factors {
    pub fn new(field: &Field) -> Result<Self> {
        let mut factors: Box<[[[Block; 4]; 16]; 4]> = zeroed_box()?;
        for (i, tables) in factors.as_flattened_mut().iter_mut().enumerate() {
            *tables = tables_of(field, |v| field.mul(nibble(field, i / 16, i % 16), v));
        }
        Ok(Self(factors))
    }

    #[inline(always)]
    pub fn of<S: Simd>(&self, simd: S, s: u16) -> Factor<S> {
        let mut tables = [simd.zero(); 4];
        for (nibble, entries) in self.0.iter().enumerate() {
            for (table, entry) in
                tables.iter_mut().zip(&entries[usize::from(s) >> (4 * nibble) & 15])
            {
                *table = simd.xor(*table, simd.get(entry));
            }
        }
        Factor(tables)
    }
}

impl<S: Simd> Factor<S> {
    #[inline(always)]
    pub fn stored(self) -> [Block; 4] {
        bytemuck::cast(self.0)
    }

    #[inline(always)]
    pub fn load(stored: &[Block; 4]) -> Self {
        Self(bytemuck::cast(*stored))
    }

    /// The product in two parts, of which the second still has its halves swapped.
    #[inline(always)]
    fn parts(self, simd: S, v: S::V) -> [S::V; 2] {
        let nibble = simd.splat(u64::MAX / 0xff * 15);
        let (low, high, [a, b, c, d]) =
            (simd.and(v, nibble), simd.and(simd.shr(v, 4), nibble), self.0);
        [
            simd.xor(simd.lookup(a, low), simd.lookup(b, high)),
            simd.xor(simd.lookup(c, low), simd.lookup(d, high)),
        ]
    }

    /// s·v.
    #[inline(always)]
    pub fn times(self, simd: S, v: S::V) -> S::V {
        let [own, crossed] = self.parts(simd, v);
        simd.xor(own, simd.swap_halves(crossed))
    }

    /// s·v + r·w, where `other` is for r.
    #[inline(always)]
    pub fn times_plus(self, simd: S, v: S::V, other: Self, w: S::V) -> S::V {
        let ([a, b], [c, d]) = (self.parts(simd, v), other.parts(simd, w));
        simd.xor(simd.xor(a, c), simd.swap_halves(simd.xor(b, d)))
    }
}

impl Field {
    /// The monic polynomial with the zeros α^e, constant term first.
    pub fn polynomial_with_zeros(&self, exponents: &[u16]) -> Result<Box<[u16]>> {
        let (factors, mut product) =
            (Factors::new(self)?, zeroed::<Block>(exponents.len() / SPLIT + 1)?);
        set_element(&mut product, 0, 1);
        let terms = &mut *product;
        bitwise_kernel!(
            Cpu::fastest(),
            |simd| for (done, &exponent) in exponents.iter().enumerate() {
                let (zero, mut below) = (factors.of(simd, self.exp(exponent.into())), simd.zero());
                for block in &mut terms[..=(done + 1) / SPLIT] {
                    let old = simd.get(block);
                    *block =
                        simd.block(simd.xor(zero.times(simd, old), simd.align::<15>(below, old)));
                    below = old;
                }
            }
        );
        collected((0..exponents.len() + 1).map(|i| element(&product, i)))
    }

    /// Sets the last terms of `word` so that the monic `generator` divides it. Both start with their
    /// highest term, and the generator is given without that.
    pub fn complete(&self, generator: &[u16], word: &mut [u16]) -> Result<()> {
        let (factors, blocks) = (Factors::new(self)?, generator.len() / SPLIT + 1);
        let (mut divisor, mut remainder) = (zeroed::<Block>(blocks)?, zeroed::<Block>(blocks)?);
        generator.iter().enumerate().for_each(|(i, &term)| set_element(&mut divisor, i, term));
        let (message, checks) = word.split_at_mut(word.len() - generator.len());
        let register = &mut *remainder;
        bitwise_kernel!(Cpu::fastest(), |simd| for &term in &*message {
            let (quotient, mut above) =
                (factors.of(simd, term ^ element(register, 0)), simd.zero());
            for (block, divisor) in register.iter_mut().zip(&divisor).rev() {
                let old = simd.get(block);
                *block = simd.block(
                    simd.xor(quotient.times(simd, simd.get(divisor)), simd.align::<1>(old, above)),
                );
                above = old;
            }
        });
        checks.iter_mut().enumerate().for_each(|(i, term)| *term = element(&remainder, i));
        Ok(())
    }
}
