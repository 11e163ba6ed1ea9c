//! A [tail](super::tail) of any size.
//!
//! Its planes, its check bits and its high part each lie in a *region* of the scratch, between blocks of
//! zeros. A block of one is then the sum of a few *windows* of the others, which are loads at fixed bits.

use super::tail::{Tail, TailShape};
use crate::cpu::bytes::{load_shifted, store_short};
use crate::cpu::{BLOCK_BYTES, Block, Simd};
use crate::error::Result;
use crate::field::{add_bits_at, bits_at, low_bits};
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
    /// By block from the tail's start: its cells, and by plane the windows of the number.
    cells_from_start: Box<[Block]>,
    of_number: Box<[[Window; 2]]>,
}

/// The window at bit `at` of a region of so many `bits`, unless it misses them all.
fn window((first_block, bits): (usize, usize), at: isize) -> Option<Window> {
    (-255..bits as isize).contains(&at).then(|| (256 * first_block).strict_add_signed(at) as Window)
}

/// Which of the 256 bits from `first` on lie in `start..end`.
fn bits_within(first: isize, start: usize, end: usize) -> Block {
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
            let region = move |p: usize| (1 + p * (plane_blocks + 1), padding + cells);
            (0..planes).filter_map(move |p| window(region(p), first as isize - origin(p)))
        };
        let firsts =
            (0..256 * check_blocks).step_by(256).chain((shape.checks..shape.bits()).step_by(256));
        let most_planes =
            firsts.clone().map(|first| of_planes(first).count()).max().unwrap_or(0).max(1);
        let mut all = reserved(firsts.clone().count() * most_planes)?;
        for first in firsts {
            all.extend(of_planes(first).chain(std::iter::repeat(0)).take(most_planes));
        }

        let from_start = |block: usize| 8 * bytes as isize - 256 * (block as isize + 1);
        let of_number = |i: usize| {
            let at = from_start(i / planes) + origin(i % planes);
            let above = window((high, shape.bits() - shape.checks), at - shape.checks as isize);
            [window((checks, shape.checks), at).unwrap_or(0), above.unwrap_or(0)]
        };
        let cells_at = |first| bits_within(first, padding, padding + cells);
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
            cells_from_start: collected(
                (0..plane_blocks).map(|block| cells_at(from_start(block))),
            )?,
            of_number: collected((0..plane_blocks * planes).map(of_number))?,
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

    #[inline(always)]
    fn sum<S: Simd>(&self, simd: S, windows: &[Window]) -> S::V {
        let (bytes, mut sum): (&[u8], _) = (bytemuck::cast_slice(self.scratch), simd.zero());
        for &window in windows {
            let at = window as usize / 8;
            sum =
                simd.xor(sum, load_shifted(simd, &bytes[at..at + 36].as_chunks().0[0], window % 8));
        }
        sum
    }
}

/// Between 32 bytes and the big-endian number that they spell.
#[inline(always)]
fn reversed<S: Simd>(simd: S, bytes: S::V) -> S::V {
    let limbs = simd.swap_bytes(bytes);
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
        let mut rest = &*windows.of_planes;
        for (i, bits) in windows.check_bits.iter().enumerate() {
            let own = rest.split_off(..windows.most_planes).unwrap_or_default();
            let limbs = simd.block(simd.and(self.sum(simd, own), simd.get(bits))).0;
            for (k, limb) in limbs.into_iter().enumerate() {
                if let Some(check) = checks.get_mut(4 * i + k) {
                    *check = limb;
                }
            }
        }
        let mut block = windows.high;
        while let Some(own) = rest.split_off(..windows.most_planes) {
            self.scratch[block] = simd.block(self.sum(simd, own));
            block += 1;
        }
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, simd: S, shape: TailShape, checks: &[u64], word: &mut [u8]) {
        let windows = self.windows;
        for (i, block) in
            self.scratch[windows.checks..][..checks.len().div_ceil(4)].iter_mut().enumerate()
        {
            *block = Block(std::array::from_fn(|k| *checks.get(4 * i + k).unwrap_or(&0)));
        }
        for (block, cells) in windows.cells_from_start.iter().enumerate() {
            let (left, mut levels) = (shape.bytes - block * BLOCK_BYTES, simd.zero());
            for p in (0..shape.planes).rev() {
                levels =
                    simd.xor(levels, self.sum(simd, &windows.of_number[block * shape.planes + p]));
                let bytes =
                    &mut word[(p + 1) * shape.plane_bytes - left..][..left.min(BLOCK_BYTES)];
                store_short(simd, bytes, reversed(simd, simd.and(levels, simd.get(cells))));
            }
        }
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
    fn set_spill(&mut self, rows: usize, spill: &[u8]) {
        self.padded_high().iter_mut().for_each(|block| *block = Block::default());
        let high = bytemuck::cast_slice_mut(self.padded_high());
        for (i, bytes) in spill.chunks(8).enumerate() {
            add_bits_at(high, rows + 64 * i, crate::cpu::bytes::read_le(bytes));
        }
    }

    #[inline(always)]
    fn spill(&mut self, rows: usize, spill: &mut [u8]) -> Option<bool> {
        let high: &[u64] = bytemuck::cast_slice(self.padded_high());
        let any = |limbs: &[u64], last: u64| limbs.iter().fold(last, |any, limb| any | limb) != 0;
        if any(&high[..rows / 64], high[rows / 64] & low_bits(rows % 64)) {
            return None;
        }
        for (i, bytes) in spill.chunks_mut(8).enumerate() {
            crate::cpu::bytes::write_le(bytes, bits_at(high, rows + 64 * i));
        }
        let filler = rows + 8 * spill.len();
        Some(!any(&high[filler / 64 + 1..], high[filler / 64] >> (filler % 64)))
    }
}
