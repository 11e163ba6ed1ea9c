//! The flags that name one code: one of psmc's, or another controller's BCH code.

use clap::{Args, ValueEnum};
use psmc::{BchConfig, Codec, Config};
use serde_json::{Value, json};

use crate::args::{Code, Scheme, name};
use crate::config::{BINARY, takes_binary, usual_layout};
use crate::failure::Failure;
use crate::sink::note;
use crate::sweep;

/// A flag that is left out is `None`, so that a manifest can supply it.
#[derive(Args, Clone)]
#[command(next_help_heading = "Memory and code")]
pub struct CodeArgs {
    /// What counts as one error; encode and export take drift by default
    #[arg(long, value_enum)]
    pub code: Option<Code>,

    /// Levels of a cell, such as 3 or 8
    #[arg(long, value_name = "Q", value_parser = sweep::count)]
    levels: Option<u32>,

    /// Bytes of data in a word, such as 512, 4K or 4KiB
    #[arg(long, value_name = "SIZE", value_parser = sweep::small_size)]
    payload: Option<u32>,

    /// Errors to correct in a word, such as 4
    #[arg(long, value_name = "T", value_parser = sweep::count)]
    pub errors: Option<u32>,

    /// Cells of a word that have lost one level, such as 20 [default: 0]
    #[arg(long, value_name = "U", value_parser = sweep::count)]
    stuck: Option<u32>,

    /// Cells of a word that may have lost all levels but one, such as 2 [default: 0]
    #[arg(long, value_name = "F", value_parser = sweep::count)]
    fully_stuck: Option<u32>,

    /// Cells in a word, such as 200, or 0 for the fewest that hold the payload [default: 0]
    #[arg(long, value_name = "N", value_parser = sweep::count)]
    cells: Option<u32>,

    /// How stuck cells are masked [default: auto]
    #[arg(long, value_enum)]
    scheme: Option<Scheme>,

    /// With --code drift, always refuse a word that has one error more than the code corrects
    #[arg(long)]
    detect: bool,

    /// How the cells of a word lie in its bytes [default: planes, or levels if --levels is no
    /// power of two]
    #[arg(long, value_enum)]
    layout: Option<Layout>,

    #[command(flatten)]
    foreign: Foreign,
}

/// Any of these flags chooses such a code.
#[derive(Args, Clone)]
#[command(next_help_heading = "Another controller's BCH code")]
#[group(conflicts_with_all = ["code", "stuck", "fully_stuck", "cells", "scheme", "detect", "layout"])]
struct Foreign {
    /// Plain binary BCH as Linux's library writes it: --payload bytes, then the ECC for --errors
    #[arg(long)]
    bch: bool,

    /// The m of its field GF(2^m), such as 14; by default the polynomial's degree, or as Linux's
    /// NAND layer chooses
    #[arg(long, value_name = "M", value_parser = sweep::count)]
    field_bits: Option<u32>,

    /// The field's primitive polynomial, such as 0x5803; by default Linux's
    #[arg(long, value_name = "BITS", value_parser = polynomial)]
    polynomial: Option<u32>,

    /// Each byte starts with its least significant bit, as with Linux's swap_bits
    #[arg(long)]
    lsb_first: bool,

    /// A word of 0xff bytes is clean, as in Linux's NAND layer
    #[arg(long)]
    erased_is_codeword: bool,
}

fn polynomial(text: &str) -> Result<u32, String> {
    let bits = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => text.parse(),
    };
    bits.map_err(|_| format!("expected a number with bit i for x^i, such as 0x5803, not {text:?}"))
}

#[derive(Clone, Copy, ValueEnum)]
enum Layout {
    /// Each bit of the levels in a run of its own
    Planes,
    /// A byte for each cell
    Levels,
    /// The bits of each cell side by side
    Packed,
}

fn needed(value: Option<u32>, flag: &str, what: &str) -> Result<u32, Failure> {
    value.ok_or_else(|| Failure::flag(flag, format!("is needed; give {what}")))
}

