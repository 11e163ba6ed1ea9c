//! The [stages](Stage) for masks modulo q. Their worn cells come in rising order.

use super::peeling::PeelingScratch;
use super::walk::{Dice, Walk};
use super::{Layers, ModularMask, Peeling};
use crate::cell::{Labels, MAX_LEVELS, Worn};
use crate::error::Result;
use crate::field::ones;
use crate::mask::pipeline::{Problem, Stage, Stages, choose};
use crate::mask::{Budget, Preparation};

/// The most starts of one search. Only a new start changes what the tail must hold.
const MOST_TRIES: usize = 32;

/// The steps that all its walks may take together, for each coefficient.
const STEPS: usize = 32;

/// What the search needs from the code whose words it masks.
pub trait Completion {
    /// The errors that forcing makes in all of an unmasked word, once it has this mask and its tail.
    fn forced(&mut self, word: &[u8], mask: &ModularMask, worn: &[Worn]) -> usize;
}

/// One thread's room for masking.
pub struct ModularSearch {
    /// The words whose mask each [`Stage`] has found.
    pub found: [usize; Stage::ORDER.len()],
    /// What the last search chose.
    pub best: ModularMask,
    layers: Layers,
    budget: Budget,
    candidate: ModularMask,
    trial: ModularMask,
    /// The latest list that was peeled.
    peeling: Peeling,
    scratch: PeelingScratch,
    walk: Walk,
}

impl ModularSearch {
    pub fn new(layers: &Layers, budget: Budget) -> Result<Self> {
        Ok(Self {
            found: Default::default(),
            best: ModularMask::new(layers)?,
            layers: *layers,
            budget,
            candidate: ModularMask::new(layers)?,
            trial: ModularMask::new(layers)?,
            peeling: Peeling::with_capacity(layers, layers.body_cells())?,
            scratch: PeelingScratch::new(layers)?,
            walk: Walk::new(layers.body_cells())?,
        })
    }

    /// Chooses a mask for an unmasked word, and returns whether it forces nothing.
    ///
    /// With an `old` word it looks only near that word's mask, and the choice is void if it forces a cell.
    /// Without one, the choice depends on the word and the worn cells alone.
    pub fn choose(
        &mut self,
        code: &mut dyn Completion,
        word: &[u8],
        worn: &[Worn],
        prepared: &Preparation,
        old: Option<&[u8]>,
    ) -> bool {
        let layers = &self.layers;
        let mut past_body =
            worn.iter().rev().take_while(|at| usize::from(at.cell) >= layers.digits);
        let has_deep_tail = past_body.any(|&worn| layers.is_deep_in_tail(worn));
        let turns = &mut ModularTurns { search: self, code, has_deep_tail };
        let choice = choose(turns, &Problem { word, worn, prepared, old });
        self.found[choice.stage as usize] += usize::from(old.is_none() || choice.forced == 0);
        choice.forced == 0
    }

    /// Whether a map of these cells would be certified.
    pub fn certifies(&mut self, worn: &[Worn]) -> bool {
        self.peeling.peel(&self.layers, worn, &mut self.scratch);
        self.peeling.is_certified
    }
}

struct ModularTurns<'a> {
    search: &'a mut ModularSearch,
    code: &'a mut dyn Completion,
    /// Whether the tail can cost anything. Only a complete word shows how much.
    has_deep_tail: bool,
}

impl Stages for ModularTurns<'_> {
    #[inline(always)]
    fn attempt(&mut self, stage: Stage, problem: &Problem, least: usize) -> Option<usize> {
        let ModularSearch { layers, candidate, .. } = &mut *self.search;
        let Problem { word, worn, prepared, old } = *problem;
        match (stage, old) {
            // With layers, the next stages start from the old mask, and keep what fits.
            (Stage::OldMask, Some(_)) if worn.is_empty() || layers.coefficients() == 0 => {
                start(layers, None, old, candidate);
                if fitting_shifts(layers, problem) >> candidate.z & 1 == 0 {
                    return None;
                }
            }
            (Stage::Frame, None) => {
                candidate.set_shift(ones(fitting_shifts(layers, problem).into()).next()? as u8);
            }
            (Stage::Certified, _) if prepared.is_certified() && layers.coefficients() > 0 => {
                let Preparation::Peeled(peeling) = prepared else { return None };
                start(layers, peeling.shift, old, candidate);
                peeling.substitute(layers, word, candidate);
            }
            (Stage::Explore, _) if layers.coefficients() > 0 => return self.explore(problem),
            (Stage::BestFrame, None) => return self.best_shift(problem, least),
            _ => return None,
        }
        Some(if self.has_deep_tail { self.code.forced(word, candidate, worn) } else { 0 })
    }

    #[inline(always)]
    fn keep(&mut self) {
        std::mem::swap(&mut self.search.best, &mut self.search.candidate);
    }
}

