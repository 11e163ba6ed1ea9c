//! The choice of a mask that forces few cells.
//!
//! Each scheme's proven encoder is among the candidates, so its guarantee holds. The others are
//! there for defects past the guarantee, where random cells are far kinder than the worst case.

use std::cmp::Reverse;

use super::full_weight::Multiples;
use super::rows::Rows;
use super::tableau::Tableau;
use super::worn::Worn;
use crate::bch::Code;
use crate::cpu::{Cpu, dispatch};
use crate::error::Result;
use crate::field::MAX_LEVELS;
use crate::memory::zeroed;

/// The set that holds only the value 0.
const MUST_BE_ZERO: u32 = 1;

/// The multiple that forces the fewest cells, and their number.
pub fn best_multiple(code: &Code, multiples: &Multiples, worn: &[Worn]) -> (u8, usize) {
    let forced = |z| {
        worn.iter()
            .filter(|worn| !worn.holds(worn.level ^ multiples.level(&code.symbols, z, worn.cell)))
            .count()
    };
    (0..code.geometry.levels() as u8)
        .map(|z| (z, forced(z)))
        .min_by_key(|&(_, forced)| forced)
        .unwrap_or_default()
}

pub struct Search {
    tableau: Tableau,
    candidate: Box<[u64]>,
    /// The best mask so far, and the cells that it forces.
    pub coefficients: Box<[u64]>,
    pub z: u8,
    forced: usize,
}

impl Search {
    pub fn new(code: &Code, rows: &Rows) -> Result<Self> {
        // Room for any pattern inside the guarantee, and as many rows again as can be met. The
        // defects of a longer list, which no mask would save, are left to luck.
        let geometry = &code.geometry;
        let cells = 2 * rows.bits + geometry.levels() * (geometry.radius + 1);
        Ok(Self {
            tableau: Tableau::new(rows.bits, rows.planes * cells.min(geometry.cells))?,
            candidate: zeroed(rows.words())?,
            coefficients: zeroed(rows.words())?,
            z: 0,
            forced: 0,
        })
    }

    /// Leaves the best mask found in `coefficients` and `z`. Returns the cells that it forces.
    pub fn run(&mut self, cpu: Cpu, code: &Code, rows: &Rows, worn: &mut [Worn]) -> usize {
        self.coefficients.fill(0);
        match &rows.multiples {
            Some(multiples) => self.binary(cpu, code, rows, multiples, worn),
            None => self.parity_check(cpu, code, rows, worn),
        }
        self.forced
    }

    /// A multiple of the word fixes each cell's pair of levels, and the rows choose within it.
    fn binary(&mut self, cpu: Cpu, code: &Code, rows: &Rows, multiples: &Multiples, worn: &[Worn]) {
        // Bit 0 tells whether the cell holds its level under `z`, bit 1 whether it holds the other.
        let options = |worn: &Worn, z: u8| {
            let level = worn.level ^ multiples.level(&code.symbols, z, worn.cell);
            usize::from(worn.holds(level)) | usize::from(worn.holds(level ^ 1)) << 1
        };
        let mut ranking = [(0, 0, 0); MAX_LEVELS];
        let ranking = &mut ranking[..code.geometry.levels()];
        self.forced = usize::MAX;
        for (z, rank) in (0..).zip(ranking.iter_mut()) {
            // Four counters in one number, one for each value of `options`.
            let counts: u64 = worn.iter().map(|worn| 1 << (16 * options(worn, z))).sum();
            let [hopeless, keep, flip, _] =
                [0, 16, 32, 48].map(|shift| usize::from((counts >> shift) as u16));
            *rank = (hopeless, keep + flip, z);
            if hopeless + flip < self.forced {
                (self.forced, self.z) = (hopeless + flip, z);
            }
        }
        ranking.sort_unstable();

        for &(hopeless, _, z) in &*ranking {
            if hopeless >= self.forced {
                break;
            }
            self.tableau.clear();
            for worn in worn {
                let options = options(worn, z);
                if (options == 1 || options == 2) && self.tableau.room() > 0 {
                    self.tableau.push(rows.column(worn.cell, 0), options == 2);
                }
            }
            self.tableau.solve(cpu, 1, |_| MUST_BE_ZERO, &mut self.candidate);
            self.consider(cpu, code, rows, z, worn);
        }
    }

    fn parity_check(&mut self, cpu: Cpu, code: &Code, rows: &Rows, worn: &mut [Worn]) {
        self.forced = worn.iter().filter(|worn| !worn.holds(worn.level)).count();
        if self.forced == 0 {
            return;
        }

        // A cell rarely needs a whole symbol: it is safe once its top bits are those of an aligned
        // run of levels inside its range. One bit is enough for a cell that lost one level.
        self.tableau.clear();
        for worn in worn.iter() {
            let (target, free_bits) = widest_aligned_run(worn);
            for plane in (free_bits..rows.planes).take(self.tableau.room()) {
                self.tableau
                    .push(rows.column(worn.cell, plane), (worn.level ^ target) >> plane & 1 == 1);
            }
        }
        self.tableau.solve(cpu, 1, |_| MUST_BE_ZERO, &mut self.candidate);
        self.consider(cpu, code, rows, 0, worn);
        if self.forced == 0 || rows.planes == 1 {
            return;
        }

        // The block encoder on whole cells, those that lost the most first.
        worn.sort_unstable_by_key(|worn| (Reverse(worn.lost(code.geometry.levels())), worn.cell));
        self.tableau.clear();
        for worn in worn.iter().take(self.tableau.room() / rows.planes) {
            for plane in 0..rows.planes {
                self.tableau.push(rows.column(worn.cell, plane), worn.level >> plane & 1 == 1);
            }
        }
        self.tableau.solve(cpu, rows.planes, |item| worn[item].allowed(), &mut self.candidate);
        self.consider(cpu, code, rows, 0, worn);
    }

    /// Keeps the candidate if it forces fewer cells than the best so far.
    fn consider(&mut self, cpu: Cpu, code: &Code, rows: &Rows, z: u8, worn: &[Worn]) {
        let candidate = &*self.candidate;
        let forced = dispatch!(cpu, |_lanes| {
            let mut forced = 0;
            for worn in worn {
                let mut level = worn.level;
                if let Some(multiples) = &rows.multiples {
                    level ^= multiples.level(&code.symbols, z, worn.cell);
                }
                for plane in 0..rows.planes {
                    let terms = rows
                        .column(worn.cell, plane)
                        .iter()
                        .zip(candidate)
                        .fold(0, |terms, (a, b)| terms ^ (a & b));
                    level ^= (terms.count_ones() as u8 & 1) << plane;
                }
                forced += usize::from(!worn.holds(level));
            }
            forced
        });
        if forced < self.forced {
            (self.forced, self.z) = (forced, z);
            std::mem::swap(&mut self.coefficients, &mut self.candidate);
        }
    }
}

/// The longest run of levels in a cell's range that share their top bits: one of its levels, and
/// how many low bits vary.
fn widest_aligned_run(worn: &Worn) -> (u8, usize) {
    let bits = (worn.max - worn.min + 1).ilog2();
    let start = worn.min.next_multiple_of(1 << bits);
    if start + (1 << bits) - 1 <= worn.max {
        (start, bits as usize)
    } else {
        (worn.min.next_multiple_of(1 << (bits - 1)), bits as usize - 1)
    }
}
