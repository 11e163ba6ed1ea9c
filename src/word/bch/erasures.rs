//! Reading words with erasures: cells whose levels are not to be trusted.
//!
//! Each word is first decoded as it stands. If that finds nothing within the bound, a binary code
//! tries again with every erased bit flipped: one of the two tries has at most half of them wrong.
//! Any other code solves for the erased symbols. A result counts only if the word then reads as clean.

use super::systematic::Dirty;
use super::{BchTables, WordScratch};
use crate::Status;
use crate::bch::{Decoder, DecoderScratch, MAX_ERRATA, SymbolError};
use crate::word::Run;

/// A word with its erased bits as they stand, or flipped.
#[derive(Clone, Copy, PartialEq)]
enum Try {
    AsRead,
    Flipped,
}

/// The work on a run.
struct Erasing<'a, 'r> {
    tables: &'a BchTables,
    scratch: &'a mut WordScratch,
    run: &'a mut Run<'r>,
    /// The erased cells of one word that hold symbols, each once, in rising order, and their symbols.
    cells: [u16; MAX_ERRATA],
    len: usize,
    symbols: usize,
    /// For each word of a group, whether it has been reported.
    done: [bool; Decoder::GROUP],
}

impl BchTables {
    pub(super) fn read_erasures(
        &self,
        decoder: &mut DecoderScratch,
        scratch: &mut WordScratch,
        run: &mut Run,
    ) {
        let (count, cells, done) = (run.count, [0; MAX_ERRATA], [false; Decoder::GROUP]);
        let work = &mut Erasing { tables: self, scratch, run, cells, len: 0, symbols: 0, done };
        decoder.clear();
        for first in (0..count).step_by(Decoder::GROUP) {
            let words = first..count.min(first + Decoder::GROUP);
            for word in words.clone() {
                work.done[word - first] = work.read_as_it_stands(word, decoder);
            }
            work.settle_queued(Try::AsRead, decoder);
            for word in words.clone() {
                if !work.done[word - first] && work.take_erased(word) && work.len > 0 {
                    work.done[word - first] = work.try_again(word, decoder);
                }
            }
            work.settle_queued(Try::Flipped, decoder);
            for word in words.filter(|word| !work.done[word - first]) {
                work.run.report(word, Status::Uncorrectable, 0);
            }
        }
    }
}

impl Erasing<'_, '_> {
    /// Takes the erased cells of another word. Returns whether they leave the code enough to decode with.
    fn take_erased(&mut self, word: usize) -> bool {
        let BchTables { plan, own_plan, .. } = self.tables;
        (self.len, self.symbols) = (0, 0);
        for &cell in self.run.erasures.of(word) {
            let symbols = own_plan.symbols_in(plan.cells, cell as usize);
            if let (1.., Err(at)) = (symbols, self.cells[..self.len].binary_search(&(cell as u16)))
            {
                self.symbols += symbols;
                if self.symbols > 2 * plan.radius() {
                    return false;
                }
                self.cells.copy_within(at..self.len, at + 1);
                self.cells[at] = cell as u16;
                self.len += 1;
            }
        }
        true
    }

    /// Writes the uncorrected payload. Reports the word and returns true, or queues it.
    fn read_as_it_stands(&mut self, word: usize, decoder: &mut DecoderScratch) -> bool {
        let (tables, waiting) = (self.tables, decoder.queue.len);
        let is_valid = tables.load(self.run.input.get(word), &[], self.scratch);
        let is_clean = tables.queue_loaded(word, &mut decoder.queue, self.scratch);
        self.run.output.get(word).copy_from_slice(&self.scratch.payload);
        let are_few =
            self.run.erasures.of(word).len() <= 2 * tables.plan.radius() / tables.plan.cells.bits;
        match (is_valid, are_few || self.take_erased(word)) {
            (false, _) => self.run.report(word, Status::BadLevel, 0),
            (true, false) => self.run.report(word, Status::Uncorrectable, 0),
            (true, true) if is_clean => self.run.report(word, Status::Ok, 0),
            (true, true) if tables.settle_erased(word, self.run) => {}
            (true, true) => return false,
        }
        decoder.queue.len = waiting;
        true
    }

    /// Solves for the erased symbols, or in a binary code queues the word with them flipped, unless it is
    /// then clean. Returns whether the word was reported.
    #[inline(never)]
    fn try_again(&mut self, word: usize, decoder: &mut DecoderScratch) -> bool {
        let tables = self.tables;
        tables.load(self.run.input.get(word), &[], self.scratch);
        if tables.code.geometry.symbol_bits == 1 {
            self.flip();
            return tables.queue_loaded(word, &mut decoder.queue, self.scratch)
                && self.accept(word, Try::Flipped, &[]);
        }
        tables.is_clean(self.scratch);
        let (cpu, errata) =
            (self.scratch.systematic.cpu, &mut [SymbolError::default(); MAX_ERRATA]);
        let (remainder, erased) = (&*self.scratch.queue.remainder(0), &self.cells[..self.len]);
        let found =
            tables.decoder.decode_erased(cpu, &tables.code, remainder, erased, decoder, errata);
        found.is_some_and(|errata| self.accept(word, Try::AsRead, errata))
    }

    /// Decodes the queued words, and marks those that this settles.
    fn settle_queued(&mut self, tried: Try, decoder: &mut DecoderScratch) {
        let (tables, cpu) = (self.tables, self.scratch.systematic.cpu);
        tables.decoder.decode(cpu, &tables.code, decoder, false, &mut |tag, errors| {
            let word = Dirty::from_tag(tag).word;
            self.done[word % Decoder::GROUP] = errors
                .is_some_and(|errors| self.take_erased(word) && self.accept(word, tried, errors));
        });
    }

    /// Reports a word as corrected and writes its payload, if taking `errors` out of that try leaves a
    /// written word within the bound.
    fn accept(&mut self, word: usize, tried: Try, errors: &[SymbolError]) -> bool {
        let tables = self.tables;
        let cells = errors.iter().map(|&error| tables.systematic.locate(error).0 as u16);
        let inside =
            cells.filter(|cell| self.cells[..self.len].binary_search(cell).is_ok()).count();
        let (outside, mut wrong) = (errors.len() - inside, errors.len());
        if 2 * outside + self.symbols > 2 * tables.plan.radius() {
            return false;
        }
        tables.load(self.run.input.get(word), errors, self.scratch);
        if tried == Try::Flipped {
            self.flip();
            wrong = outside + self.symbols - inside;
        }
        let is_clean = tables.is_clean(self.scratch);
        if is_clean {
            self.run.output.get(word).copy_from_slice(&self.scratch.payload);
            self.run.report(word, Status::Corrected, wrong);
        }
        is_clean
    }

    /// Flips each bit of the erased cells' labels in the loaded word, for a binary code.
    fn flip(&mut self) {
        let cells = self.tables.plan.cells;
        // Bit p of a Gray label flips the level's bits up to p.
        let change = (0..cells.bits).fold(0, |change, p| change ^ ((2 << p) - 1));
        for &cell in &self.cells[..self.len] {
            cells.add(&mut self.scratch.planes, cell.into(), change);
        }
    }
}
