//! The planner's rules, and that what it plans can be built.

use fastrand::Rng;
use psmc::{Config, Info, Scheme};

use crate::support::judge::has_frame;
use crate::support::*;

fn plan(config: Config) -> Info {
    config.plan().unwrap_or_else(|error| panic!("{config:?}: {error}"))
}

fn random_config(rng: &mut Rng, most_bytes: u32) -> Config {
    any_level(LEVELS[rng.usize(..5)], up_to(rng, most_bytes).max(1), up_to(rng, 40))
        .stuck(up_to(rng, 60))
        .fully_stuck(if rng.u8(..3) == 0 { up_to(rng, 8) } else { 0 })
}

fn random_drift_config(rng: &mut Rng, most_bytes: u32) -> Config {
    let config = random_config(rng, most_bytes).format(Config::DRIFT).detect(rng.u8(..4) == 0);
    let schemes =
        Scheme::ALL.iter().filter(|&&scheme| config.levels > 2 || scheme != Scheme::Binary);
    config.scheme(*rng.choice(schemes.collect::<Vec<_>>()).unwrap())
}

/// The check cells of a code, by counting the conjugates of its zeros.
fn checks(levels: u32, degree: u32, radius: u32) -> u32 {
    let conjugates = |zero: u32| {
        (0..degree).scan(zero, move |e, _| {
            *e = *e * levels % ((1 << degree) - 1);
            Some(*e)
        })
    };
    (1..=2 * radius).flat_map(conjugates).collect::<std::collections::BTreeSet<_>>().len() as u32
}

/// The fewest cells, and the check cells among them, for a payload and so many mask cells.
fn length(config: &Config, radius: u32, mask_cells: u32) -> (u32, u32) {
    let planes = config.levels.ilog2();
    let mut least = 0;
    for degree in (5..=16).filter(|degree| degree % planes == 0) {
        let checks = checks(config.levels, degree, radius);
        let cells = least.max((8 * config.payload_bytes).div_ceil(planes) + mask_cells + checks);
        if cells < 1 << degree {
            return (cells, checks);
        }
        least = 1 << degree;
    }
    panic!("{config:?} is too long")
}

#[test]
fn all_one_with_trading_has_its_known_lengths() {
    for (levels, bytes, errors, stuck, cells) in [
        (4, 64, 2, 11, 287),
        (4, 512, 8, 15, 2151),
        (8, 1024, 40, 23, 3026),
        (16, 2048, 24, 47, 4293),
    ] {
        let config = any_level(levels, bytes, errors).stuck(stuck);
        let info = *build(config.scheme(Scheme::AllOne)).info();
        assert_eq!((info.cells, info.radius, info.stuck), (cells, errors + stuck / levels, stuck));
        assert!(plan(config).cells <= cells);
    }
}

#[test]
fn given_lengths_have_their_known_rows() {
    let line = any_level(4, 64, 2).cells(288);
    for (config, expected) in [
        (line.stuck(7), (Scheme::Binary, 32, 2, 7, 0)),
        (any_level(4, 512, 8).stuck(11).cells(2176), (Scheme::Binary, 110, 8, 19, 0)),
        (line.fully_stuck(3), (Scheme::ParityCheck, 17, 2, 0, 3)),
    ] {
        let info = plan(config);
        assert_eq!(
            (info.scheme, info.mask_rows, info.radius, info.stuck, info.fully_stuck),
            expected
        );
    }
}

#[test]
fn rows_stop_at_their_limits() {
    for scheme in [Scheme::Binary, Scheme::ParityCheck] {
        let codec = build(any_level(4, 64, 2).stuck(3).cells(1500).scheme(scheme));
        assert_eq!(codec.info().mask_rows, 1024);
    }
    let subcode = 200 - checks(2, 8, 10);
    assert_eq!(build(any_level(16, 8, 10).stuck(3).cells(200)).info().mask_rows, subcode);
}

