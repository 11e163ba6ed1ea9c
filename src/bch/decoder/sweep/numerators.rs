//! From a locator to the numerators P_b of its sets.
//!
//! They are linear in Λ's terms, but a table of them would miss the cache. So the table is for *groups* of
//! ⌊32/M⌋ odd degrees, whose numerators N_b have 32 bits. A set's fraction is the sum of those of its groups:
//!
//! ```text
//! P_b = Σ N_b·(the set's g over the group's g).
//! ```

use std::ops::Range;

use super::{Numerators, denominator, for_each_share, members, set_size};
use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::field::Field;
use crate::memory::{collected, zeroed};

/// N_b for each bit b. Quarter k of half h of block i is that of b = 8i + 2k + h.
pub type Parts = [Block; 2];

/// The low limb and the high limb of a quotient of two g.
pub type Cofactor = [u64; 2];

pub struct Groups {
    /// By degree from 1, nibble of the term, and its value: its share of its group's [`Parts`].
    shares: Box<[[[Parts; 16]; 4]]>,
    /// By degree from 1.
    groups: Box<[u16]>,
}

pub fn group_size(field_degree: usize) -> usize {
    32 / field_degree
}

#[inline(always)]
pub fn groups_in_set(field_degree: usize) -> usize {
    set_size(field_degree).div_ceil(group_size(field_degree))
}

/// The k of a group's odd degrees 2k + 1.
fn group_members(field_degree: usize, group: usize) -> Range<usize> {
    let (size, in_set) = (group_size(field_degree), groups_in_set(field_degree));
    let set = members(field_degree, group / in_set);
    let first = set.start + group % in_set * size;
    first..set.end.min(first + size)
}

/// The g of `set` over that of one of its groups.
pub fn cofactor(field: &Field, set: Range<usize>, group: usize) -> Result<Cofactor> {
    let own = group_members(field.degree(), group);
    Ok(bytemuck::cast(denominator(field, set.filter(|k| !own.contains(k)))? << 1 | 1))
}

impl Groups {
    pub fn new(field: &Field, radius: usize) -> Result<Self> {
        let (degree, size) = (field.degree(), set_size(field.degree()));
        let groups = collected((1..radius + 1).map(|d| {
            let k = (d >> d.trailing_zeros()) / 2;
            (k / size * groups_in_set(degree) + k % size / group_size(degree)) as u16
        }))?;
        let mut shares = zeroed::<[[Parts; 16]; 4]>(radius)?;
        for ((d, shares), &group) in (1..).zip(&mut shares).zip(&groups) {
            let denominator = denominator(field, group_members(degree, group.into()))?;
            for_each_share(field, d, denominator, |nibble, value, numerators: Numerators| {
                let quarter = |i: usize| numerators[i / 8 * 8 + i % 4 * 2 + i / 4 % 2] as u32;
                shares[nibble][value] =
                    bytemuck::cast::<[u32; 16], _>(std::array::from_fn(quarter));
            });
        }
        Ok(Self { shares, groups })
    }

    /// The groups that a locator of this degree has terms in.
    #[inline(always)]
    pub fn used(&self, degree: usize) -> usize {
        usize::from(self.groups[(degree - 1) & !1]) + 1
    }

    /// Adds the shares of Λ's terms to the parts of each group.
    #[inline(always)]
    pub fn add_shares<S: Simd>(&self, simd: S, locator: &[u16], parts: &mut [Parts]) {
        for ((&term, shares), &group) in locator[1..].iter().zip(&self.shares).zip(&self.groups) {
            for (i, part) in parts[usize::from(group)].iter_mut().enumerate() {
                let mut sum = simd.zero();
                for (nibble, shares) in shares.iter().enumerate() {
                    sum =
                        simd.xor(sum, simd.get(&shares[usize::from(term) >> (4 * nibble) & 15][i]));
                }
                *part = simd.block(simd.xor(simd.get(part), sum));
            }
        }
    }
}

/// The [`Numerators`] of a set, from the parts of its first groups. Unless it is `WIDE`, they are one limb.
#[inline(always)]
pub fn combine<S: Simd, const WIDE: bool>(
    simd: S,
    parts: &[Parts],
    cofactors: &[Cofactor],
) -> [Block; 8] {
    let mut sums = [simd.zero(); 8];
    for (parts, &[low, high]) in parts.iter().zip(cofactors) {
        for (sums, part) in sums.as_chunks_mut::<4>().0.iter_mut().zip(parts) {
            let (even, odd) = (
                simd.and(simd.get(part), simd.splat(u32::MAX.into())),
                simd.shr(simd.get(part), 32),
            );
            for (sum, factor) in
                sums.iter_mut().zip([even, odd, simd.odd_limbs(even), simd.odd_limbs(odd)])
            {
                *sum = simd.xor(*sum, simd.clmul_even(factor, simd.splat(low)));
                if WIDE {
                    *sum = simd.xor(
                        *sum,
                        simd.align::<8>(simd.zero(), simd.clmul_even(factor, simd.splat(high))),
                    );
                }
            }
        }
    }
    bytemuck::cast(sums)
}
