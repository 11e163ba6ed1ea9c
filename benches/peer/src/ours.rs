//! psmc's side of a comparison.

use fastrand::Rng;

use crate::measure::{Runner, choose, random_bytes};
use crate::psmc::{Calls, Context, Defect, PLANES, Report};

/// The defects of each word.
#[derive(Clone, Copy)]
pub enum Wear {
    None,
    /// Cells that lost level 0.
    Floor(u32),
    FullyStuck(u32),
}

#[derive(Clone, Copy)]
pub enum Work {
    Encode(Wear),
    /// Of words that were written with this wear.
    Read {
        wear: Wear,
        errors: u32,
    },
}

pub struct Ours<'a> {
    context: Context<'a>,
    work: Work,
    calls: Calls,
    payloads: Vec<u8>,
    defects: Vec<Defect>,
    offsets: Vec<usize>,
    clean: Vec<u8>,
    stored: Vec<u8>,
    read: Vec<u8>,
    /// The cells forced in `clean`.
    forced: Vec<u32>,
    reports: Vec<Report>,
}

impl<'a> Ours<'a> {
    pub fn new(context: Context<'a>, work: Work, calls: Calls, words: usize) -> Self {
        let payloads = random_bytes(words * context.config.payload_bytes as usize);
        let mut ours = Self {
            work,
            calls,
            defects: Vec::new(),
            offsets: Vec::new(),
            clean: vec![0; words * context.info.stored_bytes as usize],
            stored: vec![0; words * context.info.stored_bytes as usize],
            read: vec![0; payloads.len()],
            forced: Vec::new(),
            reports: vec![Report::default(); words],
            payloads,
            context,
        };
        if let Work::Read { wear, .. } = work {
            ours.wear_out(&mut Rng::with_seed(3), wear);
            let Self { context, payloads, defects, offsets, clean, reports, .. } = &mut ours;
            context.encode(Calls::Batches(words), payloads, defects, offsets, clean, reports);
            ours.forced = ours.reports.iter().map(|report| report.cells).collect();
        }
        ours
    }

    fn wear_out(&mut self, rng: &mut Rng, wear: Wear) {
        let (Wear::Floor(count) | Wear::FullyStuck(count)) = wear else { return };
        let (top, mut cells) = (self.context.config.levels as u16 - 1, Vec::new());
        self.defects.clear();
        for _ in 0..self.words() {
            choose(rng, self.context.info.cells, count, &mut cells);
            self.defects.extend(cells.iter().map(|&cell| {
                let level = rng.u16(..=top);
                let (min_level, max_level) =
                    if let Wear::Floor(_) = wear { (1, top) } else { (level, level) };
                Defect { cell, min_level, max_level }
            }));
        }
        self.offsets = (0..=self.words()).map(|word| word * count as usize).collect();
    }

    /// The bytes of the planes layout that hold `cell`, and its bit in them.
    fn locate(&self, word: usize, cell: u32) -> (impl Iterator<Item = usize> + use<>, u32) {
        assert_eq!(self.context.config.layout, PLANES);
        let (len, cell_byte) = (self.context.info.stored_bytes as usize, cell as usize / 8);
        let plane_bytes = self.context.info.cells.div_ceil(8) as usize;
        ((word * len + cell_byte..(word + 1) * len).step_by(plane_bytes), 7 - cell % 8)
    }
}

impl Runner for Ours<'_> {
    fn words(&self) -> usize {
        self.reports.len()
    }

    fn prepare(&mut self, rng: &mut Rng) {
        match self.work {
            Work::Encode(wear) => {
                self.wear_out(rng, wear);
                self.read.copy_from_slice(&self.payloads);
                self.stored.fill(0xa5);
            }
            Work::Read { errors, .. } => {
                self.stored.copy_from_slice(&self.clean);
                let mut cells = Vec::new();
                for word in 0..self.words() {
                    choose(rng, self.context.info.cells, errors, &mut cells);
                    for &cell in &cells {
                        let ((bytes, bit), value) =
                            (self.locate(word, cell), rng.u8(1..self.context.config.levels as u8));
                        bytes
                            .enumerate()
                            .for_each(|(p, byte)| self.stored[byte] ^= (value >> p & 1) << bit);
                    }
                }
                self.read.fill(0xa5);
            }
        }
        self.reports.iter_mut().for_each(|report| report.cells = u32::MAX);
    }

    fn run(&mut self) {
        let Self { context, calls, payloads, defects, offsets, stored, read, reports, .. } = self;
        match self.work {
            Work::Encode(_) => context.encode(*calls, payloads, defects, offsets, stored, reports),
            Work::Read { .. } => context.decode(*calls, stored, read, reports),
        }
    }

    fn check(&mut self) {
        let mut errors = 0;
        match self.work {
            Work::Encode(_) => {
                for (word, range) in self.offsets.windows(2).enumerate() {
                    for defect in &self.defects[range[0]..range[1]] {
                        let (bytes, bit) = self.locate(word, defect.cell);
                        let level = bytes
                            .enumerate()
                            .map(|(p, byte)| u16::from(self.stored[byte] >> bit & 1) << p)
                            .sum();
                        assert!((defect.min_level..=defect.max_level).contains(&level));
                    }
                }
                self.forced = self.reports.iter().map(|report| report.cells).collect();
                self.read.fill(0xa5);
                self.context.decode(
                    Calls::Batches(self.words()),
                    &self.stored,
                    &mut self.read,
                    &mut self.reports,
                );
            }
            Work::Read { errors: added, .. } => errors = added,
        }
        let len = self.context.config.payload_bytes as usize;
        let payloads = self.payloads.chunks_exact(len).zip(self.read.chunks_exact(len));
        for ((report, &forced), (payload, read)) in
            self.reports.iter().zip(&self.forced).zip(payloads)
        {
            // Far past the guarantee, a write is now and then reported as unmaskable.
            let unmaskable = forced > self.context.config.errors && forced != u32::MAX;
            assert!(
                unmaskable
                    || (report.status >= 0 && report.cells == forced + errors && payload == read)
            );
        }
    }
}
