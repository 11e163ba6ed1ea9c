//! What became of the words of a file: the report, the list of losses, and the counts.

use std::fmt;
use std::io::Write;
use std::ops::Range;
use std::path::Path;

use psmc::Status;

use super::outputs::OutputFile;
use crate::failure::{Failure, cannot};
use crate::progress::Progress;
use crate::sink::say;

#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    /// As the codec reported.
    Coded(Status),
    /// Never written since the flash was erased.
    Erased,
    /// The codec accepted the word, but the data under its checksum is wrong.
    BadChecksum,
    /// The image ends before the word.
    Missing,
}

impl Fate {
    pub fn is_lost(self) -> bool {
        match self {
            Self::Coded(status) => status.is_lost(),
            Self::Erased => false,
            Self::BadChecksum | Self::Missing => true,
        }
    }
}

/// As one word.
impl fmt::Display for Fate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coded(status) => f.write_str(&status.to_string().replace(' ', "-")),
            Self::Erased => f.write_str("erased"),
            Self::BadChecksum => f.write_str("bad-checksum"),
            Self::Missing => f.write_str("missing"),
        }
    }
}

#[derive(Default)]
pub struct Totals {
    pub words: u64,
    pub clean: u64,
    pub corrected: u64,
    pub degraded: u64,
    pub erased: u64,
    pub lost: u64,
}

pub struct Tally {
    pub totals: Totals,
    /// Of the data, once it is known. It ends the range of a last word's bytes.
    pub length: u64,
    payload: u64,
    report: Option<OutputFile>,
    /// The lost words in a row that are not listed yet.
    run: Option<(Range<u64>, Fate)>,
    /// Lines for standard error.
    list: Vec<String>,
}

impl Tally {
    /// `counted` names what a word's report counts.
    pub fn new(report: Option<&Path>, counted: &str, payload: usize) -> Result<Self, Failure> {
        let mut report = report.map(OutputFile::create).transpose()?;
        if let Some(report) = &mut report {
            report.write(format!("word,status,{counted}\n").as_bytes())?;
        }
        let (totals, payload) = (Totals::default(), payload as u64);
        Ok(Self { totals, length: u64::MAX, payload, report, run: None, list: Vec::new() })
    }

    /// Adds the next word.
    pub fn add(&mut self, fate: Fate, errors: u32) -> Result<(), Failure> {
        if let Some(OutputFile { path, sink }) = &mut self.report {
            let word = self.totals.words;
            writeln!(sink, "{word},{fate},{errors}").map_err(cannot("written", path))?;
        }
        self.count(fate, 1);
        Ok(())
    }

    /// Adds the next words, with no rows in the report.
    pub fn count(&mut self, fate: Fate, count: u64) {
        let words = self.totals.words..self.totals.words + count;
        self.totals.words = words.end;
        *match fate {
            Fate::Coded(Status::Ok) => &mut self.totals.clean,
            Fate::Coded(Status::Corrected) => &mut self.totals.corrected,
            Fate::Coded(Status::Degraded) => &mut self.totals.degraded,
            Fate::Erased => &mut self.totals.erased,
            _ => &mut self.totals.lost,
        } += count;
        match &mut self.run {
            Some((run, same)) if *same == fate => run.end = words.end,
            None if !fate.is_lost() => {}
            _ => {
                self.end_run();
                self.run = fate.is_lost().then_some((words, fate));
            }
        }
    }

    fn end_run(&mut self) {
        let Some((Range { start, end }, fate)) = self.run.take() else { return };
        let words = match end - start {
            1 => format!("word {start}"),
            _ => format!("words {start} to {}", end - 1),
        };
        let (first, last) = (start * self.payload, (end * self.payload).min(self.length) - 1);
        self.list.push(format!("lost: {words}, bytes {first} to {last}: {fate}"));
    }

    /// Lists the losses so far.
    pub fn print(&mut self, progress: &Progress) {
        if !self.list.is_empty() {
            progress.suspend(|| say(&self.list.join("\n")));
            self.list.clear();
        }
    }

    /// Lists the last losses, and gives back the counts and the report.
    pub fn finish(mut self, progress: Progress) -> (Totals, Option<OutputFile>) {
        self.end_run();
        self.print(&progress);
        (self.totals, self.report)
    }
}
