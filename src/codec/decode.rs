//! Reading a run of words.
//!
//! Every word is first copied out as it stands. Dirty ones get the closed form while that pays, and
//! the others wait in a queue until they fill a bit-sliced group.

use super::frame::{Masks, Reading};
use super::queue::{Dirty, Queue};
use super::run::Run;
use super::{KernelScratch, Scratch, Tables, WordScratch};
use crate::Status;
use crate::bch::{Decoder, Hit};
use crate::cpu::with_const;
use crate::mask::Mask;
use crate::words::{Words, WordsMut};

/// Rations the closed form, which is wasted while all words have many errors.
#[derive(Clone, Copy, Default)]
pub struct Patience(u32);

impl Patience {
    /// While tries keep failing, they grow rarer until one handful of words in `RAREST` gets one.
    const RAREST: u32 = 8;

    /// How many of the next handful of words to try. A success must reset the count.
    #[inline(always)]
    fn tries(&mut self, handful: usize) -> usize {
        let misses = self.0;
        self.0 = misses.wrapping_add(1);
        match misses {
            0 => handful,
            _ => usize::from(misses.is_power_of_two() || misses.is_multiple_of(Self::RAREST)),
        }
    }
}

impl Tables {
    pub(super) fn decode(&self, scratch: &mut Scratch, run: &mut Run) {
        let block = if self.converter.is_planes() && !matches!(self.mask, Mask::Rows(_)) {
            Decoder::GROUP
        } else {
            scratch.word.kernels.block
        };
        let mut patience = Patience(0);
        scratch.queue.len = 0;
        let mut first = 0;
        while first < run.count {
            let (count, waiting) = (block.min(run.count - first), scratch.queue.len);
            run.presume_ok(first..first + count);
            self.read_block(first, count, scratch, run);
            if scratch.queue.len > waiting {
                self.correct_few::<{ Decoder::GUESSES }>(waiting, &mut patience, scratch, run);
            }
            if scratch.queue.len >= Decoder::GROUP {
                self.correct_many(Decoder::GROUP, scratch, run);
            }
            first += count;
        }
        if scratch.queue.len > 0 {
            self.correct_many(scratch.queue.len, scratch, run);
        }
    }

    /// [`Tables::decode`] for a run of one word, without its loop.
    #[inline(always)]
    pub(super) fn decode_one(&self, scratch: &mut Scratch, run: &mut Run) {
        scratch.queue.len = 0;
        self.read_block(0, 1, scratch, run);
        if scratch.queue.len > 0 {
            let mut patience = scratch.patience;
            self.correct_few::<1>(0, &mut patience, scratch, run);
            scratch.patience = patience;
        }
        if scratch.queue.len > 0 {
            self.correct_many(1, scratch, run);
        }
    }

    #[inline(always)]
    fn read_block(&self, first: usize, count: usize, scratch: &mut Scratch, run: &mut Run) {
        if !self.converter.is_planes() {
            return self.convert_and_read_block(first, count, scratch, run);
        }
        let (queue, scratch) = (&mut scratch.queue, &mut scratch.word.kernels);
        self.read_words(
            first,
            count,
            run.input.skip(first),
            run.output.skip(first),
            queue,
            scratch,
        );
    }

    #[inline(never)]
    fn convert_and_read_block(
        &self,
        first: usize,
        count: usize,
        scratch: &mut Scratch,
        run: &mut Run,
    ) {
        let Scratch { staging, queue, word: WordScratch { kernels: scratch, .. }, .. } = scratch;
        let mut staged = WordsMut::new(staging, scratch.stride);
        let mut invalid = 0u64;
        for i in 0..count {
            let stored = run.input.get(first + i, self.converter.stored_bytes);
            let word = staged.get(i, self.code.geometry.word_bytes());
            invalid |= u64::from(!self.converter.load(scratch.frame.cpu, stored, word)) << i;
        }
        let words = Words::new(staging, scratch.stride);
        if invalid == 0 {
            return self.read_words(first, count, words, run.output.skip(first), queue, scratch);
        }
        for i in 0..count {
            let waiting = queue.len;
            self.read_words(
                first + i,
                1,
                words.skip(i),
                run.output.skip(first + i),
                queue,
                scratch,
            );
            if invalid >> i & 1 == 1 {
                queue.len = waiting;
                run.report(first + i, Status::BadLevel, 0);
            }
        }
    }

