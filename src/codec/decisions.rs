//! A soft read seen as cells: the likeliest level of each, and what any other level costs.
//!
//! The *cost* of a level is the sum of |LLR| over the bits in which its label goes against their signs. The
//! costs of two words differ by the logarithm of the ratio of their likelihoods, in the unit of the LLRs.

use crate::Layout;
use crate::cpu::{BLOCK_BYTES, Cpu, Simd, bitwise_kernel, with_const};
use crate::format::Plan;
use crate::word::Tables;

/// The LLRs of one word.
#[derive(Clone, Copy)]
pub struct SoftRead<'a> {
    tables: &'a Tables,
    pub llrs: &'a [i8],
}

impl<'a> SoftRead<'a> {
    #[inline(always)]
    pub fn new(tables: &'a Tables, llrs: &'a [u8]) -> Self {
        Self { tables, llrs: bytemuck::cast_slice(llrs) }
    }

    pub fn cost(self, cell: usize, level: u8) -> u32 {
        let (cells, label) = (self.tables.plan.cells, level ^ level >> 1);
        let against = |p: usize| {
            let llr = self.llrs[p * cells.count + cell];
            u32::from((llr < 0) != (label >> p & 1 == 1)) * u32::from(llr.unsigned_abs())
        };
        (0..cells.bits).map(against).sum()
    }

    /// Writes the stored word of the likeliest levels. `planes` is scratch.
    #[inline]
    pub fn decide(self, cpu: Cpu, planes: &mut [u8], stored: &mut [u8]) {
        let Tables { plan: Plan { cells, config, .. }, converter, .. } = self.tables;
        let (llrs, top) = (bytemuck::cast_slice(self.llrs), cells.top());
        if cells.count < BLOCK_BYTES {
            stored.fill(0);
            (0..cells.count)
                .for_each(|cell| converter.place(cell).add(stored, self.likeliest(cell)));
            return;
        }
        let in_bytes = config.layout == Layout::Levels;
        let is_packed = !in_bytes && !converter.is_direct();
        let out = if is_packed { &mut *planes } else { &mut *stored };
        with_const!(cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            let llrs: [&[u8]; MU] =
                std::array::from_fn(|p| &llrs[p * cells.count..][..cells.count]);
            if in_bytes {
                signs_to_levels(simd, llrs, out)
            } else {
                signs_to_planes(simd, llrs, out)
            }
        }));
        if is_packed {
            converter.store(cpu, planes, stored);
        } else if !cells.fill_planes()
            && stored.iter().fold(0, |most, &level| level.max(most)) > top
        {
            // Some signs spell a label that no level has.
            for (cell, level) in stored.iter_mut().enumerate().filter(|(_, level)| **level > top) {
                *level = self.likeliest(cell);
            }
        }
    }

    /// Of the levels that cost least, the one whose label has the fewest ones. So zero counts as positive.
    fn likeliest(self, cell: usize) -> u8 {
        let order = |&level: &u8| (self.cost(cell, level), (level ^ level >> 1).count_ones());
        (0..=self.tables.plan.cells.top()).min_by_key(order).unwrap_or(0)
    }
}

/// For 32 cells from number `first` on, vector p has bit p of their levels in its signs. That is the sum of the
/// bits of their labels from p up.
#[inline(always)]
fn level_bits<S: Simd, const MU: usize>(simd: S, llrs: [&[u8]; MU], first: usize) -> [S::V; MU] {
    let (mut bits, mut sum) = ([simd.zero(); MU], simd.zero());
    for p in (0..MU).rev() {
        sum = simd.xor(sum, simd.load(&llrs[p][first..].as_chunks().0[0]));
        bits[p] = sum;
    }
    bits
}

/// Writes a byte for each of at least 32 cells.
#[inline(always)]
fn signs_to_levels<S: Simd, const MU: usize>(simd: S, llrs: [&[u8]; MU], word: &mut [u8]) {
    let last = llrs[0].len() - BLOCK_BYTES;
    for i in 0..llrs[0].len().div_ceil(BLOCK_BYTES) {
        let (first, mut levels) = (last.min(i * BLOCK_BYTES), simd.zero());
        for (p, signs) in (0..).zip(level_bits(simd, llrs, first)) {
            levels = simd.or(levels, simd.and(simd.shr(signs, 7 - p), simd.splat_byte(1 << p)));
        }
        word[first..].as_chunks_mut().0[0] = simd.bytes(levels);
    }
}

/// Writes the planes of at least 32 cells.
#[inline(always)]
fn signs_to_planes<S: Simd, const MU: usize>(simd: S, llrs: [&[u8]; MU], mut word: &mut [u8]) {
    let (count, len) = (llrs[0].len(), llrs[0].len().div_ceil(8));
    let mut planes: [&mut [u8]; MU] =
        std::array::from_fn(|_| word.split_off_mut(..len).expect("a plane"));
    for i in 0..count / BLOCK_BYTES {
        for (plane, signs) in planes.iter_mut().zip(level_bits(simd, llrs, i * BLOCK_BYTES)) {
            plane.as_chunks_mut().0[i] = simd.bytes_to_bits(signs, 7);
        }
    }
    for (plane, signs) in planes.iter_mut().zip(level_bits(simd, llrs, count - BLOCK_BYTES)) {
        let padded = u32::from_be_bytes(simd.bytes_to_bits(signs, 7)) << (8 * len - count);
        plane[len - 4..].copy_from_slice(&padded.to_be_bytes());
    }
}
