//! Slow, plain helpers that share nothing with the fast path.

use fastrand::Rng;
use psmc::reference::{Code, LocatorField};
use psmc::{Backend, Codec, Config, Context, Defect, Error, Layout, Options, Report, Scheme};

pub const LEVELS: [u32; 5] = [2, 4, 8, 16, 32];
pub const LAYOUTS: [Layout; 3] = [Layout::Planes, Layout::Levels, Layout::Packed];
pub const SCHEMES: [Scheme; 4] =
    [Scheme::Auto, Scheme::AllOne, Scheme::ParityCheck, Scheme::Binary];

/// The report of a single call, whether or not its word was lost.
pub fn report(result: Result<Report, Error>) -> Report {
    result.unwrap_or_else(|error| error.lost().unwrap_or_else(|| panic!("refused: {error}")).1)
}

/// A context for each backend that this CPU has.
pub fn contexts(codec: &Codec) -> Vec<Context> {
    let context = |backend| Context::new(codec, &Options::new().backend(backend)).unwrap();
    Backend::available().map(context).collect()
}

pub fn random_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    (0..len).map(|_| rng.u8(..)).collect()
}

/// A codec of any scheme and layout, with sizes spread over every order of magnitude.
pub fn random_codec(rng: &mut Rng, most_bytes: u32, most_errors: u32) -> Codec {
    loop {
        let mut up_to = |most: u32| {
            let scale = rng.u32(..=most.ilog2());
            rng.u32(..=most >> scale)
        };
        let (bytes, errors, stuck, fully_stuck, spare) =
            (up_to(most_bytes).max(1), up_to(most_errors), up_to(40), up_to(6), up_to(150));
        let mut config = Config::new(LEVELS[rng.usize(..5)], bytes, errors)
            .stuck(stuck)
            .fully_stuck(if rng.u8(..3) == 0 { fully_stuck } else { 0 })
            .scheme(SCHEMES[rng.usize(..4)])
            .layout(LAYOUTS[rng.usize(..3)]);
        if let (Ok(info), true) = (config.plan(), rng.bool()) {
            config.cells = info.cells + spare;
        }
        if config.plan().is_ok() {
            return Codec::new(&config).unwrap_or_else(|error| panic!("{config:?}: {error}"));
        }
    }
}

/// `count` different cells.
pub fn distinct_cells(rng: &mut Rng, cells: u32, count: u32) -> Vec<u32> {
    let mut chosen = Vec::new();
    while chosen.len() < count.min(cells) as usize {
        let cell = rng.u32(..cells);
        if !chosen.contains(&cell) {
            chosen.push(cell);
        }
    }
    chosen
}

/// Defects on `cells`: the first `stuck` lose one level, and the others get any range.
pub fn defects_on(rng: &mut Rng, levels: u32, cells: &[u32], stuck: u32) -> Vec<Defect> {
    let top = levels as u16 - 1;
    let defect = |(i, &cell): (u32, &u32)| {
        let (a, b, coin) = (rng.u16(..=top), rng.u16(..=top), rng.bool());
        match (i < stuck, coin) {
            (true, true) => Defect::new(cell, 1, top),
            (true, false) => Defect::new(cell, 0, top - 1),
            (false, true) => Defect::new(cell, a, a),
            (false, false) => Defect::new(cell, a.min(b), a.max(b)),
        }
    };
    (0..).zip(cells).map(defect).collect()
}

/// Changes `count` cells to other levels.
pub fn add_errors(rng: &mut Rng, levels: u32, word: &mut [u8], count: u32) {
    for cell in distinct_cells(rng, word.len() as u32, count) {
        word[cell as usize] ^= rng.u8(1..levels as u8);
    }
}

pub fn distance(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).filter(|(a, b)| a != b).count() as u32
}

/// The byte and the bit that hold bit `plane` of `cell`, straight from the layouts' definitions.
fn locate(codec: &Codec, cell: usize, plane: usize) -> (usize, usize) {
    let (planes, cells) = (codec.config().levels.ilog2() as usize, codec.info().cells as usize);
    let packed = planes * cell + planes - 1 - plane;
    match codec.config().layout {
        Layout::Planes => (plane * cells.div_ceil(8) + cell / 8, 7 - cell % 8),
        Layout::Packed => (packed / 8, 7 - packed % 8),
        _ => (cell, plane),
    }
}

pub fn to_levels(codec: &Codec, stored: &[u8]) -> Vec<u8> {
    let level = |cell| {
        let bit = |plane| {
            let (byte, bit) = locate(codec, cell, plane);
            (stored[byte] >> bit & 1) << plane
        };
        (0..codec.config().levels.ilog2() as usize).map(bit).sum()
    };
    (0..codec.info().cells as usize).map(level).collect()
}

pub fn to_stored(codec: &Codec, levels: &[u8]) -> Vec<u8> {
    let mut stored = vec![0; codec.info().stored_bytes as usize];
    for (cell, level) in levels.iter().enumerate() {
        for plane in 0..codec.config().levels.ilog2() as usize {
            let (byte, bit) = locate(codec, cell, plane);
            stored[byte] |= (level >> plane & 1) << bit;
        }
    }
    stored
}

/// The codec's BCH code, as the reference module builds it from the stored form's definition.
pub struct Judge {
    pub code: Code,
    radius: usize,
}

impl Judge {
    pub fn new(codec: &Codec) -> Self {
        const POLYNOMIALS: [u32; 12] =
            [0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003, 0x1100b];
        let (levels, info) = (codec.config().levels, codec.info());
        let degree = (5..=16).find(|m| m % levels.ilog2() == 0 && info.cells < 1 << m).unwrap();
        let field =
            LocatorField::primitive(levels as usize, POLYNOMIALS[degree as usize - 5]).unwrap();
        let radius = info.radius as usize;
        let code =
            Code::bch(&field, 1, 2 * radius + 1).unwrap().shortened(info.cells as usize).unwrap();
        Self { code, radius }
    }

    /// The codeword within the radius. The reference lists the lowest power first.
    pub fn nearest(&self, levels: &[u8]) -> Option<Vec<u8>> {
        let reversed: Vec<u8> = levels.iter().rev().copied().collect();
        Some(self.code.decode(&reversed, self.radius).ok()?.into_iter().rev().collect())
    }
}
