//! Wears the same lines out under every code.

use std::collections::{BTreeMap, BTreeSet};

use psmc::{Codec, Config, Layout, Scheme};
use rayon::prelude::*;

use super::array::Word;
use super::baseline::{Baseline, Family, bch};
use super::inputs::Inputs;
use super::inversions::{self, Served};
use super::line::Line;
use super::load::{Load, Payloads};
use super::masked::{Life, Masked};
use super::standing::{Entrant, Setting, Standing, Tally};
use super::words::{Rates, Words};
use super::writer::Writer;
use crate::config::takes_binary;
use crate::failure::Failure;
use crate::progress::Progress;
use crate::random::Random;
use crate::shard::Shard;

/// A baseline spends its spare cells in the way under which the first lines last longest.
const PILOT_LINES: u64 = 100;

/// The rates of stores are measured until each payload byte was replaced about so often.
const REPLACEMENTS: u32 = 4000;
const MAX_WRITES: u32 = 200_000;

/// What the random streams of a line are for. Its luck has stream 0.
const SAMPLING: u64 = 1;
const PAYLOADS: u64 = 2;
const EXCERPT: u64 = 3;

/// One memory, and the codes that compete in it.
pub struct Contest<'a> {
    pub setting: Setting,
    pub request: Config,
    inputs: &'a Inputs,
    /// The members of each family that has any.
    families: Vec<Vec<Baseline>>,
    entries: Vec<Entry>,
}

/// One way to use psmc.
struct Entry {
    name: &'static str,
    config: Config,
    is_fixed: bool,
}

/// The BCH code under some baselines. Random stores change its cells at the same rates in every line.
struct Plain {
    codec: Codec,
    rates: Option<Rates>,
}

/// By radius.
type Plains = BTreeMap<u32, Plain>;

/// How one code fared in one line, as a [`Standing`] has it.
#[derive(Default)]
struct Outcome {
    lives: [Option<f64>; 3],
    tally: Tally,
}

impl<'a> Contest<'a> {
    pub fn new(setting: Setting, request: Config, families: &[Family], inputs: &'a Inputs) -> Self {
        let families = families.iter().map(|family| family.members(&request, setting.cells));
        let families = families.filter(|members| !members.is_empty()).collect();
        let config = request.layout(Layout::Levels);
        let mut entries = vec![
            Entry { name: "psmc-fixed", config, is_fixed: true },
            Entry { name: "psmc", config, is_fixed: false },
        ];
        // The any-level planner goes by the guarantee for cells that lost one level. Parity-check
        // copes better with deeper wear, so `auto` shows it too.
        let other = config.scheme(Scheme::ParityCheck).cells(setting.cells);
        if request.plan().is_ok_and(|info| takes_binary(&request, &info))
            && other.plan().is_ok_and(|info| info.mask_rows > 0)
        {
            entries.insert(0, Entry { name: "psmc-parity-check", config: other, is_fixed: false });
        }
        Self { setting, request, inputs, families, entries }
    }

    /// The standings that [`run`](Self::run) gives.
    pub fn entrants(&self) -> usize {
        self.families.len() + self.entries.len()
    }

    /// The steps by which [`run`](Self::run) advances the progress.
    pub fn steps(&self, shard: Shard) -> u64 {
        shard.share(self.setting.lines) + self.setting.lines.min(PILOT_LINES)
    }

