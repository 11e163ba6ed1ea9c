//! Conversion between the planes layout, which the kernels work in, and the other two.

use crate::Layout;
use crate::bch::Geometry;
use crate::cpu::bytes::{load_short, read_le, store_short, write_le};
use crate::cpu::{Block, Cpu, Lanes, VECTOR_BYTES, kernel, prefetch, with_const, with_lanes};

/// The user's layout for a code.
#[derive(Clone, Copy)]
pub struct Converter {
    layout: Layout,
    geometry: Geometry,
    pub stored_bytes: usize,
}

impl Converter {
    pub fn new(layout: Layout, geometry: Geometry, stored_bytes: usize) -> Self {
        // One plane is packed already.
        let layout =
            if layout == Layout::Packed && geometry.planes == 1 { Layout::Planes } else { layout };
        Self { layout, geometry, stored_bytes }
    }

    #[inline(always)]
    pub fn is_planes(&self) -> bool {
        self.layout == Layout::Planes
    }

    /// Converts a stored word to planes with zero padding. Returns whether each cell held a level;
    /// of a byte that is none, the low bits are taken.
    pub fn load(&self, cpu: Cpu, stored: &[u8], word: &mut [u8]) -> bool {
        let valid = match self.layout {
            Layout::Planes => {
                word.copy_from_slice(stored);
                true
            }
            layout => {
                with_lanes!(cpu, |lanes| with_const!(self.geometry.planes, [1, 2, 3, 4, 5], |MU| {
                    let word = &mut *word;
                    kernel!(
                        lanes,
                        match layout {
                            Layout::Levels => from_levels::<_, MU>(lanes, stored, split_mut(word)),
                            _ if MU == 2 => unzip_pairs(lanes, stored, split_mut(word)),
                            _ => from_packed::<_, MU>(lanes, stored, split_mut(word)),
                        }
                    )
                }))
            }
        };
        for plane in 1..=self.geometry.planes {
            word[plane * self.geometry.plane_bytes() - 1] &= 0xff << self.geometry.padding();
        }
        valid
    }

    /// Converts planes with zero padding to a stored word.
    pub fn store(&self, cpu: Cpu, word: &[u8], stored: &mut [u8]) {
        match self.layout {
            Layout::Planes => stored.copy_from_slice(word),
            layout => {
                with_lanes!(cpu, |lanes| with_const!(self.geometry.planes, [1, 2, 3, 4, 5], |MU| {
                    kernel!(
                        lanes,
                        match layout {
                            Layout::Levels => to_levels::<_, MU>(lanes, split(word), stored),
                            _ if MU == 2 => zip_pairs(lanes, split(word), stored),
                            _ => to_packed::<_, MU>(lanes, split(word), stored),
                        }
                    );
                }))
            }
        }
    }

    /// Adds `value` to one cell of a stored word.
    pub fn add(&self, stored: &mut [u8], cell: usize, value: u8) {
        let planes = self.geometry.planes;
        match self.layout {
            Layout::Planes => self.geometry.add(stored, cell, value),
            Layout::Levels => stored[cell] ^= value,
            Layout::Packed => {
                for (bit, p) in (planes * cell..).zip((0..planes).rev()) {
                    stored[bit / 8] ^= (value >> p & 1) << (7 - bit % 8);
                }
            }
        }
    }

