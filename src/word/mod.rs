//! The code of a word, behind one trait: [`WordCode`]. Everything above this module works for any code.
//!
//! A code is a folder here, a variant of [`CodeTables`] for its tables, and one of
//! [`CodePlan`] for its plan.

mod bch;
mod digits;
mod ldpc;
mod map;
mod probe;
mod run;
mod staging;

use std::sync::Arc;

pub use map::{DefectMap, Old};
pub use probe::{Probe, Tally};
pub use run::Run;
pub use staging::Staging;

use crate::cell::{Converter, Worn, WornCells};
use crate::cpu::Cpu;
use crate::error::{Cause, Result};
use crate::format::{CodePlan, Plan};
use crate::mask::Preparation;
use crate::mask::modular::Peeling;
use crate::words::{Words, WordsMut};
use crate::{BchConfig, Info, Report, Status};

/// A code may decode up to so many words together, so a thread takes a multiple of this.
pub const GROUP: usize = crate::bch::Decoder::GROUP;

/// Takes a word's number in a run, what it should be, and the status of a write that made that.
pub type Restore<'a> = &'a mut dyn FnMut(&mut Run, usize, &[u8], Status);

/// Payloads, and room for their words. A kernel reads it in place, since a copy would wait for its stores.
pub struct Writing<'a> {
    pub payloads: Words<'a>,
    pub words: WordsMut<'a>,
}

impl<'a> Writing<'a> {
    #[inline(always)]
    pub fn one(payload: &'a [u8], word: &'a mut [u8]) -> Self {
        Self { payloads: Words::one(payload), words: WordsMut::one(word) }
    }
}

/// A code's tables with one thread's scratch. No result depends on what an earlier call left in that.
///
/// A *stored* word is in the user's layout. Any other word is in the [working form](Converter::working_bytes).
pub trait WordCode: Send + Sync {
    /// Writes the unmasked word of each payload.
    fn write(&mut self, writing: &mut Writing);

    /// Masks, of a stripe of words that have no old ones, those that are quicker together. They start at
    /// word `first` of the run. Returns a bit set with all others that have defects.
    fn mask_stripe(&mut self, words: WordsMut, run: &Run, first: usize) -> u64;

    /// Masks a word, and forces the cells that still do not fit. `worn` has each cell once.
    fn mask(
        &mut self,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: Option<&[u8]>,
    ) -> Report;

    /// Reads the stored words of a run into its payloads, and reports each.
    fn read(&mut self, run: &mut Run);

    /// The same with the run's erasures.
    fn read_erasures(&mut self, run: &mut Run);

    /// The same from the run's soft reads, if the code has a decoder of its own for those.
    fn read_soft(&mut self, _run: &mut Run) -> bool {
        false
    }

    /// Finds the codeword that each stored word of the run's output reads as, and forces its defects. It
    /// reports the words that this loses, and hands each other to `restore`. `worn` is scratch.
    fn correct(&mut self, run: &mut Run, worn: &mut WornCells, restore: Restore);

    /// Whether a read refuses any word at all.
    fn can_refuse(&self) -> bool;

    /// Whether a map of these cells would be certified.
    fn certifies(&mut self, worn: &[Worn]) -> bool;

    /// Makes `word` one of the words whose sums by XOR are the masks, if there is one with this index.
    fn mask_generator(&mut self, index: usize, word: &mut [u8]) -> bool;

    /// For tests: which ways the words went since the last call of this.
    fn take_tally(&mut self) -> Tally;
}

/// The tables of each code.
enum CodeTables {
    Bch(Arc<bch::BchTables>),
    Digits(Arc<digits::DigitsTables>),
    Ldpc(Arc<ldpc::LdpcTables>),
}

/// What a codec holds.
pub struct Tables {
    pub plan: Plan,
    pub info: Info,
    pub converter: Converter,
    /// The backend that builds the tables and the maps.
    pub builder: Cpu,
    code: CodeTables,
}

impl Tables {
    pub fn new(builder: Cpu, plan: Plan) -> Result<Self> {
        let converter = Converter::new(plan.config.layout, plan.cells);
        let code = match &plan.code {
            CodePlan::Digits(own) => {
                CodeTables::Digits(digits::DigitsTables::new(builder, &plan, own)?)
            }
            CodePlan::Bch(own) => {
                CodeTables::Bch(bch::BchTables::new(builder, &plan, own, converter)?)
            }
            CodePlan::Ldpc(own) => {
                CodeTables::Ldpc(ldpc::LdpcTables::new(builder, &plan, own, converter)?)
            }
        };
        Ok(Self { plan, info: plan.info(), converter, builder, code })
    }

    /// The code with scratch for one more thread.
    pub fn word_code(&self, cpu: Cpu, probe: Probe) -> Result<Box<dyn WordCode>> {
        Ok(match &self.code {
            CodeTables::Digits(tables) => digits::DigitsWord::new(tables, cpu, probe)?,
            CodeTables::Bch(tables) => bch::BchWord::new(tables, cpu, probe)?,
            CodeTables::Ldpc(tables) => tables.word_code(cpu)?,
        })
    }

    /// What a defect map keeps of these cells.
    pub fn prepare(&self, worn: &[Worn]) -> Result<Preparation> {
        match &self.code {
            CodeTables::Digits(tables) => Peeling::prepare(&tables.own_plan.layers, worn),
            CodeTables::Bch(tables) => {
                tables.space.prepare(self.builder, worn, self.plan.budget().most)
            }
            CodeTables::Ldpc(tables) => tables.prepare(self.builder, worn),
        }
    }

    pub fn generator_polynomial(&self) -> &[u8] {
        match &self.code {
            CodeTables::Digits(tables) => tables.inner.generator_polynomial(),
            CodeTables::Bch(tables) => &tables.code.generator,
            CodeTables::Ldpc(_) => &[],
        }
    }

    pub fn parity_checks(&self) -> Result<Vec<Vec<u32>>> {
        let reason = "only format ldpc has a sparse matrix";
        match &self.code {
            CodeTables::Ldpc(tables) => tables.parity_checks(),
            CodeTables::Bch(_) | CodeTables::Digits(_) => {
                Err(Cause::Unsupported { call: "parity_checks", reason }.into())
            }
        }
    }

    /// The code may decode up to so many words together.
    pub fn group(&self) -> usize {
        match self.code {
            CodeTables::Bch(_) | CodeTables::Digits(_) => GROUP,
            CodeTables::Ldpc(_) => 1,
        }
    }

    pub fn foreign_config(&self) -> Option<&BchConfig> {
        match &self.plan.code {
            CodePlan::Bch(plan) => plan.foreign_config(),
            CodePlan::Digits(_) | CodePlan::Ldpc(_) => None,
        }
    }

    #[inline(always)]
    pub fn payload_bytes(&self) -> usize {
        self.plan.config.payload_bytes as usize
    }
}
