//! Each guarantee on small codes, for every choice of defective cells.

use fastrand::Rng;
use psmc::{Codec, Config, Context, Defect, Layout, Scheme, Status};

use crate::support::*;

/// Calls `visit` with every way to extend `defects` on rising cells, up to `count` defects.
pub fn each_pattern(
    defects: &mut Vec<Defect>,
    (cells, count): (u32, u32),
    ranges: &[(u16, u16)],
    visit: &mut impl FnMut(&mut [Defect]),
) {
    if defects.len() == count.min(cells) as usize {
        return visit(defects);
    }
    for cell in defects.last().map_or(0, |last| last.cell + 1)..cells {
        for &(min, max) in ranges {
            defects.push(Defect::new(cell, min, max));
            each_pattern(defects, (cells, count), ranges, visit);
            defects.pop();
        }
    }
}

/// Every range that a worn cell can be left with.
pub fn worn_ranges(levels: u32) -> Vec<(u16, u16)> {
    let top = levels as u16 - 1;
    let ranges = (0..=top).flat_map(|min| (min..=top).map(move |max| (min, max)));
    ranges.filter(|&range| range != (0, top)).collect()
}

/// A code for one-byte payloads, which must have the scheme and the rows that the test is about.
fn small(config: Config, scheme: Scheme, rows: u32) -> Codec {
    let codec = build(config.scheme(scheme).layout(Layout::Levels));
    println!("{:?}", codec.info());
    assert!(codec.info().mask_rows >= rows);
    codec
}

fn check_write(context: &mut Context, payload: u8, defects: &[Defect], stored: &mut [u8]) {
    let written = report(context.encode(&[payload], defects, stored));
    let mut out = [0];
    let read = report(context.decode(stored, &mut out));
    assert!(
        written.status() == Status::Ok
            && defects.iter().all(|defect| holds(defect, stored))
            && (out, read.cells(), read.status().is_lost()) == ([payload], written.cells(), false),
        "{payload}, {defects:?}: {written:?}, {read:?}"
    );
}

#[test]
fn every_payload_is_stored_under_every_list_that_is_called_guaranteed() {
    for (config, scheme, rows, most_defects) in [
        (any_level(4, 1, 0).stuck(3), Scheme::AllOne, 1, 4),
        (any_level(4, 1, 1).stuck(3), Scheme::AllOne, 1, 3),
        (any_level(8, 1, 0).stuck(7), Scheme::AllOne, 1, 3),
        (any_level(4, 1, 0).stuck(3).cells(7), Scheme::Binary, 2, 3),
        (any_level(4, 1, 0).stuck(3).cells(7), Scheme::ParityCheck, 2, 3),
        (any_level(2, 1, 0).stuck(3), Scheme::AllOne, 1, 2),
        (any_level(2, 1, 0).stuck(2).cells(32), Scheme::ParityCheck, 12, 2),
        (drift(4, 1, 0).stuck(3), Scheme::AllOne, 2, 3),
        (drift(4, 1, 0).stuck(3).cells(7), Scheme::Layered, 6, 2),
        (drift(4, 1, 0).stuck(1).detect(true).cells(10), Scheme::ParityCheck, 6, 2),
        (drift(2, 1, 0).cells(14), Scheme::Layered, 6, 2),
    ] {
        let codec = small(config, scheme, rows);
        let (mut context, mut stored) = (codec.context().unwrap(), vec![0; sizes(&codec).1]);
        let top = config.levels as u16 - 1;
        let (ranges, mut guaranteed) = (worn_ranges(config.levels), 0);
        for count in 1..=most_defects {
            each_pattern(&mut Vec::new(), (codec.info().cells, count), &ranges, &mut |defects| {
                let one_level = |defect: &Defect| defect.max_level - defect.min_level == top - 1;
                if context.is_guaranteed(defects).unwrap() {
                    (0..=255).for_each(|payload| {
                        check_write(&mut context, payload, defects, &mut stored)
                    });
                    guaranteed += 1;
                } else {
                    assert!(count > config.stuck || !defects.iter().all(one_level), "{defects:?}");
                }
            });
        }
        assert!(guaranteed > 100);
    }
}

/// The rows are linear, so trying every level on the cells stands for trying every payload.
#[test]
fn fully_stuck_cells_are_masked_at_every_place_and_level() {
    let rng = &mut Rng::with_seed(140);
    for (config, rows) in [
        (any_level(2, 1, 0).fully_stuck(3).cells(32), 18),
        (any_level(2, 1, 1).fully_stuck(3).cells(52), 18),
        (any_level(4, 1, 0).fully_stuck(3).cells(32), 9),
        (any_level(4, 1, 1).fully_stuck(2).cells(50), 6),
        (any_level(8, 1, 1).fully_stuck(2).cells(44), 4),
        (any_level(16, 1, 0).fully_stuck(2).cells(32), 4),
    ] {
        let codec = small(config, Scheme::ParityCheck, rows);
        assert_eq!(codec.info().radius, config.errors);
        let (mut context, mut stored) = (codec.context().unwrap(), vec![0; sizes(&codec).1]);
        let (payload, ranges) = (rng.u8(..), (0..config.levels as u16).map(|level| (level, level)));
        each_pattern(
            &mut Vec::new(),
            (config.cells, config.fully_stuck),
            &ranges.collect::<Vec<_>>(),
            &mut |defects| {
                check_write(&mut context, payload, defects, &mut stored);
            },
        );
    }
}

/// These have too many payloads and ranges to try them all, so each set of cells draws its own.
#[test]
fn every_set_of_stuck_cells_is_masked_with_proven_rows_and_with_trades() {
    let rng = &mut Rng::with_seed(141);
    for (config, scheme, rows, draws) in [
        (any_level(4, 1, 0).stuck(5).cells(32), Scheme::Binary, 12, 2),
        (any_level(4, 1, 0).stuck(4).cells(32), Scheme::ParityCheck, 6, 8),
        (any_level(4, 1, 0).stuck(7), Scheme::AllOne, 1, 256),
        (any_level(4, 1, 0).stuck(7).cells(14), Scheme::Binary, 1, 32),
        (any_level(4, 1, 0).stuck(7).cells(14), Scheme::ParityCheck, 2, 32),
    ] {
        let codec = small(config, scheme, rows);
        let (mut context, mut stored) = (codec.context().unwrap(), vec![0; sizes(&codec).1]);
        each_pattern(
            &mut Vec::new(),
            (codec.info().cells, config.stuck),
            &[(0, 3)],
            &mut |defects| {
                for _ in 0..draws {
                    for defect in &mut *defects {
                        (defect.min_level, defect.max_level) =
                            if rng.bool() { (1, 3) } else { (0, 2) };
                    }
                    check_write(&mut context, rng.u8(..), defects, &mut stored);
                }
            },
        );
    }
}
