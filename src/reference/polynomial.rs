//! Polynomials as slices of coefficients, the constant one first.

use super::ring::Ring;

/// Drops leading zeros, so that the length is the degree plus one and zero is empty.
pub(super) fn trimmed<E: Eq + From<u8>>(mut a: Vec<E>) -> Vec<E> {
    while a.last() == Some(&0.into()) {
        a.pop();
    }
    a
}

pub(super) fn sub<R: Ring>(ring: &R, a: &[R::Element], b: &[R::Element]) -> Vec<R::Element> {
    let mut difference = a.to_vec();
    difference.resize(a.len().max(b.len()), 0.into());
    ring.add_multiple(&mut difference, ring.neg(1.into()), b);
    trimmed(difference)
}

/// The product, with `a.len() + b.len() − 1` coefficients.
pub(super) fn mul<R: Ring>(ring: &R, a: &[R::Element], b: &[R::Element]) -> Vec<R::Element> {
    let mut product = vec![0.into(); (a.len() + b.len()).saturating_sub(1)];
    for (i, &coefficient) in a.iter().enumerate() {
        ring.add_multiple(&mut product[i..], coefficient, b);
    }
    product
}

/// The quotient, with `a.len() − deg b` coefficients, and the trimmed remainder.
///
/// The last coefficient of `b` must be invertible: `b` is monic, or trimmed and over a field.
pub(super) fn divide<R: Ring>(
    ring: &R,
    a: &[R::Element],
    b: &[R::Element],
) -> (Vec<R::Element>, Vec<R::Element>) {
    let degree = b.len() - 1;
    let scale = ring.inverse(b[degree]).expect("the divisor leads with a unit");
    let mut remainder = a.to_vec();
    let mut quotient = vec![0.into(); a.len().saturating_sub(degree)];
    for i in (0..quotient.len()).rev() {
        quotient[i] = ring.mul(remainder[i + degree], scale);
        ring.add_multiple(&mut remainder[i..], ring.neg(quotient[i]), b);
    }
    (quotient, trimmed(remainder))
}

/// Whether two trimmed polynomials over a field have no common factor.
pub(super) fn coprime<R: Ring>(field: &R, mut a: Vec<R::Element>, mut b: Vec<R::Element>) -> bool {
    while !b.is_empty() {
        let remainder = divide(field, &a, &b).1;
        (a, b) = (b, remainder);
    }
    a.len() == 1
}

pub(super) fn evaluate<R: Ring>(ring: &R, a: &[R::Element], x: R::Element) -> R::Element {
    a.iter().rev().fold(0.into(), |sum, &coefficient| ring.add(ring.mul(sum, x), coefficient))
}

/// The monic polynomial with the given roots.
pub(super) fn from_roots<R: Ring>(
    ring: &R,
    roots: impl Iterator<Item = R::Element>,
) -> Vec<R::Element> {
    roots.fold(vec![1.into()], |product, root| mul(ring, &[ring.neg(root), 1.into()], &product))
}
