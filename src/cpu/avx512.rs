//! The x86-64 backend with AVX-512.
//!
//! Its vectors are those of [`super::avx2`], compiled for 32 registers and for ternary logic. Its
//! [`Register`] and its [`Wide`] have 512 bits, and it converts layouts by [`Permutes`].

use std::arch::asm;
use std::arch::x86_64::{
    __m256i, __m512i, _bzhi_u64, _mm_mask_storeu_epi8, _mm_maskz_loadu_epi8,
    _mm256_clmulepi64_epi128, _mm512_clmulepi64_epi128, _mm512_gf2p8affine_epi64_epi8,
    _mm512_mask_storeu_epi8, _mm512_maskz_loadu_epi8, _mm512_multishift_epi64_epi8,
    _mm512_permutex2var_epi8,
};

use bytemuck::cast;
use pulp::core_arch::x86::{Avx, Avx2};

use super::avx2::{self, Avx2Token, SWAP_BYTES, Vpclmul};
use super::{BLOCK_BYTES, Block, Bytes, Permutes, Register, STEP_BYTES, Shapes, Tuning, Wide};

pulp::simd_type! {
    /// AVX-512 with VPCLMULQDQ. Every such CPU has VBMI and GFNI too.
    pub struct Avx512 {
        avx: "avx",
        avx2: "avx2",
        bmi1: "bmi1",
        bmi2: "bmi2",
        popcnt: "popcnt",
        pclmulqdq: "pclmulqdq",
        vpclmulqdq: "vpclmulqdq",
        avx512f: "avx512f",
        avx512bw: "avx512bw",
        avx512vl: "avx512vl",
        avx512vbmi: "avx512vbmi",
        gfni: "gfni",
    }
}

impl Avx2Token for Avx512 {
    type Native = Self;
    type Widest = Self;
    type Base = Vpclmul;

    /// Measured on AMD Zen 5.
    const TUNING: Tuning = Tuning { shapes: Shapes::Large, ..avx2::TUNING };

    #[inline(always)]
    fn native(self) -> Self {
        self
    }

    #[inline(always)]
    fn base(self) -> Vpclmul {
        // SAFETY: `self` exists only on a CPU with every feature of `Vpclmul`.
        unsafe { Vpclmul::new_unchecked() }
    }

