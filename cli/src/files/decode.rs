//! `psmc decode`: gives back the data of an image, or says which of it is lost.

use std::path::PathBuf;

use psmc::{Batch, Codec, Context, Report};

use super::manifest::{self, Manifest, Storage};
use super::outputs::{OutputFile, Outputs};
use super::pages::Pages;
use super::paths::{Paths, Role};
use super::tally::{Fate, Tally, Totals};
use super::verify::Verifier;
use super::witness;
use crate::args::Code;
use crate::failure::{Failure, cannot};
use crate::progress::Progress;
use crate::sampling::despite_losses;
use crate::sink::{note, resolved, say};
use crate::source::{Source, is_standard};
use crate::sweep;

const EXAMPLES: &str = "\
An image with a manifest needs no flags. A bare one needs --code and --errors, or --bch, and the
other flags that it was written with. If data is lost, the exit status is 1, an existing OUT stays
as it was, and what could be read goes to OUT.partial.

Examples:
  Store a file, and read it back with a report for each word:
    psmc encode --levels 8 --payload 1K --errors 40 --stuck 7 data.bin image.bin
    psmc decode --report words.csv image.bin back.bin
  Only the first 2 KiB of the data:
    psmc decode --length 2K image.bin back.bin
  A bare dump of raw NAND pages that another controller wrote:
    psmc decode --bch --payload 512 --errors 4 --page 2048+64 --ecc-offset 36 dump.bin back.bin";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The bytes of data to give, such as 5000 or 4K; by default all
    #[arg(long, value_name = "BYTES", value_parser = sweep::size)]
    length: Option<u64>,

    /// Read the image as a bare one, although a manifest lies beside it
    #[arg(long, conflicts_with = "manifest")]
    no_manifest: bool,

    /// Read a bare image by the flags, although its words seem to contradict them
    #[arg(long)]
    trust_flags: bool,

    #[command(flatten)]
    paths: Paths,

    #[command(flatten)]
    storage: Storage,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let (paths, manifest_path) = (&args.paths, args.manifest_path());
    let source = Source::open(&paths.input).map_err(cannot("read", &paths.input))?;
    paths.check_apart(vec![Role::read("the manifest", manifest_path.as_deref())])?;
    let manifest = manifest_path.as_deref().map(Manifest::read).transpose()?;
    let (codec, pages) = match &manifest {
        Some(manifest) => manifest.open(&args.storage)?,
        None => args.open_bare()?,
    };
    let decoding = Decoding { args, manifest: manifest.as_ref(), codec, pages };
    decoding.check_length()?;
    paths.input_bytes().map(|bytes| decoding.check_size(bytes)).transpose()?;
    decoding.decode(&source)
}

impl Args {
    fn manifest_path(&self) -> Option<PathBuf> {
        let image = &self.paths.input;
        if self.paths.manifest.is_some() || self.no_manifest || is_standard(image) {
            return self.paths.manifest.clone();
        }
        let target = if image.is_symlink() { resolved(image).ok() } else { None };
        target.iter().chain([image]).map(|image| manifest::beside(image)).find(|path| path.exists())
    }

    fn open_bare(&self) -> Result<(Codec, Pages), Failure> {
        let code = &self.storage.code;
        let missing =
            match (code.code.is_some() || code.is_foreign(), code.known_errors().is_some()) {
                (true, true) => {
                    let codec = code.codec()?;
                    return self.storage.pages.pages(&codec).map(|pages| (codec, pages));
                }
                (false, true) => "--code: is needed",
                (true, false) => "--errors: is needed",
                (false, false) => "--code and --errors: are needed",
            };
        Err(Failure::Usage(format!(
            "{missing}, since {} has no manifest. Give --manifest FILE, or the flags that the image \
             was written with, or --bch for another controller's. Release 1 wrote --code any-level \
             and --errors 0 by default",
            self.paths.input.display()
        )))
    }
}

struct Decoding<'a> {
    args: &'a Args,
    manifest: Option<&'a Manifest>,
    codec: Codec,
    pages: Pages,
}

