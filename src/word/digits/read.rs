//! Reading and correcting a run of words.
//!
//! Clean words become payloads a stripe at a time. The others wait until there is a group of them, which
//! the inner code decodes fastest.

use super::{DigitsTables, DigitsWord};
use crate::cell::lanes::Slots;
use crate::cell::{Selection, WornCells};
use crate::error::Result;
use crate::field::{low_bits, ones};
use crate::memory::{reserved, zeroed};
use crate::word::{GROUP, Restore, Run, WordCode};
use crate::words::WordsMut;
use crate::{Erasures, Report, Status};

/// The inner words that wait to be decoded, and what becomes of them.
pub struct Waiting {
    /// Of each, its word's number in the run.
    numbers: Vec<usize>,
    words: Slots,
    payloads: Slots,
    reports: Box<[Report]>,
    /// The bits of their erased cells, and where each word's start.
    erased: Vec<u32>,
    offsets: Vec<usize>,
    /// A set of cells.
    seen: Box<[u64]>,
}

impl Waiting {
    pub fn new(tables: &DigitsTables) -> Result<Self> {
        let DigitsTables { plan, inner, .. } = tables;
        Ok(Self {
            numbers: reserved(GROUP)?,
            words: Slots::new(GROUP, inner.converter.stored_bytes)?,
            payloads: Slots::new(GROUP, inner.payload_bytes())?,
            reports: zeroed(GROUP)?,
            erased: reserved(GROUP * (2 * plan.radius() + plan.cells.bits))?,
            offsets: reserved(GROUP + 1)?,
            seen: zeroed(plan.cells.count.div_ceil(64))?,
        })
    }

    fn push(&mut self, tables: &DigitsTables, number: usize, inner: &[u8]) {
        let len = tables.inner.converter.stored_bytes;
        self.words.get_mut(self.numbers.len())[..len].copy_from_slice(&inner[..len]);
        self.numbers.push(number);
    }

    /// Lists the bits of a word's erased cells. It stops once they are more than the inner code takes.
    fn list_erased(&mut self, tables: &DigitsTables, cells: &[u32]) {
        let (plan, most) = (&tables.own_plan, self.erased.len() + 2 * tables.plan.radius());
        self.seen.fill(0);
        for cell in cells.iter().map(|&cell| cell as usize) {
            if self.erased.len() > most {
                break;
            } else if self.seen[cell / 64] >> (cell % 64) & 1 == 1 {
                continue;
            } else if cell < plan.layers.body_cells() {
                let bit = |p| (8 * p * plan.plane_bytes() + cell) as u32;
                self.erased.extend((0..tables.plan.cells.bits).map(bit));
            } else {
                self.erased.extend(plan.tail_bits(cell).map(|bit| bit as u32));
            }
            self.seen[cell / 64] |= 1 << (cell % 64);
        }
        self.offsets.push(self.erased.len());
    }

    /// Fills `payloads` and `reports`.
    fn decode(&mut self, tables: &DigitsTables, inner: &mut dyn WordCode, erasures: Erasures) {
        let (count, has_erasures) = (self.numbers.len(), erasures.offsets.is_some());
        if has_erasures {
            self.erased.clear();
            self.offsets.clear();
            self.offsets.push(0);
            (0..count).for_each(|i| self.list_erased(tables, erasures.of(self.numbers[i])));
        }
        let run = &mut Run {
            count,
            input: self.words.words(count, tables.inner.converter.stored_bytes),
            output: self.payloads.words_mut(count, tables.inner.payload_bytes()),
            reports: &mut self.reports[..count],
            ..Run::default()
        };
        if has_erasures {
            run.erasures = Erasures::new(&self.erased, &self.offsets);
            inner.read_erasures(run);
        } else {
            inner.read(run);
        }
    }
}

impl DigitsWord {
    /// Reads a run, with its erasures if it has any.
    pub(super) fn read_run(&mut self, run: &mut Run) {
        self.waiting.numbers.clear();
        let mut first = 0;
        while first < run.count {
            let count = self.stripe.len.min(run.count - first);
            run.presume_ok(first..first + count);
            let invalid = self.stripe.load(run.input.range(first, count));
            let mut dirty = self.stripe.dirty(count);
            for i in 0..if run.erasures.offsets.is_some() { count } else { 0 } {
                dirty |= u64::from(!run.erasures.of(first + i).is_empty()) << i;
            }
            dirty &= !invalid;
            let selection =
                Selection { slots: low_bits(count) & !dirty, numbers: &Selection::IN_ORDER };
            let refused = self.stripe.unmask(selection, &mut run.output.range(first, count));
            for i in ones(invalid | refused) {
                let is_invalid = invalid >> i & 1 == 1;
                let status = if is_invalid { Status::BadLevel } else { Status::Uncorrectable };
                run.report(first + i, status, 0);
            }
            for i in ones(dirty) {
                self.waiting.push(&self.tables, first + i, self.stripe.labels.get(i));
                if self.waiting.numbers.len() == GROUP {
                    self.read_waiting(run);
                }
            }
            first += count;
        }
        if !self.waiting.numbers.is_empty() {
            self.read_waiting(run);
        }
    }

