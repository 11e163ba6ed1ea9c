//! Names the masks of a stripe of words from their certified maps, and adds those of short words. All
//! the words take each step in turn, which spares a call for each and lets their cache misses overlap.

use super::rows::SHORT_WORD_BYTES;
use super::{Mask, Preparation, Space};
use crate::cpu::bytes::{xor_into, xor_two_into};
use crate::cpu::{Block, Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::field::ones;
use crate::memory::zeroed;
use crate::words::WordsMut;

pub struct Stripe {
    /// For each word, whole blocks with the name of its mask. A short word has one limb of coefficients.
    names: Box<[u64]>,
    stride: usize,
    wrong: Box<[u64]>,
    /// For each short word, the sum of its rows. It is empty if the words are not short.
    sums: Box<[Block]>,
}

impl Stripe {
    /// Room for up to 64 words.
    pub fn new(space: &Space, words: usize) -> Result<Self> {
        let is_short = space.cells.word_bytes() <= SHORT_WORD_BYTES && space.dimension() < 64;
        let blocks = space.rows.as_ref().filter(|_| is_short).map_or(0, |rows| rows.sum_blocks());
        let stride = 4 * space.dimension().div_ceil(256);
        let (names, wrong) = (zeroed(words * stride)?, zeroed(stride + 2)?);
        Ok(Self { names, stride, wrong, sums: zeroed(words * blocks)? })
    }

    /// Takes those of a `set` of words that it can. Returns the ones whose masks are [named](Self::named)
    /// and still to be added, and the ones that it has not taken.
    #[inline]
    pub fn mask<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (mut words, set): (WordsMut, u64),
        map: impl Fn(usize) -> Option<&'a Preparation>,
    ) -> (u64, u64) {
        let certified = |i: usize| {
            if let Some(Preparation::Certified(map)) = map(i) { Some(map) } else { None }
        };
        let mut done = 0;
        let Some(rows) = space.rows.as_ref().filter(|_| !self.sums.is_empty()) else {
            let done =
                with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
                    for i in ones(set) {
                        let Some(map) = certified(i) else { continue };
                        map.solve::<_, MU>(
                            simd,
                            words.get(i),
                            &mut self.names[i * self.stride..],
                            &mut self.wrong,
                        );
                        done |= 1 << i;
                    }
                    done
                }));
            return (done, set & !done);
        };
        let (mut chosen, mut count) = ([(0, 0); 64], 0);
        for i in ones(set) {
            if let Some(name) = certified(i).and_then(|map| map.short_name(words.get(i))) {
                self.names[count] = name & ((1 << rows.count) - 1);
                chosen[count] = (i as u8, (name >> rows.count) as u8);
                (done, count) = (done | 1 << i, count + 1);
            }
        }
        rows.sum_each(cpu, &self.names[..count], &mut self.sums);
        let (sums, chosen) = (self.sums.chunks_exact(rows.sum_blocks()), &chosen[..count]);
        bitwise_kernel!(cpu, |simd| for (&(i, z), sum) in chosen.iter().zip(sums) {
            let (word, sum) = (words.get(i.into()), bytemuck::cast_slice(sum));
            match &space.frame {
                Some(frame) => xor_two_into(simd, word, frame.word(z), sum),
                None => xor_into(simd, word, sum),
            }
        });
        (0, set & !done)
    }

    /// Sets `mask` to that of a word.
    #[inline(always)]
    pub fn named(&self, space: &Space, word: usize, mask: &mut Mask) {
        space.mask_named(&self.names[word * self.stride..][..space.dimension().div_ceil(64)], mask);
    }
}
