//! The roots of a polynomial of degree up to 4, by formula (Berlekamp, Rumsey and Solomon).
//!
//! Each case is brought to y² + y = u or z³ + z = u, whose solutions are tabulated by the logarithm of
//! u. Anything but as many distinct non-zero roots as the degree is a failure.
//!
//! Nearly all the time goes to lookups that wait for one another. So values stay logarithms
//! wherever they can, and several polynomials take each *step*, which is one lookup deep, in turn.

use crate::cpu::unroll;
use crate::error::Result;
use crate::field::Field;
use crate::memory::zeroed;

pub const MAX_DEGREE: usize = 4;

/// A polynomial from its constant term up.
pub type Terms = [u16; MAX_DEGREE + 1];

/// Where each of `N` polynomials stands. One that is absent or has failed is `None`.
pub type Abreast<T, const N: usize> = [Option<T>; N];

trait Steps<T, const N: usize> {
    fn step<U: Copy>(self, step: impl Fn(T) -> Option<U>) -> Abreast<U, N>;
}

impl<T: Copy, const N: usize> Steps<T, N> for Abreast<T, N> {
    #[inline(always)]
    fn step<U: Copy>(self, step: impl Fn(T) -> Option<U>) -> Abreast<U, N> {
        const { assert!(N <= 4) };
        let mut next = [None; N];
        unroll!(I in [0, 1, 2, 3] {
            if let Some(&Some(state)) = self.get(I) {
                next[I % N] = step(state);
            }
        });
        next
    }
}

pub struct LowDegree {
    /// The logarithm of a solution of y² + y = u, or zero if it has none. The other is u/y.
    quadratic: Box<[u16]>,
    /// The logarithms of two solutions of z³ + z = u, or a second of zero unless it has three.
    cubic: Box<[[u16; 2]]>,
}

impl LowDegree {
    /// For polynomials of up to this degree.
    pub fn new(field: &Field, degree: usize) -> Result<Self> {
        let order = field.order() as usize;
        let (mut quadratic, mut cubic) =
            (zeroed::<u16>(order)?, zeroed::<[u16; 2]>(if degree > 2 { order } else { 0 })?);
        // Neither 0 nor 1 solves either equation for a non-zero u, so no logarithm here is 0.
        for y in 2..=order as u16 {
            let (log, u) = (field.log(y) as u16, field.mul(y, y ^ 1));
            quadratic[field.log(u) as usize] = log;
            if let Some(entry) = cubic.get_mut(field.log(field.mul(u, y ^ 1)) as usize) {
                *entry = [log, entry[0]];
            }
        }
        Ok(Self { quadratic, cubic })
    }

    /// The logarithms of the solutions of y² + y = α^`u`.
    #[inline(always)]
    pub fn solve_reduced(&self, field: &Field, u: u32) -> Option<[u32; 2]> {
        let y = u32::from(self.quadratic[u as usize]);
        (y != 0).then(|| [y, field.minus(u, y)])
    }

    /// The logarithms of the roots of polynomials of this degree, whose constant terms are not zero.
    #[inline(always)]
    pub fn roots<const N: usize>(
        &self,
        field: &Field,
        degree: usize,
        polynomials: Abreast<&Terms, N>,
    ) -> Abreast<[u32; MAX_DEGREE], N> {
        match degree {
            0 => polynomials.step(|_| Some([0; MAX_DEGREE])),
            1 => monic(field, polynomials).step(|[c]| Some([c, 0, 0, 0])),
            2 => monic(field, polynomials).step(|[c, b]| {
                let [x, y] = self.quadratic(field, Some(b).filter(|&b| !field.is_zero(b))?, c)?;
                Some([x, y, 0, 0])
            }),
            3 => self.cubics(field, monic(field, polynomials)),
            4 => self.quartics(field, monic(field, polynomials)),
            _ => unreachable!("no formula for degree {degree}"),
        }
    }

    /// x² + bx + c, where neither is zero. With x = by it is y² + y = c/b².
    #[inline(always)]
    fn quadratic(&self, field: &Field, b: u32, c: u32) -> Option<[u32; 2]> {
        let [y, z] = self.solve_reduced(field, field.minus(field.minus(c, b), b))?;
        Some([field.wrap(y + b), field.wrap(z + b)])
    }

