//! The device: the cells of one word, and how they wear. The controller sees only their levels.

use super::compare::differences;
use super::draws::{Draws, Purpose};
use super::{ArrayConfig, Medium, Wear};
use crate::error::Result;
use crate::memory::{boxed, zeroed};
use crate::{Codec, Defect};

/// The bytes of a countdown. They hold more cycles than a simulation can make one at a time.
const COUNT_BYTES: usize = 5;
const MOST_CYCLES: i64 = (1 << (8 * COUNT_BYTES - 1)) - 1;

/// What decides the fate of one word's cells.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub codec: &'a Codec,
    pub config: &'a ArrayConfig,
    pub word: u64,
}

impl Model<'_> {
    /// A cell's endurance, and the draws that follow it. It is drawn anew each time, so that it needs
    /// no memory.
    fn endurance(&self, cell: u32) -> (f64, Draws) {
        let config = self.config;
        let mut draws = Draws::new(config.seed, Purpose::Endurance, self.word, cell.into());
        (config.endurance * (1.0 + config.variation * draws.normal()).max(0.0), draws)
    }

    /// The least and the greatest level that a cell with this endurance holds after so many cycles.
    fn range(&self, (endurance, mut draws): (f64, Draws), cycles: u64) -> (u16, u16) {
        let (config, top) = (self.config, self.codec.config().levels as u16 - 1);
        let loss = |lost: u16| (endurance * (1.0 + config.wear_step * f64::from(lost))) as u64;
        match config.wear {
            _ if cycles < loss(0) => (0, top),
            Wear::Gradual => ((1..top).find(|&lost| cycles < loss(lost)).unwrap_or(top), top),
            Wear::Full => {
                let level = draws.next() as u16 & top;
                (level, level)
            }
        }
    }

    /// Moves each cell to a neighbouring level at the error rate. Returns how many moved.
    pub fn drift(&self, access: u64, stored: &mut [u8]) -> Result<u32> {
        let (codec, rate) = (self.codec, self.config.error_rate);
        if rate == 0.0 {
            return Ok(0);
        }
        let mut draws = Draws::new(self.config.seed, Purpose::Drift, self.word, access);
        let (mut cell, mut moved) = (draws.geometric(rate), 0);
        while cell < codec.info().cells {
            let level = codec.level(stored, cell)?;
            let up = level == 0 || level + 1 < codec.config().levels && draws.next() & 1 == 1;
            codec.set_level(stored, cell, if up { level + 1 } else { level - 1 })?;
            (cell, moved) = (draws.geometric(rate).saturating_add(cell + 1), moved + 1);
        }
        Ok(moved)
    }
}

/// The levels and the wear of one word.
///
/// Each cell has a *countdown*: its [start](Past::start), less the cycles that it has had one at a
/// time. While that is positive the cell is whole, and nothing about it need be drawn.
pub struct Cells {
    /// The stored word, then the countdowns.
    bytes: Box<[u8]>,
    /// The cycles that all cells have had beside those.
    age: u64,
    /// Measured defects, in rising order of cell, each cell once. The outer box keeps this field small.
    given: Option<Box<Box<[Defect]>>>,
}

impl Cells {
    /// Cells at level 0, which have yet to [settle](Self::settle).
    pub fn new(model: Model, age: u64) -> Result<Self> {
        let (codec, count) = (model.codec, model.codec.info().cells);
        let bytes = zeroed(codec.stored_bytes() + COUNT_BYTES * count as usize)?;
        let mut cells = Self { bytes, age, given: None };
        let (_, mut ledger) = cells.split(model);
        for cell in 0..count {
            ledger.add(cell, ledger.past.start(cell, model.endurance(cell).0));
        }
        Ok(cells)
    }

    pub fn stored(&mut self, codec: &Codec) -> &mut [u8] {
        &mut self.bytes[..codec.stored_bytes()]
    }

    pub fn view(&self, codec: &Codec) -> &[u8] {
        &self.bytes[..codec.stored_bytes()]
    }

