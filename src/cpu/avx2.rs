//! The two x86-64 backends with AVX2. They differ only in the width of the carry-less multiplier.
//!
//! Neither uses PEXT or PDEP, which take hundreds of cycles on Zen 1 and 2.

use std::arch::asm;
use std::arch::x86_64::{__m128i, __m256i, _mm_clmulepi64_si128, _mm256_clmulepi64_epi128};

use bytemuck::cast;
use pulp::core_arch::x86::{Avx, Avx2, Sse2, Ssse3};

use super::{Block, Shapes, Simd, Tuning, Vectors, Wide};

pub use pclmul::Pclmul;
pub use vpclmul::Vpclmul;

// Every kernel is compiled in its token's module, and one module is compiled on one core.
mod pclmul {
    pulp::simd_type! {
        /// AVX2 with the 128-bit PCLMULQDQ.
        pub struct Pclmul {
            pub avx: "avx",
            pub avx2: "avx2",
            pub bmi1: "bmi1",
            pub bmi2: "bmi2",
            pub popcnt: "popcnt",
            pub pclmulqdq: "pclmulqdq",
        }
    }
}

mod vpclmul {
    pulp::simd_type! {
        /// AVX2 with the 256-bit VPCLMULQDQ.
        pub struct Vpclmul {
            pub avx: "avx",
            pub avx2: "avx2",
            pub bmi1: "bmi1",
            pub bmi2: "bmi2",
            pub popcnt: "popcnt",
            pub pclmulqdq: "pclmulqdq",
            pub vpclmulqdq: "vpclmulqdq",
        }
    }
}

/// Measured on AMD Zen 3.
pub const TUNING: Tuning = Tuning {
    has_multiplier: true,
    shapes: Shapes::All,
    smallest_group: 128,
    stripe_bytes: 8 << 10,
    prefetch_bytes: 1 << 10,
};

/// The shuffle that reverses the bytes of both limbs of a half.
pub const SWAP_BYTES: [u8; 16] = [7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8];

/// What the backends with AVX2 do not share.
pub trait Avx2Token: Copy {
    type Native: super::Register;
    type Widest: Wide;
    type Base: Simd;

    const TUNING: Tuning = TUNING;

    fn native(self) -> Self::Native;
    fn widest(self) -> Self::Widest;
    fn base(self) -> Self::Base;
    fn avx(self) -> Avx;
    fn avx2(self) -> Avx2;
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R;
    /// In each half, the product of the limbs of `a` and `b` that `LIMBS` selects.
    fn multiply<const LIMBS: i32>(self, a: __m256i, b: __m256i) -> __m256i;
}

impl Avx2Token for Pclmul {
    type Native = Self;
    type Widest = Vectors<Self>;
    type Base = Self;

    const TUNING: Tuning = Tuning { shapes: Shapes::Common, ..TUNING };

    #[inline(always)]
    fn base(self) -> Self {
        self
    }

    #[inline(always)]
    fn native(self) -> Self {
        self
    }

    #[inline(always)]
    fn widest(self) -> Self::Widest {
        Vectors(self)
    }

    #[inline(always)]
    fn avx(self) -> Avx {
        self.avx
    }

    #[inline(always)]
    fn avx2(self) -> Avx2 {
        self.avx2
    }

    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }

    #[inline(always)]
    fn multiply<const LIMBS: i32>(self, a: __m256i, b: __m256i) -> __m256i {
        let [a, b]: [[__m128i; 2]; 2] = cast([self.halves(a), self.halves(b)]);
        // SAFETY: `self` exists only on a CPU with PCLMULQDQ.
        let [low, high] = unsafe {
            [_mm_clmulepi64_si128::<LIMBS>(a[0], b[0]), _mm_clmulepi64_si128::<LIMBS>(a[1], b[1])]
        };
        self.avx._mm256_set_m128i(high, low)
    }
}

impl Avx2Token for Vpclmul {
    type Native = Vectors<Self>;
    type Widest = Vectors<Self>;
    type Base = Self;

    #[inline(always)]
    fn base(self) -> Self {
        self
    }

    #[inline(always)]
    fn native(self) -> Vectors<Self> {
        Vectors(self)
    }

    #[inline(always)]
    fn widest(self) -> Self::Widest {
        Vectors(self)
    }

    #[inline(always)]
    fn avx(self) -> Avx {
        self.avx
    }

    #[inline(always)]
    fn avx2(self) -> Avx2 {
        self.avx2
    }

