//! `psmc simulate`: counts what the real codec does with random payloads, defects and errors.

mod charts;
mod loss;
mod noise;
mod output;
mod part;
mod point;
mod soft_chart;
mod trial;

use psmc::{Codec, Config, Layout};
use rayon::prelude::*;

use crate::args::{Code, Output, Request};
use crate::config::{self, NO_MASK, is_maskless, plain_in};
use crate::defects::Mix;
use crate::failure::Failure;
use crate::gaussian::SENSES;
use crate::progress::Progress;
use crate::sampling::Sampling;
use crate::shard::{Campaign, Shard};
use crate::sweep::{self, Chances, Skipped, Sweep, distinct};
use crate::{sink, stop};
use noise::Noise;
pub use point::Row;
use point::{Counts, MAX_TRIALS, PLAIN_BCH, PLAIN_LDPC, Point, Strength};
use trial::{Bench, Sensing};

const MAX_ROWS: usize = 100_000;

/// The cells in the trials that a thread takes at a time, and the fewest and most such trials:
/// enough to pay for its buffers.
const CHUNK_CELLS: u64 = 1 << 18;
const CHUNK_TRIALS: [u64; 2] = [16, 256];

const NO_FULLY_STUCK: &str = "No fully stuck cell is injected: --fully-stuck only sizes the code. \
    To inject such cells, give --defect-kind fully-stuck, or a mix.";

const NO_DEFECTS: &str = "No defect is injected: --defect-kind fully-stuck takes its count from \
    --fully-stuck, which is 0. Give --defects.";

const EXAMPLES: &str = "\
Each trial writes a random payload over random defects, adds random errors, and reads it back.

Examples:
  A waterfall to 1e-15 and below, beside plain Gray BCH in the same cells:
    psmc simulate --levels 4 --payload 512 --errors 8 --cells 2112 --defect-rate 1e-3 --rber 1e-5,1e-4,3e-4,1e-3 --baseline --plot uber.svg
  LDPC with hard and soft reads, beside plain LDPC, BCH and the Shannon limit:
    psmc simulate --code ldpc --levels 8 --payload 4K --cells 12160 --fully-stuck 122 --defect-kind fully-stuck --rber 2e-3..18e-3:4e-3 --baseline --trials 100 --plot ldpc.svg
  What soft reads do for a line under BCH:
    psmc simulate --levels 4 --payload 64 --errors 2 --senses 1,3,7 --rber 1e-3,3e-3 --trials 1000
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

    /// The chance that a cell is read wrongly, such as 1e-3 or 1e-4,1e-3 or 1e-3..9e-3:2e-3
    #[arg(long, value_name = "RATE", default_value = "0", value_delimiter = ',')]
    #[arg(value_parser = Chances::parse)]
    error_rate: Vec<Chances>,

    /// In place of --error-rate, the raw bit error rate, such as 1e-3; a drifted cell is one bit
    #[arg(long, value_name = "RATE", value_delimiter = ',', value_parser = Chances::parse)]
    #[arg(conflicts_with_all = ["error_rate", "error_kind"])]
    rber: Vec<Chances>,

    /// Where a cell that is read wrongly goes; by default as --code expects
    #[arg(long, value_name = "KIND", value_enum)]
    error_kind: Option<Noise>,

    /// Make the noise Gaussian, and sense each boundary between levels so often: 1 for a hard read,
    /// 3 or 7 for a soft one; --code ldpc takes 1,3,7 by default
    #[arg(long, value_name = "COUNT", value_delimiter = ',', value_parser = noise::senses)]
    senses: Vec<u32>,

    /// Add rows for plain BCH, with the largest radius that fits the same cells, and for --code ldpc
    /// rows for LDPC with no mask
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

