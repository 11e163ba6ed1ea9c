//! Conversion between bytes and digits below q, in rounds that each halve the count of values.
//!
//! A vector takes 32 pairs of values: the even pairs in one set of shorts, and the odd pairs in another.
//! Joining those two as low and high bytes puts the results in order, so no digit needs a shuffle.

use super::lanes::{
    Slots, add, borrow, excess, join, load, multiply, multiply_high, shorts, split, store, subtract,
};
use crate::cpu::{BLOCK_BYTES, Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::field::ones;
use crate::memory::collected;
use crate::words::{Words, WordsMut};

/// One round. It spells out an odd last value, pairs the others as x = v₀ + N·v₁, and takes the lowest
/// digits off each pair. What is left of the pairs is the next round's values.
#[derive(Clone, Copy)]
pub struct Round {
    pub values: usize,
    /// N, which the values are below. It is at most 256.
    pub range: usize,
    /// The digits before this round's.
    pub first: usize,
    /// The digits of the odd value, which come first.
    pub odd_digits: usize,
    /// The digits that each pair gives. Digit 0 of all pairs comes before digit 1.
    pub pair_digits: usize,
}

impl Round {
    #[inline(always)]
    fn pairs(&self) -> usize {
        self.values / 2
    }

    /// The digits up to this round's end.
    pub fn end(&self) -> usize {
        self.first + self.odd_digits + self.pair_digits * self.pairs()
    }

    /// The first pair of each vector. The last vector overlaps the one before it.
    #[inline(always)]
    fn vectors(&self) -> impl Iterator<Item = usize> {
        let last = self.pairs().saturating_sub(BLOCK_BYTES);
        (0..self.pairs().div_ceil(BLOCK_BYTES)).map(move |i| last.min(i * BLOCK_BYTES))
    }
}

/// A round with its constants.
struct Step {
    round: Round,
    /// ⌈2^16 / N⌉.
    reciprocal: usize,
    /// P, the weight of a pair's last digit. It is below 256, as the round would else have stopped sooner.
    weight: usize,
    /// ⌊(N² − 1) / P⌋.
    most_weights: usize,
}

pub struct Radix {
    levels: usize,
    /// ⌈2^16 / q⌉.
    reciprocal: usize,
    steps: Box<[Step]>,
    /// The digits of each byte, lowest first.
    spelled: Box<[[u8; 8]]>,
}

/// The values of each word of a stripe, before a round and after it.
pub struct RadixScratch([Slots; 2]);

/// The words of a stripe to convert to payloads.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    /// As a bit set.
    pub slots: u64,
    /// By slot, the number of its payload.
    pub numbers: &'a [usize],
}

/// A number d, and ⌈2^16 / d⌉, in each short.
struct Divisor<S: Simd> {
    simd: S,
    value: S::V,
    reciprocal: S::V,
}

impl<S: Simd> Divisor<S> {
    #[inline(always)]
    fn new(simd: S, value: usize, reciprocal: usize) -> Self {
        Self { simd, value: shorts(simd, value), reciprocal: shorts(simd, reciprocal) }
    }

    /// ⌊x / d⌋ or one more. Below 2^16 / d it is exact.
    #[inline(always)]
    fn estimate(&mut self, x: S::V) -> S::V {
        // The compiler would widen a constant factor before the loop, and then miss the one instruction.
        self.reciprocal = self.simd.pin(self.reciprocal);
        multiply_high(x, self.reciprocal)
    }

    /// ⌊x / d⌋.
    #[inline(always)]
    fn divide(&mut self, x: S::V) -> S::V {
        let estimate = self.estimate(x);
        borrow(estimate, subtract(x, multiply(estimate, self.value)))
    }
}

impl Radix {
    pub fn new(levels: usize, rounds: impl Iterator<Item = Round> + Clone) -> Result<Self> {
        let (count, mut rounds) = (rounds.clone().count(), rounds);
        let steps = (0..count).map(|_| {
            let round = rounds.next().expect("as many as were counted");
            let weight = levels.pow(round.pair_digits.saturating_sub(1) as u32);
            let reciprocal = (1usize << 16).div_ceil(round.range);
            Step { round, reciprocal, weight, most_weights: (round.range.pow(2) - 1) / weight }
        });
        let spell = |byte: u8| {
            let digit = |i| u64::from(byte) / (levels as u64).pow(i as u32) % levels as u64;
            std::array::from_fn(|i| digit(i) as u8)
        };
        Ok(Self {
            levels,
            reciprocal: (1usize << 16).div_ceil(levels),
            steps: collected(steps)?,
            spelled: collected((0..=u8::MAX).map(spell))?,
        })
    }

    pub fn scratch(&self, stripe: usize) -> Result<RadixScratch> {
        let len = self.steps[0].round.pairs();
        Ok(RadixScratch([Slots::new(stripe, len)?, Slots::new(stripe, len)?]))
    }

    /// Whether the first round stays within a payload. A shorter one goes through the scratch.
    #[inline(always)]
    fn is_long(&self) -> bool {
        self.steps[0].round.pairs() >= BLOCK_BYTES
    }

