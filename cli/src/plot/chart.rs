//! What a chart shows.

use super::axis::Axis;

pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub bands: Vec<Band>,
}

/// One curve. The legend has an entry for each distinct `colour` and each distinct `dash`, so that
/// a family of curves over two parameters needs only the sum of their counts.
pub struct Series {
    /// Curves with the same text share one of the [`COLOURS`](super::COLOURS) colours.
    pub colour: String,
    /// Curves with the same text share one of the [`DASHES`](super::DASHES) dash patterns. Without it the pattern
    /// follows the colour, which helps to tell close curves apart.
    pub dash: Option<String>,
    /// In place of the colour and the pattern that the order of the curves gives.
    pub pen: Option<Pen>,
    /// In order of x. The line breaks where y is missing or the axis cannot show it.
    pub points: Vec<(f64, Option<f64>)>,
}

/// A solid line that looks the same in every panel.
#[derive(Clone, Copy)]
pub struct Pen {
    /// Its place in the palette.
    pub colour: usize,
    /// For the curve that the chart is about.
    pub is_bold: bool,
}

/// A shaded range of y behind the curves, such as a confidence interval.
pub struct Band {
    /// The band takes the colour of the series with this `colour` text. If there is none, it has
    /// its own entry in the legend, and is grey unless a curve is bold.
    pub label: String,
    /// (x, low, high), in order of x.
    pub points: Vec<(f64, f64, f64)>,
}
