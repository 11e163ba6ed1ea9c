//! The AArch64 backend: two NEON registers make a vector, and PMULL multiplies.

use std::arch::aarch64::{int8x16_t, uint8x16_t, uint64x2_t, vmull_p64};

use bytemuck::cast;

use super::{Block, Shapes, Simd, Tuning, Vectors};

pulp::simd_type! {
    /// NEON with PMULL, which Rust counts as part of the `aes` feature.
    pub struct Neon {
        neon: "neon",
        aes: "aes",
    }
}

type Halves = [uint64x2_t; 2];

/// Bit `7 - i` in byte `i`.
const FALLING_BITS: u64 = 0x0102_0408_1020_4080;

#[inline(always)]
fn bytes(a: uint64x2_t) -> uint8x16_t {
    cast(a)
}

#[inline]
#[target_feature(enable = "neon,aes")]
fn multiply_limbs(a: uint64x2_t) -> uint64x2_t {
    let [low, high]: [u64; 2] = cast(a);
    cast(vmull_p64(low, high))
}

impl super::Register for Neon {
    type R = uint64x2_t;

    #[inline(always)]
    fn xor(self, a: uint64x2_t, b: uint64x2_t) -> uint64x2_t {
        self.neon.veorq_u64(a, b)
    }

    #[inline(always)]
    fn swap_bytes(self, a: uint64x2_t) -> uint64x2_t {
        cast(self.neon.vrev64q_u8(bytes(a)))
    }

    #[inline(always)]
    fn to_block(self, a: uint64x2_t) -> Block {
        cast([a, self.neon.vdupq_n_u64(0)])
    }

    #[inline(always)]
    fn clmul(self, a: uint64x2_t) -> uint64x2_t {
        // SAFETY: `self` exists only on a CPU with PMULL.
        unsafe { multiply_limbs(a) }
    }
}

impl Simd for Neon {
    type V = Halves;
    type Base = Self;
    type Multiplier = Self;
    type Wide = Vectors<Self>;

    /// Not measured: these are the values of AVX2.
    const TUNING: Tuning = Tuning {
        has_multiplier: true,
        shapes: Shapes::All,
        smallest_group: 128,
        stripe_bytes: 8 << 10,
        prefetch_bytes: 1 << 10,
    };

    #[inline(always)]
    fn base(self) -> Self {
        self
    }

    #[inline(always)]
    fn wide(self) -> Self::Wide {
        Vectors(self)
    }

    #[inline(always)]
    fn multiplier(self) -> Self::Multiplier {
        self
    }

