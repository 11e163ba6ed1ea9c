//! The wear of one memory line, and the write at which it dies.

use clap::ValueEnum;
use psmc::{ArrayConfig, Defect};

use crate::random::Random;
use crate::sweep::last_true;

/// Stretches of a line's life that use up less than this share of its luck are summed in one step.
const NEGLIGIBLE: f64 = 1e-4;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum WearKind {
    /// A worn cell loses its levels one at a time, from the lowest
    Gradual,
    /// A worn cell sticks at one level
    Full,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Wear {
    pub kind: WearKind,
    /// The mean of the writes that a cell takes before its first loss.
    pub endurance: f64,
    /// Their standard deviation, as a share of the mean.
    pub variation: f64,
    /// The writes from one lost level to the next, as a share of the cell's own endurance.
    pub step: f64,
}

impl Wear {
    /// The library's memory of such cells, which decides the future of each.
    pub fn memory(&self, seed: u64) -> ArrayConfig {
        let kind = match self.kind {
            WearKind::Gradual => psmc::Wear::Gradual,
            WearKind::Full => psmc::Wear::Full,
        };
        let memory = ArrayConfig::new(u64::MAX).seed(seed).wear(kind).endurance(self.endurance);
        memory.variation(self.variation).wear_step(self.step)
    }
}

/// A cell loses one or more levels.
#[derive(Clone, Copy)]
pub struct Fault {
    /// The writes that the line has taken by then.
    pub writes: f64,
    /// The levels that the cell holds from then on.
    pub defect: Defect,
}

/// The levels that a worn cell has left.
pub fn levels_held(defect: &Defect) -> u32 {
    u32::from(defect.max_level - defect.min_level) + 1
}

/// The whole future of a line. In *state* k the first k faults have happened.
pub struct Line {
    pub faults: Vec<Fault>,
    /// The summed hazard of failing writes that it outlives: exponential, with mean 1.
    luck: f64,
}

impl Line {
    /// A word of the library's memory, if each write is one cycle for each cell.
    pub fn of(memory: &ArrayConfig, levels: u32, cells: u32, word: u64) -> Self {
        let losses = (0..cells).flat_map(|cell| memory.losses(levels, word, cell));
        let faults = losses.map(|loss| Fault { writes: loss.cycles as f64, defect: loss.defect });
        let luck = Random::new(&[memory.seed, word, 0]).exponential();
        Self { faults: Vec::new(), luck }.with_faults(faults.collect())
    }

    /// The same line with other faults, given in any order.
    pub fn with_faults(&self, mut faults: Vec<Fault>) -> Self {
        faults.sort_unstable_by_key(|fault| {
            (fault.writes as u64, fault.defect.cell, fault.defect.min_level)
        });
        Self { faults, luck: self.luck }
    }

    /// The same line if only this share of the writes wears each of its first cells.
    pub fn at_rates(&self, rates: &[f64]) -> Self {
        let later = |&fault: &Fault| {
            let rate = rates.get(fault.defect.cell as usize).filter(|&&rate| rate > 0.0)?;
            Some(Fault { writes: (fault.writes / rate).floor(), ..fault })
        };
        self.with_faults(self.faults.iter().filter_map(later).collect())
    }

    /// The faults of each of the first `cells`, with the earliest last.
    pub fn by_cell(&self, cells: u32) -> Vec<Vec<Fault>> {
        let mut coming = vec![Vec::new(); cells as usize];
        for fault in self.faults.iter().rev().filter(|fault| fault.defect.cell < cells) {
            coming[fault.defect.cell as usize].push(*fault);
        }
        coming
    }

    /// The state after so many writes.
    pub fn state_at(&self, writes: f64) -> usize {
        self.faults.partition_point(|fault| fault.writes <= writes)
    }

    /// The worn cells of a state.
    pub fn defects(&self, state: usize) -> Vec<Defect> {
        let mut defects = Vec::from_iter(self.faults[..state].iter().rev().map(|f| f.defect));
        // This keeps the latest fault of each cell.
        defects.sort_by_key(|defect| defect.cell);
        defects.dedup_by_key(|defect| defect.cell);
        defects
    }

    /// The states in which there is a write. Faults that come together have none between them.
    pub fn lasting_states(&self) -> Vec<usize> {
        (0..=self.faults.len()).filter(|&state| self.length(state) > 0.0).collect()
    }

    /// The writes before a state begins. The last state never ends.
    pub fn start(&self, state: usize) -> f64 {
        let Some(last) = state.checked_sub(1) else { return 0.0 };
        self.faults.get(last).map_or(f64::INFINITY, |fault| fault.writes)
    }

    /// The writes during a state.
    pub fn length(&self, state: usize) -> f64 {
        self.start(state + 1) - self.start(state)
    }

    /// The writes before the first that fails.
    ///
    /// `failure` is the chance that one write fails in a state, and must not fall as the line wears.
    /// Summing it over all writes makes a chance of 1e-4 as fatal as it is.
    pub fn death(&self, mut failure: impl FnMut(usize) -> f64) -> f64 {
        let mut hazard = |state| -libm::log1p(-failure(state).min(1.0));
        let last = self.faults.len();
        let quiet =
            last_true(last, |state| hazard(state) * self.start(state) <= NEGLIGIBLE * self.luck);
        let mut luck = self.luck - hazard(quiet) * self.start(quiet);
        let mut first = quiet;
        while first < last {
            // In a long block most faults change nothing, and each look at a state is costly.
            let rate = hazard(first);
            let alike = last_true(last - 1 - first, |later| hazard(first + later) == rate);
            for state in first..=first + alike {
                if luck < rate * self.length(state) || rate.is_infinite() {
                    return self.start(state) + (luck / rate).floor();
                }
                luck -= rate * self.length(state);
            }
            first += alike + 1;
        }
        self.start(last) + (luck / hazard(last)).floor()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WEAR: Wear = Wear { kind: WearKind::Full, endurance: 1e8, variation: 0.25, step: 1.0 };

    /// The mean of the writes that lines outlive their fifth fault by, if from then on each write
    /// fails with this chance.
    fn writes_past_the_fifth_fault(chance: f64) -> f64 {
        let extra = |i| {
            let line = Line::of(&WEAR.memory(1), 4, 100, i);
            line.death(|state| if state < 5 { 0.0 } else { chance }) - line.start(5)
        };
        (0..4000).map(extra).sum::<f64>() / 4000.0
    }

    #[test]
    fn a_line_outlives_a_failure_rate_by_its_inverse() {
        assert_eq!(writes_past_the_fifth_fault(1.0), 0.0);
        for chance in [1e-4, 1e-7, 1e-9] {
            assert!((writes_past_the_fifth_fault(chance) * chance - 1.0).abs() < 0.05, "{chance}");
        }
    }
}