    /// x³ + ax² + bx + c. With x = y + a it is y³ + (a² + b)y + ab + c.
    #[inline(always)]
    fn cubics<const N: usize>(
        &self,
        field: &Field,
        polynomials: Abreast<[u32; 3], N>,
    ) -> Abreast<[u32; MAX_DEGREE], N> {
        let (exp, log) = (|log| field.exp(log), |element| field.log(element));
        polynomials
            .step(|[c, b, a]| Some((exp(a), exp(2 * a) ^ exp(b), exp(a + b) ^ exp(c))))
            .step(|(a, p, q)| Some((a, log(p), log(q))))
            .step(|(a, p, q)| Some((a, self.depressed_cubic(field, p, q)?)))
            .step(|(a, [y, z])| Some((a, exp(y), exp(z))))
            .step(|(a, y, z)| Some([log(y ^ a), log(z ^ a), log(y ^ z ^ a), 0]))
    }

    /// Two roots of y³ + py + q, whose sum is the third. With y = z·√p it is z³ + z = q/√p³.
    #[inline(always)]
    fn depressed_cubic(&self, field: &Field, p: u32, q: u32) -> Option<[u32; 2]> {
        let order = field.order();
        if field.is_zero(q) {
            return None;
        } else if field.is_zero(p) {
            return (order.is_multiple_of(3) && q.is_multiple_of(3))
                .then_some([q / 3, (q + order) / 3]);
        }
        let root = field.halve(p);
        let [y, z] = self.cubic[field.minus(field.minus(q, p), root) as usize].map(u32::from);
        (z != 0).then_some([field.wrap(y + root), field.wrap(z + root)])
    }

    /// f = x⁴ + ax³ + bx² + cx + d. With s = √(c/a) and x = 1/y + s it is
    /// f(s)·y⁴ + (as + b)·y² + ay + 1, where f(s) = s⁴ + bs² + d. If a is zero, x = y will do.
    ///
    /// That leaves y⁴ + Ay² + By + C. All but C is linear, with the kernel 0 and the roots r of
    /// r³ + Ar + B. For one of these it is w² + (B/r)·w, where w = y² + ry.
    #[inline(always)]
    fn quartics<const N: usize>(
        &self,
        field: &Field,
        polynomials: Abreast<[u32; 4], N>,
    ) -> Abreast<[u32; 4], N> {
        let (exp, log) = (|log| field.exp(log), |element| field.log(element));
        polynomials
            .step(|[d, c, b, a]| {
                if field.is_zero(a) {
                    return Some((None, 1, exp(b), c, d));
                }
                let square = field.over(c, a);
                let (s, at_s) = (field.halve(square), exp(2 * square) ^ exp(b + square) ^ exp(d));
                Some((Some(exp(s)), at_s, exp(a + s) ^ exp(b), a, 0))
            })
            .step(|(s, lead, a, b, c)| {
                let lead = log(Some(lead).filter(|&lead| lead != 0)?);
                Some((s, field.over(log(a), lead), field.over(b, lead), field.minus(c, lead)))
            })
            .step(|(s, a, b, c)| Some((s, self.depressed_cubic(field, a, b)?[0], b, c)))
            .step(|(s, r, b, c)| Some((s, r, self.quadratic(field, field.minus(b, r), c)?)))
            .step(|(s, r, [w, other])| {
                let ([a, b], [c, d]) =
                    (self.quadratic(field, r, w)?, self.quadratic(field, r, other)?);
                Some((s, [a, b, c, d]))
            })
            .step(|(s, roots)| match s {
                Some(s) => Some(roots.map(|y| exp(field.order() - y) ^ s)),
                None => Some(roots.map(exp)),
            })
            .step(|roots| Some(roots.map(log)))
    }
}

/// The logarithms of the terms below degree `D`, over that of degree `D`.
#[inline(always)]
fn monic<const D: usize, const N: usize>(
    field: &Field,
    polynomials: Abreast<&Terms, N>,
) -> Abreast<[u32; D], N> {
    polynomials.step(|terms| {
        let lead = field.log(Some(terms[D]).filter(|&lead| lead != 0)?);
        Some(std::array::from_fn(|i| field.over(field.log(terms[i]), lead)))
    })
}
