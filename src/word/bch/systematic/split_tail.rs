//! A [tail](super::tail) that stays in registers. It serves words of 4 levels with a spare area, such as 512
//! bytes in 2,176 cells, and makes a healthy one about 1.4 times as fast as a [long](super::long_tail) tail would.
//!
//! A tail is *plain* if its rows' coefficients and its filler are zero, as in every word without a mask. Then its
//! top label plane holds only the check bits, at its end, and its low one only the spill, at its start. The
//! spill is the payload's last block in reverse, so a few shuffles convert it. Any other tail is held as a long one.

use super::long_tail::{Long, bits_within, reversed_limbs};
use super::tail::{Tail, TailShape};
use crate::bch::Code;
use crate::bch::remainder::{Dims, High, HighPart, Kernel};
use crate::cpu::bytes::{HALF, copy_short, store_short};
use crate::cpu::{BLOCK_BYTES, Block, NOWHERE, Simd};
use crate::error::Result;
use crate::field::{low_bits, shifted_down, shifted_up};
use crate::format::Serial;

pub struct SplitLayout {
    /// The frame's cells, which come before the spill: 0 or 1.
    frame_cells: u32,
    /// The bytes of the payload's last block that are spill, and the constants for that block.
    spill: Block,
    constants: HighPart,
    /// In the last block of each label plane, the cells that are neither spill nor check bits.
    others: [Block; 2],
    /// Turn such a block so that the tail's first byte comes last: indices into each half, and into the other one.
    turn: [Block; 2],
}

fn block_of(byte: impl Fn(usize) -> u8) -> Block {
    bytemuck::cast::<[u8; BLOCK_BYTES], _>(std::array::from_fn(byte))
}

impl SplitLayout {
    /// `None` for any other tail.
    pub fn new(code: &Code, placement: &Serial, shape: TailShape) -> Result<Option<Self>> {
        let TailShape { planes, plane_bytes, bytes, padding, cells, checks } = shape;
        let (limbs, body_bytes) = (code.shape.limbs(), placement.zones.body_bytes);
        let spill = placement.payload_bytes - planes * body_bytes;
        let has_filler = placement.free_bits > 8 * placement.payload_bytes;
        let fits = planes == 2
            && body_bytes >= HALF
            && plane_bytes >= BLOCK_BYTES
            && (8 * limbs..=BLOCK_BYTES).contains(&bytes)
            && checks.max(8 * spill) <= cells
            && checks + padding <= 64 * limbs
            && (spill == 0 || !has_filler);
        if !fits {
            return Ok(None);
        }
        // Cells are counted from the last.
        let cells_in = |start: usize, end: usize| {
            let number = bits_within(0, padding + start, padding + end);
            block_of(|i| bytemuck::bytes_of(&number)[BLOCK_BYTES - 1 - i])
        };
        let turn = |other_half: usize| {
            block_of(|i| match 2 * BLOCK_BYTES - 1 - bytes - i {
                from if from / HALF == (i / HALF) ^ other_half => (from % HALF) as u8,
                _ => NOWHERE,
            })
        };
        Ok(Some(Self {
            frame_cells: placement.zones.framed.into(),
            spill: block_of(|i| if i + spill >= BLOCK_BYTES { u8::MAX } else { 0 }),
            constants: HighPart::new(code, shape.bits() as i64 - 256, 1)?,
            others: [cells_in(0, cells - 8 * spill), cells_in(checks, cells)],
            turn: [turn(0), turn(1)],
        }))
    }
}

pub struct Split<'a> {
    layout: &'a SplitLayout,
    /// If the tail is plain, the payload's last block with zeros before the spill.
    spill: Option<Block>,
    long: Long<'a>,
}

impl<'a> Split<'a> {
    #[inline(always)]
    pub fn new(layout: &'a SplitLayout, long: Long<'a>) -> Self {
        Self { layout, spill: None, long }
    }
}

/// The last `N` bytes before `end` in a word and in its mask.
#[inline(always)]
fn ends<const N: usize>(word: &[u8], mask: &[u8], end: usize) -> [[u8; N]; 2] {
    [word[end - N..].as_chunks().0[0], mask[end - N..].as_chunks().0[0]]
}

