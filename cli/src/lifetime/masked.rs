//! The life of a line under the real controller, from its certificates and from real writes.
//!
//! Nothing here knows how the codec searches. `docs/lifetime.md` has the argument.

use psmc::{Context, Defect};

use super::line::Line;
use super::load::Payloads;
use super::writer::Writer;
use crate::failure::Failure;
use crate::random::Random;
use crate::stop;
use crate::sweep::last_true;

/// So many writes in a row without a failure mark the foot of the edge at which writes fail.
const CLEAN: u32 = 256;

/// The payloads that are written in one state, in search of a failure that ends the line.
const SAMPLES: u32 = 32;

/// A line that rotates is tried at another place after so many writes.
const WRITES_IN_PLACE: u32 = 4;

/// The changed cells are counted at so many moments of a life. At each, the first writes only settle
/// the word on its defects.
const MOMENTS: u32 = 16;
const SETTLING_WRITES: u32 = 2;
const COUNTED_WRITES: u32 = 8;

/// The writes that a line survives, in rising order.
#[derive(Clone, Copy)]
pub struct Life {
    /// While its defects are certified. No payload can fail before.
    pub certified: f64,
    /// By the estimate.
    pub writes: f64,
    /// Until a write really failed. An earlier one may have failed unseen.
    pub at_most: f64,
}

/// One line in the hands of the codec. Its *stages* are the states that last a write or more.
pub struct Masked<'a> {
    line: &'a Line,
    stages: Vec<usize>,
    random: Random,
    writer: Writer,
    context: Context,
    payload: Vec<u8>,
    /// The cells that the word may start at: all of them if it rotates, and else one.
    turns: u32,
}

impl<'a> Masked<'a> {
    pub fn new(
        writer: Writer,
        line: &'a Line,
        rotates: bool,
        random: Random,
    ) -> Result<Self, Failure> {
        let codec = writer.codec();
        Ok(Self {
            line,
            stages: line.lasting_states(),
            random,
            context: codec.context()?,
            payload: vec![0; codec.payload_bytes()],
            turns: if rotates { codec.info().cells } else { 1 },
            writer,
        })
    }

    pub fn life(&mut self) -> Result<Life, Failure> {
        let (line, open, last) = (self.line, self.first_uncertified()?, self.stages.len() - 1);
        let top = self.top(open)?;
        // Each failure leads further down the edge, in growing steps.
        let (mut lowest, mut passed_there, mut height) = (top, 0, 1);
        while let Some(stage) = top.checked_sub(height).filter(|&stage| stage >= open) {
            let Some(passed) = self.first_failure(stage, CLEAN)? else { break };
            (lowest, passed_there) = (stage, passed);
            height = (height + 1 + height / 3).min(top + 1 - open);
        }

        // Half the writes fail at the top, and 1 in CLEAN at the foot. The assumption is that
        // failures go on dying out at least that fast.
        let failure = |state| match self.stages.partition_point(|&lasting| lasting < state) {
            stage if stage < open => 0.0,
            stage if stage == last => 1.0,
            stage => {
                let depth = (top as f64 - stage as f64) / height as f64;
                0.5 * libm::pow(2.0 / f64::from(CLEAN), depth)
            }
        };
        let writes = line.death(failure);
        let at_most = self.seen_failure(lowest, passed_there)?;
        Ok(Life { certified: line.start(self.stages[open]), writes: writes.min(at_most), at_most })
    }

    /// The mean cells that one of these writes changes, over a life of so many.
    pub fn changed(&mut self, life: f64, mut payloads: Payloads) -> Result<f64, Failure> {
        let mut changed = 0;
        for moment in 0..MOMENTS {
            self.enter(self.line.state_at(life * (f64::from(moment) + 0.5) / f64::from(MOMENTS)))?;
            for write in 0..SETTLING_WRITES + COUNTED_WRITES {
                self.writer.write(payloads.next())?;
                changed += if write < SETTLING_WRITES { 0 } else { self.writer.access().changed };
            }
        }
        Ok(f64::from(changed) / f64::from(MOMENTS * COUNTED_WRITES))
    }

    /// The worn cells of a state, as they lie in a word that is turned by so many cells.
    fn defects(&self, state: usize, turn: u32) -> Vec<Defect> {
        let (mut defects, cells) = (self.line.defects(state), self.writer.codec().info().cells);
        defects.iter_mut().for_each(|defect| defect.cell = (defect.cell + turn) % cells);
        defects
    }

    /// Gives the writer the cells of a state, at a random turn.
    fn enter(&mut self, state: usize) -> Result<(), Failure> {
        let turn = self.random.below(self.turns);
        self.writer.set_defects(self.defects(state, turn))
    }

    fn is_certified(&mut self, stage: usize, turn: u32) -> Result<bool, Failure> {
        stop::check()?;
        Ok(self.context.is_guaranteed(&self.defects(self.stages[stage], turn))?)
    }

