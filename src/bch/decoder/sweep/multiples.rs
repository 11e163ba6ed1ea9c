//! The sweep's products for a CPU without a carry-less multiplier. With the nibbles pₖ of P,
//!
//! ```text
//! P·h = Σ x^(8⌊k/2⌋)·(pₖ·x^(4(k mod 2))·h),
//! ```
//!
//! so a table of 32 multiples of h gives it by loads at whole bytes.

use super::Numerators;
use crate::cpu::{Block, Pair};
use crate::error::Result;
use crate::memory::zeroed;

/// The zeros before each multiple, which are as long as a numerator.
const BEFORE: usize = size_of::<u128>();

pub struct Multiples {
    row_bytes: usize,
    /// By set, half of a byte, and the value of that nibble.
    rows: Box<[u64]>,
}

impl Multiples {
    /// `series(set)` gives so many limbs of that set's h, with the zeros before it.
    pub fn new(
        sets: usize,
        limbs: usize,
        series: impl Fn(usize) -> Result<Box<[u64]>>,
    ) -> Result<Self> {
        let mut rows = zeroed::<u64>(sets * 32 * limbs)?;
        for (set, rows) in rows.chunks_exact_mut(32 * limbs).enumerate() {
            let h = series(set)?;
            for (i, row) in rows.chunks_exact_mut(limbs).enumerate() {
                for bit in (0..4).filter(|bit| i >> bit & 1 == 1).map(|bit| i / 16 * 4 + bit) {
                    for (limb, pair) in row[1..].iter_mut().zip(h.windows(2)) {
                        *limb ^= pair[1] << bit | pair[0] >> 1 >> (63 - bit);
                    }
                }
            }
        }
        Ok(Self { row_bytes: 8 * limbs, rows })
    }

    /// As [`super::Sweep::evaluate`]. `constant` is Λ₀, in a field of this degree.
    pub fn evaluate<const T: usize>(
        &self,
        tile: usize,
        numerators: &[[Block; 8]],
        constant: u16,
        degree: usize,
    ) -> [Block; T] {
        let rows: &[u8] = bytemuck::cast_slice(&self.rows);
        let mut nonzero = [Block::default(); T];
        for b in 0..degree {
            let mut sums = [[[u64::from(constant >> b & 1).wrapping_neg(); 2]; T]; 2];
            for (set, numerators) in numerators.iter().enumerate() {
                let bytes = bytemuck::cast_ref::<_, Numerators>(numerators)[b].to_le_bytes();
                for (k, byte) in bytes.into_iter().enumerate() {
                    let [low, high] = [byte % 16, 16 + byte / 16].map(|row| {
                        let at =
                            (32 * set + usize::from(row)) * self.row_bytes + BEFORE + 32 * T * tile
                                - k;
                        rows[at..at + 32 * T].as_chunks::<16>().0
                    });
                    for (i, sum) in sums.as_flattened_mut().iter_mut().enumerate() {
                        *sum = Pair::sum(*sum, [low[i], high[i]].map(bytemuck::cast));
                    }
                }
            }
            for (i, nonzero) in nonzero.iter_mut().enumerate() {
                let ([a, b], [c, d]) = (sums[0][i], sums[1][i]);
                nonzero.0.iter_mut().zip([a, b, c, d]).for_each(|(to, from)| *to |= from);
            }
        }
        nonzero
    }
}
