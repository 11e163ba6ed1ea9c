//! Registers of any width, for the kernels that do the same to neighbouring halves or blocks.
//!
//! As with [`Simd`], holding a value of these traits proves that the CPU has the operations, and every
//! method must be `#[inline(always)]`.

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::{BLOCK_BYTES, Block, Simd};

/// The bytes that a kernel over a [`Register`] takes in one step: the width of the widest.
pub const STEP_BYTES: usize = 2 * BLOCK_BYTES;

/// One step of a table. It starts a cache line, so no register's load is split.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Step(pub [Block; 2]);

/// One or more 128-bit *halves*, each of two limbs. Every operation works on each half by itself, so a
/// kernel gives the same sums at any width.
pub trait Register: Copy {
    type R: Pod;

    /// The registers in one step.
    const PARTS: usize = STEP_BYTES / size_of::<Self::R>();

    fn xor(self, a: Self::R, b: Self::R) -> Self::R;
    /// As [`Simd::clmul`].
    fn clmul(self, a: Self::R) -> Self::R;
    /// As [`Simd::swap_bytes`].
    fn swap_bytes(self, a: Self::R) -> Self::R;
    /// A block whose two halves have the same sum as the halves of `a`.
    fn to_block(self, a: Self::R) -> Block;

    /// Register number `i` of the memory that these items take.
    #[inline(always)]
    fn get<T: Pod>(self, items: &[T], i: usize) -> Self::R {
        let len = size_of::<Self::R>() / size_of::<T>();
        pod_read_unaligned(cast_slice(&items[i * len..][..len]))
    }

    #[inline(always)]
    fn set<T: Pod>(self, items: &mut [T], i: usize, a: Self::R) {
        let len = size_of::<Self::R>() / size_of::<T>();
        cast_slice_mut(&mut items[i * len..][..len]).copy_from_slice(bytes_of(&a));
    }
}

/// A register of one or two whole blocks.
pub trait Wide: Register {
    const BLOCKS: usize = size_of::<Self::R>() / BLOCK_BYTES;

    fn and(self, a: Self::R, b: Self::R) -> Self::R;
    fn or(self, a: Self::R, b: Self::R) -> Self::R;
    /// As [`Simd::clmul_even`].
    fn clmul_even(self, a: Self::R, b: Self::R) -> Self::R;
    /// In each half, the second limb of `low`, then the first of `high`.
    fn middle_limbs(self, low: Self::R, high: Self::R) -> Self::R;
    /// The last limb of `before`, then all but the last of `a`.
    fn shift_in_limb(self, before: Self::R, a: Self::R) -> Self::R;
    /// The first [`Wide::BLOCKS`] of these.
    fn join(self, blocks: [Block; 2]) -> Self::R;
    /// The first block and the last.
    fn ends(self, a: Self::R) -> [Block; 2];
    /// As [`Simd::pin`].
    fn pin(self, a: Self::R) -> Self::R;

    #[inline(always)]
    fn repeat(self, block: Block) -> Self::R {
        self.join([block; 2])
    }

    /// The bits that any of the blocks has.
    #[inline(always)]
    fn any(self, a: Self::R) -> Block {
        let [first, last] = self.ends(a);
        self.ends(self.or(self.repeat(first), self.repeat(last)))[0]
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

impl<S: Simd, const N: usize> Register for Vectors<S, N> {
    type R = [S::V; N];

    #[inline(always)]
    fn xor(self, a: Self::R, b: Self::R) -> Self::R {
        each!(self.xor(a, b))
    }

    #[inline(always)]
    fn clmul(self, a: Self::R) -> Self::R {
        each!(self.clmul(a))
    }

    #[inline(always)]
    fn swap_bytes(self, a: Self::R) -> Self::R {
        each!(self.swap_bytes(a))
    }

    #[inline(always)]
    fn to_block(self, a: Self::R) -> Block {
        self.0.block(if N == 1 { a[0] } else { self.0.xor(a[0], a[N - 1]) })
    }
}

impl<S: Simd, const N: usize> Wide for Vectors<S, N> {
    #[inline(always)]
    fn and(self, a: Self::R, b: Self::R) -> Self::R {
        each!(self.and(a, b))
    }

    #[inline(always)]
    fn or(self, a: Self::R, b: Self::R) -> Self::R {
        each!(self.or(a, b))
    }

    #[inline(always)]
    fn clmul_even(self, a: Self::R, b: Self::R) -> Self::R {
        each!(self.clmul_even(a, b))
    }

    #[inline(always)]
    fn middle_limbs(self, low: Self::R, high: Self::R) -> Self::R {
        each!(self.align::<8>(low, high))
    }

    #[inline(always)]
    fn shift_in_limb(self, before: Self::R, a: Self::R) -> Self::R {
        let mut lower = [before[N - 1]; N];
        lower[1..].copy_from_slice(&a[..N - 1]);
        each!(self.shift_in_limb(lower, a))
    }

    #[inline(always)]
    fn join(self, blocks: [Block; 2]) -> Self::R {
        let mut all = [self.0.get(&blocks[0]); N];
        all[N - 1] = self.0.get(&blocks[N - 1]);
        all
    }

    #[inline(always)]
    fn ends(self, a: Self::R) -> [Block; 2] {
        [self.0.block(a[0]), self.0.block(a[N - 1])]
    }

    #[inline(always)]
    fn pin(self, a: Self::R) -> Self::R {
        each!(self.pin(a))
    }
}
