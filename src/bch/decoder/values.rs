//! The values of one word's errors, without an evaluator polynomial (Horiguchi and Koetter).
//!
//! With P the locator before its last growth, in round r with the discrepancy γ, the value at a root x
//! of Λ is
//!
//! ```text
//! Λ₀·γ·x^r / (P(x)·Λ′(x)).
//! ```
//!
//! Λ′ and the even and odd parts of P are polynomials in x². In a small field their terms are
//! looked up. In a large one, whose tables miss the cache, Horner's rule takes all three at once, as the
//! elements of one split block.

use super::SymbolError;
use super::berlekamp::Recurrence;
use crate::bch::Code;
use crate::cpu::{Block, Simd, kernel};
use crate::error::Result;
use crate::field::Field;
use crate::field::split::{Factors, element, split};
use crate::memory::zeroed;

/// The largest degree of a small field.
const SMALL_DEGREE: usize = 13;

pub struct Values {
    /// For each i: P₂ᵢ, Λ₂ᵢ₊₁ and P₂ᵢ₊₁, as a split block or as logarithms.
    blocks: Box<[Block]>,
    logs: Box<[[u32; 3]]>,
    /// For each root: P(x) and Λ′(x).
    at_roots: Box<[[u16; 2]]>,
}

impl Values {
    pub fn new(radius: usize) -> Result<Self> {
        let terms = radius.div_ceil(2);
        Ok(Self { blocks: zeroed(terms)?, logs: zeroed(terms)?, at_roots: zeroed(radius)? })
    }

    /// Sets each error's value. Returns whether all of them are non-zero members of GF(q).
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        (code, factors): (&Code, &Factors),
        (locator, previous): (&[u16], &[u16]),
        found: &Recurrence,
        errors: &mut [SymbolError],
    ) -> bool {
        let (field, roots) = (&code.field, &*errors);
        let scale = field.wrap(field.log(locator[0]) + field.log(found.discrepancy));
        let previous = |i: usize| previous.get(i).copied().unwrap_or(0);
        let terms = (0..found.length.div_ceil(2))
            .map(|i| [previous(2 * i), locator[2 * i + 1], previous(2 * i + 1)]);
        if const { S::TUNING.has_multiplier } && field.degree() > SMALL_DEGREE {
            let values = &mut *self;
            kernel!(simd, values.evaluate_by_shuffles(simd, (field, factors), terms, roots));
        } else {
            self.evaluate_by_logs(field, terms, roots);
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

    #[inline(always)]
    fn evaluate_by_logs(
        &mut self,
        field: &Field,
        terms: impl ExactSizeIterator<Item = [u16; 3]>,
        roots: &[SymbolError],
    ) {
        let logs = &mut self.logs[..terms.len()];
        logs.iter_mut()
            .zip(terms)
            .for_each(|(logs, terms)| *logs = terms.map(|term| field.log(term)));
        for (root, at_root) in roots.iter().zip(&mut self.at_roots) {
            let x = u32::from(root.position);
            let (mut sums, mut power, square) = ([0; 3], 0, field.wrap(2 * x));
            for logs in &*logs {
                sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum ^= field.exp(log + power));
                power = field.wrap(power + square);
            }
            let [even, derivative, odd] = sums;
            *at_root = [even ^ field.exp(field.log(odd) + x), derivative];
        }
    }

    #[inline(always)]
    fn evaluate_by_shuffles<S: Simd>(
        &mut self,
        simd: S,
        (field, factors): (&Field, &Factors),
        terms: impl ExactSizeIterator<Item = [u16; 3]>,
        roots: &[SymbolError],
    ) {
        let blocks = &mut self.blocks[..terms.len()];
        for (block, terms) in blocks.iter_mut().zip(terms) {
            *block = split(terms);
        }
        let Some((highest, lower)) = blocks.split_last() else { return };
        for (root, at_root) in roots.iter().zip(&mut self.at_roots) {
            let x = field.exp(root.position.into());
            let (square, mut sum) =
                (factors.of(simd, field.exp(2 * u32::from(root.position))), simd.get(highest));
            for block in lower.iter().rev() {
                sum = simd.xor(square.times(simd, sum), simd.get(block));
            }
            let odd = factors.of(simd, x).times(simd, simd.align::<2>(sum, simd.zero()));
            let sum = [simd.block(simd.xor(sum, odd))];
            *at_root = [element(&sum, 0), element(&sum, 1)];
        }
    }
}
