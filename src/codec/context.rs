//! The calls that users make: checks first, then the work.

use std::fmt;

use super::batch::{check_defects, check_length, check_level, check_output, check_size};
use super::pool::Pool;
use super::run::Run;
use super::systematic::Writing;
use super::threads::{Job, share};
use super::{Batch, Codec, DefectMap, Old, Probe, Scratch, Tables, Tally};
use crate::cpu::Cpu;
use crate::error::Cause;
use crate::words::{Words, WordsMut};
use crate::{Backend, Correction, Defect, Defects, Error, Report, Status};

const MAX_THREADS: usize = 1024;

/// How a [`Context`] does its work. No option changes the bytes that it produces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The threads that share a large batch, the caller's included, up to 1,024. 1 starts none,
    /// and 0 uses every core.
    pub threads: usize,
    /// The instruction set.
    pub backend: Backend,
}

impl Options {
    /// One thread, on the fastest backend.
    pub const fn new() -> Self {
        Self { threads: 1, backend: Backend::Auto }
    }

    /// Sets [`threads`](field@Self::threads).
    #[must_use]
    pub const fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Sets [`backend`](field@Self::backend).
    #[must_use]
    pub const fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

/// Scratch memory and worker threads for one caller at a time. Its calls never allocate.
///
/// Every call checks all its arguments first, and writes nothing if it refuses one. Lost data is
/// an [`Error`] too, of kind [`Lost`](crate::ErrorKind::Lost), so that `?` cannot overlook it. A
/// batch does every word and fills in every report before it returns that error.
///
/// The child of a `fork` can use and drop a context. Its batches run on the calling thread.
pub struct Context {
    pub(super) codec: Codec,
    pub(super) scratch: Scratch,
    pool: Pool<Scratch>,
}

impl Context {
    /// Allocates the scratch and starts the workers. The context keeps the codec alive.
    ///
    /// # Errors
    /// If this CPU lacks the backend, the threads are too many, or memory or threads run out.
    pub fn new(codec: &Codec, options: &Options) -> Result<Self, Error> {
        Self::probed(codec, options, Probe::default())
    }

