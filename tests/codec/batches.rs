//! Batches give what single calls give, at every size where the work is split differently.

use fastrand::Rng;
use psmc::internal::smallest_group;
use psmc::{Batch, Config, Defects, Status};

use crate::support::*;
use crate::workload::{Wear, Workload};

const BOUNDARIES: [usize; 11] = [1, 2, 63, 64, 65, 255, 256, 257, 511, 512, 513];

#[test]
fn backends_agree_with_single_calls_around_lane_and_block_boundaries() {
    let rng = &mut Rng::with_seed(20);
    for codec in variety() {
        let wears = [Wear::Mixed, Wear::Heavy];
        for &wear in &wears[..if codec.info().radius > 2 { 2 } else { 1 }] {
            let workload = Workload::new(rng, &codec, 513, wear);
            for mut context in contexts(&codec) {
                BOUNDARIES.iter().for_each(|&count| workload.check(&mut context, count));
            }
        }
    }
}

#[test]
fn backends_agree_with_single_calls_around_the_switch_to_groups_in_every_field() {
    let rng = &mut Rng::with_seed(21);
    // Levels and payload bytes, for M = 5 to 16.
    let codes = [
        (32, 8),
        (4, 6),
        (2, 9),
        (16, 40),
        (8, 60),
        (4, 70),
        (2, 130),
        (8, 200),
        (2, 512),
        (4, 1024),
        (32, 640),
        (16, 2048),
    ];
    let any_level = (5..).zip(codes).map(|(m, (levels, bytes))| {
        (m, any_level(levels, bytes, 5).stuck(if levels > 2 { 3 } else { 0 }))
    });
    // Format 1 has binary symbols only in some fields.
    let binary =
        (5..=16).map(|m| (m, drift(LEVELS[m as usize % 5], 1 << (m - 4) >> u32::from(m < 7), 3)));
    for (m, config) in any_level.chain(binary) {
        let codec = build(config);
        assert_eq!(degree_of(&config, codec.info().cells), m);
        let heavy = Workload::new(rng, &codec, 257, Wear::Heavy);
        let mixed = Workload::new(rng, &codec, 400, Wear::Mixed);
        for mut context in contexts(&codec) {
            let switch = smallest_group(context.backend()).unwrap();
            (switch - 1..=switch + 1).for_each(|count| heavy.check(&mut context, count));
            mixed.check(&mut context, 400);
        }
    }
}

/// In long words a group finds its roots by algebra, and a single call by a sweep over the cells.
#[test]
fn backends_agree_with_single_calls_in_long_words_at_low_and_high_radii() {
    let rng = &mut Rng::with_seed(23);
    for errors in (3..=9).chain([16, 31, 40, 255]) {
        let (levels, bytes) = [(2, 6000), (8, 4096), (4, 4200)][errors as usize % 3];
        let codec = build(Config::new(levels, bytes, errors).format(FORMATS[errors as usize % 2]));
        for wear in [Wear::Mixed, Wear::Heavy] {
            let workload = Workload::new(rng, &codec, 256, wear);
            contexts(&codec).iter_mut().for_each(|context| workload.check(context, 256));
        }
    }
}

#[test]
fn a_batch_without_reports_gives_the_same_bytes_and_result() {
    let rng = &mut Rng::with_seed(22);
    for codec in variety() {
        let (all, mut context) =
            (Workload::new(rng, &codec, 70, Wear::Mixed), codec.context().unwrap());
        let (batch, lost) = (Batch::new(70), |error: psmc::Error| error.lost());
        let (mut stored, mut payloads) = (all.damaged.clone(), all.payloads.clone());

        let result = context.repair_batch(batch, &mut stored, all.defects(), None, None);
        assert_eq!(
            (result.map_err(lost), &stored),
            (summary(&all.repaired.reports), &all.repaired.bytes)
        );
        let result = context.encode_batch(batch, &payloads, all.defects(), &mut stored, None);
        assert_eq!(
            (result.map_err(lost), &stored),
            (summary(&all.written.reports), &all.written.bytes)
        );
        let result = context.decode_batch(batch, &all.damaged, &mut payloads, None);
        assert_eq!(
            (result.map_err(lost), &payloads),
            (summary(&all.read.reports), &all.read.bytes)
        );
    }
}

#[test]
fn an_empty_batch_needs_no_buffers() {
    let (mut context, batch) = (build(PROFILES[1]).context().unwrap(), Batch::new(0));
    assert_eq!(
        context.encode_batch(batch, &[], Defects::new(&[], &[]), &mut [], None),
        Ok(Status::Ok)
    );
    assert_eq!(context.decode_batch(batch, &[], &mut [], Some(&mut [])), Ok(Status::Ok));
    assert_eq!(
        context.repair_batch(batch, &mut [], Defects::NONE, Some(&mut []), None),
        Ok(Status::Ok)
    );
}
