//! The roots of one error locator: a Chien search by carry-less multiplication.
//!
//! Over the positions i, bit b of Λ_d·α^(di) obeys the recurrence of α^d, which is also that of α^(2d).
//! Take a *set* of ⌊128/M⌋ odd degrees with their doubles, and let g(x) be the product of 1 − α^e·x over
//! their conjugates. The set's share of bit b of Λ(α^i) is then the power series
//!
//! ```text
//! P_b(x)·h(x),    where h = 1/g,
//! ```
//!
//! and P_b has 128 bits and is linear in Λ's terms. So one paired product, as in [`crate::field::Series`],
//! gives that bit at 64 positions. The roots are where all M bits are zero.

mod multiples;

use std::sync::OnceLock;

use bytemuck::cast;

use super::SymbolError;
use super::low_degree;
use crate::bch::Code;
use crate::cpu::{Block, Cpu, Simd, Tuning, clmul, kernel, with_const};
use crate::error::Result;
use crate::field::{Field, tabulate};
use crate::memory::{boxed, zeroed};
use multiples::Multiples;

/// The most blocks of positions in a tile. Their sums stay in registers.
const WIDEST_TILE: usize = 6;

/// P_b for each bit b.
type Numerators = [u128; 16];

pub struct Sweep {
    degree: usize,
    length: usize,
    /// The blocks in a tile. Each half of its vectors has its own half of the tile's positions.
    width: usize,
    tiles: usize,
    sets: usize,
    /// By degree from 1, nibble of the term, and its value: its share of the [`Numerators`].
    shares: Box<[[[[Block; 8]; 16]; 4]]>,
    /// By tile and set, for each limb k of a half tile and the one before it: (hₖ₋₁, hₖ).
    keys: Box<[Block]>,
    /// By tile and set: the terms hₖ₋₁hₖ of that set and those before it.
    biases: Box<[Block]>,
    /// Built only for a backend that needs it.
    multiples: OnceLock<Box<[Multiples; 1]>>,
}

pub struct SweepScratch {
    /// By set.
    numerators: Box<[[Block; 8]]>,
}

/// The odd degrees in a set.
fn set_size(field_degree: usize) -> usize {
    128 / field_degree
}

/// The sets that a locator of this degree has terms in.
#[inline(always)]
fn sets_for(field_degree: usize, degree: usize) -> usize {
    degree.div_ceil(2).div_ceil(set_size(field_degree))
}

/// The set that a degree belongs to.
#[inline(always)]
fn set_of(field_degree: usize, degree: usize) -> usize {
    (degree >> degree.trailing_zeros()) / 2 / set_size(field_degree)
}

impl Sweep {
    pub fn new(code: &Code) -> Result<Self> {
        let (field, degree, radius) = (&code.field, code.geometry.degree, code.geometry.radius);
        // No locator of so small a radius is ever swept.
        let radius = if radius > low_degree::MAX_DEGREE { radius } else { 0 };
        let blocks = code.geometry.length.div_ceil(256);
        let (tiles, sets) = (blocks.div_ceil(WIDEST_TILE), sets_for(degree, radius));
        let width = blocks.div_ceil(tiles);
        let mut sweep = Self {
            degree,
            length: code.geometry.length,
            width,
            tiles,
            sets,
            shares: zeroed(radius)?,
            keys: zeroed(tiles * sets * (2 * width + 1))?,
            biases: zeroed(tiles * sets * width)?,
            multiples: OnceLock::new(),
        };
        for set in 0..sets {
            let denominator = denominator(field, set)?;
            sweep.tabulate_series(set, denominator)?;
            for d in (1..=radius).filter(|&d| set_of(degree, d) == set) {
                for (nibble, shares) in
                    sweep.shares[d - 1].iter_mut().enumerate().take(degree.div_ceil(4))
                {
                    let mut images = [[0; 16]; 4];
                    for (bit, image) in (4 * nibble..degree).zip(&mut images) {
                        *image = numerators(field, 1 << bit, d, denominator);
                    }
                    #[expect(clippy::needless_range_loop, reason = "a transposition")]
                    for b in 0..16 {
                        let mut column = [0; 16];
                        tabulate(&mut column, |bit| images[bit][b]);
                        for (share, numerator) in shares.iter_mut().zip(column) {
                            bytemuck::cast_mut::<_, Numerators>(share)[b] = numerator;
                        }
                    }
                }
            }
        }
        Ok(sweep)
    }

