//! Finds the mask in a word, from bits that are zero in every unmasked word.
//!
//! Exactly one mask has each pattern of those bits, so its name is a linear function of them.

use std::ops::Range;

use super::{Mask, Rows, Space};
use crate::cpu::bytes::read_be;
use crate::cpu::{BLOCK_BYTES, Block, Cpu, Tiling};
use crate::error::Result;
use crate::field::{Echelon, LinearMap};
use crate::memory::{reserved, zeroed};
use crate::words::Words;

/// Masks are read back in one step, not two, if their basis takes at most this many bytes.
const SHORTCUT_BYTES: usize = 16 << 10;

/// A run of the bits that show the mask, short enough to lie in 8 bytes.
struct BitRun {
    /// The byte after it.
    end: usize,
    shift: usize,
    width: usize,
}

impl BitRun {
    const WIDEST: usize = 56;

    fn all(shown: &[Range<usize>]) -> Result<Vec<Self>> {
        let mut windows = reserved(shown.iter().map(|run| run.len().div_ceil(Self::WIDEST)).sum())?;
        for run in shown {
            for first in run.clone().step_by(Self::WIDEST) {
                let end = run.end.min(first + Self::WIDEST);
                windows.push(Self {
                    end: end.div_ceil(8),
                    shift: end.wrapping_neg() % 8,
                    width: end - first,
                });
            }
        }
        Ok(windows)
    }

    #[inline(always)]
    fn read(&self, word: &[u8]) -> u64 {
        // Where a window starts a word, the bytes after it are read and shifted out again.
        let bytes = match (word[..self.end].last_chunk(), word.first_chunk()) {
            (Some(&before), _) => u64::from_be_bytes(before),
            (None, Some(&first)) => u64::from_be_bytes(first) >> (64 - 8 * self.end),
            (None, None) => read_be(&word[..self.end]),
        };
        bytes >> self.shift & ((1 << self.width) - 1)
    }
}

#[inline(always)]
fn add(cpu: Cpu, space: &Space, mask: &Mask, word: &mut [u8]) {
    assert!(space.add_from_tables(cpu, mask, word), "layered rows are never read back");
}

pub struct Readback {
    windows: Vec<BitRun>,
    /// From the windows to the coefficients, then a limb with z.
    inverse: LinearMap,
    /// From the windows straight to the mask.
    shortcut: Option<LinearMap>,
    /// The blocks from one mask to the next.
    mask_blocks: usize,
}

pub struct ReadbackScratch {
    windows: Box<[u64]>,
    name: Box<[Block]>,
    mask: Mask,
    masks: Box<[Block]>,
}

impl Readback {
    pub fn new(cpu: Cpu, space: &Space, rows: &Rows, shown: &[Range<usize>]) -> Result<Self> {
        let (word_bytes, limbs) = (space.cells.word_bytes(), rows.limbs());
        let windows = BitRun::all(shown)?;
        let widths = || windows.iter().map(|window| window.width);
        let mut echelon = Echelon::new(widths().sum())?;
        let (mut mask, mut word) = (space.zero()?, zeroed(word_bytes)?);
        for i in 0..widths().sum::<usize>() {
            mask.clear();
            match i.checked_sub(rows.count) {
                None => mask.coefficients[i / 64] = 1 << (i % 64),
                Some(p) => mask.z = 1 << p,
            }
            word.fill(0);
            add(cpu, space, &mask, &mut word);
            let runs = windows.iter().map(|window| (window.read(&word), window.width));
            echelon
                .insert(runs.flat_map(|(bits, width)| (0..width).map(move |i| bits >> i & 1 == 1)));
        }

        let (rank, mut position) = (echelon.rank(), 0);
        let inverse = LinearMap::new(widths(), 8 * (limbs + 1), |_, _, out| {
            let unit = (0..=position).map(|i| i == position);
            let solution = echelon.solve(unit).expect("the masks are independent on these bits");
            position += 1;
            for i in 0..rank {
                let to = i.checked_sub(rows.count).map_or(i, |p| 64 * limbs + p);
                out[to / 8] |= ((solution[i / 64] >> (i % 64) & 1) as u8) << (to % 8);
            }
        })?;
        let mask_blocks = Tiling::coarse(word_bytes.div_ceil(BLOCK_BYTES)).vectors();
        let mut readback = Self { windows, inverse, shortcut: None, mask_blocks };
        if rows.count * word_bytes <= SHORTCUT_BYTES {
            let mut scratch = readback.scratch(space, 1)?;
            let widths = readback.windows.iter().map(|window| window.width);
            readback.shortcut = Some(LinearMap::new(widths, word_bytes, |window, bit, out| {
                scratch.windows.fill(0);
                scratch.windows[window] = 1 << bit;
                readback.name(cpu, &scratch.windows, &mut scratch.name, &mut mask);
                add(cpu, space, &mask, out);
            })?);
        }
        Ok(readback)
    }

    /// Room to read the masks of `count` words at once.
    pub fn scratch(&self, space: &Space, count: usize) -> Result<ReadbackScratch> {
        Ok(ReadbackScratch {
            windows: zeroed(count * self.windows.len())?,
            name: zeroed(self.inverse.vectors())?,
            mask: space.zero()?,
            masks: zeroed(count * self.mask_blocks)?,
        })
    }

    fn name(&self, cpu: Cpu, windows: &[u64], room: &mut [Block], mask: &mut Mask) {
        self.inverse.apply(cpu, windows, room);
        let (coefficients, z) =
            bytemuck::cast_slice::<_, u64>(room).split_at(mask.coefficients.len());
        mask.coefficients.copy_from_slice(coefficients);
        mask.z = z[0] as u8;
    }

    /// Names the mask that one word shows.
    pub fn shown(&self, cpu: Cpu, word: &[u8], mask: &mut Mask, scratch: &mut ReadbackScratch) {
        let shown = &mut scratch.windows[..self.windows.len()];
        shown.iter_mut().zip(&self.windows).for_each(|(bits, window)| *bits = window.read(word));
        self.name(cpu, shown, &mut scratch.name, mask);
    }

    /// The mask that each word shows, or `None` if all of them are zero.
    pub fn masks<'a>(
        &self,
        cpu: Cpu,
        space: &Space,
        words: Words,
        scratch: &'a mut ReadbackScratch,
    ) -> Option<Words<'a>> {
        let (count, len) = (words.count(), self.windows.len());
        let (shown, mut any) = (&mut scratch.windows[..count * len], 0);
        for (w, window) in self.windows.iter().enumerate() {
            for i in 0..count {
                shown[i * len + w] = window.read(words.get(i));
                any |= shown[i * len + w];
            }
        }
        if any == 0 {
            return None;
        } else if let Some(shortcut) = &self.shortcut {
            shortcut.apply(cpu, shown, &mut scratch.masks);
        } else {
            for (windows, out) in
                shown.chunks_exact(len).zip(scratch.masks.chunks_exact_mut(self.mask_blocks))
            {
                self.name(cpu, windows, &mut scratch.name, &mut scratch.mask);
                out.fill(Block::default());
                let out = &mut bytemuck::cast_slice_mut(out)[..words.word_bytes()];
                add(cpu, space, &scratch.mask, out);
            }
        }
        let masks = bytemuck::cast_slice(&scratch.masks);
        Some(Words::new(masks, count, words.word_bytes(), self.mask_blocks * BLOCK_BYTES))
    }
}
