//! Conversion between the planes layout, which the kernels work in, and the other two.

use super::packed::{from_packed, to_packed, unzip_pairs, zip_pairs};
#[cfg(any(target_arch = "x86_64", test))]
use super::permuted;
use super::{Cells, Place};
use crate::Layout;
#[cfg(any(target_arch = "x86_64", test))]
use crate::cpu::Permutes;
use crate::cpu::bytes::{load_short, read_le, store_short, write_le};
use crate::cpu::{BLOCK_BYTES, Cpu, Simd, kernel, prefetch, with_bitwise, with_const};
use crate::field::ones;

/// The user's layout for a word of cells.
#[derive(Clone, Copy)]
pub struct Converter {
    layout: Layout,
    cells: Cells,
    pub stored_bytes: usize,
}

impl Converter {
    pub fn new(layout: Layout, cells: Cells) -> Self {
        let (layout, stored_bytes) = match layout {
            Layout::Levels => (layout, cells.count),
            Layout::Packed if cells.bits > 1 => (layout, (cells.bits * cells.count).div_ceil(8)),
            // One plane is packed already.
            Layout::Planes | Layout::Packed => (Layout::Planes, cells.word_bytes()),
        };
        Self { layout, cells, stored_bytes }
    }

    /// The bytes of a word in the *working form*, which the kernels take. That is the planes layout if q
    /// is a power of two. Any other q has only the levels layout, and works in that.
    #[inline(always)]
    pub fn working_bytes(&self) -> usize {
        if self.cells.fill_planes() { self.cells.word_bytes() } else { self.cells.count }
    }

    /// Whether a stored word is in the working form already.
    #[inline(always)]
    pub fn is_direct(&self) -> bool {
        self.layout == Layout::Planes || !self.cells.fill_planes()
    }

    /// Where the bits of a cell lie in a stored word. In the levels layout that is its whole byte,
    /// so a byte that is no level reads as what it is.
    #[inline]
    pub fn place(&self, cell: usize) -> Place {
        let field = |bits| Place { first: bits * (cell + 1) - 1, step: (-1, 7), bits };
        match self.layout {
            Layout::Planes => self.cells.place(cell),
            Layout::Levels => field(8),
            Layout::Packed => field(self.cells.bits),
        }
    }

    /// Converts a stored word to the working form, with zero padding. Returns whether each cell held a
    /// level; a byte that is none becomes some level.
    pub fn load(&self, cpu: Cpu, stored: &[u8], word: &mut [u8]) -> bool {
        let (layout, cells) = (self.layout, self.cells);
        if !cells.fill_planes() {
            let (top, mut highest) = (cells.top(), 0);
            for (level, &byte) in word.iter_mut().zip(stored) {
                (*level, highest) = (byte.min(top), byte.max(highest));
            }
            return highest <= top;
        }
        #[cfg(target_arch = "x86_64")]
        if let (Cpu::Avx512(simd), false) = (cpu, self.is_direct()) {
            return self.load_permuted(simd, stored, word);
        }
        let valid = with_bitwise!(cpu, |simd| with_const!(cells.bits, [1, 2, 3, 4, 5], |MU| {
            let word = &mut *word;
            kernel!(
                simd,
                match layout {
                    Layout::Planes => {
                        word.copy_from_slice(stored);
                        true
                    }
                    Layout::Levels => from_levels::<_, MU>(simd, stored, split_mut(word)),
                    Layout::Packed if const { MU <= 2 } =>
                        unzip_pairs(simd, stored, split_mut(word)),
                    Layout::Packed => from_packed::<_, MU>(simd, stored, split_mut(word)),
                }
            )
        }));
        cells.clear_padding(word);
        valid
    }

    /// Converts the working form, with zero padding, to a stored word.
    pub fn store(&self, cpu: Cpu, word: &[u8], stored: &mut [u8]) {
        if !self.cells.fill_planes() {
            return stored.copy_from_slice(word);
        }
        let layout = self.layout;
        #[cfg(target_arch = "x86_64")]
        if let (Cpu::Avx512(simd), false) = (cpu, self.is_direct()) {
            return self.store_permuted(simd, word, stored);
        }
        with_bitwise!(cpu, |simd| with_const!(self.cells.bits, [1, 2, 3, 4, 5], |MU| kernel!(
            simd,
            match layout {
                Layout::Planes => stored.copy_from_slice(word),
                Layout::Levels => to_levels::<_, MU>(simd, split(word), stored),
                Layout::Packed if const { MU <= 2 } => zip_pairs(simd, split(word), stored),
                Layout::Packed => to_packed::<_, MU>(simd, split(word), stored),
            }
        )));
    }

