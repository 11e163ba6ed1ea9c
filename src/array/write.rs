//! The calls that change a word's cells.

use super::device::{Charge, Device, Model};
use super::draws::{Draws, Purpose};
use super::ladder::{Placed, WriteRequest};
use super::verify::{Target, Verifier};
use super::word::Content;
use super::{Access, Array, Findings, Medium};
use crate::error::Cause;
use crate::{Error, Report, Status};

impl Array {
    /// Stores a payload as [`Controller::write`](super::Controller::write) does. `None` stands for a
    /// random one.
    ///
    /// # Errors
    /// If the word is [`Status::Unmaskable`]. Its reads then fail until it is written or erased. A write
    /// that is known to fail programs nothing.
    ///
    /// Also if the array has no such word, the payload does not have exactly the codec's size, a word of
    /// the erase medium is not erased, or memory runs out. The word then keeps its data.
    pub fn write(&mut self, word: u64, payload: Option<&[u8]>) -> Result<Report, Error> {
        self.check(word, payload)?;
        self.store(word, payload, false)?.of_word(word as usize)
    }

    /// Reads `count` words from `first` on, and programs those that hold data anew. That clears their
    /// errors, and is one cycle for each of their cells. The reads, writes and erases count in the totals.
    ///
    /// Returns [`Status::Degraded`] if some write was, and else [`Status::Ok`].
    ///
    /// # Errors
    /// If a word is lost: the others are scrubbed all the same, and the error names the first. Also if the
    /// array lacks one of the words, or memory runs out. No word then loses its data.
    pub fn scrub(&mut self, first: u64, count: u64) -> Result<Status, Error> {
        let (mut worst, mut lost) = (Status::Ok, None);
        for word in self.touched_within(first, count)? {
            if self.words[&word].content == Content::Blank {
                continue;
            }
            let mut report = self.sense(word, None)?;
            if !report.status().is_lost() {
                report = self.store(word, None, true)?;
            }
            if report.status().is_lost() {
                lost = lost.or(report.of_word(word as usize).err());
            } else if report.status() == Status::Degraded {
                worst = Status::Degraded;
            }
        }
        lost.map_or(Ok(worst), Err)
    }

    /// Erases `count` words from `first` on, which is one cycle for each of their cells.
    ///
    /// # Errors
    /// If the medium is not [`Medium::Erase`], the array lacks one of the words, or memory runs out.
    pub fn erase(&mut self, first: u64, count: u64) -> Result<(), Error> {
        if self.config.medium != Medium::Erase {
            return Err(Cause::NoErase.into());
        }
        let mut held = std::mem::take(&mut self.held);
        let erased = self.wear(first, count, self.config.acceleration, |state, model| {
            state.device.erase(model, &mut held)?;
            state.device.levels_mut(model.form).copy_from_slice(&held);
            state.content = Content::Blank;
            Ok(())
        });
        self.held = held;
        self.totals.erases = self.totals.erases.saturating_add(erased.map(|()| count)?);
        Ok(())
    }

    /// A scrub stores the payload that was just read. A lost word is no error here.
    #[inline]
    fn store(
        &mut self,
        word: u64,
        payload: Option<&[u8]>,
        is_scrub: bool,
    ) -> Result<Report, Error> {
        let Self { config, verifier, words, ages, held, set, payloads, totals, .. } = self;
        let form = &{ verifier.ladder.form };
        let model = Model { config, form, word };
        let state = super::touch(words, ages, model)?;
        if config.medium == Medium::Erase && state.content != Content::Blank && !is_scrub {
            return Err(Cause::NotErased { word }.into());
        }
        if payload.is_none() && !is_scrub {
            Draws::new(config.seed, Purpose::Payload, word, state.writes).fill(&mut payloads[0]);
        }
        let payload = payload.unwrap_or(&payloads[0]);

        let (device, findings) = (&mut state.device, &mut state.findings);
        let (known, was_settled) = (findings.defects().len() as u64, device.is_settled());
        held.copy_from_slice(device.levels(form));
        verifier.access = Access::default();
        let mut transaction = Transaction { model, device, held, set, verifier, payload, findings };
        let placed =
            transaction.prepare(is_scrub).and_then(|()| transaction.write_and_rotate(state.writes));
        totals.defects = totals.defects - known + state.findings.defects().len() as u64;
        let placed = placed.inspect_err(|_| state.device.set_settled(was_settled))?;

        let (report, access) = (placed.report, &verifier.access);
        state.device.levels_mut(form).copy_from_slice(held);
        state.content = if report.status().is_lost() {
            Content::Lost
        } else {
            Content::Data { rung: placed.rung as u8, forced: report.cells() as u16 }
        };
        (state.writes, state.written_at, self.access) = (state.writes + 1, self.now, *access);
        totals.writes += 1;
        totals.erases += u64::from(is_scrub && config.medium == Medium::Erase);
        totals.degraded_writes += u64::from(report.status() == Status::Degraded);
        totals.failed_writes += u64::from(report.status().is_lost());
        totals.passes += u64::from(access.passes);
        totals.changed += u64::from(access.changed);
        totals.forced += u64::from(access.forced);
        Ok(report)
    }
}

/// One write of one word. It works on a copy of the levels, so that the word keeps its data if memory runs out.
struct Transaction<'a> {
    model: Model<'a>,
    device: &'a mut Device,
    held: &'a mut [u8],
    /// Room for a set of cells.
    set: &'a mut [u64],
    verifier: &'a mut Verifier,
    payload: &'a [u8],
    findings: &'a mut Findings,
}

impl Transaction<'_> {
    /// Lets ageing and loaded defects show. A scrub also gives every cell a cycle.
    #[inline]
    fn prepare(&mut self, is_scrub: bool) -> Result<(), Error> {
        let Self { model, device, held, set, verifier, .. } = self;
        match (is_scrub, model.config.medium) {
            (false, _) if device.is_settled() => Ok(()),
            (false, _) => device.settle(*model, held),
            (true, Medium::Erase) => device.erase(*model, held),
            (true, Medium::Rewrite) => {
                verifier.count_refresh(held);
                device.refresh(*model, held, set)
            }
        }
    }

    /// The word has had so many `writes` before this one.
    #[inline]
    fn write_and_rotate(&mut self, writes: u64) -> Result<Placed, Error> {
        let Model { config, form, .. } = self.model;
        let [turn, next] = [writes, writes + 1].map(|writes| config.turn(writes, form.cells.count));
        if turn == next || config.medium == Medium::Erase {
            return self.write(next, Charge::Accelerated);
        }
        // The store wears the cells as any other does, and each rotation that fell due costs one cycle.
        self.write(turn, Charge::Accelerated)?;
        let Access { passes, changed, programmed, .. } = self.verifier.access;
        let due = config.rotations(writes + 1) - config.rotations(writes);
        let placed = self.write(next, Charge::Exactly(due))?;
        if config.acceleration != 1.0 {
            // The access stands for many writes, of which few rotate.
            self.verifier.access = Access { passes, changed, programmed, ..self.verifier.access };
        }
        Ok(placed)
    }

    /// The first pass has this `charge`, and each later one costs a single cycle.
    fn write(&mut self, turn: usize, mut charge: Charge) -> Result<Placed, Error> {
        let Self { model, device, held, set, verifier, payload, findings } = self;
        let program = &mut |wanted: &[u8], held: &mut [u8]| {
            let charge = std::mem::replace(&mut charge, Charge::Exactly(1));
            device.program(*model, wanted, held, charge, set)
        };
        verifier.write(&mut WriteRequest { payload, findings, turn }, &mut Target { held, program })
    }
}