    #[inline(always)]
    fn enter<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }

    #[inline(always)]
    fn multiply<const LIMBS: i32>(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` exists only on a CPU with VPCLMULQDQ.
        unsafe { _mm256_clmulepi64_epi128::<LIMBS>(a, b) }
    }
}

impl Pclmul {
    #[inline(always)]
    fn sse2(self) -> Sse2 {
        // SAFETY: a CPU with AVX2 has SSE2.
        unsafe { Sse2::new_unchecked() }
    }

    #[inline(always)]
    fn ssse3(self) -> Ssse3 {
        // SAFETY: a CPU with AVX2 has SSSE3.
        unsafe { Ssse3::new_unchecked() }
    }
}

impl Vpclmul {
    /// The same CPU, for kernels that multiply nothing.
    #[inline(always)]
    pub fn bitwise(self) -> Pclmul {
        // SAFETY: `self` exists only on a CPU with every feature of `Pclmul`.
        unsafe { Pclmul::new_unchecked() }
    }
}

/// In 256-bit registers, each product would cost a move between their halves as well.
impl super::Register for Pclmul {
    type R = __m128i;

    #[inline(always)]
    fn xor(self, a: __m128i, b: __m128i) -> __m128i {
        self.sse2()._mm_xor_si128(a, b)
    }

    #[inline(always)]
    fn clmul(self, a: __m128i) -> __m128i {
        // SAFETY: `self` exists only on a CPU with PCLMULQDQ.
        unsafe { _mm_clmulepi64_si128::<1>(a, a) }
    }

    #[inline(always)]
    fn swap_bytes(self, a: __m128i) -> __m128i {
        self.ssse3()._mm_shuffle_epi8(a, cast(SWAP_BYTES))
    }

    #[inline(always)]
    fn to_block(self, a: __m128i) -> Block {
        cast(self.avx._mm256_set_m128i(self.sse2()._mm_setzero_si128(), a))
    }
}

#[inline]
#[target_feature(enable = "avx")]
fn pin(mut a: __m256i) -> __m256i {
    // SAFETY: the template is a comment; no instruction runs.
    unsafe { asm!("/* {0} */", inout(ymm_reg) a, options(pure, nomem, nostack, preserves_flags)) };
    a
}

impl<C: Avx2Token> Simd for C {
    type V = __m256i;
    type Multiplier = C::Native;
    type Wide = C::Widest;
    type Base = C::Base;

    const TUNING: Tuning = <C as Avx2Token>::TUNING;

    #[inline(always)]
    fn base(self) -> C::Base {
        Avx2Token::base(self)
    }

    #[inline(always)]
    fn wide(self) -> Self::Wide {
        self.widest()
    }

    #[inline(always)]
    fn multiplier(self) -> Self::Multiplier {
        self.native()
    }

    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.enter(kernel)
    }

    #[inline(always)]
    fn splat(self, limb: u64) -> __m256i {
        self.avx()._mm256_set1_epi64x(limb as i64)
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_xor_si256(a, b)
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_and_si256(a, b)
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_or_si256(a, b)
    }

    #[inline(always)]
    fn and_not(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_andnot_si256(b, a)
    }

    #[inline(always)]
    fn shl(self, a: __m256i, bits: u32) -> __m256i {
        self.avx2()._mm256_sllv_epi64(a, self.splat(bits.into()))
    }

    #[inline(always)]
    fn shr(self, a: __m256i, bits: u32) -> __m256i {
        self.avx2()._mm256_srlv_epi64(a, self.splat(bits.into()))
    }

    #[inline(always)]
    fn equal_limbs(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_cmpeq_epi64(a, b)
    }

    #[inline(always)]
    fn nonzero_limbs(self, a: __m256i) -> u32 {
        self.avx()._mm256_movemask_pd(cast(self.equal_limbs(a, self.zero()))) as u32 ^ 15
    }

    #[inline(always)]
    fn swap_bytes(self, a: __m256i) -> __m256i {
        self.avx2()._mm256_shuffle_epi8(a, cast([SWAP_BYTES; 2]))
    }

    #[inline(always)]
    fn clmul(self, a: __m256i) -> __m256i {
        self.multiply::<1>(a, a)
    }

    #[inline(always)]
    fn clmul_even(self, a: __m256i, b: __m256i) -> __m256i {
        self.multiply::<0>(a, b)
    }

    #[inline(always)]
    fn sum_halves(self, a: __m256i, b: __m256i) -> __m256i {
        let outer = self.avx2()._mm256_blend_epi32::<0xf0>(a, b);
        self.xor(outer, self.avx2()._mm256_permute2x128_si256::<0x21>(a, b))
    }

    #[inline(always)]
    fn odd_limbs(self, a: __m256i) -> __m256i {
        self.avx2()._mm256_bsrli_epi128::<8>(a)
    }

    #[inline(always)]
    fn even_limbs(self, a: __m256i) -> __m256i {
        self.avx2()._mm256_permute4x64_epi64::<0b10_00_10_00>(a)
    }

    #[inline(always)]
    fn shift_in_limb(self, before: __m256i, a: __m256i) -> __m256i {
        // Pinned for the same reason as in `swap_halves`.
        let middle = self.pin(self.avx2()._mm256_permute2x128_si256::<0x21>(before, a));
        self.avx2()._mm256_alignr_epi8::<8>(a, middle)
    }

    #[inline(always)]
    fn swap_halves(self, a: __m256i) -> __m256i {
        // Given `a` twice, the compiler would take VPERMQ, which is half as fast on AMD's CPUs.
        self.avx2()._mm256_permute2x128_si256::<0x21>(a, self.pin(a))
    }

    #[inline(always)]
    fn align<const BYTES: i32>(self, low: __m256i, high: __m256i) -> __m256i {
        self.avx2()._mm256_alignr_epi8::<BYTES>(high, low)
    }

    #[inline(always)]
    fn lookup(self, table: __m256i, indices: __m256i) -> __m256i {
        self.avx2()._mm256_shuffle_epi8(table, indices)
    }

    #[inline(always)]
    fn subtract_shorts(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_sub_epi16(a, b)
    }

    #[inline(always)]
    fn transpose_quarters(self, vectors: &mut [__m256i; 4]) {
        let (avx2, [a, b, c, d]) = (self.avx2(), *vectors);
        let (low, high) = (
            [avx2._mm256_unpacklo_epi32(a, b), avx2._mm256_unpacklo_epi32(c, d)],
            [avx2._mm256_unpackhi_epi32(a, b), avx2._mm256_unpackhi_epi32(c, d)],
        );
        *vectors = [
            avx2._mm256_unpacklo_epi64(low[0], low[1]),
            avx2._mm256_unpackhi_epi64(low[0], low[1]),
            avx2._mm256_unpacklo_epi64(high[0], high[1]),
            avx2._mm256_unpackhi_epi64(high[0], high[1]),
        ];
    }

    #[inline(always)]
    fn add_bytes(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_add_epi8(a, b)
    }

    #[inline(always)]
    fn subtract_bytes(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_sub_epi8(a, b)
    }

    #[inline(always)]
    fn negate_bytes(self, a: __m256i, signs: __m256i) -> __m256i {
        // VPSIGNB would give zero where a sign is zero.
        self.avx2()._mm256_sign_epi8(a, self.or(signs, self.splat_byte(1)))
    }

    #[inline(always)]
    fn abs_bytes(self, a: __m256i) -> __m256i {
        self.avx2()._mm256_abs_epi8(a)
    }

    #[inline(always)]
    fn min_bytes(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_min_epi8(a, b)
    }

    #[inline(always)]
    fn max_bytes(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_max_epi8(a, b)
    }

    #[inline(always)]
    fn equal_bytes(self, a: __m256i, b: __m256i) -> __m256i {
        self.avx2()._mm256_cmpeq_epi8(a, b)
    }

    #[inline(always)]
    fn bits_to_bytes(self, bits: [u8; 4]) -> __m256i {
        let all = self.avx()._mm256_set1_epi32(i32::from_le_bytes(bits));
        let copies = self.avx2()._mm256_shuffle_epi8(all, cast([[0u8; 8], [1; 8], [2; 8], [3; 8]]));
        let bit = self.splat(0x0102_0408_1020_4080);
        self.avx2()._mm256_cmpeq_epi8(self.and(copies, bit), bit)
    }

    #[inline(always)]
    fn bytes_to_bits(self, a: __m256i, bit: u32) -> [u8; 4] {
        self.avx2()._mm256_movemask_epi8(self.shl(self.swap_bytes(a), 7 - bit)).to_le_bytes()
    }

    #[inline(always)]
    fn zip_bytes(self, a: __m256i, b: __m256i) -> [__m256i; 2] {
        let low = self.avx2()._mm256_unpacklo_epi8(a, b);
        let high = self.avx2()._mm256_unpackhi_epi8(a, b);
        [
            self.avx2()._mm256_permute2x128_si256::<0x20>(low, high),
            self.avx2()._mm256_permute2x128_si256::<0x31>(low, high),
        ]
    }

    #[inline(always)]
    fn unzip_bytes(self, low: __m256i, high: __m256i) -> [__m256i; 2] {
        const HALF: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];
        let avx2 = self.avx2();
        let first = avx2._mm256_permute2x128_si256::<0x20>(low, high);
        let second = avx2._mm256_permute2x128_si256::<0x31>(low, high);
        let first = avx2._mm256_shuffle_epi8(first, cast([HALF; 2]));
        let second = avx2._mm256_shuffle_epi8(second, cast([HALF; 2]));
        [avx2._mm256_unpacklo_epi64(first, second), avx2._mm256_unpackhi_epi64(first, second)]
    }

    #[inline(always)]
    fn join(self, low: &[u8; 16], high: &[u8; 16]) -> __m256i {
        self.avx()._mm256_set_m128i(cast(*high), cast(*low))
    }

    #[inline(always)]
    fn halves(self, a: __m256i) -> [[u8; 16]; 2] {
        [
            cast(self.avx()._mm256_castsi256_si128(a)),
            cast(self.avx2()._mm256_extracti128_si256::<1>(a)),
        ]
    }

    #[inline(always)]
    fn pin(self, a: __m256i) -> __m256i {
        // SAFETY: `self` exists only on a CPU with AVX.
        unsafe { pin(a) }
    }
}
