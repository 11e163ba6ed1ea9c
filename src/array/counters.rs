//! A counter for each cell, bit-sliced: *plane* k is the set of the cells whose count has bit k.
//!
//! One pass adds to all counters at once, and a word that was written 15 times needs only four planes.

use super::planes::place_in_set;

/// The planes for counts up to `most`. They come four at a time, so that words seldom grow.
#[inline]
pub fn planes_for(most: u64) -> usize {
    (u64::BITS - most.leading_zeros()).next_multiple_of(4) as usize
}

/// Adds 1 for each cell of `set`, which is used up. The sums must fit.
#[inline(always)]
pub fn increment(planes: &mut [u64], set: &mut [u64]) {
    for plane in planes.chunks_exact_mut(set.len()) {
        let mut any = 0;
        for (bits, carry) in plane.iter_mut().zip(&mut *set) {
            (*bits, *carry) = (*bits ^ *carry, *bits & *carry);
            any |= *carry;
        }
        if any == 0 {
            return;
        }
    }
}

/// One cell's count, in planes of `width` limbs.
#[inline]
pub fn count_of(planes: &[u64], width: usize, cell: usize) -> u64 {
    let (limb, bit) = place_in_set(cell);
    planes.chunks_exact(width).rev().fold(0, |count, plane| count << 1 | plane[limb] >> bit & 1)
}

/// The sum of all counts.
pub fn total(planes: &[u64], width: usize) -> f64 {
    let ones = |plane: &[u64]| plane.iter().map(|limb| limb.count_ones()).sum::<u32>();
    planes.chunks_exact(width).rev().fold(0.0, |sum, plane| 2.0 * sum + f64::from(ones(plane)))
}
