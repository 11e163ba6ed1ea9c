//! A code split into message rows G1 and mask rows.

use std::iter;

use crate::reference::code::Code;
use crate::reference::error::{Condition, Error, Result, check_length};
use crate::reference::limits::check_steps;
use crate::reference::matrix::Matrix;
use crate::reference::ring::Ring;
use crate::reference::systematic::{Basis, complement};

/// Works on coordinates in the code's generator matrix, so that G1 is never written out.
#[derive(Debug)]
pub(super) struct Partition {
    code: Code,
    pub(super) masks: Matrix,
    /// The coordinates of the mask rows.
    mask_basis: Basis,
    /// The rows of the generator matrix that form G1.
    message_rows: Vec<usize>,
}

impl Partition {
    pub(super) fn new(code: &Code, masks: Matrix) -> Result<Self> {
        let (alphabet, k) = (code.alphabet(), code.dimension());
        Condition::SameAlphabet.require(masks.alphabet() == alphabet)?;
        check_length("a mask row", masks.columns(), code.length())?;
        // Encoders reduce the mask rows anew for every defect pattern.
        check_steps("steps to reduce the mask rows", masks.reduction_steps())?;
        check_steps("steps to test the mask rows", [masks.height(), code.coordinate_steps()])?;
        let coordinates: Option<Vec<_>> = masks.rows().map(|row| code.coordinates(row)).collect();
        let coordinates = coordinates.ok_or(Condition::MaskRowsInCode)?;
        let mask_basis = Basis::new(&Matrix::from_rows(alphabet, k, coordinates), (0..k).rev())?;
        Ok(Self {
            code: code.clone(),
            masks,
            message_rows: complement(mask_basis.information_set(), k),
            mask_basis,
        })
    }

    /// The radices of a message m for G1.
    pub(super) fn radices(&self) -> Vec<usize> {
        vec![self.code.alphabet().size(); self.message_rows.len()]
    }

    /// m·G1.
    pub(super) fn unmasked_word(&self, message: &[u8]) -> Result<Vec<u8>> {
        let mut coordinates = vec![0; self.code.dimension()];
        for (&row, &symbol) in iter::zip(&self.message_rows, message) {
            coordinates[row] = symbol;
        }
        self.code.combine(&coordinates)
    }

    /// Corrects `word` to m·G1 + z·masks, and returns m and z.
    pub(super) fn decode(&self, word: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
        let codeword = self.code.decode(word, self.code.radius())?;
        let coordinates = self.code.coordinates(&codeword).ok_or(Error::Uncorrectable)?;
        let (mask, z) = self.mask_basis.solve(&coordinates);
        let unmask = |&row: &usize| self.code.alphabet().sub(coordinates[row], mask[row]);
        Ok((self.message_rows.iter().map(unmask).collect(), z))
    }
}

/// The codeword `x`, or else the all-one word, after checking that adding its multiples takes every
/// cell through all q levels.
pub(super) fn full_weight_word(code: &Code, x: Option<&[u8]>) -> Result<Vec<u8>> {
    let x = x.map_or_else(|| vec![1; code.length()], <[u8]>::to_vec);
    code.check_word(&x)?;
    Condition::FullWeight.require(x.iter().all(|&s| code.alphabet().inverse(s).is_some()))?;
    Condition::FullWeightWordInCode.require(code.contains(&x))?;
    Ok(x)
}
