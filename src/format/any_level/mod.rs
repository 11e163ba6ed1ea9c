//! Format 1: each cell is one symbol of a BCH code over GF(q), so any change of level is one error.

mod alternant;
mod candidate;
mod full_weight;
mod masking;
mod placement;
mod plan;
mod rows;

pub use masking::{Masking, losses};
pub use placement::placement;
pub use plan::{shortest, with_cells};
pub use rows::generators;

use super::bch::Form;
use super::{BchPlan, CodePlan, Plan};
use crate::bch::Geometry;
use crate::cell::{Cells, Labels};
use crate::{Config, Error, Scheme};

/// A plan without its config.
#[derive(Clone, Copy)]
pub struct Outline {
    geometry: Geometry,
    masking: Masking,
    scheme: Scheme,
}

impl Outline {
    pub fn of(self, config: &Config) -> Plan {
        let Self { geometry, masking, scheme } = self;
        let (cells, mask_rows) = (cells_of(&geometry), masking.rows());
        let code = CodePlan::Bch(BchPlan { geometry, form: Form::AnyLevel(masking) });
        let scheme = if masking == Masking::None { Scheme::None } else { scheme };
        Plan { config: *config, cells, code, scheme, mask_rows }
    }
}

/// Refuses what only format 2 has.
pub fn check(config: &Config) -> Result<(), Error> {
    let needs_drift = "which needs the drift format, and format is any-level";
    match config.scheme {
        Scheme::Layered | Scheme::None => {
            Err(Error::config("scheme", format!("is {}, {needs_drift}", config.scheme)))
        }
        _ if config.detect => Err(Error::config("detect", format!("is 1, {needs_drift}"))),
        Scheme::Auto | Scheme::AllOne | Scheme::ParityCheck | Scheme::Binary => Ok(()),
    }
}

pub fn most_cells(config: &Config) -> u32 {
    plan::degrees(config).last().map_or(0, |degree| (1 << degree) - 1)
}

/// The cells that hold a word of this code.
fn cells_of(geometry: &Geometry) -> Cells {
    Cells { count: geometry.length, bits: geometry.symbol_bits, labels: Labels::Natural }
}
