//! Arithmetic on the bytes and the 16-bit *shorts* of a vector.
//!
//! Each operation is a loop over an array, which the compiler makes one instruction inside a kernel.

use bytemuck::{Pod, cast, cast_slice, cast_slice_mut};

use crate::cpu::{BLOCK_BYTES, Block, Simd};
use crate::error::Result;
use crate::memory::zeroed;
use crate::words::{Words, WordsMut};

macro_rules! lanewise {
    ($($(#[$doc:meta])* $name:ident($a:ident, $b:ident: $lane:ty) = $result:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $name<V: Pod>(a: V, b: V) -> V {
            const LANES: usize = BLOCK_BYTES / size_of::<$lane>();
            let (mut lanes, others): ([$lane; LANES], [$lane; LANES]) = (cast(a), cast(b));
            for i in 0..LANES {
                let ($a, $b) = (lanes[i], others[i]);
                lanes[i] = $result;
            }
            cast(lanes)
        }
    )*};
}

lanewise! {
    add_bytes(a, b: u8) = a.wrapping_add(b);
    subtract_bytes(a, b: u8) = a.wrapping_sub(b);
    max_bytes(a, b: u8) = a.max(b);
    /// a mod b, for a < 2b.
    reduce_bytes(a, b: u8) = a.min(a.wrapping_sub(b));
    /// By how much a exceeds b, or 0.
    excess_bytes(a, b: u8) = a.saturating_sub(b);
    add(a, b: u16) = a.wrapping_add(b);
    subtract(a, b: u16) = a.wrapping_sub(b);
    /// By how much a exceeds b, or 0.
    excess(a, b: u16) = a.saturating_sub(b);
    /// a·b mod 2^16.
    multiply(a, b: u16) = a.wrapping_mul(b);
    /// ⌊a·b / 2^16⌋.
    multiply_high(a, b: u16) = ((u32::from(a) * u32::from(b)) >> 16) as u16;
    /// a + 256·b mod 2^16.
    join(a, b: u16) = a.wrapping_add(b << 8);
    /// a − 1 if b is negative, and else a.
    borrow(a, b: i16) = a.wrapping_add(b >> 15);
}

/// The low and the high byte of each short, as shorts.
#[inline(always)]
pub fn split<S: Simd>(simd: S, a: S::V) -> [S::V; 2] {
    let low = simd.splat(0x00ff_00ff_00ff_00ff);
    [simd.and(a, low), simd.and(simd.shr(a, 8), low)]
}

/// A vector with this value in each byte.
#[inline(always)]
pub fn bytes<S: Simd>(simd: S, value: usize) -> S::V {
    simd.pin(cast([value as u8; BLOCK_BYTES]))
}

/// A vector with this value in each short.
#[inline(always)]
pub fn shorts<S: Simd>(simd: S, value: usize) -> S::V {
    simd.pin(cast([value as u16; BLOCK_BYTES / 2]))
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, bytes: &[u8], at: usize) -> S::V {
    simd.load(&bytes[at..at + BLOCK_BYTES].as_chunks().0[0])
}

#[inline(always)]
pub fn store<S: Simd>(simd: S, bytes: &mut [u8], at: usize, vector: S::V) {
    bytes[at..at + BLOCK_BYTES].as_chunks_mut().0[0] = simd.bytes(vector);
}

/// Words that each have room past their end, so that a kernel can work on them in whole vectors.
pub struct Slots {
    blocks: Box<[Block]>,
    stride: usize,
}

impl Slots {
    /// Room for `count` words of `len` bytes and two vectors more.
    pub fn new(count: usize, len: usize) -> Result<Self> {
        let blocks = len.div_ceil(BLOCK_BYTES) + 2;
        Ok(Self { blocks: zeroed(count * blocks)?, stride: blocks * BLOCK_BYTES })
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &[u8] {
        &cast_slice(&self.blocks)[index * self.stride..][..self.stride]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, index: usize) -> &mut [u8] {
        &mut cast_slice_mut(&mut self.blocks)[index * self.stride..][..self.stride]
    }

    /// The first `len` bytes of the first `count` slots.
    #[inline(always)]
    pub fn words(&self, count: usize, len: usize) -> Words<'_> {
        Words::new(cast_slice(&self.blocks), count, len, self.stride)
    }

    #[inline(always)]
    pub fn words_mut(&mut self, count: usize, len: usize) -> WordsMut<'_> {
        WordsMut::new(cast_slice_mut(&mut self.blocks), count, len, self.stride)
    }

    /// All of the first `count` slots.
    #[inline(always)]
    pub fn whole(&self, count: usize) -> Words<'_> {
        self.words(count, self.stride)
    }

    #[inline(always)]
    pub fn whole_mut(&mut self, count: usize) -> WordsMut<'_> {
        self.words_mut(count, self.stride)
    }
}
