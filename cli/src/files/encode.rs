//! `psmc encode`: stores a file as an image and its manifest.

use std::ops::Range;
use std::path::{Path, PathBuf};

use psmc::{Batch, Codec, Defect, Defects, Report};

use super::checksums::Checksums;
use super::manifest::{self, Storage};
use super::outputs::{OutputFile, Outputs};
use super::pages::Pages;
use super::paths::{Paths, Role};
use super::tally::{Fate, Tally, Totals};
use crate::args::Code;
use crate::failure::{Failure, cannot};
use crate::progress::Progress;
use crate::read::defect_map::{self, MapRow};
use crate::sampling::despite_losses;
use crate::sink::{note, resolved};
use crate::source::{Source, is_standard};

const EXAMPLES: &str = "\
The image is bare stored words. Its manifest, OUT.psmc.json, has the code, the length and checksums.

Examples:
  Store a file, and read it back:
    psmc encode --levels 4 --payload 512 --errors 8 --stuck 3 data.bin image.bin
    psmc decode image.bin back.bin
  Write around known defects, with a byte for each cell and a report for each word:
    psmc encode --levels 4 --payload 64 --errors 2 --cells 288 --layout levels --defect-map map.csv --report words.csv data.bin image.bin
  Three-level cells, and TLC pages under LDPC:
    psmc encode --levels 3 --payload 64 --errors 2 --stuck 2 data.bin image.bin
    psmc encode --code ldpc --levels 8 --payload 4K --cells 12160 data.bin image.bin
  Raw NAND pages, with the ECCs at the end of the spare area:
    psmc encode --bch --payload 512 --errors 4 --page 2048+64 --ecc-offset 36 data.bin nand.bin";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A CSV file with the columns word, cell, min_level and max_level, all counted from 0
    #[arg(long, value_name = "MAP.csv")]
    defect_map: Option<PathBuf>,

    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    storage: Storage,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let (paths, codec) = (&args.paths, args.storage.code.new_codec()?);
    let pages = args.storage.pages.pages(&codec)?;
    let manifest_path = paths.manifest.clone().or_else(|| usual_manifest(&paths.output));
    let source = Source::open(&paths.input).map_err(cannot("read", &paths.input))?;
    paths.check_apart(vec![
        Role::read("--defect-map", args.defect_map.as_deref()),
        Role::written("the manifest", manifest_path.as_deref()),
    ])?;
    let map = args.defect_map.as_deref().map_or(Ok(Vec::new()), |path| read_map(path, &codec))?;
    let mut out = OutputFile::create(&paths.output)?;
    let mut manifest = manifest_path.as_deref().map(OutputFile::create).transpose()?;

    let (payload, mut context) = (codec.payload_bytes(), paths.context(&codec)?);
    let mut tally = Tally::new(paths.report.as_deref(), "forced", payload)?;
    let progress = Progress::of_stream(paths.input_bytes());
    let (mut sums, mut unused) = (Checksums::new(payload), &map[..]);
    let (mut data, mut stored, mut image) = (Vec::new(), Vec::new(), Vec::new());
    let (mut reports, batch) = (Vec::new(), pages.batch() * pages.words * payload);
    // A short batch is the end, whatever a file that is still growing has by now.
    while sums.length.is_multiple_of(batch as u64) {
        source.next(batch, &mut data).map_err(cannot("read", &paths.input))?;
        if data.is_empty() {
            break;
        }
        sums.add(&data);
        tally.length = sums.length;
        progress.advance(data.len() as u64)?;

        // Words of zeros fill the last page. Nothing is lost with one of those.
        let (first, with_data) = (tally.totals.words, data.len().div_ceil(payload));
        let count = with_data.next_multiple_of(pages.words);
        data.resize(count * payload, 0);
        stored.resize(count * codec.stored_bytes(), 0);
        reports.resize(count, Report::default());
        pages.order_nibbles(&mut data);
        let (list, offsets) = take_defects(&mut unused, first..first + count as u64, &pages);
        let defects = if list.is_empty() { Defects::NONE } else { Defects::new(&list, &offsets) };
        let (words, each) = (Batch::new(count), Some(&mut reports[..]));
        despite_losses(context.encode_batch(words, &data, defects, &mut stored, each))?;
        for report in &reports[..with_data] {
            tally.add(Fate::Coded(report.status()), report.cells())?;
        }
        tally.print(&progress);
        pages.scatter(&stored, count / pages.words, &mut image);
        out.write(&image)?;
    }

    let (Totals { words, degraded, lost, .. }, report) = tally.finish(progress);
    if let Some(OutputFile { path, sink }) = &mut manifest {
        manifest::write(sink, &codec, &args.storage.pages, sums)
            .map_err(cannot("written", path))?;
    } else {
        note(&format!(
            "OUT is no plain file, so no manifest lies beside it. Give --manifest FILE, or decode \
             with the code's flags and --length {}.",
            sums.length
        ));
    }
    let place = Outputs { out, manifest, report }.commit(lost == 0)?;
    if let Some(MapRow { line, word, .. }) = unused.iter().min_by_key(|row| row.line) {
        note(&format!(
            "The image has {words} words, so {} of the map's cells are not used. The first is on \
             line {line}, in word {word}.",
            unused.len()
        ));
    }
    if degraded > 0 {
        let margin = match Code::of(codec.config()) {
            Code::Ldpc => "less noise than the others",
            Code::Drift | Code::AnyLevel => "fewer errors than --errors",
        };
        note(&format!(
            "{degraded} of {words} words are degraded: they read back, but with room for {margin}."
        ));
    }
    match lost {
        0 => Ok(()),
        _ => Err(Failure::Io(format!("{lost} of {words} words are lost. The image is {place}"))),
    }
}

/// Beside the file that a link leads to. A pipe or a device has no such place.
fn usual_manifest(image: &Path) -> Option<PathBuf> {
    if is_standard(image) || image.exists() && !image.is_file() {
        return None;
    }
    let target = if image.is_symlink() { resolved(image).ok()? } else { image.to_owned() };
    Some(manifest::beside(&target))
}

fn read_map(path: &Path, codec: &Codec) -> Result<Vec<MapRow>, Failure> {
    let source = Source::open(path).map_err(cannot("read", path))?;
    let rows = defect_map::read(source.buffered(), codec.info().cells, codec.config().levels);
    let rows = rows.map_err(|cause| Failure::file(path, cause))?;
    if rows.is_empty() {
        note(&format!("{} has no rows, so no defect is masked.", path.display()));
    }
    Ok(rows)
}

/// Takes the rows of these words off the front, as a list and the offset of each word in it.
fn take_defects(
    rows: &mut &[MapRow],
    words: Range<u64>,
    pages: &Pages,
) -> (Vec<Defect>, Vec<usize>) {
    // The map counts cells as they lie in the image.
    let swap = if pages.swaps_nibbles { 4 } else { 0 };
    let (mut list, mut offsets) = (Vec::new(), vec![0]);
    for word in words {
        let own;
        (own, *rows) = rows.split_at(rows.iter().take_while(|row| row.word == word).count());
        list.extend(
            own.iter().map(|row| Defect::new(row.cell ^ swap, row.min_level, row.max_level)),
        );
        offsets.push(list.len());
    }
    (list, offsets)
}
