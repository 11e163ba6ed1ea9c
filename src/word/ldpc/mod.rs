//! A word that is one LDPC codeword: format 3.
//!
//! [`systematic`] goes between payloads and codewords, with the mask rows of [`layers`]. [`read`] finds the
//! codeword that a read stands for, from the [`llrs`] where it must.

mod layers;
mod llrs;
mod read;
mod systematic;

use std::sync::Arc;

use super::{Restore, Run, Tally, WordCode, Writing};
use crate::cell::{Converter, Worn, WornCells};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::format::Plan;
use crate::format::ldpc::LdpcPlan;
use crate::mask::{
    Budget, Generators, Mask, Preparation, RowKind, RowList, Search, Space, mask_by_frame,
};
use crate::memory::{boxed, zeroed};
use crate::words::WordsMut;
use crate::{Report, Status};
use read::{Evidence, Reader};
use systematic::{LdpcMasking, LdpcSystematic};

pub struct LdpcTables {
    budget: Budget,
    converter: Converter,
    systematic: LdpcSystematic,
    space: Space,
}

// An `Arc` aborts if it cannot allocate, which the manual allows only below 4 KiB.
const _: () = assert!(size_of::<LdpcTables>() + 2 * size_of::<usize>() < 4096);

impl LdpcTables {
    pub fn new(
        builder: Cpu,
        plan: &Plan,
        own: &LdpcPlan,
        converter: Converter,
    ) -> Result<Arc<Self>> {
        let systematic = LdpcSystematic::new(plan, own)?;
        let count = own.top_rows + own.deep_rows;
        let (mut scratch, mut unit) = (systematic.scratch(builder)?, zeroed(count / 64 + 1)?);
        let write = Box::new(|row: usize, word: &mut [u8]| {
            unit.fill(0);
            unit[row / 64] = 1 << (row % 64);
            systematic.add_rows(&unit, word, &mut scratch);
        });
        let kind = RowKind::Layered { top: own.top_rows };
        let rows = (count > 0).then_some(RowList { count, kind, write });
        let space = Space::new(plan.cells, Generators { frame: None, rows })?;
        Ok(Arc::new(Self { budget: own.budget(), converter, systematic, space }))
    }

    pub fn word_code(self: &Arc<Self>, cpu: Cpu) -> Result<Box<dyn WordCode>> {
        Ok(boxed(LdpcWord {
            tables: self.clone(),
            reader: Reader::new(cpu, &self.systematic)?,
            planes: zeroed(self.converter.working_bytes())?,
            search: Search::new(cpu, &self.space, self.budget)?,
            generator: self.space.zero()?,
        })?)
    }

    pub fn prepare(&self, cpu: Cpu, worn: &[Worn]) -> Result<Preparation> {
        self.space.prepare(cpu, worn, self.budget.most)
    }

    /// The report of a write that has forced so many bits of `word`. It is lost unless it reads back.
    fn judge(&self, reader: &mut Reader, word: &[u8], forced: usize) -> Report {
        if forced > 0 {
            reader.load(&self.systematic, word);
            if reader.decode(&self.systematic, Evidence::HARD) != Some(forced) {
                return Report::new(Status::Unmaskable, forced);
            }
        }
        Budget { most: usize::MAX, ..self.budget }.report(forced)
    }

    /// The checks, as the rising indices of their bits in a soft read.
    pub fn parity_checks(&self) -> Result<Vec<Vec<u32>>> {
        let mut rows = self.systematic.code.matrix.rows()?;
        for row in &mut rows {
            // A byte of a plane has its first cell in its highest bit.
            row.iter_mut().for_each(|bit| *bit ^= 7);
            row.sort_unstable();
        }
        Ok(rows)
    }
}

struct LdpcWord {
    tables: Arc<LdpcTables>,
    reader: Reader,
    planes: Box<[u8]>,
    search: Search,
    generator: Mask,
}

impl LdpcWord {
    /// Hands a stored word to the reader. Returns whether each cell held a level.
    fn load(&mut self, stored: &[u8]) -> bool {
        let LdpcTables { converter, systematic, .. } = &*self.tables;
        if converter.is_direct() {
            self.reader.load(systematic, stored);
            return true;
        }
        let is_valid = converter.load(self.reader.cpu(), stored, &mut self.planes);
        self.reader.load(systematic, &self.planes);
        is_valid
    }

