//! Random defects, far more than promised, almost never force a cell.

use fastrand::Rng;
use psmc::{Config, Defect};

use crate::support::*;

const WRITES: usize = 20_000;

fn check_rate(config: Config, count: u32, defect: impl Fn(&mut Rng, u32) -> Defect) {
    let (rng, codec) = (&mut Rng::with_seed(130), build(config));
    let (mut context, mut forcing) = (codec.context().unwrap(), 0);
    for _ in 0..WRITES {
        let cells = distinct_cells(rng, config.cells, count);
        let defects: Vec<_> = cells.into_iter().map(|cell| defect(rng, cell)).collect();
        let payload = random_bytes(rng, sizes(&codec).0);
        let (stored, report) = write(&mut context, &payload, &defects);
        assert!(defects.iter().all(|defect| holds(defect, &stored)));
        if !report.status().is_lost() {
            assert_reads(&mut context, &stored, &payload, report.cells());
        }
        forcing += usize::from(report.cells() > 0);
    }
    println!("{forcing} of {WRITES} writes forced a cell");
    assert!(forcing <= WRITES / 1000);
}

const LINE: Config = any_level(4, 64, 2).cells(288).layout(psmc::Layout::Levels);

#[test]
fn a_line_takes_52_stuck_cells() {
    check_rate(LINE.stuck(7), 52, |_, cell| Defect::new(cell, 1, 3));
}

#[test]
fn a_sector_takes_200_stuck_cells() {
    let sector = any_level(4, 512, 8).stuck(11).cells(2176).layout(LINE.layout);
    check_rate(sector, 200, |_, cell| Defect::new(cell, 1, 3));
}

#[test]
fn a_line_takes_12_fully_stuck_cells() {
    check_rate(LINE.fully_stuck(3), 12, |rng, cell| {
        let level = rng.u16(..4);
        Defect::new(cell, level, level)
    });
}
