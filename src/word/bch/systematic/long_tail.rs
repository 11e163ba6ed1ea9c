//! A [tail](super::tail) of any size.
//!
//! Its planes, its check bits and its high part each lie in a *region* of the scratch, between blocks of
//! zeros. A block of one is then the sum of a few *windows* of the others, which are loads at fixed bits.

use std::ops::Range;

use super::tail::{Tail, TailShape};
use crate::cpu::bytes::{load_shifted, read_le, store_short, write_le};
use crate::cpu::{BLOCK_BYTES, Block, Simd, kernel};
use crate::error::Result;
use crate::field::{low_bits, shifted_down, shifted_up};
use crate::memory::{collected, reserved, zeroed};

/// Its first bit in the scratch. The one at 0 is all zeros.
type Window = u32;

pub struct Windows {
    /// The blocks of a plane's region, and where those of the check bits and the high part start.
    plane_blocks: usize,
    checks: usize,
    high: usize,
    /// By block from a plane's end: the bits that are cells of the tail.
    cells_from_end: Box<[Block]>,
    /// By block of the check bits: those bits.
    check_bits: Box<[Block]>,
    /// So many for each block of the check bits, and then of the high part.
    most_planes: usize,
    of_planes: Box<[Window]>,
    /// By block from the tail's start, and by falling plane.
    stores: Box<[Store]>,
}

/// How a write makes one block of a plane.
struct Store {
    /// The bits that are cells of the tail.
    cells: Block,
    /// All ones, unless this is the top plane. Then the block before is no part of its levels.
    carried: Block,
    /// Its labels, among the check bits and in the high part.
    labels: [Window; 2],
    bytes: Range<usize>,
}

/// The window at bit `at` of a region of so many `bits`, unless it misses them all.
fn window(first_block: usize, bits: usize, at: isize) -> Option<Window> {
    (-255..bits as isize).contains(&at).then(|| (256 * first_block).strict_add_signed(at) as Window)
}

/// Which of the 256 bits from `first` on lie in `start..end`.
pub fn bits_within(first: isize, start: usize, end: usize) -> Block {
    let below = |limit: usize, i: usize| {
        low_bits((limit as isize - first - 64 * i as isize).max(0) as usize)
    };
    Block(std::array::from_fn(|i| below(end, i) & !below(start, i)))
}

impl Windows {
    /// The check bits are held in so many `limbs`.
    pub fn new(shape: TailShape, limbs: usize) -> Result<Self> {
        let TailShape { planes, bytes, padding, cells, .. } = shape;
        let (plane_blocks, check_blocks) = (bytes.div_ceil(BLOCK_BYTES), limbs.div_ceil(4));
        let checks = 1 + planes * (plane_blocks + 1);
        let high = checks + check_blocks + 1;
        // The bit of the number at which bit 0 of a plane's region would lie.
        let origin = |p: usize| ((planes - 1 - p) * cells) as isize - padding as isize;

        let of_planes = |first: usize| {
            let block = move |p: usize| 1 + p * (plane_blocks + 1);
            (0..planes)
                .filter_map(move |p| window(block(p), padding + cells, first as isize - origin(p)))
        };
        let firsts =
            (0..256 * check_blocks).step_by(256).chain((shape.checks..shape.bits()).step_by(256));
        let most_planes =
            firsts.clone().map(|first| of_planes(first).count()).max().unwrap_or(0).max(1);
        let mut all = reserved(firsts.clone().count() * most_planes)?;
        for first in firsts {
            all.extend(of_planes(first).chain(std::iter::repeat(0)).take(most_planes));
        }

        let cells_at = |first| bits_within(first, padding, padding + cells);
        let store = |i: usize| {
            let (left, p) = (bytes - i / planes * BLOCK_BYTES, planes - 1 - i % planes);
            let (first, start) = (8 * left as isize - 256, (p + 1) * shape.plane_bytes - left);
            let at = first + origin(p);
            let above = window(high, shape.bits() - shape.checks, at - shape.checks as isize);
            Store {
                cells: cells_at(first),
                carried: Block([if p + 1 < planes { !0 } else { 0 }; 4]),
                labels: [window(checks, shape.checks, at).unwrap_or(0), above.unwrap_or(0)],
                bytes: start..start + left.min(BLOCK_BYTES),
            }
        };
        Ok(Self {
            plane_blocks,
            checks,
            high,
            cells_from_end: collected(
                (0..plane_blocks).map(|block| cells_at(256 * block as isize)),
            )?,
            check_bits: collected(
                (0..check_blocks).map(|i| bits_within(256 * i as isize, 0, shape.checks)),
            )?,
            most_planes,
            of_planes: all.into(),
            stores: collected((0..plane_blocks * planes).map(store))?,
        })
    }

