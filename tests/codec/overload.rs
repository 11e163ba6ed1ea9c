//! Reads of words that lie outside the promise: exactly which succeed, and what the others give.

use fastrand::Rng;
use psmc::{Batch, Codec, Defects, Layout, Report, Scheme, Status};

use crate::span::Span;
use crate::support::*;

/// How many words took each way out.
#[derive(Debug, Default)]
struct Tally {
    other_codeword: u32,
    no_codeword: u32,
    bad_filler: u32,
}

fn check_overloaded(rng: &mut Rng, codec: &Codec, count: usize, tally: &mut Tally) {
    let (judge, writes, mut contexts) =
        (Judge::new(codec), Span::of_writes(rng, codec), contexts(codec));
    let radius = codec.info().radius;
    let (mut stored, mut payloads, mut reports) = (Vec::new(), Vec::new(), Vec::new());
    let mut repairs = Vec::new();
    for _ in 0..count {
        let payload = random_bytes(rng, sizes(codec).0);
        let mut word =
            to_levels(codec, &write(&mut contexts[0], &payload, &promised_defects(rng, codec)).0);
        let errors = if rng.u8(..3) == 0 {
            // Near a codeword that differs in one information symbol, which may be filler.
            let mut symbols = judge.symbols(&word);
            change_symbols(rng, judge.alphabet(), &mut symbols[..judge.code.dimension()], 1);
            word = judge.completed(&judge.levels(&symbols));
            rng.u32(..=radius + 1)
        } else {
            radius + 1 + up_to(rng, codec.info().cells)
        };
        add_errors(rng, codec, &mut word, errors);

        let (out, report) = read(&mut contexts[0], &to_stored(codec, &word));
        let nearest = judge.nearest(&word);
        // A read counts errors, and a repair the cells that they lie in.
        let restored = nearest.as_ref().filter(|_| !report.status().is_lost());
        repairs.push((report.status(), restored.map_or(0, |restored| distance(restored, &word))));
        if let Some(expected) = nearest.as_ref().and_then(|nearest| writes.payload(nearest)) {
            let errors = errors_between(codec, &nearest.unwrap(), &word);
            assert_reads(&mut contexts[0], &to_stored(codec, &word), &expected, errors);
            tally.other_codeword += u32::from(expected != payload);
        } else {
            assert_eq!((report.status(), report.cells()), (Status::Uncorrectable, 0));
            // The uncorrected payload is that of the information cells as they stand.
            let completed = judge.completed(&word);
            let uncorrected = writes.payload(&completed);
            assert_eq!(
                out,
                uncorrected.unwrap_or_else(|| read(
                    &mut contexts[0],
                    &to_stored(codec, &completed)
                )
                .0)
            );
            *(if nearest.is_some() { &mut tally.bad_filler } else { &mut tally.no_codeword }) += 1;
        }
        stored.extend(to_stored(codec, &word));
        payloads.extend(out);
        reports.push(report);
    }

    for context in &mut contexts {
        let (mut out, mut got) = (vec![0; payloads.len()], vec![Report::default(); count]);
        let result = context.decode_batch(Batch::new(count), &stored, &mut out, Some(&mut got));
        assert!(got == reports && out == payloads, "{}", context.backend());
        assert_eq!(result.map_err(|error| error.lost()), summary(&reports));
        let result = context.repair_batch(
            Batch::new(count),
            &mut stored.clone(),
            Defects::NONE,
            None,
            Some(&mut got),
        );
        let got_repairs = got.iter().map(|report| (report.status(), report.cells()));
        assert!(got_repairs.eq(repairs.iter().copied()), "{}", context.backend());
        assert_eq!(result.map_err(|error| error.lost()), summary(&got));
    }
}

#[test]
fn backends_succeed_exactly_within_the_radius_of_a_word_that_a_write_makes() {
    let (rng, mut tally) = (&mut Rng::with_seed(60), Tally::default());
    variety().for_each(|codec| check_overloaded(rng, &codec, 300, &mut tally));
    for _ in 0..140 {
        let codec = random_codec(rng, 24, 6);
        println!("{codec:?}");
        check_overloaded(rng, &codec, 100, &mut tally);
    }
    assert!(tally.other_codeword.min(tally.no_codeword).min(tally.bad_filler) > 500, "{tally:?}");
}

