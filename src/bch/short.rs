//! From the planes' residues modulo G to the remainder modulo g, where G fits in one word.
//!
//! A Montgomery step modulo G leaves R bits in each plane. The lowest r of them are a remainder
//! already, and the few above are looked up in tables. That is a much shorter chain than
//! [`super::fold`], which in so short a code would take most of the time.

use super::{Code, Dims};
use crate::cpu::{Block, Lanes};
use crate::error::Result;
use crate::field::{MAX_PLANES, tabulate};
use crate::memory::zeroed;

#[derive(Default)]
pub struct Short {
    generator: u64,
    /// 1/G modulo X^64.
    inverse: u64,
    checks: u32,
    padding: u32,
    /// The lowest r bits.
    low_bits: u64,
    /// By byte above the lowest r bits, its plane, its value, and plane of the remainder: what it
    /// adds. With more than one plane there is at least one such byte.
    excess: Box<[u64]>,
}

impl Short {
    pub fn new(code: &Code) -> Result<Self> {
        let geometry = code.geometry;
        let bits = |levels: &[u8], plane: usize| {
            levels.iter().rev().fold(0, |bits, level| bits << 1 | u64::from(level >> plane & 1))
        };
        let generator = bits(&code.binary_generator, 0);
        let (mut inverse, mut rest) = (0, 1u64);
        for i in 0..64 {
            if rest >> i & 1 == 1 {
                inverse |= 1 << i;
                rest ^= generator << i;
            }
        }

        let planes = geometry.planes;
        let excess_bits = geometry.binary_checks - geometry.checks;
        let bytes = excess_bits.div_ceil(8).max(usize::from(planes > 1));
        let mut excess = zeroed::<u64>(bytes * planes * 256 * planes)?;
        let mut column = [0; 256];
        for (i, table) in excess.chunks_exact_mut(256 * planes).enumerate() {
            for to in 0..planes {
                let mut power = code.unit_residue()?;
                power.iter_mut().for_each(|term| *term <<= i % planes);
                (1..geometry.checks + 8 * (i / planes)).for_each(|_| code.raise(&mut power));
                tabulate(&mut column, |_| {
                    code.raise(&mut power);
                    bits(&power, to) << geometry.padding()
                });
                for (entry, &word) in table.chunks_exact_mut(planes).zip(&column) {
                    entry[to] = word;
                }
            }
        }
        Ok(Self {
            generator,
            inverse,
            checks: geometry.checks as u32,
            low_bits: (1 << geometry.checks) - 1,
            padding: geometry.padding() as u32,
            excess,
        })
    }

    /// Adds to a remainder, and returns whether it is then zero. With more than one plane, the
    /// remainder may come with 8 more cells above its check cells.
    #[inline(always)]
    pub fn reduce<L: Lanes>(
        &self,
        lanes: L,
        dims: impl Dims,
        sums: &[Block],
        remainder: &mut [u64],
    ) -> bool {
        let planes = dims.planes();
        let mut residues = [0; MAX_PLANES + 1];
        for pair in 0..dims.pairs() {
            let sum = lanes
                .fold(lanes.get(&sums[2 * pair]), lanes.get(&sums[(2 * pair + 1).min(planes - 1)]));
            let quotient = lanes.clmul_even(sum, lanes.splat(self.inverse));
            let cleared = lanes
                .block(lanes.xor(sum, lanes.clmul_even(quotient, lanes.splat(self.generator))));
            (residues[2 * pair], residues[2 * pair + 1]) = (cleared.0[1], cleared.0[3]);
        }
        let mut words = [0; MAX_PLANES];
        for ((word, residue), added) in
            words.iter_mut().zip(&mut residues).zip(&remainder[..planes])
        {
            *residue ^= added >> self.padding;
            *word = (*residue & self.low_bits) << self.padding;
            *residue >>= self.checks;
        }
        let mut rest = &*self.excess;
        // Most codes have one byte of excess, so the first turn is taken without a test.
        let mut more = planes > 1;
        while more {
            let tables;
            (tables, rest) = rest.split_at(planes * 256 * planes);
            for (from, residue) in residues[..planes].iter_mut().enumerate() {
                let entry = (256 * from + *residue as usize % 256) * planes;
                for (to, word) in words[..planes].iter_mut().enumerate() {
                    *word ^= tables[entry + to];
                }
                *residue >>= 8;
            }
            more = !rest.is_empty();
        }
        let mut any = 0;
        for (sum, word) in remainder[..planes].iter_mut().zip(words) {
            *sum = word;
            any |= *sum;
        }
        any == 0
    }
}
