//! The codes that psmc is compared with.
//!
//! Plain BCH, ECP and the reduced alphabet do not choose their words. Random data makes each of
//! their worn cells wrong independently, so their failure rates are exact.

use std::collections::HashMap;

use clap::ValueEnum;
use psmc::{Config, Defect, Layout};

use super::line::{Line, levels_held};
use super::partition::{Partition, bits_for};
use super::standing::Entrant;
use crate::args::{Code, name};
use crate::config::{largest_radius, plain};
use crate::defects::{Held, random_cost};
use crate::reduced;
use crate::sweep::last_true;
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

/// The shortest code of the request's format with this radius and no mask, with a byte for each cell.
pub fn bch(request: &Config, radius: u32) -> Config {
    plain(request, radius).layout(Layout::Levels)
}

impl Family {
    /// The ways to spend `cells` on the request. If there are none, the shortest member, which is
    /// too long. Two-level cells have no reduced alphabet at all.
    pub fn members(self, request: &Config, cells: u32) -> Vec<Baseline> {
        let Config { levels, payload_bytes, errors, .. } = *request;
        let length = |config: Config| Some(config.plan().ok()?.cells);
        let has_tail = Code::of(request) == Code::Drift && !levels.is_power_of_two();
        let code = |levels_used, radius| {
            let code_cells = if levels_used == levels {
                length(bch(request, radius))?
            } else {
                reduced::cells(request, levels_used, radius)?
            };
            let body_cells = match has_tail && levels_used == levels {
                true => length(bch(request, 0).detect(false))?,
                false => code_cells,
            };
            let (family, code, pointers, partition) = (self, Code::of(request), 0, None);
            Some(Baseline {
                family,
                code,
                levels,
                levels_used,
                code_cells,
                body_cells,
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
                let most = reduced::data_cells(levels, 8 * payload_bytes) - 1;
                let with_pointers = |code: Baseline| {
                    let with = |pointers: usize| Baseline { pointers: pointers as u32, ..code };
                    with(last_true(most as usize, |count| with(count).cells() <= cells).max(1))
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
    pub family: Family,
    code: Code,
    levels: u32,
    pub levels_used: u32,
    code_cells: u32,
    /// The code's other cells are its *tail*, which holds whole bits in levels that are no power of two.
    body_cells: u32,
    pub radius: u32,
    /// The part of the radius that every write must leave for random errors.
    errors: u32,
    pointers: u32,
    pub partition: Option<Partition>,
}

/// The distribution of a cell's errors, by whether it is in the tail, and its least and greatest level.
type Costs = HashMap<(bool, u16, u16), Vec<f64>>;

impl Baseline {
    pub fn cells(&self) -> u32 {
        // A pointer names a cell and has one to replace it. One more bit tells whether all are in use.
        let pointing = self.pointers * bits_for(self.code_cells) + u32::from(self.pointers > 0);
        let choosing = self.partition.map_or(0, |split| split.choice_bits(self.code_cells));
        let whole_cells = self.pointers + self.partition.map_or(0, Partition::groups);
        self.code_cells + whole_cells + reduced::data_cells(self.levels, pointing + choosing)
    }

    pub fn entrant(&self) -> Entrant {
        let Self { radius, levels_used, pointers, .. } = *self;
        Entrant {
            name: name(self.family),
            scheme: None,
            cells: self.cells(),
            radius,
            levels_used,
            pointers,
            mask_rows: 0,
            groups: self.partition.map_or(0, Partition::groups),
            margin_new: radius,
        }
    }

    /// The share of the stores that change each cell, where no encoder is measured: a store draws its
    /// own cells anew, and every check cell.
    pub fn assumed_rates(&self, payload: u32, store: u32) -> Vec<f64> {
        let data = reduced::data_cells(self.levels_used, 8 * payload);
        let rate = |cell| {
            let in_use = if cell < self.body_cells { self.levels_used } else { self.tail_levels() };
            let places = if cell < data { payload.div_ceil(store) } else { 1 };
            (1.0 - 1.0 / f64::from(in_use)) / f64::from(places)
        };
        (0..self.code_cells).map(rate).collect()
    }

    fn tail_levels(&self) -> u32 {
        1 << self.levels.ilog2()
    }

    /// The writes that the line survives, if its faults come whatever the code does about them.
    pub fn life(&self, line: &Line) -> f64 {
        if let Some(partition) = self.partition {
            return partition.life(line, self.code_cells, self.levels);
        }
        let mut costs = Costs::new();
        line.death(|state| self.failure(line, state, &mut costs))
    }

    /// The chance that a write in this state leaves more errors than the radius can spare.
    fn failure(&self, line: &Line, state: usize, costs: &mut Costs) -> f64 {
        let mut worn = line.defects(state);
        worn.retain(|defect| defect.cell < self.code_cells);
        // The pointers go to the most worn cells.
        worn.sort_by_key(levels_held);
        let mut errors = Sum::new((self.radius - self.errors + 1) as usize);
        for defect in worn.iter().skip(self.pointers as usize) {
            let kind = (defect.cell >= self.body_cells, defect.min_level, defect.max_level);
            errors.add(costs.entry(kind).or_insert_with(|| self.cost(defect)));
        }
        errors.reached()
    }

    /// The distribution of the errors that a worn cell makes of a random level.
    fn cost(&self, defect: &Defect) -> Vec<f64> {
        let (min, max) = (defect.min_level, defect.max_level);
        if defect.cell < self.body_cells {
            let unused = self.levels - self.levels_used;
            return random_cost(self.code, unused, self.levels, Held { min, max });
        }
        // The tail is read modulo its levels. Gray labels are cyclic, so any run of as many levels
        // costs about the same.
        let max = levels_held(defect).min(self.tail_levels()) as u16 - 1;
        random_cost(self.code, 0, self.tail_levels(), Held { min: 0, max })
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
        let line = Line::of(&wear.memory(1), 8, 100, 0);
        let gray = |level: u32| level ^ (level >> 1);
        for (levels_used, pointers, state) in [(8, 0, 12), (8, 4, 30), (7, 0, 40), (5, 1, 150)] {
            for code in [Code::AnyLevel, Code::Drift] {
                let mut floors = [0; 100];
                for defect in line.defects(state) {
                    floors[defect.cell as usize] = defect.min_level.into();
                }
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
                let ours = Baseline {
                    code,
                    levels_used,
                    code_cells: 90,
                    body_cells: 90,
                    radius: 4,
                    pointers,
                    ..bch
                };
                let exact = ours.failure(&line, state, &mut Costs::new());
                assert!(seen > 0.02 && (seen - exact).abs() < 0.02, "{state}: {seen}, {exact}");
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
