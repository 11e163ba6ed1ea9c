//! `psmc lifetime`: wears a memory out under psmc, ECP, plain BCH and the reduced alphabet.

mod baseline;
mod chart;
mod contest;
mod line;
mod masked;

use psmc::Config;

use crate::args::{Output, Request};
use crate::config::{NO_MASK, is_maskless};
use crate::failure::Failure;
use crate::plot;
use crate::progress::Progress;
use crate::sampling::{Sampling, Z_95};
use crate::sweep::{self, Sweep};
use crate::table::{self, Format, Table, Value};
use contest::{Code, Contest, Standing};
use line::{Wear, WearKind};

const COLUMNS: [&str; 18] = [
    "levels",
    "payload",
    "errors",
    "stuck",
    "fully_stuck",
    "cells",
    "wear",
    "code",
    "cells_needed",
    "radius",
    "levels_used",
    "pointers",
    "mask_rows",
    "surviving",
    "writes",
    "writes_low",
    "writes_high",
    "writes_at_most",
];

const EXAMPLES: &str = "\
A line dies at the first write that cannot be stored with room for --errors further cell errors.
Every code gets the same cells, and the same lines to wear out.

Examples:
  A 64-byte line with 32 spare cells:
    psmc lifetime --levels 4 --payload 64 --errors 2 --cells 288 --plot lifetime.svg
  With 16 levels, where the kind of wear decides who wins:
    psmc lifetime --levels 16 --payload 64 --errors 2 --cells 148 --wear gradual,full
  Whole curves as CSV, for flash that lasts 3,000 writes:
    psmc lifetime --levels 8 --payload 64 --cells 192 --endurance 3000 --surviving 1..99 --format csv";

const READING: &str = "\
surviving is in percent of the lines, and writes_low..writes_high is the 95% confidence interval.
For psmc, writes is a low estimate, and writes_at_most is where the codec was seen to fail.
A code without writes needs more cells than the line has.";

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
    #[arg(value_parser = |text: &str| sweep::real(text, 0.0..=1.0))]
    variation: f64,

    /// In gradual wear, the writes from one lost level to the next, as a share of the cell's
    /// endurance, such as 0.5
    #[arg(long, value_name = "SHARE", default_value = "1")]
    #[arg(value_parser = |text: &str| sweep::real(text, 0.0..=100.0))]
    wear_step: f64,

    /// Lines to wear out, such as 1000 or 1e4
    #[arg(long, value_name = "COUNT", default_value = "1000")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 1..=10_000_000))]
    lines: u64,

    /// The percentages of surviving lines to give the writes for, such as 50 or 1..99
    #[arg(long, value_name = "PERCENT", default_value = "90,50", value_parser = Sweep::counts)]
    surviving: Sweep,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    sampling: Sampling,

    #[command(flatten)]
    output: Output,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let percents = args.surviving.within("--surviving", 1..=99)?;
    let contests = args.contests()?;
    if args.output.plot.is_some() {
        // A sweep that cannot be drawn is refused before the work.
        plot::panels(0..contests.len(), usize::to_string)?;
    }
    if contests.iter().any(|contest| is_maskless(&contest.request)) {
        table::note(NO_MASK);
    }

    let pool = args.sampling.pool()?;
    let progress = Progress::new(contests.iter().map(Contest::steps).sum(), "lines");
    let run = |contest: &Contest| pool.install(|| contest.run(&progress));
    let results = contests.iter().map(run).collect::<Result<Vec<_>, _>>()?;
    drop(progress);

    if let Some(path) = &args.output.plot {
        let end = chart::end(results.iter().flatten());
        let charts = contests.iter().zip(&results).map(|(c, result)| chart::chart(c, result, end));
        plot::save(path, &charts.collect::<Vec<_>>())?;
    }
    let mut table = Table { columns: COLUMNS.to_vec(), rows: Vec::new() };
    for (contest, standings) in contests.iter().zip(&results) {
        for &percent in percents {
            table.rows.extend(standings.iter().map(|standing| row(contest, standing, percent)));
        }
    }
    if args.output.format != Format::Table {
        return table.print(args.output.format);
    }
    let settings = table.fold(&COLUMNS[..7]);
    table.print(Format::Table)?;
    table::print_text(&format!("\n{settings}\n{READING}"))
}

impl Args {
    /// Every combination of the swept flags.
    fn contests(&self) -> Result<Vec<Contest>, Failure> {
        let (endurance, variation, step) = (self.endurance as f64, self.variation, self.wear_step);
        let mut contests = Vec::new();
        for request in self.request.configs()? {
            let (cells, seed, lines) = (request.plan()?.cells, self.sampling.seed, self.lines);
            for (i, &kind) in self.wear.iter().enumerate() {
                if !self.wear[..i].contains(&kind) {
                    let wear = Wear { kind, endurance, variation, step };
                    contests.push(Contest { request, cells, wear, seed, lines });
                }
            }
        }
        Ok(contests)
    }
}

fn row(contest: &Contest, standing: &Standing, percent: u32) -> Vec<Value> {
    let Config { levels, payload_bytes, errors, stuck, fully_stuck, .. } = contest.request;
    let settings = [levels, payload_bytes, errors, stuck, fully_stuck, contest.cells];
    let sizes = match standing.code {
        Code::Psmc(info) => [info.cells, info.radius, levels, 0, info.mask_rows],
        Code::Baseline(_, code) => [code.cells(), code.radius, code.levels_used, code.pointers, 0],
    };
    let mut row = Vec::from(settings.map(Value::from));
    row.extend([contest.wear.kind.name().into(), standing.code.name().into()]);
    row.extend(sizes.into_iter().chain([percent]).map(Value::from));

    // The lines that die before the true quantile are binomial, which brackets it by rank.
    let dead = contest.lines * u64::from(100 - percent) / 100;
    let share = f64::from(percent) / 100.0;
    let spread = (Z_95 * (contest.lines as f64 * share * (1.0 - share)).sqrt()).ceil() as u64;
    let at = |lives: &[f64], rank: Option<u64>| {
        Value::from(rank.and_then(|rank| lives.get(rank as usize)).map(|&writes| writes as u64))
    };
    let ranks = [Some(dead), dead.checked_sub(spread + 1), Some(dead + spread)];
    row.extend(ranks.map(|rank| at(&standing.writes, rank)));
    row.push(at(&standing.at_most, Some(dead)));
    row
}
