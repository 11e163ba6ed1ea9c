//! The syndromes Sⱼ = Σ v·α^(−j·position) of a word's errors, a split block at a time.
//!
//! They are linear in the remainder, so each of its nibbles is one lookup. One table serves all planes,
//! which Horner's rule joins: Sⱼ = Σ ω^p·Sⱼ(plane p). A binary code has S₂ⱼ = Sⱼ², and tabulates only the
//! odd ones, unless all fit in one block.
//!
//! A plane has the same syndromes modulo the product of their minimal polynomials. For one block that has
//! at most 256 bits, so a long plane is first folded onto its lowest limbs.

use super::HANDFUL;
use crate::bch::Code;
use crate::bch::remainder::Dims;
use crate::bch::residue::BinaryResidue;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel, kernel, with_base, with_const};
use crate::error::Result;
use crate::field::MAX_PLANES;
use crate::field::split::{Factors, SPLIT, set_element};
use crate::memory::zeroed;

/// All words look up so many bytes of a plane before any goes on. That part of the table stays in the
/// L1 cache meanwhile.
const BYTES_IN_TURN: usize = 16;

/// The limbs that folding leaves alone, and that its constants have. Its result has one more.
const LOW_LIMBS: usize = 4;

/// A shorter plane is not worth folding.
const FEWEST_FOLDED_BYTES: usize = 48;

pub struct Syndromes {
    /// How many there are: S₁ to S₂ₜ, or the odd ones of those.
    pub count: usize,
    /// By block of syndromes, byte of a plane, nibble and value.
    table: Box<[[[Block; 16]; 2]]>,
    /// By block and higher limb i: X^(64i) modulo that product, as its even limbs and its odd ones.
    folds: Box<[[Block; 2]]>,
    pub factors: Factors,
}

impl Syndromes {
    pub fn new(code: &Code) -> Result<Self> {
        let (geometry, bytes) = (code.geometry, code.geometry.check_bytes());
        let step = if geometry.symbol_bits == 1 && 2 * geometry.radius > SPLIT { 2 } else { 1 };
        let count = 2 * geometry.radius / step;
        let mut table = zeroed::<[[Block; 16]; 2]>(count.div_ceil(SPLIT) * bytes)?;
        for (i, entries) in table.as_flattened_mut().iter_mut().enumerate() {
            let first = i / (2 * bytes) * SPLIT;
            crate::field::tabulate(entries, |bit| {
                let (bit, mut image) = (4 * (i % (2 * bytes)) + bit, [Block::default()]);
                for k in first..count.min(first + SPLIT) {
                    set_element(
                        &mut image,
                        k - first,
                        code.syndrome_of_bit(step * k + 1, bit / 64, bit % 64),
                    );
                }
                image[0]
            });
        }
        let high = if bytes < FEWEST_FOLDED_BYTES { 0 } else { code.shape.limbs() - LOW_LIMBS };
        let mut folds = zeroed::<[Block; 2]>(count.div_ceil(SPLIT) * high)?;
        for (block, folds) in folds.chunks_mut(high.max(1)).enumerate() {
            let exponents = (SPLIT * block..SPLIT * (block + 1)).map(|k| step * k + 1);
            let mut power = BinaryResidue::one(&code.field.with_conjugates(exponents)?)?;
            power.raise_by(64 * LOW_LIMBS);
            for fold in folds {
                let limb = |i: usize| *power.limbs().get(i).unwrap_or(&0);
                *fold = [0, 1].map(|i| Block([limb(i), 0, limb(i + 2), 0]));
                power.raise_by(64);
            }
        }
        Ok(Self { count, table, folds, factors: Factors::new(&code.field)? })
    }

