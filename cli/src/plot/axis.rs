//! Linear and logarithmic axes behind one type.

use std::ops::Range;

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

    /// The stretch of this axis that holds `values`, with a margin so no curve runs on the frame.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> Span {
        let scale = self.scale;
        let (low, high) = values
            .filter(|&value| self.shows(value))
            .map(|value| (scale.position(value), scale.position(value)))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let margin = if high > low { (high - low) / 50.0 } else { 0.5 };
        let positions = low - margin..high + margin;
        Span { scale, positions }
    }
}

impl Scale {
    fn position(self, value: f64) -> f64 {
        if self == Self::Log { value.log10() } else { value }
    }

    fn value(self, position: f64) -> f64 {
        if self == Self::Log { 10f64.powf(position) } else { position }
    }
}

/// An axis with its ends fixed.
#[derive(Clone)]
pub(super) struct Span {
    scale: Scale,
    positions: Range<f64>,
}

impl Ranged for Span {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.positions.clone()).map(&self.scale.position(*value), pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let most = hint.max_num_points();
        let range = self.range();
        let decades = self.positions.end - self.positions.start;
        // Within one decade too few of 1, 2 and 5 fall on the axis, and even ticks read better.
        if self.scale != Scale::Log || decades < 1.0 {
            let mut ticks = RangedCoordf64::from(range).key_points(most);
            ticks.retain(|tick| self.scale != Scale::Whole || (tick - tick.round()).abs() < 1e-6);
            return ticks;
        }
        let leading: &[f64] = if decades <= 3.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let stride = (decades / most.max(1) as f64).ceil() as usize;
        (self.positions.start.floor() as i32..=self.positions.end as i32)
            .step_by(stride)
            .flat_map(|exponent| leading.iter().map(move |digit| digit * 10f64.powi(exponent)))
            .filter(|tick| range.contains(tick))
            .collect()
    }

    fn range(&self) -> Range<f64> {
        self.scale.value(self.positions.start)..self.scale.value(self.positions.end)
    }
}

impl ValueFormatter<f64> for Span {
    fn format_ext(&self, tick: &f64) -> String {
        // Ticks are sums of steps, so a linear axis may miss 0, and any other tick, by a rounding.
        if self.scale != Scale::Log
            && tick.abs() < 1e-9 * (self.positions.end - self.positions.start)
        {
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
    }
}
