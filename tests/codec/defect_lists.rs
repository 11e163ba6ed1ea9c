//! Only the range that each cell is left with matters, and not how the list spells it.

use fastrand::Rng;
use psmc::{Defect, Scheme};

use crate::support::*;

#[test]
fn order_duplicates_and_split_ranges_change_no_byte() {
    let rng = &mut Rng::with_seed(100);
    for codec in variety() {
        let (mut context, info, levels) =
            (codec.context().unwrap(), codec.info(), codec.config().levels);
        let top = levels as u16 - 1;
        for _ in 0..100 {
            let count = up_to(rng, info.cells);
            let (cells, stuck) = (distinct_cells(rng, info.cells, count), rng.u32(..=2 * count));
            let defects = defects_on(rng, levels, &cells, stuck);
            let mut respelled = vec![Defect::new(rng.u32(..info.cells), 0, top)];
            for &defect in &defects {
                let Defect { cell, min_level, max_level, .. } = defect;
                match rng.u8(..3) {
                    0 => respelled.push(defect),
                    1 => respelled.extend([defect; 3]),
                    _ => respelled.extend([
                        Defect::new(cell, min_level, top),
                        Defect::new(cell, 0, max_level),
                    ]),
                }
            }
            rng.shuffle(&mut respelled);

            let payload = random_bytes(rng, sizes(&codec).0);
            let written = write(&mut context, &payload, &defects);
            assert_eq!(write(&mut context, &payload, &respelled), written);
            assert_eq!(context.is_guaranteed(&respelled), context.is_guaranteed(&defects));
            let word = to_levels(&codec, &written.0);
            assert!(defects.iter().all(|defect| holds(defect, &word)));

            let (unmasked, _) = write(&mut context, &payload, &[]);
            let [first, second] = [&defects, &respelled].map(|defects| {
                let mut stored = unmasked.clone();
                (context.repair(&mut stored, defects, None), stored)
            });
            assert_eq!(first, second);
        }
    }
}

/// Lists on both sides of the lengths at which one cheap way to a mask gives over to the next.
#[test]
fn long_lists_of_light_wear_are_masked_however_they_are_spelled() {
    let rng = &mut Rng::with_seed(101);
    let codes = [
        (drift(4, 64, 2).stuck(3).cells(288), 56),
        (drift(4, 512, 8).stuck(3).cells(2176), 205),
        (drift(8, 100, 3).stuck(7).cells(320), 80),
        (drift(16, 300, 4).cells(660), 120),
        (any_level(4, 512, 8).stuck(11).cells(2176).scheme(Scheme::Binary), 190),
        (drift(4, 512, 8).stuck(3).cells(2176).scheme(Scheme::Binary), 200),
        (drift(8, 400, 3).stuck(7).cells(1280), 600),
    ];
    for (config, most) in codes {
        let (codec, top) = (build(config), config.levels as u16 - 1);
        let (judge, mut contexts) = (Judge::new(&codec), contexts(&codec));
        for round in 0..60 {
            let count = if round % 2 == 0 { most - rng.u32(..most / 4) } else { up_to(rng, most) };
            let cells = distinct_cells(rng, codec.info().cells, count);
            let heavy =
                if is_drift(&codec) && round % 4 == 1 { (most - count).min(count) / 8 } else { 0 };
            let defects = defects_on(rng, config.levels, &cells, count - heavy);
            let mut respelled =
                [&defects[..], &defects[..rng.usize(..=defects.len().min(3))]].concat();
            respelled.extend(rng.bool().then(|| Defect::new(0, 0, top)));
            rng.shuffle(&mut respelled);

            let payload = random_bytes(rng, sizes(&codec).0);
            let (stored, report) = write(&mut contexts[0], &payload, &defects);
            assert_written((&codec, &judge), (&stored, report), &defects);
            assert_eq!(report.cells(), 0, "{count} defects, {config:?}");
            for context in &mut contexts {
                assert_eq!(write(context, &payload, &respelled), (stored.clone(), report));
                assert_reads(context, &stored, &payload, 0);
            }
        }
    }
}

/// Lists from far below the promise up to it. With few rows, a mask of chance is about as good as that bound.
#[test]
fn no_list_within_the_promise_costs_margin() {
    let rng = &mut Rng::with_seed(2);
    for scheme in [psmc::Scheme::ParityCheck, psmc::Scheme::Auto] {
        for (format, spare) in [(1, 1), (1, 6), (1, 40), (2, 1), (2, 40)] {
            let config = psmc::Config::new(4, 256, 4).format(format).scheme(scheme).stuck(80);
            let shortest = config.plan().unwrap().cells;
            let mut context = build(config.cells(shortest + spare)).context().unwrap();
            for count in (40..=80).cycle().take(120) {
                let cells = distinct_cells(rng, shortest, count);
                let defects: Vec<_> =
                    cells.into_iter().map(|cell| Defect::new(cell, 1, 3)).collect();
                let (_, report) = write(&mut context, &random_bytes(rng, 256), &defects);
                // The proven encoders force at most a cell for each four lost levels.
                assert!(
                    report.status() == psmc::Status::Ok && report.cells() <= count / 4,
                    "{config:?}"
                );
            }
        }
    }
}