    /// Unmasks words of the planes layout into their payloads, and queues the dirty ones.
    #[inline(always)]
    fn read_words(
        &self,
        first: usize,
        count: usize,
        words: Words,
        payloads: WordsMut,
        queue: &mut Queue,
        scratch: &mut KernelScratch,
    ) {
        let word_bytes = self.code.geometry.word_bytes();
        let masks = match &self.mask {
            Mask::None(zero) => Masks { words: Words::new(zero, 0), by_cell: false },
            Mask::AllOne(multiples) => {
                Masks { words: Words::new(multiples.all(), word_bytes), by_cell: true }
            }
            Mask::Rows(_) => {
                self.mask.read(
                    scratch.frame.cpu,
                    count,
                    words,
                    &mut scratch.mask,
                    &mut scratch.masks,
                );
                Masks {
                    words: Words::new(bytemuck::cast_slice(&scratch.masks), self.mask.stride()),
                    by_cell: false,
                }
            }
        };
        self.frame.read(
            &mut Reading { first, count, words, masks, payloads },
            queue,
            &mut scratch.frame,
        );
    }

    /// Settles what the closed form can of the queue from `start` on, and closes the gaps.
    #[inline(always)]
    fn correct_few<const HANDFUL: usize>(
        &self,
        start: usize,
        patience: &mut Patience,
        scratch: &mut Scratch,
        run: &mut Run,
    ) {
        with_const!(self.code.geometry.planes, [1, 2, 3, 4, 5], |MU| self
            .correct_few_of::<MU, HANDFUL>(start, patience, scratch, run));
    }

    #[inline(never)]
    fn correct_few_of<const MU: usize, const HANDFUL: usize>(
        &self,
        start: usize,
        patience: &mut Patience,
        scratch: &mut Scratch,
        run: &mut Run,
    ) {
        let Scratch { decoder, queue, word: scratch, .. } = scratch;
        let (cpu, len) = (scratch.kernels.frame.cpu, self.code.remainder_words());
        if self.frame.placement.has_filler() {
            self.inspect_fillers(start, queue, scratch, run);
        }
        let (mut first, mut kept) = (start, start);
        while first < queue.len {
            let handful = HANDFUL.min(queue.len - first);
            let tries = if self.decoder.few_is_all() { handful } else { patience.tries(handful) };
            self.decoder.guess::<MU>(&self.code, &queue.remainders[first * len..], tries, decoder);
            for (index, i) in (first..first + handful).enumerate() {
                if index < tries {
                    let remainder = &queue.remainders[i * len..][..len];
                    let hits =
                        self.decoder.verify::<MU>(cpu, &self.code, remainder, index, decoder);
                    if hits.is_some() || self.decoder.few_is_all() {
                        *patience = Patience(0);
                        self.settle::<MU>(queue.entries[i], hits, scratch, run);
                        continue;
                    }
                }
                queue.move_down(i, kept, len);
                kept += 1;
            }
            first += handful;
        }
        queue.len = kept;
    }

    /// Gives each word from `start` on whose filler is not zero the remainder of all its cells,
    /// or settles it if that is zero.
    #[inline(always)]
    fn inspect_fillers(
        &self,
        start: usize,
        queue: &mut Queue,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let (mut kept, len) = (start, self.code.remainder_words());
        for i in start..queue.len {
            let Dirty { word, zero_filler } = queue.entries[i];
            if !zero_filler {
                let stored = run.input.get(word, self.converter.stored_bytes);
                let remainder = &mut queue.remainders[i * len..][..len];
                if self.inspect(stored, remainder, scratch) == Some(true) {
                    // A codeword, but not one that a write makes.
                    run.report(word, Status::Uncorrectable, 0);
                    continue;
                }
            }
            queue.move_down(i, kept, len);
            kept += 1;
        }
        queue.len = kept;
    }

