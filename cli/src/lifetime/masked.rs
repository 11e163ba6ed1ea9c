//! The life of a line under the real codec.
//!
//! Sampling cannot show that a write fails less often than once in a million, so the chance of a
//! failure is bounded from above instead. `docs/lifetime.md` has the argument.

use psmc::reference::masking_probability;
use psmc::{Codec, Context, Defect, Error, Report, Scheme, Status};

use super::baseline::Baseline;
use super::line::{Fault, Line, last_true};
use crate::random::Random;
use crate::sampling::report;

/// A set of cells that the mask cannot steer passes so many probes with a chance of 2⁻³².
const PROBES: usize = 32;

/// The random payloads that are written in one state, in search of a real failure.
const SAMPLES: u32 = 32;

/// The encoder takes only valid defects and buffers from here.
const VALID: &str = "the defects and buffers fit the codec";

/// The writes that a line survives.
#[derive(Clone, Copy)]
pub struct Life {
    /// By the conservative estimate.
    pub writes: f64,
    /// Until a sampled write really failed. An earlier one may have failed unseen.
    pub at_most: f64,
}

/// One line in the hands of the codec.
pub struct Masked<'a> {
    line: &'a Line,
    random: Random,
    context: Context,
    payload: Vec<u8>,
    stored: Vec<u8>,
    /// The last state in which the mask rows can set every worn cell that they have to.
    steerable: usize,
}

impl<'a> Masked<'a> {
    pub fn new(codec: &Codec, line: &'a Line, random: Random) -> Result<Self, Error> {
        let mut this = Self {
            line,
            random,
            context: codec.context()?,
            payload: vec![0; codec.config().payload_bytes as usize],
            stored: vec![0; codec.info().stored_bytes as usize],
            steerable: 0,
        };
        if codec.info().mask_rows > 0 && codec.info().scheme != Scheme::AllOne {
            // A single probe can only overshoot, and not by far.
            let beyond = last_true(line.faults.len(), |state| this.can_steer(state, 1));
            this.steerable =
                (1..=beyond).rfind(|&state| this.can_steer(state, PROBES)).unwrap_or(0);
        }
        Ok(this)
    }

    pub fn life(&mut self) -> Life {
        let line = self.line;
        let (mut state, writes) = line.death(|state| self.failure(state));
        // The codec has the last word: a real failure before the estimated one counts.
        let mut seen = None;
        while let Some(earlier) = state.checked_sub(1).and_then(|state| self.first_failure(state)) {
            (state, seen) = (state - 1, Some(earlier));
        }
        let at_most = loop {
            match seen.or_else(|| self.first_failure(state)) {
                Some(writes) => break writes,
                // Passing over states only loosens this end, and keeps long blocks affordable.
                None => state = (state + 1 + state / 64).min(line.faults.len()),
            }
        };
        Life { writes: writes.min(at_most), at_most }
    }

    fn levels(&self) -> u16 {
        self.context.codec().config().levels as u16
    }

