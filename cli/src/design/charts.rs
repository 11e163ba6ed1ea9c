//! Draws the overhead of each code and bound against one of the flags.

use std::collections::BTreeSet;

use super::entry::{Entry, Kind};
use super::question::{Answer, Question};
use super::sizing::Target;
use crate::failure::Failure;
use crate::plot::{self, Axis, Chart, Scale, Series};
use crate::progress::Progress;
use crate::table;

/// A flag that can go on the x axis.
struct SweptFlag {
    value: fn(&Question) -> f64,
    /// Follows the value in a title.
    unit: &'static str,
    label: &'static str,
}

impl SweptFlag {
    const fn new(unit: &'static str, label: &'static str, value: fn(&Question) -> f64) -> Self {
        Self { value, unit, label }
    }

    fn values(&self, questions: &[&Question]) -> Vec<f64> {
        let bits = questions.iter().map(|question| (self.value)(question).to_bits());
        BTreeSet::from_iter(bits).into_iter().map(f64::from_bits).collect()
    }
}

/// Of two with equally many values, the later goes on the x axis.
static VARIABLES: [SweptFlag; 9] = [
    SweptFlag::new("levels", "levels per cell", |q| q.request.levels.into()),
    SweptFlag::new("B", "payload (bytes)", |q| q.request.payload_bytes.into()),
    SweptFlag::new("cells", "cells per word", |q| q.request.cells.into()),
    SweptFlag::new("errors", "errors corrected per word", |q| q.request.errors.into()),
    SweptFlag::new("fully stuck", "fully stuck cells per word", |q| q.request.fully_stuck.into()),
    SweptFlag::new("stuck", "partially stuck cells per word", |q| q.request.stuck.into()),
    SweptFlag::new("UBER", "target UBER", |q| q.target.as_ref().map_or(0.0, |t| t.uber)),
    SweptFlag::new("defects", "share of cells that are defective", |q| {
        q.target.as_ref().map_or(0.0, |t| t.defect_rate)
    }),
    SweptFlag::new("RBER", "raw bit error rate", |q| q.target.as_ref().map_or(0.0, |t| t.rber)),
];

fn x_axis(questions: &[&Question]) -> &'static SweptFlag {
    VARIABLES.iter().max_by_key(|x| x.values(questions).len()).expect("there are variables")
}

fn title(question: &Question, x: &SweptFlag) -> String {
    let others = VARIABLES.iter().filter(|other| other.label != x.label);
    let parts = others.filter_map(|other| match (other.value)(question) {
        0.0 => None,
        rate @ ..1.0 => Some(format!("{} {rate:e}", other.unit)),
        count => Some(format!("{count} {}", other.unit)),
    });
    let subject = if question.target.is_some() { "" } else { "Cost of a word: " };
    format!("{subject}{}", parts.collect::<Vec<_>>().join(", "))
}

/// Refuses a sweep that cannot be drawn, before the work.
pub fn check(questions: &[Question]) -> Result<(), Failure> {
    let x = x_axis(&Vec::from_iter(questions));
    plot::panels(questions, |question| title(question, x)).map(drop)
}

pub fn charts(answers: &[Answer]) -> Result<Vec<Chart>, Failure> {
    let [(only, _)] = answers else { return draw(answers) };
    let questions = neighbours(only);
    let progress = Progress::new(questions.len() as u64, "points");
    let mut answers = Vec::new();
    for question in &questions {
        answers.extend(question.answer().ok().map(|entries| (question, entries)));
        progress.advance(1)?;
    }
    draw(&answers)
}

fn draw(answers: &[Answer]) -> Result<Vec<Chart>, Failure> {
    let questions = Vec::from_iter(answers.iter().map(|(question, _)| *question));
    let x = x_axis(&questions);
    let values = x.values(&questions);
    let is_geometric =
        values.iter().all(|&value| (value as u32).is_power_of_two()) && values.len() > 3;
    let is_rate = values.iter().any(|value| value.fract() != 0.0);

    let mut charts = Vec::new();
    for (title, mut answers) in plot::panels(answers, |(question, _)| title(question, x))? {
        answers.sort_by(|a, b| (x.value)(a.0).total_cmp(&(x.value)(b.0)));
        let mut series = Vec::new();
        for (question, entries) in answers {
            for entry in entries {
                // For a target, the one curve of psmc may change its scheme on the way.
                let is_best = question.target.is_some() && entry.kind == Kind::Code;
                let curve = curve(
                    &mut series,
                    if is_best { "shortest psmc code" } else { &entry.name },
                    entry,
                );
                curve
                    .points
                    .push(((x.value)(question), entry.overhead().map(|share| 100.0 * share)));
            }
        }
        // The library's own codes come first in the legend, and lie on top.
        series.sort_by_key(|series| series.dash.as_deref() != Some("psmc"));
        // A costly baseline would press the other curves together on a linear axis.
        let heights =
            || series.iter().flat_map(|series| &series.points).filter_map(|point| point.1);
        let least = heights().fold(f64::INFINITY, f64::min);
        let is_wide = least > 0.0 && heights().any(|height| height > 10.0 * least);
        let y = if is_wide { Scale::Log } else { Scale::Linear };
        charts.push(Chart {
            title,
            x: Axis::new(x.label, if is_geometric || is_rate { Scale::Log } else { Scale::Whole }),
            y: Axis::new("overhead (% of the payload's cells)", y),
            series,
            bands: Vec::new(),
        });
    }
    Ok(charts)
}

fn curve<'a>(series: &'a mut Vec<Series>, name: &str, entry: &Entry) -> &'a mut Series {
    let index = series.iter().position(|known| known.colour == name).unwrap_or_else(|| {
        let dash = Some(entry.kind.name().to_owned());
        series.push(Series { colour: name.to_owned(), dash, pen: None, points: Vec::new() });
        series.len() - 1
    });
    &mut series[index]
}

/// One question makes no curve, so it is shown among others: with up to twice its stuck cells, or
/// with a tenth to ten times its rate of defects, or else of errors.
fn neighbours(question: &Question) -> Vec<Question> {
    let request = question.request;
    if let Some(target) = &question.target {
        let near = |step: i32| {
            let mut target: Target = target.clone();
            let rate =
                if target.defect_rate > 0.0 { &mut target.defect_rate } else { &mut target.rber };
            *rate = table::rounded(*rate * libm::exp10(f64::from(step) / 8.0)).min(1.0);
            Question { request, target: Some(target) }
        };
        return (-8..=8).map(near).collect();
    }
    let most = (2 * request.stuck).max(16);
    let counts = (0..=16).map(|i| most * i / 16).chain([request.stuck]);
    let requests = BTreeSet::from_iter(counts).into_iter().map(|stuck| request.stuck(stuck));
    requests.map(|request| Question { request, target: None }).collect()
}
