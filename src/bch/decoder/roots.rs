//! The roots of one error locator Λ: by a [sweep](super::sweep) until four are missing, and those by
//! [formula](super::low_degree).
//!
//! The missing ones are the roots of the quotient
//!
//! ```text
//! Λ(x) / Π (1 − x/root),    over the roots that were found.
//! ```
//!
//! Its degree is at most 4, so both sides are taken as power series modulo x⁵.

use super::SymbolError;
use super::low_degree::{LowDegree, MAX_DEGREE, Terms};
use super::sweep::{Sweep, SweepScratch};
use crate::bch::Code;
use crate::cpu::Simd;
use crate::error::Result;
use crate::field::Field;

/// The quotients that take the formulas' steps in turn.
const ABREAST: usize = 4;

pub struct RootFinder {
    pub low_degree: LowDegree,
    pub sweep: Sweep,
    length: usize,
}

/// What the sweep leaves to the formulas.
#[derive(Clone, Copy, Default)]
pub struct Quotient {
    terms: Terms,
    degree: u16,
    /// The positions before this are swept.
    swept: u32,
    roots: Option<[u32; MAX_DEGREE]>,
}

impl RootFinder {
    pub fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            low_degree: LowDegree::new(&code.field, code.geometry.radius)?,
            sweep: Sweep::new(code)?,
            length: code.geometry.length,
        })
    }

    /// Sets the position of one error for each degree of `locator`, whose constant term must not be
    /// zero. Returns whether it has that many distinct roots inside the word.
    #[inline]
    pub fn find<S: Simd>(
        &self,
        simd: S,
        field: &Field,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> bool {
        let Some(quotient) = self.start(simd, field, locator, scratch, errors) else {
            return false;
        };
        let quotients = &mut [quotient];
        self.solve(field, quotients);
        self.finish(&quotients[0], errors)
    }

    /// The first step of [`RootFinder::find`]. It fetches the table entries that the second starts with.
    #[inline]
    pub fn start<S: Simd>(
        &self,
        simd: S,
        field: &Field,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> Option<Quotient> {
        debug_assert!(locator[0] != 0 && errors.len() + 1 == locator.len());
        let mut terms: Terms = std::array::from_fn(|i| *locator.get(i).unwrap_or(&0));
        let (mut found, mut swept) = (0, 0);
        if errors.len() > MAX_DEGREE {
            (found, swept) = self.sweep.run(simd, locator, scratch, errors);
            (found + MAX_DEGREE >= errors.len()).then_some(())?;
            divide(field, &errors[..found], &mut terms[..=errors.len() - found]);
        }
        terms.iter().for_each(|&term| field.prefetch_log(term));
        Some(Quotient {
            terms,
            degree: (errors.len() - found) as u16,
            swept: swept as u32,
            roots: None,
        })
    }

    /// The second step, for up to 32 locators.
    #[inline(never)]
    pub fn solve(&self, field: &Field, quotients: &mut [Quotient]) {
        if let [one] = quotients {
            [one.roots] = self.low_degree.roots(field, one.degree.into(), [Some(&one.terms)]);
            return;
        }
        let (mut by_degree, mut degrees) = ([0u32; MAX_DEGREE + 1], 0u32);
        for (i, quotient) in quotients.iter().enumerate() {
            by_degree[usize::from(quotient.degree)] |= 1 << i;
            degrees |= 1 << quotient.degree;
        }
        while degrees != 0 {
            let degree = degrees.trailing_zeros() as usize;
            let set = &mut by_degree[degree];
            let chosen: [usize; ABREAST] = std::array::from_fn(|_| {
                std::mem::replace(set, *set & set.wrapping_sub(1)).trailing_zeros() as usize
            });
            degrees &= degrees - u32::from(*set == 0);
            let polynomials = chosen.map(|i| Some(&quotients.get(i)?.terms));
            for (i, roots) in
                chosen.into_iter().zip(self.low_degree.roots(field, degree, polynomials))
            {
                if let Some(quotient) = quotients.get_mut(i) {
                    quotient.roots = roots;
                }
            }
        }
    }

    /// The last step.
    #[inline(always)]
    pub fn finish(&self, quotient: &Quotient, errors: &mut [SymbolError]) -> bool {
        let found = errors.len() - usize::from(quotient.degree);
        quotient.roots.is_some_and(|positions| {
            // One that lies in the swept part is a double root.
            errors[found..].iter_mut().zip(positions).all(|(error, position)| {
                error.position = position as u16;
                (quotient.swept..self.length as u32).contains(&position)
            })
        })
    }
}

/// Divides a series by 1 − x/root for each of the `known` roots, which is a recurrence.
#[inline(always)]
fn divide(field: &Field, known: &[SymbolError], terms: &mut [u16]) {
    let constant = field.log(terms[0]);
    for error in known {
        let (inverse, mut lower) = (field.order() - u32::from(error.position), constant);
        for term in &mut terms[1..] {
            *term ^= field.exp(lower + inverse);
            lower = field.log(*term);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bch::{Geometry, Zeros};
    use crate::cpu::{Backend, Cpu, with_base};

    #[test]
    fn roots_are_those_of_a_full_search() {
        let (rng, mut outcomes) = (&mut fastrand::Rng::with_seed(6), [0; 2]);
        for degree in crate::field::DEGREES {
            let order = (1 << degree) - 1;
            let (radius, length) =
                ((order / degree / 2).clamp(5, 41), rng.usize(order * 3 / 4..=order).min(5000));
            let checks = Zeros::new(degree, 1).unwrap().grow(radius).count();
            let geometry = Geometry {
                symbol_bits: 1,
                degree,
                length,
                radius,
                checks,
                binary_checks: checks,
                padding: 0,
                parity: false,
            };
            let code = Code::new(geometry).unwrap();
            let (field, finder) = (&code.field, RootFinder::new(&code).unwrap());
            let mut scratch = finder.sweep.scratch().unwrap();
            // Small fields reach the formulas' special cases.
            for round in 0..if degree < 8 { 1500 } else { 60 } {
                let count = rng.usize(1..=if round % 2 == 0 { 4 } else { radius });
                let limit = if round % 5 == 0 { order } else { length };
                let zeros: Vec<u16> = (0..count).map(|_| rng.usize(..limit) as u16).collect();
                let mut locator = field.polynomial_with_zeros(&zeros).unwrap();
                if round % 3 == 0 {
                    locator[rng.usize(1..=count)] = [0, rng.u16(..=order as u16)][rng.usize(..2)];
                }
                let scale = rng.u16(1..=order as u16);
                locator.iter_mut().for_each(|term| *term = field.mul(*term, scale));
                let value = |x| locator.iter().rev().fold(0, |sum, &term| field.mul(sum, x) ^ term);
                let roots: Vec<u16> =
                    (0..length as u16).filter(|&i| value(field.exp(i.into())) == 0).collect();
                outcomes[usize::from(roots.len() == count)] += 1;
                for cpu in Backend::available().filter_map(Cpu::new) {
                    finder.sweep.prepare(cpu, field).unwrap();
                    let mut errors = vec![SymbolError::default(); count];
                    let splits = with_base!(cpu, |simd| finder.find(
                        simd,
                        field,
                        &locator,
                        &mut scratch,
                        &mut errors
                    ));
                    let mut found: Vec<u16> = errors.iter().map(|error| error.position).collect();
                    found.sort_unstable();
                    assert_eq!(
                        splits.then_some(&found),
                        (roots.len() == count).then_some(&roots),
                        "M = {degree}, {locator:?}"
                    );
                }
            }
        }
        assert!(outcomes.iter().all(|&count| count > 1000), "{outcomes:?}");
    }
}