    /// The first stage in which some payload might fail, at some turn. The ladder ends in the codec's
    /// own code, so a certificate for that holds for the ladder too.
    fn first_uncertified(&mut self) -> Result<usize, Failure> {
        let mut open = 0;
        while open < self.stages.len() - 1 && self.is_certified(open, 0)? {
            open += 1;
        }
        for turn in 1..self.turns {
            while open > 0 && !self.is_certified(open - 1, turn)? {
                open -= 1;
            }
        }
        Ok(open)
    }

    /// A stage in which a write failed, just after one in which a write did not.
    fn top(&mut self, open: usize) -> Result<usize, Failure> {
        let mut ended = Ok(());
        let passed = last_true(self.stages.len() - 1 - open, |count| {
            let failure = self.first_failure(open + count - 1, 1);
            failure.map_err(|failure| ended = Err(failure)) == Ok(None)
        });
        ended.map(|()| open + passed)
    }

    /// The writes up to a failure that is seen, with no more writes in a stage than the line has.
    fn seen_failure(&mut self, mut stage: usize, number: u32) -> Result<f64, Failure> {
        let (line, last) = (self.line, self.stages.len() - 1);
        if f64::from(number) < line.length(self.stages[stage]) {
            return Ok(line.start(self.stages[stage]) + f64::from(number));
        }
        while stage < last {
            let state = self.stages[stage];
            if let Some(passed) =
                self.first_failure(stage, SAMPLES.min(line.length(state) as u32))?
            {
                return Ok(line.start(state) + f64::from(passed));
            }
            // Passing over stages only loosens this end, and keeps long words affordable.
            stage += 1 + stage / 64;
        }
        Ok(line.start(self.stages[last]))
    }

    /// Writes up to `most` random payloads, and counts those before the first that fails.
    fn first_failure(&mut self, stage: usize, most: u32) -> Result<Option<u32>, Failure> {
        for passed in 0..most {
            if passed == 0 || self.turns > 1 && passed % WRITES_IN_PLACE == 0 {
                self.enter(self.stages[stage])?;
            }
            self.random.fill(&mut self.payload);
            if !self.writer.write(&self.payload)? {
                return Ok(Some(passed));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use psmc::{Codec, Config, Layout, Scheme};

    use super::super::line::{Wear, WearKind};
    use super::*;

    /// Makes every write of the line's life past its certificate.
    fn lived(masked: &mut Masked) -> f64 {
        let (line, open) = (masked.line, masked.first_uncertified().unwrap());
        for stage in open.. {
            let state = masked.stages[stage];
            if let Some(passed) = masked.first_failure(stage, line.length(state) as u32).unwrap() {
                return line.start(state) + f64::from(passed);
            }
        }
        unreachable!("the last state never ends")
    }

    /// The mean certified, estimated and seen lives, as shares of the mean that every write gives.
    fn shares(config: Config, wear: &Wear, lines: u64) -> [f64; 3] {
        let codec = Codec::new(&config.layout(Layout::Levels)).unwrap();
        let (mut sums, mut truth) = ([0.0; 3], 0.0);
        for i in 0..lines {
            let line = Line::of(&wear.memory(1), config.levels, codec.info().cells, i);
            // The ladder and the fixed code take turns.
            let writer = Writer::new(&codec, i % 2 == 1).unwrap();
            let mut masked = Masked::new(writer, &line, false, Random::new(&[i])).unwrap();
            let Life { certified, writes, at_most } = masked.life().unwrap();
            assert!([certified, writes, at_most].is_sorted());
            sums = [sums[0] + certified, sums[1] + writes, sums[2] + at_most];
            truth += lived(&mut masked);
        }
        sums.map(|sum| sum / truth)
    }

    fn validate(endurance: f64, lines: u64) {
        let line =
            |levels, cells| Config::new(levels, 64, 2).format(Config::ANY_LEVEL).cells(cells);
        for config in [
            line(4, 288).format(Config::DRIFT),
            line(16, 148).format(Config::DRIFT),
            line(4, 288),
            line(16, 148).scheme(Scheme::ParityCheck),
        ] {
            for kind in [WearKind::Gradual, WearKind::Full] {
                let wear = Wear { kind, endurance, variation: 0.25, step: 1.0 };
                let [certified, writes, at_most] = shares(config, &wear, lines);
                let (format, levels, kind) =
                    (config.format, config.levels, crate::args::name(kind));
                println!(
                    "format {format}, q {levels}, {kind}: {certified:.3} {writes:.3} {at_most:.3}"
                );
                assert!((0.8..1.02).contains(&writes) && at_most > 0.98, "{config:?} {kind}");
            }
        }
    }

    #[test]
    fn the_estimate_is_close_to_making_every_write() {
        validate(1e4, 6);
    }

    #[test]
    #[ignore = "takes minutes"]
    fn the_estimate_is_close_to_making_millions_of_writes() {
        validate(1e6, 6);
    }
}
