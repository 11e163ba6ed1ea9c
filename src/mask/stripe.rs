//! Names the masks of a stripe of words from their certified maps, and adds those of short words. All
//! the words take each step in turn, which spares a call for each and lets their cache misses overlap.

use super::certified::Certified;
use super::rows::SHORT_WORD_BYTES;
use super::{Mask, Preparation, Rows, Space};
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
        (words, set): (WordsMut, u64),
        map: impl Fn(usize) -> Option<&'a Preparation>,
    ) -> (u64, u64) {
        let certified = |i: usize| {
            if let Some(Preparation::Certified(map)) = map(i) { Some(map) } else { None }
        };
        match space.rows.as_ref().filter(|_| !self.sums.is_empty()) {
            Some(rows) => (0, set & !self.mask_short(cpu, (space, rows), (words, set), certified)),
            None => {
                let named = self.name(cpu, space, (words, set), certified);
                (named, set & !named)
            }
        }
    }

    /// Returns the words that it has named.
    #[inline(always)]
    fn name<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (mut words, set): (WordsMut, u64),
        certified: impl Fn(usize) -> Option<&'a Certified>,
    ) -> u64 {
        with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            let mut done = 0;
            for i in ones(set) {
                let Some(map) = certified(i) else { continue };
                let name = &mut self.names[i * self.stride..];
                map.solve::<_, MU>(simd, words.get(i), name, &mut self.wrong);
                done |= 1 << i;
            }
            done
        }))
    }

    /// Returns the words that it has masked.
    #[inline(always)]
    fn mask_short<'a>(
        &mut self,
        cpu: Cpu,
        (space, rows): (&Space, &Rows),
        (mut words, set): (WordsMut, u64),
        certified: impl Fn(usize) -> Option<&'a Certified>,
    ) -> u64 {
        let (mut chosen, mut count, mut done) = ([(0, 0); 64], 0, 0);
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
        done
    }

    /// Sets `mask` to that of a word.
    #[inline(always)]
    pub fn named(&self, space: &Space, word: usize, mask: &mut Mask) {
        space.mask_named(&self.names[word * self.stride..][..space.dimension().div_ceil(64)], mask);
    }
}