    /// Builds the tables that this backend alone would use.
    pub fn prepare(&self, cpu: Cpu, field: &Field) -> Result<()> {
        if !cpu.tuning().has_multiplier && self.multiples.get().is_none() {
            let series = |set| self.series(denominator(field, set)?);
            let multiples = boxed(Multiples::new(self.sets, self.series_limbs(), series)?)?;
            self.multiples.get_or_init(|| multiples);
        }
        Ok(())
    }

    fn series_limbs(&self) -> usize {
        2 + 4 * self.tiles * self.width
    }

    /// Two limbs of zeros, then h. `denominator` is g without its constant 1, divided by x.
    fn series(&self, denominator: u128) -> Result<Box<[u64]>> {
        let (mut h, mut rest) = (zeroed::<u64>(self.series_limbs())?, 1u128);
        for i in 128..64 * h.len() {
            h[i / 64] |= (rest as u64 & 1) << (i % 64);
            rest = rest >> 1 ^ (denominator & (rest & 1).wrapping_neg());
        }
        Ok(h)
    }

    /// Fills one set's keys and biases.
    fn tabulate_series(&mut self, set: usize, denominator: u128) -> Result<()> {
        let h = self.series(denominator)?;
        for tile in 0..self.tiles {
            let (row, half) = (tile * self.sets + set, 2 * self.width);
            let keys = &mut self.keys[row * (half + 1)..][..half + 1];
            for (k, key) in (2 * tile * half..).zip(&mut *keys) {
                *key = Block([h[k], h[k + 1], h[k + half], h[k + half + 1]]);
            }
            for i in 0..self.width {
                let bias = [0, 2].map(|limb| {
                    let product = |k: usize| clmul(keys[k].0[limb], keys[k].0[limb + 1]);
                    product(2 * i) >> 64 ^ product(2 * i + 1) ^ product(2 * i + 2) << 64
                });
                let before = if set == 0 {
                    Block::default()
                } else {
                    self.biases[(row - 1) * self.width + i]
                };
                self.biases[row * self.width + i] = before ^ cast(bias);
            }
        }
        Ok(())
    }

    /// About how many cycles a locator of this degree takes.
    pub fn cost(&self, degree: usize, tuning: Tuning) -> usize {
        let products = 2 * self.tiles * self.width * self.degree * sets_for(self.degree, degree);
        let swept = degree.saturating_sub(low_degree::MAX_DEGREE);
        products * tuning.product_cycles * swept / (degree + 1) + 250 * degree
    }

    pub fn scratch(&self) -> Result<SweepScratch> {
        Ok(SweepScratch { numerators: zeroed(self.sets)? })
    }

