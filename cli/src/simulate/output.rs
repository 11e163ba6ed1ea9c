//! Prints and draws a whole campaign, the same for `psmc simulate` and `psmc merge`.

use super::point::{Counts, OUTCOMES, Outcome, Point};
use crate::args::Output;
use crate::failure::Failure;
use crate::plot::{self, Axis, Band, Chart, Panels, Scale, Series};
use crate::table::{self, Format, Table, Value};

pub type Row = (Point, Counts);

/// The curves of a plot, each with the outcomes that it adds up.
const CURVES: [(&str, &[Outcome]); 5] = [
    ("writes that forced a cell", &[Outcome::Traded, Outcome::Degraded, Outcome::Unmaskable]),
    ("degraded writes", &[Outcome::Degraded]),
    ("unmaskable writes", &[Outcome::Unmaskable]),
    ("detected losses", &[Outcome::Detected]),
    ("silent miscorrections", &[Outcome::Silent]),
];

pub fn show(rows: &[Row], output: &Output) -> Result<(), Failure> {
    if let Some(path) = &output.plot {
        plot::save(path, &charts(rows)?)?;
    }
    let mut table = tabulate(rows, |(_, counts)| {
        [counts.trials()].into_iter().chain(counts.0).map(Value::from).collect()
    });
    table.columns.push("trials");
    table.columns.extend(OUTCOMES.map(|[name, ..]| name));
    if output.format != Format::Table {
        table.columns.extend(OUTCOMES.iter().flat_map(|names| &names[1..]));
        for (row, (_, counts)) in table.rows.iter_mut().zip(rows) {
            row.extend(counts.0.iter().flat_map(|&count| counts.interval(count)).map(Value::from));
        }
        return table.print(output.format);
    }

    // Side by side, counts and intervals would be too wide for a terminal.
    let mut intervals = tabulate(rows, |(_, counts)| {
        let text = |[low, high]: [f64; 2]| format!("{}..{}", brief(low), brief(high));
        counts.0.map(|count| text(counts.interval(count)).into()).into()
    });
    intervals.columns.extend(OUTCOMES.map(|[name, ..]| name));
    let settings = &Point::COLUMNS[..Point::COLUMNS.len() - 1];
    intervals.fold(settings);
    let settings = table.fold(settings);
    table.print(Format::Table)?;
    table::print_text("\n95% confidence intervals, as shares of the trials:")?;
    intervals.print(Format::Table)?;
    table::print_text(&format!("\n{settings}"))
}

/// The settings of each row, and then its `results`, whose columns the caller names.
fn tabulate(rows: &[Row], results: impl Fn(&Row) -> Vec<Value>) -> Table {
    let rows = rows.iter().map(|row| [row.0.values(), results(row)].concat()).collect();
    Table { columns: Point::COLUMNS.to_vec(), rows }
}

/// A share with enough digits to show how far it is from 0, and from 1.
fn brief(share: f64) -> String {
    match share {
        0.0 | 1.0 => share.to_string(),
        ..0.001 => format!("{share:.1e}"),
        _ => format!("{share:.*}", (1.0 - (1.0 - share).log10()).ceil().max(4.0) as usize),
    }
}

/// Whether the error rate goes on the x axis: if it has more values than the defects.
fn is_by_rate(points: &[&Point]) -> bool {
    let distinct = |key: fn(&Point) -> u64| {
        points.iter().map(|point| key(point)).collect::<std::collections::HashSet<_>>().len()
    };
    distinct(|point| point.error_rate.to_bits()) > distinct(|point| point.defects.into())
}

fn title(point: &Point, by_rate: bool) -> String {
    let Point { levels, payload, errors, cells, scheme, error_rate, defects, .. } = point;
    let other = match by_rate {
        true => format!(", {defects} defects"),
        false if *error_rate > 0.0 => format!(", error rate {error_rate:e}"),
        false => String::new(),
    };
    format!("{scheme}: {payload} B in {cells} cells, q = {levels}, t = {errors}{other}")
}

/// Whether the plot is [by rate](is_by_rate), and its panels.
fn panels<T>(items: &[T], point: impl Fn(&T) -> &Point) -> Result<(bool, Panels<&T>), Failure> {
    let points: Vec<_> = items.iter().map(&point).collect();
    let by_rate = is_by_rate(&points);
    let promise = |point: &Point| (point.stuck, point.fully_stuck);
    let is_swept = points.iter().any(|point| promise(point) != promise(points[0]));
    let panels = plot::panels(items, |item| {
        let (title, (stuck, fully_stuck)) = (title(point(item), by_rate), promise(point(item)));
        if is_swept { format!("{title}, u = {stuck}+{fully_stuck}") } else { title }
    })?;
    Ok((by_rate, panels))
}

/// Refuses a sweep that cannot be drawn, before the work.
pub fn check_plot(points: &[&Point]) -> Result<(), Failure> {
    panels(points, |point| point).map(drop)
}

fn charts(rows: &[Row]) -> Result<Vec<Chart>, Failure> {
    let (by_rate, panels) = panels(rows, |row| &row.0)?;
    let x = |point: &Point| if by_rate { point.error_rate } else { point.defects.into() };
    let chart = |(title, mut rows): (String, Vec<&Row>)| {
        rows.sort_by(|a, b| x(&a.0).total_cmp(&x(&b.0)));
        let (mut series, mut bands) = (Vec::new(), Vec::new());
        for (name, outcomes) in CURVES {
            let (mut points, mut band) = (Vec::new(), Vec::new());
            for (point, counts) in &rows {
                let count = outcomes.iter().map(|&outcome| counts.of(outcome)).sum();
                points.push((x(point), Some(count as f64 / counts.trials() as f64)));
                let [low, high] = counts.interval(count);
                band.push((x(point), low, high));
            }
            // Beyond the first and the last count above 0, the grey band speaks for all curves.
            let is_seen = |&(_, low, _): &(f64, f64, f64)| low > 0.0;
            band.truncate(band.iter().rposition(is_seen).map_or(0, |last| last + 1));
            band.drain(..band.iter().position(is_seen).unwrap_or(0));
            let colour = if band.is_empty() { format!("{name} (none)") } else { name.to_owned() };
            bands.push(Band { label: colour.clone(), points: band });
            series.push(Series { colour, dash: None, points });
        }
        // A count of 0 is off a logarithmic axis. This shows what such a count cannot rule out.
        let unseen = rows.iter().map(|(point, counts)| (x(point), 0.0, counts.interval(0)[1]));
        bands.insert(0, Band { label: "too rare to rule out".into(), points: unseen.collect() });
        let kind = rows[0].0.defect_kind;
        let x = if by_rate {
            Axis::new(&format!("raw cell error rate (defects: {kind})"), Scale::Log)
        } else {
            Axis::new(&format!("defective cells per block ({kind})"), Scale::Whole)
        };
        let y = Axis::new("share of trials, with 95% interval", Scale::Log);
        Chart { title, x, y, series, bands }
    };
    Ok(panels.into_iter().map(chart).collect())
}
