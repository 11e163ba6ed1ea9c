//! Draws the words that each code loses under Gaussian noise, by senses, up to the Shannon limits.

use super::loss::Loss;
use super::point::{PLAIN_BCH, PLAIN_LDPC, Point, Row};
use crate::args::Code;
use crate::plot::Series;

const LIMIT: &str = "Shannon limit, healthy cells";

fn code(point: &Point) -> String {
    let Point { scheme, cells, strength, .. } = point;
    match (scheme.as_str(), point.code) {
        (PLAIN_BCH, _) => format!("plain BCH, {cells} cells, t = {}", strength.radius),
        (PLAIN_LDPC, _) => format!("plain LDPC, {cells} cells"),
        (_, Code::Ldpc) => format!("LDPC, {} rows, {cells} cells", strength.mask_rows),
        _ => format!("{scheme}, {cells} cells, radius {}", strength.radius),
    }
}

fn read(point: &Point) -> Option<String> {
    point.senses.map(|senses| match senses {
        1 => "hard read".to_owned(),
        _ => format!("soft read, {senses} senses"),
    })
}

/// Lets a curve fall to the foot, but not run along it, which would look like an error floor.
fn trim(curve: &mut Series, foot: f64) {
    let is_above = Vec::from_iter(curve.points.iter().map(|&(_, loss)| loss > Some(foot)));
    for (i, (_, loss)) in curve.points.iter_mut().enumerate() {
        if !is_above[i.saturating_sub(1)..is_above.len().min(i + 2)].contains(&true) {
            *loss = None;
        }
    }
}

/// The rows are in the order of `x`. The limits are raw bit error rates, so they are drawn only if
/// `x` is one.
pub fn curves(rows: &[&Row], x: impl Fn(&Point) -> f64, by_rate: bool) -> Vec<Series> {
    // A computed curve would run on far below the sampled ones, and press them together.
    let foot = 0.5 / rows[0].counts.trials() as f64;
    let (mut series, mut limits) = (Vec::<Series>::new(), Vec::new());
    for row @ Row { point, .. } in rows {
        let (colour, dash) = (code(point), read(point));
        let known = series.iter().position(|curve| curve.colour == colour && curve.dash == dash);
        let index = known.unwrap_or_else(|| {
            if by_rate
                && !point.is_baseline()
                && let Some(limit) = point.shannon_limit()
            {
                let points = vec![(limit, Some(foot)), (limit, Some(1.0))];
                limits.push(Series { colour: LIMIT.into(), dash: dash.clone(), pen: None, points });
            }
            series.push(Series { colour, dash, pen: None, points: Vec::new() });
            series.len() - 1
        });
        let [loss, ..] = Loss::new(row).word;
        series[index].points.push((x(point), Some(loss.max(foot))));
    }
    series.iter_mut().for_each(|curve| trim(curve, foot));
    series.append(&mut limits);
    series
}