    /// Sets the positions of the first errors, until at most four roots of `locator` are missing or the
    /// word ends. Returns their number, and how many positions were swept.
    #[inline]
    pub fn run<S: Simd>(
        &self,
        simd: S,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> (usize, usize) {
        with_const!(self.width, [1, 2, 3, 4, 5, 6], |T| kernel!(simd, {
            self.sweep::<S, T>(simd, locator, &mut scratch.numerators, errors)
        }))
    }

    #[inline(always)]
    fn sweep<S: Simd, const T: usize>(
        &self,
        simd: S,
        locator: &[u16],
        numerators: &mut [[Block; 8]],
        errors: &mut [SymbolError],
    ) -> (usize, usize) {
        let numerators = &mut numerators[..sets_for(self.degree, errors.len())];
        for (set, numerators) in numerators.iter_mut().enumerate() {
            let (size, mut sums) = (2 * set_size(self.degree), [simd.zero(); 8]);
            for mut d in (set * size + 1..locator.len().min((set + 1) * size)).step_by(2) {
                while let Some(&term) = locator.get(d) {
                    for (nibble, shares) in
                        self.shares[d - 1].iter().enumerate().take(self.degree.div_ceil(4))
                    {
                        for (sum, share) in
                            sums.iter_mut().zip(&shares[usize::from(term) >> (4 * nibble) & 15])
                        {
                            *sum = simd.xor(*sum, simd.get(share));
                        }
                    }
                    d *= 2;
                }
            }
            *numerators = cast(sums);
        }
        // For each bit, what is the same in every limb: the terms c₀c₁, and that bit of Λ₀.
        let mut constants = [0; 16];
        let pairs = if const { S::TUNING.has_multiplier } { 8 } else { 0 };
        for (pair, constants) in constants.as_chunks_mut::<2>().0[..pairs].iter_mut().enumerate() {
            let mut sum = simd.zero();
            for numerators in &*numerators {
                sum = simd.xor(sum, simd.clmul(simd.get(&numerators[pair])));
            }
            let sum = simd.block(simd.xor(sum, simd.odd_limbs(sum))).0;
            let bit = |b: usize| u64::from(locator[0] >> b & 1).wrapping_neg();
            *constants = [sum[0] ^ bit(2 * pair), sum[2] ^ bit(2 * pair + 1)];
        }

        let mut found = 0;
        for tile in 0..self.tiles {
            let nonzero = if const { S::TUNING.has_multiplier } {
                self.evaluate::<S, T>(simd, tile, numerators, &constants[..self.degree])
            } else {
                let [multiples] = &**self.multiples.get().expect("a prepared sweep");
                multiples.evaluate::<T>(tile, numerators, locator[0], self.degree)
            };
            let mut occupied = 0;
            for (i, block) in nonzero.iter().enumerate() {
                occupied |=
                    simd.nonzero_limbs(simd.xor(simd.get(block), simd.splat(!0))) << (4 * i);
            }
            let mut limbs = nonzero.map(|block| block.0);
            while occupied != 0 {
                let i = occupied.trailing_zeros() as usize;
                let limb = &mut limbs[i / 4][i % 4];
                let position = 256 * T * tile
                    + 128 * (i / 4 + i % 4 / 2 * T)
                    + 64 * (i % 2)
                    + limb.trailing_ones() as usize;
                // The last tile runs on past the word, and in a small field even past the order of α.
                if position < self.length {
                    errors[found].position = position as u16;
                    found += 1;
                }
                *limb |= limb.wrapping_add(1);
                occupied &= occupied - u32::from(*limb == !0);
            }
            if found + low_degree::MAX_DEGREE >= errors.len() {
                return (found, 256 * T * (tile + 1));
            }
        }
        (found, self.length)
    }

    /// The positions of a tile at which Λ is not zero.
    #[inline(always)]
    fn evaluate<S: Simd, const T: usize>(
        &self,
        simd: S,
        tile: usize,
        numerators: &[[Block; 8]],
        constants: &[u64],
    ) -> [Block; T] {
        let keys = &self.keys[tile * self.sets * (2 * T + 1)..][..numerators.len() * (2 * T + 1)];
        let biases = &self.biases.as_chunks::<T>().0[tile * self.sets + numerators.len() - 1];
        let mut nonzero = [Block::default(); T];
        for (b, &constant) in constants.iter().enumerate().take(16) {
            let mut sums = [simd.splat(constant); T];
            for (numerators, keys) in numerators.iter().zip(keys.chunks_exact(2 * T + 1)) {
                let half = &bytemuck::cast_ref::<_, [[u8; 16]; 16]>(numerators)[b];
                let factor = simd.join(half, half);
                let mut before = simd.clmul(simd.xor(factor, simd.get(&keys[0])));
                for (sum, [even, odd]) in sums.iter_mut().zip(keys[1..].as_chunks().0) {
                    let even = simd.clmul(simd.xor(factor, simd.get(even)));
                    let odd = simd.clmul(simd.xor(factor, simd.get(odd)));
                    *sum = simd.xor(*sum, simd.xor(even, simd.align::<8>(before, odd)));
                    before = odd;
                }
            }
            for ((nonzero, sum), bias) in nonzero.iter_mut().zip(sums).zip(biases) {
                *nonzero = simd.block(simd.or(simd.get(nonzero), simd.xor(sum, simd.get(bias))));
            }
        }
        nonzero
    }
}

/// A set's g without its constant 1, divided by x.
fn denominator(field: &Field, set: usize) -> Result<u128> {
    let (degree, size, mut zeros) = (field.degree(), set_size(field.degree()), [0; 128]);
    for (i, zero) in zeros[..size * degree].iter_mut().enumerate() {
        *zero =
            (((2 * (set * size + i / degree) + 1) << (i % degree)) % field.order() as usize) as u16;
    }
    // Read from its top, the polynomial with the zeros α^e is the product of 1 − α^e·x.
    let terms = field.polynomial_with_zeros(&zeros[..size * degree])?;
    Ok(terms[..size * degree].iter().fold(0, |bits, &term| bits << 1 | u128::from(term)))
}

/// The numerators of the series term·α^(di): g times its first 128 bits.
fn numerators(field: &Field, term: u16, d: usize, denominator: u128) -> Numerators {
    let (mut log, step, mut halves) =
        (field.log(term), (d % field.order() as usize) as u32, [[0; 64]; 2]);
    for value in halves.as_flattened_mut() {
        (*value, log) = (field.exp(log).into(), field.wrap(log + step));
    }
    halves.iter_mut().for_each(crate::field::transpose);
    let g = denominator << 1 | 1;
    let (low, high) = (g as u64, (g >> 64) as u64);
    std::array::from_fn(|b| {
        clmul(halves[0][b], low) ^ (clmul(halves[0][b], high) ^ clmul(halves[1][b], low)) << 64
    })
}
