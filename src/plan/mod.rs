//! Planning: from a config to a scheme and its sizes, by arithmetic alone.
//!
//! Every rule here is part of the stored form: a changed plan is a different code.

mod advice;
mod candidate;

use crate::bch::{Geometry, MAX_RADIUS};
use crate::error::{Cause, Result};
use crate::field::DEGREES;
use crate::mask::{Losses, Masking};
use crate::{Config, Info, Layout, Scheme};
use candidate::Candidate;

/// No word holds this many bytes or defects. Larger requests are cut to it, so that they are
/// refused, and do not overflow, where `usize` has 32 bits.
const TOO_MANY: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    pub geometry: Geometry,
    pub masking: Masking,
    scheme: Scheme,
}

impl Plan {
    pub fn new(config: &Config) -> Result<Self> {
        advice::check_ranges(config).map_err(Cause::Config)?;
        let plan = if config.cells == 0 { shortest(config, 0)? } else { with_cells(config)? };
        plan.map_or_else(|| Err(Cause::Config(advice::what_would_fit(config)?).into()), Ok)
    }

    pub fn info(&self, config: &Config) -> Info {
        let Geometry { cells, radius, planes, .. } = self.geometry;
        let holds = |stuck, fully_stuck| {
            stuck + fully_stuck <= cells && self.covers(config, &losses(config, stuck, fully_stuck))
        };
        // The kind of defect that was asked for gets the spare strength first.
        let (mut stuck, mut fully_stuck) = (config.stuck as usize, config.fully_stuck as usize);
        if stuck > 0 || fully_stuck == 0 {
            stuck = last_true(stuck, cells, |stuck| holds(stuck, fully_stuck));
        }
        fully_stuck = last_true(fully_stuck, cells, |fully_stuck| holds(stuck, fully_stuck));
        stuck = last_true(stuck, cells, |stuck| holds(stuck, fully_stuck));
        let stored_bytes = match config.layout {
            Layout::Planes => self.geometry.word_bytes(),
            Layout::Levels => cells,
            Layout::Packed => (planes * cells).div_ceil(8),
        };
        Info {
            cells: cells as u32,
            stored_bytes: stored_bytes as u32,
            radius: radius as u32,
            stuck: stuck as u32,
            fully_stuck: fully_stuck as u32,
            mask_rows: self.masking.rows() as u32,
            scheme: self.scheme,
            // Each error, and each forced cell that an error happened to hide.
            max_corrections: 2 * radius as u32,
        }
    }

    /// Whether every payload is stored with the promised margin in cells with these losses.
    pub fn covers(&self, config: &Config, losses: &Losses) -> bool {
        self.masking.most_forced(self.geometry.levels(), losses) + config.errors as usize
            <= self.geometry.radius
    }
}

fn losses(config: &Config, stuck: usize, fully_stuck: usize) -> Losses {
    let mut losses = Losses::default();
    losses[1] = stuck.min(TOO_MANY);
    losses[config.levels as usize - 1] += fully_stuck.min(TOO_MANY);
    losses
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

/// The degrees of the locator fields that contain GF(q).
fn degrees(config: &Config) -> impl Iterator<Item = usize> {
    let planes = config.levels.ilog2() as usize;
    DEGREES.filter(move |degree| degree % planes == 0)
}

fn asks_for_masking(config: &Config) -> bool {
    config.stuck > 0 || config.fully_stuck > 0
}

/// The schemes to try for a given length, in order of preference.
fn schemes(config: &Config) -> &[Scheme] {
    let all = &[Scheme::Binary, Scheme::ParityCheck, Scheme::AllOne];
    match config.scheme {
        Scheme::Auto if config.levels >= 4 && config.fully_stuck == 0 => all,
        Scheme::Auto => &all[1..],
        _ => std::slice::from_ref(&config.scheme),
    }
}

/// The plan with the fewest cells, among those with at least `least`. Ties go to the smaller
/// radius, then to the simpler scheme.
fn shortest(config: &Config, mut least: usize) -> Result<Option<Plan>> {
    for degree in degrees(config) {
        let mut candidate = Candidate::new(config, degree)?;
        let mut best: Option<Plan> = None;
        let mut most = (1 << degree) - 1;
        for radius in config.errors as usize..=MAX_RADIUS {
            let fewest = least.max(candidate.set_radius(radius));
            if fewest > most {
                break;
            } else if !asks_for_masking(config) {
                return Ok(candidate.unmasked(fewest));
            }
            for &scheme in schemes(config).iter().rev() {
                // Within one field, a scheme that fits a length fits every greater one.
                if fewest <= most && candidate.fits(scheme, most) {
                    most = last_true(fewest - 1, most, |cells| !candidate.fits(scheme, cells));
                    best = candidate.plan(scheme, most + 1);
                }
            }
        }
        if best.is_some() {
            return Ok(best);
        }
        least = least.max(1 << degree);
    }
    Ok(None)
}

/// The plan with the config's own length. The smallest radius leaves room for the most rows.
fn with_cells(config: &Config) -> Result<Option<Plan>> {
    let cells = config.cells as usize;
    let Some(degree) = degrees(config).find(|degree| cells < 1 << degree) else { return Ok(None) };
    for &scheme in schemes(config) {
        let mut candidate = Candidate::new(config, degree)?;
        for radius in config.errors as usize..=MAX_RADIUS {
            if candidate.set_radius(radius) > cells {
                break;
            } else if let Some(plan) = candidate.plan(scheme, cells) {
                return Ok(Some(plan));
            }
        }
    }
    if asks_for_masking(config) || config.errors as usize > MAX_RADIUS {
        return Ok(None);
    }
    let mut candidate = Candidate::new(config, degree)?;
    candidate.set_radius(config.errors as usize);
    Ok(candidate.unmasked(cells))
}
