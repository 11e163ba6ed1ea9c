//! Sensing a word whose cells have [spreads](super::Spread).
//!
//! A write gives each cell one standard normal z, and the cell reads as mean + z · deviation. By Box and
//! Muller, z = √(−2 ln u) · cos 2πv for uniform u and v, so only cells with a small u can stray far. Let each
//! cell's u be 1 − e^(−t), where t is its first arrival in a Poisson process of rate 1. The arrivals of all n
//! cells together are one process of rate n, which lists the cells by rising u. A read stops that list at the
//! first u that is too large to cross a threshold, which in a healthy word is the very first.

use std::f64::consts::{SQRT_2, TAU};

use super::device::{Device, Model};
use super::draws::{Draws, Purpose};
use super::spreads::{Between, Normal, Spreads};
use crate::cell::MAX_LEVELS;

/// The most senses of one read. Each tests every boundary between two levels.
const MOST_SENSES: usize = 7;
const MOST_BINS: usize = MOST_SENSES * (MAX_LEVELS - 1) + 1;

/// The chance, which soft reads allow for, that a cell is at a wrong level for another reason than its spread.
const STRAY: f64 = 1e-7;

/// One read of one word.
pub struct Sensing<'a> {
    pub spreads: &'a Spreads,
    pub model: Model<'a>,
    pub device: &'a Device,
    /// The writes so far, and the time since the last.
    pub writes: u64,
    pub time: Between,
    /// The levels that the cells are at, as planes.
    pub levels: &'a [u8],
}

/// Rising thresholds, and the *bin* between them in which each level belongs.
struct Thresholds<'a> {
    readings: &'a [f64],
    homes: &'a [u8],
}

const OWN_BINS: [u8; MAX_LEVELS] = {
    let (mut bins, mut level) = ([0; MAX_LEVELS], 0);
    while level < MAX_LEVELS {
        (bins[level], level) = (level as u8, level + 1);
    }
    bins
};

