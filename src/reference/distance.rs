//! Minimum distances by exhaustive search.
//!
//! A code with few words is enumerated. Otherwise the search looks for the fewest dependent columns
//! of a parity-check matrix, which costs the same for every q but needs a field.

use std::iter;
use std::ops::ControlFlow;

use super::alphabet::Alphabet;
use super::error::{Condition, Error, Result};
use super::limits::{Budget, SEARCH_STEPS, product};
use super::matrix::Matrix;
use super::ring::Ring;
use super::systematic::Systematic;

/// Steps charged for handling a vector, beside those for its entries.
pub(super) const VECTOR_STEPS: usize = 32;

impl Matrix {
    /// The distance d0 of the code that this matrix checks: the fewest columns that are dependent,
    /// or one more than the number of columns if they are all independent.
    ///
    /// The alphabet must be a field. The search gives up with [`Error::Limit`] after `max_steps`
    /// steps, each about one operation on symbols. For l rows and n columns it takes up to about
    /// 2·(l + 32)·C(n, d0 − 1) steps.
    ///
    /// ```
    /// use psmc::reference::{Alphabet, Matrix};
    ///
    /// let h0 = Matrix::new(&Alphabet::field(3)?, &[[1, 0, 1, 1], [0, 1, 1, 2]])?;
    /// assert_eq!(h0.kernel_distance(10_000)?, 3);
    /// assert!(h0.kernel_distance_at_least(3, 10_000)?);
    /// # Ok::<(), psmc::reference::Error>(())
    /// ```
    pub fn kernel_distance(&self, max_steps: u64) -> Result<usize, Error> {
        self.capped_kernel_distance(usize::MAX, &mut Budget::new(max_steps))
    }

    /// Whether [`kernel_distance`](Self::kernel_distance) is at least `d0`, so that any d0 − 1
    /// columns are independent.
    ///
    /// This is cheaper, with up to about 2·(l + 32)·C(n, d0 − 2) steps, because no set of d0
    /// columns is looked at.
    pub fn kernel_distance_at_least(&self, d0: usize, max_steps: u64) -> Result<bool, Error> {
        Ok(self.capped_kernel_distance(d0, &mut Budget::new(max_steps))? == d0)
    }

    /// The smaller of the distance and `cap`.
    fn capped_kernel_distance(&self, cap: usize, budget: &mut Budget) -> Result<usize> {
        let (alphabet, n) = (self.alphabet(), self.columns());
        Condition::Field.require(alphabet.is_field())?;
        // The rank is at most the height, so most matrices are spared the reduction.
        if is_enumerable(alphabet, n.saturating_sub(self.height()), n) {
            budget.spend(self.reduction_steps())?;
            let checks = Systematic::new(self.clone(), 0..n)?;
            if is_enumerable(alphabet, n - checks.pivots.len(), n) {
                return least_weight(&checks.dual()?, cap, budget);
            }
        }
        fewest_dependent_columns(self, cap, budget)
    }
}

/// The minimum distance of the row space of `generator`.
pub(super) fn minimum_distance(generator: &Systematic) -> Result<usize> {
    let (rows, budget) = (&generator.rows, &mut Budget::new(SEARCH_STEPS));
    let alphabet = rows.alphabet();
    if !alphabet.is_field() || is_enumerable(alphabet, rows.height(), rows.columns()) {
        least_weight(generator, usize::MAX, budget)
    } else {
        fewest_dependent_columns(&generator.dual()?.rows, usize::MAX, budget)
    }
}

fn is_enumerable(alphabet: &Alphabet, dimension: usize, length: usize) -> bool {
    let words = iter::repeat_n(alphabet.size(), dimension);
    product(words.chain([2 * length + VECTOR_STEPS])) <= SEARCH_STEPS
}

/// Enumerates codewords by their weight on the information set, which no word is lighter than.
fn least_weight(code: &Systematic, cap: usize, budget: &mut Budget) -> Result<usize> {
    let (k, n) = (code.rows.height(), code.rows.columns());
    let mut least = cap.min(n + 1);
    for weight in 1..=k {
        if weight >= least {
            break;
        }
        let search = code.visit_sums(&vec![0; n], weight, k, &mut |word| {
            least = least.min(word.iter().filter(|&&symbol| symbol != 0).count());
            match budget.spend([2 * n + VECTOR_STEPS]) {
                Ok(()) => ControlFlow::Continue(()),
                Err(error) => ControlFlow::Break(error),
            }
        });
        if let ControlFlow::Break(error) = search {
            return Err(error);
        }
    }
    Ok(least)
}

fn fewest_dependent_columns(matrix: &Matrix, cap: usize, budget: &mut Budget) -> Result<usize> {
    let columns: Vec<_> = (0..matrix.columns()).map(|c| matrix.column(c)).collect();
    // More columns than rows are always dependent.
    let cap = cap.min(matrix.height().min(columns.len()) + 1);
    for size in 1..cap {
        if has_dependent_set(matrix.alphabet(), columns.clone(), size, budget)? {
            return Ok(size);
        }
    }
    Ok(cap)
}

/// Whether some `size` of the vectors are dependent, given that no fewer are.
fn has_dependent_set(
    field: &Alphabet,
    mut vectors: Vec<Vec<u8>>,
    size: usize,
    budget: &mut Budget,
) -> Result<bool> {
    budget.spend([2, vectors.len(), vectors[0].len() + VECTOR_STEPS])?;
    // With every leading entry scaled to 1, two vectors are dependent only if they are equal.
    let leading = |vector: &[u8]| vector.iter().position(|&symbol| symbol != 0);
    for vector in &mut vectors {
        match leading(vector).and_then(|i| field.inverse(vector[i])) {
            None => return Ok(true),
            Some(1) => {}
            Some(inverse) => field.scale(vector, inverse),
        }
    }
    if size == 1 {
        return Ok(false);
    }
    if size == 2 {
        vectors.sort_unstable();
        return Ok(vectors.windows(2).any(|pair| pair[0] == pair[1]));
    }
    // A set that holds `last` is dependent exactly when the rest of it is dependent modulo `last`.
    while vectors.len() >= size
        && let Some(last) = vectors.pop()
        && let Some(pivot) = leading(&last)
    {
        let mut rest = vectors.clone();
        for vector in &mut rest {
            let factor = field.neg(vector[pivot]);
            field.add_multiple(vector, factor, &last);
        }
        if has_dependent_set(field, rest, size - 1, budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}