impl Decoding<'_> {
    fn check_length(&self) -> Result<(), Failure> {
        match self.manifest.zip(self.args.length) {
            Some((Manifest { path, length, .. }, asked)) if asked > *length => {
                let path = path.display();
                let advice =
                    format!("is {asked}, but {path} says that the data has {length} bytes");
                Err(Failure::flag("--length", advice))
            }
            _ => Ok(()),
        }
    }

    /// Refuses an image of this size. One that is too short for its manifest is read as far as it
    /// goes.
    fn check_size(&self, bytes: u64) -> Result<(), Failure> {
        let (input, page) = (&self.args.paths.input, self.pages.bytes as u64);
        let page_data = (self.pages.words * self.codec.payload_bytes()) as u64;
        if let Some(Manifest { path, length, .. }) = self.manifest {
            let described = length.div_ceil(page_data).saturating_mul(page);
            if bytes <= described || self.args.length.is_some() {
                return Ok(());
            }
            let cause = format!(
                "belongs to another image: it describes {described} bytes, and {} has more. If that \
                 is a dump of more than was written, give --length {length}",
                input.display()
            );
            return Err(Failure::file(path, cause));
        }
        let unit = if self.pages.are_words(&self.codec) { "words" } else { "pages" };
        let (count, rest) = (bytes / page, bytes % page);
        match self.args.length {
            _ if rest > 0 => {
                let cause = format!(
                    "has {bytes} bytes, which is {count} {unit} of {page} bytes and {rest} over. It \
                     is cut short, or of another code, --layout or --page"
                );
                Err(Failure::file(input, cause))
            }
            Some(length) if length > count * page_data => Err(Failure::Io(format!(
                "--length: is {length}, but the {count} {unit} of {} hold {} bytes",
                input.display(),
                count * page_data
            ))),
            _ => Ok(()),
        }
    }

    fn decode(&self, source: &Source) -> Result<(), Failure> {
        let Self { args: Args { paths, .. }, codec, pages, manifest } = self;
        let (payload, word) = (codec.payload_bytes(), codec.stored_bytes());
        let length = self.args.length.or(manifest.map(|manifest| manifest.length));
        let length = length.unwrap_or(u64::MAX);
        // A checksum covers its whole span, so words past the length may be needed.
        let checked = manifest.map_or(length, |m| length.next_multiple_of(m.span).min(m.length));
        let needed = checked.div_ceil(payload as u64);

        let mut out = OutputFile::create(&paths.output)?;
        let mut tally = Tally::new(paths.report.as_deref(), "corrected", payload)?;
        tally.length = length;
        let has_checks = codec.info().radius > 0 || Code::of(codec.config()) == Code::Ldpc;
        let mut verifier = manifest.map(|manifest| Verifier::new(manifest, has_checks));
        let mut is_in_doubt = manifest.is_none() && !self.args.trust_flags;
        let (mut context, progress) =
            (paths.context(codec)?, Progress::of_stream(paths.input_bytes()));
        let (mut image, mut stored, mut data) = (Vec::new(), Vec::new(), Vec::new());
        let (mut reports, mut words, mut bytes) = (Vec::new(), 0, 0);
        while words < needed {
            let batch = (needed - words).div_ceil(pages.words as u64).min(pages.batch() as u64);
            let batch = batch as usize * pages.bytes;
            source.next(batch, &mut image).map_err(cannot("read", &paths.input))?;
            let (start, is_last) = (bytes, image.len() < batch);
            bytes += image.len() as u64;
            // The size of a pipe shows only at its end.
            is_last.then(|| self.check_size(bytes)).transpose()?;
            pages.gather(&image, &mut stored);
            if is_in_doubt {
                let offset = pages.are_words(codec).then_some(start);
                is_in_doubt = !witness::examine(codec, &stored, offset)?;
            }

            let count = (needed - words).min((stored.len() / word) as u64) as usize;
            data.resize(count * payload, 0);
            reports.resize(count, Report::default());
            let each = Some(&mut reports[..]);
            despite_losses(context.decode_batch(Batch::new(count), &stored, &mut data, each))?;
            pages.order_nibbles(&mut data);
            for ((stored, data), report) in
                stored.chunks(word).zip(data.chunks(payload)).zip(&reports)
            {
                let fate = fate(&mut context, stored, data, report)?;
                match &mut verifier {
                    Some(verifier) => verifier.add(data, fate, report.cells(), &mut tally)?,
                    None => tally.add(fate, report.cells())?,
                }
            }
            let kept = length.saturating_sub(words * payload as u64).min(data.len() as u64);
            out.write(&data[..kept as usize])?;
            words += count as u64;
            tally.print(&progress);
            progress.advance(image.len() as u64)?;
            if is_last {
                break;
            }
        }

        let mut cause = None;
        if let Some(verifier) = &mut verifier {
            let is_short = words < needed;
            if !is_short && self.args.length.is_none() {
                source.next(1, &mut image).map_err(cannot("read", &paths.input))?;
                self.check_size(bytes + image.len() as u64)?;
            }
            verifier.release(false, &mut tally)?;
            if let missing @ 1.. = length.div_ceil(payload as u64) - tally.totals.words {
                tally.count(Fate::Missing, missing);
            }
            cause = verifier.cause(is_short);
        }
        let (totals, report) = tally.finish(progress);
        if is_in_doubt && totals.words > totals.erased {
            note("The image is blank: nothing seems to have been written to it.");
        } else if manifest.is_none() && !has_checks {
            note("With no manifest and a radius of 0, nothing checks this data.");
        }
        let place = Outputs { out, manifest: None, report }.commit(totals.lost == 0)?;
        summarize(&totals, cause, &place)
    }
}

fn fate(
    context: &mut Context,
    stored: &[u8],
    data: &[u8],
    report: &Report,
) -> Result<Fate, Failure> {
    let is_erased = context.codec().bch_config().is_some()
        && !report.status().is_lost()
        && data.iter().all(|&byte| byte == 0xff)
        && context.is_erased(stored, 1)?;
    Ok(if is_erased { Fate::Erased } else { Fate::Coded(report.status()) })
}

fn summarize(totals: &Totals, cause: Option<String>, place: &str) -> Result<(), Failure> {
    let Totals { words, clean, corrected, erased, lost, .. } = *totals;
    if lost > 0 {
        let cause = cause.map_or(String::new(), |cause| cause + " ");
        say(&format!(
            "error: {lost} of {words} words are lost. {cause}What could be read is {place}."
        ));
    }
    say(&format!(
        "{words} words: {clean} clean, {corrected} corrected, {erased} erased, {lost} lost"
    ));
    if lost > 0 { Err(Failure::Lost) } else { Ok(()) }
}