    pub fn scratch(&self, shape: TailShape) -> Result<Box<[Block]>> {
        zeroed(self.high + shape.high_blocks() + 2)
    }
}

pub struct Long<'a> {
    pub windows: &'a Windows,
    pub scratch: &'a mut [Block],
}

impl Long<'_> {
    /// The high part, and a block of zeros.
    #[inline(always)]
    fn padded_high(&mut self) -> &mut [Block] {
        let end = self.scratch.len() - 1;
        &mut self.scratch[self.windows.high..end]
    }
}

#[inline(always)]
fn sum<S: Simd>(simd: S, scratch: &[Block], windows: &[Window]) -> S::V {
    let (bytes, mut sum): (&[u8], _) = (bytemuck::cast_slice(scratch), simd.zero());
    for &window in windows {
        let at = window as usize / 8;
        sum = simd.xor(sum, load_shifted(simd, &bytes[at..at + 36].as_chunks().0[0], window % 8));
    }
    sum
}

/// Inside a kernel's loop, this and [`shift_in`] would find no free registers.
#[inline(always)]
fn store_planes<S: Simd>(simd: S, stores: &[Store], scratch: &[Block], word: &mut [u8]) {
    kernel!(simd, {
        let mut levels = simd.zero();
        for Store { cells, carried, labels, bytes } in stores {
            levels = simd.xor(simd.and(levels, simd.get(carried)), sum(simd, scratch, labels));
            let bits = reversed(simd, simd.and(levels, simd.get(cells)));
            store_short(simd, &mut word[bytes.clone()], bits);
        }
    });
}

/// Writes the little-endian number `bytes`, shifted up by `bits` modulo 64.
#[inline(never)]
fn shift_in(bytes: &[u8], bits: usize, limbs: &mut [u64]) {
    let ((whole, rest), mut below) = (bytes.as_chunks(), 0);
    let (limbs, last) = limbs[..whole.len() + 2].split_at_mut(whole.len());
    for (to, &bytes) in limbs.iter_mut().zip(whole) {
        let limb = u64::from_le_bytes(bytes);
        (*to, below) = (shifted_up(limb, below, bits), limb);
    }
    let limb = read_le(rest);
    (last[0], last[1]) = (shifted_up(limb, below, bits), shifted_up(0, limb, bits));
}

/// Between 32 bytes and the big-endian number that they spell.
#[inline(always)]
fn reversed<S: Simd>(simd: S, bytes: S::V) -> S::V {
    reversed_limbs(simd, simd.swap_bytes(bytes))
}

#[inline(always)]
pub fn reversed_limbs<S: Simd>(simd: S, limbs: S::V) -> S::V {
    simd.swap_halves(simd.align::<8>(limbs, limbs))
}

/// The last 32 bytes, with zeros before them if there are fewer.
#[inline(always)]
fn last_block(bytes: &[u8]) -> [u8; BLOCK_BYTES] {
    #[cold]
    fn padded(bytes: &[u8]) -> [u8; BLOCK_BYTES] {
        let mut block = [0; BLOCK_BYTES];
        block[BLOCK_BYTES - bytes.len()..].copy_from_slice(bytes);
        block
    }
    if let Some(&block) = bytes.last_chunk() { block } else { padded(bytes) }
}

