//! The roots of locators of low degree, bit-sliced, in a time that does not grow with the word.
//!
//! Modulo a polynomial σ of degree D, the D + 1 powers 1, x, x², x⁴, …, x^(2^(D−1)) are dependent.
//! So σ divides an *affine* polynomial A, whose roots are the solutions of a linear system over
//! GF(2). They are at most 2^(D−1), and σ is tried on each (Berlekamp, Rumsey and Solomon).
//!
//! σ is the locator reversed, so that it has the same degree in every lane. Its roots are the
//! errors' locators α^(−cell), and 0 in a lane with fewer errors.

use bytemuck::Zeroable;

use super::{Code, Geometry};
use crate::cpu::{Block, Lanes, kernel};
use crate::error::Result;
use crate::field::sliced::{Accumulator, Sliced, add_slices, any_slice, copy_where};
use crate::field::sliced_map::{SlicedMap, Tables};
use crate::memory::{reserved, zeroed_box};

/// Up to this degree, σ's terms are x⁰ to x³ times the affine 1, x⁴ and x⁸.
pub const MAX_DEGREE: usize = 11;

/// The degree of the lowest term that is not affine, x³.
pub const MIN_DEGREE: usize = 3;

/// About how many cycles a group takes at this degree.
pub fn cost(geometry: &Geometry, degree: usize) -> usize {
    let products = (5 << (degree - 1)) + 10 * degree.pow(2);
    products * geometry.degree.pow(2) * 6 / 10
}

/// From the coefficients of A's terms x^(2^i) to their sum at each power of α below M.
pub fn basis_values(code: &Code) -> Result<SlicedMap> {
    let (field, bits) = (&code.field, code.geometry.degree);
    let mut inputs = reserved(MAX_DEGREE * bits)?;
    for term in 0..MAX_DEGREE.min(code.geometry.radius) {
        inputs.extend((0..bits).map(|bit| (16 * term + bit) as u16));
    }
    SlicedMap::new(&inputs, bits, bits, |input, b| {
        field.power(i64::from(input % 16) + ((b as i64) << (input / 16)))
    })
}

/// A residue modulo σ, then the multiple of each power x^(2^i) from x^D up that it is the sum of.
type Relation = [Sliced; 2 * MAX_DEGREE];

/// An x, with the parts of σ(x) = p₀ + p₁x + p₂x² + p₃x³. Each is affine in x, so a step from one
/// candidate to the next is an addition.
#[derive(Clone, Copy, Zeroable)]
struct Candidate {
    x: Sliced,
    square: Sliced,
    parts: [Sliced; 4],
}

impl Candidate {
    /// Without the constant terms of the parts. `sigma` is padded with zeros.
    #[inline(always)]
    fn linear<L: Lanes>(sum: &mut Accumulator<L>, sigma: &[Sliced; 12], x: &Sliced) -> Self {
        let mut powers = [*x; 4];
        for i in 1..4 {
            sum.add_product(&powers[i - 1], &powers[i - 1]);
            sum.finish(&mut powers[i]);
        }
        let mut parts = [Sliced::zeroed(); 4];
        for (i, part) in parts.iter_mut().enumerate() {
            sum.add_product(&sigma[4 + i], &powers[2]);
            sum.add_product(&sigma[8 + i], &powers[3]);
            sum.finish(part);
        }
        Self { x: *x, square: powers[1], parts }
    }
}

#[derive(Clone, Copy, Zeroable)]
pub struct Affine {
    /// x^D to x^(2D − 2) modulo σ. The first is σ itself, made monic, without its leading term.
    high_powers: [[Sliced; MAX_DEGREE]; MAX_DEGREE - 1],
    relations: [Relation; MAX_DEGREE - MAX_DEGREE.next_power_of_two().ilog2() as usize],
    /// A's coefficients of x^(2^i).
    terms: [Sliced; MAX_DEGREE],
    /// The linear system's columns, then A's constant, and for each the element that it is the
    /// image of.
    columns: [Sliced; 17],
    preimages: [Sliced; 17],
    /// A basis of the system's kernel, then zeros.
    kernel: [Sliced; MAX_DEGREE - 1],
    /// What each member of that basis adds to a candidate.
    steps: [Candidate; MAX_DEGREE - 1],
}