impl CodeArgs {
    pub fn is_foreign(&self) -> bool {
        let Foreign { bch, field_bits, polynomial, lsb_first, erased_is_codeword } = self.foreign;
        bch || field_bits.is_some() || polynomial.is_some() || lsb_first || erased_is_codeword
    }

    /// The errors to correct, if they are known. An LDPC code has no such number.
    pub fn known_errors(&self) -> Option<u32> {
        self.errors.or((self.code == Some(Code::Ldpc)).then_some(0))
    }

    pub fn codec(&self) -> Result<Codec, Failure> {
        let payload =
            needed(self.payload, "--payload", "the bytes of data in a word, such as 512")?;
        let errors =
            needed(self.known_errors(), "--errors", "the errors to correct in a word, or 0")?;
        if self.is_foreign() {
            if self.levels.is_some_and(|levels| levels != 2) {
                return Err(Failure::flag("--levels", "is 2 for such a BCH code; leave it out"));
            }
            let config = BchConfig::new(payload, errors)
                .field_bits(self.foreign.field_bits.unwrap_or(0))
                .polynomial(self.foreign.polynomial.unwrap_or(0))
                .lsb_first(self.foreign.lsb_first)
                .erased_is_codeword(self.foreign.erased_is_codeword);
            return Ok(Codec::new_bch(&config)?);
        }
        let levels = needed(self.levels, "--levels", "the levels of a cell, such as 4")?;
        let config = Config::new(levels, payload, errors)
            .format(self.code.unwrap_or(Code::Drift).format())
            .stuck(self.stuck.unwrap_or(0))
            .fully_stuck(self.fully_stuck.unwrap_or(0))
            .cells(self.cells.unwrap_or(0))
            .scheme(self.scheme.unwrap_or(Scheme::Auto).into())
            .detect(self.detect)
            .layout(match self.layout {
                None => usual_layout(levels),
                Some(Layout::Planes) => psmc::Layout::Planes,
                Some(Layout::Levels) => psmc::Layout::Levels,
                Some(Layout::Packed) => psmc::Layout::Packed,
            });
        Ok(Codec::new(&config)?)
    }

    /// The same for a user who is still choosing the code, and can act on a warning.
    pub fn new_codec(&self) -> Result<Codec, Failure> {
        let codec = self.codec()?;
        if takes_binary(codec.config(), codec.info()) {
            note(BINARY);
        }
        Ok(codec)
    }

    /// Each flag by its name, as in [`settings`]. One that was left out is null or false.
    pub fn given(&self) -> Value {
        let chosen = |value: Option<u32>| value.filter(|&value| value != 0);
        json!({
            "bch": self.foreign.bch, "code": self.code.map(name), "levels": self.levels,
            "payload": self.payload, "errors": self.errors, "stuck": self.stuck,
            "fully-stuck": self.fully_stuck, "cells": self.cells, "scheme": self.scheme.map(name),
            "detect": self.detect, "layout": self.layout.map(name),
            "field-bits": chosen(self.foreign.field_bits),
            "polynomial": chosen(self.foreign.polynomial),
            "lsb-first": self.foreign.lsb_first,
            "erased-is-codeword": self.foreign.erased_is_codeword,
        })
    }
}

/// The flags that make this codec, by their names. None is left to a default, which might change.
pub fn settings(codec: &Codec) -> Value {
    let config = codec.config();
    match codec.bch_config() {
        Some(bch) => json!({
            "bch": true, "levels": 2, "payload": bch.payload_bytes, "errors": bch.errors,
            "field-bits": bch.field_bits, "polynomial": bch.polynomial,
            "lsb-first": bch.lsb_first, "erased-is-codeword": bch.erased_is_codeword,
        }),
        None => json!({
            "code": name(Code::of(config)), "levels": config.levels,
            "payload": config.payload_bytes, "errors": config.errors, "stuck": config.stuck,
            "fully-stuck": config.fully_stuck, "cells": config.cells,
            "scheme": config.scheme.to_string(), "detect": config.detect,
            "layout": config.layout.to_string(),
        }),
    }
}
