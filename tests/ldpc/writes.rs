//! Writes of format 3: masks, statuses, and the configs that it refuses.

use fastrand::Rng;
use psmc::{Codec, Config, Defect, DefectMap, ErrorKind, Old, Scheme, Status};

use crate::support::*;

fn fits(levels: &[u8], defects: &[Defect]) -> bool {
    let holds =
        |at: &Defect| (at.min_level..=at.max_level).contains(&levels[at.cell as usize].into());
    defects.iter().all(holds)
}

#[test]
fn the_expected_defects_are_masked_by_lists_and_by_maps() {
    let rng = &mut Rng::with_seed(1);
    for config in SHAPES.into_iter().filter(|config| config.stuck + config.fully_stuck > 0) {
        let (context, mut forced) = (&mut in_levels(config), 0);
        for _ in 0..20 {
            let defects = wear(rng, &config, config.fully_stuck, config.stuck);
            let map = DefectMap::new(context.codec(), &defects).unwrap();
            assert_eq!(context.is_guaranteed(&defects).unwrap(), map.is_certified());
            let ((payload, _), (mut read, mut stored)) =
                (written(rng, context), written(rng, context));
            for way in 0..3 {
                let result = match way {
                    0 => context.encode_over(&payload, Some(&map), Old::InPlace, &mut stored),
                    1 => context.encode(&payload, &defects, &mut stored),
                    _ => context.encode_over(&payload, Some(&map), Old::Unknown, &mut stored),
                };
                let write = result.unwrap();
                assert!(fits(&stored, &defects) && (write.cells() == 0 || !map.is_certified()));
                assert_eq!(context.decode(&stored, &mut read).unwrap().cells(), write.cells());
                assert!(read == payload);
                forced += write.cells();

                let before = stored.clone();
                context.encode_over(&payload, Some(&map), Old::InPlace, &mut stored).unwrap();
                assert!(stored == before || (way == 1 && write.cells() > 0));
            }
        }
        assert!(forced <= 30, "{forced} bits forced in 60 words of {config:?}");
    }
}

#[test]
fn a_write_is_ok_within_the_budget_and_unmaskable_exactly_if_it_does_not_read_back() {
    let rng = &mut Rng::with_seed(2);
    for config in [SECTOR, SECTOR.stuck(10).fully_stuck(4), SHAPES[1], PAGE] {
        let (context, mut seen) = (&mut in_levels(config), Vec::new());
        let (budget, checks) =
            (context.codec().forced_budget(), check_bits(context.codec()) as u32);
        assert_eq!(budget, (checks / 256).max(config.levels.ilog2()));
        for stuck in
            (0..12).chain((12..checks / 4).step_by(checks as usize / 128)).chain([config.cells])
        {
            let (defects, (payload, mut stored)) =
                (wear(rng, &config, stuck, 0), written(rng, context));
            let (write, mut read) =
                (report(context.encode(&payload, &defects, &mut stored)), payload.clone());
            let expected = match context.decode(&stored, &mut read) {
                Ok(found) => {
                    assert!(read == payload && found.cells() == write.cells());
                    if write.cells() <= budget { Status::Ok } else { Status::Degraded }
                }
                Err(_) => Status::Unmaskable,
            };
            assert!(write.status() == expected && fits(&stored, &defects));
            seen.push(expected);
        }
        assert!(
            [Status::Ok, Status::Degraded, Status::Unmaskable]
                .iter()
                .all(|each| seen.contains(each))
        );
    }
}

#[test]
fn the_plan_has_the_rows_that_the_defects_need_and_no_radius() {
    let info = PAGE.fully_stuck(122).plan().unwrap();
    assert_eq!((info.mask_rows, info.scheme, info.radius), (417, Scheme::Layered, 0));
    assert_eq!((info.stuck, info.fully_stuck, info.stored_bytes), (0, 0, 4560));
    assert_eq!(PAGE.stuck(122).plan().unwrap().mask_rows, 40);
    let plain = PAGE.plan().unwrap();
    assert_eq!((plain.mask_rows, plain.scheme, plain.stuck), (0, Scheme::None, 0));
    assert_eq!(PAGE.fully_stuck(122).scheme(Scheme::None).plan().unwrap(), plain);
    assert!(!in_levels(SECTOR).is_guaranteed(&[Defect::new(0, 1, 7)]).unwrap());
}

#[test]
fn refusals_name_the_field_and_the_cause() {
    for (config, field, cause) in [
        (ldpc(6, 4096, 16000), "levels", "2, 4, 8, 16 or 32"),
        (ldpc(0, 4096, 16000), "levels", "2, 4, 8, 16 or 32"),
        (ldpc(8, 512, 2000), "payload_bytes", "error floor, so take format drift"),
        (ldpc(2, 8192, 65528), "payload_bytes", "Split the page"),
        (ldpc(32, u32::MAX, 65528).stuck(u32::MAX), "payload_bytes", "with no defects"),
        (Config::new(8, 4096, 40).format(Config::LDPC).cells(12160), "errors", "no radius"),
        (PAGE.detect(true), "detect", "CRC"),
        (PAGE.scheme(Scheme::AllOne), "scheme", "auto, layered or none"),
        (PAGE.cells(0), "cells", "needs it"),
        (PAGE.cells(12161), "cells", "multiple of 8"),
        (ldpc(2, 1024, 8984), "cells", "take format drift"),
        (PAGE.cells(11400), "cells", "error floor"),
        (PAGE.cells(16408), "cells", "one bit a cell"),
        (ldpc(2, 1024, 30000), "cells", "16639 check bits"),
        (PAGE.cells(u32::MAX), "cells", "at most 65528"),
        (PAGE.stuck(u32::MAX), "stuck", "mask rows"),
        (PAGE.fully_stuck(1000), "fully_stuck", "at most 643 would fit"),
    ] {
        let error = config.plan().unwrap_err();
        assert!(error.field() == Some(field) && error.to_string().contains(cause), "{error}");
    }
    let line = Codec::new(&Config::new(4, 64, 2).format(Config::DRIFT)).unwrap();
    let error = line.parity_checks().unwrap_err();
    assert!(
        error.kind() == ErrorKind::InvalidArgument && error.to_string().contains("parity_checks")
    );
}

#[test]
fn the_lengths_that_a_refusal_offers_are_all_that_work() {
    let rng = &mut Rng::with_seed(3);
    for (levels, payload_bytes) in [(2, 1024), (4, 9000), (16, 1024), (32, 38000)] {
        let config = ldpc(levels, payload_bytes, 0).stuck(9).fully_stuck(2);
        let text = config.plan().unwrap_err().to_string();
        let numbers = Vec::from_iter(text.split(' ').filter_map(|word| word.parse::<u32>().ok()));
        let [.., fewest, most] = numbers[..] else { panic!("{text}") };
        assert!(config.cells(fewest - 8).plan().is_err() && config.cells(most + 8).plan().is_err());
        assert!((fewest..=most).step_by(8).all(|cells| config.cells(cells).plan().is_ok()));
        for config in [config.cells(fewest), config.cells(most)] {
            let context = &mut in_levels(config);
            let (codec, (payload, mut stored)) = (context.codec().clone(), written(rng, context));
            context.encode(&payload, &wear(rng, &config, 2, 9), &mut stored).unwrap();
            flip_labels(rng, &codec, &mut stored, check_bits(&codec) / 22);
            let mut read = vec![0; payload.len()];
            assert!(context.decode(&stored, &mut read).is_ok() && read == payload, "{config:?}");
        }
    }
}
