//! The roots of 256 locators at once, in a time that does not grow with the word.
//!
//! The map u ↦ u² + u is GF(2)-linear and sends u and u + 1 to one point, so it halves a subspace
//! that holds 1. Scaled to hold 1 again, the image can be halved in turn. That gives a *tower*:
//! u₀ = x, and u_l depends only on the bits of x from l up.
//!
//! The *norm* N(u)·N(u + 1) is a polynomial in u² + u of the same degree as N, whose roots are the
//! images of N's. So a locator is carried up the tower until few points are left, and all of them
//! are tried. On the way down, a root fixes the high bits of x, and a short additive FFT tries each
//! value of the next few. This is Petit's algorithm of successive resultants, several levels at a
//! time, with the FFT of Lin, Chung and Han.

use std::ops::Range;

use bytemuck::Zeroable;

use crate::cpu::{Block, Lanes, kernel, unroll};
use crate::error::Result;
use crate::field::Field;
use crate::field::sliced::{Accumulator, Sliced, add_slices, any_slice};
use crate::memory::zeroed;

/// The fewest and the most bits of x that one *stage* decides.
const MIN_BITS: usize = 3;
const MAX_BITS: usize = 5;

const MAX_STAGES: usize = 16usize.div_ceil(MIN_BITS);

#[derive(Clone, Copy, Zeroable)]
struct Level {
    /// u_l at each power of α. It is 0 below α^l, and 1 there.
    images: [u16; 16],
    /// The same, with each bit spread over a word.
    masks: [[u64; 16]; 16],
}

/// The constants of a field's tower.
pub struct Tower {
    levels: Box<[Level]>,
    /// By level: the powers of the g in u_l² + u_l = g·u_(l+1), up to the highest degree.
    scales: Box<[u16]>,
}

impl Tower {
    pub fn new(field: &Field, max_degree: usize) -> Result<Self> {
        let mut levels = zeroed::<Level>(field.degree())?;
        let mut scales = zeroed(field.degree() * (max_degree + 1))?;
        let mut images: [u16; 16] = std::array::from_fn(|j| field.power(j as i64));
        for (l, (level, scales)) in
            levels.iter_mut().zip(scales.chunks_exact_mut(max_degree + 1)).enumerate()
        {
            level.images = images;
            level.masks = images
                .map(|image| std::array::from_fn(|b| u64::from(image >> b & 1).wrapping_neg()));
            if l + 1 < field.degree() {
                images = images.map(|u| field.mul(u, u ^ 1));
                let scale = images[l + 1];
                images = images.map(|image| field.div(image, scale));
                for (k, power) in (0..).zip(scales) {
                    *power = field.power(k * i64::from(field.log(scale)));
                }
            }
        }
        Ok(Self { levels, scales })
    }

    /// Turns a polynomial in u_l² + u_l, with `width` coefficients to a term, into one in u_(l+1).
    #[inline(always)]
    fn rescale<L: Lanes>(
        &self,
        sum: &mut Accumulator<L>,
        level: usize,
        polynomial: &mut [Sliced],
        width: usize,
    ) {
        let scales = &self.scales[level * (self.scales.len() / self.levels.len())..];
        for (term, &scale) in polynomial.chunks_mut(width).zip(scales).skip(1) {
            let scale = Sliced::splat(scale);
            for coefficient in term {
                sum.add_product(coefficient, &scale);
                sum.finish(coefficient);
            }
        }
    }

    /// Writes u_`level` at the points whose bits from `low` up are those of `x`, and zero below.
    #[inline(always)]
    fn project<L: Lanes>(&self, lanes: L, level: usize, x: &Sliced, low: usize, u: &mut Sliced) {
        let slices = &x.bits[low..self.levels.len()];
        for (half, u) in u.bits.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let mut sums = [lanes.zero(); 8];
            for (slice, masks) in slices.iter().zip(&self.levels[level].masks[low..]) {
                for (sum, &mask) in sums.iter_mut().zip(&masks.as_chunks::<8>().0[half]) {
                    *sum = lanes.xor(*sum, lanes.and(lanes.get(slice), lanes.splat(mask)));
                }
            }
            *u = sums.map(bytemuck::cast);
        }
    }
}

