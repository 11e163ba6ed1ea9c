//! `psmc merge`: adds up the shards of a campaign.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::args::Output;
use crate::failure::{Failure, cannot};
use crate::lifetime::Standing;
use crate::progress::Progress;
use crate::read::shards::{self, Fields};
use crate::read::text::clipped;
use crate::shard::{Part, Record};
use crate::simulate::Row;
use crate::sink::note;
use crate::source::Source;
use crate::table::Named;

/// A message lists no more of the shards that are missing.
const MAX_LISTED: usize = 10;

const EXAMPLES: &str = "\
The result is byte for byte that of psmc simulate or psmc lifetime without --shard. Shards may be in
CSV or JSON and in any order, in a file each or joined into one, with other lines around them.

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
    /// The outputs of psmc simulate --shard or psmc lifetime --shard, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    output: Output,
}

/// What may be a row of a shard, with its file and line.
type Candidate<'a> = (&'a Path, usize, Fields);

/// Each record with its file, by shard and row.
type Records<'a, P> = BTreeMap<(u32, u32), (&'a Path, Record<P>)>;

pub fn run(args: &Args) -> Result<(), Failure> {
    let progress = Progress::new(args.files.len() as u64, "files");
    let (mut candidates, mut flaws) = (Vec::new(), Vec::new());
    for path in &args.files {
        let name = path.display();
        if path.is_dir() {
            return Err(Failure::file(path, "is a directory; name the files in it"));
        }
        match shards::rows(Source::open(path).map_err(cannot("read", path))?.buffered()) {
            Ok(rows) => {
                candidates.extend(rows.into_iter().map(|(i, row)| (path.as_path(), i, row)))
            }
            Err(cause) => flaws.push(format!("{name}: {cause}")),
        }
        progress.advance(1)?;
    }
    drop(progress);

    // A file without rows, such as the log of a job that was run again, may be left out.
    let first_with = |column| candidates.iter().find(|(_, _, fields)| fields.contains_key(column));
    match (first_with(Standing::SAMPLES), first_with(Row::SAMPLES)) {
        (Some((lifetime, ..)), Some((simulate, ..))) => Err(Failure::Io(format!(
            "{}: is of another campaign: psmc lifetime wrote it, and psmc simulate wrote {}",
            lifetime.display(),
            simulate.display()
        ))),
        (Some(_), None) => merge::<Standing>(&candidates, &flaws, &args.output),
        _ => merge::<Row>(&candidates, &flaws, &args.output),
    }
}

/// `flaws` tells of the files without rows. Like a line that is no row, such a file matters only
/// if a row is missing.
fn merge<P: Part>(lines: &[Candidate], flaws: &[String], output: &Output) -> Result<(), Failure> {
    let (mut records, mut damage) = (Records::<P>::new(), None);
    for (path, line, fields) in lines {
        match Record::parse(fields) {
            Ok(record) => insert(&mut records, path, record).map_err(Failure::Io)?,
            Err(cause) => {
                damage.get_or_insert(format!("{}: line {line}: {cause}", path.display()));
            }
        }
    }
    if let Some(gap) = gap(&records) {
        let causes = damage.iter().chain(flaws.first()).map(String::as_str);
        return Err(Failure::Io(Vec::from_iter(causes.chain([gap.as_str()])).join("; ")));
    }
    flaws.iter().for_each(|flaw| note(&format!("left out {flaw}")));

    let mut sums: Vec<P> = Vec::new();
    for ((_, row), (_, record)) in records {
        match sums.get_mut(row as usize - 1) {
            Some(sum) => sum.absorb(&record.part),
            None => sums.push(record.part),
        }
    }
    P::show(&sums, Ok(()), output)
}

fn insert<'a, P: Part>(
    records: &mut Records<'a, P>,
    path: &'a Path,
    record: Record<P>,
) -> Result<(), String> {
    let (shard, row) = (record.shard, record.row);
    if let Some((other, first)) = records.values().next() {
        check_match(path, &record.campaign(), other, &first.campaign())?;
    }
    if let Some((other, twin)) = twin(records, row) {
        check_match(path, &record.part.settings(), other, &twin.part.settings())?;
    }
    match records.insert((shard.index, row), (path, record)) {
        None => Ok(()),
        Some((earlier, _)) => Err(format!(
            "{}: shard {}/{} is repeated; its row {row} was already in {}",
            path.display(),
            shard.index,
            shard.count,
            earlier.display()
        )),
    }
}

/// The same row of the first shard that has it.
fn twin<'r, 'a, P>(records: &'r Records<'a, P>, row: u32) -> Option<&'r (&'a Path, Record<P>)> {
    let mut index = 0;
    loop {
        let (&(found, its_row), entry) = records.range((index, row)..).next()?;
        if its_row == row {
            return Some(entry);
        }
        index = if its_row < row { found } else { found.checked_add(1)? };
    }
}

/// Names the first column that shows two records to be of different campaigns.
fn check_match(path: &Path, here: &Named, other: &Path, there: &Named) -> Result<(), String> {
    match here.iter().zip(there).find(|(here, there)| here != there) {
        None => Ok(()),
        Some(((column, here), (_, there))) => Err(format!(
            "{}: is of another campaign: {column} is {} here and {} in {}",
            path.display(),
            clipped(&here.exact()),
            clipped(&there.exact()),
            other.display()
        )),
    }
}

/// What the campaign lacks, if anything.
fn gap<P>(records: &Records<P>) -> Option<String> {
    let Some((_, any)) = records.values().next() else {
        return Some("no shard is left to merge".to_owned());
    };
    let (shards, rows) = (any.shard.count, any.rows);
    let file_of =
        |index| records.range((index, 1)..=(index, rows)).next().map(|(_, entry)| entry.0);

    let missing = (1..=shards).filter(|&index| file_of(index).is_none());
    let mut missing: Vec<_> =
        missing.take(MAX_LISTED + 1).map(|i| format!("{i}/{shards}")).collect();
    if let Some(last) = missing.get_mut(MAX_LISTED) {
        "and more".clone_into(last);
    }
    if !missing.is_empty() {
        return Some(format!("shards are missing: {}; give a file for each", missing.join(", ")));
    }
    let mut places = (1..=shards).flat_map(|index| (1..=rows).map(move |row| (index, row)));
    let (index, row) = places.find(|place| !records.contains_key(place))?;
    let name = file_of(index)?.display();
    Some(format!("{name}: shard {index}/{shards} is truncated: it lacks row {row} of {rows}"))
}
