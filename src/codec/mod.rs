//! The codec: handles, batches and worker threads around a code and its masks.
//!
//! It knows nothing of which code or format it runs: that is behind [`WordCode`](crate::word::WordCode).

mod batch;
mod chase;
mod context;
mod decisions;
mod draft;
mod encode;
mod erasures;
mod margins;
mod pool;
mod repair;
mod soft;
mod threads;
mod worker;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use batch::{Batch, check_size};
pub use context::{Context, Options};
pub use draft::Drafter;
pub use worker::Job;

use crate::cell::{Place, Worn, WornCells};
use crate::cpu::Cpu;
use crate::error::Cause;
use crate::format::Plan;
use crate::memory::{collected, reserved, zeroed};
use crate::word::{Probe, Tables};
use crate::{Backend, BchConfig, Config, Defect, DefectMap, Error, Info, Status};
use batch::check_level;

/// The most codes that a ladder has beside the user's own.
pub const MOST_RUNGS: usize = 8;

/// A code with its tables. It is immutable: clone it cheaply, and share it among any threads.
///
/// The work is done by a [`Context`].
#[derive(Clone)]
pub struct Codec(Arc<Tables>, Arc<Rungs>);

/// The other codes of a codec's ladder, as far as they are built. All its controllers share them.
type Rungs = [OnceLock<Codec>; MOST_RUNGS];

impl Codec {
    /// Plans the code for `config` and builds its tables.
    ///
    /// # Errors
    /// If no code meets the config, or memory runs out.
    pub fn new(config: &Config) -> Result<Self, Error> {
        Self::built_on(Backend::Auto, config)
    }

    /// For tests: a codec whose tables and maps this backend builds.
    #[doc(hidden)]
    pub fn built_on(backend: Backend, config: &Config) -> Result<Self, Error> {
        let builder = Cpu::new(backend).ok_or(Cause::Backend(backend))?;
        Ok(Self(Arc::new(Tables::new(builder, Plan::new(config)?)?), Arc::default()))
    }

    /// Builds a codec for words that another controller writes or reads.
    ///
    /// Each bit of a word is a cell of two levels, numbered as in [`Layout::Planes`](crate::Layout)
    /// in either bit order. There is no mask. ECC bits that the code does not use are ignored on a read.
    /// A word that is no clean codeword and has at most t zero bits reads as erased: as bytes of 0xff.
    ///
    /// ```
    /// let codec = psmc::Codec::new_bch(&psmc::BchConfig::new(512, 4).erased_is_codeword(true))?;
    /// let mut payload = [0; 512];
    /// codec.context()?.decode(&[0xff; 519], &mut payload)?;
    /// assert_eq!(payload, [0xff; 512]);
    /// # Ok::<(), psmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a parameter is out of range, the polynomial is not primitive, the field is too small for the
    /// word, or memory runs out.
    pub fn new_bch(config: &BchConfig) -> Result<Self, Error> {
        Ok(Self(Arc::new(Tables::new(Cpu::fastest(), Plan::foreign(config)?)?), Arc::default()))
    }

    /// For a codec from [`Codec::new_bch`], its parameters, with the field and the polynomial named.
    /// Its [`config`](Self::config) gives only the levels, payload, errors and layout, and does not
    /// name its code.
    pub fn bch_config(&self) -> Option<&BchConfig> {
        self.0.foreign_config()
    }

    /// The config that this codec was built from.
    #[inline]
    pub fn config(&self) -> &Config {
        &self.0.plan.config
    }

    /// The code's sizes and guarantees.
    #[inline]
    pub fn info(&self) -> &Info {
        &self.0.info
    }

    /// The length of a payload.
    #[inline]
    pub fn payload_bytes(&self) -> usize {
        self.0.payload_bytes()
    }

    /// The length of a stored word.
    #[inline]
    pub fn stored_bytes(&self) -> usize {
        self.0.converter.stored_bytes
    }

