//! Sums of bit-sliced products, each reduced modulo the field's polynomial only once.

use std::cell::Cell;

use super::{Sliced, karatsuba, schoolbook};
use crate::cpu::{Block, Register, Simd, Wide, kernel, unroll, with_const};
use crate::field::polynomial;

/// Sixteen slices that a kernel may both read as one argument and write as another.
pub type Slices = [Cell<[Block; 2]>; 8];

/// A sum that is not yet reduced, in the form of [`karatsuba`] or of [`schoolbook`].
#[derive(Default)]
#[repr(align(64))]
pub struct Sum(pub [Slices; 3]);

#[inline(always)]
pub fn slice(slices: &Slices, k: usize) -> &Cell<Block> {
    &slices[k / 2].as_array_of_cells()[k % 2]
}

#[inline(always)]
pub fn set_pair<S: Simd>(simd: S, pair: &Cell<[Block; 2]>, to: <S::Wide as Register>::R) {
    let mut blocks = [Block::default(); 2];
    simd.wide().set(&mut blocks, 0, to);
    pair.set(blocks);
}

#[inline(always)]
fn cells(value: &mut Sliced) -> &Slices {
    Cell::<[[Block; 2]; 8]>::from_mut(bytemuck::cast_mut(&mut value.bits)).as_array_of_cells()
}

const fn is_schoolbook<S: Simd>() -> bool {
    S::Wide::BLOCKS == 2
}

/// If M is odd, slice M of every factor must be zero.
pub struct Accumulator<S> {
    simd: S,
    degree: usize,
    /// Zero, then the sum. A sum starts from the first, so the second never has to be cleared.
    sums: [Sum; 2],
    started: bool,
    add_product: fn(S, [&Sum; 2], &Sliced, &Sliced),
    reduce: fn(S, &Sum, [&Slices; 2]),
}

impl<S: Simd> Accumulator<S> {
    pub fn new(simd: S, degree: usize) -> Self {
        with_const!(degree, [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16], |M| Self {
            simd,
            degree,
            sums: Default::default(),
            started: false,
            add_product: if const { is_schoolbook::<S>() } {
                schoolbook::add_product::<S, M>
            } else {
                karatsuba::add_product::<S, { M.div_ceil(2) }>
            },
            reduce: reduce::<S, M>,
        })
    }

    /// The sum so far, and where the next one goes.
    #[inline(always)]
    fn advance(&mut self) -> [&Sum; 2] {
        let started = std::mem::replace(&mut self.started, true);
        [&self.sums[usize::from(started)], &self.sums[1]]
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Sliced, b: &Sliced) {
        (self.add_product)(self.simd, self.advance(), a, b);
    }

    /// Squaring is linear: it only spreads the slices out.
    #[inline(always)]
    pub fn add_square(&mut self, a: &Sliced) {
        let (simd, degree) = (self.simd, self.degree.min(16));
        if const { is_schoolbook::<S>() } {
            schoolbook::add_square(simd, self.advance(), degree, a);
        } else {
            karatsuba::add_square(simd, self.advance(), degree.div_ceil(2), a);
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
        (self.reduce)(self.simd, sum, [&self.sums[0].0[0], cells(out)]);
    }

    /// Like [`Accumulator::finish`], but adds the sum to `out`.
    #[inline(always)]
    pub fn finish_onto(&mut self, out: &mut Sliced) {
        let sum = &self.sums[usize::from(std::mem::take(&mut self.started))];
        (self.reduce)(self.simd, sum, [cells(out); 2]);
    }
}

/// The coefficient of x^`k` in a sum.
#[inline(always)]
fn term<S: Simd, const M: usize>(simd: S, sum: &Sum, k: usize) -> S::V {
    if const { is_schoolbook::<S>() } {
        simd.get(&slice(&sum.0[k / 16], k % 16).get())
    } else {
        karatsuba::term(simd, sum, M.div_ceil(2), k)
    }
}

/// Adds to the coefficient of x^`k` what comes down from x^M·`quotient` modulo the polynomial.
#[inline(always)]
fn add_overflow<S: Simd, const M: usize>(
    simd: S,
    mut term: S::V,
    quotient: &[S::V; M],
    k: usize,
) -> S::V {
    // The polynomial's lower terms are all in this list.
    const { assert!((polynomial(M) ^ 1 << M) & !0x107f == 0) };
    unroll!(TAP in [0, 1, 2, 3, 4, 5, 6, 12] {
        if const { TAP < M && polynomial(M) >> TAP & 1 == 1 } && k.wrapping_sub(TAP) < M - 1 {
            term = simd.xor(term, quotient[k - TAP]);
        }
    });
    simd.pin(term)
}

/// Writes `old` plus the reduced sum. Only the quotient has to stay in registers.
fn reduce<S: Simd, const M: usize>(simd: S, sum: &Sum, [old, out]: [&Slices; 2]) {
    kernel!(simd, {
        let mut quotient = [simd.zero(); M];
        unroll!(K in [14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0] {
            if const { K < M - 1 } {
                quotient[K % M] = add_overflow(simd, term::<S, M>(simd, sum, M + K), &quotient, M + K);
            }
        });
        let mut terms = [Block::default(); 16];
        unroll!(K in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15] {
            if const { K < M } {
                let term = simd.xor(term::<S, M>(simd, sum, K), simd.get(&slice(old, K).get()));
                terms[K] = simd.block(add_overflow(simd, term, &quotient, K));
            }
            // A wide load has to wait for the cache unless one store holds all of it.
            if const { !is_schoolbook::<S>() && K < M } {
                slice(out, K).set(terms[K]);
            } else if const { is_schoolbook::<S>() && K % 2 == 1 && K < M + 1 } {
                set_pair(simd, &out[K / 2], simd.wide().join(terms.as_chunks().0[K / 2]));
            }
        });
    });
}
