//! Loads and stores that stop exactly at the end of a slice.

use super::{BLOCK_BYTES, Block, Register, STEP_BYTES, Simd, Wide};

/// Reads up to 8 bytes as a little-endian number, by two loads that may overlap.
#[inline(always)]
pub fn read_le(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_le_bytes(first))
            | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4))
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last()) {
        u64::from(u16::from_le_bytes(first)) | u64::from(last) << (8 * (len - 1))
    } else {
        bytes.first().map_or(0, |&byte| byte.into())
    }
}

/// Writes the low bytes of `value`, up to 8, least significant first.
#[inline(always)]
pub fn write_le(bytes: &mut [u8], value: u64) {
    let len = bytes.len();
    if len >= 4 {
        bytes[..4].copy_from_slice(&(value as u32).to_le_bytes());
        bytes[len - 4..].copy_from_slice(&((value >> (8 * (len - 4))) as u32).to_le_bytes());
    } else if len >= 2 {
        bytes[..2].copy_from_slice(&(value as u16).to_le_bytes());
        bytes[len - 1] = (value >> (8 * (len - 1))) as u8;
    } else if len == 1 {
        bytes[0] = value as u8;
    }
}

/// Reads up to 8 bytes as a big-endian number.
#[inline(always)]
pub fn read_be(bytes: &[u8]) -> u64 {
    read_le(bytes).swap_bytes().wrapping_shr(64 - 8 * bytes.len() as u32)
}

/// Writes the low bytes of `value`, up to 8, most significant first.
#[inline(always)]
pub fn write_be(bytes: &mut [u8], value: u64) {
    write_le(bytes, value.wrapping_shl(64 - 8 * bytes.len() as u32).swap_bytes());
}

/// Bytes in half a vector.
pub const HALF: usize = BLOCK_BYTES / 2;

/// Where the two halves start that cover the last 32 of `len` bytes. In fewer they overlap.
#[inline(always)]
pub fn end_halves(len: usize) -> [usize; 2] {
    [len.saturating_sub(BLOCK_BYTES), len.saturating_sub(HALF)]
}

/// Loads the [`end_halves`] of at least 16 bytes.
#[inline(always)]
pub fn load_end<S: Simd>(simd: S, bytes: &[u8]) -> S::V {
    let [low, high] = end_halves(bytes.len());
    simd.join(&bytes[low..].as_chunks().0[0], &bytes[high..].as_chunks().0[0])
}

/// Stores the [`end_halves`] of at least 16 bytes.
#[inline(always)]
pub fn store_end<S: Simd>(simd: S, bytes: &mut [u8], vector: S::V) {
    let ([low, high], halves) = (end_halves(bytes.len()), simd.halves(vector));
    bytes[low..].as_chunks_mut().0[0] = halves[0];
    bytes[high..].as_chunks_mut().0[0] = halves[1];
}

/// Loads at most one vector of bytes, padded with zeros.
#[inline(always)]
pub fn load_short<S: Simd>(simd: S, bytes: &[u8]) -> S::V {
    let (whole, rest) = bytes.as_chunks();
    let mut limbs = [0; 4];
    for (i, limb) in limbs.iter_mut().enumerate() {
        if let Some(&whole) = whole.get(i) {
            *limb = u64::from_le_bytes(whole);
        } else if i == whole.len() {
            *limb = read_le(rest);
        }
    }
    simd.get(&Block(limbs))
}

/// Stores as much of a vector as `bytes` holds.
#[inline(always)]
pub fn store_short<S: Simd>(simd: S, bytes: &mut [u8], vector: S::V) {
    let len = bytes.len().min(BLOCK_BYTES);
    copy_short(&mut bytes[..len], &simd.bytes(vector)[..len]);
}

