//! Planning: from a config to a scheme and its sizes, by arithmetic alone.

use super::Outline;
use super::candidate::Candidate;
use crate::bch::MAX_RADIUS;
use crate::error::Result;
use crate::field::DEGREES;
use crate::format::last_true;
use crate::{Config, Scheme};

/// The degrees of the locator fields that contain GF(q).
pub fn degrees(config: &Config) -> impl Iterator<Item = usize> {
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
        Scheme::Layered | Scheme::None => &[],
        Scheme::AllOne | Scheme::ParityCheck | Scheme::Binary => {
            std::slice::from_ref(&config.scheme)
        }
    }
}

/// The plan with the fewest cells, among those with at least `least`. Ties go to the smaller
/// radius, then to the simpler scheme.
pub fn shortest(config: &Config, mut least: usize) -> Result<Option<Outline>> {
    for degree in degrees(config) {
        let mut candidate = Candidate::new(config, degree)?;
        let mut best: Option<Outline> = None;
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
pub fn with_cells(config: &Config) -> Result<Option<Outline>> {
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
