//! The backend for any CPU: four plain 64-bit limbs.

use super::{Block, NOWHERE, Shapes, Simd, Tuning, Vectors};

/// Its multiplier's register has so many halves, and its widest so many blocks. Tests take other widths,
/// and products in place of tables, to run the kernels of other CPUs on any machine.
#[derive(Clone, Copy, Debug)]
pub struct Portable<
    const HALVES: usize = 2,
    const BLOCKS: usize = 1,
    const MULTIPLIES: bool = false,
>;

impl<const HALVES: usize, const BLOCKS: usize, const MULTIPLIES: bool> super::Register
    for Portable<HALVES, BLOCKS, MULTIPLIES>
{
    type R = [u128; HALVES];

    #[inline(always)]
    fn xor(self, a: Self::R, b: Self::R) -> Self::R {
        std::array::from_fn(|i| a[i] ^ b[i])
    }

    #[inline(always)]
    fn clmul(self, a: Self::R) -> Self::R {
        a.map(|half| clmul(half as u64, (half >> 64) as u64))
    }

    #[inline(always)]
    fn swap_bytes(self, a: Self::R) -> Self::R {
        a.map(|half| half.swap_bytes().rotate_left(64))
    }

    #[inline(always)]
    fn to_block(self, a: Self::R) -> Block {
        bytemuck::cast([a.iter().fold(0, |sum, half| sum ^ half), 0])
    }
}

type Limbs = [u64; 4];

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

#[inline(always)]
fn each(a: Limbs, f: impl Fn(u64) -> u64) -> Limbs {
    [f(a[0]), f(a[1]), f(a[2]), f(a[3])]
}

#[inline(always)]
fn pairwise(a: Limbs, b: Limbs, f: impl Fn(u64, u64) -> u64) -> Limbs {
    [f(a[0], b[0]), f(a[1], b[1]), f(a[2], b[2]), f(a[3], b[3])]
}

/// The carry-less product, from integer products.
///
/// Each factor is split into four combs of every fourth bit. A column of a product of two combs
/// sums at most 15 ones, so its carries stay in the three empty bits above it. That needs one
/// factor to have 15 teeth, not 16: the low four bits of `a` are multiplied apart.
#[inline(never)]
pub fn clmul(a: u64, b: u64) -> u128 {
    const COMB: u64 = 0x1111_1111_1111_1111;
    const WIDE_COMB: u128 = (COMB as u128) << 64 | COMB as u128;
    let product = |x: u64, y: u64| u128::from(x) * u128::from(y);
    let mut sum = 0;
    for column in 0..4 {
        let mut teeth = 0;
        for i in 0..4 {
            teeth ^= product(a & !15 & COMB << i, b & COMB << ((column + 4 - i) % 4));
        }
        sum ^= teeth & WIDE_COMB << column;
        sum ^= product(a & 15, b & COMB << column);
    }
    sum
}

#[inline(never)]
fn lookup(tables: &[[u8; 16]; 2], indices: &[u8; 32]) -> Limbs {
    let mut padded = [[0; NOWHERE as usize + 1]; 2];
    for (padded, table) in padded.iter_mut().zip(tables) {
        padded[..16].copy_from_slice(table);
    }
    bytemuck::cast::<[u8; 32], _>(std::array::from_fn(|i| padded[i / 16][usize::from(indices[i])]))
}

/// Out of line, the compiler puts this in whatever vectors the target always has.
#[inline(never)]
fn each_short(a: &Limbs, b: &Limbs, f: impl Fn(u16, u16) -> u16) -> Limbs {
    let [a, b]: [&[u16; 16]; 2] = [bytemuck::cast_ref(a), bytemuck::cast_ref(b)];
    bytemuck::cast::<[u16; 16], _>(std::array::from_fn(|i| f(a[i], b[i])))
}

const SIGNS: u64 = LOW_BITS << 7;

