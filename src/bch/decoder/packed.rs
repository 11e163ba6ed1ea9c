//! [Berlekamp–Massey](super::berlekamp) for a binary code of radius up to 8, with one product a round.
//!
//! The first terms of D and H always cancel, so they are left out. One split block then holds the rest of
//! D in its first seven elements and Λ in the other nine, and a second holds H and B.

use super::berlekamp::Recurrence;
use crate::cpu::{Block, Simd};
use crate::field::split::{Factor, Factors, Permutation, X, element};

#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Packed {
    /// D and Λ, then H and B.
    own: Block,
    other: Block,
    /// The tables that multiply by γ.
    gamma: [Block; 4],
    discrepancy: u16,
    length: usize,
}

impl Packed {
    /// Starts with S₁ to S₁₆, or as many as the code has.
    #[inline(always)]
    pub fn start<S: Simd>(&mut self, simd: S, factors: &Factors, syndromes: &Block) {
        const ODD: Permutation =
            Permutation::new([2, 4, 6, 8, 10, 12, 14, X, X, X, X, X, X, X, X, X]);
        const EVEN: Permutation =
            Permutation::new([1, 3, 5, 7, 9, 11, 13, X, X, X, X, X, X, X, X, X]);
        let (one, x, all) = (Block([1 << 56, 0, 0, 0]), Block([0, 1, 0, 0]), simd.get(syndromes));
        self.own = simd.block(simd.or(ODD.apply(simd, all), simd.get(&one)));
        self.other = simd.block(simd.or(EVEN.apply(simd, all), simd.get(&x)));
        self.gamma = factors.of(simd, 1).stored();
        (self.discrepancy, self.length) = (element(std::slice::from_ref(syndromes), 0), 0);
    }

    /// Takes one round. Returns whether a later one, up to the radius, has a discrepancy.
    #[inline(always)]
    pub fn step<S: Simd>(
        &mut self,
        simd: S,
        factors: &Factors,
        round: usize,
        radius: usize,
    ) -> bool {
        const LOWER_D: Permutation =
            Permutation::new([1, 2, 3, 4, 5, 6, X, 7, 8, 9, 10, 11, 12, 13, 14, 15]);
        const RAISE_B: Permutation =
            Permutation::new([0, 1, 2, 3, 4, 5, 6, X, X, 7, 8, 9, 10, 11, 12, 13]);
        let (factor, own, mut other) =
            (factors.of(simd, self.discrepancy), simd.get(&self.own), simd.get(&self.other));
        let new = Factor::load(&self.gamma).times_plus(simd, own, factor, other);
        if self.discrepancy != 0 && self.length <= round {
            (other, self.gamma, self.length) = (own, factor.stored(), 2 * round + 1 - self.length);
        }
        self.own = simd.block(LOWER_D.apply(simd, new));
        self.other = simd.block(RAISE_B.apply(simd, other));
        let [low, _, high, _] = simd.block(new).0;
        self.discrepancy = u16::from_le_bytes([low as u8, high as u8]);
        (low | high) & ((1 << (8 * (radius - 1 - round))) - 1) != 0
    }

    /// Λ and its length, unless that is past the radius.
    #[inline(always)]
    pub fn locator<S: Simd>(&self, simd: S, radius: usize) -> (Block, Option<Recurrence>) {
        let found = Recurrence { length: self.length, ..Recurrence::START };
        let locator = simd.block(simd.align::<7>(simd.get(&self.own), simd.zero()));
        (locator, Some(found).filter(|found| found.length <= radius))
    }
}
