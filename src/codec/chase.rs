//! Soft reads for a code that has only a hard decoder, by Chase's second algorithm.
//!
//! The hard decisions are read first. A word that is then clean, or has fewer than t errors, is done. Any
//! other is decoded again with each subset of its weakest bits flipped, and the *trial* whose codeword has
//! the least [cost](super::decisions) wins. If that is what the hard read found, it stands.
//!
//! So many trials find some codeword for almost any short word. Any other winner must therefore pass two tests:
//!
//! - Its errors are among about the C(n, t) likeliest patterns. The hard decoder accepts that many, so
//!   noise passes here about as often as there.
//! - No codeword with another payload costs less than [`MARGIN`] more.

use super::decisions::SoftRead;
use super::worker::Worker;
use crate::error::Result;
use crate::field::ones;
use crate::memory::zeroed;
use crate::word::{GROUP, Run, Tables};
use crate::words::{Words, WordsMut};
use crate::{Report, Status};

/// The bits whose subsets are flipped.
const WEAK_BITS: usize = 8;
const TRIALS: usize = 1 << WEAK_BITS;

/// The trials that are decoded together. Each such round rules out later trials.
const ROUND: usize = 16;

/// The winner is at least e^(3/4) times, or about twice, as likely as any rival.
const MARGIN: i32 = 3;

/// About how many times too large Chernoff's bound is, where it decides.
const OVERCOUNT: f64 = 16.0;

/// The hard decisions of a group of words are read together, as far as they fit in this.
const MOST_STORED_BYTES: usize = 256 << 10;

/// One thread's room.
pub struct Chase {
    /// Stored words: the hard decisions of a stripe, and later the trials of a round.
    stored: Box<[u8]>,
    /// One for each of those.
    reports: Box<[Report]>,
    /// The stored hard decisions of the word in question.
    hard: Box<[u8]>,
    /// By subset of the weak bits.
    found: Box<[Found]>,
    payloads: Box<[u8]>,
    planes: Box<[u8]>,
}

/// The codeword that a trial found.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Found {
    /// Above that of the hard decisions.
    cost: i32,
    errors: u32,
}

const NOTHING: Found = Found { cost: i32::MAX - MARGIN, errors: 0 };

/// The weakest bits of a word, as indices of its LLRs, weakest first.
struct Weak {
    bits: [usize; WEAK_BITS],
    /// By |LLR|, how many bits of the word have it.
    counts: [u32; 129],
}

impl Chase {
    pub fn new(tables: &Tables) -> Result<Self> {
        let stored_bytes = tables.converter.stored_bytes;
        // A code with no radius takes no second try, or decodes softly by itself.
        let most = if tables.info.radius == 0 { 1 } else { GROUP };
        let words = (MOST_STORED_BYTES / stored_bytes).clamp(1, most);
        Ok(Self {
            stored: zeroed(words * stored_bytes)?,
            reports: zeroed(words)?,
            hard: zeroed(stored_bytes)?,
            planes: zeroed(tables.plan.cells.word_bytes())?,
            found: zeroed(TRIALS)?,
            payloads: zeroed(2 * tables.payload_bytes())?,
        })
    }
}

impl Worker {
    pub(super) fn read_soft(&mut self, run: &mut Run) {
        if self.code.read_soft(run) {
            return;
        }
        let (len, radius) = (self.tables.converter.stored_bytes, self.tables.info.radius);
        let stripe = self.chase.reports.len();
        for first in (0..run.count).step_by(stripe) {
            let count = stripe.min(run.count - first);
            let Self { tables, cpu, code, chase: Chase { stored, reports, planes, .. }, .. } = self;
            for (i, stored) in stored.chunks_exact_mut(len).take(count).enumerate() {
                SoftRead::new(tables, run.input.get(first + i)).decide(*cpu, planes, stored);
            }
            let (input, output) =
                (Words::new(stored, count, len, len), run.output.range(first, count));
            code.read(&mut Run { count, input, output, reports, ..Run::default() });
            for word in first..first + count {
                let mut report = self.chase.reports[word - first];
                if radius > 0 && (report.status().is_lost() || report.cells() >= radius) {
                    report = self.try_again(run.input.get(word), run.output.get(word));
                }
                run.report(word, report.status(), report.cells() as usize);
            }
        }
    }

    /// Settles a word by its trials.
    #[inline(never)]
    fn try_again(&mut self, llrs: &[u8], payload: &mut [u8]) -> Report {
        let weak = Weak::of(bytemuck::cast_slice(llrs));
        let best = self.find_best(llrs, &weak);
        let Self { tables, code, chase: Chase { stored, hard, found, payloads, .. }, .. } = self;
        let (winner, stored) = (found[best], &mut stored[..hard.len()]);
        let mut read = |subset: usize, payload: &mut [u8]| {
            weak.flip(tables, subset, hard, stored);
            let (input, output) = (Words::one(stored), WordsMut::one(payload));
            let run = &mut Run { count: 1, input, output, ..Run::default() };
            code.read(run);
            run.summary.result().is_ok()
        };

        let (chosen, rival) = payloads.split_at_mut(payload.len());
        let is_sure = winner.cost < NOTHING.cost
            && (best == 0 || weak.is_likely(winner.cost, tables.info.radius as usize))
            && read(best, chosen)
            && (best == 0
                || (0..TRIALS)
                    .filter(|&subset| subset != best && found[subset].cost < winner.cost + MARGIN)
                    .all(|subset| !read(subset, rival) || rival == chosen));
        if is_sure {
            payload.copy_from_slice(chosen);
            return Report::new(Status::Corrected, winner.errors as usize);
        }
        Report::new(Status::Uncorrectable, 0)
    }

