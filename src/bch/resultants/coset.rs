//! The search for roots among the points that share their high bits.

use std::ops::Range;

use bytemuck::Zeroable;

use super::Tower;
use super::route::MAX_BITS;
use crate::cpu::{Block, Lanes, kernel, unroll};
use crate::error::Result;
use crate::field::sliced::{Accumulator, Sliced, add_slices, any_slice};
use crate::memory::zeroed;

/// A list of points in each lane.
pub struct Points {
    pub points: Box<[Sliced]>,
    /// The lanes whose list reaches each entry. The others hold zero there.
    pub filled: Box<[Block]>,
}

impl Points {
    pub fn new(capacity: usize) -> Result<Self> {
        Ok(Self { points: zeroed(capacity)?, filled: zeroed(capacity)? })
    }

    #[inline(always)]
    pub fn clear(&mut self, len: usize) {
        self.points[..len].fill(Sliced::zeroed());
        self.filled.fill(Block::default());
    }

    /// Appends `point` in the lanes of `waiting`.
    #[inline(always)]
    fn push<L: Lanes>(&mut self, lanes: L, mut waiting: L::V, point: &Sliced) {
        for (entry, filled) in self.points.iter_mut().zip(&mut self.filled) {
            let here = lanes.and_not(waiting, lanes.get(filled));
            if lanes.nonzero_words(here) == 0 {
                continue;
            }
            *filled = lanes.block(lanes.or(lanes.get(filled), here));
            for (to, from) in entry.bits.iter_mut().zip(&point.bits) {
                *to = lanes.block(lanes.or(lanes.get(to), lanes.and(here, lanes.get(from))));
            }
            waiting = lanes.xor(waiting, here);
            if lanes.nonzero_words(waiting) == 0 {
                return;
            }
        }
    }
}

/// One stage on the way down.
pub struct Search<'a> {
    pub tower: &'a Tower,
    /// The bits of x that it decides.
    pub levels: Range<usize>,
    /// As [`Tower::rewrite`] leaves it.
    pub polynomial: &'a [Sliced],
    pub powers: &'a mut [Sliced],
    pub values: &'a mut [Sliced],
    pub found: &'a mut Points,
}

impl Search<'_> {
    /// Lists the roots that share their higher bits with `x`, in the lanes of `live`.
    pub fn try_coset<L: Lanes>(
        &mut self,
        lanes: L,
        sum: &mut Accumulator<L>,
        x: &mut Sliced,
        live: &Block,
    ) {
        kernel!(lanes, {
            self.evaluate(lanes, sum, x);
            self.keep_roots(lanes, x, lanes.get(live));
        });
    }

    /// Fills `values`, in the order of the bits that this stage decides.
    #[inline(always)]
    fn evaluate<L: Lanes>(&mut self, lanes: L, sum: &mut Accumulator<L>, x: &Sliced) {
        let (Range { start, end }, size) = (self.levels.clone(), self.values.len());
        let mut u = Sliced::zeroed();

        // The last level's u² + u is constant on the coset, which leaves `size` coefficients.
        let (lowest, higher) = self.polynomial.split_at(size.min(self.polynomial.len()));
        let powers = &mut self.powers[..higher.len().div_ceil(size)];
        if !powers.is_empty() {
            self.tower.project(lanes, end - 1, x, end, &mut u);
            sum.add_square(&u);
            sum.finish_onto(&mut u);
            sum.powers(&u, powers);
        }
        self.values[..lowest.len()].copy_from_slice(lowest);
        for (i, value) in self.values.iter_mut().enumerate().take(higher.len()) {
            for (term, power) in higher[i..].iter().step_by(size).zip(&*powers) {
                sum.add_product(term, power);
            }
            sum.finish_onto(value);
        }

        // A butterfly takes a + u·b to its values at u and at u + 1.
        for level in (start..end).rev() {
            let half = 1 << (level - start);
            self.tower.project(lanes, level, x, end, &mut u);
            for (block, values) in self.values.chunks_exact_mut(2 * half).enumerate() {
                if block > 0 {
                    // Counting up flips the bits up to the lowest set one.
                    let flipped = level + 1..level + 2 + block.trailing_zeros() as usize;
                    self.tower.flip(lanes, level, flipped, &mut u);
                }
                let (low, high) = values.split_at_mut(half);
                for (i, (a, b)) in low.iter_mut().zip(high).enumerate() {
                    // Past the polynomial's degree, a value counts as zero whatever it holds.
                    if half + i < lowest.len() {
                        sum.add_product(&u, b);
                        sum.finish_onto(a);
                        add_slices(lanes, &mut b.bits, &a.bits);
                    } else if i < lowest.len() {
                        *b = *a;
                    }
                }
            }
        }
    }

    /// Moves each lane's first root to the list, until no lane has one left.
    #[inline(always)]
    fn keep_roots<L: Lanes>(&mut self, lanes: L, x: &mut Sliced, live: L::V) {
        let mut zeros = [lanes.zero(); 1 << MAX_BITS];
        for (zero, value) in zeros.iter_mut().zip(&*self.values) {
            *zero = lanes.and_not(live, any_slice(lanes, &value.bits));
        }
        let zeros = &mut zeros.as_chunks_mut::<8>().0[..self.values.len().div_ceil(8)];
        loop {
            let (mut taken, mut index) = (lanes.zero(), [lanes.zero(); MAX_BITS]);
            for (high, zeros) in zeros.iter_mut().enumerate() {
                let before = taken;
                unroll!(LOW in [0, 1, 2, 3, 4, 5, 6, 7] {
                    let first = lanes.and_not(zeros[LOW], taken);
                    (taken, zeros[LOW]) = (lanes.or(taken, first), lanes.xor(zeros[LOW], first));
                    add_number(lanes, &mut index[..3], LOW, first);
                });
                add_number(lanes, &mut index[3..], high, lanes.xor(taken, before));
            }
            if lanes.nonzero_words(taken) == 0 {
                return;
            }
            for (slice, bit) in x.bits[self.levels.clone()].iter_mut().zip(index) {
                *slice = lanes.block(bit);
            }
            self.found.push(lanes, taken, x);
        }
    }
}

/// Sets the bits of `number` in the lanes of `mask`.
#[inline(always)]
fn add_number<L: Lanes>(lanes: L, slices: &mut [L::V], number: usize, mask: L::V) {
    for (b, slice) in slices.iter_mut().enumerate() {
        if number >> b & 1 == 1 {
            *slice = lanes.or(*slice, mask);
        }
    }
}
