//! The tool's readers of defect maps, shards, spreads and traces give valid rows or a reason for any
//! bytes, and give back the rows of a table, however it was saved.

#![no_main]

#[path = "../../cli/src/read/mod.rs"]
mod read;

use std::collections::BTreeMap;

use psmc::Spread;
use psmc_fuzz::input::Input;
use read::defect_map::{self, MapRow};
use read::shards::{self, Fields};
use read::{spreads, trace};

psmc_fuzz::target!(readers);

const CELLS: u32 = 3000;
const LEVELS: u32 = 8;

/// What means something to a reader, and would take the fuzzer long to find.
const PIECES: [&str; 27] = [
    "\n",
    "\r",
    "\"",
    ",",
    ";",
    "\t",
    " ",
    "#",
    "#N/A",
    ".000",
    ",000",
    ".0",
    "e3",
    "E+3",
    "0x",
    "'",
    "\u{feff}",
    "\u{a0}",
    "İ",
    "{",
    "]",
    "{\"shard\":1}",
    "shard,shards,row",
    "word cell",
    "cycles,seconds",
    "NVMV1\n",
    " R ",
];

fn readers(input: &mut Input) {
    match input.up_to(3) {
        0 => shards(input),
        1 => defect_map(input),
        2 => spreads(input),
        _ => trace(input),
    }
}

/// A table with its columns in any order, with any delimiter, quotes and line ends.
fn table<const N: usize>(input: &mut Input, columns: [&str; N], rows: &[[u64; N]]) -> String {
    let (delimiter, end) =
        (input.pick(&[",", ";", "\t", "|", " "]), input.pick(&["\n", "\r\n", "\r"]));
    let (quote, turn) = (input.pick(&["", "\""]), input.index(N));
    let line = |mut fields: [String; N]| {
        fields.rotate_left(turn);
        fields.map(|field| format!("{quote}{field}{quote}")).join(delimiter) + end
    };
    let upper = input.one_in(2);
    let header = line(columns.map(|name| if upper { name.to_uppercase() } else { name.into() }));
    rows.iter().fold(header, |text, row| text + &line(row.map(|value| value.to_string())))
}

