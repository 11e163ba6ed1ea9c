//! The kernels between a word's cells and the bits of its inner word.
//!
//! A word's cells are touched only up to its end. An inner word lies in a slot, and so has room after it.

use bytemuck::cast;

use crate::cell::lanes::{bytes, excess_bytes, load, max_bytes, store};
use crate::cpu::bytes::{load_short, read_le, store_short, write_le};
use crate::cpu::{BLOCK_BYTES, Simd, prefetch};
use crate::format::digits::DigitsPlan;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The Gray labels of levels below 128, in the low seven bits of each byte.
#[inline(always)]
fn gray<S: Simd>(simd: S, levels: S::V) -> S::V {
    simd.xor(levels, simd.shr(levels, 1))
}

#[inline(always)]
fn are_levels<S: Simd>(simd: S, plan: &DigitsPlan, cells: S::V) -> bool {
    simd.nonzero_limbs(excess_bytes(cells, bytes(simd, plan.layers.levels - 1))) == 0
}

/// Starts `inner` with the μ label planes of the body that starts `word`, and spoils up to three bytes
/// after them. It copies that body on the way. Returns whether each of its cells holds a level.
#[inline(always)]
pub fn split_body<S: Simd, const MU: usize>(
    simd: S,
    plan: &DigitsPlan,
    word: &[u8],
    copy: &mut [u8],
    inner: &mut [u8],
) -> bool {
    let (len, plane_bytes) = (plan.layers.body_cells(), plan.plane_bytes());
    let (body, copy) = (&word[..len], &mut copy[..len]);
    // The end goes first, since in each plane it runs into the next.
    let (mut top, overlap);
    if let Some(at) = len.checked_sub(BLOCK_BYTES) {
        (top, overlap) = (load(simd, body, at), len.wrapping_neg() % BLOCK_BYTES);
        store(simd, copy, at, top);
    } else {
        (top, overlap) = (load_short(simd, body), 0);
        store_short(simd, copy, top);
    }
    let whole = (len - 1) / BLOCK_BYTES;
    for p in 0..MU {
        let bits = u32::from_be_bytes(simd.bytes_to_bits(gray(simd, top), p as u32)) << overlap;
        inner[p * plane_bytes + 4 * whole..][..4].copy_from_slice(&bits.to_be_bytes());
    }
    let (body, copy) = (&body.as_chunks().0[..whole], &mut copy.as_chunks_mut().0[..whole]);
    let (mut rest, mut planes) = (inner, [(); MU].map(|()| <&mut [[u8; 4]]>::default()));
    for plane in &mut planes {
        *plane =
            &mut rest.split_off_mut(..plane_bytes).unwrap_or_default().as_chunks_mut().0[..whole];
    }
    if whole % 2 == 1 {
        let levels = simd.load(&body[whole - 1]);
        (copy[whole - 1], top) = (simd.bytes(levels), max_bytes(top, levels));
        for (p, plane) in (0..).zip(&mut planes) {
            plane[whole - 1] = simd.bytes_to_bits(gray(simd, levels), p);
        }
    }
    // Two vectors at a time fill a limb of each plane, which halves those stores.
    let (body, copy) = (body.as_chunks::<2>().0, copy.as_chunks_mut::<2>().0);
    for i in 0..whole / 2 {
        // This layout is large enough to wait on memory.
        prefetch(body[i].as_flattened(), S::TUNING.prefetch_bytes);
        let [first, second]: [S::V; 2] = cast(body[i]);
        (copy[i], top) = (cast([first, second]), max_bytes(top, max_bytes(first, second)));
        for (p, plane) in (0..).zip(&mut planes) {
            let low = u32::from_le_bytes(simd.bytes_to_bits(gray(simd, first), p));
            let high = u32::from_le_bytes(simd.bytes_to_bits(gray(simd, second), p));
            plane.as_chunks_mut::<2>().0[i] = cast(u64::from(low) | u64::from(high) << 32);
        }
    }
    are_levels(simd, plan, top)
}

