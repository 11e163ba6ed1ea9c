//! Linear and logarithmic axes behind one type.

use std::ops::Range;

use plotters::coord::combinators::{IntoLogRange, LogCoord};
use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    /// Linear, with ticks at whole numbers only.
    Whole,
    Log,
}

pub struct Axis {
    /// The quantity and its unit.
    pub label: String,
    pub scale: Scale,
}

impl Axis {
    pub fn new(label: &str, scale: Scale) -> Self {
        let label = label.to_owned();
        Self { label, scale }
    }

    pub(super) fn shows(&self, value: f64) -> bool {
        value.is_finite() && (self.scale != Scale::Log || value > 0.0)
    }

    /// The stretch of this axis that holds `values`, with a margin so no curve runs on its edge.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> Span {
        let is_log = self.scale == Scale::Log;
        let shown = values.filter(|&value| self.shows(value));
        let [low, high] = shown
            .map(|value| [if is_log { value.log10() } else { value }; 2])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or([0.0, 1.0]);
        let margin = if high > low { (high - low) / 50.0 } else { 0.5 };
        let [start, end] =
            [low - margin, high + margin].map(|x| if is_log { 10f64.powf(x) } else { x });
        Span { scale: self.scale, range: start..end }
    }
}

/// An axis with its ends fixed. It picks among plotters' own axes at run time, so that the drawing
/// code is compiled once.
#[derive(Clone)]
pub(super) struct Span {
    scale: Scale,
    range: Range<f64>,
}

impl Span {
    fn linear(&self) -> RangedCoordf64 {
        self.range().into()
    }

    /// Ticks at these multiples of about `most` powers of ten.
    fn decades(&self, most: usize, multiples: &[f64]) -> Vec<f64> {
        // plotters takes a tick below 1e-16 for 0, so it is asked about an axis that starts at 1.
        let unit = 10f64.powf(self.range.start.log10().floor());
        let powers =
            LogCoord::from((1.0..self.range.end / unit).log_scale()).key_points(most.clamp(1, 9));
        let ticks = powers.iter().flat_map(|power| multiples.iter().map(move |m| m * power * unit));
        ticks.filter(|tick| self.range.contains(tick)).collect()
    }
}

impl Ranged for Span {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        match self.scale {
            Scale::Log => LogCoord::from(self.range().log_scale()).map(value, pixels),
            Scale::Linear | Scale::Whole => self.linear().map(value, pixels),
        }
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points();
        match self.range.end / self.range.start {
            1e3.. if self.scale == Scale::Log => self.decades(most, &[1.0]),
            10.0.. if self.scale == Scale::Log => self.decades(most, &[1.0, 2.0, 5.0]),
            _ => {
                let mut ticks = self.linear().key_points(most);
                ticks.retain(|tick| {
                    self.scale != Scale::Whole || (tick - tick.round()).abs() < 1e-6
                });
                ticks
            }
        }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}

impl ValueFormatter<f64> for Span {
    fn format_ext(&self, tick: &f64) -> String {
        // Ticks are sums of steps, so a linear axis may miss 0, and any other tick, by a rounding.
        if self.scale != Scale::Log && tick.abs() < 1e-9 * (self.range.end - self.range.start) {
            return "0".to_owned();
        }
        let tick = format!("{tick:.8e}").parse().unwrap_or(*tick);
        if (1e-3..1e6).contains(&f64::abs(tick)) { tick.to_string() } else { format!("{tick:e}") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale, values: &[f64]) -> String {
        let span = Axis::new("", scale).fit(values.iter().copied());
        let ticks = span.key_points(10usize);
        let labels: Vec<_> = ticks.iter().map(|tick| span.format_ext(tick)).collect();
        labels.join(" ")
    }

    #[test]
    fn ticks_are_round_on_every_scale() {
        assert_eq!(labels(Scale::Linear, &[0.0, 0.3]), "0 0.05 0.1 0.15 0.2 0.25 0.3");
        assert_eq!(labels(Scale::Whole, &[0.0, 2.0]), "0 1 2");
        assert_eq!(labels(Scale::Log, &[20.0, 600.0]), "20 50 100 200 500");
        assert_eq!(labels(Scale::Log, &[0.0, 1e-5, 1.0]), "1e-5 1e-4 0.001 0.01 0.1 1");
        assert_eq!(labels(Scale::Log, &[2e-20, 2e-16]), "1e-19 1e-18 1e-17 1e-16");
    }
}
