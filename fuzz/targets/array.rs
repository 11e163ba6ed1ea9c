//! Whatever is done to a wearing memory, a read gives the last payload or fails, the cells hold what
//! the write reported, no word depends on another, and a checkpoint goes on as its array would.

#![no_main]

use std::collections::HashMap;
use std::io::{self, Cursor};
use std::sync::LazyLock;

use psmc::{
    Array, ArrayConfig, Codec, Config, Controller, Defect, ErrorKind, Medium, Spread, Status, Wear,
};
use psmc_fuzz::input::Input;
use psmc_fuzz::kit::Kit;
use psmc_fuzz::levels::rules;
use psmc_fuzz::support::{errors_between, report, to_levels};
use psmc_fuzz::words;

psmc_fuzz::target!(array);

const WORDS: u64 = 3;

static LDPC: LazyLock<Codec> = LazyLock::new(|| {
    Codec::new(&Config::new(8, 1024, 0).format(Config::LDPC).stuck(8).cells(3072)).unwrap()
});

enum Step {
    Write(Vec<u8>),
    Read,
    Scrub,
    /// These two take so many words.
    Erase(u64),
    Age(u64, u64),
    Load(Vec<Defect>),
    /// These two are about the whole array.
    Advance(f64),
    Spreads(Vec<Spread>),
}

#[derive(Debug, PartialEq)]
struct Written {
    payload: Vec<u8>,
    radius: u32,
    forced: u32,
}

/// An array, with what it should hold.
struct Memory {
    array: Array,
    /// What the last write of a word stored, or `None` if it failed.
    contents: HashMap<u64, Option<Written>>,
    has_spreads: bool,
}

fn array(input: &mut Input) {
    let (kit, codec) = match input.up_to(31) {
        1 => (None, Some(LDPC.clone())),
        2..8 => (None, other_levels(input)),
        _ => Kit::any(input).map(|kit| (kit.clone(), kit.codec.clone())).unzip(),
    };
    let (Some(codec), config) = (&codec, &config(input)) else { return };
    if let Err(error) = Array::new(codec, config) {
        return assert_eq!(error.kind(), ErrorKind::InvalidConfig, "{config:?}");
    }
    // The second is now and then replaced by its checkpoint. The third gets only the steps of word 0.
    let [mut memory, mut resumed, mut alone] = [(); 3].map(|()| Memory {
        array: Array::new(codec, config).unwrap(),
        contents: HashMap::new(),
        has_spreads: false,
    });
    for _ in 0..2 + kit.as_ref().map_or(10, |kit| kit.rounds(24)) {
        let word = input.spread(WORDS as u32 - 1).into();
        let step = step(input, &memory.array, word);
        if input.one_in(16) {
            resumed.array = Array::load_from(&mut Cursor::new(saved(&resumed.array))).unwrap();
        }
        memory.take(word, &step);
        resumed.take(word, &step);
        if word == 0 || matches!(step, Step::Advance(_) | Step::Spreads(_)) {
            alone.take(0, &step);
            assert_eq!(memory.contents.get(&0), alone.contents.get(&0));
            assert_eq!(memory.cells(0), alone.cells(0));
            assert_eq!(memory.array.defects(0), alone.array.defects(0));
        }
    }
    let checkpoint = saved(&memory.array);
    assert!(checkpoint == saved(&resumed.array), "{:?}", memory.array);

    let found = (0..WORDS).map(|word| memory.array.defects(word).unwrap().len() as u64).sum();
    assert_eq!(memory.array.totals().defects, found);
    memory.check_cells(input.index(WORDS as usize) as u64, kit.as_deref());
    load_damaged(input, checkpoint);
}

/// A code whose levels are no power of two.
fn other_levels(input: &mut Input) -> Option<Codec> {
    let levels = input.pick(&Vec::from_iter(rules::all_levels()));
    let config =
        rules::config(levels, 1 + input.spread(64), input.spread(4)).stuck(input.spread(9));
    Codec::new(&config.cells(config.plan().ok()?.cells + input.spread(60))).ok()
}

/// Cells that wear out within a few steps. Now and then a number is at the edge of its type.
fn config(input: &mut Input) -> ArrayConfig {
    let mut config = ArrayConfig::new(input.pick(&[WORDS, u64::MAX]))
        .medium(input.pick(&[Medium::Rewrite, Medium::Erase]))
        .wear(input.pick(&[Wear::Gradual, Wear::Full]))
        .seed(input.byte().into())
        .endurance(input.pick(&[2.0, 10.0, 50.0, 1e4, 1e8]))
        .variation(input.pick(&[0.0, 0.25, 0.25, 0.4]))
        .wear_step(input.pick(&[0.0, 0.1, 1.0]))
        .error_rate(input.pick(&[0.0, 0.0, 0.002, 0.02, 0.2]))
        .fixed_code(input.one_in(4))
        .rotation(input.pick(&[0, 0, 0, 1, 3, 4096, u32::MAX]))
        .acceleration(input.pick(&[1.0, 1.0, 1.0, 2.5, 1e3, 1e7]));
    let ArrayConfig { endurance, variation, wear_step, error_rate, acceleration, .. } = &mut config;
    for field in [endurance, variation, wear_step, error_rate, acceleration] {
        if input.one_in(32) {
            *field = edge(input);
        }
    }
    config
}

