//! The codes and bounds that `psmc design` lists for one request.

use psmc::bounds::{Bound, MAX_CELLS};
use psmc::{Config, Info, Scheme};

use crate::args::Code;
use crate::config::{bits_a_cell, is_maskless, label_bits, plain};
use crate::failure::Failure;
use crate::reduced;
use crate::sweep::last_true;

const EXISTENCE: [Bound; 4] =
    [Bound::GvAllOne, Bound::GvParityCheck, Bound::GvBinary, Bound::GvReducedAlphabet];

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A code of this library.
    Code,
    /// What could be used instead.
    Baseline,
    /// No code is shorter.
    Limit,
    /// Some code is this short.
    Existence,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Code => "psmc",
            Self::Baseline => "baseline",
            Self::Limit => "limit",
            Self::Existence => "existence",
        }
    }
}

#[derive(Clone)]
pub struct Entry {
    pub request: Config,
    pub name: String,
    pub kind: Kind,
    pub cells: Option<u32>,
    /// The radius, and the stuck and fully stuck cells that are guaranteed.
    pub strength: Option<[u32; 3]>,
    /// If the library runs it.
    pub code: Option<(Config, Info)>,
    /// Whether it is the one that the planner takes for the request.
    pub is_chosen: bool,
    /// For given cells, the most stuck cells that could be asked for, or else fully stuck ones.
    pub most: Option<[u32; 2]>,
    pub uber: Option<f64>,
}

pub fn entries(request: &Config) -> Result<Vec<Entry>, Failure> {
    let Config { levels, errors, stuck, fully_stuck, .. } = *request;
    let is_drift = Code::of(request) == Code::Drift;
    let mut entries = codes(request)?;
    // The baselines and the existence bounds meet the request by correcting the fully stuck cells.
    let radius = errors + fully_stuck * if is_drift { label_bits(levels) } else { 1 };
    if is_drift {
        let cells = plain(request, radius + stuck).plan().ok().map(|info| info.cells);
        let strength = cells.map(|_| [radius + stuck, stuck, fully_stuck]);
        entries.push(Entry { strength, ..Entry::new(request, "gray-bch", Kind::Baseline, cells) });
    }
    if !levels.is_power_of_two() {
        entries.push(paper(request));
    }
    if levels > 2 {
        let cells = reduced::cells(request, levels - 1, radius);
        let strength = cells.map(|cells| [radius, cells - fully_stuck, fully_stuck]);
        let entry = Entry::new(request, "reduced-alphabet", Kind::Baseline, cells);
        entries.push(Entry { strength, ..entry });
    }
    let limit = sphere_packing(request)?;
    entries.push(Entry::new(request, Bound::SpherePacking.name(), Kind::Limit, limit));
    for bound in
        EXISTENCE.into_iter().filter(|bound| !bounds_bits(request) && bound.supports(levels))
    {
        let cells = fewest_cells(bound, request, errors + fully_stuck)?;
        entries.push(Entry::new(request, bound.name(), Kind::Existence, cells));
    }
    Ok(entries)
}

/// Whether the bounds are those of a binary code on the cells' labels. All others count any change
/// of a cell as one error.
fn bounds_bits(request: &Config) -> bool {
    Code::of(request) == Code::Drift && request.levels.is_power_of_two()
}

/// Construction 1 on a BCH code over all the levels, which is taken to have a word of full weight.
/// Its mask costs one cell, and each traded error covers q more stuck cells.
fn paper(request: &Config) -> Entry {
    let Config { levels, errors, stuck, fully_stuck, .. } = *request;
    let radius = errors + stuck / levels + fully_stuck;
    let cells = reduced::cells(&request.format(Config::ANY_LEVEL), levels, radius).map(|n| n + 1);
    let covered = (stuck / levels + 1) * levels - 1;
    let strength = cells.map(|cells| [radius, covered.min(cells - fully_stuck), fully_stuck]);
    Entry { strength, ..Entry::new(request, "paper", Kind::Baseline, cells) }
}

