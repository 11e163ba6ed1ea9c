//! Wears the same lines out under every code.

use psmc::{Codec, Config, Info, Scheme};
use rayon::prelude::*;

use super::baseline::{Baseline, Family};
use super::line::{Line, Wear};
use super::masked::Masked;
use crate::config::scheme_name;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::random::Random;

/// A baseline spends its spare cells in the way under which the first lines last longest.
const PILOT_LINES: u64 = 100;

pub enum Code {
    Psmc(Info),
    Baseline(Family, Baseline),
}

impl Code {
    pub fn name(&self) -> String {
        match self {
            Self::Psmc(info) => format!("psmc-{}", scheme_name(info)),
            Self::Baseline(family, _) => family.name().to_owned(),
        }
    }
}

/// How one code fared. The lists rise, and are empty if the code does not fit the cells.
pub struct Standing {
    pub code: Code,
    /// The writes that each line survived.
    pub writes: Vec<f64>,
    /// For psmc, whose `writes` are a low estimate, the writes up to a failure that was seen.
    pub at_most: Vec<f64>,
}

/// One memory.
pub struct Contest {
    pub request: Config,
    pub cells: u32,
    pub wear: Wear,
    pub seed: u64,
    pub lines: u64,
}

impl Contest {
    /// The steps by which [`run`](Self::run) advances the progress.
    pub fn steps(&self) -> u64 {
        self.lines + self.lines.min(PILOT_LINES)
    }

    pub fn run(&self, progress: &Progress) -> Result<Vec<Standing>, Failure> {
        let baselines = self.baselines(progress);
        let codecs = self.codecs()?;
        let lives = |index| {
            let line = self.line(index);
            let mut lives = Vec::new();
            for (_, code) in &baselines {
                lives.push(((code.cells() <= self.cells).then(|| life(code, &line)), None));
            }
            for codec in &codecs {
                let random = Random::new(&[self.seed, index, 1]);
                let life = Masked::new(codec, &line, random)?.life();
                lives.push((Some(life.writes), Some(life.at_most)));
            }
            progress.advance(1);
            Ok(lives)
        };
        let lives: Vec<_> =
            (0..self.lines).into_par_iter().map(lives).collect::<Result<_, Failure>>()?;

        let baselines = baselines.iter().map(|&(family, code)| Code::Baseline(family, code));
        let codes = baselines.chain(codecs.iter().map(|codec| Code::Psmc(*codec.info())));
        let standing = |(i, code): (usize, Code)| Standing {
            code,
            writes: sorted(lives.iter().filter_map(|line| line[i].0)),
            at_most: sorted(lives.iter().filter_map(|line| line[i].1)),
        };
        Ok(codes.enumerate().map(standing).collect())
    }

    fn line(&self, index: u64) -> Line {
        let random = &mut Random::new(&[self.seed, index, 0]);
        Line::draw(&self.wear, self.request.levels, self.cells, random)
    }

    /// The best member of each family.
    fn baselines(&self, progress: &Progress) -> Vec<(Family, Baseline)> {
        let members = Family::ALL.into_iter().flat_map(|family| {
            family.members(&self.request, self.cells).into_iter().map(move |code| (family, code))
        });
        let members: Vec<_> = members.collect();
        let lives = |index| {
            let line = self.line(index);
            let fitting = |code: &Baseline| (code.cells() <= self.cells).then(|| life(code, &line));
            let lives: Vec<_> = members.iter().map(|(_, code)| fitting(code)).collect();
            progress.advance(1);
            lives
        };
        let lives: Vec<_> = (0..self.lines.min(PILOT_LINES)).into_par_iter().map(lives).collect();
        let total = |i: usize| lives.iter().filter_map(|line| line[i]).sum::<f64>();
        let best = |family| {
            // Reversed, so that a tie goes to the first member.
            let own = (0..members.len()).rev().filter(|&i| members[i].0 == family);
            own.max_by(|&a, &b| total(a).total_cmp(&total(b))).map(|i| members[i])
        };
        Family::ALL.into_iter().filter_map(best).collect()
    }

    /// The planner's choice goes by the guarantee for cells that lost one level. Parity-check copes
    /// better with deeper wear, so `auto` shows it too.
    fn codecs(&self) -> Result<Vec<Codec>, Failure> {
        let mut codecs = vec![Codec::new(&self.request)?];
        let other = self.request.scheme(Scheme::ParityCheck).cells(self.cells);
        if self.request.scheme == Scheme::Auto
            && codecs[0].info().scheme == Scheme::Binary
            && other.plan().is_ok_and(|info| info.mask_rows > 0)
        {
            codecs.insert(0, Codec::new(&other)?);
        }
        Ok(codecs)
    }
}

fn life(code: &Baseline, line: &Line) -> f64 {
    line.death(|state| code.failure(line, state)).1
}

fn sorted(writes: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut writes: Vec<_> = writes.collect();
    writes.sort_unstable_by(f64::total_cmp);
    writes
}
