//! Numbers of levels that are no power of two. Their judge is the second decoder in `tests/levels`.

use psmc::{Backend, Batch, Context, Defect, Defects, Options, Report, Scheme};

use crate::input::Input;
use crate::levels::page::Sizes;
use crate::levels::rules::{Trial, all_levels, config};
use crate::levels::words::{VARIETY, damage, drift_cells, erase, some_defects};
use crate::support::{read, sizes, write};
use crate::{kit, rules, words};

const ROUNDS: usize = 4;

/// A code on any backend. The library must plan it as the page does.
fn trial(input: &mut Input) -> Option<Trial> {
    let mut config = if input.one_in(4) {
        input.pick(&VARIETY)
    } else {
        config(input.pick(&Vec::from_iter(all_levels())), 1 + input.spread(300), input.spread(12))
            .stuck(input.spread(60))
            .fully_stuck(input.up_to(5) / 3 * input.up_to(3))
            .scheme(input.pick(&[Scheme::Auto, Scheme::Layered, Scheme::AllOne, Scheme::None]))
            .detect(input.one_in(4))
    };
    if input.one_in(2) {
        config.cells = config.plan().ok()?.cells - 1 + input.spread(200);
    }
    let planned = config.plan().ok().map(|info| [info.cells as usize, info.radius as usize]);
    assert_eq!(planned, Sizes::plan(&config).map(|sizes| [sizes.n, sizes.t]), "{config:?}");
    let mut trial = planned.map(|_| Trial::new(config))?;
    let options = Options::new().backend(input.pick(&Vec::from_iter(Backend::available())));
    trial.context = Context::new(&trial.codec, &options).unwrap();
    Some(trial)
}

/// The defects of [`some_defects`], and a few whose cells and ranges the fuzzer picks. No cell comes twice.
fn defects(input: &mut Input, trial: &Trial) -> Vec<Defect> {
    let (mut list, top) =
        (some_defects(&mut input.rng, &trial.codec), trial.codec.config().levels - 1);
    for _ in 0..input.spread(6) {
        let (cell, min) = (input.up_to(trial.codec.info().cells - 1), input.up_to(top));
        list.retain(|defect| defect.cell != cell);
        list.push(Defect::new(cell, min as u16, (min + input.up_to(top - min)) as u16));
    }
    list
}

/// A write tells the truth, with any old word, and its data survives the margin that it reports.
pub fn round_trip(input: &mut Input) {
    let Some(trial) = &mut trial(input) else { return };
    let (codec, mut old) = (&trial.codec.clone(), input.bytes(trial.codec.stored_bytes()));
    for _ in 0..ROUNDS {
        let (payload, defects) = (words::payload(input, codec), defects(input, trial));
        let (mut stored, written) = trial.write(&payload, &defects);
        rules::check_lost(&mut trial.context, &stored, &defects, written);
        old = trial.write_over(&payload, &defects, &old);
        if let Some(margin) = codec.info().radius.checked_sub(written.cells()) {
            drift_cells(&mut input.rng, codec, &mut stored, margin);
            let (found, report) = read(&mut trial.context, &stored);
            assert!(found == payload && !report.status().is_lost(), "{codec:?}: {defects:?}");
        }
    }
}

/// Mostly near a written word or one of the inner code that no write gives, and else any bytes.
fn stored(input: &mut Input, trial: &mut Trial) -> Vec<u8> {
    let (codec, levels) = (&trial.codec.clone(), trial.codec.config().levels as u8);
    let mut stored = match input.up_to(7) {
        1 => return input.bytes(codec.stored_bytes()),
        2 => vec![input.byte() % levels; codec.stored_bytes()],
        3 | 4 => {
            let mut body = trial.page.write(&words::payload(input, codec));
            body.truncate(trial.page.sizes.body());
            for _ in 0..input.spread(body.len() as u32) {
                let cell = input.index(body.len());
                body[cell] = input.byte() % levels;
            }
            trial.page.complete(&body)
        }
        _ => {
            let defects = defects(input, trial);
            write(&mut trial.context, &words::payload(input, codec), &defects).0
        }
    };
    if !input.one_in(4) {
        damage(&mut input.rng, codec, &mut stored);
    }
    stored
}

/// Reads, repairs and reads with erasures agree with the second decoder.
pub fn stored_bytes(input: &mut Input) {
    let Some(trial) = &mut trial(input) else { return };
    for _ in 0..ROUNDS {
        let (mut stored, defects) = (stored(input, trial), defects(input, trial));
        trial.read(&stored);
        trial.repair(&stored, &defects);
        if stored.iter().all(|&byte| u32::from(byte) < trial.codec.config().levels) {
            let erased = erase(&mut input.rng, &trial.codec, &mut stored);
            trial.read_erased(&stored, &erased);
        }
    }
}

/// Batches on every backend, route and worker give what single calls give.
pub fn differential(input: &mut Input) {
    let Some(trial) = &mut trial(input) else { return };
    let (codec, count) = (&trial.codec.clone(), 1 + input.spread(300) as usize);
    let (payloads, stored): (Vec<_>, Vec<_>) =
        (0..ROUNDS).map(|_| (words::payload(input, codec), stored(input, trial))).unzip();
    let (payloads, stored) = (cycled(&payloads, count), cycled(&stored, count));
    let (worn, defects) = (input.index(count), defects(input, trial));
    let offsets = Vec::from_iter((0..=count).map(|i| if i > worn { defects.len() } else { 0 }));
    let single = &mut trial.context;
    let written: (Vec<_>, Vec<_>) = (0..count)
        .map(|i| write(single, payloads[i], &defects[..offsets[i + 1] - offsets[i]]))
        .unzip();
    let found: (Vec<_>, Vec<_>) = stored.iter().map(|word| read(single, word)).unzip();
    for backend in Backend::available() {
        let (mut context, probe) = kit::context_on(input, codec, backend);
        let (batch, mut got) = (Batch::new(count), vec![Report::default(); count]);
        let (mut out, defects) =
            (vec![0; count * sizes(codec).1], Defects::new(&defects, &offsets));
        _ = context.encode_batch(batch, &payloads.concat(), defects, &mut out, Some(&mut got));
        assert!(out == written.0.concat() && got == written.1, "{context:?} {probe:?}");
        let mut out = vec![0; count * sizes(codec).0];
        _ = context.decode_batch(batch, &stored.concat(), &mut out, Some(&mut got));
        assert!(out == found.0.concat() && got == found.1, "{context:?} {probe:?}");
    }
}

fn cycled(words: &[Vec<u8>], count: usize) -> Vec<&[u8]> {
    words.iter().map(Vec::as_slice).cycle().take(count).collect()
}
