//! A row of `psmc simulate` as a shard carries it.

use super::noise::Noise;
use super::point::{Counts, MAX_TRIALS, OUTCOMES, Point, Row, Strength};
use super::{charts, output};
use crate::args::Output;
use crate::failure::Failure;
use crate::gaussian::SENSES;
use crate::read::shards::Fields;
use crate::shard::{self, DAMAGED, Part, choice, field, optional};
use crate::table::Named;

impl Part for Row {
    const SAMPLES: &str = "campaign_trials";

    fn settings(&self) -> Named {
        self.point.columns()
    }

    fn results(&self) -> Named {
        [self.counts.columns(), vec![("forced", shard::join(&self.counts.forced))]].concat()
    }

    fn parse(fields: &Fields) -> Result<Self, String> {
        let mut counts = Counts { forced: shard::list(fields, "forced")?, ..Counts::default() };
        for (count, [name, ..]) in counts.outcomes.iter_mut().zip(OUTCOMES) {
            *count = field(fields, name)?;
        }
        let is_sound = counts.outcomes.iter().chain(&counts.forced).all(|&n| n <= MAX_TRIALS)
            && counts.trials() == field::<u64>(fields, "trials")?;
        let point = point(fields)?;
        is_sound.then_some(Self { point, counts }).ok_or(DAMAGED.to_owned())
    }

    fn has(&self, trials: u64) -> bool {
        self.counts.trials() == trials
    }

    fn absorb(&mut self, other: &Self) {
        self.counts.add(&other.counts);
    }

    fn show(rows: &[Self], ended: Result<(), Failure>, to: &Output) -> Result<(), Failure> {
        to.deliver(ended, rows.len(), || output::print(rows, to.format), || charts::charts(rows))
    }
}

fn point(fields: &Fields) -> Result<Point, String> {
    let point = Point {
        levels: field(fields, "levels")?,
        payload: field(fields, "payload")?,
        errors: field(fields, "errors")?,
        stuck: field(fields, "stuck")?,
        fully_stuck: field(fields, "fully_stuck")?,
        cells: field(fields, "cells")?,
        scheme: field(fields, "scheme")?,
        seed: field(fields, "seed")?,
        defect_kind: field(fields, "defect_kind")?,
        error_rate: field(fields, "error_rate")?,
        defects: optional(fields, "defects")?,
        defect_rate: optional(fields, "defect_rate")?,
        code: choice(fields, "code_format")?,
        error_kind: choice(fields, "error_kind")?,
        senses: optional(fields, "senses")?,
        strength: Strength {
            detect: field(fields, "detect")?,
            radius: field(fields, "radius")?,
            mask_rows: field(fields, "mask_rows")?,
            stuck: field(fields, "guaranteed_stuck")?,
            fully_stuck: field(fields, "guaranteed_fully_stuck")?,
        },
    };
    // The tails are computed from these, so a checksum is not enough.
    let is_sound = (2..=32).contains(&point.levels)
        && point.senses.is_some_and(|senses| SENSES.contains(&senses))
            == (point.error_kind == Noise::Gaussian)
        && point.defect_kind.at(point.levels).is_ok_and(|mix| mix == point.defect_kind)
        && point.cells <= psmc::bounds::MAX_CELLS
        && point.defects.unwrap_or(0) <= point.cells
        && (point.errors..=point.cells * 5).contains(&point.strength.radius)
        && [point.error_rate, point.defect_rate.unwrap_or(0.0)]
            .iter()
            .all(|p| (0.0..=1.0).contains(p));
    is_sound.then_some(point).ok_or(DAMAGED.to_owned())
}
