//! SplitMix64, written out so that a seed gives the same results in every release.

/// A stream of pseudo-random numbers.
pub struct Random(u64);

impl Random {
    /// The stream named by `key`. Each trial has its own, so that its result does not depend on
    /// the thread or the shard that runs it.
    pub fn new(key: &[u64]) -> Self {
        key.iter().fold(Self(0), |mut random, part| Self(Self(random.bits() ^ part).bits()))
    }

    fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// Uniform in `0..bound`, with a bias below 2⁻³².
    pub fn below(&mut self, bound: u32) -> u32 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u32
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.bits().to_le_bytes()[..chunk.len()]);
        }
    }

    /// Uniform between 0 and 1, and never either.
    pub fn unit(&mut self) -> f64 {
        ((self.bits() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// Exponential with mean 1, and above 0.
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.unit())
    }

    /// The next of the places from `first` on, each of which is hit with this chance. The gaps
    /// are geometric, so a low chance costs few draws.
    pub fn next_hit(&mut self, first: usize, chance: f64) -> usize {
        first.saturating_add((self.exponential() / -libm::log1p(-chance)) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stream_is_splitmix64() {
        let mut random = Random(0);
        assert_eq!([random.bits(), random.bits()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }
}
