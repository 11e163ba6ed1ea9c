//! Each decoder route, kernel, mask stage and the workers are seen to run, and change no result.

use fastrand::Rng;
use psmc::internal::{Probe, Route, Stage, Tally, smallest_group};
use psmc::{Backend, Batch, Codec, Config, Context, Defect, DefectMap, Options, Scheme};

use crate::support::*;
use crate::workload::{Wear, Workload};

/// A context for each route on each backend.
pub fn routed_contexts(codec: &Codec) -> impl Iterator<Item = (Route, Context)> {
    Backend::available().flat_map(move |backend| {
        Route::ALL.map(|route| {
            let probe = Probe { route: Some(route), ..Probe::default() };
            (route, Context::probed(codec, &Options::new().backend(backend), probe).unwrap())
        })
    })
}

#[test]
fn backends_give_the_same_results_on_every_route() {
    let rng = &mut Rng::with_seed(170);
    let codes = [(2, 20, 3), (4, 64, 4), (8, 400, 7), (16, 2048, 12), (32, 21, 5)];
    for ((levels, bytes, errors), format) in
        codes.into_iter().flat_map(|code| FORMATS.map(|format| (code, format)))
    {
        let codec = build(Config::new(levels, bytes, errors).format(format).stuck(1));
        let all = Workload::new(rng, &codec, 140, Wear::Mixed);
        for (route, mut context) in routed_contexts(&codec) {
            // The writes that are lost read their own words.
            for count in [140, 3] {
                let (payloads, mut stored) = (&all.payloads, all.damaged.clone());
                let _ = context.encode_batch(
                    Batch::new(count),
                    payloads,
                    all.defects(),
                    &mut stored,
                    None,
                );
                let spoiling = context.take_tally().by_route;
                all.check(&mut context, count);
                // Each is settled once by the read, and once by the repair.
                let reports = &all.read.reports[..count];
                let dirty =
                    reports.iter().filter(|read| read.cells() > 0 || read.status().is_lost());
                let easy = reports.iter().filter(|read| (1..=2).contains(&read.cells()));
                let (dirty, easy, mut tally) = (dirty.count(), easy.count(), context.take_tally());
                tally
                    .by_route
                    .iter_mut()
                    .zip(spoiling)
                    .for_each(|(all, spoiling)| *all -= spoiling);
                let expected = if route == Route::ClosedForm { easy } else { dirty };
                assert_eq!(tally.by_route[route as usize], 2 * expected, "{route:?}: {tally:?}");
                assert_eq!(tally.by_route.iter().sum::<usize>(), 2 * dirty, "{route:?}: {tally:?}");
            }
        }
    }
}

#[test]
fn backends_decode_as_a_group_from_their_threshold_on() {
    let rng = &mut Rng::with_seed(171);
    for codec in FORMATS.map(|format| build(PROFILES[2].format(format))) {
        let all = Workload::new(rng, &codec, 256, Wear::Heavy);
        for mut context in contexts(&codec) {
            let group = smallest_group(context.backend()).unwrap();
            for (count, singles) in [(group - 1, group - 1), (group, 0)] {
                let mut payloads = vec![0; count * sizes(&codec).0];
                context.decode_batch(Batch::new(count), &all.damaged, &mut payloads, None).unwrap();
                let by_route = context.take_tally().by_route;
                assert_eq!(
                    (by_route[Route::Single as usize], by_route.iter().sum()),
                    (singles, count)
                );
            }
        }
    }
}

#[test]
fn workers_take_part_when_told_to_and_change_no_result() {
    let rng = &mut Rng::with_seed(172);
    for codec in variety() {
        let all = Workload::new(rng, &codec, 40, Wear::Mixed);
        let (options, probe) =
            (Options::new().threads(3), Probe { workers: true, ..Probe::default() });
        let mut context = Context::probed(&codec, &options, probe).unwrap();
        for count in [2, 40] {
            all.check(&mut context, count);
            // The check makes three calls.
            assert!((3..=3 * count).contains(&context.take_tally().by_workers));
        }
        assert_eq!(context.take_tally(), Tally::default());

        let mut alone = codec.context().unwrap();
        all.check(&mut alone, 40);
        assert_eq!(alone.take_tally().by_workers, 0);
    }
}

