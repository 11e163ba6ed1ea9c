//! Sorts the rows of `psmc bounds` into curves and panels.

use std::collections::{BTreeMap, BTreeSet};

use psmc::bounds::{Bound, Kind};

use super::point::{BoundPoint, Quantity};
use crate::failure::Failure;
use crate::plot::{Axis, Band, COLOURS, Chart, DASHES, Scale, Series};

const MAX_PANELS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Levels,
    Cells,
    Stuck,
    Errors,
}

impl Variable {
    fn of(self, point: &BoundPoint) -> u32 {
        match self {
            Self::Levels => point.q,
            Self::Cells => point.n.unwrap_or(0),
            Self::Stuck => point.u,
            Self::Errors => point.t,
        }
    }

    fn symbol(self) -> &'static str {
        match self {
            Self::Levels => "q",
            Self::Cells => "n",
            Self::Stuck => "u",
            Self::Errors => "t",
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Levels => "q (levels per cell)",
            Self::Cells => "n (cells per block)",
            Self::Stuck => "u (partially stuck cells per block)",
            Self::Errors => "t (cell errors corrected per block)",
        }
    }
}

/// How to tell apart the *settings*: the values of the swept variables that are not on the x axis.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// A colour for each setting, and a dash pattern for each bound.
    Family,
    /// A colour for each curve.
    Curves,
    /// A panel for each setting, and a colour for each bound.
    Panels,
}

pub struct ChartPlan {
    question: Quantity,
    x: Variable,
    fixed: Vec<Variable>,
    swept: Vec<Variable>,
    bounds: Vec<Bound>,
    style: Style,
}

impl ChartPlan {
    /// Puts the variable with the most values on the x axis. The points need no answers yet.
    pub fn new(points: &[BoundPoint], question: Quantity) -> Result<Self, Failure> {
        use Variable::*;
        let count = |variable: &Variable| {
            BTreeSet::from_iter(points.iter().map(|point| variable.of(point))).len()
        };
        let finds_cells = matches!(question, Quantity::FewestCells { .. });
        let (mut swept, fixed): (Vec<_>, Vec<_>) = [Levels, Cells, Stuck, Errors]
            .into_iter()
            .filter(|&variable| !(finds_cells && variable == Cells))
            .partition(|variable| count(variable) > 1);
        let x = swept.iter().copied().max_by_key(count).ok_or_else(|| {
            Failure::flag("--plot", "needs a list or a range to draw, such as --errors 0..40")
        })?;
        swept.retain(|&variable| variable != x);

        let setting = |point| describe(&swept, point);
        let settings = BTreeSet::from_iter(points.iter().map(setting)).len();
        let bounds = Vec::from_iter(group(points.iter(), |p| p.bound).into_iter().map(|g| g.0));
        let curves = BTreeSet::from_iter(points.iter().map(|p| (p.bound.name(), setting(p)))).len();
        let style = if settings > 1 && settings <= COLOURS && bounds.len() <= DASHES {
            Style::Family
        } else if settings > 1 && curves <= COLOURS {
            Style::Curves
        } else if settings <= MAX_PANELS {
            Style::Panels
        } else {
            let advice = format!(
                "the flags swept besides {} make {settings} combinations; up to {MAX_PANELS} fit",
                x.symbol()
            );
            return Err(Failure::flag("--plot", advice));
        };
        Ok(Self { question, x, fixed, swept, bounds, style })
    }

    pub fn charts(&self, points: &[BoundPoint], figure: Option<u32>) -> Vec<Chart> {
        let mut in_title = self.fixed.clone();
        if self.style == Style::Panels {
            in_title.extend(&self.swept);
            in_title.sort();
        }
        let subject = match (figure, self.question) {
            (Some(number), _) => format!("Figure {number}, recomputed"),
            (None, Quantity::Rate) => "Bounds on the rate".to_owned(),
            (None, Quantity::AsymptoticRate) => "Asymptotic rates".to_owned(),
            (None, Quantity::FewestCells { bytes }) => format!("Fewest cells for {bytes} bytes"),
        };
        let y_label = match self.question {
            Quantity::FewestCells { .. } => Variable::Cells.label(),
            _ => "rate (payload symbols per cell)",
        };
        let panels = group(points.iter(), |point| describe(&in_title, point));
        let chart = |(values, points): (String, Vec<&BoundPoint>)| Chart {
            title: format!("{subject}: {values}"),
            x: Axis::new(self.x.label(), self.x_scale(&points)),
            y: Axis::new(y_label, Scale::Linear),
            series: self.series(&points),
            bands: self.gap(&points).into_iter().collect(),
        };
        panels.into_iter().map(chart).collect()
    }

