//! A fixed GF(2)-linear map with a long output, applied by the method of four Russians.

use super::ones;
use crate::cpu::bytes::xor_short;
use crate::cpu::{BLOCK_BYTES, Block, Cpu, Simd, Tiling, kernel, with_bitwise, with_tile};
use crate::error::Result;
use crate::memory::{reserved, zeroed};

/// Past this size, a map takes 2 input bits per lookup and not 4, which halves its table.
const LARGE_TABLE_BYTES: usize = 4 << 20;

/// Maps limbs of input bits to a row of vectors: one table lookup for each group of input bits.
pub struct LinearMap {
    /// For each input limb, the number of groups in use, counted from its low end.
    groups: Box<[u8]>,
    group_bits: usize,
    /// The entries of the table for one tile.
    entries: usize,
    output_bytes: usize,
    tiling: Tiling,
    /// Indexed by tile, group, the group's value, and vector of the tile.
    table: Box<[Block]>,
}

impl LinearMap {
    /// `widths` tells how many low bits of each input limb count. `image(limb, bit, out)` writes
    /// the image of one input bit into zeroed bytes.
    pub fn new(
        widths: impl ExactSizeIterator<Item = usize> + Clone,
        output_bytes: usize,
        mut image: impl FnMut(usize, usize, &mut [u8]),
    ) -> Result<Self> {
        let tiling = Tiling::coarse(output_bytes.div_ceil(BLOCK_BYTES));
        let large = 4 * widths.clone().sum::<usize>() * output_bytes > LARGE_TABLE_BYTES;
        let group_bits = if large { 2 } else { 4 };
        let mut groups = reserved(widths.len())?;
        groups.extend(widths.clone().map(|width| width.div_ceil(group_bits) as u8));
        let entries = groups.iter().map(|&groups| usize::from(groups)).sum::<usize>() << group_bits;
        let mut table = zeroed::<Block>(entries * tiling.vectors())?;
        let mut row = zeroed::<Block>(tiling.vectors())?;

        let mut first_group = 0;
        for (limb, width) in widths.enumerate() {
            for bit in 0..width {
                row.fill(Block::default());
                image(limb, bit, &mut bytemuck::cast_slice_mut(&mut row)[..output_bytes]);
                let known = tiling.width << (bit % group_bits);
                for (tile, row) in row.chunks_exact(tiling.width).enumerate() {
                    let entry = tile * entries + ((first_group + bit / group_bits) << group_bits);
                    let (old, new) = table[entry * tiling.width..].split_at_mut(known);
                    for ((new, old), add) in new.iter_mut().zip(&*old).zip(row.iter().cycle()) {
                        new.0 = std::array::from_fn(|i| old.0[i] ^ add.0[i]);
                    }
                }
            }
            first_group += usize::from(groups[limb]);
        }
        Ok(Self { groups: groups.into(), group_bits, entries, output_bytes, tiling, table })
    }

    /// The vectors that [`LinearMap::apply`] writes: the output, padded with zeros.
    pub fn vectors(&self) -> usize {
        self.tiling.vectors()
    }

    /// Writes the image of each of the inputs that follow one another in `input`. Bits past a
    /// limb's width must be zero.
    pub fn apply(&self, cpu: Cpu, input: &[u64], output: &mut [Block]) {
        with_bitwise!(cpu, |simd| with_tile!(self.tiling, |T| kernel!(simd, {
            if self.group_bits == 4 {
                self.sum::<_, T, 16>(simd, input, output);
            } else {
                self.sum::<_, T, 4>(simd, input, output);
            }
        })));
    }

    /// Adds the image of one input to each output in `outputs`, and skips the groups that are zero. If
    /// more than `most` are not, it adds nothing and returns false. The input may end early.
    pub fn add_sparse(&self, cpu: Cpu, input: &[u64], most: u32, outputs: &mut [u8]) -> bool {
        with_bitwise!(cpu, |simd| with_tile!(self.tiling, |T| kernel!(simd, {
            let (bits, table) = (self.group_bits, self.table.as_chunks::<T>().0);
            if input.iter().map(|&limb| self.occupied(limb).count_ones()).sum::<u32>() > most {
                return false;
            }
            for tile in 0..self.tiling.count_of::<T>() {
                let (mut sums, mut first) = ([simd.zero(); T], tile * self.entries);
                for (&limb, &groups) in input.iter().zip(&self.groups) {
                    for at in ones(self.occupied(limb)) {
                        // With 2 bits or 4, a group has as many entries as its bits squared.
                        let entry = first + at * bits + ((limb >> at) as usize & (bits * bits - 1));
                        for (sum, block) in sums.iter_mut().zip(&table[entry]) {
                            *sum = simd.xor(*sum, simd.get(block));
                        }
                    }
                    first += usize::from(groups) << bits;
                }
                let (mut rest, start) = (&mut *outputs, tile * T * BLOCK_BYTES);
                while let Some(output) = rest.split_off_mut(..self.output_bytes) {
                    add_tile(simd, &mut output[self.output_bytes.min(start)..], sums);
                }
            }
            true
        })))
    }

