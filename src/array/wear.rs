//! When each cell loses which levels. It is drawn anew each time, so that it needs no memory.

use super::draws::{Draws, Purpose};
use super::{ArrayConfig, Wear};
use crate::Defect;

/// A cell loses one or more levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// The cycles that the cell has had by then.
    pub cycles: u64,
    /// The levels that it holds from then on.
    pub defect: Defect,
}

impl ArrayConfig {
    /// The whole future of one cell of an [`Array`](super::Array) with this config, in order of time.
    /// `levels` is that of the codec, from 2 to 32.
    pub fn losses(&self, levels: u32, word: u64, cell: u32) -> impl Iterator<Item = Loss> + use<> {
        let Self { wear, wear_step, .. } = *self;
        let mut draws = Draws::new(self.seed, Purpose::Endurance, word, cell.into());
        let endurance = self.endurance * (1.0 + self.variation * draws.normal()).max(0.0);
        let top = levels.clamp(2, 32) as u16 - 1;
        let stuck_at = draws.next() as u16 % (top + 1);
        (0..if wear == Wear::Full { 1 } else { top }).map(move |lost| Loss {
            cycles: (endurance * (1.0 + wear_step * f64::from(lost))) as u64,
            defect: match wear {
                Wear::Gradual => Defect::new(cell, lost + 1, top),
                Wear::Full => Defect::new(cell, stuck_at, stuck_at),
            },
        })
    }

    /// A test, far quicker than a draw, that passes for every cell which has a loss within so many cycles.
    ///
    /// A normal draw is at most √(−2 ln u) from its mean, where u is its first uniform one.
    pub(super) fn may_lose(&self, word: u64, cycles: f64) -> impl Fn(u32) -> bool + use<> {
        let deviations = (1.0 - (cycles + 2.0) / self.endurance) / self.variation;
        let most =
            if deviations > 0.0 { libm::exp(-0.4999 * deviations * deviations) } else { 1.0 };
        let seed = self.seed;
        move |cell| Draws::new(seed, Purpose::Endurance, word, cell.into()).uniform() <= most
    }
}