/// How the bits of x are shared out among stages.
#[derive(Clone, Copy)]
pub struct Route {
    /// The bits that each stage decides, from the lowest. The last stage tries every value of the
    /// bits above its own.
    stages: [usize; MAX_STAGES],
    len: usize,
    /// About how many cycles it takes.
    pub cost: usize,
}

impl Route {
    /// The cheapest route for polynomials of this degree over GF(2^`field_bits`).
    pub fn new(field_bits: usize, degree: usize) -> Self {
        // In quarters of a product. Reducing a sum of products takes about two.
        let (product, reduction, terms) = (4, 2, degree + 1);
        let whole = product + reduction;
        let norm = terms * terms / 4 * product + terms * (whole + reduction + 2);
        let coset = |bits: usize| {
            let (size, layers) = (1 << bits, bits.min(terms.next_power_of_two().ilog2() as usize));
            let sums = terms.saturating_sub(size) * product + terms.min(size) * reduction;
            sums + (terms / size + layers * size / 2) * (whole + 1) + bits * reduction + size
        };
        let mut best = [Self { stages: [0; MAX_STAGES], len: 0, cost: usize::MAX }; 17];
        for left in 1..=field_bits {
            for bits in MIN_BITS.min(left)..=MAX_BITS.min(left) {
                let rewriting = bits * terms * whole;
                let mut route = Self { len: 1, ..best[0] };
                (route.stages[0], route.cost) = (bits, rewriting + (coset(bits) << (left - bits)));
                let above = best[left - bits];
                let cost = above.cost.saturating_add(rewriting + bits * norm + degree * coset(bits));
                if cost < route.cost {
                    route.stages[1..].copy_from_slice(&above.stages[..MAX_STAGES - 1]);
                    (route.len, route.cost) = (above.len + 1, cost);
                }
                if route.cost < best[left].cost {
                    best[left] = route;
                }
            }
        }
        Self { cost: best[field_bits].cost * field_bits.pow(2) / 8, ..best[field_bits] }
    }
}

/// A list of points in each lane.
struct Points {
    points: Box<[Sliced]>,
    /// The lanes whose list reaches each entry. The others hold zero there.
    filled: Box<[Block]>,
}

impl Points {
    fn new(capacity: usize) -> Result<Self> {
        Ok(Self { points: zeroed(capacity)?, filled: zeroed(capacity)? })
    }

    #[inline(always)]
    fn clear(&mut self, len: usize) {
        self.points[..len].fill(Sliced::zeroed());
        self.filled.fill(Block::default());
    }

    /// Appends `point` in the lanes of `waiting`.
    #[inline(always)]
    fn push<L: Lanes>(&mut self, lanes: L, mut waiting: L::V, point: &Sliced) {
        for (entry, filled) in self.points.iter_mut().zip(&mut self.filled) {
            let here = lanes.and_not(waiting, lanes.get(filled));
            if lanes.nonzero_words(here) == 0 {
                continue;
            }
            *filled = lanes.block(lanes.or(lanes.get(filled), here));
            for (to, from) in entry.bits.iter_mut().zip(&point.bits) {
                *to = lanes.block(lanes.or(lanes.get(to), lanes.and(here, lanes.get(from))));
            }
            waiting = lanes.xor(waiting, here);
            if lanes.nonzero_words(waiting) == 0 {
                return;
            }
        }
    }
}

/// One thread's room for the search.
pub struct Resultants {
    /// Each stage's polynomial.
    polynomials: Box<[Sliced]>,
    /// Room for a polynomial, or for the powers of a point.
    spare: Box<[Sliced]>,
    /// A polynomial's values on one coset.
    values: Box<[Sliced]>,
    /// The roots that the stage above found, and those of this one.
    above: Points,
    found: Points,
}

impl Resultants {
    pub fn new(max_degree: usize) -> Result<Self> {
        Ok(Self {
            polynomials: zeroed(MAX_STAGES * (max_degree + 1))?,
            spare: zeroed(max_degree + 1)?,
            values: zeroed(1 << MAX_BITS)?,
            above: Points::new(max_degree)?,
            found: Points::new(max_degree)?,
        })
    }

