//! The order in which the ways to a mask are tried: for plain lists, prepared maps and old words alike.

use super::Preparation;
use crate::cell::Worn;
use crate::cpu::unroll;

/// What a stage is given. No stage changes the word.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub word: &'a [u8],
    /// Each worn cell once. No stage's result depends on their order.
    pub worn: &'a [Worn],
    /// What a defect map has prepared. A plain list has [`Preparation::None`].
    pub prepared: &'a Preparation,
    /// What the cells hold now, if the write knows that.
    pub old: Option<&'a [u8]>,
}

/// A way to a mask. Each says here when it applies, and gives nothing otherwise.
///
/// For masks modulo q, the shifts are the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// With an old word and rows: the mask of the old word, if it still suits every cell. Modulo q it
    /// serves where there are no layers or no worn cells.
    OldMask,
    /// With no old word, and no rows or at most max(6, μ·q) defects: the first frame word that suits all.
    /// Modulo q it serves for any number of defects.
    Frame,
    /// With a certified map: the rows of the pins that are wrong, or modulo q a value for each peeled
    /// coefficient. It never fails.
    Certified,
    /// With no prepared map, and so few defects that the shallow rows can be expected to flip all that
    /// this word endangers: those rows.
    Flips,
    /// With no prepared map, and no more pins than rows: the rows that pin every cell.
    Pins,
    /// With rows in every plane: a search from the prepared pins. A list is prepared first, as a map is.
    /// Modulo q, with layers: a walk on the core, and then a value for each peeled coefficient.
    Explore,
    /// Always: the frame word that forces least, or without a frame no mask. This proves format 2's bound.
    /// Modulo q it waits for the search without an old word.
    BestFrame,
    /// In format 1, with rows: the paper's encoders, which prove its bounds.
    Proven,
}

impl Stage {
    /// Every stage, in the order of their turns, which is that of their numbers.
    pub const ORDER: [Self; 8] = [
        Self::OldMask,
        Self::Frame,
        Self::Certified,
        Self::Flips,
        Self::Pins,
        Self::Explore,
        Self::BestFrame,
        Self::Proven,
    ];
}

/// The stages of one kind of mask.
pub trait Stages {
    /// Makes a mask the candidate, and gives the errors that forcing makes under it. The best so far
    /// makes `least`.
    fn attempt(&mut self, stage: Stage, problem: &Problem, least: usize) -> Option<usize>;

    /// Makes the candidate the best.
    fn keep(&mut self);
}

/// The stage that found the best mask, and the errors that forcing makes under it.
#[derive(Clone, Copy)]
pub struct Choice {
    pub stage: Stage,
    pub forced: usize,
}

/// Gives each stage its turn, until one finds a mask that forces nothing.
#[inline(always)]
pub fn choose(stages: &mut impl Stages, problem: &Problem) -> Choice {
    let mut best = Choice { stage: Stage::BestFrame, forced: usize::MAX };
    // Unrolled, each stage's test of whether it applies costs a cycle or two.
    unroll!(TURN in [0, 1, 2, 3, 4, 5, 6, 7] {
        const { assert!(Stage::ORDER.len() == 8) };
        let stage = Stage::ORDER[TURN];
        if let Some(forced) = stages.attempt(stage, problem, best.forced) && forced < best.forced {
            stages.keep();
            best = Choice { stage, forced };
            if forced == 0 {
                return best;
            }
        }
    });
    best
}
