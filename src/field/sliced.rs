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

/// A polynomial product that is not yet reduced.
type Wide = [Block; 32];

/// Sums products, and reduces once per sum.
pub struct Accumulator<L> {
    lanes: L,
    sum: Wide,
    add_product: fn(L, &mut Wide, &Sliced, &Sliced),
    reduce: fn(L, &mut Wide, &mut Sliced),
}

impl<L: Lanes> Accumulator<L> {
    pub fn new(lanes: L, degree: usize) -> Self {
        with_const!(degree, [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], |M| Self {
            lanes,
            sum: Wide::zeroed(),
            add_product: add_product::<L, M>,
            reduce: reduce::<L, M>,
        })
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Sliced, b: &Sliced) {
        (self.add_product)(self.lanes, &mut self.sum, a, b);
    }

    /// Starts the next sum at `a`. The accumulator must be empty.
    #[inline(always)]
    pub fn start_at(&mut self, a: &Sliced) {
        for (sum, a) in self.sum.iter_mut().zip(&a.bits) {
            *sum = self.lanes.block(self.lanes.get(a));
        }
    }

    /// Moves the sum into the low M slices of `out`, and empties the accumulator.
    #[inline(always)]
    pub fn finish(&mut self, out: &mut Sliced) {
        (self.reduce)(self.lanes, &mut self.sum, out);
    }
}

/// The schoolbook product, column by column, so that one factor can stay in registers.
fn add_product<L: Lanes, const M: usize>(lanes: L, sum: &mut Wide, a: &Sliced, b: &Sliced) {
    kernel!(lanes, {
        let mut held = [lanes.zero(); M];
        for (held, a) in held.iter_mut().zip(&a.bits) {
            *held = lanes.get(a);
        }
        unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30] {
            if const { K < 2 * M - 1 } {
                add_column::<L, M, K>(lanes, sum, &held, b);
            }
        });
    });
}

#[inline(always)]
fn add_column<L: Lanes, const M: usize, const K: usize>(
    lanes: L,
    sum: &mut Wide,
    a: &[L::V; M],
    b: &Sliced,
) {
    let mut column = lanes.get(&sum[K]);
    let mut i = (K + 1).saturating_sub(M);
    while i < M && i <= K {
        column = lanes.pin(lanes.xor(column, lanes.and(a[i], lanes.get(&b.bits[K - i]))));
        i += 1;
    }
    sum[K] = lanes.block(column);
}

fn reduce<L: Lanes, const M: usize>(lanes: L, sum: &mut Wide, out: &mut Sliced) {
    kernel!(lanes, {
        let mut terms = [lanes.zero(); 32];
        for k in 0..2 * M - 1 {
            terms[k] = lanes.get(&sum[k]);
            sum[k] = lanes.block(lanes.pin(lanes.zero()));
        }
        // x^(M + K) is x^K times the polynomial's lower terms.
        unroll!(K in [14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0] {
            if const { K < M - 1 } {
                let mut taps = const { polynomial(M) ^ 1 << M };
                while taps != 0 {
                    let to = K + taps.trailing_zeros() as usize;
                    terms[to] = lanes.xor(terms[to], terms[M + K]);
                    taps &= taps - 1;
                }
            }
        });
        for (out, &term) in out.bits.iter_mut().zip(&terms[..M]) {
            *out = lanes.block(term);
        }
    });
}
