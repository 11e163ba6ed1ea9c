//! Bit-sliced GF(2^M): 256 elements at once, with vector `b` holding bit `b` of each.

use bytemuck::{Pod, Zeroable};

use super::polynomial;
use crate::cpu::{Block, Lanes, kernel, unroll, with_const};

/// The elements in one [`Sliced`] value.
pub const LANES: usize = 256;

/// 256 elements, either as 16-bit numbers or, after [`Sliced::transpose`], as bit slices.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Sliced {
    pub bits: [Block; 16],
    /// Without it, one lane of successive values would crowd into a few cache sets.
    stagger: [Block; 2],
}

impl Sliced {
    /// The elements as numbers. Meaningful while they are not sliced.
    #[inline(always)]
    pub fn numbers(&mut self) -> &mut [u16; LANES] {
        bytemuck::cast_mut(&mut self.bits)
    }

    /// `element` in every lane, sliced.
    #[inline(always)]
    pub fn splat(element: u16) -> Self {
        let mut all = Self::zeroed();
        for (b, slice) in all.bits.iter_mut().enumerate() {
            *slice = Block([u64::from(element >> b & 1).wrapping_neg(); 4]);
        }
        all
    }

    /// Turns numbers into slices or slices into numbers, by transposing 16 × 16 bit matrices.
    pub fn transpose<L: Lanes>(&mut self, lanes: L) {
        kernel!(lanes, {
            swap_blocks::<L, 8>(lanes, &mut self.bits, 0x00ff_00ff_00ff_00ff);
            swap_blocks::<L, 4>(lanes, &mut self.bits, 0x0f0f_0f0f_0f0f_0f0f);
            swap_blocks::<L, 2>(lanes, &mut self.bits, 0x3333_3333_3333_3333);
            swap_blocks::<L, 1>(lanes, &mut self.bits, 0x5555_5555_5555_5555);
        });
    }
}

/// Swaps the off-diagonal `SIDE` × `SIDE` blocks of each square of twice that side.
#[inline(always)]
fn swap_blocks<L: Lanes, const SIDE: usize>(lanes: L, rows: &mut [Block; 16], low_columns: u64) {
    for pair in 0..8 {
        let i = pair / SIDE * 2 * SIDE + pair % SIDE;
        let (upper, lower) = (lanes.get(&rows[i]), lanes.get(&rows[i + SIDE]));
        let change =
            lanes.and(lanes.xor(lanes.shr(upper, SIDE as u32), lower), lanes.splat(low_columns));
        rows[i] = lanes.block(lanes.xor(upper, lanes.shl(change, SIDE as u32)));
        rows[i + SIDE] = lanes.block(lanes.xor(lower, change));
    }
}

/// The lanes in which any of the slices is set.
#[inline(always)]
pub fn any_slice<L: Lanes>(lanes: L, slices: &[Block]) -> L::V {
    let mut any = lanes.zero();
    for slice in slices {
        any = lanes.or(any, lanes.get(slice));
    }
    any
}

#[inline(always)]
pub fn add_slices<L: Lanes>(lanes: L, to: &mut [Block], from: &[Block]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = lanes.block(lanes.xor(lanes.get(to), lanes.get(from)));
    }
}

/// Copies the lanes of `mask`.
#[inline(always)]
pub fn copy_where<L: Lanes>(lanes: L, mask: L::V, from: &[Block], to: &mut [Block]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to = lanes.block(lanes.select(mask, lanes.get(from), lanes.get(to)));
    }
}

/// A sum of products that is not yet reduced, in Karatsuba's three parts: the products of the
/// factors' low halves, of their high halves, and of the sums of their halves.
type Wide = [[Block; 15]; 3];

/// Sums products, and reduces once per sum.
pub struct Accumulator<L> {
    lanes: L,
    degree: usize,
    sum: Wide,
    add_product: fn(L, &mut Wide, &Sliced, &Sliced),
    reduce: fn(L, &mut Wide, &mut Sliced),
}

