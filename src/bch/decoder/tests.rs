//! The routes for a few words, against remainders made by long division.

use fastrand::Rng;

use super::units::Units;
use super::{Decoder, HANDFUL, Route, SymbolError};
use crate::Backend;
use crate::bch::Code;
use crate::bch::remainder::Dims;
use crate::bch::remainder::tests::{code, long_division};
use crate::cpu::{Cpu, with_const};

/// The bits of a symbol, M, the radius and the length. Small fields meet the formulas' special cases.
/// Long codes have runs of units, and large radii are folded.
const CODES: [(usize, usize, usize, usize); 14] = [
    (1, 5, 2, 31),
    (1, 6, 4, 60),
    (1, 8, 8, 250),
    (1, 8, 9, 255),
    (1, 13, 5, 7000),
    (1, 10, 17, 900),
    (1, 14, 37, 1500),
    (1, 16, 33, 2100),
    (2, 6, 2, 63),
    (2, 6, 5, 61),
    (2, 12, 8, 3500),
    (3, 9, 19, 500),
    (4, 8, 15, 255),
    (5, 15, 70, 1300),
];

fn codes(rng: &mut Rng) -> [Code; CODES.len()] {
    CODES.map(|(bits, degree, radius, length)| code(bits, degree, radius, length, rng.usize(..8)))
}

/// So many errors, by rising position.
fn errors(rng: &mut Rng, code: &Code, count: usize) -> Vec<SymbolError> {
    let mut positions = rng.choose_multiple(0..code.geometry.length as u16, count);
    positions.sort_unstable();
    let error = |position| SymbolError::new(position, rng.u8(1..1 << code.geometry.symbol_bits));
    positions.into_iter().map(error).collect()
}

fn remainder(code: &Code, errors: &[SymbolError]) -> Vec<u64> {
    let mut symbols = vec![0; code.geometry.length];
    errors.iter().for_each(|error| symbols[usize::from(error.position)] = error.value);
    long_division(code, symbols)
}

#[test]
fn each_word_gets_the_one_pattern_within_the_radius_or_none() {
    let (rng, mut refused) = (&mut Rng::with_seed(1), 0);
    for code in &codes(rng) {
        let (decoder, radius) = (Decoder::new(code).unwrap(), code.geometry.radius);
        let mut scratches = Vec::new();
        for cpu in Backend::available().filter_map(Cpu::new) {
            for route in [None, Some(Route::ClosedForm), Some(Route::Single)] {
                scratches.push((cpu, decoder.scratch(cpu, code, route).unwrap()));
            }
        }
        for round in 0..if code.geometry.degree < 10 { 150 } else { 12 } {
            // Rounds of few errors leave the next one with too few syndromes.
            let (count, most) = (rng.usize(1..=HANDFUL + 4), [2, 6, radius + 2][round % 3]);
            let weights: Vec<_> = (0..count).map(|_| rng.usize(1..=most)).collect();
            let words: Vec<_> = weights.iter().map(|&weight| errors(rng, code, weight)).collect();
            let remainders: Vec<_> = words.iter().map(|errors| remainder(code, errors)).collect();
            let mut results = Vec::new();
            for (cpu, scratch) in &mut scratches {
                for (i, remainder) in remainders.iter().enumerate() {
                    scratch.queue.remainder(i).copy_from_slice(remainder);
                    (scratch.queue.tags[i], scratch.queue.len) = (i, i + 1);
                }
                let mut found = vec![None; count];
                decoder.decode(*cpu, code, scratch, false, &mut |tag, errors| {
                    let mut errors = errors.map(<[_]>::to_vec);
                    errors.iter_mut().for_each(|errors| errors.sort_by_key(|error| error.position));
                    assert_eq!(found[tag].replace(errors), None, "settled twice");
                });
                results.push(found);
            }
            assert!(results.iter().all(|found| *found == results[0]), "{:?}", code.geometry);
            for ((word, left), found) in words.iter().zip(&remainders).zip(&results[0]) {
                match found.as_ref().expect("every word is settled") {
                    found if word.len() <= radius => assert_eq!(found.as_ref(), Some(word)),
                    Some(other) => {
                        assert!(other.len() <= radius && remainder(code, other) == *left)
                    }
                    None => refused += 1,
                }
            }
        }
    }
    assert!(refused > 500, "{refused}");
}

#[test]
fn units_confirm_a_remainder_and_none_that_differs_in_a_bit() {
    let rng = &mut Rng::with_seed(2);
    for code in &codes(rng) {
        let (units, geometry) = (Units::new(code).unwrap(), code.geometry);
        for count in 1..=geometry.radius.min(12) {
            let mut errors = errors(rng, code, count);
            errors[0].position *= u16::from(count % 3 > 0);
            errors[count - 1].position = if count % 4 == 0 {
                geometry.length as u16 - 1
            } else {
                errors[count - 1].position
            };
            let right = remainder(code, &errors);
            for cpu in Backend::available().filter_map(Cpu::new) {
                let confirms = |remainder: &[u64]| {
                    with_const!(geometry.symbol_bits, [1, 2, 3, 4, 5], |MU| {
                        units.confirm::<MU>(cpu, code, remainder, &[&errors[..]; HANDFUL], 1) == 1
                    })
                };
                assert!(confirms(&right), "{geometry:?}");
                for p in 0..geometry.symbol_bits {
                    for bit in geometry.padding..geometry.padding + geometry.checks {
                        let mut wrong = right.clone();
                        wrong[p * code.shape.limbs() + bit / 64] ^= 1 << (bit % 64);
                        assert!(!confirms(&wrong), "{geometry:?}");
                    }
                }
            }
        }
    }
}
