//! Decoding a small code up to its true distance, by trying error patterns.

use std::ops::ControlFlow;

use super::distance::VECTOR_STEPS;
use super::error::Result;
use super::limits::{SEARCH_STEPS, check_limit, product};
use super::matrix::Matrix;
use super::ring::Ring;
use super::systematic::{Systematic, hamming_distance};

#[derive(Clone, Debug)]
pub(super) enum SearchDecoder {
    /// Guesses the errors on the information set of this generator matrix, and encodes again.
    Information(Systematic),
    /// Guesses the cells in error, and solves for their values with this parity-check matrix.
    /// The cost does not grow with q, but the alphabet must be a field.
    Support(Matrix),
}

impl SearchDecoder {
    /// Takes the search whose worst case at `radius` is shorter.
    pub(super) fn new(generator: Systematic, radius: usize) -> Result<Self> {
        let alphabet = generator.rows.alphabet();
        let (k, n) = (generator.rows.height(), generator.rows.columns());
        let by_information = (0..=radius.min(k))
            .map(|weight| {
                let values = (alphabet.size() as u64 - 1).saturating_pow(weight as u32);
                binomial(k, weight).saturating_mul(values)
            })
            .fold(0, u64::saturating_add)
            .saturating_mul((2 * n + VECTOR_STEPS) as u64);
        let by_support = if alphabet.is_field() {
            binomial(n, radius).saturating_mul(product([n - k, radius + 1, radius + VECTOR_STEPS]))
        } else {
            u64::MAX
        };
        let steps = by_information.min(by_support);
        check_limit("steps to decode a word by search", steps, SEARCH_STEPS)?;
        Ok(if steps == by_information {
            Self::Information(generator)
        } else {
            Self::Support(generator.dual()?.rows)
        })
    }

    /// The codeword within `radius` of `word`. The radius must be below half the distance.
    pub(super) fn decode(&self, word: &[u8], radius: usize) -> Option<Vec<u8>> {
        match self {
            Self::Information(generator) => guess_information(generator, word, radius),
            Self::Support(checks) => guess_support(checks, word, radius),
        }
    }
}

fn guess_information(generator: &Systematic, word: &[u8], radius: usize) -> Option<Vec<u8>> {
    let k = generator.rows.height();
    let start = generator.project(word);
    let mut accept = |codeword: &[u8]| {
        if hamming_distance(codeword, word) <= radius {
            return ControlFlow::Break(codeword.to_vec());
        }
        ControlFlow::Continue(())
    };
    (0..=radius.min(k))
        .find_map(|weight| generator.visit_sums(&start, weight, k, &mut accept).break_value())
}

fn guess_support(checks: &Matrix, word: &[u8], radius: usize) -> Option<Vec<u8>> {
    let field = checks.alphabet();
    let mut syndrome = vec![0; checks.height()];
    for (cell, &symbol) in word.iter().enumerate() {
        field.add_multiple(&mut syndrome, symbol, &checks.column(cell));
    }
    let mut support: Vec<usize> = (0..radius).collect();
    loop {
        let equations = (checks.rows().zip(&syndrome))
            .map(|(row, &sum)| support.iter().map(|&cell| row[cell]).chain([sum]).collect());
        let mut system = Matrix::from_rows(field, radius + 1, equations);
        // So few columns are independent, and the syndrome is in their span if it is no pivot.
        if system.reduce(0..=radius).len() == radius {
            let mut codeword = word.to_vec();
            for (&cell, error) in support.iter().zip(system.column(radius)) {
                codeword[cell] = field.sub(codeword[cell], error);
            }
            return Some(codeword);
        }
        advance(&mut support, word.len())?;
    }
}

/// Steps a sorted subset of 0..n to the next in lexicographic order, if there is one.
fn advance(subset: &mut [usize], n: usize) -> Option<()> {
    let size = subset.len();
    let moved = (0..size).rev().find(|&i| subset[i] + size - i < n)?;
    let start = subset[moved] + 1;
    for (member, next) in subset[moved..].iter_mut().zip(start..) {
        *member = next;
    }
    Some(())
}

/// C(n, r) for r ≤ n, or `u64::MAX` if it is anywhere near that large.
fn binomial(n: usize, r: usize) -> u64 {
    (0..r.min(n - r) as u64)
        .try_fold(1u64, |c, i| Some(c.checked_mul(n as u64 - i)? / (i + 1)))
        .unwrap_or(u64::MAX)
}
