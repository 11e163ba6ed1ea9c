//! One line as a word of the library's array, which wears its cells and senses them.

use psmc::{Array, Codec, Spread, Status};

use super::line::{Fault, Line, levels_held};
use super::load::Payloads;
use super::standing::{Setting, Tally};
use crate::failure::Failure;
use crate::random::Random;
use crate::sampling::report;
use crate::stop;

/// A line is written until so many writes have failed, by when failures are common.
const FAILURES: u32 = 4;

/// Where every write wears every cell, a life has so many reads.
const READS: f64 = 500.0;

pub struct Word<'a> {
    array: Array,
    index: u64,
    payloads: Payloads<'a>,
    setting: &'a Setting,
}

/// A line's faults as they came in the array.
pub struct Worn {
    pub line: Line,
    /// The writes before the first that was seen to fail.
    pub failed_at: f64,
}

impl<'a> Word<'a> {
    pub fn new(
        codec: &Codec,
        is_fixed: bool,
        setting: &'a Setting,
        index: u64,
        payloads: Payloads<'a>,
    ) -> Result<Self, Failure> {
        let array = Array::new(codec, &setting.memory().fixed_code(is_fixed))?;
        Ok(Self { array, index, payloads, setting })
    }

    /// Whether the next write keeps the promised margin.
    fn write(&mut self) -> Result<bool, Failure> {
        stop::check()?;
        let write = self.array.write(self.index, Some(self.payloads.next()));
        Ok(report(write)?.status() == Status::Ok)
    }

    /// Writes the word to its end, and notes when the faults of `line`, which has its cells, show.
    /// Those that never did come at that end.
    pub fn wear_out(mut self, line: &Line, random: &mut Random) -> Result<Worn, Failure> {
        let (scale, horizon) = (self.array.config().acceleration, self.setting.horizon());
        let mut coming = line.by_cell(self.setting.cells);
        let mut levels_left = vec![self.setting.levels; coming.len()];
        let (mut faults, mut known) = (Vec::new(), Vec::new());
        let (mut steps, mut failures, mut failed_at) = (0.0, 0, horizon);
        while failures < FAILURES && scale * steps < horizon {
            if !self.write()? {
                (failures, failed_at) = (failures + 1, failed_at.min((scale * steps).floor()));
            }
            let found = self.array.defects(self.index)?;
            if found != known {
                for defect in found {
                    let cell = defect.cell as usize;
                    // The step before wore the cell out, at any of the writes that it stands for.
                    let writes = (scale * f64::max(steps - random.unit(), 0.0)).ceil();
                    while levels_left[cell] > levels_held(defect)
                        && let Some(fault) = coming[cell].pop()
                    {
                        levels_left[cell] = levels_held(&fault.defect);
                        faults.push(Fault { writes, ..fault });
                    }
                }
                found.clone_into(&mut known);
            }
            steps += 1.0;
        }
        let writes = (scale * steps).ceil();
        faults.extend(coming.into_iter().flatten().map(|fault| Fault { writes, ..fault }));
        Ok(Worn { line: line.with_faults(faults), failed_at })
    }

    /// Reads the word back, after the setting's retention, at even steps of a life of so many writes.
    pub fn read_through(mut self, life: f64, spreads: &[Spread]) -> Result<Tally, Failure> {
        self.array.set_spreads(spreads)?;
        let wears_all = self.setting.wears_all();
        let step = if wears_all {
            (life / READS).ceil().max(1.0)
        } else {
            self.array.config().acceleration
        };
        for _ in 0..(life / step).round() as u64 {
            self.write()?;
            self.array.advance(self.setting.retention.unwrap_or(0.0))?;
            report(self.array.read(self.index, None))?;
            if wears_all {
                // The write itself was one of the step's cycles.
                self.array.age(self.index, 1, step as u64 - 1)?;
            }
        }
        let totals = self.array.totals();
        Ok(Tally { changed: 0, reads: totals.reads, lost_reads: totals.failed_reads })
    }
}
