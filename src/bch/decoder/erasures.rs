//! Errors and erasures together, for symbols of several bits (Forney).
//!
//! Γ has a root for each erased position. The terms of Γ·S from the degree of Γ on see only the
//! errors, so Berlekamp–Massey on them gives the error locator Λ. With Ψ = Λ·Γ and Ω = Ψ·S, the
//! symbol that was added at a root x of Ψ is Ω(x)/Ψ′(x).

use super::{Decoder, DecoderScratch, SymbolError};
use crate::bch::{Code, MAX_RADIUS};
use crate::cpu::Cpu;
use crate::field::Field;

/// The most errors and erasures that one word can have.
pub const MAX_ERRATA: usize = 2 * MAX_RADIUS;

impl Decoder {
    /// The wrong symbols that left `remainder`, if twice those outside `erased`, plus the erased ones,
    /// are at most twice the radius. `erased` has from one to that many distinct positions.
    #[inline(never)]
    pub fn decode_erased<'a>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        erased: &[u16],
        scratch: &mut DecoderScratch,
        errata: &'a mut [SymbolError; MAX_ERRATA],
    ) -> Option<&'a [SymbolError]> {
        let (field, count) = (&code.field, 2 * code.geometry.radius);
        let [product, locator] = &mut [[0; MAX_ERRATA + 1]; 2];
        let product = &mut product[..count];
        self.syndromes(cpu, code, remainder, scratch, product);
        erased.iter().for_each(|&position| add_root(field, product, position));

        let (massey, sequence) = (&mut scratch.massey, &product[erased.len()..]);
        massey.sequence.iter_mut().zip(sequence).for_each(|(log, &term)| *log = field.log(term));
        let errors = massey.run(field, sequence.len(), 1)?.length;
        locator[..=errors].copy_from_slice(&massey.locator[..=errors]);
        let errata = &mut errata[..errors + erased.len()];
        match locator[..=errors] {
            [_] => {}
            // A code whose radius leaves room for no more than this has no search for roots.
            [_, term] => {
                let position = field.log(field.div(1, term.max(1))) as usize;
                (term != 0 && position < code.geometry.length).then_some(())?;
                errata[0].position = position as u16;
            }
            ref terms => {
                self.roots(cpu, code, terms, scratch, &mut errata[..errors]).then_some(())?
            }
        }

        let (locator, evaluator) = (&mut locator[..=errata.len()], &mut product[..errata.len()]);
        for error in &errata[..errors] {
            add_root(field, evaluator, error.position);
        }
        for (erratum, &position) in errata[errors..].iter_mut().zip(erased) {
            erratum.position = position;
            add_root(field, locator, position);
        }
        let mut wrong = 0;
        for i in 0..errata.len() {
            let position = errata[i].position;
            let square = field.wrap(2 * u32::from(position));
            let derivative = evaluate(field, locator[1..].iter().step_by(2), square);
            // It is zero where an error falls on an erased position.
            (derivative != 0).then_some(())?;
            let value = field.div(evaluate(field, evaluator.iter(), position.into()), derivative);
            if value != 0 {
                let symbol = Some(code.symbols.symbol(value)).filter(|&symbol| symbol != 0)?;
                errata[wrong] = SymbolError::new(position, symbol);
                wrong += 1;
            }
        }
        Some(&errata[..wrong])
    }
}

/// Multiplies by 1 + x/α^`position`, and drops the term that finds no room.
fn add_root(field: &Field, terms: &mut [u16], position: u16) {
    let (factor, mut carry) = (field.order() - u32::from(position), 0);
    for term in terms {
        (*term, carry) = (*term ^ carry, field.exp(field.log(*term) + factor));
    }
}

/// The value at α^`log`.
fn evaluate<'a>(field: &Field, terms: impl Iterator<Item = &'a u16>, log: u32) -> u16 {
    let step =
        |(sum, power), &term| (sum ^ field.exp(field.log(term) + power), field.wrap(power + log));
    terms.fold((0, 0), step).0
}
