//! The LLRs that min-sum starts from, one for each bit of a word of the code.
//!
//! That word takes each byte of a plane from its lowest bit, and so each eight cells from the last.

use super::systematic::LdpcSystematic;
use crate::cell::Cells;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel};
use crate::ldpc::MOST_LLR;

/// The size of a hard read's LLR for a bit in doubt: ln(1/p) in quarters, for p near 2%. From 12 to 19, the
/// same share of words is lost.
const DOUBTFUL_LLR: i8 = 16;

/// Clips the caller's LLRs. The prefix before them is sure to be zero.
pub fn of_soft_read(cpu: Cpu, given: &[u8], llrs: &mut [Block]) {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(llrs);
    let (prefix, rest) = bytes.split_at_mut(bytes.len() - given.len());
    prefix.fill(MOST_LLR as u8);
    rest.copy_from_slice(given);
    bitwise_kernel!(cpu, |simd| for block in llrs {
        let below = simd.min_bytes(simd.get(block), simd.splat_byte(MOST_LLR));
        *block = simd.block(simd.swap_bytes(simd.max_bytes(below, simd.splat_byte(-MOST_LLR))));
    });
}

/// The sizes that a hard read tries for the other bits, since it cannot know what its errors are. The first suits
/// drift, which spares those bits. The second suits stuck cells, which spare none.
pub fn other_llrs(cells: Cells) -> &'static [i8] {
    &[MOST_LLR, DOUBTFUL_LLR + 2][..cells.bits.min(2)]
}

/// Sets the bits that a neighbouring level would change: bit 0 of each label, and the bit above its lowest one.
pub fn mark_doubtful(systematic: &LdpcSystematic, read: &[u8], doubtful: &mut [u8]) {
    let (labels, len) = (&read[systematic.labels.clone()], systematic.cells.plane_bytes());
    let doubtful = &mut doubtful[systematic.labels.clone()];
    doubtful.fill(0xff);
    for (p, plane) in doubtful.chunks_exact_mut(len).enumerate() {
        for (below, bits) in labels.chunks_exact(len).take(p).enumerate() {
            let invert = if below + 1 == p { 0 } else { 0xff };
            plane.iter_mut().zip(bits).for_each(|(doubt, bits)| *doubt &= bits ^ invert);
        }
    }
}

/// The LLRs of a hard read. Those of the bits that are not in doubt have the size `other`.
pub fn of_hard_read(cpu: Cpu, read: &[u8], doubtful: &[u8], other: i8, llrs: &mut [Block]) {
    let quads = read.as_chunks().0.iter().zip(doubtful.as_chunks().0);
    bitwise_kernel!(cpu, |simd| for (block, (&read, &doubtful)) in llrs.iter_mut().zip(quads) {
        let is_doubtful = simd.bits_to_bytes(doubtful);
        let sizes = simd.select(is_doubtful, simd.splat_byte(DOUBTFUL_LLR), simd.splat_byte(other));
        *block = simd.block(simd.swap_bytes(simd.negate_bytes(sizes, simd.bits_to_bytes(read))));
    });
}

/// Makes the prefix sure to be zero, and every bit of the `erased` cells as likely 0 as 1.
pub fn add_what_is_known(systematic: &LdpcSystematic, erased: &[u32], llrs: &mut [Block]) {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(llrs);
    let (prefix, labels) = bytes.split_at_mut(8 * systematic.labels.start);
    prefix.fill(MOST_LLR as u8);
    for plane in labels.chunks_exact_mut(systematic.cells.count) {
        erased.iter().for_each(|&cell| plane[cell as usize ^ 7] = 0);
    }
}
