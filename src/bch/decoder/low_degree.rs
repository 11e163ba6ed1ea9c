//! The roots of a polynomial of degree up to 4, by formula (Berlekamp, Rumsey and Solomon).
//!
//! Each case is brought to y² + y = u or z³ + z = u, whose solutions are tabulated by the logarithm of
//! u. Anything but as many distinct non-zero roots as the degree is a failure.
//! Values stay logarithms wherever they can.

use crate::error::Result;
use crate::field::Field;
use crate::memory::zeroed;

pub const MAX_DEGREE: usize = 4;

/// A polynomial from its constant term up.
pub type Terms = [u16; MAX_DEGREE + 1];

pub struct LowDegree {
    /// The logarithm of a solution of y² + y = u, or zero if it has none. The other is u/y.
    quadratic: Box<[u16]>,
    /// The logarithm of a solution of z³ + z = u, or zero unless it has three.
    cubic: Box<[u16]>,
}

impl LowDegree {
    /// For polynomials of up to this degree.
    pub fn new(field: &Field, degree: usize) -> Result<Self> {
        let order = field.order() as usize;
        let (mut quadratic, mut cubic) =
            (zeroed::<u16>(order)?, zeroed::<u16>(if degree > 2 { order } else { 0 })?);
        let mut has_one = zeroed::<bool>(cubic.len())?;
        // Neither 0 nor 1 solves either equation for a non-zero u, so no logarithm here is 0.
        for y in 2..=order as u16 {
            let (log, u) = (field.log(y) as u16, field.mul(y, y ^ 1));
            quadratic[field.log(u) as usize] = log;
            let u = field.log(field.mul(u, y ^ 1)) as usize;
            if has_one.get_mut(u).is_some_and(|has_one| std::mem::replace(has_one, true)) {
                cubic[u] = log;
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

    /// The logarithms of the roots of a polynomial of this degree, whose constant term is not zero.
    pub fn roots(&self, field: &Field, degree: usize, terms: &Terms) -> Option<[u32; MAX_DEGREE]> {
        match degree {
            0 => Some([0; MAX_DEGREE]),
            1 => monic(field, terms).map(|[c]| [c, 0, 0, 0]),
            2 => {
                let [c, b] = monic(field, terms).filter(|&[_, b]| !field.is_zero(b))?;
                self.quadratic(field, b, c).map(|[x, y]| [x, y, 0, 0])
            }
            3 => self.cubic(field, monic(field, terms)?),
            4 => self.quartic(field, monic(field, terms)?),
            _ => None,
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
    fn cubic(&self, field: &Field, [c, b, a]: [u32; 3]) -> Option<[u32; MAX_DEGREE]> {
        let (exp, log) = (|log| field.exp(log), |element| field.log(element));
        let (p, q) = (log(exp(2 * a) ^ exp(b)), log(exp(a + b) ^ exp(c)));
        // The other two roots have the sum y and the product q/y.
        let y = self.depressed_cubic(field, p, q)?;
        let (z, y, a) = (exp(self.quadratic(field, y, field.minus(q, y))?[0]), exp(y), exp(a));
        Some([log(y ^ a), log(z ^ a), log(y ^ z ^ a), 0])
    }

    /// A root of y³ + py + q, if it has three. With y = z·√p it is z³ + z = q/√p³.
    #[inline(always)]
    fn depressed_cubic(&self, field: &Field, p: u32, q: u32) -> Option<u32> {
        let order = field.order();
        if field.is_zero(q) {
            return None;
        } else if field.is_zero(p) {
            return (order.is_multiple_of(3) && q.is_multiple_of(3)).then_some(q / 3);
        }
        let root = field.halve(p);
        let z = u32::from(self.cubic[field.minus(field.minus(q, p), root) as usize]);
        (z != 0).then_some(field.wrap(z + root))
    }

    /// f = x⁴ + ax³ + bx² + cx + d. With s = √(c/a) and x = 1/y + s it is
    /// f(s)·y⁴ + (as + b)·y² + ay + 1, where f(s) = s⁴ + bs² + d. If a is zero, x = y will do.
    #[inline(always)]
    fn quartic(&self, field: &Field, [d, c, b, a]: [u32; 4]) -> Option<[u32; 4]> {
        let exp = |log| field.exp(log);
        if field.is_zero(a) {
            return self.affine_quartic(field, [d, c, b]);
        }
        let square = field.over(c, a);
        let (s, at_s) = (field.halve(square), exp(2 * square) ^ exp(b + square) ^ exp(d));
        let lead = field.log(Some(at_s).filter(|&lead| lead != 0)?);
        let terms = [0, a, field.log(exp(a + s) ^ exp(b))].map(|log| field.over(log, lead));
        Some(self.affine_quartic(field, terms)?.map(|y| field.log(exp(field.order() - y) ^ exp(s))))
    }

    /// y⁴ + Ay² + By + C. All but C is linear, with the kernel 0 and the roots r of r³ + Ar + B. For one
    /// of these it is w² + (B/r)·w, where w = y² + ry.
    #[inline(always)]
    fn affine_quartic(&self, field: &Field, [c, b, a]: [u32; 3]) -> Option<[u32; 4]> {
        let r = self.depressed_cubic(field, a, b)?;
        let [w, other] = self.quadratic(field, field.minus(b, r), c)?;
        Some(bytemuck::cast([self.quadratic(field, r, w)?, self.quadratic(field, r, other)?]))
    }
}

/// The logarithms of the terms below degree `D`, over that of degree `D`.
#[inline(always)]
fn monic<const D: usize>(field: &Field, terms: &Terms) -> Option<[u32; D]> {
    let lead = field.log(Some(terms[D]).filter(|&lead| lead != 0)?);
    Some(std::array::from_fn(|i| field.over(field.log(terms[i]), lead)))
}
