//! The [coordinates](super::pins) of a fixed list of cells, as sets with a bit for each cell.
//!
//! Cells that follow one another both in the list and within 8 bytes of a plane are a *run*, whose bits
//! are extracted at once.

use crate::cell::Cells;
use crate::cpu::Simd;
use crate::cpu::bytes::read_be;
use crate::error::Result;
use crate::memory::{copied, reserved};

#[derive(Clone, Copy)]
struct Run {
    /// Its cells, in the big-endian limb that starts at the byte `at` of a plane.
    places: u64,
    at: u16,
    /// Where they go in a set whose first cell is its highest bit.
    shift: u8,
}

#[derive(Default)]
pub struct Gather {
    runs: Vec<Run>,
    /// For each limb of a set, its first run. Then the number of runs.
    starts: Vec<u16>,
}

impl Gather {
    pub fn with_capacity(cells: usize) -> Result<Self> {
        Ok(Self { runs: reserved(cells)?, starts: reserved(cells / 64 + 2)? })
    }

    /// A copy without spare capacity.
    pub fn compacted(&self) -> Result<Self> {
        Ok(Self { runs: copied(&self.runs)?, starts: copied(&self.starts)? })
    }

    /// Takes a new list, which must be within the capacity. Its sets have `len / 64 + 1` limbs.
    #[inline(always)]
    pub fn set(&mut self, cells: Cells, list: impl Iterator<Item = u16>) {
        self.runs.clear();
        self.starts.clear();
        self.starts.push(0);
        // The cells that could join the last run.
        let mut open = 0..0;
        for (i, cell) in list.map(usize::from).enumerate() {
            if !open.contains(&cell) {
                let at = (cell / 8).min(cells.plane_bytes().saturating_sub(8));
                self.runs.push(Run { places: 0, at: at as u16, shift: 0 });
                open.end = 8 * at + 64;
            }
            let run = self.runs.last_mut().expect("an open run");
            (run.places, run.shift) = (run.places | 1 << (open.end - 1 - cell), 63 - i as u8 % 64);
            open.start = cell + 1;
            if run.shift == 0 {
                self.starts.push(self.runs.len() as u16);
                open = 0..0;
            }
        }
        self.starts.push(self.runs.len() as u16);
    }

    /// One limb of the set of each coordinate. `MU` is μ.
    #[inline(always)]
    pub fn coordinates<S: Simd, const MU: usize>(
        &self,
        simd: S,
        word: &[u8],
        limb: usize,
    ) -> [u64; MU] {
        let len = word.len() / MU;
        let planes: [&[u8]; MU] = std::array::from_fn(|p| &word[p * len..][..len]);
        let mut sets = [0; MU];
        for run in &self.runs[self.starts[limb].into()..self.starts[limb + 1].into()] {
            let at = usize::from(run.at);
            for (set, plane) in sets.iter_mut().zip(planes) {
                let bits = match plane.get(at..at + 8) {
                    Some(bytes) => u64::from_be_bytes(bytes.as_chunks().0[0]),
                    None => short_plane(plane),
                };
                *set |= simd.extract_bits(bits, run.places) << run.shift;
            }
        }
        let top = sets[MU - 1];
        sets[..MU - 1].iter_mut().for_each(|set| *set ^= top);
        sets.map(u64::reverse_bits)
    }
}

/// A plane of fewer than 8 bytes, padded with zeros.
#[cold]
fn short_plane(plane: &[u8]) -> u64 {
    read_be(plane) << (64 - 8 * plane.len())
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