    /// The distinct roots of each lane's locator, then zeros. Its constant term must not be zero.
    pub fn find_roots<L: Lanes>(
        &mut self,
        lanes: L,
        (tower, route): (&Tower, &Route),
        sum: &mut Accumulator<L>,
        locator: &[Sliced],
    ) -> &[Sliced] {
        let (terms, stages) = (locator.len(), &route.stages[..route.len]);
        self.polynomials[..terms].copy_from_slice(locator);
        let mut level = 0;
        for (stage, &bits) in stages[..route.len - 1].iter().enumerate() {
            self.polynomials.copy_within(stage * terms..(stage + 1) * terms, (stage + 1) * terms);
            let polynomial = &mut self.polynomials[(stage + 1) * terms..][..terms];
            for _ in 0..bits {
                take_norm(lanes, tower, sum, level, polynomial, &mut self.spare[..terms]);
                level += 1;
            }
        }

        for (stage, &bits) in stages.iter().enumerate().rev() {
            let level = stages[..stage].iter().sum();
            let polynomial = &mut self.polynomials[stage * terms..][..terms];
            rewrite(lanes, tower, sum, level..level + bits, polynomial);
            std::mem::swap(&mut self.above, &mut self.found);
            self.found.clear(terms - 1);
            let mut search = Search {
                tower,
                levels: level..level + bits,
                polynomial,
                powers: &mut self.spare,
                values: &mut self.values[..1 << bits],
                found: &mut self.found,
            };
            if stage + 1 == route.len {
                for x in (0..1 << sum.degree()).step_by(1 << (level + bits)) {
                    search.try_coset(lanes, sum, &mut Sliced::splat(x as u16), &Block([!0; 4]));
                }
            } else {
                for (x, filled) in self.above.points.iter_mut().zip(&self.above.filled) {
                    if *filled != Block::default() {
                        search.try_coset(lanes, sum, x, filled);
                    }
                }
            }
        }
        &self.found.points[..terms - 1]
    }
}

/// Rewrites a polynomial in u as A + u·B, where A and B are polynomials in u² + u, whose terms then
/// alternate. A term has `width` coefficients, a power of two.
#[inline(always)]
fn taylor_expand<L: Lanes>(lanes: L, polynomial: &mut [Sliced], width: usize) {
    // Each pass divides by (u² + u)^h = u^2h + u^h, within blocks of 4h.
    let mut h = polynomial.len().next_power_of_two() / 4;
    while h >= width {
        for i in (0..polynomial.len()).rev().filter(|i| i & (2 * h) != 0) {
            let (lower, upper) = polynomial.split_at_mut(i);
            add_slices(lanes, &mut lower[i - h].bits, &upper[0].bits);
        }
        h /= 2;
    }
}

/// Replaces a polynomial in u_`level` by its norm A² + AB + (u² + u)B², in u_(`level` + 1).
fn take_norm<L: Lanes>(
    lanes: L,
    tower: &Tower,
    sum: &mut Accumulator<L>,
    level: usize,
    polynomial: &mut [Sliced],
    expanded: &mut [Sliced],
) {
    kernel!(lanes, {
        expanded.copy_from_slice(polynomial);
        taylor_expand(lanes, expanded, 1);
        let (a_terms, b_terms) = (expanded.len().div_ceil(2), expanded.len() / 2);
        for (k, term) in polynomial.iter_mut().enumerate() {
            sum.add_square(&expanded[k]);
            for a in (k + 1).saturating_sub(b_terms)..a_terms.min(k + 1) {
                sum.add_product(&expanded[2 * a], &expanded[2 * (k - a) + 1]);
            }
            sum.finish(term);
        }
        tower.rescale(sum, level, polynomial, 1);
    });
}

/// Rewrites a polynomial in the first of some levels' u for [`Search`]. The low bits of an index
/// then tell which of those u its term has, and the rest is the power of u² + u for the last.
fn rewrite<L: Lanes>(
    lanes: L,
    tower: &Tower,
    sum: &mut Accumulator<L>,
    levels: Range<usize>,
    polynomial: &mut [Sliced],
) {
    kernel!(lanes, {
        for (bit, level) in levels.enumerate() {
            if bit > 0 {
                tower.rescale(sum, level - 1, polynomial, 1 << bit);
            }
            taylor_expand(lanes, polynomial, 1 << bit);
        }
    });
}

