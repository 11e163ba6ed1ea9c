//! A wearing memory: a model of the cells, and a controller that sees only what they read back.
//!
//! This module uses the codec through its public calls alone.

mod ages;
mod cells;
mod compare;
mod config;
mod controller;
mod draws;
mod findings;

use std::fmt;

pub use config::{Access, ArrayConfig, Medium, Totals, Wear};
pub use controller::Controller;
pub use findings::Findings;

use crate::error::Cause;
use crate::memory::{boxed, zeroed};
use crate::{Codec, Defect, Error, Report, Status};
use ages::{Ages, Table, reserve};
use cells::{Cells, Model};
use controller::{lost, outcome};
use draws::{Draws, Purpose};

/// Words of cells that wear out, behind a controller that verifies each write and masks the defects
/// that it finds.
///
/// What happens to a word depends only on the config and on the calls that named that word. So a
/// memory can be split among threads, with an array for each. With [`Scheme::None`](crate::Scheme::None)
/// in the codec's config, the same cells are protected by plain BCH.
///
/// ```
/// use psmc::{Array, ArrayConfig, Codec, Config};
///
/// let codec = Codec::new(&Config::new(4, 64, 2).format(Config::DRIFT).cells(288))?;
/// let mut terabyte = Array::new(&codec, &ArrayConfig::new(1 << 34))?;
/// terabyte.age(0, 1 << 34, 60_000_000)?;
///
/// terabyte.write(12_345, Some(&[7; 64]))?;
/// assert!(terabyte.last_access().defects > 0);
/// let mut read = [0; 64];
/// terabyte.read(12_345, Some(&mut read))?;
/// assert_eq!(read, [7; 64]);
/// # Ok::<(), psmc::Error>(())
/// ```
pub struct Array {
    codec: Codec,
    config: ArrayConfig,
    controller: Controller,
    /// Boxed, since up to half of the table is empty.
    words: Table<u64, Box<Word>>,
    /// The cycles that a word starts with when it is first touched.
    ages: Ages,
    totals: Totals,
    access: Access,
    /// Room for two stored words, and for two payloads.
    stored: [Box<[u8]>; 2],
    payloads: [Box<[u8]>; 2],
}

struct Word {
    cells: Cells,
    findings: Findings,
    content: Content,
    /// Whether the levels have caught up with the last ageing and the last loaded defects.
    settled: bool,
    /// These number the random draws. Reads have their own, so that they change no later write.
    writes: u64,
    reads: u64,
}

#[derive(Clone, Copy, PartialEq)]
enum Content {
    /// Never written, or erased.
    Blank,
    /// A payload, with so many forced errors.
    Data(u16),
    /// The last write failed.
    Lost,
}

impl Array {
    /// A memory of new cells. It keeps the codec alive.
    ///
    /// # Errors
    /// If a value of the config is out of its range, or memory runs out.
    pub fn new(codec: &Codec, config: &ArrayConfig) -> Result<Self, Error> {
        config.check()?;
        let mut controller = Controller::new(codec, config.medium)?;
        controller.avoids_erased_look = false;
        Ok(Self {
            codec: codec.clone(),
            config: *config,
            controller,
            words: Table::default(),
            ages: Ages::default(),
            totals: Totals::default(),
            access: Access::default(),
            stored: [zeroed(codec.stored_bytes())?, zeroed(codec.stored_bytes())?],
            payloads: [zeroed(codec.payload_bytes())?, zeroed(codec.payload_bytes())?],
        })
    }

    /// The codec of every word.
    pub fn codec(&self) -> &Codec {
        &self.codec
    }

    /// The config that this array was built from.
    pub fn config(&self) -> &ArrayConfig {
        &self.config
    }

    /// What the last write or read did, even if it lost its data.
    pub fn last_access(&self) -> &Access {
        &self.access
    }

    /// Sums over all accesses so far.
    pub fn totals(&self) -> Totals {
        Totals { touched_words: self.words.len() as u64, ..self.totals }
    }

