//! Writes with a map and over the old word: they are right, and change few cells.

use fastrand::Rng;
use psmc::internal::Probe;
use psmc::{
    Batch, Codec, Config, Context, Defect, DefectMap, Layout, Old, Options, Report, Scheme, Status,
};

use crate::buffers::Strided;
use crate::support::*;
use crate::workload::stale_report;

/// From none to more than any mask suits.
fn any_defects(rng: &mut Rng, codec: &Codec) -> Vec<Defect> {
    let info = codec.info();
    let count = rng.u32(..=info.mask_rows.min(60) + info.stuck + 4);
    let (cells, stuck) = (distinct_cells(rng, info.cells, count), rng.u32(..=count));
    match rng.u8(..6) {
        0 => Vec::new(),
        1 => promised_defects(rng, codec),
        _ => defects_on(rng, codec.config().levels, &cells, stuck),
    }
}

/// An earlier write of a similar payload, maybe with errors, or bytes that no write made.
fn any_old_word(
    rng: &mut Rng,
    context: &mut Context,
    payload: &[u8],
    defects: &[Defect],
) -> Vec<u8> {
    let (codec, mut earlier) = (context.codec().clone(), payload.to_vec());
    earlier[rng.usize(..payload.len())] = rng.u8(..);
    let (mut old, _) =
        write(context, &earlier, &defects[..defects.len() - rng.usize(..=defects.len().min(1))]);
    match rng.u8(..6) {
        0 => rng.fill(&mut old),
        1 => old.fill(0xff),
        2 => damage(rng, &codec, &mut old, 2),
        _ => {}
    }
    old
}

fn codecs(rng: &mut Rng, random: usize) -> Vec<Codec> {
    variety().chain((0..random).map(|_| random_codec(rng, 200, 8))).collect()
}

#[test]
fn backends_write_right_words_over_any_old_word_and_force_no_more_for_it() {
    let rng = &mut Rng::with_seed(210);
    for codec in codecs(rng, 120) {
        println!("{codec:?}");
        let (judge, mut contexts) = (Judge::new(&codec), contexts(&codec));
        for _ in 0..12 {
            let (payload, defects) = (random_bytes(rng, sizes(&codec).0), any_defects(rng, &codec));
            let map = DefectMap::new(&codec, &defects).unwrap();
            let map = Some(&map).filter(|_| !defects.is_empty() || rng.bool());
            let old = any_old_word(rng, &mut contexts[0], &payload, &defects);
            let guaranteed = contexts[0].is_guaranteed(&defects).unwrap();
            let [without, with] = [None, Some(&*old)].map(|old| {
                let (stored, written) = write_over(&mut contexts[0], &payload, map, old);
                for context in &mut contexts[1..] {
                    assert_eq!(write_over(context, &payload, map, old), (stored.clone(), written));
                }
                assert_written((&codec, &judge), (&stored, written), &defects);
                assert!(!guaranteed || written.status() == Status::Ok);
                if !written.status().is_lost() {
                    assert_reads(&mut contexts[0], &stored, &payload, written.cells());
                }
                (stored, written)
            });
            assert!(with.1.cells() <= without.1.cells(), "{defects:?}");

            let mut in_place = old;
            let written =
                report(contexts[0].encode_over(&payload, map, Old::InPlace, &mut in_place));
            assert_eq!((in_place, written), with);
        }
    }
}

#[test]
fn the_same_payload_changes_no_cell() {
    let (rng, mut forced) = (&mut Rng::with_seed(211), [0; 2]);
    for codec in codecs(rng, 120) {
        println!("{codec:?}");
        let mut context = codec.context().unwrap();
        for _ in 0..16 {
            let (payload, defects) = (random_bytes(rng, sizes(&codec).0), any_defects(rng, &codec));
            let map = DefectMap::new(&codec, &defects).unwrap();
            let old = any_old_word(rng, &mut context, &payload, &defects);
            for (way, first) in [
                ("plain", write(&mut context, &payload, &defects)),
                ("map", write_over(&mut context, &payload, Some(&map), None)),
                ("over", write_over(&mut context, &payload, Some(&map), Some(&old))),
            ] {
                let again = write_over(&mut context, &payload, Some(&map), Some(&first.0));
                assert_eq!(again, first, "after {way}, with {defects:?}");
                forced[usize::from(is_drift(&codec))] += u32::from(first.1.cells() > 0);
            }
        }
    }
    assert!(forced.iter().all(|&count| count > 300), "{forced:?}");
}

/// The mean cells that a store of 8 bytes changes in a line, without the old word and with it.
fn changed_by_small_stores(config: Config, stuck: u32) -> [u32; 2] {
    let (rng, codec) = (&mut Rng::with_seed(212), build(config.layout(Layout::Levels)));
    let (mut context, mut sums) = (codec.context().unwrap(), [0; 2]);
    for _ in 0..20 {
        let level = |rng: &mut Rng| rng.u16(..config.levels as u16);
        let cells = distinct_cells(rng, config.cells, stuck).into_iter();
        let defects: Vec<_> = cells
            .map(|cell| (cell, level(rng)))
            .map(|(cell, at)| Defect::new(cell, at, at))
            .collect();
        let (map, mut payload) = (DefectMap::new(&codec, &defects).unwrap(), random_bytes(rng, 64));
        let first = write(&mut context, &payload, &defects).0;
        let mut words = [first.clone(), first];
        for _ in 0..20 {
            let at = 8 * rng.usize(..8);
            rng.fill(&mut payload[at..at + 8]);
            let plain = write(&mut context, &payload, &defects).0;
            let over = write_over(&mut context, &payload, Some(&map), Some(&words[1])).0;
            for ((sum, word), new) in sums.iter_mut().zip(&mut words).zip([plain, over]) {
                *sum += distance(word, &new);
                *word = new;
            }
        }
    }
    println!("{stuck} fully stuck: {sums:?} in 400 stores");
    sums.map(|sum| sum / 400)
}