impl Affine {
    pub fn new() -> Result<Box<Self>> {
        zeroed_box()
    }

    /// Writes the distinct non-zero roots of each lane's σ, then zeros. `locator` has one more
    /// term than `roots` has room, and its constant is not zero.
    pub fn find_roots<L: Lanes>(
        &mut self,
        lanes: L,
        (basis_values, tables): (&SlicedMap, &mut Tables),
        sum: &mut Accumulator<L>,
        locator: &[Sliced],
        roots: &mut [Sliced],
    ) {
        kernel!(lanes, {
            let (degree, bits) = (roots.len(), sum.degree());
            self.reduce_powers(lanes, sum, locator);
            let constant = self.find_multiple(lanes, sum, degree);
            self.columns.fill(Sliced::zeroed());
            basis_values.add_image(lanes, &self.terms, tables, &mut self.columns[..bits]);
            self.columns[bits] = constant;
            self.solve(lanes, bits, degree - 1);
            self.try_candidates(lanes, sum, roots);
        });
    }

    #[inline(always)]
    fn reduce_powers<L: Lanes>(&mut self, lanes: L, sum: &mut Accumulator<L>, locator: &[Sliced]) {
        let (degree, inverse) = (locator.len() - 1, sum.inverse(&locator[0]));
        let [monic, higher @ ..] = &mut self.high_powers;
        for (term, reversed) in monic.iter_mut().zip(locator[1..].iter().rev()) {
            sum.add_product(reversed, &inverse);
            sum.finish(term);
        }
        let mut previous = &*monic;
        for power in &mut higher[..degree - 2] {
            for i in 0..degree {
                sum.add_product(&previous[degree - 1], &monic[i]);
                sum.finish(&mut power[i]);
                if i > 0 {
                    add_slices(lanes, &mut power[i].bits, &previous[i - 1].bits);
                }
            }
            previous = power;
        }
    }

    /// Fills `terms`, and returns A's constant.
    #[inline(always)]
    fn find_multiple<L: Lanes>(
        &mut self,
        lanes: L,
        sum: &mut Accumulator<L>,
        degree: usize,
    ) -> Sliced {
        // The powers x^(2^i) below x^D are their own residues.
        let plain = degree.next_power_of_two().ilog2() as usize;
        let relations = &mut self.relations[..degree - plain];
        let mut squares = [Sliced::zeroed(); MAX_DEGREE];
        squares[1 << (plain - 1)] = Sliced::splat(1);
        for (i, relation) in relations.iter_mut().enumerate() {
            for (j, term) in relation[..degree].iter_mut().enumerate() {
                for (k, square) in squares[..degree].iter().enumerate().skip(degree.div_ceil(2)) {
                    sum.add_product(square, &self.high_powers[2 * k - degree][j]);
                }
                sum.finish(term);
                if j % 2 == 0 {
                    add_slices(lanes, &mut term.bits, &squares[j / 2].bits);
                }
            }
            for (square, term) in squares.iter_mut().zip(&relation[..degree]) {
                sum.add_product(term, term);
                sum.finish(square);
            }
            relation[degree..2 * degree - plain].fill(Sliced::zeroed());
            relation[degree + i] = Sliced::splat(1);
        }

        // Elimination without division clears the terms that are not affine. Each lane has its own
        // pivot. A relation with none is affine already, and replaces those after it.
        let cleared = (MIN_DEGREE..degree).filter(|j| !j.is_power_of_two());
        for i in 0..relations.len() {
            let (pivot_row, later) = relations[i..].split_at_mut(1);
            let pivot_row = &pivot_row[0];
            for (k, row) in (i + 1..).zip(later) {
                let (mut pivot, mut factor) = (Sliced::zeroed(), Sliced::splat(1));
                for j in cleared.clone() {
                    let here = any_slice(lanes, &pivot_row[j].bits);
                    copy_where(lanes, here, &pivot_row[j].bits, &mut pivot.bits);
                    copy_where(lanes, here, &row[j].bits, &mut factor.bits);
                }
                for j in (0..=degree + i).chain([degree + k]) {
                    sum.add_product(&row[j], &pivot);
                    sum.add_product(&pivot_row[j], &factor);
                    sum.finish(&mut row[j]);
                }
            }
        }

        let affine = &relations[degree - plain - 1];
        for (i, term) in self.terms.iter_mut().enumerate() {
            *term = match i {
                _ if i < plain => affine[1 << i],
                _ if i < degree => affine[degree + i - plain],
                _ => Sliced::zeroed(),
            };
        }
        affine[0]
    }

