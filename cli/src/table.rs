//! Rows of results, printed for people or for programs.

use std::io::{self, BufWriter, Write};

use clap::ValueEnum;

use crate::failure::Failure;

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
}

pub enum Value {
    Text(String),
    Count(u64),
    Real(f64),
    /// `-` in a table, an empty field in CSV, `null` in JSON.
    Missing,
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<u32> for Value {
    fn from(count: u32) -> Self {
        Self::Count(count.into())
    }
}

impl From<f64> for Value {
    /// Keeps 12 significant digits, which drops the rounding noise that differs between platforms.
    fn from(real: f64) -> Self {
        Self::Real(format!("{real:.11e}").parse().unwrap_or(real))
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Value {
    fn readable(&self) -> String {
        match self {
            Self::Real(real) if *real != 0.0 && real.abs() < 1e-4 => format!("{real:.2e}"),
            Self::Real(real) => format!("{real:.6}"),
            Self::Missing => "-".to_owned(),
            _ => self.csv(),
        }
    }

    fn csv(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Count(count) => count.to_string(),
            Self::Real(real) => real.to_string(),
            Self::Missing => String::new(),
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Count(count) => (*count).into(),
            Self::Real(real) => (*real).into(),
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
    /// Prints to standard output. A reader that stops early, as `head` does, is no failure.
    pub fn print(&self, format: Format) -> Result<(), Failure> {
        let mut out = BufWriter::new(io::stdout().lock());
        let written = match format {
            Format::Table => self.write_aligned(&mut out),
            Format::Csv => self.write_csv(&mut out),
            Format::Json => self.write_json(&mut out),
        };
        match written.and_then(|()| out.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::Io(format!("cannot print the result: {error}")))
            }
            _ => Ok(()),
        }
    }

    /// The header and then the rows, as text.
    fn lines(&self, text: fn(&Value) -> String) -> impl Iterator<Item = Vec<String>> {
        let header = self.columns.iter().map(|&name| name.to_owned()).collect();
        let rows = self.rows.iter().map(move |row| row.iter().map(text).collect());
        std::iter::once(header).chain(rows)
    }

    /// Text is aligned on the left, and numbers on the right.
    fn write_aligned(&self, out: &mut impl Write) -> io::Result<()> {
        let mut widths = vec![0; self.columns.len()];
        for line in self.lines(Value::readable) {
            for (width, field) in widths.iter_mut().zip(&line) {
                *width = field.chars().count().max(*width);
            }
        }
        let is_text: Vec<_> = (0..widths.len())
            .map(|i| self.rows.iter().any(|row| matches!(row[i], Value::Text(_))))
            .collect();
        for line in self.lines(Value::readable) {
            let mut padded = String::new();
            for ((field, &width), &is_text) in line.iter().zip(&widths).zip(&is_text) {
                padded += &if is_text {
                    format!("{field:<width$}  ")
                } else {
                    format!("{field:>width$}  ")
                };
            }
            writeln!(out, "{}", padded.trim_end())?;
        }
        Ok(())
    }

    fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        for line in self.lines(Value::csv) {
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
