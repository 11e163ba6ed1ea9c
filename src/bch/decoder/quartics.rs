//! The [formula](super::low_degree) for degree 4, on a polynomial in each of the [`Handful`].

use super::low_degree::{LowDegree, MAX_DEGREE};
use crate::cpu::Simd;
use crate::field::handful::Handful;

/// The logarithms of the roots, which are [`NO_LOG`](crate::field::NO_LOG) for the root 0. It gives up the
/// formula's special cases, and the polynomials without four roots.
#[inline(always)]
pub fn roots<S: Simd>(
    handful: &mut Handful<S>,
    tables: &LowDegree,
    [e, d, c, b, a]: [S::V; MAX_DEGREE + 1],
) -> [S::V; MAX_DEGREE] {
    let simd = handful.simd;
    // ax⁴ + bx³ + cx² + dx + e, with s = √(d/b) and x = 1/y + s, is f(s)·y⁴ + (bs + c)·y² + by + a.
    let [log_a, log_b, log_c, log_d] = handful.log([a, b, c, d]);
    let square = handful.over(log_d, log_b);
    let log_s = handful.root(square);
    let [fourth, second, bs, s] = handful.exp([
        handful.times(log_a, handful.times(square, square)),
        handful.times(log_c, square),
        handful.times(log_b, log_s),
        log_s,
    ]);
    let [lead, middle] = handful.log([simd.xor(simd.xor(fourth, second), e), simd.xor(bs, c)]);

    // That is y⁴ + Ay² + By + C. Take r³ + Ar + B = 0, then w² + (B/r)·w = C, then y² + ry = w.
    let (a, b, c) =
        (handful.over(middle, lead), handful.over(log_b, lead), handful.over(log_a, lead));
    let (scale, one_of_two) = (handful.root(a), |u| tables.one_of_two(u));
    let [z] =
        handful.look_up([handful.over(handful.over(b, a), scale)], |u| tables.one_of_three(u));
    let r = handful.times(z, scale);
    let sum = handful.over(b, r);
    let [v] = handful.look_up([handful.over(handful.over(c, sum), sum)], one_of_two);
    let w = handful.times(v, sum);
    let (other_w, r_squared) = (handful.over(c, w), handful.times(r, r));
    let [u, v] =
        handful.look_up([handful.over(w, r_squared), handful.over(other_w, r_squared)], one_of_two);

    let (y, other_y) = (handful.times(u, r), handful.times(v, r));
    let mut roots = handful.exp([
        handful.over(simd.zero(), y),
        handful.over(y, w),
        handful.over(simd.zero(), other_y),
        handful.over(other_y, other_w),
    ]);
    for root in &mut roots {
        *root = simd.xor(*root, s);
    }
    handful.log_or_none(roots)
}
