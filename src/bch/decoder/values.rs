//! The values of one word's errors, without an evaluator polynomial (Horiguchi and Koetter).
//!
//! With P the locator before its last growth, in round r with the discrepancy γ, the value at a root x
//! of Λ is
//!
//! ```text
//! Λ₀·γ·x^r / (P(x)·Λ′(x)).
//! ```
//!
//! Λ′ and the even and odd parts of P are polynomials in x².

use super::SymbolError;
use super::locators::Locator;
use crate::bch::Code;
use crate::error::Result;
use crate::memory::zeroed;

pub struct Values {
    /// For each i, the logarithms of P₂ᵢ, Λ₂ᵢ₊₁ and P₂ᵢ₊₁.
    logs: Box<[[u32; 3]]>,
}

impl Values {
    pub fn new(radius: usize) -> Result<Self> {
        Ok(Self { logs: zeroed(radius.div_ceil(2))? })
    }

    /// Sets the value of each of a locator's errors. Returns whether all are non-zero members of GF(q).
    pub fn set(&mut self, code: &Code, word: &Locator, errors: &mut [SymbolError]) -> bool {
        let (field, Some(found)) = (&code.field, word.found) else { return false };
        let (locator, previous) = (word.terms(), |i| word.previous().get(i).copied().unwrap_or(0));
        let scale = field.wrap(field.log(locator[0]) + field.log(found.discrepancy));
        let logs = &mut self.logs[..found.length.div_ceil(2)];
        for (i, logs) in logs.iter_mut().enumerate() {
            *logs =
                [previous(2 * i), locator[2 * i + 1], previous(2 * i + 1)].map(|a| field.log(a));
        }
        let mut all = true;
        for error in &mut errors[..found.length] {
            let x = u32::from(error.position);
            let (mut sums, mut power, square) = ([0; 3], 0, field.wrap(2 * x));
            for logs in &*logs {
                sums.iter_mut().zip(logs).for_each(|(sum, log)| *sum ^= field.exp(log + power));
                power = field.wrap(power + square);
            }
            let [even, derivative, odd] = sums;
            let previous = even ^ field.exp(field.log(odd) + x);
            // Λ's roots are simple, and it shares none with P.
            debug_assert!(previous != 0 && derivative != 0);
            let dividend = field.wrap(scale + x * found.round as u32 % field.order());
            let divisor = field.wrap(field.log(previous) + field.log(derivative));
            error.value = code.symbols.symbol_of_log(field.minus(dividend, divisor));
            all &= error.value != 0;
        }
        all
    }
}