/// All ones in each negative byte.
#[inline(always)]
fn negative(a: u64) -> u64 {
    (a >> 7 & LOW_BITS) * 0xff
}

/// `a − b` in each byte. No borrow leaves a byte whose top bit is set.
#[inline(always)]
fn differences(a: u64, b: u64) -> u64 {
    ((a | SIGNS) - (b & !SIGNS)) ^ (!(a ^ b) & SIGNS)
}

/// All ones in each signed byte where `a < b`: by their signs, or if those are equal, by their low bits.
#[inline(always)]
fn less(a: u64, b: u64) -> u64 {
    negative((a & !b) | !((a ^ b) | ((a | SIGNS) - (b & !SIGNS))))
}

/// Moves byte `i` of a 32-bit value to byte `2 i`.
#[inline(always)]
fn spread_bytes(a: u64) -> u64 {
    let a = (a | a << 16) & 0x0000_ffff_0000_ffff;
    (a | a << 8) & 0x00ff_00ff_00ff_00ff
}

/// Moves byte `2 i` to byte `i`, dropping the odd bytes.
#[inline(always)]
fn pack_bytes(a: u64) -> u64 {
    let a = a & 0x00ff_00ff_00ff_00ff;
    let a = (a | a >> 8) & 0x0000_ffff_0000_ffff;
    (a | a >> 16) & 0xffff_ffff
}

