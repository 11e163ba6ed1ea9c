//! Two limbs in one register, on the architectures where every CPU has such registers.

use bytemuck::{Pod, Zeroable, cast};

/// Left to itself, the compiler takes sums of `[u64; 2]` apart and joins them again.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Pair(pub [u64; 2]);

impl Pair {
    /// The sum of `first` and of `other(k)` for each k below `N`.
    #[inline(always)]
    pub fn sum<const N: usize>(first: [u64; 2], other: impl Fn(usize) -> Self) -> [u64; 2] {
        let mut sum = cast(first);
        for k in 0..N {
            sum = baseline::xor(sum, cast(other(k)));
        }
        cast(sum)
    }
}

/// A table of pairs is made of these, so that a row lies in few lines of the cache.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Line([Pair; 4]);

impl Line {
    #[inline(always)]
    pub fn pairs(lines: &[Self]) -> &[Pair] {
        bytemuck::cast_slice(lines)
    }

    pub fn pairs_mut(lines: &mut [Self]) -> &mut [Pair] {
        bytemuck::cast_slice_mut(lines)
    }
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod baseline {
    use std::arch::x86_64::{__m128i, _mm_xor_si128};

    #[inline(always)]
    pub fn xor(a: __m128i, b: __m128i) -> __m128i {
        // SAFETY: this code is compiled for a target that has SSE2.
        unsafe { _mm_xor_si128(a, b) }
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod baseline {
    use std::arch::aarch64::{uint8x16_t, veorq_u8};

    #[inline(always)]
    pub fn xor(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: this code is compiled for a target that has NEON.
        unsafe { veorq_u8(a, b) }
    }
}

#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon"),
    all(target_arch = "x86_64", target_feature = "sse2")
)))]
mod baseline {
    #[inline(always)]
    pub fn xor(a: u128, b: u128) -> u128 {
        a ^ b
    }
}
