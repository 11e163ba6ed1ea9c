//! Dimensions of linear codes: what cyclic codes reach, and two limits on it (Figure 3).

use super::integer::characteristic;

/// The size of {1, …, 2t} closed under multiplication by q modulo n: the zeros of a BCH code.
///
/// Counting stops at `enough`. It returns `None` where no such cyclic code holds the all-one word:
/// n and q share a factor, or 0 would be a zero.
pub(super) fn bch_zeros(q: u32, n: u32, t: u32, enough: u32) -> Option<u32> {
    if 2 * t >= n || n.is_multiple_of(characteristic(q)?) {
        return None;
    }
    let mut is_zero = vec![false; n as usize];
    let mut zeros = 0;
    for mut exponent in 1..=2 * t {
        while !is_zero[exponent as usize] {
            if zeros == enough {
                return Some(zeros);
            }
            is_zero[exponent as usize] = true;
            zeros += 1;
            exponent = exponent * q % n;
        }
    }
    Some(zeros)
}

/// The message symbols of the cyclic all-one code (Construction 4), which masks q − 1 cells.
pub(super) fn bch(q: u32, n: u32, u: u32, t: u32) -> u32 {
    match bch_zeros(q, n, t, n) {
        Some(zeros) if u < q => n - zeros - 1,
        _ => 0,
    }
}

/// The largest k with Σ_(i<k) ⌈d / q^i⌉ ≤ n, at d = 2t + 1.
pub(super) fn griesmer(q: u32, n: u32, t: u32) -> u32 {
    let (mut k, mut left, mut term) = (0, n, 2 * t + 1);
    while term <= left {
        left -= term;
        k += 1;
        term = term.div_ceil(q);
    }
    k
}

/// The largest k for which some d ≥ 2t + 1 has k ≤ m + 1 and n ≤ m·q − e·(q − 1), where m = n − d.
///
/// Here q is prime and e is the largest of 0..=k−2 for which q^(k−1−e) does not divide C(m, e).
pub(super) fn ball_blokhuis(q: u32, n: u32, t: u32) -> u32 {
    if 2 * t >= n {
        return 0;
    }
    // The bound speaks of k ≥ 2 only, and the repetition code has k = 1.
    let mut best = 1;
    for m in (n.div_ceil(q)..n - 2 * t).rev() {
        let most_e = (m * q - n) / (q - 1);
        // No power of q above m divides C(m, e), so e ≥ k − 2 − log_q m. That caps k, and the cap
        // falls with m.
        let most_k = (m + 1).min(most_e + 2 + m.ilog(q));
        if most_k <= best {
            break;
        }
        let allowed = |&k: &u32| (most_e + 1..k - 1).all(|e| carries(q, e, m - e) >= k - 1 - e);
        best = (best + 1..=most_k).rev().find(allowed).unwrap_or(best);
    }
    best
}

/// The carries in adding a and b in base p, which by Kummer's theorem is the exponent of the prime
/// p in C(a + b, a).
fn carries(p: u32, mut a: u32, mut b: u32) -> u32 {
    let (mut carry, mut count) = (0, 0);
    while a > 0 || b > 0 {
        carry = (a % p + b % p + carry) / p;
        count += carry;
        (a, b) = (a / p, b / p);
    }
    count
}
