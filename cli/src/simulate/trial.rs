//! One write and one read of the real codec, with random data, defects and errors.

use psmc::{Codec, Context, Defect, Error, Status};

use super::point::{Counts, Outcome, Point};
use crate::args::Code;
use crate::defects::Held;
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
        let Point { seed, defects, defect_rate, errors, .. } = *self.point;
        let key = defect_rate.map_or(defects.unwrap_or(0).into(), f64::to_bits);
        let random = &mut Random::new(&[seed, key, trial]);
        random.fill(&mut self.payload);
        self.place_defects(random);

        let write = report(self.context.encode(&self.payload, &self.defects, &mut self.stored))?;
        let radius = self.context.codec().info().radius;
        counts.record_forced(write.cells().min(radius + 1) as usize, 1);
        counts.record(match write.status() {
            Status::Unmaskable => Outcome::Unmaskable,
            // A baseline's own config promises its whole radius, so its status would not do.
            _ if write.cells() + errors > radius => Outcome::Degraded,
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

    fn place_defects(&mut self, random: &mut Random) {
        for defect in self.defects.drain(..) {
            self.ranges[defect.cell as usize] = None;
        }
        let Point { cells, defects, defect_rate, .. } = *self.point;
        if let Some(rate) = defect_rate {
            let mut cell = random.next_hit(0, rate);
            while cell < cells as usize {
                self.place(cell as u32, random);
                cell = random.next_hit(cell + 1, rate);
            }
        }
        // Floyd's method draws distinct cells with no retries.
        for last in cells - defects.unwrap_or(0)..cells {
            let drawn = random.below(last + 1);
            self.place(if self.ranges[drawn as usize].is_some() { last } else { drawn }, random);
        }
    }

    fn place(&mut self, cell: u32, random: &mut Random) {
        let Held { min, max } = self.point.defect_kind.draw(self.point.levels, random);
        self.ranges[cell as usize] = Some((min, max));
        self.defects.push(Defect::new(cell, min, max));
    }

    /// Moves each cell, with the chance of the error rate, to another level that it holds.
    fn add_errors(&mut self, random: &mut Random) {
        let Point { levels, error_rate, error_kind, .. } = *self.point;
        let mut cell = random.next_hit(0, error_rate);
        while let Some(level) = self.stored.get_mut(cell) {
            let (mut min, mut max) = self.ranges[cell].unwrap_or((0, levels as u16 - 1));
            if error_kind == Code::Drift {
                min = min.max(u16::from(*level).saturating_sub(1));
                max = max.min(u16::from(*level) + 1);
            }
            if min < max {
                let other = min as u8 + random.below((max - min).into()) as u8;
                *level = other + u8::from(other >= *level);
            }
            cell = random.next_hit(cell + 1, error_rate);
        }
    }
}
