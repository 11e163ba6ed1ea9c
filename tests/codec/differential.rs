//! Every backend against the reference, on seeded random geometries.

use fastrand::Rng;
use psmc::{Backend, Batch, Codec, Defect, Defects, Report, Scheme, Status};

use crate::support::*;

/// Writes one word on every backend, and checks it against the reference. Returns its levels.
fn check_write(
    rng: &mut Rng,
    codec: &Codec,
    contexts: &mut [psmc::Context],
    judge: &Judge,
    payload: &[u8],
    defects: &[Defect],
) -> (Vec<u8>, Report) {
    let mut results = contexts.iter_mut().map(|context| {
        let mut stored = random_bytes(rng, codec.info().stored_bytes as usize);
        let report = report(context.encode(payload, defects, &mut stored));
        (stored, report)
    });
    let (stored, written) = results.next().unwrap();
    results.for_each(|other| assert_eq!(other, (stored.clone(), written)));

    (assert_written((codec, judge), (&stored, written), defects), written)
}

/// Writes and reads `count` words, with defects and errors inside and outside the promise.
fn check_codec(rng: &mut Rng, codec: &Codec, count: usize) {
    println!("{codec:?}");
    let (config, info) = (*codec.config(), *codec.info());
    let (judge, mut contexts) = (Judge::new(codec), contexts(codec));
    let (payload_bytes, stored_bytes) = (config.payload_bytes as usize, info.stored_bytes as usize);
    let payloads = random_bytes(rng, count * payload_bytes);
    let (mut list, mut offsets) = (Vec::new(), vec![0]);
    let (mut written, mut write_reports) = (Vec::new(), Vec::new());
    let (mut damaged, mut read, mut read_reports) = (Vec::new(), Vec::new(), Vec::new());

    for payload in payloads.chunks(payload_bytes) {
        let promised = info.stuck + info.fully_stuck;
        let defect_count = [0, promised, promised, 2 * promised + 3][rng.usize(..4)];
        let cells = distinct_cells(rng, info.cells, defect_count);
        let defects = defects_on(rng, config.levels, &cells, info.stuck);
        let (mut levels, write) = check_write(rng, codec, &mut contexts, &judge, payload, &defects);
        let guaranteed = contexts[0].is_guaranteed(&defects).unwrap();
        assert!(guaranteed || defect_count > promised);
        assert!(!guaranteed || write.status() == Status::Ok);
        list.extend(defects);
        offsets.push(list.len());
        written.extend(to_stored(codec, &levels));
        write_reports.push(write);

        let margin = info.radius.saturating_sub(write.cells());
        let errors =
            [0, 1, 2, margin, margin, rng.u32(..=margin), margin + rng.u32(1..4)][rng.usize(..7)];
        add_errors(rng, codec, &mut levels, errors);
        let stored = to_stored(codec, &levels);
        let mut out = random_bytes(rng, payload_bytes);
        let result = report(contexts[0].decode(&stored, &mut out));
        let nearest = judge.nearest(&levels);
        if write.cells() + errors <= info.radius {
            assert!(!result.status().is_lost());
            assert_eq!(out, payload);
        }
        if !result.status().is_lost() {
            let nearest = nearest.expect("success only within the radius of a codeword");
            assert_eq!(result.cells(), errors_between(codec, &nearest, &levels));
            assert_eq!(result.status() == Status::Ok, result.cells() == 0);
        }
        damaged.extend(stored);
        read.extend(out);
        read_reports.push(result);
    }

    for context in &mut contexts {
        let mut reports = vec![Report::default(); count];
        let mut out = random_bytes(rng, count * stored_bytes);
        let result = context.encode_batch(
            Batch::new(count),
            &payloads,
            Defects::new(&list, &offsets),
            &mut out,
            Some(&mut reports),
        );
        assert!(out == written && reports == write_reports, "{}", context.backend());
        assert_eq!(result.map_err(|error| error.lost()), summary(&reports));

        let mut out = random_bytes(rng, count * payload_bytes);
        let result =
            context.decode_batch(Batch::new(count), &damaged, &mut out, Some(&mut reports));
        assert_eq!(reports, read_reports, "{}", context.backend());
        assert!(out == read, "{}", context.backend());
        assert_eq!(result.map_err(|error| error.lost()), summary(&reports));
    }
}