/// Copies at most one vector of bytes, by two moves that may overlap.
#[inline(always)]
pub fn copy_short(to: &mut [u8], from: &[u8]) {
    let len = to.len();
    if len == BLOCK_BYTES {
        to.copy_from_slice(&from[..BLOCK_BYTES]);
    } else if len >= HALF {
        to[..HALF].copy_from_slice(&from[..HALF]);
        to[len - HALF..][..HALF].copy_from_slice(&from[len - HALF..][..HALF]);
    } else if len >= 8 {
        to[..8].copy_from_slice(&from[..8]);
        to[len - 8..][..8].copy_from_slice(&from[len - 8..][..8]);
    } else {
        write_le(to, read_le(&from[..len]));
    }
}

/// Adds as much of a vector as `bytes` holds, which is less than all.
#[inline(always)]
pub fn xor_short<S: Simd>(simd: S, mut bytes: &mut [u8], vector: S::V) {
    let [mut half, upper] = simd.halves(vector).map(u128::from_le_bytes);
    if let Some(first) = bytes.split_off_mut(..HALF) {
        let first = &mut first.as_chunks_mut().0[0];
        (*first, half) = ((u128::from_le_bytes(*first) ^ half).to_le_bytes(), upper);
    }
    if let Some(first) = bytes.split_off_mut(..8) {
        write_le(first, read_le(first) ^ half as u64);
        half >>= 64;
    }
    write_le(bytes, read_le(bytes) ^ half as u64);
}

/// The 256 bits from bit `shift` on, which is below 32, of a little-endian number.
#[inline(always)]
pub fn load_shifted<S: Simd>(simd: S, bytes: &[u8; BLOCK_BYTES + 4], shift: u32) -> S::V {
    let (low, high) = (simd.load(&bytes.as_chunks().0[0]), simd.load(&bytes[4..].as_chunks().0[0]));
    simd.or(simd.shr(low, shift), simd.shl(high, 32 - shift))
}

/// Adds the first bytes of `from` to `to`.
#[inline(always)]
pub fn xor_into<S: Simd>(simd: S, to: &mut [u8], from: &[u8]) {
    let from = &from[..to.len()];
    if to.len() < HALF {
        return to.iter_mut().zip(from).for_each(|(to, from)| *to ^= from);
    }
    // The end overlaps the vector before it, so it is summed before anything is stored.
    let end = simd.xor(load_end(simd, to), load_end(simd, from));
    let done = xor_steps(simd, to, [from]);
    for (to, from) in to[done..].as_chunks_mut().0.iter_mut().zip(from[done..].as_chunks().0) {
        *to = simd.bytes(simd.xor(simd.load(to), simd.load(from)));
    }
    store_end(simd, to, end);
}

/// Adds the first bytes of both `a` and `b` to `to`.
#[inline(always)]
pub fn xor_two_into<S: Simd>(simd: S, to: &mut [u8], a: &[u8], b: &[u8]) {
    let (a, b) = (&a[..to.len()], &b[..to.len()]);
    if to.len() < HALF {
        return to.iter_mut().zip(a).zip(b).for_each(|((to, a), b)| *to ^= a ^ b);
    }
    let end = simd.xor(load_end(simd, to), simd.xor(load_end(simd, a), load_end(simd, b)));
    let done = xor_steps(simd, to, [a, b]);
    let (a, b) = (a[done..].as_chunks().0, b[done..].as_chunks().0);
    for ((to, a), b) in to[done..].as_chunks_mut().0.iter_mut().zip(a).zip(b) {
        *to = simd.bytes(simd.xor(simd.load(to), simd.xor(simd.load(a), simd.load(b))));
    }
    store_end(simd, to, end);
}

/// Adds the whole steps, if a register holds one. Returns their bytes.
#[inline(always)]
fn xor_steps<S: Simd, const N: usize>(simd: S, to: &mut [u8], from: [&[u8]; N]) -> usize {
    let (wide, steps) = (simd.wide(), if S::Wide::BLOCKS == 2 { to.len() / STEP_BYTES } else { 0 });
    for i in 0..steps {
        let mut sum = wide.get(to, i);
        for from in from {
            sum = wide.xor(sum, wide.get(from, i));
        }
        wide.set(to, i, sum);
    }
    steps * STEP_BYTES
}