    /// Fills `kernel`, and leaves a root of A, if it has one, in the last of `preimages`.
    #[inline(always)]
    fn solve<L: Lanes>(&mut self, lanes: L, bits: usize, dimension: usize) {
        self.kernel.fill(Sliced::zeroed());
        for (b, preimage) in self.preimages.iter_mut().enumerate() {
            *preimage = Sliced::splat(if b < bits { 1 << b } else { 0 });
        }
        for b in 0..bits {
            let (column, preimage) = (self.columns[b], self.preimages[b]);
            let (mut seen, mut pivot) = (lanes.zero(), [lanes.zero(); 16]);
            for (pivot, slice) in pivot.iter_mut().zip(&column.bits) {
                *pivot = lanes.and_not(lanes.get(slice), seen);
                seen = lanes.or(seen, *pivot);
            }
            push_where(
                lanes,
                lanes.and_not(lanes.splat(!0), seen),
                &preimage.bits[..bits],
                &mut self.kernel[..dimension],
            );
            for (later, its_preimage) in
                self.columns[b + 1..=bits].iter_mut().zip(&mut self.preimages[b + 1..])
            {
                let mut contains = lanes.zero();
                for (&pivot, slice) in pivot.iter().zip(&later.bits) {
                    contains = lanes.or(contains, lanes.and(pivot, lanes.get(slice)));
                }
                for (to, from) in [(later, &column), (its_preimage, &preimage)] {
                    for (to, from) in to.bits.iter_mut().zip(&from.bits) {
                        *to = lanes
                            .block(lanes.xor(lanes.get(to), lanes.and(contains, lanes.get(from))));
                    }
                }
            }
        }
    }

    /// Walks A's roots in Gray-code order, and keeps those of σ.
    #[inline(always)]
    fn try_candidates<L: Lanes>(
        &mut self,
        lanes: L,
        sum: &mut Accumulator<L>,
        roots: &mut [Sliced],
    ) {
        let (degree, bits) = (roots.len(), sum.degree());
        let mut sigma = [Sliced::zeroed(); MAX_DEGREE + 1];
        sigma[..degree].copy_from_slice(&self.high_powers[0][..degree]);
        sigma[degree] = Sliced::splat(1);
        for (step, direction) in self.steps.iter_mut().zip(&self.kernel[..degree - 1]) {
            *step = Candidate::linear(sum, &sigma, direction);
        }
        let Candidate { x, square, parts } =
            &mut Candidate::linear(sum, &sigma, &self.preimages[bits]);
        for (part, constant) in parts.iter_mut().zip(&sigma) {
            add_slices(lanes, &mut part.bits, &constant.bits);
        }

        let (mut distinct, mut value) = (lanes.splat(!0), Sliced::zeroed());
        roots.fill(Sliced::zeroed());
        for index in 0..1usize << (degree - 1) {
            if index > 0 {
                let step = &self.steps[index.trailing_zeros() as usize];
                add_slices(lanes, &mut x.bits, &step.x.bits);
                add_slices(lanes, &mut square.bits, &step.square.bits);
                for (part, step) in parts.iter_mut().zip(&step.parts) {
                    add_slices(lanes, &mut part.bits, &step.bits);
                }
                // A lane whose kernel is used up would now see its candidates again.
                distinct = lanes.and(distinct, any_slice(lanes, &step.x.bits));
            }
            sum.add_product(&parts[3], x);
            sum.finish(&mut value);
            add_slices(lanes, &mut value.bits, &parts[2].bits);
            sum.add_product(&value, square);
            sum.add_product(&parts[1], x);
            sum.finish(&mut value);
            add_slices(lanes, &mut value.bits, &parts[0].bits);
            let candidate = lanes.and(distinct, any_slice(lanes, &x.bits));
            let is_root = lanes.and_not(candidate, any_slice(lanes, &value.bits));
            push_where(lanes, is_root, &x.bits[..bits], roots);
        }
    }
}

