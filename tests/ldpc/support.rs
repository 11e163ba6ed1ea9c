//! What the tests of this target share.

use fastrand::Rng;
use psmc::{Codec, Config, Context, Defect, Error, Layout, Report, Status};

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

pub const fn ldpc(levels: u32, payload_bytes: u32, cells: u32) -> Config {
    Config::new(levels, payload_bytes, 0).format(Config::LDPC).cells(cells)
}

/// The page of the manual's tables.
pub const PAGE: Config = ldpc(8, 4096, 12160);

/// A short word of the same cells.
pub const SECTOR: Config = ldpc(8, 1024, 3072);

/// Both sizes of circulant, with and without a prefix and a partial layer, and each kind of rows.
pub const SHAPES: [Config; 8] = [
    ldpc(2, 1024, 8992),
    ldpc(2, 1052, 9472).stuck(2).fully_stuck(3),
    ldpc(4, 1025, 4680).stuck(30),
    SECTOR.stuck(20).fully_stuck(6),
    ldpc(8, 1028, 3264),
    ldpc(16, 2048, 4640).stuck(400).fully_stuck(30),
    ldpc(32, 1024, 1864).fully_stuck(4),
    ldpc(4, 1052, 4992),
];

/// So many cells that are stuck at any level, and so many others that lost their lowest or highest.
pub fn wear(rng: &mut Rng, config: &Config, fully_stuck: u32, stuck: u32) -> Vec<Defect> {
    let mut cells = rng.choose_multiple(0..config.cells, (fully_stuck + stuck) as usize);
    rng.shuffle(&mut cells);
    let top = config.levels as u16 - 1;
    let defect = |(i, cell)| match (i < fully_stuck, rng.u16(..=top)) {
        (true, level) => Defect::new(cell, level, level),
        (false, draw) => Defect::new(cell, draw % 2, top - 1 + draw % 2),
    };
    (0..).zip(cells).map(defect).collect()
}

/// Flips so many bits of the labels of a word of levels.
pub fn flip_labels(rng: &mut Rng, codec: &Codec, levels: &mut [u8], count: usize) {
    for bit in rng.choose_multiple(0..codec.llr_count(), count) {
        levels[bit % levels.len()] ^= (2 << (bit / levels.len())) - 1;
    }
}

/// R.
pub fn check_bits(codec: &Codec) -> usize {
    codec.llr_count() - 8 * codec.payload_bytes() - 32 - codec.info().mask_rows as usize
}
