//! Draws a campaign: the outcomes of each code, or the waterfalls of all codes.

use std::collections::HashSet;

use super::loss::{Estimate, Loss};
use super::noise::Noise;
use super::point::{Outcome, Point, Row};
use super::soft_chart;
use crate::args::Code;
use crate::failure::Failure;
use crate::plot::{self, Axis, Band, Chart, Panels, Scale, Series};

/// A waterfall ends here, well below any target.
const LEAST_UBER: f64 = 1e-20;

/// The curves of a plot, each with the outcomes that it adds up.
const CURVES: [(&str, &[Outcome]); 5] = [
    ("writes that forced a cell", &[Outcome::Traded, Outcome::Degraded, Outcome::Unmaskable]),
    ("degraded writes", &[Outcome::Degraded]),
    ("unmaskable writes", &[Outcome::Unmaskable]),
    ("detected losses", &[Outcome::Detected]),
    ("silent miscorrections", &[Outcome::Silent]),
];

/// What the rows of a plot are sorted into.
#[derive(Clone, Copy)]
struct Arrangement {
    /// Whether the error rate is on the x axis, and not the defects.
    by_rate: bool,
    /// Whether a panel has the UBER of every code, and not the outcomes of one.
    is_waterfall: bool,
    /// Whether some of those losses can only be sampled, so that no curve reaches a target UBER.
    is_shallow: bool,
}

impl Arrangement {
    fn new(points: &[&Point]) -> Self {
        let distinct = |key: fn(&Point) -> f64| {
            points.iter().map(|point| key(point).to_bits()).collect::<HashSet<_>>().len()
        };
        let by_rate = distinct(|point| point.error_rate) > distinct(defects);
        let asks_for_uber = |point: &&Point| {
            point.defect_rate.is_some()
                || by_rate && (point.error_kind != Noise::AnyLevel || point.is_baseline())
        };
        let is_shallow = points
            .iter()
            .any(|point| point.is_soft() || point.code == Code::Ldpc && point.error_rate > 0.0);
        Self { by_rate, is_waterfall: is_shallow || points.iter().any(asks_for_uber), is_shallow }
    }

    fn x(self, point: &Point) -> f64 {
        match point.rber() {
            _ if !self.by_rate => defects(point),
            Some(rber) if self.is_waterfall => rber,
            _ => point.error_rate,
        }
    }

    fn x_axis(self, point: &Point) -> Axis {
        let kind = point.defect_kind.brief();
        let (label, scale) = match (self.by_rate, point.defect_rate) {
            (true, _) if self.is_waterfall && point.rber().is_some() => {
                (format!("raw bit error rate (defects: {kind})"), Scale::Log)
            }
            (true, _) => (format!("raw cell error rate (defects: {kind})"), Scale::Log),
            (false, Some(_)) => (format!("share of cells that are defective ({kind})"), Scale::Log),
            (false, None) => (format!("defective cells per word ({kind})"), Scale::Whole),
        };
        Axis::new(&label, scale)
    }

    fn title(self, point: &Point) -> String {
        let Point { levels, payload, errors, cells, scheme, error_rate, .. } = point;
        let other = match (self.by_rate, point.defect_rate) {
            (true, Some(rate)) => format!(", defect rate {rate:e}"),
            (true, None) => format!(", {} defects", defects(point)),
            _ if *error_rate > 0.0 => format!(", error rate {error_rate:.3e}"),
            _ => String::new(),
        };
        match self.is_waterfall {
            true => format!("{payload} B in cells of {levels} levels{other}"),
            false => {
                format!("{scheme}: {payload} B in {cells} cells, q = {levels}, t = {errors}{other}")
            }
        }
    }
}

fn defects(point: &Point) -> f64 {
    point.defect_rate.unwrap_or(point.defects.unwrap_or(0).into())
}

fn panels<T>(
    items: &[T],
    point: impl Fn(&T) -> &Point,
) -> Result<(Arrangement, Panels<&T>), Failure> {
    let points: Vec<_> = items.iter().map(&point).collect();
    let arrangement = Arrangement::new(&points);
    let promise = |point: &Point| (point.stuck, point.fully_stuck);
    let is_swept = points.iter().any(|point| promise(point) != promise(points[0]));
    let panels = plot::panels(items, |item| {
        let (title, (stuck, fully_stuck)) = (arrangement.title(point(item)), promise(point(item)));
        if is_swept { format!("{title}, u = {stuck}+{fully_stuck}") } else { title }
    })?;
    Ok((arrangement, panels))
}

