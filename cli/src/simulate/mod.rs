//! `psmc simulate`: counts what the real codec does with random payloads, defects and errors.

mod charts;
mod loss;
mod output;
mod part;
mod point;
mod trial;

use psmc::{Codec, Config, Layout};
use rayon::prelude::*;

use crate::args::{Code, Output, Request};
use crate::config::{self, NO_MASK, is_maskless, largest_radius, plain};
use crate::defects::Mix;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::sampling::Sampling;
use crate::shard::{Campaign, Shard};
use crate::sweep::{self, Skipped, Sweep, distinct};
use crate::{sink, stop};
pub use point::Row;
use point::{BASELINE, Counts, MAX_TRIALS, Point, Strength};
use trial::Bench;

const MAX_ROWS: usize = 100_000;

/// Trials that a thread takes at a time: enough to pay for its buffers.
const CHUNK: u64 = 256;

const NO_FULLY_STUCK: &str = "No fully stuck cell is injected: --fully-stuck only sizes the code. \
    To inject such cells, give --defect-kind fully-stuck, or a mix.";

const NO_DEFECTS: &str = "No defect is injected: --defect-kind fully-stuck takes its count from \
    --fully-stuck, which is 0. Give --defects.";

const EXAMPLES: &str = "\
Each trial writes a random payload over random defects, adds random errors, and reads it back.

Examples:
  A waterfall to 1e-15 and below, beside plain Gray BCH in the same cells:
    psmc simulate --levels 4 --payload 512 --errors 8 --cells 2112 --defect-rate 1e-3 --rber 1e-5,1e-4,3e-4,1e-3 --baseline --plot uber.svg
  How far past its guarantee of 3 cells the shortest code masks:
    psmc simulate --levels 4 --payload 64 --errors 2 --stuck 3 --defects 0..12
  The same for a line with 32 spare cells, as a picture:
    psmc simulate --levels 4 --payload 64 --errors 2 --cells 288 --defects 76..104:4 --trials 300 --plot m.svg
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

    /// In place of --defects, the chance that a cell is defective, such as 1e-3 or 1e-4,1e-3
    #[arg(long, value_name = "RATE", value_delimiter = ',', value_parser = sweep::chance)]
    #[arg(conflicts_with = "defects")]
    defect_rate: Vec<f64>,

    /// What a defective cell holds: floor:LEVEL and up, ceiling:LEVEL and down, fully-stuck, mix,
    /// or kinds with weights such as floor=9,fully-stuck=1
    #[arg(long, value_name = "KIND", default_value = "floor:1")]
    defect_kind: Mix,

    /// The chance that a cell is read wrongly, such as 1e-3 or 1e-4,1e-3
    #[arg(long, value_name = "RATE", default_value = "0", value_delimiter = ',')]
    #[arg(value_parser = sweep::chance)]
    error_rate: Vec<f64>,

    /// In place of --error-rate, the raw bit error rate, such as 1e-3; a drifted cell is one bit
    #[arg(long, value_name = "RATE", value_delimiter = ',', value_parser = sweep::chance)]
    #[arg(conflicts_with_all = ["error_rate", "error_kind"])]
    rber: Vec<f64>,

    /// Where a cell that is read wrongly goes; by default as --code expects
    #[arg(long, value_name = "KIND", value_enum)]
    error_kind: Option<Code>,

    /// Add rows for plain BCH, with the largest radius that fits the same cells
    #[arg(long)]
    baseline: bool,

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

/// A row that is still to be run, with the config of its codec.
type Job = (Config, Point);

pub fn run(args: &Args) -> Result<(), Failure> {
    let jobs = args.jobs()?;
    let (shard, output) = (args.shard, &args.output);
    let campaign = Campaign { shard, samples: args.trials, rows: jobs.len(), output };
    campaign.check()?;
    if output.plot.is_some() {
        charts::check(&Vec::from_iter(jobs.iter().map(|(_, point)| point)))?;
    }
    args.warn(&jobs);
    let mut rows = Vec::new();
    let ended = args.sample(&jobs, &mut rows);
    campaign.deliver(rows, ended)
}

impl Args {
    /// Adds a row for each job that it finishes.
    fn sample(&self, jobs: &[Job], rows: &mut Vec<Row>) -> Result<(), Failure> {
        let (pool, shard) = (self.sampling.pool()?, self.shard.unwrap_or(Shard::WHOLE));
        let trials = shard.share(self.trials);
        let progress = Progress::new(trials * jobs.len() as u64, "trials");
        for jobs in jobs.chunk_by(|a, b| a.0 == b.0) {
            let codec = Codec::new(&jobs[0].0.layout(Layout::Levels))?;
            for (_, point) in jobs {
                let run_chunk = |chunk: u64| {
                    let (mut bench, mut counts) = (Bench::new(&codec, point)?, Counts::default());
                    for i in chunk * CHUNK..trials.min((chunk + 1) * CHUNK) {
                        stop::check()?;
                        bench.run(shard.sample(i), &mut counts)?;
                    }
                    progress.advance(counts.trials()).map(|()| counts)
                };
                let add = |mut sum: Counts, counts| {
                    sum.add(&counts);
                    Ok(sum)
                };
                let chunks = (0..trials.div_ceil(CHUNK)).into_par_iter().map(run_chunk);
                let counts = pool.install(|| chunks.try_reduce(Counts::default, add))?;
                rows.push(Row { point: point.clone(), counts });
            }
        }
        Ok(())
    }