    /// The lowest bit of each group that is not zero.
    #[inline(always)]
    fn occupied(&self, limb: u64) -> u64 {
        let pairs = limb | limb >> 1;
        if self.group_bits == 4 {
            (pairs | pairs >> 2) & (u64::MAX / 15)
        } else {
            pairs & (u64::MAX / 3)
        }
    }

    #[inline(always)]
    fn sum<S: Simd, const T: usize, const VALUES: usize>(
        &self,
        simd: S,
        input: &[u64],
        output: &mut [Block],
    ) {
        let (mut input, mut output) = (input, output.as_chunks_mut::<T>().0);
        while let Some((limbs, rest)) = input.split_at_checked(self.groups.len()) {
            let mut table = self.table.as_chunks::<T>().0.as_chunks::<VALUES>().0;
            let tiles;
            (tiles, output) = output.split_at_mut(self.tiling.count);
            for tile in tiles {
                let mut sums = [simd.zero(); T];
                for (&(mut limb), &groups) in limbs.iter().zip(&self.groups) {
                    let group_tables;
                    (group_tables, table) = table.split_at(groups.into());
                    for entries in group_tables {
                        for (sum, block) in sums.iter_mut().zip(&entries[limb as usize % VALUES]) {
                            *sum = simd.xor(*sum, simd.get(block));
                        }
                        limb /= VALUES as u64;
                    }
                }
                for (block, sum) in tile.iter_mut().zip(sums) {
                    *block = simd.block(sum);
                }
            }
            input = rest;
        }
    }
}

/// Adds as much of a tile as `bytes` holds.
#[inline(always)]
fn add_tile<S: Simd, const T: usize>(simd: S, bytes: &mut [u8], sums: [S::V; T]) {
    let ((whole, end), mut last) = (bytes.as_chunks_mut(), simd.zero());
    for (i, sum) in sums.into_iter().enumerate().rev() {
        match whole.get_mut(i) {
            Some(bytes) => *bytes = simd.bytes(simd.xor(simd.load(bytes), sum)),
            None => last = sum,
        }
    }
    if whole.len() < T {
        xor_short(simd, end, last);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Backend;

    /// Returns the bits in a group.
    fn check(widths: &[usize], bytes: usize) -> usize {
        let rng = &mut fastrand::Rng::with_seed(bytes as u64);
        let mut images = vec![0; 64 * widths.len() * bytes];
        rng.fill(&mut images);
        let image = |limb: usize, bit: usize| &images[(64 * limb + bit) * bytes..][..bytes];
        let copy = |limb, bit, out: &mut [u8]| out.copy_from_slice(image(limb, bit));
        let map = LinearMap::new(widths.iter().copied(), bytes, copy).unwrap();

        // A dense input, a sparse one, and zero.
        let (mut inputs, mut expected, mut lookups) = (Vec::new(), Vec::new(), Vec::new());
        for ones_in_16 in [8, 1, 0] {
            let (mut sum, mut groups) = (vec![0; map.vectors() * BLOCK_BYTES], Vec::new());
            for (limb, &width) in widths.iter().enumerate() {
                let ones: Vec<_> = (0..width).filter(|_| rng.u8(..16) < ones_in_16).collect();
                for &bit in &ones {
                    sum.iter_mut().zip(image(limb, bit)).for_each(|(to, from)| *to ^= from);
                    groups.push((limb, bit / map.group_bits));
                }
                inputs.push(ones.iter().map(|bit| 1 << bit).sum());
            }
            groups.dedup();
            lookups.push(groups.len() as u32);
            expected.extend(sum);
        }
        for cpu in Backend::available().filter_map(Cpu::new) {
            let mut dense = vec![Block([!0; 4]); 3 * map.vectors()];
            map.apply(cpu, &inputs, &mut dense);
            assert!(bytemuck::cast_slice::<_, u8>(&dense) == expected, "{widths:?}, {bytes}");
            let sums = expected.chunks(map.vectors() * BLOCK_BYTES).map(|sum| &sum[..bytes]);
            for ((input, sum), &lookups) in inputs.chunks(widths.len()).zip(sums).zip(&lookups) {
                let mut output = sum.repeat(1 + bytes % 3);
                assert!(lookups == 0 || !map.add_sparse(cpu, input, lookups - 1, &mut output));
                assert!(map.add_sparse(cpu, input, lookups, &mut output));
                assert!(output.iter().all(|&byte| byte == 0), "{widths:?}, {bytes}");
            }
        }
        map.group_bits
    }

    #[test]
    fn the_image_is_the_sum_of_the_images_of_the_bits() {
        for bytes in [1, 32, 33, 70, 128, 150, 190, 224, 250, 290, 700] {
            for widths in [&[1][..], &[64], &[64, 7], &[64, 64, 64, 64, 9], &[30, 0, 61]] {
                assert_eq!(check(widths, bytes), 4);
            }
        }
        assert_eq!(check(&[64, 64, 63], 5500), 2);
    }
}
