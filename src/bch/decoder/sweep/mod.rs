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
mod narrow;
mod numerators;

use std::ops::Range;
use std::sync::OnceLock;

use bytemuck::{Zeroable, cast};

use super::SymbolError;
use super::low_degree;
use crate::bch::Code;
use crate::cpu::{Block, Cpu, Register, Simd, Wide, clmul, kernel, with_const, with_widest};
use crate::error::Result;
use crate::field::{Field, ones};
use crate::memory::{boxed, zeroed};
use multiples::Multiples;
use narrow::Narrow;
use numerators::{Cofactor, Groups, Parts, cofactor, combine, groups_in_set};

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
    radius: usize,
    groups: Groups,
    /// By group.
    cofactors: Box<[Cofactor]>,
    /// By tile and set, for each limb k of a half tile and the one before it: (hₖ₋₁, hₖ).
    keys: Box<[Block]>,
    /// By tile and set: the terms hₖ₋₁hₖ of that set and those before it.
    biases: Box<[Block]>,
    narrow: Narrow,
    /// Built only for a backend that needs it.
    multiples: OnceLock<Box<Multiples>>,
}

pub struct SweepScratch {
    /// By set.
    numerators: Box<[[Block; 8]]>,
    /// By group.
    parts: Box<[Parts]>,
}

/// The odd degrees in a set.
fn set_size(field_degree: usize) -> usize {
    128 / field_degree
}

/// The k of a set's odd degrees 2k + 1.
fn members(field_degree: usize, set: usize) -> Range<usize> {
    set * set_size(field_degree)..(set + 1) * set_size(field_degree)
}

