//! Rows of results, printed for people or for programs.

use std::io::{self, Write};
use std::path::Path;

use clap::ValueEnum;
use comfy_table::{CellAlignment, presets};

use crate::failure::Failure;
use crate::sink::Sink;

/// A table for reading starts anew after so many rows, which bounds the memory for its layout.
const PAGE_ROWS: usize = 10_000;

/// Most JSON readers hold numbers as doubles, which skip whole numbers from here on.
const JSON_EXACT: u64 = 1 << 53;

/// A row whose values bring their columns along.
pub type Named = Vec<(&'static str, Value)>;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

#[derive(Clone, PartialEq)]
pub enum Value {
    Text(String),
    Count(u64),
    Real(f64),
    /// A real number that a table shows in percent.
    Share(f64),
    /// A real number that may be tiny, and so always has an exponent.
    Chance(f64),
    /// `-` in a table, an empty field in CSV, `null` in JSON.
    Missing,
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<u64> for Value {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<u32> for Value {
    fn from(count: u32) -> Self {
        Self::Count(count.into())
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(rounded(real))
    }
}

/// Keeps 12 significant digits, which drops the rounding noise that differs between platforms.
pub fn rounded(real: f64) -> f64 {
    format!("{real:.11e}").parse().unwrap_or(real)
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Value {
    pub fn share(share: f64) -> Self {
        Self::Share(rounded(share))
    }

    pub fn chance(chance: f64) -> Self {
        Self::Chance(rounded(chance))
    }

    fn readable(&self) -> String {
        match self {
            Self::Real(real) if *real != 0.0 && real.abs() < 1e-4 => format!("{real:.2e}"),
            Self::Real(real) => format!("{real:.6}"),
            Self::Share(share) => format!("{:.2}%", 100.0 * share),
            Self::Chance(chance) if *chance != 0.0 => format!("{chance:.2e}"),
            Self::Missing => "-".to_owned(),
            _ => self.exact(),
        }
    }

    /// A spreadsheet would run a text that starts like a formula, unless a `'` comes first.
    fn csv(&self) -> String {
        match self {
            Self::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{text}")
            }
            _ => self.exact(),
        }
    }

    /// With every digit that the value keeps.
    pub fn exact(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::Chance(chance) if *chance != 0.0 => format!("{chance:e}"),
            Self::Real(real) | Self::Share(real) | Self::Chance(real) => real.to_string(),
            Self::Missing => String::new(),
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Count(count) if *count >= JSON_EXACT => count.to_string().into(),
            Self::Count(count) => (*count).into(),
            Self::Real(real) | Self::Share(real) | Self::Chance(real) => (*real).into(),
            Self::Missing => serde_json::Value::Null,
        }
    }
}

pub struct Table {
    pub columns: Vec<&'static str>,
    /// Each has one value a column.
    pub rows: Vec<Vec<Value>>,
}

impl Table {
    /// The rows must have the same columns.
    pub fn new(rows: impl IntoIterator<Item = Named>) -> Self {
        let mut table = Self { columns: Vec::new(), rows: Vec::new() };
        for row in rows {
            let values;
            (table.columns, values) = row.into_iter().unzip();
            table.rows.push(values);
        }
        table
    }

    /// Prints to standard output.
    pub fn print(&self, format: Format) -> Result<(), Failure> {
        print_with(|out| match format {
            Format::Table => self.write_aligned(out),
            Format::Csv => self.write_csv(out),
            Format::Json => self.write_json(out),
        })
    }

    /// Removes the columns with these names, and returns them as a table of their own.
    pub fn take(&mut self, names: &[&str]) -> Self {
        let mut taken = Self { columns: Vec::new(), rows: vec![Vec::new(); self.rows.len()] };
        for name in names {
            let Some(i) = self.columns.iter().position(|column| column == name) else { continue };
            taken.columns.push(self.columns.remove(i));
            for (from, to) in self.rows.iter_mut().zip(&mut taken.rows) {
                to.push(from.remove(i));
            }
        }
        taken
    }

    /// Narrows a table for a terminal: those of the `settings` columns that are the same in every
    /// row are removed, and returned as a line of text.
    pub fn fold(&mut self, settings: &[&str]) -> String {
        let constant = |&(i, name): &(usize, &str)| {
            settings.contains(&name) && self.rows.iter().all(|row| row[i] == self.rows[0][i])
        };
        let columns = self.columns.iter().copied().enumerate();
        let names: Vec<_> = columns.filter(constant).map(|(_, name)| name).collect();
        let taken = self.take(&names);
        let values = taken.rows.iter().take(1).flatten();
        let pairs = names.iter().zip(values).filter(|(_, value)| **value != Value::Missing);
        let pairs = pairs.map(|(name, value)| format!("{name} {}", value.exact()));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// Removes the columns that have no value in any row, among those with these names.
    pub fn drop_empty(&mut self, names: &[&str]) {
        let is_empty = |&(i, name): &(usize, &str)| {
            names.contains(&name) && self.rows.iter().all(|row| row[i] == Value::Missing)
        };
        let empty = self.columns.iter().copied().enumerate().filter(is_empty);
        self.take(&Vec::from_iter(empty.map(|(_, name)| name)));
    }

    /// Text is aligned on the left, and numbers on the right.
    fn write_aligned(&self, out: &mut impl Write) -> io::Result<()> {
        for rows in self.rows.chunks(PAGE_ROWS) {
            let mut page = comfy_table::Table::new();
            page.load_style(presets::NOTHING).set_header(&self.columns);
            page.add_rows(rows.iter().map(|row| row.iter().map(Value::readable)));
            for (i, column) in page.column_iter_mut().enumerate() {
                column.set_padding((0, 2));
                if !rows.iter().any(|row| matches!(row[i], Value::Text(_))) {
                    column.set_cell_alignment(CellAlignment::Right);
                }
            }
            writeln!(out, "{}", page.trim_fmt())?;
        }
        Ok(())
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        let header = self.columns.iter().map(|&name| name.to_owned()).collect();
        let rows = self.rows.iter().map(|row| Vec::from_iter(row.iter().map(Value::csv)));
        for line in std::iter::once(header).chain(rows) {
            // Converting the error as a whole would hide that it is a closed pipe.
            writer.write_record(line).map_err(|error| match error.kind() {
                csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
                _ => error.into(),
            })?;
        }
        writer.flush()
    }

    /// An array with one object a line.
    fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        write!(out, "[")?;
        for (i, row) in self.rows.iter().enumerate() {
            let fields = self.columns.iter().zip(row);
            let object: serde_json::Value =
                fields.map(|(&key, value)| (key, value.json())).collect();
            write!(out, "{}\n  {object}", if i == 0 { "" } else { "," })?;
        }
        writeln!(out, "\n]")
    }
}

/// The names of a row's columns.
pub fn names(row: &Named) -> Vec<&'static str> {
    row.iter().map(|&(name, _)| name).collect()
}

/// Prints lines of text after a table.
pub fn print_text(text: &str) -> Result<(), Failure> {
    print_with(|out| writeln!(out, "{text}"))
}

/// A reader that stops early, as `head` does, is no failure.
fn print_with(write: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<(), Failure> {
    match Sink::create(Path::new("-"))
        .and_then(|mut out| write(&mut out).and_then(|()| out.commit()))
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Io(format!("cannot print the result: {error}")))
        }
        _ => Ok(()),
    }
}