impl Tail for Split<'_> {
    #[inline(always)]
    fn read<S: Simd>(
        &mut self,
        simd: S,
        shape: TailShape,
        word: &[u8],
        mask: &[u8],
        checks: &mut [u64],
    ) {
        let mut above = 0;
        for (i, check) in checks.iter_mut().enumerate().rev() {
            let [word, mask] = ends(word, mask, word.len() - 8 * i).map(u64::from_be_bytes);
            let bits = shifted_down(word ^ mask, above, shape.padding);
            (*check, above) = (bits & low_bits(shape.checks.saturating_sub(64 * i)), word ^ mask);
        }

        let SplitLayout { frame_cells, spill, others, turn, .. } = self.layout;
        let (low, top) = (ends(word, mask, shape.plane_bytes), ends(word, mask, word.len()));
        let top = simd.xor(simd.load(&top[0]), simd.load(&top[1]));
        let low = simd.xor(simd.xor(simd.load(&low[0]), simd.load(&low[1])), top);
        let rest =
            simd.or(simd.and(low, simd.get(&others[0])), simd.and(top, simd.get(&others[1])));
        if simd.nonzero_limbs(rest) != 0 {
            self.spill = None;
            return self.long.read(simd, shape, word, mask, &mut []);
        }
        let across = simd.lookup(simd.swap_halves(low), simd.get(&turn[1]));
        let turned = simd.or(simd.lookup(low, simd.get(&turn[0])), across);
        let carries =
            simd.shr(simd.shr(simd.shift_in_limb(simd.zero(), turned), 1), 63 - frame_cells);
        let last = simd.or(simd.shl(turned, *frame_cells), carries);
        self.spill = Some(simd.block(simd.and(last, simd.get(spill))));
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, shape: TailShape, checks: &[u64], word: &mut [u8]) {
        let Some(spill) = self.spill else { return self.long.write(simd, shape, checks, word) };
        let TailShape { plane_bytes, bytes, padding, .. } = shape;
        let (low, top) = word[plane_bytes - bytes..].split_at_mut(plane_bytes);
        let (low, top) = (&mut low[..bytes], &mut top[..bytes]);

        let (limbs, shift) = (reversed_limbs(simd, simd.get(&spill)), self.layout.frame_cells);
        let carries = simd.shl(simd.shl(simd.shift_in_limb(simd.zero(), limbs), 1), 63 - shift);
        store_short(simd, low, simd.swap_bytes(simd.or(simd.shr(limbs, shift), carries)));
        store_short(simd, top, simd.zero());

        let (first, mut below) = (bytes - 8 * checks.len(), 0);
        let [low, top] =
            [low, top].map(|plane| &mut plane[first..].as_chunks_mut().0[..checks.len()]);
        for ((low, top), &limb) in low.iter_mut().zip(top).rev().zip(checks) {
            (*top, below) = (shifted_up(limb, below, padding).to_be_bytes(), limb);
            *low = (u64::from_ne_bytes(*low) ^ u64::from_ne_bytes(*top)).to_ne_bytes();
        }
    }

    #[inline(always)]
    fn high(&self) -> impl AsRef<[Block]> {
        debug_assert!(self.spill.is_none());
        self.long.high()
    }

    #[inline(always)]
    fn add_to<S: Simd>(
        &self,
        simd: S,
        kernel: &mut impl Kernel,
        constants: &HighPart,
        work: &mut [Block],
    ) {
        let Some(spill) = self.spill else {
            return self.long.add_to(simd, kernel, constants, work);
        };
        kernel.add_high_part(
            simd,
            High { terms: &[spill], constants: &self.layout.constants },
            work,
        );
    }

    #[inline(always)]
    fn set_high(&mut self, high: &[Block]) {
        self.spill = None;
        self.long.set_high(high);
    }

    #[inline(always)]
    fn clear_high(&mut self) {
        self.spill = Some(Block::default());
    }

    #[inline(always)]
    fn set_spill(&mut self, _: usize, payload: &[u8], _: usize) {
        let last: Block = bytemuck::pod_read_unaligned(&payload[payload.len() - BLOCK_BYTES..]);
        self.spill = Some(Block(std::array::from_fn(|i| last.0[i] & self.layout.spill.0[i])));
    }

    #[inline(always)]
    fn spill(&mut self, rows: usize, spill: &mut [u8]) -> Option<bool> {
        let Some(last) = self.spill else { return self.long.spill(rows, spill) };
        copy_short(spill, &bytemuck::bytes_of(&last)[BLOCK_BYTES - spill.len()..]);
        Some(true)
    }
}
