//! Reads with erased cells, judged by a search of all written words and by planted damage.

use fastrand::Rng;
use psmc::internal::Probe;
use psmc::{
    Batch, BchConfig, Codec, Config, Context, Erasures, ErrorKind, Layout, Options, Report, Status,
};

use crate::foreign::{code_cells, random_foreign};
use crate::support::*;

/// Distances as the manual defines them, on words of levels.
struct Metric {
    drift: bool,
    levels: u32,
    budget: u32,
    /// By cell.
    symbols: Vec<u32>,
}

impl Metric {
    fn new(codec: &Codec) -> Self {
        let (drift, levels) = (codec.config().format == Config::DRIFT, codec.config().levels);
        let mut symbols = vec![if drift { levels.ilog2() } else { 1 }; codec.info().cells as usize];
        if codec.bch_config().is_some() {
            symbols.fill(0);
            code_cells(codec).into_iter().for_each(|cell| symbols[cell as usize] = 1);
        }
        Self { drift, levels, budget: 2 * codec.info().radius, symbols }
    }

    /// The wrong symbols, if `read` is within the bound of `written`.
    fn within(&self, written: &[u8], read: &[u8], erased: &[bool]) -> Option<u32> {
        let (mut wrong, mut cost) = (0, 0);
        for (cell, &symbols) in self.symbols.iter().enumerate() {
            let change = written[cell] ^ read[cell];
            let change = if self.drift { change ^ change >> 1 } else { change };
            wrong += change.count_ones().min(symbols);
            cost += if erased[cell] { symbols } else { 2 * change.count_ones().min(symbols) };
        }
        (cost <= self.budget).then_some(wrong)
    }

    /// Erases cells and adds errors, most often near the bound. Returns a list with repeats.
    fn damage(&self, rng: &mut Rng, word: &mut [u8]) -> Vec<u32> {
        let most = self.symbols.iter().copied().max().unwrap();
        let count = rng.u32(..=self.budget / most + 1);
        let room = self.budget.saturating_sub(count * most) / 2;
        let errors = [0, rng.u32(..=room), room, room, room + 1, room + 2][rng.usize(..6)];
        let mut cells = distinct_cells(rng, word.len() as u32, count + errors);
        for cell in cells.split_off(cells.len().min(count as usize)) {
            word[cell as usize] ^=
                if self.drift { (2 << rng.u32(..most)) - 1 } else { rng.u8(1..self.levels as u8) };
        }
        let wrong_in_4 = rng.u8(..=4);
        for &cell in &cells {
            word[cell as usize] ^=
                rng.u8(1..self.levels as u8) * u8::from(rng.u8(..4) < wrong_in_4);
        }
        cells.extend_from_within(..rng.usize(..=cells.len()));
        rng.shuffle(&mut cells);
        cells
    }

    fn flags(&self, erased: &[u32]) -> Vec<bool> {
        let mut flags = vec![false; self.symbols.len()];
        erased.iter().for_each(|&cell| flags[cell as usize] = true);
        flags
    }
}

fn read_erased(context: &mut Context, stored: &[u8], erased: &[u32]) -> (Vec<u8>, Report) {
    let mut payload = vec![0xa5; context.codec().payload_bytes()];
    let report = report(context.decode_erasures(stored, erased, &mut payload));
    (payload, report)
}

fn success(wrong: u32) -> (Status, u32) {
    (if wrong == 0 { Status::Ok } else { Status::Corrected }, wrong)
}

#[test]
fn a_127_64_code_reads_20_erased_cells_of_which_14_are_wrong() {
    let rng = &mut Rng::with_seed(160);
    for format in [Config::ANY_LEVEL, Config::DRIFT] {
        let codec = build(Config::new(2, 8, 10).format(format));
        assert_eq!((codec.info().cells, codec.info().radius), (127, 10));
        let (mut context, payload) = (codec.context().unwrap(), random_bytes(rng, 8));
        let (clean, cells) = (write(&mut context, &payload, &[]).0, distinct_cells(rng, 127, 21));
        let mut stored = clean.clone();
        cells[..14].iter().for_each(|&cell| add_to_cell(&codec, &mut stored, cell, 1));
        assert_eq!(read(&mut context, &stored).1.status(), Status::Uncorrectable);
        for erased in [cells[..20].to_vec(), cells[..20].repeat(100)] {
            let (out, report) = read_erased(&mut context, &stored, &erased);
            assert_eq!((&out, (report.status(), report.cells())), (&payload, success(14)));
        }
        for erased in [cells, (0..127).collect()] {
            let (out, report) = read_erased(&mut context, &clean, &erased);
            assert_eq!((&out, report.status()), (&payload, Status::Uncorrectable));
        }
    }
}