#[test]
fn without_defects_there_is_no_mask() {
    let rng = &mut Rng::with_seed(120);
    for _ in 0..500 {
        let config = random_config(rng, 4160).stuck(0).fully_stuck(0);
        let info = plan(config.scheme(SCHEMES[rng.usize(..3)]));
        let expected = (length(&config, config.errors, 0).0, config.errors, 0);
        assert_eq!((info.cells, info.radius, info.mask_rows), expected, "{config:?}");
    }
}

#[test]
fn no_plan_is_longer_than_all_one_with_trading() {
    let (rng, mut solved, mut retried) = (&mut Rng::with_seed(121), 0, 0);
    for _ in 0..2000 {
        let config = random_config(rng, 4160);
        let (q, planes) = (config.levels, config.levels.ilog2());
        let radius = config.errors + (config.stuck + (q - 1) * config.fully_stuck) / q;
        let (cells, checks) = length(&config, radius, 1);
        if q > 2 && cells - checks >= planes * checks {
            assert!(plan(config).cells <= cells, "{config:?}");
            solved += 1;
        } else if q > 2 && checks <= 4 * q {
            // A random word has no zero with odds of 1 in 100.
            assert!(plan(config).cells <= cells + 7, "{config:?}");
            retried += 1;
        }
    }
    assert!(solved > 500 && retried > 50, "{solved}, {retried}");
}

#[test]
fn the_shortest_plan_is_shortest_and_accepted_at_its_own_length() {
    let rng = &mut Rng::with_seed(122);
    for _ in 0..1500 {
        let auto = random_config(rng, 4160);
        for config in SCHEMES.map(|scheme| auto.scheme(scheme)) {
            let Ok(info) = config.plan() else {
                assert!(
                    config.levels == 2 && matches!(config.scheme, Scheme::Binary | Scheme::AllOne),
                    "{config:?}"
                );
                continue;
            };
            assert!(info.fully_stuck >= config.fully_stuck.min(info.cells), "{config:?}");
            let left = info.cells - info.fully_stuck;
            assert!((config.stuck.min(left)..=left).contains(&info.stuck), "{config:?}");
            assert_eq!(plan(config.cells(info.cells)).cells, info.cells, "{config:?}");
            for shorter in [info.cells - 1, rng.u32(1..info.cells)] {
                assert!(config.cells(shorter).plan().is_err(), "{config:?} in {shorter} cells");
            }
            if config.scheme != Scheme::Binary || config.fully_stuck == 0 {
                let best = plan(auto);
                assert!((best.cells, best.radius) <= (info.cells, info.radius), "{config:?}");
            }
        }
    }
}

#[test]
fn at_a_given_length_auto_takes_the_first_scheme_that_fits() {
    let rng = &mut Rng::with_seed(123);
    for _ in 0..2000 {
        let config = random_config(rng, 4160);
        let config = config.stuck(config.stuck.max(1));
        let config = config.cells(plan(config).cells + up_to(rng, 300));
        let order = [Scheme::Binary, Scheme::ParityCheck, Scheme::AllOne];
        let first = order[usize::from(config.fully_stuck > 0)..]
            .iter()
            .find_map(|&scheme| config.scheme(scheme).plan().ok());
        let sizes =
            |info: Info| (info.cells, info.radius, info.mask_rows, info.stuck, info.fully_stuck);
        assert_eq!(config.plan().ok().map(sizes), first.map(sizes), "{config:?}");
    }
}