    fn split<'a>(&'a mut self, model: Model<'a>) -> (&'a mut [u8], Ledger<'a>) {
        let (stored, countdowns) = self.bytes.split_at_mut(model.codec.stored_bytes());
        let given = self.given.as_deref().map_or(&[][..], |given| given);
        let past = Past { age: self.age, given };
        (stored, Ledger { model, countdowns: countdowns.as_chunks_mut().0, past })
    }

    /// Adds cycles to every cell. No level changes.
    pub fn age(&mut self, model: Model, cycles: u64) {
        if cycles == 0 {
            return;
        }
        let (age, (_, mut ledger)) = (self.age.saturating_add(cycles), self.split(model));
        ledger.restart(Past { age, ..ledger.past });
        self.age = age;
    }

    /// Replaces the measured defects. No level changes.
    pub fn give(&mut self, model: Model, defects: Box<[Defect]>) -> Result<()> {
        let (defects, (_, mut ledger)) = (boxed(defects)?, self.split(model));
        ledger.restart(Past { given: &defects, ..ledger.past });
        self.given = Some(defects);
        Ok(())
    }

    /// Moves each cell to the nearest level that it can hold.
    pub fn settle(&mut self, model: Model) -> Result<()> {
        let (stored, ledger) = self.split(model);
        for cell in (0..model.codec.info().cells).filter(|&cell| ledger.countdown(cell) <= 0) {
            let level = ledger.nearest(cell, model.codec.level(stored, cell)?);
            model.codec.set_level(stored, cell, level)?;
        }
        Ok(())
    }

    pub fn erase(&mut self, model: Model) -> Result<()> {
        let (stored, mut ledger) = self.split(model);
        stored.fill(0);
        (0..model.codec.info().cells).for_each(|cell| ledger.add(cell, -1));
        self.settle(model)
    }

    /// Programs the cells that are not at their `wanted` level, and puts the outcome in `held`.
    pub fn program(&mut self, model: Model, wanted: &[u8], held: &mut [u8]) -> Result<()> {
        let ((stored, mut ledger), codec) = (self.split(model), model.codec);
        let rewrites = model.config.medium == Medium::Rewrite;
        held.copy_from_slice(wanted);
        differences(codec, stored, wanted, |cell, [old, level]| {
            let new = if ledger.countdown(cell) > 0 { level } else { ledger.nearest(cell, level) };
            let new = if rewrites { new } else { new.max(old) };
            if rewrites && new != old {
                ledger.add(cell, -1);
            }
            if new == level { Ok(()) } else { codec.set_level(held, cell, new) }
        })?;
        stored.copy_from_slice(held);
        Ok(())
    }
}

/// What a word's cells went through beside their own cycles.
#[derive(Clone, Copy)]
struct Past<'a> {
    age: u64,
    given: &'a [Defect],
}

impl Past<'_> {
    fn given(&self, cell: u32) -> Option<Defect> {
        self.given.binary_search_by_key(&cell, |given| given.cell).ok().map(|at| self.given[at])
    }

    /// The cycles of its own that would leave a cell whole, as far as a countdown holds them.
    fn start(&self, cell: u32, endurance: f64) -> i64 {
        let left = (endurance as u64).saturating_sub(self.age).min(MOST_CYCLES as u64);
        if self.given(cell).is_some() { 0 } else { left as i64 }
    }
}

struct Ledger<'a> {
    model: Model<'a>,
    countdowns: &'a mut [[u8; COUNT_BYTES]],
    past: Past<'a>,
}

impl Ledger<'_> {
    #[inline]
    fn countdown(&self, cell: u32) -> i64 {
        let [low @ .., high] = self.countdowns[cell as usize];
        i64::from(high as i8) << 32 | i64::from(u32::from_le_bytes(low))
    }

    #[inline]
    fn add(&mut self, cell: u32, cycles: i64) {
        let sum = (self.countdown(cell) + cycles).max(-MOST_CYCLES);
        self.countdowns[cell as usize].copy_from_slice(&sum.to_le_bytes()[..COUNT_BYTES]);
    }

    /// Moves each countdown to its start under another past.
    fn restart(&mut self, past: Past) {
        for cell in 0..self.countdowns.len() as u32 {
            let (endurance, _) = self.model.endurance(cell);
            self.add(cell, past.start(cell, endurance) - self.past.start(cell, endurance));
        }
    }

    /// The level nearest to `level` that a cell can hold.
    fn nearest(&self, cell: u32, level: u32) -> u32 {
        let clamp = |level: u32, (min, max): (u16, u16)| level.clamp(min.into(), max.into());
        let drawn = self.model.endurance(cell);
        let own = (self.past.start(cell, drawn.0) - self.countdown(cell)) as u64;
        let level = clamp(level, self.model.range(drawn, self.past.age.saturating_add(own)));
        self.past
            .given(cell)
            .map_or(level, |given| clamp(level, (given.min_level, given.max_level)))
    }
}