/// Starts a slot with the body whose labels start `inner`. Returns whether each label is that of a level,
/// and the planes' padding is zero.
#[inline(always)]
pub fn join_body<S: Simd, const MU: usize>(
    simd: S,
    plan: &DigitsPlan,
    inner: &[u8],
    slot: &mut [u8],
) -> bool {
    let (len, plane_bytes, mut top) = (plan.layers.body_cells(), plan.plane_bytes(), simd.zero());
    for (i, cells) in slot.as_chunks_mut().0[..len.div_ceil(BLOCK_BYTES)].iter_mut().enumerate() {
        let live = !u32::MAX.unbounded_shr((len - i * BLOCK_BYTES) as u32);
        let (mut levels, mut plane) = (simd.zero(), 0);
        for p in (0..MU).rev() {
            plane ^= u32::from_be_bytes(inner[p * plane_bytes + 4 * i..][..4].as_chunks().0[0]);
            let bits = simd.bits_to_bytes((plane & live).to_be_bytes());
            levels = simd.or(levels, simd.and(bits, simd.splat(EACH_BYTE << p)));
        }
        (*cells, top) = (simd.bytes(levels), max_bytes(top, levels));
    }
    let ends = (1..=MU).fold(0, |ends, p| ends | inner[p * plane_bytes - 1]);
    are_levels(simd, plan, top) && ends.trailing_zeros() as usize >= len.wrapping_neg() % 8
}

/// A limb with the low `bits` of every `period` set.
#[inline(always)]
const fn fields(bits: usize, period: usize) -> u64 {
    u64::MAX / (u64::MAX >> (64 - period)) * ((1 << bits) - 1)
}

/// Gives each tail cell the lowest level with its label. The bits past the inner word must be zero.
#[inline(always)]
pub fn write_tail<const MU: usize>(plan: &DigitsPlan, inner: &[u8], word: &mut [u8]) {
    let (width, bits) = (MU - 1, &inner[plan.label_bytes()..]);
    let levels = |i: usize| {
        let labels = u32::from_be_bytes(bits[width * i..][..4].as_chunks().0[0]);
        let mut cells = u64::from(labels >> (32 - 8 * width));
        for n in [4, 2, 1] {
            cells = (cells | cells << (n * (8 - width))) & fields(n * width, 8 * n);
        }
        cells ^= cells >> 1 & fields(width - 1, 8);
        cells ^= cells >> 2 & fields(width.saturating_sub(2), 8);
        cells.swap_bytes()
    };
    let (whole, rest) = word[plan.layers.body_cells()..].as_chunks_mut();
    for (i, cells) in whole.iter_mut().enumerate() {
        *cells = levels(i).to_le_bytes();
    }
    write_le(rest, levels(whole.len()));
}

/// Ends `inner` with the bits of the tail. Returns whether each of its cells holds a level.
#[inline(always)]
pub fn read_tail<const MU: usize>(plan: &DigitsPlan, word: &[u8], inner: &mut [u8]) -> bool {
    let (width, bits) = (MU - 1, &mut inner[plan.label_bytes()..]);
    // This takes a byte of q or more to 128 or more.
    let (headroom, mut over) = (EACH_BYTE * (128 - plan.layers.levels as u64), 0);
    let mut put = |i: usize, cells: u64| {
        over |= cells | cells.wrapping_add(headroom);
        let mut labels = cells.swap_bytes() & fields(width, 8);
        labels ^= labels >> 1 & fields(width - 1, 8);
        for n in [1, 2, 4] {
            labels = (labels | labels >> (n * (8 - width))) & fields(2 * n * width, 16 * n);
        }
        let labels = (labels as u32) << (32 - 8 * width);
        bits[width * i..][..4].copy_from_slice(&labels.to_be_bytes());
    };
    let (whole, rest) = word[plan.layers.body_cells()..].as_chunks();
    for (i, &cells) in whole.iter().enumerate() {
        put(i, u64::from_le_bytes(cells));
    }
    put(whole.len(), read_le(rest));
    inner[(plan.geometry.length - 1) / 8] &= 0xff << (plan.geometry.length.wrapping_neg() % 8);
    over & EACH_BYTE << 7 == 0
}
