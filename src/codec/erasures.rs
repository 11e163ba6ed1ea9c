//! Reading words with erasures: cells whose levels are not to be trusted.
//!
//! Each word is first decoded as it stands. If that finds nothing within the bound, a binary code
//! tries again with every erased bit flipped: one of the two tries has at most half of them wrong.
//! Any other code solves for the erased symbols. A result counts only if the word then reads as clean.

use super::batch::{check_offsets, check_size};
use super::run::Run;
use super::systematic::{Dirty, Reading};
use super::tables::WordScratch;
use super::{Batch, Context, Scratch, Tables};
use crate::bch::{Decoder, MAX_ERRATA, Queue, SymbolError};
use crate::error::Cause;
use crate::words::{Words, WordsMut};
use crate::{Error, Report, Status};

/// The erased cells of every word of a batch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Erasures<'a> {
    cells: &'a [u32],
    pub(super) offsets: Option<&'a [usize]>,
}

impl<'a> Erasures<'a> {
    /// No word has an erased cell.
    pub const NONE: Self = Self { cells: &[], offsets: None };

    /// Word `i` has `cells[offsets[i]..offsets[i + 1]]`, so there is one more offset than words.
    pub const fn new(cells: &'a [u32], offsets: &'a [usize]) -> Self {
        Self { cells, offsets: Some(offsets) }
    }

    fn of(&self, word: usize) -> &'a [u32] {
        self.offsets.map_or(&[], |offsets| &self.cells[offsets[word]..offsets[word + 1]])
    }

    fn check(&self, count: usize, cells: u32) -> Result<(), Error> {
        let Some(offsets) = self.offsets else { return Ok(()) };
        let names = ["erased", "erased_offsets", "erased_cells"];
        check_offsets(names, offsets, count, self.cells.len())?;
        (0..count).try_for_each(|word| {
            check_cells(self.of(word), offsets[word], cells).map_err(|error| error.in_word(word))
        })
    }
}

/// `first` is the index of `erased[0]` in the caller's list.
fn check_cells(erased: &[u32], first: usize, cells: u32) -> Result<(), Error> {
    match erased.iter().position(|&cell| cell >= cells) {
        Some(i) => Err(Cause::ErasedCell { index: first + i, cell: erased[i], cells }.into()),
        None => Ok(()),
    }
}

impl Context {
    /// [`Context::decode`], told which cells are stuck or unreliable. They come in any order, and may
    /// repeat.
    ///
    /// It succeeds exactly if a written word lies where 2 · errors + erased symbols ≤ 2 ·
    /// [`radius`](crate::Info::radius), counting the errors outside the erased cells. A cell is one
    /// symbol in format 1, and one for each of its bits in format 2. The report counts the symbols that
    /// were wrong, erased or not.
    ///
    /// ```
    /// let codec = psmc::Codec::new(&psmc::Config::new(2, 8, 10).format(psmc::Config::DRIFT))?;
    /// let (mut context, mut stored) = (codec.context()?, vec![0; codec.stored_bytes()]);
    /// context.encode(b"8 bytes.", &[], &mut stored)?;
    /// stored[0] ^= 0xff;
    /// stored[1] ^= 0xfc;
    /// let (erased, mut payload) = (Vec::from_iter(0..20), [0; 8]);
    /// assert_eq!(context.decode_erasures(&stored, &erased, &mut payload)?.cells(), 14);
    /// assert_eq!(&payload, b"8 bytes.");
    /// # Ok::<(), psmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a buffer does not have exactly the codec's size, the word has no such cell, or the word is
    /// [`Status::Uncorrectable`] or [`Status::BadLevel`]. Those two leave the uncorrected payload.
    pub fn decode_erasures(
        &mut self,
        stored: &[u8],
        erased_cells: &[u32],
        payload: &mut [u8],
    ) -> Result<Report, Error> {
        check_size("stored", stored.len(), self.codec().stored_bytes())?;
        check_size("payload", payload.len(), self.codec().payload_bytes())?;
        check_cells(erased_cells, 0, self.codec().info().cells)?;
        let (input, output) = (Words::one(stored), WordsMut::one(payload));
        let (offsets, mut report) = ([0, erased_cells.len()], [Report::default()]);
        let erasures = Erasures::new(erased_cells, &offsets);
        let run = Run { input, output, erasures, ..Run::default() };
        self.many(Tables::decode_erasures, Some(&mut report), run)?;
        Ok(report[0])
    }

