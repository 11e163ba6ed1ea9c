//! Random numbers that depend only on what they are drawn for, and are the same on every CPU.

#[derive(Clone, Copy)]
pub enum Purpose {
    Endurance,
    Drift,
    Payload,
    Spread,
}

/// A stream of SplitMix64 (Steele, Lea and Flood).
pub struct Draws(u64);

impl Draws {
    /// The stream for one cell of a word, or for one of its accesses.
    #[inline]
    pub fn new(seed: u64, purpose: Purpose, word: u64, index: u64) -> Self {
        let absorb = |mut draws: Self, key: u64| Self(draws.next() ^ key);
        [purpose as u64, word, index, 0].into_iter().fold(Self(seed), absorb)
    }

    #[inline]
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let stir = |bits: u64, shift: u32, factor: u64| (bits ^ bits >> shift).wrapping_mul(factor);
        stir(stir(stir(self.0, 30, 0xbf58_476d_1ce4_e5b9), 27, 0x94d0_49bb_1331_11eb), 31, 1)
    }

    /// Above 0, and at most 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        ((self.next() >> 11) + 1) as f64 / (1u64 << 53) as f64
    }

    pub fn below(&mut self, count: usize) -> usize {
        ((u128::from(self.next()) * count as u128) >> 64) as usize
    }

    /// Standard normal, by Box and Muller's method.
    pub fn normal(&mut self) -> f64 {
        let radius = libm::sqrt(-2.0 * libm::log(self.uniform()));
        radius * libm::cos(std::f64::consts::TAU * self.uniform())
    }

    /// The failures before the first success, if each trial succeeds with a `chance` above 0.
    pub fn geometric(&mut self, chance: f64) -> u32 {
        (libm::log(self.uniform()) / libm::log1p(-chance)) as u32
    }

    pub fn fill(&mut self, bytes: &mut [u8]) {
        let (whole, rest) = bytes.as_chunks_mut();
        whole.fill_with(|| self.next().to_le_bytes());
        crate::cpu::bytes::write_le(rest, self.next());
    }
}
