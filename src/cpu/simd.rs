//! The operations that kernels are written over.

use bytemuck::{Pod, Zeroable};

use super::{Register, Tuning, Wide};

/// Bytes in a [`Block`].
pub const BLOCK_BYTES: usize = 32;

/// The index of no byte, for [`Simd::lookup`].
pub const NOWHERE: u8 = 0x80;

/// The unit that tables are made of, whatever the width of the registers that read them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Block(pub [u64; 4]);

impl std::ops::BitXor for Block {
    type Output = Self;

    fn bitxor(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] ^ other.0[i]))
    }
}

/// A backend. Its *vector* holds one [`Block`], in as many registers as that takes: four 64-bit
/// *limbs*, or two 128-bit *halves*.
///
/// Holding a value proves that the CPU has the instructions. Every method, and every helper between
/// [`Simd::vectorize`] and a method, must be `#[inline(always)]`: code that is left out of line is
/// compiled without the instructions and runs many times slower. That rules out closures, too.
pub trait Simd: Copy {
    /// A vector in registers.
    type V: Pod;

    /// The register that is as wide as this CPU's carry-less multiplier.
    type Multiplier: Register;

    /// The widest register, or a vector if that is wider.
    type Wide: Wide;

    /// The backend whose kernels serve where this one has none of its own. Most are their own base.
    type Base: Simd;

    const TUNING: Tuning;

    fn multiplier(self) -> Self::Multiplier;
    fn wide(self) -> Self::Wide;
    fn base(self) -> Self::Base;

    /// Runs `kernel` with this backend's instructions enabled.
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R;

    fn splat(self, limb: u64) -> Self::V;
    fn xor(self, a: Self::V, b: Self::V) -> Self::V;
    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    fn or(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a & !b`.
    fn and_not(self, a: Self::V, b: Self::V) -> Self::V;
    /// Shifts each limb left by `bits < 64`.
    fn shl(self, a: Self::V, bits: u32) -> Self::V;
    /// Shifts each limb right by `bits < 64`.
    fn shr(self, a: Self::V, bits: u32) -> Self::V;
    /// All ones in each limb where `a` and `b` are equal, zero in the others.
    fn equal_limbs(self, a: Self::V, b: Self::V) -> Self::V;
    /// Bit `i` tells whether limb `i` is non-zero.
    fn nonzero_limbs(self, a: Self::V) -> u32;
    /// Reverses the bytes of each limb.
    fn swap_bytes(self, a: Self::V) -> Self::V;

    /// In each half, the carry-less product of its two limbs.
    fn clmul(self, a: Self::V) -> Self::V;
    /// In each half, the carry-less product of the first limbs of `a` and `b`.
    fn clmul_even(self, a: Self::V, b: Self::V) -> Self::V;
    /// The sum of the halves of `a`, then the sum of the halves of `b`.
    fn sum_halves(self, a: Self::V, b: Self::V) -> Self::V;
    /// Limbs `[1, -, 3, -]`, with zero for `-`.
    fn odd_limbs(self, a: Self::V) -> Self::V;
    /// Limbs `[0, 2, 0, 2]`.
    fn even_limbs(self, a: Self::V) -> Self::V;
    /// The last limb of `before`, then the first three of `a`.
    fn shift_in_limb(self, before: Self::V, a: Self::V) -> Self::V;
    fn swap_halves(self, a: Self::V) -> Self::V;
    /// In each half, the bytes of `low` from number `BYTES` on, then those of `high`. `BYTES` is 1 to 15.
    fn align<const BYTES: i32>(self, low: Self::V, high: Self::V) -> Self::V;
    /// In each half, the bytes of `table` that `indices` name. Each index is below 16, or is
    /// [`NOWHERE`] for zero.
    fn lookup(self, table: Self::V, indices: Self::V) -> Self::V;

    /// `a − b` in each *short* of 16 bits, modulo 2^16.
    fn subtract_shorts(self, a: Self::V, b: Self::V) -> Self::V;

    /// `a + b` in each byte, modulo 256.
    fn add_bytes(self, a: Self::V, b: Self::V) -> Self::V;
    /// `a − b` in each byte, modulo 256.
    fn subtract_bytes(self, a: Self::V, b: Self::V) -> Self::V;
    /// In each signed byte, `−a` where `signs` is negative, else `a`.
    fn negate_bytes(self, a: Self::V, signs: Self::V) -> Self::V;
    /// The size of each signed byte.
    fn abs_bytes(self, a: Self::V) -> Self::V;
    /// The lesser of each two signed bytes.
    fn min_bytes(self, a: Self::V, b: Self::V) -> Self::V;
    /// The greater of each two signed bytes.
    fn max_bytes(self, a: Self::V, b: Self::V) -> Self::V;
    /// All ones in each byte where `a` and `b` are equal, zero in the others.
    fn equal_bytes(self, a: Self::V, b: Self::V) -> Self::V;

    #[inline(always)]
    fn splat_byte(self, byte: i8) -> Self::V {
        self.splat(u64::from_le_bytes([byte.cast_unsigned(); 8]))
    }

    /// In each half, transposes the 4 × 4 quarters of 32 bits that the vectors have there.
    #[inline(always)]
    fn transpose_quarters(self, vectors: &mut [Self::V; 4]) {
        let from: [[[u32; 4]; 2]; 4] = bytemuck::cast(*vectors);
        let quarters = |to: usize, half: usize| from.map(|vector| vector[half][to]);
        *vectors = bytemuck::cast([0, 1, 2, 3].map(|to| [quarters(to, 0), quarters(to, 1)]));
    }

    /// Byte `i` is all ones if bit `7 - i % 8` of `bits[i / 8]` is set, else zero.
    fn bits_to_bytes(self, bits: [u8; 4]) -> Self::V;
    /// The reverse, taking bit number `bit` of each byte.
    fn bytes_to_bits(self, a: Self::V, bit: u32) -> [u8; 4];
    /// The 64 bytes `a[0], b[0], a[1], b[1], ...`.
    fn zip_bytes(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// Undoes [`Simd::zip_bytes`].
    fn unzip_bytes(self, low: Self::V, high: Self::V) -> [Self::V; 2];

    /// Returns `a`, but hides its origin from the compiler, which otherwise reorders long sums
    /// until they spill out of the registers.
    #[inline(always)]
    fn pin(self, a: Self::V) -> Self::V {
        a
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        Zeroable::zeroed()
    }

    #[inline(always)]
    fn get(self, block: &Block) -> Self::V {
        bytemuck::cast(*block)
    }

    #[inline(always)]
    fn block(self, a: Self::V) -> Block {
        bytemuck::cast(a)
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; BLOCK_BYTES]) -> Self::V {
        bytemuck::cast(*bytes)
    }

    #[inline(always)]
    fn bytes(self, a: Self::V) -> [u8; BLOCK_BYTES] {
        bytemuck::cast(a)
    }

    #[inline(always)]
    fn join(self, low: &[u8; 16], high: &[u8; 16]) -> Self::V {
        bytemuck::cast([*low, *high])
    }

    #[inline(always)]
    fn halves(self, a: Self::V) -> [[u8; 16]; 2] {
        bytemuck::cast(a)
    }

    /// `a` where `mask` is set, `b` elsewhere.
    #[inline(always)]
    fn select(self, mask: Self::V, a: Self::V, b: Self::V) -> Self::V {
        self.xor(b, self.and(mask, self.xor(a, b)))
    }
}
