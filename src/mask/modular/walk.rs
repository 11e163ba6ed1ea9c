//! A local search on the core, in the manner of WalkSAT.
//!
//! Each step takes a random cell that cannot hold its level, and cures it by the change of one coefficient
//! that leaves the fewest such cells. The coefficient of the step before is barred, and a few steps are blind.

use super::{Layers, ModularMask, Peeling};
use crate::cell::{Labels, MAX_LEVELS};
use crate::error::Result;
use crate::field::ones;
use crate::memory::{reserved, zeroed};

/// One step in so many is blind.
const BLIND: usize = 20;

/// A linear congruential generator, with Knuth's constants. Every write starts it anew.
#[derive(Default)]
pub struct Dice(u64);

impl Dice {
    #[inline(always)]
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        self.0 >> 32
    }

    #[inline(always)]
    pub fn below(&mut self, limit: usize) -> usize {
        ((self.next() * limit as u64) >> 32) as usize
    }
}

pub struct Walk {
    pub dice: Dice,
    pub steps_left: usize,
    /// By cell of the core, its level under the mask.
    levels: Box<[u8]>,
    /// The cells that cannot hold theirs, and by cell its place in that list.
    unfit: Vec<u16>,
    places: Box<[u16]>,
}

/// An addition to one coefficient.
#[derive(Clone, Copy)]
struct Move {
    coefficient: usize,
    addition: u8,
}

impl Walk {
    pub fn new(cells: usize) -> Result<Self> {
        let (levels, unfit, places) = (zeroed(cells)?, reserved(cells)?, zeroed(cells)?);
        Ok(Self { dice: Dice::default(), steps_left: 0, levels, unfit, places })
    }

    /// Changes the mask until the core fits or the steps run out. Returns the errors that forcing then
    /// makes there.
    pub fn run(
        &mut self,
        layers: &Layers,
        peeling: &Peeling,
        word: &[u8],
        mask: &mut ModularMask,
    ) -> usize {
        self.unfit.clear();
        for (cell, constraint) in peeling.core.iter().enumerate() {
            self.levels[cell] = constraint.level(layers, word, mask);
            if !constraint.worn.holds(self.levels[cell]) {
                self.list(cell);
            }
        }
        let mut barred = None;
        while !self.unfit.is_empty() && self.steps_left > 0 {
            self.steps_left -= 1;
            let Move { coefficient, addition } = self.choose(layers, peeling, barred);
            barred = Some(coefficient);
            mask.coefficients[coefficient] = layers.sum(mask.coefficients[coefficient], addition);
            for cell in peeling.incidence.of(coefficient) {
                let (worn, before) = (peeling.core[cell].worn, self.levels[cell]);
                self.levels[cell] = layers.sum(before, addition);
                match (worn.holds(before), worn.holds(self.levels[cell])) {
                    (true, false) => self.list(cell),
                    (false, true) => self.unlist(cell),
                    _ => {}
                }
            }
        }
        let cost = |cell: usize| Labels::Gray.cost(self.levels[cell], peeling.core[cell].worn);
        self.unfit.iter().map(|&cell| cost(cell.into())).sum()
    }

    fn choose(&mut self, layers: &Layers, peeling: &Peeling, barred: Option<usize>) -> Move {
        let cures = |cell: usize| layers.cures(peeling.core[cell].worn, self.levels[cell]);
        let target = usize::from(self.unfit[self.dice.below(self.unfit.len())]);
        let is_blind = self.dice.below(BLIND) == 0;
        let (mut best, mut least) = (Move { coefficient: 0, addition: 0 }, i64::MAX);
        for coefficient in peeling.core[target].coefficients(layers) {
            // By addition, the cells of this coefficient that would be unfit.
            let mut unfit = [0i32; MAX_LEVELS];
            if !is_blind {
                for cell in peeling.incidence.of(coefficient) {
                    let harms = !cures(cell) & layers.all_additions();
                    ones(harms.into()).for_each(|addition| unfit[addition % MAX_LEVELS] += 1);
                }
            }
            let penalty = i32::from(!is_blind && barred == Some(coefficient)) << 20;
            for addition in ones(cures(target).into()) {
                let rise = unfit[addition] - unfit[0] + penalty;
                let key = i64::from(rise) << 32 | self.dice.next() as i64;
                if key < least {
                    (best, least) = (Move { coefficient, addition: addition as u8 }, key);
                }
            }
        }
        best
    }

    fn list(&mut self, cell: usize) {
        self.places[cell] = self.unfit.len() as u16;
        self.unfit.push(cell as u16);
    }

    fn unlist(&mut self, cell: usize) {
        let place = self.places[cell];
        self.unfit.swap_remove(place.into());
        if let Some(&moved) = self.unfit.get(usize::from(place)) {
            self.places[usize::from(moved)] = place;
        }
    }
}
