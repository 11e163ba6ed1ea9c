//! Slow, plain helpers that share nothing with the fast path.

use fastrand::Rng;
use psmc::reference::{Code, LocatorField};
use psmc::{
    Backend, Codec, Config, Context, Defect, Error, Layout, Options, Report, Scheme, Status,
};

pub const LEVELS: [u32; 5] = [2, 4, 8, 16, 32];
pub const LAYOUTS: [Layout; 3] = [Layout::Planes, Layout::Levels, Layout::Packed];
pub const SCHEMES: [Scheme; 4] =
    [Scheme::Auto, Scheme::AllOne, Scheme::ParityCheck, Scheme::Binary];

/// The codes that the benchmarks measure: slc, line, sector, tlc and qlc.
pub const PROFILES: [Config; 5] = [
    Config::new(2, 512, 8),
    Config::new(4, 64, 2).stuck(3),
    Config::new(4, 512, 8).stuck(3),
    Config::new(8, 1024, 40).stuck(7),
    Config::new(16, 2048, 24).stuck(15),
];

/// Short codes with every level count, kind of mask and decoder, with trades and with filler.
pub const VARIETY: [Config; 13] = [
    Config::new(2, 64, 4),
    Config::new(2, 20, 3).stuck(3).cells(222),
    Config::new(4, 9, 0).stuck(3),
    Config::new(4, 64, 2).stuck(3),
    Config::new(4, 64, 2).stuck(7).cells(288),
    Config::new(4, 64, 2).fully_stuck(3).cells(288),
    Config::new(4, 33, 5).stuck(7),
    Config::new(8, 5, 1),
    Config::new(8, 50, 6).stuck(7),
    Config::new(8, 17, 3).stuck(9).cells(110),
    Config::new(16, 7, 1).stuck(3),
    Config::new(16, 40, 4).stuck(15).scheme(Scheme::AllOne).cells(130),
    Config::new(32, 21, 3).fully_stuck(2).cells(90),
];

pub fn build(config: Config) -> Codec {
    println!("{config:?}");
    Codec::new(&config).unwrap()
}

/// [`VARIETY`] in every layout.
pub fn variety() -> impl Iterator<Item = Codec> {
    VARIETY.into_iter().flat_map(|config| LAYOUTS.map(|layout| config.layout(layout))).map(build)
}

/// The bytes of a payload and of a stored word.
pub fn sizes(codec: &Codec) -> (usize, usize) {
    (codec.payload_bytes(), codec.stored_bytes())
}

/// M, for a word of this many cells.
pub fn degree(levels: u32, cells: u32) -> u32 {
    (5..=16).find(|m| m % levels.ilog2() == 0 && cells < 1 << m).unwrap()
}

/// The first lost word, or else the largest status.
pub fn summary(reports: &[Report]) -> Result<Status, Option<(usize, Report)>> {
    match reports.iter().position(|report| report.status().is_lost()) {
        Some(i) => Err(Some((i, reports[i]))),
        None => Ok(reports.iter().map(Report::status).max_by_key(|&status| status as i32).unwrap()),
    }
}

/// The report of a single call, whether or not its word was lost.
pub fn report(result: Result<Report, Error>) -> Report {
    result.unwrap_or_else(|error| error.lost().unwrap_or_else(|| panic!("refused: {error}")).1)
}

/// A context for each backend that this CPU has.
pub fn contexts(codec: &Codec) -> Vec<Context> {
    let context = |backend| Context::new(codec, &Options::new().backend(backend)).unwrap();
    Backend::available().map(context).collect()
}

pub fn from_hex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|i| u8::from_str_radix(&hex[i..i + 2], 16).unwrap()).collect()
}

pub fn random_bytes(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    rng.fill(&mut bytes);
    bytes
}

/// A number up to `most`, spread over every order of magnitude.
pub fn up_to(rng: &mut Rng, most: u32) -> u32 {
    let scale = rng.u32(..=most.ilog2());
    rng.u32(..=most >> scale)
}

/// A codec of any scheme and layout, with sizes spread over every order of magnitude.
pub fn random_codec(rng: &mut Rng, most_bytes: u32, most_errors: u32) -> Codec {
    loop {
        let mut up_to = |most| up_to(rng, most);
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
    for (cell, &level) in (0..).zip(levels) {
        add_to_cell(codec, &mut stored, cell, level);
    }
    stored
}

pub fn add_to_cell(codec: &Codec, stored: &mut [u8], cell: u32, value: u8) {
    for plane in 0..codec.config().levels.ilog2() as usize {
        let (byte, bit) = locate(codec, cell as usize, plane);
        stored[byte] ^= (value >> plane & 1) << bit;
    }
}

/// [`add_errors`] for a word in the codec's layout.
pub fn damage(rng: &mut Rng, codec: &Codec, stored: &mut [u8], count: u32) {
    for cell in distinct_cells(rng, codec.info().cells, count) {
        add_to_cell(codec, stored, cell, rng.u8(1..codec.config().levels as u8));
    }
}

/// As many defects as the codec promises, on random cells.
pub fn promised_defects(rng: &mut Rng, codec: &Codec) -> Vec<Defect> {
    let info = codec.info();
    let cells = distinct_cells(rng, info.cells, info.stuck + info.fully_stuck);
    defects_on(rng, codec.config().levels, &cells, info.stuck)
}

pub fn holds(defect: &Defect, levels: &[u8]) -> bool {
    (defect.min_level..=defect.max_level).contains(&levels[defect.cell as usize].into())
}

/// The stored word and the report of one write.
pub fn write(context: &mut Context, payload: &[u8], defects: &[Defect]) -> (Vec<u8>, Report) {
    let mut stored = vec![0xa5; sizes(context.codec()).1];
    let report = report(context.encode(payload, defects, &mut stored));
    (stored, report)
}

/// The payload and the report of one read.
pub fn read(context: &mut Context, stored: &[u8]) -> (Vec<u8>, Report) {
    let mut payload = vec![0xa5; sizes(context.codec()).0];
    let report = report(context.decode(stored, &mut payload));
    (payload, report)
}

/// Asserts that a word reads back with exactly this many corrections.
#[track_caller]
pub fn assert_reads(context: &mut Context, stored: &[u8], payload: &[u8], errors: u32) {
    let (out, report) = read(context, stored);
    let status = if errors == 0 { Status::Ok } else { Status::Corrected };
    assert_eq!((report.status(), report.cells(), &*out), (status, errors, payload));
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
        let degree = degree(levels, info.cells);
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

    /// The codeword that has the same information cells.
    pub fn completed(&self, levels: &[u8]) -> Vec<u8> {
        let message: Vec<u8> = levels[..self.code.dimension()].iter().rev().copied().collect();
        self.code.encode(&message).unwrap().into_iter().rev().collect()
    }
}
