//! A share of a campaign, and the rows that carry its results to `psmc merge`.

use std::str::FromStr;

use clap::ValueEnum;

use crate::args::Output;
use crate::defects::Mix;
use crate::failure::Failure;
use crate::read::number;
use crate::read::shards::Fields;
use crate::read::text::clipped;
use crate::table::{Format, Named, Table, Value};

/// Shard `index` of `count`, from 1. It runs the trials or lines that leave `index - 1` modulo
/// `count`.
#[derive(Clone, Copy)]
pub struct Shard {
    pub index: u32,
    pub count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many of a campaign's `samples` fall to this shard.
    pub fn share(self, samples: u64) -> u64 {
        samples.saturating_sub(u64::from(self.index) - 1).div_ceil(self.count.into())
    }

    /// The campaign's number for this shard's sample `i`.
    pub fn sample(self, i: u64) -> u64 {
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

/// One row of a campaign: its settings, and results that shards can add up.
pub trait Part: Sized {
    /// The column with the samples of the whole campaign.
    const SAMPLES: &str;

    /// What must be the same in every shard.
    fn settings(&self) -> Named;

    /// What the samples gave.
    fn results(&self) -> Named;

    fn parse(fields: &Fields) -> Result<Self, String>;

    /// Whether the results are those of so many samples.
    fn has(&self, samples: u64) -> bool;

    fn absorb(&mut self, other: &Self);

    /// Prints the rows that are finished, and draws a whole campaign.
    fn show(rows: &[Self], ended: Result<(), Failure>, output: &Output) -> Result<(), Failure>;
}

/// The run of a command that can be sharded.
pub struct Campaign<'a> {
    pub shard: Option<Shard>,
    pub samples: u64,
    pub rows: usize,
    pub output: &'a Output,
}

impl Campaign<'_> {
    /// Refuses, before the work, what only the whole campaign can give.
    pub fn check(&self) -> Result<(), Failure> {
        match self.shard.and(self.output.plot.as_ref()) {
            Some(_) => Err(Failure::flag("--plot", "needs every shard; give it to psmc merge")),
            None => Ok(()),
        }
    }

    /// Hands over the rows that are finished, however the work `ended`.
    pub fn deliver<P: Part>(
        &self,
        parts: Vec<P>,
        ended: Result<(), Failure>,
    ) -> Result<(), Failure> {
        let Some(shard) = self.shard else { return P::show(&parts, ended, self.output) };
        // A table would round the rates, which have to come back exactly.
        let format = if self.output.format == Format::Json { Format::Json } else { Format::Csv };
        let finished = parts.len();
        let columns = |(row, part)| {
            let (rows, version) = (self.rows as u32, env!("CARGO_PKG_VERSION").to_owned());
            let record = Record { shard, row, rows, samples: self.samples, version, part };
            let mut columns = record.columns();
            columns.push(("checksum", checksum(&columns).into()));
            columns
        };
        let print = || Table::new((1..).zip(parts).map(columns)).print(format);
        self.output.deliver(ended, finished, print, || Ok(Vec::new()))
    }
}

/// One row of a shard's output. It says by itself where it belongs, so files may be joined or
/// sorted, and a row that is lost shows as a gap.
pub struct Record<P> {
    pub shard: Shard,
    /// This row's place in the campaign, from 1.
    pub row: u32,
    pub rows: u32,
    pub samples: u64,
    /// Of the tool. Another release may choose other masks past the guarantee.
    pub version: String,
    pub part: P,
}

impl<P: Part> Record<P> {
    /// What all the rows of a campaign have in common.
    pub fn campaign(&self) -> Named {
        vec![
            ("shards", self.shard.count.into()),
            ("rows", self.rows.into()),
            (P::SAMPLES, self.samples.into()),
            ("version", self.version.as_str().into()),
        ]
    }

