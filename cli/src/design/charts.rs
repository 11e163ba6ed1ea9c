//! Draws the overhead of each code and bound against one of the flags.

use std::collections::BTreeSet;

use psmc::Config;

use super::entry::{Entry, entries};
use crate::failure::Failure;
use crate::plot::{self, Axis, Chart, Scale, Series};
use crate::progress::Progress;

/// A flag that can go on the x axis.
struct Variable {
    value: fn(&Config) -> u32,
    /// Follows the value in a title.
    unit: &'static str,
    label: &'static str,
}

/// Of two with equally many values, the later goes on the x axis.
const VARIABLES: [Variable; 6] = [
    Variable { value: |c| c.levels, unit: "levels", label: "levels per cell" },
    Variable { value: |c| c.payload_bytes, unit: "B", label: "payload (bytes)" },
    Variable { value: |c| c.cells, unit: "cells", label: "cells per block" },
    Variable { value: |c| c.errors, unit: "errors", label: "cell errors corrected per block" },
    Variable {
        value: |c| c.fully_stuck,
        unit: "fully stuck",
        label: "fully stuck cells per block",
    },
    Variable { value: |c| c.stuck, unit: "stuck", label: "partially stuck cells per block" },
];

pub fn charts(requests: &[Config]) -> Result<Vec<Chart>, Failure> {
    let requests = match requests {
        [only] => neighbours(only),
        _ => requests.to_vec(),
    };
    let values = |x: &Variable| BTreeSet::from_iter(requests.iter().map(x.value));
    let x = VARIABLES.iter().max_by_key(|x| values(x).len()).expect("there are variables");
    let title = |request: &&Config| {
        let others = VARIABLES.iter().filter(|other| other.label != x.label);
        let shown = others.filter(|other| (other.value)(request) != 0);
        let parts = shown.map(|other| format!("{} {}", (other.value)(request), other.unit));
        format!("Cost of a block: {}", parts.collect::<Vec<_>>().join(", "))
    };
    let is_geometric = values(x).iter().all(|value| value.is_power_of_two()) && values(x).len() > 3;

    let progress = Progress::new(requests.len() as u64, "points");
    let mut charts = Vec::new();
    for (title, mut requests) in plot::panels(&requests, title)? {
        requests.sort_by_key(|request| (x.value)(request));
        let mut series = Vec::new();
        for request in requests {
            for entry in entries(request)? {
                let percent = entry.overhead(request).map(|share| 100.0 * share);
                curve(&mut series, &entry).points.push(((x.value)(request).into(), percent));
            }
            progress.advance(1);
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
            x: Axis::new(x.label, if is_geometric { Scale::Log } else { Scale::Whole }),
            y: Axis::new("overhead (% of the payload's cells)", y),
            series,
            bands: Vec::new(),
        });
    }
    Ok(charts)
}

fn curve<'a>(series: &'a mut Vec<Series>, entry: &Entry) -> &'a mut Series {
    let index = series.iter().position(|known| known.colour == entry.name).unwrap_or_else(|| {
        let dash = Some(entry.kind.name().to_owned());
        series.push(Series { colour: entry.name.clone(), dash, points: Vec::new() });
        series.len() - 1
    });
    &mut series[index]
}

/// One request makes no curve, so it is shown among others with up to twice its stuck cells.
fn neighbours(request: &Config) -> Vec<Config> {
    let most = (2 * request.stuck).max(16);
    let counts = (0..=16).map(|i| most * i / 16).chain([request.stuck]);
    let requests = BTreeSet::from_iter(counts).into_iter().map(|stuck| request.stuck(stuck));
    requests.filter(|request| request.plan().is_ok()).collect()
}