/// Refuses a sweep that cannot be drawn, before the work.
pub fn check(points: &[&Point]) -> Result<(), Failure> {
    panels(points, |point| point).map(drop)
}

pub fn charts(rows: &[Row]) -> Result<Vec<Chart>, Failure> {
    let (arrangement, panels) = panels(rows, |row| &row.point)?;
    let x = |point: &Point| arrangement.x(point);
    let chart = |(title, mut rows): (String, Vec<&Row>)| {
        rows.sort_by(|a, b| x(&a.point).total_cmp(&x(&b.point)));
        let ((series, bands), y) = match arrangement.is_waterfall {
            true if arrangement.is_shallow => {
                let series = soft_chart::curves(&rows, x, arrangement.by_rate);
                ((series, Vec::new()), "share of words lost; none at the foot")
            }
            true => (waterfalls(&rows, x), "UBER, with 95% interval"),
            false => (outcomes(&rows, x), "share of trials, with 95% interval"),
        };
        let (x, y) = (arrangement.x_axis(&rows[0].point), Axis::new(y, Scale::Log));
        Chart { title, x, y, series, bands }
    };
    Ok(panels.into_iter().map(chart).collect())
}

fn outcomes(rows: &[&Row], x: impl Fn(&Point) -> f64) -> (Vec<Series>, Vec<Band>) {
    let (mut series, mut bands) = (Vec::new(), Vec::new());
    for (name, outcomes) in CURVES {
        let (mut points, mut band) = (Vec::new(), Vec::new());
        for Row { point, counts } in rows {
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
        series.push(Series { colour, dash: None, pen: None, points });
    }
    // A count of 0 is off a logarithmic axis. This shows what such a count cannot rule out.
    let unseen = rows.iter().map(|Row { point, counts }| (x(point), 0.0, counts.interval(0)[1]));
    bands.insert(0, Band { label: "too rare to rule out".into(), points: unseen.collect() });
    (series, bands)
}

fn waterfalls(rows: &[&Row], x: impl Fn(&Point) -> f64) -> (Vec<Series>, Vec<Band>) {
    let label = |row: &Row| {
        let Point { scheme, cells, strength, .. } = &row.point;
        format!("{scheme}, {cells} cells, radius {}", strength.radius)
    };
    let (mut series, mut bands) = (Vec::new(), Vec::<Band>::new());
    for colour in rows.iter().map(|row| label(row)) {
        if bands.iter().any(|band| band.label == colour) {
            continue;
        }
        let own = rows.iter().filter(|row| label(row) == colour);
        let losses = own.map(|row| (x(&row.point), Loss::new(row)));
        let losses = Vec::from_iter(losses.map(|(x, loss)| (x, loss.is_sampled, loss.uber)));
        let losses = with_foot(losses);
        let band = losses
            .iter()
            .map(|&(x, _, [_, low, high])| (x, low.max(LEAST_UBER), high.max(LEAST_UBER)));
        bands.push(Band { label: colour.clone(), points: band.collect() });
        for (dash, is_sampled) in [("sampled", true), ("computed", false)] {
            let curve = losses.iter().enumerate().map(|(i, &(x, was_sampled, [uber, ..]))| {
                // The computed curve goes on to the first sampled point.
                let joins = !is_sampled && i > 0 && !losses[i - 1].1;
                (x, ((was_sampled == is_sampled || joins) && uber >= LEAST_UBER).then_some(uber))
            });
            let points = curve.collect();
            series.push(Series {
                colour: colour.clone(),
                dash: Some(dash.to_owned()),
                pen: None,
                points,
            });
        }
    }
    (series, bands)
}

/// A place on the x axis, whether its UBER is sampled, and that UBER.
type Mark = (f64, bool, Estimate);

/// Adds the point at which a rising curve enters the plot, whose axes are both logarithmic.
fn with_foot(mut marks: Vec<Mark>) -> Vec<Mark> {
    let enters = |pair: &[Mark]| {
        (f64::MIN_POSITIVE..LEAST_UBER).contains(&pair[0].2[0]) && pair[1].2[0] > LEAST_UBER
    };
    if let Some(i) = marks.windows(2).position(enters) {
        let ((x, _, [uber, _, high]), (next_x, _, next)) = (marks[i], marks[i + 1]);
        let share = libm::log(LEAST_UBER / uber) / libm::log(next[0] / uber);
        let between = |from: f64, to: f64| from * libm::pow(to / from, share);
        let foot = [LEAST_UBER, LEAST_UBER, between(high, next[2])];
        marks.insert(i + 1, (between(x, next_x), false, foot));
    }
    marks
}
