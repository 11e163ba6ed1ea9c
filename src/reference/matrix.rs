//! Dense matrices over an alphabet, and row reduction.

use super::alphabet::Alphabet;
use super::error::{Error, Result, check_range, check_word};
use super::limits::{MAX_LENGTH, check_matrix_size};
use super::ring::Ring;

/// A matrix of symbols, such as a generator matrix or the mask rows H0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    alphabet: Alphabet,
    rows: Vec<Vec<u8>>,
    columns: usize,
}

impl Matrix {
    /// A matrix of 1 to 65,535 rows, all of the same length in that range, and at most 2²⁴ entries.
    pub fn new(alphabet: &Alphabet, rows: &[impl AsRef<[u8]>]) -> Result<Self, Error> {
        check_range("the number of rows", rows.len(), 1..=MAX_LENGTH)?;
        let columns = rows[0].as_ref().len();
        check_range("the number of columns", columns, 1..=MAX_LENGTH)?;
        check_matrix_size(rows.len(), columns)?;
        for row in rows {
            check_word("a row", row.as_ref(), columns, alphabet.size())?;
        }
        let rows = rows.iter().map(|row| row.as_ref().to_vec());
        Ok(Self::from_rows(alphabet, columns, rows))
    }

    /// The alphabet of the entries.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[u8]> {
        self.rows.iter().map(Vec::as_slice)
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The row vector `coefficients` times this matrix.
    pub fn combine(&self, coefficients: &[u8]) -> Result<Vec<u8>, Error> {
        check_word("the coefficients", coefficients, self.height(), self.alphabet.size())?;
        let mut sum = vec![0; self.columns];
        self.add_combination(&mut sum, coefficients);
        Ok(sum)
    }

    /// Takes rows that are known to be valid. There may be none.
    pub(super) fn from_rows(
        alphabet: &Alphabet,
        columns: usize,
        rows: impl IntoIterator<Item = Vec<u8>>,
    ) -> Self {
        Self { alphabet: alphabet.clone(), rows: rows.into_iter().collect(), columns }
    }

    /// The rows g, x·g, x²·g, … that fit into `columns`.
    pub(super) fn shifts(alphabet: &Alphabet, g: &[u8], columns: usize) -> Result<Self> {
        let count = columns + 1 - g.len();
        check_matrix_size(count, columns)?;
        let rows = (0..count).map(|shift| {
            let mut row = vec![0; columns];
            row[shift..shift + g.len()].copy_from_slice(g);
            row
        });
        Ok(Self::from_rows(alphabet, columns, rows))
    }

    pub(super) fn height(&self) -> usize {
        self.rows.len()
    }

    pub(super) fn row(&self, index: usize) -> &[u8] {
        &self.rows[index]
    }

    pub(super) fn column(&self, index: usize) -> Vec<u8> {
        self.rows.iter().map(|row| row[index]).collect()
    }

    pub(super) fn with_row(mut self, row: Vec<u8>) -> Self {
        self.rows.push(row);
        self
    }

    pub(super) fn truncate(&mut self, height: usize) {
        self.rows.truncate(height);
    }

    /// Adds the first rows to `word`, each times its coefficient.
    pub(super) fn add_combination(&self, word: &mut [u8], coefficients: &[u8]) {
        for (row, &coefficient) in self.rows.iter().zip(coefficients) {
            self.alphabet.add_multiple(word, coefficient, row);
        }
    }

    /// Factors whose product bounds the steps of [`reduce`](Self::reduce).
    pub(super) fn reduction_steps(&self) -> [usize; 3] {
        [self.height().min(self.columns), self.height(), self.columns]
    }

    /// Gauss–Jordan elimination on whole rows, with pivots sought in `columns`, in that order.
    ///
    /// Returns the pivot columns; that of row r ends as the r-th unit vector. Only invertible
    /// entries become pivots, which makes the elimination valid over Z/qZ too.
    pub(super) fn reduce(&mut self, columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let alphabet = &self.alphabet;
        let mut pivots = Vec::new();
        for column in columns {
            let top = pivots.len();
            let unit = (top..self.rows.len())
                .find_map(|r| Some((r, alphabet.inverse(self.rows[r][column])?)));
            let Some((r, inverse)) = unit else { continue };
            let mut pivot_row = self.rows.remove(r);
            alphabet.scale(&mut pivot_row, inverse);
            for row in &mut self.rows {
                let factor = alphabet.neg(row[column]);
                alphabet.add_multiple(row, factor, &pivot_row);
            }
            self.rows.insert(top, pivot_row);
            pivots.push(column);
        }
        pivots
    }
}
