//! What the user says about a memory, and what it tells back.

use bytemuck::{Pod, Zeroable};

use crate::Error;
use crate::error::Result;

/// How cells are written, and what wears them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Medium {
    /// As in PCM: a write programs, and wears, only the cells that change.
    #[default]
    Rewrite,
    /// As in flash: levels only rise until an erase to level 0, which wears every cell.
    Erase,
}

/// What becomes of a cell at the end of its endurance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wear {
    /// It loses its levels one at a time, from the lowest.
    #[default]
    Gradual,
    /// It sticks at a random level.
    Full,
}

/// The memory that an [`Array`](super::Array) models.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArrayConfig {
    /// How cells are written.
    pub medium: Medium,
    /// How cells wear out.
    pub wear: Wear,
    /// The words that can be addressed. Only those that are written cost memory.
    pub words: u64,
    /// Decides every random draw.
    pub seed: u64,
    /// The mean of the cycles that a cell takes before its first loss. A cycle is a change of its
    /// level or, on the erase medium, an erase.
    pub endurance: f64,
    /// The standard deviation of that normal draw, as a share of the mean.
    pub variation: f64,
    /// The cycles from one lost level to the next, as a share of the cell's own endurance.
    pub wear_step: f64,
    /// The chance that a read finds a cell at a neighbouring level.
    pub error_rate: f64,
    /// Whether every word keeps the codec's own code. Else each write takes the code with the most margin,
    /// from plain BCH in the same cells down to the codec's.
    pub fixed_code: bool,
    /// The writes between two rotations of a word within its cells, or 0 for none.
    pub rotation: u32,
    /// The cycles that one change or erase costs, and so the writes that one write stands for.
    pub acceleration: f64,
}

impl ArrayConfig {
    /// Rewritable cells that wear gradually, after 10⁸ cycles ± 25%, and never misread.
    pub const fn new(words: u64) -> Self {
        Self {
            medium: Medium::Rewrite,
            wear: Wear::Gradual,
            words,
            seed: 1,
            endurance: 1e8,
            variation: 0.25,
            wear_step: 1.0,
            error_rate: 0.0,
            fixed_code: false,
            rotation: 0,
            acceleration: 1.0,
        }
    }

    /// Sets [`medium`](field@Self::medium).
    #[must_use]
    pub const fn medium(self, medium: Medium) -> Self {
        Self { medium, ..self }
    }

    /// Sets [`wear`](field@Self::wear).
    #[must_use]
    pub const fn wear(self, wear: Wear) -> Self {
        Self { wear, ..self }
    }

    /// Sets [`seed`](field@Self::seed).
    #[must_use]
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets [`endurance`](field@Self::endurance).
    #[must_use]
    pub const fn endurance(self, endurance: f64) -> Self {
        Self { endurance, ..self }
    }

    /// Sets [`variation`](field@Self::variation).
    #[must_use]
    pub const fn variation(self, variation: f64) -> Self {
        Self { variation, ..self }
    }

    /// Sets [`wear_step`](field@Self::wear_step).
    #[must_use]
    pub const fn wear_step(self, wear_step: f64) -> Self {
        Self { wear_step, ..self }
    }

    /// Sets [`error_rate`](field@Self::error_rate).
    #[must_use]
    pub const fn error_rate(self, error_rate: f64) -> Self {
        Self { error_rate, ..self }
    }

    /// Sets [`fixed_code`](field@Self::fixed_code).
    #[must_use]
    pub const fn fixed_code(self, fixed_code: bool) -> Self {
        Self { fixed_code, ..self }
    }

    /// Sets [`rotation`](field@Self::rotation).
    #[must_use]
    pub const fn rotation(self, rotation: u32) -> Self {
        Self { rotation, ..self }
    }

    /// Sets [`acceleration`](field@Self::acceleration).
    #[must_use]
    pub const fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let require = |holds: bool, name: &'static str, value: f64, rule: &str| {
            let refusal = || Error::config(name, format!("is {value}; it must be {rule}"));
            if holds && value.is_finite() { Ok(()) } else { Err(refusal()) }
        };
        let Self { words, endurance, variation, wear_step, error_rate, acceleration, .. } = *self;
        require(words > 0, "words", words as f64, "at least 1")?;
        require(endurance > 0.0, "endurance", endurance, "finite and above 0")?;
        require(variation >= 0.0, "variation", variation, "finite and at least 0")?;
        require(wear_step >= 0.0, "wear_step", wear_step, "finite and at least 0")?;
        require(
            (1.0..=1e18).contains(&acceleration),
            "acceleration",
            acceleration,
            "from 1 to 1e18",
        )?;
        require((0.0..=1.0).contains(&error_rate), "error_rate", error_rate, "from 0 to 1")
    }
}

/// What one write or read did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// The times that a write programmed and verified the word.
    pub passes: u32,
    /// The cells that it programmed, summed over its passes.
    pub changed: u32,
    /// The errors that it left in the word, because cells could not hold their level.
    pub forced: u32,
    /// The errors that a read corrected, forced ones included.
    pub corrected: u32,
    /// The defective cells that have been found in the word so far.
    pub defects: u32,
    /// Whether a read found the word erased.
    pub erased: bool,
    /// [`changed`](Self::changed), by the level that was asked for.
    pub programmed: [u32; 32],
    /// The radius of the code that the word is in. A write's margin is this, less [`forced`](Self::forced).
    pub radius: u32,
    /// The times that a read sensed the cells.
    pub senses: u32,
}

/// Sums over all accesses of an [`Array`](super::Array). Refused calls do not count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[non_exhaustive]
#[repr(C)]
pub struct Totals {
    /// Writes, whatever became of them.
    pub writes: u64,
    /// Those that left less margin than the config promised.
    pub degraded_writes: u64,
    /// Those that failed.
    pub failed_writes: u64,
    /// Reads, whatever became of them.
    pub reads: u64,
    /// Those that failed.
    pub failed_reads: u64,
    /// The reads that the decoder alone would have passed with wrong data. They fail, unless a retry is right.
    pub miscorrected_reads: u64,
    /// Erases, counted by the word.
    pub erases: u64,
    /// The sum of [`Access::passes`].
    pub passes: u64,
    /// The sum of [`Access::changed`].
    pub changed: u64,
    /// The sum of [`Access::forced`].
    pub forced: u64,
    /// The sum of [`Access::corrected`].
    pub corrected: u64,
    /// The defective cells that have been found.
    pub defects: u64,
    /// The words that cost memory.
    pub touched_words: u64,
}
