//! The bits that keep a worn cell inside its range.
//!
//! A level l has the *coordinates* m = min(l, q − 1 − l) and its top bit, written as one number with
//! the top bit highest. They are linear in the level. Flipping the top bit *reflects* the cell and
//! keeps m, so a cell that lost j levels at one end is cured by that one bit, and needs it only while
//! m < j.

use crate::cell::Worn;
use crate::error::Result;
use crate::memory::collected;

/// The coordinates of a level of `bits` bits. The same map takes them back to the level.
#[inline(always)]
pub fn coordinates(bits: usize, level: u8) -> u8 {
    level ^ ((level >> (bits - 1)) * ((1 << (bits - 1)) - 1))
}

/// What a range asks of the coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Needs {
    /// The coordinates that must always be as in `wanted`.
    pub hard: u8,
    pub wanted: u8,
    /// The cell is *endangered* while m is below this. Then its top bit must be as in `wanted` too.
    /// It is at most q/4, so the cell is safe while the highest bit of m is as in `wanted`.
    pub threshold: u8,
}

impl Needs {
    fn of(bits: usize, worn: Worn) -> Self {
        let half = 1 << (bits - 1);
        let (below, above) = (worn.min, 2 * half - 1 - worn.max);
        // The values of m that have a level in the range, and from where on they have both.
        let (low, high, mut threshold) = match (below.min(above), below.max(above)) {
            (least, most) if most >= half => (least, 2 * half - 1 - most, half),
            (least, most) => (least, half - 1, most),
        };
        // The widest aligned run of those, and the highest of that width.
        let widest = 1 << (high - low + 1).ilog2();
        let width = if (high + 1) & !(widest - 1) < low + widest { widest / 2 } else { widest };
        let start = ((high + 1) & !(width - 1)) - width;
        let (mut hard, mut wanted) =
            ((half - 1) & !(width - 1), start | if below > above { half } else { 0 });
        if start >= threshold {
            threshold = 0;
        } else if threshold > half / 2 {
            (hard, threshold) = (hard | half, 0);
        } else {
            wanted |= half / 2;
        }
        Self { hard, wanted, threshold }
    }

    /// The fewest coordinates that make the cell safe whatever the others are.
    #[inline]
    pub fn sufficient(self, bits: usize) -> u8 {
        self.hard | u8::from(self.threshold > 0) << (bits - 1)
    }
}

/// The [`Needs`] of every range, by its least and its greatest level.
pub struct NeedsTable {
    bits: usize,
    needs: Box<[Needs]>,
}

impl NeedsTable {
    pub fn new(bits: usize) -> Result<Self> {
        let of_range = |i: usize| {
            let (min, max) = ((i >> bits) as u8, (i % (1 << bits)) as u8);
            Needs::of(bits, Worn { cell: 0, min: min.min(max), max })
        };
        Ok(Self { bits, needs: collected((0..1 << (2 * bits)).map(of_range))? })
    }

    #[inline(always)]
    pub fn of(&self, worn: Worn) -> Needs {
        self.needs[usize::from(worn.min) << self.bits | usize::from(worn.max)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_that_meets_the_needs_is_in_the_range() {
        for bits in 1..=5 {
            let (levels, half) = (1u8 << bits, 1u8 << (bits - 1));
            for (min, max) in (0..levels).flat_map(|min| (min..levels).map(move |max| (min, max))) {
                let worn = Worn { cell: 0, min, max };
                let needs = Needs::of(bits, worn);
                let mut met = 0;
                for level in 0..levels {
                    let (at, m) = (coordinates(bits, level), level.min(levels - 1 - level));
                    assert_eq!((at, coordinates(bits, at)), (m | level & half, level));
                    let agrees = |set: u8| (at ^ needs.wanted) & set == 0;
                    assert!(needs.threshold == 0 || !agrees(half / 2) || m >= needs.threshold);
                    if agrees(needs.hard) && (m >= needs.threshold || agrees(half)) {
                        assert!(worn.holds(level), "{worn:?} at level {level}");
                        met += 1;
                    }
                }
                assert!(4 * met > max - min, "{worn:?} keeps a fair share of its levels");
            }
        }
    }
}
