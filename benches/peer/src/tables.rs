//! The tables, printed as Markdown.

use std::time::Duration;

use crate::limits::{self, Copy};
use crate::linux::Linux;
use crate::measure::{Clock, RUN_BYTES, duels, race};
use crate::ours::{Ours, Wear, Work};
use crate::psmc::{Calls, Config, LEVELS, Library, PACKED, PLANES};

const SECTOR: Config = Config::new(4, 512, 8, 3);

pub const PROFILES: [(&str, Config); 5] = [
    ("slc", Config::new(2, 512, 8, 0)),
    ("line", Config::new(4, 64, 2, 3)),
    ("sector", SECTOR),
    ("tlc", Config::new(8, 1024, 40, 7)),
    ("qlc", Config::new(16, 2048, 24, 15)),
];

/// Levels, payload and t.
pub type Geometry = (u32, u32, u32);

/// Geometries near the profiles.
const NEIGHBOURS: [Geometry; 17] = [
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

const ENCODE: Work = Work::Encode(Wear::None);
const WHOLE_RUN: Calls = Calls::Batches(1 << 30);

const fn read(errors: u32) -> Work {
    Work::Read { wear: Wear::None, errors }
}

/// Nanoseconds per word, ours and the peer's, for each of [`COLUMNS`].
pub struct Row {
    pub name: String,
    times: [Option<[f64; 2]>; COLUMNS.len()],
}

impl Row {
    pub fn ratios(&self) -> [Option<f64>; COLUMNS.len()] {
        self.times.map(|times| times.map(|[ours, peer]| peer / ours))
    }

    fn print(&self, cell: impl Fn([f64; 2]) -> String) {
        line(&self.name, self.times.map(|times| times.map_or("-".into(), &cell)));
    }
}

fn line<T: ToString>(name: &str, cells: impl IntoIterator<Item = T>) {
    let cells: Vec<_> = cells.into_iter().map(|cell| cell.to_string()).collect();
    println!("| {name} | {} |", cells.join(" | "));
}

fn header<T: ToString>(title: &str, corner: &str, columns: impl IntoIterator<Item = T> + Clone) {
    println!("\n{title}\n");
    line(corner, columns.clone());
    println!("|---|{}", "--:|".repeat(columns.into_iter().count()));
}

fn print_times(corner: &str, rows: &[Row]) {
    header("Nanoseconds per word, psmc / peer:", corner, COLUMNS);
    rows.iter().for_each(|row| row.print(|times| times.map(nanoseconds).join(" / ")));
}

fn ratio([ours, peer]: [f64; 2]) -> String {
    format!("{:.1}", peer / ours)
}

fn nanoseconds(time: f64) -> String {
    if time < 100.0 { format!("{time:.1}") } else { format!("{time:.0}") }
}

fn run_words(config: Config) -> usize {
    RUN_BYTES / config.payload_bytes as usize
}

/// The bytes that the allocator has handed out.
fn allocated() -> usize {
    // SAFETY: the call takes nothing and only reads the allocator's counters.
    let info = unsafe { libc::mallinfo2() };
    info.uordblks + info.hblkhd
}

pub struct Bench<'a> {
    pub library: &'a Library,
    pub backend: u32,
    /// The time spent on each figure.
    pub budget: Duration,
    pub profiles: Vec<(&'static str, Config)>,
    /// The columns to measure, from 1, or none for all.
    pub columns: &'a [u8],
}

impl<'a> Bench<'a> {
    fn runner(
        &self,
        config: Config,
        threads: u32,
        work: Work,
        calls: Calls,
        words: usize,
    ) -> Ours<'a> {
        let context = self.library.codec(config).context(threads, self.backend);
        Ours::new(context.expect("a backend that this CPU has"), work, calls, words)
    }

    fn ours(&self, config: Config, work: Work, calls: Calls) -> Ours<'a> {
        self.runner(config, 1, work, calls, run_words(config))
    }

    fn duels(&self, config: Config, cases: &[(Work, Calls)]) -> Vec<[f64; 2]> {
        duels(Clock::Thread, self.budget, cases, |(work, calls)| {
            (self.ours(config, work, calls), Linux::new(&config, work))
        })
    }

    fn row(&self, name: &str, config: Config) -> Row {
        let mut cases = [
            Some((ENCODE, WHOLE_RUN)),
            Some((read(0), WHOLE_RUN)),
            Some((read(1), WHOLE_RUN)),
            Some((read(config.errors), WHOLE_RUN)),
            (config.stuck > 0).then_some((Work::Encode(Wear::Floor(config.stuck)), WHOLE_RUN)),
            Some((ENCODE, Calls::Alone)),
            Some((read(config.errors), Calls::Alone)),
        ];
        for (column, case) in (1..).zip(&mut cases) {
            case.take_if(|_| !self.columns.is_empty() && !self.columns.contains(&column));
        }
        let chosen: Vec<_> = cases.into_iter().flatten().collect();
        let mut times = self.duels(config, &chosen).into_iter();
        let row =
            Row { name: name.into(), times: cases.map(|case| case.and_then(|_| times.next())) };
        row.print(ratio);
        row
    }

    pub fn ratios(&self, title: &str) -> Vec<Row> {
        header(title, "Profile", COLUMNS);
        self.profiles.iter().map(|&(name, config)| self.row(name, config)).collect()
    }

    pub fn profiles(&self) -> Vec<Row> {
        let rows = self.ratios("The peer's time over psmc's:");
        print_times("Profile", &rows);
        rows
    }

    fn geometry(&self, (levels, bytes, errors): Geometry) -> Row {
        let stuck = if levels > 2 { levels - 1 } else { 0 };
        self.row(
            &format!("{levels}, {bytes} B, {errors}"),
            Config::new(levels, bytes, errors, stuck),
        )
    }

    pub fn geometries(&self, geometries: &[Geometry]) {
        header("The peer's time over psmc's:", "Levels, payload, t", COLUMNS);
        let rows: Vec<_> = geometries.iter().map(|&geometry| self.geometry(geometry)).collect();
        print_times("Levels, payload, t", &rows);
    }

    pub fn neighbours(&self) {
        header("The peer's time over psmc's, near the profiles:", "Levels, payload, t", COLUMNS);
        for geometry in NEIGHBOURS {
            self.geometry(geometry);
        }
    }

    pub fn sweep(&self) {
        header("The peer's time over psmc's, over payload and t:", "Levels, payload, t", COLUMNS);
        for bytes in [32, 128, 256, 1024, 2048] {
            self.geometry((4, bytes, 8));
        }
        for errors in [1, 2, 4, 12, 16, 32, 64] {
            self.geometry((4, 512, errors));
        }
    }

    pub fn batches(&self) {
        let sizes = [1, 4, 16, 64, 256, 320, 1024, 4096, 16_384, 65_536];
        header("Nanoseconds per word, by words in a call:", "Work", sizes);
        for &(name, config) in &self.profiles {
            for (label, work) in
                [("encode", ENCODE), ("1 error", read(1)), ("t errors", read(config.errors))]
            {
                let mut runners = sizes.map(|size| {
                    let words = run_words(config).next_multiple_of(size);
                    self.runner(config, 1, work, Calls::Batches(size), words)
                });
                let times =
                    race(Clock::Thread, self.budget, runners.each_mut().map(|runner| runner as _));
                line(&format!("{name}, {label}"), times.map(nanoseconds));
            }
        }
    }

    pub fn worn(&self) {
        let columns =
            ["Encode, ns", "Over the peer's plain encode", "Clean read, ns", "Peer's over psmc's"];
        header("Far past the guarantee, with 4 levels:", "Payload, t, cells, defects", columns);
        for (name, config, wear) in [
            (
                "64 B, 2, 288, 52 at level ≥ 1",
                Config::new(4, 64, 2, 7).worn(0, 288),
                Wear::Floor(52),
            ),
            (
                "512 B, 8, 2176, 200 at level ≥ 1",
                Config::new(4, 512, 8, 11).worn(0, 2176),
                Wear::Floor(200),
            ),
            (
                "64 B, 2, 288, 12 fully stuck",
                Config::new(4, 64, 2, 0).worn(3, 288),
                Wear::FullyStuck(12),
            ),
        ] {
            let works = [Work::Encode(wear), Work::Read { wear, errors: 0 }];
            let times = self.duels(config, &works.map(|work| (work, WHOLE_RUN)));
            let ([encode, peer], read) = (times[0], times[1]);
            line(
                name,
                [nanoseconds(encode), ratio([peer, encode]), nanoseconds(read[0]), ratio(read)],
            );
        }
    }

    pub fn layouts(&self) {
        header(
            "Nanoseconds per sector, and the share of the planes layout's speed:",
            "Work",
            ["planes", "levels", "packed"],
        );
        for (name, work) in [("Encode", ENCODE), ("Clean read", read(0))] {
            let mut runners = [PLANES, LEVELS, PACKED]
                .map(|layout| self.ours(SECTOR.in_layout(layout), work, WHOLE_RUN));
            let times =
                race(Clock::Thread, self.budget, runners.each_mut().map(|runner| runner as _));
            line(name, times.map(|time| format!("{} ({:.2})", nanoseconds(time), times[0] / time)));
        }
    }

    pub fn threads(&self) {
        let sizes = [1, 16, 256, 1024, 4096, 16_384];
        header("Wall time with one thread over that with two, by words in a call:", "Work", sizes);
        for &(name, config) in &self.profiles {
            for (label, work) in [("clean read", read(0)), ("t errors", read(config.errors))] {
                let times = duels(Clock::Wall, self.budget, &sizes, |size| {
                    let words = run_words(config).max(size);
                    let runner =
                        |threads| self.runner(config, threads, work, Calls::Batches(size), words);
                    (runner(2), runner(1))
                });
                let gains = times.iter().map(|[two, one]| format!("{:.2}", one / two));
                line(&format!("{name}, {label}"), gains);
            }
        }
    }

    pub fn setup(&self) {
        header(
            "Building a codec, and the memory allocated:",
            "Profile",
            ["Build, ms", "Codec, MiB", "Context, MiB a thread"],
        );
        for &(name, config) in &self.profiles {
            let builds =
                (0..10).map(|_| Clock::Thread.nanoseconds(|| drop(self.library.codec(config))));
            let build = builds.fold(f64::INFINITY, f64::min) / 1e6;
            let empty = allocated();
            let codec = self.library.codec(config);
            let with_codec = allocated();
            let _context = codec.context(1, self.backend);
            let sizes = [with_codec - empty, allocated() - with_codec]
                .map(|bytes| format!("{:.2}", bytes as f64 / RUN_BYTES as f64));
            line(name, [&format!("{build:.1}"), &sizes[0], &sizes[1]]);
        }
    }

    pub fn limits(&self) {
        header(
            "Nanoseconds per word:",
            "Profile",
            ["Encode", "memcpy", "Products", "Multiplier's limit"],
        );
        let product_time = limits::product_time();
        for &(name, config) in &self.profiles {
            let (planes, mut ours) = (config.levels.ilog2(), self.ours(config, ENCODE, WHOLE_RUN));
            let [encode, copy] =
                race(Clock::Thread, self.budget, [&mut ours, &mut Copy::new(run_words(config))]);
            // Two words of payload cost one product for each word of a residue, and one more.
            let cells = 8 * config.payload_bytes / planes;
            let degree = (cells.ilog2() + 1).next_multiple_of(planes);
            let products = config.payload_bytes / 16 * ((degree * config.errors).div_ceil(64) + 1);
            let limit =
                product_time.map_or("-".into(), |time| nanoseconds(time * f64::from(products)));
            line(name, [nanoseconds(encode), nanoseconds(copy), products.to_string(), limit]);
        }
    }
}
