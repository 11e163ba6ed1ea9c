//! Writes, damages and reads back many codewords, with defects and errors inside the promise.
//!
//! `cargo run --release --example soak [COUNT]` checks at least COUNT codewords, 10^8 by default.
//! It fails if a word is lost or wrong, or if resident memory grows after the first round.

use std::error::Error;
use std::process::{Command, ExitCode};
use std::time::Instant;

use fastrand::Rng;
use psmc::{
    Backend, Batch, Codec, Config, Context, Defect, DefectMap, Defects, Layout, Old, Options,
    Report, Scheme, Status,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const DEFAULT_COUNT: u64 = 100_000_000;

/// Each round visits every geometry, with about this many words in all.
const ROUND_WORDS: u64 = 2_000_000;

/// The words of a batch that are written again, each with a map.
const MOST_MAPS: usize = 256;

/// Room for the allocator, and for scratch pages that only a rare word touches.
const SLACK_KIB: u64 = 8 << 10;

/// Every format, level count and scheme at the short lengths that most words have, and real sizes.
fn configs() -> Vec<Config> {
    let mut configs = vec![
        Config::new(2, 512, 8).format(Config::ANY_LEVEL),
        Config::new(2, 512, 4).format(Config::ANY_LEVEL).stuck(6).cells(4224),
        Config::new(4, 64, 2).format(Config::ANY_LEVEL).stuck(3),
        Config::new(4, 64, 2).format(Config::ANY_LEVEL).stuck(7).cells(288),
        Config::new(4, 64, 2).format(Config::ANY_LEVEL).fully_stuck(3).cells(288),
        Config::new(4, 64, 17).format(Config::ANY_LEVEL).stuck(3),
        Config::new(4, 512, 8).format(Config::ANY_LEVEL).stuck(3),
        Config::new(4, 512, 8).format(Config::ANY_LEVEL).stuck(11).cells(2176),
        Config::new(4, 4160, 128).format(Config::ANY_LEVEL).stuck(7),
        Config::new(8, 1024, 40).format(Config::ANY_LEVEL).stuck(7),
        Config::new(16, 2048, 24).format(Config::ANY_LEVEL).stuck(15),
        Config::new(32, 4096, 16).format(Config::ANY_LEVEL).stuck(20).fully_stuck(4),
    ];
    for levels in [2, 4, 8, 16, 32] {
        for (bytes, errors) in [(1, 1), (5, 0), (8, 2), (16, 1), (21, 3), (32, 2), (40, 5)] {
            let plain = Config::new(levels, bytes, errors).format(Config::ANY_LEVEL);
            configs.extend([
                plain,
                plain.stuck(3),
                plain.fully_stuck(2).scheme(Scheme::ParityCheck),
            ]);
            if levels > 2 {
                configs.push(plain.stuck(levels + 1).scheme(Scheme::Binary));
            }
        }
    }
    let drift = |config: Config| config.format(Config::DRIFT);
    let mut more: Vec<_> = configs.iter().copied().map(drift).collect();
    for (i, config) in more.iter_mut().enumerate() {
        // Format 2 has rows only if cells are spare.
        let plain = config.cells(0).detect(i % 3 == 0);
        let roomy = plain.cells(plain.plan().map_or(0, |info| info.cells + 20));
        *config = if i % 2 == 1 && roomy.plan().is_ok() { roomy } else { plain };
    }
    more.push(drift(Config::new(8, 64, 2).stuck(2).scheme(Scheme::None)));
    [configs, more].concat()
}

/// A word's rough cost. Each geometry gets words in inverse proportion, and so equal time.
fn cost(config: &Config) -> f64 {
    let defects = config.stuck + 2 * config.fully_stuck;
    f64::from(100 + config.payload_bytes + 30 * (defects + config.errors) + config.errors.pow(2))
}

/// The buffers of one batch, shared by all geometries.
#[derive(Default)]
struct Buffers {
    payloads: Vec<u8>,
    stored: Vec<u8>,
    read: Vec<u8>,
    defects: Vec<Defect>,
    offsets: Vec<usize>,
    errors: Vec<u32>,
    writes: Vec<Report>,
    reads: Vec<Report>,
}

/// One geometry. Its context lives for the whole run, so that a leak adds up.
struct Memory {
    context: Context,
    /// Every cell, in an order that each draw shuffles further.
    cells: Vec<u32>,
}

impl Memory {
    fn new(config: &Config, options: &Options) -> Result<Self> {
        let codec = Codec::new(config)?;
        Ok(Self {
            context: Context::new(&codec, options)?,
            cells: (0..codec.info().cells).collect(),
        })
    }

    /// Moves `count` different random cells to the front. Returns how many the word has.
    fn draw(&mut self, rng: &mut Rng, count: u32) -> usize {
        let count = self.cells.len().min(count as usize);
        for i in 0..count {
            let other = rng.usize(i..self.cells.len());
            self.cells.swap(i, other);
        }
        count
    }

    fn write(&mut self, rng: &mut Rng, count: usize, buffers: &mut Buffers) -> Result<()> {
        let (config, info) = (*self.context.codec().config(), *self.context.codec().info());
        let Buffers { payloads, stored, defects, offsets, writes, .. } = buffers;
        payloads.resize(count * config.payload_bytes as usize, 0);
        rng.fill(payloads);
        defects.clear();
        offsets.clear();
        offsets.push(0);
        let top = config.levels as u16 - 1;
        for _ in 0..count {
            let (stuck, fully_stuck) =
                (often_all(rng, config.stuck), often_all(rng, config.fully_stuck));
            let drawn = self.draw(rng, stuck + fully_stuck);
            for (i, &cell) in (0..).zip(&self.cells[..drawn]) {
                let (lost, min) =
                    if i < stuck { (1, rng.u16(..=1)) } else { (top, rng.u16(..=top)) };
                defects.push(Defect::new(cell, min, min + top - lost));
            }
            offsets.push(defects.len());
        }
        stored.resize(count * info.stored_bytes as usize, 0);
        writes.resize(count, Report::default());
        let defects = Defects::new(defects, offsets);
        let batch = Batch::new(count);
        expect_ok(self.context.encode_batch(batch, payloads, defects, stored, Some(writes))?)
    }

    /// Writes some of the words again with their maps: the same payloads, and then changed ones.
    fn rewrite(&mut self, rng: &mut Rng, count: usize, buffers: &mut Buffers) -> Result<()> {
        let Buffers { payloads, stored, defects, offsets, writes, .. } = buffers;
        let (codec, count) = (self.context.codec().clone(), count.div_ceil(16).min(MOST_MAPS));
        let map = |range: &[usize]| DefectMap::new(&codec, &defects[range[0]..range[1]]);
        let maps =
            offsets[..=count].windows(2).map(map).collect::<std::result::Result<Vec<_>, _>>()?;
        let maps: Vec<_> = maps.iter().map(Some).collect();
        let (batch, before) = (Batch::new(count), stored[..count * codec.stored_bytes()].to_vec());
        self.context.encode_over_batch(batch, payloads, &maps, Old::InPlace, stored, None)?;
        if !stored.starts_with(&before) {
            return Err("the same payload changed a cell".into());
        }
        for payload in payloads.chunks_exact_mut(codec.payload_bytes()).take(count) {
            let first = rng.usize(..payload.len());
            payload[first..].iter_mut().take(8).for_each(|byte| *byte = rng.u8(..));
        }
        let old = [Old::Unknown, Old::InPlace, Old::In(&*before)][rng.usize(..3)];
        expect_ok(self.context.encode_over_batch(
            batch,
            payloads,
            &maps,
            old,
            stored,
            Some(writes),
        )?)
    }

    /// Checks that the cells can hold what was written, then adds errors.
    fn wear(&mut self, rng: &mut Rng, buffers: &mut Buffers) -> Result<()> {
        let codec = self.context.codec().clone();
        let config = codec.config();
        buffers.errors.clear();
        let words = buffers.stored.chunks_exact_mut(codec.stored_bytes());
        for (word, range) in words.zip(buffers.offsets.windows(2)) {
            for defect in &buffers.defects[range[0]..range[1]] {
                let level = codec.level(word, defect.cell)? as u16;
                if !(defect.min_level..=defect.max_level).contains(&level) {
                    return Err(format!("level {level} was written to {defect:?}").into());
                }
            }
            let errors = often_all(rng, config.errors);
            let drawn = self.draw(rng, errors);
            for &cell in &self.cells[..drawn] {
                // One bit of a Gray label is that bit of the level, and all below it.
                let change = match config.format {
                    Config::DRIFT => (2 << rng.u32(..config.levels.ilog2())) - 1,
                    _ => rng.u32(1..config.levels),
                };
                codec.set_level(word, cell, codec.level(word, cell)? ^ change)?;
            }
            buffers.errors.push(errors);
        }
        Ok(())
    }

    fn read(&mut self, count: usize, buffers: &mut Buffers) -> Result<()> {
        let Buffers { payloads, stored, read, errors, writes, reads, .. } = buffers;
        read.resize(payloads.len(), 0);
        reads.resize(count, Report::default());
        self.context.decode_batch(Batch::new(count), stored, read, Some(reads))?;
        if read != payloads {
            return Err("a read succeeded with the wrong payload".into());
        }
        for ((write, read), &errors) in writes.iter().zip(&*reads).zip(&*errors) {
            // An error may fall on a forced cell, and even undo it.
            if !(errors.abs_diff(write.cells())..=errors + write.cells()).contains(&read.cells()) {
                return Err(format!("{write:?} and {errors} errors were read as {read:?}").into());
            }
        }
        Ok(())
    }

    fn soak(&mut self, rng: &mut Rng, count: usize, buffers: &mut Buffers) -> Result<()> {
        self.write(rng, count, buffers)?;
        self.rewrite(rng, count, buffers)?;
        self.wear(rng, buffers)?;
        self.read(count, buffers)
    }
}

fn expect_ok(status: Status) -> Result<()> {
    match status {
        Status::Ok => Ok(()),
        status => Err(format!("a write inside the promise was {status:?}").into()),
    }
}

/// A number up to `most`, which is `most` itself at least half of the time.
fn often_all(rng: &mut Rng, most: u32) -> u32 {
    rng.u32(..=2 * most).min(most)
}

fn resident_kib() -> Result<u64> {
    let text = match std::fs::read_to_string("/proc/self/status") {
        Ok(status) => status.split_once("VmRSS:").ok_or("no VmRSS in /proc/self/status")?.1.into(),
        Err(_) => {
            let id = std::process::id().to_string();
            String::from_utf8(Command::new("ps").args(["-o", "rss=", "-p", &id]).output()?.stdout)?
        }
    };
    Ok(text.split_whitespace().next().ok_or("cannot read the resident memory")?.parse()?)
}

fn soak(count: u64) -> Result<()> {
    let (rng, start) = (&mut Rng::with_seed(1), Instant::now());
    let layouts = [Layout::Planes, Layout::Levels, Layout::Packed];
    let configs = configs().into_iter().map(|config| config.layout(layouts[rng.usize(..3)]));
    let configs: Vec<_> = configs.collect();
    let backends: Vec<_> = Backend::available().collect();
    let options = |i: usize| {
        let backend = *backends.get(i % 5).unwrap_or(&Backend::Auto);
        Options::new().backend(backend).threads(if i.is_multiple_of(7) { 2 } else { 1 })
    };
    let memories = configs.iter().enumerate().map(|(i, config)| Memory::new(config, &options(i)));
    let mut memories = memories.collect::<Result<Vec<_>>>()?;

    // The first round sets the level of memory, so a short run needs a few more to compare.
    let rounds = count.div_ceil(ROUND_WORDS).max(4);
    let share = count.div_ceil(rounds) as f64
        / configs.iter().map(|config| cost(config).recip()).sum::<f64>();
    let (mut buffers, mut done, mut level, mut peak) = (Buffers::default(), 0, None, 0);
    for round in 1..=rounds {
        for (memory, config) in memories.iter_mut().zip(&configs) {
            let words = (share / cost(config)) as usize + 1;
            // A small batch takes other paths than a large one.
            for words in [words, rng.usize(1..=words.min(16))] {
                let result = memory.soak(rng, words, &mut buffers);
                result.map_err(|error| format!("round {round}, {:?}: {error}", memory.context))?;
                done += words as u64;
            }
        }
        let now = resident_kib()?;
        let level = *level.get_or_insert(now);
        peak = peak.max(now);
        println!("round {round} of {rounds}: {done} codewords, {now} KiB resident");
        if now > level + SLACK_KIB {
            return Err(format!("resident memory grew from {level} to {now} KiB").into());
        }
    }
    println!(
        "{done} codewords in {} geometries and {} layouts, {:.1} s: none lost, at most {peak} KiB resident",
        configs.len(),
        layouts.len(),
        start.elapsed().as_secs_f64()
    );
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let count = match &arguments[..] {
        [] => Some(DEFAULT_COUNT),
        [count] => count.to_str().and_then(|count| count.parse().ok()).filter(|&count| count > 0),
        _ => None,
    };
    let Some(count) = count else {
        eprintln!("usage: soak [COUNT], where COUNT is at least 1 and by default {DEFAULT_COUNT}");
        return ExitCode::from(2);
    };
    match soak(count) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("soak failed: {error}");
            ExitCode::FAILURE
        }
    }
}