/// A code that `--baseline` adds.
#[derive(Clone, Copy)]
struct Baseline {
    name: &'static str,
    config: Config,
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
            let [fewest, most] = CHUNK_TRIALS;
            let size = (CHUNK_CELLS / u64::from(codec.info().cells)).clamp(fewest, most);
            for (_, point) in jobs {
                let sensing = Sensing::new(&codec, point)?;
                let run_chunk = |chunk: u64| {
                    let mut bench = Bench::new(&codec, point, sensing.as_ref())?;
                    let mut counts = Counts::default();
                    for i in chunk * size..trials.min((chunk + 1) * size) {
                        stop::check()?;
                        bench.run(shard.sample(i), &mut counts)?;
                    }
                    progress.advance(counts.trials()).map(|()| counts)
                };
                let add = |mut sum: Counts, counts| {
                    sum.add(&counts);
                    Ok(sum)
                };
                let chunks = (0..trials.div_ceil(size)).into_par_iter().map(run_chunk);
                let counts = pool.install(|| chunks.try_reduce(Counts::default, add))?;
                rows.push(Row { point: point.clone(), counts });
            }
        }
        Ok(())
    }

    /// Says where the rows test something else than the flags suggest.
    fn warn(&self, jobs: &[Job]) {
        let note = |text, applies: &dyn Fn(&Config, &Point) -> bool| {
            if jobs.iter().any(|(config, point)| !point.is_baseline() && applies(config, point)) {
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

    fn noise(&self) -> Noise {
        self.error_kind.unwrap_or(match self.request.code.unwrap_or(Code::Drift) {
            _ if !self.senses.is_empty() => Noise::Gaussian,
            Code::AnyLevel if !self.rber.is_empty() => Noise::Drift,
            code => Noise::of(code),
        })
    }

    /// The reads of a code's rows.
    fn reads(&self, code: Code, error_rate: f64) -> Vec<Option<u32>> {
        let senses = match &self.senses[..] {
            _ if self.noise() != Noise::Gaussian => return vec![None],
            // Flipping a few weak bits gains a page next to nothing, and takes hundreds of reads.
            _ if self.request.code == Some(Code::Ldpc) && code != Code::Ldpc => &[1],
            [] if code == Code::Ldpc && error_rate > 0.0 => &SENSES[..],
            [] => &[1],
            given => given,
        };
        distinct(senses).into_iter().map(Some).collect()
    }

    /// Every combination of the swept flags that is possible.
    fn jobs(&self) -> Result<Vec<Job>, Failure> {
        let (mut jobs, mut skipped) = (Vec::new(), Skipped::default());
        if !self.senses.is_empty() && self.noise() != Noise::Gaussian {
            let advice = "reads cells under Gaussian noise; leave --error-kind out";
            return Err(Failure::flag("--senses", advice));
        }
        for request in self.request.planned(&mut skipped, |config| Ok(config.plan()?))? {
            stop::check()?;
            let flags = || config::flags(&request);
            let Some(mix) = skipped.keep(self.defect_kind.at(request.levels), flags) else {
                continue;
            };
            self.add_jobs(&request, None, &mix, &mut jobs, &mut skipped)?;
            if !self.baseline {
                continue;
            }
            let info = request.plan()?;
            let ldpc = (Code::of(&request) == Code::Ldpc && info.mask_rows > 0)
                .then(|| Baseline { name: PLAIN_LDPC, config: request.scheme(psmc::Scheme::None) });
            let bch = Baseline { name: PLAIN_BCH, config: plain_in(&request, info.cells) };
            for baseline in ldpc.into_iter().chain([bch]) {
                self.add_jobs(&request, Some(baseline), &mix, &mut jobs, &mut skipped)?;
            }
        }
        skipped.report(jobs.len())?;
        Ok(jobs)
    }

    /// Adds the rows of one request, or those of its `baseline`.
    fn add_jobs(
        &self,
        request: &Config,
        baseline: Option<Baseline>,
        mix: &Mix,
        jobs: &mut Vec<Job>,
        skipped: &mut Skipped,
    ) -> Result<(), Failure> {
        let Config { levels, payload_bytes: payload, errors, stuck, fully_stuck, .. } = *request;
        let config = baseline.map_or(*request, |baseline| baseline.config);
        let flags = || config::flags(request);
        let name = || format!("the baseline of {}", flags());
        let Some(info) = skipped.keep(config.plan(), name) else { return Ok(()) };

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

        let (code, error_kind) = (Code::of(&config), self.noise());
        let per_cell = |rate: f64| {
            let rate =
                if self.rber.is_empty() { Ok(rate) } else { config::cell_rate(levels, rate) };
            skipped.keep(rate.and_then(|rate| error_kind.reaches(levels, rate)), flags)
        };
        let given = if self.rber.is_empty() { &self.error_rate } else { &self.rber };
        let reads = |rate| self.reads(code, rate).into_iter().map(move |senses| (senses, rate));
        let rates = Chances::all(given).into_iter().filter_map(per_cell);
        let mut reads = Vec::from_iter(rates.flat_map(reads));
        reads.sort_by_key(|&(senses, _)| senses);
        if jobs.len() + reads.len() * defects.len() > MAX_ROWS {
            let advice = format!("makes over {MAX_ROWS} rows in all; sweep fewer values");
            return Err(Failure::flag("--defects", advice));
        }
        for (senses, error_rate) in reads {
            let point = |&(defects, defect_rate)| Point {
                levels,
                payload,
                errors,
                stuck,
                fully_stuck,
                cells: info.cells,
                scheme: baseline.map_or_else(|| info.scheme.to_string(), |b| b.name.to_owned()),
                seed: self.sampling.seed,
                defect_kind: mix.clone(),
                error_rate,
                defects,
                defect_rate,
                code,
                error_kind,
                senses,
                strength: Strength::new(&config, &info),
            };
            jobs.extend(defects.iter().map(|defects| (config, point(defects))));
        }
        Ok(())
    }
}
