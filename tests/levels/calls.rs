//! Every call, against the second decoder.

use fastrand::Rng;
use psmc::internal::{Probe, Stage};
use psmc::{
    Backend, Batch, Codec, Context, Defect, DefectMap, Defects, Erasures, Options, Report, Scheme,
    Status,
};

use crate::page::digits;
use crate::rules::{Trial, all_levels, config};
use crate::support::{
    assert_reads, contexts, distance, random_bytes, read, report, write, write_over,
};
use crate::words::{VARIETY, damage, defects, drift_cells, erase, some_defects};

#[test]
fn every_level_count_and_length_converts_as_the_page_says() {
    assert_eq!(digits(6, &[1, 2, 3]), [3, 0, 0, 0, 3, 1, 2, 2, 0, 0, 0]);
    let rng = &mut Rng::with_seed(1);
    for levels in all_levels() {
        for bytes in [1, 2, 3, 63, 64, 65, 127, 256, rng.u32(4..63), rng.u32(66..1100)] {
            let Trial { codec, page, .. } = Trial::new(config(levels, bytes, 1));
            let len = bytes as usize;
            for context in &mut contexts(&codec) {
                for payload in [vec![0xff; len], random_bytes(rng, len)] {
                    let stored = write(context, &payload, &[]).0;
                    assert_eq!(stored, page.write(&payload), "{context:?}");
                    assert_reads(context, &stored, &payload, 0);
                }
            }
        }
    }
}