    /// Settles the last `count` words of the queue.
    #[inline(never)]
    fn correct_many(&self, count: usize, scratch: &mut Scratch, run: &mut Run) {
        let Scratch { decoder, queue, word: scratch, .. } = scratch;
        let len = self.code.remainder_words();
        queue.len -= count;
        let remainders = &queue.remainders[queue.len * len..][..count * len];
        self.decoder.decode_all(
            scratch.kernels.frame.cpu,
            &self.code,
            remainders,
            decoder,
            |i, hits| {
                with_const!(self.code.geometry.planes, [1, 2, 3, 4, 5], |MU| {
                    self.settle::<MU>(queue.entries[queue.len + i], hits, scratch, run);
                });
            },
        );
    }

    /// Corrects a payload that was copied out with its errors, and reports the word.
    #[inline(always)]
    fn settle<const MU: usize>(
        &self,
        dirty: Dirty,
        hits: Option<&[Hit]>,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let corrected = hits.filter(|hits| {
            let payload = run.output.get(dirty.word, self.payload_bytes());
            (dirty.zero_filler && self.correct_bodies::<MU>(hits, payload))
                || self.read_corrected(
                    run.input.get(dirty.word, self.converter.stored_bytes),
                    hits,
                    payload,
                    scratch,
                )
        });
        match corrected {
            Some(hits) => run.report(dirty.word, Status::Corrected, hits.len()),
            None => run.report(dirty.word, Status::Uncorrectable, 0),
        }
    }

    /// Flips the payload's bits. Gives up at an error that touches the mask, spill or filler.
    #[inline(always)]
    fn correct_bodies<const MU: usize>(&self, hits: &[Hit], payload: &mut [u8]) -> bool {
        let (geometry, placement) = (&self.code.geometry, &self.frame.placement);
        for hit in hits {
            let cell = usize::from(hit.cell);
            if placement.plain_cells.contains(&cell) {
                for (p, start) in placement.first_bytes[..MU].iter().enumerate() {
                    payload[start.wrapping_add(cell / 8)] ^= (hit.value >> p & 1) << (7 - cell % 8);
                }
            } else if cell < geometry.information() {
                return false;
            }
        }
        true
    }

    /// Reads a word again with its errors taken out. If its filler is then not zero, the payload
    /// is left uncorrected and the result is false.
    #[inline(never)]
    fn read_corrected(
        &self,
        stored: &[u8],
        hits: &[Hit],
        payload: &mut [u8],
        scratch: &mut WordScratch,
    ) -> bool {
        self.load_corrected(stored, hits, scratch);
        let clean = self.read_loaded(payload, scratch);
        if !clean {
            self.load_corrected(stored, &[], scratch);
            self.read_loaded(payload, scratch);
        }
        clean
    }

    /// Loads a stored word into `scratch.planes`, and takes its errors out.
    pub(super) fn load_corrected(&self, stored: &[u8], hits: &[Hit], scratch: &mut WordScratch) {
        self.converter.load(scratch.kernels.frame.cpu, stored, &mut scratch.planes);
        for hit in hits {
            self.code.geometry.add(&mut scratch.planes, hit.cell.into(), hit.value);
        }
    }

    /// Unmasks `scratch.planes` into `payload`. Returns whether it is a word that a write makes.
    pub(super) fn read_loaded(&self, payload: &mut [u8], scratch: &mut WordScratch) -> bool {
        let WordScratch { planes, queue, kernels } = scratch;
        queue.len = 0;
        self.read_words(0, 1, Words::new(planes, 0), WordsMut::new(payload, 0), queue, kernels);
        queue.len == 0
    }

    /// Writes the remainder of a whole stored word. Returns whether it is zero, or `None` if the
    /// word holds a byte that is no level.
    #[inline(never)]
    pub(super) fn inspect(
        &self,
        stored: &[u8],
        remainder: &mut [u64],
        scratch: &mut WordScratch,
    ) -> Option<bool> {
        self.converter.load(scratch.kernels.frame.cpu, stored, &mut scratch.planes).then_some(())?;
        self.inspector.remainder(
            scratch.kernels.frame.cpu,
            &scratch.planes,
            &mut scratch.kernels.frame.work,
            remainder,
        );
        Some(remainder.iter().all(|&word| word == 0))
    }
}