/// One stage on the way down.
struct Search<'a> {
    tower: &'a Tower,
    /// The bits of x that it decides.
    levels: Range<usize>,
    polynomial: &'a [Sliced],
    powers: &'a mut [Sliced],
    values: &'a mut [Sliced],
    found: &'a mut Points,
}

impl Search<'_> {
    /// Lists the roots that share their higher bits with `x`, in the lanes of `live`.
    fn try_coset<L: Lanes>(
        &mut self,
        lanes: L,
        sum: &mut Accumulator<L>,
        x: &mut Sliced,
        live: &Block,
    ) {
        kernel!(lanes, {
            self.evaluate(lanes, sum, x);
            self.keep_roots(lanes, x, lanes.get(live));
        });
    }

    #[inline(always)]
    fn evaluate<L: Lanes>(&mut self, lanes: L, sum: &mut Accumulator<L>, x: &Sliced) {
        let (Range { start, end }, size) = (self.levels.clone(), self.values.len());
        let mut u = Sliced::zeroed();

        // The last level's u² + u is constant on the coset, which leaves `size` coefficients.
        let (lowest, higher) = self.polynomial.split_at(size.min(self.polynomial.len()));
        let powers = &mut self.powers[..higher.len().div_ceil(size)];
        if !powers.is_empty() {
            self.tower.project(lanes, end - 1, x, end, &mut u);
            sum.add_square(&u);
            sum.finish_onto(&mut u);
            sum.powers(&u, powers);
        }
        self.values[..lowest.len()].copy_from_slice(lowest);
        for (i, value) in self.values.iter_mut().enumerate().take(higher.len()) {
            for (term, power) in higher[i..].iter().step_by(size).zip(&*powers) {
                sum.add_product(term, power);
            }
            sum.finish_onto(value);
        }

        // A butterfly takes a + u·b to its values at u and at u + 1.
        for level in (start..end).rev() {
            let (half, images) = (1 << (level - start), &self.tower.levels[level]);
            self.tower.project(lanes, level, x, end, &mut u);
            for (block, values) in self.values.chunks_exact_mut(2 * half).enumerate() {
                // Counting up flips the bits up to the lowest set one.
                for masks in &images.masks[level + 1..][..flipped(block)] {
                    for (slice, &mask) in u.bits.iter_mut().zip(masks) {
                        *slice = lanes.block(lanes.xor(lanes.get(slice), lanes.splat(mask)));
                    }
                }
                let (low, high) = values.split_at_mut(half);
                for (i, (a, b)) in low.iter_mut().zip(high).enumerate() {
                    if half + i < lowest.len() {
                        sum.add_product(&u, b);
                        sum.finish_onto(a);
                        add_slices(lanes, &mut b.bits, &a.bits);
                    } else if i < lowest.len() {
                        *b = *a;
                    }
                }
            }
        }
    }

    /// Moves each lane's first root to the list, until no lane has one left.
    #[inline(always)]
    fn keep_roots<L: Lanes>(&mut self, lanes: L, x: &mut Sliced, live: L::V) {
        let mut zeros = [lanes.zero(); 1 << MAX_BITS];
        for (zero, value) in zeros.iter_mut().zip(&*self.values) {
            *zero = lanes.and_not(live, any_slice(lanes, &value.bits));
        }
        let zeros = &mut zeros.as_chunks_mut::<8>().0[..self.values.len().div_ceil(8)];
        loop {
            let (mut taken, mut index) = (lanes.zero(), [lanes.zero(); MAX_BITS]);
            for (high, zeros) in zeros.iter_mut().enumerate() {
                let before = taken;
                unroll!(LOW in [0, 1, 2, 3, 4, 5, 6, 7] {
                    let first = lanes.and_not(zeros[LOW], taken);
                    (taken, zeros[LOW]) = (lanes.or(taken, first), lanes.xor(zeros[LOW], first));
                    add_number(lanes, &mut index[..3], LOW, first);
                });
                add_number(lanes, &mut index[3..], high, lanes.xor(taken, before));
            }
            if lanes.nonzero_words(taken) == 0 {
                return;
            }
            for (slice, bit) in x.bits[self.levels.clone()].iter_mut().zip(index) {
                *slice = lanes.block(bit);
            }
            self.found.push(lanes, taken, x);
        }
    }
}

