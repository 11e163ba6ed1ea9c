//! `psmc export`: what a hardware team needs to build and check a codec of its own.

use std::io::Write;
use std::path::PathBuf;

use psmc::{Codec, Context, Defect, Report, Status};
use serde::ser::{Error as _, Serialize, SerializeMap, SerializeSeq, Serializer};
use serde_json::{Value, json};

use crate::args::{Code, name};
use crate::defects::{Held, Mix};
use crate::failure::{Failure, cannot};
use crate::files::code::CodeArgs;
use crate::files::tally::Fate;
use crate::progress::Progress;
use crate::random::Random;
use crate::sampling::report;
use crate::sink::Sink;
use crate::{alist, sweep};

const EXAMPLES: &str = "\
Words and payloads are hexadecimal bytes. The manual's page on the tool explains each field.

Examples:
  The code of a 64-byte line, with 24 test vectors:
    psmc export --levels 4 --payload 64 --errors 2 --cells 288
  A sector with a byte for each cell, and more vectors:
    psmc export --levels 4 --payload 512 --errors 8 --stuck 3 --layout levels --vectors 100
  Only the polynomial and the mask rows of a code for any change of level:
    psmc export --code any-level --levels 8 --payload 1K --errors 40 --stuck 7 --vectors 0
  The parity-check matrix of an LDPC code:
    psmc export --code ldpc --levels 8 --payload 4K --cells 12160 --alist";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The file to write, or - for standard output
    #[arg(value_name = "OUT", default_value = "-")]
    output: PathBuf,

    /// Test vectors to make, such as 100
    #[arg(long, value_name = "COUNT", default_value = "24")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 0..=100_000))]
    vectors: u64,

    /// The number that fixes every random choice, such as 1
    #[arg(long, value_name = "NUMBER", default_value = "1")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 0..=u64::MAX))]
    seed: u64,

    /// With --code ldpc, write the parity-check matrix as an alist in place of the JSON
    #[arg(long, conflicts_with_all = ["vectors", "seed"])]
    alist: bool,

    #[command(flatten)]
    code: CodeArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut code = args.code.clone();
    code.errors.get_or_insert(0);
    let codec = code.new_codec()?;
    if args.alist {
        return write_alist(&codec, args);
    }
    let (config, info) = (codec.config(), codec.info());
    let mut head = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "seed": args.seed.to_string(),
        "config": {
            "format": config.format, "code_format": name(Code::of(config)),
            "levels": config.levels, "payload_bytes": config.payload_bytes,
            "errors": config.errors, "stuck": config.stuck, "fully_stuck": config.fully_stuck,
            "cells": config.cells, "scheme": config.scheme.to_string(),
            "layout": config.layout.to_string(), "detect": config.detect,
        },
        "info": {
            "cells": info.cells, "stored_bytes": info.stored_bytes, "radius": info.radius,
            "stuck": info.stuck, "fully_stuck": info.fully_stuck, "scheme": info.scheme.to_string(),
        },
    });
    if Code::of(config) != Code::Ldpc {
        head["generator"] = codec.generator().into();
    }
    if masks_by_xor(&codec) {
        head["mask_rows"] = codec.mask_generators()?.iter().map(|row| hex(row)).collect();
    }

    if let Some(bch) = codec.bch_config() {
        head["config"] = json!({
            "payload_bytes": bch.payload_bytes, "errors": bch.errors,
            "field_bits": bch.field_bits, "polynomial": bch.polynomial,
            "lsb_first": bch.lsb_first, "erased_is_codeword": bch.erased_is_codeword,
        });
    }

    let vectors = Vectors { codec: &codec, count: args.vectors, seed: args.seed };
    let write = |mut sink: Sink| {
        let mut json = serde_json::Serializer::pretty(&mut sink);
        let mut object = json.serialize_map(None)?;
        for (key, value) in head.as_object().into_iter().flatten() {
            object.serialize_entry(key, value)?;
        }
        object.serialize_entry("vectors", &vectors)?;
        SerializeMap::end(object)?;
        writeln!(sink)?;
        sink.commit()
    };
    Sink::create(&args.output).and_then(write).map_err(cannot("written", &args.output))
}

fn write_alist(codec: &Codec, args: &Args) -> Result<(), Failure> {
    if Code::of(codec.config()) != Code::Ldpc {
        return Err(Failure::flag(
            "--alist",
            "needs --code ldpc; no other code has a sparse matrix",
        ));
    }
    let checks = codec.parity_checks()?;
    let write = |mut sink: Sink| {
        alist::write(&mut sink, &checks, codec.llr_count())?;
        sink.commit()
    };
    Sink::create(&args.output).and_then(write).map_err(cannot("written", &args.output))
}

/// With other levels, masks are added modulo q before the checks are made, so none is a word.
fn masks_by_xor(codec: &Codec) -> bool {
    codec.config().levels.is_power_of_two()
}

/// They are made as they are written, since together they may take gigabytes.
struct Vectors<'a> {
    codec: &'a Codec,
    count: u64,
    seed: u64,
}

