//! Cells under Gaussian noise, as a controller senses them, and the Shannon limit of such reads.
//!
//! Levels lie one apart. A read compares a cell with `senses` thresholds around each boundary
//! between two levels, and so finds its *bin*.

use crate::defects::Held;
use crate::random::Random;

/// The senses that a read may have. One is a hard read.
pub const SENSES: [u32; 3] = [1, 3, 7];

/// The least and the greatest σ. At the first, no cell is ever read wrongly.
const DEVIATIONS: [f64; 2] = [0.01, 1e3];

/// The library's LLRs count quarters.
const UNITS_A_NAT: f64 = 4.0;

/// Q(x), the chance that a standard normal value is above x.
fn above(x: f64) -> f64 {
    libm::erfc(x / std::f64::consts::SQRT_2) / 2.0
}

/// The chance that a cell with a random level is read as another: 2 (1 − 1/q) Q(1/2σ).
fn error_rate(levels: u32, deviation: f64) -> f64 {
    2.0 * (1.0 - 1.0 / f64::from(levels)) * above(0.5 / deviation)
}

/// No noise makes more errors, since a guess is right for one cell in q.
pub fn most_error_rate(levels: u32) -> f64 {
    error_rate(levels, DEVIATIONS[1])
}

/// The σ at which `holds` turns false.
fn last_deviation(holds: impl Fn(f64) -> bool) -> f64 {
    let [mut low, mut high] = DEVIATIONS;
    for _ in 0..48 {
        let middle = (low * high).sqrt();
        *if holds(middle) { &mut low } else { &mut high } = middle;
    }
    low
}

/// The raw bit error rate above which no code stores so many bits in each healthy cell, if its
/// decoder takes one LLR for each bit. Only a power of two of levels has independent bits.
pub fn shannon_limit(levels: u32, senses: u32, bits_a_cell: f64) -> Option<f64> {
    let bits = f64::from(levels.ilog2());
    (levels.is_power_of_two() && bits_a_cell < bits).then(|| {
        let holds = |deviation| Channel::at(levels, senses, deviation).capacity() > bits_a_cell;
        error_rate(levels, last_deviation(holds)) / bits
    })
}

/// From a cell's level to its bin.
pub struct Channel {
    /// By level and threshold, the chance that the cell is sensed below it.
    below: Vec<Vec<f64>>,
    /// By plane and bin, the chances of that bin together with a 0 in the Gray label, and with a 1.
    joint: Vec<Vec<[f64; 2]>>,
    /// The first bin of each level, and last the number of bins.
    starts: Vec<usize>,
}

impl Channel {
    /// With the noise at which a hard read gets this share of the healthy cells wrong.
    pub fn new(levels: u32, senses: u32, rate: f64) -> Self {
        Self::at(levels, senses, last_deviation(|deviation| error_rate(levels, deviation) < rate))
    }

    fn at(levels: u32, senses: u32, deviation: f64) -> Self {
        let step = deviation * if senses == 3 { 0.6 } else { 0.33 };
        let boundaries = (1..levels).map(|level| f64::from(level) - 0.5);
        let around = |boundary: f64| {
            (0..senses).map(move |i| boundary + step * (f64::from(i) - f64::from(senses / 2)))
        };
        let mut thresholds = Vec::from_iter(boundaries.clone().flat_map(around));
        thresholds.sort_by(f64::total_cmp);
        let bins = thresholds.len() + 1;
        let starts = boundaries.map(|boundary| thresholds.partition_point(|&t| t <= boundary));
        let starts = [0].into_iter().chain(starts).chain([bins]).collect();

        let mut joint = vec![vec![[0.0; 2]; bins]; levels.next_power_of_two().ilog2() as usize];
        let mut below = Vec::new();
        for level in 0..levels {
            let scores = thresholds.iter().map(|t| (t - f64::from(level)) / deviation);
            below.push(scores.clone().map(|score| above(-score)).collect());
            let edges = [-f64::INFINITY].into_iter().chain(scores).chain([f64::INFINITY]);
            for (bin, ends) in Vec::from_iter(edges).windows(2).enumerate() {
                // A far bin keeps its digits only as a difference of its own side's tails.
                let [near, far] =
                    if ends[0] > 0.0 { [ends[0], ends[1]] } else { [-ends[1], -ends[0]] };
                let chance = (above(near) - above(far)) / f64::from(levels);
                for (plane, bins) in joint.iter_mut().enumerate() {
                    bins[bin][((level ^ level >> 1) >> plane & 1) as usize] += chance;
                }
            }
        }
        Self { below, joint, starts }
    }

    /// Σ I(bit; bin) over the planes, in bits, for labels whose bits are 0 and 1 alike.
    fn capacity(&self) -> f64 {
        let term = |own: f64, both: f64| match own > 0.0 {
            true => own * libm::log2(2.0 * own / both),
            false => 0.0,
        };
        let bins = self.joint.iter().flatten();
        bins.map(|&[zero, one]| term(zero, zero + one) + term(one, zero + one)).sum()
    }

    /// The bin of a cell at this level. A defective cell stays within the levels that it holds.
    pub fn sense(&self, level: u8, held: Option<Held>, random: &mut Random) -> usize {
        let drawn = random.unit();
        let bin = self.below[usize::from(level)].partition_point(|&chance| chance < drawn);
        held.map_or(bin, |Held { min, max }| {
            bin.clamp(self.starts[usize::from(min)], self.starts[usize::from(max) + 1] - 1)
        })
    }

    /// What a hard read makes of a bin.
    pub fn level(&self, bin: usize) -> u8 {
        self.starts[1..].partition_point(|&start| start <= bin) as u8
    }

    /// By plane and bin, the LLR of a bit that a write has forced wrong with this chance.
    pub fn llrs(&self, forced: f64) -> Vec<Vec<i8>> {
        let given = |own: f64, other: f64| (1.0 - forced) * own + forced * other;
        let llr = |&[zero, one]: &[f64; 2]| {
            let nats = libm::log(given(zero, one) / given(one, zero));
            (UNITS_A_NAT * nats).round().clamp(-127.0, 127.0) as i8
        };
        self.joint.iter().map(|bins| bins.iter().map(llr).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hard_reads_are_wrong_as_often_as_asked_whatever_the_senses() {
        for (levels, senses, rate) in [(2, 1, 0.02), (3, 3, 0.05), (8, 7, 0.05), (8, 7, 0.6)] {
            let (channel, random) = (Channel::new(levels, senses, rate), &mut Random::new(&[1]));
            let mut is_wrong = |level| channel.level(channel.sense(level, None, random)) != level;
            let wrong = (0..60_000).filter(|i| is_wrong((i % levels) as u8)).count() as f64;
            let mean = 60_000.0 * rate;
            assert!((wrong - mean).abs() < 4.0 * mean.sqrt(), "{levels} {senses}: {wrong}");
        }
    }

    #[test]
    fn two_levels_and_one_sense_are_the_binary_symmetric_channel() {
        let p = shannon_limit(2, 1, 0.9).unwrap();
        assert!((1.0 + p * p.log2() + (1.0 - p) * (1.0 - p).log2() - 0.9).abs() < 1e-9);
        // 4 ln(0.98 / 0.02) is 15.6, and with a tenth of the bits forced, 4 ln(0.884 / 0.116) is 8.1.
        let channel = Channel::new(2, 1, 0.02);
        assert_eq!([channel.llrs(0.0), channel.llrs(0.1)], [[[16, -16]], [[8, -8]]]);
    }
}
