//! A word that is one BCH codeword, with masks over GF(2): formats 1 and 2, and foreign words.
//!
//! [`systematic`] has the kernels between payloads and words. [`read`] and [`erasures`] join them to the
//! decoder, whose queue stays behind [`WordCode`].

mod erasures;
mod read;
mod systematic;

use std::sync::Arc;

use super::{Probe, Restore, Run, Staging, Tally, WordCode, Writing};
use crate::bch::{Code, Decoder, DecoderScratch, Queue};
use crate::cell::{Converter, Worn, WornCells};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::format::{BchPlan, Plan};
use crate::mask::{Mask, MaskedCode, Preparation, Search, ShortMasks, Space, mask_by_frame};
use crate::memory::{boxed, zeroed};
use crate::words::WordsMut;
use crate::{Report, Status};
use systematic::{Systematic, SystematicScratch};

pub struct BchTables {
    plan: Plan,
    own_plan: BchPlan,
    converter: Converter,
    pub code: Code,
    decoder: Decoder,
    pub space: Space,
    systematic: Systematic,
}

// An `Arc` aborts if it cannot allocate, which the manual allows only below 4 KiB.
const _: () = assert!(size_of::<BchTables>() + 2 * size_of::<usize>() < 4096);

impl BchTables {
    pub fn new(
        builder: Cpu,
        plan: &Plan,
        own_plan: &BchPlan,
        converter: Converter,
    ) -> Result<Arc<Self>> {
        let code = own_plan.code(builder)?;
        let placement = own_plan.placement(plan.config.payload_bytes as usize)?;
        let (systematic, space) =
            Systematic::new(&code, plan.cells, placement, own_plan.generators(&code)?)?;
        let decoder = Decoder::new(&code)?;
        Ok(Arc::new(Self {
            plan: *plan,
            own_plan: *own_plan,
            converter,
            code,
            decoder,
            space,
            systematic,
        }))
    }
}

pub struct BchWord {
    tables: Arc<BchTables>,
    decoder: DecoderScratch,
    staging: Staging,
    scratch: WordScratch,
    search: Search,
    short_masks: ShortMasks,
    generator: Mask,
}

/// Room for work on one word, also while the decoder hands out its results.
struct WordScratch {
    systematic: SystematicScratch,
    planes: Box<[u8]>,
    payload: Box<[u8]>,
    queue: Queue,
}

impl BchWord {
    pub fn new(tables: &Arc<BchTables>, cpu: Cpu, probe: Probe) -> Result<Box<Self>> {
        let BchTables { plan, converter, code, decoder, space, systematic, .. } = &**tables;
        let staging = Staging::new(cpu, converter)?;
        boxed(Self {
            tables: tables.clone(),
            decoder: decoder.scratch(cpu, code, probe.route)?,
            scratch: WordScratch {
                systematic: systematic.scratch(cpu, probe, code, space, staging.stripe)?,
                planes: zeroed(plan.cells.word_bytes())?,
                payload: zeroed(plan.config.payload_bytes as usize)?,
                queue: Queue::new(code, 1)?,
            },
            search: Search::new(cpu, space, plan.budget())?,
            short_masks: ShortMasks::new(space, staging.stripe)?,
            generator: space.zero()?,
            staging,
        })
    }
}

impl WordCode for BchWord {
    fn write(&mut self, writing: &mut Writing) {
        self.tables.systematic.write(writing, &mut self.scratch.systematic);
    }

    fn mask_stripe(&mut self, mut words: WordsMut, run: &Run, first: usize) -> u64 {
        let (cpu, space) = (self.scratch.systematic.cpu, &self.tables.space);
        if run.maps.is_empty() {
            return mask_by_frame(cpu, space, words, |i| run.defects.of(first + i));
        }
        let maps = &run.maps[first..];
        let left = mask_by_frame(cpu, space, words.range(0, words.count()), |i| {
            maps[i].map_or(&[], |map| &map.worn)
        });
        let prepared = |i: usize| maps[i].map_or(&Preparation::None, |map| &map.prepared);
        self.short_masks.mask(cpu, space, words, left, prepared)
    }

    fn mask(
        &mut self,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: Option<&[u8]>,
    ) -> Report {
        let tables = &*self.tables;
        let code = &mut BchMasking { tables, scratch: &mut self.scratch };
        let forced = self.search.mask(&tables.space, code, word, worn, prepared, old);
        // A foreign word that forcing makes look erased would read as other data.
        if forced > 0 && tables.erased_flips(word).is_some() && !tables.erased_is_codeword() {
            return Report::new(Status::Unmaskable, forced);
        }
        tables.plan.budget().report(forced)
    }

    fn read(&mut self, run: &mut Run) {
        self.tables.read(&mut self.decoder, &mut self.staging, &mut self.scratch, run);
    }

    fn read_erasures(&mut self, run: &mut Run) {
        self.tables.read_erasures(&mut self.decoder, &mut self.scratch, run);
    }

    fn correct(&mut self, run: &mut Run, worn: &mut WornCells, restore: Restore) {
        let plan = &self.tables.plan;
        self.tables.find_codewords(
            &mut self.decoder,
            &mut self.scratch,
            run,
            &mut |run, word, planes| {
                let forced = plan.cells.force(planes, worn.distinct(run.defects.of(word)));
                let status = plan.budget().report(forced).status();
                if status.is_lost() {
                    run.report(word, status, 0);
                } else {
                    restore(run, word, planes, status);
                }
            },
        );
    }

    fn can_refuse(&self) -> bool {
        let BchTables { plan, code, space, .. } = &*self.tables;
        let free_bits = code.geometry.information() * code.geometry.symbol_bits;
        let has_filler = free_bits > 8 * plan.config.payload_bytes as usize + space.dimension();
        has_filler || code.geometry.miscorrection() < 1.0 - 1e-9
    }

    fn certifies(&mut self, worn: &[Worn]) -> bool {
        self.search.certifies(&self.tables.space, worn)
    }

    fn mask_generator(&mut self, index: usize, word: &mut [u8]) -> bool {
        let (tables, cpu) = (&*self.tables, self.scratch.systematic.cpu);
        let code = &mut BchMasking { tables, scratch: &mut self.scratch };
        tables.space.generator(cpu, code, index, &mut self.generator, word)
    }

    fn take_tally(&mut self) -> Tally {
        Tally {
            by_route: std::mem::take(&mut self.decoder.settled),
            by_stage: std::mem::take(&mut self.search.found),
            by_workers: 0,
        }
    }
}

struct BchMasking<'a> {
    tables: &'a BchTables,
    scratch: &'a mut WordScratch,
}

impl MaskedCode for BchMasking<'_> {
    fn add_rows(&mut self, coefficients: &[u64], word: &mut [u8]) {
        self.tables.systematic.add_rows(coefficients, word, &mut self.scratch.systematic);
    }

    fn shown_mask(&mut self, word: &[u8], mask: &mut Mask) {
        let BchTables { space, systematic, .. } = self.tables;
        systematic.shown_mask(space, word, mask, &mut self.scratch.systematic);
    }

    fn is_written(&mut self, word: &[u8]) -> bool {
        self.scratch.planes.copy_from_slice(word);
        self.tables.is_clean(self.scratch)
    }

    fn most_forced(&self, worn: &[Worn]) -> usize {
        self.tables.plan.most_forced(worn.iter().map(|&worn| (worn, 1)))
    }
}
