//! The roots of an error locator, 256 cells to a vector operation.
//!
//! Λ(x) is zero if Tr(α^b·Λ(x)) is zero for each of the M *bits* b. The trace does not change under
//! squaring, so the terms of degree d, 2d, 4d, … merge into one, Tr(c·x^d) with d odd. Over the
//! cells, x = α^cell, that is a window of a fixed periodic bit sequence, and c only decides where
//! the window starts. So each bit is the sum of t/2 windows, and the roots are the cells where all
//! M sums are zero.

use super::{Code, Hit};
use crate::cpu::{Block, Lanes, Tiling, VECTOR_BYTES, kernel, with_tile};
use crate::error::Result;
use crate::field::{Field, tabulate};
use crate::memory::{reserved, zeroed};

/// For each bit `b` of the field, one number.
type PerBit<T> = [T; 16];

pub struct RootFinder {
    degree: usize,
    cells: usize,
    tiling: Tiling,
    /// By k, nibble of a coefficient y, and its value: (α^b·y)^(2^−k), the share of c that comes
    /// from the term of degree d·2^k.
    shares: Box<[[[Block; 16]; 4]]>,
    /// By byte of the constant term and its value: its share of the M traces.
    constants: Box<[[u16; 256]]>,
    /// The odd degrees up to t.
    terms: usize,
    /// Those up to t/2, which have terms to merge.
    merging: usize,
    /// By odd degree and c: where the window starts in `sequences`. The other degrees go by the
    /// logarithm of c, where the entries of all M bits lie side by side.
    starts: Box<[u32]>,
    /// Eight cells to a byte, least significant first. The period is odd, so eight periods hold
    /// every window at a whole byte.
    sequences: Box<[u8]>,
}

pub struct RootScratch {
    /// By locator and odd degree.
    starts: Box<[PerBit<u32>]>,
    /// The traces of each locator's constant term.
    constants: [u16; RootFinder::LOCATORS],
    /// A bit for each cell, set at the roots.
    roots: Box<[Block]>,
}

impl RootFinder {
    /// The locators that can be placed before any is searched. Their cache misses then overlap.
    pub const LOCATORS: usize = 16;

    pub fn new(code: &Code) -> Result<Self> {
        let (field, geometry) = (&code.field, code.geometry);
        let (degree, order) = (geometry.degree, geometry.order());
        let tiling = Tiling::new(geometry.cells.div_ceil(8 * VECTOR_BYTES));
        let window = tiling.vectors() * VECTOR_BYTES;
        // The traces of y·α^(step·i) for `count` values of i, as bits.
        let traces = |y: u16, step: usize, count: usize| {
            let term = |i: usize| field.trace(field.mul(y, field.power((step * i) as i64)), 1) << i;
            (0..count).map(term).sum::<u16>()
        };

        let mut table = zeroed::<u16>(order + 1)?;
        let mut constants = zeroed::<[u16; 256]>(2)?;
        for (byte, table) in constants.iter_mut().enumerate() {
            tabulate(table, |bit| traces(((1 << (8 * byte + bit)) & order) as u16, 1, degree));
        }
        let mut shares = zeroed::<[[Block; 16]; 4]>(geometry.radius.ilog2() as usize + 1)?;
        for (k, nibbles) in shares.iter_mut().enumerate() {
            for (i, share) in nibbles.as_flattened_mut().iter_mut().enumerate() {
                let y = (((i % 16) << (i / 16 * 4)) & order) as u16;
                let root = |b| field.frobenius(field.mul(field.power(b as i64), y), degree - k);
                *share = bytemuck::cast::<PerBit<u16>, _>(std::array::from_fn(root));
            }
        }

        // One byte on, c has become c·α^(8d). Each orbit of that step is stored once, followed by
        // a window's worth of its own start. The sequence for c = 0 comes first.
        let odd_degrees = (1..=geometry.radius).step_by(2);
        let bytes: usize = odd_degrees.clone().map(|d| order + gcd(d, order) * window).sum();
        let mut sequences = reserved(window + bytes)?;
        sequences.resize(window, 0);
        let (merging, row) = ((geometry.radius / 2).div_ceil(2), Self::row(degree));
        let mut starts = zeroed::<u32>(geometry.radius.div_ceil(2) * row)?;
        for (d, starts) in odd_degrees.zip(starts.chunks_exact_mut(row)) {
            tabulate(&mut table, |bit| traces(1 << bit, d, 8));
            let (orbits, step) = (gcd(d, order), (8 * d % order) as u32);
            for orbit in 0..orbits {
                let mut log = orbit as u32;
                for i in 0..order / orbits + window {
                    let c = usize::from(field.exp(log));
                    if i < order / orbits {
                        starts[if d / 2 < merging { c } else { log as usize }] =
                            sequences.len() as u32;
                    }
                    sequences.push(table[c] as u8);
                    log = field.wrap(log + step);
                }
            }
            if d / 2 >= merging {
                starts.copy_within(..row - order, order);
            }
        }
        Ok(Self {
            degree,
            cells: geometry.cells,
            tiling,
            shares,
            constants,
            terms: geometry.radius.div_ceil(2),
            merging,
            starts,
            sequences: sequences.into_boxed_slice(),
        })
    }