    #[inline(always)]
    fn widest(self) -> Self {
        self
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

impl Register for Avx512 {
    type R = __m512i;

    #[inline(always)]
    fn xor(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512f._mm512_xor_si512(a, b)
    }

    #[inline(always)]
    fn clmul(self, a: __m512i) -> __m512i {
        // SAFETY: `self` exists only on a CPU with AVX-512F and VPCLMULQDQ.
        unsafe { _mm512_clmulepi64_epi128::<1>(a, a) }
    }

    #[inline(always)]
    fn swap_bytes(self, a: __m512i) -> __m512i {
        self.avx512bw._mm512_shuffle_epi8(a, cast([SWAP_BYTES; 4]))
    }

    #[inline(always)]
    fn to_block(self, a: __m512i) -> Block {
        let [low, high]: [__m256i; 2] = cast(a);
        cast(self.avx2._mm256_xor_si256(low, high))
    }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn pin(mut a: __m512i) -> __m512i {
    // SAFETY: the template is a comment; no instruction runs.
    unsafe { asm!("/* {0} */", inout(zmm_reg) a, options(pure, nomem, nostack, preserves_flags)) };
    a
}

impl Wide for Avx512 {
    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512f._mm512_and_si512(a, b)
    }

    #[inline(always)]
    fn or(self, a: __m512i, b: __m512i) -> __m512i {
        self.avx512f._mm512_or_si512(a, b)
    }

    #[inline(always)]
    fn clmul_even(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` exists only on a CPU with AVX-512F and VPCLMULQDQ.
        unsafe { _mm512_clmulepi64_epi128::<0>(a, b) }
    }

    #[inline(always)]
    fn middle_limbs(self, low: __m512i, high: __m512i) -> __m512i {
        self.avx512bw._mm512_alignr_epi8::<8>(high, low)
    }

    #[inline(always)]
    fn shift_in_limb(self, before: __m512i, a: __m512i) -> __m512i {
        self.avx512f._mm512_alignr_epi64::<7>(a, before)
    }

    #[inline(always)]
    fn join(self, [low, high]: [Block; 2]) -> __m512i {
        self.avx512f
            ._mm512_inserti64x4::<1>(self.avx512f._mm512_castsi256_si512(cast(low)), cast(high))
    }

    #[inline(always)]
    fn ends(self, a: __m512i) -> [Block; 2] {
        let high = self.avx512f._mm512_extracti64x4_epi64::<1>(a);
        [cast(self.avx512f._mm512_castsi512_si256(a)), cast(high)]
    }

    #[inline(always)]
    fn pin(self, a: __m512i) -> __m512i {
        // SAFETY: `self` exists only on a CPU with AVX-512F.
        unsafe { pin(a) }
    }
}

impl Avx512 {
    /// One bit for each of the bytes, as far as a register reaches.
    #[inline(always)]
    fn mask(self, bytes: &[u8]) -> u64 {
        // SAFETY: `self` exists only on a CPU with BMI2.
        unsafe { _bzhi_u64(!0, bytes.len().min(STEP_BYTES) as u32) }
    }
}

impl Permutes for Avx512 {
    type P = __m512i;

    #[inline(always)]
    fn load_some(self, bytes: &[u8]) -> __m512i {
        // SAFETY: the CPU has AVX-512BW, and no byte outside the mask is read.
        unsafe { _mm512_maskz_loadu_epi8(self.mask(bytes), bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store_some(self, bytes: &mut [u8], a: __m512i) {
        // Even a constant mask makes a store slower.
        if let Ok(half) = <&mut [u8; BLOCK_BYTES]>::try_from(&mut *bytes) {
            return *half = cast(self.ends(a)[0]);
        }
        let mask = self.mask(bytes);
        // SAFETY: the CPU has AVX-512BW, and no byte outside the mask is written.
        unsafe { _mm512_mask_storeu_epi8(bytes.as_mut_ptr().cast(), mask, a) }
    }

    #[inline(always)]
    fn load_some_half(self, bytes: &[u8]) -> [u8; 16] {
        // SAFETY: the CPU has AVX-512BW and VL, and no byte outside the mask is read.
        cast(unsafe { _mm_maskz_loadu_epi8(self.mask(bytes) as u16, bytes.as_ptr().cast()) })
    }

    #[inline(always)]
    fn store_some_half(self, bytes: &mut [u8], half: [u8; 16]) {
        let mask = self.mask(bytes) as u16;
        // SAFETY: the CPU has AVX-512BW and VL, and no byte outside the mask is written.
        unsafe { _mm_mask_storeu_epi8(bytes.as_mut_ptr().cast(), mask, cast(half)) }
    }

    #[inline(always)]
    fn join_halves(self, [a, b, c, d]: [[u8; 16]; 4]) -> __m512i {
        let low = self.avx._mm256_set_m128i(cast(b), cast(a));
        self.join([cast(low), cast(self.avx._mm256_set_m128i(cast(d), cast(c)))])
    }

    #[inline(always)]
    fn union(self, a: __m512i, b: __m512i) -> __m512i {
        self.or(a, b)
    }

    #[inline(always)]
    fn permute(self, [low, high]: [__m512i; 2], indices: &Bytes) -> __m512i {
        // SAFETY: `self` exists only on a CPU with VBMI.
        unsafe { _mm512_permutex2var_epi8(low, cast(*indices), high) }
    }

    #[inline(always)]
    fn transpose_bits(self, a: __m512i, bits: u64) -> __m512i {
        // SAFETY: `self` exists only on a CPU with AVX-512F and GFNI.
        unsafe { _mm512_gf2p8affine_epi64_epi8::<0>(cast([bits; 8]), a) }
    }

    #[inline(always)]
    fn split_fields<const MU: usize>(self, a: __m512i) -> __m512i {
        // SAFETY: `self` exists only on a CPU with VBMI.
        unsafe { _mm512_multishift_epi64_epi8(cast([MU as u64 * 0x0001_0203_0405_0607; 8]), a) }
    }

    #[inline(always)]
    fn join_fields<const MU: usize>(self, a: __m512i) -> __m512i {
        let (bw, f) = (self.avx512bw, self.avx512f);
        let twos = bw._mm512_maddubs_epi16(a, cast([[1u8 << MU, 1]; 32]));
        let fours = bw._mm512_madd_epi16(twos, cast([[1u16 << (2 * MU), 1]; 16]));
        let first = f._mm512_sllv_epi64(fours, cast([4 * MU as u64; 8]));
        self.or(first, f._mm512_srli_epi64::<32>(fours))
    }
}
