//! The [stages](Stage) for masks over GF(2), and what a write does with the mask that they choose.

use super::descent::Descent;
use super::direct;
use super::explore::Explorer;
use super::pipeline::{Choice, Problem, Stage, Stages, choose};
use super::prepared::{Prepared, Workshop};
use super::proven::Proven;
use super::system::System;
use super::{Mask, MaskedCode, Preparation, RowKind, Space};
use crate::cell::Worn;
use crate::cpu::{Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::memory::zeroed;
use crate::{Report, Status};

/// The block encoder runs if the search has done worse than its guarantee. With so few rows it is
/// quick enough to also try whenever the search has cost margin.
const FEW_ROWS: usize = 256;

/// The errors that forcing may make in a word.
#[derive(Clone, Copy)]
pub struct Budget {
    /// So many cost no promised margin.
    pub traded: usize,
    /// With more, the word is lost.
    pub most: usize,
}

impl Budget {
    /// The report of a write in which forcing makes so many errors.
    #[inline(always)]
    pub fn report(self, forced: usize) -> Report {
        let status = if forced > self.most {
            Status::Unmaskable
        } else if forced > self.traded {
            Status::Degraded
        } else {
            Status::Ok
        };
        Report::new(status, forced)
    }
}

/// One thread's room for masking.
pub struct Search {
    /// The words whose mask each [`Stage`] has found.
    pub found: [usize; Stage::ORDER.len()],
    cpu: Cpu,
    budget: Budget,
    best: Mask,
    candidate: Mask,
    /// The mask of the old word.
    shown: Mask,
    spare_word: Box<[u8]>,
    /// The latest list that was prepared.
    prepared: Prepared,
    workshop: Workshop,
    system: System,
    explorer: Explorer,
    proven: Proven,
    descent: Descent,
}

impl Search {
    pub fn new(cpu: Cpu, space: &Space, budget: Budget) -> Result<Self> {
        let (most_cells, count) = (space.most_prepared(), space.dimension());
        Ok(Self {
            found: Default::default(),
            cpu,
            budget,
            best: space.zero()?,
            candidate: space.zero()?,
            shown: space.zero()?,
            spare_word: zeroed(space.cells.word_bytes())?,
            prepared: Prepared::with_capacity(space, most_cells)?,
            workshop: Workshop::new(space, most_cells)?,
            system: System::new(count + 64, count / 64 + 1)?,
            explorer: Explorer::new(space, most_cells)?,
            proven: Proven::new(space, budget.most)?,
            descent: Descent::new(space)?,
        })
    }

    /// Adds the best mask that the stages find to an unmasked word, and forces the cells that still do not
    /// fit. Returns the errors that this makes.
    ///
    /// With an `old` word, it first looks near that word's mask. Either way, the same payload gives the
    /// same word again, unless that was lost.
    pub fn mask(
        &mut self,
        space: &Space,
        code: &mut dyn MaskedCode,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        mut old: Option<&[u8]>,
    ) -> usize {
        if space.rows.is_some()
            && let Some(old) = old.take()
            && let Some(forced) = self.mask_near(space, code, word, worn, prepared, old)
        {
            return forced;
        }
        let choice = self.choose(space, code, &Problem { word, worn, prepared, old });
        space.add(self.cpu, code, &self.best, word);
        if choice.forced == 0 { 0 } else { space.cells.force(word, worn) }
    }

    /// Starts from the mask that `old` shows, and then lowers the cells that change. If every mask from
    /// there forces a cell, it leaves the word as it was.
    fn mask_near(
        &mut self,
        space: &Space,
        code: &mut dyn MaskedCode,
        word: &mut [u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: &[u8],
    ) -> Option<usize> {
        let is_hurried = matches!(prepared, Preparation::Uncertified(map) if map.is_hurried);
        // Forced cells can hide the mask of the old word, and this may be its payload once more.
        if !(worn.is_empty() || is_hurried || prepared.is_certified() || code.is_written(old)) {
            let mut afresh = std::mem::take(&mut self.spare_word);
            afresh.copy_from_slice(word);
            let forced = self.mask(space, code, &mut afresh, worn, prepared, None);
            self.spare_word = afresh;
            if *self.spare_word == *old {
                word.copy_from_slice(old);
                return Some(forced);
            }
        }
        code.shown_mask(old, &mut self.shown);
        space.add(self.cpu, code, &self.shown, word);
        let choice = self.choose(space, code, &Problem { word, worn, prepared, old: Some(old) });
        if choice.forced > 0 && !is_hurried {
            space.add(self.cpu, code, &self.shown, word);
            return None;
        }
        space.add(self.cpu, code, &self.best, word);
        if choice.forced > 0 {
            return Some(space.cells.force(word, worn));
        }
        // The moves of a certified map keep its pins, so once those are set no move needs a check.
        let unsafe_cells = if choice.stage == Stage::Certified { &[] } else { worn };
        let moves =
            if let Preparation::Certified(map) = prepared { &map.moves } else { &space.moves };
        self.descent.run(self.cpu, space, moves, unsafe_cells, old, word);
        Some(0)
    }

    /// Whether a map of these cells would be certified.
    pub fn certifies(&mut self, space: &Space, worn: &[Worn]) -> bool {
        self.prepare(space, worn) && self.prepared.certified
    }

    fn prepare(&mut self, space: &Space, worn: &[Worn]) -> bool {
        let Some(rows) = space.rows_to_prepare(worn, self.budget.most) else { return false };
        self.prepared.prepare(self.cpu, space, rows, worn, &mut self.workshop);
        true
    }

    fn choose(&mut self, space: &Space, code: &dyn MaskedCode, problem: &Problem) -> Choice {
        let choice = choose(&mut Turns { search: self, space, code }, problem);
        self.found[choice.stage as usize] += 1;
        choice
    }
}

struct Turns<'a> {
    search: &'a mut Search,
    space: &'a Space,
    code: &'a dyn MaskedCode,
}

impl Stages for Turns<'_> {
    #[inline(always)]
    fn attempt(&mut self, stage: Stage, problem: &Problem, least: usize) -> Option<usize> {
        let (space, Search { cpu, candidate, system, explorer, .. }) =
            (self.space, &mut *self.search);
        let Problem { word, worn, prepared, old } = *problem;
        let is_list = matches!(prepared, Preparation::None);
        let is_found = match stage {
            Stage::OldMask if old.is_some() && space.rows.is_some() => {
                candidate.clear();
                worn.iter().all(|worn| worn.holds(space.cells.level(word, worn.cell.into())))
            }
            Stage::Frame if old.is_none() && worn.len() <= space.most_for_the_frame() => {
                candidate.clear();
                candidate.z = space.frame.as_ref()?.first_fit(space.cells)(word, worn)?;
                true
            }
            Stage::Certified => {
                let Preparation::Certified(map) = prepared else { return None };
                map.solve(*cpu, space, word, &mut explorer.state, candidate);
                true
            }
            Stage::Flips if is_list => direct::flip(*cpu, space, problem, system, candidate),
            Stage::Pins if is_list => direct::pin(*cpu, space, problem, system, candidate),
            Stage::Explore => return self.explore(problem),
            Stage::BestFrame => return Some(self.best_frame(problem)),
            Stage::Proven => return self.proven(problem, least),
            Stage::OldMask | Stage::Frame | Stage::Flips | Stage::Pins => false,
        };
        is_found.then_some(0)
    }

    #[inline(always)]
    fn keep(&mut self) {
        std::mem::swap(&mut self.search.best, &mut self.search.candidate);
    }
}

