//! Checks a word's defects, and merges them into one range for each cell.

use super::Cells;
use crate::Defect;
use crate::error::{Cause, Result};
use crate::memory::{reserved, zeroed};

/// A cell that has lost at least one level.
#[derive(Clone, Copy, Debug)]
pub struct Worn {
    pub cell: u16,
    pub min: u8,
    pub max: u8,
}

impl From<Defect> for Worn {
    /// The defect must be checked.
    #[inline(always)]
    fn from(defect: Defect) -> Self {
        Self { cell: defect.cell as u16, min: defect.min_level as u8, max: defect.max_level as u8 }
    }
}

impl Worn {
    /// The levels that the cell holds, as a bit set.
    #[inline(always)]
    pub fn allowed(self) -> u32 {
        (u32::MAX << self.min) & (u32::MAX >> (31 - self.max))
    }

    #[inline(always)]
    pub fn holds(self, level: u8) -> bool {
        self.allowed() >> level & 1 == 1
    }

    /// How many of `levels` levels the cell has lost.
    pub fn lost(self, levels: usize) -> usize {
        levels - 1 - usize::from(self.max - self.min)
    }
}

pub struct WornCells {
    cells: Cells,
    seen: Box<[u64]>,
    /// Valid for the cells in `seen`.
    ranges: Box<[[u8; 2]]>,
    list: Vec<Worn>,
}

impl WornCells {
    pub fn new(cells: Cells) -> Result<Self> {
        let count = cells.count;
        Ok(Self {
            cells,
            seen: zeroed(count.div_ceil(64))?,
            ranges: zeroed(count)?,
            list: reserved(count)?,
        })
    }

    /// Checks each defect by itself. Returns whether all the ranges share a level, in which case
    /// no intersection can be empty. `first` numbers the first defect, for messages.
    #[inline]
    pub fn check_each(&self, defects: &[Defect], first: usize) -> Result<bool> {
        let (cells, levels) = (self.cells.count as u32, self.cells.levels() as u32);
        let (mut cell, mut top, mut highest_min, mut lowest_max) = (0, 0, 0, u16::MAX);
        for defect in defects {
            cell = cell.max(defect.cell);
            top = top.max(defect.max_level);
            highest_min = highest_min.max(defect.min_level);
            lowest_max = lowest_max.min(defect.max_level);
        }
        if cell < cells && u32::from(top) < levels && highest_min <= lowest_max {
            return Ok(true);
        }
        for (index, &defect) in (first..).zip(defects) {
            let level = defect.min_level.max(defect.max_level);
            if defect.cell >= cells {
                return Err(Cause::DefectCell { index, cell: defect.cell, cells }.into());
            } else if u32::from(level) >= levels {
                return Err(Cause::DefectLevel { index, level, levels }.into());
            } else if defect.min_level > defect.max_level {
                return Err(Cause::DefectRange { index, defect }.into());
            }
        }
        Ok(false)
    }

    /// Checks one word's defects, and their intersections.
    #[inline]
    pub fn check(&mut self, defects: &[Defect], first: usize) -> Result<()> {
        if self.check_each(defects, first)? {
            return Ok(());
        }
        self.intersect(defects).map_or(Ok(()), |i| {
            let [min, max] = self.ranges[defects[i].cell as usize];
            Err(Cause::DefectClash { index: first + i, defect: defects[i], min, max }.into())
        })
    }

    /// Fills `seen` and `ranges`. Stops at a defect that would leave a range empty, and returns
    /// its index.
    fn intersect(&mut self, defects: &[Defect]) -> Option<usize> {
        self.seen.fill(0);
        defects.iter().position(|defect| {
            let cell = defect.cell as usize;
            let [mut min, mut max] = [defect.min_level as u8, defect.max_level as u8];
            if self.seen[cell / 64] >> (cell % 64) & 1 == 1 {
                [min, max] = [min.max(self.ranges[cell][0]), max.min(self.ranges[cell][1])];
                if min > max {
                    return true;
                }
            }
            self.seen[cell / 64] |= 1 << (cell % 64);
            self.ranges[cell] = [min, max];
            false
        })
    }

    /// Whether each defect of a checked list takes a level from a cell of its own.
    #[inline]
    pub fn needs_no_merging(&mut self, defects: &[Defect]) -> bool {
        let (top, mut faults) = (self.cells.levels() as u16 - 1, 0);
        self.seen.fill(0);
        for defect in defects {
            let (seen, bit) = (&mut self.seen[defect.cell as usize / 64], 1 << (defect.cell % 64));
            faults |= *seen & bit | u64::from(defect.max_level - defect.min_level == top);
            *seen |= bit;
        }
        faults == 0
    }

    /// The worn cells of a checked list, in rising order, so that nothing after this depends on
    /// the order of the list.
    pub fn merge(&mut self, defects: &[Defect]) -> &[Worn] {
        self.intersect(defects);
        self.list.clear();
        for (i, &(mut seen)) in self.seen.iter().enumerate() {
            while seen != 0 {
                let cell = 64 * i + seen.trailing_zeros() as usize;
                let [min, max] = self.ranges[cell];
                let worn = Worn { cell: cell as u16, min, max };
                if worn.lost(self.cells.levels()) > 0 {
                    self.list.push(worn);
                }
                seen &= seen - 1;
            }
        }
        &self.list
    }
}