    /// For up to a handful of remainders, writes the first `blocks` of each one's syndromes to `out`, padded
    /// with zeros.
    pub fn take(
        &self,
        cpu: Cpu,
        code: &Code,
        remainders: &[u64],
        blocks: usize,
        out: &mut [Block],
        folded: &mut Folded,
    ) {
        let (bytes, limbs) = (code.geometry.check_bytes(), code.shape.limbs());
        for block in 0..blocks {
            let (tables, out) = (
                &self.table[block * bytes..][..bytes],
                Sums { out: &mut out[block..], stride: blocks },
            );
            if self.folds.is_empty() || !cpu.tuning().has_multiplier {
                self.look_up(cpu, code, tables, remainders, limbs, out);
            } else {
                let folds = &self.folds[block * (limbs - LOW_LIMBS)..][..limbs - LOW_LIMBS];
                let room = &mut *folded;
                let planes =
                    with_base!(cpu, |simd| kernel!(simd, fold(simd, folds, remainders, room)));
                let tables = &tables[..(2 * code.geometry.degree + 8).max(8 * LOW_LIMBS)];
                self.look_up(
                    cpu,
                    code,
                    tables,
                    folded[..planes].as_flattened(),
                    LOW_LIMBS + 1,
                    out,
                );
            }
        }
    }

    /// Each word has planes of so many `limbs`.
    fn look_up(
        &self,
        cpu: Cpu,
        code: &Code,
        tables: &[[[Block; 16]; 2]],
        words: &[u64],
        limbs: usize,
        Sums { out, stride }: Sums,
    ) {
        with_const!(code.geometry.symbol_bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(
            cpu,
            |simd| {
                let omega = self.factors.of(simd, code.symbols.element(2));
                // Without shuffles, joining the planes costs more than the cache misses.
                let in_turn =
                    if cpu.tuning().has_multiplier { BYTES_IN_TURN } else { tables.len() };
                for (part, tables) in tables.chunks(in_turn).enumerate() {
                    let (mut rest, mut at) = (words, 0);
                    while let Some(planes) = rest.split_off(..MU * limbs) {
                        let planes: [&[u8]; MU] = std::array::from_fn(|p| {
                            &bytemuck::cast_slice(&planes[p * limbs..])[part * in_turn..]
                                [..tables.len()]
                        });
                        let mut sums = [simd.zero(); MU];
                        for (i, [low, high]) in tables.iter().enumerate() {
                            for (sum, plane) in sums.iter_mut().zip(planes) {
                                let byte = usize::from(plane[i]);
                                *sum = simd.xor(
                                    *sum,
                                    simd.xor(simd.get(&low[byte % 16]), simd.get(&high[byte / 16])),
                                );
                            }
                        }
                        let mut sum = sums[MU - 1];
                        for &lower in sums[..MU - 1].iter().rev() {
                            sum = simd.xor(omega.times(simd, sum), lower);
                        }
                        let before = if part == 0 { simd.zero() } else { simd.get(&out[at]) };
                        (out[at], at) = (simd.block(simd.xor(before, sum)), at + stride);
                    }
                }
            }
        ));
    }
}

/// Each word's sum goes `stride` blocks past the one before.
struct Sums<'a> {
    out: &'a mut [Block],
    stride: usize,
}

/// Room for the folded planes of a handful of words.
pub type Folded = [[u64; LOW_LIMBS + 1]; HANDFUL * MAX_PLANES];

/// Folds each of the planes, and returns their number.
#[inline(always)]
fn fold<S: Simd>(simd: S, folds: &[[Block; 2]], mut planes: &[u64], out: &mut Folded) -> usize {
    let mut count = 0;
    while let Some(plane) = planes.split_off(..LOW_LIMBS + folds.len()) {
        let (low, high) = plane.split_at(LOW_LIMBS);
        let (mut even, mut odd) = (simd.get(&Block(low.as_chunks().0[0])), simd.zero());
        for (&limb, fold) in high.iter().zip(folds) {
            even = simd.xor(even, simd.clmul_even(simd.splat(limb), simd.get(&fold[0])));
            odd = simd.xor(odd, simd.clmul_even(simd.splat(limb), simd.get(&fold[1])));
        }
        let [a, b, c, d] = simd.block(simd.xor(even, simd.shift_in_limb(simd.zero(), odd))).0;
        (out[count], count) = ([a, b, c, d, simd.block(odd).0[3]], count + 1);
    }
    count
}
