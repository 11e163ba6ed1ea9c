//! The values of one word's errors, without an evaluator polynomial (Horiguchi and Koetter).
//!
//! With P the locator before its last growth, in round r with the discrepancy γ, the value at a root x
//! of Λ is
//!
//! ```text
//! Λ₀·γ·x^r / (P(x)·Λ′(x)).
//! ```
//!
//! Λ′ and the even and odd parts of P are polynomials in x². Horner's rule takes all three at once, as
//! the elements of one split block, and so needs no large table.

use super::SymbolError;
use super::berlekamp::Recurrence;
use crate::bch::Code;
use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::field::split::{Factors, element, split};
use crate::memory::zeroed;

pub struct Values {
    /// For each i: P₂ᵢ, Λ₂ᵢ₊₁ and P₂ᵢ₊₁.
    terms: Box<[Block]>,
    /// For each root: P(x) and Λ′(x).
    at_roots: Box<[[u16; 2]]>,
}

impl Values {
    pub fn new(radius: usize) -> Result<Self> {
        Ok(Self { terms: zeroed(radius.div_ceil(2))?, at_roots: zeroed(radius)? })
    }

    /// Sets each error's value. Returns whether all of them are non-zero members of GF(q).
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        (code, factors): (&Code, &Factors),
        (locator, previous): (&[u16], &[Block]),
        found: &Recurrence,
        errors: &mut [SymbolError],
    ) -> bool {
        let (field, terms) = (&code.field, &mut self.terms[..found.length.div_ceil(2)]);
        let scale = field.wrap(field.log(locator[0]) + field.log(found.discrepancy));
        let previous = |i| if i <= found.previous_length { element(previous, i) } else { 0 };
        for (i, block) in terms.iter_mut().enumerate() {
            *block = split([previous(2 * i), locator[2 * i + 1], previous(2 * i + 1)]);
        }
        let Some((highest, lower)) = terms.split_last() else { return false };
        for (error, at_root) in errors.iter().zip(&mut self.at_roots) {
            let x = field.exp(error.position.into());
            let (square, mut sum) = (factors.of(simd, field.square(x)), simd.get(highest));
            for block in lower.iter().rev() {
                sum = simd.xor(square.times(simd, sum), simd.get(block));
            }
            let odd = factors.of(simd, x).times(simd, simd.align::<2>(sum, simd.zero()));
            let sum = [simd.block(simd.xor(sum, odd))];
            *at_root = [element(&sum, 0), element(&sum, 1)];
            at_root.iter().for_each(|&value| field.prefetch_log(value));
        }
        let mut all = true;
        for (error, &[previous, derivative]) in errors.iter_mut().zip(&self.at_roots) {
            // Λ's roots are simple, and it shares none with P.
            debug_assert!(previous != 0 && derivative != 0);
            let power = u32::from(error.position) * found.round as u32 % field.order();
            let divisor = field.wrap(field.log(previous) + field.log(derivative));
            error.value =
                code.symbols.symbol_of_log(field.minus(field.wrap(scale + power), divisor));
            all &= error.value != 0;
        }
        all
    }
}
