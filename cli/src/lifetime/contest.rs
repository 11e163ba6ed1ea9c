//! Wears the same lines out under every code.

use std::collections::BTreeMap;

use psmc::{Codec, Config, Layout, Scheme};
use rayon::prelude::*;

use super::baseline::{Baseline, Family};
use super::line::Line;
use super::masked::{Life, Masked};
use super::standing::{Entrant, Setting, Standing};
use super::stores;
use crate::config::{plain, takes_binary};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::random::Random;
use crate::shard::Shard;

/// A baseline spends its spare cells in the way under which the first lines last longest.
const PILOT_LINES: u64 = 100;

/// With stores, the share of them that change each cell of plain BCH, by its radius.
type Rates = BTreeMap<u32, Vec<f64>>;

/// One memory, and the codes that compete in it.
pub struct Contest {
    pub setting: Setting,
    pub request: Config,
    /// The members of each family that has any.
    families: Vec<Vec<Baseline>>,
    configs: Vec<Config>,
}

impl Contest {
    pub fn new(setting: Setting, request: Config, families: &[Family]) -> Self {
        let families = families.iter().map(|family| family.members(&request, setting.cells));
        let families = families.filter(|members| !members.is_empty()).collect();
        // The any-level planner goes by the guarantee for cells that lost one level. Parity-check
        // copes better with deeper wear, so `auto` shows it too.
        let other = request.scheme(Scheme::ParityCheck).cells(setting.cells);
        let shows_other = request.plan().is_ok_and(|info| takes_binary(&request, &info))
            && other.plan().is_ok_and(|info| info.mask_rows > 0);
        let configs = shows_other.then_some(other).into_iter().chain([request]).collect();
        Self { setting, request, families, configs }
    }

    /// The standings that [`run`](Self::run) gives.
    pub fn entrants(&self) -> usize {
        self.families.len() + self.configs.len()
    }

    /// The steps by which [`run`](Self::run) advances the progress.
    pub fn steps(&self, shard: Shard) -> u64 {
        shard.share(self.setting.lines) + self.setting.lines.min(PILOT_LINES)
    }

    pub fn run(&self, shard: Shard, progress: &Progress) -> Result<Vec<Standing>, Failure> {
        let rates = self.rates()?;
        let baselines = self.baselines(&rates, progress)?;
        let codecs = self.configs.iter().map(|config| Codec::new(&config.layout(Layout::Levels)));
        let codecs = codecs.collect::<Result<Vec<_>, _>>()?;
        let lives = |i| {
            let index = shard.sample(i);
            let line = self.line(index);
            let plain = |code| [self.baseline_life(code, &line, &rates), None, None];
            let mut lives = Vec::from_iter(baselines.iter().map(plain));
            for codec in &codecs {
                let Life { certified, writes, at_most } = self.masked_life(codec, &line, index)?;
                lives.push([writes, certified, at_most].map(Some));
            }
            progress.advance(1).map(|()| lives)
        };
        let lines = (0..shard.share(self.setting.lines)).into_par_iter();
        let lives: Vec<_> = lines.map(lives).collect::<Result<_, Failure>>()?;

        let entrants = baselines.iter().map(Baseline::entrant).chain(codecs.iter().map(entrant));
        let standing = |(i, entrant): (usize, Entrant)| {
            let lives = [0, 1, 2].map(|list| {
                let writes = lives.iter().filter_map(|line| line[i][list]);
                let mut writes = Vec::from_iter(writes.map(|writes| writes as u64));
                writes.sort_unstable();
                writes
            });
            Standing { setting: self.setting.clone(), entrant, lives }
        };
        Ok(entrants.enumerate().map(standing).collect())
    }

    fn line(&self, index: u64) -> Line {
        let Setting { seed, wear, levels, cells, .. } = self.setting;
        Line::draw(&wear, levels, cells, &mut Random::new(&[seed, index, 0]))
    }

    fn rates(&self) -> Result<Rates, Failure> {
        let Setting { store: Some(store), levels, seed, .. } = self.setting else {
            return Ok(Rates::new());
        };
        let members = self.families.iter().flatten().filter(|code| code.levels_used == levels);
        let radii = Rates::from_iter(members.map(|code| (code.radius, Vec::new())));
        let measure =
            |(radius, _)| Ok((radius, stores::rates(&plain(&self.request, radius), store, seed)?));
        radii.into_par_iter().map(measure).collect()
    }

    /// Nothing, if the code does not fit the cells.
    fn baseline_life(&self, code: &Baseline, line: &Line, rates: &Rates) -> Option<f64> {
        let Setting { store, levels, payload, cells, .. } = self.setting;
        (code.cells() <= cells).then(|| match store {
            None => code.life(line),
            Some(_) if code.levels_used == levels => {
                code.life(&line.at_rates(&rates[&code.radius]))
            }
            Some(store) => code.life(&line.at_rates(&code.reduced_rates(payload, store))),
        })
    }

    fn masked_life(&self, codec: &Codec, line: &Line, index: u64) -> Result<Life, Failure> {
        let Setting { seed, wear, store, .. } = self.setting;
        let mut random = Random::new(&[seed, index, 1]);
        let stored = store.map(|store| stores::under(codec, line, &wear, store, &mut random));
        Masked::new(codec, stored.transpose()?.as_ref().unwrap_or(line), random)?.life()
    }

    /// The best member of each family.
    fn baselines(&self, rates: &Rates, progress: &Progress) -> Result<Vec<Baseline>, Failure> {
        let lives = |index| {
            let line = self.line(index);
            let life = |code: &Baseline| self.baseline_life(code, &line, rates).unwrap_or(0.0);
            let of_family = |members: &[Baseline]| match members {
                [_] => vec![0.0],
                members => members.iter().map(life).collect(),
            };
            let lives = Vec::from_iter(self.families.iter().map(Vec::as_slice).map(of_family));
            progress.advance(1).map(|()| lives)
        };
        let pilot = (0..self.setting.lines.min(PILOT_LINES)).into_par_iter();
        let lives: Vec<_> = pilot.map(lives).collect::<Result<_, _>>()?;
        let best = |(family, members): (usize, &Vec<Baseline>)| {
            let mean =
                |i: usize| self.mean_life(lives.iter().map(|line| line[family][i]).collect());
            // Reversed, so that a tie goes to the first member.
            let best = (0..members.len()).rev().max_by(|&a, &b| mean(a).total_cmp(&mean(b)));
            members[best.unwrap_or(0)]
        };
        Ok(self.families.iter().enumerate().map(best).collect())
    }

    /// Of a page whose lines are drawn from these.
    fn mean_life(&self, mut lives: Vec<f64>) -> f64 {
        lives.sort_unstable_by(f64::total_cmp);
        let alive = |dead: usize| self.setting.page_share(1.0 - dead as f64 / lives.len() as f64);
        lives.iter().enumerate().map(|(i, life)| life * (alive(i) - alive(i + 1))).sum()
    }
}

fn entrant(codec: &Codec) -> Entrant {
    let info = codec.info();
    Entrant {
        name: format!("psmc-{}", info.scheme),
        cells: info.cells,
        radius: info.radius,
        levels_used: codec.config().levels,
        pointers: 0,
        mask_rows: info.mask_rows,
        groups: 0,
    }
}
