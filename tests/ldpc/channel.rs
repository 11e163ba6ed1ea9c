//! Cells that are read under Gaussian noise. Their levels lie one unit apart.

use fastrand::Rng;

/// The space between two senses, in deviations, by their number.
fn spacing(senses: usize) -> f64 {
    if senses == 3 { 0.6 } else { 0.33 }
}

fn below(z: f64) -> f64 {
    0.5 * libm::erfc(-z / std::f64::consts::SQRT_2)
}

pub fn label(level: u8) -> u8 {
    level ^ level >> 1
}

/// A read with some senses around each boundary between two levels. They cut the voltages into *bins*.
pub struct Channel {
    bits: usize,
    bins: Vec<Bin>,
    by_level: Vec<Chances>,
}

struct Bin {
    level: u8,
    /// By bit of the label.
    llrs: [i8; 5],
}

/// Turns a draw of 64 bits into a bin.
struct Chances {
    /// By bin, the greatest draw that gives it.
    limits: Vec<u64>,
    /// By the top byte of a draw, the lowest bin that it can give.
    lowest: [usize; 256],
}

impl Channel {
    /// With this raw bit error rate, which is not 0. The LLRs allow for a share of `stuck` cells that hold
    /// any one level.
    pub fn new(levels: usize, rate: f64, senses: usize, stuck: f64) -> Self {
        let bits = levels.next_power_of_two().ilog2() as usize;
        let rate_at =
            |sigma: f64| 2.0 * (levels - 1) as f64 / (levels * bits) as f64 * below(-0.5 / sigma);
        let (mut sigma, mut step) = (0.0, 0.5);
        for _ in 0..40 {
            sigma += if rate_at(sigma + step) < rate { step } else { 0.0 };
            step /= 2.0;
        }
        let gap = (spacing(senses) * sigma).min(1.0 / senses as f64);
        let thresholds = (0..(levels - 1) * senses)
            .map(|i| (i / senses) as f64 + 0.5 + ((i % senses) as f64 - (senses / 2) as f64) * gap);
        let edges = Vec::from_iter(
            [f64::NEG_INFINITY].into_iter().chain(thresholds).chain([f64::INFINITY]),
        );
        let up_to = |level: usize, edge: f64| below((edge - level as f64) / sigma);

        let of_bin = |(bin, edges): (usize, &[f64])| {
            let chance = |level| up_to(level, edges[1]) - up_to(level, edges[0]);
            let any = (0..levels).map(chance).sum::<f64>() / levels as f64;
            let llrs = std::array::from_fn(|p| {
                let with = |bit| {
                    let some = (0..levels).filter(|&level| label(level as u8) >> p & 1 == bit);
                    some.map(|level| (1.0 - stuck) * chance(level) + stuck * any).sum::<f64>()
                };
                (4.0 * (with(0) / with(1)).ln()).round().clamp(-127.0, 127.0) as i8
            });
            Bin { level: ((bin + senses / 2) / senses) as u8, llrs }
        };
        let of_level = |level| {
            let limit = |&edge: &f64| (up_to(level, edge) * 2f64.powi(64)) as u64;
            let limits = Vec::from_iter(edges[1..].iter().map(limit));
            let lowest = |top: usize| limits.partition_point(|&limit| limit < (top as u64) << 56);
            Chances { lowest: std::array::from_fn(lowest), limits }
        };
        let bins = edges.windows(2).enumerate().map(of_bin).collect();
        Self { bits, bins, by_level: (0..levels).map(of_level).collect() }
    }

    /// Reads cells with these levels, both hard and softly.
    pub fn read(&self, rng: &mut Rng, levels: &[u8]) -> Read {
        let sense = |&level: &u8| {
            let (draw, chances) = (rng.u64(..), &self.by_level[usize::from(level)]);
            let mut bin = chances.lowest[(draw >> 56) as usize];
            while draw > chances.limits[bin] {
                bin += 1;
            }
            &self.bins[bin]
        };
        let (bins, mut llrs) = (Vec::from_iter(levels.iter().map(sense)), Vec::new());
        (0..self.bits).for_each(|p| llrs.extend(bins.iter().map(|bin| bin.llrs[p])));
        Read { hard: bins.iter().map(|bin| bin.level).collect(), llrs }
    }
}

pub struct Read {
    /// The level that each cell seems to have.
    pub hard: Vec<u8>,
    pub llrs: Vec<i8>,
}
