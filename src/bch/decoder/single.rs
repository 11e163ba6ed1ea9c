//! The decoder for a few words, whose cost follows the errors and not the radius.
//!
//! It first takes only as many [syndromes](super::syndromes) as recent words needed, and has what it
//! finds [confirmed](super::units). If that fails in any way, it takes them all. The answer within the
//! radius is unique, so what came before bears on speed alone.
//!
//! Each word goes through three steps. A step fetches the table entries of the next, so words that
//! take each step in turn wait for memory together.

use super::berlekamp::{Berlekamp, Recurrence};
use super::massey::Massey;
use super::roots::Quotient;
use super::sweep::SweepScratch;
use super::syndromes::Syndromes;
use super::values::Values;
use super::{HANDFUL, Settle, Shared, SymbolError};
use crate::bch::Code;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel, kernel, with_const};
use crate::error::Result;
use crate::field::split::{Factors, SPLIT, element};
use crate::memory::{reserved, zeroed};

pub struct Single {
    syndromes: Syndromes,
    factors: Factors,
}

pub struct SingleScratch {
    syndromes: Box<[Block]>,
    berlekamp: Berlekamp,
    values: Values,
    words: Vec<Attempt>,
    quotients: [Quotient; HANDFUL],
    /// The mean of the errors in recent words, in sixteenths.
    mean: usize,
}

/// What the first step works in.
struct Room<'a> {
    syndromes: &'a mut [Block],
    berlekamp: &'a mut Berlekamp,
    massey: &'a mut Massey,
    sweep: &'a mut SweepScratch,
}

/// A word on its way through the steps.
struct Attempt {
    /// `None` once a step has failed.
    found: Option<Recurrence>,
    locator: Box<[u16]>,
    /// Λ before it last grew.
    previous: Box<[u16]>,
    errors: Box<[SymbolError]>,
}

impl Single {
    pub fn new(code: &Code) -> Result<Self> {
        Ok(Self { syndromes: Syndromes::new(code)?, factors: Factors::new(&code.field)? })
    }

    pub fn scratch(&self, radius: usize) -> Result<SingleScratch> {
        let (berlekamp, mut words) = (Berlekamp::new(radius)?, reserved(HANDFUL)?);
        for _ in 0..HANDFUL {
            let (locator, previous) = (zeroed(radius + 1)?, zeroed(radius + 1)?);
            words.push(Attempt { found: None, locator, previous, errors: zeroed(radius)? });
        }
        let syndromes = zeroed(self.syndromes.count.div_ceil(SPLIT))?;
        let (values, quotients) = (Values::new(radius)?, Default::default());
        Ok(SingleScratch { syndromes, berlekamp, values, words, quotients, mean: 0 })
    }

    /// Writes S₁ … S₂ₜ of a code that is not binary.
    pub fn all_syndromes(&self, cpu: Cpu, code: &Code, remainder: &[u64], out: &mut [u16]) {
        bitwise_kernel!(cpu, |simd| for (index, out) in out.chunks_mut(SPLIT).enumerate() {
            let block =
                [simd.block(self.syndromes.block(simd, code, &self.factors, remainder, index))];
            out.iter_mut().enumerate().for_each(|(i, out)| *out = element(&block, i));
        });
    }

    /// Settles up to a handful of words.
    pub fn decode<S: Simd>(
        &self,
        simd: S,
        tables @ (code, shared): (&Code, &Shared),
        (tags, remainders): (&[usize], &[u64]),
        (scratch, massey, sweep): (&mut SingleScratch, &mut Massey, &mut SweepScratch),
        settle: Settle,
    ) {
        let SingleScratch { syndromes, berlekamp, values, words, quotients, mean } = scratch;
        let (all, radius, len) =
            (self.syndromes.count, code.geometry.radius, code.remainder_limbs());
        // Most words have less than the mean m plus 1.5·√m errors. One more syndrome shows that Λ is final.
        let likely = (*mean + 6 * mean.isqrt()) / 16 + 1;
        let likely = if all > radius { 2 * likely } else { likely }.next_multiple_of(SPLIT);
        let some = if shared.units.is_some() { likely.min(all) } else { all };
        let (words, remainder) = (&mut words[..tags.len()], |i| &remainders[i * len..][..len]);
        let mut room = Room { syndromes, berlekamp, massey, sweep };

        let quotients = &mut quotients[..tags.len()];
        for (i, (word, quotient)) in words.iter_mut().zip(&mut *quotients).enumerate() {
            *quotient = self.find_locator(simd, tables, (remainder(i), some), &mut room, word);
        }
        find_positions(tables, words, quotients, some < all);
        for (i, (word, &tag)) in words.iter_mut().zip(tags).enumerate() {
            let unconfirmed = (some < all).then(|| remainder(i));
            let mut count = word.find_values(simd, tables, (values, &self.factors), unconfirmed);
            if count.is_none() && some < all {
                let quotient =
                    self.find_locator(simd, tables, (remainder(i), all), &mut room, word);
                find_positions(tables, std::slice::from_mut(word), &mut [quotient], false);
                count = word.find_values(simd, tables, (values, &self.factors), None);
            }
            *mean = *mean - *mean / 16 + count.unwrap_or(radius);
            let count = count.filter(|&count| code.parity_allows(remainder(i), count));
            settle(tag, count.map(|count| &word.errors[..count]));
        }
    }