    /// [`Context::decode_erasures`] for many words. Returns the most severe status.
    ///
    /// # Errors
    /// If a stride or a buffer is too short, the erasures are invalid, or a word is lost.
    pub fn decode_erasures_batch(
        &mut self,
        batch: Batch,
        stored: &[u8],
        erasures: Erasures,
        payloads: &mut [u8],
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let stored = batch.stored(self.codec(), stored)?;
        let payloads = batch.payloads(self.codec(), payloads)?;
        self.decode_erasures_words(stored, erasures, payloads, reports)
    }

    /// [`Context::decode_erasures_batch`] on views, which must have the codec's sizes.
    #[doc(hidden)]
    pub fn decode_erasures_words(
        &mut self,
        input: Words,
        erasures: Erasures,
        output: WordsMut,
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        erasures.check(output.count(), self.codec().info().cells)?;
        let run = Run { input, output, erasures, ..Run::default() };
        self.many(Tables::decode_erasures, reports, run)
    }
}

/// The erased cells of one word that hold symbols, each once, in rising order.
struct Erased {
    cells: [u16; MAX_ERRATA],
    len: usize,
    symbols: usize,
}

impl Erased {
    /// Takes another word's cells. Returns whether they leave the code enough to decode with.
    fn set(&mut self, tables: &Tables, listed: &[u32]) -> bool {
        (self.len, self.symbols) = (0, 0);
        for &cell in listed {
            let symbols = tables.plan.symbols_in(cell as usize);
            if let (1.., Err(at)) = (symbols, self.cells().binary_search(&(cell as u16))) {
                self.symbols += symbols;
                if self.symbols > 2 * tables.code.geometry.radius {
                    return false;
                }
                self.cells.copy_within(at..self.len, at + 1);
                self.cells[at] = cell as u16;
                self.len += 1;
            }
        }
        true
    }

    fn cells(&self) -> &[u16] {
        &self.cells[..self.len]
    }
}

/// A word with its erased bits as they stand, or flipped.
#[derive(Clone, Copy, PartialEq)]
enum Try {
    AsRead,
    Flipped,
}

impl Tables {
    fn decode_erasures(&self, scratch: &mut Scratch, run: &mut Run) {
        let erased = &mut Erased { cells: [0; MAX_ERRATA], len: 0, symbols: 0 };
        scratch.decoder.clear();
        for first in (0..run.count).step_by(Decoder::GROUP) {
            let words = first..run.count.min(first + Decoder::GROUP);
            // For each word of the group, whether it has been reported.
            let done = &mut [false; Decoder::GROUP];
            for word in words.clone() {
                done[word - first] = self.read_as_it_stands(word, erased, scratch, run);
            }
            self.settle_tries(Try::AsRead, done, erased, scratch, run);

            for word in words.clone() {
                if !done[word - first] && erased.set(self, run.erasures.of(word)) && erased.len > 0
                {
                    done[word - first] = if self.code.geometry.symbol_bits == 1 {
                        self.read_flipped(word, erased, scratch, run)
                    } else {
                        self.solve_erased(word, erased, scratch, run)
                    };
                }
            }
            self.settle_tries(Try::Flipped, done, erased, scratch, run);
            for word in words.filter(|word| !done[word - first]) {
                run.report(word, Status::Uncorrectable, 0);
            }
        }
    }

    /// Writes the uncorrected payload. Reports the word and returns true, or queues it.
    fn read_as_it_stands(
        &self,
        word: usize,
        erased: &mut Erased,
        scratch: &mut Scratch,
        run: &mut Run,
    ) -> bool {
        let (queue, scratch) = (&mut scratch.decoder.queue, &mut scratch.word);
        let (waiting, listed) = (queue.len, run.erasures.of(word));
        let valid =
            self.converter.load(scratch.systematic.cpu, run.input.get(word), &mut scratch.planes);
        let clean = self.queue_loaded(word, run.output.get(word), queue, scratch);
        let few = listed.len() <= 2 * self.code.geometry.radius / self.plan.cells.bits;
        let status = match (valid, few || erased.set(self, listed)) {
            (false, _) => Status::BadLevel,
            (true, false) => Status::Uncorrectable,
            (true, true) if clean => Status::Ok,
            (true, true) => return false,
        };
        queue.len = waiting;
        run.report(word, status, 0);
        true
    }

