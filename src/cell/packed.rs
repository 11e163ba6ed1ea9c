//! The packed layout: a transposition of bits between μ planes and fields of μ bits.

use crate::cpu::bytes::{HALF, load_short, store_short};
use crate::cpu::{BLOCK_BYTES, Simd, unroll};

/// The bytes that 256 cells take at most.
const MOST_BYTES: usize = BLOCK_BYTES * super::MAX_BITS;

/// Packs 256 cells at a time. Each half of a vector has its own 128 of them.
#[inline(always)]
pub fn to_packed<S: Simd, const MU: usize>(simd: S, planes: [&[u8]; MU], stored: &mut [u8]) {
    let (mut last, mut bits) = ([0; MOST_BYTES], [simd.zero(); MU]);
    for (i, stored) in stored.chunks_mut(MU * BLOCK_BYTES).enumerate() {
        for (bits, plane) in bits.iter_mut().zip(planes) {
            let rest = &plane[i * BLOCK_BYTES..];
            *bits = match rest.first_chunk() {
                Some(bytes) => simd.load(bytes),
                None => load_short(simd, rest),
            };
        }
        let packed = if MU == 4 {
            interleave_four(simd, nibbles::<S, MU, true>(simd, bits))
        } else {
            odd::<S, MU, true>(simd, bits)
        };
        let is_whole = stored.len() == MU * BLOCK_BYTES;
        let halves = if is_whole { &mut *stored } else { &mut last[..MU * BLOCK_BYTES] }
            .as_chunks_mut::<HALF>()
            .0;
        for (j, packed) in packed.into_iter().enumerate() {
            [halves[j], halves[MU + j]] = simd.halves(packed);
        }
        if !is_whole {
            stored.copy_from_slice(&last[..stored.len()]);
        }
    }
}

#[inline(always)]
pub fn from_packed<S: Simd, const MU: usize>(
    simd: S,
    stored: &[u8],
    mut planes: [&mut [u8]; MU],
) -> bool {
    // The last cells are copied out first, so that the copy is done when their turn comes.
    let (whole, rest) = stored.split_at(stored.len() / (MU * BLOCK_BYTES) * MU * BLOCK_BYTES);
    let (mut last, mut packed) = ([0; MOST_BYTES], [simd.zero(); MU]);
    last[..rest.len()].copy_from_slice(rest);
    for (i, stored) in
        whole.chunks_exact(MU * BLOCK_BYTES).chain([&last[..MU * BLOCK_BYTES]]).enumerate()
    {
        let halves = &stored.as_chunks::<HALF>().0[..2 * MU];
        for (j, packed) in packed.iter_mut().enumerate() {
            *packed = simd.join(&halves[j], &halves[MU + j]);
        }
        let bits = if MU == 4 {
            nibbles::<S, MU, false>(simd, deinterleave_four(simd, packed))
        } else {
            odd::<S, MU, false>(simd, packed)
        };
        for (bits, plane) in bits.into_iter().zip(&mut planes) {
            let rest = &mut plane[i * BLOCK_BYTES..];
            match rest.first_chunk_mut() {
                Some(bytes) => *bytes = simd.bytes(bits),
                None => store_short(simd, rest, bits),
            }
        }
    }
    true
}

/// The shuffle that transposes the 4 × 4 bytes of a half.
const TRANSPOSED: [[u8; 16]; 2] = [[0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15]; 2];

/// Vector j gets every fourth byte, from byte j on. `MU` must be 4.
#[inline(always)]
fn deinterleave_four<S: Simd, const MU: usize>(simd: S, mut vectors: [S::V; MU]) -> [S::V; MU] {
    for vector in &mut vectors {
        *vector = simd.lookup(*vector, bytemuck::cast(TRANSPOSED));
    }
    simd.transpose_quarters(&mut vectors.as_chunks_mut().0[0]);
    vectors
}

#[inline(always)]
fn interleave_four<S: Simd, const MU: usize>(simd: S, mut vectors: [S::V; MU]) -> [S::V; MU] {
    simd.transpose_quarters(&mut vectors.as_chunks_mut().0[0]);
    for vector in &mut vectors {
        *vector = simd.lookup(*vector, bytemuck::cast(TRANSPOSED));
    }
    vectors
}

