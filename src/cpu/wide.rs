//! Registers of one or two whole blocks, for the kernels that do the same to neighbouring blocks.

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::{BLOCK_BYTES, Block, Simd};

/// A backend's widest register. As with [`Simd`], holding a value proves that the CPU has the
/// operations, and every method must be `#[inline(always)]`.
pub trait Wide: Copy {
    type W: Pod;

    const BLOCKS: usize = size_of::<Self::W>() / BLOCK_BYTES;

    fn xor(self, a: Self::W, b: Self::W) -> Self::W;
    fn and(self, a: Self::W, b: Self::W) -> Self::W;
    fn or(self, a: Self::W, b: Self::W) -> Self::W;
    /// As [`Simd::clmul`].
    fn clmul(self, a: Self::W) -> Self::W;
    /// As [`Simd::clmul_even`].
    fn clmul_even(self, a: Self::W, b: Self::W) -> Self::W;
    /// In each half, the second limb of `low`, then the first of `high`.
    fn middle_limbs(self, low: Self::W, high: Self::W) -> Self::W;
    /// The last limb of `before`, then all but the last of `a`.
    fn shift_in_limb(self, before: Self::W, a: Self::W) -> Self::W;
    /// The first [`Wide::BLOCKS`] of these.
    fn join(self, blocks: [Block; 2]) -> Self::W;
    /// The first block and the last.
    fn ends(self, a: Self::W) -> [Block; 2];
    /// As [`Simd::pin`].
    fn pin(self, a: Self::W) -> Self::W;

    #[inline(always)]
    fn repeat(self, block: Block) -> Self::W {
        self.join([block; 2])
    }

    /// The bits that any of the blocks has.
    #[inline(always)]
    fn any(self, a: Self::W) -> Block {
        let [first, last] = self.ends(a);
        self.ends(self.or(self.repeat(first), self.repeat(last)))[0]
    }

    /// Register number `i` of the memory that these items take.
    #[inline(always)]
    fn get<T: Pod>(self, items: &[T], i: usize) -> Self::W {
        let len = size_of::<Self::W>() / size_of::<T>();
        pod_read_unaligned(cast_slice(&items[i * len..][..len]))
    }

    #[inline(always)]
    fn set<T: Pod>(self, items: &mut [T], i: usize, a: Self::W) {
        let len = size_of::<Self::W>() / size_of::<T>();
        cast_slice_mut(&mut items[i * len..][..len]).copy_from_slice(bytes_of(&a));
    }
}

/// `N` vectors as one register. That is 1, except where tests run the wider kernels on any machine.
#[derive(Clone, Copy)]
pub struct Vectors<S, const N: usize = 1>(pub S);

/// Applies a method of [`Simd`] to each vector.
macro_rules! each {
    ($self:ident.$method:ident$(::<$by:literal>)?($first:ident $(, $second:ident)?)) => {{
        let mut all = $first;
        for i in 0..N {
            all[i] = $self.0.$method$(::<$by>)?($first[i] $(, $second[i])?);
        }
        all
    }};
}

impl<S: Simd, const N: usize> Wide for Vectors<S, N> {
    type W = [S::V; N];

    #[inline(always)]
    fn xor(self, a: Self::W, b: Self::W) -> Self::W {
        each!(self.xor(a, b))
    }

    #[inline(always)]
    fn and(self, a: Self::W, b: Self::W) -> Self::W {
        each!(self.and(a, b))
    }

    #[inline(always)]
    fn or(self, a: Self::W, b: Self::W) -> Self::W {
        each!(self.or(a, b))
    }

    #[inline(always)]
    fn clmul(self, a: Self::W) -> Self::W {
        each!(self.clmul(a))
    }

    #[inline(always)]
    fn clmul_even(self, a: Self::W, b: Self::W) -> Self::W {
        each!(self.clmul_even(a, b))
    }

    #[inline(always)]
    fn middle_limbs(self, low: Self::W, high: Self::W) -> Self::W {
        each!(self.align::<8>(low, high))
    }

    #[inline(always)]
    fn shift_in_limb(self, before: Self::W, a: Self::W) -> Self::W {
        let mut lower = [before[N - 1]; N];
        lower[1..].copy_from_slice(&a[..N - 1]);
        each!(self.shift_in_limb(lower, a))
    }

    #[inline(always)]
    fn join(self, blocks: [Block; 2]) -> Self::W {
        let mut all = [self.0.get(&blocks[0]); N];
        all[N - 1] = self.0.get(&blocks[N - 1]);
        all
    }

    #[inline(always)]
    fn ends(self, a: Self::W) -> [Block; 2] {
        [self.0.block(a[0]), self.0.block(a[N - 1])]
    }

    #[inline(always)]
    fn pin(self, a: Self::W) -> Self::W {
        each!(self.pin(a))
    }
}
