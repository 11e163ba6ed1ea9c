//! How one code fared in one memory, as plain values that a shard can carry.

use super::line::Wear;
use crate::args::{Code, Scheme, name};
use crate::table::Named;

/// One memory, and what is asked about it.
#[derive(Clone, PartialEq)]
pub struct Setting {
    pub levels: u32,
    pub payload: u32,
    pub errors: u32,
    pub stuck: u32,
    pub fully_stuck: u32,
    pub cells: u32,
    pub code: Code,
    pub scheme: Scheme,
    pub detect: u32,
    pub wear: Wear,
    /// The bytes that a write replaces, if only changed cells wear.
    pub store: Option<u32>,
    /// The lines of a page, which ends with the first of them.
    pub page_lines: u64,
    pub lines: u64,
    pub seed: u64,
    /// In percent.
    pub surviving: Vec<f64>,
}

impl Setting {
    pub fn columns(&self) -> Named {
        vec![
            ("levels", self.levels.into()),
            ("payload", self.payload.into()),
            ("errors", self.errors.into()),
            ("stuck", self.stuck.into()),
            ("fully_stuck", self.fully_stuck.into()),
            ("cells", self.cells.into()),
            ("wear", name(self.wear.kind).into()),
            ("code_format", name(self.code).into()),
            ("scheme_asked", name(self.scheme).into()),
            ("detect", self.detect.into()),
            ("endurance", (self.wear.endurance as u64).into()),
            ("variation", self.wear.variation.into()),
            ("wear_step", self.wear.step.into()),
            ("store", self.store.into()),
            ("page_lines", self.page_lines.into()),
            ("lines", self.lines.into()),
            ("seed", self.seed.into()),
        ]
    }

    /// The share of the lines that must survive for this share of the pages to.
    pub fn line_share(&self, pages: f64) -> f64 {
        if self.page_lines == 1 { pages } else { libm::pow(pages, 1.0 / self.page_lines as f64) }
    }

    /// The share of the pages that survive if this share of the lines does.
    pub fn page_share(&self, lines: f64) -> f64 {
        libm::pow(lines, self.page_lines as f64)
    }

    /// The lines that must be worn out for one to die before this percentage of the pages is left.
    /// Up to 99% of the lines, the first death stands in for a point that comes sooner.
    pub fn lines_needed(&self, percent: f64) -> u64 {
        match self.line_share(percent / 100.0) {
            ..=0.99 => 1,
            share => (1.0 / (1.0 - share) - 1e-6).ceil() as u64,
        }
    }
}

/// A code, and how it spends the cells.
#[derive(Clone)]
pub struct Entrant {
    pub name: String,
    pub cells: u32,
    pub radius: u32,
    pub levels_used: u32,
    pub pointers: u32,
    pub mask_rows: u32,
    pub groups: u32,
}

impl Entrant {
    pub fn columns(&self) -> Named {
        vec![
            ("code", self.name.as_str().into()),
            ("cells_needed", self.cells.into()),
            ("radius", self.radius.into()),
            ("levels_used", self.levels_used.into()),
            ("pointers", self.pointers.into()),
            ("mask_rows", self.mask_rows.into()),
            ("groups", self.groups.into()),
        ]
    }
}

pub struct Standing {
    pub setting: Setting,
    pub entrant: Entrant,
    /// The writes that each line survived, and for psmc the two ends of its band. Each list rises,
    /// and all are empty if the code does not fit the cells.
    pub lives: [Vec<u64>; 3],
}

/// The standings of each memory.
pub fn by_memory(standings: &[Standing]) -> impl Iterator<Item = &[Standing]> {
    standings.chunk_by(|a, b| a.setting == b.setting)
}
