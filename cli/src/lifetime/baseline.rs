//! The codes that do not choose their words: plain BCH, ECP and the reduced alphabet.
//!
//! Random data makes each worn cell wrong independently, so their failure rates are exact.

use psmc::Config;

use super::line::{Line, last_true};
use crate::reduced;

/// ECP can split its spare cells in so many ways that only this many, evenly spread, are tried.
const MAX_SPLITS: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Bch,
    Ecp,
    ReducedAlphabet,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::Bch, Self::Ecp, Self::ReducedAlphabet];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bch => "bch",
            Self::Ecp => "ecp",
            Self::ReducedAlphabet => "reduced-alphabet",
        }
    }

    /// The ways to spend `cells` on the request. If there are none, the shortest member, which is
    /// too long. Two-level cells have no reduced alphabet at all.
    pub fn members(self, request: &Config, cells: u32) -> Vec<Baseline> {
        let Config { levels, payload_bytes, errors, .. } = *request;
        let code = |levels_used, radius| {
            let code_cells = if levels_used == levels {
                Config::new(levels, payload_bytes, radius).plan().ok()?.cells
            } else {
                reduced::fewest_cells(levels_used, payload_bytes, radius)?
            };
            Some(Baseline { levels, levels_used, code_cells, radius, errors, pointers: 0 })
        };
        let strongest = |levels_used| {
            let with = |extra: usize| code(levels_used, errors + extra as u32);
            with(last_true(cells as usize / 2, |extra| {
                with(extra).is_some_and(|c| c.cells() <= cells)
            }))
        };
        let mut members: Vec<_> = match self {
            Self::Bch => strongest(levels).into_iter().collect(),
            Self::ReducedAlphabet => (2..levels).rev().filter_map(strongest).collect(),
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

/// A BCH code on the highest levels of the line's first cells, and pointers in the cells after it.
#[derive(Clone, Copy)]
pub struct Baseline {
    pub levels: u32,
    pub levels_used: u32,
    pub code_cells: u32,
    pub radius: u32,
    /// The part of the radius that every write must leave for random errors.
    pub errors: u32,
    pub pointers: u32,
}

impl Baseline {
    /// An entry names a cell and holds its level.
    fn pointer_bits(&self) -> u32 {
        self.code_cells.next_power_of_two().ilog2() + self.levels.ilog2()
    }

    pub fn cells(&self) -> u32 {
        // One more bit tells whether all entries are in use.
        let bits = self.pointers * self.pointer_bits() + u32::from(self.pointers > 0);
        self.code_cells + bits.div_ceil(self.levels.ilog2())
    }

    /// The chance that a write in this state leaves more wrong cells than the radius can spare.
    pub fn failure(&self, line: &Line, state: usize) -> f64 {
        let mut cells_by_loss = vec![0; self.levels as usize];
        cells_by_loss[0] = self.code_cells;
        for fault in line.faults[..state].iter().filter(|fault| fault.cell < self.code_cells) {
            cells_by_loss[usize::from(fault.was_lost)] -= 1;
            cells_by_loss[usize::from(fault.lost)] += 1;
        }
        let unused = self.levels - self.levels_used;
        let chances = (unused + 1..self.levels).rev().flat_map(|lost| {
            let chance = f64::from(lost - unused) / f64::from(self.levels_used);
            std::iter::repeat_n(chance, cells_by_loss[lost as usize] as usize)
        });
        // The pointers go to the most worn cells.
        more_than(self.radius - self.errors, chances.skip(self.pointers as usize))
    }
}

/// The chance that over `limit` independent events occur. No subtraction blurs a tiny result.
fn more_than(limit: u32, chances: impl Iterator<Item = f64>) -> f64 {
    let (mut exactly, mut more) = (vec![0.0; limit as usize + 1], 0.0);
    exactly[0] = 1.0;
    for chance in chances {
        let mut carry = 0.0;
        for count in &mut exactly {
            (*count, carry) = (*count * (1.0 - chance) + carry, *count * chance);
        }
        more += carry;
    }
    more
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
        for (levels_used, pointers, state) in [(8, 0, 12), (8, 4, 30), (7, 0, 40), (5, 1, 150)] {
            let code =
                Baseline { levels: 8, levels_used, code_cells: 90, radius: 4, errors: 2, pointers };
            let mut floors = [0; 100];
            line.faults[..state].iter().for_each(|f| floors[f.cell as usize] = f.floor.into());
            floors[..90].sort_unstable();
            let mut is_wrong = |floor: u32| 7 - random.below(levels_used) < floor;
            let cells = &floors[..90 - pointers as usize];
            let mut wrong = || cells.iter().filter(|&&floor| is_wrong(floor)).count();
            let seen = (0..20_000).filter(|_| wrong() > 2).count() as f64 / 20_000.0;
            assert!(seen > 0.02 && (seen - code.failure(&line, state)).abs() < 0.015, "{seen}");
        }
    }

    #[test]
    fn six_pointers_into_512_bits_take_61_bits() {
        let pointers = |cells| Family::Ecp.members(&Config::new(2, 64, 0), cells)[0].pointers;
        assert_eq!([pointers(572), pointers(573)], [5, 6]);
    }
}
