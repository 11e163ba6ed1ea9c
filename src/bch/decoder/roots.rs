//! The roots of one error locator Λ: by a [sweep](super::sweep) until four are missing, and those by
//! [formula](super::low_degree).
//!
//! The missing ones are the roots of the quotient
//!
//! ```text
//! Λ(x) / Π (1 − x/root),    over the roots that were found.
//! ```
//!
//! Its degree is at most 4. So its three lowest terms follow from those of Λ, as a power series in x,
//! and its two highest from those of Λ, as one in 1/x.

use super::SymbolError;
use super::low_degree::{LowDegree, MAX_DEGREE, Terms};
use super::sweep::{Sweep, SweepScratch};
use crate::bch::Code;
use crate::cpu::Cpu;
use crate::error::Result;
use crate::field::Field;

pub struct RootFinder {
    pub low_degree: LowDegree,
    pub sweep: Sweep,
    length: usize,
}

/// A locator on its way through the steps of [`RootFinder::find`].
#[derive(Clone, Copy, Default)]
pub struct Quotient {
    terms: Terms,
    /// The roots that are still missing, and those that the sweep found.
    missing: u16,
    pub found: u16,
    /// The positions before this are swept.
    swept: u32,
}

impl Quotient {
    /// Starts with a locator whose constant term is not zero. One without any terms has no roots.
    #[inline(always)]
    pub fn of(locator: &[u16]) -> Self {
        let Some(degree) = locator.len().checked_sub(1) else { return Self::default() };
        debug_assert!(locator[0] != 0 && degree > 0);
        let terms = std::array::from_fn(|i| locator[i.min(degree)]);
        Self { terms, missing: degree as u16, ..Self::default() }
    }

    #[inline(always)]
    pub fn needs_a_sweep(&self) -> bool {
        usize::from(self.missing) > MAX_DEGREE
    }

    /// After the sweep, divides `locator` by 1 − x/root for each root that it found.
    #[inline(always)]
    pub fn divide(&mut self, field: &Field, locator: &[u16], errors: &[SymbolError]) {
        let (&[constant, mut linear, mut quadratic, .., next, lead], false) =
            (locator, self.needs_a_sweep())
        else {
            return;
        };
        let (constant, mut sum, mut product) = (field.log(constant), 0, 0);
        for error in &errors[..self.found.into()] {
            let root = u32::from(error.position);
            linear ^= field.exp(constant + field.order() - root);
            quadratic ^= field.exp(field.log(linear) + field.order() - root);
            (sum, product) = (sum ^ field.exp(root), field.wrap(product + root));
        }
        let lead = field.exp(field.log(lead) + product);
        let next = field.exp(field.log(next) + product) ^ field.mul(lead, sum);
        // Of a lower degree, the highest terms are among the lowest too.
        (self.terms[1], self.terms[2]) = (linear, quadratic);
        self.terms[3..].copy_from_slice(&[if self.missing == 4 { next } else { lead }, lead]);
    }
}

impl RootFinder {
    pub fn new(code: &Code) -> Result<Self> {
        Ok(Self {
            low_degree: LowDegree::new(&code.field, code.geometry.radius)?,
            sweep: Sweep::new(code)?,
            length: code.geometry.length,
        })
    }

    /// Sets an error with the value 1 for each degree of `locator`, whose constant term must not be
    /// zero. Returns whether it has that many distinct roots inside the word.
    pub fn find(
        &self,
        cpu: Cpu,
        field: &Field,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
    ) -> bool {
        let quotient = &mut Quotient::of(locator);
        if quotient.needs_a_sweep() {
            self.sweep(cpu, locator, scratch, errors, quotient);
            quotient.divide(field, locator, errors);
        }
        let last = &mut [SymbolError::default(); MAX_DEGREE];
        let splits = self.finish(field, quotient, last);
        errors[quotient.found.into()..].iter_mut().zip(last).for_each(|(to, from)| *to = *from);
        splits
    }

    /// The first step, for a locator that [needs it](Quotient::needs_a_sweep).
    #[inline(always)]
    pub fn sweep(
        &self,
        cpu: Cpu,
        locator: &[u16],
        scratch: &mut SweepScratch,
        errors: &mut [SymbolError],
        quotient: &mut Quotient,
    ) {
        let (found, swept) =
            self.sweep.run(cpu, locator, scratch, &mut errors[..locator.len() - 1]);
        (quotient.found, quotient.swept) = (found as u16, swept as u32);
        quotient.missing -= quotient.found;
    }

    /// The last step: sets the errors that follow those of the sweep, and anything after them.
    #[inline(always)]
    pub fn finish(
        &self,
        field: &Field,
        quotient: &Quotient,
        errors: &mut [SymbolError; MAX_DEGREE],
    ) -> bool {
        let Quotient { terms, missing, .. } = quotient;
        if terms[0] == 0 {
            return false;
        }
        let Some(positions) = self.low_degree.roots(field, (*missing).into(), terms) else {
            return false;
        };
        // One that lies in the swept part is a double root. A loop of fixed length takes no guessing.
        let mut all = true;
        for (k, (error, position)) in (0..).zip(errors.iter_mut().zip(positions)) {
            *error = SymbolError::new(position as u16, 1);
            all &=
                (k >= quotient.missing) | (quotient.swept..self.length as u32).contains(&position);
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bch::{Geometry, Zeros};
    use crate::cpu::{Backend, Portable};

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
            let code = Code::new(Cpu::fastest(), geometry).unwrap();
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
                if count > MAX_DEGREE {
                    let errors = &mut vec![SymbolError::default(); count];
                    let (found, swept) =
                        finder.sweep.run_on(Portable::<4, 2, true>, &locator, &mut scratch, errors);
                    let mut found: Vec<_> =
                        errors[..found].iter().map(|error| error.position).collect();
                    found.sort_unstable();
                    assert_eq!(found, roots[..roots.partition_point(|&i| usize::from(i) < swept)]);
                }
                for cpu in Backend::available().filter_map(Cpu::new) {
                    finder.sweep.prepare(cpu, field).unwrap();
                    let mut errors = vec![SymbolError::default(); count];
                    let splits = finder.find(cpu, field, &locator, &mut scratch, &mut errors);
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
