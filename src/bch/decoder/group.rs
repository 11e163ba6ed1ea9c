//! The decoder for many words: Berlekamp–Massey and Forney, bit-sliced, one word to a lane.
//!
//! Every lane takes the same steps, so the recurrence is found without an inversion or a branch:
//!
//! ```text
//! d = Σ Λᵢ·S_(round + 1 − i),    Λ ← γ·Λ + d·x·B,    and where Λ grows, B ← the old Λ and γ ← d.
//! ```
//!
//! The error at a root x of Λ is Ω(x)/Λ′(x), where Ω = Λ·S mod x^t.

use bytemuck::Zeroable;

use super::SymbolError;
use super::resultants::{Itinerary, Resultants, Tower};
use crate::bch::{Code, Geometry, MAX_RADIUS};
use crate::cpu::{Block, Simd, kernel};
use crate::error::Result;
use crate::field::MAX_PLANES;
use crate::field::sliced::{Accumulator, LANES, Sliced, add_slices, any_slice, copy_where};
use crate::field::sliced_map::{SlicedMap, SumTables};
use crate::memory::{reserved, zeroed, zeroed_box};

/// The bits of the signed counter that stands for a lane's recurrence length.
const SLACK_BITS: usize = (2 * MAX_RADIUS).ilog2() as usize + 2;

/// Only radii past about 220 have a larger matrix of syndromes. Without it, every code of format 2 fits in
/// 32 MiB.
const MAX_BINARY_MAP_BITS: usize = 12 << 20;

/// The maps that a group applies.
pub struct Maps {
    /// From a remainder to S₁ … S₂ₜ, or in a binary code to the odd ones.
    syndromes: SlicedMap,
    tower: Tower,
}

impl Maps {
    /// `None` for a binary code whose map would be too large.
    pub fn new(code: &Code) -> Result<Option<Self>> {
        let Geometry { symbol_bits, degree, radius, checks, .. } = code.geometry;
        if symbol_bits == 1 && checks * radius * degree > MAX_BINARY_MAP_BITS {
            return Ok(None);
        }
        let mut bits = reserved(64 * code.remainder_limbs())?;
        for (limb, width) in code.remainder_widths().enumerate() {
            bits.extend((0..width).map(|bit| (64 * limb + bit) as u16));
        }
        let step = if symbol_bits == 1 { 2 } else { 1 };
        let syndromes = SlicedMap::new(&bits, 2 * radius / step, degree, |bit, j| {
            code.syndrome_of_bit(step * j + 1, usize::from(bit) / 64, usize::from(bit) % 64)
        })?;
        Ok(Some(Self { syndromes, tower: Tower::new(&code.field, radius)? }))
    }
}

pub struct Group {
    radius: usize,
    /// The remainders, 16 bits to an entry.
    remainders: Box<[Sliced]>,
    tables: Box<SumTables>,
    syndromes: Box<[Sliced]>,
    /// Λ, up to a factor in each lane.
    locator: Box<[Sliced]>,
    /// Room for the correction polynomial, which is multiplied by x by starting one entry lower.
    correction: Box<[Sliced]>,
    /// Ω.
    evaluator: Box<[Sliced]>,
    /// Entry `i` holds each lane's root number `i`.
    roots: Box<[Sliced]>,
    resultants: Resultants,
    /// `radius` entries for each lane.
    errors: Box<[SymbolError]>,
    /// The errors of each lane, or 0 where decoding failed.
    counts: Box<[usize; LANES]>,
}

impl Group {
    pub fn new(code: &Code) -> Result<Self> {
        let radius = code.geometry.radius;
        Ok(Self {
            radius,
            remainders: zeroed(4 * code.remainder_limbs())?,
            tables: zeroed_box()?,
            syndromes: zeroed(2 * radius)?,
            locator: zeroed(radius + 1)?,
            correction: zeroed(3 * radius + 1)?,
            evaluator: zeroed(radius)?,
            roots: zeroed(radius)?,
            resultants: Resultants::new(radius)?,
            errors: zeroed(LANES * radius)?,
            counts: zeroed_box()?,
        })
    }

    /// Takes a remainder into each of the first lanes, and finds their syndromes.
    fn load<S: Simd>(
        &mut self,
        simd: S,
        syndromes: &SlicedMap,
        remainders: &[u64],
        binary: bool,
        sum: &mut Accumulator<S>,
    ) {
        let (pieces, len): (&[u16], _) = (bytemuck::cast_slice(remainders), self.remainders.len());
        for (i, piece) in self.remainders.iter_mut().enumerate() {
            let (used, unused) = piece.numbers().split_at_mut(pieces.len() / len);
            used.iter_mut().enumerate().for_each(|(lane, number)| *number = pieces[lane * len + i]);
            unused.fill(0);
            piece.transpose(simd);
        }
        let images = if binary { &mut self.evaluator } else { &mut self.syndromes };
        images.fill(Sliced::zeroed());
        syndromes.add_image(simd, &self.remainders, &mut self.tables, images);
        if binary {
            kernel!(
                simd,
                for (i, odd) in self.evaluator.iter().enumerate() {
                    // Entry i is S_(i + 1), and S₂ⱼ is the square of Sⱼ.
                    (self.syndromes[2 * i], self.syndromes[2 * i + 1]) = (*odd, Sliced::zeroed());
                    sum.add_square(&self.syndromes[i]);
                    sum.finish(&mut self.syndromes[2 * i + 1]);
                }
            );
        }
    }

