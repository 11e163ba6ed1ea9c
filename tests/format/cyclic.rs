//! Sets of zeros, their generator polynomials, and completing a word.

use crate::field::{Element, Field, Level};

/// D(Q) for Q = 2^`nu` and radius `t` in GF(2^`m`), in rising order.
pub fn zeros(m: usize, nu: usize, t: usize) -> Vec<usize> {
    let order = (1 << m) - 1;
    let conjugates = |e: usize| (0..m / nu).map(move |j| (e << (nu * j)) % order);
    sorted_set((1..=2 * t).flat_map(conjugates))
}

/// Z(`d`), from the `zeros` D(Q).
pub fn widened(zeros: &[usize], d: usize, order: usize) -> Vec<usize> {
    sorted_set(zeros.iter().flat_map(|e| (0..=d - 2).map(move |a| (e + a) % order)))
}

fn sorted_set(members: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut set: Vec<_> = members.collect();
    set.sort_unstable();
    set.dedup();
    set
}

/// The product of X − α^e over a set of zeros.
pub struct Generator {
    /// The coefficients after the leading 1, highest first.
    tail: Vec<Element>,
}

impl Generator {
    pub fn new(field: &Field, zeros: &[usize]) -> Self {
        let mut product = vec![1];
        for &e in zeros {
            product.push(0);
            for i in (1..product.len()).rev() {
                product[i] ^= field.mul(product[i - 1], field.alpha(e));
            }
        }
        Self { tail: product.split_off(1) }
    }

    pub fn check_cells(&self) -> usize {
        self.tail.len()
    }

    /// Appends the cells that make `first` a multiple of this polynomial.
    pub fn complete_elements(&self, field: &Field, first: &[Element]) -> Vec<Element> {
        let mut word = first.to_vec();
        word.resize(first.len() + self.tail.len(), 0);
        for i in 0..first.len() {
            let quotient = word[i];
            if quotient != 0 {
                for (cell, &c) in word[i + 1..].iter_mut().zip(&self.tail) {
                    *cell ^= field.mul(quotient, c);
                }
            }
        }
        word[..first.len()].copy_from_slice(first);
        word
    }

    /// The same for levels, which needs a polynomial over GF(q).
    pub fn complete(&self, field: &Field, first: &[Level]) -> Vec<Level> {
        let first: Vec<_> = first.iter().map(|&level| field.element(level)).collect();
        let word = self.complete_elements(field, &first);
        word.into_iter().map(|y| field.level(y).expect("a check cell is a level")).collect()
    }
}
