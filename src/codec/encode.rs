//! Writing a run of words.

use super::frame::Writing;
use super::run::Run;
use super::{KernelScratch, Scratch, Tables, WordScratch};
use crate::Defects;
use crate::bch::Geometry;
use crate::cpu::{kernel, with_const, with_lanes};
use crate::words::WordsMut;

impl Tables {
    pub(super) fn encode(&self, scratch: &mut Scratch, run: &mut Run) {
        let Scratch { staging, word: WordScratch { kernels: scratch, .. }, .. } = scratch;
        let (word_bytes, stored_bytes) =
            (self.code.geometry.word_bytes(), self.converter.stored_bytes);
        let mut output = std::mem::take(&mut run.output);
        let mut first = 0;
        while first < run.count {
            let count = scratch.block.min(run.count - first);
            let mut words = if self.converter.is_planes() {
                output.skip(first)
            } else {
                WordsMut::new(staging, scratch.stride)
            };
            let writing =
                &mut Writing { count, payloads: run.input.skip(first), words: words.skip(0) };
            self.frame.write(writing, &mut scratch.frame);
            run.presume_ok(first..first + count);
            if let Some(offsets) = run.defects.offsets {
                let defects = Defects::new(run.defects.list, &offsets[first..]);
                let mut hard = self.mask_easy_words(count, words.skip(0), &defects, scratch);
                while hard != 0 {
                    let i = hard.trailing_zeros() as usize;
                    let word = words.get(i, word_bytes);
                    let forced = self.mask.write_around(
                        scratch.frame.cpu,
                        &self.code,
                        word,
                        defects.of(i),
                        &mut scratch.mask,
                    );
                    run.report(first + i, self.status_of_forced(forced), forced);
                    hard &= hard - 1;
                }
            }
            if !self.converter.is_planes() {
                for i in 0..count {
                    let word = &staging[i * scratch.stride..][..word_bytes];
                    self.converter.store(
                        scratch.frame.cpu,
                        word,
                        output.get(first + i, stored_bytes),
                    );
                }
            }
            first += count;
        }
    }

    /// Masks the words of a block that need no search. Returns the others, as a bit set.
    fn mask_easy_words(
        &self,
        count: usize,
        mut words: WordsMut,
        defects: &Defects,
        scratch: &KernelScratch,
    ) -> u64 {
        with_lanes!(scratch.frame.cpu, |lanes| with_const!(
            self.code.geometry.planes,
            [1, 2, 3, 4, 5],
            |MU| kernel!(lanes, {
                let geometry = Geometry { planes: MU, ..self.code.geometry };
                let mut hard = 0;
                for i in 0..count {
                    let (word, defects) = (words.get(i, geometry.word_bytes()), defects.of(i));
                    let done = defects.is_empty()
                        || self.mask.write_around_few(lanes, &self.code, &geometry, word, defects);
                    hard |= u64::from(!done) << i;
                }
                hard
            })
        ))
    }
}
