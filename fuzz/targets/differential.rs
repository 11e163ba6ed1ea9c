//! Every backend gives the same bytes and reports, in a batch as in single calls, and the reference
//! agrees with them.

#![no_main]

use psmc::{Batch, Codec, Context, Correction, Defect, Defects, Error, Report, Status};
use psmc_fuzz::input::Input;
use psmc_fuzz::support::{Judge, contexts, damage, degree, read, sizes, summary, write};
use psmc_fuzz::{configs, rules, words};

libfuzzer_sys::fuzz_target!(|data: &[u8]| differential(&mut Input::new(data)));

/// The words of a batch that are written, and that the slow reference judges.
const JUDGED: usize = 3;

/// What lies between the words of a batch.
const GAP: u8 = 0x5a;

fn differential(input: &mut Input) {
    let Some(codec) = &configs::codec(input) else { return };
    let (judge, mut contexts) = (Judge::new(codec), contexts(codec));
    let written = compare_writes(input, &judge, &mut contexts);

    let mut stored = Vec::new();
    for _ in 0..JUDGED {
        let word = words::stored(input, &mut contexts[0], &judge);
        let found = rules::check_read(&mut contexts[0], &judge, &word);
        rules::check_repair(&mut contexts[0], &word, &words::defects(input, codec), found);
        stored.push(word);
    }
    stored.extend(dirty_words(input, codec, &written));
    input.rng.shuffle(&mut stored);
    compare_reads(input, &mut contexts, &stored);
    compare_repairs(input, &mut contexts, &stored);
}

/// Now and then enough words with many errors for the bit-sliced decoder, which takes over at about
/// M·M/2 of them.
fn dirty_words(input: &mut Input, codec: &Codec, written: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let (m, radius) = (degree(codec.config().levels, codec.info().cells), codec.info().radius);
    let count = match input.up_to(31) {
        1 => 250 + input.up_to(300),
        2..8 => m * m / 2 + input.up_to(m * m / 2),
        _ => input.up_to(8),
    };
    let fewest = input.pick(&[0, radius.min(5), radius]);
    let dirty = |mut word: Vec<u8>| {
        let errors = input.rng.u32(fewest..=radius + 1);
        damage(&mut input.rng, codec, &mut word, errors);
        word
    };
    written.iter().cycle().take(count as usize).cloned().map(dirty).collect()
}

fn compare_writes(input: &mut Input, judge: &Judge, contexts: &mut [Context]) -> Vec<Vec<u8>> {
    let codec = &contexts[0].codec().clone();
    let count = 1 + input.spread(20) as usize;
    let payloads: Vec<_> = (0..count).map(|_| words::payload(input, codec)).collect();
    let defects = defect_lists(input, codec, count);
    let (stored, reports): (Vec<_>, Vec<_>) = (0..count)
        .map(|i| rules::checked_write(&mut contexts[0], &payloads[i], &defects[i]))
        .unzip();
    for i in 0..count.min(JUDGED) {
        rules::check_forced(codec, judge, &stored[i], &defects[i], reports[i]);
    }

    let (batch, payload_gap, stored_gap) = batch(input, codec, count);
    let (list, offsets) = (defects.concat(), offsets(&defects));
    let defect_table = if list.is_empty() { Defects::NONE } else { Defects::new(&list, &offsets) };
    let (source, expected) = (payloads.join(&*payload_gap), stored.join(&*stored_gap));
    for context in contexts {
        assert_eq!(write(context, &payloads[0], &defects[0]), (stored[0].clone(), reports[0]));
        let (mut out, mut got) = (vec![GAP; expected.len()], vec![Report::default(); count]);
        let result = context.encode_batch(batch, &source, defect_table, &mut out, Some(&mut got));
        check_reports(context, result, &got, &reports);
        assert!(out == expected, "{context:?}");
    }
    stored
}

fn compare_reads(input: &mut Input, contexts: &mut [Context], stored: &[Vec<u8>]) {
    let single = input.index(contexts.len());
    let (payloads, reports): (Vec<_>, Vec<_>) =
        stored.iter().map(|word| read(&mut contexts[single], word)).unzip();
    let (batch, payload_gap, stored_gap) = batch(input, contexts[0].codec(), stored.len());
    let (source, expected) = (stored.join(&*stored_gap), payloads.join(&*payload_gap));
    for context in contexts {
        let (mut out, mut got) = (vec![GAP; expected.len()], vec![Report::default(); stored.len()]);
        let result = context.decode_batch(batch, &source, &mut out, Some(&mut got));
        check_reports(context, result, &got, &reports);
        assert!(out == expected, "{context:?}");
    }
}

fn compare_repairs(input: &mut Input, contexts: &mut [Context], stored: &[Vec<u8>]) {
    let codec = &contexts[0].codec().clone();
    let (single, defects) = (input.index(contexts.len()), defect_lists(input, codec, stored.len()));
    let (repaired, reports, corrections): (Vec<_>, Vec<_>, Vec<_>) = (0..stored.len())
        .map(|i| rules::repair(&mut contexts[single], &stored[i], &defects[i]))
        .collect();
    let (batch, _, gap) = batch(input, codec, stored.len());
    let (list, offsets, corrections) = (defects.concat(), offsets(&defects), corrections.concat());
    for context in contexts {
        let (mut out, mut got) = (stored.join(&*gap), vec![Report::default(); stored.len()]);
        let mut changes = vec![Correction::default(); corrections.len()];
        let defects = Defects::new(&list, &offsets);
        let result =
            context.repair_batch(batch, &mut out, defects, Some(&mut changes), Some(&mut got));
        check_reports(context, result, &got, &reports);
        assert!(out == repaired.join(&*gap) && changes == corrections, "{context:?}");
    }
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
    for _ in 0..input.up_to(4) {
        lists[input.spread(count as u32 - 1) as usize] = words::defects(input, codec);
    }
    lists
}

fn offsets(lists: &[Vec<Defect>]) -> Vec<usize> {
    let mut offsets = vec![0];
    for (i, list) in lists.iter().enumerate() {
        offsets.push(offsets[i] + list.len());
    }
    offsets
}

#[track_caller]
fn check_reports(
    context: &Context,
    result: Result<Status, Error>,
    got: &[Report],
    want: &[Report],
) {
    assert_eq!(got, want, "{context:?}");
    assert_eq!(result.map_err(|error| error.lost()), summary(want), "{context:?}");
}
