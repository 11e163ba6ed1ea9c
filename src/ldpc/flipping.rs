//! Bit flipping: a decoder for words with few errors, where it is several times as fast as min-sum.
//!
//! A bit *scores* one for each of its first four checks that fails, and one if it stands flipped. A pass
//! takes the columns in turn, and flips the bits that reach a score.

use super::ring::{Ring, load_column, store_column};
use super::{LdpcCode, Scratch};
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel};
use crate::field::ones;

const MOST_PASSES: usize = 12;

/// If one check in so many fails, flipping seldom succeeds.
const HOPELESS: usize = 7;

/// While more than one check in so many fails, a flip takes a score of 4, and else 3.
const CROWDED: usize = 16;

/// A pass at 4 that cuts the failed checks by at most one in so many is followed by one at 3.
const STALLED: usize = 16;

impl LdpcCode {
    /// Goes on from [`LdpcCode::failed_checks`], which gave `failed`. Returns whether `word` is then a codeword.
    pub fn flip_bits(
        &self,
        cpu: Cpu,
        word: &mut [u8],
        mut failed: usize,
        scratch: &mut Scratch,
    ) -> bool {
        let checks = self.matrix.shape.checks;
        if failed == 0 || HOPELESS * failed >= checks {
            return failed == 0;
        }
        bitwise_kernel!(cpu, |simd| {
            scratch.flipped.fill(Block::default());
            let mut has_stalled = false;
            for _ in 0..MOST_PASSES {
                let (before, is_strict) = (failed, !has_stalled && CROWDED * failed > checks);
                failed = self.pass(simd, is_strict, word, failed, scratch);
                if failed == 0 {
                    break;
                }
                has_stalled = is_strict && STALLED * before.saturating_sub(failed) <= before;
            }
            failed == 0
        })
    }

    /// Returns the checks that fail afterwards.
    #[inline(always)]
    fn pass<S: Simd>(
        &self,
        simd: S,
        is_strict: bool,
        word: &mut [u8],
        mut failed: usize,
        Scratch { syndromes, flipped, .. }: &mut Scratch,
    ) -> usize {
        let shape = self.matrix.shape;
        let (len, limbs) = (shape.column_bytes(), shape.circulant / 64);
        let columns = self.matrix.columns.iter().zip(flipped).zip(word.chunks_exact_mut(len));
        for ((column, flipped), bits) in columns {
            let mut votes = [simd.zero(); 4];
            for (vote, edge) in votes.iter_mut().zip(&column.edges()[..4]) {
                *vote = syndromes[usize::from(edge.layer)].rotated(simd, edge.shift.wrapping_neg());
            }
            let flips = reaching(simd, is_strict, votes, simd.get(flipped));
            let nonzero = simd.nonzero_limbs(flips) & ((1 << limbs) - 1);
            if nonzero == 0 {
                continue;
            }
            *flipped = simd.block(simd.xor(simd.get(flipped), flips));
            store_column(simd, bits, simd.xor(load_column(simd, bits), flips));

            let flips = simd.block(flips).0;
            for limb in ones(nonzero.into()) {
                for bit in ones(flips[limb % 4]) {
                    for edge in column.edges() {
                        let check = shape.wrap(((64 * limb + bit) as u8).wrapping_sub(edge.shift));
                        let (at, layer) = (usize::from(check / 8), usize::from(edge.layer));
                        let active = bytemuck::bytes_of(&self.active[layer])[at] & 1 << (check % 8);
                        let Ring(bytes) = &mut syndromes[layer];
                        let byte = bytes[at] ^ active;
                        failed =
                            failed + 2 * usize::from(byte & active != 0) - usize::from(active != 0);
                        (bytes[at], bytes[at + 32]) = (byte, byte);
                        if len == 16 {
                            (bytes[at % 16 + 16], bytes[at % 16 + 48]) = (byte, byte);
                        }
                    }
                }
            }
            if failed == 0 {
                break;
            }
        }
        failed
    }
}

/// The bits in which at least 4 of the five vectors are set, or if not strict, at least 3.
#[inline(always)]
fn reaching<S: Simd>(simd: S, is_strict: bool, [a, b, c, d]: [S::V; 4], fifth: S::V) -> S::V {
    let (both, either) = ([simd.and(a, b), simd.and(c, d)], [simd.or(a, b), simd.or(c, d)]);
    let three = simd.or(simd.and(both[0], either[1]), simd.and(both[1], either[0]));
    if is_strict {
        return simd.or(simd.and(both[0], both[1]), simd.and(three, fifth));
    }
    let two = simd.or(simd.or(both[0], both[1]), simd.and(either[0], either[1]));
    simd.or(three, simd.and(two, fifth))
}
