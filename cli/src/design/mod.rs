//! `psmc design`: what each scheme costs for a request, beside the bounds and the baseline.

mod charts;
mod entry;
mod ldpc;
mod output;
mod question;
mod sizing;

use crate::args::{Code, Output, Request};
use crate::config;
use crate::defects::Mix;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::sweep::{self, Skipped, distinct};
use question::Question;
use sizing::Target;

const MAX_QUESTIONS: usize = 10_000;

const EXAMPLES: &str = "\
Examples:
  The shortest code that meets a target, beside plain Gray BCH and --code any-level:
    psmc design --levels 8 --payload 1K --rber 1e-3 --uber 1e-15 --defect-rate 1e-3
  The codes for a 512-byte sector, and the C config of the shortest:
    psmc design --levels 4 --payload 512 --errors 8 --stuck 3
  What a 64-byte line with 32 spare cells can guarantee:
    psmc design --levels 4 --payload 64 --errors 2 --cells 288
  A line of three-level cells, beside the paper's own construction:
    psmc design --levels 3 --payload 64 --errors 2 --stuck 2
  A TLC page under LDPC, with masks for 1% of fully stuck cells:
    psmc design --code ldpc --levels 8 --payload 4K --cells 12160 --fully-stuck 122
  A case where never writing level 0 is cheaper:
    psmc design --levels 16 --payload 64 --errors 2 --stuck 100
  Cost against stuck cells, as CSV and as a picture:
    psmc design --levels 8 --payload 512 --errors 8 --stuck 0..200:10 --format csv --plot cost.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("rates").multiple(true))]
#[command(group = clap::ArgGroup::new("sizes").multiple(true).conflicts_with("rates")
    .args(["errors", "stuck", "fully_stuck", "cells", "scheme"]))]
pub struct Args {
    /// Size the code from rates: the raw bit error rate, such as 1e-3 or 1e-4,1e-3
    #[arg(long, value_name = "RATE", group = "rates", value_delimiter = ',')]
    #[arg(value_parser = sweep::chance)]
    rber: Vec<f64>,

    /// The most that the chance of losing a word, over its payload bits, may be, such as 1e-15
    #[arg(long, value_name = "RATE", group = "rates", value_delimiter = ',')]
    #[arg(value_parser = uber)]
    uber: Vec<f64>,

    /// The chance that a cell is defective, such as 1e-3
    #[arg(long, value_name = "RATE", group = "rates", value_delimiter = ',')]
    #[arg(value_parser = sweep::chance)]
    defect_rate: Vec<f64>,

    /// What those cells hold, as for psmc simulate, such as floor:1, fully-stuck or mix
    #[arg(long, value_name = "KIND", default_value = "floor:1", requires = "defect_rate")]
    defect_kind: Mix,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    output: Output,
}

fn uber(text: &str) -> Result<f64, String> {
    let uber = sweep::chance(text).ok().filter(|&uber| uber >= 1e-100);
    uber.ok_or_else(|| format!("expected a number from 1e-100 to 1, such as 1e-15, not {text:?}"))
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut skipped = Skipped::default();
    let questions = args.questions(&mut skipped)?;
    if args.output.plot.is_some() {
        charts::check(&questions)?;
    }
    let progress = Progress::new(questions.len() as u64, "requests");
    let mut answers = Vec::new();
    let ended = questions.iter().try_for_each(|question| {
        let entries = skipped.keep(question.answer(), || question.flags());
        answers.extend(entries.map(|entries| (question, entries)));
        progress.advance(1)
    });
    drop(progress);
    let ended = ended.and(skipped.report(answers.len()));
    let print = || output::print(&answers, args.output.format);
    args.output.deliver(ended, answers.len(), print, || charts::charts(&answers))
}

impl Args {
    fn questions(&self, skipped: &mut Skipped) -> Result<Vec<Question>, Failure> {
        if [&self.rber, &self.uber, &self.defect_rate].iter().all(|rates| rates.is_empty()) {
            let requests = self.request.planned(skipped, ldpc::plan_or_point)?.into_iter();
            return Ok(requests.map(|request| Question { request, target: None }).collect());
        } else if self.request.code == Some(Code::Ldpc) {
            return Err(Failure::flag("--code", ldpc::NO_TARGET));
        } else if self.rber.is_empty() && self.defect_rate.is_empty() {
            return Err(Failure::flag("--uber", "needs --rber or --defect-rate, such as 1e-3"));
        }
        let or =
            |rates: &[f64], default| if rates.is_empty() { vec![default] } else { distinct(rates) };
        let (ubers, defect_rates) = (or(&self.uber, 1e-15), or(&self.defect_rate, 0.0));
        let mut questions = Vec::new();
        for request in self.request.combinations()? {
            let mix = ldpc::plan_or_point(&request);
            let mix = mix.and_then(|_| self.defect_kind.at(request.levels));
            let Some(mix) = skipped.keep(mix, || config::flags(&request)) else { continue };
            for rber in or(&self.rber, 0.0) {
                for &uber in &ubers {
                    questions.extend(defect_rates.iter().map(|&defect_rate| Question {
                        request,
                        target: Some(Target { rber, uber, defect_rate, mix: mix.clone() }),
                    }));
                    if questions.len() > MAX_QUESTIONS {
                        let advice =
                            format!("makes over {MAX_QUESTIONS} codes; sweep fewer values");
                        return Err(Failure::flag("--rber", advice));
                    }
                }
            }
        }
        Ok(questions)
    }
}
