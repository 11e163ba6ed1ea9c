//! The sweep's products for a CPU without a carry-less multiplier. With the bytes pₖ of P,
//!
//! ```text
//! P·h = Σ x^(8k)·(pₖ·h),
//! ```
//!
//! so a table of the multiples of h gives it by loads at whole bytes. Where 256 multiples would not stay
//! in the cache, a byte is taken as two nibbles.

use super::{Numerators, denominator, for_each_share, members, series, set_size, sets_for};
use crate::cpu::{Block, Pair};
use crate::error::Result;
use crate::field::{Field, shifted_up};
use crate::memory::zeroed;

/// The zeros before each multiple, which are as long as a numerator.
const BEFORE: usize = size_of::<u128>();

/// The most bytes of a table for whole bytes.
const MOST_BYTES: usize = 320 << 10;

/// A term's share of the numerators, by nibble of its coefficient and that nibble's value.
type TermShares = [[[Block; 8]; 16]; 4];

pub struct Multiples {
    /// By degree from 1: its set and its shares.
    shares: Box<[(usize, TermShares)]>,
    whole_bytes: bool,
    row_bytes: usize,
    /// By set, and the value of a byte, or of a low nibble and then of a high one.
    rows: Box<[u64]>,
}

impl Multiples {
    /// For locators up to the degree `radius`, and so many limbs of each h with the zeros before it.
    pub fn new(field: &Field, radius: usize, limbs: usize) -> Result<Self> {
        let denominator = |set| denominator(field, members(field.degree(), set));
        let mut shares = zeroed::<(usize, TermShares)>(radius)?;
        for (d, (set, shares)) in (1usize..).zip(&mut shares) {
            *set = (d >> d.trailing_zeros()) / 2 / set_size(field.degree());
            for_each_share(field, d, denominator(*set)?, |nibble, value, numerators| {
                shares[nibble][value] = bytemuck::cast(numerators);
            });
        }
        let sets = sets_for(field.degree(), radius);
        let whole_bytes = sets * 256 * 8 * limbs <= MOST_BYTES;
        let count = if whole_bytes { 256 } else { 32 };
        let mut rows = zeroed::<u64>(sets * count * limbs)?;
        for (set, rows) in rows.chunks_exact_mut(count * limbs).enumerate() {
            let h = series(denominator(set)?, limbs)?;
            for (i, row) in rows.chunks_exact_mut(limbs).enumerate() {
                let factor = if whole_bytes { i } else { (i % 16) << (i / 16 * 4) };
                for bit in (0..8).filter(|bit| factor >> bit & 1 == 1) {
                    for (limb, pair) in row[1..].iter_mut().zip(h.windows(2)) {
                        *limb ^= shifted_up(pair[1], pair[0], bit);
                    }
                }
            }
        }
        Ok(Self { shares, whole_bytes, row_bytes: 8 * limbs, rows })
    }

    /// Writes the numerators of each set.
    pub fn set_numerators(&self, locator: &[u16], numerators: &mut [[Block; 8]]) {
        numerators.fill(Default::default());
        for (&term, (set, shares)) in locator[1..].iter().zip(&self.shares) {
            for (i, sum) in numerators[*set].iter_mut().enumerate() {
                let share =
                    |nibble: usize| shares[nibble][usize::from(term) >> (4 * nibble) & 15][i];
                *sum = *sum ^ share(0) ^ share(1) ^ share(2) ^ share(3);
            }
        }
    }

    /// As [`super::Sweep::evaluate`]. `constant` is Λ₀, in a field of this degree.
    pub fn evaluate<const T: usize>(
        &self,
        tile: usize,
        numerators: &[[Block; 8]],
        constant: u16,
        degree: usize,
    ) -> [Block; T] {
        let mut nonzero = [Block::default(); T];
        for b in 0..degree {
            let mut sums = [[[u64::from(constant >> b & 1).wrapping_neg(); 2]; T]; 2];
            for (set, numerators) in numerators.iter().enumerate() {
                let bytes = bytemuck::cast_ref::<_, Numerators>(numerators)[b].to_le_bytes();
                for (k, byte) in bytes.into_iter().enumerate() {
                    let (at, byte) = (BEFORE + 32 * T * tile - k, usize::from(byte));
                    if self.whole_bytes {
                        self.add_row(256 * set + byte, at, sums.as_flattened_mut());
                    } else {
                        self.add_row(32 * set + byte % 16, at, sums.as_flattened_mut());
                        self.add_row(32 * set + 16 + byte / 16, at, sums.as_flattened_mut());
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

    #[inline(always)]
    fn add_row(&self, row: usize, at: usize, sums: &mut [[u64; 2]]) {
        let (rows, at): (&[u8], _) = (bytemuck::cast_slice(&self.rows), row * self.row_bytes + at);
        let row = rows[at..at + 16 * sums.len()].as_chunks::<16>().0;
        for i in 0..sums.len() {
            sums[i] = Pair::sum::<1>(sums[i], |_| bytemuck::cast(row[i]));
        }
    }
}