impl Tail for Long<'_> {
    #[inline(always)]
    fn read<S: Simd>(
        &mut self,
        simd: S,
        shape: TailShape,
        word: &[u8],
        mask: &[u8],
        checks: &mut [u64],
    ) {
        let windows = self.windows;
        for (block, cells) in windows.cells_from_end.iter().enumerate() {
            let mut above = simd.zero();
            for p in (0..shape.planes).rev() {
                let end = (p + 1) * shape.plane_bytes - block * BLOCK_BYTES;
                let (word, mask) = (last_block(&word[..end]), last_block(&mask[..end]));
                let plane = reversed(simd, simd.xor(simd.load(&word), simd.load(&mask)));
                let labels = simd.and(simd.xor(plane, above), simd.get(cells));
                self.scratch[1 + p * (windows.plane_blocks + 1) + block] = simd.block(labels);
                above = plane;
            }
        }
        let (mut of_checks, mut rest) =
            windows.of_planes.split_at(windows.check_bits.len() * windows.most_planes);
        for (i, bits) in windows.check_bits[..checks.len().div_ceil(4)].iter().enumerate() {
            let own = of_checks.split_off(..windows.most_planes).unwrap_or_default();
            let limbs = simd.block(simd.and(sum(simd, self.scratch, own), simd.get(bits))).0;
            for (k, limb) in limbs.into_iter().enumerate() {
                if let Some(check) = checks.get_mut(4 * i + k) {
                    *check = limb;
                }
            }
        }
        let mut block = windows.high;
        while let Some(own) = rest.split_off(..windows.most_planes) {
            self.scratch[block] = simd.block(sum(simd, self.scratch, own));
            block += 1;
        }
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, _: TailShape, checks: &[u64], word: &mut [u8]) {
        let windows = self.windows;
        for (i, block) in
            self.scratch[windows.checks..][..checks.len().div_ceil(4)].iter_mut().enumerate()
        {
            *block = Block(std::array::from_fn(|k| *checks.get(4 * i + k).unwrap_or(&0)));
        }
        store_planes(simd.base(), &windows.stores, self.scratch, word);
    }

    #[inline(always)]
    fn high(&self) -> impl AsRef<[Block]> {
        &self.scratch[self.windows.high..self.scratch.len() - 2]
    }

    #[inline(always)]
    fn set_high(&mut self, high: &[Block]) {
        self.padded_high().copy_from_slice(high);
    }

    #[inline(always)]
    fn clear_high(&mut self) {
        self.padded_high().fill(Block::default());
    }

    #[inline(always)]
    fn set_spill(&mut self, rows: usize, payload: &[u8], placed: usize) {
        shift_in(
            &payload[placed..],
            rows,
            &mut bytemuck::cast_slice_mut(self.padded_high())[rows / 64..],
        );
    }

    #[inline(always)]
    fn spill(&mut self, rows: usize, spill: &mut [u8]) -> Option<bool> {
        let high: &[u64] = bytemuck::cast_slice(self.padded_high());
        let any = |limbs: &[u64], last: u64| limbs.iter().fold(last, |any, limb| any | limb) != 0;
        if any(&high[..rows / 64], high[rows / 64] & low_bits(rows % 64)) {
            return None;
        }
        let filler = rows + 8 * spill.len();
        let (whole, rest) = spill.as_chunks_mut();
        let (limbs, len) = (&high[rows / 64..][..whole.len() + 2], whole.len());
        for (bytes, pair) in whole.iter_mut().zip(limbs.windows(2)) {
            *bytes = shifted_down(pair[0], pair[1], rows).to_le_bytes();
        }
        write_le(rest, shifted_down(limbs[len], limbs[len + 1], rows));
        Some(!any(&high[filler / 64 + 1..], high[filler / 64] >> (filler % 64)))
    }
}
