//! The search past a certified map: information-set decoding, after Lee and Brickell.
//!
//! With every pin set, a few cells without one may still be endangered and have the wrong top bit.
//! Top rows can reflect about as many endangered cells as there are pivots, by solving
//!
//! ```text
//! Σ over the pivots j of cells that are safe:  xⱼ·(row j reflects cell i) = (cell i is wrong)
//! ```
//!
//! for each other endangered cell i. So the search adds one flip, then two, and so on, until few
//! enough cells are endangered. It counts steps and never time, so every CPU finds the same mask.

use super::Space;
use super::prepared::{Prepared, Set};
use super::system::System;
use crate::cpu::Simd;
use crate::error::Result;
use crate::field::ones;
use crate::memory::zeroed;

/// The steps that one write may take. A candidate is one.
const BUDGET: usize = 8192;

/// Those of a hurried write. They halve the cost of a line's life in an array.
const FEW_STEPS: usize = 64;

/// The steps that a failed solve counts as. After so many candidates without a solve, one more
/// endangered cell is thought worth a try.
const SOLVE_STEPS: usize = 16;

/// After so many steps, a mask that costs no margin will do, unless it forces so few cells that one
/// which forces none may be near.
const STEPS_WITHIN_PROMISE: usize = 64;
const NEARLY_NONE: usize = 2;

/// With more flips than this in a candidate, the budget has long run out.
const MOST_FLIPS: usize = BUDGET.ilog2() as usize + 1;

/// Each state is a mask's name and then the coordinates under it, as a row of a [`Prepared`] is.
pub struct Explorer {
    /// The state with every pin set, and after the search its result.
    pub state: Box<[u64]>,
    pub wrong: Box<[u16]>,
    /// That state with all flips of a candidate but the last.
    prefix: Box<[u64]>,
    candidate: Box<[u64]>,
    best: Box<[u64]>,
    /// Sets of cells.
    endangered: Box<[u64]>,
    solution: Box<[u64]>,
}

impl Explorer {
    pub fn new(space: &Space, most_cells: usize) -> Result<Self> {
        let width = most_cells / 64 + 1;
        let stride = Prepared::stride_for(space, width);
        Ok(Self {
            state: zeroed(2 * stride + 8)?,
            wrong: zeroed(space.dimension())?,
            prefix: zeroed(stride)?,
            candidate: zeroed(stride)?,
            best: zeroed(stride)?,
            endangered: zeroed(width)?,
            solution: zeroed(width)?,
        })
    }

    /// Moves `state` to a mask under which no cell with a threshold is wrong, and returns true, or else to
    /// the one that seemed nearest to that. So many errors are `traded` for masking, and `MU` is μ.
    #[inline(always)]
    pub fn run<S: Simd, const MU: usize>(
        &mut self,
        simd: S,
        map: &Prepared,
        system: &mut System,
        traded: usize,
    ) -> bool {
        let stride = map.stride;
        let pivots: usize = map.pivots.iter().map(|limb| limb.count_ones() as usize).sum();
        let (mut steps, mut since_solve, mut excess, mut fewest) = (0, 0, 1, usize::MAX);
        let mut flips = Combinations { chosen: [0; MOST_FLIPS], len: 0, of: map.flips.len() };
        let most_steps = if map.is_hurried { FEW_STEPS } else { BUDGET };
        let mut budget = most_steps;
        self.candidate[..stride].copy_from_slice(&self.state[..stride]);
        loop {
            let (endangered, wrong) = self.assess::<MU>(map);
            if wrong == 0 {
                self.state[..stride].copy_from_slice(&self.candidate[..stride]);
                return true;
            }
            // Half of the cells that no pivot is left for stay wrong.
            let left = if pivots == 0 {
                2 * wrong
            } else {
                (2 * wrong).min(endangered.saturating_sub(pivots))
            };
            if left < fewest {
                let will_do = map.has_all_hard_pins && (NEARLY_NONE + 1..=traded).contains(&wrong);
                (fewest, budget) = (left, if will_do { STEPS_WITHIN_PROMISE } else { most_steps });
                self.best[..stride].copy_from_slice(&self.candidate[..stride]);
            }
            (steps, since_solve) = (steps + 1, since_solve + 1);
            if pivots > 0 && endangered as isize <= pivots as isize + excess {
                if self.reflect::<S, MU>(simd, map, system) == 0 {
                    self.state[..stride].copy_from_slice(&self.candidate[..stride]);
                    return true;
                }
                (steps, since_solve, excess) = (steps + SOLVE_STEPS, 0, excess - 1);
            } else if since_solve == SOLVE_STEPS {
                (since_solve, excess) = (0, excess + 1);
            }

            let (Some(new_prefix), true) = (flips.advance(), steps < budget) else { break };
            let (last, others) = flips.chosen[..flips.len].split_last().expect("a flip");
            if new_prefix {
                self.prefix[..stride].copy_from_slice(&self.state[..stride]);
                others
                    .iter()
                    .for_each(|&flip| add(&mut self.prefix[..stride], map.row(map.flips[flip])));
            }
            let flip = map.row(map.flips[*last]);
            for ((sum, prefix), flip) in
                self.candidate[..stride].iter_mut().zip(&self.prefix[..stride]).zip(flip)
            {
                *sum = prefix ^ flip;
            }
        }

        self.candidate[..stride].copy_from_slice(&self.best[..stride]);
        let (_, wrong) = self.assess::<MU>(map);
        let improves = pivots > 0 && self.reflect::<S, MU>(simd, map, system) < wrong;
        self.state[..stride]
            .copy_from_slice(&if improves { &self.candidate } else { &self.best }[..stride]);
        false
    }