/// In small fields a locator often has the right number of roots by chance.
#[test]
fn backends_are_not_fooled_by_locators_that_split() {
    let (rng, mut tally) = (&mut Rng::with_seed(61), Tally::default());
    for radius in 1..=4 {
        for (levels, cells) in [(2, 31), (2, 50), (4, 40), (4, 63), (8, 60), (16, 40), (32, 24)] {
            let config = any_level(levels, 1, radius).cells(cells).scheme(Scheme::ParityCheck);
            check_overloaded(rng, &build(config), 1000, &mut tally);
        }
        for (levels, cells, detect) in [(4, 31, false), (8, 21, true), (32, 12, false)] {
            let config = drift(levels, 1, radius).cells(cells).detect(detect);
            check_overloaded(rng, &build(config), 1000, &mut tally);
        }
    }
    assert!(tally.other_codeword.min(tally.no_codeword) > 5000, "{tally:?}");
}

#[test]
fn a_failed_read_gives_the_payload_under_ruined_check_cells() {
    let rng = &mut Rng::with_seed(62);
    for codec in profiles().map(build).filter(|codec| codec.info().radius > 2) {
        let (mut context, payload) = (codec.context().unwrap(), random_bytes(rng, sizes(&codec).0));
        let (stored, _) = write(&mut context, &payload, &promised_defects(rng, &codec));
        let judge = Judge::new(&codec);
        let mut symbols = judge.symbols(&to_levels(&codec, &stored));
        let checks = &mut symbols[judge.code.dimension()..];
        change_symbols(rng, judge.alphabet(), checks, 3 * codec.info().radius);
        let (out, report) = read(&mut context, &to_stored(&codec, &judge.levels(&symbols)));
        assert_eq!((report.status(), out), (Status::Uncorrectable, payload));
    }
}

#[test]
fn backends_report_a_bad_level_at_every_cell_and_spare_its_neighbours() {
    let rng = &mut Rng::with_seed(63);
    for codec in VARIETY.map(|config| build(config.layout(Layout::Levels))) {
        let (levels, radius, (payload_bytes, cells)) =
            (codec.config().levels as u8, codec.info().radius, sizes(&codec));
        let payload = random_bytes(rng, payload_bytes);
        let (clean, _) = write(&mut codec.context().unwrap(), &payload, &[]);
        let mut stored = clean.repeat(2 * cells);
        for (cell, pair) in stored.chunks_mut(2 * cells).enumerate() {
            damage(rng, &codec, &mut pair[..cells], radius);
            // The low bits stay right, so a read that dropped the others would find no fault.
            pair[cells + cell] |= 1 << rng.u32(levels.ilog2()..8);
        }
        for mut context in contexts(&codec) {
            let (batch, mut reports) = (Batch::new(2 * cells), vec![Report::default(); 2 * cells]);
            let mut out = vec![0; 2 * cells * payload_bytes];
            let error =
                context.decode_batch(batch, &stored, &mut out, Some(&mut reports)).unwrap_err();
            assert_eq!(error.to_string(), "word 1 holds a byte that is no level");
            assert!(out == payload.repeat(2 * cells));
            for pair in reports.chunks(2) {
                assert!(!pair[0].status().is_lost() && pair[0].cells() == radius);
                assert_eq!((pair[1].status(), pair[1].cells()), (Status::BadLevel, 0));
            }

            let (mut repaired, mut again) = (stored.clone(), reports.clone());
            let result =
                context.repair_batch(batch, &mut repaired, Defects::NONE, None, Some(&mut again));
            assert_eq!(result, Err(error));
            // A repair counts cells, and two errors of format 2 may share one.
            for (pair, before) in again.chunks(2).zip(stored.chunks(2 * cells)) {
                let changed = clean.iter().zip(before).filter(|(a, b)| a != b).count();
                assert!(!pair[0].status().is_lost() && pair[0].cells() as usize == changed);
                assert_eq!(pair[1], reports[1]);
            }
            for (after, before) in repaired.chunks(2 * cells).zip(stored.chunks(2 * cells)) {
                assert_eq!(after, [&clean, &before[cells..]].concat());
                assert_eq!(read(&mut context, &before[cells..]).1.status(), Status::BadLevel);
            }
        }
    }
}
