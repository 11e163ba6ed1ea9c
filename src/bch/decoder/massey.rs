//! Berlekamp–Massey on logarithm tables, one term at a time. It serves erasures, and CPUs without byte
//! shuffles. With P the locator before its last growth, m rounds ago with the discrepancy γ,
//!
//! ```text
//! d = Σ Λᵢ·S_(round + 1 − i),    Λ ← Λ + (d/γ)·x^m·P.
//! ```

use super::berlekamp::Recurrence;
use crate::error::Result;
use crate::field::Field;
use crate::memory::zeroed;

pub struct Massey {
    /// The logarithms of the sequence, which the caller writes.
    pub sequence: Box<[u32]>,
    /// Λ.
    pub locator: Box<[u16]>,
    /// The logarithms of P, and of Λ, and room to swap them.
    pub previous: Box<[u32]>,
    logs: Box<[u32]>,
    spare: Box<[u32]>,
}

impl Massey {
    pub fn new(radius: usize) -> Result<Self> {
        let logs = || zeroed(radius + 1);
        let (sequence, locator) = (zeroed(2 * radius)?, zeroed(radius + 1)?);
        Ok(Self { sequence, locator, previous: logs()?, logs: logs()?, spare: logs()? })
    }

    /// The shortest recurrence of the first `count` terms, unless it is longer than half of them. In a binary
    /// code every second discrepancy is zero, and `step` is 2.
    pub fn run(&mut self, field: &Field, count: usize, step: usize) -> Option<Recurrence> {
        let limit = count / 2;
        let Self { sequence, locator, previous, logs, spare } = self;
        locator[..=limit].fill(0);
        logs[..=limit].fill(field.log(0));
        (locator[0], logs[0], previous[0]) = (1, 0, 0);
        let (mut found, mut shift) = (Recurrence::START, 1);
        for round in (0..count).step_by(step) {
            let terms = logs[..=found.length].iter().zip(sequence[..=round].iter().rev());
            let discrepancy = terms.fold(0, |sum, (a, b)| sum ^ field.exp(a + b));
            found.is_confirmed = discrepancy == 0;
            if discrepancy != 0 {
                let grows = 2 * found.length <= round;
                if grows {
                    (round + 1 - found.length <= limit).then_some(())?;
                    spare[..=found.length].copy_from_slice(&logs[..=found.length]);
                }
                let factor = field.minus(field.log(discrepancy), field.log(found.discrepancy));
                let terms = locator[shift..].iter_mut().zip(&mut logs[shift..]);
                for ((term, log), previous) in terms.zip(&previous[..=found.previous_length]) {
                    *term ^= field.exp(factor + previous);
                    *log = field.log(*term);
                }
                if grows {
                    std::mem::swap(previous, spare);
                    (found, shift) = (found.grown(round, round, discrepancy), 0);
                }
            }
            shift += step;
        }
        Some(found)
    }
}