    pub fn run(&self, shard: Shard, progress: &Progress) -> Result<Vec<Standing>, Failure> {
        let plains = self.plains()?;
        let baselines = self.baselines(&plains, progress)?;
        let codecs = self.entries.iter().map(|entry| Ok((entry, Codec::new(&entry.config)?)));
        let codecs = codecs.collect::<Result<Vec<_>, Failure>>()?;
        let outcomes = |i| {
            let (index, mut outcomes) = (shard.sample(i), Vec::new());
            let line = self.line(index);
            for code in &baselines {
                outcomes.push(self.baseline_outcome(code, &plains, &line, index)?);
            }
            for (entry, codec) in &codecs {
                outcomes.push(self.masked_outcome(codec, entry.is_fixed, &line, index)?);
            }
            progress.advance(1).map(|()| outcomes)
        };
        let lines = (0..shard.share(self.setting.lines)).into_par_iter();
        let lines: Vec<_> = lines.map(outcomes).collect::<Result<_, Failure>>()?;

        let mut entrants = Vec::from_iter(baselines.iter().map(Baseline::entrant));
        for (entry, codec) in &codecs {
            entrants.push(entry.entrant(codec)?);
        }
        let standing = |(i, entrant): (usize, Entrant)| {
            let lives = [0, 1, 2].map(|list| {
                let writes = lines.iter().filter_map(|line| line[i].lives[list]);
                let mut writes = Vec::from_iter(writes.map(|writes| writes as u64));
                writes.sort_unstable();
                writes
            });
            let tally = lines.iter().map(|line| line[i].tally).fold(Tally::default(), Tally::plus);
            Standing { setting: self.setting.clone(), entrant, lives, tally }
        };
        Ok(entrants.into_iter().enumerate().map(standing).collect())
    }

    fn line(&self, index: u64) -> Line {
        Line::of(&self.setting.memory(), self.setting.levels, self.setting.cells, index)
    }

    fn random(&self, index: u64, purpose: u64) -> Random {
        Random::new(&[self.setting.seed, index, purpose])
    }

