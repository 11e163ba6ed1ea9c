//! Only the range that each cell is left with matters, and not how the list spells it.

use fastrand::Rng;
use psmc::{Config, Defect, Scheme};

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
