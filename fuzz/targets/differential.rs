//! Every backend, route and worker gives the same bytes and reports, in a batch as in single calls.
//! Planted errors and the reference agree with them.

#![no_main]

use psmc::internal::{Probe, Route, smallest_group};
use psmc::{
    Backend, Batch, Codec, Context, Correction, Defect, DefectMap, Defects, Erasures, Error, Old,
    Report, Status,
};
use psmc_fuzz::input::Input;
use psmc_fuzz::kit::{Kit, context_on};
use psmc_fuzz::support::{damage, read, sizes, summary, to_levels, to_stored, write, write_over};
use psmc_fuzz::{digits, erasures, rules, words};

psmc_fuzz::target!(differential);

/// What lies between the words of a batch.
const GAP: u8 = 0x5a;

/// Makes the single calls on any backend, and each batch on all of them.
struct Contexts {
    single: Context,
    batches: Vec<(Context, Probe)>,
}

/// A payload, its word, and the report of that write.
type Word = (Vec<u8>, Vec<u8>, Report);

fn differential(input: &mut Input) {
    if input.one_in(8) {
        return digits::differential(input);
    }
    let Some(kit) = &Kit::any(input) else { return };
    let batches =
        Backend::available().map(|backend| context_on(input, &kit.codec, backend)).collect();
    let contexts = &mut Contexts { single: kit.context(input).0, batches };
    let written = compare_writes(input, kit, contexts);
    match input.up_to(7) {
        1 | 2 => return compare_writes_over(input, kit, contexts),
        3 => return compare_erasures(input, contexts, &written),
        _ => {}
    }

    let mut stored = dirty_words(input, kit, contexts, &written);
    if stored.is_empty() || input.one_in(4) {
        let (single, reference) = (&mut contexts.single, &*kit.reference);
        let word = words::stored(input, single, reference);
        let found = rules::check_read(single, reference, &word);
        rules::check_repair(single, reference, &word, words::defects(input, &kit.codec), found);
        stored.push(word);
    }
    input.rng.shuffle(&mut stored);
    let compare = input.pick(&[compare_reads, compare_repairs]);
    compare(input, contexts, &stored);
}

/// Mostly a few words. Else about the fewest that a backend decodes as a group, or several groups.
/// Those within the radius must read back.
fn dirty_words(
    input: &mut Input,
    kit: &Kit,
    contexts: &mut Contexts,
    written: &[Word],
) -> Vec<Vec<u8>> {
    let (codec, radius) = (&kit.codec, kit.codec.info().radius);
    let backend = contexts.batches[input.index(contexts.batches.len())].0.backend();
    let count = match input.up_to(31) {
        1 => 250 + input.spread(600) as usize,
        2..6 => smallest_group(backend).unwrap().min(512) - 1 + input.spread(32) as usize,
        _ => input.index(9),
    };
    let fewest = input.pick(&[0, radius.min(3), radius]);
    let most = input.pick(&[fewest, radius, radius + 1]);
    let dirty = |(payload, word, written): &Word| {
        let (mut word, errors) = (word.clone(), input.rng.u32(fewest..=most));
        damage(&mut input.rng, codec, &mut word, errors);
        let is_kept = !written.status().is_lost() && written.cells() + errors <= radius;
        if is_kept && rules::erased_flips(codec, &word).is_none() {
            let (out, report) = read(&mut contexts.single, &word);
            assert!(out == *payload && !report.status().is_lost(), "{:?}", contexts.single);
        }
        word
    };
    written.iter().cycle().take(count).map(dirty).collect()
}

