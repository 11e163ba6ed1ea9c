//! The [coordinates](super::pins) of a fixed list of cells, as sets with a bit for each cell.
//!
//! Byte shuffles bring the bytes of 32 cells into one vector, 16 to each half. A *step* serves the cells of
//! each half that follow one another both in the list and within 16 bytes of a plane.

use crate::cell::Cells;
use crate::cpu::bytes::HALF;
use crate::cpu::{BLOCK_BYTES, NOWHERE, Simd};
use crate::error::Result;
use crate::memory::{copied, reserved};

#[derive(Clone, Copy)]
struct Shuffle {
    /// For each half, the first of its bytes in a plane.
    at: [u16; 2],
    indices: [u8; BLOCK_BYTES],
}

/// 32 cells of the list.
#[derive(Clone, Copy)]
struct CellGroup {
    steps: [u16; 2],
    /// The cells in the low half. The halves share them evenly, which makes the fewest steps.
    in_low: u8,
    /// Each cell's bit in its byte.
    bits: [u8; BLOCK_BYTES],
}

#[derive(Default)]
pub struct Gather {
    steps: Vec<Shuffle>,
    groups: Vec<CellGroup>,
    /// A CPU without shuffles takes the cells one by one.
    list: Vec<u16>,
}

impl Gather {
    pub fn with_capacity(cells: usize) -> Result<Self> {
        let groups = cells.div_ceil(BLOCK_BYTES);
        Ok(Self {
            steps: reserved(HALF * groups)?,
            groups: reserved(groups)?,
            list: reserved(cells)?,
        })
    }

    /// A copy without spare capacity.
    pub fn compacted(&self) -> Result<Self> {
        Ok(Self {
            steps: copied(&self.steps)?,
            groups: copied(&self.groups)?,
            list: copied(&self.list)?,
        })
    }

    /// Takes a new list, which must be within the capacity. Its sets have `len / 64 + 1` limbs.
    #[inline(always)]
    pub fn set(&mut self, cells: Cells, list: impl Iterator<Item = u16>) {
        self.steps.clear();
        self.groups.clear();
        self.list.clear();
        self.list.extend(list);
        // The steps that this half has taken, and the bytes of the last one.
        let (mut taken, mut open, len) = (0, 0..0, self.list.len());
        for (i, cell) in self.list.iter().map(|&cell| usize::from(cell)).enumerate() {
            let (first, i) = (i / BLOCK_BYTES * BLOCK_BYTES, i % BLOCK_BYTES);
            if i == 0 {
                self.groups.push(CellGroup {
                    steps: [self.steps.len() as u16; 2],
                    in_low: 0,
                    bits: [0; BLOCK_BYTES],
                });
            }
            let (group, in_low) =
                (&mut self.groups[first / BLOCK_BYTES], (len - first).div_ceil(2).min(HALF));
            let lane = if i < in_low { i } else { HALF + i - in_low };
            if lane % HALF == 0 {
                (taken, open) = (usize::from(group.steps[0]), 0..0);
            }
            if !open.contains(&(cell / 8)) {
                if taken == self.steps.len() {
                    self.steps.push(Shuffle { at: [0; 2], indices: [NOWHERE; BLOCK_BYTES] });
                    group.steps[1] += 1;
                }
                let at = (cell / 8).min(cells.plane_bytes().saturating_sub(HALF));
                self.steps[taken].at[lane / HALF] = at as u16;
                (taken, open) = (taken + 1, at..at + HALF);
            }
            // A byte of the set starts with its highest bit.
            self.steps[taken - 1].indices[(lane ^ 7) % BLOCK_BYTES] = (cell / 8 - open.start) as u8;
            group.bits[(lane ^ 7) % BLOCK_BYTES] = 0x80 >> (cell % 8);
            group.in_low = in_low as u8;
        }
    }

