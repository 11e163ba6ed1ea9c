//! Reads a CSV file of defective cells, as testers and spreadsheets save it.

use std::io::{BufReader, Read};
use std::ops::RangeInclusive;

use super::header::{Header, clean};
use super::lines::Lines;
use super::number::{Marks, whole};
use super::text::{clipped, decoded};

const COLUMNS: [&str; 4] = ["word", "cell", "min_level", "max_level"];

/// A cell, and the levels that it still holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MapRow {
    pub word: u64,
    pub cell: u32,
    /// Where the file first names this cell.
    pub line: u64,
    pub min_level: u16,
    pub max_level: u16,
}

/// The defects of words with so many cells and levels, one row for each cell, by word and cell.
/// Rows for one cell intersect. An error names the line at fault.
pub fn read(bytes: impl Read, cells: u32, levels: u32) -> Result<Vec<MapRow>, String> {
    let mut map = Draft { cells, levels, header: None, rows: Vec::new(), marks: Marks::default() };
    let mut reader = csv_reader(Lines::new(BufReader::new(decoded(bytes))), None);
    let mut record = csv::StringRecord::new();
    loop {
        let has_row = reader.read_record(&mut record);
        let (lines, delimiter) = (reader.get_mut(), map.delimiter());
        let added = match has_row {
            Ok(false) => break,
            Ok(true) if lines.has_ended => Err("a quote is never closed".to_owned()),
            Ok(true) => {
                map.add(&record, lines.line.trim_end_matches('\n'), lines.start..=lines.number)
            }
            Err(error) => Err(error.to_string()),
        };
        // A number in doubt may be the real cause.
        let named =
            |cause| map.marks.check().err().unwrap_or(format!("line {}: {cause}", lines.start));
        added.map_err(named)?;
        lines.end_row();
        if map.delimiter() != delimiter {
            reader = csv_reader(reader.into_inner(), map.delimiter());
        }
    }
    if map.header.is_none() {
        return Err(format!("has no header with the columns {}", COLUMNS.join(", ")));
    }
    map.marks.check()?;
    intersect(map.rows)
}

/// Above the header, where no delimiter is known, a quote is only text.
fn csv_reader<R: Read>(lines: R, delimiter: Option<char>) -> csv::Reader<R> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).quoting(delimiter.is_some());
    builder.delimiter(delimiter.unwrap_or(',') as u8).from_reader(lines)
}

/// The map as far as it is read.
struct Draft {
    cells: u32,
    levels: u32,
    /// With the place of each of the [`COLUMNS`].
    header: Option<(Header, [usize; 4])>,
    rows: Vec<MapRow>,
    marks: Marks,
}

impl Draft {
    fn delimiter(&self) -> Option<char> {
        self.header.as_ref().map(|(header, _)| header.delimiter)
    }

    /// Adds the record that has these `numbers` of lines, the last of which is `line`.
    fn add(
        &mut self,
        record: &csv::StringRecord,
        line: &str,
        numbers: RangeInclusive<u64>,
    ) -> Result<(), String> {
        let (number, is_one_line) = (*numbers.start(), numbers.start() == numbers.end());
        if !is_one_line && is_comment(&record[0]) {
            return Err("a comment opens a quote, which hides the next lines".to_owned());
        }
        let line = if is_one_line { line } else { "" };
        // Maps that were joined have a header each.
        if let Some(header) = Header::find(line, &COLUMNS[..2]) {
            let times = |column: &str| header.names.iter().filter(|name| *name == column).count();
            match COLUMNS.into_iter().find(|column| times(column) != 1) {
                None => {
                    let places = COLUMNS.map(|column| header.index(column).unwrap_or(0));
                    self.header = Some((header, places));
                    return Ok(());
                }
                // A title may speak of words and cells too.
                Some(_) if header.delimiter == ' ' || is_comment(line) => {}
                Some(column) if times(column) == 0 => {
                    return Err(format!("the header lacks the column {column}"));
                }
                Some(column) => return Err(format!("the header has {column} twice")),
            }
        }
        let Some((header, places)) = &self.header else {
            let fields = Vec::from_iter(line.split([',', ';', '\t']).map(str::trim));
            if fields.len() >= COLUMNS.len() && fields.iter().all(|text| whole(text).is_ok()) {
                return Err(format!(
                    "a row comes before any header; start with {}",
                    COLUMNS.join(",")
                ));
            }
            return Ok(());
        };
        // Columns that are aligned have several spaces between them.
        let fields = record.iter().filter(|field| header.delimiter != ' ' || !field.is_empty());
        let fields = Vec::from_iter(fields.map(clean));
        if is_comment(line) || fields.iter().all(String::is_empty) {
            return Ok(());
        } else if fields.iter().skip(header.names.len()).any(|field| !field.is_empty()) {
            let (found, named) = (fields.len(), header.names.len());
            return Err(format!("has {found} fields, and the header names {named}"));
        }

        let mut values = [0; 4];
        for ((value, column), &place) in values.iter_mut().zip(COLUMNS).zip(places) {
            let text = fields.get(place).filter(|text| !text.is_empty());
            let text = text.ok_or_else(|| format!("{column} is missing"))?;
            let place = || format!("{column} is {:?}", clipped(text));
            let (whole, form) = whole(text).map_err(|cause| format!("{}, {cause}", place()))?;
            // A file with commas between its fields has points before its decimals.
            let is_clear = header.delimiter == ',' && text.contains(',');
            self.marks.see(form, is_clear, || format!("line {number}: {}", place()));
            *value = whole;
        }
        let ([word, cell, min, max], Self { cells, levels, .. }) = (values, &*self);
        if cell >= u64::from(*cells) {
            return Err(format!("cell is {cell}; a word has {cells} cells, counted from 0"));
        } else if max >= u64::from(*levels) {
            return Err(format!("max_level is {max}; a cell has {levels} levels, counted from 0"));
        } else if min > max {
            return Err(format!("min_level {min} is above max_level {max}"));
        }
        let (cell, min_level, max_level) = (cell as u32, min as u16, max as u16);
        self.rows.push(MapRow { word, cell, line: number, min_level, max_level });
        Ok(())
    }
}

/// A spreadsheet's `#N/A` and `#REF!` are values that went wrong, and no comments.
fn is_comment(line: &str) -> bool {
    let errors = ["N/A", "REF!", "VALUE!", "NAME?", "NUM!", "DIV/0!", "NULL!"];
    let text = line.trim_start().strip_prefix('#');
    text.is_some_and(|text| !errors.iter().any(|error| text.starts_with(error)))
}

fn intersect(mut rows: Vec<MapRow>) -> Result<Vec<MapRow>, String> {
    rows.sort_unstable();
    let mut clash = None;
    rows.dedup_by(|row, kept| {
        let is_same = (row.word, row.cell) == (kept.word, kept.cell);
        if is_same && (row.min_level > kept.max_level || row.max_level < kept.min_level) {
            clash.get_or_insert((*row, *kept));
        } else if is_same {
            kept.min_level = kept.min_level.max(row.min_level);
            kept.max_level = kept.max_level.min(row.max_level);
        }
        is_same
    });
    let Some((MapRow { word, cell, line, min_level, max_level }, kept)) = clash else {
        return Ok(rows);
    };
    Err(format!(
        "line {line}: leaves cell {cell} of word {word} no level: {min_level} to {max_level} does \
         not meet {} to {}, from line {} on",
        kept.min_level, kept.max_level, kept.line
    ))
}
