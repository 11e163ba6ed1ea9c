//! Reading a run of words.
//!
//! Every word is first copied out as it stands. The dirty ones go to the decoder, which hands back
//! their errors when it suits it. Those are then taken out of the payloads.

use super::systematic::{Dirty, Reading};
use super::{BchTables, WordScratch};
use crate::Status;
use crate::bch::{Decoder, DecoderScratch, Queue, SymbolError};
use crate::word::{Run, Staging};
use crate::words::{Words, WordsMut};

impl BchTables {
    #[inline(always)]
    pub(super) fn read(
        &self,
        decoder: &mut DecoderScratch,
        staging: &mut Staging,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let is_direct = self.converter.is_direct();
        let one_pass = is_direct && !self.systematic.reads_in_stripes();
        let stripe = if one_pass { Decoder::GROUP } else { staging.stripe };
        decoder.clear();
        let mut first = 0;
        while first < run.count {
            let count = stripe.min(run.count - first);
            run.presume_ok(first..first + count);
            if is_direct {
                let (words, payloads) =
                    (run.input.range(first, count), run.output.range(first, count));
                let reading = &mut Reading { first, words, payloads };
                self.systematic.read(
                    &self.space,
                    reading,
                    &mut decoder.queue,
                    &mut scratch.systematic,
                );
            } else {
                self.convert_and_read(
                    first,
                    staging.words(count),
                    &mut decoder.queue,
                    scratch,
                    run,
                );
            }
            first += count;
            if decoder.queue.len > 0 {
                let (cpu, more) = (scratch.systematic.cpu, first < run.count);
                self.decoder.decode(cpu, &self.code, decoder, more, &mut |tag, errors| {
                    self.settle(Dirty::from_tag(tag), errors, scratch, run);
                });
            }
        }
    }

    /// Unmasks the words from number `first` on into their payloads, and queues the dirty ones.
    #[inline(never)]
    fn convert_and_read(
        &self,
        first: usize,
        mut staged: WordsMut,
        queue: &mut Queue,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let (count, waiting, mut invalid) = (staged.count(), queue.len, 0u64);
        for i in 0..count {
            let is_valid = self.converter.load(
                scratch.systematic.cpu,
                run.input.get(first + i),
                staged.get(i),
            );
            invalid |= u64::from(!is_valid) << i;
        }
        let (words, payloads) = (staged.shared(), run.output.range(first, count));
        let reading = &mut Reading { first, words, payloads };
        self.systematic.read(&self.space, reading, queue, &mut scratch.systematic);
        if invalid != 0 {
            // A word with a byte that is no level keeps its uncorrected payload.
            let is_invalid = |word: usize| invalid >> (word - first) & 1 == 1;
            queue.retain_from(waiting, |tag| !is_invalid(Dirty::from_tag(tag).word));
            for word in (first..first + count).filter(|&word| is_invalid(word)) {
                run.report(word, Status::BadLevel, 0);
            }
        }
    }

    /// Corrects a payload that was copied out with its errors, and reports the word.
    #[inline(always)]
    fn settle(
        &self,
        Dirty { word, zero_filler }: Dirty,
        errors: Option<&[SymbolError]>,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        if self.own_plan.foreign_config().is_some() && self.settle_erased(word, run) {
            return;
        }
        let payload = run.output.get(word);
        match errors {
            Some(errors)
                if (zero_filler && self.systematic.correct(errors, payload))
                    || self.read_corrected(run.input.get(word), errors, payload, scratch) =>
            {
                run.report(word, Status::Corrected, errors.len());
            }
            Some(_) | None => run.report(word, Status::Uncorrectable, 0),
        }
    }

    /// Reads a dirty word as bytes of 0xff, if it is an erased foreign one.
    #[inline(never)]
    pub(super) fn settle_erased(&self, word: usize, run: &mut Run) -> bool {
        let Some(flips) = self.erased_flips(run.input.get(word)) else { return false };
        run.output.get(word).fill(0xff);
        run.report(word, if flips == 0 { Status::Ok } else { Status::Corrected }, flips);
        true
    }

