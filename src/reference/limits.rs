//! The limits on time and memory. The table in the module's documentation lists them.

use super::error::{Error, Result};

pub(super) const MAX_SYMBOLS: usize = 256;
pub(super) const MAX_LENGTH: usize = 65_535;
pub(super) const SEARCH_STEPS: u64 = 1 << 27;
const ALGEBRA_STEPS: u64 = 1 << 30;
const MATRIX_ENTRIES: u64 = 1 << 24;

/// The product of `factors`, or `u64::MAX` if it is larger.
pub(super) fn product(factors: impl IntoIterator<Item = usize>) -> u64 {
    factors.into_iter().fold(1, |product, factor| product.saturating_mul(factor as u64))
}

pub(super) fn check_limit(what: &'static str, needed: u64, limit: u64) -> Result<()> {
    if needed <= limit {
        return Ok(());
    }
    Err(Error::Limit { what, limit: limit.into() })
}

/// Refuses an algebraic stage whose number of steps, the product of `factors`, is too large.
pub(super) fn check_steps<const N: usize>(what: &'static str, factors: [usize; N]) -> Result<()> {
    check_limit(what, product(factors), ALGEBRA_STEPS)
}

pub(super) fn check_matrix_size(rows: usize, columns: usize) -> Result<()> {
    check_limit("entries in a matrix", product([rows, columns]), MATRIX_ENTRIES)
}

/// Counts the steps of a search whose length is not known beforehand.
pub(super) struct Budget {
    spent: u64,
    limit: u64,
}

impl Budget {
    pub(super) fn new(limit: u64) -> Self {
        Self { spent: 0, limit }
    }

    /// Pays for as many steps as the product of `factors`, before they are taken.
    pub(super) fn spend<const N: usize>(&mut self, factors: [usize; N]) -> Result<()> {
        self.spent = self.spent.saturating_add(product(factors));
        check_limit("steps in a search for the distance", self.spent, self.limit)
    }
}
