//! Checks a word's defects, and merges them into one range for each cell.

use super::Cells;
use crate::Defect;
use crate::error::{Cause, Result};
use crate::field::ones_in;
use crate::memory::zeroed;

/// A cell that has lost at least one level.
#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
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
    list: Box<[Worn]>,
    /// By cell, the last search for repeats that met it. In a bit set, each defect would wait for the one before.
    rounds: Box<[u8]>,
    round: u8,
}

impl WornCells {
    pub fn new(cells: Cells) -> Result<Self> {
        let count = cells.count;
        Ok(Self {
            cells,
            seen: zeroed(count.div_ceil(64))?,
            ranges: zeroed(count)?,
            list: zeroed(count)?,
            rounds: zeroed(count)?,
            round: 0,
        })
    }

    /// Checks each defect by itself. Returns whether all the ranges share a level, in which case
    /// no intersection can be empty. `first` numbers the first defect, for messages.
    #[inline]
    pub fn check_each(&self, defects: &[Defect], first: usize) -> Result<bool> {
        let (cells, levels) = (self.cells.count as u32, u32::from(self.cells.top()) + 1);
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
        if self.check_each(defects, first)? { Ok(()) } else { self.intersect(defects, first) }
    }

    /// Fills `seen` and `ranges`.
    fn intersect(&mut self, defects: &[Defect], first: usize) -> Result<()> {
        self.seen.fill(0);
        for (index, &defect) in (first..).zip(defects) {
            let cell = defect.cell as usize;
            let mut range = [defect.min_level as u8, defect.max_level as u8];
            if self.seen[cell / 64] >> (cell % 64) & 1 == 1 {
                let [min, max] = self.ranges[cell];
                range = [min.max(range[0]), max.min(range[1])];
                if range[0] > range[1] {
                    return Err(Cause::DefectClash { index, defect, min, max }.into());
                }
            }
            self.seen[cell / 64] |= 1 << (cell % 64);
            self.ranges[cell] = range;
        }
        Ok(())
    }

    /// The worn cells of a checked list, each once, in no fixed order. Most lists are that already.
    #[inline]
    pub fn distinct(&mut self, defects: &[Defect]) -> &[Worn] {
        self.round = self.round.checked_add(1).unwrap_or_else(|| {
            self.rounds.fill(0);
            1
        });
        let (top, round) = (u16::from(self.cells.top()), self.round);
        let (rounds, mut needs_merging) = (&mut *self.rounds, defects.len() > self.list.len());
        for (worn, &defect) in self.list.iter_mut().zip(defects) {
            let is_repeated = std::mem::replace(&mut rounds[defect.cell as usize], round) == round;
            needs_merging |= is_repeated | (defect.max_level - defect.min_level == top);
            *worn = defect.into();
        }
        if needs_merging { self.merge(defects) } else { &self.list[..defects.len()] }
    }

    /// The same in rising order of cell.
    pub fn merge(&mut self, defects: &[Defect]) -> &[Worn] {
        self.intersect(defects, 0).expect("a checked list");
        let mut count = 0;
        for cell in ones_in(&self.seen) {
            let [min, max] = self.ranges[cell];
            self.list[count] = Worn { cell: cell as u16, min, max };
            count += usize::from(max - min < self.cells.top());
        }
        &self.list[..count]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cell::Labels;

    /// Each cell comes up once in 255 or 256 lists, so the number of its last round has come around again.
    #[test]
    fn only_a_repeat_within_one_list_is_merged() {
        for period in [255, 256] {
            let cells = Cells { count: period + 1, bits: 2, labels: Labels::Gray };
            let mut worn = WornCells::new(cells).unwrap();
            for round in 0..3 * period {
                let [own, other] =
                    [round % period, period].map(|cell| Defect::new(cell as u32, 1, 3));
                let repeats = round % 7 == 0;
                // Merging would sort them.
                let list = worn.distinct(&[other, own, own][..2 + usize::from(repeats)]);
                let expected = if repeats { [own, other] } else { [other, own] };
                assert!(
                    list.iter().map(|worn| u32::from(worn.cell)).eq(expected.map(|at| at.cell))
                );
            }
        }
    }
}
