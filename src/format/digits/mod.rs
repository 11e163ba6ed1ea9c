//! Format 2 for a number of levels that is no power of two.
//!
//! The payload becomes digits, which are masked modulo q. They and the mask's cells are the *body*. An
//! *inner code* of two levels protects the body's Gray labels, and its check bits fill the *tail*.

mod plan;

pub use plan::{check, most_cells, rounds, shortest, with_cells};

use super::ANYWHERE;
use crate::Config;
use crate::bch::Geometry;
use crate::cell::{Labels, Worn};
use crate::mask::modular::Layers;

#[derive(Clone, Copy)]
pub struct DigitsPlan {
    pub layers: Layers,
    /// The inner code. Its payload is the body's label planes, and then the slack.
    pub inner: Config,
    pub geometry: Geometry,
    /// σ, the bytes that a write may choose freely, to steer the check bits.
    pub slack_bytes: usize,
    pub tail_cells: usize,
}

impl DigitsPlan {
    /// k, the bits in a tail cell. A body cell has one more.
    #[inline(always)]
    pub fn tail_width(&self) -> usize {
        self.layers.levels.ilog2() as usize
    }

    #[inline(always)]
    pub fn plane_bytes(&self) -> usize {
        self.layers.body_cells().div_ceil(8)
    }

    /// The bytes of the inner word that the body's labels take. The tail holds all after them.
    #[inline(always)]
    pub fn label_bytes(&self) -> usize {
        self.inner.payload_bytes as usize - self.slack_bytes
    }

    /// The bits of the inner word that a tail cell holds, from its label's highest on. The last cells have
    /// fewer than k, or none.
    pub fn tail_bits(&self, cell: usize) -> std::ops::Range<usize> {
        let first = 8 * self.label_bytes() + (cell - self.layers.body_cells()) * self.tail_width();
        first..(first + self.tail_width()).min(self.geometry.length)
    }

    /// The errors that a read finds where a tail cell has `held` for `wanted`.
    fn tail_distance(&self, cell: usize, wanted: u8, held: u8) -> usize {
        let change = (wanted ^ held) % (1 << self.tail_width());
        let ignored = self.tail_width() - self.tail_bits(cell).len();
        ((change ^ change >> 1) >> ignored).count_ones() as usize
    }

    /// The level that a worn tail cell gets for `wanted`: of those with the fewest errors, the lowest that
    /// has the whole label, or else the lowest.
    fn tail_level(&self, wanted: u8, worn: Worn) -> u8 {
        let key = |&held: &u8| {
            let is_other = !(wanted ^ held).is_multiple_of(1 << self.tail_width());
            (self.tail_distance(worn.cell.into(), wanted, held), is_other)
        };
        (worn.min..=worn.max).min_by_key(key).unwrap_or(worn.min)
    }

    /// Moves each worn cell that cannot hold its level to one that it can. Returns the errors that
    /// this makes.
    pub fn force(&self, word: &mut [u8], worn: &[Worn]) -> usize {
        let mut errors = 0;
        for &worn in worn {
            let (cell, wanted) = (usize::from(worn.cell), word[usize::from(worn.cell)]);
            if worn.holds(wanted) {
                continue;
            } else if cell < self.layers.body_cells() {
                word[cell] = Labels::Gray.force(wanted, worn);
                errors += Labels::Gray.distance(wanted, word[cell]);
            } else {
                word[cell] = self.tail_level(wanted, worn);
                errors += self.tail_distance(cell, wanted, word[cell]);
            }
        }
        errors
    }

    /// See [`Plan::most_forced`](super::Plan::most_forced).
    ///
    /// The q shifts give each body cell every level once, so the best of them costs at most the sum of
    /// those cells' mean costs. A tail cell, and without a shift any cell, may cost its most.
    pub(super) fn most_forced(&self, wear: impl IntoIterator<Item = (Worn, usize)>) -> usize {
        let (levels, labels) = (self.layers.levels, 1u8 << self.tail_width());
        let in_body = |worn| {
            let costs = (0..levels as u8).map(|level| Labels::Gray.cost(level, worn));
            if self.layers.has_shift { costs.sum() } else { levels * costs.max().unwrap_or(0) }
        };
        let in_tail = |worn: Worn| {
            let cost = |wanted| {
                (worn.min..=worn.max).map(|held| Labels::Gray.distance(wanted, held % labels)).min()
            };
            levels * (0..labels).filter_map(cost).max().unwrap_or(0)
        };
        let cost = |worn: Worn| match worn.cell {
            ANYWHERE => in_body(worn).max(in_tail(worn)),
            cell if usize::from(cell) < self.layers.body_cells() => in_body(worn),
            _ => in_tail(worn),
        };
        wear.into_iter().map(|(worn, count)| count * cost(worn)).sum::<usize>() / levels
    }
}
