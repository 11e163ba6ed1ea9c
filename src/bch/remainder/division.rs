//! A long number modulo G by table lookups: slicing-by-8 (Kounavis and Berry).
//!
//! If W limbs are to be left, the leading limb x is replaced by
//!
//! ```text
//! x·X^(64W) ≡ Σ over its bytes xₖ of (xₖ·X^(64W + 56 − 8k) mod G),
//! ```
//!
//! which falls within the next W limbs. Limbs stay in memory order, so no byte is swapped.

use crate::bch::Code;
use crate::cpu::{Line, Pair, Tiling, with_const};
use crate::error::Result;
use crate::field::{shifted_up, tabulate};
use crate::memory::zeroed;

/// A number of more limbs keeps so many besides those of a residue.
/// Then a step need not wait for the ones just before it.
const LONG_LIMBS: usize = 24;
const LAG: usize = 2;

pub struct Division {
    /// The limbs of a number before its last W, W, and those of the number with the room that steps need after it.
    pub steps: usize,
    pub kept: usize,
    pub stride: usize,
    /// The limbs that a step adds to.
    reach: usize,
    /// By byte of a limb and its value: a residue, padded with zeros.
    table: Box<[Line]>,
}

impl Division {
    /// For words of this code times X^`scale`, modulo G times the same.
    pub fn new(code: &Code, scale: usize) -> Result<Self> {
        let reach = (code.geometry.binary_checks + scale).div_ceil(64).max(1);
        let (end, pairs) = (code.geometry.length + scale, reach.div_ceil(2));
        let kept = if end > 64 * LONG_LIMBS { reach + LAG } else { reach };
        let len = end.div_ceil(64).max(kept);

        let mut power = code.binary_residue(Some((64 * kept - scale) as i64))?;
        let mut next_image = |image: &mut [u64]| {
            let limb = |i: usize| *power.limbs().get(i).unwrap_or(&0);
            for (i, to) in image[..reach].iter_mut().rev().enumerate() {
                *to = shifted_up(limb(i), limb(i.wrapping_sub(1)), scale).to_be();
            }
            power.raise();
        };
        let (mut table, mut images) = (zeroed::<Line>(8 * 64 * pairs)?, zeroed(8 * 2 * pairs)?);
        for byte in (0..8).rev() {
            images.chunks_exact_mut(2 * pairs).for_each(&mut next_image);
            let tiling = Tiling { width: pairs, count: 1 };
            fill_rows::<256>(Line::pairs_mut(&mut table), tiling, byte, &images);
        }
        Ok(Self { steps: len - kept, kept, stride: len + 2 * pairs - reach, reach, table })
    }

    /// The residue of a number, if W is 1. It then stays in a register.
    #[inline(always)]
    pub fn short_residue(&self, number: &[u64]) -> u64 {
        let (tables, number) =
            (&Line::pairs(&self.table).as_chunks::<256>().0[..8], &number[..=self.steps]);
        number[1..].iter().fold(number[0], |residue, &limb| {
            let bytes = residue.to_le_bytes().into_iter().zip(tables);
            bytes.fold(limb, |sum, (byte, table)| sum ^ table[usize::from(byte)].0[0])
        })
    }

    /// Makes the last W limbs of a number congruent to the whole. `room` is as long as the number.
    #[inline(always)]
    pub fn divide(&self, number: &mut [u64], room: &mut [u64]) {
        let pairs = self.reach.div_ceil(2);
        with_const!(if pairs <= 5 { pairs } else { 0 }, [0, 1, 2, 3, 4, 5], |PAIRS| self
            .slice::<PAIRS>(number, room));
    }

    /// Even steps add to `other` and odd ones to `number`, so no load of a pair straddles two stores.
    /// `PAIRS` is those of a residue, or 0 for any.
    #[inline(never)]
    fn slice<const PAIRS: usize>(&self, number: &mut [u64], other: &mut [u64]) {
        let pairs = if PAIRS == 0 { self.reach.div_ceil(2) } else { PAIRS };
        let table = &Line::pairs(&self.table)[..8 * 256 * pairs];
        let (other, ahead) = (&mut other[..number.len()], 1 + self.kept - self.reach);
        other.fill(0);
        let (mut next, mut last) = (&mut *other, &mut *number);
        for step in 0..self.steps {
            let bytes = (next[step] ^ last[step]).to_le_bytes();
            let row = |k: usize| &table[(256 * k + usize::from(bytes[k])) * pairs..][..pairs];
            let rows = [row(0), row(1), row(2), row(3), row(4), row(5), row(6), row(7)];
            let to = &mut next[step + ahead..].as_chunks_mut().0[..pairs];
            for i in 0..pairs {
                to[i] = Pair::sum::<8>(to[i], |k| rows[k][i]);
            }
            (next, last) = (last, next);
        }
        number[self.steps..]
            .iter_mut()
            .zip(&other[self.steps..])
            .for_each(|(to, from)| *to ^= from);
    }
}

/// Fills, in each tile, the rows for the `N` values of one digit, from the images of its bits.
pub fn fill_rows<const N: usize>(table: &mut [Pair], tiling: Tiling, digit: usize, images: &[u64]) {
    let (width, len) = (tiling.width, 2 * tiling.vectors());
    for (tile, table) in table.chunks_exact_mut(table.len() / tiling.count).enumerate() {
        for limb in 0..2 * width {
            let mut column = [0; N];
            tabulate(&mut column, |bit| images[bit * len + 2 * width * tile + limb]);
            for (row, value) in table[digit * N * width..].chunks_exact_mut(width).zip(column) {
                row[limb / 2].0[limb % 2] = value;
            }
        }
    }
}
