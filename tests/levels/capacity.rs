//! How many defects spare cells mask, with nothing forced.

use fastrand::Rng;
use psmc::{Codec, Config, Defect};

use crate::rules::config;
use crate::support::{distinct_cells, random_bytes, write};

#[derive(Clone, Copy, Debug)]
enum Kind {
    Floor,
    FullyStuck,
    /// Of ten cells, seven lost one level at either end, two lost two, and one is fully stuck.
    Mix,
}

const KINDS: [Kind; 3] = [Kind::Floor, Kind::FullyStuck, Kind::Mix];

/// Words with 8% more cells than the fewest, and the defects of each kind that they are designed to mask.
const TARGETS: [(Config, [u32; 3]); 7] = [
    (config(3, 64, 1).cells(362), [52, 8, 19]),
    (config(3, 64, 2).cells(373), [53, 8, 19]),
    (config(5, 256, 4).cells(981), [300, 29, 163]),
    (config(7, 256, 4).cells(816), [434, 23, 140]),
    (config(3, 512, 8).cells(2905), [358, 135, 237]),
    (config(6, 1024, 40).cells(3731), [1578, 179, 686]),
    (config(12, 2048, 24).cells(5071), [4992, 243, 1327]),
];

/// Whether at most one write in a thousand forces a cell, or at most one in all.
fn masks(codec: &Codec, kind: Kind, count: u32, writes: usize) -> bool {
    let (rng, context) = (&mut Rng::with_seed(1), &mut codec.context().unwrap());
    let top = codec.config().levels as u16 - 1;
    let mut forces = |_: &usize| {
        let cells = distinct_cells(rng, codec.info().cells, count);
        let defect = |(i, cell): (usize, u32)| {
            let (lost, level) = (if matches!(i % 10, 3 | 6) { 2 } else { 1 }, rng.u16(..=top));
            match (kind, i % 10) {
                (Kind::Floor, _) => Defect::new(cell, 1, top),
                (Kind::FullyStuck, _) | (Kind::Mix, 9) => Defect::new(cell, level, level),
                (Kind::Mix, _) if rng.bool() => Defect::new(cell, lost, top),
                (Kind::Mix, _) => Defect::new(cell, 0, top - lost),
            }
        };
        let defects: Vec<_> = cells.into_iter().enumerate().map(defect).collect();
        write(context, &random_bytes(rng, codec.payload_bytes()), &defects).1.cells() > 0
    };
    (0..writes).filter(&mut forces).nth((writes / 1000).max(1)).is_none()
}

#[test]
fn nine_tenths_of_each_target_are_masked() {
    for (config, targets) in TARGETS {
        let (codec, writes) = (Codec::new(&config).unwrap(), 100_000 / config.cells as usize);
        for (kind, target) in KINDS.into_iter().zip(targets) {
            assert!(masks(&codec, kind, target * 9 / 10, writes), "{config:?}: {kind:?}");
        }
    }
    assert!(!masks(&Codec::new(&TARGETS[0].0).unwrap(), Kind::Floor, 100, 100));
}

/// The table in `docs/levels.md`.
#[test]
#[ignore = "takes a minute in a release build"]
fn measure() {
    for (config, targets) in TARGETS {
        let codec = Codec::new(&config).unwrap();
        let found = KINDS.into_iter().zip(targets).map(|(kind, target)| {
            let counts = (0..15).map(|step| (target * (86 + 2 * step) / 100).min(config.cells));
            let counts: Vec<_> = counts.collect();
            let masked = counts.partition_point(|&count| masks(&codec, kind, count, 5000));
            counts[..masked].last().copied()
        });
        println!("{} levels, {} cells: {:?}", config.levels, config.cells, Vec::from_iter(found));
    }
}
