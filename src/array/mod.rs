//! A wearing memory: a model of the cells, and a controller that sees only what they read back.
//!
//! The cells are [`wear`], [`device`], [`spreads`] and [`sense`]. The controller is [`findings`], [`ladder`]
//! and [`verify`]. Neither half knows of the other, and [`Array`] joins them.

mod ages;
mod checkpoint;
mod config;
mod controller;
mod counters;
mod device;
mod draws;
mod findings;
mod ladder;
mod planes;
mod ranges;
mod read;
mod sense;
mod spreads;
mod verify;
mod wear;
mod word;
mod write;

use std::fmt;

pub use config::{Access, ArrayConfig, Medium, Totals, Wear};
pub use controller::Controller;
pub use findings::Findings;
pub use spreads::Spread;
pub use wear::Loss;

use crate::codec::check_size;
use crate::error::Cause;
use crate::memory::{boxed, reserved, zeroed};
use crate::{Codec, Defect, Error};
use ages::{Ages, Table, reserve};
use device::{Device, Model};
use ladder::Ladder;
use spreads::Spreads;
use verify::Verifier;
use word::{Content, WordState};

/// Words of cells that wear out, behind a controller that verifies each write and masks the defects
/// that it finds. Each write takes the code with the most margin, from plain BCH down to the codec's own.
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
    config: ArrayConfig,
    verifier: Verifier,
    /// Boxed, since up to half of the table is empty.
    words: Table<u64, Box<WordState>>,
    /// The cycles that a word starts with when it is first touched.
    ages: Ages,
    spreads: Option<Spreads>,
    /// The seconds since the array was made.
    now: f64,
    totals: Totals,
    access: Access,
    /// Room for two words of planes, a set of cells, two payloads, and with spreads a soft read.
    held: Box<[u8]>,
    sensed: Box<[u8]>,
    set: Box<[u64]>,
    payloads: [Box<[u8]>; 2],
    llrs: Box<[i8]>,
}

impl Array {
    /// A memory of new cells. It keeps the codec alive.
    ///
    /// # Errors
    /// If a value of the config is out of its range, or memory runs out.
    pub fn new(codec: &Codec, config: &ArrayConfig) -> Result<Self, Error> {
        config.check()?;
        let ladder = Ladder::new(codec, config.fixed_code)?;
        let form = ladder.form;
        Ok(Self {
            config: *config,
            verifier: Verifier::new(ladder, config.medium, true)?,
            words: Table::default(),
            ages: Ages::default(),
            spreads: None,
            now: 0.0,
            totals: Totals::default(),
            access: Access::default(),
            held: form.word()?,
            sensed: form.word()?,
            set: zeroed(form.width())?,
            payloads: [zeroed(codec.payload_bytes())?, zeroed(codec.payload_bytes())?],
            llrs: Box::default(),
        })
    }

