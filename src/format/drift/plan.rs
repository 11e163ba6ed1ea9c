//! Planning: from a config to the sizes of a word, by arithmetic alone.

use super::Sizes;
use crate::bch::{Geometry, MAX_RADIUS, Zeros};
use crate::cell::{Cells, Labels, Worn};
use crate::error::Result;
use crate::field::DEGREES;
use crate::format::bch::Form;
use crate::format::{BchPlan, CodePlan, Plan, TOO_MANY, Zones, promised_wear};
use crate::{Config, Scheme};

/// The most rows in a layer. Unmasking a word takes time in proportion to them.
const MAX_LAYER: usize = 1024;

/// Fully stuck cells use up all but about this many rows, and one in μ of the others on top bits.
const SLACK_ROWS: usize = 9;

/// The deep rows of the binary scheme, the frame's included.
const FEW_DEEP_ROWS: usize = 12;

pub fn most_cells(config: &Config) -> u32 {
    ((1 << DEGREES.end()) - 1) / config.levels.ilog2()
}

/// The most label bits that the proven encoder can have to force.
///
/// The q words of a frame give each cell every level once, so the best of them costs at most the
/// sum of the cells' mean costs. Without a frame, each cell may cost its most.
pub fn most_forced(
    cells: Cells,
    framed: bool,
    wear: impl IntoIterator<Item = (Worn, usize)>,
) -> usize {
    let mut sum = 0;
    for (worn, count) in wear {
        let costs = (0..cells.levels() as u8).map(|level| cells.labels.cost(level, worn));
        sum += count * if framed { costs.sum() } else { costs.max().unwrap_or(0) };
    }
    if framed { sum / cells.levels() } else { sum }
}

/// The codes of one field.
struct Family<'a> {
    config: &'a Config,
    bits: usize,
    degree: usize,
    /// By radius, the check bits.
    checks: [usize; MAX_RADIUS + 1],
    /// The radius that keeps the promise, without a frame and with one.
    needed: [usize; 2],
}

impl<'a> Family<'a> {
    fn new(config: &'a Config, degree: usize) -> Result<Self> {
        let (bits, mut zeros) = (config.levels.ilog2() as usize, Zeros::new(degree, 1)?);
        let checks =
            std::array::from_fn(|radius| zeros.grow(radius).count() + usize::from(config.detect));
        let wear = promised_wear(config, config.stuck as usize, config.fully_stuck as usize);
        let cells = Cells { count: 0, bits, labels: Labels::Gray };
        let needed = [false, true].map(|framed| {
            (config.errors as usize).min(TOO_MANY) + most_forced(cells, framed, wear)
        });
        Ok(Self { config, bits, degree, checks, needed })
    }

    fn payload_bytes(&self) -> usize {
        (self.config.payload_bytes as usize).min(TOO_MANY)
    }

    /// The fewest bits that hold the payload at this radius, if there is a frame for it when one is
    /// asked for.
    fn least_bits(&self, radius: usize, framed: bool) -> Option<usize> {
        let checks = *self.checks.get(radius)?;
        let fits = !framed
            || (self.config.scheme != Scheme::None
                && self.has_room_for_frame(self.payload_bytes() / self.bits, checks));
        fits.then(|| 8 * self.payload_bytes() + checks + if framed { self.bits } else { 0 })
    }

    /// Each word of the frame needs a run of free positions as long as the check bits.
    fn has_room_for_frame(&self, body_bytes: usize, checks: usize) -> bool {
        self.bits > 1 && (self.bits - 1) * 8 * Zones::front_bytes(body_bytes) >= checks
    }

    fn fewest_cells(&self) -> Option<usize> {
        let bits = |framed| self.least_bits(self.needed[usize::from(framed)], framed);
        [false, true].into_iter().filter_map(bits).min().map(|bits| bits.div_ceil(self.bits))
    }

