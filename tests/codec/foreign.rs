//! Words that other controllers write, judged by recorded words and by the `reference` module.

use fastrand::Rng;
use psmc::internal::{Probe, Route};
use psmc::reference::{Code, LocatorField};
use psmc::{
    Batch, BchConfig, Codec, Context, Correction, Defect, DefectMap, Defects, ErrorKind, Old,
    Options, Report, Scheme, Status,
};

use crate::support::*;

/// A code of any field, polynomial and flags, with sizes spread over every order of magnitude.
pub fn random_foreign(rng: &mut Rng, field_bits: u32, most_bytes: u32, most_errors: u32) -> Codec {
    loop {
        let config = BchConfig::new(up_to(rng, most_bytes), up_to(rng, most_errors))
            .field_bits(field_bits)
            .polynomial(1 << field_bits | rng.u32(..1 << field_bits))
            .lsb_first(rng.bool())
            .erased_is_codeword(rng.bool());
        if let Ok(codec) = Codec::new_bch(&config) {
            println!("{codec:?}");
            return codec;
        }
    }
}

/// The cell of each bit of the code, the highest power first.
pub fn code_cells(codec: &Codec) -> Vec<u32> {
    let length = 8 * codec.payload_bytes() + codec.generator().len() - 1;
    let lsb_first = codec.bch_config().unwrap().lsb_first;
    (0..length as u32).map(|i| if lsb_first { i / 8 * 8 + 7 - i % 8 } else { i }).collect()
}

/// The code as the manual defines it.
struct Slow {
    code: Code,
    config: BchConfig,
    cells: Vec<u32>,
    /// What is added to every word.
    constant: Vec<u8>,
}

impl Slow {
    fn new(codec: &Codec) -> Self {
        let (config, cells) = (*codec.bch_config().unwrap(), code_cells(codec));
        let field = LocatorField::primitive(2, config.polynomial).unwrap();
        let code = Code::bch(&field, 1, 2 * config.errors as usize + 1).unwrap();
        let code = code.shortened(cells.len()).unwrap();
        let bytes = config.payload_bytes + (config.field_bits * config.errors).div_ceil(8);
        let mut slow = Self { code, config, cells, constant: vec![0; bytes as usize] };
        if config.erased_is_codeword {
            let erased = slow.encode(&vec![0xff; config.payload_bytes as usize]);
            slow.constant = erased.iter().map(|byte| !byte).collect();
        }
        slow
    }

    /// The first `count` bits of the code, the lowest power first.
    fn bits(&self, word: &[u8], count: usize) -> Vec<u8> {
        let bit = |&cell: &u32| {
            (word[cell as usize / 8] ^ self.constant[cell as usize / 8]) >> (7 - cell % 8) & 1
        };
        self.cells[..count].iter().rev().map(bit).collect()
    }

    fn word(&self, bits: &[u8]) -> Vec<u8> {
        let mut word = self.constant.clone();
        for (&cell, bit) in self.cells.iter().rev().zip(bits) {
            word[cell as usize / 8] ^= bit << (7 - cell % 8);
        }
        word
    }

    fn encode(&self, payload: &[u8]) -> Vec<u8> {
        self.word(&self.code.encode(&self.bits(payload, 8 * payload.len())).unwrap())
    }

    fn decode(&self, word: &[u8]) -> (Vec<u8>, Status, u32) {
        let (bits, len) = (self.bits(word, self.cells.len()), self.config.payload_bytes as usize);
        let zeros: u32 = word.iter().map(|byte| byte.count_zeros()).sum();
        if zeros <= self.config.errors && self.code.decode(&bits, 0).is_err() {
            return (
                vec![0xff; len],
                if zeros == 0 { Status::Ok } else { Status::Corrected },
                zeros,
            );
        }
        let Ok(nearest) = self.code.decode(&bits, self.config.errors as usize) else {
            return (word[..len].to_vec(), Status::Uncorrectable, 0);
        };
        let status = if nearest == bits { Status::Ok } else { Status::Corrected };
        (self.word(&nearest)[..len].to_vec(), status, distance(&bits, &nearest))
    }
}

fn flip_some(rng: &mut Rng, cells: &[u32], word: &mut [u8], count: u32) {
    for i in distinct_cells(rng, cells.len() as u32, count) {
        word[cells[i as usize] as usize / 8] ^= 0x80 >> (cells[i as usize] % 8);
    }
}

