//! All that is frozen: from a config to its code, its masks and the place of each payload bit.
//!
//! Every rule under this module is part of a stored form, which `docs/format.md` spells out: a
//! changed rule is a different code. Each format has a folder, and hands over plain descriptions.
//! The tables that make them fast are built elsewhere, and may change at any time.

mod advice;
mod any_level;
mod bch;
pub mod digits;
mod drift;
mod foreign;
pub mod ldpc;
mod placement;
mod random;

pub use bch::BchPlan;
pub use foreign::mirror;
pub use placement::{Layer, Placement, Planar, Serial, Zones};

use crate::cell::{Cells, Converter, Worn};
use crate::error::Result;
use crate::mask::Budget;
use crate::{BchConfig, Config, Error, Info, Scheme};

/// No word holds this many bytes or defects. Larger requests are cut to it, so that they are
/// refused, and do not overflow, where `usize` has 32 bits.
const TOO_MANY: usize = 1 << 20;

/// No word has a cell with this number. In a promise, it stands for the worst place.
const ANYWHERE: u16 = u16::MAX;

const NO_FORMAT: &str = "is not set; take drift (PSMC_FORMAT_DRIFT, Config::DRIFT). Cells that \
    release 1 wrote with no format are any-level (PSMC_FORMAT_ANY_LEVEL, Config::ANY_LEVEL)";

#[derive(Clone, Copy)]
enum Format {
    AnyLevel,
    Drift,
    /// Format 2, where the levels are no power of two.
    Digits,
}

impl Format {
    fn of(config: &Config) -> Result<Self> {
        let format = match config.format {
            Config::ANY_LEVEL => any_level::check(config).map(|()| Self::AnyLevel)?,
            Config::DRIFT if config.levels.is_power_of_two() => Self::Drift,
            Config::DRIFT => Self::Digits,
            0 => return Err(Error::config("format", NO_FORMAT)),
            other => {
                let text =
                    format!("is {other}; this release knows any-level (1), drift (2) and ldpc (3)");
                return Err(Error::config("format", text));
            }
        };
        advice::check_ranges(config)?;
        if matches!(format, Self::Digits) {
            digits::check(config)?;
        }
        Ok(format)
    }

    fn most_cells(self, config: &Config) -> u32 {
        match self {
            Self::AnyLevel => any_level::most_cells(config),
            Self::Drift => drift::most_cells(config),
            Self::Digits => digits::most_cells(config),
        }
    }

    /// The plan with the fewest cells, among those with at least `least`.
    fn shortest(self, config: &Config, least: usize) -> Result<Option<Plan>> {
        Ok(match self {
            Self::AnyLevel => any_level::shortest(config, least)?.map(|plan| plan.of(config)),
            Self::Drift => drift::shortest(config, least)?,
            Self::Digits => digits::shortest(config, least)?,
        })
    }

    /// The plan with the config's own length.
    fn with_cells(self, config: &Config) -> Result<Option<Plan>> {
        Ok(match self {
            Self::AnyLevel => any_level::with_cells(config)?.map(|plan| plan.of(config)),
            Self::Drift => drift::with_cells(config)?,
            Self::Digits => digits::with_cells(config)?,
        })
    }
}

/// What only a word's code knows of a plan.
#[derive(Clone, Copy)]
pub enum CodePlan {
    Digits(digits::DigitsPlan),
    Bch(BchPlan),
    Ldpc(ldpc::LdpcPlan),
}

/// A config's code, by arithmetic alone.
#[derive(Clone, Copy)]
pub struct Plan {
    pub config: Config,
    pub cells: Cells,
    pub code: CodePlan,
    /// It is [`Scheme::None`] exactly if there is no mask.
    scheme: Scheme,
    mask_rows: usize,
}

impl Plan {
    pub fn new(config: &Config) -> Result<Self> {
        if config.format == Config::LDPC {
            return ldpc::plan(config);
        }
        let format = Format::of(config)?;
        let plan = if config.cells == 0 {
            format.shortest(config, 0)?
        } else {
            format.with_cells(config)?
        };
        plan.map_or_else(|| Err(advice::what_would_fit(format, config)?), Ok)
    }

    pub fn foreign(config: &BchConfig) -> Result<Self> {
        foreign::plan(config)
    }

    /// The errors that a read is sure to correct.
    #[inline(always)]
    pub fn radius(&self) -> usize {
        match &self.code {
            CodePlan::Digits(plan) => plan.geometry.radius,
            CodePlan::Bch(plan) => plan.geometry.radius,
            CodePlan::Ldpc(_) => 0,
        }
    }

