//! Reads the rows of a CSV file of numbers, as testers and spreadsheets save it.

use std::io::{BufReader, Read};
use std::ops::RangeInclusive;

use super::header::{Header, clean};
use super::lines::Lines;
use super::number::{DecimalMarks, Marks, whole};
use super::text::{clipped, decoded};

/// One row, whose numbers are read by the name of their column.
pub struct Row<'a> {
    pub line: u64,
    fields: Vec<String>,
    header: &'a Header,
    doubts: &'a mut Doubts,
}

/// Numbers that can be read in two ways, which the rest of the file may settle.
#[derive(Default)]
struct Doubts {
    whole: Marks,
    real: DecimalMarks,
}

impl Row<'_> {
    pub fn whole(&mut self, column: &str) -> Result<u64, String> {
        let text = field(&self.fields, self.header, column)?;
        let place = || format!("{column} is {:?}", clipped(text));
        let (number, form) = whole(text).map_err(|cause| format!("{}, {cause}", place()))?;
        // A file with commas between its fields has points before its decimals.
        let is_clear = self.header.delimiter == ',' && text.contains(',');
        self.doubts.whole.see(form, is_clear, || format!("line {}: {}", self.line, place()));
        Ok(number)
    }

    pub fn real(&mut self, column: &str) -> Result<f64, String> {
        let text = field(&self.fields, self.header, column)?;
        let place = || format!("{column} is {:?}", clipped(text));
        let number = self.doubts.real.read(text, || format!("line {}: {}", self.line, place()));
        number.ok_or_else(|| format!("{}, which is not a number in plain digits", place()))
    }
}

fn field<'a>(fields: &'a [String], header: &Header, column: &str) -> Result<&'a str, String> {
    let text = header.index(column).and_then(|place| fields.get(place));
    let text = text.filter(|text| !text.is_empty()).map(String::as_str);
    text.ok_or_else(|| format!("{column} is missing"))
}

/// Gives `add` each row of a table that has these `columns`. The first two mark its header. An
/// error names the line at fault.
pub fn read(
    bytes: impl Read,
    columns: &[&str],
    mut add: impl FnMut(&mut Row) -> Result<(), String>,
) -> Result<(), String> {
    let mut table = Draft { columns, header: None, doubts: Doubts::default() };
    let mut reader = csv_reader(Lines::new(BufReader::new(decoded(bytes))), None);
    let mut record = csv::StringRecord::new();
    loop {
        let has_row = reader.read_record(&mut record);
        let (lines, delimiter) = (reader.get_mut(), table.delimiter());
        let row = match has_row {
            Ok(false) => break,
            Ok(true) if lines.has_ended => Err("a quote is never closed".to_owned()),
            Ok(true) => {
                table.row(&record, lines.line.trim_end_matches('\n'), lines.start..=lines.number)
            }
            Err(error) => Err(error.to_string()),
        };
        let added = row.and_then(|row| row.map_or(Ok(()), |mut row| add(&mut row)));
        // A number in doubt may be the real cause.
        let named = |cause| {
            table.doubts.whole.check().err().unwrap_or(format!("line {}: {cause}", lines.start))
        };
        added.map_err(named)?;
        lines.end_row();
        if table.delimiter() != delimiter {
            reader = csv_reader(reader.into_inner(), table.delimiter());
        }
    }
    if table.header.is_none() {
        return Err(format!("has no header with the columns {}", columns.join(", ")));
    }
    table.doubts.whole.check().and(table.doubts.real.check())
}

/// Above the header, where no delimiter is known, a quote is only text.
fn csv_reader<R: Read>(lines: R, delimiter: Option<char>) -> csv::Reader<R> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).quoting(delimiter.is_some());
    builder.delimiter(delimiter.unwrap_or(',') as u8).from_reader(lines)
}

/// The table as far as it is read.
struct Draft<'a> {
    columns: &'a [&'a str],
    header: Option<Header>,
    doubts: Doubts,
}

impl Draft<'_> {
    fn delimiter(&self) -> Option<char> {
        self.header.as_ref().map(|header| header.delimiter)
    }

    /// The row, if it is one, in the record that has these `numbers` of lines. The last is `line`.
    fn row(
        &mut self,
        record: &csv::StringRecord,
        line: &str,
        numbers: RangeInclusive<u64>,
    ) -> Result<Option<Row<'_>>, String> {
        let (columns, is_one_line) = (self.columns, numbers.start() == numbers.end());
        if !is_one_line && is_comment(&record[0]) {
            return Err("a comment opens a quote, which hides the next lines".to_owned());
        }
        let line = if is_one_line { line } else { "" };
        // Files that were joined have a header each.
        if let Some(header) = Header::find(line, &columns[..2]) {
            let times = |column: &str| header.names.iter().filter(|name| *name == column).count();
            match columns.iter().find(|column| times(column) != 1) {
                None => {
                    self.header = Some(header);
                    return Ok(None);
                }
                // A title may name columns too.
                Some(_) if header.delimiter == ' ' || is_comment(line) => {}
                Some(column) if times(column) == 0 => {
                    return Err(format!("the header lacks the column {column}"));
                }
                Some(column) => return Err(format!("the header has {column} twice")),
            }
        }
        let Some(header) = &self.header else {
            let fields = Vec::from_iter(line.split([',', ';', '\t']).map(str::trim));
            let is_number = |text: &&str| whole(text).is_ok() || text.parse::<f64>().is_ok();
            if fields.len() >= columns.len() && fields.iter().all(is_number) {
                let names = columns.join(",");
                return Err(format!("a row comes before any header; start with {names}"));
            }
            return Ok(None);
        };
        // Columns that are aligned have several spaces between them.
        let fields = record.iter().filter(|field| header.delimiter != ' ' || !field.is_empty());
        let fields = Vec::from_iter(fields.map(clean));
        if is_comment(line) || fields.iter().all(String::is_empty) {
            return Ok(None);
        } else if fields.iter().skip(header.names.len()).any(|field| !field.is_empty()) {
            let (found, named) = (fields.len(), header.names.len());
            return Err(format!("has {found} fields, and the header names {named}"));
        }
        Ok(Some(Row { line: *numbers.start(), fields, header, doubts: &mut self.doubts }))
    }
}

/// A spreadsheet's `#N/A` and `#REF!` are values that went wrong, and no comments.
fn is_comment(line: &str) -> bool {
    let errors = ["N/A", "REF!", "VALUE!", "NAME?", "NUM!", "DIV/0!", "NULL!"];
    let text = line.trim_start().strip_prefix('#');
    text.is_some_and(|text| !errors.iter().any(|error| text.starts_with(error)))
}