fn edge(input: &mut Input) -> f64 {
    input.pick(&[0.0, 5e-324, 1.0, -1.0, 1e19, f64::MAX, f64::INFINITY, f64::NAN])
}

fn step(input: &mut Input, array: &Array, word: u64) -> Step {
    let (codec, config) = (array.codec(), array.config());
    let count = 1 + u64::from(input.up_to((WORDS - word - 1) as u32));
    match input.up_to(23) {
        0..5 => Step::Read,
        5..8 if config.medium == Medium::Erase => Step::Erase(count),
        8 | 9 if input.one_in(32) => Step::Age(count, u64::MAX),
        8 | 9 => Step::Age(count, (config.endurance * f64::from(input.up_to(63)) / 128.0) as u64),
        10 => Step::Load(words::defects(input, codec)),
        11 | 12 => Step::Scrub,
        13 if input.one_in(8) => Step::Advance(edge(input)),
        13 => Step::Advance(input.spread(1 << 20).into()),
        14 => Step::Spreads(spreads(input, array)),
        _ => Step::Write(words::payload(input, codec)),
    }
}

/// Levels that shift and widen with wear and time. There may be no rows, or one may be wrong.
fn spreads(input: &mut Input, array: &Array) -> Vec<Spread> {
    let mut rows = Vec::new();
    for cycles in [0.0, array.config().endurance].into_iter().take(input.index(3)) {
        for seconds in [0.0, 1e3, 1e6] {
            let shift = input.pick(&[0.0, 0.0, 0.1, -0.5]);
            let deviation = input.pick(&[0.01, 0.12, 0.16, 0.2, 1.0]);
            let row =
                |level| Spread::new(cycles, seconds, level, f64::from(level) + shift, deviation);
            rows.extend((0..array.codec().config().levels).map(row));
        }
    }
    input.rng.shuffle(&mut rows);
    if let Some(Spread { cycles, seconds, mean, deviation, .. }) = rows.first_mut()
        && input.one_in(4)
    {
        *[cycles, seconds, mean, deviation][input.index(4)] = edge(input);
    }
    rows
}

impl Memory {
    fn cells(&self, word: u64) -> Vec<u8> {
        let mut stored = vec![0xa5; self.array.codec().stored_bytes()];
        self.array.cells(word, &mut stored).unwrap();
        stored
    }

    fn take(&mut self, word: u64, step: &Step) {
        let (before, is_flash) = (self.cells(word), self.array.config().medium == Medium::Erase);
        let Self { array, contents, .. } = self;
        match step {
            Step::Erase(count) => {
                contents.retain(|other, _| !(word..word + count).contains(other));
                return array.erase(word, *count).unwrap();
            }
            Step::Write(payload) if is_flash && contents.contains_key(&word) => {
                let refusal = array.write(word, Some(payload)).unwrap_err();
                assert_eq!(refusal.kind(), ErrorKind::InvalidArgument);
            }
            Step::Write(payload) => {
                let status = report(array.write(word, Some(payload))).status();
                return self.note_write(word, payload.clone(), status);
            }
            Step::Scrub => {
                let status = array.scrub(word, 1).unwrap_or_else(|lost| report(Err(lost)).status());
                match (contents.get(&word), status) {
                    (None, _) => assert_eq!(status, Status::Ok),
                    (Some(None), _) => assert_eq!(status, Status::Uncorrectable),
                    (_, Status::Uncorrectable) => assert!(self.is_noisy(), "{:?}", self.array),
                    (Some(Some(written)), _) => {
                        let payload = written.payload.clone();
                        return self.note_write(word, payload, status);
                    }
                }
            }
            Step::Read => self.check_read(word),
            Step::Age(count, cycles) => array.age(word, *count, *cycles).unwrap(),
            Step::Load(defects) => array.load_defects(word, defects).unwrap(),
            Step::Advance(seconds) => {
                let is_valid = *seconds >= 0.0 && (array.seconds() + seconds).is_finite();
                assert_eq!(array.advance(*seconds).is_ok(), is_valid);
            }
            Step::Spreads(rows) => match array.set_spreads(rows) {
                Ok(()) => self.has_spreads = !rows.is_empty(),
                Err(refusal) => assert!(refusal.row().unwrap() < rows.len()),
            },
        }
        assert_eq!(self.cells(word), before, "only a write, a scrub or an erase changes cells");
    }

