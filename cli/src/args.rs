//! The flags that all commands share.

use std::path::PathBuf;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ValueEnum};

use crate::sweep::Sweep;
use crate::table::Format;

/// The memory, and what is asked of the code.
#[derive(Args)]
#[command(next_help_heading = "Memory and code")]
pub struct Request {
    /// Levels of a cell, such as 8
    #[arg(long, value_name = "Q", value_parser = Sweep::counts)]
    pub levels: Option<Sweep>,

    /// Bytes of data in a block, such as 512, 4K or 4KiB
    #[arg(long, value_name = "SIZE", value_parser = Sweep::sizes)]
    pub payload: Option<Sweep>,

    /// Cell errors to correct in a block, such as 4 or 0..40
    #[arg(long, value_name = "T", default_value = "0", value_parser = Sweep::counts)]
    pub errors: Sweep,

    /// Cells of a block that have lost one level, such as 20 or 0,10,20
    #[arg(long, value_name = "U", default_value = "0", value_parser = Sweep::counts)]
    pub stuck: Sweep,

    /// Cells of a block that may have lost all levels but one, such as 2
    #[arg(long, value_name = "F", default_value = "0", value_parser = Sweep::counts)]
    pub fully_stuck: Sweep,

    /// Cells in a block, such as 200, or 0 for the fewest that hold the payload
    #[arg(long, value_name = "N", default_value = "0", value_parser = Sweep::counts)]
    pub cells: Sweep,

    /// How stuck cells are masked
    #[arg(long, value_enum, default_value_t = Scheme::Auto)]
    pub scheme: Scheme,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Scheme {
    Auto,
    AllOne,
    ParityCheck,
    Binary,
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
