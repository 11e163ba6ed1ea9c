//! Lays out panels, curves and legends with plotters.

use std::error::Error;

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::chart::{Chart, Pen};

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = Result<T, Box<dyn Error>>;

/// Drawing units in a pixel. plotters rounds to whole units, which would make curves jagged.
const PX: i32 = 8;
const PANEL_WIDTH: i32 = 940;
const PANEL_HEIGHT: i32 = 480;
/// The legend has this strip at the right of a panel to itself, so it can hide no data.
const LEGEND_WIDTH: i32 = 290;

const PALETTE: [RGBColor; 14] = [
    RGBColor(0, 100, 180),
    RGBColor(220, 90, 0),
    RGBColor(0, 150, 100),
    RGBColor(200, 30, 60),
    RGBColor(130, 70, 190),
    RGBColor(125, 75, 40),
    RGBColor(230, 110, 190),
    RGBColor(20, 20, 20),
    RGBColor(150, 160, 0),
    RGBColor(0, 185, 215),
    RGBColor(240, 175, 0),
    RGBColor(125, 125, 125),
    RGBColor(20, 30, 120),
    RGBColor(90, 205, 70),
];
const NEUTRAL: RGBColor = RGBColor(70, 70, 70);
const BAND_OPACITY: f64 = 0.15;

/// The lengths of a dash and a gap in pixels, or `None` for a solid line.
type Pattern = Option<(i32, i32)>;
const PATTERNS: [Pattern; 4] = [None, Some((7, 4)), Some((2, 3)), Some((15, 5))];

/// How many colours a chart can tell apart.
pub const COLOURS: usize = PALETTE.len();
/// How many dash patterns a chart can tell apart.
pub const DASHES: usize = PATTERNS.len();

pub(super) fn svg(charts: &[Chart]) -> Drawn<String> {
    // Two panels side by side would be too small to read on a page.
    let columns = if charts.len() > 2 { 2 } else { 1 };
    let rows = charts.len().div_ceil(columns);
    let (width, height) = (PANEL_WIDTH * columns as i32, PANEL_HEIGHT * rows as i32);
    let mut svg = String::new();
    {
        let units = ((width * PX) as u32, (height * PX) as u32);
        let page = SVGBackend::with_string(&mut svg, units).into_drawing_area();
        page.fill(&WHITE)?;
        for (chart, area) in charts.iter().zip(page.split_evenly((rows, columns))) {
            let (left, right) = area.split_horizontally((PANEL_WIDTH - LEGEND_WIDTH) * PX);
            let key = Key::new(chart);
            curves(chart, &key, &left)?;
            legend(chart, &key, &right)?;
        }
        page.present()?;
    }
    // The view box stays in drawing units, and the viewer scales it to pixels.
    let size = |width, height| format!(r#"width="{width}" height="{height}""#);
    Ok(svg.replacen(&size(width * PX, height * PX), &size(width, height), 1))
}

/// The distinct colour and dash texts of a chart, in order of appearance.
#[derive(Default)]
struct Key<'a> {
    colours: Vec<&'a str>,
    /// For each of the colours.
    pens: Vec<Option<Pen>>,
    dashes: Vec<&'a str>,
}

impl<'a> Key<'a> {
    fn new(chart: &'a Chart) -> Self {
        let mut key = Self::default();
        for series in &chart.series {
            if !key.colours.contains(&series.colour.as_str()) {
                key.colours.push(&series.colour);
                key.pens.push(series.pen);
            }
            if let Some(dash) = series.dash.as_deref().filter(|d| !key.dashes.contains(d)) {
                key.dashes.push(dash);
            }
        }
        key
    }

    /// Of the curves with these texts. A colour text that no curve has is that of a dash or a band.
    fn stroke(&self, colour: &str, dash: Option<&str>) -> Stroke {
        let index = self.colours.iter().position(|&text| text == colour);
        let bold = self.pens.iter().flatten().find(|pen| pen.is_bold).copied();
        if let Some(Pen { colour, is_bold }) = index.map_or(bold, |index| self.pens[index]) {
            return Stroke { colour: PALETTE[colour % COLOURS], pattern: None, is_bold };
        }
        let pattern = match self.dashes.is_empty() {
            true => index,
            false => self.dashes.iter().position(|&text| Some(text) == dash),
        };
        let colour = index.map_or(NEUTRAL, |index| PALETTE[index % COLOURS]);
        Stroke { colour, pattern: PATTERNS[pattern.unwrap_or(0) % DASHES], is_bold: false }
    }
}

#[derive(Clone, Copy)]
struct Stroke {
    colour: RGBColor,
    pattern: Pattern,
    is_bold: bool,
}