    /// Writes the payloads of the waiting words, and reports them. The stripe's `labels` stay as they are.
    #[inline(never)]
    fn read_waiting(&mut self, run: &mut Run) {
        let Self { tables, stripe, waiting, .. } = self;
        waiting.decode(tables, &mut *stripe.inner, run.erasures);
        let body = ..tables.own_plan.layers.body_cells();
        for (first, numbers) in (0..).step_by(stripe.len).zip(waiting.numbers.chunks(stripe.len)) {
            let (reports, mut slots) = (&waiting.reports[first..], 0);
            for i in (0..numbers.len()).filter(|&i| !reports[i].status().is_lost()) {
                slots |= u64::from(stripe.join(waiting.payloads.get(first + i), i)) << i;
            }
            let read = slots & !stripe.unmask(Selection { slots, numbers }, &mut run.output);
            for i in ones(read) {
                run.report(numbers[i], reports[i].status(), reports[i].cells() as usize);
            }
            // A lost word gives its uncorrected payload.
            let slots = low_bits(numbers.len()) & !read;
            for i in ones(slots) {
                stripe.bodies.get_mut(i)[body].copy_from_slice(&run.input.get(numbers[i])[body]);
                run.report(numbers[i], Status::Uncorrectable, 0);
            }
            stripe.unmask(Selection { slots, numbers }, &mut run.output);
        }
        waiting.numbers.clear();
    }

    /// See [`WordCode::correct`].
    pub(super) fn correct_run(&mut self, run: &mut Run, worn: &mut WornCells, restore: Restore) {
        let mut restored = std::mem::take(&mut self.stripe.spare);
        for first in (0..run.count).step_by(GROUP) {
            self.waiting.numbers.clear();
            for word in first..run.count.min(first + GROUP) {
                if self.stripe.load(run.output.shared().range(word, 1)) == 0 {
                    self.waiting.push(&self.tables, word, self.stripe.labels.get(0));
                } else {
                    run.report(word, Status::BadLevel, 0);
                }
            }
            self.waiting.decode(&self.tables, &mut *self.stripe.inner, Erasures::NONE);
            for i in 0..self.waiting.numbers.len() {
                let word = self.waiting.numbers[i];
                if !self.restore(i, run.output.get(word), &mut restored) {
                    run.report(word, Status::Uncorrectable, 0);
                    continue;
                }
                let worn = worn.distinct(run.defects.of(word));
                let forced = self.tables.own_plan.force(&mut restored, worn);
                let status = self.tables.plan.budget().report(forced).status();
                if status.is_lost() {
                    run.report(word, status, 0);
                } else {
                    restore(run, word, &restored, status);
                }
            }
        }
        self.stripe.spare = restored;
    }

    /// Makes the word that a waiting one was decoded to, unless a read refuses that. A tail cell whose
    /// `stored` level has the right label keeps it.
    fn restore(&mut self, index: usize, stored: &[u8], restored: &mut [u8]) -> bool {
        let Self { tables, stripe, waiting, payload, .. } = self;
        let (plan, inner) = (&tables.own_plan, waiting.payloads.get(index));
        if waiting.reports[index].status().is_lost() || !stripe.join(inner, 0) {
            return false;
        }
        let (body, len) = (plan.layers.body_cells(), tables.inner.payload_bytes());
        restored[..body].copy_from_slice(&stripe.bodies.get(0)[..body]);
        stripe.labels.get_mut(0)[..len].copy_from_slice(&inner[..len]);
        stripe.encode(1);
        stripe.store_tails(&mut WordsMut::one(restored));
        for (level, &held) in restored[body..].iter_mut().zip(&stored[body..]) {
            if held % (1 << plan.tail_width()) == *level {
                *level = held;
            }
        }
        stripe.unmask(
            Selection { slots: 1, numbers: &Selection::IN_ORDER },
            &mut WordsMut::one(payload),
        ) == 0
    }
}
