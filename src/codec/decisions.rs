//! A soft read seen as cells: the likeliest level of each, and what any other level costs.
//!
//! The *cost* of a level is the sum of |LLR| over the bits in which its label goes against their signs. The
//! costs of two words differ by the logarithm of the ratio of their likelihoods, in the unit of the LLRs.

use crate::cell::Cells;
use crate::cpu::bytes::{load_short, read_le, write_le};
use crate::cpu::{BLOCK_BYTES, Cpu, Simd, bitwise_kernel};
use crate::word::Tables;

/// The LLRs of one word.
#[derive(Clone, Copy)]
pub struct SoftRead<'a> {
    tables: &'a Tables,
    pub llrs: &'a [i8],
}

impl<'a> SoftRead<'a> {
    #[inline(always)]
    pub fn new(tables: &'a Tables, llrs: &'a [u8]) -> Self {
        Self { tables, llrs: bytemuck::cast_slice(llrs) }
    }

    pub fn cost(self, cell: usize, level: u8) -> u32 {
        let (cells, label) = (self.tables.plan.cells, level ^ level >> 1);
        let against = |p: usize| {
            let llr = self.llrs[p * cells.count + cell];
            u32::from((llr < 0) != (label >> p & 1 == 1)) * u32::from(llr.unsigned_abs())
        };
        (0..cells.bits).map(against).sum()
    }

    /// Writes the stored word of the likeliest levels. `planes` is scratch.
    #[inline]
    pub fn decide(self, cpu: Cpu, planes: &mut [u8], stored: &mut [u8]) {
        let Tables { plan, converter, .. } = self.tables;
        if !plan.config.levels.is_power_of_two() {
            stored.fill(0);
            for cell in 0..plan.cells.count {
                converter.place(cell).add(stored, self.likeliest(cell));
            }
        } else if converter.is_direct() {
            signs_to_levels(cpu, plan.cells, self.llrs, stored);
        } else {
            signs_to_levels(cpu, plan.cells, self.llrs, planes);
            converter.store(cpu, planes, stored);
        }
    }

    /// The level whose label the signs spell, or if there is none, the one that costs least.
    fn likeliest(self, cell: usize) -> u8 {
        let (cells, levels) = (self.tables.plan.cells, self.tables.plan.config.levels as u8);
        let sign = |p: usize| u8::from(self.llrs[p * cells.count + cell] < 0);
        let spelled = (0..cells.bits).rev().fold(0, |above, p| above << 1 | (above & 1 ^ sign(p)));
        if spelled < levels {
            return spelled;
        }
        (0..levels).min_by_key(|&level| self.cost(cell, level)).unwrap_or(0)
    }
}

/// Bit p of a level is the sum of the bits of its Gray label from p up.
fn signs_to_levels(cpu: Cpu, cells: Cells, llrs: &[i8], word: &mut [u8]) {
    let (llrs, len) = (bytemuck::cast_slice::<_, u8>(llrs), cells.plane_bytes());
    bitwise_kernel!(cpu, |simd| for p in (0..cells.bits).rev() {
        let (whole, rest) = llrs[p * cells.count..][..cells.count].as_chunks::<BLOCK_BYTES>();
        let (plane, above) = word[p * len..cells.bits * len].split_at_mut(len);
        let (quads, last) = plane.split_at_mut(4 * whole.len());
        for (i, (quad, llrs)) in quads.as_chunks_mut().0.iter_mut().zip(whole).enumerate() {
            let above = above.as_chunks().0.get(i).map_or(0, |&quad| u32::from_le_bytes(quad));
            let signs = u32::from_le_bytes(simd.bytes_to_bits(simd.load(llrs), 7));
            *quad = (signs ^ above).to_le_bytes();
        }
        let signs = u32::from_le_bytes(simd.bytes_to_bits(load_short(simd, rest), 7));
        let above = above.get(4 * whole.len()..len).map_or(0, read_le);
        write_le(last, u64::from(signs) ^ above);
    });
}