    #[inline(always)]
    pub fn budget(&self) -> Budget {
        match &self.code {
            CodePlan::Bch(_) | CodePlan::Digits(_) => {
                Budget { traded: self.radius() - self.config.errors as usize, most: self.radius() }
            }
            CodePlan::Ldpc(plan) => plan.budget(),
        }
    }

    /// The most cells that an erased word has at another level.
    pub fn erased_limit(&self) -> usize {
        match &self.code {
            CodePlan::Bch(_) | CodePlan::Digits(_) => self.radius(),
            CodePlan::Ldpc(plan) => plan.erased_limit(),
        }
    }

    /// The most cells that a repair changes.
    fn most_corrections(&self) -> usize {
        match &self.code {
            // Each error, and each forced cell that an error happened to hide.
            CodePlan::Bch(_) => 2 * self.radius(),
            // A tail cell may also change its level and keep its label.
            CodePlan::Digits(plan) => 2 * self.radius() + plan.tail_cells,
            CodePlan::Ldpc(_) => self.cells.count,
        }
    }

    fn miscorrection(&self) -> f64 {
        match &self.code {
            CodePlan::Digits(plan) => plan.geometry.miscorrection(),
            CodePlan::Bch(plan) => plan.geometry.miscorrection(),
            CodePlan::Ldpc(plan) => plan.miscorrection(),
        }
    }

    pub fn info(&self) -> Info {
        let (config, cells, radius) = (&self.config, self.cells.count, self.radius());
        let holds = |stuck, fully_stuck| {
            stuck + fully_stuck <= cells && self.covers(promised_wear(config, stuck, fully_stuck))
        };
        // The kind of defect that was asked for gets the spare strength first.
        let (mut stuck, mut fully_stuck) = match self.code {
            CodePlan::Bch(_) | CodePlan::Digits(_) => {
                (config.stuck as usize, config.fully_stuck as usize)
            }
            CodePlan::Ldpc(_) => (0, 0),
        };
        if stuck > 0 || fully_stuck == 0 {
            stuck = last_true(stuck, cells, |stuck| holds(stuck, fully_stuck));
        }
        fully_stuck = last_true(fully_stuck, cells, |fully_stuck| holds(stuck, fully_stuck));
        stuck = last_true(stuck, cells, |stuck| holds(stuck, fully_stuck));
        // A config may ask for more defects than its shortest word has cells.
        fully_stuck = fully_stuck.min(cells);
        stuck = stuck.min(cells - fully_stuck);
        Info {
            cells: cells as u32,
            stored_bytes: Converter::new(config.layout, self.cells).stored_bytes as u32,
            radius: radius as u32,
            stuck: stuck as u32,
            fully_stuck: fully_stuck as u32,
            mask_rows: self.mask_rows as u32,
            scheme: self.scheme,
            max_corrections: self.most_corrections() as u32,
            miscorrection: (self.miscorrection() as f32).to_bits(),
        }
    }

    /// The most errors that the proven encoder's forcing can make, whatever the payload. `wear` gives
    /// ranges, and how many cells have each.
    pub fn most_forced(&self, wear: impl IntoIterator<Item = (Worn, usize)>) -> usize {
        match &self.code {
            CodePlan::Digits(plan) => plan.most_forced(wear),
            CodePlan::Bch(plan) => plan.most_forced(self.cells, wear),
            CodePlan::Ldpc(plan) => plan.most_forced(self.cells, wear),
        }
    }

    /// Whether that leaves the promised margin.
    pub fn covers(&self, wear: impl IntoIterator<Item = (Worn, usize)>) -> bool {
        self.most_forced(wear) <= self.budget().traded
    }
}

/// The worst wear that so many stuck and fully stuck cells can have, as [`Plan::covers`] takes it.
fn promised_wear(config: &Config, stuck: usize, fully_stuck: usize) -> [(Worn, usize); 2] {
    let top = (config.levels - 1) as u8;
    let from = |min| Worn { cell: ANYWHERE, min, max: top };
    [(from(1), stuck.min(TOO_MANY)), (from(top), fully_stuck.min(TOO_MANY))]
}

/// The last number in `low..=high` before `holds` turns false, or `low`.
fn last_true(mut low: usize, mut high: usize, mut holds: impl FnMut(usize) -> bool) -> usize {
    while low < high {
        let middle = high - (high - low) / 2;
        if holds(middle) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    low
}