    pub fn errors(&self, lane: usize) -> Option<&[SymbolError]> {
        (self.counts[lane] > 0).then(|| &self.errors[lane * self.radius..][..self.counts[lane]])
    }

    /// Decodes each of the remainders in a lane.
    pub fn decode<S: Simd>(&mut self, simd: S, code: &Code, maps: &Maps, remainders: &[u64]) {
        let binary = code.geometry.symbol_bits == 1;
        let sum = &mut Accumulator::new(simd, code.geometry.degree);
        self.load(simd, &maps.syndromes, remainders, binary, sum);
        let mut slack = self.find_locators(simd, code, sum);
        slack.transpose(simd);
        for (count, &slack) in self.counts.iter_mut().zip(&*slack.numbers()) {
            let too_long = slack >> (SLACK_BITS - 1) == 1;
            *count = if too_long { 0 } else { self.radius - usize::from(slack) / 2 };
        }
        let longest = self.counts.iter().copied().max().unwrap_or(0);

        if !binary {
            for (degree, evaluator) in self.evaluator[..longest].iter_mut().enumerate() {
                convolve(sum, &self.locator, &self.syndromes[..=degree], evaluator);
            }
        }

        self.solve_roots(simd, code, &maps.tower, sum, longest);
        if !binary {
            self.find_values(simd, code, sum, longest);
        }
    }

    /// Finds the roots by algebra, in all lanes at once. Leaves the errors' positions, and what Forney's
    /// formula needs: `roots`, or with binary symbols the errors' values.
    fn solve_roots<S: Simd>(
        &mut self,
        simd: S,
        code: &Code,
        tower: &Tower,
        sum: &mut Accumulator<S>,
        longest: usize,
    ) {
        let itinerary = &Itinerary::new(code.geometry.degree, longest);
        let roots =
            self.resultants.find_roots(simd, tower, itinerary, sum, &self.locator[..=longest]);
        self.roots[..longest].copy_from_slice(roots);
        for (i, mut root) in roots.iter().copied().enumerate() {
            root.transpose(simd);
            let errors = self.errors.chunks_exact_mut(self.radius).zip(&mut *self.counts);
            for ((errors, count), &root) in errors.zip(&*root.numbers()) {
                // The logarithm of a missing root's 0 lies past every position.
                let position = code.field.log(root) as usize;
                errors[i] = SymbolError::new(position as u16, 1);
                if position >= code.geometry.length && i < *count {
                    *count = 0;
                }
            }
        }
    }

    /// Inversion-free Berlekamp–Massey. Returns each lane's slack: the rounds done, less twice the
    /// length of its recurrence.
    fn find_locators<S: Simd>(&mut self, simd: S, code: &Code, sum: &mut Accumulator<S>) -> Sliced {
        kernel!(simd, {
            let (radius, degree) = (self.radius, code.geometry.degree);
            let one = Sliced::splat(1);
            self.locator.fill(Sliced::zeroed());
            self.correction.fill(Sliced::zeroed());
            (self.locator[0], self.correction[2 * radius]) = (one, one);
            let (mut slack, mut discrepancy, mut scale) = (Sliced::zeroed(), Sliced::zeroed(), one);
            let mut longest = 0;

            for round in 0..2 * radius {
                let mut wrong = simd.zero();
                // In a binary code every second discrepancy is zero.
                if code.geometry.symbol_bits > 1 || round % 2 == 0 {
                    convolve(
                        sum,
                        &self.locator[..=longest],
                        &self.syndromes[..=round],
                        &mut discrepancy,
                    );
                    wrong = any_slice(simd, &discrepancy);
                }
                let grows = simd.and_not(wrong, simd.get(&slack.bits[SLACK_BITS - 1]));
                advance(simd, &mut slack.bits[..SLACK_BITS], grows);
                if simd.nonzero_limbs(wrong) == 0 {
                    continue;
                }
                let least = minimum(simd, &slack.bits[..SLACK_BITS]);
                longest = radius.min((round as isize + 1 - least) as usize / 2);
                let correction = &mut self.correction[2 * radius - 1 - round..];
                for (term, correction) in self.locator[..=longest].iter_mut().zip(correction) {
                    sum.add_product(&scale, term);
                    sum.add_product(&discrepancy, correction);
                    copy_where(simd, grows, degree, term, correction);
                    sum.finish(term);
                }
                copy_where(simd, grows, degree, &discrepancy, &mut scale);
            }
            slack
        })
    }