#[test]
fn backends_agree_with_the_reference_on_random_geometries() {
    println!("backends: {:?}", Backend::available().collect::<Vec<_>>());
    let rng = &mut Rng::with_seed(1);
    for _ in 0..400 {
        let codec = random_codec(rng, 1200, 40);
        check_codec(rng, &codec, 12);
    }
}

/// Planes of up to two vectors have kernels of their own, by length.
#[test]
fn backends_agree_with_the_reference_at_every_short_length() {
    let rng = &mut Rng::with_seed(4);
    for levels in LEVELS {
        for bytes in 1..=66 * levels.ilog2() {
            let config = any_level(levels, bytes, rng.u32(..=3));
            let stuck = if levels > 2 && rng.u8(..4) > 0 { levels - 1 } else { 0 };
            check_codec(rng, &build(config.stuck(stuck)), 4);
        }
    }
}

/// Format 2 chooses its kernels by the lengths of the body, the tail and the remainder.
#[test]
fn backends_agree_with_the_reference_at_every_short_length_of_format_2() {
    let rng = &mut Rng::with_seed(5);
    for levels in LEVELS {
        for bytes in 1..=66 * levels.ilog2() {
            let config = drift(levels, bytes, up_to(rng, 16)).stuck(rng.u32(..levels));
            let config = config.scheme(Scheme::ALL[rng.usize(..Scheme::ALL.len())]);
            let config = if config.plan().is_ok() { config } else { config.scheme(Scheme::Auto) };
            let roomy = config.cells(config.plan().unwrap().cells + up_to(rng, 40));
            check_codec(rng, &build(if roomy.plan().is_ok() { roomy } else { config }), 3);
        }
    }
}

/// With 4 levels, tails of up to 256 cells have a kernel of their own. Short payloads have no frame.
#[test]
fn backends_agree_with_the_reference_at_every_small_spare_area() {
    let rng = &mut Rng::with_seed(6);
    for spare in 0..240 {
        let config = drift(4, rng.u32(32..160), up_to(rng, 18)).detect(rng.bool());
        let config = config.scheme(Scheme::ALL[rng.usize(..Scheme::ALL.len())]);
        let roomy = config.plan().map(|plan| config.cells(plan.cells + spare));
        if let Some(roomy) = roomy.ok().filter(|roomy| roomy.plan().is_ok()) {
            check_codec(rng, &build(roomy), 2);
        }
    }
}

#[test]
fn backends_agree_with_the_reference_in_full_groups() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..36 {
        let codec = random_codec(rng, 300, 16);
        check_codec(rng, &codec, 600);
    }
}

#[test]
fn backends_agree_with_the_reference_at_the_limits() {
    let rng = &mut Rng::with_seed(3);
    for levels in LEVELS {
        check_codec(rng, &Codec::new(&any_level(levels, 4160, 128).stuck(levels - 1)).unwrap(), 4);
        check_codec(rng, &Codec::new(&any_level(levels, 1, 255)).unwrap(), 4);
    }
    check_codec(rng, &Codec::new(&any_level(16, 31_800, 255).stuck(15).cells(65_535)).unwrap(), 3);
}

#[test]
fn backends_agree_with_the_reference_at_the_limits_of_format_2() {
    let rng = &mut Rng::with_seed(6);
    for config in [
        drift(2, 1, 255),
        drift(32, 1, 255).detect(true),
        drift(4, 4160, 128).stuck(3),
        drift(16, 7600, 255).stuck(15).cells(16_383),
        // Both layers are full, and the rest is filler.
        drift(8, 64, 2).cells(1500),
    ] {
        check_codec(rng, &build(config), 3);
    }
}