    /// Starts each slot of `words` with the digits of a payload, and spoils up to a vector after them.
    pub fn to_digits(
        &self,
        cpu: Cpu,
        payloads: Words,
        words: &mut Slots,
        scratch: &mut RadixScratch,
    ) {
        let [from, to] = &mut scratch.0;
        for i in 0..if self.is_long() { 0 } else { payloads.count() } {
            from.get_mut(i)[..payloads.word_bytes()].copy_from_slice(payloads.get(i));
        }
        bitwise_kernel!(cpu, |simd| {
            let (mut from, mut to) = (from, to);
            let mut levels = Divisor::new(simd, self.levels, self.reciprocal);
            for Step { round, .. } in &self.steps {
                let (round, is_direct) = (*round, round.first == 0 && self.is_long());
                let range = shorts(simd, round.range);
                for i in 0..payloads.count() {
                    let values = if is_direct { payloads.get(i) } else { from.get(i) };
                    let (digits, next) = (&mut words.get_mut(i)[round.first..], to.get_mut(i));
                    if round.odd_digits > 0 {
                        let odd = usize::from(values[round.values - 1]);
                        digits[..8].copy_from_slice(&self.spelled[odd]);
                    }
                    for pair in round.vectors() {
                        let [low, high] = simd.unzip_bytes(
                            load(simd, values, 2 * pair),
                            load(simd, values, 2 * pair + BLOCK_BYTES),
                        );
                        let (low, high) = (split(simd, low), split(simd, high));
                        let mut even = add(low[0], multiply(high[0], range));
                        let mut odd = add(low[1], multiply(high[1], range));
                        let (mut both, mut at) = (join(even, odd), round.odd_digits + pair);
                        if round.pair_digits > 0 {
                            (even, odd) = (levels.divide(even), levels.divide(odd));
                        }
                        for _ in 0..round.pair_digits {
                            // x mod q = x − q·⌊x/q⌋ holds for both sets at once.
                            let quotients = join(even, odd);
                            let remainders = subtract(both, multiply(quotients, levels.value));
                            store(simd, digits, at, remainders);
                            (both, at) = (quotients, at + round.pairs());
                            (even, odd) = (levels.estimate(even), levels.estimate(odd));
                        }
                        store(simd, next, pair, both);
                    }
                }
                std::mem::swap(&mut from, &mut to);
            }
        });
    }

    /// The reverse. Returns the set of the slots whose digits no payload gives.
    pub fn to_payloads(
        &self,
        cpu: Cpu,
        words: &Slots,
        Selection { slots, numbers }: Selection,
        payloads: &mut WordsMut,
        scratch: &mut RadixScratch,
    ) -> u64 {
        const LIVE: [[u8; BLOCK_BYTES]; 2] = [[0xff; BLOCK_BYTES], [0; BLOCK_BYTES]];
        let [from, to] = &mut scratch.0;
        bitwise_kernel!(cpu, |simd| {
            let (mut from, mut to, mut refused) = (from, to, 0);
            let levels = shorts(simd, self.levels);
            for step in self.steps.iter().rev() {
                let (round, is_direct) = (step.round, step.round.first == 0 && self.is_long());
                let mut range = Divisor::new(simd, round.range, step.reciprocal);
                let (weight, most_weights) =
                    (shorts(simd, step.weight), shorts(simd, step.most_weights));
                let most = shorts(simd, round.range * round.range - 1);
                let last_base = if round.pair_digits > 0 { levels } else { shorts(simd, 1) };
                let live =
                    load(simd, LIVE.as_flattened(), BLOCK_BYTES.saturating_sub(round.pairs()));
                for i in ones(slots) {
                    let (digits, rests) = (&words.get(i)[round.first..], from.get(i));
                    let values = if is_direct { payloads.get(numbers[i]) } else { to.get_mut(i) };
                    let mut over = simd.zero();
                    for pair in round.vectors() {
                        // x = lower + P·(last + q·rest). Horner's rule keeps `lower` in a byte.
                        let (mut lower, mut last) = (simd.zero(), simd.zero());
                        if let Some(before) = round.pair_digits.checked_sub(1) {
                            let mut at = round.odd_digits + pair + before * round.pairs();
                            last = load(simd, digits, at);
                            for _ in 0..before {
                                at -= round.pairs();
                                lower = add(multiply(lower, levels), load(simd, digits, at));
                            }
                        }
                        let lower = split(simd, simd.and(lower, live));
                        let last = split(simd, simd.and(last, live));
                        let rest = split(simd, simd.and(load(simd, rests, pair), live));
                        let (mut low, mut high) = (lower, lower);
                        for set in 0..2 {
                            let weights = add(last[set], multiply(rest[set], last_base));
                            let upper = multiply(weights, weight);
                            over = simd.or(over, excess(weights, most_weights));
                            over = simd.or(over, excess(lower[set], subtract(most, upper)));
                            let x = add(upper, lower[set]);
                            high[set] = range.divide(x);
                            low[set] = subtract(x, multiply(high[set], range.value));
                        }
                        let zipped = simd.zip_bytes(join(low[0], low[1]), join(high[0], high[1]));
                        store(simd, values, 2 * pair, zipped[0]);
                        store(simd, values, 2 * pair + BLOCK_BYTES, zipped[1]);
                    }
                    let mut is_refused = simd.nonzero_limbs(over) != 0;
                    if round.odd_digits > 0 {
                        let mut odd = 0;
                        for &digit in digits[..round.odd_digits].iter().rev() {
                            odd = odd * self.levels + usize::from(digit);
                        }
                        is_refused |= odd >= round.range;
                        values[round.values - 1] = odd as u8;
                    }
                    refused |= u64::from(is_refused) << i;
                }
                std::mem::swap(&mut from, &mut to);
            }
            for i in ones(if self.is_long() { 0 } else { slots }) {
                let payload = payloads.get(numbers[i]);
                payload.copy_from_slice(&from.get(i)[..payload.len()]);
            }
            refused
        })
    }
}
