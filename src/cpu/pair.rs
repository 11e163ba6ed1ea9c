//! Two limbs in one register, on the architectures where every CPU has such registers.

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
use std::arch::aarch64::{uint64x2_t as Limbs, veorq_u64 as xor};
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use std::arch::x86_64::{__m128i as Limbs, _mm_xor_si128 as xor};

use bytemuck::{Pod, Zeroable, cast};

/// Left to itself, the compiler takes sums of `[u64; 2]` apart and joins them again.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(16))]
pub struct Pair(pub [u64; 2]);

impl Pair {
    /// The sum of `first` and of `other(k)` for each k below `N`.
    #[inline(always)]
    pub fn sum<const N: usize>(first: [u64; 2], other: impl Fn(usize) -> Self) -> [u64; 2] {
        #[cfg(any(
            all(target_arch = "aarch64", target_feature = "neon"),
            all(target_arch = "x86_64", target_feature = "sse2")
        ))]
        // SAFETY: this code is compiled for a target that has the instruction.
        let add = |a: Limbs, b: Self| unsafe { xor(a, cast(b)) };
        #[cfg(not(any(
            all(target_arch = "aarch64", target_feature = "neon"),
            all(target_arch = "x86_64", target_feature = "sse2")
        )))]
        let add = |a: u128, b: Self| a ^ cast::<_, u128>(b);
        let mut sum = cast(first);
        for k in 0..N {
            sum = add(sum, other(k));
        }
        cast(sum)
    }
}
