//! The flags that all commands share.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::failure::Failure;
use crate::plot::{self, Chart};
use crate::sweep::Sweep;
use crate::table::Format;

/// The memory, and what is asked of the code.
#[derive(Args)]
#[command(next_help_heading = "Memory and code")]
pub struct Request {
    /// What counts as one error [default: drift, and any-level for psmc bounds]
    #[arg(long, value_enum)]
    pub code: Option<Code>,

    /// Levels of a cell, such as 3 or 8
    #[arg(long, value_name = "Q", value_parser = Sweep::counts)]
    pub levels: Option<Sweep>,

    /// Bytes of data in a word, such as 512, 4K or 4KiB
    #[arg(long, value_name = "SIZE", value_parser = Sweep::sizes)]
    pub payload: Option<Sweep>,

    /// Errors to correct in a word, such as 4 or 0..40
    #[arg(long, value_name = "T", default_value = "0", value_parser = Sweep::counts)]
    pub errors: Sweep,

    /// Cells of a word that have lost one level, such as 20 or 0,10,20
    #[arg(long, value_name = "U", default_value = "0", value_parser = Sweep::counts)]
    pub stuck: Sweep,

    /// Cells of a word that may have lost all levels but one, such as 2
    #[arg(long, value_name = "F", default_value = "0", value_parser = Sweep::counts)]
    pub fully_stuck: Sweep,

    /// Cells in a word, such as 200, or 0 for the fewest that hold the payload
    #[arg(long, value_name = "N", default_value = "0", value_parser = Sweep::counts)]
    pub cells: Sweep,

    /// How stuck cells are masked
    #[arg(long, value_enum, default_value_t = Scheme::Auto)]
    pub scheme: Scheme,

    /// With --code drift, always refuse a word that has one error more than the code corrects
    #[arg(long)]
    pub detect: bool,
}

/// The library's formats.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Code {
    /// A cell that moved to a neighbouring level, which is one bit of its Gray label
    Drift,
    /// Any change of one cell
    AnyLevel,
    /// Bits of the Gray labels, under LDPC; it needs --cells and has no --errors
    Ldpc,
}

/// The name that a flag takes for this choice.
pub fn name(choice: impl ValueEnum) -> String {
    choice.to_possible_value().expect("no choice is hidden").get_name().to_owned()
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Scheme {
    Auto,
    AllOne,
    ParityCheck,
    Binary,
    Layered,
    None,
}

impl From<Scheme> for psmc::Scheme {
    fn from(scheme: Scheme) -> Self {
        match scheme {
            Scheme::Auto => Self::Auto,
            Scheme::AllOne => Self::AllOne,
            Scheme::ParityCheck => Self::ParityCheck,
            Scheme::Binary => Self::Binary,
            Scheme::Layered => Self::Layered,
            Scheme::None => Self::None,
        }
    }
}

/// Where the result goes.
#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// How to print the rows
    #[arg(long, value_enum, default_value_t = Format::Table)]
    pub format: Format,

    /// A file to draw the result into, such as rates.svg
    #[arg(long, value_name = "FILE.svg", value_parser = PathBufValueParser::new().try_map(svg))]
    pub plot: Option<PathBuf>,
}

impl Output {
    /// Hands over the rows that are finished, however the work `ended`, and draws a whole run.
    /// Neither result is lost for want of the other.
    pub fn deliver(
        &self,
        ended: Result<(), Failure>,
        rows: usize,
        print: impl FnOnce() -> Result<(), Failure>,
        charts: impl FnOnce() -> Result<Vec<Chart>, Failure>,
    ) -> Result<(), Failure> {
        let printed = if rows > 0 { print() } else { Ok(()) };
        let drawn = ended.and_then(|()| match &self.plot {
            Some(path) => plot::save(path, &charts()?),
            None => Ok(()),
        });
        printed.and(drawn)
    }
}

/// Catches the likely slips before a long run rather than after it.
fn svg(path: PathBuf) -> Result<PathBuf, String> {
    let extension = path.extension().unwrap_or_default();
    if !extension.eq_ignore_ascii_case("svg") {
        return Err(format!("the name must end in .svg, unlike {path:?}"));
    }
    match path.parent().filter(|dir| !dir.as_os_str().is_empty()) {
        Some(dir) if !dir.is_dir() => Err(format!("needs a directory that exists, unlike {dir:?}")),
        _ => Ok(path),
    }
}
