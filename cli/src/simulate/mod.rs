//! `psmc simulate`: counts what the real codec does with random payloads, defects and errors.

pub mod merge;
mod output;
mod point;
mod shard;
mod shard_file;
mod trial;

use psmc::{Codec, Config, Layout};
use rayon::prelude::*;

use crate::args::{Output, Request};
use crate::config::{NO_MASK, is_maskless, scheme_name};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::sampling::Sampling;
use crate::sweep::{self, Sweep};
use crate::table;
use point::{Counts, DefectKind, Job, Point};
use shard::Shard;
use trial::Bench;

const MAX_TRIALS: u64 = 1_000_000_000_000;
const MAX_ROWS: usize = 100_000;

/// Trials that a thread takes at a time: enough to pay for its buffers.
const CHUNK: u64 = 256;

const EXAMPLES: &str = "\
Each trial writes a random payload over random defects, adds random errors, and reads it back.

Examples:
  How far past its guarantee of 3 cells the all-one scheme masks:
    psmc simulate --levels 4 --payload 64 --errors 2 --stuck 3 --scheme all-one --defects 0..12
  The same for a line with 32 spare cells, as a picture:
    psmc simulate --levels 4 --payload 64 --errors 2 --cells 288 --defects 52..72:4 --plot m.svg
  Losses against the raw error rate, with 3 fully stuck cells:
    psmc simulate --levels 4 --payload 64 --errors 2 --fully-stuck 3 --defect-kind fully-stuck --error-rate 1e-3,3e-3,1e-2
  The first of 8 shards, for psmc merge:
    psmc simulate --levels 4 --payload 64 --errors 2 --stuck 3 --trials 1e5 --shard 1/8 --format csv";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Defective cells in each trial, such as 5 or 0..12; by default as many as the code is asked for
    #[arg(long, value_name = "COUNT", value_parser = Sweep::counts)]
    defects: Option<Sweep>,

    /// What a defective cell holds: floor:LEVEL and up, ceiling:LEVEL and down, or fully-stuck
    #[arg(long, value_name = "KIND", default_value = "floor:1")]
    defect_kind: DefectKind,

    /// The chance that a cell is read wrongly, such as 1e-3 or 1e-4,1e-3
    #[arg(long, value_name = "RATE", default_value = "0", value_delimiter = ',')]
    #[arg(value_parser = |text: &str| sweep::real(text, 0.0..=1.0).map(table::rounded))]
    error_rate: Vec<f64>,

    /// Trials for each row, such as 20000 or 1e6
    #[arg(long, value_name = "COUNT", default_value = "10000")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 1..=MAX_TRIALS))]
    trials: u64,

    /// Run only the I-th of N parts of the trials, such as 3/8, and print them for psmc merge
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    sampling: Sampling,

    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let jobs = args.jobs()?;
    if args.output.plot.is_some() {
        if args.shard.is_some() {
            return Err(Failure::flag("--plot", "needs every shard; give it to psmc merge"));
        }
        output::check_plot(&Vec::from_iter(jobs.iter().map(|(_, point)| point)))?;
    }
    let names_scheme = |config: &Config| config.scheme != psmc::Scheme::Auto;
    let misleads = |(config, point): &Job| point.defects > 0 || names_scheme(config);
    if jobs.iter().any(|job| is_maskless(&job.0) && misleads(job)) {
        table::note(NO_MASK);
    }

    let (pool, shard) = (args.sampling.pool()?, args.shard.unwrap_or(Shard::WHOLE));
    let trials = shard.share(args.trials);
    let progress = Progress::new(trials * jobs.len() as u64, "trials");
    let mut rows = Vec::new();
    for jobs in jobs.chunk_by(|a, b| a.0 == b.0) {
        let codec = Codec::new(&jobs[0].0.layout(Layout::Levels))?;
        for (_, point) in jobs {
            let run_chunk = |chunk: u64| {
                let (mut bench, mut counts) = (Bench::new(&codec, point)?, Counts::default());
                for i in chunk * CHUNK..trials.min((chunk + 1) * CHUNK) {
                    bench.run(shard.trial(i), &mut counts)?;
                }
                progress.advance(counts.trials());
                Ok::<_, psmc::Error>(counts)
            };
            let chunks = (0..trials.div_ceil(CHUNK)).into_par_iter().map(run_chunk);
            let counts = pool.install(|| chunks.try_reduce(Counts::default, |a, b| Ok(a.plus(b))));
            rows.push((point.clone(), counts?));
        }
    }
    drop(progress);

    let format = args.output.format;
    match args.shard {
        Some(shard) => shard::tabulate(shard, args.trials, rows, format).print(format),
        None => output::show(&rows, &args.output),
    }
}

impl Args {
    /// Every combination of the swept flags.
    fn jobs(&self) -> Result<Vec<Job>, Failure> {
        let rates = self.error_rate.iter().enumerate();
        let rates = rates.filter(|&(i, rate)| !self.error_rate[..i].contains(rate));
        let rates: Vec<_> = rates.map(|(_, &rate)| rate).collect();
        let mut jobs = Vec::new();
        for config in self.request.configs()? {
            let (info, defect_kind) = (config.plan()?, self.kind(config.levels)?);
            let Config { levels, payload_bytes: payload, errors, stuck, fully_stuck, .. } = config;
            let promised = [match defect_kind {
                DefectKind::FullyStuck => fully_stuck,
                _ => stuck + fully_stuck,
            }];
            let counts = match &self.defects {
                Some(sweep) => sweep.within("--defects", 0..=info.cells)?,
                None => &promised,
            };
            if jobs.len() + rates.len() * counts.len() > MAX_ROWS {
                let advice = format!("makes over {MAX_ROWS} rows in all; sweep fewer values");
                return Err(Failure::flag("--defects", advice));
            }
            for &error_rate in &rates {
                let point = |defects| Point {
                    levels,
                    payload,
                    errors,
                    stuck,
                    fully_stuck,
                    cells: info.cells,
                    scheme: scheme_name(&info),
                    seed: self.sampling.seed,
                    defect_kind,
                    error_rate,
                    defects,
                };
                jobs.extend(counts.iter().map(|&defects| (config, point(defects))));
            }
        }
        Ok(jobs)
    }

    /// The kind of defect with its level spelled out, if that level makes a defect.
    fn kind(&self, levels: u32) -> Result<DefectKind, Failure> {
        let top = levels as u16 - 1;
        let (name, least, most) = match self.defect_kind {
            DefectKind::Floor(level) if level == 0 || level > top => ("floor", 1, top),
            DefectKind::Ceiling(Some(level)) if level >= top => ("ceiling", 0, top - 1),
            DefectKind::Ceiling(None) => return Ok(DefectKind::Ceiling(Some(top - 1))),
            kind => return Ok(kind),
        };
        let advice = format!("with {levels} levels, {name}:{least} to {name}:{most} would fit");
        Err(Failure::flag("--defect-kind", format!("cannot be {}; {advice}", self.defect_kind)))
    }
}
