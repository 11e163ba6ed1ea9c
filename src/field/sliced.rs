//! Bit-sliced GF(2^M): 256 elements at once, with vector `b` holding bit `b` of each.

use std::cell::Cell;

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
type Wide = [Slices; 3];

/// Slices that a kernel may both read as one argument and write as another.
type Slices = [Cell<Block>; 16];

#[inline(always)]
fn cells(value: &mut Sliced) -> &Slices {
    Cell::from_mut(&mut value.bits).as_array_of_cells()
}

/// Sums products, and reduces once per sum. If M is odd, slice M of every factor must be zero.
pub struct Accumulator<L> {
    lanes: L,
    degree: usize,
    /// Zero, then the sum. A sum starts from the first, so the second never has to be cleared.
    sums: [Wide; 2],
    started: bool,
    add_product: fn(L, [&Wide; 2], &Sliced, &Sliced),
    reduce: fn(L, &Wide, [&Slices; 2]),
}

impl<L: Lanes> Accumulator<L> {
    pub fn new(lanes: L, degree: usize) -> Self {
        with_const!(degree, [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], |M| Self {
            lanes,
            degree,
            sums: Default::default(),
            started: false,
            add_product: add_product::<L, { M.div_ceil(2) }>,
            reduce: reduce::<L, M>,
        })
    }

    /// The sum so far, and where the next one goes.
    #[inline(always)]
    fn advance(&mut self) -> [&Wide; 2] {
        let started = std::mem::replace(&mut self.started, true);
        [&self.sums[usize::from(started)], &self.sums[1]]
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Sliced, b: &Sliced) {
        (self.add_product)(self.lanes, self.advance(), a, b);
    }

    /// Squaring is linear: it only spreads the slices out.
    #[inline(always)]
    pub fn add_square(&mut self, a: &Sliced) {
        let (lanes, half) = (self.lanes, self.degree.div_ceil(2).min(8));
        let [from, to] = self.advance();
        for i in 0..half {
            let (low, high) = (lanes.get(&a.bits[i]), lanes.get(&a.bits[half + i]));
            for (part, slice) in [low, high, lanes.xor(low, high)].into_iter().enumerate() {
                let (from, to) = (&from[part], &to[part]);
                to[2 * i].set(lanes.block(lanes.xor(lanes.get(&from[2 * i].get()), slice)));
                if i > 0 {
                    to[2 * i - 1].set(from[2 * i - 1].get());
                }
            }
        }
    }

    /// M.
    #[inline(always)]
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// Writes a, a², a³, and so on. The accumulator must be empty.
    #[inline(always)]
    pub fn powers(&mut self, a: &Sliced, powers: &mut [Sliced]) {
        let Some(first) = powers.first_mut() else { return };
        *first = *a;
        for i in 1..powers.len() {
            if i % 2 == 1 {
                self.add_square(&powers[i / 2]);
            } else {
                self.add_product(&powers[i - 1], a);
            }
            self.finish(&mut powers[i]);
        }
    }

    /// Moves the sum into the low M slices of `out`, and empties the accumulator.
    #[inline(always)]
    pub fn finish(&mut self, out: &mut Sliced) {
        let sum = &self.sums[usize::from(std::mem::take(&mut self.started))];
        (self.reduce)(self.lanes, sum, [&self.sums[0][0], cells(out)]);
    }

    /// Like [`Accumulator::finish`], but adds the sum to `out`.
    #[inline(always)]
    pub fn finish_onto(&mut self, out: &mut Sliced) {
        let sum = &self.sums[usize::from(std::mem::take(&mut self.started))];
        (self.reduce)(self.lanes, sum, [cells(out); 2]);
    }
}

/// Adds a product of factors whose halves have `H` slices.
fn add_product<L: Lanes, const H: usize>(lanes: L, [from, to]: [&Wide; 2], a: &Sliced, b: &Sliced) {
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
            add_half_product(lanes, [&from[PART], &to[PART]], &x, &y);
        });
    });
}

/// The schoolbook product, column by column, so that the factors can stay in registers.
#[inline(always)]
fn add_half_product<L: Lanes, const H: usize>(
    lanes: L,
    [from, to]: [&Slices; 2],
    x: &[L::V; H],
    y: &[L::V; H],
) {
    unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14] {
        if const { K < 2 * H - 1 } {
            let mut column = lanes.get(&from[K].get());
            for i in (K + 1).saturating_sub(H)..H.min(K + 1) {
                column = lanes.pin(lanes.xor(column, lanes.and(x[i], y[K - i])));
            }
            to[K].set(lanes.block(column));
        }
    });
}

/// The coefficient of x^`k` in a sum of products whose factors' halves have `half` slices.
#[inline(always)]
fn term<L: Lanes>(lanes: L, [low, high, both]: &Wide, half: usize, k: usize) -> L::V {
    let mut term = lanes.zero();
    for (part, halves) in [(low, 0), (low, 1), (both, 1), (high, 1), (high, 2)] {
        let i = k.wrapping_sub(halves * half);
        if i < 2 * half - 1 {
            term = lanes.xor(term, lanes.get(&part[i].get()));
        }
    }
    term
}

/// Adds to the coefficient of x^`k` what comes down from x^M·`quotient` modulo the polynomial.
#[inline(always)]
fn add_overflow<L: Lanes, const M: usize>(
    lanes: L,
    mut term: L::V,
    quotient: &[L::V; M],
    k: usize,
) -> L::V {
    // The polynomial's lower terms are all in this list.
    const { assert!((polynomial(M) ^ 1 << M) & !0x107f == 0) };
    unroll!(TAP in [0, 1, 2, 3, 4, 5, 6, 12] {
        if const { TAP < M && polynomial(M) >> TAP & 1 == 1 } && k.wrapping_sub(TAP) < M - 1 {
            term = lanes.xor(term, quotient[k - TAP]);
        }
    });
    lanes.pin(term)
}

/// Writes `old` plus the reduced sum. Only the quotient has to stay in registers.
fn reduce<L: Lanes, const M: usize>(lanes: L, sum: &Wide, [old, out]: [&Slices; 2]) {
    kernel!(lanes, {
        let (half, mut quotient) = (M.div_ceil(2), [lanes.zero(); M]);
        unroll!(K in [14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0] {
            if const { K < M - 1 } {
                quotient[K % M] = add_overflow(lanes, term(lanes, sum, half, M + K), &quotient, M + K);
            }
        });
        unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15] {
            if const { K < M } {
                let term = lanes.xor(term(lanes, sum, half, K), lanes.get(&old[K].get()));
                out[K].set(lanes.block(add_overflow(lanes, term, &quotient, K)));
            }
        });
    });
}