#[test]
fn backends_write_and_read_the_recorded_words() {
    let rng = &mut Rng::with_seed(150);
    let lines: Vec<&str> = include_str!("../data/foreign-words.csv").lines().skip(1).collect();
    assert_eq!(lines.len(), 6);
    for line in lines {
        let fields: Vec<&str> = line.split(',').collect();
        let [bytes, errors, field_bits, flags] = [1, 2, 3, 5].map(|i| fields[i].parse().unwrap());
        let config = BchConfig::new(bytes, errors)
            .field_bits(field_bits)
            .polynomial(u32::from_str_radix(&fields[4][2..], 16).unwrap())
            .lsb_first(flags & 1 != 0)
            .erased_is_codeword(flags & 2 != 0);
        let (codec, payload) = (Codec::new_bch(&config).unwrap(), from_hex(fields[6]));
        for mut context in contexts(&codec) {
            let (mut stored, _) = write(&mut context, &payload, &[]);
            assert_eq!(stored, [payload.clone(), from_hex(fields[7])].concat(), "{}", fields[0]);
            assert_reads(&mut context, &stored, &payload, 0);
            flip_some(rng, &code_cells(&codec), &mut stored, errors);
            assert_reads(&mut context, &stored, &payload, errors);
        }
    }
}

#[test]
fn backends_agree_with_the_reference_also_past_the_radius() {
    let (rng, mut miscorrected) = (&mut Rng::with_seed(151), 0);
    for round in 0..90 {
        let codec = random_foreign(rng, 5 + round % 9, 300, 40);
        let (slow, radius) = (Slow::new(&codec), codec.info().radius);
        let mut contexts = contexts(&codec);
        for errors in [0, 1, 2, radius, radius + 1, radius + 2, 3 * radius] {
            let payload = random_bytes(rng, codec.payload_bytes());
            let written = slow.encode(&payload);
            // The ECC bits that the code does not use hold anything.
            let mut damaged = written.clone();
            for cell in (0..codec.info().cells).rev().take(400) {
                let noise = rng.bool() && !slow.cells.iter().rev().any(|&used| used == cell);
                add_to_cell(&codec, &mut damaged, cell, noise.into());
            }
            flip_some(rng, &slow.cells, &mut damaged, errors);
            let expected = slow.decode(&damaged);
            miscorrected += usize::from(!expected.1.is_lost() && expected.0 != payload);
            for context in &mut contexts {
                assert_eq!(write(context, &payload, &[]).0, written);
                let (out, report) = read(context, &damaged);
                assert_eq!((out, report.status(), report.cells()), expected);
            }
        }
    }
    assert!(miscorrected > 10);
}

#[test]
fn every_route_serves_every_field() {
    let (rng, mut taken) = (&mut Rng::with_seed(152), [0; Route::ALL.len()]);
    let largest = BchConfig::new(7000, 255).polynomial(0x1002d).lsb_first(true);
    let codecs: Vec<_> = (0..36).map(|i| random_foreign(rng, 5 + i % 12, 4000, 64)).collect();
    for codec in codecs.into_iter().chain([Codec::new_bch(&largest).unwrap()]) {
        let (cells, radius) = (code_cells(&codec), codec.info().radius);
        let count = if radius > 64 { 5 } else { 300 };
        let payloads = random_bytes(rng, count * codec.payload_bytes());
        let (batch, mut stored) = (Batch::new(count), vec![0; count * codec.stored_bytes()]);
        let mut context = codec.context().unwrap();
        context.encode_batch(batch, &payloads, Defects::NONE, &mut stored, None).unwrap();
        let errors: Vec<u32> = (0..count).map(|_| rng.u32(..=radius)).collect();
        for (word, &errors) in stored.chunks_mut(codec.stored_bytes()).zip(&errors) {
            flip_some(rng, &cells, word, errors);
        }
        for route in Route::ALL {
            let probe = Probe { route: Some(route), ..Probe::default() };
            let mut context = Context::probed(&codec, &Options::new(), probe).unwrap();
            let (mut out, mut reports) = (vec![0; payloads.len()], vec![Report::default(); count]);
            context.decode_batch(batch, &stored, &mut out, Some(&mut reports)).unwrap();
            assert!(out == payloads && reports.iter().map(Report::cells).eq(errors.clone()));
            taken[route as usize] += context.take_tally().by_route[route as usize];
        }
    }
    assert!(taken.iter().all(|&words| words > 1000), "{taken:?}");
}

#[test]
fn an_erased_page_is_a_codeword_only_when_asked_for() {
    for (config, lsb_first) in [BchConfig::new(512, 4), BchConfig::new(30, 24).field_bits(9)]
        .into_iter()
        .flat_map(|config| [(config, false), (config, true)])
    {
        let config = config.lsb_first(lsb_first);
        let codec = Codec::new_bch(&config.erased_is_codeword(true)).unwrap();
        let (ones, mut page) = (vec![0xff; sizes(&codec).0], vec![0xff; sizes(&codec).1]);
        let mut context = codec.context().unwrap();
        assert_eq!(write(&mut context, &ones, &[]).0, page);
        page[3] = 0x7e;
        assert_reads(&mut context, &page, &ones, 2);
        let mut plain = Codec::new_bch(&config).unwrap().context().unwrap();
        assert_ne!(write(&mut plain, &ones, &[]).0, vec![0xff; page.len()]);
        assert_reads(&mut plain, &page, &ones, 2);
        assert_eq!([0, 1].map(|level| plain.is_erased(&page, level).unwrap()), [false, true]);
    }
}