    /// The cells in which two words in the working form differ, in rising order.
    pub fn differences(&self, a: &[u8], b: &[u8]) -> impl Iterator<Item = usize> {
        let in_planes = self.cells.fill_planes();
        let (len, planes) =
            if in_planes { (self.cells.plane_bytes(), self.cells.bits) } else { (a.len(), 1) };
        (0..if a == b { 0 } else { len }).step_by(8).flat_map(move |at| {
            let limb = |word: &[u8], p: usize| read_le(&word[p * len + at..][..(len - at).min(8)]);
            let differ = (0..planes).fold(0, |differ, p| differ | (limb(a, p) ^ limb(b, p)));
            // Bit 7 of each byte that is not zero. No level is as much as 128.
            let bytes = differ.wrapping_add(0x7f * EACH_BYTE) & EACH_BYTE << 7;
            let bits = if in_planes { differ.swap_bytes().reverse_bits() } else { bytes };
            ones(bits).map(move |bit| if in_planes { 8 * at + bit } else { at + bit / 8 })
        })
    }

    /// The level of a cell of a word in the working form.
    #[inline(always)]
    pub fn working_level(&self, word: &[u8], cell: usize) -> u8 {
        if self.cells.fill_planes() { self.cells.level(word, cell) } else { word[cell] }
    }

    /// Gives every cell of a word in the working form one level.
    pub fn fill(&self, word: &mut [u8], level: u8) {
        if !self.cells.fill_planes() {
            return word.fill(level);
        }
        for (p, plane) in word.chunks_exact_mut(self.cells.plane_bytes()).enumerate() {
            plane.fill((level >> p & 1).wrapping_neg());
        }
        self.cells.clear_padding(word);
    }
}

#[cfg(any(target_arch = "x86_64", test))]
impl Converter {
    #[inline(always)]
    fn load_permuted<S: Permutes>(&self, simd: S, stored: &[u8], word: &mut [u8]) -> bool {
        let valid = with_const!(self.cells.bits, [1, 2, 3, 4, 5], |MU| {
            let word = &mut *word;
            kernel!(
                simd,
                if self.layout == Layout::Packed {
                    permuted::load::<S, MU, true>(simd, stored, split_mut(word))
                } else {
                    permuted::load::<S, MU, false>(simd, stored, split_mut(word))
                }
            )
        });
        self.cells.clear_padding(word);
        valid
    }

    #[inline(always)]
    fn store_permuted<S: Permutes>(&self, simd: S, word: &[u8], stored: &mut [u8]) {
        with_const!(self.cells.bits, [1, 2, 3, 4, 5], |MU| kernel!(
            simd,
            if self.layout == Layout::Packed {
                permuted::store::<S, MU, true>(simd, split(word), stored);
            } else {
                permuted::store::<S, MU, false>(simd, split(word), stored);
            }
        ));
    }
}

#[inline(always)]
fn split<const MU: usize>(word: &[u8]) -> [&[u8]; MU] {
    let len = word.len() / MU;
    std::array::from_fn(|p| &word[p * len..][..len])
}

#[inline(always)]
fn split_mut<const MU: usize>(mut word: &mut [u8]) -> [&mut [u8]; MU] {
    let len = word.len() / MU;
    std::array::from_fn(|_| word.split_off_mut(..len).unwrap_or_default())
}

/// The levels of 32 cells, given four bytes of each plane.
#[inline(always)]
fn gather_levels<S: Simd, const MU: usize>(simd: S, bits: [[u8; 4]; MU]) -> S::V {
    let mut levels = simd.zero();
    for (p, bits) in bits.into_iter().enumerate() {
        levels = simd.or(levels, simd.and(simd.bits_to_bytes(bits), simd.splat(EACH_BYTE << p)));
    }
    levels
}

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The levels of the cells from `32 * index` on, with zeros past the planes' end.
#[inline(always)]
fn read_cells<S: Simd, const MU: usize>(simd: S, planes: &[&[u8]; MU], index: usize) -> S::V {
    let mut bits = [[0; 4]; MU];
    for (bits, plane) in bits.iter_mut().zip(planes) {
        let (whole, rest) = plane.as_chunks();
        *bits = if let Some(&whole) = whole.get(index) {
            whole
        } else {
            (read_le(rest) as u32).to_le_bytes()
        };
    }
    gather_levels(simd, bits)
}