    /// The zero bits of a foreign word that has at most t of them. Unless it is clean, it is erased.
    pub(super) fn erased_flips(&self, stored: &[u8]) -> Option<usize> {
        self.own_plan.foreign_config()?;
        stored.iter().try_fold(0, |zeros, byte| {
            Some(zeros + byte.count_zeros() as usize).filter(|&zeros| zeros <= self.plan.radius())
        })
    }

    pub(super) fn erased_is_codeword(&self) -> bool {
        self.own_plan.foreign_config().is_some_and(|config| config.erased_is_codeword)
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
        self.load(stored, errors, scratch);
        let is_clean = self.is_clean(scratch);
        if is_clean {
            payload.copy_from_slice(&scratch.payload);
        } else {
            self.load(stored, &[], scratch);
            self.is_clean(scratch);
            payload.copy_from_slice(&scratch.payload);
        }
        is_clean
    }

    /// Hands the word that each stored one of the output reads as to `found`, or reports it as lost.
    pub(super) fn find_codewords(
        &self,
        decoder: &mut DecoderScratch,
        scratch: &mut WordScratch,
        run: &mut Run,
        found: &mut dyn FnMut(&mut Run, usize, &mut [u8]),
    ) {
        decoder.clear();
        for word in 0..run.count {
            if !self.load(run.output.get(word), &[], scratch) {
                run.report(word, Status::BadLevel, 0);
            } else if self.queue_loaded(word, &mut decoder.queue, scratch) {
                found(run, word, &mut scratch.planes);
            } else if self.erased_flips(&scratch.planes).is_some() {
                decoder.queue.len -= 1;
                scratch.planes.fill(0xff);
                found(run, word, &mut scratch.planes);
            }
            let (cpu, more) = (scratch.systematic.cpu, word + 1 < run.count);
            self.decoder.decode(cpu, &self.code, decoder, more, &mut |tag, errors| {
                let word = Dirty::from_tag(tag).word;
                match errors {
                    Some(errors)
                        if self.load(run.output.get(word), errors, scratch)
                            && self.is_clean(scratch) =>
                    {
                        found(run, word, &mut scratch.planes);
                    }
                    Some(_) | None => run.report(word, Status::Uncorrectable, 0),
                }
            });
        }
    }

    /// Loads a stored word into `scratch.planes`, and takes its errors out. Returns whether each cell
    /// held a level.
    pub(super) fn load(
        &self,
        stored: &[u8],
        errors: &[SymbolError],
        scratch: &mut WordScratch,
    ) -> bool {
        let is_valid = self.converter.load(scratch.systematic.cpu, stored, &mut scratch.planes);
        for &error in errors {
            let (cell, change) = self.systematic.locate(error);
            self.plan.cells.add(&mut scratch.planes, cell, change);
        }
        is_valid
    }

    /// Unmasks `scratch.planes` into `scratch.payload`. Returns whether it is a word that a write makes.
    pub(super) fn is_clean(&self, scratch: &mut WordScratch) -> bool {
        let mut queue = std::mem::take(&mut scratch.queue);
        queue.len = 0;
        let is_clean = self.queue_loaded(0, &mut queue, scratch);
        scratch.queue = queue;
        is_clean
    }

    /// The same, but a dirty word joins `queue` with this number.
    pub(super) fn queue_loaded(
        &self,
        word: usize,
        queue: &mut Queue,
        scratch: &mut WordScratch,
    ) -> bool {
        let (words, payloads) = (Words::one(&scratch.planes), WordsMut::one(&mut scratch.payload));
        let (reading, waiting) = (&mut Reading { first: word, words, payloads }, queue.len);
        self.systematic.read(&self.space, reading, queue, &mut scratch.systematic);
        queue.len == waiting
    }
}
