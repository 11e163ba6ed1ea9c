//! Draws the surviving lines against the writes.

use std::cmp::Reverse;

use super::standing::{Entrant, Setting, Standing, by_memory};
use crate::args::{Code, name};
use crate::failure::Failure;
use crate::plot::{self, Axis, Band, Chart, Pen, Scale, Series};

/// Each curve has this many steps.
const STEPS: u32 = 200;

/// Curves that stay within this share of the x axis look like one.
const VISIBLE: f64 = 0.01;

/// Refuses a sweep that cannot be drawn.
pub fn check(memories: usize) -> Result<(), Failure> {
    plot::panels(0..memories, usize::to_string).map(drop)
}

/// A panel for each memory. All share their x axis, so that they can be compared.
pub fn charts(standings: &[Standing]) -> Result<Vec<Chart>, Failure> {
    check(by_memory(standings).count())?;
    // A little past the writes by which all but the luckiest hundredth are dead.
    let late = standings.iter().flat_map(|Standing { setting, lives, .. }| {
        let dead = 1.0 - setting.line_share(0.01);
        lives.iter().filter_map(move |lives| lives.get((lives.len() as f64 * dead) as usize))
    });
    let end = 1.05 * late.copied().fold(1, u64::max) as f64;
    Ok(by_memory(standings).map(|memory| chart(memory, end)).collect())
}

fn chart(standings: &[Standing], end: f64) -> Chart {
    let setting = &standings[0].setting;
    let (unit, label) = match end {
        1e10.. => (1e9, "writes per line (billions)"),
        1e7.. => (1e6, "writes per line (millions)"),
        _ => (1.0, "writes per line"),
    };
    let grid = || (0..=STEPS).map(|step| end * f64::from(step) / f64::from(STEPS));
    let surviving = |lives: &[u64], writes: f64| {
        let dead = lives.partition_point(|&life| (life as f64) < writes);
        100.0 * setting.page_share(1.0 - dead as f64 / lives.len() as f64)
    };
    // A code that does not fit has no curve. psmc comes first, and then the longest lives.
    let mut drawn = Vec::from_iter(standings.iter().filter(|code| !code.lives[0].is_empty()));
    let median = |lives: &[u64]| lives[lives.len() / 2];
    drawn.sort_by_key(|code| Reverse((is_psmc(code), median(&code.lives[0]))));
    let first = drawn.first().map(|code| &code.lives[0]);
    let are_apart = |ours: &[u64], theirs: &[u64]| {
        ours.iter().zip(theirs).any(|(a, b)| a.abs_diff(*b) as f64 > VISIBLE * end)
    };
    let (mut series, mut bands) = (Vec::new(), Vec::new());
    for (rank, standing @ Standing { lives: [writes, certified, at_most], .. }) in
        drawn.into_iter().enumerate()
    {
        let points = Vec::from_iter(grid().map(|x| (x / unit, Some(surviving(writes, x)))));
        let (name, radius) = (legend(standing), standing.entrant.radius);
        // The bold line hides a curve that it matches.
        let colour = match first {
            Some(psmc) if rank > 0 && !are_apart(writes, psmc) => format!("{name}, same as psmc"),
            _ => format!("{name}, radius {radius}"),
        };
        if are_apart(certified, at_most) {
            let label = if rank == 0 { "psmc, certified to seen failing" } else { &colour };
            let band = |x| (x / unit, surviving(certified, x), surviving(at_most, x));
            bands.push(Band { label: label.to_owned(), points: grid().map(band).collect() });
        }
        series.push(Series { colour, dash: None, pen: Some(pen(standing, rank)), points });
    }

    let Setting { payload, cells, levels, errors, wear, store, page_lines, .. } = setting;
    let stores = store.map_or(String::new(), |bytes| format!(" (stores of {bytes} B)"));
    let surviving = match page_lines {
        1 => "surviving lines (%)".to_owned(),
        lines => format!("surviving pages of {lines} lines (%)"),
    };
    let wear = name(wear.kind);
    Chart {
        title: format!(
            "{payload} B in {cells} cells of {levels} levels, {errors} errors, {wear} wear"
        ),
        x: Axis::new(&format!("{label}{stores}"), Scale::Linear),
        y: Axis::new(&surviving, Scale::Linear),
        series,
        bands,
    }
}

fn is_psmc(standing: &Standing) -> bool {
    standing.entrant.name.starts_with("psmc-")
}

/// Each code keeps its colour from panel to panel.
fn pen(standing: &Standing, rank: usize) -> Pen {
    let colour = match standing.entrant.name.as_str() {
        "aegis" => 1,
        "safer" => 2,
        "ecp" => 4,
        "reduced-alphabet" => 6,
        "bch" => 11,
        _ if rank == 0 => 0,
        _ => 9,
    };
    Pen { colour, is_bold: is_psmc(standing) }
}

fn legend(Standing { setting, entrant, .. }: &Standing) -> String {
    let Entrant { levels_used, pointers, groups, .. } = entrant;
    match entrant.name.as_str() {
        "bch" if setting.code == Code::Drift => "plain Gray BCH".to_owned(),
        "bch" => "plain BCH".to_owned(),
        "ecp" => format!("ECP-{pointers} + BCH"),
        "safer" => format!("SAFER-{groups} + BCH"),
        "aegis" => format!("Aegis-{groups} + BCH"),
        "reduced-alphabet" => format!("{levels_used}-ary BCH"),
        "psmc-none" => "psmc with no mask".to_owned(),
        // For drift there is one curve of psmc, so its scheme tells nothing.
        _ if setting.code == Code::Drift => "psmc".to_owned(),
        psmc => psmc.replacen('-', " ", 1),
    }
}
