//! What happens to a word between its write and its read.

use clap::ValueEnum;

use crate::args::Code;
use crate::failure::Failure;
use crate::gaussian::{SENSES, most_error_rate};

/// Where a cell that is read wrongly goes.
#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Noise {
    /// To a neighbouring level
    Drift,
    /// To any other level
    AnyLevel,
    /// Wherever Gaussian noise on evenly spaced levels takes it
    Gaussian,
}

impl Noise {
    /// What a code is made for.
    pub fn of(code: Code) -> Self {
        match code {
            Code::Drift => Self::Drift,
            Code::AnyLevel => Self::AnyLevel,
            Code::Ldpc => Self::Gaussian,
        }
    }

    /// The chance that a cell is read wrongly, if this noise can make so many errors.
    pub fn reaches(self, levels: u32, rate: f64) -> Result<f64, Failure> {
        let most = most_error_rate(levels);
        if self != Self::Gaussian || rate <= most {
            return Ok(rate);
        }
        let advice = format!(
            "would make {rate} of the cells wrong; with {levels} levels, Gaussian noise makes \
             fewer than {most:.3}"
        );
        Err(Failure::flag("--error-rate or --rber", advice))
    }
}

/// Parses the senses of a read.
pub fn senses(text: &str) -> Result<u32, String> {
    let senses = text.trim().parse().ok().filter(|senses| SENSES.contains(senses));
    senses.ok_or_else(|| format!("expected 1 for a hard read, or 3 or 7, not {text:?}"))
}