    /// The first step: from `count` syndromes to Λ, and to those roots that a sweep finds.
    #[inline(never)]
    fn find_locator<S: Simd>(
        &self,
        simd: S,
        (code, shared): (&Code, &Shared),
        (remainder, count): (&[u64], usize),
        Room { syndromes, berlekamp, massey, sweep }: &mut Room,
        word: &mut Attempt,
    ) -> Quotient {
        let (factors, state, by_logs) = (&self.factors, &mut **berlekamp, &mut **massey);
        // A locator that is not from all syndromes must foretell one, which limits its length.
        let (is_whole, radius) = (count == self.syndromes.count, code.geometry.radius);
        let sizes = (count, if is_whole { radius } else { radius.min(count - 1) });
        let found = kernel!(simd, {
            for (index, block) in syndromes[..count.div_ceil(SPLIT)].iter_mut().enumerate() {
                *block = simd.block(self.syndromes.block(simd, code, factors, remainder, index));
            }
            if const { !S::TUNING.has_shuffles } {
                run_by_logs(code, by_logs, syndromes, sizes)
            } else if code.geometry.symbol_bits == 1 {
                state.run::<S, true>(simd, (&code.field, factors), syndromes, sizes)
            } else {
                state.run::<S, false>(simd, (&code.field, factors), syndromes, sizes)
            }
        });
        let found = found.filter(|found| found.length > 0 && (is_whole || found.is_confirmed));
        let quotient = found.and_then(|found| {
            let (locator, errors) =
                (&mut word.locator[..=found.length], &mut word.errors[..found.length]);
            let previous = &mut word.previous[..=found.previous_length];
            if const { S::TUNING.has_shuffles } {
                (0..)
                    .zip(&mut *locator)
                    .for_each(|(i, term)| *term = element(&berlekamp.locator, i));
                if code.geometry.symbol_bits > 1 {
                    (0..)
                        .zip(previous)
                        .for_each(|(i, term)| *term = element(&berlekamp.previous, i));
                }
            } else {
                locator.copy_from_slice(&massey.locator[..=found.length]);
                previous
                    .iter_mut()
                    .zip(&massey.previous)
                    .for_each(|(term, &log)| *term = code.field.exp(log));
            }
            shared.roots.start(simd, &code.field, locator, sweep, errors)
        });
        word.found = found.filter(|_| quotient.is_some());
        quotient.unwrap_or_default()
    }
}

/// [`Berlekamp::run`] for a CPU without byte shuffles.
fn run_by_logs(
    code: &Code,
    massey: &mut Massey,
    syndromes: &[Block],
    (count, limit): (usize, usize),
) -> Option<Recurrence> {
    let (field, step) = (&code.field, if code.geometry.symbol_bits == 1 { 2 } else { 1 });
    for i in 0..step * count {
        massey.sequence[i] = if i % step == 0 {
            field.log(element(syndromes, i / step))
        } else {
            field.log(field.exp(2 * massey.sequence[i / 2]))
        };
    }
    massey.run(field, (step * count, step), limit)
}

/// The second step: the remaining roots.
#[inline(always)]
fn find_positions(
    (code, shared): (&Code, &Shared),
    words: &mut [Attempt],
    quotients: &mut [Quotient],
    will_confirm: bool,
) {
    shared.roots.solve(&code.field, quotients);
    for (word, quotient) in words.iter_mut().zip(quotients) {
        let errors = &mut word.errors[..word.found.map_or(0, |found| found.length)];
        if !shared.roots.finish(quotient, errors) {
            word.found = None;
        } else if let Some(units) = shared.units.as_ref().filter(|_| will_confirm) {
            units.prefetch(code, errors);
        }
    }
}

impl Attempt {
    /// The last step. Returns the number of errors, if they have values in GF(q) and leave the
    /// `unconfirmed` remainder.
    #[inline(never)]
    fn find_values<S: Simd>(
        &mut self,
        simd: S,
        (code, shared): (&Code, &Shared),
        (values, factors): (&mut Values, &Factors),
        unconfirmed: Option<&[u64]>,
    ) -> Option<usize> {
        let found = self.found.as_ref()?;
        let errors = &mut self.errors[..found.length];
        if code.geometry.symbol_bits == 1 {
            errors.iter_mut().for_each(|error| error.value = 1);
        } else {
            let (tables, errors) = ((code, factors), &mut *errors);
            let polynomials = (&*self.locator, &self.previous[..=found.previous_length]);
            values.set(simd, tables, polynomials, found, errors).then_some(())?;
        }
        let confirms = |remainder| {
            let (errors, Some(units)) = (&*errors, &shared.units) else { return false };
            with_const!(code.geometry.symbol_bits, [1, 2, 3, 4, 5], |MU| {
                kernel!(simd, units.confirm::<S, MU>(simd, code, errors, remainder))
            })
        };
        unconfirmed.is_none_or(confirms).then_some(found.length)
    }
}