/// Words of the inner code whose digits lie at and just past the greatest that a payload gives.
#[test]
fn digits_that_no_payload_gives_are_refused() {
    let (rng, mut counts) = (&mut Rng::with_seed(2), [0; 2]);
    for levels in all_levels() {
        for bytes in [1, 2, 7, 70] {
            let trial = &mut Trial::new(config(levels, bytes, 1).scheme(Scheme::None));
            for round in 0..40 {
                let mut payload = vec![0xff; bytes as usize];
                payload.iter_mut().take(round % 8).for_each(|byte| *byte = rng.u8(..));
                let mut body = digits(levels as usize, &payload);
                let at = rng.usize(..body.len());
                body[at] = (body[at] + 1) % levels as u8;
                let mut stored = trial.page.complete(&body);
                drift_cells(rng, &trial.codec, &mut stored, round as u32 % 2);
                counts[usize::from(trial.read(&stored).1.status().is_lost())] += 1;
                trial.repair(&stored, &[]);
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn worn_and_damaged_words_follow_the_rules() {
    let (rng, mut stages) = (&mut Rng::with_seed(3), [0; Stage::ORDER.len()]);
    let mut statuses = std::collections::HashSet::new();
    for config in VARIETY {
        let (trial, codec) = (&mut Trial::new(config), &Codec::new(&config).unwrap());
        let mut old = random_bytes(rng, codec.stored_bytes());
        for _ in 0..60 {
            let (payload, defects) =
                (random_bytes(rng, codec.payload_bytes()), some_defects(rng, codec));
            let (mut stored, written) = trial.write(&payload, &defects);
            if !written.status().is_lost() {
                assert_eq!(trial.repair(&stored, &defects).0, stored, "{codec:?}");
            }
            trial.write_over(&payload, &defects, &old);
            let mut erased = stored.clone();
            let cells = erase(rng, codec, &mut erased);
            trial.read_erased(&erased, &cells);
            damage(rng, codec, &mut stored);
            statuses.extend([written.status(), trial.read(&stored).1.status()]);
            trial.repair(&stored, &defects);
            trial.repair(&stored, &some_defects(rng, codec));
            old = stored;
        }
        let found = trial.context.take_tally().by_stage;
        stages.iter_mut().zip(found).for_each(|(sum, found)| *sum += found);
    }
    assert_eq!(statuses.len(), 6);
    for stage in [Stage::OldMask, Stage::Frame, Stage::Certified, Stage::Explore, Stage::BestFrame]
    {
        assert!(stages[stage as usize] > 0, "{stage:?}");
    }
}

/// A miscorrection can give a label that is no level, or set a bit of the padding.
#[test]
fn random_cells_read_as_the_page_says() {
    let (rng, mut accepted) = (&mut Rng::with_seed(4), 0);
    for config in [config(3, 1, 1), config(5, 2, 1), config(11, 3, 1), config(19, 2, 1)] {
        let trial = &mut Trial::new(config);
        for _ in 0..2000 {
            let cells = 0..trial.codec.stored_bytes();
            let stored: Vec<_> = cells.map(|_| rng.u8(..config.levels as u8)).collect();
            accepted += u32::from(!trial.read(&stored).1.status().is_lost());
        }
    }
    assert!((50..4000).contains(&accepted), "{accepted}");
}

#[test]
fn a_lost_word_gives_its_uncorrected_payload() {
    let (trial, payload) = (&mut Trial::new(config(6, 64, 4).detect(true).cells(260)), [9; 64]);
    let mut stored = trial.write(&payload, &[Defect::new(3, 5, 5), Defect::new(7, 1, 2)]).0;
    stored[250..255].iter_mut().for_each(|level| *level ^= 1);
    let (found, report) = trial.read(&stored);
    assert_eq!((&*found, report.status()), (&payload[..], Status::Uncorrectable));
    stored[259] = 6;
    let (found, report) = trial.read(&stored);
    assert_eq!((&*found, report.status()), (&payload[..], Status::BadLevel));
}

#[test]
fn an_unmaskable_word_is_refused() {
    let (rng, mut lost) = (&mut Rng::with_seed(5), 0);
    for config in [config(3, 8, 1), config(6, 20, 0), config(12, 64, 1).cells(170)] {
        let Trial { codec, mut context, .. } = Trial::new(config);
        for _ in 0..100 {
            let worn = defects(rng, &codec, 0, codec.info().cells / 3);
            let payload = random_bytes(rng, codec.payload_bytes());
            let (stored, report) = write(&mut context, &payload, &worn);
            if report.status().is_lost() {
                assert_eq!(read(&mut context, &stored).1.status(), Status::Uncorrectable);
                lost += 1;
            }
        }
    }
    assert!(lost > 200, "{lost}");
}

#[test]
fn a_small_store_changes_few_cells() {
    let rng = &mut Rng::with_seed(6);
    let Trial { codec, mut context, .. } = Trial::new(config(3, 64, 2).cells(373));
    for (stuck, most) in [(0, 50), (8, 75)] {
        let mut changed = 0;
        for _ in 0..100 {
            let map = DefectMap::new(&codec, &defects(rng, &codec, stuck, 0)).unwrap();
            let mut payload = random_bytes(rng, 64);
            let old = write_over(&mut context, &payload, Some(&map), None).0;
            let at = 8 * rng.usize(..8);
            rng.fill(&mut payload[at..at + 8]);
            changed +=
                distance(&old, &write_over(&mut context, &payload, Some(&map), Some(&old)).0);
        }
        assert!(changed < 100 * most, "{changed} with {stuck} stuck cells");
    }
}

#[test]
fn cells_levels_and_the_erased_test() {
    let Trial { codec, mut context, .. } = Trial::new(config(6, 20, 3));
    let (mut stored, last) = (vec![5; codec.stored_bytes()], codec.info().cells - 1);
    for (changed, cell) in (1..).zip([0, 9, 10, last]) {
        codec.set_level(&mut stored, cell, changed).unwrap();
        assert_eq!(codec.level(&stored, cell), Ok(changed));
        assert_eq!(context.is_erased(&stored, 5), Ok(changed <= 3));
    }
    assert_eq!(context.is_erased_with_defects(&stored, 5, &[Defect::new(last, 0, 4)]), Ok(true));
    assert_eq!(context.is_erased_with_defects(&stored, 5, &[Defect::new(last, 0, 5)]), Ok(false));
    for error in [
        codec.set_level(&mut stored, 0, 6).unwrap_err(),
        context.is_erased(&stored, 6).unwrap_err(),
        context.is_guaranteed(&[Defect::new(0, 1, 6)]).unwrap_err(),
        DefectMap::new(&codec, &[Defect::new(0, 1, 7)]).unwrap_err(),
    ] {
        assert!(error.to_string().ends_with("cells have 6 levels, 0 to 5"), "{error}");
    }
    stored[2] = 6;
    for error in [codec.level(&stored, 2).unwrap_err(), context.is_erased(&stored, 5).unwrap_err()]
    {
        assert_eq!(error.lost().unwrap().1.status(), Status::BadLevel);
    }
    assert_reads(&mut context, &vec![0; stored.len()], &[0; 20], 0);
    assert!(codec.mask_generators().unwrap().is_empty());
}

fn offsets<T>(lists: &[Vec<T>]) -> Vec<usize> {
    (0..=lists.len()).map(|end| lists[..end].iter().map(Vec::len).sum()).collect()
}

/// More dirty words than a group, with bytes between the words that must stay as they are.
#[test]
fn batches_give_the_same_on_every_backend_and_thread() {
    const COUNT: usize = 420;
    const GAP: &[u8] = &[0x5a; 3];
    let rng = &mut Rng::with_seed(7);
    for config in [VARIETY[1], VARIETY[2], VARIETY[6], VARIETY[9], VARIETY[11]] {
        let Trial { codec, mut context, .. } = Trial::new(config);
        let (single, codec) = (&mut context, &codec);
        let payloads: Vec<_> =
            (0..COUNT).map(|_| random_bytes(rng, codec.payload_bytes())).collect();
        let wear = |i| if i % 9 == 0 { some_defects(rng, codec) } else { Vec::new() };
        let worn: Vec<_> = (0..COUNT).map(wear).collect();
        let written: (Vec<_>, Vec<_>) =
            (0..COUNT).map(|i| write(single, &payloads[i], &worn[i])).unzip();
        let (mut damaged, mut holed) = (written.0.clone(), written.0.clone());
        damaged.iter_mut().for_each(|word| damage(rng, codec, word));
        let holes: Vec<_> = holed.iter_mut().map(|word| erase(rng, codec, word)).collect();
        let found = damaged.iter().map(|word| read(single, word)).unzip();
        let (mut filled, mut repaired) = ((payloads.clone(), vec![]), (damaged.clone(), vec![]));
        for i in 0..COUNT {
            let result = single.decode_erasures(&holed[i], &holes[i], &mut filled.0[i]);
            filled.1.push(report(result));
            repaired.1.push(report(single.repair(&mut repaired.0[i], &worn[i], None)));
        }

        let batch = Batch::new(COUNT)
            .payload_stride(codec.payload_bytes() + GAP.len())
            .stored_stride(codec.stored_bytes() + GAP.len());
        let (list, starts, cells, firsts) =
            (worn.concat(), offsets(&worn), holes.concat(), offsets(&holes));
        let (defects, erasures) = (Defects::new(&list, &starts), Erasures::new(&cells, &firsts));
        for (backend, threads) in
            Backend::available().map(|one| (one, 1)).chain([(Backend::Auto, 3)])
        {
            let options = Options::new().backend(backend).threads(threads);
            let probe = Probe { workers: threads > 1, ..Probe::default() };
            let context = &mut Context::probed(codec, &options, probe).unwrap();
            let check = |expected: &(Vec<Vec<u8>>, Vec<Report>),
                         call: &mut dyn FnMut(&mut [u8], &mut [Report])| {
                let mut bytes = vec![GAP[0]; expected.0.join(GAP).len()];
                let mut reports = vec![Report::default(); COUNT];
                call(&mut bytes, &mut reports);
                assert!(bytes == expected.0.join(GAP), "{config:?} {options:?}");
                assert_eq!(reports, expected.1, "{config:?} {options:?}");
            };
            check(&written, &mut |out, got| {
                _ = context.encode_batch(batch, &payloads.join(GAP), defects, out, Some(got));
            });
            check(&found, &mut |out, got| {
                _ = context.decode_batch(batch, &damaged.join(GAP), out, Some(got));
            });
            check(&filled, &mut |out, got| {
                _ = context.decode_erasures_batch(
                    batch,
                    &holed.join(GAP),
                    erasures,
                    out,
                    Some(got),
                );
            });
            check(&repaired, &mut |out, got| {
                out.copy_from_slice(&damaged.join(GAP));
                _ = context.repair_batch(batch, out, defects, None, Some(got));
            });
        }
    }
}

#[test]
fn the_longest_words_work() {
    let rng = &mut Rng::with_seed(8);
    for config in [
        config(3, 6000, 20).cells(32_767),
        config(31, 7000, 255).cells(13_107),
        config(5, 1, 1).cells(21_845),
        config(3, 10, 1).scheme(Scheme::None).cells(32_767),
    ] {
        let codec = &Codec::new(&config).unwrap();
        let (context, payload) =
            (&mut codec.context().unwrap(), random_bytes(rng, codec.payload_bytes()));
        let (mut stored, report) = write(context, &payload, &defects(rng, codec, 100, 3));
        assert_eq!(report.status(), Status::Ok);
        drift_cells(rng, codec, &mut stored, config.errors);
        assert_eq!(read(context, &stored).0, payload);
    }
}

/// Each drifted cell is unsure of the one bit in which the two levels' labels differ.
#[test]
fn a_soft_read_goes_past_the_radius() {
    let rng = &mut Rng::with_seed(9);
    for levels in [3, 6, 12] {
        let Trial { codec, mut context, .. } = Trial::new(config(levels, 64, 3));
        let (payload, mut found) = (random_bytes(rng, 64), [0; 64]);
        let written = write(&mut context, &payload, &[]).0;
        let (mut stored, cells) = (written.clone(), written.len());
        drift_cells(rng, &codec, &mut stored, 5);
        let llr = |i: usize| {
            let [right, seen] =
                [&written, &stored].map(|word| word[i % cells] ^ word[i % cells] >> 1);
            let size = if (right ^ seen) >> (i / cells) & 1 == 1 { 2 } else { 40 };
            if seen >> (i / cells) & 1 == 1 { -size } else { size }
        };
        let llrs: Vec<i8> = (0..codec.llr_count()).map(llr).collect();
        context.decode_soft(&llrs, &mut found).unwrap();
        assert_eq!(found[..], payload);
    }
}