    /// The level of one cell of a stored word, in the config's layout.
    ///
    /// # Errors
    /// If `stored` does not have exactly the codec's size, the word has no such cell, or the cell's
    /// byte is no level, which is [`Status::BadLevel`].
    #[inline]
    pub fn level(&self, stored: &[u8], cell: u32) -> Result<u32, Error> {
        let level = self.place(stored, cell)?.level(stored).into();
        if level >= self.config().levels {
            return Err(Error::lost_word(0, Status::BadLevel, 0));
        }
        Ok(level)
    }

    /// Sets the level of one cell of a stored word, in the config's layout.
    ///
    /// ```
    /// let codec = psmc::Codec::new(&psmc::Config::new(4, 64, 2).format(psmc::Config::DRIFT))?;
    /// let mut stored = vec![0; codec.stored_bytes()];
    /// codec.set_level(&mut stored, 17, 3)?;
    /// assert_eq!(codec.level(&stored, 17)?, 3);
    /// # Ok::<(), psmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `stored` does not have exactly the codec's size, or the word has no such cell or level.
    #[inline]
    pub fn set_level(&self, stored: &mut [u8], cell: u32, level: u32) -> Result<(), Error> {
        let (place, level) = (self.place(stored, cell)?, check_level(level, self.config().levels)?);
        place.set(stored, level);
        Ok(())
    }

    #[inline]
    fn place(&self, stored: &[u8], cell: u32) -> Result<Place, Error> {
        check_size("stored", stored.len(), self.stored_bytes())?;
        let cells = self.info().cells;
        if cell >= cells {
            return Err(Cause::Cell { cell, cells }.into());
        }
        Ok(self.0.converter.place(cell as usize))
    }

    /// The coefficients of the code's generator polynomial, constant term first, as `docs/format.md`
    /// writes its symbols.
    pub fn generator(&self) -> &[u8] {
        self.0.generator_polynomial()
    }

    /// Stored words whose sums, by XOR of levels, are all the masks. There are none for a number of
    /// levels that is no power of two, whose masks are no such sums.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn mask_generators(&self) -> Result<Vec<Vec<u8>>, Error> {
        let Tables { converter, builder, info, plan, .. } = &*self.0;
        let mut code = self.0.word_code(*builder, Probe::default())?;
        let mut words = reserved((info.mask_rows as usize + 1) * plan.cells.bits)?;
        let mut word = zeroed(converter.working_bytes())?;
        while code.mask_generator(words.len(), &mut word) {
            let mut stored = zeroed(self.stored_bytes())?;
            converter.store(*builder, &word, &mut stored);
            words.push(stored.into_vec());
        }
        Ok(words)
    }

    /// A context on the fastest backend, with no worker threads.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn context(&self) -> Result<Context, Error> {
        Context::new(self, &Options::new())
    }

    /// The codec of one rung of the ladder, whose config is always the same.
    pub(crate) fn rung(&self, rung: usize, config: &Config) -> Result<Self, Error> {
        if let Some(built) = self.1[rung].get() {
            return Ok(built.clone());
        }
        let built = Self::built_on(self.0.builder.backend(), config)?;
        Ok(self.1[rung].get_or_init(|| built).clone())
    }

    pub(crate) fn builder(&self) -> Cpu {
        self.0.builder
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// Checks the defects, and gives one range for each worn cell, in rising order.
    pub(crate) fn worn_cells(&self, defects: &[Defect]) -> Result<Box<[Worn]>, Error> {
        let mut cells = WornCells::new(self.0.plan.cells)?;
        cells.check(defects, 0)?;
        collected(cells.merge(defects).iter().copied())
    }
}

impl DefectMap {
    /// Checks the defects and prepares them.
    ///
    /// # Errors
    /// If a defect is invalid, or memory runs out.
    pub fn new(codec: &Codec, defects: &[Defect]) -> Result<Self, Error> {
        let worn = codec.worn_cells(defects)?;
        Ok(Self { tables: codec.0.clone(), prepared: codec.0.prepare(&worn)?, worn })
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let config: &dyn fmt::Debug = self.bch_config().map_or(self.config(), |config| config);
        f.debug_struct("Codec").field("config", config).field("info", self.info()).finish()
    }
}
