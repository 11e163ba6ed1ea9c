//! Finds the shortest codes that meet a target UBER at given rates of errors and defects.

use psmc::{Config, Info, Scheme};

use super::entry::{Entry, Kind};
use super::ldpc;
use crate::args::Code;
use crate::config::{cell_rate, plain};
use crate::defects::{Damage, Mix};
use crate::failure::Failure;
use crate::{stop, tail};

pub const DEFINITIONS: &str = "\
A drifted cell is one raw bit error, so a cell drifts with a chance of RBER times its bits.
UBER is the chance of losing a word, over its payload bits.
Errors and defects are independent. With a mask, uber is a bound that holds for every payload.";

#[derive(Clone)]
pub struct Target {
    pub rber: f64,
    pub uber: f64,
    pub defect_rate: f64,
    pub mix: Mix,
}

/// A code that meets the target, and its UBER.
type Found = (Config, Info, f64);

impl Target {
    pub fn flags(&self) -> String {
        let Self { rber, uber, defect_rate, .. } = self;
        format!(" --rber {rber:e} --uber {uber:e} --defect-rate {defect_rate:e}")
    }

    /// The request's shortest code, plain Gray BCH, and the shortest code of the other format.
    pub fn entries(&self, request: &Config) -> Result<Vec<Entry>, Failure> {
        let drift = request.format(Config::DRIFT);
        let (name, other) = match Code::of(request) {
            Code::Drift | Code::Ldpc => {
                ("any-level", request.format(Config::ANY_LEVEL).detect(false))
            }
            Code::AnyLevel => ("drift", drift),
        };
        let entry = |(config, info, uber): Found| Entry {
            uber: Some(uber),
            ..Entry::of_code(&config, config, info)
        };
        let baseline = |name: &str, request, found: Option<Found>| match found {
            Some(found) => Entry { name: name.to_owned(), kind: Kind::Baseline, ..entry(found) },
            None => Entry::new(request, name, Kind::Baseline, None),
        };
        let own = self.shortest(request)?.ok_or_else(|| {
            let advice = "is met by no word of BCH; lower --payload or the rates";
            let pointer = ldpc::pointer(request, self.rber);
            Failure::flag("--uber", format!("{:e} {advice}{pointer}", self.uber))
        })?;
        let mut entries = vec![
            Entry { is_chosen: true, ..entry(own) },
            baseline("gray-bch", &drift, self.search(&drift, false)?),
        ];
        if request.levels.is_power_of_two() {
            entries.push(baseline(name, &other, self.shortest(&other)?));
        }
        Ok(entries)
    }

    fn shortest(&self, request: &Config) -> Result<Option<Found>, Failure> {
        let codes = [self.search(request, false)?, self.search(request, true)?];
        Ok(codes.into_iter().flatten().min_by_key(|(_, info, _)| info.cells))
    }

    /// Raises the radius of plain BCH, or of the all-one scheme, until it meets the target.
    fn search(&self, request: &Config, is_masked: bool) -> Result<Option<Found>, Failure> {
        let (code, levels) = (Code::of(request), request.levels);
        let (rate, bits) = (cell_rate(levels, self.rber)?, 8.0 * f64::from(request.payload_bytes));
        // The least radius that the random errors need by themselves.
        let mut margin = None;
        for radius in 0.. {
            stop::check()?;
            let config = |errors: u32| match is_masked {
                // Each error that is traded covers q more lost levels.
                true => plain(request, errors)
                    .scheme(Scheme::AllOne)
                    .stuck((radius - errors + 1) * levels - 1),
                false => plain(request, radius),
            };
            let Ok(info) = config(radius).plan() else { break };
            // Short words, and two-level ones for drift, have no all-one mask.
            if info.radius != radius || is_masked != (info.mask_rows > 0) {
                continue;
            }
            let errors = tail::binomial(info.cells, rate);
            let errors = tail::compound(&errors, &[0.0, 1.0], radius as usize + 1);
            if errors[radius as usize + 1] / bits > self.uber {
                continue;
            }
            let margin = config(*margin.get_or_insert(radius));
            let count = tail::binomial(info.cells, self.defect_rate);
            let damage = Damage { code, levels, radius, mix: &self.mix, count };
            let forced = if is_masked { damage.averaged() } else { damage.unmasked() };
            let uber = tail::loss(&errors, &forced) / bits;
            if uber <= self.uber {
                // The same code, but a write that forces a few errors is not called degraded.
                let size = |info: &Info| (info.cells, info.radius, info.mask_rows);
                return Ok(Some(match margin.plan() {
                    Ok(same) if size(&same) == size(&info) => (margin, same, uber),
                    _ => (config(radius), info, uber),
                }));
            }
        }
        Ok(None)
    }
}
