//! One word at a time and without checks, for a controller that tries several codes in one write.

use super::Codec;
use super::worker::{Job, Worker};
use crate::Report;
use crate::cell::Worn;
use crate::error::Result;
use crate::mask::{Budget, Preparation};
use crate::memory::boxed;
use crate::word::{Probe, Run, Writing};
use crate::words::{Words, WordsMut};

/// Every buffer must have the codec's size.
pub struct Drafter(Worker);

impl Drafter {
    #[inline(never)]
    pub fn new(codec: &Codec) -> Result<Box<Self>> {
        boxed(Self(Worker::new(&codec.0, codec.0.builder, Probe::default(), false)?))
    }

    pub fn budget(&self) -> Budget {
        self.0.tables.plan.budget()
    }

    /// What a defect map would keep of these cells.
    pub fn prepare(&self, worn: &[Worn]) -> Result<Preparation> {
        self.0.tables.prepare(worn)
    }

    /// Writes a payload's unmasked word, in the working form.
    #[inline]
    pub fn write(&mut self, payload: &[u8], word: &mut [u8]) {
        self.0.code.write(&mut Writing::one(payload, word));
    }

    /// Masks that word. Unlike a context, it leaves a lost word as forcing made it.
    #[inline]
    pub fn mask(
        &mut self,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: Option<&[u8]>,
    ) -> Report {
        if worn.is_empty() && old.is_none() {
            return Report::default();
        }
        self.0.code.mask(word, worn, prepared, old)
    }

    /// Changes a stored word until a read refuses it, within the ranges of `worn`, which rise by cell.
    pub fn spoil(&mut self, stored: &mut [u8], worn: &[Worn]) {
        let Worker { tables, code, new, .. } = &mut self.0;
        super::encode::spoil(tables, &mut **code, worn, stored, new);
    }

    /// Reads a stored word.
    #[inline]
    pub fn read(&mut self, stored: &[u8], payload: &mut [u8]) -> Report {
        self.run(Job::Decode, stored, payload)
    }

    pub fn read_soft(&mut self, llrs: &[i8], payload: &mut [u8]) -> Report {
        self.run(Job::DecodeSoft, bytemuck::cast_slice(llrs), payload)
    }

    #[inline(always)]
    fn run(&mut self, job: Job, input: &[u8], payload: &mut [u8]) -> Report {
        let (input, output, mut report) =
            (Words::one(input), WordsMut::one(payload), [Report::default()]);
        self.0
            .run(job, &mut Run { count: 1, input, output, reports: &mut report, ..Run::default() });
        report[0]
    }
}
