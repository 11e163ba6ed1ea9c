//! One write and one read of the real codec, with random data, defects and errors.

use psmc::{Codec, Context, Defect, Error, Status};

use super::point::{Counts, DefectKind, Outcome, Point};
use crate::random::Random;
use crate::sampling::report;

/// One thread's buffers. The codec must have the levels layout.
pub struct Bench<'a> {
    point: &'a Point,
    context: Context,
    payload: Vec<u8>,
    read: Vec<u8>,
    stored: Vec<u8>,
    defects: Vec<Defect>,
    /// The lowest and highest level that each cell holds, if it is defective.
    ranges: Vec<Option<(u16, u16)>>,
}

impl<'a> Bench<'a> {
    pub fn new(codec: &Codec, point: &'a Point) -> Result<Self, Error> {
        Ok(Self {
            point,
            context: codec.context()?,
            payload: vec![0; point.payload as usize],
            read: vec![0; point.payload as usize],
            stored: vec![0; point.cells as usize],
            defects: Vec::new(),
            ranges: vec![None; point.cells as usize],
        })
    }

    /// Runs the trial with this number, and adds it to `counts`.
    pub fn run(&mut self, trial: u64, counts: &mut Counts) -> Result<(), Error> {
        let random = &mut Random::new(&[self.point.seed, self.point.defects.into(), trial]);
        random.fill(&mut self.payload);
        self.place_defects(random);

        let write = report(self.context.encode(&self.payload, &self.defects, &mut self.stored))?;
        counts.record(match write.status() {
            Status::Unmaskable => Outcome::Unmaskable,
            Status::Degraded => Outcome::Degraded,
            _ if write.cells() > 0 => Outcome::Traded,
            _ => Outcome::Masked,
        });

        self.add_errors(random);
        if report(self.context.decode(&self.stored, &mut self.read))?.status().is_lost() {
            counts.record(Outcome::Detected);
        } else if self.read != self.payload {
            counts.record(Outcome::Silent);
        }
        Ok(())
    }

    /// Draws distinct cells by Floyd's method, which needs no retries.
    fn place_defects(&mut self, random: &mut Random) {
        for defect in self.defects.drain(..) {
            self.ranges[defect.cell as usize] = None;
        }
        let Point { levels, cells, defects, defect_kind, .. } = *self.point;
        let top = levels as u16 - 1;
        for last in cells - defects..cells {
            let drawn = random.below(last + 1);
            let cell = if self.ranges[drawn as usize].is_some() { last } else { drawn };
            let (min, max) = match defect_kind {
                DefectKind::Floor(level) => (level, top),
                DefectKind::Ceiling(level) => (0, level.unwrap_or(top - 1)),
                DefectKind::FullyStuck => {
                    let level = random.below(levels) as u16;
                    (level, level)
                }
            };
            self.ranges[cell as usize] = Some((min, max));
            self.defects.push(Defect::new(cell, min, max));
        }
    }

    /// Moves each cell, with the chance of the error rate, to another level that it holds.
    fn add_errors(&mut self, random: &mut Random) {
        // The gaps between errors are geometric, so a low rate costs few draws.
        let decay = -libm::log1p(-self.point.error_rate);
        let mut next = 0usize;
        loop {
            let cell = next.saturating_add((random.exponential() / decay) as usize);
            let Some(level) = self.stored.get_mut(cell) else { return };
            let (min, max) = self.ranges[cell].unwrap_or((0, self.point.levels as u16 - 1));
            if min < max {
                let other = min as u8 + random.below((max - min).into()) as u8;
                *level = other + u8::from(other >= *level);
            }
            next = cell + 1;
        }
    }
}
