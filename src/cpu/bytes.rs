//! Loads and stores that stop exactly at the end of a slice.

use super::{Block, Lanes, VECTOR_BYTES};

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
pub const HALF: usize = VECTOR_BYTES / 2;

/// Where the two halves start that cover the last 32 of `len` bytes. In fewer they overlap.
#[inline(always)]
pub fn end_halves(len: usize) -> [usize; 2] {
    [len.saturating_sub(VECTOR_BYTES), len.saturating_sub(HALF)]
}

/// Loads the [`end_halves`] of at least 16 bytes.
#[inline(always)]
pub fn load_end<L: Lanes>(lanes: L, bytes: &[u8]) -> L::V {
    let [low, high] = end_halves(bytes.len());
    lanes.join(&bytes[low..].as_chunks().0[0], &bytes[high..].as_chunks().0[0])
}

/// Stores the [`end_halves`] of at least 16 bytes.
#[inline(always)]
pub fn store_end<L: Lanes>(lanes: L, bytes: &mut [u8], vector: L::V) {
    let ([low, high], halves) = (end_halves(bytes.len()), lanes.halves(vector));
    bytes[low..].as_chunks_mut().0[0] = halves[0];
    bytes[high..].as_chunks_mut().0[0] = halves[1];
}

/// Loads at most one vector of bytes, padded with zeros.
#[inline(always)]
pub fn load_short<L: Lanes>(lanes: L, bytes: &[u8]) -> L::V {
    let (whole, rest) = bytes.as_chunks();
    let mut words = [0; 4];
    for (i, word) in words.iter_mut().enumerate() {
        if let Some(&whole) = whole.get(i) {
            *word = u64::from_le_bytes(whole);
        } else if i == whole.len() {
            *word = read_le(rest);
        }
    }
    lanes.get(&Block(words))
}

/// Stores as much of a vector as `bytes` holds.
#[inline(always)]
pub fn store_short<L: Lanes>(lanes: L, bytes: &mut [u8], vector: L::V) {
    let (whole, rest) = bytes.as_chunks_mut();
    let count = whole.len();
    for (i, word) in lanes.block(vector).0.into_iter().enumerate() {
        if let Some(whole) = whole.get_mut(i) {
            *whole = word.to_le_bytes();
        } else if i == count {
            write_le(rest, word);
        }
    }
}

/// Adds the first bytes of `from` to `to`.
#[inline(always)]
pub fn xor_into<L: Lanes>(lanes: L, to: &mut [u8], from: &[u8]) {
    let from = &from[..to.len()];
    if to.len() < HALF {
        return to.iter_mut().zip(from).for_each(|(to, from)| *to ^= from);
    }
    // The end overlaps the vector before it, so it is summed before anything is stored.
    let end = lanes.xor(load_end(lanes, to), load_end(lanes, from));
    for (to, from) in to.as_chunks_mut().0.iter_mut().zip(from.as_chunks().0) {
        *to = lanes.bytes(lanes.xor(lanes.load(to), lanes.load(from)));
    }
    store_end(lanes, to, end);
}