    /// The cells of a stored word that are not at `level`, or `None` if a byte is no level.
    /// `word` is scratch.
    pub fn cells_not_at(
        &self,
        cpu: Cpu,
        stored: &[u8],
        level: u8,
        word: &mut [u8],
    ) -> Option<usize> {
        self.load(cpu, stored, word).then_some(())?;
        let (differs, others) = word.split_at_mut(self.geometry.plane_bytes());
        let expected = |plane: usize| (level >> plane & 1).wrapping_neg();
        differs.iter_mut().for_each(|byte| *byte ^= expected(0));
        for (p, plane) in (1..).zip(others.chunks_exact(differs.len())) {
            differs
                .iter_mut()
                .zip(plane)
                .for_each(|(differs, byte)| *differs |= byte ^ expected(p));
        }
        let (words, rest) = differs.as_chunks();
        let ones = words.iter().map(|&word| u64::from_le_bytes(word).count_ones()).sum::<u32>()
            + read_le(rest).count_ones();
        // The padding reads as level 0.
        Some(ones as usize - if level == 0 { 0 } else { self.geometry.padding() })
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
fn gather_levels<L: Lanes, const MU: usize>(lanes: L, bits: [[u8; 4]; MU]) -> L::V {
    let mut levels = lanes.zero();
    for (p, bits) in bits.into_iter().enumerate() {
        levels =
            lanes.or(levels, lanes.and(lanes.bits_to_bytes(bits), lanes.splat(EACH_BYTE << p)));
    }
    levels
}

/// The levels layout is large enough to wait on memory, so it is fetched this far ahead.
const PREFETCH_BYTES: usize = 1 << 10;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The levels of the cells from `32 * index` on, with zeros past the planes' end.
#[inline(always)]
fn read_cells<L: Lanes, const MU: usize>(lanes: L, planes: &[&[u8]; MU], index: usize) -> L::V {
    let mut bits = [[0; 4]; MU];
    for (bits, plane) in bits.iter_mut().zip(planes) {
        let (whole, rest) = plane.as_chunks();
        *bits = if let Some(&whole) = whole.get(index) {
            whole
        } else {
            (read_le(rest) as u32).to_le_bytes()
        };
    }
    gather_levels(lanes, bits)
}

/// Writes the cells from `32 * index` on, as far as the planes reach.
#[inline(always)]
fn write_cells<L: Lanes, const MU: usize>(
    lanes: L,
    planes: &mut [&mut [u8]; MU],
    index: usize,
    levels: L::V,
) {
    for (p, plane) in (0..).zip(planes) {
        let bits = lanes.bytes_to_bits(levels, p);
        let (whole, rest) = plane.as_chunks_mut();
        if let Some(whole) = whole.get_mut(index) {
            *whole = bits;
        } else {
            write_le(rest, u32::from_le_bytes(bits).into());
        }
    }
}

#[inline(always)]
fn from_levels<L: Lanes, const MU: usize>(
    lanes: L,
    stored: &[u8],
    mut planes: [&mut [u8]; MU],
) -> bool {
    // Two vectors at a time fill a 64-bit word of each plane, which halves the stores.
    let (whole, rest) = stored.as_chunks::<{ 2 * VECTOR_BYTES }>();
    let mut all = lanes.zero();
    for (i, rest) in (2 * whole.len()..).zip(rest.chunks(VECTOR_BYTES)) {
        let levels = load_short(lanes, rest);
        all = lanes.or(all, levels);
        write_cells(lanes, &mut planes, i, levels);
    }
    let planes = &mut planes.map(|plane| &mut plane.as_chunks_mut::<8>().0[..whole.len()]);
    for (i, levels) in whole.iter().enumerate() {
        prefetch(levels, PREFETCH_BYTES);
        let [first, second]: [L::V; 2] = bytemuck::cast(*levels);
        all = lanes.or(all, lanes.or(first, second));
        for (p, plane) in (0..).zip(planes.iter_mut()) {
            let [first, second] = [lanes.bytes_to_bits(first, p), lanes.bytes_to_bits(second, p)];
            let bits =
                u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(second)) << 32;
            plane[i] = bits.to_le_bytes();
        }
    }
    lanes.nonzero_words(lanes.and_not(all, lanes.splat(EACH_BYTE * ((1 << MU) - 1)))) == 0
}

#[inline(always)]
fn to_levels<L: Lanes, const MU: usize>(lanes: L, planes: [&[u8]; MU], stored: &mut [u8]) {
    let (whole, rest) = stored.as_chunks_mut();
    let quads = planes.map(|plane| &plane.as_chunks().0[..whole.len()]);
    for (i, levels) in whole.iter_mut().enumerate() {
        let mut bits = [[0; 4]; MU];
        for (bits, quads) in bits.iter_mut().zip(quads) {
            *bits = quads[i];
        }
        *levels = lanes.bytes(gather_levels(lanes, bits));
    }
    store_short(lanes, rest, read_cells(lanes, &planes, whole.len()));
}

/// The three steps that squeeze eight bytes of `MU` bits together: in each, the mask of the lower
/// of two fields, the distance between them before the step, and after it.
const fn squeeze_steps<const MU: usize>() -> [(u64, u32, u32); 3] {
    [
        (0x0001_0001_0001_0001 * ((1 << MU) - 1), 8, MU as u32),
        (0x0000_0001_0000_0001 * ((1 << (2 * MU)) - 1), 16, 2 * MU as u32),
        ((1 << (4 * MU)) - 1, 32, 4 * MU as u32),
    ]
}

#[inline(always)]
fn to_packed<L: Lanes, const MU: usize>(lanes: L, planes: [&[u8]; MU], stored: &mut [u8]) {
    for index in 0..stored.len().div_ceil(4 * MU) {
        let mut fields = lanes.swap_bytes(read_cells(lanes, &planes, index));
        for (mask, apart, together) in squeeze_steps::<MU>() {
            let high = lanes.shl(lanes.and(lanes.shr(fields, apart), lanes.splat(mask)), together);
            fields = lanes.or(lanes.and(fields, lanes.splat(mask)), high);
        }
        // Each word starts with the MU bytes of eight cells. The next store overwrites the rest.
        let octets = lanes.block(lanes.swap_bytes(lanes.shl(fields, 64 - 8 * MU as u32)));
        for (i, octet) in octets.0.into_iter().enumerate() {
            let bytes = stored.get_mut((4 * index + i) * MU..).unwrap_or_default();
            match bytes.first_chunk_mut() {
                Some(bytes) => *bytes = octet.to_le_bytes(),
                None => write_le(bytes, octet),
            }
        }
    }
}

#[inline(always)]
fn from_packed<L: Lanes, const MU: usize>(
    lanes: L,
    stored: &[u8],
    mut planes: [&mut [u8]; MU],
) -> bool {
    for index in 0..stored.len().div_ceil(4 * MU) {
        let mut octets = Block::default();
        for (i, octet) in octets.0.iter_mut().enumerate() {
            let bytes = stored.get((4 * index + i) * MU..).unwrap_or_default();
            *octet = if let Some(&bytes) = bytes.first_chunk() {
                u64::from_le_bytes(bytes)
            } else {
                read_le(bytes)
            };
        }
        let mut fields = lanes.shr(lanes.swap_bytes(lanes.get(&octets)), 64 - 8 * MU as u32);
        for (mask, apart, together) in squeeze_steps::<MU>().into_iter().rev() {
            let high = lanes.shl(lanes.and(lanes.shr(fields, together), lanes.splat(mask)), apart);
            fields = lanes.or(lanes.and(fields, lanes.splat(mask)), high);
        }
        write_cells(lanes, &mut planes, index, lanes.swap_bytes(fields));
    }
    true
}

/// The swaps, as mask and distance, that interleave the bits of each pair of bytes.
const PERFECT_SHUFFLE: [(u64, u32); 3] =
    [(0x000f_000f_000f_000f, 12), (0x0c0c_0c0c_0c0c_0c0c, 2), (0x2222_2222_2222_2222, 1)];

#[inline(always)]
fn swap_bits<L: Lanes>(lanes: L, vectors: &mut [L::V; 2], (mask, distance): (u64, u32)) {
    for vector in vectors {
        let change = lanes.and(lanes.xor(*vector, lanes.shr(*vector, distance)), lanes.splat(mask));
        *vector = lanes.xor(*vector, lanes.xor(change, lanes.shl(change, distance)));
    }
}

#[inline(always)]
fn zip_bits<L: Lanes>(lanes: L, low: L::V, high: L::V) -> [L::V; 2] {
    let mut packed = lanes.zip_bytes(high, low);
    for swap in PERFECT_SHUFFLE {
        swap_bits(lanes, &mut packed, swap);
    }
    packed
}

#[inline(always)]
fn unzip_bits<L: Lanes>(lanes: L, mut packed: [L::V; 2]) -> [L::V; 2] {
    for swap in PERFECT_SHUFFLE.into_iter().rev() {
        swap_bits(lanes, &mut packed, swap);
    }
    let [high, low] = lanes.unzip_bytes(packed[0], packed[1]);
    [low, high]
}

/// Four-level cells pack 256 at a time, by a perfect shuffle of the two planes.
#[inline(always)]
fn zip_pairs<L: Lanes>(lanes: L, [low, high]: [&[u8]; 2], stored: &mut [u8]) {
    let (whole, rest) = stored.as_chunks_mut::<{ 2 * VECTOR_BYTES }>();
    let done = whole.len() * VECTOR_BYTES;
    for ((stored, low), high) in whole.iter_mut().zip(low.as_chunks().0).zip(high.as_chunks().0) {
        *stored = bytemuck::cast(zip_bits(lanes, lanes.load(low), lanes.load(high)));
    }
    let packed = zip_bits(lanes, load_short(lanes, &low[done..]), load_short(lanes, &high[done..]));
    for (stored, packed) in rest.chunks_mut(VECTOR_BYTES).zip(packed) {
        store_short(lanes, stored, packed);
    }
}

#[inline(always)]
fn unzip_pairs<L: Lanes>(lanes: L, stored: &[u8], [low, high]: [&mut [u8]; 2]) -> bool {
    let (whole, rest) = stored.as_chunks::<{ 2 * VECTOR_BYTES }>();
    let done = whole.len() * VECTOR_BYTES;
    for ((&stored, low), high) in
        whole.iter().zip(low.as_chunks_mut().0).zip(high.as_chunks_mut().0)
    {
        let planes = unzip_bits(lanes, bytemuck::cast(stored));
        (*low, *high) = (lanes.bytes(planes[0]), lanes.bytes(planes[1]));
    }
    let (first, second) = rest.split_at(rest.len().min(VECTOR_BYTES));
    let planes = unzip_bits(lanes, [load_short(lanes, first), load_short(lanes, second)]);
    store_short(lanes, &mut low[done..], planes[0]);
    store_short(lanes, &mut high[done..], planes[1]);
    true
}