/// Writes the cells from `32 * index` on, as far as the planes reach.
#[inline(always)]
fn write_cells<S: Simd, const MU: usize>(
    simd: S,
    planes: &mut [&mut [u8]; MU],
    index: usize,
    levels: S::V,
) {
    for (p, plane) in (0..).zip(planes) {
        let bits = simd.bytes_to_bits(levels, p);
        let (whole, rest) = plane.as_chunks_mut();
        if let Some(whole) = whole.get_mut(index) {
            *whole = bits;
        } else {
            write_le(rest, u32::from_le_bytes(bits).into());
        }
    }
}

#[inline(always)]
fn from_levels<S: Simd, const MU: usize>(
    simd: S,
    stored: &[u8],
    mut planes: [&mut [u8]; MU],
) -> bool {
    // Two vectors at a time fill a limb of each plane, which halves the stores.
    let (whole, rest) = stored.as_chunks::<{ 2 * BLOCK_BYTES }>();
    let mut all = simd.zero();
    for (i, rest) in (2 * whole.len()..).zip(rest.chunks(BLOCK_BYTES)) {
        let levels = load_short(simd, rest);
        all = simd.or(all, levels);
        write_cells(simd, &mut planes, i, levels);
    }
    let planes = &mut planes.map(|plane| &mut plane.as_chunks_mut::<8>().0[..whole.len()]);
    for (i, levels) in whole.iter().enumerate() {
        // This layout is large enough to wait on memory.
        prefetch(levels, S::TUNING.prefetch_bytes);
        let [first, second]: [S::V; 2] = bytemuck::cast(*levels);
        all = simd.or(all, simd.or(first, second));
        for (p, plane) in (0..).zip(planes.iter_mut()) {
            let [first, second] = [simd.bytes_to_bits(first, p), simd.bytes_to_bits(second, p)];
            let bits =
                u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(second)) << 32;
            plane[i] = bits.to_le_bytes();
        }
    }
    simd.nonzero_limbs(simd.and_not(all, simd.splat(EACH_BYTE * ((1 << MU) - 1)))) == 0
}

#[inline(always)]
fn to_levels<S: Simd, const MU: usize>(simd: S, planes: [&[u8]; MU], stored: &mut [u8]) {
    let (whole, rest) = stored.as_chunks_mut();
    let quads = planes.map(|plane| &plane.as_chunks().0[..whole.len()]);
    for (i, levels) in whole.iter_mut().enumerate() {
        let mut bits = [[0; 4]; MU];
        for (bits, quads) in bits.iter_mut().zip(quads) {
            *bits = quads[i];
        }
        *levels = simd.bytes(gather_levels(simd, bits));
    }
    store_short(simd, rest, read_cells(simd, &planes, whole.len()));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cell::Labels;
    use crate::cpu::{Backend, Portable};

    /// `None` stands for the kernels that permute, on the definitions of their operations.
    fn check(cpu: Option<Cpu>, converter: &Converter, word: &[u8], stored: &[u8], is_valid: bool) {
        let (mut loaded, mut written) = (vec![0xa5; word.len()], vec![0xa5; stored.len()]);
        let found_valid = if let Some(cpu) = cpu {
            converter.store(cpu, word, &mut written);
            converter.load(cpu, stored, &mut loaded)
        } else {
            converter.store_permuted(Portable, word, &mut written);
            converter.load_permuted(Portable, stored, &mut loaded)
        };
        assert_eq!((&*loaded, found_valid), (word, is_valid), "{cpu:?}");
        assert_eq!(written == stored, is_valid, "{cpu:?}");
    }

    #[test]
    fn every_length_converts_cell_by_cell() {
        let rng = &mut fastrand::Rng::with_seed(1);
        let cpus: Vec<_> = Backend::available().map(Cpu::new).chain([None]).collect();
        for (bits, count) in (1..=5).flat_map(|bits| (1..=530).map(move |count| (bits, count))) {
            for layout in [Layout::Levels, Layout::Packed] {
                let cells = Cells { bits, count, labels: Labels::Gray };
                let converter = &Converter::new(layout, cells);
                if converter.is_direct() {
                    continue;
                }
                let (mut word, mut stored) =
                    (vec![0; cells.word_bytes()], vec![0; converter.stored_bytes]);
                for cell in 0..count {
                    let level = rng.u8(..1 << bits);
                    cells.add(&mut word, cell, level);
                    converter.place(cell).add(&mut stored, level);
                }
                cpus.iter().for_each(|&cpu| check(cpu, converter, &word, &stored, true));
                if layout == Layout::Levels {
                    stored[rng.usize(..count)] |= 1 << rng.usize(bits..8);
                    cpus.iter().for_each(|&cpu| check(cpu, converter, &word, &stored, false));
                }
            }
        }
    }
}
