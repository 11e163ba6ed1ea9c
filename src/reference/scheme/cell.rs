//! The defect model.

use std::cmp::Reverse;

/// The levels that one cell can still hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cell {
    /// Partially stuck: this level, the cell's floor, and all above it.
    AtLeast(u8),
    /// Fully stuck: only this level. Guarantees count it like a floor of q − 1.
    StuckAt(u8),
}

impl Cell {
    /// A cell that holds every level.
    pub const HEALTHY: Self = Self::AtLeast(0);

    /// Whether the cell can hold `level`.
    pub fn holds(self, level: u8) -> bool {
        match self {
            Self::AtLeast(floor) => level >= floor,
            Self::StuckAt(only) => level == only,
        }
    }

    pub(super) fn lowest(self) -> u8 {
        match self {
            Self::AtLeast(level) | Self::StuckAt(level) => level,
        }
    }

    /// How many of its `q` levels the cell has lost. The guarantees depend on nothing else.
    pub(super) fn loss(self, q: usize) -> usize {
        match self {
            Self::AtLeast(floor) => floor.into(),
            Self::StuckAt(_) => q - 1,
        }
    }
}

/// The indices of the defective cells, by falling loss.
pub(super) fn worst_first(cells: &[Cell], q: usize) -> Vec<usize> {
    let mut defective: Vec<usize> = (0..cells.len()).filter(|&i| cells[i].loss(q) > 0).collect();
    defective.sort_by_key(|&i| Reverse(cells[i].loss(q)));
    defective
}
