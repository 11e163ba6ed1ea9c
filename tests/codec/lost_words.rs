//! Lost data never passes: a word that a write reports as lost is refused by a read.

use fastrand::Rng;
use psmc::{BchConfig, Codec, Config, Defect, DefectMap, Scheme, Status};

use crate::support::*;

/// Codes that accept from a seventh of all words to nearly all, and one that only filler lets refuse any.
fn lenient_codes() -> impl Iterator<Item = Codec> {
    let own = [
        drift(4, 64, 2).stuck(3),
        drift(4, 64, 1).cells(288),
        drift(2, 14, 1),
        drift(8, 9, 0).scheme(Scheme::None).cells(25),
        any_level(4, 13, 1),
        any_level(16, 7, 1).stuck(3),
    ];
    let own = own.into_iter().zip(LAYOUTS.into_iter().cycle());
    let foreign = Codec::new_bch(&BchConfig::new(14, 1)).unwrap();
    own.map(|(config, layout)| build(config.layout(layout))).chain([foreign])
}

#[test]
fn an_unmaskable_word_is_refused() {
    let rng = &mut Rng::with_seed(230);
    for codec in lenient_codes() {
        let (mut context, mut lost) = (codec.context().unwrap(), 0);
        let (cells, levels) = (codec.info().cells, codec.config().levels as u16);
        for round in 0..300 {
            let stuck = |cell| (cell, rng.u16(..levels));
            let worn = distinct_cells(&mut Rng::with_seed(round), cells - 1, cells / 5);
            let defects: Vec<_> =
                worn.into_iter().map(stuck).map(|(cell, at)| Defect::new(cell, at, at)).collect();
            let payload = random_bytes(rng, codec.payload_bytes());
            let (stored, report) = if round % 2 == 0 {
                write(&mut context, &payload, &defects)
            } else {
                let (map, old) = (
                    DefectMap::new(&codec, &defects).unwrap(),
                    write(&mut context, &payload, &[]).0,
                );
                write_over(&mut context, &payload, Some(&map), Some(&old))
            };
            assert!(defects.iter().all(|defect| holds(defect, &to_levels(&codec, &stored))));
            if report.status() == Status::Unmaskable {
                assert_eq!(read(&mut context, &stored).1.status(), Status::Uncorrectable);
                lost += 1;
            }
        }
        assert!(lost > 150, "{lost}");
    }
}

#[test]
fn the_info_gives_the_share_of_miscorrections() {
    let rng = &mut Rng::with_seed(231);
    for (config, share) in [
        (drift(4, 64, 2).stuck(3), 0.136),
        (drift(4, 64, 1).stuck(3), 0.513),
        (any_level(2, 64, 1), 0.511),
    ] {
        let codec = build(config);
        let (mut context, mut passed) = (codec.context().unwrap(), 0);
        assert!(
            (codec.info().miscorrection() - share).abs() < 0.001,
            "{}",
            codec.info().miscorrection()
        );
        for _ in 0..2000 {
            let (mut stored, _) = write(&mut context, &[7; 64], &[]);
            damage(rng, &codec, &mut stored, 9);
            passed += u32::from(!read(&mut context, &stored).1.status().is_lost());
        }
        assert!((f64::from(passed) / 2000.0 - share).abs() < 0.04, "{passed}");
    }
    assert!(drift(4, 512, 8).plan().unwrap().miscorrection() < 1e-6);
}

#[test]
fn an_erased_foreign_sector_reads_as_ones_in_every_call() {
    let rng = &mut Rng::with_seed(232);
    for (errors, lsb_first) in [(1, false), (2, true), (8, false), (8, true)] {
        let codec = Codec::new_bch(&BchConfig::new(512, errors).lsb_first(lsb_first)).unwrap();
        let mut context = codec.context().unwrap();
        for flips in 0..=errors {
            let mut sector = vec![0xff; codec.stored_bytes()];
            damage(rng, &codec, &mut sector, flips);
            assert_reads(&mut context, &sector, &[0xff; 512], flips);
            let mut payload = [0; 512];
            assert_eq!(
                context.decode_erasures(&sector, &[5], &mut payload).unwrap().cells(),
                flips
            );
            assert_eq!(payload, [0xff; 512]);
            assert_eq!(context.repair(&mut sector, &[], None).unwrap().cells(), flips);
            assert!(sector.iter().all(|&byte| byte == 0xff));
        }
    }
}

#[test]
fn a_config_without_a_format_is_refused_with_the_way_out() {
    let config = Config::new(4, 64, 2);
    for error in [config.plan().unwrap_err(), Codec::new(&config).unwrap_err()] {
        assert_eq!(error.field(), Some("format"));
        let text = error.to_string();
        assert!(
            text.contains("take drift") && text.contains("release 1") && text.contains("any-level")
        );
    }
}
