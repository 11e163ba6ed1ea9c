//! Masks a stripe of short words from their certified maps. All of them take each step in turn, since a
//! step for one such word takes less time than the call that starts it.

use super::{Preparation, Space};
use crate::cpu::bytes::{xor_into, xor_two_into};
use crate::cpu::{Block, Cpu, bitwise_kernel};
use crate::error::Result;
use crate::memory::zeroed;
use crate::words::WordsMut;

/// In a longer word, the steps are not worth the room.
const MOST_WORD_BYTES: usize = 160;

pub struct Stripe {
    /// For each word, the coefficients of its mask, and the sum of those rows. Both are empty if the
    /// space has no use for them.
    coefficients: Box<[u64]>,
    sums: Box<[Block]>,
}

impl Stripe {
    /// Room for up to 64 words.
    pub fn new(space: &Space, words: usize) -> Result<Self> {
        let is_short = space.cells.word_bytes() <= MOST_WORD_BYTES && space.dimension() < 64;
        let blocks = space.rows.as_ref().filter(|_| is_short).map_or(0, |rows| rows.sum_blocks());
        Ok(Self { coefficients: zeroed(words * blocks.min(1))?, sums: zeroed(words * blocks)? })
    }

    /// Masks those of a `set` of words that it can, and returns the others.
    #[inline]
    pub fn mask<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (mut words, set): (WordsMut, u64),
        map: impl Fn(usize) -> Option<&'a Preparation>,
    ) -> u64 {
        let Some(rows) = space.rows.as_ref().filter(|_| !self.sums.is_empty()) else { return set };
        let (mut done, mut chosen, mut count) = (0, [(0, 0); 64], 0);
        for i in (0..words.count()).filter(|i| set >> i & 1 == 1) {
            if let Some(Preparation::Certified(map)) = map(i)
                && let Some(name) = map.short_name(words.get(i))
            {
                self.coefficients[count] = name & ((1 << rows.count) - 1);
                chosen[count] = (i as u8, (name >> rows.count) as u8);
                (done, count) = (done | 1 << i, count + 1);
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
        set & !done
    }
}
