//! The passes that a stripe of words goes through, between payloads and cells.

use std::sync::Arc;

use super::DigitsTables;
use super::labels::{join_body, read_tail, split_body, write_tail};
use crate::cell::lanes::Slots;
use crate::cell::{RadixScratch, Selection, Worn};
use crate::cpu::bytes::{read_le, write_le};
use crate::cpu::{Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::field::ones;
use crate::mask::modular::{Completion, ModularMask, Patterns};
use crate::memory::zeroed;
use crate::word::{Probe, WordCode, Writing};
use crate::words::{Words, WordsMut};

/// A stripe's words are flagged in one limb.
const MOST_WORDS: usize = 64;

/// Runs `$body` as a kernel, with the bits of a body cell as the constant `$bits`.
macro_rules! label_kernel {
    ($stripe:expr, |$simd:ident, $bits:ident| $body:expr) => {
        with_const!($stripe.bits, [2, 3, 4, 5], |$bits| bitwise_kernel!($stripe.cpu, |$simd| $body))
    };
}

pub struct Stripe {
    /// The most words.
    pub len: usize,
    pub inner: Box<dyn WordCode>,
    /// Each word's body, or its digits.
    pub bodies: Slots,
    /// Each word's inner word, as its cells have it.
    pub labels: Slots,
    /// One whole word.
    pub spare: Box<[u8]>,
    tables: Arc<DigitsTables>,
    cpu: Cpu,
    bits: usize,
    /// What the inner code makes of the payloads in `labels`. Only zeros follow each.
    written: Slots,
    radix: RadixScratch,
    patterns: Patterns,
}

impl Stripe {
    pub fn new(tables: &Arc<DigitsTables>, cpu: Cpu, probe: Probe) -> Result<Self> {
        let (plan, cells) = (&tables.own_plan, tables.plan.cells);
        let len = (cpu.tuning().stripe_bytes / cells.count).clamp(2, MOST_WORDS);
        let inner_bytes = plan.label_bytes() + (plan.tail_cells * plan.tail_width()).div_ceil(8);
        Ok(Self {
            len,
            inner: tables.inner.word_code(cpu, probe)?,
            bodies: Slots::new(len, plan.layers.body_cells())?,
            labels: Slots::new(len, inner_bytes)?,
            spare: zeroed(cells.count)?,
            tables: tables.clone(),
            cpu,
            bits: cells.bits,
            written: Slots::new(len, inner_bytes)?,
            radix: tables.radix.scratch(len)?,
            patterns: plan.layers.patterns()?,
        })
    }

    /// Writes the unmasked word of each payload.
    pub fn write(&mut self, payloads: Words, words: &mut WordsMut) {
        let layers = &self.tables.own_plan.layers;
        self.tables.radix.to_digits(self.cpu, payloads, &mut self.bodies, &mut self.radix);
        for i in 0..payloads.count() {
            self.bodies.get_mut(i)[layers.digits..layers.body_cells()].fill(0);
        }
        self.store_bodies(words);
        self.encode(words.count());
        self.store_tails(words);
    }

    /// Copies the bodies to the words, and makes their inner payloads with a slack of zero.
    fn store_bodies(&mut self, words: &mut WordsMut) {
        let (plan, bodies, labels) = (&self.tables.own_plan, &self.bodies, &mut self.labels);
        label_kernel!(self, |simd, MU| for i in 0..words.count() {
            let inner = labels.get_mut(i);
            split_body::<_, MU>(simd, plan, bodies.get(i), words.get(i), inner);
            inner[plan.label_bytes()..][..8].fill(0);
        });
    }

    /// Runs the inner code on the payloads that start the first `count` of `labels`.
    pub fn encode(&mut self, count: usize) {
        let inner = &self.tables.inner;
        let words = self.written.words_mut(count, inner.converter.stored_bytes);
        self.inner.write(&mut Writing {
            payloads: self.labels.words(count, inner.payload_bytes()),
            words,
        });
    }

    /// Gives the words the tails that [`Stripe::encode`] made.
    pub fn store_tails(&self, words: &mut WordsMut) {
        let (plan, written) = (&self.tables.own_plan, &self.written);
        with_const!(self.bits, [2, 3, 4, 5], |MU| for i in 0..words.count() {
            write_tail::<MU>(plan, written.get(i), words.get(i));
        });
    }

    /// Adds a mask to an unmasked word, and forces the cells that still do not fit. Returns the errors
    /// that this makes. The worn cells come in rising order.
    pub fn complete(&mut self, word: &mut [u8], mask: &ModularMask, worn: &[Worn]) -> usize {
        let layers = &self.tables.own_plan.layers;
        let first_at = |cell| worn.partition_point(|worn| usize::from(worn.cell) < cell);
        let (body, tail) = worn.split_at(first_at(layers.body_cells()));
        let unused = &body[first_at(layers.digits + layers.mask_cells())..];
        let steers = self.tables.own_plan.slack_bytes > 0
            && tail.iter().any(|&worn| layers.is_deep_in_tail(worn));
        if steers || !unused.is_empty() || !mask.is_zero() {
            let (slot, patterns) = (self.bodies.get_mut(0), &mut self.patterns);
            slot[..layers.digits].copy_from_slice(&word[..layers.digits]);
            bitwise_kernel!(self.cpu, |simd| layers.add(simd, mask, slot, patterns));
            for worn in unused {
                self.bodies.get_mut(0)[usize::from(worn.cell)] = mask.z.clamp(worn.min, worn.max);
            }
            let word = &mut WordsMut::one(word);
            self.store_bodies(word);
            self.encode(1);
            if steers {
                let DigitsTables { own_plan: plan, slack, .. } = &*self.tables;
                let chosen = slack.solve(plan, self.written.get(0), tail);
                write_le(&mut self.labels.get_mut(0)[plan.label_bytes()..][..8], chosen);
                self.encode(1);
            }
            self.store_tails(word);
        }
        self.tables.own_plan.force(word, worn)
    }

    /// Fills `bodies` and `labels` from stored words. Returns the set of those with a byte that is no level.
    pub fn load(&mut self, words: Words) -> u64 {
        let (plan, bodies, labels) = (&self.tables.own_plan, &mut self.bodies, &mut self.labels);
        label_kernel!(self, |simd, MU| {
            let mut invalid = 0;
            for i in 0..words.count() {
                let (word, inner) = (words.get(i), labels.get_mut(i));
                let is_valid = split_body::<_, MU>(simd, plan, word, bodies.get_mut(i), inner)
                    & read_tail::<MU>(plan, word, inner);
                invalid |= u64::from(!is_valid) << i;
            }
            invalid
        })
    }

    /// The set of the first `count` of `labels` that are no words of the inner code.
    pub fn dirty(&mut self, count: usize) -> u64 {
        self.encode(count);
        let checks = self.tables.inner.payload_bytes()..self.tables.inner.converter.stored_bytes;
        (0..count).fold(0, |dirty, i| {
            let [read, written] =
                [&self.labels, &self.written].map(|slots| &slots.get(i)[checks.clone()]);
            // A call to compare so few bytes would take longer than this.
            let pairs = read.chunks(8).zip(written.chunks(8));
            let differ = pairs.fold(0, |differ, (a, b)| differ | (read_le(a) ^ read_le(b)));
            dirty | u64::from(differ != 0) << i
        })
    }

    /// Makes one of `bodies` from a slot with an inner payload. Returns whether any body has those labels.
    pub fn join(&mut self, inner: &[u8], slot: usize) -> bool {
        let (plan, body) = (&self.tables.own_plan, self.bodies.get_mut(slot));
        label_kernel!(self, |simd, MU| join_body::<_, MU>(simd, plan, inner, body))
    }

    /// Unmasks some of `bodies`, and writes their payloads. Returns the set of those that no payload gives.
    pub fn unmask(&mut self, selection: Selection, payloads: &mut WordsMut) -> u64 {
        if selection.slots == 0 {
            return 0;
        }
        let DigitsTables { own_plan, radix, .. } = &*self.tables;
        let (bodies, patterns) = (&mut self.bodies, &mut self.patterns);
        bitwise_kernel!(self.cpu, |simd| for i in ones(selection.slots) {
            own_plan.layers.remove(simd, bodies.get_mut(i), patterns);
        });
        radix.to_payloads(self.cpu, &self.bodies, selection, payloads, &mut self.radix)
    }
}

impl Completion for Stripe {
    /// It leaves the complete word in `spare`.
    fn forced(&mut self, word: &[u8], mask: &ModularMask, worn: &[Worn]) -> usize {
        let mut spare = std::mem::take(&mut self.spare);
        spare.copy_from_slice(word);
        let forced = self.complete(&mut spare, mask, worn);
        self.spare = spare;
        forced
    }
}