/// Between four planes and four vectors of two cells a byte, by three rounds that each exchange one bit
/// of the vector's number with one of the place in the byte. `PACKS` tells the direction.
#[inline(always)]
fn nibbles<S: Simd, const MU: usize, const PACKS: bool>(simd: S, from: [S::V; MU]) -> [S::V; MU] {
    const PLANES: [usize; 4] = [3, 1, 2, 0];
    const ROUNDS: [(u32, u64, [[usize; 2]; 2]); 3] =
        [(4, 0x0f, [[0, 2], [1, 3]]), (2, 0x33, [[0, 1], [2, 3]]), (1, 0x55, [[0, 2], [1, 3]])];
    let (mut vectors, mut to) = (from, from);
    for j in 0..if PACKS { 4 } else { 0 } {
        vectors[j] = from[PLANES[j]];
    }
    unroll!(ROUND in [0, 1, 2] {
        let (shift, low, pairs) = ROUNDS[if PACKS { 2 - ROUND } else { ROUND }];
        for [a, b] in pairs {
            let change = simd.and(simd.xor(vectors[a], simd.shr(vectors[b], shift)), simd.splat(u64::MAX / 0xff * low));
            (vectors[a], vectors[b]) = (simd.xor(vectors[a], change), simd.xor(vectors[b], simd.shl(change, shift)));
        }
    });
    for j in 0..4 {
        to[if PACKS { j } else { PLANES[j] }] = vectors[j];
    }
    to
}

/// The constants for fields of an odd width μ. As μ shares no factor with 16 or 8, every μ-th byte of
/// μ halves lies at a place of its own, and so does every μ-th bit of μ bytes. So selecting from each,
/// and one shuffle, gathers them.
struct Odd<const MU: usize> {
    /// By j and vector: where it holds the bytes that are j modulo μ.
    bytes: [[[u8; 16]; MU]; MU],
    /// By j: the shuffle that puts those in order, and its inverse.
    byte_order: [[[u8; 16]; 2]; MU],
    /// By plane and j: where byte j of eight cells holds that plane.
    bits: [[u8; MU]; MU],
    /// By plane, direction and nibble: the lookups that put those in order, and back.
    bit_order: [[[[u8; 16]; 2]; 2]; MU],
}

impl<const MU: usize> Odd<MU> {
    const TABLES: Self = {
        let mut all = Self {
            bytes: [[[0; 16]; MU]; MU],
            byte_order: [[[0; 16]; 2]; MU],
            bits: [[0; MU]; MU],
            bit_order: [[[[0; 16]; 2]; 2]; MU],
        };
        let mut byte = 0;
        while byte < 16 * MU {
            all.bytes[byte % MU][byte / 16][byte % 16] = 0xff;
            all.byte_order[byte % MU][0][byte / MU] = (byte % 16) as u8;
            all.byte_order[byte % MU][1][byte % 16] = (byte / MU) as u8;
            byte += 1;
        }
        let mut entry = 0;
        while entry < 8 * MU * 16 {
            let (bit, value) = (entry / 16, entry % 16);
            let (plane, packed, planar) = (MU - 1 - bit % MU, 7 - bit % 8, 7 - bit / MU);
            all.bits[plane][bit / 8] |= 1 << packed;
            all.bit_order[plane][0][packed / 4][value] |=
                (value as u8 >> (packed % 4) & 1) << planar;
            all.bit_order[plane][1][planar / 4][value] |=
                (value as u8 >> (planar % 4) & 1) << packed;
            entry += 1;
        }
        all
    };
}

/// Between μ planes and the μ vectors of their packed bytes, for an odd μ. `PACKS` tells the direction.
#[inline(always)]
fn odd<S: Simd, const MU: usize, const PACKS: bool>(
    simd: S,
    mut vectors: [S::V; MU],
) -> [S::V; MU] {
    let tables = const { &Odd::<MU>::TABLES };
    unroll!(STAGE in [0, 1] {
        let (on_bytes, mut sums) = ((STAGE == 0) != PACKS, [simd.zero(); MU]);
        for (i, vector) in vectors[..if PACKS { MU } else { 0 }].iter_mut().enumerate() {
            *vector = reorder::<S, MU>(simd, on_bytes, i, 1, *vector);
        }
        for (to, sum) in sums.iter_mut().enumerate() {
            for (from, &vector) in vectors.iter().enumerate() {
                let (gathered, spread) = if PACKS { (from, to) } else { (to, from) };
                let places = if on_bytes { tables.bytes[gathered][spread] } else { [tables.bits[gathered][spread]; 16] };
                *sum = simd.or(*sum, simd.and(vector, bytemuck::cast([places; 2])));
            }
        }
        for i in 0..MU {
            vectors[i] = if PACKS { sums[i] } else { reorder::<S, MU>(simd, on_bytes, i, 0, sums[i]) };
        }
    });
    vectors
}

