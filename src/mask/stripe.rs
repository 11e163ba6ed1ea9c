//! The first two [stages](super::Stage) that a word without an old one can take, for a whole stripe of
//! words in one kernel. The words get the masks that those stages would give them one by one.
//!
//! The frame's serves every code with a few defects in each word. The certified one serves words of up to
//! 160 bytes with under 64 generators, such as a line in 288 cells. Each makes such a write about twice as fast.

use super::rows::SHORT_WORD_BYTES;
use super::{Preparation, Space};
use crate::cell::{Cells, Worn};
use crate::cpu::bytes::{xor_into, xor_two_into};
use crate::cpu::{Block, Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::field::ones;
use crate::memory::zeroed;
use crate::words::WordsMut;

/// Masks the words that one frame word suits. Returns the others that have defects, as a bit set.
pub fn mask_by_frame<'a, D: Copy + Into<Worn> + 'a>(
    cpu: Cpu,
    space: &Space,
    mut words: WordsMut,
    defects: impl Fn(usize) -> &'a [D],
) -> u64 {
    let Some(frame) = &space.frame else {
        return (0..words.count()).fold(0, |left, i| left | u64::from(!defects(i).is_empty()) << i);
    };
    with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
        let (cells, most, mut left) =
            (Cells { bits: MU, ..space.cells }, space.most_for_the_frame(), 0);
        let mut words = words.exactly(words.count(), cells.word_bytes());
        let masks = frame.words().exactly(cells.levels(), cells.word_bytes());
        let first_fit = frame.first_fit(cells);
        for i in 0..words.count() {
            let (word, defects) = (words.get(i), defects(i));
            if defects.is_empty() {
                continue;
            } else if defects.len() <= most
                && let Some(z) = first_fit(word, defects)
            {
                xor_into(simd, word, masks.get(z.into()));
            } else {
                left |= 1 << i;
            }
        }
        left
    }))
}

/// Room for the masks of a stripe of short words. It is empty if the words are not short.
pub struct ShortMasks {
    coefficients: Box<[u64]>,
    sums: Box<[Block]>,
}

impl ShortMasks {
    /// For up to 64 words.
    pub fn new(space: &Space, words: usize) -> Result<Self> {
        let is_short = space.cells.word_bytes() <= SHORT_WORD_BYTES && space.dimension() < 64;
        let blocks =
            space.rows.as_ref().map_or(0, |rows| usize::from(is_short) * rows.sum_blocks());
        Ok(Self { coefficients: zeroed(words)?, sums: zeroed(words * blocks)? })
    }

    /// Masks those of a `set` of words whose maps are certified. Returns the others.
    #[inline]
    pub fn mask<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        mut words: WordsMut,
        set: u64,
        prepared: impl Fn(usize) -> &'a Preparation,
    ) -> u64 {
        let (Some(rows), false) = (&space.rows, self.sums.is_empty()) else { return set };
        let (mut chosen, mut count, mut left) = ([(0, 0); 64], 0, set);
        for i in ones(set) {
            if let Preparation::Certified(map) = prepared(i)
                && let Some(name) = map.short_name(words.get(i))
            {
                self.coefficients[count] = name & ((1 << rows.count) - 1);
                chosen[count] = (i as u8, (name >> rows.count) as u8);
                (left, count) = (left ^ 1 << i, count + 1);
            }
        }
        rows.sum_each(cpu, &self.coefficients[..count], &mut self.sums);
        let (sums, chosen) = (self.sums.chunks_exact(rows.sum_blocks()), &chosen[..count]);
        bitwise_kernel!(cpu, |simd| for (&(i, z), sum) in chosen.iter().zip(sums) {
            let (word, sum) = (words.get(i.into()), bytemuck::cast_slice(sum));
            match &space.frame {
                Some(frame) => xor_two_into(simd, word, frame.word(z), sum),
                None => xor_into(simd, word, sum),
            }
        });
        left
    }
}
