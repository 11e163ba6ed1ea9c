//! What a sense amplifier sees of each level, by wear and by the time since the write.

use bytemuck::{Pod, Zeroable};

use crate::error::{Cause, Result};
use crate::memory::collected;

const MOST_ROWS: usize = 1 << 20;

/// The normal distribution of one level's reading, after so many cycles and so long after the write. Laid
/// out as `psmc_spread`.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Spread {
    /// The cycles that the cell has had.
    pub cycles: f64,
    /// The time since its word was written.
    pub seconds: f64,
    /// The level that it was written to.
    pub level: u32,
    reserved: u32,
    /// The mean reading, in any unit.
    pub mean: f64,
    /// The standard deviation of the reading.
    pub deviation: f64,
}

impl Spread {
    /// One row of a table.
    pub const fn new(cycles: f64, seconds: f64, level: u32, mean: f64, deviation: f64) -> Self {
        Self { cycles, seconds, level, reserved: 0, mean, deviation }
    }

    /// Why the row is refused whatever the others are.
    fn fault(&self, levels: usize) -> Option<String> {
        let Self { cycles, seconds, level, reserved, mean, deviation } = *self;
        let rules = [
            ("cycles", cycles, cycles >= 0.0, " and at least 0"),
            ("seconds", seconds, seconds >= 0.0, " and at least 0"),
            ("mean", mean, true, ""),
            ("deviation", deviation, deviation > 0.0, " and above 0"),
        ];
        if let Some((name, value, _, rule)) =
            rules.iter().find(|rule| !(rule.2 && rule.1.is_finite()))
        {
            Some(format!("{name} is {value}; it must be finite{rule}"))
        } else if level as usize >= levels {
            Some(format!("level is {level}; cells have {levels} levels, 0 to {}", levels - 1))
        } else {
            (reserved != 0).then(|| format!("reserved is {reserved}; it must be 0"))
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Normal {
    pub mean: f64,
    pub deviation: f64,
}

impl Normal {
    #[inline(always)]
    fn towards(self, other: Self, share: f64) -> Self {
        Self {
            mean: self.mean + share * (other.mean - self.mean),
            deviation: self.deviation + share * (other.deviation - self.deviation),
        }
    }
}

/// A place on an axis: so far from one of its points towards the next.
#[derive(Clone, Copy)]
pub struct Between {
    points: [usize; 2],
    share: f64,
}

/// A whole grid.
pub struct Spreads {
    /// By cycles, then by seconds, then by level.
    pub rows: Box<[Spread]>,
    pub cycles: Box<[f64]>,
    seconds: Box<[f64]>,
    /// For each time, the length of the step to the next, on the scale of [`Spreads::at_time`].
    steps: Box<[f64]>,
    pub levels: usize,
}

impl Spreads {
    pub fn new(given: &[Spread], levels: usize) -> Result<Self> {
        let refuse = |row: usize, text: String| Err(Cause::Spread { row, text }.into());
        if given.len() > MOST_ROWS {
            return refuse(MOST_ROWS, format!("a table has at most {MOST_ROWS} rows"));
        }
        if let Some((row, text)) =
            given.iter().enumerate().find_map(|(i, row)| Some((i, row.fault(levels)?)))
        {
            return refuse(row, text);
        }
        // The bits of numbers that are not negative sort as the numbers do.
        let key =
            |row: &Spread| (row.cycles.abs().to_bits(), row.seconds.abs().to_bits(), row.level);
        let mut order = collected(0..given.len())?;
        order.sort_unstable_by_key(|&i| (key(&given[i]), i));
        let axis = |value: fn(&Spread) -> f64| -> Result<Box<[f64]>> {
            let mut points = collected(given.iter().map(value))?.into_vec();
            points.sort_unstable_by(f64::total_cmp);
            points.dedup();
            collected(points.into_iter())
        };
        let (cycles, seconds) = (axis(|row| row.cycles.abs())?, axis(|row| row.seconds.abs())?);

        let point = |row: &Spread| {
            format!("level {} at {} cycles and {} seconds", row.level, row.cycles, row.seconds)
        };
        if let Some(pair) =
            order.windows(2).find(|pair| key(&given[pair[0]]) == key(&given[pair[1]]))
        {
            return refuse(pair[1], format!("it repeats {}", point(&given[pair[1]])));
        }
        for at in 0..cycles.len().saturating_mul(seconds.len()).saturating_mul(levels) {
            let (time, level) = (at / levels % seconds.len(), at % levels);
            let due = Spread::new(
                cycles[at / levels / seconds.len()],
                seconds[time],
                level as u32,
                0.0,
                0.0,
            );
            let row = order[at.min(order.len() - 1)];
            if key(&given[row]) != key(&due) {
                return refuse(
                    if level > 0 { order[at - 1] } else { row },
                    format!("the grid has a hole beside it: no row has {}", point(&due)),
                );
            } else if level > 0 && given[row].mean <= given[order[at - 1]].mean {
                let (mean, below) = (given[row].mean, given[order[at - 1]].mean);
                return refuse(
                    row,
                    format!(
                        "the mean of {} is {mean}, not above the {below} of the level below",
                        point(&due)
                    ),
                );
            }
        }
        let steps = collected(seconds.windows(2).map(|pair| elapsed(pair[0], pair[1])))?;
        Ok(Self {
            rows: collected(order.iter().map(|&i| given[i]))?,
            cycles,
            seconds,
            steps,
            levels,
        })
    }

    /// Linear in the cycles.
    #[inline]
    pub fn at_wear(&self, cycles: f64) -> Between {
        between(&self.cycles, cycles, |i| {
            (cycles - self.cycles[i]) / (self.cycles[i + 1] - self.cycles[i])
        })
    }

    /// Linear in the logarithm of the time.
    #[inline]
    pub fn at_time(&self, seconds: f64) -> Between {
        between(&self.seconds, seconds, |i| elapsed(self.seconds[i], seconds) / self.steps[i])
    }

    #[inline(always)]
    pub fn normal(&self, wear: Between, time: Between, level: usize) -> Normal {
        let corner = |i: usize, j: usize| {
            let point = wear.points[i] * self.seconds.len() + time.points[j];
            let Spread { mean, deviation, .. } = self.rows[point * self.levels + level];
            Normal { mean, deviation }
        };
        let fewer = corner(0, 0).towards(corner(0, 1), time.share);
        fewer.towards(corner(1, 0).towards(corner(1, 1), time.share), wear.share)
    }
}

/// The step from one time to a later one, in their logarithm. Time 0 has none, so a step from there adds a second.
#[inline]
fn elapsed(from: f64, to: f64) -> f64 {
    if from == 0.0 { libm::log1p(to) } else { libm::log(to / from) }
}

/// Outside the axis, its end holds.
#[inline(always)]
fn between(axis: &[f64], value: f64, share: impl FnOnce(usize) -> f64) -> Between {
    match axis.partition_point(|&point| point <= value) {
        next if next == 0 || next == axis.len() => {
            Between { points: [next.saturating_sub(1); 2], share: 0.0 }
        }
        next => Between { points: [next - 1, next], share: share(next - 1) },
    }
}
