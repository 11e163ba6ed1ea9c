//! Slow, plain helpers that share nothing with the fast path.

#[path = "judge.rs"]
pub mod judge;

use fastrand::Rng;
pub use judge::Judge;
use psmc::{
    Backend, Codec, Config, Context, Defect, DefectMap, Error, Layout, Old, Options, Report,
    Scheme, Status,
};

pub const LEVELS: [u32; 5] = [2, 4, 8, 16, 32];
pub const LAYOUTS: [Layout; 3] = [Layout::Planes, Layout::Levels, Layout::Packed];
pub const FORMATS: [u32; 2] = [Config::ANY_LEVEL, Config::DRIFT];
/// Those of format 1.
pub const SCHEMES: [Scheme; 4] =
    [Scheme::Auto, Scheme::AllOne, Scheme::ParityCheck, Scheme::Binary];

/// The codes that the benchmarks measure: slc, line, sector, tlc and qlc.
pub const PROFILES: [Config; 5] = [
    any_level(2, 512, 8),
    any_level(4, 64, 2).stuck(3),
    any_level(4, 512, 8).stuck(3),
    any_level(8, 1024, 40).stuck(7),
    any_level(16, 2048, 24).stuck(15),
];

/// [`Config::new`] in format 1.
pub const fn any_level(levels: u32, payload_bytes: u32, errors: u32) -> Config {
    Config::new(levels, payload_bytes, errors).format(Config::ANY_LEVEL)
}

/// [`Config::new`] in format 2.
pub const fn drift(levels: u32, payload_bytes: u32, errors: u32) -> Config {
    Config::new(levels, payload_bytes, errors).format(Config::DRIFT)
}

pub fn is_drift(codec: &Codec) -> bool {
    codec.config().format == Config::DRIFT
}

/// [`PROFILES`] in both formats.
pub fn profiles() -> impl Iterator<Item = Config> {
    FORMATS.into_iter().flat_map(|format| PROFILES.map(|config| config.format(format)))
}

/// Short codes with every level count, kind of mask and decoder, with trades and with filler.
pub const VARIETY: [Config; 27] = [
    any_level(2, 64, 4),
    any_level(2, 20, 3).stuck(3).cells(222),
    any_level(4, 9, 0).stuck(3),
    any_level(4, 64, 2).stuck(3),
    any_level(4, 64, 2).stuck(7).cells(288),
    any_level(4, 64, 2).fully_stuck(3).cells(288),
    any_level(4, 33, 5).stuck(7),
    any_level(8, 5, 1),
    any_level(8, 50, 6).stuck(7),
    any_level(8, 17, 3).stuck(9).cells(110),
    any_level(16, 7, 1).stuck(3),
    any_level(16, 40, 4).stuck(15).scheme(Scheme::AllOne).cells(130),
    any_level(32, 21, 3).fully_stuck(2).cells(90),
    drift(2, 8, 1).detect(true),
    drift(2, 20, 3).stuck(1).cells(222),
    drift(4, 9, 0).stuck(3),
    drift(4, 64, 2).stuck(3),
    drift(4, 64, 2).cells(288),
    drift(4, 64, 2).stuck(7).scheme(Scheme::Binary).cells(290).detect(true),
    drift(4, 33, 5).stuck(7).scheme(Scheme::ParityCheck).cells(178),
    drift(4, 21, 2).stuck(1).scheme(Scheme::None).cells(99),
    // Too short for a frame.
    drift(8, 5, 1).fully_stuck(1).cells(36),
    drift(8, 50, 6).stuck(7),
    drift(8, 17, 3).stuck(9).cells(110),
    drift(16, 7, 1).stuck(1),
    drift(16, 40, 4).stuck(15).scheme(Scheme::AllOne).cells(101).detect(true),
    drift(32, 41, 3).fully_stuck(1).cells(90),
];

pub fn build(config: Config) -> Codec {
    println!("{config:?}");
    Codec::new(&config).unwrap()
}

/// [`VARIETY`] in the planes layout, and again in one of the others, which convert to it.
pub fn variety() -> impl Iterator<Item = Codec> {
    let layouts = VARIETY.into_iter().zip(LAYOUTS[1..].iter().cycle());
    layouts.flat_map(|(config, &layout)| [config, config.layout(layout)]).map(build)
}

/// The bytes of a payload and of a stored word.
pub fn sizes(codec: &Codec) -> (usize, usize) {
    (codec.payload_bytes(), codec.stored_bytes())
}

/// M, for a word of this many cells in the config's format.
pub fn degree_of(config: &Config, cells: u32) -> u32 {
    match config.format {
        Config::DRIFT => degree(2, cells * config.levels.ilog2()),
        _ => degree(config.levels, cells),
    }
}

/// M, for a word of this many symbols with `levels` values.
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

