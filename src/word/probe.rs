//! Lets a test choose the way that words take, and see that they took it.

use crate::bch::Route;
use crate::mask::Stage;

/// What a context does in place of what is fastest. The results are the same.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probe {
    /// The route for every dirty word that can take it.
    pub route: Option<Route>,
    /// Whether the kernels for any size serve also where an unrolled one fits.
    pub general_kernels: bool,
    /// Whether a worker takes part in every batch of two words or more.
    pub workers: bool,
}

/// Counts of words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// Those that each [`Route`] settled.
    pub by_route: [usize; Route::ALL.len()],
    /// Those whose mask each [`Stage`] found, one word at a time.
    pub by_stage: [usize; Stage::ORDER.len()],
    /// Those that a worker thread did.
    pub by_workers: usize,
}

impl Tally {
    pub(crate) fn add(&mut self, other: Self) {
        let sums = self.by_route.iter_mut().chain(&mut self.by_stage).chain([&mut self.by_workers]);
        let more = other.by_route.into_iter().chain(other.by_stage).chain([other.by_workers]);
        sums.zip(more).for_each(|(sum, more)| *sum = sum.wrapping_add(more));
    }
}
