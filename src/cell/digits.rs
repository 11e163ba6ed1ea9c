//! Conversion between bytes and digits below q, in rounds that each halve the count of values.
//!
//! A vector takes 32 pairs of values: the even pairs in one set of shorts, and the odd pairs in another.
//! Joining those two as low and high bytes puts the results in order, so no digit needs a shuffle.

use super::lanes::{
    Slots, add, borrow, excess, join, load, multiply, multiply_high, shorts, split, store, subtract,
};
use crate::cpu::{BLOCK_BYTES, Cpu, Simd, bitwise_kernel, with_const};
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

    /// Where one digit of a pair lies.
    #[inline(always)]
    fn place(&self, pair: usize, digit: usize) -> usize {
        self.first + self.odd_digits + digit * self.pairs() + pair
    }

    /// The digits up to this round's end.
    pub fn end(&self) -> usize {
        self.place(0, self.pair_digits)
    }

    /// The first pair of each vector. The last vector overlaps the one before it.
    #[inline(always)]
    fn vectors(&self) -> impl Iterator<Item = usize> {
        let last = self.pairs().saturating_sub(BLOCK_BYTES);
        (0..self.pairs().div_ceil(BLOCK_BYTES)).map(move |i| last.min(i * BLOCK_BYTES))
    }
}