/// The set of the shifts that suit the whole body, with all coefficients zero.
fn fitting_shifts(layers: &Layers, problem: &Problem) -> u32 {
    let mut shifts = (1 << layers.shifts()) - 1;
    for &worn in layers.masked(problem.worn) {
        shifts &= layers.cures(worn, problem.word[usize::from(worn.cell)]);
        if shifts == 0 {
            break;
        }
    }
    shifts
}

/// Makes `mask` the one that `old` shows, or zero, but with a shift that its cell holds.
fn start(layers: &Layers, shift: Option<Worn>, old: Option<&[u8]>, mask: &mut ModularMask) {
    mask.set_shift(0);
    if let Some([z, shown @ ..]) = old.map(|old| &old[layers.digits..][..layers.mask_cells()]) {
        mask.z = *z;
        for (coefficient, &level) in mask.coefficients.iter_mut().zip(shown) {
            *coefficient = layers.sum(level, layers.levels as u8 - z);
        }
    }
    mask.z = shift.map_or(mask.z, |worn| mask.z.clamp(worn.min, worn.max));
}

impl ModularTurns<'_> {
    #[inline(never)]
    fn explore(&mut self, &Problem { word, worn, prepared, old }: &Problem) -> Option<usize> {
        let ModularSearch { layers, budget, candidate, trial, peeling, scratch, walk, .. } =
            &mut *self.search;
        let peeling = if let Preparation::Peeled(peeling) = prepared {
            &**peeling
        } else {
            peeling.peel(layers, worn, scratch);
            &*peeling
        };
        if peeling.is_hopeless(layers, budget.most) {
            return None;
        }
        (walk.dice, walk.steps_left) = (Dice::default(), STEPS * layers.coefficients());
        start(layers, peeling.shift, old, trial);
        let mut least = usize::MAX;
        for _ in 0..MOST_TRIES {
            let mut forced = walk.run(layers, peeling, word, trial);
            peeling.substitute(layers, word, trial);
            if self.has_deep_tail && forced < least {
                forced = self.code.forced(word, trial, worn);
            }
            if forced < least {
                least = forced;
                std::mem::swap(candidate, trial);
            }
            if least == 0 || walk.steps_left == 0 || old.is_some() {
                break;
            }
            let mut draw = || walk.dice.below(layers.levels) as u8;
            trial.z = peeling.shift.map_or(draw(), |worn| draw().clamp(worn.min, worn.max));
            trial.coefficients[..layers.coefficients()].fill_with(draw);
        }
        Some(least)
    }

    /// The shift that forces least, with all coefficients zero, if it forces less than `least`.
    #[inline(never)]
    fn best_shift(&mut self, problem: &Problem, mut least: usize) -> Option<usize> {
        let (ModularSearch { layers, candidate, .. }, mut best) = (&mut *self.search, None);
        let mut costs = [0; MAX_LEVELS];
        for &worn in layers.masked(problem.worn) {
            let digit = problem.word[usize::from(worn.cell)];
            for z in ones((!layers.cures(worn, digit) & layers.all_additions()).into()) {
                costs[z] += Labels::Gray.cost(layers.sum(digit, z as u8), worn);
            }
        }
        for (z, mut forced) in (0..layers.shifts() as u8).zip(costs) {
            if self.has_deep_tail && forced < least {
                candidate.set_shift(z);
                forced = self.code.forced(problem.word, candidate, problem.worn);
            }
            if forced < least {
                (best, least) = (Some(z), forced);
            }
        }
        candidate.set_shift(best?);
        Some(least)
    }
}