/// A codec of any format, scheme and layout, with sizes spread over every order of magnitude.
pub fn random_codec(rng: &mut Rng, most_bytes: u32, most_errors: u32) -> Codec {
    loop {
        let mut up_to = |most| up_to(rng, most);
        let (bytes, errors, stuck, fully_stuck, spare) =
            (up_to(most_bytes).max(1), up_to(most_errors), up_to(40), up_to(6), up_to(150));
        let mut config = any_level(LEVELS[rng.usize(..5)], bytes, errors)
            .stuck(stuck)
            .fully_stuck(if rng.u8(..3) == 0 { fully_stuck } else { 0 })
            .scheme(SCHEMES[rng.usize(..4)])
            .layout(LAYOUTS[rng.usize(..3)]);
        if rng.bool() {
            let scheme = Scheme::ALL[rng.usize(..Scheme::ALL.len())];
            config = config.format(Config::DRIFT).scheme(scheme).detect(rng.u8(..4) == 0);
        }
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
    let (mut chosen, mut taken) = (Vec::new(), vec![0u64; cells as usize / 64 + 1]);
    while chosen.len() < count.min(cells) as usize {
        let cell = rng.u32(..cells);
        let (limb, bit) = (&mut taken[cell as usize / 64], 1 << (cell % 64));
        if *limb & bit == 0 {
            *limb |= bit;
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

/// Gives `count` of the symbols another of their `values`.
pub fn change_symbols(rng: &mut Rng, values: u32, symbols: &mut [u8], count: u32) {
    for at in distinct_cells(rng, symbols.len() as u32, count) {
        symbols[at as usize] ^= rng.u8(1..values as u8);
    }
}

/// The places that can each have one error: cells, or in format 2 the bits of their labels.
pub fn places(codec: &Codec) -> u32 {
    codec.info().cells * if is_drift(codec) { codec.config().levels.ilog2() } else { 1 }
}

/// One error at a place, as its cell and what it adds to the level.
pub fn error_at(rng: &mut Rng, codec: &Codec, place: u32) -> (u32, u8) {
    let (cells, levels) = (codec.info().cells, codec.config().levels as u8);
    // A bit of a label counts in that bit of the level, and in all below it.
    (place % cells, if is_drift(codec) { (2 << (place / cells)) - 1 } else { rng.u8(1..levels) })
}

/// Adds `count` errors, as the codec's format counts them, to a word of levels.
pub fn add_errors(rng: &mut Rng, codec: &Codec, word: &mut [u8], count: u32) {
    for place in distinct_cells(rng, places(codec), count) {
        let (cell, change) = error_at(rng, codec, place);
        word[cell as usize] ^= change;
    }
}

/// The errors that turn one word of levels into the other, as the codec's format counts them.
pub fn errors_between(codec: &Codec, a: &[u8], b: &[u8]) -> u32 {
    let bits = |(a, b): (&u8, &u8)| ((a ^ a >> 1) ^ (b ^ b >> 1)).count_ones();
    if is_drift(codec) { a.iter().zip(b).map(bits).sum() } else { distance(a, b) }
}

/// What cells hold of a word: the level with the fewest errors, then the nearest, then the lowest.
pub fn forced(codec: &Codec, word: &[u8], defects: &[Defect]) -> Vec<u8> {
    let mut held = word.to_vec();
    for defect in defects {
        let wanted = word[defect.cell as usize];
        let cost =
            |&level: &u8| (errors_between(codec, &[wanted], &[level]), wanted.abs_diff(level));
        held[defect.cell as usize] =
            (defect.min_level as u8..=defect.max_level as u8).min_by_key(cost).unwrap();
    }
    held
}

/// The status of a write that forces so many errors.
pub fn status_of_forced(codec: &Codec, errors: u32) -> Status {
    match codec.info().radius.checked_sub(errors) {
        None => Status::Unmaskable,
        Some(margin) if margin < codec.config().errors => Status::Degraded,
        Some(_) => Status::Ok,
    }
}

/// Asserts that a write made a codeword, forced it no more than its defects ask, and said so.
/// Returns its levels.
#[track_caller]
pub fn assert_written(
    (codec, judge): (&Codec, &Judge),
    (stored, written): (&[u8], Report),
    defects: &[Defect],
) -> Vec<u8> {
    let levels = to_levels(codec, stored);
    assert_eq!(to_stored(codec, &levels), stored, "padding is zero");
    assert!(defects.iter().all(|defect| holds(defect, &levels)));
    assert_eq!(written.status(), status_of_forced(codec, written.cells()));
    if !written.status().is_lost() {
        let codeword = judge.nearest(&levels).expect("a write makes a codeword");
        assert_eq!(forced(codec, &codeword, defects), levels);
        assert_eq!(errors_between(codec, &codeword, &levels), written.cells());
    }
    levels
}

/// The cells in which two words differ.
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
    for place in distinct_cells(rng, places(codec), count) {
        let (cell, change) = error_at(rng, codec, place);
        add_to_cell(codec, stored, cell, change);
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

/// [`write`] with a map, over the word `old` if there is one.
pub fn write_over(
    context: &mut Context,
    payload: &[u8],
    map: Option<&DefectMap>,
    old: Option<&[u8]>,
) -> (Vec<u8>, Report) {
    let (mut stored, old) =
        (vec![0xa5; sizes(context.codec()).1], old.map_or(Old::Unknown, Old::In));
    let report = report(context.encode_over(payload, map, old, &mut stored));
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