    /// The codec that this array was built from.
    pub fn codec(&self) -> &Codec {
        self.verifier.codec()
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

    /// The seconds that the array has been [advanced](Self::advance) by.
    pub fn seconds(&self) -> f64 {
        self.now
    }

    /// Makes errors depend on each cell's level, wear and age. The rows may come in any order, and must have
    /// every level at every pair of their cycles and seconds. With no rows, the array has no spreads.
    ///
    /// # Errors
    /// If a row is out of range or repeated, the grid has a hole, or means do not rise with the level:
    /// see [`Error::row`]. Also if memory runs out. The array then keeps the spreads that it had.
    pub fn set_spreads(&mut self, rows: &[Spread]) -> Result<(), Error> {
        let levels = self.codec().config().levels as usize;
        let spreads = (!rows.is_empty()).then(|| Spreads::new(rows, levels)).transpose()?;
        (self.llrs, self.spreads) = (zeroed(self.codec().llr_count())?, spreads);
        Ok(())
    }

    /// Lets time pass for every word. Only [spreads](Self::set_spreads) depend on it.
    ///
    /// # Errors
    /// If `seconds` is negative, or it or the array's time is not finite.
    pub fn advance(&mut self, seconds: f64) -> Result<(), Error> {
        if seconds < 0.0 || !(self.now + seconds).is_finite() {
            return Err(Cause::Seconds { bits: seconds.to_bits() }.into());
        }
        self.now += seconds;
        Ok(())
    }

    /// Adds `cycles` to the wear of every cell of `count` words from `first` on.
    ///
    /// A word keeps its data: the wear shows at its next write or erase. The controller is not told.
    ///
    /// # Errors
    /// If the array lacks one of the words, or memory runs out.
    pub fn age(&mut self, first: u64, count: u64, cycles: u64) -> Result<(), Error> {
        self.wear(first, count, cycles as f64, |state, _| {
            state.device.age(cycles as f64);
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
        let defects = findings::merged(self.codec(), defects)?;
        if defects.is_empty() && !self.words.contains_key(&word) {
            return Ok(());
        }
        let model = Model { config: &self.config, form: &self.verifier.ladder.form, word };
        touch(&mut self.words, &self.ages, model)?.device.give(defects)
    }

    /// Copies the levels that a word's last write or erase left, without drift, in the config's layout.
    /// A word that was never written has zeros. They are a word of the array's codec only with
    /// [`fixed_code`](field@ArrayConfig::fixed_code) and no rotation.
    ///
    /// # Errors
    /// If the array has no such word, or `stored` does not have exactly the codec's size.
    pub fn cells(&self, word: u64, stored: &mut [u8]) -> Result<(), Error> {
        self.check(word, None)?;
        check_size("stored", stored.len(), self.codec().stored_bytes())?;
        let form = &self.verifier.ladder.form;
        match self.words.get(&word) {
            Some(state) => form.store(state.device.levels(form), stored),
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

    #[inline]
    fn check(&self, word: u64, payload: Option<&[u8]>) -> Result<(), Error> {
        if word >= self.config.words {
            return Err(Cause::Word { word, words: self.config.words }.into());
        }
        payload
            .map_or(Ok(()), |payload| check_size("payload", payload.len(), self.payloads[0].len()))
    }

    #[inline]
    fn range(&self, first: u64, count: u64) -> Result<std::ops::Range<u64>, Error> {
        let words = self.config.words;
        let end = first.checked_add(count).filter(|&end| end <= words);
        Ok(first..end.ok_or(Cause::Words { first, count, words })?)
    }

    /// The words of a range that cost memory, in rising order.
    fn touched_within(&self, first: u64, count: u64) -> Result<Vec<u64>, Error> {
        let range = self.range(first, count)?;
        let mut touched = reserved(count.min(self.words.len() as u64) as usize)?;
        if count <= self.words.len() as u64 {
            touched.extend(range.filter(|word| self.words.contains_key(word)));
        } else {
            touched.extend(self.words.keys().filter(|word| range.contains(word)));
            touched.sort_unstable();
        }
        Ok(touched)
    }

    /// Notes `cycles` for the untouched words of a range, and calls `each` for the others.
    fn wear(
        &mut self,
        first: u64,
        count: u64,
        cycles: f64,
        mut each: impl FnMut(&mut WordState, Model) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut range, is_short) = (self.range(first, count)?, count <= self.words.len() as u64);
        if !is_short || !range.clone().all(|word| self.words.contains_key(&word)) {
            self.ages.add(range.clone(), cycles)?;
        }
        let model = |word| Model { config: &self.config, form: &self.verifier.ladder.form, word };
        if is_short {
            range.try_for_each(|word| {
                self.words.get_mut(&word).map_or(Ok(()), |state| each(state, model(word)))
            })
        } else {
            let mut touched = self.words.iter_mut().filter(|(word, _)| range.contains(word));
            touched.try_for_each(|(&word, state)| each(state, model(word)))
        }
    }
}

/// The state of a word, which is made when it is first needed.
#[inline]
fn touch<'a>(
    words: &'a mut Table<u64, Box<WordState>>,
    ages: &Ages,
    model: Model,
) -> Result<&'a mut WordState, Error> {
    if !words.contains_key(&model.word) {
        let (device, findings) = (Device::new(model, ages.of(model.word))?, Findings::default());
        let state = WordState {
            device,
            findings,
            content: Content::Blank,
            writes: 0,
            reads: 0,
            written_at: 0.0,
        };
        reserve(words, 1)?;
        words.insert(model.word, boxed(state)?);
    }
    Ok(words.get_mut(&model.word).expect("it was inserted"))
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Array");
        fields.field("codec", self.codec()).field("config", &self.config);
        fields.field("totals", &self.totals()).finish()
    }
}
