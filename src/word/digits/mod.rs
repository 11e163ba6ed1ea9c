//! A word of digits, masked modulo q, whose labels a code of two levels protects: format 2 for a number of
//! levels that is no power of two. Its working form is the levels layout.
//!
//! [`stripe`] has the passes between payloads and cells, and [`read`] joins them to the inner code.

mod labels;
mod read;
mod slack;
mod stripe;

use std::sync::Arc;

use super::{Probe, Restore, Run, Tables, Tally, WordCode, Writing};
use crate::Report;
use crate::cell::{Radix, Worn, WornCells};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::format::Plan;
use crate::format::digits::{DigitsPlan, rounds};
use crate::mask::Preparation;
use crate::mask::modular::{Completion, ModularSearch};
use crate::memory::{boxed, zeroed};
use crate::words::{Words, WordsMut};
use read::Waiting;
use slack::Slack;
use stripe::Stripe;

pub struct DigitsTables {
    plan: Plan,
    pub own_plan: DigitsPlan,
    pub inner: Tables,
    radix: Radix,
    slack: Slack,
}

// An `Arc` aborts if it cannot allocate, which the manual allows only below 4 KiB.
const _: () = assert!(size_of::<DigitsTables>() + 2 * size_of::<usize>() < 4096);

impl DigitsTables {
    pub fn new(builder: Cpu, plan: &Plan, own_plan: &DigitsPlan) -> Result<Arc<Self>> {
        let inner = Tables::new(builder, Plan::new(&own_plan.inner)?)?;
        let slack = Slack::new(own_plan, &mut *inner.word_code(builder, Probe::default())?)?;
        let radix = Radix::new(own_plan.layers.levels, rounds(&plan.config))?;
        Ok(Arc::new(Self { plan: *plan, own_plan: *own_plan, inner, radix, slack }))
    }
}

pub struct DigitsWord {
    tables: Arc<DigitsTables>,
    stripe: Stripe,
    waiting: Waiting,
    search: ModularSearch,
    /// Room to sort a list of worn cells.
    sorted: Box<[Worn]>,
    payload: Box<[u8]>,
}

impl DigitsWord {
    pub fn new(tables: &Arc<DigitsTables>, cpu: Cpu, probe: Probe) -> Result<Box<Self>> {
        boxed(Self {
            tables: tables.clone(),
            stripe: Stripe::new(tables, cpu, probe)?,
            waiting: Waiting::new(tables)?,
            search: ModularSearch::new(&tables.own_plan.layers, tables.plan.budget())?,
            sorted: zeroed(tables.plan.cells.count)?,
            payload: zeroed(tables.plan.config.payload_bytes as usize)?,
        })
    }
}

fn in_rising_order<'a>(worn: &'a [Worn], room: &'a mut [Worn]) -> &'a [Worn] {
    if worn.is_sorted_by_key(|worn| worn.cell) {
        return worn;
    }
    let sorted = &mut room[..worn.len()];
    sorted.copy_from_slice(worn);
    sorted.sort_unstable_by_key(|worn| worn.cell);
    sorted
}

impl WordCode for DigitsWord {
    fn write(&mut self, Writing { payloads, words }: &mut Writing) {
        while words.count() > 0 {
            self.stripe.write(payloads.take(self.stripe.len), &mut words.take(self.stripe.len));
        }
    }

    fn mask_stripe(&mut self, words: WordsMut, run: &Run, first: usize) -> u64 {
        let is_worn = |word| run.map(word).is_some() || !run.defects.of(word).is_empty();
        (0..words.count()).fold(0, |left, i| left | u64::from(is_worn(first + i)) << i)
    }

    fn mask(
        &mut self,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: Option<&[u8]>,
    ) -> Report {
        let Self { tables, stripe, search, sorted, .. } = self;
        let (worn, budget) = (in_rising_order(worn, sorted), tables.plan.budget());
        // Forced cells can hide the mask of the old word, and this may be its payload once more.
        if let Some(old) = old
            && !(worn.is_empty() || prepared.is_certified())
            && stripe.load(Words::one(old)) | stripe.dirty(1) != 0
        {
            search.choose(stripe, word, worn, prepared, None);
            let forced = stripe.forced(word, &search.best, worn);
            if *stripe.spare == *old {
                word.copy_from_slice(old);
                return budget.report(forced);
            }
        }
        if old.is_none() || !search.choose(stripe, word, worn, prepared, old) {
            search.choose(stripe, word, worn, prepared, None);
        }
        budget.report(stripe.complete(word, &search.best, worn))
    }

    fn read(&mut self, run: &mut Run) {
        self.read_run(run);
    }

    fn read_erasures(&mut self, run: &mut Run) {
        self.read_run(run);
    }

    fn correct(&mut self, run: &mut Run, worn: &mut WornCells, restore: Restore) {
        self.correct_run(run, worn, restore);
    }

    /// No power of q is one of 256, so some digits are no payload's.
    fn can_refuse(&self) -> bool {
        true
    }

    fn certifies(&mut self, worn: &[Worn]) -> bool {
        self.search.certifies(in_rising_order(worn, &mut self.sorted))
    }

    /// These masks are no sums by XOR, and are no codewords.
    fn mask_generator(&mut self, _index: usize, _word: &mut [u8]) -> bool {
        false
    }

    fn take_tally(&mut self) -> Tally {
        Tally { by_stage: std::mem::take(&mut self.search.found), ..self.stripe.inner.take_tally() }
    }
}
