//! What an image says of itself, in a small JSON file beside it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, Command, FromArgMatches};
use psmc::Codec;
use serde_json::{Map, Value, json};

use super::checksums::Checksums;
use super::code::{self, CodeArgs};
use super::pages::{PageArgs, Pages};
use crate::failure::{Failure, cannot};
use crate::read::text::{self, clipped};
use crate::source::Source;

/// It rises only if a field changes its meaning. A reader refuses a flag or a value that it does
/// not know, so new codes need no new version.
const VERSION: u64 = 1;
const MAX_BYTES: u64 = 4 << 20;

/// The flags that say how an image is stored.
#[derive(Args)]
pub struct Storage {
    #[command(flatten)]
    pub code: CodeArgs,

    #[command(flatten)]
    pub pages: PageArgs,
}

/// The flags of these objects that are set.
fn set_flags(objects: [Value; 2]) -> Map<String, Value> {
    let flags = objects.iter().filter_map(Value::as_object).flatten();
    let set = flags.filter(|(_, value)| !matches!(value, Value::Null | Value::Bool(false)));
    set.map(|(flag, value)| (flag.clone(), value.clone())).collect()
}

/// A flag as a user would type it.
fn typed(flag: &str, value: &Value, separator: char) -> String {
    match value {
        Value::Bool(true) => format!("--{flag}"),
        Value::String(text) => format!("--{flag}{separator}{}", clipped(text)),
        number => format!("--{flag}{separator}{}", clipped(&number.to_string())),
    }
}

/// The manifest's usual place.
pub fn beside(image: &Path) -> PathBuf {
    image.with_added_extension("psmc.json")
}

pub fn write(
    out: &mut impl Write,
    codec: &Codec,
    pages: &PageArgs,
    sums: Checksums,
) -> io::Result<()> {
    let manifest = json!({
        "psmc_manifest": VERSION,
        "flags": set_flags([code::settings(codec), pages.given()]),
        "length": sums.length,
        "span": sums.span,
        "crc32": Vec::from_iter(sums.finish().iter().map(|sum| format!("{sum:08x}"))),
    });
    writeln!(out, "{manifest:#}")
}

pub struct Manifest {
    pub path: PathBuf,
    flags: Map<String, Value>,
    /// Of the data.
    pub length: u64,
    /// The bytes of data under each checksum, which are whole payloads.
    pub span: u64,
    pub checksums: Vec<u32>,
}

impl Manifest {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let source = Source::open(path).map_err(cannot("read", path))?;
        let text = text::whole(source.buffered(), MAX_BYTES);
        text.and_then(|text| Self::parse(path, &text)).map_err(|cause| Failure::file(path, cause))
    }

    fn parse(path: &Path, text: &str) -> Result<Self, String> {
        let json: Value = text.parse().map_err(|error| format!("is no manifest: {error}"))?;
        match json["psmc_manifest"].as_u64() {
            Some(VERSION) => {}
            Some(later @ 1..) => {
                return Err(format!("is a manifest of version {later}; it needs a later psmc"));
            }
            _ => {
                return Err(
                    "is no manifest: psmc_manifest is missing, or no plain number".to_owned()
                );
            }
        }
        let wrong = |field: &str| format!("is damaged: {field} is missing or wrong");
        let bytes = |field| json[field].as_u64().filter(|&n| n < 1 << 60).ok_or(wrong(field));
        let (length, span) = (bytes("length")?, bytes("span")?);
        let payload = json["flags"]["payload"].as_u64().ok_or(wrong("payload"))?;
        if span == 0 || !span.is_multiple_of(payload) {
            return Err(format!("is damaged: span is {span}, and a payload has {payload} bytes"));
        }
        let checksum = |hex: &Value| u32::from_str_radix(hex.as_str()?, 16).ok();
        let checksums = json["crc32"].as_array().and_then(|all| all.iter().map(checksum).collect());
        let checksums: Vec<_> = checksums.ok_or(wrong("crc32"))?;
        let (found, needed) = (checksums.len(), length.div_ceil(span));
        if found as u64 != needed {
            return Err(format!(
                "is damaged: it has {found} checksums, and its length takes {needed}"
            ));
        }
        let flags = set_flags([json["flags"].clone(), Value::Null]);
        Ok(Self { path: path.to_owned(), flags, length, span, checksums })
    }

    /// The code and the pages of the image, unless a flag that was `given` contradicts them.
    pub fn open(&self, given: &Storage) -> Result<(Codec, Pages), Failure> {
        let unusable = |cause: &str| {
            let cause = cause.lines().next().unwrap_or_default().trim_start_matches("error: ");
            Failure::file(&self.path, format!("is damaged, or needs a later psmc: {cause}"))
        };
        let words = self.flags.iter().map(|(flag, value)| typed(&clipped(flag), value, '='));
        let parser = Command::new("manifest").no_binary_name(true).disable_help_flag(true);
        let matches = Storage::augment_args(parser).try_get_matches_from(words);
        let stored = matches
            .and_then(|matches| Storage::from_arg_matches(&matches))
            .map_err(|error| unusable(&error.to_string()))?;
        let as_stored = |failure| match failure {
            Failure::Usage(cause) => unusable(&cause),
            other => other,
        };
        let codec = stored.code.codec().map_err(as_stored)?;
        let pages = stored.pages.pages(&codec).map_err(as_stored)?;

        for (flag, value) in set_flags([given.code.given(), given.pages.given()]) {
            let written = match self.flags.get(&flag) {
                Some(same) if *same == value => continue,
                Some(other) => format!("with {}", typed(&flag, other, ' ')),
                None => format!("without --{flag}"),
            };
            let advice = format!(
                "contradicts {}, which says that the image was written {written}. Leave the flag \
                 out, or give --no-manifest if that file belongs to another image",
                self.path.display()
            );
            return Err(Failure::flag(&typed(&flag, &value, ' '), advice));
        }
        Ok((codec, pages))
    }
}
