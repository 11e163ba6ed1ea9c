//! The codes and bounds that `psmc design` lists for one request.

use psmc::bounds::{Bound, MAX_CELLS};
use psmc::{Config, Info, Scheme};

use crate::config::{SCHEMES, is_maskless, scheme_name};
use crate::failure::Failure;
use crate::reduced;
use crate::table::Value;

pub const COLUMNS: [&str; 15] = [
    "levels",
    "payload",
    "errors",
    "stuck",
    "fully_stuck",
    "name",
    "kind",
    "cells",
    "overhead",
    "radius",
    "guaranteed_stuck",
    "guaranteed_fully_stuck",
    "mask_rows",
    "chosen",
    "config",
];

const EXISTENCE: [Bound; 4] =
    [Bound::GvAllOne, Bound::GvParityCheck, Bound::GvBinary, Bound::GvReducedAlphabet];

pub enum Kind {
    /// A code of this library. `chosen` marks the one that the planner takes for the request.
    Code { config: Config, info: Info, chosen: bool },
    /// The (q − 1)-ary code.
    Baseline,
    /// No code is shorter.
    Limit,
    /// Some code is this short.
    Existence,
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Code { .. } => "psmc",
            Self::Baseline => "baseline",
            Self::Limit => "limit",
            Self::Existence => "existence",
        }
    }
}

pub struct Entry {
    pub name: String,
    pub kind: Kind,
    pub cells: Option<u32>,
}

pub fn entries(request: &Config) -> Result<Vec<Entry>, Failure> {
    let Config { levels, payload_bytes, errors, stuck, fully_stuck, .. } = *request;
    let mut entries = codes(request)?;
    // The baseline and the existence bounds know only cells that lost level 0. They meet the
    // request by correcting each fully stuck cell as one more error.
    let radius = errors + fully_stuck;
    if levels > 2 {
        let cells = reduced::fewest_cells(levels - 1, payload_bytes, radius);
        let cells = cells.map(|cells| cells.max(stuck + fully_stuck));
        entries.push(Entry { name: "reduced-alphabet".into(), kind: Kind::Baseline, cells });
    }
    let (name, cells) = (Bound::SpherePacking.to_string(), sphere_packing(request)?);
    entries.push(Entry { name, kind: Kind::Limit, cells });
    for bound in EXISTENCE.into_iter().filter(|bound| bound.supports(levels)) {
        let cells = bound.fewest_cells(levels, 8 * u64::from(payload_bytes), stuck, radius)?;
        entries.push(Entry { name: bound.to_string(), kind: Kind::Existence, cells });
    }
    Ok(entries)
}

fn codes(request: &Config) -> Result<Vec<Entry>, Failure> {
    let planned = request.plan()?;
    let entry = |config, info: Info| {
        let kind = Kind::Code { config, info, chosen: info == planned };
        Entry { name: scheme_name(&info), kind, cells: Some(info.cells) }
    };
    let mut codes = Vec::new();
    if request.scheme == Scheme::Auto && !is_maskless(request) {
        let configs = SCHEMES.map(|scheme| request.scheme(scheme));
        let plans = configs.into_iter().filter_map(|config| Some((config, config.plan().ok()?)));
        // A scheme that ends up without a mask is no choice of its own.
        codes.extend(plans.filter(|(_, info)| info.mask_rows > 0).map(|(c, info)| entry(c, info)));
    }
    if !codes.iter().any(|code| matches!(code.kind, Kind::Code { chosen: true, .. })) {
        codes.retain(|code| code.name != scheme_name(&planned));
        codes.insert(0, entry(*request, planned));
    }
    Ok(codes)
}

/// The fewest cells that the sphere-packing bound allows, with both kinds of stuck cell.
fn sphere_packing(request: &Config) -> Result<Option<u32>, Failure> {
    let Config { levels, payload_bytes, errors, stuck, fully_stuck, .. } = *request;
    let bits = 8 * u64::from(payload_bytes);
    // A fully stuck cell stores nothing and cannot be in error, so it adds just itself.
    let others = Bound::SpherePacking.fewest_cells(levels, bits, stuck, errors)?;
    Ok(others.map(|cells| cells + fully_stuck).filter(|&cells| cells <= MAX_CELLS))
}

impl Entry {
    /// The cells beyond those that the payload alone would fill, as a share of the latter.
    pub fn overhead(&self, request: &Config) -> Option<f64> {
        let bits = f64::from(self.cells? * request.levels.ilog2());
        Some(bits / f64::from(8 * request.payload_bytes) - 1.0)
    }

    pub fn row(&self, request: &Config) -> Vec<Value> {
        let Config { levels, payload_bytes, errors, stuck, fully_stuck, .. } = *request;
        let mut row =
            Vec::from([levels, payload_bytes, errors, stuck, fully_stuck].map(Value::from));
        row.extend([self.name.as_str().into(), self.kind.name().into(), self.cells.into()]);
        row.push(self.overhead(request).map_or(Value::Missing, Value::share));
        match (&self.kind, self.cells) {
            (Kind::Code { config, info, chosen }, _) => {
                let sizes = [info.radius, info.stuck, info.fully_stuck, info.mask_rows];
                row.extend(sizes.map(Value::from));
                row.push(if *chosen { "yes" } else { "no" }.into());
                row.push(c_config(config).join(" ").into());
            }
            (Kind::Baseline, Some(cells)) => {
                let sizes = [errors + fully_stuck, cells - fully_stuck, fully_stuck];
                row.extend(sizes.map(Value::from));
            }
            _ => {}
        }
        row.resize(COLUMNS.len(), Value::Missing);
        row
    }
}

/// The statements that make `config` in C.
pub fn c_config(config: &Config) -> Vec<String> {
    let fields = [
        ("levels", config.levels),
        ("payload_bytes", config.payload_bytes),
        ("errors", config.errors),
        ("stuck", config.stuck),
        ("fully_stuck", config.fully_stuck),
        ("cells", config.cells),
    ];
    let mut lines = vec!["psmc_config config = PSMC_CONFIG_INIT;".to_owned()];
    let set = fields.iter().filter(|(_, value)| *value != 0);
    lines.extend(set.map(|(field, value)| format!("config.{field} = {value};")));
    let scheme = config.scheme.to_string().to_uppercase().replace('-', "_");
    lines.push(format!("config.scheme = PSMC_SCHEME_{scheme};"));
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_with_fully_stuck_cells_is_that_of_their_floors() {
        let request = Config::new(4, 64, 2).stuck(5).fully_stuck(3);
        let allows = |cells: u32| {
            let mut floors = vec![1, 1, 1, 1, 1, 3, 3, 3];
            floors.resize(cells as usize, 0);
            psmc::bounds::sphere_packing(4, &floors, 2).unwrap().unwrap().bits() >= 512
        };
        let cells = sphere_packing(&request).ok().flatten().unwrap();
        assert!(allows(cells) && !allows(cells - 1));
    }
}
