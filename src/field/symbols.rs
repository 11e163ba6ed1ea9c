//! A code's alphabet GF(q), as small numbers and as a subfield of the locator field.

use super::{Field, ones, tabulate};
use crate::error::Result;
use crate::memory::zeroed_box;

/// The most bits in a symbol. A word of symbols is kept as that many *planes* of bits.
pub const MAX_PLANES: usize = 5;
const MAX_SYMBOLS: usize = 1 << MAX_PLANES;

/// GF(q), q = 2^μ. Bit `p` of a symbol is its coefficient of ω^p, where ω = α^((2^M − 1)/(q − 1)).
pub struct Symbols {
    bits: usize,
    elements: [u16; MAX_SYMBOLS],
    symbols: Box<[u8; 1 << 16]>,
    products: Box<[[u8; MAX_SYMBOLS]; MAX_SYMBOLS]>,
    inverses: [u8; MAX_SYMBOLS],
    /// The logarithm of ω, and 2^32 over that, rounded up.
    step: u32,
    reciprocal: u64,
    /// The symbol of each power of ω below q − 1, then zeros.
    powers: [u8; 2 * MAX_SYMBOLS],
}

impl Symbols {
    pub fn new(field: &Field, bits: usize) -> Result<Self> {
        let q = 1 << bits;
        let step = field.order() / (q as u32 - 1);
        let mut elements = [0; MAX_SYMBOLS];
        tabulate(&mut elements[..q], |p| field.exp(step * p as u32));
        let mut symbols: Box<[u8; 1 << 16]> = zeroed_box()?;
        for (symbol, &element) in elements[..q].iter().enumerate() {
            symbols[usize::from(element)] = symbol as u8;
        }
        let symbol = |element: u16| symbols[usize::from(element)];
        let mut products: Box<[_; MAX_SYMBOLS]> = zeroed_box()?;
        *products = elements.map(|a| elements.map(|b| symbol(field.mul(a, b))));
        let inverses = elements.map(|a| if a == 0 { 0 } else { symbol(field.div(1, a)) });
        let powers =
            std::array::from_fn(|i| if i < q - 1 { symbol(field.exp(step * i as u32)) } else { 0 });
        let reciprocal = (1u64 << 32).div_ceil(step.into());
        Ok(Self { bits, elements, symbols, products, inverses, step, reciprocal, powers })
    }

    /// The member of the locator field that a symbol stands for.
    pub fn element(&self, symbol: u8) -> u16 {
        self.elements[usize::from(symbol)]
    }

    /// The symbol of a member of the locator field, or 0 if it lies outside GF(q).
    #[inline(always)]
    pub fn symbol(&self, element: u16) -> u8 {
        self.symbols[usize::from(element)]
    }

    /// [`Symbols::symbol`] from a logarithm, without a large table. From the order of α up to twice
    /// that, the result is 0.
    #[inline(always)]
    pub fn symbol_of_log(&self, log: u32) -> u8 {
        let power = ((u64::from(log) * self.reciprocal) >> 32) as u32;
        if power * self.step == log { self.powers[power as usize % (2 * MAX_SYMBOLS)] } else { 0 }
    }

    #[inline(always)]
    pub fn mul(&self, a: u8, b: u8) -> u8 {
        self.products[usize::from(a) % MAX_SYMBOLS][usize::from(b) % MAX_SYMBOLS]
    }

    pub fn inverse(&self, a: u8) -> u8 {
        self.inverses[usize::from(a)]
    }

    /// Adds `factor` times `from` to `to`. Both are planes of equal length, one after the other.
    #[inline(always)]
    pub fn add_scaled<T>(&self, to: &mut [T], factor: u8, from: &[T])
    where
        T: Copy + std::ops::BitXorAssign,
    {
        let len = from.len() / self.bits;
        for p in 0..self.bits {
            for plane in ones(self.mul(factor, 1 << p).into()) {
                let to = &mut to[plane * len..][..len];
                for (to, &from) in to.iter_mut().zip(&from[p * len..]) {
                    *to ^= from;
                }
            }
        }
    }
}
