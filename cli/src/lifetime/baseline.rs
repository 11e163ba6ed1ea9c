//! The codes that psmc is compared with.
//!
//! Plain BCH, ECP and the reduced alphabet do not choose their words. Random data makes each of
//! their worn cells wrong independently, so their failure rates are exact.

use clap::ValueEnum;
use psmc::Config;

use super::line::Line;
use super::partition::{Partition, bits_for};
use super::standing::Entrant;
use crate::args::{Code, name};
use crate::config::{largest_radius, plain};
use crate::defects::{Held, random_cost};
use crate::reduced;
use crate::tail::Sum;

/// ECP can split its spare cells in so many ways that only this many, evenly spread, are tried.
const MAX_SPLITS: usize = 24;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Family {
    Bch,
    Ecp,
    ReducedAlphabet,
    Safer,
    Aegis,
}

impl Family {
    /// The ways to spend `cells` on the request. If there are none, the shortest member, which is
    /// too long. Two-level cells have no reduced alphabet at all.
    pub fn members(self, request: &Config, cells: u32) -> Vec<Baseline> {
        let Config { levels, payload_bytes, errors, .. } = *request;
        let code = |levels_used, radius| {
            let code_cells = if levels_used == levels {
                plain(request, radius).plan().ok()?.cells
            } else {
                reduced::cells(request, levels_used, radius)?
            };
            let (family, code, pointers, partition) = (self, Code::of(request), 0, None);
            Some(Baseline {
                family,
                code,
                levels,
                levels_used,
                code_cells,
                radius,
                errors,
                pointers,
                partition,
            })
        };
        let strongest = |levels_used| {
            let fits = |radius| code(levels_used, radius).is_some_and(|code| code.cells() <= cells);
            code(levels_used, largest_radius(request, cells, fits))
        };
        let finest = |partitions: fn(u32) -> Vec<Partition>| {
            let bare = code(levels, errors)?;
            let mut sizes = partitions(bare.code_cells).into_iter();
            let with = |partition| Baseline { partition: Some(partition), ..bare };
            let cheapest = with(sizes.next()?);
            Some(sizes.map(with).rfind(|code| code.cells() <= cells).unwrap_or(cheapest))
        };
        let mut members: Vec<_> = match self {
            Self::Bch => strongest(levels).into_iter().collect(),
            Self::ReducedAlphabet => (2..levels).rev().filter_map(strongest).collect(),
            Self::Safer => finest(Partition::safer).into_iter().collect(),
            Self::Aegis => finest(Partition::aegis).into_iter().collect(),
            Self::Ecp => {
                let radii = errors..strongest(levels).map_or(errors, |code| code.radius) + 1;
                let radii = radii.clone().step_by(radii.len().div_ceil(MAX_SPLITS));
                // Spare cells never wear here, so a pointer for every cell would last for ever.
                let most = (8 * payload_bytes).div_ceil(levels.ilog2()) - 1;
                let with_pointers = |code: Baseline| {
                    let spare_bits = cells.saturating_sub(code.code_cells) * levels.ilog2();
                    let pointers = spare_bits.saturating_sub(1) / code.pointer_bits();
                    Baseline { pointers: pointers.min(most).max(1), ..code }
                };
                radii.filter_map(|radius| code(levels, radius)).map(with_pointers).collect()
            }
        };
        let shortest = members.iter().map(Baseline::cells).min().unwrap_or(0);
        members.retain(|member| member.cells() <= cells.max(shortest));
        members
    }
}

/// A BCH code on the highest levels of the line's first cells, and pointers or the offsets of a
/// partition in the cells after it.
#[derive(Clone, Copy)]
pub struct Baseline {
    family: Family,
    code: Code,
    levels: u32,
    pub levels_used: u32,
    code_cells: u32,
    pub radius: u32,
    /// The part of the radius that every write must leave for random errors.
    errors: u32,
    pointers: u32,
    partition: Option<Partition>,
}

impl Baseline {
    /// An entry names a cell and holds its level.
    fn pointer_bits(&self) -> u32 {
        bits_for(self.code_cells) + self.levels.ilog2()
    }

    pub fn cells(&self) -> u32 {
        // One more bit tells whether all entries are in use.
        let bits = self.pointers * self.pointer_bits() + u32::from(self.pointers > 0);
        let offsets = self.partition.map_or(0, |split| split.bits(self.code_cells, self.levels));
        self.code_cells + (bits + offsets).div_ceil(self.levels.ilog2())
    }

