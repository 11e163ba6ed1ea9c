//! Z bits in a form from which any rotation is two loads.

use bytemuck::{Pod, Zeroable};

use crate::cpu::bytes::HALF;
use crate::cpu::{BLOCK_BYTES, Simd};

/// A column or a layer's syndrome, repeated to fill two vectors. So the kernels are the same for each Z.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Ring(pub [u8; 2 * BLOCK_BYTES]);

impl Ring {
    /// The bits that a kernel takes at once.
    pub const BITS: usize = 8 * BLOCK_BYTES;

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, bits: S::V) {
        *self = bytemuck::cast([simd.bytes(bits); 2]);
    }

    /// Bit i of the result is bit i + `shift`.
    #[inline(always)]
    pub fn rotated<S: Simd>(&self, simd: S, shift: u8) -> S::V {
        let (bytes, bits) = (&self.0[usize::from(shift / 8)..], u32::from(shift % 8));
        let (low, high) = (&bytes.as_chunks().0[0], &bytes[1..].as_chunks().0[0]);
        simd.or(simd.shr(simd.load(low), bits), simd.shl(simd.load(high), 8 - bits))
    }
}

/// A column of one or two halves, repeated to fill a vector.
#[inline(always)]
pub fn load_column<S: Simd>(simd: S, column: &[u8]) -> S::V {
    if let Some(whole) = column.first_chunk() {
        return simd.load(whole);
    }
    let half = &column.as_chunks().0[0];
    simd.join(half, half)
}

#[inline(always)]
pub fn store_column<S: Simd>(simd: S, column: &mut [u8], bits: S::V) {
    if let Some(whole) = column.first_chunk_mut() {
        *whole = simd.bytes(bits);
    } else {
        column[..HALF].copy_from_slice(&simd.halves(bits)[0]);
    }
}