    /// Queues the word with its erased bits flipped, unless it is then clean. Returns whether it was
    /// reported.
    fn read_flipped(
        &self,
        word: usize,
        erased: &Erased,
        scratch: &mut Scratch,
        run: &mut Run,
    ) -> bool {
        // The staging stripe is free here, and is larger than a payload.
        let Scratch { decoder, staging, word: scratch, .. } = scratch;
        self.load_corrected(run.input.get(word), &[], scratch);
        self.flip(erased, scratch);
        self.queue_loaded(word, &mut staging[..self.payload_bytes()], &mut decoder.queue, scratch)
            && self.accept((word, Try::Flipped), &[], erased, (staging, scratch), run)
    }

    /// Decodes a word of symbols that are cells. Returns whether it was reported.
    #[inline(never)]
    fn solve_erased(
        &self,
        word: usize,
        erased: &Erased,
        scratch: &mut Scratch,
        run: &mut Run,
    ) -> bool {
        let Scratch { decoder, staging, word: scratch, .. } = scratch;
        self.load_corrected(run.input.get(word), &[], scratch);
        self.read_loaded(&mut staging[..self.payload_bytes()], scratch);
        let (cpu, errata) = (scratch.systematic.cpu, &mut [SymbolError::default(); MAX_ERRATA]);
        let known = (&*scratch.queue.remainder(0), erased.cells());
        self.decoder.decode_erased(cpu, &self.code, known, decoder, errata).is_some_and(|errata| {
            self.accept((word, Try::AsRead), errata, erased, (staging, scratch), run)
        })
    }

    /// Decodes the queued words, and marks those that this settles.
    fn settle_tries(
        &self,
        tried: Try,
        done: &mut [bool; Decoder::GROUP],
        erased: &mut Erased,
        scratch: &mut Scratch,
        run: &mut Run,
    ) {
        let Scratch { decoder, staging, word: scratch, .. } = scratch;
        let cpu = scratch.systematic.cpu;
        self.decoder.decode(cpu, &self.code, decoder, false, &mut |tag, errors| {
            let word = Dirty::from_tag(tag).word;
            done[word % Decoder::GROUP] = errors.is_some_and(|errors| {
                erased.set(self, run.erasures.of(word))
                    && self.accept((word, tried), errors, erased, (staging, scratch), run)
            });
        });
    }

    /// Reports a word as corrected and writes its payload, if taking `errors` out of that try leaves a
    /// written word within the bound.
    fn accept(
        &self,
        (word, tried): (usize, Try),
        errors: &[SymbolError],
        erased: &Erased,
        (staging, scratch): (&mut [u8], &mut WordScratch),
        run: &mut Run,
    ) -> bool {
        let cells = errors.iter().map(|&error| self.systematic.locate(error).0 as u16);
        let inside = cells.filter(|cell| erased.cells().binary_search(cell).is_ok()).count();
        let outside = errors.len() - inside;
        if 2 * outside + erased.symbols > 2 * self.code.geometry.radius {
            return false;
        }
        self.load_corrected(run.input.get(word), errors, scratch);
        let mut wrong = errors.len();
        if tried == Try::Flipped {
            self.flip(erased, scratch);
            wrong = outside + erased.symbols - inside;
        }
        let payload = &mut staging[..self.payload_bytes()];
        let clean = self.read_loaded(payload, scratch);
        if clean {
            run.output.get(word).copy_from_slice(payload);
            run.report(word, Status::Corrected, wrong);
        }
        clean
    }

    /// Flips each bit of the erased cells' labels in `scratch.planes`, for a binary code.
    fn flip(&self, erased: &Erased, scratch: &mut WordScratch) {
        // Bit p of a Gray label flips the level's bits up to p.
        let change = (0..self.plan.cells.bits).fold(0, |change, p| change ^ ((2 << p) - 1));
        for &cell in erased.cells() {
            self.plan.cells.add(&mut scratch.planes, cell.into(), change);
        }
    }

    /// Unmasks `scratch.planes` into `payload`. Returns whether it is clean, and else queues it.
    fn queue_loaded(
        &self,
        word: usize,
        payload: &mut [u8],
        queue: &mut Queue,
        scratch: &mut WordScratch,
    ) -> bool {
        let (words, payloads) = (Words::one(&scratch.planes), WordsMut::one(payload));
        let (reading, waiting) = (&mut Reading { first: word, words, payloads }, queue.len);
        self.systematic.read(&self.space, reading, queue, &mut scratch.systematic);
        queue.len == waiting
    }
}
