//! What a code sees of a level, and so what it costs to store the wrong one.

use super::Worn;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Labels {
    /// The label is the level, and is one symbol. Any wrong level is one error.
    Natural,
    /// The label is level xor level / 2, and each of its bits is a symbol. A neighbouring level is one
    /// error, and so is the level q − 1 − l for l.
    Gray,
    /// The same in a cell with only so many levels, which is no power of two. Some labels are then no level's.
    SomeGray { levels: u8 },
}

impl Labels {
    /// The errors that a read finds where `held` stands for `wanted`.
    #[inline(always)]
    pub fn distance(self, wanted: u8, held: u8) -> usize {
        match self {
            Self::Natural => usize::from(wanted != held),
            Self::Gray | Self::SomeGray { .. } => {
                ((wanted ^ held) ^ (wanted ^ held) >> 1).count_ones() as usize
            }
        }
    }

    /// The level that a worn cell gets for `wanted`: of those that it holds, the one at the least
    /// [`Labels::distance`], and among these the nearest.
    #[inline(always)]
    pub fn force(self, wanted: u8, worn: Worn) -> u8 {
        match self {
            Self::Natural => wanted.clamp(worn.min, worn.max),
            Self::Gray | Self::SomeGray { .. } if worn.holds(wanted) => wanted,
            Self::Gray | Self::SomeGray { .. } => {
                let nearness = |&held: &u8| (self.distance(wanted, held), wanted.abs_diff(held));
                (worn.min..worn.max + 1).min_by_key(nearness).unwrap_or(worn.min)
            }
        }
    }

    /// The errors that forcing makes.
    #[inline(always)]
    pub fn cost(self, wanted: u8, worn: Worn) -> usize {
        self.distance(wanted, self.force(wanted, worn))
    }
}