/// The bytes of a text in any encoding, and whether it is still the same text.
fn saved(input: &mut Input, text: &str) -> (Vec<u8>, bool) {
    let marked = format!("\u{feff}{text}");
    let mut bytes = match input.up_to(7) {
        1 => marked.into_bytes(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => text.as_bytes().to_vec(),
    };
    let edits = if input.one_in(4) { 0 } else { 1 + input.spread(12) };
    for _ in 0..edits {
        let start = input.index(bytes.len() + 1);
        let end = start + input.pick(&[0, 0, 0, 1, 1, 2, 8, 200]);
        let len = input.spread(16) as usize;
        let piece = if input.one_in(4) { input.bytes(len) } else { input.pick(&PIECES).into() };
        bytes.splice(start..end.min(bytes.len()), piece);
    }
    (bytes, edits == 0)
}

fn defect_map(input: &mut Input) {
    let row = |input: &mut Input| {
        let word = u64::from(input.spread(3)) << input.pick(&[0, 0, 0, 62]);
        let (cell, min) = (input.spread(CELLS), input.spread(LEVELS - 1));
        [word, cell.into(), min.into(), (LEVELS - input.spread(LEVELS)).into()]
    };
    let rows: Vec<_> = (0..input.spread(8)).map(|_| row(input)).collect();
    let text = table(input, ["word", "cell", "min_level", "max_level"], &rows);
    let (bytes, is_intact) = saved(input, &text);
    let found = defect_map::read(&*bytes, CELLS, LEVELS);
    match &found {
        Ok(rows) => {
            assert!(rows.is_sorted_by(|a, b| (a.word, a.cell) < (b.word, b.cell)));
            assert!(rows.iter().all(is_valid), "{rows:?}");
        }
        Err(cause) => assert!(cause.starts_with("line ") || cause.contains("header"), "{cause}"),
    }
    if is_intact {
        assert_eq!(found.ok(), merged(&rows), "{text:?}");
    }
}

fn is_valid(row: &MapRow) -> bool {
    row.cell < CELLS && row.min_level <= row.max_level && u32::from(row.max_level) < LEVELS
}

/// One row for each cell, with the levels that all its rows allow, unless one is invalid.
fn merged(rows: &[[u64; 4]]) -> Option<Vec<MapRow>> {
    let mut cells = BTreeMap::new();
    for (line, &[word, cell, min, max]) in (2..).zip(rows) {
        let row =
            MapRow { word, cell: cell as u32, line, min_level: min as u16, max_level: max as u16 };
        let kept = cells.entry((word, cell)).or_insert(row);
        kept.min_level = kept.min_level.max(row.min_level);
        kept.max_level = kept.max_level.min(row.max_level);
        if !is_valid(&row) || !is_valid(kept) {
            return None;
        }
    }
    Some(cells.into_values().collect())
}

fn shards(input: &mut Input) {
    let columns = ["shard", "shards", "row", "lost"];
    let rows: Vec<[u64; 4]> =
        (0..=input.spread(4)).map(|_| [(); 4].map(|()| input.spread(u32::MAX).into())).collect();
    let object = |row: &[u64; 4]| {
        let pairs = columns.iter().zip(row).map(|(name, value)| format!("\"{name}\": {value}"));
        format!("{{{}}}", pairs.collect::<Vec<_>>().join(","))
    };
    let objects: Vec<_> = rows.iter().map(object).collect();
    // With the line of the first row.
    let (text, first) = match input.up_to(3) {
        1 => (objects.join("\n"), 1),
        2 => (format!("[\n{}\n]", objects.join(",\n")), 2),
        _ => (table(input, columns, &rows), 2),
    };
    let (bytes, is_intact) = saved(input, &text);
    let found = shards::rows(&*bytes);
    match &found {
        Ok(rows) => {
            assert!(!rows.is_empty() && rows.is_sorted_by_key(|(line, _)| *line));
            assert!(rows.iter().all(|(_, fields)| fields.contains_key("shard")));
        }
        Err(cause) => assert!(!cause.is_empty()),
    }
    if is_intact {
        let fields = |row: &[u64; 4]| -> Fields {
            columns.iter().zip(row).map(|(&name, value)| (name.into(), value.to_string())).collect()
        };
        assert_eq!(found, Ok((first..).zip(rows.iter().map(fields)).collect()), "{text:?}");
    }
}

fn spreads(input: &mut Input) {
    let rows: Vec<[u64; 5]> =
        (0..=input.spread(4)).map(|_| [(); 5].map(|()| input.spread(u32::MAX).into())).collect();
    let text = table(input, ["cycles", "seconds", "level", "mean", "deviation"], &rows);
    let (bytes, is_intact) = saved(input, &text);
    let found = spreads::read(&*bytes);
    match &found {
        Ok(table) => assert!(!table.rows.is_empty() && table.rows.len() == table.lines.len()),
        Err(cause) => assert!(cause.starts_with("line ") || cause.contains("header"), "{cause}"),
    }
    if is_intact {
        let spread = |row: &[u64; 5]| {
            let [cycles, seconds, level, mean, deviation] = row.map(|value| value as f64);
            Spread::new(cycles, seconds, level as u32, mean, deviation)
        };
        let table = found.expect("the table is whole");
        assert_eq!(table.rows, Vec::from_iter(rows.iter().map(spread)), "{text:?}");
        assert!(table.lines.into_iter().eq((2..).take(rows.len())), "{text:?}");
    }
}

fn trace(input: &mut Input) {
    let (version, size) = (input.index(2), 1 + input.index(64));
    let mut text = if input.one_in(2) { format!("NVMV{version}\n") } else { String::new() };
    let mut writes = Vec::new();
    for cycle in 0..input.spread(8) {
        let (address, mut data) = (u64::from(input.spread(u32::MAX)), input.bytes(size));
        data.resize(size, 0);
        let digits = String::from_iter(data.iter().map(|byte| format!("{byte:02x}"))) + " ";
        let operation = input.pick(&["W", "R"]);
        text += &format!("{cycle} {operation} {address:#x} {}0\n", digits.repeat(1 + version));
        writes.extend((operation == "W").then_some((address, data)));
    }
    let (bytes, is_intact) = saved(input, &text);
    let mut found = Vec::new();
    let ended = trace::read(&*bytes, |address, data| found.push((address, data.to_vec())));
    assert!(found.iter().all(|(_, data)| !data.is_empty() && data.len() == found[0].1.len()));
    assert!(ended.as_ref().err().is_none_or(|cause| cause.starts_with("line ")), "{ended:?}");
    if is_intact {
        assert_eq!((ended, found), (Ok(()), writes), "{text:?}");
    }
}