    /// The latest fault of each worn cell.
    fn worn(&self, state: usize) -> Vec<&'a Fault> {
        let mut worn: Vec<_> = self.line.faults[..state].iter().rev().collect();
        worn.sort_by_key(|fault| fault.cell);
        worn.dedup_by_key(|fault| fault.cell);
        worn
    }

    fn defects(&self, state: usize) -> Vec<Defect> {
        let top = self.levels() - 1;
        let defect = |f: &Fault| Defect::new(f.cell, f.floor, f.floor + (top - f.lost));
        self.worn(state).into_iter().map(defect).collect()
    }

    fn write(&mut self, defects: &[Defect]) -> Report {
        report(self.context.encode(&self.payload, defects, &mut self.stored)).expect(VALID)
    }

    fn write_fails(&mut self, defects: &[Defect]) -> bool {
        self.random.fill(&mut self.payload);
        self.write(defects).status() != Status::Ok
    }

    /// The writes before the first that fails among the state's first few, if one does.
    fn first_failure(&mut self, state: usize) -> Option<f64> {
        let (defects, samples) = (self.defects(state), self.line.length(state) as u32);
        let passed = (0..samples.clamp(1, SAMPLES)).find(|_| self.write_fails(&defects))?;
        Some(self.line.start(state) + f64::from(passed))
    }

    /// Whether the rows can give any value to the bits that keep the worn cells safe.
    ///
    /// Asking for a random value is a linear system over GF(2). Either every right-hand side has a
    /// solution, or at most half of them have, so a few probes tell a rate of exactly 0 from a rare one.
    fn can_steer(&mut self, state: usize, probes: usize) -> bool {
        let (worn, levels) = (self.worn(state), self.levels());
        let is_binary = self.context.codec().info().scheme == Scheme::Binary;
        // The zero payload is the zero word, which binary rows move between levels 0 and 1.
        self.payload.fill(0);
        (0..probes).all(|_| {
            let pin = |fault: &&Fault| {
                let (width, reach) =
                    if is_binary { (1, 2) } else { (1 << (levels - fault.lost).ilog2(), levels) };
                let min = width * self.random.below((reach / width).into()) as u16;
                Defect::new(fault.cell, min, min + width - 1)
            };
            let pins: Vec<_> = worn.iter().map(pin).collect();
            self.write(&pins).cells() == 0
        })
    }

    /// A cautious figure for the chance that a write in this state is not [`Status::Ok`].
    fn failure(&mut self, state: usize) -> f64 {
        let defects = self.defects(state);
        if self.context.is_guaranteed(&defects).expect(VALID) {
            return 0.0;
        }
        let (config, info) = (*self.context.codec().config(), *self.context.codec().info());
        let traded = (info.radius - config.errors) as usize;
        let masked = match info.scheme {
            _ if info.mask_rows == 0 => 1.0,
            Scheme::Binary => self.binary_failure(state, info.mask_rows, traded),
            // Each later fault adds at most one equation that the rows cannot meet.
            Scheme::ParityCheck if state <= self.steerable + traded => 0.0,
            Scheme::AllOne if self.line.faults[..state].iter().all(|fault| fault.lost == 1) => {
                let masks = masking_probability(config.levels as usize, state);
                1.0 - masks.unwrap_or(0.0) + f64::EPSILON
            }
            _ => 1.0,
        };
        if masked == 0.0 {
            return 0.0;
        }
        // The encoder is free to add no mask, so it never does worse than its bare BCH code.
        let (levels, radius, errors) = (config.levels, info.radius, config.errors);
        let code_cells = info.cells;
        let bare =
            Baseline { levels, levels_used: levels, code_cells, radius, errors, pointers: 0 };
        masked.min(bare.failure(self.line, state))
    }

    /// The encoder tries each of q multiples of a word. A multiple puts each cell in a pair of
    /// levels, and the rows choose within the pair. A cell that holds just one of its pair is
    /// *endangered*, and one that holds neither spoils the multiple.
    fn binary_failure(&self, state: usize, rows: u32, traded: usize) -> f64 {
        let (worn, steered) = (self.worn(state), self.worn(self.steerable.min(state)));
        let pairs = usize::from(self.levels() / 2);
        let lost_pairs: usize = worn.iter().map(|fault| usize::from(fault.lost / 2)).sum();
        let is_steered = |f: &Fault| steered.binary_search_by_key(&f.cell, |s| s.cell).is_ok();
        let unsteered = worn.iter().filter(|f| f.lost % 2 == 1 && !is_steered(f)).count();
        // Some multiple forces no more cells than the average over all of them.
        if (lost_pairs + unsteered) / pairs <= traded {
            return 0.0;
        }
        // A multiple fails only if some of its endangered cells have dependent columns, and then
        // half the time. This is half the expected number of such sets.
        let endangered = |fault: &&Fault| if fault.lost == 1 { 1.0 / pairs as f64 } else { 1.0 };
        let subsets: f64 = worn.iter().map(|fault| libm::log2(1.0 + endangered(fault))).sum();
        let one_fails = libm::exp2(subsets - f64::from(rows) - 1.0).min(1.0);
        // Two multiples can endanger the same cells, so only half of them count as fresh tries.
        let tries = pairs.saturating_sub(lost_pairs / (traded + 1));
        libm::pow(one_fails, tries as f64)
    }
}

