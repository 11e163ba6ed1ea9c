//! Row spaces in systematic form: their duals, their light words, and coordinates in a basis.

use std::ops::ControlFlow;

use super::error::{Condition, Result};
use super::limits::{check_matrix_size, check_steps};
use super::matrix::Matrix;
use super::ring::Ring;

/// A matrix that holds an identity matrix in the columns `pivots`, its information set.
#[derive(Clone, Debug)]
pub(super) struct Systematic {
    pub(super) rows: Matrix,
    pub(super) pivots: Vec<usize>,
}

impl Systematic {
    /// Reduces `rows` on `columns` and keeps those that got a pivot.
    pub(super) fn new(mut rows: Matrix, columns: impl IntoIterator<Item = usize>) -> Result<Self> {
        check_steps("steps to reduce a matrix", rows.reduction_steps())?;
        let pivots = rows.reduce(columns);
        rows.truncate(pivots.len());
        Ok(Self { rows, pivots })
    }

    /// The word of the row space that agrees with `word` on the information set.
    pub(super) fn project(&self, word: &[u8]) -> Vec<u8> {
        let information: Vec<u8> = self.pivots.iter().map(|&pivot| word[pivot]).collect();
        let mut projection = vec![0; self.rows.columns()];
        self.rows.add_combination(&mut projection, &information);
        projection
    }

    /// The words orthogonal to every row: \[I | P\] gives \[−Pᵀ | I\].
    pub(super) fn dual(&self) -> Result<Self> {
        let (alphabet, n) = (self.rows.alphabet(), self.rows.columns());
        check_matrix_size(n - self.pivots.len(), n)?;
        let pivots = complement(&self.pivots, n);
        let rows = pivots.iter().map(|&free| {
            let mut dual_row = vec![0; n];
            dual_row[free] = 1;
            for (row, &pivot) in self.rows.rows().zip(&self.pivots) {
                dual_row[pivot] = alphabet.neg(row[free]);
            }
            dual_row
        });
        Ok(Self { rows: Matrix::from_rows(alphabet, n, rows), pivots })
    }

    /// Visits `word` plus every combination of exactly `weight` rows among the first `among`.
    pub(super) fn visit_sums<B>(
        &self,
        word: &[u8],
        weight: usize,
        among: usize,
        visit: &mut impl FnMut(&[u8]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        if weight == 0 {
            return visit(word);
        }
        let alphabet = self.rows.alphabet();
        let mut sum = word.to_vec();
        for last in weight - 1..among {
            for coefficient in alphabet.symbols().skip(1) {
                sum.copy_from_slice(word);
                alphabet.add_multiple(&mut sum, coefficient, self.rows.row(last));
                self.visit_sums(&sum, weight - 1, last, visit)?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// Independent rows, prepared so that a word of their span tells its coefficients.
#[derive(Clone, Debug)]
pub(super) struct Basis {
    /// \[rows | I\] after reduction. The right part records the row operations.
    augmented: Systematic,
}

impl Basis {
    /// Takes the information set greedily from `columns`.
    pub(super) fn new(rows: &Matrix, columns: impl IntoIterator<Item = usize>) -> Result<Self> {
        let (k, n) = (rows.height(), rows.columns());
        Condition::IndependentRows.require(k <= n)?;
        check_matrix_size(k, n + k)?;
        let augmented = rows.rows().enumerate().map(|(r, row)| {
            let mut row = row.to_vec();
            row.resize(n + k, 0);
            row[n + r] = 1;
            row
        });
        let augmented = Matrix::from_rows(rows.alphabet(), n + k, augmented);
        let augmented = Systematic::new(augmented, columns)?;
        Condition::IndependentRows.require(augmented.pivots.len() == k)?;
        Ok(Self { augmented })
    }

    pub(super) fn information_set(&self) -> &[usize] {
        &self.augmented.pivots
    }

    /// The word of the span that agrees with `word` on the information set, and its coefficients.
    pub(super) fn solve(&self, word: &[u8]) -> (Vec<u8>, Vec<u8>) {
        let mut projection = self.augmented.project(word);
        let coefficients = projection.split_off(word.len());
        (projection, coefficients)
    }
}

/// The indices below `count` that are not in `taken`.
pub(super) fn complement(taken: &[usize], count: usize) -> Vec<usize> {
    let mut free = vec![true; count];
    for &index in taken {
        free[index] = false;
    }
    (0..count).filter(|&index| free[index]).collect()
}

/// The number of cells in which two words differ.
pub(super) fn hamming_distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}