fn font(pixels: i32) -> TextStyle<'static> {
    ("sans-serif", pixels * PX).into()
}

fn curves(chart: &Chart, key: &Key, area: &Area) -> Drawn {
    let points = || chart.series.iter().flat_map(|series| &series.points);
    let shaded = || chart.bands.iter().flat_map(|band| &band.points);
    let x = chart.x.fit(points().map(|p| p.0).chain(shaded().map(|p| p.0)));
    let heights = points().filter_map(|p| p.1);
    let y = chart.y.fit(heights.chain(shaded().flat_map(|p| [p.1, p.2])));

    let mut frame = ChartBuilder::on(area)
        .caption(&chart.title, font(20))
        .margin(14 * PX)
        .x_label_area_size(44 * PX)
        .y_label_area_size(68 * PX)
        .build_cartesian_2d(x, y)?;
    frame
        .configure_mesh()
        .x_desc(&chart.x.label)
        .y_desc(&chart.y.label)
        .label_style(font(15))
        .axis_desc_style(font(17))
        .set_all_tick_mark_size(4 * PX)
        .axis_style(BLACK.stroke_width(PX as u32))
        .bold_line_style(BLACK.mix(0.1).stroke_width(PX as u32))
        .max_light_lines(0)
        .draw()?;

    let floor = frame.y_range().start;
    for band in &chart.bands {
        let points = band.points.iter().filter(|p| chart.x.shows(p.0));
        // An interval that reaches 0 runs off the foot of a logarithmic axis.
        let highs = points.clone().map(|&(x, _, high)| (x, high.max(floor)));
        let lows = points.rev().map(|&(x, low, _)| (x, low.max(floor)));
        let fill = key.stroke(&band.label, None).colour.mix(BAND_OPACITY);
        frame.draw_series([Polygon::new(Vec::from_iter(highs.chain(lows)), fill)])?;
    }

    let (left, top) = area.get_base_pixel();
    // Where curves coincide, the one that the legend lists first lies on top.
    for series in chart.series.iter().rev() {
        let place = |&(x, y): &(f64, Option<f64>)| {
            let y = y.filter(|&y| chart.x.shows(x) && chart.y.shows(y))?;
            let (across, down) = frame.backend_coord(&(x, y));
            Some((across - left, down - top))
        };
        let places: Vec<_> = series.points.iter().map(place).collect();
        let look = key.stroke(&series.colour, series.dash.as_deref());
        for run in places.split(Option::is_none) {
            let mut path: Vec<_> = run.iter().flatten().copied().collect();
            path.dedup();
            stroke(area, path, look)?;
        }
    }
    Ok(())
}

fn stroke(area: &Area, path: Vec<(i32, i32)>, look: Stroke) -> Drawn {
    let Stroke { colour, pattern, is_bold } = look;
    let pen = colour.stroke_width(if is_bold { PX * 9 / 2 } else { PX * 7 / 4 } as u32);
    match (&path[..], pattern) {
        ([], _) => {}
        (&[point], _) => area.draw(&Circle::new(point, 2 * PX, colour.filled()))?,
        (_, None) => area.draw(&PathElement::new(path, pen))?,
        (_, Some((dash, gap))) => {
            area.draw(&DashedPathElement::new(path, dash * PX, gap * PX, pen))?;
        }
    }
    Ok(())
}

fn legend(chart: &Chart, key: &Key, area: &Area) -> Drawn {
    const SAMPLE: i32 = 35 * PX;
    let mut y = 32 * PX;
    let mut entry = |text: &str| -> Drawn<i32> {
        let is_bold = key.colours.contains(&text) && key.stroke(text, None).is_bold;
        let weight = if is_bold { FontStyle::Bold } else { FontStyle::Normal };
        let style = TextStyle::from(("sans-serif", 15 * PX, weight));
        y += 20 * PX;
        area.draw_text(text, &style.pos(Pos::new(HPos::Left, VPos::Center)), (SAMPLE + 8 * PX, y))?;
        Ok(y)
    };
    let line = |y| vec![(0, y), (SAMPLE, y)];

    for &text in &key.colours {
        stroke(area, line(entry(text)?), key.stroke(text, None))?;
    }
    if !key.dashes.is_empty() {
        entry("")?;
    }
    for &text in &key.dashes {
        stroke(area, line(entry(text)?), key.stroke("", Some(text)))?;
    }
    for band in &chart.bands {
        if !key.colours.contains(&band.label.as_str()) {
            let y = entry(&band.label)?;
            let corners = [(0, y - 6 * PX), (SAMPLE, y + 6 * PX)];
            area.draw(&Rectangle::new(
                corners,
                key.stroke(&band.label, None).colour.mix(BAND_OPACITY).filled(),
            ))?;
        }
    }
    Ok(())
}