    /// Logarithmic for a sweep such as 64,256,1024,4096, whose middle value would sit at the edge.
    fn x_scale(&self, points: &[&BoundPoint]) -> Scale {
        let values = Vec::from_iter(BTreeSet::from_iter(points.iter().map(|p| self.x.of(p))));
        match values[..] {
            [least, .., most] if least > 0 && values[(values.len() - 1) / 2] * 5 < most => {
                Scale::Log
            }
            _ => Scale::Whole,
        }
    }

    fn y(&self, point: &BoundPoint) -> Option<f64> {
        match self.question {
            Quantity::FewestCells { .. } => point.n.map(f64::from),
            _ => point.rate,
        }
    }

    fn series(&self, points: &[&BoundPoint]) -> Vec<Series> {
        let curves = if self.style == Style::Panels {
            // Every panel lists every bound, also those that its q rules out, so the colours agree.
            let curve = |&bound: &Bound| {
                let curve = points.iter().copied().filter(|point| point.bound == bound);
                ((bound, String::new()), curve.collect())
            };
            self.bounds.iter().map(curve).collect()
        } else {
            let key = |point: &BoundPoint| (point.bound, describe(&self.swept, point));
            let mut curves = group(points.iter().copied(), key);
            // The legend lists settings as they first appear, so let that be in rising order.
            let setting = |point| Vec::from_iter(self.swept.iter().map(|v| v.of(point)));
            curves.sort_by_key(|(_, curve)| setting(curve[0]));
            curves
        };
        let series = |((bound, setting), mut curve): ((Bound, String), Vec<&BoundPoint>)| {
            curve.sort_by_key(|point| self.x.of(point));
            let place = |point: &&BoundPoint| (f64::from(self.x.of(point)), self.y(point));
            let points: Vec<_> = curve.iter().map(place).collect();
            let (mut colour, dash) = match self.style {
                Style::Family => (setting, Some(bound.to_string())),
                Style::Curves => (format!("{bound}, {setting}"), None),
                Style::Panels => (bound.to_string(), None),
            };
            if dash.is_none() && points.iter().all(|(_, y)| y.is_none()) {
                colour += " (none)";
            }
            Series { colour, dash, pen: None, points }
        };
        curves.into_iter().map(series).collect()
    }

    /// The room between the tightest lower and upper bound, in a panel with one setting.
    fn gap(&self, points: &[&BoundPoint]) -> Option<Band> {
        if self.style != Style::Panels {
            return None;
        }
        let mut columns = BTreeMap::<_, Vec<_>>::new();
        for &point in points {
            columns.entry(self.x.of(point)).or_default().push(point);
        }
        // A better code has a higher rate, but fewer cells.
        let (below, above) = match self.question {
            Quantity::FewestCells { .. } => (Kind::Upper, Kind::Lower),
            _ => (Kind::Lower, Kind::Upper),
        };
        let interval = |(x, column): (u32, Vec<&BoundPoint>)| {
            let heights = |kind| {
                let points = column.iter().filter(move |p| p.bound.kind() == kind);
                points.map(|point| match self.question {
                    Quantity::FewestCells { .. } => self.y(point),
                    _ => Some(point.rate.unwrap_or(0.0)),
                })
            };
            let low = heights(below).flatten().reduce(f64::max)?;
            let high = heights(above).flatten().reduce(f64::min)?;
            Some((f64::from(x), low, high))
        };
        let points: Vec<_> = columns.into_iter().filter_map(interval).collect();
        let label = "where the best code lies".to_owned();
        (!points.is_empty()).then_some(Band { label, points })
    }
}

/// Text such as `q = 8, n = 200`.
fn describe(variables: &[Variable], point: &BoundPoint) -> String {
    let equation = |variable: &Variable| format!("{} = {}", variable.symbol(), variable.of(point));
    Vec::from_iter(variables.iter().map(equation)).join(", ")
}

/// The points by key, in order of appearance. A layout has few keys, so a list serves.
fn group<'a, K: PartialEq>(
    points: impl Iterator<Item = &'a BoundPoint>,
    key: impl Fn(&BoundPoint) -> K,
) -> Vec<(K, Vec<&'a BoundPoint>)> {
    let mut groups: Vec<(K, Vec<_>)> = Vec::new();
    for point in points {
        let key = key(point);
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, members)) => members.push(point),
            None => groups.push((key, vec![point])),
        }
    }
    groups
}
