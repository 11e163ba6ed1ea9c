//! Reading a run of words.
//!
//! Every word is first copied out as it stands. The dirty ones go to the decoder, which hands back
//! their errors when it suits it. Those are then taken out of the payloads.

use super::run::Run;
use super::systematic::{Dirty, Reading};
use super::tables::WordScratch;
use super::{Scratch, Tables};
use crate::Status;
use crate::bch::{Decoder, SymbolError};
use crate::words::{Words, WordsMut};

impl Tables {
    pub(super) fn decode(&self, scratch: &mut Scratch, run: &mut Run) {
        let one_pass = self.converter.is_planes() && !self.systematic.reads_in_stripes();
        let stripe = if one_pass { Decoder::GROUP } else { scratch.stripe };
        scratch.decoder.clear();
        let mut first = 0;
        while first < run.count {
            let count = stripe.min(run.count - first);
            run.presume_ok(first..first + count);
            self.read_stripe(first, count, scratch, run);
            first += count;
            self.correct_queued(first < run.count, scratch, run);
        }
    }

    /// [`Tables::decode`] for a run of one word, without its loop.
    #[inline(always)]
    pub(super) fn decode_one(&self, scratch: &mut Scratch, run: &mut Run) {
        scratch.decoder.clear();
        self.read_stripe(0, 1, scratch, run);
        self.correct_queued(false, scratch, run);
    }

    /// Unmasks words into their payloads, and queues the dirty ones.
    #[inline(always)]
    fn read_stripe(&self, first: usize, count: usize, scratch: &mut Scratch, run: &mut Run) {
        if !self.converter.is_planes() {
            return self.convert_and_read_stripe(first, count, scratch, run);
        }
        let (words, payloads) = (run.input.range(first, count), run.output.range(first, count));
        let (queue, scratch) = (&mut scratch.decoder.queue, &mut scratch.word.systematic);
        self.systematic.read(&self.space, &mut Reading { first, words, payloads }, queue, scratch);
    }

    #[inline(never)]
    fn convert_and_read_stripe(
        &self,
        first: usize,
        count: usize,
        scratch: &mut Scratch,
        run: &mut Run,
    ) {
        let (queue, kernels) = (&mut scratch.decoder.queue, &mut scratch.word.systematic);
        let mut staged = WordsMut::new(
            &mut scratch.staging,
            count,
            self.plan.cells.word_bytes(),
            scratch.stride,
        );
        let mut invalid = 0u64;
        for i in 0..count {
            invalid |= u64::from(!self.converter.load(
                kernels.cpu,
                run.input.get(first + i),
                staged.get(i),
            )) << i;
        }
        let (words, payloads, waiting) =
            (staged.shared(), run.output.range(first, count), queue.len);
        self.systematic.read(&self.space, &mut Reading { first, words, payloads }, queue, kernels);
        if invalid != 0 {
            // A word with a byte that is no level keeps its uncorrected payload.
            let is_invalid = |word: usize| invalid >> (word - first) & 1 == 1;
            queue.retain_from(waiting, |tag| !is_invalid(Dirty::from_tag(tag).word));
            for word in (first..first + count).filter(|&word| is_invalid(word)) {
                run.report(word, Status::BadLevel, 0);
            }
        }
    }

    #[inline(always)]
    fn correct_queued(&self, more: bool, scratch: &mut Scratch, run: &mut Run) {
        let Scratch { decoder, word: scratch, .. } = scratch;
        if decoder.queue.len > 0 {
            self.decoder.decode(
                scratch.systematic.cpu,
                &self.code,
                decoder,
                more,
                &mut |tag, errors| {
                    self.settle(Dirty::from_tag(tag), errors, scratch, run);
                },
            );
        }
    }

    /// Corrects a payload that was copied out with its errors, and reports the word.
    #[inline(always)]
    fn settle(
        &self,
        dirty: Dirty,
        errors: Option<&[SymbolError]>,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let payload = run.output.get(dirty.word);
        if let Some(flips) = self.erased_flips(run.input.get(dirty.word)) {
            payload.fill(0xff);
            let status = if flips == 0 { Status::Ok } else { Status::Corrected };
            return run.report(dirty.word, status, flips);
        }
        let corrected = errors.filter(|errors| {
            (dirty.zero_filler && self.systematic.correct(errors, payload))
                || self.read_corrected(run.input.get(dirty.word), errors, payload, scratch)
        });
        match corrected {
            Some(errors) => run.report(dirty.word, Status::Corrected, errors.len()),
            None => run.report(dirty.word, Status::Uncorrectable, 0),
        }
    }

    /// The zero bits of a foreign word that has at most t of them. Unless it is clean, it is erased.
    #[inline(always)]
    pub(super) fn erased_flips(&self, stored: &[u8]) -> Option<usize> {
        self.plan.bch_config()?;
        stored.iter().try_fold(0, |zeros, byte| {
            Some(zeros + byte.count_zeros() as usize)
                .filter(|&zeros| zeros <= self.code.geometry.radius)
        })
    }

    /// Reads a word again with its errors taken out. If its filler is then not zero, the payload
    /// is left uncorrected and the result is false.
    #[inline(never)]
    fn read_corrected(
        &self,
        stored: &[u8],
        errors: &[SymbolError],
        payload: &mut [u8],
        scratch: &mut WordScratch,
    ) -> bool {
        self.load_corrected(stored, errors, scratch);
        let clean = self.read_loaded(payload, scratch);
        if !clean {
            self.load_corrected(stored, &[], scratch);
            self.read_loaded(payload, scratch);
        }
        clean
    }

    /// Loads a stored word into `scratch.planes`, and takes its errors out.
    pub(super) fn load_corrected(
        &self,
        stored: &[u8],
        errors: &[SymbolError],
        scratch: &mut WordScratch,
    ) {
        self.converter.load(scratch.systematic.cpu, stored, &mut scratch.planes);
        for &error in errors {
            let (cell, change) = self.systematic.locate(error);
            self.plan.cells.add(&mut scratch.planes, cell, change);
        }
    }

    /// Unmasks `scratch.planes` into `payload`. Returns whether it is a word that a write makes.
    pub(super) fn read_loaded(&self, payload: &mut [u8], scratch: &mut WordScratch) -> bool {
        let WordScratch { planes, queue, systematic, .. } = scratch;
        queue.len = 0;
        let reading =
            &mut Reading { first: 0, words: Words::one(planes), payloads: WordsMut::one(payload) };
        self.systematic.read(&self.space, reading, queue, systematic);
        queue.len == 0
    }
}