    fn load(&self, index: u64) -> Load<'a> {
        let Some(trace) = &self.inputs.trace else {
            return Load::Stores(self.setting.store.unwrap_or(self.setting.payload));
        };
        let pick = self.random(index, EXCERPT).below(trace.excerpts.len() as u32);
        Load::Replay(&trace.excerpts[pick as usize])
    }

    /// Every code gets the same ones.
    fn payloads(&self, index: u64) -> Payloads<'a> {
        Payloads::new(self.load(index), self.setting.payload, self.random(index, PAYLOADS))
    }

    fn rates(&self, codec: &Codec, index: u64) -> Result<Rates, Failure> {
        let writes = match self.load(index) {
            Load::Stores(bytes) => REPLACEMENTS * self.setting.payload.div_ceil(bytes),
            Load::Replay(excerpt) => excerpt.len() as u32 - 1,
        };
        Words::new(codec, self.payloads(index))?.rates(writes.min(MAX_WRITES))
    }

    /// The codes whose words or reads are needed.
    fn plains(&self) -> Result<Plains, Failure> {
        let is_needed = |code: &&Baseline| match self.setting.wears_all() {
            true => code.family == Family::Bch && self.inputs.spreads.is_some(),
            false => code.family != Family::ReducedAlphabet,
        };
        let members = self.families.iter().flatten().filter(is_needed);
        let plain = |radius| {
            let codec = Codec::new(&bch(&self.request, radius))?;
            let rates = self.setting.store.map(|_| self.rates(&codec, 0)).transpose()?;
            Ok((radius, Plain { codec, rates }))
        };
        BTreeSet::from_iter(members.map(|code| code.radius)).into_par_iter().map(plain).collect()
    }

    fn serve(
        &self,
        code: &Baseline,
        plains: &Plains,
        line: &Line,
        index: u64,
    ) -> Result<Served, Failure> {
        let Setting { store, payload, rotation, .. } = self.setting;
        let rates = if self.setting.wears_all() || code.family == Family::ReducedAlphabet {
            let cells = code.assumed_rates(payload, store.unwrap_or(payload));
            Rates { cells, moved: 1.0 - 1.0 / f64::from(code.levels_used) }
        } else {
            let Plain { codec, rates } = &plains[&code.radius];
            if let Some(partition) = code.partition {
                let words = Words::new(codec, self.payloads(index))?;
                return inversions::serve(partition, line, words, &self.setting);
            }
            rates.clone().map_or_else(|| self.rates(codec, index), Ok)?
        };
        let writes = match self.setting.wears_all() {
            true => code.life(line),
            false => code.life(&line.at_rates(&rates.cycles(rotation))),
        };
        Ok(Served { writes: writes.min(self.setting.horizon()), changed: rates.changed() })
    }

    /// Nothing, if the code does not fit the cells.
    fn baseline_outcome(
        &self,
        code: &Baseline,
        plains: &Plains,
        line: &Line,
        index: u64,
    ) -> Result<Outcome, Failure> {
        if code.cells() > self.setting.cells {
            return Ok(Outcome::default());
        }
        let Served { writes, changed } = self.serve(code, plains, line, index)?;
        let reads = match plains.get(&code.radius) {
            Some(plain) if code.family == Family::Bch => {
                self.reads(&plain.codec, true, index, writes)?
            }
            _ => Tally::default(),
        };
        let tally = Tally { changed: thousandths(changed), ..reads };
        Ok(Outcome { lives: [Some(writes), None, None], tally })
    }

    fn masked_outcome(
        &self,
        codec: &Codec,
        is_fixed: bool,
        line: &Line,
        index: u64,
    ) -> Result<Outcome, Failure> {
        let mut random = self.random(index, SAMPLING);
        let worn = match self.setting.wears_all() {
            true => None,
            false => Some(self.word(codec, is_fixed, index)?.wear_out(line, &mut random)?),
        };
        let (line, end) = worn.as_ref().map_or((line, f64::MAX), |it| (&it.line, it.failed_at));
        let writer = Writer::new(codec, is_fixed)?;
        let mut masked = Masked::new(writer, line, self.setting.rotation > 0, random)?;
        let Life { certified, writes, at_most } = masked.life()?;
        let lives = [writes, certified, at_most].map(|life| life.min(end));
        let changed = thousandths(masked.changed(lives[0], self.payloads(index))?);
        let tally = Tally { changed, ..self.reads(codec, is_fixed, index, lives[0])? };
        Ok(Outcome { lives: lives.map(Some), tally })
    }

    fn word(&self, codec: &Codec, is_fixed: bool, index: u64) -> Result<Word<'_>, Failure> {
        Word::new(codec, is_fixed, &self.setting, index, self.payloads(index))
    }

    /// Without spreads there are none.
    fn reads(
        &self,
        codec: &Codec,
        is_fixed: bool,
        index: u64,
        life: f64,
    ) -> Result<Tally, Failure> {
        let Some(spreads) = &self.inputs.spreads else { return Ok(Tally::default()) };
        self.word(codec, is_fixed, index)?.read_through(life, &spreads.table.rows)
    }

    /// The best member of each family.
    fn baselines(&self, plains: &Plains, progress: &Progress) -> Result<Vec<Baseline>, Failure> {
        let lives = |index| {
            let line = self.line(index);
            let life = |code| Ok(self.serve(code, plains, &line, index)?.writes);
            let mut lives = Vec::new();
            for members in &self.families {
                lives.push(match &members[..] {
                    [_] => vec![0.0],
                    members => members.iter().map(life).collect::<Result<_, Failure>>()?,
                });
            }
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

impl Entry {
    fn entrant(&self, codec: &Codec) -> Result<Entrant, Failure> {
        let (info, mut writer) = (codec.info(), Writer::new(codec, self.is_fixed)?);
        writer.write(&vec![0; codec.payload_bytes()])?;
        Ok(Entrant {
            name: self.name.to_owned(),
            scheme: Some(info.scheme.to_string()),
            cells: info.cells,
            radius: info.radius,
            levels_used: codec.config().levels,
            pointers: 0,
            mask_rows: info.mask_rows,
            groups: 0,
            margin_new: writer.access().radius,
        })
    }
}

fn thousandths(value: f64) -> u64 {
    (1000.0 * value).round() as u64
}
