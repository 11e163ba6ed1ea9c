//! Reading a word: drift, spreads, and the retries of a read that fails.

use super::device::Model;
use super::draws::{Draws, Purpose};
use super::sense::Sensing;
use super::word::Content;
use super::{Access, Array, Medium};
use crate::{Error, Report, Status};

/// The senses of each try of a read: with the thresholds of a new word, with the best, and two soft ones.
const TRIES: [usize; 4] = [1, 1, 3, 7];

impl Array {
    /// Reads a word. With `None`, the payload is dropped.
    ///
    /// An erased word reads as bytes of 0xff, and a rewritable one that was never written as zeros.
    /// A read never succeeds with wrong data: where errors past the radius mislead the decoder, that
    /// try fails, and the read counts in [`Totals::miscorrected_reads`](super::Totals::miscorrected_reads).
    ///
    /// # Errors
    /// If the array has no such word, the payload does not have exactly the codec's size, memory runs out,
    /// or the word is [`Status::Uncorrectable`].
    pub fn read(&mut self, word: u64, payload: Option<&mut [u8]>) -> Result<Report, Error> {
        self.check(word, payload.as_deref())?;
        self.sense(word, payload)?.of_word(word as usize)
    }

    /// Without a buffer, the payload goes to the array's own. A lost word is no error here.
    #[inline]
    pub(super) fn sense(&mut self, word: u64, payload: Option<&mut [u8]>) -> Result<Report, Error> {
        let Self {
            config, verifier, words, spreads, held, sensed, set, llrs, access, totals, ..
        } = self;
        let ([dropped, truth], ladder) = (&mut self.payloads, &mut verifier.ladder);
        let (payload, form) = (payload.unwrap_or(dropped), &{ ladder.form });
        let state = words.get_mut(&word).map(|state| &mut **state);
        let defects = state.as_ref().map_or(0, |state| state.findings.defects().len() as u32);
        let content = state.as_ref().map_or(Content::Blank, |state| state.content);
        let (Some(state), Content::Data { rung, forced }) = (state, content) else {
            let (is_lost, radius) = (content == Content::Lost, ladder.radius(0));
            let erased = !is_lost && config.medium == Medium::Erase;
            *access = Access { defects, erased, radius, senses: 1, ..Access::default() };
            payload.fill(if erased { 0xff } else { 0 });
            totals.reads += 1;
            totals.failed_reads += u64::from(is_lost);
            return Ok(Report::new(if is_lost { Status::Uncorrectable } else { Status::Ok }, 0));
        };

        let (rung, model) = (usize::from(rung), Model { config, form, word });
        ladder.build(rung)?;
        let (radius, turn) = (ladder.radius(rung), config.turn(state.writes, form.cells.count));
        *access = Access { defects, radius, ..Access::default() };
        totals.reads += 1;
        let (stored, mut drifted) = (state.device.levels(form), 0);
        let levels = if config.error_rate == 0.0 {
            stored
        } else {
            held.copy_from_slice(stored);
            drifted = drift(model, state.reads, held);
            held
        };
        state.reads += 1;
        let sensing = spreads.as_ref().map(|spreads| {
            let time = spreads.at_time(self.now - state.written_at);
            Sensing { spreads, model, device: &state.device, writes: state.writes, time, levels }
        });

        let (mut result, mut is_misled) = (Report::new(Status::Uncorrectable, 0), false);
        let tries = if sensing.is_some() { TRIES.len() } else { 1 };
        for (attempt, &senses) in TRIES[..tries].iter().enumerate() {
            access.senses += senses as u32;
            let (report, errors) = match &sensing {
                None => (ladder.read(rung, turn, levels, payload)?, drifted),
                Some(sensing) if senses == 1 => {
                    sensed.copy_from_slice(levels);
                    let errors = drifted + sensing.hard(attempt > 0, sensed, set);
                    (ladder.read(rung, turn, sensed, payload)?, errors)
                }
                Some(sensing) => {
                    sensing.soft(senses, llrs, set);
                    llrs.chunks_mut(form.cells.count).for_each(|plane| plane.rotate_left(turn));
                    (ladder.drafter(rung)?.read_soft(llrs, payload), u32::MAX)
                }
            };
            if report.status().is_lost() {
                continue;
            }
            // Within the radius no decoder errs, but a foreign word may be taken for erased.
            let room = if ladder.codec.bch_config().is_some() {
                0
            } else {
                radius.saturating_sub(forced.into())
            };
            if errors <= room
                || !ladder.read(rung, turn, stored, truth)?.status().is_lost()
                    && **truth == *payload
            {
                result = report;
                break;
            }
            is_misled = true;
        }
        access.corrected = result.cells();
        totals.corrected += u64::from(result.cells());
        totals.miscorrected_reads += u64::from(is_misled);
        totals.failed_reads += u64::from(result.status().is_lost());
        Ok(result)
    }
}

/// Moves each cell to a neighbouring level at the error rate. Returns how many moved.
fn drift(Model { config, form, word }: Model, read: u64, levels: &mut [u8]) -> u32 {
    let mut draws = Draws::new(config.seed, Purpose::Drift, word, read);
    let (mut cell, mut moved) = (draws.geometric(config.error_rate), 0);
    while (cell as usize) < form.cells.count {
        let level = form.level(levels, cell as usize);
        let up = level == 0 || level < form.top() && draws.next() & 1 == 1;
        form.set_level(levels, cell as usize, if up { level + 1 } else { level - 1 });
        (cell, moved) = (draws.geometric(config.error_rate).saturating_add(cell + 1), moved + 1);
    }
    moved
}