impl Serialize for Vectors<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut context = self.codec.context().map_err(S::Error::custom)?;
        let (mut list, progress) =
            (serializer.serialize_seq(None)?, Progress::new(self.count, "vectors"));
        for i in 0..self.count {
            let vector = vector(&mut context, i, &mut Random::new(&[self.seed, i]));
            list.serialize_element(&vector.map_err(S::Error::custom)?)?;
            progress.advance(1).map_err(S::Error::custom)?;
        }
        list.end()
    }
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// One write and one read. The vectors take turns at six amounts of wear and four of errors.
fn vector(context: &mut Context, number: u64, random: &mut Random) -> Result<Value, Failure> {
    let codec = context.codec().clone();
    let (info, config) = (codec.info(), codec.config());
    let mut payload = vec![0; codec.payload_bytes()];
    random.fill(&mut payload);
    let (mut unmasked, mut stored) = (vec![0; codec.stored_bytes()], vec![0; codec.stored_bytes()]);
    context.encode(&payload, &[], &mut unmasked)?;

    let mut defects = Vec::new();
    let mut places = shuffled(info.cells, random).into_iter();
    let mut wear = |kinds: &str, count: u32, defects: &mut Vec<_>| {
        let mix = kinds.parse::<Mix>().map_err(Failure::Usage)?.at(config.levels)?;
        for cell in places.by_ref().take(count as usize) {
            let Held { min, max } = mix.draw(config.levels, random);
            defects.push(Defect::new(cell, min, max));
        }
        Ok::<_, Failure>(())
    };
    match number / 4 % 6 {
        0 => {}
        1 => {
            wear("fully-stuck", info.fully_stuck, &mut defects)?;
            wear("floor,ceiling", info.stuck, &mut defects)?;
        }
        2 => wear("mix", info.stuck + info.mask_rows / 2 + 1, &mut defects)?,
        // Fully stuck cells are added until the write forces one, eats its margin, or is lost.
        stage => {
            let most = [0, codec.forced_budget(), u32::MAX][stage as usize - 3];
            let is_short =
                |write: Report| write.cells() <= most && write.status() != Status::Unmaskable;
            while defects.len() < info.cells as usize
                && is_short(report(context.encode(&payload, &defects, &mut stored))?)
            {
                wear("fully-stuck", 1 + defects.len() as u32 / 32, &mut defects)?;
            }
        }
    }
    defects.sort_by_key(|defect| defect.cell);
    let write = report(context.encode(&payload, &defects, &mut stored))?;

    // Correcting the forced cells gives back the codeword that the write chose.
    let mut mask = stored.clone();
    let is_known = !write.status().is_lost() && context.repair(&mut mask, &[], None).is_ok();
    mask.iter_mut().zip(&unmasked).for_each(|(byte, other)| *byte ^= other);

    let [many, too_many] = match Code::of(config) {
        // A hard read corrects about as many cells as an erased word may have wrong.
        Code::Ldpc => [codec.erased_limit() / 2, 4 * codec.erased_limit()],
        Code::Drift | Code::AnyLevel => [info.radius, info.radius + 1],
    };
    let [room, excess] = [many, too_many].map(|errors| errors.saturating_sub(write.cells()));
    let errors = [0, room.min(1), room, excess.max(1)][number as usize % 4];
    let read = with_errors(&codec, &stored, places.take(errors as usize), random)?;
    let mut decoded = vec![0; payload.len()];
    let outcome = report(context.decode(&read, &mut decoded))?;

    let status = |report: Report| Fate::Coded(report.status()).to_string();
    let defect =
        |d: &Defect| json!({"cell": d.cell, "min_level": d.min_level, "max_level": d.max_level});
    let mut vector = json!({
        "payload": hex(&payload),
        "defects": Vec::from_iter(defects.iter().map(defect)),
        "unmasked": hex(&unmasked),
        "mask": is_known.then(|| hex(&mask)),
        "stored": hex(&stored),
        "write_status": status(write),
        "forced": write.cells(),
        "read": hex(&read),
        "read_status": status(outcome),
        "corrected": outcome.cells(),
        "decoded": hex(&decoded),
    });
    if !masks_by_xor(&codec)
        && let Some(fields) = vector.as_object_mut()
    {
        fields.shift_remove("mask");
    }
    Ok(vector)
}

fn shuffled(cells: u32, random: &mut Random) -> Vec<u32> {
    let mut order = Vec::from_iter(0..cells);
    (1..cells).for_each(|last| order.swap(last as usize, random.below(last + 1) as usize));
    order
}

/// The word with one error in each of these cells.
fn with_errors(
    codec: &Codec,
    stored: &[u8],
    cells: impl Iterator<Item = u32>,
    random: &mut Random,
) -> Result<Vec<u8>, Failure> {
    let (mut read, levels) = (stored.to_vec(), codec.config().levels);
    for cell in cells {
        let level = codec.level(stored, cell)?;
        let wrong = match Code::of(codec.config()) {
            Code::AnyLevel => level ^ (1 + random.below(levels - 1)),
            _ if level == 0 || level + 1 < levels && random.below(2) == 0 => level + 1,
            _ => level - 1,
        };
        codec.set_level(&mut read, cell, wrong)?;
    }
    Ok(read)
}