impl<L: Lanes> Accumulator<L> {
    pub fn new(lanes: L, degree: usize) -> Self {
        with_const!(degree, [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], |M| Self {
            lanes,
            degree,
            sum: Wide::zeroed(),
            add_product: add_product::<L, { M.div_ceil(2) }>,
            reduce: reduce::<L, M>,
        })
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Sliced, b: &Sliced) {
        (self.add_product)(self.lanes, &mut self.sum, a, b);
    }

    /// M.
    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// 1/a, as the product of a², a⁴, …, a^(2^(M−1)). The accumulator must be empty.
    pub fn inverse(&mut self, a: &Sliced) -> Sliced {
        let (mut square, mut product) = (*a, Sliced::splat(1));
        for _ in 1..self.degree {
            self.add_product(&square, &square);
            self.finish(&mut square);
            self.add_product(&product, &square);
            self.finish(&mut product);
        }
        product
    }

    /// Moves the sum into the low M slices of `out`, and empties the accumulator.
    #[inline(always)]
    pub fn finish(&mut self, out: &mut Sliced) {
        (self.reduce)(self.lanes, &mut self.sum, out);
    }
}

/// Adds a product of factors whose halves have `H` slices.
fn add_product<L: Lanes, const H: usize>(lanes: L, sum: &mut Wide, a: &Sliced, b: &Sliced) {
    kernel!(lanes, {
        let [mut x, mut y] = [[lanes.zero(); H]; 2];
        unroll!(PART in [0, 1, 2] {
            for i in 0..H {
                let at = PART % 2 * H + i;
                let (a, b) = (lanes.get(&a.bits[at]), lanes.get(&b.bits[at]));
                // The last part adds the low halves to the high ones, which are still loaded.
                x[i] = if PART < 2 { a } else { lanes.xor(x[i], a) };
                y[i] = if PART < 2 { b } else { lanes.xor(y[i], b) };
            }
            add_half_product(lanes, &mut sum[PART], &x, &y);
        });
    });
}

/// The schoolbook product, column by column, so that the factors can stay in registers.
#[inline(always)]
fn add_half_product<L: Lanes, const H: usize>(
    lanes: L,
    sum: &mut [Block; 15],
    x: &[L::V; H],
    y: &[L::V; H],
) {
    unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14] {
        if const { K < 2 * H - 1 } {
            let mut column = lanes.get(&sum[K]);
            for i in (K + 1).saturating_sub(H)..H.min(K + 1) {
                column = lanes.pin(lanes.xor(column, lanes.and(x[i], y[K - i])));
            }
            sum[K] = lanes.block(column);
        }
    });
}

fn reduce<L: Lanes, const M: usize>(lanes: L, sum: &mut Wide, out: &mut Sliced) {
    kernel!(lanes, {
        let (half, zero) = (M.div_ceil(2), lanes.block(lanes.pin(lanes.zero())));
        let mut terms = [lanes.zero(); 32];
        unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14] {
            if K < 2 * half - 1 {
                let (low, high) = (lanes.get(&sum[0][K]), lanes.get(&sum[1][K]));
                let middle = lanes.xor(lanes.xor(low, high), lanes.get(&sum[2][K]));
                terms[K] = lanes.xor(terms[K], low);
                terms[K + half] = lanes.xor(terms[K + half], middle);
                terms[K + 2 * half] = high;
                (sum[0][K], sum[1][K], sum[2][K]) = (zero, zero, zero);
            }
        });
        // x^(M + K) is x^K times the polynomial's lower terms, which are all in this list.
        const { assert!((polynomial(M) ^ 1 << M) & !0x107f == 0) };
        unroll!(K in [14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0] {
            if const { K < M - 1 } {
                unroll!(TAP in [0, 1, 2, 3, 4, 5, 6, 12] {
                    if const { TAP < M && polynomial(M) >> TAP & 1 == 1 } {
                        terms[K + TAP] = lanes.xor(terms[K + TAP], terms[M + K]);
                    }
                });
            }
        });
        unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15] {
            if const { K < M } {
                out.bits[K] = lanes.block(lanes.pin(terms[K]));
            }
        });
    });
}
