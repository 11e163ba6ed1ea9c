//! The shortened narrow-sense BCH codes that the codec stores. Its words are these, reversed.

use fastrand::Rng;
use psmc::reference::{Code, LocatorField};

use crate::codes::check_decoder;
use crate::support::random_word;

/// The field polynomials for M = 5..=16.
const POLYNOMIALS: [u32; 12] =
    [0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003, 0x1100b];

fn full_length(mu: usize, m: usize, radius: usize) -> Code {
    let locators = LocatorField::primitive(1 << mu, POLYNOMIALS[m - 5]).unwrap();
    Code::bch(&locators, 1, 2 * radius + 1).unwrap()
}

fn bits(hex: &str) -> Vec<u8> {
    let nibbles = hex.chars().map(|digit| digit.to_digit(16).unwrap() as u8);
    nibbles.flat_map(|nibble| [3, 2, 1, 0].map(|bit| nibble >> bit & 1)).collect()
}

#[test]
fn two_levels_match_linux() {
    let lines: Vec<&str> = include_str!("../data/linux-bch.csv").lines().skip(1).collect();
    assert_eq!(lines.len(), 12);
    for line in lines {
        let fields: Vec<&str> = line.split(',').collect();
        let [m, t] = [0, 1].map(|i| fields[i].parse().unwrap());
        let (data, ecc) = (bits(fields[3]), bits(fields[4]));
        let code = full_length(1, m, t);
        assert_eq!(code.check_symbols(), m * t);
        let code = code.shortened(data.len() + m * t).unwrap();

        let message: Vec<u8> = data.iter().rev().copied().collect();
        let mut stored = code.encode(&message).unwrap();
        stored.reverse();
        assert_eq!(stored, [&data, &ecc[..m * t]].concat());
        check_decoder(&code, t, 2);
    }
}

/// Evaluates codewords at α, α², … with arithmetic of its own, to pin what a level means.
#[test]
fn bit_p_of_a_level_is_the_coefficient_of_omega_to_the_p() {
    let mut rng = Rng::with_seed(9);
    for m in 5..=16 {
        let times_alpha = |&a: &u32| Some((a << 1).min((a << 1) ^ POLYNOMIALS[m - 5]));
        let order = (1 << m) - 1;
        let powers: Vec<u32> = std::iter::successors(Some(1), times_alpha).take(order).collect();
        for mu in (1..=5).filter(|mu| m % mu == 0) {
            let omega = order / ((1 << mu) - 1);
            let code = full_length(mu, m, 3).shortened(order.min(300)).unwrap();
            let message = random_word(&mut rng, &vec![1 << mu; code.dimension()]);
            let codeword = code.encode(&message).unwrap();
            for zero in 1..=6 {
                let mut sum = 0;
                for (cell, level) in codeword.iter().enumerate() {
                    for p in (0..mu).filter(|p| level >> p & 1 == 1) {
                        sum ^= powers[(p * omega + zero * cell) % order];
                    }
                }
                assert_eq!(sum, 0, "mu = {mu}, M = {m}");
            }
            check_decoder(&code, 3, 8);
        }
    }
}

#[test]
fn radius_zero_has_no_check_symbols() {
    let code = full_length(2, 8, 0).shortened(3).unwrap();
    assert_eq!((code.check_symbols(), code.encode(&[1, 2, 3])), (0, Ok(vec![1, 2, 3])));
    assert_eq!(code.decode(&[3, 0, 1], 0), Ok(vec![3, 0, 1]));
}

#[test]
fn the_radius_is_kept_where_the_code_could_do_more() {
    let code = full_length(1, 5, 4);
    assert_eq!(code.radius(), 5);
    let mut read = [0; 31];
    read[..5].fill(1);
    assert_eq!(code.decode(&read, 5), Ok(vec![0; 31]));
    assert!(code.decode(&read, 4).is_err());
}

#[test]
fn longest_words_and_largest_radii() {
    for (mu, m, radius) in [(1, 16, 255), (4, 16, 128), (5, 15, 255)] {
        check_decoder(&full_length(mu, m, radius), radius, 1);
    }
}
