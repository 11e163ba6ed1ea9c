//! The Gilbert-Varshamov bounds, which say that a code of some size exists.

use num_bigint::BigUint;

use super::integer::{digits, power, symbols_for, volume};

/// The largest k with `ball` < q^(n − k + 1). For the ball of radius r this is K(r), the dimension
/// at which Lemma 5 gives a linear code of distance r + 1.
fn dimension(ball: &BigUint, q: u32, n: u32) -> u32 {
    n + 1 - digits(ball, q)
}

/// Lemma 5.
pub(super) fn classic(q: u32, n: u32, t: u32) -> BigUint {
    power(q, dimension(&volume(q, n, 2 * t), q, n))
}

/// Theorem 9. The best multiple of the all-one word leaves ⌊u/q⌋ cells unmasked, which count as
/// errors, and choosing it costs one symbol.
pub(super) fn all_one(q: u32, n: u32, u: u32, t: u32) -> BigUint {
    let k = dimension(&volume(q, n, 2 * (t + u / q)), q, n);
    power(q, k.saturating_sub(1))
}

/// Theorem 12: the non-linear Gilbert bound on the levels 1..q.
pub(super) fn reduced_alphabet(q: u32, n: u32, t: u32) -> BigUint {
    (power(q - 1, n) - 1u32) / volume(q - 1, n, 2 * t) + 1u32
}

/// The alphabet of the mask rows.
#[derive(Clone, Copy)]
pub(super) enum Rows {
    /// Theorem 10.
    ParityCheck,
    /// Theorem 11.
    Binary,
}

/// A code of dimension k that is to contain l mask rows.
///
/// With one more cell, `k` and `room` rise by at most 1 and `l` does not fall.
pub(super) struct Nested {
    rows: Rows,
    q: u32,
    k: u32,
    l: u32,
    /// The largest l for which the rows alone can have distance 2t + 1.
    room: u32,
}

impl Nested {
    pub(super) fn new(rows: Rows, q: u32, n: u32, u: u32, t: u32) -> Self {
        let ball = volume(q, n, 2 * t);
        let k = dimension(&ball, q, n);
        let (l, checks) = match rows {
            Rows::ParityCheck => {
                let radius = (u + 2).checked_sub(q);
                let l = radius.map_or(1, |r| digits(&(volume(q, n, r) * 2u32), q));
                (l, digits(&(ball * 2u32), q))
            }
            Rows::Binary => (
                digits(&(volume(2, n, 2 * u / q) * 2u32), 2),
                digits(&(volume(2, n, 2 * t) * 4u32), 2),
            ),
        };
        let room = n.saturating_sub(checks);
        Self { rows, q, k, l, room }
    }

    /// M, or 0 where the theorem's conditions fail.
    pub(super) fn messages(&self) -> BigUint {
        let Self { q, k, l, .. } = *self;
        if l >= k || l > self.room {
            return BigUint::ZERO;
        }
        match self.rows {
            Rows::ParityCheck => power(q, k - l),
            Rows::Binary => power(2, q.ilog2() * (k - 1) + 1 - l),
        }
    }

    /// 0 if M ≥ 2^bits. Otherwise at least this many more cells are needed. Requires bits ≥ 1.
    pub(super) fn missing_cells(&self, bits: u32) -> u32 {
        let Self { q, k, l, .. } = *self;
        let least_k = match self.rows {
            Rows::ParityCheck => l + symbols_for(bits, q),
            Rows::Binary => l.max((bits + l - 1).div_ceil(q.ilog2())) + 1,
        };
        least_k.saturating_sub(k).max(l.saturating_sub(self.room))
    }
}