    fn columns(&self) -> Named {
        let mut row = self.campaign();
        row.insert(0, ("shard", self.shard.index.into()));
        row.insert(2, ("row", self.row.into()));
        [row, self.part.settings(), self.part.results()].concat()
    }

    /// Reads a row back, or says what is wrong with it.
    pub fn parse(fields: &Fields) -> Result<Self, String> {
        let version: String = field(fields, "version")?;
        if version.starts_with("1.") {
            return Err(format!("psmc {} wrote it; run the shard again", clipped(&version)));
        }
        let record = Self {
            shard: Shard { index: field(fields, "shard")?, count: field(fields, "shards")? },
            row: field(fields, "row")?,
            rows: field(fields, "rows")?,
            samples: field(fields, P::SAMPLES)?,
            version,
            part: P::parse(fields)?,
        };
        let is_whole = (1..=record.shard.count).contains(&record.shard.index)
            && (1..=record.rows).contains(&record.row)
            && record.part.has(record.shard.share(record.samples))
            && checksum(&record.columns()) == field::<u32>(fields, "checksum")?;
        is_whole.then_some(record).ok_or(DAMAGED.to_owned())
    }
}

/// Of the values and not of their spelling, so that it holds in every format.
fn checksum(row: &Named) -> u32 {
    crc32fast::hash(Vec::from_iter(row.iter().map(|(_, value)| value.exact())).join(",").as_bytes())
}

/// What a column can hold. Where a number could be read in two ways, the checksum tells.
pub trait Column: Sized {
    fn read(text: &str) -> Option<Self>;
}

impl Column for u64 {
    fn read(text: &str) -> Option<Self> {
        number::whole(text).ok().map(|(number, _)| number)
    }
}

impl Column for u32 {
    fn read(text: &str) -> Option<Self> {
        u64::read(text)?.try_into().ok()
    }
}

impl Column for f64 {
    fn read(text: &str) -> Option<Self> {
        number::real(text)
    }
}

impl Column for String {
    fn read(text: &str) -> Option<Self> {
        Some(text.to_owned())
    }
}

impl Column for Mix {
    fn read(text: &str) -> Option<Self> {
        text.parse().ok()
    }
}

pub const DAMAGED: &str = "the checksum does not match, so the row is truncated or was edited";

/// The value in a column.
pub fn field<T: Column>(fields: &Fields, name: &str) -> Result<T, String> {
    optional(fields, name)?.ok_or_else(|| format!("{name} is missing, so the row is truncated"))
}

/// The value in a column that may be empty.
pub fn optional<T: Column>(fields: &Fields, name: &str) -> Result<Option<T>, String> {
    let is_given = |text: &&String| !["", "-", "null"].contains(&text.as_str());
    let Some(text) = fields.get(name).filter(is_given) else { return Ok(None) };
    T::read(text).map(Some).ok_or_else(|| unknown(name, text))
}

/// The value in a column that holds the choice of a flag.
pub fn choice<T: ValueEnum>(fields: &Fields, name: &str) -> Result<T, String> {
    let text: String = field(fields, name)?;
    T::from_str(&text, false).map_err(|_| unknown(name, &text))
}

/// Many values in one column. Each ends in `_`, so that no spreadsheet takes one for a number.
pub fn join<T: ToString>(values: impl IntoIterator<Item = T>) -> Value {
    let texts = Vec::from_iter(values.into_iter().map(|value| value.to_string()));
    (!texts.is_empty()).then(|| texts.join("_") + "_").into()
}

/// Reads back what [`join`] gave.
pub fn list<T: FromStr>(fields: &Fields, name: &str) -> Result<Vec<T>, String> {
    let text: String = optional(fields, name)?.unwrap_or_default();
    let items = text.split_terminator('_');
    items.map(|item| item.parse().map_err(|_| unknown(name, item))).collect()
}

fn unknown(name: &str, text: &str) -> String {
    format!("{name} is {:?}, so the row is truncated or was edited", clipped(text))
}
