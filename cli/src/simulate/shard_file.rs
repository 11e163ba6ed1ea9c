//! Reads shard files in any of the three formats, also after a trip through Windows or a
//! spreadsheet. Being lenient is safe, since each row has a checksum of its values.

use super::shard::{Fields, Record};

const NOT_A_SHARD: &str = "this is not the output of psmc simulate --shard I/N";

/// The records of a file, or what is wrong with it.
pub fn records(bytes: &[u8]) -> Result<Vec<Record>, String> {
    // Files that were joined have a byte order mark each.
    let text = decode(bytes).replace('\u{feff}', "");
    let rows = match text.trim_start().chars().next() {
        None => return Err("is empty; did its job finish?".to_owned()),
        Some('[' | '{') => json_rows(&text)?,
        Some(_) => text_rows(&text)?,
    };
    if rows.is_empty() {
        return Err("has no rows, so it is truncated".to_owned());
    }
    let parse = |(place, fields): &(String, Fields)| {
        Record::parse(fields).map_err(|cause| format!("{place}: {cause}"))
    };
    rows.iter().map(parse).collect()
}

/// Windows PowerShell's `>` writes UTF-16.
fn decode(bytes: &[u8]) -> String {
    let unit = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes).into_owned(),
    };
    String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
}

/// One array of rows, or several in a row.
fn json_rows(text: &str) -> Result<Vec<(String, Fields)>, String> {
    use serde_json::{Deserializer, Value};

    let mut rows = Vec::new();
    for value in Deserializer::from_str(text).into_iter() {
        let objects = match value {
            Ok(Value::Array(objects)) => objects,
            Ok(object) => vec![object],
            Err(error) if error.is_eof() => return Err(format!("is truncated: {error}")),
            Err(error) => return Err(format!("is not valid JSON: {error}")),
        };
        for object in objects {
            let object = object.as_object().filter(|object| object.contains_key("shard"));
            let object = object.ok_or_else(|| format!("has a row with no shard; {NOT_A_SHARD}"))?;
            let text = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
            let fields = object.iter().map(|(name, value)| (name.clone(), text(value)));
            rows.push((format!("row {}", rows.len() + 1), fields.collect()));
        }
    }
    Ok(rows)
}

/// CSV or an aligned table. Lines above the first header are skipped, such as a scheduler's banner.
fn text_rows(text: &str) -> Result<Vec<(String, Fields)>, String> {
    let text = text.replace("\r\n", "\n");
    let mut header: Option<(u8, Vec<String>)> = None;
    let mut rows = Vec::new();
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        if let Some(found) = as_header(line) {
            let has = |column: &&str| found.1.iter().any(|name| name == column);
            if let Some(column) = Record::columns().iter().find(|column| !has(column)) {
                return Err(format!("line {number}: the header is truncated or lacks {column}"));
            }
            header = Some(found);
        } else if let Some((delimiter, names)) = &header {
            let values = split(line, *delimiter);
            if values.iter().any(|value| !value.is_empty()) && !line.starts_with('#') {
                rows.push((format!("line {number}"), names.iter().cloned().zip(values).collect()));
            }
        }
    }
    header
        .map(|_| rows)
        .ok_or_else(|| format!("has no header with shard and shards; {NOT_A_SHARD}"))
}

/// The delimiter and the columns, if `line` is a header.
fn as_header(line: &str) -> Option<(u8, Vec<String>)> {
    let line = line.to_lowercase();
    let delimiters = line.contains("shards").then_some(*b",;\t| ")?;
    let is_header = |(_, names): &(u8, Vec<String>)| {
        ["shard", "shards"].iter().all(|column| names.iter().any(|name| name == column))
    };
    delimiters.into_iter().map(|delimiter| (delimiter, split(&line, delimiter))).find(is_header)
}

fn split(line: &str, delimiter: u8) -> Vec<String> {
    if delimiter == b' ' {
        return line.split_whitespace().map(str::to_owned).collect();
    }
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).trim(csv::Trim::All);
    let record = builder.from_reader(line.as_bytes()).into_records().flatten().next();
    record.iter().flatten().map(str::to_owned).collect()
}