    /// One limb of the set of each coordinate. `MU` is μ.
    #[inline(always)]
    pub fn coordinates<S: Simd, const MU: usize>(
        &self,
        simd: S,
        word: &[u8],
        limb: usize,
    ) -> [u64; MU] {
        let (len, padded, mut sets) = (word.len() / MU, &mut None, [0; MU]);
        if const { !S::TUNING.has_multiplier } {
            for (i, &cell) in self.list[64 * limb..].iter().take(64).enumerate() {
                let byte = |p: usize| word[p * len + usize::from(cell) / 8];
                for (p, set) in sets.iter_mut().enumerate() {
                    let coordinate = if p + 1 < MU { byte(p) ^ byte(MU - 1) } else { byte(p) };
                    *set |= u64::from(coordinate >> (!cell % 8) & 1) << i;
                }
            }
            return sets;
        }
        let (word, len) = if len < HALF { (pad::<MU>(word, padded), HALF) } else { (word, len) };
        let planes: [&[u8]; MU] = std::array::from_fn(|p| &word[p * len..][..len]);
        for (i, group) in self.groups.iter().skip(2 * limb).take(2).enumerate() {
            let mut bytes = [simd.zero(); MU];
            for step in &self.steps[group.steps[0].into()..group.steps[1].into()] {
                let [low, high] = [usize::from(step.at[0]), usize::from(step.at[1])];
                for (bytes, plane) in bytes.iter_mut().zip(planes) {
                    let (low, high) = (&plane[low..low + HALF], &plane[high..high + HALF]);
                    let both = simd.join(&low.as_chunks().0[0], &high.as_chunks().0[0]);
                    *bytes = simd.or(*bytes, simd.lookup(both, simd.load(&step.indices)));
                }
            }
            for (p, set) in sets.iter_mut().enumerate() {
                let coordinate =
                    if p + 1 < MU { simd.xor(bytes[p], bytes[MU - 1]) } else { bytes[p] };
                // Adding 127 takes a byte's one bit to its top.
                let bits = simd.and(coordinate, simd.load(&group.bits));
                let tops = simd.subtract_shorts(bits, simd.splat(0x8081_8081_8081_8081));
                let lanes = u32::from_le_bytes(simd.bytes_to_bits(tops, 7));
                *set |= u64::from(lanes & 0xffff | lanes >> HALF << group.in_low) << (32 * i);
            }
        }
        sets
    }
}

/// Pads each plane with zeros to 16 bytes.
#[cold]
fn pad<'a, const MU: usize>(word: &[u8], room: &'a mut Option<[[u8; HALF]; MU]>) -> &'a [u8] {
    let padded = room.insert([[0; HALF]; MU]);
    for (to, from) in padded.iter_mut().zip(word.chunks(word.len() / MU)) {
        to[..from.len()].copy_from_slice(from);
    }
    padded.as_flattened()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;
    use crate::cell::Labels;
    use crate::cpu::{Cpu, bitwise_kernel};
    use crate::mask::pins::coordinates;

    #[test]
    fn each_bit_is_a_coordinate_of_its_cell() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for count in (1..80).chain([128, 300, 2176]) {
            let cells = Cells { count, bits: 3, labels: Labels::Gray };
            let word: &[u8] = &Vec::from_iter((0..cells.word_bytes()).map(|_| rng.u8(..)));
            let mut list: Vec<u16> = (0..count as u16).collect();
            rng.shuffle(&mut list);
            list.truncate(if count % 2 == 0 { count } else { rng.usize(..=count) });
            list.chunks_mut(rng.usize(1..=count)).for_each(|class| class.sort_unstable());
            let gather = &mut Gather::with_capacity(list.len()).unwrap();
            gather.set(cells, list.iter().copied());
            for limb in 0..=list.len() / 64 {
                let mut expected = [0; 3];
                for (i, &cell) in list[64 * limb..].iter().take(64).enumerate() {
                    let all = coordinates(3, cells.level(word, cell.into()));
                    (0..3).for_each(|c| expected[c] |= u64::from(all >> c & 1) << i);
                }
                for cpu in Backend::available().filter_map(Cpu::new) {
                    let gather = &*gather;
                    let sets = bitwise_kernel!(cpu, |simd| gather.coordinates(simd, word, limb));
                    assert_eq!(sets, expected, "{count} cells");
                }
            }
        }
    }
}
