//! Finding the codeword within t cells: Berlekamp–Massey, a search for roots, and Forney's formula.
//!
//! The polynomials of this file, other than words, have their lowest coefficient first.

use crate::field::{Element, Field, Level};

/// The codeword that differs from `word` in at most `t` cells, if there is one.
pub fn nearest_codeword(field: &Field, t: usize, word: &[Level]) -> Option<Vec<Level>> {
    let syndromes = syndromes(field, t, word);
    let locator = locator(field, &syndromes);
    let errors = locator.len() - 1;
    if errors > t {
        return None;
    }
    let evaluator: Vec<_> =
        (0..errors).map(|i| product_term(field, &locator, &syndromes, i)).collect();
    let derivative: Vec<_> =
        (1..=errors).map(|i| if i % 2 == 1 { locator[i] } else { 0 }).collect();

    let (mut codeword, mut roots) = (word.to_vec(), 0);
    for (power, cell) in codeword.iter_mut().rev().enumerate() {
        let at =
            |poly: &[Element]| field.evaluate(poly.iter().rev(), field.alpha(field.order - power));
        if at(&locator) == 0 {
            let slope = Some(at(&derivative)).filter(|&slope| slope != 0)?;
            *cell ^= field.level(field.mul(at(&evaluator), field.inverse(slope)))?;
            roots += 1;
        }
    }
    (roots == errors).then_some(codeword)
}

/// The values of `word` at α^1 to α^2t, which are all zero just for a codeword.
fn syndromes(field: &Field, t: usize, word: &[Level]) -> Vec<Element> {
    let word: Vec<_> = word.iter().map(|&level| field.element(level)).collect();
    (1..=2 * t).map(|e| field.evaluate(&word, field.alpha(e))).collect()
}

/// The shortest recurrence that the syndromes obey, with one coefficient more than its length.
fn locator(field: &Field, syndromes: &[Element]) -> Vec<Element> {
    let (mut locator, mut correction) = (vec![1], vec![1]);
    for i in 0..syndromes.len() {
        correction.insert(0, 0);
        let discrepancy = product_term(field, &locator, syndromes, i);
        if discrepancy == 0 {
            continue;
        }
        let mut next = locator.clone();
        next.resize(locator.len().max(correction.len()), 0);
        for (term, &c) in next.iter_mut().zip(&correction) {
            *term ^= field.mul(discrepancy, c);
        }
        if next.len() > locator.len() {
            let scale = field.inverse(discrepancy);
            correction = locator.iter().map(|&c| field.mul(c, scale)).collect();
        }
        locator = next;
    }
    locator
}

/// The coefficient of X^`i` in the product of `a` and `b`, for `i` within `b`.
fn product_term(field: &Field, a: &[Element], b: &[Element], i: usize) -> Element {
    a.iter().zip(b[..=i].iter().rev()).fold(0, |sum, (&a, &b)| sum ^ field.mul(a, b))
}
