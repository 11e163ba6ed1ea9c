//! A share of a campaign's trials, and the rows that carry its counts to `psmc merge`.

use std::collections::HashMap;
use std::str::FromStr;

use super::output::Row;
use super::point::{Counts, OUTCOMES, Point};
use crate::table::{Format, Table, Value};

/// Shard `index` of `count`, from 1. It runs the trials that leave `index - 1` modulo `count`.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many of a campaign's `trials` fall to this shard.
    pub fn share(self, trials: u64) -> u64 {
        trials.saturating_sub(u64::from(self.index) - 1).div_ceil(self.count.into())
    }

    /// The campaign's number for this shard's trial `i`.
    pub fn trial(self, i: u64) -> u64 {
        i * u64::from(self.count) + u64::from(self.index) - 1
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
        match parts {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err(format!("expected I/N with I from 1 to N, such as 3/8, not {text:?}")),
        }
    }
}

/// One row of a shard's output. It says by itself where it belongs, so files may be joined or
/// sorted, and a row that is lost shows as a gap.
pub struct Record {
    pub shard: Shard,
    /// This row's place in the campaign, from 1.
    pub row: u32,
    pub rows: u32,
    pub campaign_trials: u64,
    /// Of the tool. Another release may choose other masks past the guarantee.
    pub version: String,
    pub point: Point,
    pub counts: Counts,
}

/// A row of a file, by column.
pub type Fields = HashMap<String, String>;

impl Record {
    pub fn columns() -> Vec<&'static str> {
        let place = ["shard", "shards", "row", "rows", "campaign_trials", "version"];
        let counts = OUTCOMES.map(|[name, ..]| name);
        [&place[..], &Point::COLUMNS, &["trials"], &counts, &["checksum"]].concat()
    }

    /// A value for each of the [`columns`](Self::columns).
    pub fn values(&self) -> Vec<Value> {
        let place = [self.shard.index, self.shard.count, self.row, self.rows];
        let mut values = Vec::from(place.map(Value::from));
        values.extend([self.campaign_trials.into(), self.version.as_str().into()]);
        values.extend(self.point.values());
        values.extend([self.counts.trials()].into_iter().chain(self.counts.0).map(Value::from));
        // Of the values and not of their spelling, so that it holds in every format.
        let text = values.iter().map(Value::csv).collect::<Vec<_>>().join(",");
        values.push(crc32fast::hash(text.as_bytes()).into());
        values
    }

    /// Reads back what [`values`](Self::values) gave, or says what is wrong with it.
    pub fn parse(fields: &Fields) -> Result<Self, String> {
        let mut counts = Counts::default();
        for (count, [name, ..]) in counts.0.iter_mut().zip(OUTCOMES) {
            *count = field(fields, name)?;
            if *count > super::MAX_TRIALS {
                return Err(format!("{name} is {count}, more than any campaign has trials"));
            }
        }
        let record = Self {
            shard: Shard { index: field(fields, "shard")?, count: field(fields, "shards")? },
            row: field(fields, "row")?,
            rows: field(fields, "rows")?,
            campaign_trials: field(fields, "campaign_trials")?,
            version: field(fields, "version")?,
            point: Point {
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
                defects: field(fields, "defects")?,
            },
            counts,
        };
        let is_whole = record.values().pop() == Some(Value::Count(field(fields, "checksum")?))
            && counts.trials() == field::<u64>(fields, "trials")?
            && (1..=record.shard.count).contains(&record.shard.index)
            && (1..=record.rows).contains(&record.row);
        let damaged = "the checksum does not match, so the row is truncated or was edited";
        is_whole.then_some(record).ok_or(damaged.to_owned())
    }
}

fn field<T: FromStr>(fields: &Fields, name: &str) -> Result<T, String> {
    let text = fields.get(name).filter(|text| !text.is_empty());
    let text = text.ok_or_else(|| format!("{name} is missing, so the row is truncated"))?;
    // A spreadsheet may write a decimal comma, and a data frame may turn 7 into 7.0.
    let plain = text.replace(',', ".");
    let value = plain.parse().or_else(|_| plain.trim_end_matches(".0").parse());
    value.map_err(|_| format!("{name} is {text:?}, which psmc simulate never writes"))
}

pub fn tabulate(shard: Shard, campaign_trials: u64, results: Vec<Row>, format: Format) -> Table {
    let (rows, version) = (results.len() as u32, env!("CARGO_PKG_VERSION"));
    let values = |(row, (point, counts))| {
        let version = version.to_owned();
        let values = Record { shard, row, rows, campaign_trials, version, point, counts }.values();
        // A table would round the error rate, which has to come back exactly.
        let exact = |value| match value {
            Value::Real(_) if format == Format::Table => value.csv().into(),
            _ => value,
        };
        values.into_iter().map(exact).collect()
    };
    Table { columns: Record::columns(), rows: (1..).zip(results).map(values).collect() }
}