    /// Fills `endangered` for the candidate. Counts those cells, and the wrong ones among them.
    #[inline(always)]
    fn assess<const MU: usize>(&mut self, map: &Prepared) -> (usize, usize) {
        let (width, top) = (map.width, (MU - 1) * map.width);
        let at = &self.candidate[map.name_limbs..][..MU * width];
        let (thresholds, wanted) = (map.set(Set::Threshold, MU), map.set(Set::Wanted, MU));
        let (mut endangered, mut wrong) = (0, 0);
        for (limb, set) in self.endangered[..width].iter_mut().enumerate() {
            // The borrow of m − threshold, bit by bit from the lowest.
            *set = 0;
            for bit in 0..MU - 1 {
                let (m, threshold) = (at[bit * width + limb], thresholds[bit * width + limb]);
                *set = (!m & threshold) | (!(m ^ threshold) & *set);
            }
            endangered += set.count_ones() as usize;
            wrong += (*set & (at[top + limb] ^ wanted[top + limb])).count_ones() as usize;
        }
        (endangered, wrong)
    }

    /// Adds to the candidate the top rows that set its endangered cells right. Returns how many stay
    /// wrong.
    #[inline(always)]
    fn reflect<S: Simd, const MU: usize>(
        &mut self,
        simd: S,
        map: &Prepared,
        system: &mut System,
    ) -> usize {
        let (span, top) = (map.pivots.len(), (MU - 1) * map.width);
        let (at, wanted) =
            (&self.candidate[map.name_limbs + top..], &map.set(Set::Wanted, MU)[top..]);
        let cells = |limb: usize| self.endangered[limb] & !map.pivots.get(limb).unwrap_or(&0);
        let mut unmet = 0;
        system.start(span);
        for limb in 0..map.width {
            for bit in ones(cells(limb)) {
                let pivots = &map.reflected_by[(64 * limb + bit) * span..][..span];
                if system.is_full() {
                    unmet += 1;
                } else {
                    let is_wrong = (at[limb] ^ wanted[limb]) >> bit & 1 == 1;
                    system.push(|i| pivots[i] & !self.endangered[i], is_wrong);
                }
            }
        }
        unmet += system.solve(simd, &mut self.solution);
        for (block, name) in self.candidate[..map.name_limbs].chunks_mut(4).enumerate() {
            let (rows, mut sum) = (map.tiles(block), [simd.zero()]);
            for (limb, &set) in self.solution[..span].iter().enumerate() {
                for bit in ones(set) {
                    rows.add(simd, &mut sum, map.row_of(64 * limb + bit, MU - 1));
                }
            }
            add(name, &simd.block(sum[0]).0);
        }
        unmet
    }
}

#[inline(always)]
fn add(to: &mut [u64], from: &[u64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to ^= from);
}

/// The subsets of `0..of` by rising size, each in falling order.
struct Combinations {
    chosen: [usize; MOST_FLIPS],
    len: usize,
    of: usize,
}

impl Combinations {
    /// Goes on to the next. Tells whether more than its last member changed.
    #[inline(always)]
    fn advance(&mut self) -> Option<bool> {
        let limit = |i: usize| if i == 0 { self.of } else { self.chosen[i - 1] };
        let raised = (0..self.len).rev().find(|&i| self.chosen[i] + 1 < limit(i));
        match raised {
            Some(i) => self.chosen[i] += 1,
            None if self.len < self.of.min(MOST_FLIPS) => self.len += 1,
            None => return None,
        }
        let reset = raised.map_or(0, |i| i + 1);
        (reset..self.len).for_each(|i| self.chosen[i] = self.len - 1 - i);
        Some(reset < self.len)
    }
}
