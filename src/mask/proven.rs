//! The paper's encoders for masks with rows. Every guarantee that rests on rows rests on these.

use std::cmp::Reverse;

use super::frame::EachMask;
use super::pipeline::Problem;
use super::tableau::Tableau;
use super::{Mask, RowKind, Rows, Space};
use crate::cell::{Cells, MAX_LEVELS, Worn};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::memory::{reserved, zeroed};

/// The set that holds only the value 0.
const MUST_BE_ZERO: u32 = 1;

pub struct Proven {
    tableau: Tableau,
    /// Each worn cell, with the level that the word has there.
    cells: Vec<(Worn, u8)>,
    coefficients: Box<[u64]>,
}

impl Proven {
    pub fn new(space: &Space, radius: usize) -> Result<Self> {
        let rows = space.rows.as_ref().filter(|rows| !matches!(rows.kind, RowKind::Layered { .. }));
        let (count, planes) = rows.map_or((0, 0), |rows| (rows.count, rows.planes));
        // Room for any pattern inside the guarantee, and as many rows again as can be met. The
        // defects of a longer list, which no mask would save, are left to luck.
        let cells = 2 * count + space.cells.levels() * (radius + 1);
        Ok(Self {
            tableau: Tableau::new(count, planes * cells.min(space.cells.count))?,
            cells: reserved(rows.map_or(0, |_| space.cells.count))?,
            coefficients: zeroed(count / 64 + 1)?,
        })
    }

    /// Those that lost the most come first.
    fn gather(&mut self, cells: Cells, &Problem { word, worn, .. }: &Problem) {
        self.cells.clear();
        self.cells.extend(worn.iter().map(|&worn| (worn, cells.level(word, worn.cell.into()))));
        self.cells
            .sort_unstable_by_key(|(worn, _)| (Reverse(worn.lost(cells.levels())), worn.cell));
    }

    /// Construction 3: a frame word fixes each cell's pair of levels, and the rows choose within it.
    ///
    /// Makes `mask` the best that it finds, and returns its cost, if that is below `least`.
    pub fn binary(
        &mut self,
        cpu: Cpu,
        space: &Space,
        problem: &Problem,
        mut least: usize,
        mask: &mut Mask,
    ) -> Option<usize> {
        let (cells, frame, rows) = (space.cells, space.frame.as_ref()?, space.rows.as_ref()?);
        self.gather(cells, problem);
        let levels = cells.levels();
        let [mut hopeless, mut endangered] = [[0; MAX_LEVELS]; 2];
        for some in self.cells.chunks(u8::MAX.into()) {
            let [mut both, mut one] = [EachMask::default(); 2];
            for &(worn, level) in some {
                let changes = frame.changes(levels, worn.cell.into());
                let [as_is, flipped] = [level, level ^ 1]
                    .map(|level| changes.outside(levels, level, worn.min, worn.max));
                both = both.zip(as_is.zip(flipped, levels, |a, b| a & b), levels, |a, b| a + b);
                one = one.zip(as_is.zip(flipped, levels, |a, b| a ^ b), levels, |a, b| a + b);
            }
            for z in 0..levels {
                hopeless[z] += usize::from(both.get(z));
                endangered[z] += usize::from(one.get(z));
            }
        }
        let mut ranking: [usize; MAX_LEVELS] = std::array::from_fn(|z| z);
        let ranking = &mut ranking[..levels];
        ranking.sort_unstable_by_key(|&z| (hopeless[z], endangered[z], z));

        let mut best = None;
        mask.clear();
        for &z in &*ranking {
            if hopeless[z] >= least {
                break;
            }
            self.tableau.clear();
            for &(worn, level) in &self.cells {
                let level = level ^ frame.changes(levels, worn.cell.into()).get(z);
                if worn.holds(level) != worn.holds(level ^ 1) && self.tableau.room() > 0 {
                    self.tableau.push(rows.column(worn.cell, 0), !worn.holds(level));
                }
            }
            mask.z = z as u8;
            self.tableau.solve(cpu, 1, |_| MUST_BE_ZERO, &mut mask.coefficients);
            let cost = space.cost(cpu, problem.word, mask, problem.worn);
            if cost < least {
                (least, best) = (cost, Some(mask.z));
                self.coefficients.copy_from_slice(&mask.coefficients);
            }
        }
        mask.z = best?;
        mask.coefficients.copy_from_slice(&self.coefficients);
        Some(least)
    }

    /// Construction 2: the block encoder on whole cells, those that lost the most first.
    pub fn parity_check(
        &mut self,
        cpu: Cpu,
        cells: Cells,
        rows: &Rows,
        problem: &Problem,
        mask: &mut Mask,
    ) {
        self.gather(cells, problem);
        mask.clear();
        self.tableau.clear();
        for &(worn, level) in self.cells.iter().take(self.tableau.room() / cells.bits) {
            for plane in 0..cells.bits {
                self.tableau.push(rows.column(worn.cell, plane), level >> plane & 1 == 1);
            }
        }
        self.tableau.solve(
            cpu,
            cells.bits,
            |item| self.cells[item].0.allowed(),
            &mut mask.coefficients,
        );
    }
}
