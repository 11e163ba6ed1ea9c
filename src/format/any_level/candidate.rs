//! What each scheme can do in one field, at one radius.

use super::masking::{Losses, MAX_ROWS, Masking, losses};
use super::{Outline, alternant, full_weight};
use crate::bch::{Geometry, Zeros};
use crate::error::Result;
use crate::format::{TOO_MANY, last_true, promised_wear};
use crate::{Config, Scheme};

/// Building proven rows takes time in proportion to the zeros of their multiplier. Spare rows buy
/// a greater distance than the config needs only up to this many.
const MAX_OPTIONAL_ZEROS: usize = 2048;

pub struct Candidate<'a> {
    config: &'a Config,
    losses: Losses,
    planes: usize,
    degree: usize,
    radius: usize,
    zeros: Zeros,
    binary_zeros: Zeros,
}

impl<'a> Candidate<'a> {
    pub fn new(config: &'a Config, degree: usize) -> Result<Self> {
        let planes = config.levels.ilog2() as usize;
        Ok(Self {
            config,
            losses: losses(
                1 << planes,
                promised_wear(config, config.stuck as usize, config.fully_stuck as usize),
            ),
            planes,
            degree,
            radius: 0,
            zeros: Zeros::new(degree, planes)?,
            binary_zeros: Zeros::new(degree, 1)?,
        })
    }

    /// Raises the radius, and returns the cells that the payload and the checks take.
    pub fn set_radius(&mut self, radius: usize) -> usize {
        self.radius = radius;
        self.binary_zeros.grow(radius);
        self.zeros.grow(radius).count() + self.payload_bits().div_ceil(self.planes)
    }

    fn payload_bits(&self) -> usize {
        8 * (self.config.payload_bytes as usize).min(TOO_MANY)
    }

    /// The code of this length, and the information bits that the payload leaves over.
    fn geometry(&self, cells: usize) -> Option<(Geometry, usize)> {
        let (checks, binary_checks) = (self.zeros.count(), self.binary_zeros.count());
        let spare_bits =
            (self.planes * cells.checked_sub(checks)?).checked_sub(self.payload_bits())?;
        let Self { planes, degree, radius, .. } = *self;
        let (length, padding) = (cells, cells.wrapping_neg() % 8);
        let geometry = Geometry {
            symbol_bits: planes,
            degree,
            length,
            radius,
            checks,
            binary_checks,
            padding,
            parity: false,
        };
        Some((geometry, spare_bits))
    }

    pub fn unmasked(&self, cells: usize) -> Option<Outline> {
        Some(Outline {
            geometry: self.geometry(cells)?.0,
            masking: Masking::None,
            scheme: Scheme::None,
        })
    }

    pub fn fits(&self, scheme: Scheme, cells: usize) -> bool {
        self.masking(scheme, cells, 0).is_some()
    }

    pub fn plan(&self, scheme: Scheme, cells: usize) -> Option<Outline> {
        let masking = self.masking(scheme, cells, MAX_OPTIONAL_ZEROS)?;
        let scheme = match (self.config.scheme, masking) {
            (Scheme::Auto, Masking::AllOne) => Scheme::AllOne,
            _ => scheme,
        };
        Some(Outline { geometry: self.geometry(cells)?.0, masking, scheme })
    }

    /// Whether a mask keeps the config's promise, with the errors traded at this radius.
    fn suffices(&self, masking: Masking) -> bool {
        masking.most_forced(1 << self.planes, &self.losses) + self.config.errors as usize
            <= self.radius
    }

    /// The scheme's mask with the most rows, if it keeps the promise.
    fn masking(&self, scheme: Scheme, cells: usize, optional_zeros: usize) -> Option<Masking> {
        let (geometry, spare_bits) = self.geometry(cells)?;
        let masking = match scheme {
            Scheme::Binary => {
                let rows = spare_bits.checked_sub(self.planes)?.min(MAX_ROWS);
                let rows = rows
                    .min(geometry.information() - 1)
                    .min(cells.checked_sub(geometry.binary_checks)?);
                if rows == 0 || !full_weight::in_reach(&geometry) {
                    return None;
                }
                let with_distance = |distance| Masking::Binary { rows, distance };
                // The word alone is as strong as distance 2.
                let distance = self.distance(&geometry, 1, optional_zeros, with_distance);
                with_distance(if distance > 2 { distance } else { 1 })
            }
            Scheme::ParityCheck => {
                let rows = (spare_bits / self.planes).min(MAX_ROWS);
                let with_distance =
                    |distance| Masking::ParityCheck { rows, distance, full_weight: false };
                let distance = self.distance(&geometry, self.planes, optional_zeros, with_distance);
                match (rows, distance <= 2 && full_weight::available(&geometry)) {
                    (0, _) => Masking::None,
                    (1, true) => Masking::AllOne,
                    (_, true) => Masking::ParityCheck { rows, distance: 2, full_weight: true },
                    (_, false) => with_distance(distance),
                }
            }
            Scheme::AllOne if spare_bits >= self.planes && full_weight::available(&geometry) => {
                Masking::AllOne
            }
            Scheme::AllOne => return None,
            Scheme::Auto | Scheme::Layered | Scheme::None => {
                unreachable!("`schemes` never gives {scheme}")
            }
        };
        self.suffices(masking).then_some(masking)
    }

    /// The distance to prove for rows over an alphabet of `planes` bits: the least that keeps the
    /// promise, raised for as long as that is cheap. It is 1 if that least is out of reach.
    fn distance(
        &self,
        geometry: &Geometry,
        planes: usize,
        optional_zeros: usize,
        masking: impl Fn(usize) -> Masking,
    ) -> usize {
        let zeros = if planes == 1 { &self.binary_zeros } else { &self.zeros };
        let provable = |distance: usize, most_zeros: usize| {
            let (zeros, rows) = (
                zeros.widened_count(distance - 1),
                alternant::row_count(self.degree, planes, distance),
            );
            zeros <= most_zeros && alternant::has_room(geometry, zeros, rows)
        };
        let greatest = 1 + masking(1).rows() * planes / self.degree;
        let least = last_true(0, greatest, |distance| !self.suffices(masking(distance))) + 1;
        if least > greatest || (least > 1 && !provable(least, usize::MAX)) {
            1
        } else if optional_zeros == 0 {
            least
        } else {
            last_true(least, greatest, |distance| provable(distance, optional_zeros))
        }
    }
}
