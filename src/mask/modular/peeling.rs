//! The part of the search that depends on the worn cells alone.
//!
//! If the cells that a coefficient reaches have lost fewer than q levels in all, one of its q values suits
//! them all, whatever the rest of the mask. So it *owns* them, and they are *peeled* off. That may free other
//! coefficients. The cells that remain are the *core*.

use std::hint::select_unpredictable;

use super::{LAYERS, Layers, ModularMask};
use crate::cell::{MAX_LEVELS, Worn};
use crate::error::Result;
use crate::mask::Preparation;
use crate::memory::{boxed, copied, reserved, zeroed};

const NO_OWNER: u16 = u16::MAX;

/// A worn data cell or coefficient cell.
#[derive(Clone, Copy)]
pub struct Constraint {
    pub worn: Worn,
    /// The coefficients that reach it. The other entries name the zero that follows the last coefficient.
    pub reached_by: [u16; LAYERS],
    /// The one that answers for it, or [`NO_OWNER`].
    owner: u16,
    /// Whether it is the first that its owner peeled.
    is_first: bool,
}

impl Constraint {
    fn new(layers: &Layers, worn: Worn) -> Self {
        let mut reached_by = [layers.coefficients() as u16; LAYERS];
        if let Some(coefficient) = worn.cell.checked_sub(layers.digits as u16 + 1) {
            reached_by[0] = coefficient;
        } else {
            let mut first = 0;
            for (coefficient, period) in reached_by.iter_mut().zip(layers.periods) {
                if let Some(phase) = worn.cell.checked_rem(period as u16) {
                    (*coefficient, first) = (first + phase, first + period as u16);
                }
            }
        }
        Self { worn, reached_by, owner: NO_OWNER, is_first: false }
    }

    #[inline(always)]
    pub fn coefficients(&self, layers: &Layers) -> impl Iterator<Item = usize> + use<> {
        let count = layers.coefficients();
        self.reached_by.into_iter().map(usize::from).take_while(move |&index| index < count)
    }

    /// Its level under a mask. `word` is unmasked.
    #[inline(always)]
    pub fn level(&self, layers: &Layers, word: &[u8], mask: &ModularMask) -> u8 {
        let [a, b, c, d] = self.reached_by.map(|index| mask.coefficients[usize::from(index)]);
        let shifted = layers.sum(word[usize::from(self.worn.cell)], mask.z);
        layers.sum(shifted, layers.sum(layers.sum(a, b), layers.sum(c, d)))
    }
}

/// For each coefficient, the constraints of a list that it reaches.
#[derive(Default)]
pub struct Incidence {
    starts: Vec<u32>,
    members: Vec<u16>,
}

impl Incidence {
    fn with_capacity(layers: &Layers, cells: usize) -> Result<Self> {
        Ok(Self {
            starts: reserved(layers.coefficients() + 2)?,
            members: reserved(LAYERS * cells)?,
        })
    }

    /// A counting sort.
    fn fill(&mut self, layers: &Layers, list: &[Constraint]) {
        self.starts.clear();
        self.starts.resize(layers.coefficients() + 2, 0);
        for constraint in list {
            constraint.coefficients(layers).for_each(|index| self.starts[index + 2] += 1);
        }
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.members.resize(total as usize, 0);
        for (member, constraint) in (0..).zip(list) {
            for index in constraint.coefficients(layers) {
                self.members[self.starts[index + 1] as usize] = member;
                self.starts[index + 1] += 1;
            }
        }
    }

    #[inline(always)]
    pub fn of(&self, coefficient: usize) -> impl Iterator<Item = usize> {
        let members = self.starts[coefficient] as usize..self.starts[coefficient + 1] as usize;
        self.members[members].iter().map(|&member| member.into())
    }
}

pub struct Peeling {
    /// In the order of peeling, so the cells of one owner lie together.
    peeled: Vec<Constraint>,
    pub(super) core: Vec<Constraint>,
    /// Of the core, if there is one.
    pub(super) incidence: Incidence,
    /// The range of the shift's cell, if that is worn.
    pub(super) shift: Option<Worn>,
    /// Whether every payload has a mask that forces nothing.
    pub is_certified: bool,
}

/// Room to peel in.
pub struct PeelingScratch {
    /// By coefficient, the levels that its cells have lost, without the cells that are peeled.
    loads: Box<[u32]>,
    free: Vec<u16>,
}

impl PeelingScratch {
    pub fn new(layers: &Layers) -> Result<Self> {
        Ok(Self { loads: zeroed(layers.coefficients())?, free: reserved(layers.coefficients())? })
    }
}

