//! `psmc lifetime`: wears a memory out under psmc and under the codes that it competes with.

mod array;
mod baseline;
mod chart;
mod contest;
mod inputs;
mod inversions;
mod line;
mod load;
mod masked;
mod output;
mod part;
mod partition;
mod standing;
mod words;
mod writer;

use std::path::PathBuf;

use clap::ValueEnum;
use psmc::Config;

use crate::args::{Code, Output, Request};
use crate::config::{self, NO_MASK, is_maskless};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::sampling::Sampling;
use crate::shard::{Campaign, Shard};
use crate::sink::note;
use crate::sweep::{self, Skipped, Sweep, distinct};
use crate::table::rounded;
use baseline::Family;
use contest::Contest;
use inputs::Inputs;
use line::{Wear, WearKind};
use standing::Setting;
pub use standing::Standing;

/// The baselines are taken to wear evenly under rotation, which needs this many in a cell's endurance.
const LEAST_ROTATIONS: u64 = 100;

const EXAMPLES: &str = "\
A line dies at the first write that cannot be stored with room for --errors further cell errors.
Every code gets the same cells, and the same lines to wear out.

Examples:
  A 64-byte line with 32 spare cells, beside baselines on Gray BCH:
    psmc lifetime --levels 4 --payload 64 --errors 2 --cells 288 --plot lifetime.svg
  With 16 levels, where the kind of wear decides who wins:
    psmc lifetime --levels 16 --payload 64 --errors 2 --cells 148 --wear gradual,full
  Stores of 8 bytes that wear only the cells that they change, and the life of a 4 KiB page:
    psmc lifetime --levels 2 --payload 64 --cells 573 --store 8 --page 4K --surviving 50
  The same stores on 4 levels, without and with rotation for every code:
    psmc lifetime --levels 4 --payload 64 --errors 2 --cells 288 --store 8 --rotation 0,4096
  Whole curves as CSV, for flash that lasts 3,000 writes:
    psmc lifetime --levels 8 --payload 64 --cells 192 --endurance 3000 --surviving 1..99 --format csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What becomes of a worn cell; give both as gradual,full
    #[arg(long, value_name = "KIND", value_enum, value_delimiter = ',', default_value = "gradual")]
    wear: Vec<WearKind>,

    /// The mean of the writes that a cell takes before it is worn, such as 1e8
    #[arg(long, value_name = "WRITES", default_value = "1e8")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 1..=1_000_000_000_000))]
    endurance: u64,

    /// The endurance's coefficient of variation, such as 0.25
    #[arg(long, value_name = "SHARE", default_value = "0.25")]
    #[arg(value_parser = |text: &str| sweep::real(text, 0.0..=1.0).map(rounded))]
    variation: f64,

    /// In gradual wear, the writes from one lost level to the next, as a share of the cell's
    /// endurance, such as 0.5
    #[arg(long, value_name = "SHARE", default_value = "1")]
    #[arg(value_parser = |text: &str| sweep::real(text, 0.0..=100.0).map(rounded))]
    wear_step: f64,

    /// Let each write replace so many bytes of the payload, such as 8 or 4,64, and wear only the
    /// cells that it changes; by default a write wears every cell
    #[arg(long, value_name = "SIZE", value_parser = Sweep::sizes)]
    store: Option<Sweep>,

    /// Replay the writes of a trace in NVMain's format, or - for standard input, and wear only the
    /// cells that they change
    #[arg(long, value_name = "FILE", conflicts_with = "store")]
    trace: Option<PathBuf>,

    /// Move every code's word within its cells after so many writes, such as 4096, or 0,4096 for
    /// without and with; only changed cells then wear
    #[arg(long, value_name = "WRITES", value_parser = Sweep::counts)]
    rotation: Option<Sweep>,

    /// A CSV file with the columns cycles, seconds, level, mean and deviation; psmc and plain BCH
    /// then give the share of the reads in a line's life that are lost
    #[arg(long, value_name = "FILE", requires = "retention")]
    spreads: Option<PathBuf>,

    /// With --spreads, the time from each write to its read, such as 3600
    #[arg(long, value_name = "SECONDS", requires = "spreads")]
    #[arg(value_parser = |text: &str| sweep::real(text, 0.0..=1e12).map(rounded))]
    retention: Option<f64>,

    /// Give the life of a page of this size, such as 4K, which ends with its first line
    #[arg(long, value_name = "SIZE", value_parser = sweep::size)]
    page: Option<u64>,

    /// The codes to compare with; by default all
    #[arg(long, value_name = "NAME", value_enum, value_delimiter = ',')]
    baselines: Vec<Family>,

    /// Lines to wear out, such as 1000 or 1e4
    #[arg(long, value_name = "COUNT", default_value = "1000")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 1..=10_000_000))]
    lines: u64,

    /// The percentages of survivors to give the writes for, such as 50, 99.9 or 1..99
    #[arg(long, value_name = "PERCENT", default_value = "90,50", value_delimiter = ',')]
    #[arg(value_parser = percents)]
    surviving: Vec<Percents>,

    /// Wear out only the I-th of N parts of the lines, such as 3/8, and print them for psmc merge
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    sampling: Sampling,

    #[command(flatten)]
    output: Output,
}