/// A round with its constants.
struct DigitStep {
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
    steps: Box<[DigitStep]>,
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

impl Selection<'_> {
    /// Each slot's own number.
    pub const IN_ORDER: [usize; 64] = {
        let (mut numbers, mut i) = ([0; 64], 0);
        while i < numbers.len() {
            (numbers[i], i) = (i, i + 1);
        }
        numbers
    };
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
        // Without the pins the compiler widens a constant factor before the loop, or takes a long chain of
        // products lane by lane, and so misses the one instruction.
        self.reciprocal = self.simd.pin(self.reciprocal);
        self.simd.pin(multiply_high(self.simd.pin(x), self.reciprocal))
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
            DigitStep { round, reciprocal, weight, most_weights: (round.range.pow(2) - 1) / weight }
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
            for step in &self.steps {
                let is_direct = step.round.first == 0 && self.is_long();
                let values = if is_direct { payloads } else { from.whole(payloads.count()) };
                with_const!(step.round.pair_digits, [0, 1, 2, 3, 4, 5, 6], |DIGITS| {
                    self.spell::<_, DIGITS>(simd, step.round, values, words, to);
                });
                std::mem::swap(&mut from, &mut to);
            }
        });
    }

    /// One round of [`Radix::to_digits`].
    #[inline(always)]
    fn spell<S: Simd, const DIGITS: usize>(
        &self,
        simd: S,
        round: Round,
        values: Words,
        words: &mut Slots,
        rests: &mut Slots,
    ) {
        let mut levels = Divisor::new(simd, self.levels, self.reciprocal);
        let (range, count) = (shorts(simd, round.range), values.count());
        let (mut words, mut rests) = (words.whole_mut(count), rests.whole_mut(count));
        for i in 0..if round.odd_digits > 0 { count } else { 0 } {
            let odd = usize::from(values.get(i)[round.values - 1]);
            words.get(i)[round.first..][..8].copy_from_slice(&self.spelled[odd]);
        }
        for pair in round.vectors() {
            for i in 0..count {
                let [low, high] = simd.unzip_bytes(
                    load(simd, values.get(i), 2 * pair),
                    load(simd, values.get(i), 2 * pair + BLOCK_BYTES),
                );
                let (low, high) = (split(simd, low), split(simd, high));
                let mut even = add(low[0], multiply(high[0], range));
                let mut odd = add(low[1], multiply(high[1], range));
                let mut both = simd.pin(join(even, odd));
                for digit in 0..DIGITS {
                    (even, odd) = if digit == 0 {
                        (levels.divide(even), levels.divide(odd))
                    } else {
                        (levels.estimate(even), levels.estimate(odd))
                    };
                    // x mod q = x − q·⌊x/q⌋ holds for both sets at once.
                    let quotients = simd.pin(join(even, odd));
                    let remainders = subtract(both, multiply(quotients, levels.value));
                    store(simd, words.get(i), round.place(pair, digit), remainders);
                    both = quotients;
                }
                store(simd, rests.get(i), pair, both);
            }
        }
    }

    /// The reverse of [`Radix::to_digits`]. Returns the set of the slots whose digits no payload gives.
    pub fn to_payloads(
        &self,
        cpu: Cpu,
        words: &Slots,
        Selection { slots, numbers }: Selection,
        payloads: &mut WordsMut,
        scratch: &mut RadixScratch,
    ) -> u64 {
        let ([from, to], count) = (&mut scratch.0, (u64::BITS - slots.leading_zeros()) as usize);
        bitwise_kernel!(cpu, |simd| {
            let (mut from, mut to, mut refused) = (from, to, 0);
            for step in self.steps.iter().rev() {
                let (values, numbers) = if step.round.first == 0 && self.is_long() {
                    (payloads.range(0, payloads.count()), numbers)
                } else {
                    (to.whole_mut(count), &Selection::IN_ORDER[..])
                };
                let (digits, selection) = (words.whole(count), Selection { slots, numbers });
                refused |= with_const!(step.round.pair_digits, [0, 1, 2, 3, 4, 5, 6], |DIGITS| {
                    self.gather::<_, DIGITS>(
                        simd,
                        step,
                        [digits, from.whole(count)],
                        selection,
                        values,
                    )
                });
                std::mem::swap(&mut from, &mut to);
            }
            for i in ones(if self.is_long() { 0 } else { slots }) {
                let payload = payloads.get(numbers[i]);
                payload.copy_from_slice(&from.get(i)[..payload.len()]);
            }
            refused
        })
    }

    /// One round of [`Radix::to_payloads`].
    #[inline(always)]
    fn gather<S: Simd, const DIGITS: usize>(
        &self,
        simd: S,
        step: &DigitStep,
        [words, rests]: [Words; 2],
        selection: Selection,
        mut all_values: WordsMut,
    ) -> u64 {
        const LIVE: [[u8; BLOCK_BYTES]; 2] = [[0xff; BLOCK_BYTES], [0; BLOCK_BYTES]];
        let (round, levels, mut refused) = (step.round, shorts(simd, self.levels), 0);
        let mut range = Divisor::new(simd, round.range, step.reciprocal);
        let (weight, most_weights) = (shorts(simd, step.weight), shorts(simd, step.most_weights));
        let most = shorts(simd, round.range * round.range - 1);
        let live = load(simd, LIVE.as_flattened(), BLOCK_BYTES.saturating_sub(round.pairs()));
        for pair in round.vectors() {
            for i in ones(selection.slots) {
                // x = lower + P·(last + q·rest). Horner's rule keeps `lower` in a byte.
                let (digits, mut lower) = (words.get(i), simd.zero());
                let mut weights = split(simd, simd.and(load(simd, rests.get(i), pair), live));
                if let Some(before) = DIGITS.checked_sub(1) {
                    let last = load(simd, digits, round.place(pair, before));
                    let last = split(simd, simd.and(last, live));
                    for set in 0..2 {
                        weights[set] = add(multiply(weights[set], levels), last[set]);
                    }
                    for digit in (0..before).rev() {
                        let digit = load(simd, digits, round.place(pair, digit));
                        lower = add(multiply(lower, levels), digit);
                    }
                }
                let lower = split(simd, simd.and(lower, live));
                let (mut low, mut high, mut over) = (lower, lower, simd.zero());
                for set in 0..2 {
                    let upper = multiply(weights[set], weight);
                    over = simd.or(over, excess(weights[set], most_weights));
                    over = simd.or(over, excess(lower[set], subtract(most, upper)));
                    let x = add(upper, lower[set]);
                    high[set] = range.divide(x);
                    low[set] = subtract(x, multiply(high[set], range.value));
                }
                let zipped = simd.zip_bytes(join(low[0], low[1]), join(high[0], high[1]));
                let values = all_values.get(selection.numbers[i]);
                store(simd, values, 2 * pair, zipped[0]);
                store(simd, values, 2 * pair + BLOCK_BYTES, zipped[1]);
                refused |= u64::from(simd.nonzero_limbs(over) != 0) << i;
            }
        }
        for i in ones(if round.odd_digits > 0 { selection.slots } else { 0 }) {
            let mut odd = 0;
            for &digit in words.get(i)[round.first..][..round.odd_digits].iter().rev() {
                odd = odd * self.levels + usize::from(digit);
            }
            refused |= u64::from(odd >= round.range) << i;
            all_values.get(selection.numbers[i])[round.values - 1] = odd as u8;
        }
        refused
    }
}