    fn note_write(&mut self, word: u64, payload: Vec<u8>, status: Status) {
        let (array, access) = (&self.array, self.array.last_access());
        let (code, own) = (array.codec().config(), array.codec().info().radius);
        let (radius, forced) = (access.radius, access.forced);
        assert!(radius == own || radius > own && !array.config().fixed_code, "{array:?}");
        if !status.is_lost() && code.format != Config::LDPC {
            assert_eq!(status == Status::Ok, radius - forced >= code.errors, "{array:?}");
        }
        let written = (!status.is_lost()).then_some(Written { payload, radius, forced });
        self.contents.insert(word, written);
    }

    fn is_noisy(&self) -> bool {
        self.has_spreads || self.array.config().error_rate > 0.0
    }

    fn check_read(&mut self, word: u64) {
        let mut out = vec![0xa5; self.array.codec().payload_bytes()];
        let (result, array) = (report(self.array.read(word, Some(&mut out))), &self.array);
        match self.contents.get(&word) {
            None => {
                let blank = if array.config().medium == Medium::Erase { 0xff } else { 0 };
                assert!(result.status() == Status::Ok && out.iter().all(|&byte| byte == blank));
            }
            Some(None) => assert_eq!(result.status(), Status::Uncorrectable),
            Some(Some(written)) => {
                assert!(result.status().is_lost() || out == written.payload, "{array:?}");
                // A foreign word may have errors forced in bits that a read ignores.
                let is_counted = result.cells() == written.forced
                    || result.cells() < written.forced && array.codec().bch_config().is_some();
                let is_exact = !result.status().is_lost() && is_counted;
                assert!(self.is_noisy() || is_exact, "{array:?}: {result:?}");
                assert_eq!(array.last_access().radius, written.radius);
            }
        }
    }

    /// A controller reads the cells of a word that has not rotated, and the reference judges those of the
    /// codec's own code.
    fn check_cells(&self, word: u64, kit: Option<&Kit>) {
        let (Some(Some(written)), 0) = (self.contents.get(&word), self.array.config().rotation)
        else {
            return;
        };
        let (codec, stored) = (self.array.codec(), self.cells(word));
        let mut out = vec![0xa5; codec.payload_bytes()];
        let mut controller = Controller::new_ladder(codec, Medium::Rewrite).unwrap();
        controller.read(written.radius, &stored, &mut out).unwrap();
        assert_eq!(out, written.payload);
        if let Some(kit) = kit
            && written.radius == codec.info().radius
            && codec.bch_config().is_none()
        {
            let levels = to_levels(codec, &stored);
            let codeword = kit.reference.nearest(&levels).expect("the cells hold no codeword");
            assert_eq!(errors_between(codec, &codeword, &levels), written.forced);
        }
    }
}

fn saved(array: &Array) -> Vec<u8> {
    let mut bytes = Vec::new();
    array.save_to(&mut bytes).unwrap();
    bytes
}

/// Bit by bit, so that it also checks which sum a checkpoint has.
fn crc32c(bytes: &[u8]) -> u32 {
    let shift = |sum: u32, _| sum >> 1 ^ ((sum & 1) * 0x82f6_3b78);
    !bytes.iter().fold(!0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte), shift))
}

/// A checkpoint that is cut or changed is refused. With a checksum that fits the change it may load, and then
/// no call may panic.
fn load_damaged(input: &mut Input, mut bytes: Vec<u8>) {
    // Another codec could take too long to build, so the change lies behind that.
    const CODEC_END: usize = 48;
    let refusal = |bytes: &[u8]| Array::load_from(&mut Cursor::new(bytes)).unwrap_err().io_kind();
    assert_eq!(refusal(&bytes[..input.index(bytes.len())]), Some(io::ErrorKind::InvalidData));
    let summed = bytes.len() - 12;
    bytes[CODEC_END + input.index(summed - CODEC_END)] ^= input.byte().max(1);
    assert_eq!(refusal(&bytes), Some(io::ErrorKind::InvalidData));

    let sum = crc32c(&bytes[..summed]);
    bytes[summed..summed + 4].copy_from_slice(&sum.to_le_bytes());
    let Ok(mut array) = Array::load_from(&mut Cursor::new(bytes)) else { return };
    for word in 0..WORDS {
        _ = array.scrub(word, 1);
        _ = array.erase(word, 1);
        _ = array.write(word, None);
        _ = array.read(word, None);
    }
}