/// One number, or a range of whole ones.
type Percents = Vec<f64>;

fn percents(text: &str) -> Result<Percents, String> {
    let percents = match text.trim().parse() {
        Ok(percent) => vec![rounded(percent)],
        Err(_) => Sweep::counts(text)?.values().iter().copied().map(f64::from).collect(),
    };
    match percents.iter().find(|&&percent| !(percent > 0.0 && percent < 100.0)) {
        Some(percent) => {
            Err(format!("must be from 1 to 99, or a fraction such as 99.9, not {percent}"))
        }
        None => Ok(percents),
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut skipped = Skipped::default();
    let requests = args.requests(&mut skipped)?;
    let (trace, spreads) = (args.trace.as_deref(), args.spreads.as_deref());
    let inputs = match requests.is_empty() {
        true => Inputs::default(),
        false => Inputs::read(trace, spreads, args.sampling.seed)?,
    };
    let contests = args.contests(&requests, &inputs, skipped)?;
    let rows = contests.iter().map(Contest::entrants).sum();
    let campaign = Campaign { shard: args.shard, samples: args.lines, rows, output: &args.output };
    campaign.check()?;
    if args.output.plot.is_some() {
        chart::check(contests.len())?;
    }
    if contests.iter().any(|contest| is_maskless(&contest.request)) {
        note(NO_MASK);
    }
    let settings = contests.iter().map(|contest| &contest.setting);
    let needed =
        settings.flat_map(|setting| setting.surviving.iter().map(|&p| setting.lines_needed(p)));
    if let Some(needed) = needed.max().filter(|&needed| needed > args.lines) {
        note(&format!(
            "Some points come before the first of {} lines dies, and are left empty. They need \
             --lines {needed} at the least, and ten times that for an interval.",
            args.lines
        ));
    }

    let (pool, shard) = (args.sampling.pool()?, args.shard.unwrap_or(Shard::WHOLE));
    let progress =
        Progress::new(contests.iter().map(|contest| contest.steps(shard)).sum(), "lines");
    let mut standings = Vec::new();
    let ended = contests.iter().try_for_each(|contest| {
        pool.install(|| contest.run(shard, &progress)).map(|more| standings.extend(more))
    });
    drop(progress);
    campaign.deliver(standings, ended)
}

impl Args {
    /// The codes that are asked for. Wrong flags are refused here, before a long trace is read.
    fn requests(&self, skipped: &mut Skipped) -> Result<Vec<Config>, Failure> {
        let most = self.endurance / LEAST_ROTATIONS;
        if let Some(writes) = self.rotations().iter().find(|&&writes| u64::from(writes) > most) {
            let advice = format!(
                "is {writes}, too seldom to even out the wear; at most {most} fits, which is \
                 1/{LEAST_ROTATIONS} of --endurance"
            );
            return Err(Failure::flag("--rotation", advice));
        }
        self.request.configs(skipped)
    }

    fn rotations(&self) -> &[u32] {
        self.rotation.as_ref().map_or(&[0], Sweep::values)
    }

    fn families(&self, requests: &[Config]) -> Vec<Family> {
        let mut families = match &self.baselines[..] {
            [] => Family::value_variants().to_vec(),
            families => distinct(families),
        };
        if self.trace.is_some() && families.contains(&Family::ReducedAlphabet) {
            families.retain(|&family| family != Family::ReducedAlphabet);
            if requests.iter().any(|request| request.levels > 2) {
                note(
                    "reduced-alphabet is left out: the tool has no encoder for it to replay a trace.",
                );
            }
        }
        if self.baselines.contains(&Family::ReducedAlphabet)
            && requests.iter().any(|request| request.levels == 2)
        {
            note("reduced-alphabet is left out for 2 levels, of which none can be given up.");
        }
        families
    }

    /// Every combination of the swept flags that is possible.
    fn contests<'a>(
        &self,
        requests: &[Config],
        inputs: &'a Inputs,
        mut skipped: Skipped,
    ) -> Result<Vec<Contest<'a>>, Failure> {
        let (families, mut contests) = (self.families(requests), Vec::new());
        for request in requests {
            let stores = match &self.store {
                Some(sweep) => sweep.values().iter().copied().map(Some).collect(),
                // Rotation does nothing for writes that wear every cell.
                None if self.rotation.is_some() && self.trace.is_none() => {
                    vec![Some(request.payload_bytes)]
                }
                None => vec![None],
            };
            for kind in distinct(&self.wear) {
                for &store in &stores {
                    let setting = self.setting(request, kind, store, inputs);
                    let Some(setting) = skipped.keep(setting, || config::flags(request)) else {
                        continue;
                    };
                    for &rotation in self.rotations() {
                        crate::stop::check()?;
                        let setting = Setting { rotation, ..setting.clone() };
                        contests.push(Contest::new(setting, *request, &families, inputs));
                    }
                }
            }
        }
        skipped.report(contests.len())?;
        Ok(contests)
    }

    fn setting(
        &self,
        request: &Config,
        kind: WearKind,
        store: Option<u32>,
        inputs: &Inputs,
    ) -> Result<Setting, Failure> {
        inputs.check(request)?;
        let Config { levels, payload_bytes: payload, errors, stuck, fully_stuck, .. } = *request;
        let page = self.page.unwrap_or(payload.into());
        if page == 0 || !page.is_multiple_of(payload.into()) {
            let advice = format!("must be one or more lines of {payload} bytes, not {page} bytes");
            return Err(Failure::flag("--page", advice));
        }
        let (endurance, variation, step) = (self.endurance as f64, self.variation, self.wear_step);
        Ok(Setting {
            levels,
            payload,
            errors,
            stuck,
            fully_stuck,
            cells: request.plan()?.cells,
            code: Code::of(request),
            scheme: self.request.scheme,
            detect: request.detect.into(),
            wear: Wear { kind, endurance, variation, step },
            store: store.map(|store| sweep::within("--store", store, 1..=payload)).transpose()?,
            trace: inputs.trace.as_ref().map(|trace| trace.checksum),
            rotation: 0,
            spreads: inputs.spreads.as_ref().map(|spreads| spreads.checksum),
            retention: self.retention,
            page_lines: page / u64::from(payload),
            lines: self.lines,
            seed: self.sampling.seed,
            surviving: distinct(&self.surviving.concat()),
        })
    }
}