/// Sets the bits of `number` in the lanes of `mask`.
#[inline(always)]
fn add_number<L: Lanes>(lanes: L, slices: &mut [L::V], number: usize, mask: L::V) {
    for (b, slice) in slices.iter_mut().enumerate() {
        if number >> b & 1 == 1 {
            *slice = lanes.or(*slice, mask);
        }
    }
}

#[inline(always)]
fn flipped(block: usize) -> usize {
    if block == 0 { 0 } else { block.trailing_zeros() as usize + 1 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::{Backend, Cpu, with_lanes};
    use crate::field::sliced::LANES;

    /// Locators of every degree up to `degree`: most split, some with a repeated root, and some
    /// spoilt. Returns them as numbers, with their roots by a full search.
    fn locators(
        field: &Field,
        degree: usize,
        rng: &mut fastrand::Rng,
    ) -> (Vec<Sliced>, Vec<Vec<u16>>) {
        let order = field.order() as u16;
        let mut locator = vec![Sliced::zeroed(); degree + 1];
        let mut roots = Vec::new();
        for lane in 0..LANES {
            // Roots that share their high bits fall together on the way up the tower.
            let (base, spread) = (rng.u16(..=order), order >> rng.usize(..field.degree()));
            let count = if lane % 2 == 0 { degree } else { rng.usize(..=degree) };
            let zeros: Vec<u16> = (0..count)
                .map(|_| field.log((base ^ rng.u16(..=spread)).max(1)) as u16)
                .collect();
            let mut terms = field.polynomial_with_zeros(&zeros).unwrap().into_vec();
            terms.resize(degree + 1, 0);
            let mut expected: Vec<u16> = zeros.iter().map(|&log| field.exp(log.into())).collect();
            if lane % 32 == 3 {
                terms[rng.usize(1..=degree)] = rng.u16(..=order);
                let value = |x| terms.iter().rev().fold(0, |sum, &term| field.mul(sum, x) ^ term);
                expected = (1..=order).filter(|&x| value(x) == 0).collect();
            }
            let scale = rng.u16(1..=order);
            for (term, &coefficient) in locator.iter_mut().zip(&terms) {
                term.numbers()[lane] = field.mul(scale, coefficient);
            }
            expected.sort_unstable();
            expected.dedup();
            roots.push(expected);
        }
        (locator, roots)
    }

    fn find<L: Lanes>(lanes: L, field: &Field, mut locator: Vec<Sliced>) -> Vec<Sliced> {
        let degree = locator.len() - 1;
        let (tower, route) = (Tower::new(field, degree).unwrap(), Route::new(field.degree(), degree));
        locator.iter_mut().for_each(|term| term.transpose(lanes));
        let sum = &mut Accumulator::new(lanes, field.degree());
        let mut resultants = Resultants::new(degree).unwrap();
        let mut roots = resultants.find_roots(lanes, (&tower, &route), sum, &locator).to_vec();
        roots.iter_mut().for_each(|root| root.transpose(lanes));
        roots
    }

    #[test]
    fn roots_are_those_of_a_full_search() {
        let rng = &mut fastrand::Rng::with_seed(4);
        for bits in crate::field::DEGREES {
            let field = Field::new(bits).unwrap();
            for degree in [1, 2, 3, 4, 7, 8, 9, rng.usize(10..32), rng.usize(32..70)] {
                let (locator, expected) = locators(&field, degree, rng);
                for cpu in Backend::available().filter_map(Cpu::new) {
                    let mut roots = with_lanes!(cpu, |lanes| find(lanes, &field, locator.clone()));
                    for (lane, expected) in expected.iter().enumerate() {
                        let mut found: Vec<u16> =
                            roots.iter_mut().map(|root| root.numbers()[lane]).collect();
                        let (listed, rest) = found.split_at_mut(expected.len());
                        listed.sort_unstable();
                        assert_eq!(listed, expected, "M = {bits}, degree {degree}");
                        assert!(rest.iter().all(|&x| x == 0), "M = {bits}, degree {degree}");
                    }
                }
            }
        }
    }
}
