//! The arithmetic that polynomials need of their coefficients, and the integers modulo q.

/// A finite commutative ring whose zero and one are the numbers 0 and 1.
pub(super) trait Ring {
    type Element: Copy + Eq + From<u8>;

    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element;
    fn neg(&self, a: Self::Element) -> Self::Element;
    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element;
    fn inverse(&self, a: Self::Element) -> Option<Self::Element>;

    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        self.add(a, self.neg(b))
    }

    /// Adds `factor · source` to `target`, as far as the shorter of the two reaches.
    fn add_multiple(
        &self,
        target: &mut [Self::Element],
        factor: Self::Element,
        source: &[Self::Element],
    ) {
        if factor != 0.into() {
            for (t, &s) in target.iter_mut().zip(source) {
                *t = self.add(*t, self.mul(factor, s));
            }
        }
    }
}

/// The integers modulo a number in 2..=256.
#[derive(Clone, Copy)]
pub(super) struct Residues(pub(super) u32);

impl Ring for Residues {
    type Element = u8;

    fn add(&self, a: u8, b: u8) -> u8 {
        ((u32::from(a) + u32::from(b)) % self.0) as u8
    }

    fn neg(&self, a: u8) -> u8 {
        ((self.0 - u32::from(a)) % self.0) as u8
    }

    fn mul(&self, a: u8, b: u8) -> u8 {
        (u32::from(a) * u32::from(b) % self.0) as u8
    }

    fn inverse(&self, a: u8) -> Option<u8> {
        (1..self.0).map(|b| b as u8).find(|&b| self.mul(a, b) == 1)
    }
}

/// The pairs (p, e) with n = Π p^e, by trial division.
pub(super) fn factorize(mut n: usize) -> Vec<(usize, u32)> {
    let mut factors = Vec::new();
    let mut p = 2;
    while n > 1 {
        if p * p > n {
            p = n;
        }
        let mut exponent = 0;
        while n.is_multiple_of(p) {
            n /= p;
            exponent += 1;
        }
        if exponent > 0 {
            factors.push((p, exponent));
        }
        p += 1;
    }
    factors
}