    #[inline(always)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        Neon::vectorize(self, kernel)
    }

    #[inline(always)]
    fn splat(self, limb: u64) -> Halves {
        [self.neon.vdupq_n_u64(limb); 2]
    }

    #[inline(always)]
    fn xor(self, a: Halves, b: Halves) -> Halves {
        [self.neon.veorq_u64(a[0], b[0]), self.neon.veorq_u64(a[1], b[1])]
    }

    #[inline(always)]
    fn and(self, a: Halves, b: Halves) -> Halves {
        [self.neon.vandq_u64(a[0], b[0]), self.neon.vandq_u64(a[1], b[1])]
    }

    #[inline(always)]
    fn or(self, a: Halves, b: Halves) -> Halves {
        [self.neon.vorrq_u64(a[0], b[0]), self.neon.vorrq_u64(a[1], b[1])]
    }

    #[inline(always)]
    fn and_not(self, a: Halves, b: Halves) -> Halves {
        [self.neon.vbicq_u64(a[0], b[0]), self.neon.vbicq_u64(a[1], b[1])]
    }

    #[inline(always)]
    fn shl(self, a: Halves, bits: u32) -> Halves {
        let by = self.neon.vdupq_n_s64(bits.into());
        [self.neon.vshlq_u64(a[0], by), self.neon.vshlq_u64(a[1], by)]
    }

    #[inline(always)]
    fn shr(self, a: Halves, bits: u32) -> Halves {
        let by = self.neon.vdupq_n_s64(-i64::from(bits));
        [self.neon.vshlq_u64(a[0], by), self.neon.vshlq_u64(a[1], by)]
    }

    #[inline(always)]
    fn equal_limbs(self, a: Halves, b: Halves) -> Halves {
        [self.neon.vceqq_u64(a[0], b[0]), self.neon.vceqq_u64(a[1], b[1])]
    }

    #[inline(always)]
    fn nonzero_limbs(self, a: Halves) -> u32 {
        let [low, high] = self.and_not(cast([1u64, 2, 4, 8]), self.equal_limbs(a, self.zero()));
        self.neon.vaddvq_u64(self.neon.vorrq_u64(low, high)) as u32
    }

    #[inline(always)]
    fn swap_bytes(self, a: Halves) -> Halves {
        cast([self.neon.vrev64q_u8(bytes(a[0])), self.neon.vrev64q_u8(bytes(a[1]))])
    }

    #[inline(always)]
    fn clmul(self, a: Halves) -> Halves {
        [super::Register::clmul(self, a[0]), super::Register::clmul(self, a[1])]
    }

    #[inline(always)]
    fn clmul_even(self, a: Halves, b: Halves) -> Halves {
        self.clmul([self.neon.vzip1q_u64(a[0], b[0]), self.neon.vzip1q_u64(a[1], b[1])])
    }

    #[inline(always)]
    fn sum_halves(self, a: Halves, b: Halves) -> Halves {
        self.xor([a[0], b[0]], [a[1], b[1]])
    }

    #[inline(always)]
    fn odd_limbs(self, a: Halves) -> Halves {
        let zero = self.neon.vdupq_n_u64(0);
        [self.neon.vzip2q_u64(a[0], zero), self.neon.vzip2q_u64(a[1], zero)]
    }

    #[inline(always)]
    fn even_limbs(self, a: Halves) -> Halves {
        [self.neon.vzip1q_u64(a[0], a[1]); 2]
    }

    #[inline(always)]
    fn shift_in_limb(self, before: Halves, a: Halves) -> Halves {
        [self.neon.vextq_u64::<1>(before[1], a[0]), self.neon.vextq_u64::<1>(a[0], a[1])]
    }

    #[inline(always)]
    fn swap_halves(self, a: Halves) -> Halves {
        [a[1], a[0]]
    }

    #[inline(always)]
    fn align<const BYTES: i32>(self, low: Halves, high: Halves) -> Halves {
        cast([
            self.neon.vextq_u8::<BYTES>(bytes(low[0]), bytes(high[0])),
            self.neon.vextq_u8::<BYTES>(bytes(low[1]), bytes(high[1])),
        ])
    }

    #[inline(always)]
    fn lookup(self, table: Halves, indices: Halves) -> Halves {
        cast([
            self.neon.vqtbl1q_u8(bytes(table[0]), bytes(indices[0])),
            self.neon.vqtbl1q_u8(bytes(table[1]), bytes(indices[1])),
        ])
    }

    #[inline(always)]
    fn subtract_shorts(self, a: Halves, b: Halves) -> Halves {
        let [a0, a1, b0, b1] = cast([a, b]);
        cast([self.neon.vsubq_u16(a0, b0), self.neon.vsubq_u16(a1, b1)])
    }

    #[inline(always)]
    fn add_bytes(self, a: Halves, b: Halves) -> Halves {
        let [a0, a1, b0, b1]: [int8x16_t; 4] = cast([a, b]);
        cast([self.neon.vaddq_s8(a0, b0), self.neon.vaddq_s8(a1, b1)])
    }

    #[inline(always)]
    fn subtract_bytes(self, a: Halves, b: Halves) -> Halves {
        let [a0, a1, b0, b1]: [int8x16_t; 4] = cast([a, b]);
        cast([self.neon.vsubq_s8(a0, b0), self.neon.vsubq_s8(a1, b1)])
    }

    #[inline(always)]
    fn negate_bytes(self, a: Halves, signs: Halves) -> Halves {
        let ([low, high], zero): ([int8x16_t; 2], _) = (cast(signs), self.neon.vdupq_n_s8(0));
        let negative = cast([self.neon.vcltq_s8(low, zero), self.neon.vcltq_s8(high, zero)]);
        self.subtract_bytes(Simd::xor(self, a, negative), negative)
    }

    #[inline(always)]
    fn abs_bytes(self, a: Halves) -> Halves {
        let [low, high]: [int8x16_t; 2] = cast(a);
        cast([self.neon.vabsq_s8(low), self.neon.vabsq_s8(high)])
    }

    #[inline(always)]
    fn min_bytes(self, a: Halves, b: Halves) -> Halves {
        let [a0, a1, b0, b1]: [int8x16_t; 4] = cast([a, b]);
        cast([self.neon.vminq_s8(a0, b0), self.neon.vminq_s8(a1, b1)])
    }

    #[inline(always)]
    fn max_bytes(self, a: Halves, b: Halves) -> Halves {
        let [a0, a1, b0, b1]: [int8x16_t; 4] = cast([a, b]);
        cast([self.neon.vmaxq_s8(a0, b0), self.neon.vmaxq_s8(a1, b1)])
    }

    #[inline(always)]
    fn equal_bytes(self, a: Halves, b: Halves) -> Halves {
        let [a0, a1, b0, b1]: [int8x16_t; 4] = cast([a, b]);
        cast([self.neon.vceqq_s8(a0, b0), self.neon.vceqq_s8(a1, b1)])
    }

    #[inline(always)]
    fn bits_to_bytes(self, bits: [u8; 4]) -> Halves {
        let all = cast(self.neon.vdupq_n_u32(u32::from_le_bytes(bits)));
        let bit = bytes(self.neon.vdupq_n_u64(FALLING_BITS));
        let low = self.neon.vqtbl1q_u8(all, cast([[0u8; 8], [1; 8]]));
        let high = self.neon.vqtbl1q_u8(all, cast([[2u8; 8], [3; 8]]));
        cast([self.neon.vtstq_u8(low, bit), self.neon.vtstq_u8(high, bit)])
    }

    #[inline(always)]
    fn bytes_to_bits(self, a: Halves, bit: u32) -> [u8; 4] {
        let probe = self.neon.vdupq_n_u8(1 << bit);
        let set = [self.neon.vtstq_u8(bytes(a[0]), probe), self.neon.vtstq_u8(bytes(a[1]), probe)];
        let [low, high] = self.and(cast(set), self.splat(FALLING_BITS));
        // Three pairwise additions sum each run of eight bytes.
        let pairs = self.neon.vpaddq_u8(bytes(low), bytes(high));
        let quads = self.neon.vpaddq_u8(pairs, pairs);
        cast::<_, [[u8; 4]; 4]>(self.neon.vpaddq_u8(quads, quads))[0]
    }

    #[inline(always)]
    fn zip_bytes(self, a: Halves, b: Halves) -> [Halves; 2] {
        let [a0, a1, b0, b1]: [uint8x16_t; 4] = cast([a, b]);
        let neon = self.neon;
        cast([
            neon.vzip1q_u8(a0, b0),
            neon.vzip2q_u8(a0, b0),
            neon.vzip1q_u8(a1, b1),
            neon.vzip2q_u8(a1, b1),
        ])
    }

    #[inline(always)]
    fn unzip_bytes(self, low: Halves, high: Halves) -> [Halves; 2] {
        let [a, b, c, d]: [uint8x16_t; 4] = cast([low, high]);
        let neon = self.neon;
        cast([
            neon.vuzp1q_u8(a, b),
            neon.vuzp1q_u8(c, d),
            neon.vuzp2q_u8(a, b),
            neon.vuzp2q_u8(c, d),
        ])
    }
}