    /// Stores a payload as [`Controller::write`] does. `None` stands for a random one.
    ///
    /// # Errors
    /// If the word is [`Status::Unmaskable`]. Its reads then fail until it is written or erased.
    ///
    /// Also if the array has no such word, the payload does not have exactly the codec's size, a word of
    /// the erase medium is not erased, or memory runs out. The word then keeps its data.
    pub fn write(&mut self, word: u64, payload: Option<&[u8]>) -> Result<Report, Error> {
        self.check(word, payload)?;
        self.touch(word)?;
        let model = Model { codec: &self.codec, config: &self.config, word };
        let state = &mut **self.words.get_mut(&word).expect("it was touched");
        if self.config.medium == Medium::Erase && state.content != Content::Blank {
            return Err(Cause::NotErased { word }.into());
        }
        let payload = payload.unwrap_or_else(|| {
            let random = &mut self.payloads[0];
            Draws::new(self.config.seed, Purpose::Payload, word, state.writes).fill(random);
            random
        });

        let [held, before] = &mut self.stored;
        before.copy_from_slice(state.cells.view(&self.codec));
        if !state.settled {
            state.cells.settle(model)?;
        }
        held.copy_from_slice(state.cells.view(&self.codec));
        let (cells, known) = (&mut state.cells, state.findings.defects().len() as u64);
        let program = &mut |wanted: &[u8], held: &mut [u8]| cells.program(model, wanted, held);
        let result = self.controller.write_with(payload, &mut state.findings, held, program);
        self.totals.defects = self.totals.defects - known + state.findings.defects().len() as u64;
        let Some(report) = outcome(&result) else {
            state.cells.stored(&self.codec).copy_from_slice(before);
            return result;
        };

        state.content =
            if result.is_ok() { Content::Data(report.cells() as u16) } else { Content::Lost };
        (state.settled, state.writes) = (true, state.writes + 1);
        self.access = self.controller.access;
        let totals = &mut self.totals;
        totals.writes += 1;
        totals.degraded_writes += u64::from(report.status() == Status::Degraded);
        totals.failed_writes += u64::from(result.is_err());
        totals.passes += u64::from(self.access.passes);
        totals.changed += u64::from(self.access.changed);
        totals.forced += u64::from(self.access.forced);
        result.map_err(|_| lost(report.status(), report.cells(), word))
    }

    /// Reads a word, with new drift each time. With `None`, the payload is dropped.
    ///
    /// An erased word reads as bytes of 0xff, and a rewritable one that was never written as zeros.
    /// A read never succeeds with wrong data: where drift past the radius misleads the decoder, the
    /// read fails, and counts in [`Totals::miscorrected_reads`].
    ///
    /// # Errors
    /// If the array has no such word, the payload does not have exactly the codec's size, or the word is
    /// [`Status::Uncorrectable`].
    pub fn read(&mut self, word: u64, payload: Option<&mut [u8]>) -> Result<Report, Error> {
        self.check(word, payload.as_deref())?;
        let [dropped, truth] = &mut self.payloads;
        let payload = payload.unwrap_or(dropped);
        let state = self.words.get_mut(&word).map(|state| &mut **state);
        let defects = state.as_ref().map_or(0, |state| state.findings.defects().len() as u32);
        self.access = Access { defects, ..Access::default() };
        self.totals.reads += 1;
        let Some(state) = state.filter(|state| state.content != Content::Blank) else {
            self.access.erased = self.config.medium == Medium::Erase;
            payload.fill(if self.access.erased { 0xff } else { 0 });
            return Ok(Report::default());
        };

        let (context, sensed) = (&mut self.controller.context, &mut self.stored[0]);
        let stored = state.cells.view(&self.codec);
        sensed.copy_from_slice(stored);
        let model = Model { codec: &self.codec, config: &self.config, word };
        let drifted = model.drift(state.reads, sensed)?;
        state.reads += 1;
        if let (Ok(report), Content::Data(forced)) =
            (context.decode(sensed, payload), state.content)
        {
            if u32::from(forced) + drifted <= self.codec.info().radius
                || context.decode(stored, truth).is_ok() && **truth == *payload
            {
                self.access.corrected = report.cells();
                self.totals.corrected += u64::from(report.cells());
                return Ok(report);
            }
            self.totals.miscorrected_reads += 1;
        }
        self.totals.failed_reads += 1;
        Err(lost(Status::Uncorrectable, 0, word))
    }

    /// Erases `count` words from `first` on, which is one cycle for each of their cells.
    ///
    /// # Errors
    /// If the medium is not [`Medium::Erase`], the array lacks one of the words, or memory runs out.
    pub fn erase(&mut self, first: u64, count: u64) -> Result<(), Error> {
        if self.config.medium != Medium::Erase {
            return Err(Cause::NoErase.into());
        }
        self.wear(first, count, 1, |state, model| {
            (state.content, state.settled) = (Content::Blank, true);
            state.cells.erase(model)
        })?;
        self.totals.erases = self.totals.erases.saturating_add(count);
        Ok(())
    }

