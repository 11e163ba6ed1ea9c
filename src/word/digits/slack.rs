//! The choice of the slack: free bits of the inner payload, in which the tail's bits are linear.

use crate::cell::Worn;
use crate::error::Result;
use crate::field::ones;
use crate::format::digits::DigitsPlan;
use crate::memory::zeroed;
use crate::word::{WordCode, Writing};

/// The slack is a little-endian number. For each bit of the tail, this has the slack's bits that flip it.
pub struct Slack(Box<[u64]>);

fn bit(bytes: &[u8], index: usize) -> u64 {
    u64::from(bytes[index / 8] >> (7 - index % 8) & 1)
}

impl Slack {
    pub fn new(plan: &DigitsPlan, inner: &mut dyn WordCode) -> Result<Self> {
        let (first, length) = (8 * plan.label_bytes(), plan.geometry.length);
        let mut flips = zeroed::<u64>(length - first)?;
        let mut payload = zeroed::<u8>(plan.inner.payload_bytes as usize)?;
        let mut word = zeroed::<u8>(length.div_ceil(8))?;
        for j in 0..8 * plan.slack_bytes {
            payload.fill(0);
            payload[plan.label_bytes() + j / 8] = 1 << (j % 8);
            inner.write(&mut Writing::one(&payload, &mut word));
            (first..).zip(&mut flips).for_each(|(i, flips)| *flips |= bit(&word, i) << j);
        }
        Ok(Self(flips))
    }

    /// A slack under which the deeply worn tail cells hold their labels, as far as it reaches. `inner`
    /// is the inner word with a slack of zero.
    ///
    /// Each cell is steered into its largest aligned run of 2^f levels, which fixes its label above bit f.
    pub fn solve(&self, plan: &DigitsPlan, inner: &[u8], worn: &[Worn]) -> u64 {
        // By its lowest unknown, an equation; and the set of those whose sum is 1.
        let (mut equations, mut sums) = ([0u64; 64], 0);
        let width = plan.tail_width();
        for &worn in worn.iter().filter(|&&worn| plan.layers.is_deep_in_tail(worn)) {
            let start = |free: usize| worn.min.next_multiple_of(1 << free);
            let free = (1..width).rfind(|&f| start(f) + (1 << f) <= worn.max + 1).unwrap_or(0);
            let level = start(free) % (1 << width);
            let label = u64::from(level ^ level >> 1);
            for (index, p) in plan.tail_bits(worn.cell.into()).zip((free..width).rev()) {
                let mut unknowns = self.0[index - 8 * plan.label_bytes()];
                let mut sum = bit(inner, index) ^ label >> p & 1;
                while let Some(lowest) = ones(unknowns).next() {
                    if equations[lowest] == 0 {
                        (equations[lowest], sums) = (unknowns, sums | sum << lowest);
                    }
                    (unknowns, sum) = (unknowns ^ equations[lowest], sum ^ sums >> lowest & 1);
                }
            }
        }
        (0..64).rev().fold(0, |slack, j| {
            slack | ((sums >> j ^ u64::from((equations[j] & slack).count_ones())) & 1) << j
        })
    }
}
