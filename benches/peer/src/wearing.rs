//! What a simulator pays: arrays, and writes over an old word, as multiples of one bare `psmc_encode`.

use std::time::Instant;

use fastrand::Rng;

use crate::bench::{Bench, nanoseconds};
use crate::header::*;
use crate::measure::{Clock, random_bytes};
use crate::psmc::{Codec, Config, Defect, Library, Report, Result};
use crate::tables::Code;
use crate::work::{Calls, Defects};

/// The words that take turns, and the payloads that they go through.
const WORDS: usize = 32;
const PAYLOADS: usize = 1021;

/// The cells whose whole lives make one run.
const LIVING_CELLS: u32 = 6000;

pub fn codes() -> Vec<Code> {
    let code = |levels, bytes, errors, stuck, cells, layout| {
        let in_layout =
            if layout == PSMC_LAYOUT_LEVELS && levels == 4 { ", levels layout" } else { "" };
        let config = Config {
            format: PSMC_FORMAT_DRIFT,
            stuck,
            cells,
            layout,
            ..Config::new(levels, bytes, errors)
        };
        (format!("{levels}, {bytes} B, {errors}, {cells}{in_layout}"), config)
    };
    vec![
        code(4, 64, 2, 0, 288, PSMC_LAYOUT_PLANES),
        code(4, 512, 8, 3, 2176, PSMC_LAYOUT_PLANES),
        code(4, 64, 2, 0, 288, PSMC_LAYOUT_LEVELS),
        code(4, 512, 8, 3, 2176, PSMC_LAYOUT_LEVELS),
        code(2, 64, 2, 0, 576, PSMC_LAYOUT_PLANES),
        code(3, 64, 2, 0, 373, PSMC_LAYOUT_LEVELS),
        code(8, 1024, 40, 7, 3072, PSMC_LAYOUT_PLANES),
        code(16, 64, 2, 0, 148, PSMC_LAYOUT_PLANES),
    ]
}

/// Makes one run, and gives its nanoseconds for each call.
type Work<'a> = &'a dyn Fn(&Codec) -> Result<f64>;

fn timed(work: impl FnOnce() -> Result<usize>) -> Result<f64> {
    let mut calls = Ok(0);
    let time = Clock::Thread.nanoseconds(|| calls = work());
    Ok(time / calls? as f64)
}

fn payloads(codec: &Codec) -> Vec<u8> {
    random_bytes(PAYLOADS * codec.config.payload_bytes as usize)
}

fn bare(codec: &Codec) -> Result<f64> {
    let (mut context, bytes) = (codec.context(1)?, codec.config.payload_bytes as usize);
    let (payloads, mut stored) =
        (random_bytes(WORDS * bytes), vec![0; WORDS * codec.info.stored_bytes as usize]);
    let (none, mut reports) = (Defects::default(), [Report::default(); WORDS]);
    let mut sweep = |_| context.encode(Calls::Alone, &payloads, &none, &mut stored, &mut reports);
    timed(|| (0..200).try_for_each(&mut sweep).map(|()| 200 * WORDS))
}

/// Writes words until each has lost its margin, at an endurance of 10,000.
fn life(codec: &Codec, medium: u32) -> Result<f64> {
    let words = LIVING_CELLS.div_ceil(codec.info.cells).into();
    let mut array =
        codec.array(psmc_array_config { words, medium, endurance: 1e4, ..Default::default() })?;
    let (all, mut writes) = (payloads(codec), 0);
    let mut payloads = all.chunks(codec.config.payload_bytes as usize).cycle();
    timed(|| {
        for word in 0..words {
            for payload in payloads.by_ref() {
                if medium == PSMC_MEDIUM_ERASE {
                    array.erase(word)?;
                }
                writes += 1;
                if !array.write(word, payload)? {
                    break;
                }
            }
        }
        Ok(writes)
    })
}

fn first_write(codec: &Codec) -> Result<f64> {
    let (mut array, payload) =
        (codec.array(psmc_array_config { words: 256, ..Default::default() })?, payloads(codec));
    let payload = &payload[..codec.config.payload_bytes as usize];
    array.write(0, payload)?;
    timed(|| (1..256).try_for_each(|word| array.write(word, payload).map(drop)).map(|()| 255))
}

/// With spreads, about 1 cell in 20,000 is misread.
fn read(codec: &Codec, has_spreads: bool) -> Result<f64> {
    let mut array =
        codec.array(psmc_array_config { words: 256, variation: 0.1, ..Default::default() })?;
    let all = payloads(codec);
    let mut read = vec![0; codec.config.payload_bytes as usize];
    (0..256)
        .zip(all.chunks(read.len()))
        .try_for_each(|(word, payload)| array.write(word, payload).map(drop))?;
    if has_spreads {
        let points =
            [0.0, 1e8].into_iter().flat_map(|cycles| [1.0, 1e6].map(|seconds| (cycles, seconds)));
        let row = |(cycles, seconds), level: u32| psmc_spread {
            cycles,
            seconds,
            level,
            reserved: 0,
            mean: level.into(),
            deviation: 0.125,
        };
        array.retain(&Vec::from_iter(
            points.flat_map(|point| (0..codec.config.levels).map(move |level| row(point, level))),
        ))?;
    }
    let check = |word: u64| array.read(word % 256, &mut read).map(|is_read| assert!(is_read));
    timed(|| (0..2048).try_for_each(check).map(|()| 2048))
}