    /// Decodes the word that the reader has into its payload, and reports it.
    fn deliver(&mut self, evidence: Evidence, word: usize, run: &mut Run) {
        let systematic = &self.tables.systematic;
        if let Some(errors) = self.reader.decode(systematic, evidence) {
            run.output.get(word).copy_from_slice(systematic.payload(&self.reader.scratch));
            run.report(word, if errors == 0 { Status::Ok } else { Status::Corrected }, errors);
        } else {
            self.reader.give_up(systematic, run.output.get(word));
            run.report(word, Status::Uncorrectable, 0);
        }
    }
}

impl WordCode for LdpcWord {
    fn write(&mut self, Writing { payloads, words }: &mut Writing) {
        for i in 0..words.count() {
            self.tables.systematic.write(payloads.get(i), words.get(i), &mut self.reader.scratch);
        }
    }

    fn mask_stripe(&mut self, words: WordsMut, run: &Run, first: usize) -> u64 {
        let (cpu, space) = (self.reader.cpu(), &self.tables.space);
        if run.maps.is_empty() {
            return mask_by_frame(cpu, space, words, |i| run.defects.of(first + i));
        }
        mask_by_frame(cpu, space, words, |i| run.map(first + i).map_or(&[], |map| &map.worn))
    }

    fn mask(
        &mut self,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: Option<&[u8]>,
    ) -> Report {
        let LdpcTables { systematic, space, .. } = &*self.tables;
        let code = &mut LdpcMasking { systematic, scratch: &mut self.reader.scratch };
        let forced = self.search.mask(space, code, word, worn, prepared, old);
        self.tables.judge(&mut self.reader, word, forced)
    }

    fn read(&mut self, run: &mut Run) {
        self.read_erasures(run);
    }

    fn read_erasures(&mut self, run: &mut Run) {
        for word in 0..run.count {
            if self.load(run.input.get(word)) {
                self.deliver(Evidence::Hard { erased: run.erasures.of(word) }, word, run);
            } else {
                self.reader.give_up(&self.tables.systematic, run.output.get(word));
                run.report(word, Status::BadLevel, 0);
            }
        }
    }

    fn read_soft(&mut self, run: &mut Run) -> bool {
        for word in 0..run.count {
            let llrs = run.input.get(word);
            self.reader.load_signs(&self.tables.systematic, llrs);
            self.deliver(Evidence::Soft(llrs), word, run);
        }
        true
    }

    fn correct(&mut self, run: &mut Run, worn: &mut WornCells, restore: Restore) {
        for word in 0..run.count {
            let is_valid = self.load(run.output.get(word));
            let Self { tables, reader, planes, .. } = self;
            if !is_valid {
                run.report(word, Status::BadLevel, 0);
            } else if reader.decode(&tables.systematic, Evidence::HARD).is_none() {
                run.report(word, Status::Uncorrectable, 0);
            } else {
                tables.systematic.levels(planes, &reader.scratch);
                let forced = tables.space.cells.force(planes, worn.distinct(run.defects.of(word)));
                let status = tables.judge(reader, planes, forced).status();
                if status.is_lost() {
                    run.report(word, status, 0);
                } else {
                    restore(run, word, planes, status);
                }
            }
        }
    }

    fn can_refuse(&self) -> bool {
        true
    }

    fn certifies(&mut self, worn: &[Worn]) -> bool {
        self.search.certifies(&self.tables.space, worn)
    }

    fn mask_generator(&mut self, index: usize, word: &mut [u8]) -> bool {
        let (LdpcTables { systematic, space, .. }, cpu) = (&*self.tables, self.reader.cpu());
        let code = &mut LdpcMasking { systematic, scratch: &mut self.reader.scratch };
        space.generator(cpu, code, index, &mut self.generator, word)
    }

    fn take_tally(&mut self) -> Tally {
        Tally { by_stage: std::mem::take(&mut self.search.found), ..Tally::default() }
    }
}
