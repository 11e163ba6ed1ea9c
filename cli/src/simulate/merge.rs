//! `psmc merge`: adds up the shards of a campaign.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::output::{self, Row};
use super::point::{Counts, Point};
use super::shard::Record;
use super::shard_file;
use crate::args::Output;
use crate::failure::Failure;
use crate::progress::Progress;

/// A message lists no more of the shards that are missing.
const MAX_LISTED: usize = 10;

const EXAMPLES: &str = "\
The result is byte for byte that of psmc simulate without --shard. Shards may be in any format and
any order, in a file each or joined into one.

Examples:
  Run two shards, anywhere, and add them up:
    psmc simulate --levels 4 --payload 64 --stuck 3 --defects 4..8 --shard 1/2 --format csv > 1.csv
    psmc simulate --levels 4 --payload 64 --stuck 3 --defects 4..8 --shard 2/2 --format csv > 2.csv
    psmc merge 1.csv 2.csv
  The same as JSON and as a picture:
    psmc merge 1.csv 2.csv --format json --plot masked.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The outputs of psmc simulate --shard, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    output: Output,
}

/// Each record with its file, by shard and row.
type Records<'a> = BTreeMap<(u32, u32), (&'a Path, Record)>;

pub fn run(args: &Args) -> Result<(), Failure> {
    let rows = read(&args.files).and_then(|records| add_up(&records)).map_err(Failure::Io)?;
    output::show(&rows, &args.output)
}

fn read(files: &[PathBuf]) -> Result<Records<'_>, String> {
    let progress = Progress::new(files.len() as u64, "files");
    let mut records = Records::new();
    for path in files {
        let name = path.display();
        let bytes = contents(path).map_err(|error| format!("{name}: cannot be read: {error}"))?;
        for record in shard_file::records(&bytes).map_err(|cause| format!("{name}: {cause}"))? {
            let (shard, row) = (record.shard, record.row);
            if let Some(first) = records.values().next() {
                check_match((path, &record), first)?;
            }
            if let Some(earlier) = records.get(&(shard.index, row)) {
                check_match((path, &record), earlier)?;
                return Err(format!(
                    "{name}: shard {}/{} is repeated; its row {row} was already in {}",
                    shard.index,
                    shard.count,
                    earlier.0.display()
                ));
            }
            records.insert((shard.index, row), (path, record));
        }
        progress.advance(1);
    }
    Ok(records)
}

fn contents(path: &Path) -> io::Result<Vec<u8>> {
    if path != Path::new("-") {
        return std::fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes).map(|_| bytes)
}

/// Names the first column that shows two records to be of different campaigns.
fn check_match((path, record): (&Path, &Record), other: &(&Path, Record)) -> Result<(), String> {
    let must_match = |column: &str| {
        ["shards", "rows", "campaign_trials", "version"].contains(&column)
            || record.row == other.1.row && Point::COLUMNS.contains(&column)
    };
    let mut pairs =
        Record::columns().into_iter().zip(record.values().into_iter().zip(other.1.values()));
    match pairs.find(|(column, (here, there))| must_match(column) && here != there) {
        None => Ok(()),
        Some((column, (here, there))) => Err(format!(
            "{}: is of another campaign: {column} is {} here and {} in {}",
            path.display(),
            here.csv(),
            there.csv(),
            other.0.display()
        )),
    }
}

fn add_up(records: &Records) -> Result<Vec<Row>, String> {
    let (_, any) = records.values().next().expect("there is a file, and each has a row");
    let (shards, rows) = (any.shard.count, any.rows);
    let of_shard = |index| records.range((index, 1)..=(index, rows)).map(|(_, entry)| entry);

    let missing = (1..=shards).filter(|&index| of_shard(index).next().is_none());
    let mut missing: Vec<_> =
        missing.take(MAX_LISTED + 1).map(|i| format!("{i}/{shards}")).collect();
    if let Some(last) = missing.get_mut(MAX_LISTED) {
        "and more".clone_into(last);
    }
    if !missing.is_empty() {
        return Err(format!("shards are missing: {}; give a file for each", missing.join(", ")));
    }

    let mut sums: Vec<Row> = Vec::new();
    for index in 1..=shards {
        if let Some(row) = (1..=rows).find(|&row| !records.contains_key(&(index, row))) {
            let name = of_shard(index).next().expect("no shard is missing").0.display();
            let cause = format!("it lacks row {row} of {rows}");
            return Err(format!("{name}: shard {index}/{shards} is truncated: {cause}"));
        }
        for (i, (path, record)) in of_shard(index).enumerate() {
            check_match((path, record), &records[&(1, record.row)])?;
            if index == 1 {
                sums.push((record.point.clone(), Counts::default()));
            }
            sums[i].1 = sums[i].1.plus(record.counts);
        }
    }
    Ok(sums)
}
