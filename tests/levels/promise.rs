//! The promise, exhausted in small codes.

use fastrand::Rng;
use psmc::{Config, Defect, Scheme, Status};

use crate::rules::{Trial, all_levels, config};
use crate::support::{assert_reads, holds, random_bytes, read, write};
use crate::words::defects;

/// Every way to pick one of `choices` for each of `count` different ones of `cells`.
fn each_list(cells: std::ops::Range<u32>, count: u32, choices: &[[u16; 2]]) -> Vec<Vec<Defect>> {
    if count == 0 {
        return vec![Vec::new()];
    }
    let mut lists = Vec::new();
    for cell in cells.clone() {
        for rest in each_list(cell + 1..cells.end, count - 1, choices) {
            let with = |&[min, max]: &[u16; 2]| [&[Defect::new(cell, min, max)], &*rest].concat();
            lists.extend(choices.iter().map(with));
        }
    }
    lists
}

fn check_all(config: Config, lists: impl Fn(u32) -> Vec<Vec<Defect>>) {
    let Trial { codec, mut context, .. } = Trial::new(config);
    for defects in lists(codec.info().cells) {
        assert!(context.is_guaranteed(&defects).unwrap(), "{config:?}: {defects:?}");
        for byte in 0..=u8::MAX {
            let (stored, report) = write(&mut context, &[byte], &defects);
            assert_eq!(report.status(), Status::Ok, "{config:?}: {byte} in {defects:?}");
            assert!(defects.iter().all(|defect| holds(defect, &stored)));
            assert_reads(&mut context, &stored, &[byte], report.cells());
        }
    }
}

#[test]
fn any_cells_that_lost_a_level_are_masked_for_every_payload() {
    for (config, stuck) in [
        (config(3, 1, 1), 2),
        (config(3, 1, 0).cells(12), 2),
        (config(5, 1, 0), 4),
        (config(3, 1, 0).stuck(1).scheme(Scheme::None), 1),
    ] {
        let top = config.levels as u16 - 1;
        assert!(config.plan().unwrap().stuck >= stuck);
        check_all(config, |cells| each_list(0..cells, stuck, &[[1, top], [0, top - 1]]));
    }
    check_all(config(3, 1, 0).stuck(5), |cells| each_list(0..cells, 5, &[[1, 2]]));
}

#[test]
fn a_cell_with_any_range_is_masked_for_every_payload() {
    for (levels, scheme) in [(3, Scheme::Auto), (6, Scheme::Auto), (5, Scheme::None)] {
        let ranges: Vec<_> =
            (0..levels).flat_map(|max| (0..=max).map(move |min| [min, max])).collect();
        let config = config(levels.into(), 1, 0).fully_stuck(1).scheme(scheme);
        check_all(config, |cells| each_list(0..cells, 1, &ranges));
    }
}

/// The bound adds up over the cells, so one cell with each range in each place covers every list.
#[test]
fn no_range_costs_more_than_the_plan_allows() {
    for levels in all_levels() {
        let Trial { codec, mut context, .. } = Trial::new(config(levels, 30, 0).fully_stuck(1));
        for cell in [0, codec.info().cells - 2] {
            for (min, max) in
                (0..levels as u16).flat_map(|max| (0..=max).map(move |min| (min, max)))
            {
                let others = (1..levels).map(|cell| Defect::new(cell, 1, levels as u16 - 1));
                let defects: Vec<_> = others.chain([Defect::new(cell, min, max)]).collect();
                assert!(context.is_guaranteed(&defects).unwrap(), "{levels}: {defects:?}");
            }
        }
    }
}

#[test]
fn the_reported_guarantee_holds_for_every_level_count() {
    let rng = &mut Rng::with_seed(1);
    for levels in all_levels() {
        for scheme in [Scheme::Auto, Scheme::None] {
            let config = config(levels, 30, 1).stuck(levels + 3).fully_stuck(levels % 3);
            let trial = &mut Trial::new(config.scheme(scheme));
            let info = *trial.codec.info();
            for _ in 0..5 {
                let worn = defects(rng, &trial.codec, info.stuck, info.fully_stuck);
                assert!(trial.context.is_guaranteed(&worn).unwrap(), "{config:?}: {worn:?}");
                trial.write(&random_bytes(rng, 30), &worn);
            }
        }
    }
}

/// With `detect`, two drifts are then always refused. A tail that is full ignores no bit.
#[test]
fn a_drift_is_one_error_in_every_cell_from_every_level() {
    for levels in all_levels() {
        let Trial { codec, mut context, page } = Trial::new(config(levels, 3, 1).detect(true));
        for (cell, low) in
            (0..codec.info().cells).flat_map(|c| (0..levels as u16 - 1).map(move |l| (c, l)))
        {
            let is_whole = page.bits_of(cell as usize, 0).len() >= page.sizes.k;
            for [from, to] in [[low, low + 1], [low + 1, low]] {
                let pinned = [Defect::new(cell, from, from)];
                let written =
                    (0..=u8::MAX).map(|byte| (byte, write(&mut context, &[byte; 3], &pinned)));
                let (byte, (mut stored, _)) =
                    { written }.find(|(_, at)| at.1.cells() == 0).unwrap();
                stored[cell as usize] = to as u8;
                let (payload, report) = read(&mut context, &stored);
                assert!(payload == [byte; 3] && !report.status().is_lost());
                assert!(report.cells() == 1 || !is_whole, "{levels} levels, cell {cell}");
                if is_whole {
                    let other = &mut stored[usize::from(cell == 0)];
                    *other = other.checked_sub(1).unwrap_or(1);
                    assert_eq!(read(&mut context, &stored).1.status(), Status::Uncorrectable);
                }
            }
        }
    }
}