/// Rewrites words with so many cells that lost level 0, in stores of so many bytes. Gives the nanoseconds
/// and the changed cells of a write.
fn rewrite(codec: &Codec, defects: usize, store: usize) -> Result<[f64; 2]> {
    let (rng, mut context) = (&mut Rng::with_seed(3), codec.context(1)?);
    let (cells, top) = (codec.info.cells, codec.config.levels as u16 - 1);
    let mut map = |_| {
        let worn = rng.choose_multiple(0..cells, defects).into_iter();
        let worn = Vec::from_iter(worn.map(|cell| Defect { cell, min_level: 1, max_level: top }));
        (defects > 0).then(|| codec.map(&worn)).transpose()
    };
    let maps: Vec<_> = (0..WORDS).map(&mut map).collect::<Result<_>>()?;
    let (bytes, mut all) = (codec.config.payload_bytes as usize, payloads(codec));
    for word in WORDS..PAYLOADS {
        let at = rng.usize(..bytes / store) * store;
        all.copy_within((word - WORDS) * bytes..(word - WORDS + 1) * bytes, word * bytes);
        rng.fill(&mut all[word * bytes + at..][..store]);
    }
    let mut stored = vec![vec![0; codec.info.stored_bytes as usize]; WORDS];
    let (first, rest) = all.split_at(WORDS * bytes);
    let mut write = |i: usize, payload, stored: &mut [Vec<u8>]| {
        context.encode_over(payload, maps[i % WORDS].as_ref(), &mut stored[i % WORDS])
    };
    first.chunks(bytes).enumerate().try_for_each(|(i, payload)| write(i, payload, &mut stored))?;

    let (mut counted, mut changed) = (stored.clone(), 0);
    for (i, payload) in rest.chunks(bytes).enumerate() {
        let old = counted[i % WORDS].clone();
        write(i, payload, &mut counted)?;
        for cell in 0..cells {
            changed +=
                u32::from(codec.level(&old, cell)? != codec.level(&counted[i % WORDS], cell)?);
        }
    }
    let mut each = rest.chunks(bytes).enumerate();
    let time = timed(|| {
        each.try_for_each(|(i, payload)| write(i, payload, &mut stored)).map(|()| PAYLOADS - WORDS)
    })?;
    Ok([time, f64::from(changed) / (PAYLOADS - WORDS) as f64])
}

impl Bench<'_> {
    /// The least times of a bare write and of the work, in runs that take turns.
    fn beside_bare(&self, codec: &Codec, work: Work) -> Result<[f64; 2]> {
        let (start, mut least, mut rounds) = (Instant::now(), [f64::INFINITY; 2], 0);
        while rounds < 2 || start.elapsed() < self.budget {
            (least, rounds) =
                ([least[0].min(bare(codec)?), least[1].min(work(codec)?)], rounds + 1);
        }
        Ok(least)
    }

    /// A figure of this build, and beside it that of the other.
    fn both(
        &self,
        column: usize,
        config: Config,
        figure: impl Fn(&Codec) -> Result<String>,
    ) -> Result<String> {
        if !self.selection.has_column(column) {
            return Ok(String::new());
        }
        let of = |library: &Library| figure(&library.codec(config)?);
        let other =
            self.against.map(|other| format!(" / {}", of(other).unwrap_or("refused".into())));
        Ok(of(self.library)? + &other.unwrap_or_default())
    }

    pub fn arrays(&self, codes: &[Code]) -> Result<()> {
        let title = "An array's calls, in ns and as multiples of a bare psmc_encode. Writes are over a whole life";
        let columns = ["Write", "Erase and write", "First write", "Read", "Read with spreads"];
        let works: [Work; 5] = [
            &|codec| life(codec, PSMC_MEDIUM_REWRITE),
            &|codec| life(codec, PSMC_MEDIUM_ERASE),
            &first_write,
            &|codec| read(codec, false),
            &|codec| read(codec, true),
        ];
        self.list((title, columns), (0, codes), |config| {
            let mut cells = [const { String::new() }; 5];
            for (i, work) in works.into_iter().enumerate() {
                cells[i] = self.both(i, config, |codec| {
                    let [bare, time] = self.beside_bare(codec, work)?;
                    Ok(format!("{} ({:.0}×)", nanoseconds(time), time / bare))
                })?;
            }
            Ok(cells)
        })
    }

    pub fn rewrites(&self, codes: &[Code]) -> Result<()> {
        let title = "psmc_encode_over with a map and the old word, by floor-1 defects: its multiple of a bare \
            psmc_encode, and the cells that it changes";
        let columns = ["0", "4", "15", "40", "8-byte store: 0", "4", "15", "40"];
        self.list((title, columns), (0, codes), |config| {
            let mut cells = [const { String::new() }; 8];
            for (i, cell) in cells.iter_mut().enumerate() {
                let (defects, store) =
                    ([0, 4, 15, 40][i % 4], if i < 4 { config.payload_bytes as usize } else { 8 });
                *cell = self.both(i, config, |codec| {
                    let [bare, time] =
                        self.beside_bare(codec, &|codec| Ok(rewrite(codec, defects, store)?[0]))?;
                    Ok(format!("{:.1}×, {:.0}", time / bare, rewrite(codec, defects, store)?[1]))
                })?;
            }
            Ok(cells)
        })
    }
}
