//! What the tests of this target share.

use fastrand::Rng;
use psmc::{Codec, Config, Context, Error, Layout, Report, Status};

use crate::channel::label;

pub fn random_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}

/// A context whose stored words are levels.
pub fn in_levels(config: Config) -> Context {
    Codec::new(&config.layout(Layout::Levels)).unwrap().context().unwrap()
}

/// A random payload and its stored word.
pub fn written(rng: &mut Rng, context: &mut Context) -> (Vec<u8>, Vec<u8>) {
    let payload = random_bytes(rng, context.codec().payload_bytes());
    let mut stored = vec![0; context.codec().stored_bytes()];
    context.encode(&payload, &[], &mut stored).unwrap();
    (payload, stored)
}

pub fn levels_of(codec: &Codec, stored: &[u8]) -> Vec<u8> {
    (0..codec.info().cells).map(|cell| codec.level(stored, cell).unwrap() as u8).collect()
}

/// A soft read that is equally sure of every bit of these levels.
pub fn sure_llrs(codec: &Codec, levels: &[u8], size: i8) -> Vec<i8> {
    let bit = |i: usize| label(levels[i % levels.len()]) >> (i / levels.len()) & 1;
    (0..codec.llr_count()).map(|i| if bit(i) == 0 { size } else { -size }).collect()
}

/// The report of a call, whether or not its word was lost.
pub fn report(result: Result<Report, Error>) -> Report {
    result.unwrap_or_else(|error| error.lost().expect("no refusal").1)
}

/// How reads ended.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcomes {
    pub right: usize,
    pub wrong: usize,
    pub refused: usize,
}

impl Outcomes {
    pub fn count(&mut self, result: Result<Report, Error>, is_right: bool) {
        match (report(result).status(), is_right) {
            (Status::Uncorrectable, _) => self.refused += 1,
            (_, true) => self.right += 1,
            (_, false) => self.wrong += 1,
        }
    }
}
