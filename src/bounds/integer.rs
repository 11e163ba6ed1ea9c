//! Exact arithmetic that several bounds share.

use num_bigint::BigUint;

pub(super) fn power(base: u32, exponent: u32) -> BigUint {
    if base.is_power_of_two() {
        BigUint::from(1u32) << (u64::from(base.ilog2()) * u64::from(exponent))
    } else {
        BigUint::from(base).pow(exponent)
    }
}

/// log₂ x for x ≥ 1, from its leading 64 bits.
pub(super) fn log2(x: &BigUint) -> f64 {
    let dropped = x.bits().saturating_sub(64);
    let leading = (x >> dropped).iter_u64_digits().next().unwrap_or(0);
    (leading as f64).log2() + dropped as f64
}

/// The least l with x < q^l: the number of base-q digits of x.
pub(super) fn digits(x: &BigUint, q: u32) -> u32 {
    if x.bits() == 0 {
        return 0;
    }
    // The logarithm is off by far less than 1, so its floor is not past the answer.
    let mut l = (log2(x) / f64::from(q).log2()) as u32;
    let mut limit = power(q, l);
    while limit <= *x {
        limit *= q;
        l += 1;
    }
    l
}

/// The least s with q^s ≥ 2^bits, for bits ≥ 1.
pub(super) fn symbols_for(bits: u32, q: u32) -> u32 {
    digits(&(power(2, bits) - 1u32), q)
}

/// V_q(r), the number of words of length n within Hamming distance r of a given one.
///
/// Summing term by term takes r passes over a number of up to n digits. Binary splitting takes a
/// few balanced products and one division instead.
pub(super) fn volume(q: u32, n: u32, r: u32) -> BigUint {
    if r >= n {
        return power(q, n);
    }
    if r == 0 {
        return BigUint::from(1u32);
    }
    let shells = Shells::new(q, n, 1, r + 1);
    shells.sum / shells.denominator + 1u32
}

/// A run of terms C(n, i)·(q − 1)^i, each divided by the term just before the run.
struct Shells {
    /// The last term, times `denominator`.
    last: BigUint,
    /// The sum of the terms, times `denominator`.
    sum: BigUint,
    denominator: BigUint,
}

impl Shells {
    /// The terms with i in `start..end`. Term i is term i − 1 times (n − i + 1)·(q − 1) / i.
    fn new(q: u32, n: u32, start: u32, end: u32) -> Self {
        if end - start == 1 {
            let last = BigUint::from(u64::from(n - start + 1) * u64::from(q - 1));
            return Self { sum: last.clone(), last, denominator: start.into() };
        }
        let middle = start.midpoint(end);
        let inner = Self::new(q, n, start, middle);
        let outer = Self::new(q, n, middle, end);
        Self {
            sum: inner.sum * &outer.denominator + &inner.last * outer.sum,
            last: inner.last * outer.last,
            denominator: inner.denominator * outer.denominator,
        }
    }
}

/// The prime p with q = p^m, if there is one.
pub(super) fn characteristic(q: u32) -> Option<u32> {
    let p = (2..=q).find(|&p| q.is_multiple_of(p))?;
    (p.pow(q.ilog(p)) == q).then_some(p)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn volume_obeys_pascals_rule() {
        for q in [2, 3, 7, 256] {
            for n in 1..40 {
                for r in 1..=n + 1 {
                    let split = volume(q, n - 1, r) + volume(q, n - 1, r - 1) * (q - 1);
                    assert_eq!(volume(q, n, r), split, "q = {q}, n = {n}, r = {r}");
                }
            }
        }
    }

    #[test]
    fn digits_are_exact_on_both_sides_of_a_power() {
        for q in [2, 3, 7, 8, 243, 251] {
            for l in [0, 1, 2, 40, 41, 5000] {
                assert_eq!(digits(&(power(q, l) - 1u32), q), l);
                assert_eq!(digits(&power(q, l), q), l + 1);
            }
        }
    }
}
