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
use crate::memory::{reserved, zeroed};

/// The set that holds only the value 0.
const MUST_BE_ZERO: u32 = 1;

/// The multiple that forces the fewest cells, and their number.
pub fn best_multiple(code: &Code, multiples: &Multiples, worn: &[Worn]) -> (u8, usize) {
    let mut forced = [0; MAX_LEVELS];
    for worn in worn {
        tally(&mut forced, ruled_out(code, multiples, worn, worn.level));
    }
    (0..)
        .zip(forced)
        .take(code.geometry.levels())
        .min_by_key(|&(_, forced)| forced)
        .unwrap_or_default()
}

#[inline(always)]
fn ruled_out(code: &Code, multiples: &Multiples, worn: &Worn, level: u8) -> u32 {
    multiples.ruled_out(
        &code.symbols,
        code.geometry.levels(),
        worn.cell.into(),
        level,
        (worn.min, worn.max),
    )
}

/// Counts each member of a bit set.
#[inline(always)]
fn tally(counts: &mut [usize; MAX_LEVELS], mut set: u32) {
    while set != 0 {
        counts[set.trailing_zeros() as usize] += 1;
        set &= set - 1;
    }
}

pub struct Search {
    tableau: Tableau,
    /// For each worn cell of the binary scheme, the multiples under which it cannot hold its
    /// level, and those under which it cannot hold the other level of that pair.
    unfit: Vec<[u32; 2]>,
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
            unfit: reserved(geometry.cells)?,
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
        let [mut unfit, mut hopeless, mut endangered] = [[0; MAX_LEVELS]; 3];
        self.unfit.clear();
        self.unfit.extend(worn.iter().map(|worn| {
            let [as_is, flipped] =
                [worn.level, worn.level ^ 1].map(|level| ruled_out(code, multiples, worn, level));
            tally(&mut unfit, as_is);
            tally(&mut hopeless, as_is & flipped);
            tally(&mut endangered, as_is ^ flipped);
            [as_is, flipped]
        }));
        let mut ranking: [usize; MAX_LEVELS] = std::array::from_fn(|z| z);
        let ranking = &mut ranking[..code.geometry.levels()];
        let plain = ranking.iter().copied().min_by_key(|&z| unfit[z]).unwrap_or(0);
        (self.forced, self.z) = (unfit[plain], plain as u8);
        ranking.sort_unstable_by_key(|&z| (hopeless[z], endangered[z], z));

        for &z in &*ranking {
            if hopeless[z] >= self.forced {
                break;
            }
            self.tableau.clear();
            let complete = endangered[z] <= self.tableau.room();
            // Which cells are endangered is a coin toss, so they are picked without a branch.
            for (worn, unfit) in worn.chunks(64).zip(self.unfit.chunks(64)) {
                let mut picked = unfit
                    .iter()
                    .rev()
                    .fold(0, |set, [a, b]| set << 1 | u64::from((a ^ b) >> z & 1));
                while picked != 0 && self.tableau.room() > 0 {
                    let i = picked.trailing_zeros() as usize;
                    self.tableau.push(rows.column(worn[i].cell, 0), unfit[i][0] >> z & 1 == 1);
                    picked &= picked - 1;
                }
            }
            if self.tableau.solve(cpu, 1, |_| MUST_BE_ZERO, &mut self.candidate) && complete {
                self.keep(z as u8, hopeless[z]);
            } else {
                self.consider(cpu, code, rows, z as u8, worn);
            }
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
            self.keep(z, forced);
        }
    }

    fn keep(&mut self, z: u8, forced: usize) {
        (self.forced, self.z) = (forced, z);
        std::mem::swap(&mut self.coefficients, &mut self.candidate);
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