/// The sets that a locator of this degree has terms in.
#[inline(always)]
fn sets_for(field_degree: usize, degree: usize) -> usize {
    degree.div_ceil(2).div_ceil(set_size(field_degree))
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
            radius,
            groups: Groups::new(field, radius)?,
            cofactors: zeroed(sets * groups_in_set(degree))?,
            keys: zeroed(tiles * sets * (2 * width + 1))?,
            biases: zeroed(tiles * sets * width)?,
            narrow: Narrow::new(field, code.geometry.length)?,
            multiples: OnceLock::new(),
        };
        for set in 0..sets {
            sweep.tabulate_series(set, denominator(field, members(degree, set))?)?;
        }
        for (group, slot) in sweep.cofactors.iter_mut().enumerate() {
            *slot = cofactor(field, members(degree, group / groups_in_set(degree)), group)?;
        }
        Ok(sweep)
    }

    /// Builds the tables that this backend alone would use.
    pub fn prepare(&self, cpu: Cpu, field: &Field) -> Result<()> {
        if !cpu.tuning().has_multiplier && self.multiples.get().is_none() {
            let multiples = boxed(Multiples::new(field, self.radius, self.series_limbs())?)?;
            self.multiples.get_or_init(|| multiples);
        }
        Ok(())
    }

    fn series_limbs(&self) -> usize {
        2 + 4 * self.tiles * self.width
    }

    /// Fills one set's keys and biases.
    fn tabulate_series(&mut self, set: usize, denominator: u128) -> Result<()> {
        let h = series(denominator, self.series_limbs())?;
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

    pub fn scratch(&self) -> Result<SweepScratch> {
        Ok(SweepScratch { numerators: zeroed(self.sets)?, parts: zeroed(self.cofactors.len())? })
    }

    /// Sets the positions of the first errors, until at most four roots of `locator` are missing or the
    /// word ends. Returns their number, and how many positions were swept.
    pub fn run(
        &self,
        cpu: Cpu,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> (usize, usize) {
        with_widest!(cpu, |simd| self.run_on(simd, locator, scratch, errors))
    }

    #[inline(always)]
    pub(super) fn run_on<S: Simd>(
        &self,
        simd: S,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> (usize, usize) {
        if const { S::TUNING.has_multiplier } && errors.len() <= self.narrow.most {
            return kernel!(simd, self.narrow.sweep(simd, &self.groups, locator, errors));
        }
        with_const!(self.width, [1, 2, 3, 4, 5, 6], |T| kernel!(simd, {
            self.sweep::<S, T>(simd, locator, scratch, errors)
        }))
    }

    #[inline(always)]
    fn sweep<S: Simd, const T: usize>(
        &self,
        simd: S,
        locator: &[u16],
        SweepScratch { numerators, parts }: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> (usize, usize) {
        let numerators = &mut numerators[..sets_for(self.degree, errors.len())];
        let multiples = || self.multiples.get().expect("a prepared sweep");
        if const { S::TUNING.has_multiplier } {
            let (mut parts, in_set) =
                (&mut parts[..self.groups.used(errors.len())], self.cofactors.len() / self.sets);
            parts.iter_mut().for_each(|parts| *parts = Parts::default());
            self.groups.add_shares(simd, locator, parts);
            for (set, numerators) in numerators.iter_mut().enumerate() {
                let own = parts.split_off_mut(..in_set.min(parts.len())).unwrap_or_default();
                *numerators = combine::<S, true>(simd, own, &self.cofactors[set * in_set..]);
            }
        } else {
            multiples().set_numerators(locator, numerators);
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
                self.evaluate::<S, T>(simd, tile, numerators, &constants)
            } else {
                multiples().evaluate::<T>(tile, numerators, locator[0], self.degree)
            };
            found = add_roots(simd, nonzero, 256 * T * tile..self.length, errors, found);
            if found + low_degree::MAX_DEGREE >= errors.len() {
                return (found, 256 * T * (tile + 1));
            }
        }
        (found, self.length)
    }

    /// The positions of a tile at which Λ is not zero. Each block of a register takes a bit of its own.
    #[inline(always)]
    fn evaluate<S: Simd, const T: usize>(
        &self,
        simd: S,
        tile: usize,
        numerators: &[[Block; 8]],
        constants: &[u64; 16],
    ) -> [Block; T] {
        let keys = &self.keys[tile * self.sets * (2 * T + 1)..][..numerators.len() * (2 * T + 1)];
        let biases = &self.biases.as_chunks::<T>().0[tile * self.sets + numerators.len() - 1];
        let wide = simd.wide();
        let mut nonzero = [Zeroable::zeroed(); T];
        for pass in 0..self.degree.min(16).div_ceil(S::Wide::BLOCKS) {
            let [first, last] = bits_of_pass::<S>(pass);
            let mut sums = [spread(simd, [constants[first], constants[last]]); T];
            for (numerators, keys) in numerators.iter().zip(keys.chunks_exact(2 * T + 1)) {
                let halves: &[[u8; 16]; 16] = bytemuck::cast_ref(numerators);
                let (first, last) = (&halves[first], &halves[last]);
                let factor = wide
                    .join([simd.block(simd.join(first, first)), simd.block(simd.join(last, last))]);
                let mut before = wide.clmul(wide.xor(factor, wide.repeat(keys[0])));
                for (sum, &[even, odd]) in sums.iter_mut().zip(keys[1..].as_chunks().0) {
                    let even = wide.clmul(wide.xor(factor, wide.repeat(even)));
                    let odd = wide.clmul(wide.xor(factor, wide.repeat(odd)));
                    *sum = wide.xor(*sum, wide.xor(even, wide.middle_limbs(before, odd)));
                    before = odd;
                }
            }
            for ((nonzero, sum), &bias) in nonzero.iter_mut().zip(sums).zip(biases) {
                *nonzero = wide.or(*nonzero, wide.xor(sum, wide.repeat(bias)));
            }
        }
        join_bits(wide, nonzero)
    }
}

/// The bits b of a register's first block and of its last. A bit past the field's is zero throughout.
#[inline(always)]
fn bits_of_pass<S: Simd>(pass: usize) -> [usize; 2] {
    [pass * S::Wide::BLOCKS, (pass + 1) * S::Wide::BLOCKS - 1]
}

/// One limb for all of a register's first block, and one for its last.
#[inline(always)]
fn spread<S: Simd>(simd: S, [first, last]: [u64; 2]) -> <S::Wide as Register>::R {
    simd.wide().join([simd.block(simd.splat(first)), simd.block(simd.splat(last))])
}

#[inline(always)]
fn join_bits<W: Wide, const T: usize>(wide: W, nonzero: [W::R; T]) -> [Block; T] {
    let mut blocks = [Block::default(); T];
    for i in 0..T {
        blocks[i] = wide.any(nonzero[i]);
    }
    blocks
}

/// Sets an error, from number `found` on, for each zero of the tile that starts these positions. Returns
/// the new number.
#[inline(always)]
fn add_roots<S: Simd, const T: usize>(
    simd: S,
    nonzero: [Block; T],
    positions: Range<usize>,
    errors: &mut [SymbolError],
    mut found: usize,
) -> usize {
    let mut occupied = 0;
    for (i, block) in nonzero.iter().enumerate() {
        occupied |= simd.nonzero_limbs(simd.xor(simd.get(block), simd.splat(!0))) << (4 * i);
    }
    let mut limbs = nonzero;
    while occupied != 0 {
        let i = occupied.trailing_zeros() as usize;
        let limb = &mut limbs[i / 4].0[i % 4];
        let position = positions.start
            + 128 * (i / 4 + i % 4 / 2 * T)
            + 64 * (i % 2)
            + limb.trailing_ones() as usize;
        // The last tile runs on past the word, and in a small field even past the order of α.
        if position < positions.end {
            errors[found] = SymbolError::new(position as u16, 1);
            found += 1;
        }
        *limb |= limb.wrapping_add(1);
        occupied &= occupied - u32::from(*limb == !0);
    }
    found
}

/// Two limbs of zeros, then h. `denominator` is g without its constant 1, divided by x.
fn series(denominator: u128, limbs: usize) -> Result<Box<[u64]>> {
    let (mut h, mut rest) = (zeroed::<u64>(limbs)?, 1u128);
    for i in 128..64 * h.len() {
        h[i / 64] |= (rest as u64 & 1) << (i % 64);
        rest = rest >> 1 ^ (denominator & (rest & 1).wrapping_neg());
    }
    Ok(h)
}

/// The g of the odd degrees 2k + 1 for these k, without its constant 1, divided by x.
fn denominator(field: &Field, members: impl Iterator<Item = usize> + Clone) -> Result<u128> {
    // Read from its top, the polynomial with the zeros α^e is the product of 1 − α^e·x.
    let terms = field.with_conjugates(members.map(|k| 2 * k + 1))?;
    Ok(terms[..terms.len() - 1].iter().fold(0, |bits, &term| bits << 1 | u128::from(term)))
}

/// Calls `take` with each nibble of the term of degree `d`, each value of it, and its share.
fn for_each_share(
    field: &Field,
    d: usize,
    denominator: u128,
    mut take: impl FnMut(usize, usize, Numerators),
) {
    for nibble in 0..field.degree().div_ceil(4) {
        let mut images = [[0; 16]; 4];
        for (bit, image) in (4 * nibble..field.degree()).zip(&mut images) {
            *image = numerators(field, 1 << bit, d, denominator);
        }
        for value in 0..16 {
            let share = |b: usize| ones(value as u64).fold(0, |sum, bit| sum ^ images[bit][b]);
            take(nibble, value, std::array::from_fn(share));
        }
    }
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
