//! One write and one read of the real codec, with random data, defects and errors.

use psmc::{Codec, Context, Defect, Error, Report, Status};

use super::noise::Noise;
use super::point::{Counts, Outcome, Point};
use crate::args::Code;
use crate::defects::Held;
use crate::gaussian::Channel;
use crate::random::Random;
use crate::sampling::report;

/// The writes from which a soft reader learns how many bits are forced.
const PILOT_WRITES: u64 = 32;

/// How the words of a row are read under Gaussian noise.
pub struct Sensing {
    channel: Channel,
    /// By plane and bin. A hard read has none.
    llrs: Vec<Vec<i8>>,
}

impl Sensing {
    /// A soft reader knows the noise and the share of forced bits, but not which cells are stuck.
    pub fn new(codec: &Codec, point: &Point) -> Result<Option<Self>, Error> {
        let Some(senses) = point.senses else { return Ok(None) };
        let channel = Channel::new(point.levels, senses, point.error_rate);
        if !point.is_soft() {
            return Ok(Some(Self { channel, llrs: Vec::new() }));
        }
        let (mut bench, mut forced) = (Bench::new(codec, point, None)?, 0.0);
        for pilot in 0..PILOT_WRITES {
            forced += f64::from(bench.write(&mut Random::new(&[point.seed, pilot]))?.cells());
        }
        let llrs = channel.llrs(forced / (PILOT_WRITES as f64 * codec.llr_count() as f64));
        Ok(Some(Self { channel, llrs }))
    }
}

/// One thread's buffers. The codec must have the levels layout.
pub struct Bench<'a> {
    point: &'a Point,
    sensing: Option<&'a Sensing>,
    context: Context,
    payload: Vec<u8>,
    read: Vec<u8>,
    stored: Vec<u8>,
    llrs: Vec<i8>,
    defects: Vec<Defect>,
    /// The lowest and highest level that each cell holds, if it is defective.
    ranges: Vec<Option<Held>>,
}

impl<'a> Bench<'a> {
    pub fn new(
        codec: &Codec,
        point: &'a Point,
        sensing: Option<&'a Sensing>,
    ) -> Result<Self, Error> {
        Ok(Self {
            point,
            sensing,
            context: codec.context()?,
            payload: vec![0; point.payload as usize],
            read: vec![0; point.payload as usize],
            stored: vec![0; point.cells as usize],
            llrs: vec![0; if point.is_soft() { codec.llr_count() } else { 0 }],
            defects: Vec::new(),
            ranges: vec![None; point.cells as usize],
        })
    }

    /// Runs the trial with this number, and adds it to `counts`.
    pub fn run(&mut self, trial: u64, counts: &mut Counts) -> Result<(), Error> {
        let Point { seed, defects, defect_rate, errors, .. } = *self.point;
        let key = defect_rate.map_or(defects.unwrap_or(0).into(), f64::to_bits);
        let random = &mut Random::new(&[seed, key, trial]);
        let write = self.write(random)?;
        let codec = self.context.codec();
        let radius = codec.info().radius;
        // A BCH baseline's own config promises its whole radius, so its budget would not do.
        let budget = match self.point.code {
            Code::Ldpc => codec.forced_budget(),
            Code::Drift | Code::AnyLevel => radius - errors,
        };
        counts.record_forced(write.cells().min(radius + 1) as usize, 1);
        counts.record(match write.status() {
            Status::Unmaskable => Outcome::Unmaskable,
            _ if write.cells() > budget => Outcome::Degraded,
            _ if write.cells() > 0 => Outcome::Traded,
            _ => Outcome::Masked,
        });

        match self.sensing {
            Some(sensing) => self.sense(sensing, random),
            None => self.add_errors(random),
        }
        let read = match self.point.is_soft() {
            true => self.context.decode_soft(&self.llrs, &mut self.read),
            false => self.context.decode(&self.stored, &mut self.read),
        };
        if report(read)?.status().is_lost() {
            counts.record(Outcome::Detected);
        } else if self.read != self.payload {
            counts.record(Outcome::Silent);
        }
        Ok(())
    }

    fn write(&mut self, random: &mut Random) -> Result<Report, Error> {
        random.fill(&mut self.payload);
        self.place_defects(random);
        report(self.context.encode(&self.payload, &self.defects, &mut self.stored))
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
        let held @ Held { min, max } = self.point.defect_kind.draw(self.point.levels, random);
        self.ranges[cell as usize] = Some(held);
        self.defects.push(Defect::new(cell, min, max));
    }

    /// Turns the levels into those of a hard read, or into the LLRs of a soft one.
    fn sense(&mut self, Sensing { channel, llrs }: &Sensing, random: &mut Random) {
        let cells = self.stored.len();
        for (cell, (level, &held)) in self.stored.iter_mut().zip(&self.ranges).enumerate() {
            let bin = channel.sense(*level, held, random);
            if llrs.is_empty() {
                *level = channel.level(bin);
            }
            for (plane, by_bin) in llrs.iter().enumerate() {
                self.llrs[plane * cells + cell] = by_bin[bin];
            }
        }
    }

    /// Moves each cell, with the chance of the error rate, to another level that it holds.
    fn add_errors(&mut self, random: &mut Random) {
        let Point { levels, error_rate, error_kind, .. } = *self.point;
        let mut cell = random.next_hit(0, error_rate);
        while let Some(level) = self.stored.get_mut(cell) {
            let Held { mut min, mut max } =
                self.ranges[cell].unwrap_or(Held { min: 0, max: levels as u16 - 1 });
            if error_kind == Noise::Drift {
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