impl Turns<'_> {
    #[inline(never)]
    fn explore(&mut self, &Problem { word, worn, prepared, .. }: &Problem) -> Option<usize> {
        let (search, space) = (&mut *self.search, self.space);
        let map = if let Preparation::Uncertified(map) = prepared {
            map
        } else if search.prepare(space, worn) {
            &search.prepared
        } else {
            return None;
        };
        let (explorer, system, traded) =
            (&mut search.explorer, &mut search.system, search.budget.traded);
        let is_exact = with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(
            search.cpu,
            |simd| {
                map.start::<_, MU>(simd, word, &mut explorer.state, &mut explorer.wrong);
                map.certified
                    || (const { MU > 1 }
                        && explorer.run::<_, MU>(simd, map, system, traded)
                        && map.has_all_hard_pins)
            }
        ));
        space.mask_named(&search.explorer.state[..map.name_limbs], &mut search.candidate);
        Some(if is_exact { 0 } else { space.cost(search.cpu, word, &search.candidate, worn) })
    }

    /// Of the frame words that force least, it takes the one that changes the fewest old cells.
    #[inline(never)]
    fn best_frame(&mut self, problem: &Problem) -> usize {
        let (Search { cpu, candidate, descent, .. }, space) = (&mut *self.search, self.space);
        candidate.clear();
        let Some(frame) = &space.frame else {
            return space.cost(*cpu, problem.word, candidate, problem.worn);
        };
        let costs = &frame.costs(problem.word, problem.worn)[..space.cells.levels()];
        let least = costs.iter().copied().min().unwrap_or(0);
        let mut cheapest = (0..).zip(costs).filter(|&(_, &cost)| cost == least).map(|(z, _)| z);
        candidate.z = match problem.old {
            Some(old) => descent.nearest_frame_word(*cpu, frame, cheapest, problem, old),
            None => cheapest.next().unwrap_or(0),
        };
        least
    }

    #[inline(never)]
    fn proven(&mut self, problem: &Problem, least: usize) -> Option<usize> {
        let (Search { cpu, budget, candidate, proven, .. }, space) =
            (&mut *self.search, self.space);
        let rows = space.rows.as_ref()?;
        match rows.kind {
            _ if space.is_hopeless(problem.worn, budget.most) => None,
            RowKind::LowPlane => proven.binary(*cpu, space, problem, least, candidate),
            RowKind::Linear
                if (rows.count <= FEW_ROWS && least > budget.traded)
                    || least > self.code.most_forced(problem.worn) =>
            {
                proven.parity_check(*cpu, space.cells, rows, problem, candidate);
                Some(space.cost(*cpu, problem.word, candidate, problem.worn))
            }
            RowKind::Linear | RowKind::Layered { .. } => None,
        }
    }
}
