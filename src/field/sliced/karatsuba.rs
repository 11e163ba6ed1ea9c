//! Bit-sliced products where a register holds one slice. With the factors cut in halves at y = x^H,
//!
//! ```text
//! (a₀ + a₁y)(b₀ + b₁y) = a₀b₀·(1 + y) + a₁b₁·(y + y²) + (a₀ + a₁)(b₀ + b₁)·y.
//! ```
//!
//! A [`Sum`] keeps those three products apart.

use super::Sliced;
use super::accumulator::{Slices, Sum, slice};
use crate::cpu::{Simd, kernel, unroll};

#[inline(always)]
pub fn add_square<S: Simd>(simd: S, [from, to]: [&Sum; 2], half: usize, a: &Sliced) {
    for i in 0..half {
        let (low, high) = (simd.get(&a.bits[i]), simd.get(&a.bits[half + i]));
        for (part, term) in [low, high, simd.xor(low, high)].into_iter().enumerate() {
            let (from, to) = (&from.0[part], &to.0[part]);
            slice(to, 2 * i).set(simd.block(simd.xor(simd.get(&slice(from, 2 * i).get()), term)));
            if i > 0 {
                slice(to, 2 * i - 1).set(slice(from, 2 * i - 1).get());
            }
        }
    }
}

/// Adds a product of factors whose halves have `H` slices.
pub fn add_product<S: Simd, const H: usize>(
    simd: S,
    [from, to]: [&Sum; 2],
    a: &Sliced,
    b: &Sliced,
) {
    kernel!(simd, {
        let [mut x, mut y] = [[simd.zero(); H]; 2];
        unroll!(PART in [0, 1, 2] {
            for i in 0..H {
                let at = PART % 2 * H + i;
                let (a, b) = (simd.get(&a.bits[at]), simd.get(&b.bits[at]));
                // The last part adds the low halves to the high ones, which are still loaded.
                x[i] = if PART < 2 { a } else { simd.xor(x[i], a) };
                y[i] = if PART < 2 { b } else { simd.xor(y[i], b) };
            }
            add_half_product(simd, [&from.0[PART], &to.0[PART]], &x, &y);
        });
    });
}

/// The schoolbook product, column by column, so that the factors can stay in registers.
#[inline(always)]
fn add_half_product<S: Simd, const H: usize>(
    simd: S,
    [from, to]: [&Slices; 2],
    x: &[S::V; H],
    y: &[S::V; H],
) {
    unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14] {
        if const { K < 2 * H - 1 } {
            let mut column = simd.get(&slice(from, K).get());
            for i in (K + 1).saturating_sub(H)..H.min(K + 1) {
                column = simd.pin(simd.xor(column, simd.and(x[i], y[K - i])));
            }
            slice(to, K).set(simd.block(column));
        }
    });
}

/// The coefficient of x^`k` in a sum of products whose factors' halves have `half` slices.
#[inline(always)]
pub fn term<S: Simd>(simd: S, Sum([low, high, both]): &Sum, half: usize, k: usize) -> S::V {
    let mut term = simd.zero();
    for (part, halves) in [(low, 0), (low, 1), (both, 1), (high, 1), (high, 2)] {
        let i = k.wrapping_sub(halves * half);
        if i < 2 * half - 1 {
            term = simd.xor(term, simd.get(&slice(part, i).get()));
        }
    }
    term
}