#[test]
fn the_other_calls_take_each_bit_as_a_cell() {
    let rng = &mut Rng::with_seed(153);
    for lsb_first in [false, true] {
        let asked = BchConfig::new(512, 4).lsb_first(lsb_first).erased_is_codeword(true);
        let codec = Codec::new_bch(&asked).unwrap();
        assert_eq!(codec.bch_config(), Some(&asked.field_bits(13).polynomial(0x201b)));
        let info = codec.info();
        assert_eq!((info.cells, info.stored_bytes, info.radius), (4152, 519, 4));
        assert_eq!((info.stuck, info.fully_stuck, info.mask_rows), (0, 0, 0));
        assert_eq!((info.scheme, codec.mask_generators().unwrap().len()), (Scheme::None, 0));

        let (mut context, payload) = (codec.context().unwrap(), random_bytes(rng, 512));
        let (written, _) = write(&mut context, &payload, &[]);
        assert_eq!(codec.level(&written, 9).unwrap(), u32::from(payload[1] >> 6 & 1));
        let wrong = |cell| 1 - codec.level(&written, cell).unwrap() as u16;
        let defects = [9, 4100].map(|cell| Defect::new(cell, wrong(cell), wrong(cell)));
        assert!(!context.is_guaranteed(&defects).unwrap());
        let (mut worn, report) = write(&mut context, &payload, &defects);
        assert_eq!((report.status(), report.cells()), (Status::Degraded, 2));
        assert_reads(&mut context, &worn, &payload, 2);
        let (map, mut over) = (DefectMap::new(&codec, &defects).unwrap(), random_bytes(rng, 519));
        assert_eq!(context.encode_over(&payload, Some(&map), Old::InPlace, &mut over), Ok(report));
        assert_eq!(over, worn);

        let mut corrections = [Correction::default(); 8];
        assert_eq!(context.repair(&mut worn, &[], Some(&mut corrections)).unwrap().cells(), 2);
        assert_eq!((worn, corrections[0].cell, corrections[1].cell), (written, 9, 4100));
    }
}

#[test]
fn refusals_name_the_parameter() {
    let sector = BchConfig::new(512, 8);
    for (config, text) in [
        (sector.polynomial(0x2001), "polynomial is 0x2001, which is not primitive"),
        (sector.polynomial(0x201a), "polynomial is 0x201a, which is not primitive"),
        // It is irreducible, and x has order 51.
        (BchConfig::new(8, 2).polynomial(0x11b), "polynomial is 0x11b, which is not primitive"),
        (sector.field_bits(14).polynomial(0x201b), "of degree 13, and field_bits is 14"),
        (sector.polynomial(0x13), "polynomial is 0x13, of degree 4"),
        (sector.polynomial(u32::MAX), "of degree 31"),
        (sector.field_bits(12), "field_bits is 12: that field is too small"),
        (sector.field_bits(12), "the smallest that fits has field_bits 13"),
        (sector.polynomial(0x1053), "polynomial 0x1053 makes it 12: that field is too small"),
        (BchConfig::new(30, 24), "field_bits is 0, which here means 8: that field is too small"),
        (BchConfig::new(1011, 8), "too small"),
        (BchConfig::new(1, 255).field_bits(5), "too small"),
        (BchConfig::new(8190, 1), "every field is too small"),
        (BchConfig::new(u32::MAX, 1), "every field is too small"),
        (sector.field_bits(4), "field_bits is 4"),
        (sector.field_bits(17), "field_bits is 17"),
        (BchConfig::new(0, 1), "payload_bytes is 0"),
        (BchConfig::new(512, 0), "errors is 0"),
        (BchConfig::new(512, 256), "errors is 256"),
    ] {
        let error = Codec::new_bch(&config).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidConfig && error.to_string().contains(text),
            "{error}"
        );
    }
    for fits in [BchConfig::new(1010, 8), BchConfig::new(8189, 1), BchConfig::new(1, 1)] {
        Codec::new_bch(&fits).unwrap();
    }
    let accepted = |&low: &u32| Codec::new_bch(&BchConfig::new(1, 1).polynomial(256 + low)).is_ok();
    assert_eq!((0..256).filter(accepted).count(), 16, "φ(255)/8 polynomials are primitive");
}
