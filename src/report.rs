//! What became of a word.

use std::fmt;

use bytemuck::{Pod, Zeroable};

/// The outcome for one word. Each value is that of the C interface, where `Ok`, `Corrected` and
/// `Degraded` rise in severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[repr(i32)]
pub enum Status {
    /// Written with the promised margin, or read without an error.
    Ok = 0,
    /// Read after correcting cells. Forced cells count as errors here.
    Corrected = 1,
    /// Written and readable, but forced cells leave less margin than promised.
    Degraded = 2,
    /// No stored word lies within the radius. The payload is given uncorrected.
    Uncorrectable = -1,
    /// More cells must be forced than the code corrects. Retire the block. A write's data is lost;
    /// a repair leaves its word as it was.
    Unmaskable = -2,
    /// A byte of the levels layout is no level. The payload is given uncorrected.
    BadLevel = -3,
}

impl Status {
    /// Whether the word's data is lost.
    pub fn is_lost(self) -> bool {
        (self as i32) < 0
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ok => "ok",
            Self::Corrected => "corrected",
            Self::Degraded => "degraded",
            Self::Uncorrectable => "uncorrectable",
            Self::Unmaskable => "unmaskable",
            Self::BadLevel => "bad level",
        })
    }
}

/// A word's status, and how many cells were forced or corrected. Laid out as `psmc_report`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Report {
    status: i32,
    cells: u32,
    reserved: [u32; 2],
}

impl Report {
    #[inline]
    pub(crate) fn new(status: Status, cells: usize) -> Self {
        Self { status: status as i32, cells: cells as u32, reserved: [0; 2] }
    }

    /// The outcome.
    #[inline]
    pub fn status(&self) -> Status {
        match self.status {
            0 => Status::Ok,
            1 => Status::Corrected,
            2 => Status::Degraded,
            -2 => Status::Unmaskable,
            -3 => Status::BadLevel,
            _ => Status::Uncorrectable,
        }
    }

    /// The errors that a write forced or a read corrected, or the cells that a repair changed. In
    /// formats 2 and 3 one cell can be several errors.
    #[inline]
    pub fn cells(&self) -> u32 {
        self.cells
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report")
            .field("status", &self.status())
            .field("cells", &self.cells)
            .finish()
    }
}

/// A cell that a repair changed. Laid out as `psmc_correction`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[non_exhaustive]
#[repr(C)]
pub struct Correction {
    /// The cell's index in its word.
    pub cell: u32,
    /// The level that was read.
    pub read_level: u16,
    /// The level that it has now.
    pub restored_level: u16,
}
