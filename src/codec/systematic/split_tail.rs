//! Writes of 4-level words with a spare area of up to 256 cells, whose [tail](super::tail) then stays in registers.
//!
//! In such a tail the check bits end the top label plane, the spill starts the other, and the coefficients between
//! them are zero. Both are read from their highest bit down, so a plane of levels is the check bits, or those plus the
//! payload's last block in reverse.

use super::tail::TailShape;
use super::{Write, Writing};
use crate::bch::Code;
use crate::bch::remainder::{Dims, Fixed, HighPart, Kernel, Modulus, SpanClass, Streams};
use crate::cpu::bytes::{HALF, store_short};
use crate::cpu::{BLOCK_BYTES, Block, Simd, kernel, with_const};
use crate::error::Result;
use crate::field::shifted_up;
use crate::format::Serial;

pub struct SplitTail {
    shape: TailShape,
    /// Those of the check bits.
    limbs: usize,
    /// The frame's cells, which come before the spill: 0 or 1.
    frame_cells: u32,
    /// The bytes of the payload's last block that are spill, and the constants for that block.
    spill: Block,
    constants: HighPart,
}

impl SplitTail {
    /// `None` for any other tail, and for one that is short enough to be a single number.
    pub fn new(code: &Code, placement: &Serial, shape: TailShape) -> Result<Option<Self>> {
        let (limbs, body_bytes) = (code.shape.limbs(), placement.zones.body_bytes);
        let spill = placement.payload_bytes - shape.planes * body_bytes;
        let has_filler = placement.free_bits > 8 * placement.payload_bytes;
        let fits = shape.planes == 2
            && code.shape.fixed().is_some()
            && body_bytes >= HALF
            && !shape.fits(128)
            && (8 * limbs..=BLOCK_BYTES).contains(&shape.bytes)
            && shape.checks.max(8 * spill) <= shape.cells
            && shape.checks + shape.padding <= 64 * limbs
            && (spill == 0 || !has_filler);
        if !fits {
            return Ok(None);
        }
        let is_spill = |i: usize| if i + spill >= BLOCK_BYTES { u8::MAX } else { 0 };
        Ok(Some(Self {
            shape,
            limbs,
            frame_cells: placement.zones.framed.into(),
            spill: bytemuck::cast::<[u8; BLOCK_BYTES], _>(std::array::from_fn(is_spill)),
            constants: HighPart::new(code, shape.bits() as i64 - 256, 1)?,
        }))
    }

    /// `lens` is the bytes of a payload and of a word.
    #[inline(always)]
    pub fn write<S: Simd>(
        &self,
        simd: S,
        modulus: &Modulus,
        writing: &mut Writing,
        lens: (usize, usize),
    ) {
        with_const!(self.limbs, [1, 2, 3], |LIMBS| kernel!(simd, {
            let dims = Fixed::<1, LIMBS, { SpanClass::Any as usize }>;
            let mut kernel = dims.summing::<Write, 2>(modulus, lens);
            let count = writing.payloads.count();
            let (payloads, mut words) =
                (writing.payloads.exactly(count, lens.0), writing.words.exactly(count, lens.1));
            for i in 0..count {
                let (payload, word, mut checks) = (payloads.get(i), words.get(i), [0; LIMBS]);
                kernel.start(simd, Streams { from: payload, subtract: &[], to: word }, &mut []);
                let last = simd.load(payload.last_chunk().expect("two bodies of half a block"));
                let spill = simd.and(last, simd.get(&self.spill));
                kernel.add_terms(simd, &self.constants, &[simd.block(spill)]);
                kernel.finish(simd, &mut [], &mut checks);
                self.store(simd, spill, checks, word);
            }
        }));
    }

    #[inline(always)]
    fn store<S: Simd, const LIMBS: usize>(
        &self,
        simd: S,
        spill: S::V,
        checks: [u64; LIMBS],
        word: &mut [u8],
    ) {
        let TailShape { plane_bytes, bytes, padding, .. } = self.shape;
        let (low, top) = word[plane_bytes - bytes..].split_at_mut(plane_bytes);
        let (low, top) = (&mut low[..bytes], &mut top[..bytes]);

        let limbs = simd.swap_halves(simd.align::<8>(spill, spill));
        let carries =
            simd.shl(simd.shl(simd.shift_in_limb(simd.zero(), limbs), 1), 63 - self.frame_cells);
        store_short(
            simd,
            low,
            simd.swap_bytes(simd.or(simd.shr(limbs, self.frame_cells), carries)),
        );
        store_short(simd, top, simd.zero());

        let ends = [low, top].map(|plane| plane.as_rchunks_mut::<8>().1.last_chunk_mut::<LIMBS>());
        let ([Some(low), Some(top)], mut below) = (ends, 0) else { unreachable!("the checks fit") };
        for ((low, top), limb) in low.iter_mut().zip(top).rev().zip(checks) {
            (*top, below) = (shifted_up(limb, below, padding).to_be_bytes(), limb);
            *low = (u64::from_ne_bytes(*low) ^ u64::from_ne_bytes(*top)).to_ne_bytes();
        }
    }
}
