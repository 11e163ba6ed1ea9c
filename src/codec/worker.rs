//! What one thread works with, and the jobs that it can do on a run of words.

use std::sync::Arc;

use super::chase::Chase;
use crate::cell::WornCells;
use crate::cpu::Cpu;
use crate::error::Result;
use crate::memory::zeroed;
use crate::word::{Probe, Run, Staging, Tables, Tally, WordCode};

/// What a batch does with each word.
#[derive(Clone, Copy)]
pub enum Job {
    /// From payloads to stored words, with defects or maps, and with old words.
    Encode,
    /// From stored words to payloads.
    Decode,
    /// The same with erasures.
    DecodeErasures,
    /// From LLRs to payloads.
    DecodeSoft,
    /// On the stored words of the output, with defects and corrections.
    Repair,
}

/// All the memory that one thread works in. No result depends on what an earlier call left in it.
pub struct Worker {
    pub tables: Arc<Tables>,
    pub cpu: Cpu,
    pub code: Box<dyn WordCode>,
    pub worn: WornCells,
    pub staging: Staging,
    /// Two words in the working form: one that the cells hold, and one that they could.
    pub old: Box<[u8]>,
    pub new: Box<[u8]>,
    pub chase: Chase,
    pub probe: Probe,
    /// Whether this is a thread of the pool.
    pub is_pooled: bool,
    pub tally: Tally,
}

impl Worker {
    pub fn new(tables: &Arc<Tables>, cpu: Cpu, probe: Probe, is_pooled: bool) -> Result<Self> {
        Ok(Self {
            tables: tables.clone(),
            cpu,
            code: tables.word_code(cpu, probe)?,
            worn: WornCells::new(tables.plan.cells)?,
            staging: Staging::new(cpu, &tables.converter)?,
            old: zeroed(tables.converter.working_bytes())?,
            new: zeroed(tables.converter.working_bytes())?,
            chase: Chase::new(tables)?,
            probe,
            is_pooled,
            tally: Tally::default(),
        })
    }

    #[inline(always)]
    pub fn run(&mut self, job: Job, run: &mut Run) {
        match job {
            Job::Encode => self.encode(run),
            Job::Decode => self.code.read(run),
            Job::DecodeErasures => self.code.read_erasures(run),
            Job::DecodeSoft => self.read_soft(run),
            Job::Repair => self.repair(run),
        }
    }

    /// Empties the counts, after this thread did so many more words.
    pub fn take_tally(&mut self, words: usize) -> Tally {
        let mut tally = std::mem::take(&mut self.tally);
        tally.add(Tally {
            by_workers: if self.is_pooled { words } else { 0 },
            ..self.code.take_tally()
        });
        tally
    }
}