    /// Adds `cycles` to the wear of every cell of `count` words from `first` on.
    ///
    /// A word keeps its data: the wear shows at its next write or erase. The controller is not told.
    ///
    /// # Errors
    /// If the array lacks one of the words, or memory runs out.
    pub fn age(&mut self, first: u64, count: u64, cycles: u64) -> Result<(), Error> {
        self.wear(first, count, cycles, |state, model| {
            state.cells.age(model, cycles);
            state.settled &= cycles == 0;
            Ok(())
        })
    }

    /// Gives a word's cells measured defects, in place of any that were loaded before. The cells wear
    /// on within those ranges.
    ///
    /// The word keeps its data: the defects show at its next write or erase. The controller is not told.
    ///
    /// # Errors
    /// If the array has no such word, a defect is invalid, or memory runs out.
    pub fn load_defects(&mut self, word: u64, defects: &[Defect]) -> Result<(), Error> {
        self.check(word, None)?;
        // Asked only because it refuses an invalid list.
        self.controller.context.is_guaranteed(defects)?;
        if defects.is_empty() && !self.words.contains_key(&word) {
            return Ok(());
        }
        let defects = findings::merged(defects)?;
        self.touch(word)?;
        let state = &mut **self.words.get_mut(&word).expect("it was touched");
        state.cells.give(Model { codec: &self.codec, config: &self.config, word }, defects)?;
        state.settled = false;
        Ok(())
    }

    /// Copies the levels that a word's last write or erase left, without drift, in the config's layout.
    /// A word that was never written has zeros.
    ///
    /// # Errors
    /// If the array has no such word, or `stored` does not have exactly the codec's size.
    pub fn cells(&self, word: u64, stored: &mut [u8]) -> Result<(), Error> {
        self.check(word, None)?;
        check_size("stored", stored, self.codec.stored_bytes())?;
        match self.words.get(&word) {
            Some(state) => stored.copy_from_slice(state.cells.view(&self.codec)),
            None => stored.fill(0),
        }
        Ok(())
    }

    /// The defects that the controller has found in a word, in rising order of cell.
    ///
    /// # Errors
    /// If the array has no such word.
    pub fn defects(&self, word: u64) -> Result<&[Defect], Error> {
        self.check(word, None)?;
        Ok(self.words.get(&word).map_or(&[], |state| state.findings.defects()))
    }

    fn check(&self, word: u64, payload: Option<&[u8]>) -> Result<(), Error> {
        if word >= self.config.words {
            return Err(Cause::Word { word, words: self.config.words }.into());
        }
        payload.map_or(Ok(()), |payload| check_size("payload", payload, self.codec.payload_bytes()))
    }

    fn touch(&mut self, word: u64) -> Result<(), Error> {
        if !self.words.contains_key(&word) {
            let model = Model { codec: &self.codec, config: &self.config, word };
            let cells = Cells::new(model, self.ages.of(word))?;
            reserve(&mut self.words, 1)?;
            let (findings, content) = (Findings::default(), Content::Blank);
            let state = Word { cells, findings, content, settled: false, writes: 0, reads: 0 };
            self.words.insert(word, boxed(state)?);
        }
        Ok(())
    }

    /// Notes `cycles` for the untouched words of a range, and calls `each` for the others.
    fn wear(
        &mut self,
        first: u64,
        count: u64,
        cycles: u64,
        mut each: impl FnMut(&mut Word, Model) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let words = self.config.words;
        let end = first.checked_add(count).filter(|&end| end <= words);
        let end = end.ok_or(Cause::Words { first, count, words })?;
        self.ages.add(first, end, cycles)?;
        let model = |word| Model { codec: &self.codec, config: &self.config, word };
        if count <= self.words.len() as u64 {
            (first..end).try_for_each(|word| {
                self.words.get_mut(&word).map_or(Ok(()), |state| each(&mut **state, model(word)))
            })
        } else {
            let mut touched = self.words.iter_mut().filter(|(word, _)| (first..end).contains(word));
            touched.try_for_each(|(&word, state)| each(&mut **state, model(word)))
        }
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Array");
        fields.field("codec", &self.codec).field("config", &self.config);
        fields.field("totals", &self.totals()).finish()
    }
}

fn check_size(buffer: &'static str, bytes: &[u8], needed: usize) -> Result<(), Error> {
    let given = bytes.len();
    if given == needed { Ok(()) } else { Err(Cause::Size { buffer, given, needed }.into()) }
}