fn compare_writes(input: &mut Input, kit: &Kit, contexts: &mut Contexts) -> Vec<Word> {
    let (codec, count) = (&kit.codec, 1 + input.spread(20) as usize);
    let payloads: Vec<_> = (0..count).map(|_| words::payload(input, codec)).collect();
    let defects = defect_lists(input, codec, count);
    let (stored, reports): (Vec<_>, Vec<_>) =
        (0..count).map(|i| write(&mut contexts.single, &payloads[i], &defects[i])).unzip();
    rules::check_write(&mut contexts.single, &stored[0], &defects[0], reports[0]);

    let (batch, payload_gap, stored_gap) = batch(input, codec, count);
    let (list, offsets) = (defects.concat(), offsets(&defects));
    let defect_table = if list.is_empty() { Defects::NONE } else { Defects::new(&list, &offsets) };
    let (source, expected) = (payloads.join(&*payload_gap), stored.join(&*stored_gap));
    contexts.check(&reports, |context, got| {
        let mut out = vec![GAP; expected.len()];
        let result = context.encode_batch(batch, &source, defect_table, &mut out, Some(got));
        (result, out == expected)
    });
    let word = |((payload, stored), report)| (payload, stored, report);
    payloads.into_iter().zip(stored).zip(reports).map(word).collect()
}

fn compare_writes_over(input: &mut Input, kit: &Kit, contexts: &mut Contexts) {
    let (codec, count) = (&kit.codec, 1 + input.index(kit.rounds(8) + 1));
    let (single, defects) = (&mut contexts.single, defect_lists(input, codec, count));
    let payloads: Vec<_> = (0..count).map(|_| words::payload(input, codec)).collect();
    let olds: Vec<_> =
        (0..count).map(|i| words::old(input, single, &payloads[i], &defects[i])).collect();
    let maps: Vec<_> = defects.iter().map(|list| DefectMap::new(codec, list).unwrap()).collect();
    let maps: Vec<_> =
        (0..count).map(|i| (!defects[i].is_empty() || i % 2 == 0).then_some(&maps[i])).collect();

    let (batch, payload_gap, stored_gap) = batch(input, codec, count);
    let (batch, apart) = (batch.old_stride(sizes(codec).1 + 1), olds.join(&GAP));
    let old = input.pick(&[Old::Unknown, Old::InPlace, Old::In(&*apart)]);
    let known = |i: usize| (!matches!(old, Old::Unknown)).then_some(&*olds[i]);
    let (stored, reports): (Vec<_>, Vec<_>) =
        (0..count).map(|i| write_over(single, &payloads[i], maps[i], known(i))).unzip();
    let (source, expected) = (payloads.join(&*payload_gap), stored.join(&*stored_gap));
    contexts.check(&reports, |context, got| {
        let is_in_place = matches!(old, Old::InPlace);
        let mut out = if is_in_place { olds.join(&*stored_gap) } else { vec![GAP; expected.len()] };
        let result = context.encode_over_batch(batch, &source, &maps, old, &mut out, Some(got));
        (result, out == expected)
    });
}

fn compare_reads(input: &mut Input, contexts: &mut Contexts, stored: &[Vec<u8>]) {
    let (payloads, reports): (Vec<_>, Vec<_>) =
        stored.iter().map(|word| read(&mut contexts.single, word)).unzip();
    let (batch, payload_gap, stored_gap) = batch(input, contexts.single.codec(), stored.len());
    let (source, expected) = (stored.join(&*stored_gap), payloads.join(&*payload_gap));
    contexts.check(&reports, |context, got| {
        let mut out = vec![GAP; expected.len()];
        (context.decode_batch(batch, &source, &mut out, Some(got)), out == expected)
    });
}

fn compare_erasures(input: &mut Input, contexts: &mut Contexts, written: &[Word]) {
    let codec = &contexts.single.codec().clone();
    let erase = |(_, word, _): &Word| {
        let mut levels = to_levels(codec, word);
        let erased = erasures::damage(input, codec, &mut levels);
        (to_stored(codec, &levels), erased)
    };
    let (stored, erased): (Vec<_>, Vec<_>) = written.iter().map(erase).unzip();
    let (payloads, reports): (Vec<_>, Vec<_>) = (0..stored.len())
        .map(|i| erasures::read_erased(&mut contexts.single, &stored[i], &erased[i]))
        .unzip();
    let (batch, payload_gap, stored_gap) = batch(input, codec, stored.len());
    let (source, expected) = (stored.join(&*stored_gap), payloads.join(&*payload_gap));
    let (cells, offsets) = (erased.concat(), offsets(&erased));
    contexts.check(&reports, |context, got| {
        let (mut out, erased) = (vec![GAP; expected.len()], Erasures::new(&cells, &offsets));
        let result = context.decode_erasures_batch(batch, &source, erased, &mut out, Some(got));
        (result, out == expected)
    });
}

