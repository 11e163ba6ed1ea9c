//! ldpc-toolbox's view of a codec and of its words.

use ldpc_toolbox::sparse::SparseMatrix;
use psmc::{Codec, Error};

use crate::channel::label;

/// As many as psmc's decoder takes.
pub const ITERATIONS: usize = 32;

pub fn matrix(codec: &Codec) -> Result<SparseMatrix, Error> {
    let checks = codec.parity_checks()?;
    let mut matrix = SparseMatrix::new(checks.len(), codec.llr_count());
    for (check, bits) in checks.iter().enumerate() {
        matrix.insert_row(check, bits.iter().map(|&bit| bit as usize));
    }
    Ok(matrix)
}

/// The bits of the labels of these levels.
pub fn bits(codec: &Codec, levels: &[u8]) -> Vec<u8> {
    let bit = |i: usize| label(levels[i % levels.len()]) >> (i / levels.len()) & 1;
    (0..codec.llr_count()).map(bit).collect()
}

/// In nats, and clipped as psmc clips them.
pub fn llrs(quarters: &[i8]) -> Vec<f64> {
    quarters.iter().map(|&llr| f64::from(llr.clamp(-31, 31)) / 4.0).collect()
}