    /// For tests: a context that goes the way that `probe` says.
    #[doc(hidden)]
    pub fn probed(codec: &Codec, options: &Options, probe: Probe) -> Result<Self, Error> {
        let cpu = Cpu::new(options.backend).ok_or(Cause::Backend(options.backend))?;
        let threads = match options.threads {
            0 => {
                std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MAX_THREADS))
            }
            threads @ ..=MAX_THREADS => threads,
            threads => return Err(Cause::Threads { threads, limit: MAX_THREADS }.into()),
        };
        let scratch = |is_worker| codec.0.scratch(cpu, probe, is_worker);
        Ok(Self {
            codec: codec.clone(),
            scratch: scratch(false)?,
            pool: Pool::new(threads - 1, || scratch(true))?,
        })
    }

    /// For tests: which ways the words went since the last call of this.
    #[doc(hidden)]
    pub fn take_tally(&mut self) -> Tally {
        self.scratch.take_tally(0)
    }

    /// The codec that this context works for.
    #[inline]
    pub fn codec(&self) -> &Codec {
        &self.codec
    }

    /// The backend in use. Never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.scratch.cpu().backend()
    }

    /// The threads that share a large batch, the caller's included.
    pub fn threads(&self) -> usize {
        self.pool.workers() + 1
    }

    /// Stores one payload in cells with the given defects. The report counts the errors that
    /// forcing makes.
    ///
    /// `stored` always gets levels that its cells can hold, even if the word is unmaskable.
    ///
    /// # Errors
    /// If a buffer does not have exactly the codec's size, a defect is invalid, or the word is
    /// [`Status::Unmaskable`].
    #[inline]
    pub fn encode(
        &mut self,
        payload: &[u8],
        defects: &[Defect],
        stored: &mut [u8],
    ) -> Result<Report, Error> {
        let tables = &*self.codec.0;
        check_size("payload", payload.len(), tables.payload_bytes())?;
        check_size("stored", stored.len(), tables.converter.stored_bytes)?;
        let (input, output) = (Words::one(payload), WordsMut::one(stored));
        if defects.is_empty() && tables.converter.is_planes() {
            let writing = &mut Writing { payloads: input, words: output };
            tables.systematic.write(writing, &mut self.scratch.word.systematic);
            return Ok(Report::default());
        }
        self.one(Tables::encode, defects, Run { input, output, ..Run::default() })
    }

    /// [`Context::encode`] for a word that is written again and again. `None` means no defects.
    ///
    /// Given what the cells hold now, it changes few of them, and none for the same payload and map,
    /// unless that write was unmaskable.
    ///
    /// ```
    /// use psmc::{Codec, Config, Defect, DefectMap, Old};
    ///
    /// let codec = Codec::new(&Config::new(4, 64, 2).format(Config::DRIFT).cells(288))?;
    /// let map = DefectMap::new(&codec, &[Defect::new(17, 1, 3), Defect::new(40, 2, 2)])?;
    /// let (mut context, mut cells) = (codec.context()?, vec![0; codec.stored_bytes()]);
    /// context.encode_over(&[7; 64], Some(&map), Old::InPlace, &mut cells)?;
    /// assert_eq!(codec.level(&cells, 40)?, 2);
    /// # Ok::<(), psmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a buffer does not have exactly the codec's size, the map is another codec's, or the word is
    /// [`Status::Unmaskable`].
    #[inline]
    pub fn encode_over(
        &mut self,
        payload: &[u8],
        map: Option<&DefectMap>,
        old: Old<&[u8]>,
        stored: &mut [u8],
    ) -> Result<Report, Error> {
        let stored_bytes = self.codec.stored_bytes();
        check_size("payload", payload.len(), self.codec.payload_bytes())?;
        check_size("stored", stored.len(), stored_bytes)?;
        let old = old
            .try_map(|old| check_size("old", old.len(), stored_bytes).map(|()| Words::one(old)))?;
        self.check_map(map)?;
        let (input, output) = (Words::one(payload), WordsMut::one(stored));
        self.one(Tables::encode, &[], Run { input, output, maps: &[map], old, ..Run::default() })
    }

    /// Reads one payload back. The report counts the corrected errors.
    ///
    /// # Errors
    /// If a buffer does not have exactly the codec's size, or the word is
    /// [`Status::Uncorrectable`] or [`Status::BadLevel`]. Those two leave the uncorrected payload.
    #[inline]
    pub fn decode(&mut self, stored: &[u8], payload: &mut [u8]) -> Result<Report, Error> {
        check_size("stored", stored.len(), self.codec.0.converter.stored_bytes)?;
        check_size("payload", payload.len(), self.codec.0.payload_bytes())?;
        let (input, output) = (Words::one(stored), WordsMut::one(payload));
        let mut report = [Report::default()];
        let run = &mut Run { count: 1, input, output, reports: &mut report, ..Run::default() };
        self.codec.0.decode_one(&mut self.scratch, run);
        run.summary.result().map(|_| report[0])
    }

    /// Corrects one stored word in place, for scrubbing. The report counts the changed cells, and
    /// the start of `corrections` lists them in rising order.
    ///
    /// A cell that cannot hold its right level is forced, as in a write. The
    /// status is [`Status::Degraded`] if such cells eat into the promised margin.
    ///
    /// # Errors
    /// If `stored` does not have exactly the codec's size, a defect is invalid, `corrections` is
    /// shorter than [`Info::max_corrections`](crate::Info::max_corrections), or the word is lost.
    /// A lost word is left as it was. [`Status::Unmaskable`] means that it still reads, but that
    /// forcing its defects would destroy it.
    pub fn repair(
        &mut self,
        stored: &mut [u8],
        defects: &[Defect],
        corrections: Option<&mut [Correction]>,
    ) -> Result<Report, Error> {
        check_size("stored", stored.len(), self.codec.0.converter.stored_bytes)?;
        let corrections =
            check_output("corrections", corrections, self.codec.info().max_corrections as usize)?;
        self.one(
            Tables::repair,
            defects,
            Run { output: WordsMut::one(stored), corrections, ..Run::default() },
        )
    }

    /// [`Context::encode`] for many words. Returns the most severe status.
    ///
    /// # Errors
    /// If a stride or a buffer is too short, the defects are invalid, or a word is lost.
    pub fn encode_batch(
        &mut self,
        batch: Batch,
        payloads: &[u8],
        defects: Defects,
        stored: &mut [u8],
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let payloads = batch.payloads(&self.codec, payloads)?;
        let stored = batch.stored(&self.codec, stored)?;
        self.encode_words(payloads, defects, stored, reports)
    }

    /// [`Context::encode_batch`] on views, which must have the codec's sizes.
    #[doc(hidden)]
    #[inline]
    pub fn encode_words(
        &mut self,
        input: Words,
        defects: Defects,
        output: WordsMut,
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        self.many(Tables::encode, reports, Run { input, output, defects, ..Run::default() })
    }

    /// [`Context::encode_over`] for many words. Returns the most severe status. `maps` has an entry for
    /// each word, or is empty if none has defects.
    ///
    /// # Errors
    /// If a stride or a buffer is too short, a map is another codec's, or a word is lost.
    pub fn encode_over_batch(
        &mut self,
        batch: Batch,
        payloads: &[u8],
        maps: &[Option<&DefectMap>],
        old: Old<&[u8]>,
        stored: &mut [u8],
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let payloads = batch.payloads(&self.codec, payloads)?;
        let old = old.try_map(|old| batch.old(&self.codec, old))?;
        let stored = batch.stored(&self.codec, stored)?;
        self.encode_over_words(payloads, maps, old, stored, reports)
    }

    /// [`Context::encode_over_batch`] on views, which must have the codec's sizes.
    #[doc(hidden)]
    pub fn encode_over_words(
        &mut self,
        input: Words,
        mut maps: &[Option<&DefectMap>],
        old: Old<Words>,
        output: WordsMut,
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if !maps.is_empty() {
            check_length("maps", "entries", maps.len(), output.count())?;
            maps = &maps[..output.count()];
        }
        for (word, &map) in maps.iter().enumerate() {
            self.check_map(map).map_err(|error| error.in_word(word))?;
        }
        self.many(Tables::encode, reports, Run { input, output, maps, old, ..Run::default() })
    }

    /// [`Context::decode`] for many words. Returns the most severe status.
    ///
    /// # Errors
    /// If a stride or a buffer is too short, or a word is lost.
    pub fn decode_batch(
        &mut self,
        batch: Batch,
        stored: &[u8],
        payloads: &mut [u8],
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let stored = batch.stored(&self.codec, stored)?;
        let payloads = batch.payloads(&self.codec, payloads)?;
        self.decode_words(stored, payloads, reports)
    }

    /// [`Context::decode_batch`] on views, which must have the codec's sizes.
    #[doc(hidden)]
    #[inline]
    pub fn decode_words(
        &mut self,
        input: Words,
        output: WordsMut,
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        self.many(Tables::decode, reports, Run { input, output, ..Run::default() })
    }

    /// [`Context::repair`] for many words. Returns the most severe status. The corrections of word
    /// `i` start at `i` times [`Info::max_corrections`](crate::Info::max_corrections).
    ///
    /// # Errors
    /// If the stride or a buffer is too short, the defects are invalid, or a word is lost.
    pub fn repair_batch(
        &mut self,
        batch: Batch,
        stored: &mut [u8],
        defects: Defects,
        corrections: Option<&mut [Correction]>,
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let stored = batch.stored(&self.codec, stored)?;
        self.repair_words(stored, defects, corrections, reports)
    }

    /// [`Context::repair_batch`] on a view, which must have the codec's size.
    #[doc(hidden)]
    pub fn repair_words(
        &mut self,
        output: WordsMut,
        defects: Defects,
        corrections: Option<&mut [Correction]>,
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        let corrections_per_word = self.codec.info().max_corrections as usize;
        let needed = output.count().saturating_mul(corrections_per_word);
        let corrections = check_output("corrections", corrections, needed)?;
        let run = Run { output, defects, corrections, corrections_per_word, ..Run::default() };
        self.many(Tables::repair, reports, run)
    }

    /// Whether a word is erased: at most [`radius`](crate::Info::radius) cells differ from `level`.
    ///
    /// Ask before decoding. A word at level 0 reads as a zero payload, and a word at the top level
    /// is in general no codeword.
    ///
    /// # Errors
    /// If `stored` does not have exactly the codec's size, `level` is no level, or the word is
    /// [`Status::BadLevel`].
    pub fn is_erased(&mut self, stored: &[u8], level: u32) -> Result<bool, Error> {
        let (tables, scratch) = (&*self.codec.0, &mut self.scratch.word);
        check_size("stored", stored.len(), tables.converter.stored_bytes)?;
        let level = check_level(level, tables.plan.config.levels)?;
        match tables.converter.cells_not_at(
            scratch.systematic.cpu,
            stored,
            level,
            &mut scratch.planes,
        ) {
            Some(cells) => Ok(cells <= tables.info.radius as usize),
            None => Err(Cause::Lost { word: 0, report: Report::new(Status::BadLevel, 0) }.into()),
        }
    }

    /// Whether it is proven that every payload is stored with [`Status::Ok`] in cells with these
    /// defects: by the code's bound, or because their [`DefectMap`] is certified. Most payloads
    /// still are well past that point.
    ///
    /// # Errors
    /// If a defect is invalid.
    pub fn is_guaranteed(&mut self, defects: &[Defect]) -> Result<bool, Error> {
        let (tables, scratch) = (&*self.codec.0, &mut self.scratch.word);
        scratch.worn.check(defects, 0)?;
        let (worn, search) = (scratch.worn.merge(defects), &mut scratch.search);
        Ok(tables.plan.covers(worn.iter().map(|&worn| (worn, 1)))
            || (search.prepare(scratch.systematic.cpu, &tables.space, worn)
                && search.prepared.certified))
    }

    #[inline(always)]
    fn check_map(&self, map: Option<&DefectMap>) -> Result<(), Error> {
        if map.is_none_or(|map| map.belongs_to(&self.codec.0)) {
            Ok(())
        } else {
            Err(Cause::ForeignMap.into())
        }
    }

    #[inline(always)]
    fn one(&mut self, job: Job, defects: &[Defect], run: Run) -> Result<Report, Error> {
        self.scratch.word.worn.check(defects, 0)?;
        let (mut report, offsets) = ([Report::default()], [0, defects.len()]);
        let mut run =
            Run { count: 1, defects: Defects::new(defects, &offsets), reports: &mut report, ..run };
        job(&self.codec.0, &mut self.scratch, &mut run);
        run.summary.result().map(|_| report[0])
    }

    #[inline(always)]
    pub(super) fn many<'a>(
        &mut self,
        job: Job,
        reports: Option<&'a mut [Report]>,
        mut run: Run<'a>,
    ) -> Result<Status, Error> {
        run.count = run.output.count();
        run.reports = check_output("reports", reports, run.count)?;
        check_defects(&run.defects, run.count, &mut self.scratch.word.worn)?;
        share(&self.codec.0, &mut self.pool, &mut self.scratch, job, &mut run)
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Context");
        fields
            .field("codec", &self.codec)
            .field("backend", &self.backend())
            .field("threads", &self.threads())
            .finish()
    }
}
