//! How one code fared in one memory, as plain values that a shard can carry.

use psmc::ArrayConfig;

use super::line::Wear;
use crate::args::{Code, Scheme, name};
use crate::table::Named;

/// Where only changed cells wear, one write stands for so many that a mean cell lasts this many
/// changes. That adds a few percent of noise to each cell's endurance.
const CHANGES: f64 = 500.0;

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
    /// The bytes that a write replaces with random ones, if only changed cells wear.
    pub store: Option<u32>,
    /// The checksum of what is replayed in place of such stores.
    pub trace: Option<u32>,
    /// The writes between two rotations, or 0 for none.
    pub rotation: u32,
    /// The checksum of the spreads, and the seconds from a write to its read.
    pub spreads: Option<u32>,
    pub retention: Option<f64>,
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
            ("trace", self.trace.into()),
            ("rotation", self.rotation.into()),
            ("spreads", self.spreads.into()),
            ("retention", self.retention.into()),
            ("page_lines", self.page_lines.into()),
            ("lines", self.lines.into()),
            ("seed", self.seed.into()),
        ]
    }

    /// Whether a write wears even the cells that it does not change.
    pub fn wears_all(&self) -> bool {
        self.store.is_none() && self.trace.is_none()
    }

    /// The library's memory, whose words are the lines.
    pub fn memory(&self) -> ArrayConfig {
        let acceleration = if self.wears_all() { 1.0 } else { self.wear.endurance / CHANGES };
        self.wear.memory(self.seed).rotation(self.rotation).acceleration(acceleration.max(1.0))
    }

    /// The writes at which a line is given up as one that never dies. Writes that each changed a
    /// single cell would long have worn out all of them.
    pub fn horizon(&self) -> f64 {
        let Wear { endurance, step, .. } = self.wear;
        (8.0 * f64::from(self.cells) * endurance * (1.0 + step * f64::from(self.levels - 2)))
            .floor()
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
    /// How psmc masks.
    pub scheme: Option<String>,
    pub cells: u32,
    pub radius: u32,
    pub levels_used: u32,
    pub pointers: u32,
    pub mask_rows: u32,
    pub groups: u32,
    /// The errors that a read of a new line corrects.
    pub margin_new: u32,
}

impl Entrant {
    pub fn columns(&self) -> Named {
        vec![
            ("code", self.name.as_str().into()),
            ("scheme", self.scheme.clone().into()),
            ("cells_needed", self.cells.into()),
            ("radius", self.radius.into()),
            ("levels_used", self.levels_used.into()),
            ("pointers", self.pointers.into()),
            ("mask_rows", self.mask_rows.into()),
            ("groups", self.groups.into()),
            ("margin_new", self.margin_new.into()),
        ]
    }
}

/// Sums over lines. They are whole numbers, so that shards add up exactly.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The mean cells that a write changes in each line's life, in thousandths.
    pub changed: u64,
    pub reads: u64,
    pub lost_reads: u64,
}

impl Tally {
    pub fn plus(self, other: Self) -> Self {
        Self {
            changed: self.changed.saturating_add(other.changed),
            reads: self.reads.saturating_add(other.reads),
            lost_reads: self.lost_reads.saturating_add(other.lost_reads),
        }
    }
}

pub struct Standing {
    pub setting: Setting,
    pub entrant: Entrant,
    /// The writes that each line survived, and for psmc the two ends of its band. Each list rises,
    /// and all are empty if the code does not fit the cells.
    pub lives: [Vec<u64>; 3],
    pub tally: Tally,
}

/// The standings of each memory.
pub fn by_memory(standings: &[Standing]) -> impl Iterator<Item = &[Standing]> {
    standings.chunk_by(|a, b| a.setting == b.setting)
}