    /// Forney's Ω/Λ′ without a division: Ω is compared with each of the q − 1 multiples of Λ′.
    fn find_values<S: Simd>(
        &mut self,
        simd: S,
        code: &Code,
        sum: &mut Accumulator<S>,
        longest: usize,
    ) {
        let planes = code.geometry.symbol_bits;
        let omega = Sliced::splat(code.symbols.element(2));
        let [mut square, mut odd_part, mut numerator] = [Sliced::zeroed(); 3];
        let mut multiples = [Sliced::zeroed(); MAX_PLANES];
        kernel!(simd, {
            for (i, root) in self.roots[..longest].iter_mut().enumerate() {
                // Ω's even and odd parts and Λ′ are all polynomials in x².
                let powers = &mut self.correction[..(longest - 1) / 2];
                sum.add_square(root);
                sum.finish(&mut square);
                sum.powers(&square, powers);
                evaluate(sum, &self.locator[1..=longest], powers, &mut multiples[0]);
                evaluate(sum, &self.evaluator[1..longest], powers, &mut odd_part);
                sum.add_product(&odd_part, root);
                evaluate(sum, &self.evaluator[..longest], powers, &mut numerator);
                for p in 1..planes {
                    sum.add_product(&multiples[p - 1], &omega);
                    sum.finish(&mut multiples[p]);
                }

                // In Gray-code order each symbol differs from the last by one power of ω.
                let values = root;
                *values = Sliced::zeroed();
                for step in 1..1usize << planes {
                    let multiple = &multiples[step.trailing_zeros() as usize];
                    add_slices(simd, &mut numerator, multiple);
                    let differs = any_slice(simd, &numerator);
                    for (p, slice) in values.bits[..planes].iter_mut().enumerate() {
                        let bit = simd.splat(((step ^ step >> 1) as u64 >> p & 1).wrapping_neg());
                        *slice = simd.block(simd.select(differs, simd.get(slice), bit));
                    }
                }
                values.transpose(simd);

                let errors = self.errors.chunks_exact_mut(self.radius).zip(&mut *self.counts);
                for ((errors, count), &value) in errors.zip(&*values.numbers()) {
                    errors[i].value = value as u8;
                    if value == 0 && i < *count {
                        *count = 0;
                    }
                }
            }
        });
    }
}

/// The coefficient of Λ·S at the degree of the last of `syndromes`.
#[inline(always)]
fn convolve<S: Simd>(
    sum: &mut Accumulator<S>,
    locator: &[Sliced],
    syndromes: &[Sliced],
    out: &mut Sliced,
) {
    for (term, syndrome) in locator.iter().zip(syndromes.iter().rev()) {
        sum.add_product(term, syndrome);
    }
    sum.finish(out);
}

/// Writes what `sum` holds, plus the polynomial in x² that has every second one of `terms`.
/// `powers` are x², x⁴, and so on.
#[inline(always)]
fn evaluate<S: Simd>(
    sum: &mut Accumulator<S>,
    terms: &[Sliced],
    powers: &[Sliced],
    out: &mut Sliced,
) {
    *out = terms.first().copied().unwrap_or_else(Sliced::zeroed);
    for (term, power) in terms.iter().step_by(2).skip(1).zip(powers) {
        sum.add_product(term, power);
    }
    sum.finish_onto(out);
}

/// Takes the slack s to −s − 1 in the lanes whose recurrence grows, and to s + 1 in the others.
#[inline(always)]
fn advance<S: Simd>(simd: S, slack: &mut [Block], grows: S::V) {
    let mut carry = simd.splat(!0);
    for slice in slack {
        let bit = simd.get(slice);
        *slice = simd.block(simd.xor(bit, simd.or(carry, grows)));
        carry = simd.and(carry, bit);
    }
}

/// The least of the lanes' two's-complement numbers.
#[inline(always)]
fn minimum<S: Simd>(simd: S, slices: &[Block]) -> isize {
    let mut candidates = simd.splat(!0);
    let mut least = -1 << (slices.len() - 1);
    for (b, slice) in slices.iter().enumerate().rev() {
        // A set sign bit makes a number smaller, and any other set bit makes it larger.
        let sign = simd.splat(u64::from(b + 1 == slices.len()).wrapping_neg());
        let smaller = simd.and_not(candidates, simd.xor(simd.get(slice), sign));
        if simd.nonzero_limbs(smaller) == 0 {
            least += 1 << b;
        } else {
            candidates = smaller;
        }
    }
    least
}
