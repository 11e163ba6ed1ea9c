//! Draws the surviving lines against the writes.

use super::baseline::Family;
use super::contest::{Code, Contest, Standing};
use crate::config::scheme_name;
use crate::plot::{Axis, Band, Chart, Scale, Series};

/// Each curve has this many steps.
const STEPS: u32 = 200;

/// `end` is the right end of the x axis, which all panels share so that they can be compared.
pub fn chart(contest: &Contest, standings: &[Standing], end: f64) -> Chart {
    let (unit, label) = match end {
        1e10.. => (1e9, "writes per line (billions)"),
        1e7.. => (1e6, "writes per line (millions)"),
        _ => (1.0, "writes per line"),
    };
    let grid = || (0..=STEPS).map(|step| end * f64::from(step) / f64::from(STEPS));
    let surviving = |lives: &[f64], writes: f64| {
        100.0 * (1.0 - lives.partition_point(|&life| life < writes) as f64 / lives.len() as f64)
    };
    let (mut series, mut bands) = (Vec::new(), Vec::new());
    for standing @ Standing { writes, at_most, .. } in standings {
        let colour = legend(standing);
        if !at_most.is_empty() {
            let band = |x| (x / unit, surviving(writes, x), surviving(at_most, x));
            bands.push(Band { label: colour.clone(), points: grid().map(band).collect() });
        }
        let point = |x| (x / unit, (!writes.is_empty()).then(|| surviving(writes, x)));
        series.push(Series { colour, dash: None, points: grid().map(point).collect() });
    }
    bands.push(Band { label: "psmc lies within its band".into(), points: Vec::new() });

    let Contest { request, cells, wear, .. } = contest;
    let (bytes, levels, errors) = (request.payload_bytes, request.levels, request.errors);
    let wear = wear.kind.name();
    Chart {
        title: format!(
            "{bytes} B in {cells} cells of {levels} levels, {errors} errors, {wear} wear"
        ),
        x: Axis::new(label, Scale::Linear),
        y: Axis::new("surviving lines (%)", Scale::Linear),
        series,
        bands,
    }
}

/// A little past the writes by which all but the luckiest hundredth of the lines are dead.
pub fn end<'a>(standings: impl Iterator<Item = &'a Standing>) -> f64 {
    let lives = standings.flat_map(|standing| [&standing.writes, &standing.at_most]);
    let late = lives.filter_map(|lives| lives.get(lives.len() * 99 / 100));
    1.05 * late.copied().fold(1.0, f64::max)
}

fn legend(standing: &Standing) -> String {
    let (family, code) = match &standing.code {
        Code::Psmc(info) => return format!("psmc {}", scheme_name(info)),
        Code::Baseline(family, code) => (family, code),
    };
    let name = match family {
        Family::Bch => "plain BCH".to_owned(),
        Family::Ecp => format!("ECP-{} + BCH", code.pointers),
        Family::ReducedAlphabet => format!("{}-ary BCH", code.levels_used),
    };
    if standing.writes.is_empty() {
        format!("{name}: needs {} cells", code.cells())
    } else {
        format!("{name}, radius {}", code.radius)
    }
}