    /// Fills `hard` and `found`. Returns the first subset with the least cost.
    fn find_best(&mut self, llrs: &[u8], weak: &Weak) -> usize {
        let Self { tables, cpu, code, worn, old, chase, .. } = self;
        let Chase { stored, hard, found, planes, .. } = chase;
        let (converter, soft, len) = (&tables.converter, SoftRead::new(tables, llrs), hard.len());
        soft.decide(*cpu, planes, hard);
        converter.load(*cpu, hard, old);
        found.fill(NOTHING);

        // A codeword that no smaller subset finds has all of this one's bits wrong, and t others.
        let others = weak.least_cost(tables.info.radius);
        let least_cost = |subset: usize| {
            let size = |i: usize| i32::from(soft.llrs[weak.bits[i]].unsigned_abs());
            others + ones(subset as u64).map(size).sum::<i32>()
        };
        let (mut best, mut next) = (0, 0);
        while next < TRIALS {
            let (mut subsets, mut count) = ([0; ROUND], 0);
            let room = if next == 0 { 1 } else { ROUND.min(stored.len() / len) };
            while count < room && next < TRIALS {
                if least_cost(next) < found[best].cost + MARGIN
                    && weak.flip(tables, next, hard, &mut stored[count * len..][..len])
                {
                    (subsets[count], count) = (next, count + 1);
                }
                next += 1;
            }
            let output = WordsMut::new(stored, count, len, len);
            let run = &mut Run { count, output, ..Run::default() };
            code.correct(run, worn, &mut |_, trial, codeword, _| {
                let mut sum = Found { cost: 0, errors: 0 };
                for cell in converter.differences(old, codeword) {
                    let [read, right] =
                        [&**old, codeword].map(|word| converter.working_level(word, cell));
                    sum.cost += soft.cost(cell, right) as i32 - soft.cost(cell, read) as i32;
                    sum.errors += tables.plan.cells.labels.distance(right, read) as u32;
                }
                found[subsets[trial]] = sum;
            });
            for &subset in &subsets[..count] {
                if found[subset].cost < found[best].cost {
                    best = subset;
                }
            }
        }
        best
    }
}

impl Weak {
    fn of(llrs: &[i8]) -> Self {
        let mut counts = [0; 129];
        let mut weakest = [(u8::MAX, 0); WEAK_BITS];
        for (bit, llr) in llrs.iter().enumerate() {
            let size = llr.unsigned_abs();
            counts[usize::from(size)] += 1;
            if size < weakest[WEAK_BITS - 1].0 {
                let at = weakest.partition_point(|&(other, _)| other <= size);
                weakest.copy_within(at..WEAK_BITS - 1, at + 1);
                weakest[at] = (size, bit);
            }
        }
        Self { bits: weakest.map(|(_, bit)| bit), counts }
    }

    /// Makes `trial` the hard decisions with a subset of the weak bits flipped. Returns whether each cell
    /// then has a level.
    fn flip(&self, tables: &Tables, subset: usize, hard: &[u8], trial: &mut [u8]) -> bool {
        let cells = tables.plan.cells.count;
        let place = |i: usize| tables.converter.place(self.bits[i] % cells);
        trial.copy_from_slice(hard);
        // Bit p of a Gray label flips the level's bits up to p.
        ones(subset as u64).for_each(|i| place(i).add(trial, (2 << (self.bits[i] / cells)) - 1));
        ones(subset as u64).all(|i| u32::from(place(i).level(trial)) < tables.plan.config.levels)
    }

    /// The least that so many errors can cost.
    fn least_cost(&self, mut errors: u32) -> i32 {
        let mut cost = 0;
        for (size, &count) in (0..).zip(&self.counts) {
            cost += size * count.min(errors) as i32;
            errors = errors.saturating_sub(count);
        }
        cost
    }

    /// Whether at most about C(n, `radius`) patterns of errors have this cost or less.
    ///
    /// By Chernoff's bound they number at most x^−cost · Π (1 + x^|LLR|), for any x in (0, 1].
    fn is_likely(&self, cost: i32, radius: usize) -> bool {
        let bits = f64::from(self.counts.iter().sum::<u32>());
        let log_of_factorial = |n: f64| libm::lgamma(n + 1.0);
        let radius = radius as f64;
        let allowed =
            log_of_factorial(bits) - log_of_factorial(radius) - log_of_factorial(bits - radius)
                + libm::log(OVERCOUNT);
        // The slope is −ln x. These span the scales that LLRs of one byte can have.
        std::iter::successors(Some(1.0 / 64.0), |slope| Some(slope * 1.125)).take(60).any(|slope| {
            let (x, mut power, mut bound) = (libm::exp(-slope), 1.0, slope * f64::from(cost));
            for &count in &self.counts {
                // This is at least ln(1 + power).
                bound += f64::from(count) * power * (6.0 + power) / (6.0 + 4.0 * power);
                power = if power < 1e-30 { 0.0 } else { power * x };
            }
            bound <= allowed
        })
    }
}