fn compare_repairs(input: &mut Input, contexts: &mut Contexts, stored: &[Vec<u8>]) {
    let codec = &contexts.single.codec().clone();
    let defects = defect_lists(input, codec, stored.len());
    let (repaired, reports, corrections): (Vec<_>, Vec<_>, Vec<_>) = (0..stored.len())
        .map(|i| rules::repair(&mut contexts.single, &stored[i], &defects[i]))
        .collect();
    let (batch, _, gap) = batch(input, codec, stored.len());
    let (list, offsets, corrections) = (defects.concat(), offsets(&defects), corrections.concat());
    contexts.check(&reports, |context, got| {
        let (mut out, defects) = (stored.join(&*gap), Defects::new(&list, &offsets));
        let mut changes = vec![Correction::default(); corrections.len()];
        let result = context.repair_batch(batch, &mut out, defects, Some(&mut changes), Some(got));
        (result, out == repaired.join(&*gap) && changes == corrections)
    });
}

/// A batch, and what lies between its payloads and between its stored words.
fn batch(input: &mut Input, codec: &Codec, count: usize) -> (Batch, Vec<u8>, Vec<u8>) {
    let [payload_gap, stored_gap] = [(); 2].map(|()| input.pick(&[0, 0, 1, 7, 32]));
    let batch = Batch::new(count)
        .payload_stride(sizes(codec).0 + payload_gap)
        .stored_stride(sizes(codec).1 + stored_gap);
    (batch, vec![GAP; payload_gap], vec![GAP; stored_gap])
}

/// Masking is slow and goes word by word, so only a few words have defects.
fn defect_lists(input: &mut Input, codec: &Codec, count: usize) -> Vec<Vec<Defect>> {
    let mut lists = vec![Vec::new(); count];
    for _ in 0..input.spread(4) {
        lists[input.spread(count as u32 - 1) as usize] = words::defects(input, codec);
    }
    lists
}

fn offsets<T>(lists: &[Vec<T>]) -> Vec<usize> {
    let mut offsets = vec![0];
    for (i, list) in lists.iter().enumerate() {
        offsets.push(offsets[i] + list.len());
    }
    offsets
}

impl Contexts {
    /// Makes a batch `call` on each backend. It gives its result, and whether its bytes are right.
    #[track_caller]
    fn check(
        &mut self,
        reports: &[Report],
        call: impl Fn(&mut Context, &mut [Report]) -> (Result<Status, Error>, bool),
    ) {
        for (context, probe) in &mut self.batches {
            let mut got = vec![Report::default(); reports.len()];
            let (result, is_right) = call(context, &mut got);
            assert_eq!(got, reports, "{context:?} {probe:?}");
            assert_eq!(result.map_err(|error| error.lost()), summary(reports), "{context:?}");
            assert!(is_right, "{context:?} {probe:?}");

            let tally = context.take_tally();
            assert_eq!(tally.by_workers > 0, probe.workers && reports.len() > 1, "{context:?}");
            // Up to radius 2 there is only the closed form. Past it, any route may fall back on one
            // word at a time.
            if let Some(forced) = probe.route.filter(|_| context.codec().info().radius > 2) {
                let is_open = |route| [forced, Route::Single].contains(&route);
                let is_kept = |route| is_open(route) || tally.by_route[route as usize] == 0;
                assert!(Route::ALL.into_iter().all(is_kept), "{context:?} {probe:?} {tally:?}");
            }
        }
    }
}
