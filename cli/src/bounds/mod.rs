//! `psmc bounds`: evaluates the bounds over a sweep, or over the paper's figures.

mod charts;
mod figures;
mod point;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use psmc::bounds::{Bound, Kind, MAX_CELLS, MAX_LEVELS};

use crate::args::{Code, Output, Request, Scheme};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::sweep::{Skipped, Sweep, distinct, within};
use crate::table::{Table, Value};
use charts::ChartPlan;
use point::{BoundPoint, Quantity};

const MAX_ROWS: usize = 2_000_000;

const EXAMPLES: &str = "\
Numbers take lists and inclusive ranges with an optional step: 0,10,20 or 0..80 or 1,2,10..80:10.
The rate is log_q(messages) / n, and is left out where there is no code.
As in the paper, an error is any change of a cell, unless --code drift is given.

Examples:
  Every bound for one word:
    psmc bounds --levels 8 --cells 200 --stuck 20 --errors 10
  Rate against errors, as CSV and as a picture:
    psmc bounds --levels 8 --cells 200 --stuck 20 --errors 0..40 --format csv --plot rates.svg
  The fewest cells at which each bound allows a 4 KiB page:
    psmc bounds --levels 8 --payload 4K --stuck 100 --errors 40
  Very long words with 0.1% errors and up to 20% stuck cells:
    psmc bounds --levels 4 --cells 1000 --stuck 0..200:20 --errors 1 --asymptotic
  The limits for cells that drift:
    psmc bounds --code drift --levels 8 --payload 1K --stuck 7 --errors 40
  Figures 2 to 9 of the paper:
    psmc bounds --figure 2..9 --plot figures.svg";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The bounds to give, separated by commas; by default all that apply
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = bound_parser())]
    bound: Vec<Bound>,

    /// Give the rates that long words approach with the same shares u/n and t/n
    #[arg(long)]
    asymptotic: bool,

    /// Figures of the paper to recompute, such as 4 or 2..9; only output flags go with it
    #[arg(long, value_name = "NUMBER", value_parser = Sweep::counts)]
    #[arg(conflicts_with_all = [
        "bound", "asymptotic", "levels", "payload", "errors", "stuck", "fully_stuck", "cells", "scheme",
        "code",
    ])]
    figure: Option<Sweep>,

    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    output: Output,
}

fn bound_parser() -> impl TypedValueParser<Value = Bound> {
    let names = Bound::ALL.iter().map(|bound| bound.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse::<Bound>())
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let question = args.question()?;
    let (mut sets, mut skipped) = (Vec::new(), Skipped::default());
    let mut columns = vec!["bound", "q", "n", "u", "t", "rate"];
    if let Some(numbers) = &args.figure {
        for &number in numbers.within("--figure", figures::NUMBERS)? {
            sets.push((Some(number), figures::points(number)));
        }
        columns.insert(0, "figure");
    } else {
        sets.push((None, args.points(question, &mut skipped)?));
    }
    let drift = args.is_drift().then(|| Value::from("drift"));
    columns.extend(drift.as_ref().map(|_| "code_format"));
    let steps: usize = sets.iter().map(|(_, points)| points.len()).sum();
    if steps == 0 {
        return skipped.report(0);
    }
    // A sweep that cannot be drawn is refused before the work.
    let drawn = if args.output.plot.is_some() { &sets[..] } else { &[] };
    let layouts = drawn.iter().map(|(_, points)| ChartPlan::new(points, question));
    let layouts = layouts.collect::<Result<Vec<ChartPlan>, Failure>>()?;

    let progress = Progress::new(steps as u64, "rows");
    let mut rows = Vec::new();
    let ended = sets.iter_mut().try_for_each(|(figure, points)| {
        for mut point in std::mem::take(points) {
            let answer = point.answer(question, args.is_drift());
            if skipped.keep(answer, || point.flags()).is_some() {
                let row = figure.map(Value::from).into_iter().chain(point.row());
                rows.push(row.chain(drift.clone()).collect());
                points.push(point);
            }
            progress.advance(1)?;
        }
        Ok::<_, Failure>(())
    });
    drop(progress);

    let count = rows.len();
    let ended = ended.and(skipped.report(count));
    let charts = layouts.iter().zip(&sets);
    let charts = charts.flat_map(|(layout, (figure, points))| layout.charts(points, *figure));
    let print = || Table { columns, rows }.print(args.output.format);
    args.output.deliver(ended, count, print, || Ok(charts.collect()))
}

impl Args {
    fn is_drift(&self) -> bool {
        self.request.code == Some(Code::Drift)
    }

    fn question(&self) -> Result<Quantity, Failure> {
        let Some(payload) = &self.request.payload else {
            return Ok(if self.asymptotic { Quantity::AsymptoticRate } else { Quantity::Rate });
        };
        if self.asymptotic {
            let advice = "takes its shares from --cells; give that in place of --payload";
            return Err(Failure::flag("--asymptotic", advice));
        }
        if !self.request.cells.is_zero() {
            let advice = "asks for the fewest cells; give either it or --cells";
            return Err(Failure::flag("--payload", advice));
        }
        let bytes = payload.single("--payload", 1..=MAX_CELLS * MAX_LEVELS.ilog2() / 8)?;
        Ok(Quantity::FewestCells { bytes })
    }