#[inline(always)]
fn reorder<S: Simd, const MU: usize>(
    simd: S,
    on_bytes: bool,
    i: usize,
    direction: usize,
    vector: S::V,
) -> S::V {
    let tables = const { &Odd::<MU>::TABLES };
    if on_bytes {
        return simd.lookup(vector, bytemuck::cast([tables.byte_order[i][direction]; 2]));
    }
    let ([low, high], nibble) = (tables.bit_order[i][direction], simd.splat(u64::MAX / 0xff * 15));
    let low = simd.lookup(bytemuck::cast([low; 2]), simd.and(vector, nibble));
    simd.or(low, simd.lookup(bytemuck::cast([high; 2]), simd.and(simd.shr(vector, 4), nibble)))
}

/// The swaps, as mask and distance, that interleave the bits of each pair of bytes.
const PERFECT_SHUFFLE: [(u64, u32); 3] =
    [(0x000f_000f_000f_000f, 12), (0x0c0c_0c0c_0c0c_0c0c, 2), (0x2222_2222_2222_2222, 1)];

#[inline(always)]
fn swap_bits<S: Simd>(simd: S, vectors: &mut [S::V; 2], (mask, distance): (u64, u32)) {
    for vector in vectors {
        let change = simd.and(simd.xor(*vector, simd.shr(*vector, distance)), simd.splat(mask));
        *vector = simd.xor(*vector, simd.xor(change, simd.shl(change, distance)));
    }
}

#[inline(always)]
fn zip_bits<S: Simd>(simd: S, low: S::V, high: S::V) -> [S::V; 2] {
    let mut packed = simd.zip_bytes(high, low);
    for swap in PERFECT_SHUFFLE {
        swap_bits(simd, &mut packed, swap);
    }
    packed
}

#[inline(always)]
fn unzip_bits<S: Simd>(simd: S, mut packed: [S::V; 2]) -> [S::V; 2] {
    for swap in PERFECT_SHUFFLE.into_iter().rev() {
        swap_bits(simd, &mut packed, swap);
    }
    let [high, low] = simd.unzip_bytes(packed[0], packed[1]);
    [low, high]
}

/// Four-level cells pack 256 at a time, by a perfect shuffle of the two planes.
#[inline(always)]
pub fn zip_pairs<S: Simd>(simd: S, [low, high]: [&[u8]; 2], stored: &mut [u8]) {
    let (whole, rest) = stored.as_chunks_mut::<{ 2 * BLOCK_BYTES }>();
    let done = whole.len() * BLOCK_BYTES;
    for ((stored, low), high) in whole.iter_mut().zip(low.as_chunks().0).zip(high.as_chunks().0) {
        *stored = bytemuck::cast(zip_bits(simd, simd.load(low), simd.load(high)));
    }
    let packed = zip_bits(simd, load_short(simd, &low[done..]), load_short(simd, &high[done..]));
    for (stored, packed) in rest.chunks_mut(BLOCK_BYTES).zip(packed) {
        store_short(simd, stored, packed);
    }
}

#[inline(always)]
pub fn unzip_pairs<S: Simd>(simd: S, stored: &[u8], [low, high]: [&mut [u8]; 2]) -> bool {
    let (whole, rest) = stored.as_chunks::<{ 2 * BLOCK_BYTES }>();
    let done = whole.len() * BLOCK_BYTES;
    for ((&stored, low), high) in
        whole.iter().zip(low.as_chunks_mut().0).zip(high.as_chunks_mut().0)
    {
        let planes = unzip_bits(simd, bytemuck::cast(stored));
        (*low, *high) = (simd.bytes(planes[0]), simd.bytes(planes[1]));
    }
    let (first, second) = rest.split_at(rest.len().min(BLOCK_BYTES));
    let planes = unzip_bits(simd, [load_short(simd, first), load_short(simd, second)]);
    store_short(simd, &mut low[done..], planes[0]);
    store_short(simd, &mut high[done..], planes[1]);
    true
}
