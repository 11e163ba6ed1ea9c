//! A fixed GF(2)-linear map on bit slices, by the method of four Russians.
//!
//! All the sums of six input slices are tabulated, so one lookup replaces three additions on
//! average. Which entries make up each output slice is known in advance.

use super::sliced::Sliced;
use crate::cpu::{Block, Simd, kernel};
use crate::error::Result;
use crate::memory::{collected, zeroed};

const GROUP_BITS: usize = 6;

/// The groups whose tables are alive at once. They must fit in the L1 cache with room to spare.
const GROUPS: usize = 8;

const PASS_BITS: usize = GROUPS * GROUP_BITS;

/// The tables of one pass. A byte indexes four groups' worth, and so needs no bounds check.
pub type SumTables = [[Block; 256]; GROUPS / 4];

pub struct SlicedMap {
    /// Each input slice, as 16 times its value's index plus its bit.
    inputs: Box<[u16]>,
    degree: usize,
    /// For each pass and output slice, its entries in the tables.
    entries: Box<[[u8; GROUPS]]>,
}

impl SlicedMap {
    /// A map onto `outputs` elements of `degree` bits. `image(input, output)` is one element of
    /// the image of one input slice.
    pub fn new(
        inputs: &[u16],
        outputs: usize,
        degree: usize,
        image: impl Fn(u16, usize) -> u16,
    ) -> Result<Self> {
        let mut entries =
            zeroed::<[u8; GROUPS]>(inputs.len().div_ceil(PASS_BITS) * outputs * degree)?;
        for (inputs, entries) in
            inputs.chunks(PASS_BITS).zip(entries.chunks_exact_mut(outputs * degree))
        {
            entries.fill(std::array::from_fn(|group| ((group % 4) << GROUP_BITS) as u8));
            for (output, entries) in entries.chunks_exact_mut(degree).enumerate() {
                for (i, &input) in inputs.iter().enumerate() {
                    let element = image(input, output);
                    for (b, entry) in entries.iter_mut().enumerate() {
                        entry[i / GROUP_BITS] |= ((element >> b & 1) as u8) << (i % GROUP_BITS);
                    }
                }
            }
        }
        Ok(Self { inputs: collected(inputs.iter().copied())?, degree, entries })
    }

    /// Adds the image of `from` to `to`.
    pub fn add_image<S: Simd>(
        &self,
        simd: S,
        from: &[Sliced],
        tables: &mut SumTables,
        to: &mut [Sliced],
    ) {
        kernel!(simd, {
            let passes = self.entries.chunks_exact(to.len() * self.degree);
            for (inputs, entries) in self.inputs.chunks(PASS_BITS).zip(passes) {
                let groups = tables.as_flattened_mut().as_chunks_mut::<{ 1 << GROUP_BITS }>().0;
                for (inputs, table) in inputs.chunks(GROUP_BITS).zip(groups) {
                    for (bit, &input) in inputs.iter().enumerate() {
                        let slice =
                            simd.get(&from[usize::from(input) / 16].bits[usize::from(input) % 16]);
                        let (known, new) = table.split_at_mut(1 << bit);
                        for (new, known) in new.iter_mut().zip(&*known) {
                            *new = simd.block(simd.xor(simd.get(known), slice));
                        }
                    }
                }
                for (to, entries) in to.iter_mut().zip(entries.chunks_exact(self.degree)) {
                    for (slice, entries) in to.bits.iter_mut().zip(entries) {
                        let mut sum = simd.get(slice);
                        for (group, &entry) in entries.iter().enumerate() {
                            sum = simd.xor(sum, simd.get(&tables[group / 4][usize::from(entry)]));
                        }
                        *slice = simd.block(sum);
                    }
                }
            }
        });
    }
}