    /// Says where the rows test something else than the flags suggest.
    fn warn(&self, jobs: &[Job]) {
        let note = |text, applies: &dyn Fn(&Config, &Point) -> bool| {
            if jobs.iter().any(|(config, point)| point.scheme != BASELINE && applies(config, point))
            {
                sink::note(text);
            }
        };
        let has_defects = |point: &Point| point.defects != Some(0);
        note(NO_MASK, &|config, point| {
            is_maskless(config) && (has_defects(point) || config.scheme != psmc::Scheme::Auto)
        });
        note(NO_FULLY_STUCK, &|config, point| {
            config.fully_stuck > 0 && point.defect_kind.share(point.levels, |held| held == 1) == 0.0
        });
        note(NO_DEFECTS, &|config, point| {
            self.defects.is_none() && config.stuck > 0 && !has_defects(point)
        });
    }

    /// Every combination of the swept flags that is possible.
    fn jobs(&self) -> Result<Vec<Job>, Failure> {
        let (mut jobs, mut skipped) = (Vec::new(), Skipped::default());
        for request in self.request.configs(&mut skipped)? {
            stop::check()?;
            let flags = || config::flags(&request);
            let Some(mix) = skipped.keep(self.defect_kind.at(request.levels), flags) else {
                continue;
            };
            let cells = request.plan()?.cells;
            let fits =
                |radius| plain(&request, radius).plan().is_ok_and(|info| info.cells <= cells);
            let baseline =
                self.baseline.then(|| plain(&request, largest_radius(&request, cells, fits)));
            self.add_jobs(&request, None, &mix, &mut jobs, &mut skipped)?;
            if baseline.is_some() {
                self.add_jobs(&request, baseline, &mix, &mut jobs, &mut skipped)?;
            }
        }
        skipped.report(jobs.len())?;
        Ok(jobs)
    }

    /// Adds the rows of one request, or those of its `baseline`.
    fn add_jobs(
        &self,
        request: &Config,
        baseline: Option<Config>,
        mix: &Mix,
        jobs: &mut Vec<Job>,
        skipped: &mut Skipped,
    ) -> Result<(), Failure> {
        let Config { levels, payload_bytes: payload, errors, stuck, fully_stuck, .. } = *request;
        let (config, code) = (baseline.unwrap_or(*request), Code::of(request));
        let info = config.plan()?;
        let flags = || config::flags(request);

        let promised = [fully_stuck + if mix.is_fully_stuck() { 0 } else { stuck }];
        let counts = match &self.defects {
            Some(sweep) => sweep.values(),
            None if self.defect_rate.is_empty() => &promised.map(|count| count.min(info.cells)),
            None => &[],
        };
        let fits = |&count: &u32| {
            let within = sweep::within("--defects", count, 0..=info.cells);
            Some((Some(skipped.keep(within, flags)?), None))
        };
        let mut defects = Vec::from_iter(counts.iter().filter_map(fits));
        defects.extend(distinct(&self.defect_rate).into_iter().map(|rate| (None, Some(rate))));

        let per_cell = |&rber: &f64| skipped.keep(config::cell_rate(levels, rber), flags);
        let rates = match &self.rber[..] {
            [] => distinct(&self.error_rate),
            rber => distinct(rber).iter().filter_map(per_cell).collect(),
        };
        if jobs.len() + rates.len() * defects.len() > MAX_ROWS {
            let advice = format!("makes over {MAX_ROWS} rows in all; sweep fewer values");
            return Err(Failure::flag("--defects", advice));
        }
        for error_rate in rates {
            let point = |&(defects, defect_rate)| Point {
                levels,
                payload,
                errors,
                stuck,
                fully_stuck,
                cells: info.cells,
                scheme: baseline.map_or_else(|| info.scheme.to_string(), |_| BASELINE.to_owned()),
                seed: self.sampling.seed,
                defect_kind: mix.clone(),
                error_rate,
                defects,
                defect_rate,
                code,
                error_kind: self.error_kind.unwrap_or(if self.rber.is_empty() {
                    code
                } else {
                    Code::Drift
                }),
                strength: Strength::new(&config, &info),
            };
            jobs.extend(defects.iter().map(|defects| (config, point(defects))));
        }
        Ok(())
    }
}
