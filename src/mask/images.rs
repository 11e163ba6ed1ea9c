//! Words as limbs in which changed cells are quick to count, and the masks' generators in that form.
//!
//! An *image* has a block of each plane for 256 cells, then those for the next 256. The last cells follow in
//! the same way, 64 at a time. Two words differ in the cells where any plane of their sum is set.

use crate::cell::Cells;
use crate::cpu::Simd;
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

/// Where an image has this limb of a plane.
#[inline(always)]
pub fn image_index(cells: Cells, limb: usize, p: usize) -> usize {
    if limb / 4 < cells.count.div_ceil(64) / 4 {
        (limb / 4 * cells.bits + p) * 4 + limb % 4
    } else {
        limb * cells.bits + p
    }
}

/// Adds the first planes of a word to an image.
#[inline(always)]
pub fn add_to_image(cells: Cells, planes: &[u8], image: &mut [u64]) {
    let len = cells.plane_bytes();
    for p in 0..cells.bits {
        let Some(plane) = planes.get(p * len..(p + 1) * len) else { return };
        let (whole, rest) = plane.as_chunks::<32>();
        for (i, &bytes) in whole.iter().enumerate() {
            let block = &mut image.as_chunks_mut::<4>().0[i * cells.bits + p];
            let limbs: [u64; 4] = bytemuck::cast(bytes);
            (0..4).for_each(|k| block[k] ^= limbs[k]);
        }
        for (limb, bytes) in (4 * whole.len()..).zip(rest.chunks(8)) {
            image[image_index(cells, limb, p)] ^= read_le(bytes);
        }
    }
}

/// Makes `word` the sum of two images.
#[inline(always)]
pub fn store_sum(cells: Cells, a: &[u64], b: &[u64], word: &mut [u8]) {
    let len = cells.plane_bytes();
    for p in 0..cells.bits {
        let (whole, rest) = word[p * len..][..len].as_chunks_mut::<32>();
        for (i, bytes) in whole.iter_mut().enumerate() {
            let [a, b] = [a, b].map(|image| image.as_chunks::<4>().0[i * cells.bits + p]);
            *bytes = bytemuck::cast([0, 1, 2, 3].map(|k| a[k] ^ b[k]));
        }
        for (limb, bytes) in (4 * whole.len()..).zip(rest.chunks_mut(8)) {
            let at = image_index(cells, limb, p);
            write_le(bytes, a[at] ^ b[at]);
        }
    }
}

/// The cells in which two images differ.
#[inline(always)]
pub fn distance<S: Simd, const MU: usize>(simd: S, a: &[u64], b: &[u64]) -> usize {
    let b = &b[..a.len()];
    let [blocks_a, blocks_b] = [a, b].map(|image| image.as_chunks::<4>().0.as_chunks::<MU>().0);
    let mut counts = simd.zero();
    for (a, b) in blocks_a.iter().zip(blocks_b) {
        let mut differ = simd.zero();
        for p in 0..MU {
            differ = simd.or(differ, simd.xor(bytemuck::cast(a[p]), bytemuck::cast(b[p])));
        }
        let ([sums, limbs], mut next) =
            (bytemuck::cast::<_, [[u64; 4]; 2]>([counts, differ]), [0; 4]);
        (0..4).for_each(|k| next[k] = sums[k] + u64::from(limbs[k].count_ones()));
        counts = simd.pin(bytemuck::cast(next));
    }
    let [rest_a, rest_b] = [a, b].map(|image| image[4 * MU * blocks_a.len()..].as_chunks::<MU>().0);
    let mut count = simd.block(counts).0.iter().sum::<u64>() as usize;
    for (a, b) in rest_a.iter().zip(rest_b).take(3) {
        count += (0..MU).fold(0, |any, p| any | (a[p] ^ b[p])).count_ones() as usize;
    }
    count
}

/// The cells that are not zero in an image.
#[inline(always)]
pub fn weight(cells: Cells, image: &[u64]) -> usize {
    let any = |limb| (0..cells.bits).fold(0, |any, p| any | image[image_index(cells, limb, p)]);
    (0..cells.count.div_ceil(64)).map(|limb| any(limb).count_ones() as usize).sum()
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
