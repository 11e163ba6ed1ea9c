//! Draws the surviving lines against the writes.

use std::cmp::Reverse;

use super::standing::{Entrant, Setting, Standing, by_memory};
use crate::args::name;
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

/// A panel for each memory. All share their x axis, so that they can be compared. The legend ranks
/// the codes, with the median life and the margin when new.
pub fn charts(standings: &[Standing]) -> Result<Vec<Chart>, Failure> {
    check(by_memory(standings).count())?;
    // A little past the writes by which all but the luckiest hundredth are dead.
    let late = standings.iter().flat_map(|Standing { setting, lives, .. }| {
        let dead = 1.0 - setting.line_share(0.01);
        lives.iter().filter_map(move |lives| {
            let mortal = lives.partition_point(|&life| life < setting.horizon() as u64);
            lives
                .get((mortal as f64 * dead) as usize)
                .filter(|&&life| life < setting.horizon() as u64)
        })
    });
    let end = 1.05 * late.copied().fold(1, u64::max) as f64;
    Ok(by_memory(standings).map(|memory| chart(memory, end)).collect())
}

fn chart(standings: &[Standing], end: f64) -> Chart {
    let setting = &standings[0].setting;
    let (unit, label, suffix) = match end {
        1e10.. => (1e9, "billions of writes", " G"),
        1e7.. => (1e6, "millions of writes", " M"),
        _ => (1.0, "writes", ""),
    };
    let grid = || (0..=STEPS).map(|step| end * f64::from(step) / f64::from(STEPS));
    let surviving = |lives: &[u64], writes: f64| {
        let dead = lives.partition_point(|&life| (life as f64) < writes);
        100.0 * setting.page_share(1.0 - dead as f64 / lives.len() as f64)
    };
    // A code that does not fit has no curve. The longest lives come first.
    let mut drawn = Vec::from_iter(standings.iter().filter(|code| !code.lives[0].is_empty()));
    let dead = 1.0 - setting.line_share(0.5);
    let median = |lives: &[u64]| lives[(lives.len() as f64 * dead) as usize];
    drawn.sort_by_key(|code| Reverse(median(&code.lives[0])));
    let ours = drawn.iter().find(|code| is_default(code)).map(|code| &code.lives[0]);
    let are_apart = |ours: &[u64], theirs: &[u64]| {
        ours.iter().zip(theirs).any(|(a, b)| a.abs_diff(*b) as f64 > VISIBLE * end)
    };
    let (mut series, mut bands) = (Vec::new(), Vec::new());
    for standing @ Standing { lives: [writes, certified, at_most], .. } in drawn {
        let points = Vec::from_iter(grid().map(|x| (x / unit, Some(surviving(writes, x)))));
        let life = match median(writes) {
            life if life >= setting.horizon() as u64 => "no end".to_owned(),
            // The bold line hides a curve that it matches.
            _ if !is_default(standing) && ours.is_some_and(|ours| !are_apart(writes, ours)) => {
                "as psmc".to_owned()
            }
            life if (life as f64) < 10.0 * unit => format!("{:.1}{suffix}", life as f64 / unit),
            life => format!("{:.0}{suffix}", life as f64 / unit),
        };
        let colour =
            format!("{}: {life}, margin {}", legend(standing), standing.entrant.margin_new);
        if is_default(standing) && are_apart(certified, at_most) {
            let band = |x| (x / unit, surviving(certified, x), surviving(at_most, x));
            let label = "psmc, certified to seen failing".to_owned();
            bands.push(Band { label, points: grid().map(band).collect() });
        }
        series.push(Series { colour, dash: None, pen: Some(pen(standing)), points });
    }

    let Setting { payload, cells, levels, errors, wear, store, page_lines, .. } = setting;
    let load = match store {
        Some(bytes) => format!("Stores of {bytes} B"),
        None if setting.trace.is_some() => "Writes of a trace".to_owned(),
        None => "Writes that wear every cell".to_owned(),
    };
    let rotation = match setting.rotation {
        0 => String::new(),
        writes => format!(", rotated every {writes}"),
    };
    let surviving = match page_lines {
        1 => "surviving lines (%)".to_owned(),
        lines => format!("surviving pages of {lines} lines (%)"),
    };
    let line = format!("{payload} B in {cells} cells of {levels} levels, {errors} errors");
    Chart {
        title: format!("{load}{rotation}, {} wear", name(wear.kind)),
        x: Axis::new(&format!("{label} to a line ({line})"), Scale::Linear),
        y: Axis::new(&surviving, Scale::Linear),
        series,
        bands,
    }
}

/// Whether this is psmc as users get it.
fn is_default(standing: &Standing) -> bool {
    standing.entrant.name == "psmc"
}

/// Each code keeps its colour from panel to panel.
fn pen(standing: &Standing) -> Pen {
    let colour = match standing.entrant.name.as_str() {
        "psmc" => 0,
        "aegis" => 1,
        "safer" => 2,
        "ecp" => 4,
        "reduced-alphabet" => 6,
        "psmc-fixed" => 9,
        "bch" => 11,
        _ => 12,
    };
    Pen { colour, is_bold: is_default(standing) }
}

fn legend(Standing { entrant, .. }: &Standing) -> String {
    let Entrant { levels_used, pointers, groups, .. } = entrant;
    match entrant.name.as_str() {
        "bch" => "plain BCH".to_owned(),
        "ecp" => format!("ECP-{pointers}"),
        "safer" => format!("SAFER-{groups}"),
        "aegis" => format!("Aegis-{groups}"),
        "reduced-alphabet" => format!("{levels_used}-ary BCH"),
        "psmc-parity-check" => "parity-check".to_owned(),
        psmc => psmc.to_owned(),
    }
}