    /// Every combination of the swept flags, with the bounds for each side by side.
    fn points(
        &self,
        question: Quantity,
        skipped: &mut Skipped,
    ) -> Result<Vec<BoundPoint>, Failure> {
        let request = &self.request;
        request.needs_radius()?;
        if request.detect {
            return Err(Failure::flag("--detect", "has no bound of its own; leave it out"));
        }
        if !request.fully_stuck.is_zero() {
            let advice = "must be 0, since these bounds count cells that lost one level (--stuck)";
            return Err(Failure::flag("--fully-stuck", advice));
        }
        let levels = request.levels.as_ref().ok_or_else(|| {
            let advice = format!("is needed, from 2 to {MAX_LEVELS}, unless --figure is given");
            Failure::flag("--levels", advice)
        })?;
        let mut possible = |flag: &str, sweep: &Sweep, least, most| {
            let keep = |&value: &u32| {
                skipped.keep(within(flag, value, least..=most), || format!("{flag} {value}"))
            };
            Vec::from_iter(sweep.values().iter().filter_map(keep))
        };
        let levels = possible("--levels", levels, 2, MAX_LEVELS);
        let cells: Vec<_> = if request.payload.is_some() {
            vec![None]
        } else if request.cells.is_zero() {
            let advice = format!("give 1 to {MAX_CELLS}, or --payload to find the fewest");
            return Err(Failure::flag("--cells", advice));
        } else {
            possible("--cells", &request.cells, 1, MAX_CELLS).into_iter().map(Some).collect()
        };
        let longest = cells.iter().flatten().max().copied().unwrap_or(MAX_CELLS);
        let stuck = possible("--stuck", &request.stuck, 0, longest);
        let errors = possible("--errors", &request.errors, 0, longest);

        let mut points = Vec::new();
        for q in levels {
            let bounds = self.bounds(q, question)?;
            // The upper bounds alone would not answer for a scheme that these levels do not have.
            let own = bounds.iter().find(|&&bound| scheme_of(bound) == Some(request.scheme));
            let size = own.map(|bound| bound.size(q, 1, 0, 0)).transpose();
            if skipped.keep(size, || format!("--levels {q}")).is_none() {
                continue;
            }
            for (&n, &u) in cells.iter().flat_map(|n| stuck.iter().map(move |u| (n, u))) {
                if points.len() + errors.len() * bounds.len() > MAX_ROWS {
                    let advice =
                        format!("together ask for over {MAX_ROWS} rows; sweep fewer values");
                    return Err(Failure::flag("--levels, --cells, --stuck, --errors", advice));
                }
                for &t in &errors {
                    points.extend(bounds.iter().map(|&bound| BoundPoint::new(bound, q, n, u, t)));
                }
            }
        }
        Ok(points)
    }

    /// The bounds to give at `q` levels. One that the user asked for stays even if it does not
    /// apply, so that evaluating it says why.
    fn bounds(&self, q: u32, question: Quantity) -> Result<Vec<Bound>, Failure> {
        let scheme = self.request.scheme;
        if matches!(scheme, Scheme::Layered | Scheme::None)
            || self.is_drift() && scheme != Scheme::Auto
        {
            let advice =
                "picks bounds only for all-one, parity-check or binary of --code any-level";
            return Err(Failure::flag("--scheme", advice));
        }
        if !self.bound.is_empty() {
            if scheme != Scheme::Auto {
                let advice = "picks the bounds of a scheme; give either it or --bound";
                return Err(Failure::flag("--scheme", advice));
            }
            return Ok(distinct(&self.bound));
        }
        let asked = |bound| match scheme_of(bound) {
            _ if self.is_drift() => point::DRIFT.contains(&bound),
            Some(owner) if owner == scheme => true,
            _ => bound.supports(q) && (scheme == Scheme::Auto || bound.kind() == Kind::Upper),
        };
        let has_form =
            |bound: Bound| question != Quantity::AsymptoticRate || bound.has_asymptotic_rate();
        let bounds = Bound::ALL.iter().copied();
        Ok(bounds.filter(|&bound| asked(bound) && has_form(bound)).collect())
    }
}

/// The scheme whose codes a lower bound counts.
fn scheme_of(bound: Bound) -> Option<Scheme> {
    match bound {
        Bound::GvAllOne | Bound::GvAllOneTradeAllOne | Bound::Bch => Some(Scheme::AllOne),
        Bound::GvParityCheck | Bound::GvParityCheckTrade => Some(Scheme::ParityCheck),
        Bound::GvBinary | Bound::GvBinaryTrade | Bound::GvBinaryTradeBinary => Some(Scheme::Binary),
        _ => None,
    }
}