fn codes(request: &Config) -> Result<Vec<Entry>, Failure> {
    let planned = request.plan()?;
    let entry = |config: Config, info: Info| Entry {
        is_chosen: info == planned,
        most: (config.cells > 0).then(|| most(&config, &info)),
        ..Entry::of_code(request, config, info)
    };
    let mut codes = Vec::new();
    if request.scheme == Scheme::Auto && !is_maskless(request) {
        let schemes = Scheme::ALL.iter().filter(|&&scheme| scheme != Scheme::Auto);
        let configs = schemes.map(|&scheme| request.scheme(scheme));
        let plans = configs.filter_map(|config| Some((config, config.plan().ok()?)));
        // A scheme that ends up without a mask is no choice of its own.
        codes.extend(plans.filter(|(_, info)| info.mask_rows > 0).map(|(c, info)| entry(c, info)));
    }
    if Code::of(request) == Code::Drift {
        // With no spare bits for rows, every scheme is the all-one scheme.
        let rows = if request.levels.is_power_of_two() { request.levels.ilog2() } else { 1 };
        let is_all_one = |code: &Entry| code.code.is_some_and(|(_, info)| info.mask_rows == rows);
        codes.dedup_by(|later, first| !later.is_chosen && is_all_one(later) && is_all_one(first));
    }
    if !codes.iter().any(|code| code.is_chosen) {
        codes.retain(|code| code.name != planned.scheme.to_string());
        codes.insert(0, entry(*request, planned));
    }
    Ok(codes)
}

/// The most `stuck` that the config's cells and scheme can be asked for, and the most `fully_stuck`.
fn most(config: &Config, info: &Info) -> [u32; 2] {
    let raise = |least: u32, with: fn(Config, u32) -> Config| {
        let fits = |more: usize| with(*config, least + more as u32).plan().is_ok();
        least + last_true(info.cells.saturating_sub(least) as usize, fits) as u32
    };
    [raise(info.stuck, Config::stuck), raise(info.fully_stuck, Config::fully_stuck)]
}

/// The fewest cells at which a bound allows the payload. A word may have fewer cells than the
/// request has stuck ones, and then all its cells are stuck.
fn fewest_cells(bound: Bound, request: &Config, radius: u32) -> Result<Option<u32>, Failure> {
    let bits = 8 * u64::from(request.payload_bytes);
    let with = |stuck| bound.fewest_cells(request.levels, bits, stuck, radius);
    let cells = with(request.stuck)?;
    if cells != Some(request.stuck) {
        return Ok(cells);
    }
    let is_short = |cells: usize| !with(cells as u32).is_ok_and(|n| n == Some(cells as u32));
    Ok(Some(last_true(request.stuck as usize, is_short) as u32 + 1))
}

/// The fewest cells that the sphere-packing bound allows, with both kinds of stuck cell.
fn sphere_packing(request: &Config) -> Result<Option<u32>, Failure> {
    let others = if bounds_bits(request) {
        // The bound for the label bits, which stuck cells could only raise.
        let bits = 8 * u64::from(request.payload_bytes);
        let labels = Bound::SpherePacking.fewest_cells(2, bits, 0, request.errors)?;
        labels.map(|labels| labels.div_ceil(request.levels.ilog2()))
    } else {
        fewest_cells(Bound::SpherePacking, request, request.errors)?
    };
    // A fully stuck cell stores nothing and cannot be in error, so it adds just itself.
    Ok(others.map(|cells| cells + request.fully_stuck).filter(|&cells| cells <= MAX_CELLS))
}

impl Entry {
    pub fn new(request: &Config, name: &str, kind: Kind, cells: Option<u32>) -> Self {
        let (request, name) = (*request, name.to_owned());
        let (strength, code, most, uber) = (None, None, None, None);
        Self { request, name, kind, cells, strength, code, is_chosen: false, most, uber }
    }

    pub fn of_code(request: &Config, config: Config, info: Info) -> Self {
        Self {
            strength: Some([info.radius, info.stuck, info.fully_stuck]),
            code: Some((config, info)),
            ..Self::new(request, &info.scheme.to_string(), Kind::Code, Some(info.cells))
        }
    }

    /// The cells beyond those that the payload alone would fill, as a share of the latter.
    pub fn overhead(&self) -> Option<f64> {
        let bits = f64::from(self.cells?) * bits_a_cell(self.request.levels);
        Some(bits / f64::from(8 * self.request.payload_bytes) - 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_with_fully_stuck_cells_is_that_of_their_floors() {
        let request = Config::new(4, 64, 2).format(Config::ANY_LEVEL).stuck(5).fully_stuck(3);
        let allows = |cells: u32| {
            let mut floors = vec![1, 1, 1, 1, 1, 3, 3, 3];
            floors.resize(cells as usize, 0);
            psmc::bounds::sphere_packing(4, &floors, 2).unwrap().unwrap().bits() >= 512
        };
        let cells = sphere_packing(&request).ok().flatten().unwrap();
        assert!(allows(cells) && !allows(cells - 1));
    }
}