impl Peeling {
    /// What a defect map keeps of these cells, which come in rising order.
    pub fn prepare(layers: &Layers, worn: &[Worn]) -> Result<Preparation> {
        let mut peeling = Self::with_capacity(layers, worn.len())?;
        peeling.peel(layers, worn, &mut PeelingScratch::new(layers)?);
        (peeling.peeled, peeling.core) = (copied(&peeling.peeled)?, copied(&peeling.core)?);
        if peeling.core.is_empty() {
            peeling.incidence = Incidence::default();
        }
        boxed(peeling).map(Preparation::Peeled)
    }

    pub(super) fn with_capacity(layers: &Layers, cells: usize) -> Result<Self> {
        let cells = if layers.coefficients() == 0 { 0 } else { cells };
        Ok(Self {
            peeled: reserved(cells)?,
            core: reserved(cells)?,
            incidence: Incidence::with_capacity(layers, cells)?,
            shift: None,
            is_certified: false,
        })
    }

    pub(super) fn peel(&mut self, layers: &Layers, worn: &[Worn], scratch: &mut PeelingScratch) {
        let (levels, masked) = (layers.levels as u32, layers.masked(worn));
        let lost = |worn: Worn| worn.lost(layers.levels) as u32;
        self.is_certified = !worn[masked.len()..].iter().any(|&worn| layers.is_deep_in_tail(worn));
        if layers.coefficients() == 0 {
            let all_lost: u32 = masked.iter().copied().map(lost).sum();
            return self.is_certified &= all_lost < layers.shifts() as u32;
        }
        let (Self { peeled, core, incidence, shift, .. }, PeelingScratch { loads, free }) =
            (&mut *self, scratch);
        *shift = None;
        peeled.clear();
        core.clear();
        loads.fill(0);
        for &worn in masked {
            if usize::from(worn.cell) == layers.digits {
                *shift = Some(worn);
                continue;
            }
            let constraint = Constraint::new(layers, worn);
            constraint.coefficients(layers).for_each(|index| loads[index] += lost(worn));
            core.push(constraint);
        }
        incidence.fill(layers, core);
        free.clear();
        free.extend(
            (0..loads.len() as u16).filter(|&i| (1..levels).contains(&loads[usize::from(i)])),
        );
        let mut next = 0;
        while let Some(&owner) = free.get(next) {
            next += 1;
            for member in incidence.of(owner.into()) {
                let constraint = &mut core[member];
                if constraint.owner != NO_OWNER {
                    continue;
                }
                constraint.owner = owner;
                constraint.is_first = peeled.last().is_none_or(|last| last.owner != owner);
                peeled.push(*constraint);
                for index in constraint.coefficients(layers) {
                    let was_bound = loads[index] >= levels;
                    loads[index] -= lost(constraint.worn);
                    if was_bound && loads[index] < levels {
                        free.push(index as u16);
                    }
                }
            }
        }
        core.retain(|constraint| constraint.owner == NO_OWNER);
        if !core.is_empty() {
            incidence.fill(layers, core);
            self.is_certified = false;
        }
    }

    /// Gives each owner, from the last to the first, the least addition that suits its cells. No owner
    /// reaches the core or a cell that was peeled after its own.
    pub(super) fn substitute(&self, layers: &Layers, word: &[u8], mask: &mut ModularMask) {
        let mut cures = u32::MAX;
        for constraint in self.peeled.iter().rev() {
            cures &= layers.cures(constraint.worn, constraint.level(layers, word, mask));
            // Owners have so few cells that a branch at the end of each would often be guessed wrong.
            let addition = select_unpredictable(constraint.is_first, cures.trailing_zeros(), 0);
            let value = &mut mask.coefficients[usize::from(constraint.owner)];
            *value = layers.sum(*value, addition as u8);
            cures = select_unpredictable(constraint.is_first, u32::MAX, cures);
        }
    }

    /// Whether a count of bits shows that no mask can be expected to save a word.
    ///
    /// A cell that keeps a share 2^−b of its levels asks for b bits. A mask cell gives at most μ, and a
    /// forced error less than the bits of a position and a level.
    pub(super) fn is_hopeless(&self, layers: &Layers, most_forced: usize) -> bool {
        let bits = layers.levels.ilog2() as usize + 1;
        let given = layers.mask_cells() * bits + most_forced * (u16::BITS as usize + bits) + 64;
        if self.core.len() * bits <= given {
            return false;
        }
        let mut counts = [0; MAX_LEVELS];
        self.core.iter().for_each(|cell| counts[usize::from(cell.worn.max - cell.worn.min)] += 1);
        // In sixteenths of a bit, rounded down.
        let asked = |kept: u128| ((layers.levels as u128).pow(16) / kept.pow(16)).ilog2() as usize;
        let used = (1..).zip(counts).filter(|&(_, count)| count > 0);
        used.map(|(kept, count)| count * asked(kept)).sum::<usize>() > 16 * given
    }
}
