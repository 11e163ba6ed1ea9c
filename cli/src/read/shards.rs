//! Finds the rows of shards in a file: in any of the three formats or a mix of them, among a
//! scheduler's lines, and after a trip through Windows or a spreadsheet.
//!
//! Being lenient is safe, since each row has a checksum and says how many others there are.

use std::collections::HashMap;
use std::io::Read;

use serde_json::{Map, Value};

use super::header::{Header, split};
use super::number::real;
use super::text;

const MAX_BYTES: u64 = 1 << 30;

/// A longer line is no header. Each row copies the names of its columns.
const MAX_HEADER_BYTES: usize = 4 << 10;

/// A file without rows whose JSON nests more deeply than this is refused for that.
const MAX_DEPTH: usize = 32;

/// The text of a row's values, by column.
pub type Fields = HashMap<String, String>;

/// What looks like the rows of shards, each with its line. An error says what the file is instead.
pub fn rows(bytes: impl Read) -> Result<Vec<(usize, Fields)>, String> {
    // Files that were joined have a byte order mark each.
    let text = text::whole(bytes, MAX_BYTES)?.replace('\u{feff}', "");
    let text = text.replace("\r\n", "\n").replace('\r', "\n");

    let (mut rest, mut number) = (text.as_str(), 1);
    let (mut header, mut rows) = (None::<Header>, Vec::new());
    while !rest.is_empty() {
        let length = if let Some((object, length)) = json_object(rest) {
            let text = |value: Value| value.as_str().map_or(value.to_string(), str::to_owned);
            let fields = object.into_iter().map(|(name, value)| (name, text(value)));
            rows.push((number, fields.collect()));
            length
        } else {
            let line = rest.split_inclusive('\n').next().unwrap_or(rest);
            if line.len() <= MAX_HEADER_BYTES
                && let Some(found) = Header::find(line, &["shard", "shards", "row"])
            {
                header = Some(found);
            } else if let Some(Header { delimiter, names }) = &header {
                let fields: Fields = names.iter().cloned().zip(split(line, *delimiter)).collect();
                let is_number = |text: &String| real(text).is_some();
                rows.extend(fields.get("shard").is_some_and(is_number).then_some((number, fields)));
            }
            line.len()
        };
        number += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    match (rows.is_empty(), text.trim()) {
        (false, _) => Ok(rows),
        (_, "") => Err("is empty, so its job may not have finished".to_owned()),
        (_, text) if depth(text) > MAX_DEPTH => Err(format!(
            "has JSON that nests past the limit of {MAX_DEPTH}; a shard's rows are flat"
        )),
        (_, text) if text == "[" || text.contains("shard") => {
            Err("has no whole row, so it is truncated".to_owned())
        }
        _ => Err("has no row of psmc simulate or psmc lifetime with --shard I/N".to_owned()),
    }
}

/// The shard's row that `text` starts with, past the punctuation of arrays, and the bytes up to its
/// end.
fn json_object(text: &str) -> Option<(Map<String, Value>, usize)> {
    let start = text.find(|c| !" \t[],".contains(c)).filter(|&i| text[i..].starts_with('{'))?;
    // A row is flat. Giving up at the next bracket keeps the search linear, whatever else is there.
    let end = start + 2 + text[start + 1..].find(['{', '[', '}'])?;
    let object: Map<String, Value> = serde_json::from_str(&text[start..end]).ok()?;
    object.contains_key("shard").then_some((object, end))
}

/// The most brackets that are open at once.
fn depth(text: &str) -> usize {
    let depths = text.bytes().scan(0usize, |open, byte| {
        match byte {
            b'{' | b'[' => *open += 1,
            b'}' | b']' => *open = open.saturating_sub(1),
            _ => {}
        }
        Some(*open)
    });
    depths.max().unwrap_or(0)
}