/// The payload's own 64 bits change 32 cells on average.
#[test]
fn a_small_store_changes_few_cells() {
    for (config, healthy, worn) in
        [(drift(4, 64, 2).cells(288), 45, 160), (drift(2, 64, 0).cells(573), 34, 60)]
    {
        let [plain, over] = changed_by_small_stores(config, 0);
        assert!(over <= plain && over <= healthy, "{plain}, {over}");
        let [plain, over] = changed_by_small_stores(config, 10);
        assert!(over < plain && over <= worn, "{plain}, {over}");
    }
    // Format 1's rows are dense, so the gain is in keeping the mask while it serves.
    let any_level = any_level(4, 64, 2).stuck(3).cells(288).scheme(Scheme::ParityCheck);
    let [plain, over] = changed_by_small_stores(any_level, 4);
    assert!(over < plain, "{plain}, {over}");
}

#[test]
fn backends_and_workers_write_batches_as_single_calls_do_at_any_strides() {
    let rng = &mut Rng::with_seed(213);
    for codec in codecs(rng, 20) {
        let (count, (payload_bytes, stored_bytes)) = ([1, 5, 70][rng.usize(..3)], sizes(&codec));
        let mut contexts = contexts(&codec);
        let probe = Probe { workers: true, ..Probe::default() };
        contexts.push(Context::probed(&codec, &Options::new().threads(3), probe).unwrap());

        let (payloads, mut olds, mut maps) =
            (random_bytes(rng, count * payload_bytes), Vec::new(), Vec::new());
        for payload in payloads.chunks(payload_bytes) {
            let defects = if rng.u8(..8) == 0 {
                any_defects(rng, &codec)
            } else {
                promised_defects(rng, &codec)
            };
            olds.extend(any_old_word(rng, &mut contexts[0], payload, &defects));
            maps.push((rng.u8(..4) > 0).then(|| DefectMap::new(&codec, &defects).unwrap()));
        }
        let maps: Vec<_> = maps.iter().map(Option::as_ref).collect();
        let [p, o, s] =
            [payload_bytes, stored_bytes, stored_bytes].map(|len| Strided::new(rng, count, len));
        let batch =
            Batch::new(count).payload_stride(p.stride).old_stride(o.stride).stored_stride(s.stride);
        let (input, apart) = (p.holding(&payloads), o.holding(&olds));
        let apart = Old::In(&apart[o.start..o.end]);

        for (old, maps) in
            [(Old::Unknown, &*maps), (apart, &maps), (Old::InPlace, &maps), (Old::InPlace, &[])]
        {
            let single = |(i, (payload, before)): (usize, (&[u8], &[u8]))| {
                let before = Some(before).filter(|_| !matches!(old, Old::Unknown));
                write_over(&mut contexts[0], payload, maps.get(i).copied().flatten(), before)
            };
            let inputs = payloads.chunks(payload_bytes).zip(olds.chunks(stored_bytes));
            let (words, expected): (Vec<_>, Vec<Report>) = inputs.enumerate().map(single).unzip();
            for context in &mut contexts {
                let mut out =
                    if matches!(old, Old::InPlace) { s.holding(&olds) } else { s.noise.clone() };
                let mut reports = vec![stale_report(); count];
                let (input, stored) = (&input[p.start..p.end], &mut out[s.start..]);
                let result =
                    context.encode_over_batch(batch, input, maps, old, stored, Some(&mut reports));
                assert_eq!(result.map_err(|error| error.lost()), summary(&expected), "{context:?}");
                assert!(out == s.holding(&words.concat()) && reports == expected, "{context:?}");
            }
        }
    }
}

/// Without check bits, a word with forced cells is another payload's codeword.
#[test]
fn writing_over_a_lost_word_tells_the_truth_and_may_save_it() {
    let config = Config::new(32, 4, 0).format(Config::DRIFT).stuck(1).cells(23);
    let (codec, rng) = (build(config.scheme(Scheme::Binary)), &mut Rng::with_seed(1));
    let (judge, mut context, mut saved) = (Judge::new(&codec), codec.context().unwrap(), 0);
    for _ in 0..300 {
        let (cells, stuck) = (distinct_cells(rng, 23, 23), rng.u32(..6));
        let (payload, defects) = (random_bytes(rng, 4), defects_on(rng, 32, &cells, stuck));
        let map = DefectMap::new(&codec, &defects).unwrap();
        let (old, first) = write_over(&mut context, &payload, Some(&map), None);
        let (new, second) = write_over(&mut context, &payload, Some(&map), Some(&old));
        assert_written((&codec, &judge), (&new, second), &defects);
        if !second.status().is_lost() {
            assert_reads(&mut context, &new, &payload, 0);
        }
        if new != old {
            assert!(first.status().is_lost() && second.status() == Status::Ok);
            saved += 1;
        }
    }
    assert!(saved > 0);
}
