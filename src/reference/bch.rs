//! Decoding up to the BCH bound: Sugiyama's Euclidean algorithm and Forney's formula.

use std::collections::BTreeSet;

use super::error::Result;
use super::galois::Galois;
use super::limits::check_steps;
use super::locator::LocatorField;
use super::polynomial::{divide, evaluate, mul, sub, trimmed};
use super::ring::Ring;

/// The zeros of a cyclic code, and the run of consecutive ones that the decoder works with.
#[derive(Clone, Debug)]
pub(super) struct Zeros {
    pub(super) locators: LocatorField,
    pub(super) exponents: BTreeSet<usize>,
    /// The run is α^first, α^(first + 1), …
    first: usize,
    run: usize,
}

impl Zeros {
    pub(super) fn new(locators: &LocatorField, exponents: BTreeSet<usize>) -> Result<Self> {
        let (first, run) = locators.longest_run(&exponents);
        let field = locators.field();
        // For each error: the root search, two syndromes, the key equation and two inversions.
        let inversion = 2 * field.degree() * (field.characteristic().ilog2() as usize + 1);
        let products = locators.length() + 2 * exponents.len() + 4 * run + 2 * inversion;
        check_steps("steps to decode a word", [run / 2, products, field.cost()])?;
        Ok(Self { locators: locators.clone(), exponents, first, run })
    }

    pub(super) fn bch_bound(&self) -> usize {
        self.run + 1
    }

    /// The errors, as (cell, value), of a word that leaves `remainder` modulo the generator.
    ///
    /// They are right if the word has at most `radius` errors. Otherwise there may be a result all
    /// the same, of at most `radius` cells, so the caller must test the corrected word.
    pub(super) fn errors(
        &self,
        remainder: &[u8],
        length: usize,
        radius: usize,
    ) -> Option<Vec<(usize, u8)>> {
        let locators = &self.locators;
        let field = locators.field();
        let remainder: Vec<u128> = remainder.iter().map(|&s| locators.element(s)).collect();
        let syndromes = (0..2 * radius)
            .map(|i| evaluate(field, &remainder, locators.alpha_to(self.first + i)))
            .collect();
        let (lambda, omega) = solve_key_equation(field, syndromes);
        let slope = derivative(field, &lambda);

        let mut errors = Vec::new();
        let alpha_inverse = locators.alpha_to(locators.length() - 1);
        let mut point = 1;
        for cell in 0..length {
            if evaluate(field, &lambda, point) == 0 {
                // With z = α^(−cell), the error is −z^(first − 1) · Ω(z) / Λ'(z).
                let numerator =
                    field.mul(field.pow(point, self.first as u128), evaluate(field, &omega, point));
                let denominator = field.mul(point, evaluate(field, &slope, point));
                let value = field.neg(field.mul(numerator, field.inverse(denominator)?));
                errors.push((cell, locators.symbol(value)?));
            }
            point = field.mul(point, alpha_inverse);
        }
        (errors.len() + 1 == lambda.len()).then_some(errors)
    }
}

/// Given 2t syndromes S, finds Λ and Ω with Λ·S ≡ Ω modulo x^(2t) and deg Ω < t, deg Λ ≤ t.
fn solve_key_equation(field: &Galois, syndromes: Vec<u128>) -> (Vec<u128>, Vec<u128>) {
    let t = syndromes.len() / 2;
    let mut earlier_omega = vec![0; 2 * t];
    earlier_omega.push(1);
    let mut omega = trimmed(syndromes);
    let (mut earlier_lambda, mut lambda) = (Vec::new(), vec![1]);
    while omega.len() > t {
        let (quotient, remainder) = divide(field, &earlier_omega, &omega);
        let next_lambda = sub(field, &earlier_lambda, &mul(field, &quotient, &lambda));
        (earlier_omega, omega) = (omega, remainder);
        (earlier_lambda, lambda) = (lambda, next_lambda);
    }
    (lambda, omega)
}

fn derivative(field: &Galois, a: &[u128]) -> Vec<u128> {
    (1..a.len()).map(|i| field.mul((i % field.characteristic()) as u128, a[i])).collect()
}
