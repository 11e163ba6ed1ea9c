//! All that an array keeps of one word.

use super::device::Device;
use super::{ArrayConfig, Findings};

pub struct WordState {
    pub device: Device,
    pub findings: Findings,
    pub content: Content,
    /// These number the random draws. Reads have their own, so that they change no later write.
    pub writes: u64,
    pub reads: u64,
    /// The array's time at the last write.
    pub written_at: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// Never written, or erased.
    Blank,
    /// A payload on a rung of the ladder, with so many forced errors.
    Data { rung: u8, forced: u16 },
    /// The last write failed.
    Lost,
}

impl ArrayConfig {
    /// The rotations that fall due in so many writes.
    #[inline]
    pub(super) fn rotations(&self, writes: u64) -> u64 {
        if self.rotation == 0 {
            return 0;
        }
        (writes as f64 * self.acceleration / f64::from(self.rotation)) as u64
    }

    /// The cell at which a word starts after so many writes. One write turns it at most one step.
    #[inline]
    pub(super) fn turn(&self, writes: u64, cells: usize) -> usize {
        match self.rotations(writes).min(writes) {
            0 => 0,
            steps => (steps % cells as u64) as usize * rotation_step(cells) % cells,
        }
    }
}

/// Steps near the golden section spread evenly from the first few on, and coprime ones reach every cell.
fn rotation_step(cells: usize) -> usize {
    let gcd = |mut a: usize, mut b: usize| {
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    (cells * 382 / 1000..cells).find(|&step| gcd(step, cells) == 1).unwrap_or(1)
}
