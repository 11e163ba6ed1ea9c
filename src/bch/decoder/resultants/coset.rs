//! The search for roots among the points that share their high bits.

use std::ops::Range;

use bytemuck::Zeroable;

use super::Tower;
use super::itinerary::MAX_BITS;
use crate::cpu::{Block, Simd, kernel, unroll};
use crate::error::Result;
use crate::field::sliced::{Accumulator, Sliced, add_slices, add_where, any_slice};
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
    fn push<S: Simd>(&mut self, simd: S, mut waiting: S::V, point: &Sliced) {
        for (entry, filled) in self.points.iter_mut().zip(&mut self.filled) {
            let here = simd.and_not(waiting, simd.get(filled));
            if simd.nonzero_limbs(here) == 0 {
                continue;
            }
            *filled = simd.block(simd.or(simd.get(filled), here));
            add_where(simd, here, point, entry);
            waiting = simd.xor(waiting, here);
            if simd.nonzero_limbs(waiting) == 0 {
                return;
            }
        }
    }
}

/// One stage on the way down.
pub struct CosetSearch<'a> {
    pub tower: &'a Tower,
    /// The bits of x that it decides.
    pub levels: Range<usize>,
    /// As [`Tower::rewrite`] leaves it.
    pub polynomial: &'a [Sliced],
    pub powers: &'a mut [Sliced],
    pub values: &'a mut [Sliced],
    pub found: &'a mut Points,
}

impl CosetSearch<'_> {
    /// Lists the roots that share their higher bits with `x`, in the lanes of `live`.
    pub fn try_coset<S: Simd>(
        &mut self,
        simd: S,
        sum: &mut Accumulator<S>,
        x: &mut Sliced,
        live: &Block,
    ) {
        kernel!(simd, {
            self.evaluate(simd, sum, x);
            self.keep_roots(simd, x, simd.get(live));
        });
    }

    /// Fills `values`, in the order of the bits that this stage decides.
    #[inline(always)]
    fn evaluate<S: Simd>(&mut self, simd: S, sum: &mut Accumulator<S>, x: &Sliced) {
        let (Range { start, end }, size) = (self.levels.clone(), self.values.len());
        let mut u = Sliced::zeroed();

        // The last level's u² + u is constant on the coset, which leaves `size` coefficients.
        let (lowest, higher) = self.polynomial.split_at(size.min(self.polynomial.len()));
        let powers = &mut self.powers[..higher.len().div_ceil(size)];
        if !powers.is_empty() {
            self.tower.project(simd, end - 1, x, end, &mut u);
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
            self.tower.project(simd, level, x, end, &mut u);
            for (block, values) in self.values.chunks_exact_mut(2 * half).enumerate() {
                if block > 0 {
                    // Counting up flips the bits up to the lowest set one.
                    let flipped = level + 1..level + 2 + block.trailing_zeros() as usize;
                    self.tower.flip(simd, level, flipped, &mut u);
                }
                let (low, high) = values.split_at_mut(half);
                for (i, (a, b)) in low.iter_mut().zip(high).enumerate() {
                    // Past the polynomial's degree, a value counts as zero whatever it holds.
                    if half + i < lowest.len() {
                        sum.add_product(&u, b);
                        sum.finish_onto(a);
                        add_slices(simd, b, a);
                    } else if i < lowest.len() {
                        *b = *a;
                    }
                }
            }
        }
    }

    /// Moves each lane's first root to the list, until no lane has one left.
    #[inline(always)]
    fn keep_roots<S: Simd>(&mut self, simd: S, x: &mut Sliced, live: S::V) {
        let mut zeros = [simd.zero(); 1 << MAX_BITS];
        for (zero, value) in zeros.iter_mut().zip(&*self.values) {
            *zero = simd.and_not(live, any_slice(simd, value));
        }
        let zeros = &mut zeros.as_chunks_mut::<8>().0[..self.values.len().div_ceil(8)];
        loop {
            let (mut taken, mut index) = (simd.zero(), [simd.zero(); MAX_BITS]);
            for (high, zeros) in zeros.iter_mut().enumerate() {
                let before = taken;
                unroll!(LOW in [0, 1, 2, 3, 4, 5, 6, 7] {
                    let first = simd.and_not(zeros[LOW], taken);
                    (taken, zeros[LOW]) = (simd.or(taken, first), simd.xor(zeros[LOW], first));
                    add_number(simd, &mut index[..3], LOW, first);
                });
                add_number(simd, &mut index[3..], high, simd.xor(taken, before));
            }
            if simd.nonzero_limbs(taken) == 0 {
                return;
            }
            for (slice, bit) in x.bits[self.levels.clone()].iter_mut().zip(index) {
                *slice = simd.block(bit);
            }
            self.found.push(simd, taken, x);
        }
    }
}

/// Sets the bits of `number` in the lanes of `mask`.
#[inline(always)]
fn add_number<S: Simd>(simd: S, slices: &mut [S::V], number: usize, mask: S::V) {
    for (b, slice) in slices.iter_mut().enumerate() {
        if number >> b & 1 == 1 {
            *slice = simd.or(*slice, mask);
        }
    }
}