    pub fn entrant(&self) -> Entrant {
        let Self { radius, levels_used, pointers, .. } = *self;
        let (name, groups) = (name(self.family), self.partition.map_or(0, Partition::groups));
        Entrant { name, cells: self.cells(), radius, levels_used, pointers, mask_rows: 0, groups }
    }

    /// The share of the stores that change each cell of a reduced alphabet, which has no encoder
    /// to measure: a store draws its own cells anew, and every check cell.
    pub fn reduced_rates(&self, payload: u32, store: u32) -> Vec<f64> {
        let data = reduced::data_cells(self.levels_used, 8 * payload);
        let (changes, places) = (1.0 - 1.0 / f64::from(self.levels_used), payload.div_ceil(store));
        let rate = |cell| if cell < data { changes / f64::from(places) } else { changes };
        (0..self.code_cells).map(rate).collect()
    }

    /// The writes that the line survives.
    pub fn life(&self, line: &Line) -> f64 {
        if let Some(partition) = self.partition {
            return partition.life(line, self.code_cells, self.levels);
        }
        // The errors of a cell by the levels that it has lost. Any stuck level is like the top one.
        let mut costs = vec![None; self.levels as usize];
        line.death(|state| self.failure(line, state, &mut costs))
    }

    /// The chance that a write in this state leaves more errors than the radius can spare.
    fn failure(&self, line: &Line, state: usize, costs: &mut [Option<Vec<f64>>]) -> f64 {
        let mut cells_by_loss = vec![0; self.levels as usize];
        cells_by_loss[0] = self.code_cells;
        for fault in line.faults[..state].iter().filter(|fault| fault.cell < self.code_cells) {
            cells_by_loss[usize::from(fault.was_lost)] -= 1;
            cells_by_loss[usize::from(fault.lost)] += 1;
        }
        let (unused, top) = (self.levels - self.levels_used, self.levels as u16 - 1);
        let (mut errors, mut pointers) =
            (Sum::new((self.radius - self.errors + 1) as usize), self.pointers);
        // The pointers go to the most worn cells.
        for lost in (unused as usize + 1..self.levels as usize).rev() {
            let replaced = cells_by_loss[lost].min(pointers);
            pointers -= replaced;
            for _ in replaced..cells_by_loss[lost] {
                let cost = || {
                    random_cost(self.code, unused, self.levels, Held { min: lost as u16, max: top })
                };
                errors.add(costs[lost].get_or_insert_with(cost));
            }
        }
        errors.reached()
    }
}

#[cfg(test)]
mod tests {
    use super::super::line::{Wear, WearKind};
    use super::*;
    use crate::random::Random;

    #[test]
    fn failure_rates_match_counting_wrong_cells() {
        let random = &mut Random::new(&[1]);
        let wear = Wear { kind: WearKind::Gradual, endurance: 1e8, variation: 0.25, step: 0.2 };
        let line = Line::draw(&wear, 8, 100, random);
        let gray = |level: u32| level ^ (level >> 1);
        for (levels_used, pointers, state) in [(8, 0, 12), (8, 4, 30), (7, 0, 40), (5, 1, 150)] {
            for code in [Code::AnyLevel, Code::Drift] {
                let mut floors = [0; 100];
                line.faults[..state].iter().for_each(|f| floors[f.cell as usize] = f.floor.into());
                floors[..90].sort_unstable();
                let mut errors = |&floor: &u32| {
                    let level = 7 - random.below(levels_used);
                    let bits = (floor..8).map(|held| (gray(held) ^ gray(level)).count_ones()).min();
                    if code == Code::Drift { bits.unwrap() } else { u32::from(level < floor) }
                };
                let cells = &floors[..90 - pointers as usize];
                let mut fails = || cells.iter().map(&mut errors).sum::<u32>() > 2;
                let seen = (0..10_000).filter(|_| fails()).count() as f64 / 10_000.0;

                let bch =
                    Family::Bch.members(&Config::new(8, 8, 2).format(Config::ANY_LEVEL), 100)[0];
                let ours =
                    Baseline { code, levels_used, code_cells: 90, radius: 4, pointers, ..bch };
                let exact = ours.failure(&line, state, &mut vec![None; 8]);
                assert!(seen > 0.02 && (seen - exact).abs() < 0.02, "{seen}");
            }
        }
    }

    #[test]
    fn six_pointers_into_512_bits_take_61_bits() {
        let pointers = |cells| {
            Family::Ecp.members(&Config::new(2, 64, 0).format(Config::ANY_LEVEL), cells)[0].pointers
        };
        assert_eq!([pointers(572), pointers(573)], [5, 6]);
    }
}