#[test]
fn low_rates_and_field_boundaries_build_and_keep_their_promise() {
    let rng = &mut Rng::with_seed(124);
    let mut configs =
        vec![any_level(4, 64, 17).stuck(3), any_level(2, 1, 1).stuck(1).scheme(Scheme::AllOne)];
    for round in 0..500 {
        let config = match round {
            ..300 => random_config(rng, 16).scheme(SCHEMES[rng.usize(..4)]),
            _ => random_drift_config(rng, 16),
        };
        let Ok(info) = config.plan() else { continue };
        let symbols = if config.format == Config::DRIFT { config.levels.ilog2() } else { 1 };
        let full = ((1 << degree_of(&config, info.cells)) - 1) / symbols;
        configs.push(config);
        let boundary = [full - 1, full, full + 1].map(|cells| config.cells(cells));
        configs.extend(boundary.iter().filter(|config| full < 256 && config.plan().is_ok()));
    }
    for config in configs {
        let codec = build(config);
        assert_eq!(*codec.info(), plan(config));
        let (mut context, payload) = (codec.context().unwrap(), random_bytes(rng, sizes(&codec).0));
        let (mut stored, written) = write(&mut context, &payload, &promised_defects(rng, &codec));
        assert_eq!(written.status(), psmc::Status::Ok);
        damage(rng, &codec, &mut stored, config.errors);
        let (out, report) = read(&mut context, &stored);
        assert!(out == payload && !report.status().is_lost());
    }
}

#[test]
fn format_2_takes_one_cell_more_than_gray_bch() {
    for (config, cells) in PROFILES[1..].iter().zip([267, 2101, 2919, 4187]) {
        let config = config.format(Config::DRIFT);
        let info = *build(config).info();
        assert_eq!((info.cells, info.radius, info.stuck), (cells, config.errors, config.stuck));
        assert_eq!(plan(config.stuck(0)).cells, cells - 1);
        assert_eq!(plan(config.stuck(0).scheme(Scheme::None)).cells, cells - 1);
    }
}

#[test]
fn without_a_mask_format_2_corrects_stuck_cells_as_errors() {
    for (config, cells) in PROFILES[1..].iter().zip([281, 2120, 2950, 4243]) {
        let info = plan(config.format(Config::DRIFT).scheme(Scheme::None));
        assert_eq!(
            (info.cells, info.radius, info.mask_rows),
            (cells, config.errors + config.stuck, 0)
        );
    }
}

/// With a frame, a lost level costs 1/q errors and a fully stuck cell μ/2. Without, they cost 1 and μ.
#[test]
fn format_2_promises_what_its_bound_proves_in_the_fewest_cells() {
    let (rng, mut framed) = (&mut Rng::with_seed(125), [0; 2]);
    for _ in 0..1500 {
        let shortest = random_drift_config(rng, 4160);
        let fewest = plan(shortest).cells;
        assert_eq!(plan(shortest.cells(fewest)), plan(shortest), "{shortest:?}");
        assert!(shortest.cells(fewest - 1).plan().is_err(), "{shortest:?}");
        assert!(fewest <= plan(shortest.scheme(Scheme::None)).cells, "{shortest:?}");

        let config = shortest.cells(fewest + up_to(rng, 300));
        let Ok(info) = config.plan() else { continue };
        let (q, planes) = (config.levels, config.levels.ilog2());
        let checks =
            checks(2, degree_of(&config, info.cells), info.radius) + u32::from(config.detect);
        let has_frame = has_frame(&config, info.cells as usize, checks as usize);
        let proven = |stuck: u32, fully: u32| {
            let forced = if has_frame {
                (stuck + fully * planes * q / 2) / q
            } else {
                stuck + fully * planes
            };
            stuck + fully <= info.cells && config.errors + forced <= info.radius
        };
        let (stuck, fully) = (info.stuck, info.fully_stuck);
        assert!(proven(stuck, fully), "{config:?}");
        assert!(!proven(stuck + 1, fully) && !proven(stuck, fully + 1), "{config:?}");
        assert!(fully >= config.fully_stuck && stuck >= config.stuck.min(info.cells - fully));
        assert!(8 * config.payload_bytes + checks + info.mask_rows <= planes * info.cells);
        assert!(config.scheme != Scheme::None || info.mask_rows == 0);
        framed[usize::from(has_frame)] += 1;
    }
    assert!(framed.iter().all(|&count| count > 200), "{framed:?}");
}