    /// The entries of `starts` for one degree. Logarithms run on past the order for 16 bits.
    fn row(degree: usize) -> usize {
        (1 << degree) + 16
    }

    /// About how many cycles a locator of this degree takes.
    pub fn cost(&self, degree: usize) -> usize {
        let loads = degree.div_ceil(2) * self.degree * self.tiling.vectors();
        // A load from sequences that overflow the L1 cache takes half as long again.
        let slow = if self.sequences.len() > 48 << 10 { loads / 2 } else { 0 };
        loads + slow + 30 * degree
    }

    pub fn scratch(&self) -> Result<RootScratch> {
        Ok(RootScratch {
            starts: zeroed(Self::LOCATORS * self.terms)?,
            constants: [0; Self::LOCATORS],
            roots: zeroed(self.tiling.vectors())?,
        })
    }

    /// Finds the windows of `locator`, whose constant term must not be zero, and keeps them under
    /// the number `slot`.
    #[inline(always)]
    pub fn place<L: Lanes>(
        &self,
        lanes: L,
        field: &Field,
        locator: &[u16],
        slot: usize,
        scratch: &mut RootScratch,
    ) {
        let [low, high] = locator[0].to_le_bytes();
        scratch.constants[slot] =
            self.constants[0][usize::from(low)] ^ self.constants[1][usize::from(high)];
        let starts = &mut scratch.starts[slot * self.terms..][..locator.len() / 2];
        let row = Self::row(self.degree);
        for (term, starts) in starts.iter_mut().enumerate() {
            let table = &self.starts[term * row..][..row];
            if term >= self.merging {
                // The logarithm of zero lies past the row, and the sequence for zero comes first.
                let entries = table.get(field.log(locator[2 * term + 1]) as usize..);
                *starts = entries.and_then(<[u32]>::first_chunk).copied().unwrap_or_default();
                continue;
            }
            let mut sum = lanes.zero();
            for (k, nibbles) in self.shares.iter().enumerate() {
                let Some(&y) = locator.get((2 * term + 1) << k) else { break };
                for (i, shares) in nibbles.iter().enumerate() {
                    sum = lanes.xor(sum, lanes.get(&shares[usize::from(y) >> (4 * i) & 15]));
                }
            }
            let merged: PerBit<u16> = bytemuck::cast(lanes.block(sum));
            for (start, &c) in starts.iter_mut().zip(&merged[..self.degree]) {
                *start = table[usize::from(c)];
            }
        }
    }

    /// Sets the cell of one hit for each degree of the locator in `slot`. Returns whether it has
    /// that many distinct roots inside the word.
    pub fn search<L: Lanes>(
        &self,
        lanes: L,
        slot: usize,
        scratch: &mut RootScratch,
        hits: &mut [Hit],
    ) -> bool {
        with_tile!(self.tiling, |T| kernel!(lanes, {
            let starts = &scratch.starts[slot * self.terms..][..hits.len().div_ceil(2)];
            self.sweep::<L, T>(lanes, scratch.constants[slot], starts, &mut scratch.roots);
            self.collect(lanes, &mut scratch.roots, hits)
        }))
    }

    #[inline(always)]
    fn sweep<L: Lanes, const T: usize>(
        &self,
        lanes: L,
        constant: u16,
        starts: &[PerBit<u32>],
        roots: &mut [Block],
    ) {
        for (tile, roots) in roots.as_chunks_mut::<T>().0.iter_mut().enumerate() {
            let sequences = &self.sequences[tile * T * VECTOR_BYTES..];
            *roots = [Block([!0; 4]); T];
            for b in 0..self.degree.min(16) {
                let mut sums = [lanes.splat(u64::from(constant >> b & 1).wrapping_neg()); T];
                for starts in starts {
                    let start = starts[b] as usize;
                    let window = &sequences[start..start + T * VECTOR_BYTES];
                    for (sum, bytes) in sums.iter_mut().zip(window.as_chunks().0) {
                        *sum = lanes.xor(*sum, lanes.load(bytes));
                    }
                }
                for (roots, sum) in roots.iter_mut().zip(sums) {
                    *roots = lanes.block(lanes.and_not(lanes.get(roots), sum));
                }
            }
        }
    }

    /// Lists the first roots. The loop turns once a root, so its length is easy to predict.
    #[inline(always)]
    fn collect<L: Lanes>(&self, lanes: L, roots: &mut [Block], hits: &mut [Hit]) -> bool {
        let mut found = 0;
        for (page, roots) in roots.chunks_mut(16).enumerate() {
            let mut occupied = 0;
            for (i, block) in roots.iter().enumerate() {
                occupied |= u64::from(lanes.nonzero_words(lanes.get(block))) << (4 * i);
            }
            let words: &mut [u64] = bytemuck::cast_slice_mut(roots);
            while occupied != 0 {
                let i = occupied.trailing_zeros() as usize;
                let cell = 4096 * page + 64 * i + words[i].trailing_zeros() as usize;
                // The sweep runs on past the word, where a root is no cell.
                if cell >= self.cells {
                    return false;
                }
                hits[found].cell = cell as u16;
                found += 1;
                if found == hits.len() {
                    return true;
                }
                words[i] &= words[i] - 1;
                occupied &= occupied - u64::from(words[i] == 0);
            }
        }
        false
    }
}

fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
