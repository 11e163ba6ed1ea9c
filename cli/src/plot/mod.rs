//! Line charts as SVG. Commands describe a [`Chart`]; how it looks is decided here.

mod axis;
mod chart;
mod draw;
mod panels;

use std::io::Write;
use std::path::Path;

pub use axis::{Axis, Scale};
pub use chart::{Band, Chart, Pen, Series};
pub use draw::{COLOURS, DASHES};
pub use panels::{Panels, panels};

use crate::failure::Failure;
use crate::sink::Sink;

/// Writes the charts as the panels of one picture.
pub fn save(path: &Path, charts: &[Chart]) -> Result<(), Failure> {
    let written = draw::svg(charts).and_then(|svg| {
        let mut sink = Sink::create(path)?;
        sink.write_all(svg.as_bytes())?;
        Ok(sink.commit()?)
    });
    written.map_err(|error| Failure::Io(format!("--plot: cannot write {path:?}: {error}")))
}
