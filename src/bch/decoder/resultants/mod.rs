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

mod coset;
mod itinerary;
mod tower;

pub use itinerary::Itinerary;
pub use tower::Tower;

use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::field::sliced::{Accumulator, Sliced};
use crate::memory::zeroed;
use coset::{CosetSearch, Points};
use itinerary::{MAX_BITS, MAX_STAGES};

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
    pub fn find_roots<S: Simd>(
        &mut self,
        simd: S,
        tower: &Tower,
        itinerary: &Itinerary,
        sum: &mut Accumulator<S>,
        locator: &[Sliced],
    ) -> &[Sliced] {
        let (terms, stages) = (locator.len(), itinerary.stages());
        self.polynomials[..terms].copy_from_slice(locator);
        let mut level = 0;
        for (stage, &bits) in stages[..stages.len() - 1].iter().enumerate() {
            self.polynomials.copy_within(stage * terms..(stage + 1) * terms, (stage + 1) * terms);
            let polynomial = &mut self.polynomials[(stage + 1) * terms..][..terms];
            for _ in 0..bits {
                tower.take_norm(simd, sum, level, polynomial, &mut self.spare[..terms]);
                level += 1;
            }
        }

        for (stage, &bits) in stages.iter().enumerate().rev() {
            let level = stages[..stage].iter().sum();
            let polynomial = &mut self.polynomials[stage * terms..][..terms];
            tower.rewrite(simd, sum, level..level + bits, polynomial);
            std::mem::swap(&mut self.above, &mut self.found);
            self.found.clear(terms - 1);
            let mut search = CosetSearch {
                tower,
                levels: level..level + bits,
                polynomial,
                powers: &mut self.spare,
                values: &mut self.values[..1 << bits],
                found: &mut self.found,
            };
            if stage + 1 == stages.len() {
                for x in (0..1 << sum.degree()).step_by(1 << (level + bits)) {
                    search.try_coset(simd, sum, &mut Sliced::splat(x as u16), &Block([!0; 4]));
                }
            } else {
                for (x, filled) in self.above.points.iter_mut().zip(&self.above.filled) {
                    if *filled != Block::default() {
                        search.try_coset(simd, sum, x, filled);
                    }
                }
            }
        }
        &self.found.points[..terms - 1]
    }
}

#[cfg(test)]
mod tests {
    use bytemuck::Zeroable;

    use super::*;
    use crate::cpu::{Backend, Cpu, Portable, with_widest};
    use crate::field::Field;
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
            let zeros: Vec<u16> =
                (0..count).map(|_| field.log((base ^ rng.u16(..=spread)).max(1)) as u16).collect();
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

    fn find<S: Simd>(simd: S, field: &Field, mut locator: Vec<Sliced>) -> Vec<Sliced> {
        let degree = locator.len() - 1;
        let (tower, itinerary) =
            (Tower::new(field, degree).unwrap(), Itinerary::new(field.degree(), degree));
        locator.iter_mut().for_each(|term| term.transpose(simd));
        let sum = &mut Accumulator::new(simd, field.degree());
        let mut resultants = Resultants::new(degree).unwrap();
        let mut roots = resultants.find_roots(simd, &tower, &itinerary, sum, &locator).to_vec();
        roots.iter_mut().for_each(|root| root.transpose(simd));
        roots
    }

    #[test]
    fn roots_are_those_of_a_full_search() {
        let rng = &mut fastrand::Rng::with_seed(4);
        for bits in crate::field::DEGREES {
            let field = Field::new(bits).unwrap();
            for degree in [1, 2, 3, 4, 7, 8, 9, rng.usize(10..32), rng.usize(32..70)] {
                let (locator, expected) = locators(&field, degree, rng);
                let on = |cpu| with_widest!(cpu, |simd| find(simd, &field, locator.clone()));
                let wide = find(Portable::<4, 2>, &field, locator.clone());
                for mut roots in Backend::available().filter_map(Cpu::new).map(on).chain([wide]) {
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
