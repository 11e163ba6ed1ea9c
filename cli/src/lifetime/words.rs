//! The words of plain BCH under a load, and how often they change each cell.

use psmc::{Codec, Context};

use super::load::Payloads;
use crate::failure::Failure;
use crate::stop;

/// Rotation moves a word by this share of its cells, as the library's does: the golden section.
pub const TURN: f64 = 0.381_966_011_250_105;

/// One write after another, from the real encoder.
pub struct Words<'a> {
    context: Context,
    payloads: Payloads<'a>,
    /// The levels before and after the latest write.
    pub old: Vec<u8>,
    pub new: Vec<u8>,
}

impl<'a> Words<'a> {
    /// The codec must have the levels layout, and no mask.
    pub fn new(codec: &Codec, payloads: Payloads<'a>) -> Result<Self, Failure> {
        let word = vec![0; codec.stored_bytes()];
        let mut words = Self { context: codec.context()?, payloads, old: word.clone(), new: word };
        words.advance().map(|()| words)
    }

    pub fn advance(&mut self) -> Result<(), Failure> {
        stop::check()?;
        std::mem::swap(&mut self.old, &mut self.new);
        self.context.encode(self.payloads.next(), &[], &mut self.new)?;
        Ok(())
    }

    /// The share of the cells that a rotation of the latest word would change.
    pub fn moved(&self) -> f64 {
        let (head, tail) = self.new.split_at((TURN * self.new.len() as f64) as usize);
        let pairs = self.new.iter().zip(tail.iter().chain(head));
        pairs.filter(|(here, there)| here != there).count() as f64 / self.new.len() as f64
    }

    /// Measured over so many writes.
    pub fn rates(mut self, writes: u32) -> Result<Rates, Failure> {
        let (mut changes, mut moved) = (vec![0u32; self.new.len()], 0.0);
        let stride = writes.div_ceil(64);
        for write in 0..writes {
            self.advance()?;
            for (changes, (old, new)) in changes.iter_mut().zip(self.old.iter().zip(&self.new)) {
                *changes += u32::from(old != new);
            }
            moved += if write % stride == 0 { self.moved() } else { 0.0 };
        }
        let cells = changes.iter().map(|&changes| f64::from(changes) / f64::from(writes));
        Ok(Rates { cells: cells.collect(), moved: moved / f64::from(writes.div_ceil(stride)) })
    }
}

#[derive(Clone)]
pub struct Rates {
    /// The share of the writes that change each cell of the word.
    pub cells: Vec<f64>,
    /// The share of the cells that one rotation changes.
    pub moved: f64,
}

impl Rates {
    /// The cells that a write changes.
    pub fn changed(&self) -> f64 {
        self.cells.iter().sum()
    }

    /// The cycles that a write costs each cell, with a rotation after so many writes, or none at 0.
    pub fn cycles(&self, rotation: u32) -> Vec<f64> {
        if rotation == 0 {
            return self.cells.clone();
        }
        let even = self.changed() / self.cells.len() as f64;
        vec![even + self.moved / f64::from(rotation); self.cells.len()]
    }
}

#[cfg(test)]
mod tests {
    use psmc::{Config, Layout};

    use super::super::load::Load;
    use super::*;
    use crate::random::Random;

    #[test]
    fn a_small_store_wears_the_check_cells_most() {
        let config = Config::new(2, 64, 2).format(Config::ANY_LEVEL).layout(Layout::Levels);
        let payloads = Payloads::new(Load::Stores(8), 64, Random::new(&[1]));
        let words = Words::new(&Codec::new(&config).unwrap(), payloads).unwrap();
        let rates = words.rates(32_000).unwrap();
        let (data, checks) = rates.cells.split_at(512);
        assert!(data.iter().all(|rate| (rate * 16.0 - 1.0).abs() < 0.1), "{data:?}");
        assert!(checks.iter().all(|rate| (rate - 0.5).abs() < 0.02), "{checks:?}");
        assert!((rates.moved - 0.5).abs() < 0.02);
    }
}
