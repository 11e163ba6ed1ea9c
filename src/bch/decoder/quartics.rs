//! The [formula](super::low_degree) for degree 4, on a polynomial in each of the [`Lanes`].

use super::low_degree::{LowDegree, MAX_DEGREE};
use crate::cpu::Simd;
use crate::field::lanes::Lanes;

/// The logarithms of the roots, which are [`NO_LOG`](crate::field::NO_LOG) for the root 0. It gives up the
/// formula's special cases, and the polynomials without four roots.
#[inline(always)]
pub fn roots<S: Simd>(
    lanes: &mut Lanes<S>,
    tables: &LowDegree,
    [e, d, c, b, a]: [S::V; MAX_DEGREE + 1],
) -> [S::V; MAX_DEGREE] {
    let simd = lanes.simd;
    // ax⁴ + bx³ + cx² + dx + e, with s = √(d/b) and x = 1/y + s, is f(s)·y⁴ + (bs + c)·y² + by + a.
    let [log_a, log_b, log_c, log_d] = lanes.log([a, b, c, d]);
    let square = lanes.over(log_d, log_b);
    let log_s = lanes.root(square);
    let [fourth, second, bs, s] = lanes.exp([
        lanes.times(log_a, lanes.times(square, square)),
        lanes.times(log_c, square),
        lanes.times(log_b, log_s),
        log_s,
    ]);
    let [lead, middle] = lanes.log([simd.xor(simd.xor(fourth, second), e), simd.xor(bs, c)]);

    // That is y⁴ + Ay² + By + C. Take r³ + Ar + B = 0, then w² + (B/r)·w = C, then y² + ry = w.
    let (a, b, c) = (lanes.over(middle, lead), lanes.over(log_b, lead), lanes.over(log_a, lead));
    let (scale, one_of_two) = (lanes.root(a), |u| tables.one_of_two(u));
    let [z] = lanes.look_up([lanes.over(lanes.over(b, a), scale)], |u| tables.one_of_three(u));
    let r = lanes.times(z, scale);
    let sum = lanes.over(b, r);
    let [v] = lanes.look_up([lanes.over(lanes.over(c, sum), sum)], one_of_two);
    let w = lanes.times(v, sum);
    let (other_w, r_squared) = (lanes.over(c, w), lanes.times(r, r));
    let [u, v] =
        lanes.look_up([lanes.over(w, r_squared), lanes.over(other_w, r_squared)], one_of_two);

    let (y, other_y) = (lanes.times(u, r), lanes.times(v, r));
    let mut roots = lanes.exp([
        lanes.over(simd.zero(), y),
        lanes.over(y, w),
        lanes.over(simd.zero(), other_y),
        lanes.over(other_y, other_w),
    ]);
    for root in &mut roots {
        *root = simd.xor(*root, s);
    }
    lanes.log_or_none(roots)
}
