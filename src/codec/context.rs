//! The calls that users make: checks first, then the work.

use std::fmt;
use std::sync::Arc;

use super::batch::{
    check_defects, check_erasures, check_length, check_level, check_output, check_size,
};
use super::pool::Pool;
use super::threads::share;
use super::worker::{Job, Worker};
use super::{Batch, Codec};
use crate::cpu::Cpu;
use crate::error::Cause;
use crate::word::{Probe, Run, Tally, Writing};
use crate::words::{Words, WordsMut};
use crate::{Backend, Correction, Defect, DefectMap, Defects, Error, Old, Report, Status};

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
    codec: Codec,
    worker: Worker,
    pool: Pool<Worker>,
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
        let worker = |is_pooled| Worker::new(&codec.0, cpu, probe, is_pooled);
        Ok(Self {
            codec: codec.clone(),
            worker: worker(false)?,
            pool: Pool::new(threads - 1, || worker(true))?,
        })
    }

    /// For tests: which ways the words went since the last call of this.
    #[doc(hidden)]
    pub fn take_tally(&mut self) -> Tally {
        self.worker.take_tally(0)
    }

    /// The codec that this context works for.
    #[inline]
    pub fn codec(&self) -> &Codec {
        &self.codec
    }

    /// The backend in use. Never [`Backend::Auto`].
    pub fn backend(&self) -> Backend {
        self.worker.cpu.backend()
    }

    /// The threads that share a large batch, the caller's included.
    pub fn threads(&self) -> usize {
        self.pool.workers() + 1
    }

    /// Stores one payload in cells with the given defects. The report counts the errors that
    /// forcing makes.
    ///
    /// `stored` always gets levels that its cells can hold, even if the word is unmaskable. A read then
    /// refuses it, wherever the code and the cells allow such a word.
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
        if defects.is_empty() && tables.converter.is_direct() {
            self.worker.code.write(&mut Writing::one(payload, stored));
            return Ok(Report::default());
        }
        let (input, output) = (Words::one(payload), WordsMut::one(stored));
        self.one(Job::Encode, defects, Run { input, output, ..Run::default() })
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
        self.one(Job::Encode, &[], Run { input, output, maps: &[map], old, ..Run::default() })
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
        self.worker.code.read(run);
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
            Job::Repair,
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
        let input = batch.payloads(&self.codec, payloads)?;
        let output = batch.stored(&self.codec, stored)?;
        self.run(Job::Encode, Run { input, output, defects, ..Run::default() }, reports)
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
        let input = batch.payloads(&self.codec, payloads)?;
        let old = old.try_map(|old| batch.old(&self.codec, old))?;
        let output = batch.stored(&self.codec, stored)?;
        self.run(Job::Encode, Run { input, output, maps, old, ..Run::default() }, reports)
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
        let input = batch.stored(&self.codec, stored)?;
        let output = batch.payloads(&self.codec, payloads)?;
        self.run(Job::Decode, Run { input, output, ..Run::default() }, reports)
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
        let output = batch.stored(&self.codec, stored)?;
        let needed = batch.count.saturating_mul(self.codec.info().max_corrections as usize);
        let corrections = check_output("corrections", corrections, needed)?;
        self.run(Job::Repair, Run { output, defects, corrections, ..Run::default() }, reports)
    }

    /// Whether a word is erased: at most [`Codec::erased_limit`] cells differ from `level`.
    ///
    /// Ask before decoding. A word at level 0 reads as a zero payload, except in format 3, which refuses
    /// it. A word at the top level is in general no codeword.
    ///
    /// # Errors
    /// If `stored` does not have exactly the codec's size, `level` is no level, or the word is
    /// [`Status::BadLevel`].
    pub fn is_erased(&mut self, stored: &[u8], level: u32) -> Result<bool, Error> {
        self.is_erased_with_defects(stored, level, &[])
    }

    /// [`Context::is_erased`] for a worn word: cells with defects do not count, so they use up none of
    /// the test's margin.
    ///
    /// # Errors
    /// As for [`Context::is_erased`], or if a defect is invalid.
    pub fn is_erased_with_defects(
        &mut self,
        stored: &[u8],
        level: u32,
        defects: &[Defect],
    ) -> Result<bool, Error> {
        let Worker { tables, cpu, worn, old, new, .. } = &mut self.worker;
        let (converter, limit) = (&tables.converter, tables.plan.erased_limit());
        check_size("stored", stored.len(), converter.stored_bytes)?;
        let level = check_level(level, tables.plan.config.levels)?;
        worn.check(defects, 0)?;
        if !converter.load(*cpu, stored, old) {
            return Err(Error::lost_word(0, Status::BadLevel, 0));
        }
        let is_excused = |cell: u16| converter.working_level(old, cell.into()) != level;
        let excused = worn.distinct(defects).iter().filter(|worn| is_excused(worn.cell)).count();
        converter.fill(new, level);
        Ok(converter.differences(old, new).nth(excused + limit).is_none())
    }

    /// Whether it is proven that every payload is stored with [`Status::Ok`] in cells with these
    /// defects: by the code's bound, or because their [`DefectMap`] is certified. Most payloads
    /// still are well past that point.
    ///
    /// # Errors
    /// If a defect is invalid.
    pub fn is_guaranteed(&mut self, defects: &[Defect]) -> Result<bool, Error> {
        let Worker { tables, code, worn, .. } = &mut self.worker;
        worn.check(defects, 0)?;
        let worn = worn.distinct(defects);
        Ok(tables.plan.covers(worn.iter().map(|&worn| (worn, 1))) || code.certifies(worn))
    }

    /// Every batch call, on views that have the codec's sizes. The run has room for all the corrections,
    /// or for none.
    #[doc(hidden)]
    #[inline(always)]
    pub fn run<'a>(
        &mut self,
        job: Job,
        mut run: Run<'a>,
        reports: Option<&'a mut [Report]>,
    ) -> Result<Status, Error> {
        run.count = run.output.count();
        run.corrections_per_word = self.codec.info().max_corrections as usize;
        if !run.maps.is_empty() {
            check_length("maps", "entries", run.maps.len(), run.count)?;
            for (word, &map) in run.maps[..run.count].iter().enumerate() {
                self.check_map(map).map_err(|error| error.in_word(word))?;
            }
        }
        check_erasures(&run.erasures, run.count, self.codec.info().cells)?;
        run.reports = check_output("reports", reports, run.count)?;
        check_defects(&run.defects, run.count, &mut self.worker.worn)?;
        share(&mut self.pool, &mut self.worker, job, &mut run)
    }

    #[inline(always)]
    fn check_map(&self, map: Option<&DefectMap>) -> Result<(), Error> {
        if map.is_none_or(|map| Arc::ptr_eq(&map.tables, &self.codec.0)) {
            Ok(())
        } else {
            Err(Cause::ForeignMap.into())
        }
    }

    #[inline(always)]
    fn one(&mut self, job: Job, defects: &[Defect], run: Run) -> Result<Report, Error> {
        self.worker.worn.check(defects, 0)?;
        let (mut report, offsets) = ([Report::default()], [0, defects.len()]);
        let defects =
            if defects.is_empty() { Defects::NONE } else { Defects::new(defects, &offsets) };
        let mut run = Run { count: 1, defects, reports: &mut report, ..run };
        self.worker.run(job, &mut run);
        run.summary.result().map(|_| report[0])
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
