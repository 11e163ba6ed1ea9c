//! One row of `psmc simulate`: what is tried, and what came of it.

use std::fmt;
use std::str::FromStr;

use psmc::Config;

use crate::sampling::Z_95;
use crate::table::Value;

/// The levels that a defective cell still holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DefectKind {
    /// This level and those above.
    Floor(u16),
    /// This level and those below; by default all but the top one.
    Ceiling(Option<u16>),
    /// One level, drawn for each cell.
    FullyStuck,
}

impl FromStr for DefectKind {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let kind = match text.split_once(':') {
            None if text == "floor" => Some(Self::Floor(1)),
            None if text == "ceiling" => Some(Self::Ceiling(None)),
            None if text == "fully-stuck" => Some(Self::FullyStuck),
            Some(("floor", level)) => level.parse().ok().map(Self::Floor),
            Some(("ceiling", level)) => level.parse().ok().map(|level| Self::Ceiling(Some(level))),
            _ => None,
        };
        kind.ok_or_else(|| {
            format!(
                "expected floor, floor:LEVEL, ceiling, ceiling:LEVEL or fully-stuck, not {text:?}"
            )
        })
    }
}

impl fmt::Display for DefectKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Floor(level) => write!(f, "floor:{level}"),
            Self::Ceiling(Some(level)) => write!(f, "ceiling:{level}"),
            Self::Ceiling(None) => f.write_str("ceiling"),
            Self::FullyStuck => f.write_str("fully-stuck"),
        }
    }
}

/// The settings of a row. It holds plain values, so that a shard file can bring it back.
#[derive(Clone, PartialEq)]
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
    pub defect_kind: DefectKind,
    pub error_rate: f64,
    pub defects: u32,
}

impl Point {
    pub const COLUMNS: [&str; 11] = [
        "levels",
        "payload",
        "errors",
        "stuck",
        "fully_stuck",
        "cells",
        "scheme",
        "seed",
        "defect_kind",
        "error_rate",
        "defects",
    ];

    pub fn values(&self) -> Vec<Value> {
        let code =
            [self.levels, self.payload, self.errors, self.stuck, self.fully_stuck, self.cells];
        let mut values = Vec::from(code.map(Value::from));
        values.extend([self.scheme.as_str().into(), self.seed.into()]);
        values.extend([self.defect_kind.to_string().into(), self.error_rate.into()]);
        values.push(self.defects.into());
        values
    }
}

/// A row that is still to be run.
pub type Job = (Config, Point);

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

/// How often each [`Outcome`] occurred.
#[derive(Clone, Copy, Default)]
pub struct Counts(pub [u64; OUTCOMES.len()]);

impl Counts {
    pub fn of(&self, outcome: Outcome) -> u64 {
        self.0[outcome as usize]
    }

    pub fn record(&mut self, outcome: Outcome) {
        self.0[outcome as usize] += 1;
    }

    pub fn trials(&self) -> u64 {
        self.0[..Outcome::Detected as usize].iter().sum()
    }

    pub fn plus(self, other: Self) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + other.0[i]))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_of_an_interval_are_where_the_score_test_turns() {
        let counts = Counts([81, 182, 0, 0, 0, 0]);
        for end in counts.interval(81) {
            let score = (81.0 - 263.0 * end) / (263.0 * end * (1.0 - end)).sqrt();
            assert!((score.abs() - Z_95).abs() < 1e-9);
        }
        assert!(counts.interval(0)[1] > 0.01);
    }
}
