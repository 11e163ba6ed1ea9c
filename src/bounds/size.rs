//! The value of a finite bound.

use std::fmt;

use num_bigint::BigUint;

use super::integer::log2;

/// An exact number of messages M ≥ 2 for a block of `n` cells with `q` levels.
///
/// It displays as M in decimal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Size {
    messages: BigUint,
    q: u32,
    n: u32,
}

impl Size {
    /// Gives `None` for fewer than two messages, which store nothing.
    pub(super) fn new(messages: BigUint, q: u32, n: u32) -> Option<Self> {
        (messages.bits() > 1).then_some(Self { messages, q, n })
    }

    /// The whole payload bits that fit, exactly ⌊log₂ M⌋.
    pub fn bits(&self) -> u64 {
        self.messages.bits() - 1
    }

    /// log_q M, the payload measured in cells.
    pub fn symbols(&self) -> f64 {
        log2(&self.messages) / f64::from(self.q).log2()
    }

    /// log_q(M) / n, the share of the block that holds payload.
    pub fn rate(&self) -> f64 {
        // M ≤ q^n, but rounding in the logarithms can overshoot.
        (self.symbols() / f64::from(self.n)).min(1.0)
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.messages.fmt(f)
    }
}
