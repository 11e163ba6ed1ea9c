//! One row of `psmc simulate`: what is tried, and what came of it.

use psmc::{Config, Info};

use super::noise::Noise;
use crate::args::{Code, name};
use crate::config::bits_a_cell;
use crate::defects::Mix;
use crate::gaussian;
use crate::sampling::Z_95;
use crate::table::{Named, Value};

pub const MAX_TRIALS: u64 = 1_000_000_000_000;

/// The names in the `scheme` column of the rows that `--baseline` adds.
pub const PLAIN_BCH: &str = "plain-bch";
pub const PLAIN_LDPC: &str = "plain-ldpc";

/// The settings of a row. It holds plain values, so that a shard file can bring it back.
#[derive(Clone)]
pub struct Point {
    pub levels: u32,
    pub payload: u32,
    pub errors: u32,
    pub stuck: u32,
    pub fully_stuck: u32,
    /// As planned, like `scheme`.
    pub cells: u32,
    pub scheme: String,
    pub seed: u64,
    pub defect_kind: Mix,
    pub error_rate: f64,
    /// Either this is given, or `defect_rate`.
    pub defects: Option<u32>,
    pub defect_rate: Option<f64>,
    pub code: Code,
    pub error_kind: Noise,
    /// Of a read, exactly if the noise is Gaussian.
    pub senses: Option<u32>,
    pub strength: Strength,
}

/// What the planned code can do.
#[derive(Clone, Copy)]
pub struct Strength {
    pub detect: u32,
    pub radius: u32,
    pub mask_rows: u32,
    /// These two can be stored while the point's `errors` are still corrected.
    pub stuck: u32,
    pub fully_stuck: u32,
}

impl Strength {
    pub fn new(config: &Config, info: &Info) -> Self {
        let Info { radius, mask_rows, stuck, fully_stuck, .. } = *info;
        // Format 3 guarantees no count.
        let [stuck, fully_stuck] =
            if Code::of(config) == Code::Ldpc { [0; 2] } else { [stuck, fully_stuck] };
        Self { detect: config.detect.into(), radius, mask_rows, stuck, fully_stuck }
    }
}

impl Point {
    pub fn columns(&self) -> Named {
        let Strength { detect, radius, mask_rows, stuck, fully_stuck } = self.strength;
        vec![
            ("levels", self.levels.into()),
            ("payload", self.payload.into()),
            ("errors", self.errors.into()),
            ("stuck", self.stuck.into()),
            ("fully_stuck", self.fully_stuck.into()),
            ("cells", self.cells.into()),
            ("scheme", self.scheme.as_str().into()),
            ("seed", self.seed.into()),
            ("defect_kind", self.defect_kind.to_string().into()),
            ("error_rate", self.error_rate.into()),
            ("defects", self.defects.into()),
            ("code_format", name(self.code).into()),
            ("error_kind", name(self.error_kind).into()),
            ("senses", self.senses.into()),
            ("defect_rate", self.defect_rate.map_or(Value::Missing, Value::chance)),
            ("detect", detect.into()),
            ("radius", radius.into()),
            ("mask_rows", mask_rows.into()),
            ("guaranteed_stuck", stuck.into()),
            ("guaranteed_fully_stuck", fully_stuck.into()),
        ]
    }

    /// The raw bit error rate, if a cell error is one bit.
    pub fn rber(&self) -> Option<f64> {
        let is_one_bit = self.error_kind != Noise::AnyLevel || self.levels == 2;
        is_one_bit.then(|| self.error_rate / bits_a_cell(self.levels))
    }

    /// The raw bit error rate that no code in these cells passes with such reads.
    pub fn shannon_limit(&self) -> Option<f64> {
        let bits = 8.0 * f64::from(self.payload) / f64::from(self.cells);
        gaussian::shannon_limit(self.levels, self.senses?, bits)
    }

    pub fn is_baseline(&self) -> bool {
        [PLAIN_BCH, PLAIN_LDPC].contains(&self.scheme.as_str())
    }

    pub fn is_soft(&self) -> bool {
        self.senses > Some(1)
    }
}

/// What can become of a trial. Each write has one of the first four, and its read may add one of
/// the last two.
#[derive(Clone, Copy)]
pub enum Outcome {
    Masked,
    Traded,
    Degraded,
    Unmaskable,
    Detected,
    Silent,
}

/// For each [`Outcome`], the columns of its count and of the two ends of its interval.
pub const OUTCOMES: [[&str; 3]; 6] = [
    ["masked", "masked_low", "masked_high"],
    ["traded", "traded_low", "traded_high"],
    ["degraded", "degraded_low", "degraded_high"],
    ["unmaskable", "unmaskable_low", "unmaskable_high"],
    ["detected", "detected_low", "detected_high"],
    ["silent", "silent_low", "silent_high"],
];

#[derive(Clone, Default)]
pub struct Counts {
    /// How often each [`Outcome`] occurred.
    pub outcomes: [u64; OUTCOMES.len()],
    /// The writes that forced 0, 1, 2 errors and so on, up to the radius plus 1 for any more.
    pub forced: Vec<u64>,
}

impl Counts {
    pub fn of(&self, outcome: Outcome) -> u64 {
        self.outcomes[outcome as usize]
    }

    pub fn record(&mut self, outcome: Outcome) {
        self.outcomes[outcome as usize] += 1;
    }

    pub fn record_forced(&mut self, forced: usize, writes: u64) {
        self.forced.resize(self.forced.len().max(forced + 1), 0);
        self.forced[forced] += writes;
    }

    pub fn trials(&self) -> u64 {
        self.outcomes[..Outcome::Detected as usize].iter().sum()
    }

    pub fn add(&mut self, other: &Self) {
        self.outcomes.iter_mut().zip(other.outcomes).for_each(|(sum, count)| *sum += count);
        other.forced.iter().enumerate().for_each(|(i, &writes)| self.record_forced(i, writes));
    }

    pub fn columns(&self) -> Named {
        let counts = OUTCOMES.iter().zip(self.outcomes).map(|([name, ..], n)| (*name, n.into()));
        [("trials", self.trials().into())].into_iter().chain(counts).collect()
    }

    /// Wilson's 95% interval for the chance of something that `count` of the trials showed.
    pub fn interval(&self, count: u64) -> [f64; 2] {
        let (k, n, square) = (count as f64, self.trials() as f64, Z_95 * Z_95);
        let spread = Z_95 * (k * (n - k) / n + square / 4.0).sqrt();
        let end = |spread: f64| (k + square / 2.0 + spread) / (n + square);
        // Rounding would miss the exact ends.
        [if count == 0 { 0.0 } else { end(-spread) }, if k == n { 1.0 } else { end(spread) }]
    }
}

pub struct Row {
    pub point: Point,
    pub counts: Counts,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_an_interval_are_where_the_score_test_turns() {
        let counts = Counts { outcomes: [81, 182, 0, 0, 0, 0], forced: Vec::new() };
        for end in counts.interval(81) {
            let score = (81.0 - 263.0 * end) / (263.0 * end * (1.0 - end)).sqrt();
            assert!((score.abs() - Z_95).abs() < 1e-9);
        }
        assert!(counts.interval(0)[1] > 0.01);
    }
}
