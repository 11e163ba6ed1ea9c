//! Correcting a run of stored words in place.

use super::queue::Dirty;
use super::run::Run;
use super::{Scratch, Tables, WordScratch};
use crate::bch::{Decoder, Hit};
use crate::{Correction, Status};

impl Tables {
    pub(super) fn repair(&self, scratch: &mut Scratch, run: &mut Run) {
        // The staging block is free here, and is larger than a payload.
        let Scratch { decoder, queue, staging, word: scratch, .. } = scratch;
        let (payload, len) = (&mut staging[..self.payload_bytes()], self.code.remainder_words());
        queue.len = 0;
        for word in 0..run.count {
            let remainder = &mut queue.remainders[queue.len * len..][..len];
            match self.inspect(
                run.output.get(word, self.converter.stored_bytes),
                remainder,
                scratch,
            ) {
                None => run.report(word, Status::BadLevel, 0),
                Some(true) => self.restore(word, Some(&[]), payload, scratch, run),
                Some(false) => match self.decoder.decode_few(
                    scratch.kernels.frame.cpu,
                    &self.code,
                    remainder,
                    decoder,
                ) {
                    Some(hits) => self.restore(word, Some(hits), payload, scratch, run),
                    None if self.decoder.few_is_all() => run.report(word, Status::Uncorrectable, 0),
                    None => {
                        queue.entries[queue.len] = Dirty { word, zero_filler: true };
                        queue.len += 1;
                    }
                },
            }
            if queue.len == Decoder::GROUP || word + 1 == run.count {
                let remainders = &queue.remainders[..std::mem::take(&mut queue.len) * len];
                self.decoder.decode_all(
                    scratch.kernels.frame.cpu,
                    &self.code,
                    remainders,
                    decoder,
                    |i, hits| {
                        self.restore(queue.entries[i].word, hits, payload, scratch, run);
                    },
                );
            }
        }
    }

    /// Makes a word what a write would have made of its codeword, or leaves a lost one as it is.
    fn restore(
        &self,
        word: usize,
        hits: Option<&[Hit]>,
        payload: &mut [u8],
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let (geometry, defects) = (&self.code.geometry, run.defects.of(word));
        let has_filler = self.frame.placement.has_filler();
        let Some(hits) = hits else { return run.report(word, Status::Uncorrectable, 0) };
        if hits.is_empty() && defects.is_empty() && !has_filler {
            return run.report(word, Status::Ok, 0);
        }
        let stored = run.output.get(word, self.converter.stored_bytes);
        self.load_corrected(stored, hits, scratch);
        if has_filler && !self.read_loaded(payload, scratch) {
            return run.report(word, Status::Uncorrectable, 0);
        }

        let level = |cell: u16| geometry.level(&scratch.planes, cell.into());
        let worn = scratch.kernels.mask.worn.merge(defects);
        let forced = worn.iter().filter(|worn| !worn.holds(level(worn.cell)));
        let status = self.status_of_forced(forced.clone().count());
        if status.is_lost() {
            return run.report(word, status, 0);
        }

        // The errors and the forced cells are walked together, in rising order of cell.
        let mut errors = [Hit::default(); crate::bch::MAX_RADIUS];
        let errors = &mut errors[..hits.len()];
        errors.copy_from_slice(hits);
        errors.sort_unstable_by_key(|hit| hit.cell);
        let (mut errors, mut forced) = (errors.iter().peekable(), forced.peekable());
        let mut corrections = run.corrections.iter_mut().skip(word * run.corrections_per_word);
        let mut changed = 0;
        while let Some(cell) = errors
            .peek()
            .map(|hit| hit.cell)
            .into_iter()
            .chain(forced.peek().map(|worn| worn.cell))
            .min()
        {
            let right = level(cell);
            let read =
                errors.next_if(|hit| hit.cell == cell).map_or(right, |hit| right ^ hit.value);
            let restored = forced
                .next_if(|worn| worn.cell == cell)
                .map_or(right, |worn| right.clamp(worn.min, worn.max));
            if read != restored {
                self.converter.add(stored, cell.into(), read ^ restored);
                if let Some(correction) = corrections.next() {
                    *correction = Correction {
                        cell: cell.into(),
                        read_level: read.into(),
                        restored_level: restored.into(),
                    };
                }
                changed += 1;
            }
        }
        run.report(
            word,
            if status == Status::Ok && changed > 0 { Status::Corrected } else { status },
            changed,
        );
    }
}