impl Sensing<'_> {
    /// Senses once. The first try takes the thresholds of a new word, and a retry the best ones for this one.
    /// `sensed` starts as the levels. Returns the steps by which cells are misread. `seen` is scratch.
    #[inline]
    pub fn hard(&self, is_retry: bool, sensed: &mut [u8], seen: &mut [u64]) -> u32 {
        let (form, boundaries, mut steps) = (self.model.form, self.spreads.levels - 1, 0);
        let mut readings = [0.0; MAX_LEVELS];
        if is_retry {
            let normals = self.expected();
            (0..boundaries).for_each(|i| readings[i] = crossing(normals[i], normals[i + 1]));
        } else {
            let new = &self.spreads.rows;
            (0..boundaries).for_each(|i| readings[i] = f64::midpoint(new[i].mean, new[i + 1].mean));
        }
        let thresholds = Thresholds { readings: &readings[..boundaries], homes: &OWN_BINS };
        self.each_stray(&thresholds, seen, &mut |cell, bin| {
            steps += u32::from(form.level(sensed, cell).abs_diff(bin as u8));
            form.set_level(sensed, cell, bin as u8);
        });
        steps
    }

    /// Senses 3 or 7 times around the best thresholds, and gives the LLRs that a soft decoder takes.
    pub fn soft(&self, senses: usize, llrs: &mut [i8], seen: &mut [u64]) {
        let (form, levels, normals) = (self.model.form, self.spreads.levels, self.expected());
        let spacing = if senses == 3 { 0.6 } else { 0.33 };
        let mut readings = [0.0; MOST_BINS];
        let readings = &mut readings[..senses * (levels - 1)];
        for (around, pair) in readings.chunks_mut(senses).zip(normals.windows(2)) {
            let step = spacing * 2.0 / (pair[0].deviation.recip() + pair[1].deviation.recip());
            let first = crossing(pair[0], pair[1]) - step * (senses / 2) as f64;
            (0..).zip(around).for_each(|(i, reading)| *reading = first + step * f64::from(i));
        }
        readings.sort_unstable_by(f64::total_cmp);

        let mut table = [[0; 5]; MOST_BINS];
        for (bin, llrs) in table[..=readings.len()].iter_mut().enumerate() {
            *llrs = self.llrs_of(&normals[..levels], edges(readings, bin));
        }
        let mut set = |cell: usize, bin: usize| {
            (0..form.cells.bits).for_each(|p| llrs[p * form.cells.count + cell] = table[bin][p]);
        };
        let homes = normals.map(|normal| readings.partition_point(|&at| at <= normal.mean) as u8);
        for cell in 0..form.cells.count {
            set(cell, homes[usize::from(form.level(self.levels, cell))].into());
        }
        self.each_stray(&Thresholds { readings, homes: &homes }, seen, &mut set);
    }

    /// For each bit of a Gray label, 4 ln(P(0) / P(1)) for a reading between these edges.
    fn llrs_of(&self, normals: &[Normal], [low, high]: [f64; 2]) -> [i8; 5] {
        let (stray, mut sums) = (STRAY + self.model.config.error_rate / 2.0, [[0.0; 2]; 5]);
        let within = |normal: &Normal| {
            let [low, high] =
                [low, high].map(|edge| (edge - normal.mean) / normal.deviation / SQRT_2);
            // The far tail keeps its digits this way.
            let [near, far] = if low + high > 0.0 { [low, high] } else { [-high, -low] };
            (libm::erfc(near) - libm::erfc(far)) / 2.0
        };
        for level in 0..normals.len() {
            let around = &normals[level.saturating_sub(1)..normals.len().min(level + 2)];
            let chance = within(&normals[level]) + stray * around.iter().map(within).sum::<f64>();
            (0..5).for_each(|p| sums[p][(level ^ level >> 1) >> p & 1] += chance);
        }
        sums.map(|[zero, one]| libm::round(4.0 * libm::log(zero / one)).clamp(-127.0, 127.0) as i8)
    }

    /// What a controller that knows the word's age and mean wear expects of each level.
    fn expected(&self) -> [Normal; MAX_LEVELS] {
        let wear = self.spreads.at_wear(self.device.mean_cycles(self.model));
        let last = self.spreads.levels - 1;
        std::array::from_fn(|level| self.spreads.normal(wear, self.time, level.min(last)))
    }

    /// The least |z| at which a cell with any of the word's cycles leaves its bin. Between two points of
    /// the grid that only rises or falls.
    #[inline]
    fn least_stray(&self, Thresholds { readings, homes }: &Thresholds) -> f64 {
        let Self { spreads, model, device, .. } = self;
        let (fewest, most) = (device.least_cycles(model.config), device.clock(model.config));
        let inner =
            spreads.cycles.iter().copied().filter(|&cycles| fewest < cycles && cycles < most);
        let mut least = f64::INFINITY;
        for cycles in [fewest].into_iter().chain(inner).chain((fewest < most).then_some(most)) {
            let wear = spreads.at_wear(cycles);
            for (level, &home) in homes[..spreads.levels].iter().enumerate() {
                let Normal { mean, deviation } = spreads.normal(wear, self.time, level);
                let [low, high] = edges(readings, home.into());
                least = least.min((mean - low).min(high - mean) / deviation);
            }
        }
        least.max(0.0)
    }

    /// Calls `visit` with each cell that may have left its level's bin, and the bin that it is in.
    #[inline]
    fn each_stray(
        &self,
        thresholds: &Thresholds,
        seen: &mut [u64],
        visit: &mut dyn FnMut(usize, usize),
    ) {
        let Self { spreads, model, device, .. } = *self;
        let (least, cells) = (self.least_stray(thresholds), model.form.cells.count);
        // t = −ln(1 − u) is at most u / (1 − u), and the arrivals of all cells come n times as fast.
        let most = libm::exp(-0.5 * least * least);
        let last = cells as f64 * most / (1.0 - most);
        let mut draws = Draws::new(model.config.seed, Purpose::Spread, model.word, self.writes);
        let (mut arrival, mut left) = (0.0, cells);
        while left > 0 {
            let gap = draws.uniform();
            // A gap of −ln u is at least 1 − u.
            if arrival + (1.0 - gap) > last {
                break;
            }
            arrival -= libm::log(gap);
            if left == cells {
                seen.fill(0);
            }
            let (cell, angle) = (draws.below(cells), TAU * draws.uniform());
            if seen[cell / 64] >> (cell % 64) & 1 == 1 {
                continue;
            }
            (seen[cell / 64], left) = (seen[cell / 64] | 1 << (cell % 64), left - 1);
            let u = -libm::expm1(-arrival / cells as f64);
            let z = libm::sqrt(-2.0 * libm::log(u)) * libm::cos(angle);
            if z.abs() >= least {
                let (wear, level) = (
                    spreads.at_wear(device.cycles(model, cell)),
                    model.form.level(self.levels, cell),
                );
                let Normal { mean, deviation } = spreads.normal(wear, self.time, level.into());
                visit(cell, thresholds.readings.partition_point(|&at| at <= mean + z * deviation));
            }
        }
    }
}

#[inline(always)]
fn edges(readings: &[f64], bin: usize) -> [f64; 2] {
    let low = bin.checked_sub(1).map_or(f64::NEG_INFINITY, |below| readings[below]);
    [low, readings.get(bin).copied().unwrap_or(f64::INFINITY)]
}

/// The reading between two means at which both levels are equally likely.
fn crossing(below: Normal, above: Normal) -> f64 {
    let square = |normal: Normal, at: f64| {
        let z = (at - normal.mean) / normal.deviation;
        z * z
    };
    let (bias, mut low, mut high) =
        (2.0 * libm::log(above.deviation / below.deviation), below.mean, above.mean);
    for _ in 0..24 {
        let middle = f64::midpoint(low, high);
        *(if square(below, middle) < square(above, middle) + bias {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}