    fn plan(&self, count: usize) -> Option<Plan> {
        let (config, bits, length) = (self.config, self.bits, self.bits * count);
        let fits =
            |radius, framed| self.least_bits(radius, framed).is_some_and(|least| least <= length);
        let framed = [true, false]
            .into_iter()
            .find(|&framed| fits(self.needed[usize::from(framed)], framed))?;

        // Spare bits go to rows if the scheme has any, and else to the radius.
        let has_rows = match config.scheme {
            Scheme::Auto | Scheme::Layered | Scheme::Binary | Scheme::ParityCheck => true,
            Scheme::AllOne | Scheme::None => false,
        };
        let mut radius = self.needed[usize::from(framed)];
        while fits(radius + 1, framed)
            && (!has_rows || self.checks[radius + 1] == self.checks[radius])
        {
            radius += 1;
        }
        let checks = self.checks[radius];
        let spare = length - self.least_bits(radius, framed)?;
        let sizes = self.sizes(
            count,
            framed,
            checks,
            spare,
            if has_rows && spare >= bits { spare } else { 0 },
        );

        let rows = sizes.top_rows + sizes.deep_rows;
        let scheme = if rows == 0 && !framed {
            Scheme::None
        } else if config.scheme != Scheme::Auto {
            config.scheme
        } else if rows > 0 {
            Scheme::Layered
        } else {
            Scheme::AllOne
        };
        let geometry = Geometry {
            symbol_bits: 1,
            degree: self.degree,
            length,
            radius,
            checks,
            binary_checks: checks,
            padding: if sizes.is_planar() { sizes.zones.cells.padding() } else { 0 },
            parity: config.detect,
        };
        let mask_rows = rows + if framed { bits } else { 0 };
        let code = CodePlan::Bch(BchPlan { geometry, form: Form::Drift(sizes) });
        Some(Plan { config: *config, cells: sizes.zones.cells, code, scheme, mask_rows })
    }

    /// Shares out `rows` of the `spare` bits among the layers, and cuts the word into zones.
    fn sizes(&self, count: usize, framed: bool, checks: usize, spare: usize, rows: usize) -> Sizes {
        let (bits, unframed) = (self.bits, count - usize::from(framed));
        let all_rows = rows + if framed { bits } else { 0 };
        let wanted = match self.config.scheme {
            Scheme::Auto | Scheme::Layered if bits > 1 => {
                all_rows.saturating_sub(SLACK_ROWS) / bits
            }
            Scheme::Binary => all_rows.saturating_sub(FEW_DEEP_ROWS),
            Scheme::Auto
            | Scheme::Layered
            | Scheme::ParityCheck
            | Scheme::AllOne
            | Scheme::None => 0,
        };
        // The top plane of the tail must hold the check bits and the top rows' coefficients, or a top
        // row would touch other planes. The body gives way, as far as the frame allows.
        let longest = self.payload_bytes() / bits;
        let shortest = (0..longest).find(|&body| !framed || self.has_room_for_frame(body, checks));
        let room = unframed.saturating_sub(8 * shortest.unwrap_or(longest).max(1) + checks);
        let top_rows = wanted.min(rows).min(MAX_LAYER).min(if longest == 0 { 0 } else { room });
        let deep_rows = (rows - top_rows).min(MAX_LAYER);
        let body_bytes =
            if top_rows == 0 { longest } else { longest.min((unframed - checks - top_rows) / 8) };
        let zones =
            Zones { cells: Cells { count, bits, labels: Labels::Gray }, body_bytes, framed };
        Sizes {
            zones,
            top_rows,
            deep_rows,
            free_bits: 8 * self.payload_bytes() + spare - top_rows - deep_rows,
        }
    }
}

/// The plan with the fewest cells, among those with at least `least`.
pub fn shortest(config: &Config, mut least: usize) -> Result<Option<Plan>> {
    for degree in DEGREES {
        let family = Family::new(config, degree)?;
        let most = ((1 << degree) - 1) / family.bits;
        if let Some(count) =
            family.fewest_cells().map(|count| count.max(least)).filter(|&count| count <= most)
        {
            return Ok(family.plan(count));
        }
        least = least.max(most + 1);
    }
    Ok(None)
}

/// The plan with the config's own length.
pub fn with_cells(config: &Config) -> Result<Option<Plan>> {
    let length = u64::from(config.cells) * u64::from(config.levels.ilog2());
    let Some(degree) = DEGREES.into_iter().find(|degree| length < 1 << degree) else {
        return Ok(None);
    };
    Ok(Family::new(config, degree)?.plan(config.cells as usize))
}