#[cfg(test)]
mod tests {
    use psmc::Config;

    use super::super::line::{Wear, WearKind};
    use super::*;

    /// Writes `writes` payloads in each state of `lines` lines, from the last whose estimate is 0 to
    /// the last whose estimate is below 1/2. Returns the writes, their failures, and how many the estimate allows.
    fn compare(config: Config, wear: &Wear, lines: u64, writes: u32) -> (u32, f64, f64) {
        let codec = Codec::new(&config).unwrap();
        let (mut all_writes, mut all_seen, mut all_allowed) = (0, 0.0, 0.0);
        for i in 0..lines {
            let mut random = Random::new(&[i]);
            let line = Line::draw(wear, config.levels, codec.info().cells, &mut random);
            let mut masked = Masked::new(&codec, &line, random).unwrap();
            let safe = last_true(line.faults.len(), |state| masked.failure(state) == 0.0);
            let risky = last_true(line.faults.len(), |state| masked.failure(state) < 0.5);
            // A long stretch is sampled evenly, with both its ends.
            let states = (safe..=risky).rev().step_by(1 + (risky - safe) / 16);
            for state in states.filter(|&state| state != safe).chain([safe]) {
                let (defects, allowed) = (masked.defects(state), masked.failure(state));
                let allowed = allowed * f64::from(writes);
                let seen = (0..writes).filter(|_| masked.write_fails(&defects)).count() as f64;
                let noise = if allowed > 1e-3 { 2.0 + 5.0 * allowed.sqrt() } else { 0.0 };
                assert!(
                    seen <= allowed + noise,
                    "{config:?}, line {i}, {state}: {seen} > {allowed}"
                );
                all_writes += writes;
                (all_seen, all_allowed) = (all_seen + seen, all_allowed + allowed);
            }
        }
        (all_writes, all_seen, all_allowed)
    }

    fn validate(lines: u64, writes: u32) {
        let line = |levels, cells| Config::new(levels, 64, 2).cells(cells);
        let mut total = 0.0;
        for config in [
            line(2, 573),
            line(4, 288),
            line(4, 275),
            line(4, 0).stuck(12).scheme(Scheme::Binary),
            line(4, 0).stuck(12).scheme(Scheme::ParityCheck),
            line(4, 288).scheme(Scheme::ParityCheck),
            line(4, 0).fully_stuck(4),
            line(4, 0).stuck(3),
            line(16, 0).stuck(3),
            line(8, 192),
            line(16, 140),
            line(16, 144).scheme(Scheme::ParityCheck),
            line(32, 116),
        ] {
            let kinds = [(WearKind::Gradual, 0.3), (WearKind::Gradual, 1e3), (WearKind::Full, 1.0)];
            for (kind, step) in kinds {
                let wear = Wear { kind, endurance: 1e8, variation: 0.25, step };
                let (all, seen, allowed) = compare(config, &wear, lines, writes);
                let (levels, info) = (config.levels, config.plan().unwrap());
                let code = format!(
                    "q {levels}, {} cells, radius {}, {}",
                    info.cells, info.radius, info.scheme
                );
                println!(
                    "{code}, {} {step}: {all} writes, {seen} failed, {allowed:.0} allowed",
                    kind.name()
                );
                assert!(seen <= allowed + 4.0 * allowed.sqrt(), "{config:?}: {seen} > {allowed}");
                total += seen;
            }
        }
        assert!(total > 0.0, "the states must reach far enough to fail");
    }

    #[test]
    fn the_codec_fails_no_more_often_than_estimated() {
        validate(4, 200);
    }

    #[test]
    #[ignore = "takes minutes"]
    fn the_codec_fails_no_more_often_than_estimated_in_millions_of_writes() {
        validate(10, 10_000);
    }
}
