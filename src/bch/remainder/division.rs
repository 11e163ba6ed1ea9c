//! A long number modulo G by table lookups: slicing-by-8 (Kounavis and Berry).
//!
//! If W limbs are to be left, the leading limb x is replaced by
//!
//! ```text
//! x·X^(64W) ≡ Σ over its bytes xₖ of (xₖ·X^(64W + 56 − 8k) mod G),
//! ```
//!
//! which falls within the next W limbs. Limbs stay in memory order, so no byte is swapped.
//!
//! Eight tables of long residues would outgrow the caches. There all bytes *share* the table of the last, and
//! read it at an offset: X^(56 − 8k)·(xₖ·X^(64W) mod G) is congruent, and only a limb longer.

use crate::bch::Code;
use crate::cpu::{Pair, Tiling, with_const};
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::zeroed;

/// A number of more limbs keeps so many besides those of a residue. Then a step need not wait for the
/// ones just before it.
const LONG_LIMBS: usize = 24;
const LAG: usize = 2;

/// Residues of more pairs of limbs share a table. Eight tables of so many take 384 KiB.
const FEW_PAIRS: usize = 12;

pub struct Division {
    /// The limbs of a number before its last W, W, and those of the number with the room that steps need after it.
    pub steps: usize,
    pub kept: usize,
    pub stride: usize,
    /// The limbs that a step adds to, and the pairs that hold them.
    reach: usize,
    pairs: usize,
    /// By byte of a limb and its value: a residue, padded with zeros. In a shared table each starts with a zero
    /// limb, and one more follows the last.
    table: Box<[Pair]>,
}

impl Division {
    /// For words of this code times X^`scale`, modulo G times the same.
    pub fn new(code: &Code, scale: usize) -> Result<Self> {
        let wide = (code.geometry.binary_checks + scale).div_ceil(64).max(1);
        let is_shared = wide > 2 * FEW_PAIRS;
        let (reach, end) = (wide + usize::from(is_shared), code.geometry.length + scale);
        let kept = if end > 64 * LONG_LIMBS { wide + LAG } else { reach };
        let (len, pairs) = (end.div_ceil(64).max(kept), reach.div_ceil(2));

        let tables = if is_shared { 1 } else { 8 };
        let mut table = zeroed::<Pair>(tables * 256 * pairs + 1)?;
        let mut images = zeroed::<u64>(8 * 2 * pairs)?;
        let mut power = code.binary_residue(Some((64 * kept - scale) as i64))?;
        for byte in (0..tables).rev() {
            for image in images.chunks_exact_mut(2 * pairs) {
                let limb = |i: usize| *power.limbs().get(i).unwrap_or(&0);
                for (i, to) in image[..reach].iter_mut().rev().enumerate() {
                    *to = window(limb(i.wrapping_sub(1)), limb(i), 64 - scale).to_be();
                }
                power.raise();
            }
            fill_rows::<256>(&mut table, Tiling { width: pairs, count: 1 }, byte, &images);
        }
        Ok(Self { steps: len - kept, kept, stride: len + 2 * pairs - reach, reach, pairs, table })
    }

    /// The residue of a number, if W is 1. It then stays in a register.
    #[inline(always)]
    pub fn short_residue(&self, number: &[u64]) -> u64 {
        let (tables, number) = (&self.table.as_chunks::<256>().0[..8], &number[..=self.steps]);
        number[1..].iter().fold(number[0], |residue, &limb| {
            let bytes = residue.to_le_bytes().into_iter().zip(tables);
            bytes.fold(limb, |sum, (byte, table)| sum ^ table[usize::from(byte)].0[0])
        })
    }

    /// Makes the last W limbs of a number congruent to the whole. `room` is as long as the number.
    #[inline(always)]
    pub fn divide(&self, number: &mut [u64], room: &mut [u64]) {
        if self.pairs > FEW_PAIRS {
            return self.by_one_table(number, room);
        }
        with_const!(self.pairs, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], |PAIRS| {
            self.by_eight_tables::<PAIRS>(number, room)
        });
    }

    #[inline(never)]
    fn by_eight_tables<const PAIRS: usize>(&self, number: &mut [u64], room: &mut [u64]) {
        let tables = &self.table.as_chunks::<PAIRS>().0.as_chunks::<256>().0[..8];
        self.each_step(number, room, |bytes, to| {
            let rows: [_; 8] = std::array::from_fn(|k| &tables[k][usize::from(bytes[k])]);
            let to = &mut to.as_chunks_mut::<PAIRS>().0[0];
            *to = std::array::from_fn(|i| Pair::sum::<8>(to[i], |k| rows[k][i]));
        });
    }

    #[inline(never)]
    fn by_one_table(&self, number: &mut [u64], room: &mut [u64]) {
        let (table, pairs): (&[u8], _) = (bytemuck::cast_slice(&self.table), self.pairs);
        self.each_step(number, room, |bytes, to| {
            let row = |k: usize| &table[16 * pairs * usize::from(bytes[k]) + 7 - k..];
            let rows: [_; 8] = std::array::from_fn(|k| &row(k).as_chunks::<16>().0[..pairs]);
            let to = &mut to[..pairs];
            for i in 0..pairs {
                to[i] = Pair::sum::<8>(to[i], |k| bytemuck::cast(rows[k][i]));
            }
        });
    }

    /// Has `add` put what replaces each leading limb on the pairs that it reaches. Even steps add to `other` and
    /// odd ones to `number`, so no load of a pair straddles two stores.
    #[inline(always)]
    fn each_step(
        &self,
        number: &mut [u64],
        other: &mut [u64],
        add: impl Fn([u8; 8], &mut [[u64; 2]]),
    ) {
        let (other, ahead) = (&mut other[..number.len()], 1 + self.kept - self.reach);
        other.fill(0);
        let (mut next, mut last) = (&mut *other, &mut *number);
        for step in 0..self.steps {
            add((next[step] ^ last[step]).to_le_bytes(), next[step + ahead..].as_chunks_mut().0);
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

/// The 64 bits of two limbs from bit `at` up, which is at most 64.
#[inline(always)]
pub fn window(low: u64, high: u64, at: usize) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) >> at) as u64
}
