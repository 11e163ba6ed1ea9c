//! GF(2^M) for sixteen words at once, each in one short of a vector.
//!
//! Products are sums of logarithms, which the vector takes. A table is looked up for all the words in
//! turn, so that their cache misses overlap. Zero has no logarithm here: a word that needs one is *given
//! up*, which leaves no branch.

use super::Field;
use crate::cpu::{Block, Simd};

pub const SHORTS: usize = 16;

/// From so many words on, this is faster than one word after another.
pub const FEWEST_WORDS: usize = 3;

#[inline(always)]
pub fn shorts(block: &Block) -> &[u16; SHORTS] {
    bytemuck::cast_ref(block)
}

#[inline(always)]
pub fn shorts_mut(block: &mut Block) -> &mut [u16; SHORTS] {
    bytemuck::cast_mut(block)
}

pub struct Handful<'a, S: Simd> {
    pub simd: S,
    field: &'a Field,
    /// The words, which are in the first shorts.
    count: usize,
    /// All ones for each word that is not given up.
    pub kept: S::V,
}

impl<'a, S: Simd> Handful<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, field: &'a Field, count: usize) -> Self {
        Self { simd, field, count, kept: simd.splat(!0) }
    }

    #[inline(always)]
    pub fn splat(&self, short: u32) -> S::V {
        self.simd.splat(u64::from(short as u16) * (u64::MAX / 0xffff))
    }

    /// All ones for each word where `a` and `b` are equal.
    #[inline(always)]
    pub fn equal(&self, a: S::V, b: S::V) -> S::V {
        self.simd.at_least(self.simd.zero(), self.simd.xor(a, b))
    }

    /// Whether every word has all ones here.
    #[inline(always)]
    pub fn all(&self, set: S::V) -> bool {
        let numbers = bytemuck::cast::<[u16; SHORTS], _>(std::array::from_fn(|i| i as u16));
        let absent = self.simd.at_least(numbers, self.splat(self.count as u32));
        self.simd.nonzero_limbs(self.simd.and_not(self.simd.splat(!0), self.simd.or(set, absent)))
            == 0
    }

    /// Gives up the words that have a zero here.
    #[inline(always)]
    pub fn require(&mut self, values: S::V) {
        self.kept = self.simd.and_not(self.kept, self.equal(values, self.simd.zero()));
    }

    /// The entries of `table`, in which zero stands for none.
    #[inline(always)]
    pub fn look_up<const N: usize>(
        &mut self,
        rows: [S::V; N],
        table: impl Fn(u16) -> u16,
    ) -> [S::V; N] {
        let found = self.map(rows, table);
        for row in found {
            self.require(row);
        }
        found
    }

    #[inline(always)]
    pub fn log<const N: usize>(&mut self, rows: [S::V; N]) -> [S::V; N] {
        for row in rows {
            self.require(row);
        }
        self.log_or_none(rows)
    }

    /// As [`Field::log_or_none`].
    #[inline(always)]
    pub fn log_or_none<const N: usize>(&self, rows: [S::V; N]) -> [S::V; N] {
        let table = &*self.field.log;
        self.map(rows, move |a| table[usize::from(a)])
    }

    #[inline(always)]
    pub fn exp<const N: usize>(&self, rows: [S::V; N]) -> [S::V; N] {
        let table = &*self.field.exp;
        self.map(rows, move |log| table[usize::from(log)])
    }

    /// The entries of any table.
    #[inline(always)]
    pub fn map<const N: usize>(&self, rows: [S::V; N], table: impl Fn(u16) -> u16) -> [S::V; N] {
        let mut rows: [Block; N] = bytemuck::cast(rows);
        replace(&mut rows, self.count, table);
        bytemuck::cast(rows)
    }

    /// The logarithm of a quotient.
    #[inline(always)]
    pub fn over(&self, a: S::V, b: S::V) -> S::V {
        let (simd, less_order) = (self.simd, self.splat(self.field.order().wrapping_neg()));
        simd.subtract_shorts(
            simd.subtract_shorts(a, b),
            simd.and_not(less_order, simd.at_least(a, b)),
        )
    }

    /// The logarithm of a product.
    #[inline(always)]
    pub fn times(&self, a: S::V, b: S::V) -> S::V {
        self.over(a, self.simd.subtract_shorts(self.splat(self.field.order()), b))
    }

    /// The logarithm of the square root. The order is 2^M − 1, so halving turns M bits by one.
    #[inline(always)]
    pub fn root(&self, a: S::V) -> S::V {
        let (simd, odd) = (self.simd, self.simd.and(a, self.splat(1)));
        simd.or(simd.shr(simd.xor(a, odd), 1), simd.shl(odd, self.field.degree() as u32 - 1))
    }
}

/// Maps the first `count` shorts of each row, and perhaps one more. Out of line, it keeps its loads and
/// stores apart from the vectors.
#[inline(never)]
fn replace<const N: usize>(rows: &mut [Block; N], count: usize, table: impl Fn(u16) -> u16) {
    for pair in 0..count.min(SHORTS).div_ceil(2) {
        for row in &mut *rows {
            shorts_mut(row)[2 * pair..][..2].iter_mut().for_each(|short| *short = table(*short));
        }
    }
}
