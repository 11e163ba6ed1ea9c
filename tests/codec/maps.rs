//! Defect maps, and what it means that one is certified.

use fastrand::Rng;
use psmc::{Codec, Defect, DefectMap, Layout, Report, Scheme};

use crate::exhaustive::{each_pattern, worn_ranges};
use crate::support::*;

/// What the payload bits can add to the levels of the worn cells: each pattern once, with a payload
/// that makes it. Masking sees nothing else of a payload, so these stand for all.
fn payloads_for_every_pattern(units: &[(Vec<u8>, Vec<u8>)], defects: &[Defect]) -> Vec<Vec<u8>> {
    let mut all = vec![(0u64, vec![0; units[0].0.len()])];
    for (payload, word) in units {
        let unit = defects
            .iter()
            .fold(0, |bits, defect| bits << 5 | u64::from(word[defect.cell as usize]));
        if all.iter().all(|(pattern, _)| *pattern != unit) {
            let sum = |(pattern, other): &(u64, Vec<u8>)| {
                (pattern ^ unit, other.iter().zip(payload).map(|(a, b)| a ^ b).collect())
            };
            all.extend(all.iter().map(sum).collect::<Vec<_>>());
        }
    }
    all.into_iter().map(|(_, payload)| payload).collect()
}

/// Each payload that has one bit set, with its unmasked word.
fn units(codec: &Codec) -> Vec<(Vec<u8>, Vec<u8>)> {
    let (mut context, bytes) = (codec.context().unwrap(), sizes(codec).0);
    let unit = |bit: usize| {
        let mut payload = vec![0; bytes];
        payload[bit / 8] = 1 << (bit % 8);
        let (word, _) = write(&mut context, &payload, &[]);
        (payload, word)
    };
    (0..8 * bytes).map(unit).collect()
}

#[test]
fn a_certified_map_forces_nothing_for_any_payload() {
    let rng = &mut Rng::with_seed(200);
    // The last number is the most defects. Few rows make many maps that are only just certified.
    for (config, most) in [
        (drift(2, 4, 1).cells(46), 8),
        (drift(4, 4, 1).cells(23), 5),
        (drift(4, 8, 1).cells(43), 5),
        (drift(4, 8, 1).cells(43).scheme(Scheme::Binary), 5),
        (drift(8, 9, 1).cells(31), 4),
        (drift(16, 3, 1).cells(11), 3),
        (drift(32, 15, 0).cells(27), 2),
        (any_level(4, 4, 1).stuck(1).cells(26).scheme(Scheme::ParityCheck), 5),
        (any_level(8, 6, 0).stuck(1).cells(19).scheme(Scheme::ParityCheck), 4),
    ] {
        let codec = build(config.layout(Layout::Levels));
        let (mut context, units, ranges) =
            (codec.context().unwrap(), units(&codec), worn_ranges(config.levels));
        let mut certified = 0;
        let mut check = |defects: &[Defect]| {
            let map = DefectMap::new(&codec, defects).unwrap();
            if !map.is_certified() {
                return;
            }
            certified += 1;
            assert_eq!(context.is_guaranteed(defects), Ok(true), "{defects:?}");
            for (i, payload) in payloads_for_every_pattern(&units, defects).iter().enumerate() {
                let (word, written) = write_over(&mut context, payload, Some(&map), None);
                assert_eq!(written, Report::default(), "{defects:?}");
                assert!(defects.iter().all(|defect| holds(defect, &word)), "{defects:?}");
                if i % 8 == 1 {
                    assert_reads(&mut context, &word, payload, 0);
                    assert_eq!(write(&mut context, payload, defects).1, written, "{defects:?}");
                }
            }
        };
        each_pattern(
            &mut Vec::new(),
            (config.cells, 1),
            &ranges[..ranges.len().min(40)],
            &mut |defects| check(defects),
        );
        for _ in 0..150 {
            let count = rng.u32(2..=most);
            let defect = |(cell, (min, max))| Defect::new(cell, min, max);
            let cells = distinct_cells(rng, config.cells, count).into_iter();
            check(
                &cells
                    .map(|cell| (cell, ranges[rng.usize(..ranges.len())]))
                    .map(defect)
                    .collect::<Vec<_>>(),
            );
        }
        assert!(certified > config.cells as usize * ranges.len().min(40) / 2 + 30, "{certified}");
    }
}

#[test]
fn is_guaranteed_says_yes_for_certified_maps_far_past_the_promise() {
    let rng = &mut Rng::with_seed(201);
    for (config, count) in [
        (drift(4, 64, 2).cells(288), 20),
        (drift(16, 512, 8).cells(1100), 60),
        (any_level(4, 64, 2).fully_stuck(3).cells(288), 12),
    ] {
        let codec = build(config);
        let (mut context, mut certified) = (codec.context().unwrap(), 0);
        assert!(codec.info().stuck + codec.info().fully_stuck < count / 3);
        for _ in 0..100 {
            let cells = distinct_cells(rng, config.cells, count);
            let defects = defects_on(rng, config.levels, &cells, count / 2);
            let map = DefectMap::new(&codec, &defects).unwrap();
            assert_eq!(context.is_guaranteed(&defects), Ok(map.is_certified()));
            for _ in 0..if map.is_certified() { 10 } else { 0 } {
                let payload = random_bytes(rng, sizes(&codec).0);
                let (stored, written) = write_over(&mut context, &payload, Some(&map), None);
                assert_eq!(
                    (written, write(&mut context, &payload, &defects).1),
                    Default::default()
                );
                assert_reads(&mut context, &stored, &payload, 0);
            }
            certified += u32::from(map.is_certified());
        }
        assert!(certified >= 95, "{certified}");

        let hopeless: Vec<_> = (0..config.cells).map(|cell| Defect::new(cell, 1, 1)).collect();
        assert!(!DefectMap::new(&codec, &hopeless).unwrap().is_certified());
        assert_eq!(context.is_guaranteed(&hopeless), Ok(false));
    }
}

#[test]
fn a_map_serves_every_context_of_its_codec_and_outlives_the_handle() {
    let (codec, defects) = (build(drift(4, 64, 2).cells(288)), [Defect::new(3, 2, 2)]);
    let (map, mut contexts) = (DefectMap::new(&codec.clone(), &defects).unwrap(), contexts(&codec));
    drop(codec);
    std::thread::scope(|scope| {
        for context in &mut contexts {
            scope.spawn(|| {
                let (stored, _) = write_over(context, &[0; 64], Some(&map), None);
                assert_eq!(context.codec().level(&stored, 3), Ok(2));
                assert_reads(context, &stored, &[0; 64], 0);
            });
        }
    });
}