/// In the lanes of `mask`, moves a list up by one and puts `new` first.
#[inline(always)]
fn push_where<L: Lanes>(lanes: L, mask: L::V, new: &[Block], list: &mut [Sliced]) {
    for (b, slice) in new.iter().enumerate() {
        let mut moved = lanes.get(slice);
        for entry in list.iter_mut() {
            let old = lanes.get(&entry.bits[b]);
            entry.bits[b] = lanes.block(lanes.select(mask, moved, old));
            moved = old;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bch::Zeros;
    use crate::cpu::{Backend, Cpu, with_lanes};
    use crate::field::sliced::LANES;

    /// Small fields make every coincidence common: zero pivots, repeated roots, small kernels.
    fn check<L: Lanes>(lanes: L, code: &Code, degree: usize, rng: &mut fastrand::Rng) {
        let (field, order) = (&code.field, code.field.order() as u16);
        let mut locator = vec![Sliced::zeroed(); degree + 1];
        let mut expected = Vec::new();
        for lane in 0..LANES {
            let zeros: Vec<u16> = (0..rng.usize(..=degree)).map(|_| rng.u16(..order)).collect();
            let mut sigma = vec![0; degree - zeros.len()];
            sigma.extend(field.polynomial_with_zeros(&zeros).unwrap());
            if lane % 4 == 0 {
                sigma[rng.usize(..degree)] = rng.u16(..=order);
            }
            let scale = rng.u16(1..=order);
            for (term, &coefficient) in locator.iter_mut().zip(sigma.iter().rev()) {
                term.numbers()[lane] = field.mul(scale, coefficient);
            }
            let value = |x| sigma.iter().rev().fold(0, |sum, &term| field.mul(sum, x) ^ term);
            expected.push((1..=order).filter(|&x| value(x) == 0).collect::<Vec<_>>());
        }

        let mut roots = vec![Sliced::zeroed(); degree];
        locator.iter_mut().for_each(|term| term.transpose(lanes));
        let maps = (&basis_values(code).unwrap(), &mut *zeroed_box().unwrap());
        let sum = &mut Accumulator::new(lanes, field.degree());
        Affine::new().unwrap().find_roots(lanes, maps, sum, &locator, &mut roots);
        roots.iter_mut().for_each(|root| root.transpose(lanes));
        for (lane, mut expected) in expected.into_iter().enumerate() {
            let mut found: Vec<u16> = roots.iter_mut().map(|root| root.numbers()[lane]).collect();
            found[..expected.len()].sort_unstable();
            expected.resize(degree, 0);
            assert_eq!(found, expected, "M = {}, degree {degree}", field.degree());
        }
    }

    #[test]
    fn roots_are_those_of_a_full_search() {
        let rng = &mut fastrand::Rng::with_seed(4);
        for bits in [5, 6, 7, 8, 11] {
            let checks = Zeros::new(bits, 1).unwrap().grow(MAX_DEGREE).count();
            let (cells, radius) = ((1 << bits) - 1, MAX_DEGREE);
            let geometry =
                Geometry { planes: 1, degree: bits, cells, radius, checks, binary_checks: checks };
            let code = Code::new(geometry).unwrap();
            for degree in MIN_DEGREE..=MAX_DEGREE {
                for cpu in Backend::available().filter_map(Cpu::new) {
                    with_lanes!(cpu, |lanes| check(lanes, &code, degree, rng));
                }
            }
        }
    }
}
