//! The rows and columns of the tables that time words.

use clap::ValueEnum;

use crate::bench::{Case, Table};
use crate::header::*;
use crate::psmc::Config;
use crate::work::{Calls, Errors, Job, Wear, Work};

/// The values of `psmc_config.format`.
#[derive(Clone, Copy, ValueEnum)]
#[repr(u32)]
pub enum Format {
    /// Format 1: an error is any change of one cell
    AnyLevel = PSMC_FORMAT_ANY_LEVEL,
    /// Format 2: an error is a move to a neighbouring level
    Drift = PSMC_FORMAT_DRIFT,
}

impl Format {
    pub const ALL: [Self; 2] = [Self::AnyLevel, Self::Drift];

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}

/// Levels, payload and t.
pub type Geometry = (u32, u32, u32);

/// A code, and its name in a table.
pub type Code = (String, Config);

pub const PROFILES: [(&str, Geometry); 5] = [
    ("slc", (2, 512, 8)),
    ("line", (4, 64, 2)),
    ("sector", (4, 512, 8)),
    ("tlc", (8, 1024, 40)),
    ("qlc", (16, 2048, 24)),
];

/// The two-level codes that join the larger profiles in the table of pages.
pub const TWO_LEVEL_PAGES: [Geometry; 3] = [(2, 512, 8), (2, 1024, 40), (2, 1024, 72)];

/// Geometries near the profiles.
pub const NEIGHBOURS: [Geometry; 17] = [
    (2, 520, 8),
    (2, 512, 9),
    (2, 4096, 8),
    (4, 60, 2),
    (4, 65, 2),
    (4, 72, 2),
    (4, 64, 3),
    (4, 520, 8),
    (4, 512, 7),
    (4, 512, 9),
    (4, 512, 11),
    (4, 4096, 8),
    (8, 1040, 41),
    (8, 4096, 40),
    (16, 2048, 23),
    (16, 2080, 25),
    (16, 4096, 24),
];

pub const COLUMNS: [&str; 7] = [
    "Encode",
    "Clean read",
    "1 error",
    "t errors",
    "Worn encode",
    "Encode alone",
    "t errors alone",
];

const SPEED_UP: &str = "The peer's time over psmc's";

const fn read(errors: u32) -> Work {
    Work::Read(Errors::Exactly(errors))
}

/// The code of a geometry, with as many stuck cells as one mask cell serves.
pub fn code((levels, bytes, errors): Geometry, format: Format) -> Code {
    let stuck = if levels > 2 { levels - 1 } else { 0 };
    let config = Config { stuck, format: format as u32, ..Config::new(levels, bytes, errors) };
    (format!("{levels}, {bytes} B, {errors}"), config)
}

