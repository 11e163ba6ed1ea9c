//! Words as limbs in which changed cells are quick to count, and the masks' generators in that form.
//!
//! An *image* has each plane of 64 cells, then each plane of the next 64. The cells in which two words
//! differ are those where any plane of their sum is set.

use crate::cell::Cells;
use crate::cpu::bytes::{read_le, write_le};
use crate::error::Result;
use crate::field::ones_in;
use crate::memory::zeroed;

/// Generators that take more than this get no images, and a write keeps the first mask that suits.
pub const MOST_IMAGE_BYTES: usize = 256 << 10;

/// The limbs of an image.
#[inline(always)]
pub fn image_limbs(cells: Cells) -> usize {
    cells.bits * cells.count.div_ceil(64)
}

/// Adds the first planes of a word to an image.
#[inline(always)]
pub fn add_to_image(cells: Cells, planes: &[u8], image: &mut [u64]) {
    let len = cells.plane_bytes();
    for p in 0..cells.bits {
        let Some(plane) = planes.get(p * len..(p + 1) * len) else { return };
        let (whole, rest) = plane.as_chunks();
        for (i, &bytes) in whole.iter().enumerate() {
            image[i * cells.bits + p] ^= u64::from_le_bytes(bytes);
        }
        if !rest.is_empty() {
            image[whole.len() * cells.bits + p] ^= read_le(rest);
        }
    }
}

/// Makes `word` the sum of two images.
#[inline(always)]
pub fn store_sum(cells: Cells, a: &[u64], b: &[u64], word: &mut [u8]) {
    let len = cells.plane_bytes();
    for p in 0..cells.bits {
        let sum = |i: usize| a[i * cells.bits + p] ^ b[i * cells.bits + p];
        let (whole, rest) = word[p * len..][..len].as_chunks_mut();
        whole.iter_mut().enumerate().for_each(|(i, bytes)| *bytes = sum(i).to_le_bytes());
        if !rest.is_empty() {
            write_le(rest, sum(len / 8));
        }
    }
}

/// The cells in which two images differ.
#[inline(always)]
pub fn distance<const MU: usize>(a: &[u64], b: &[u64]) -> usize {
    let differ = |(a, b): (&[u64; MU], &[u64; MU])| (0..MU).fold(0, |any, p| any | (a[p] ^ b[p]));
    a.as_chunks().0.iter().zip(b.as_chunks().0).map(|pair| differ(pair).count_ones() as usize).sum()
}

/// The cells that are not zero in an image.
#[inline(always)]
pub fn weight(cells: Cells, image: &[u64]) -> usize {
    let any = |planes: &[u64]| planes.iter().fold(0, |any, limb| any | limb).count_ones() as usize;
    image.chunks_exact(cells.bits).map(any).sum()
}

/// A list of images.
#[derive(Default)]
pub struct Images {
    len: usize,
    limbs: Box<[u64]>,
}

impl Images {
    /// So many images of zeros.
    pub fn new(cells: Cells, count: usize) -> Result<Self> {
        Ok(Self { len: image_limbs(cells), limbs: zeroed(count * image_limbs(cells))? })
    }

    pub fn count(&self) -> usize {
        self.limbs.len().checked_div(self.len).unwrap_or(0)
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.limbs.is_empty()
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> &[u64] {
        &self.limbs[index * self.len..][..self.len]
    }

    #[inline(always)]
    pub fn get_mut(&mut self, index: usize) -> &mut [u64] {
        &mut self.limbs[index * self.len..][..self.len]
    }

    /// Adds one image to another.
    #[inline(always)]
    pub fn add(&mut self, to: usize, from: usize) {
        (0..self.len)
            .for_each(|i| self.limbs[to * self.len + i] ^= self.limbs[from * self.len + i]);
    }

    /// Adds those in a bit set to `sum`.
    #[inline(always)]
    pub fn add_to(&self, set: &[u64], sum: &mut [u64]) {
        for index in ones_in(set) {
            sum.iter_mut().zip(self.get(index)).for_each(|(sum, limb)| *sum ^= limb);
        }
    }
}
