//! Mask rows with a proven d0, from the caller or from a partitioned BCH code.

use super::code::Code;
use super::error::{Condition, Error, Result, check_range};
use super::limits::{SEARCH_STEPS, check_steps};
use super::locator::LocatorField;
use super::matrix::Matrix;
use super::polynomial;
use super::ring::Ring;

/// The mask rows H0 over a field, with a number d0 such that any d0 − 1 columns are independent.
///
/// Every constructor proves its d0, by search or by the BCH bound.
#[derive(Clone, Debug)]
pub struct MaskMatrix {
    matrix: Matrix,
    distance: usize,
}

impl MaskMatrix {
    /// The caller's rows, with the exact d0. The search for it may end in [`Error::Limit`].
    pub fn new(matrix: &Matrix) -> Result<Self, Error> {
        let distance = matrix.kernel_distance(SEARCH_STEPS)?;
        Ok(Self { matrix: matrix.clone(), distance })
    }

    /// The caller's rows, with a `d0` ≥ 1 that a search confirms. The true one may be larger and
    /// out of the reach of [`new`](Self::new).
    pub fn with_distance(matrix: &Matrix, d0: usize) -> Result<Self, Error> {
        check_range("d0", d0, 1..=matrix.columns() + 1)?;
        Condition::IndependentColumns
            .require(matrix.kernel_distance_at_least(d0, SEARCH_STEPS)?)?;
        Ok(Self { matrix: matrix.clone(), distance: d0 })
    }

    /// The shifts of h = (xⁿ − 1) / Π (x − α^e), where e runs over `non_zeros` and their conjugates.
    ///
    /// There is a row for each such e, and d0 is their BCH bound. The rows lie in every cyclic code
    /// whose defining set avoids those exponents.
    pub fn cyclic(locators: &LocatorField, non_zeros: &[usize]) -> Result<Self, Error> {
        let (alphabet, n) = (locators.alphabet(), locators.length());
        let non_zeros = locators.closure(non_zeros.iter().copied(), alphabet.size());
        check_range("the number of rows", non_zeros.len(), 1..=n)?;
        let mut x_n_minus_one = vec![0; n + 1];
        (x_n_minus_one[0], x_n_minus_one[n]) = (alphabet.neg(1), 1);
        let divisor = locators.polynomial_with_zeros(&non_zeros)?;
        let h = polynomial::divide(alphabet, &x_n_minus_one, &divisor).0;
        Ok(Self {
            matrix: Matrix::shifts(alphabet, &h, n)?,
            // The code that the rows check has the zeros α^(−e), whose runs are as long.
            distance: locators.longest_run(&non_zeros).1 + 1,
        })
    }

    /// Partitions a full-length cyclic `code`: takes the [`cyclic`](Self::cyclic) subcode with the
    /// fewest rows whose non-zeros hold `d0 − 1` consecutive exponents, for `d0` ≥ 2.
    ///
    /// Ties go to the run that starts lowest.
    pub fn partitioned_bch(code: &Code, d0: usize) -> Result<Self, Error> {
        Self::partition(code, d0, code.alphabet().size(), None)
    }

    /// As [`partitioned_bch`](Self::partitioned_bch), with rows of zeros and ones that do not span
    /// the all-one word, for [`Scheme::binary`](super::Scheme::binary).
    pub fn binary_partitioned_bch(code: &Code, d0: usize) -> Result<Self, Error> {
        require_binary_extension(code)?;
        // Non-zeros closed under doubling make h binary. Exponent 0 is the all-one word's.
        Self::partition(code, d0, 2, Some(0))
    }

    fn partition(code: &Code, d0: usize, base: usize, reserved: Option<usize>) -> Result<Self> {
        const STEPS_PER_INSERTION: usize = 32;
        let zeros = code.cyclic_zeros().ok_or(Condition::FullLengthCyclic)?;
        let (locators, n) = (&zeros.locators, code.length());
        check_range("d0", d0, 2..=n + 1)?;
        let largest_set = n.min((d0 - 1) * locators.field().degree());
        check_steps("steps to partition a code", [n, largest_set, STEPS_PER_INSERTION])?;
        let non_zeros = (0..n)
            .map(|start| locators.closure(start..start + d0 - 1, base))
            .filter(|set| set.is_disjoint(&zeros.exponents))
            .filter(|set| reserved.is_none_or(|exponent| !set.contains(&exponent)))
            .min_by_key(|set| set.len())
            .ok_or(Condition::FreeExponents)?;
        Self::cyclic(locators, &Vec::from_iter(non_zeros))
    }

    /// The rows.
    pub fn matrix(&self) -> &Matrix {
        &self.matrix
    }

    /// The proven d0.
    pub fn distance(&self) -> usize {
        self.distance
    }
}

pub(super) fn require_binary_extension(code: &Code) -> Result<()> {
    let alphabet = code.alphabet();
    Condition::BinaryExtensionField
        .require(alphabet.has_characteristic_two() && alphabet.size() > 2)
}