/// Codes of one payload byte, with filler, masks, a parity bit and unused ECC bits among them.
fn tiny_codecs() -> Vec<Codec> {
    let mut configs = Vec::new();
    for (levels, errors) in LEVELS.into_iter().flat_map(|q| [0, 1, 2, 3, 5].map(|t| (q, t))) {
        let plain = any_level(levels, 1, errors).layout(LAYOUTS[configs.len() % 3]);
        let drift = plain.format(Config::DRIFT);
        configs.extend([plain, plain.stuck(1), drift, drift.detect(true).stuck(errors % 2)]);
    }
    let foreign = [(5, 1), (5, 5), (6, 2), (6, 7), (9, 3)].map(|(m, t)| {
        let config = BchConfig::new(1, t).field_bits(m).lsb_first(t != 2);
        Codec::new_bch(&config.erased_is_codeword(m == 6)).unwrap()
    });
    configs.into_iter().map(build).chain(foreign).collect()
}

#[test]
fn a_read_finds_what_a_search_of_all_words_finds() {
    let (rng, mut outcomes) = (&mut Rng::with_seed(161), [0; 3]);
    for codec in tiny_codecs() {
        let (mut context, metric) = (codec.context().unwrap(), Metric::new(&codec));
        let mut words: Vec<_> =
            (0..=255).map(|byte| to_levels(&codec, &write(&mut context, &[byte], &[]).0)).collect();
        for mask in codec.mask_generators().unwrap().iter().map(|mask| to_levels(&codec, mask)) {
            let masked = |word: &Vec<u8>| word.iter().zip(&mask).map(|(a, b)| a ^ b).collect();
            words.extend(words.iter().map(masked).collect::<Vec<_>>());
        }
        for _ in 0..(40_000 / words.len()).max(10) {
            let written = rng.usize(..words.len());
            let mut levels = words[written].clone();
            let erased = metric.damage(rng, &mut levels);
            let (stored, flags) = (to_stored(&codec, &levels), metric.flags(&erased));
            let near =
                |(i, word): (usize, &Vec<u8>)| Some((i, metric.within(word, &levels, &flags)?));
            let found = words.iter().enumerate().find_map(near);
            let (out, report) = read_erased(&mut context, &stored, &erased);
            let expected = found.map_or((Status::Uncorrectable, 0), |(_, wrong)| success(wrong));
            assert_eq!(
                (report.status(), report.cells()),
                expected,
                "{codec:?} {levels:?} {erased:?}"
            );
            assert!(found.is_none_or(|(i, _)| out == [i as u8]));
            outcomes[found.map_or(0, |(i, _)| 1 + usize::from(i != written))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&words| words > 100), "lost, right, miscorrected: {outcomes:?}");
}

fn check_planted_damage(rng: &mut Rng, codec: &Codec, count: usize) {
    let (metric, mut context) = (Metric::new(codec), codec.context().unwrap());
    let (mut all, mut cells, mut offsets) = (Vec::new(), vec![u32::MAX], vec![1]);
    let (mut payloads, mut reports) = (Vec::new(), Vec::new());
    for _ in 0..count {
        let payload = random_bytes(rng, codec.payload_bytes());
        // One defect picks a mask. If it forces a cell, a repair gives the word that was meant.
        let defects = defects_on(rng, metric.levels, &[0], 1);
        let mut stored = write(&mut context, &payload, &defects[..metric.budget.min(1) as usize]).0;
        if context.repair(&mut stored, &[], None).is_err() {
            stored = write(&mut context, &payload, &[]).0;
        }
        let written = to_levels(codec, &stored);
        let mut levels = written.clone();
        let erased = metric.damage(rng, &mut levels);
        let (stored, flags) = (to_stored(codec, &levels), metric.flags(&erased));
        let (out, report) = read_erased(&mut context, &stored, &erased);
        let outcome = (report.status(), report.cells());
        if let Some(wrong) = metric.within(&written, &levels, &flags) {
            assert_eq!((outcome, &out), (success(wrong), &payload), "{codec:?}");
        } else if report.status().is_lost() {
            let (uncorrected, plain) = read(&mut context, &stored);
            assert!(plain.status() == Status::Corrected || out == uncorrected, "{codec:?}");
        } else if codec.info().mask_rows == 0 {
            let other = to_levels(codec, &write(&mut context, &out, &[]).0);
            assert_eq!(metric.within(&other, &levels, &flags).map(success), Some(outcome));
        }
        all.extend(stored);
        cells.extend(erased);
        offsets.push(cells.len());
        payloads.extend(out);
        reports.push(report);
    }

    let probe = Probe { workers: true, ..Probe::default() };
    let shared = Context::probed(codec, &Options::new().threads(2), probe).unwrap();
    for mut context in contexts(codec).into_iter().chain([shared]) {
        let (mut out, mut got) = (vec![0xa5; payloads.len()], vec![Report::default(); count]);
        let (batch, erasures) = (Batch::new(count), Erasures::new(&cells, &offsets));
        let result = context.decode_erasures_batch(batch, &all, erasures, &mut out, Some(&mut got));
        assert_eq!(result.map_err(|error| error.lost()), summary(&reports));
        assert!(out == payloads && got == reports, "{codec:?}");
    }
}

#[test]
fn backends_undo_planted_damage_alone_and_in_batches() {
    let rng = &mut Rng::with_seed(162);
    for (i, config) in
        VARIETY.into_iter().filter(|config| config.format == Config::ANY_LEVEL).enumerate()
    {
        let config = config.layout(LAYOUTS[i % 3]);
        check_planted_damage(rng, &build(config), 600);
        check_planted_damage(
            rng,
            &build(config.format(Config::DRIFT).detect(i % 2 == 0).cells(0)),
            600,
        );
    }
    for config in PROFILES.into_iter().chain([any_level(4, 100, 255)]) {
        check_planted_damage(rng, &build(config), 30);
        check_planted_damage(rng, &build(config.format(Config::DRIFT)), 30);
    }
    for field_bits in 5..=16 {
        let codecs = [random_codec(rng, 300, 30), random_foreign(rng, field_bits, 300, 30)];
        codecs.iter().for_each(|codec| check_planted_damage(rng, codec, 100));
    }
}

#[test]
fn bad_lists_are_refused_and_a_bad_level_is_reported() {
    let codec = build(any_level(4, 8, 2).layout(Layout::Levels));
    let (mut context, cells) = (codec.context().unwrap(), codec.info().cells);
    let (mut stored, mut payloads) = (vec![0; 2 * cells as usize], [0xa5; 16]);
    let list = [0, 1, cells];
    for (offsets, text) in [
        (&[0, 2, 3][..], &*format!("word 1: erasure 2 names cell {cells}")),
        (&[0, 2, 1], "erased offsets run backwards"),
        (&[0, 2], "erased_offsets has 2 entries; the call needs 3"),
        (&[0, 2, 4], "erased_cells has 3 entries; the call needs 4"),
    ] {
        let erasures = Erasures::new(&list, offsets);
        let result =
            context.decode_erasures_batch(Batch::new(2), &stored, erasures, &mut payloads, None);
        let error = result.unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidArgument && error.to_string().contains(text),
            "{error}"
        );
    }
    let error = context.decode_erasures(&stored[cells as usize..], &[1 << 16], &mut payloads[8..]);
    assert!(error.unwrap_err().to_string().starts_with("erasure 0 names cell 65536"));
    assert_eq!(payloads, [0xa5; 16]);

    stored[1] = 3;
    let result =
        context.decode_erasures_batch(Batch::new(2), &stored, Erasures::NONE, &mut payloads, None);
    assert_eq!((result, payloads), (Ok(Status::Corrected), [0; 16]));
    stored[1] = 4;
    assert_eq!(
        read_erased(&mut context, &stored[..cells as usize], &[1]).1.status(),
        Status::BadLevel
    );
}
