//! Writing a run of words.
//!
//! A stripe of payloads first becomes unmasked words. Each word with defects then gets a mask, and
//! any cell that still cannot hold its level is forced.

use super::run::Run;
use super::systematic::Writing;
use super::{Old, Scratch, Tables};
use crate::cell::{Cells, Worn};
use crate::cpu::bytes::xor_into;
use crate::cpu::{Cpu, kernel, with_bitwise, with_const};
use crate::field::ones;
use crate::words::WordsMut;

impl Tables {
    pub(super) fn encode(&self, scratch: &mut Scratch, run: &mut Run) {
        let Scratch { stripe, staging, stride, old, word: scratch, .. } = scratch;
        let (cpu, mut output) = (scratch.systematic.cpu, std::mem::take(&mut run.output));
        let has_old = !matches!(run.old, Old::Unknown);
        let mut first = 0;
        while first < run.count {
            let count = if has_old { 1 } else { (run.count - first).min(*stripe) };
            let mut stored = output.take(count);
            match run.old {
                Old::Unknown => false,
                Old::InPlace => self.converter.load(cpu, stored.get(0), old),
                Old::In(words) => self.converter.load(cpu, words.get(first), old),
            };
            let mut staged = WordsMut::new(staging, count, self.plan.cells.word_bytes(), *stride);
            let words = if self.converter.is_planes() { &mut stored } else { &mut staged };
            let writing = &mut Writing {
                payloads: run.input.range(first, count),
                words: words.range(0, count),
            };
            self.systematic.write(writing, &mut scratch.systematic);
            run.presume_ok(first..first + count);

            let (defects, maps) = (run.defects, run.maps);
            let map = |i: usize| maps.get(first + i).copied().flatten();
            let hard = if has_old {
                1
            } else if !maps.is_empty() {
                let hard = self.mask_easy_words(cpu, words.range(0, count), |i| {
                    map(i).map_or(&[], |map| &map.worn)
                });
                let prepared = |i| map(i).map(|map| &map.prepared);
                let (named, hard) =
                    scratch.stripe.mask(cpu, &self.space, (words.range(0, count), hard), prepared);
                for i in ones(named) {
                    scratch.stripe.named(&self.space, i, &mut scratch.search.best);
                    self.add_mask(&scratch.search.best, words.get(i), &mut scratch.systematic);
                }
                hard
            } else if defects.offsets.is_some() {
                self.mask_easy_words(cpu, words.range(0, count), |i| defects.of(first + i))
            } else {
                0
            };
            for i in ones(hard) {
                let forced = match map(i) {
                    map if has_old => self.mask_over(words.get(i), map, old, scratch),
                    Some(map) => self.mask_for_map(words.get(i), map, scratch),
                    None => self.mask_for_list(words.get(i), defects.of(first + i), scratch),
                };
                if forced > 0 {
                    run.report(first + i, self.status_of_forced(forced), forced);
                }
            }
            if !self.converter.is_planes() {
                (0..count).for_each(|i| self.converter.store(cpu, staged.get(i), stored.get(i)));
            }
            first += count;
        }
    }

    /// Past this many defects a frame word seldom suits them all, and rows are the quicker way.
    #[inline(always)]
    pub(super) fn most_for_the_frame(&self) -> usize {
        let bits = self.plan.cells.bits;
        if self.space.rows.is_some() { (bits << bits).max(6) } else { usize::MAX }
    }

    /// Masks the words of a stripe that one frame word suits. Returns the others, as a bit set.
    pub(super) fn mask_easy_words<'a, D: Copy + Into<Worn> + 'a>(
        &self,
        cpu: Cpu,
        mut words: WordsMut,
        defects: impl Fn(usize) -> &'a [D],
    ) -> u64 {
        with_bitwise!(cpu, |simd| with_const!(self.plan.cells.bits, [1, 2, 3, 4, 5], |MU| kernel!(
            simd,
            {
                let (cells, mut hard) = (Cells { bits: MU, ..self.plan.cells }, 0);
                let mut words = words.exactly(words.count(), cells.word_bytes());
                let most = self.most_for_the_frame();
                let first_fit = self.space.frame.as_ref().map(|frame| frame.first_fit(cells));
                for i in 0..words.count() {
                    let (word, defects) = (words.get(i), defects(i));
                    if defects.is_empty() {
                        continue;
                    } else if let Some(first_fit) =
                        first_fit.as_ref().filter(|_| defects.len() <= most)
                        && let Some(mask) = first_fit(word, defects)
                    {
                        xor_into(simd, word, mask);
                    } else {
                        hard |= 1 << i;
                    }
                }
                hard
            }
        )))
    }
}
