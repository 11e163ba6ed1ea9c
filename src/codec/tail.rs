//! The quick way with a spill in a short word, where the general one would double the time.
//!
//! If each plane's body starts it and at most 8 information cells follow, those cells share one
//! 64-bit number with the check cells: the plane's *tail*. A few masks then move the spill, and the
//! division takes it along with the check cells.

use std::ops::Range;

use crate::cpu::bytes::{read_be, write_be};
use crate::field::MAX_PLANES;

/// The bits of one plane's tail.
#[derive(Clone, Copy, Default)]
pub struct TailBits {
    pub spill: u64,
    /// Rotated left by this, they lie as they do in the spill.
    pub rotation: u32,
    pub filler: u64,
}

#[derive(Default)]
pub struct Tails {
    /// The bytes of a plane past its body.
    pub bytes: usize,
    pub planes: [TailBits; MAX_PLANES],
    /// The bytes of the payload that spill.
    pub spill: Range<usize>,
}

impl Tails {
    /// Writes each plane's tail, with zero for its check cells.
    #[inline(always)]
    pub fn scatter(&self, payload: &[u8], tails: &mut [u64]) {
        let spill = read_be(&payload[self.spill.clone()]);
        for (tail, bits) in tails.iter_mut().zip(&self.planes) {
            *tail = spill.rotate_right(bits.rotation) & bits.spill;
        }
    }

    /// Completes a payload whose bodies are read, and leaves only spill and check cells in `tails`.
    /// Returns whether the filler is zero.
    #[inline(always)]
    pub fn gather(&self, tails: &mut [u64], check_bits: u64, payload: &mut [u8]) -> bool {
        let (mut spill, mut filler) = (0, 0);
        for (tail, bits) in tails.iter_mut().zip(&self.planes) {
            spill |= (*tail & bits.spill).rotate_left(bits.rotation);
            filler |= *tail & bits.filler;
            *tail &= bits.spill | check_bits;
        }
        write_be(&mut payload[self.spill.clone()], spill);
        filler == 0
    }
}