#[test]
fn backends_give_the_same_results_with_the_general_kernels() {
    let rng = &mut Rng::with_seed(173);
    let spare = [drift(4, 512, 8).cells(2176), drift(8, 512, 8).cells(1536), drift(4, 512, 12)];
    for codec in variety().chain(profiles().chain(spare).map(build)) {
        let all = Workload::new(rng, &codec, 8, Wear::Mixed);
        for backend in Backend::available() {
            let probe = Probe { general_kernels: true, ..Probe::default() };
            all.check(
                &mut Context::probed(&codec, &Options::new().backend(backend), probe).unwrap(),
                8,
            );
        }
    }
}

#[test]
fn backends_build_the_same_tables_and_maps() {
    let rng = &mut Rng::with_seed(174);
    for config in VARIETY.into_iter().chain([drift(4, 512, 8).cells(2176)]) {
        let codecs: Vec<_> =
            Backend::available().map(|on| Codec::built_on(on, &config).unwrap()).collect();
        let (cells, payload) =
            (codecs[0].info().cells, random_bytes(rng, config.payload_bytes as usize));
        let old = write(&mut codecs[0].context().unwrap(), &vec![1; payload.len()], &[]).0;
        for count in [2, cells / 30, cells / 8] {
            let worn = distinct_cells(rng, cells, count);
            let defects = defects_on(rng, config.levels, &worn, count * 7 / 8);
            let written = |codec: &Codec| {
                let (map, context) =
                    (DefectMap::new(codec, &defects).unwrap(), &mut codec.context().unwrap());
                [None, Some(&*old)].map(|old| write_over(context, &payload, Some(&map), old))
            };
            assert!(codecs.iter().all(|codec| written(codec) == written(&codecs[0])), "{config:?}");
        }
    }
}

/// A later stage would hide it if an earlier one stopped working.
#[test]
fn every_mask_stage_serves_the_words_that_it_is_for() {
    let (rng, line) = (&mut Rng::with_seed(175), drift(4, 64, 2).cells(288));
    let sector = drift(4, 512, 8).cells(2176);
    let mut reached = Vec::new();
    // The cells that lost level 0, those that are fully stuck, and whether there is a map and an old word.
    for (stage, config, floors, stuck, has_map, has_old) in [
        (Stage::OldMask, line, 0, 0, false, true),
        (Stage::Frame, line, 3, 0, false, false),
        (Stage::Certified, sector, 30, 5, true, false),
        (Stage::Certified, line, 25, 0, true, true),
        (Stage::Flips, sector, 30, 0, false, false),
        (Stage::Pins, sector, 10, 15, false, false),
        (Stage::Explore, sector, 190, 0, false, false),
        (Stage::Explore, line, 52, 0, true, false),
        (Stage::BestFrame, drift(4, 64, 2).stuck(3), 30, 0, false, false),
        (
            Stage::Proven,
            any_level(4, 512, 8).cells(2176).scheme(Scheme::Binary),
            150,
            0,
            false,
            false,
        ),
    ] {
        let codec = build(config);
        let mut context = codec.context().unwrap();
        for _ in 0..50 {
            let mut defects = Vec::new();
            for (i, cell) in (0..).zip(distinct_cells(rng, codec.info().cells, floors + stuck)) {
                let level = rng.u16(..4);
                defects.push(if i < floors {
                    Defect::new(cell, 1, 3)
                } else {
                    Defect::new(cell, level, level)
                });
            }
            let payload = random_bytes(rng, codec.payload_bytes());
            if has_map || has_old {
                let (map, old) =
                    (DefectMap::new(&codec, &defects).unwrap(), vec![0; codec.stored_bytes()]);
                write_over(&mut context, &payload, Some(&map), has_old.then_some(&old));
            } else {
                // A stripe takes a short list to the frame at once, but not one that repeats itself.
                write(&mut context, &payload, &defects.repeat(3));
            }
        }
        let by_stage = context.take_tally().by_stage;
        assert!(by_stage[stage as usize] >= 45, "{stage:?}: {by_stage:?}");
        reached.push(stage);
    }
    reached.dedup();
    assert_eq!(reached, Stage::ORDER);
}
