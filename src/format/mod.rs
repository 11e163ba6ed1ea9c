//! All that is frozen: from a config to its code, its masks and the place of each payload bit.
//!
//! Every rule under this module is part of a stored form, which `docs/format.md` spells out: a
//! changed rule is a different code. Each format has a folder, and hands over plain descriptions.
//! The tables that make them fast are built elsewhere, and may change at any time.

mod advice;
mod any_level;
mod drift;
mod foreign;
mod placement;
mod random;

pub use foreign::mirror;
pub use placement::{Layer, Placement, Planar, Serial, Zones};

use crate::bch::{Code, Geometry};
use crate::cell::{Cells, Converter, Labels, Worn};
use crate::error::Result;
use crate::field::Field;
use crate::mask::Generators;
use crate::{BchConfig, Config, Error, Info, Scheme};

/// No word holds this many bytes or defects. Larger requests are cut to it, so that they are
/// refused, and do not overflow, where `usize` has 32 bits.
const TOO_MANY: usize = 1 << 20;

const NO_FORMAT: &str = "is not set; take drift (PSMC_FORMAT_DRIFT, Config::DRIFT). Cells that \
    release 1 wrote with no format are any-level (PSMC_FORMAT_ANY_LEVEL, Config::ANY_LEVEL)";

#[derive(Clone, Copy)]
enum Format {
    AnyLevel,
    Drift,
}

impl Format {
    fn of(config: &Config) -> Result<Self> {
        let format = match config.format {
            Config::ANY_LEVEL => any_level::check(config).map(|()| Self::AnyLevel)?,
            Config::DRIFT => Self::Drift,
            0 => return Err(Error::config("format", NO_FORMAT)),
            other => {
                let text = format!("is {other}; this release knows any-level (1) and drift (2)");
                return Err(Error::config("format", text));
            }
        };
        advice::check_ranges(config).map(|()| format)
    }

    fn most_cells(self, config: &Config) -> u32 {
        match self {
            Self::AnyLevel => any_level::most_cells(config),
            Self::Drift => drift::most_cells(config),
        }
    }

    /// The plan with the fewest cells, among those with at least `least`.
    fn shortest(self, config: &Config, least: usize) -> Result<Option<Plan>> {
        Ok(match self {
            Self::AnyLevel => any_level::shortest(config, least)?.map(|plan| plan.of(config)),
            Self::Drift => drift::shortest(config, least)?,
        })
    }

    /// The plan with the config's own length.
    fn with_cells(self, config: &Config) -> Result<Option<Plan>> {
        Ok(match self {
            Self::AnyLevel => any_level::with_cells(config)?.map(|plan| plan.of(config)),
            Self::Drift => drift::with_cells(config)?,
        })
    }
}

/// What only its own format knows of a plan.
#[derive(Clone, Copy)]
enum Detail {
    AnyLevel(any_level::Masking),
    Drift(drift::Sizes),
    /// With its field and polynomial named.
    Foreign(BchConfig),
}

/// A config's code, by arithmetic alone.
#[derive(Clone, Copy)]
pub struct Plan {
    pub config: Config,
    pub cells: Cells,
    pub geometry: Geometry,
    scheme: Scheme,
    mask_rows: usize,
    detail: Detail,
}

impl Plan {
    pub fn new(config: &Config) -> Result<Self> {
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

    pub fn bch_config(&self) -> Option<&BchConfig> {
        if let Detail::Foreign(config) = &self.detail { Some(config) } else { None }
    }

    pub fn code(&self) -> Result<Code> {
        match self.bch_config() {
            Some(config) => Code::over(self.geometry, Field::of_polynomial(config.polynomial)?),
            None => Code::new(self.geometry),
        }
    }

    /// How many of the code's symbols a cell holds.
    #[inline]
    pub fn symbols_in(&self, cell: usize) -> usize {
        match (self.bch_config(), self.cells.labels) {
            (Some(config), _) => usize::from(mirror(config.lsb_first, cell) < self.geometry.length),
            (None, Labels::Natural) => 1,
            (None, Labels::Gray) => self.cells.bits,
        }
    }

    pub fn info(&self) -> Info {
        let (config, cells, radius) = (&self.config, self.cells.count, self.geometry.radius);
        let holds = |stuck, fully_stuck| {
            stuck + fully_stuck <= cells && self.covers(promised_wear(config, stuck, fully_stuck))
        };
        // The kind of defect that was asked for gets the spare strength first.
        let (mut stuck, mut fully_stuck) = (config.stuck as usize, config.fully_stuck as usize);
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
            scheme: if self.is_masked() { self.scheme } else { Scheme::None },
            // Each error, and each forced cell that an error happened to hide.
            max_corrections: 2 * radius as u32,
            miscorrection: (self.geometry.miscorrection() as f32).to_bits(),
        }
    }

    fn is_masked(&self) -> bool {
        match self.detail {
            Detail::AnyLevel(any_level::Masking::Binary { .. }) => true,
            Detail::AnyLevel(_) | Detail::Drift(_) | Detail::Foreign(_) => self.mask_rows > 0,
        }
    }

    /// The most errors that the proven encoder's forcing can make, whatever the payload. `wear` gives
    /// ranges, and how many cells have each.
    pub fn most_forced(&self, wear: impl IntoIterator<Item = (Worn, usize)>) -> usize {
        let levels = self.cells.levels();
        match self.detail {
            Detail::AnyLevel(masking) => {
                masking.most_forced(levels, &any_level::losses(levels, wear))
            }
            Detail::Drift(sizes) => drift::most_forced(self.cells, sizes.zones.framed, wear),
            Detail::Foreign(_) => {
                wear.into_iter().map(|(worn, cells)| worn.lost(levels) * cells).sum()
            }
        }
    }

    /// Whether that leaves the promised margin.
    pub fn covers(&self, wear: impl IntoIterator<Item = (Worn, usize)>) -> bool {
        self.most_forced(wear) + self.config.errors as usize <= self.geometry.radius
    }

    pub fn placement(&self) -> Result<Placement> {
        let payload_bytes = self.config.payload_bytes as usize;
        match self.detail {
            Detail::AnyLevel(masking) => {
                any_level::placement(&self.geometry, masking, payload_bytes).map(Placement::Planar)
            }
            Detail::Drift(sizes) => drift::placement(&sizes, payload_bytes),
            Detail::Foreign(config) => Ok(Placement::Foreign(config)),
        }
    }

    /// The codewords whose sums are the masks. `code` has this plan's geometry. The rows of a
    /// [`Serial`] placement are not among them: they come with it.
    pub fn generators<'a>(&self, code: &'a Code) -> Result<Generators<'a>> {
        match self.detail {
            Detail::AnyLevel(masking) => any_level::generators(code, masking),
            Detail::Foreign(_) => Ok(Generators { frame: None, rows: None }),
            Detail::Drift(sizes) => {
                let frame = sizes.zones.framed.then(|| drift::frame(code, &sizes.zones));
                Ok(Generators { frame: frame.transpose()?, rows: None })
            }
        }
    }
}

/// The worst wear that so many stuck and fully stuck cells can have, as [`Plan::covers`] takes it.
fn promised_wear(config: &Config, stuck: usize, fully_stuck: usize) -> [(Worn, usize); 2] {
    let top = (config.levels - 1) as u8;
    let from = |min| Worn { cell: 0, min, max: top };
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