impl<const HALVES: usize, const BLOCKS: usize, const MULTIPLIES: bool> Simd
    for Portable<HALVES, BLOCKS, MULTIPLIES>
{
    type V = Limbs;
    type Base = Self;
    type Multiplier = Self;
    type Wide = Vectors<Self, BLOCKS>;

    /// Measured on AMD Zen 3.
    const TUNING: Tuning = Tuning {
        has_multiplier: MULTIPLIES,
        shapes: Shapes::None,
        smallest_group: 32,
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

    // Out of line like the other backends' kernels, so that a dispatching function stays small.
    #[inline(never)]
    fn vectorize<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat(self, limb: u64) -> Limbs {
        [limb; 4]
    }

    #[inline(always)]
    fn xor(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn and(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn or(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| a | b)
    }

    #[inline(always)]
    fn and_not(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| a & !b)
    }

    #[inline(always)]
    fn shl(self, a: Limbs, bits: u32) -> Limbs {
        each(a, |a| a << bits)
    }

    #[inline(always)]
    fn shr(self, a: Limbs, bits: u32) -> Limbs {
        each(a, |a| a >> bits)
    }

    #[inline(always)]
    fn equal_limbs(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| u64::from(a == b).wrapping_neg())
    }

    #[inline(always)]
    fn nonzero_limbs(self, a: Limbs) -> u32 {
        let [a, b, c, d] = each(a, |a| u64::from(a != 0));
        (a | b << 1 | c << 2 | d << 3) as u32
    }

    #[inline(always)]
    fn swap_bytes(self, a: Limbs) -> Limbs {
        each(a, u64::swap_bytes)
    }

    #[inline(always)]
    fn clmul(self, a: Limbs) -> Limbs {
        bytemuck::cast([clmul(a[0], a[1]), clmul(a[2], a[3])])
    }

    #[inline(always)]
    fn clmul_even(self, a: Limbs, b: Limbs) -> Limbs {
        self.clmul([a[0], b[0], a[2], b[2]])
    }

    #[inline(always)]
    fn sum_halves(self, a: Limbs, b: Limbs) -> Limbs {
        [a[0] ^ a[2], a[1] ^ a[3], b[0] ^ b[2], b[1] ^ b[3]]
    }

    #[inline(always)]
    fn odd_limbs(self, a: Limbs) -> Limbs {
        [a[1], 0, a[3], 0]
    }

    #[inline(always)]
    fn even_limbs(self, a: Limbs) -> Limbs {
        [a[0], a[2], a[0], a[2]]
    }

    #[inline(always)]
    fn shift_in_limb(self, before: Limbs, a: Limbs) -> Limbs {
        [before[3], a[0], a[1], a[2]]
    }

    #[inline(always)]
    fn swap_halves(self, a: Limbs) -> Limbs {
        [a[2], a[3], a[0], a[1]]
    }

    #[inline(always)]
    fn align<const BYTES: i32>(self, low: Limbs, high: Limbs) -> Limbs {
        let [low, high]: [[u128; 2]; 2] = bytemuck::cast([low, high]);
        bytemuck::cast(
            [0, 1].map(|half| low[half] >> (8 * BYTES) | high[half] << (128 - 8 * BYTES)),
        )
    }

    #[inline(always)]
    fn lookup(self, table: Limbs, indices: Limbs) -> Limbs {
        lookup(&bytemuck::cast(table), &bytemuck::cast(indices))
    }

    #[inline(always)]
    fn subtract_shorts(self, a: Limbs, b: Limbs) -> Limbs {
        each_short(&a, &b, u16::wrapping_sub)
    }

    #[inline(always)]
    fn add_bytes(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| ((a & !SIGNS) + (b & !SIGNS)) ^ ((a ^ b) & SIGNS))
    }

    #[inline(always)]
    fn subtract_bytes(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, differences)
    }

    #[inline(always)]
    fn negate_bytes(self, a: Limbs, signs: Limbs) -> Limbs {
        pairwise(a, signs, |a, signs| differences(a ^ negative(signs), negative(signs)))
    }

    #[inline(always)]
    fn abs_bytes(self, a: Limbs) -> Limbs {
        self.negate_bytes(a, a)
    }

    #[inline(always)]
    fn min_bytes(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| b ^ ((a ^ b) & less(a, b)))
    }

    #[inline(always)]
    fn max_bytes(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| a ^ ((a ^ b) & less(a, b)))
    }

    #[inline(always)]
    fn equal_bytes(self, a: Limbs, b: Limbs) -> Limbs {
        pairwise(a, b, |a, b| !negative((((a ^ b) & !SIGNS) + !SIGNS) | (a ^ b)))
    }

    #[inline(always)]
    fn bits_to_bytes(self, bits: [u8; 4]) -> Limbs {
        // The product holds a copy of the byte every 9 bits, so bit 7 of byte i is bit 7 - i.
        each(bits.map(u64::from), |byte| {
            (byte.wrapping_mul(0x8040_2010_0804_0201) >> 7 & LOW_BITS) * 0xff
        })
    }

    #[inline(always)]
    fn bytes_to_bits(self, a: Limbs, bit: u32) -> [u8; 4] {
        // The product moves bit 0 of byte i to bit 63 - i.
        each(a, |a| (a >> bit & LOW_BITS).wrapping_mul(0x8040_2010_0804_0201) >> 56)
            .map(|a| a as u8)
    }

    #[inline(always)]
    fn zip_bytes(self, a: Limbs, b: Limbs) -> [Limbs; 2] {
        let zip =
            |a: u64, b: u64| spread_bytes(a & 0xffff_ffff) | spread_bytes(b & 0xffff_ffff) << 8;
        let low = pairwise(a, b, zip);
        let high = pairwise(self.shr(a, 32), self.shr(b, 32), zip);
        [[low[0], high[0], low[1], high[1]], [low[2], high[2], low[3], high[3]]]
    }

    #[inline(always)]
    fn unzip_bytes(self, low: Limbs, high: Limbs) -> [Limbs; 2] {
        let first = [low[0], low[2], high[0], high[2]];
        let second = [low[1], low[3], high[1], high[3]];
        let even = |a: u64, b: u64| pack_bytes(a) | pack_bytes(b) << 32;
        [pairwise(first, second, even), pairwise(self.shr(first, 8), self.shr(second, 8), even)]
    }
}