fn strings<T: ToString>(items: impl IntoIterator<Item = T>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

/// The main table's columns for any codes.
pub fn standard(subject: &str, corner: &'static str, codes: &[Code]) -> Table {
    let row = |(name, config): &Code| {
        let (write, full) =
            (Job::new(*config, Work::Write), Job::new(*config, read(config.errors)));
        let jobs = [
            Some(write),
            Some(Job::new(*config, read(0))),
            Some(Job::new(*config, read(1))),
            Some(full),
            (config.stuck > 0).then_some(Job { wear: Wear::Floor(config.stuck), ..write }),
            Some(Job { calls: Calls::Alone, ..write }),
            Some(Job { calls: Calls::Alone, ..full }),
        ];
        (name.clone(), jobs.map(|job| job.map(Case::SpeedUp)).into())
    };
    let (columns, rows) = (strings(COLUMNS), codes.iter().map(row).collect());
    Table { subject: subject.into(), meaning: SPEED_UP, corner, columns, rows }
}

pub fn sweep() -> Vec<Geometry> {
    let payloads = [32, 128, 256, 1024, 2048].map(|bytes| (4, bytes, 8));
    payloads.into_iter().chain([1, 2, 4, 12, 16, 32, 64].map(|errors| (4, 512, errors))).collect()
}

pub fn lines() -> Table {
    let both = |format: Format| {
        let codes = [8, 16].map(|levels| code((levels, 64, 2), format));
        codes.map(|(name, config)| (format!("{name}, {}", format.name()), config))
    };
    standard(
        "Lines of 8 and 16 levels",
        "Levels, payload, t, code",
        Format::ALL.map(both).as_flattened(),
    )
}

pub fn any_levels() -> Table {
    let row = |geometry @ (levels, bytes, errors): Geometry| {
        let job = |levels, work| {
            let config = Config {
                layout: PSMC_LAYOUT_LEVELS,
                ..code((levels, bytes, errors), Format::Drift).1
            };
            Job::new(config, work)
        };
        let case =
            |work| Some(Case::Over(job(levels, work), job(levels.next_power_of_two(), work)));
        (code(geometry, Format::Drift).0, [Work::Write, read(0), read(errors)].map(case).into())
    };
    let geometries = [
        (3, 64, 2),
        (3, 512, 8),
        (5, 256, 4),
        (6, 1024, 40),
        (7, 256, 4),
        (12, 2048, 24),
        (24, 512, 8),
    ];
    Table {
        subject: "Levels that are no power of two".into(),
        meaning: "Their time over that of the next power of two, both in the levels layout",
        corner: "Levels, payload, t",
        columns: strings(["Encode", "Clean read", "t errors"]),
        rows: geometries.map(row).into(),
    }
}

pub fn foreign() -> Table {
    // Payload, t, and a primitive polynomial other than the default of their field.
    let codes = [(64, 2, 0x481), (512, 4, 0x2027), (512, 8, 0x2027), (1024, 40, 0x5803)];
    let kinds = [
        ("MSB first", 0),
        ("LSB first, erased pages", PSMC_BCH_LSB_FIRST | PSMC_BCH_ERASED_IS_CODEWORD),
    ];
    let mut rows = Vec::new();
    for (payload_bytes, errors, polynomial) in codes {
        for (kind, flags) in kinds {
            let bch =
                psmc_bch_config { payload_bytes, errors, polynomial, flags, ..Default::default() };
            let job = |work| Job::new(Config::new(2, payload_bytes, errors), work);
            let (write, clean, full) = (job(Work::Write), job(read(0)), job(read(errors)));
            let [write_alone, clean_alone, full_alone] =
                [write, clean, full].map(|job| Job { calls: Calls::Alone, ..job });
            let jobs = [write, clean, job(read(1)), full, write_alone, clean_alone, full_alone];
            let cases = jobs.map(|job| Some(Case::Over(Job { foreign: Some(bch), ..job }, job)));
            rows.push((format!("{payload_bytes} B, {errors}, {kind}"), cases.into()));
        }
    }
    Table {
        subject: "Other controllers' codes, each with a polynomial of its own".into(),
        meaning: "Their time over that of format 1 with two levels",
        corner: "Payload, t, flags",
        columns: strings(COLUMNS[..4].iter().chain(&[
            "Encode alone",
            "Clean alone",
            "t errors alone",
        ])),
        rows,
    }
}

pub fn pages(codes: &[Code]) -> Table {
    let page = Calls::Batches(16);
    let row = |(name, config): &Code| {
        let case = |(calls, share): (Calls, f64)| {
            let work = Work::Read(Errors::Poisson(f64::from(config.errors) / share));
            Some(Case::SpeedUp(Job { calls, ..Job::new(*config, work) }))
        };
        (
            name.clone(),
            [(page, 8.0), (page, 4.0), (page, 2.0), (Calls::Alone, 4.0)].map(case).into(),
        )
    };
    Table {
        subject: "Reading pages, by words in a call and mean errors in a word".into(),
        meaning: SPEED_UP,
        corner: "Levels, payload, t",
        columns: strings(["16 words: t/8", "t/4", "t/2", "One word: t/4"]),
        rows: codes.iter().map(row).collect(),
    }
}

pub fn worn() -> Table {
    let line = Config { stuck: 7, cells: 288, ..Config::new(4, 64, 2) };
    let sector = Config { stuck: 11, cells: 2176, ..Config::new(4, 512, 8) };
    let binary = |config| Config { scheme: PSMC_SCHEME_BINARY, ..config };
    // Format 2 would pay for a promise of more stuck cells with radius, and so with mask rows.
    let drift = |config| Config { format: PSMC_FORMAT_DRIFT, stuck: 3, ..config };
    let (healthy, few, any) = (
        ("healthy", Wear::None),
        ("11 floor-1", Wear::Floor(11)),
        ("0 to 80 floor-1", Wear::FloorUpTo(80)),
    );
    let (full_line, full_sector) =
        (("52 floor-1", Wear::Floor(52)), ("200 floor-1", Wear::Floor(200)));
    let mixed = [("20 mixed", Wear::Mixed(20)), ("90 mixed", Wear::Mixed(90))];
    let codes: [(_, _, &[_]); 6] = [
        ("drift", drift(line), &[healthy, ("10 mixed", Wear::Mixed(10)), full_line]),
        ("drift", drift(sector), &[healthy, mixed[0], mixed[1], few, any, full_sector]),
        ("any-level binary", binary(sector), &[healthy, few, any, full_sector]),
        ("any-level binary", binary(line), &[full_line]),
        ("drift binary", binary(drift(line)), &[full_line]),
        (
            "any-level",
            Config { stuck: 0, fully_stuck: 3, ..line },
            &[("12 fully stuck", Wear::FullyStuck(12))],
        ),
    ];
    let mut rows = Vec::new();
    for (kind, config, wears) in codes {
        for &(defects, wear) in wears {
            let with_maps = (wear != Wear::None).then_some(Work::WriteWithMaps);
            let case = |work| Case::SpeedUp(Job { wear, ..Job::new(config, work) });
            let cases = [Some(Work::Write), with_maps, Some(read(0))].map(|work| work.map(case));
            let name =
                format!("{} B in {} cells, {kind}, {defects}", config.payload_bytes, config.cells);
            rows.push((name, cases.into()));
        }
    }
    Table {
        subject: "Worn words of 4 levels, against the peer's healthy ones".into(),
        meaning: SPEED_UP,
        corner: "Code, defects",
        columns: strings(["Write with a list", "Write with a map", "Clean read"]),
        rows,
    }
}

/// Work that once cost far more than its like, beside that like.
pub fn cliffs() -> Table {
    let examples = |format: Format| {
        let code = |(levels, bytes, errors): Geometry, stuck, fully_stuck, cells| Config {
            format: format as u32,
            stuck,
            fully_stuck,
            cells,
            ..Config::new(levels, bytes, errors)
        };
        let job = |config, work, wear, words| Job { wear, words, ..Job::new(config, work) };
        let reading = |geometry, fully_stuck, cells, wear| {
            let read = |config, wear| job(config, read(0), wear, 16);
            Case::Over(
                read(code(geometry, 0, fully_stuck, cells), wear),
                read(code(geometry, 0, 0, 0), Wear::None),
            )
        };
        let write = |config, wear| job(config, Work::Write, wear, 1);
        let writing = |wear| {
            let config = code((16, 4096, 24), 0, 1, 8704);
            Case::Over(write(config, wear), Job { words: 16, ..write(config, Wear::None) })
        };
        let promising = |fully_stuck, wear| Job {
            words: 4,
            ..write(code((16, 4096, 40), 400, fully_stuck, 8704), wear)
        };
        [
            reading((2, 4096, 40), 0, 34_816, Wear::None),
            reading((2, 4096, 40), 0, 34_816, Wear::FullyStuck(1000)),
            reading((16, 16_384, 72), 1, 35_200, Wear::None),
            reading((16, 16_384, 72), 1, 35_200, Wear::Floor(1500)),
            writing(Wear::Floor(1500)),
            writing(Wear::Hopeless),
            Case::Over(promising(1, Wear::FloorAndOneStuck(400)), promising(0, Wear::Floor(400))),
        ]
    };
    let names = [
        "2, 4096 B, 40 in 34816: healthy read / no rows",
        "2, 4096 B, 40 in 34816: read with 1000 fully stuck / no rows",
        "16, 16384 B, 72 in 35200: healthy read / no rows",
        "16, 16384 B, 72 in 35200: read with 1500 floor-1 / no rows",
        "16, 4096 B, 24 in 8704: write with 1500 floor-1 / healthy",
        "16, 4096 B, 24 in 8704: write with all cells fully stuck / healthy",
        "16, 4096 B, 40 in 8704: write with 400 floor-1 and 1 promised fully stuck / without it",
    ];
    let columns = Format::ALL.map(examples);
    let row = |(i, name): (usize, &str)| {
        (name.into(), columns.iter().map(|cases| Some(cases[i])).collect())
    };
    Table {
        subject: "Cliffs".into(),
        meaning: "The time of the work over that of the easier work after the slash",
        corner: "Levels, payload, t, cells: work",
        columns: Format::ALL.map(Format::name).into(),
        rows: names.into_iter().enumerate().map(row).collect(),
    }
}

/// A code that is hard to build, in each format.
pub fn giants() -> [Code; 2] {
    Format::ALL.map(|format| {
        let (name, config) = code((16, 18_890, 113), format);
        let name = format!("{name} in 65535: build for 593 stuck, {}", format.name());
        (name, Config { stuck: 593, cells: 65_535, ..config })
    })
}

/// A row for each code and each of its works, and a column for each of `variants`.
fn grid<V: Copy, const N: usize>(
    codes: &[Code],
    works: impl Fn(u32) -> [(&'static str, Work); N],
    variants: &[V],
    case: impl Fn(Job, V) -> Case,
) -> Vec<(String, Vec<Option<Case>>)> {
    let rows = |(name, config): &Code| {
        works(config.errors).map(|(label, work)| {
            let cases =
                variants.iter().map(|&variant| Some(case(Job::new(*config, work), variant)));
            (format!("{name}, {label}"), cases.collect())
        })
    };
    codes.iter().flat_map(rows).collect()
}

fn in_batches(job: Job, size: usize) -> Job {
    Job { calls: Calls::Batches(size), words: job.words.next_multiple_of(size), ..job }
}

pub fn batches(codes: &[Code]) -> Table {
    let sizes = [1, 4, 16, 64, 256, 320, 1024, 4096, 16_384, 65_536];
    let works = |t| [("encode", Work::Write), ("1 error", read(1)), ("t errors", read(t))];
    Table {
        subject: "By words in a call".into(),
        meaning: "Nanoseconds per word",
        corner: "Work",
        columns: strings(sizes),
        rows: grid(codes, works, &sizes, |job, size| Case::Time(in_batches(job, size))),
    }
}

pub fn layouts(codes: &[Code]) -> Table {
    let layouts = [PSMC_LAYOUT_PLANES, PSMC_LAYOUT_LEVELS, PSMC_LAYOUT_PACKED];
    let works = |_| [("encode", Work::Write), ("clean read", read(0))];
    let case =
        |job: Job, layout| Case::SpeedUp(Job { config: Config { layout, ..job.config }, ..job });
    Table {
        subject: "Layouts".into(),
        meaning: SPEED_UP,
        corner: "Work",
        columns: strings(["planes", "levels", "packed"]),
        rows: grid(codes, works, &layouts, case),
    }
}

pub fn threads(codes: &[Code]) -> Table {
    let sizes = [1, 16, 256, 1024, 4096, 16_384];
    let works = |t| [("clean read", read(0)), ("t errors", read(t))];
    let case =
        |job, size| Case::Under(Job { threads: 2, ..in_batches(job, size) }, in_batches(job, size));
    Table {
        subject: "Two threads, by words in a call".into(),
        meaning: "Wall time with one thread over that with two",
        corner: "Work",
        columns: strings(sizes),
        rows: grid(codes, works, &sizes, case),
    }
}
