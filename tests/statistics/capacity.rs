//! How many random defects a word takes, in all but one write of a thousand, with nothing forced.

use std::collections::HashSet;

use fastrand::Rng;
use psmc::{Codec, Config, Defect, DefectMap, Layout, Scheme, Status};

use crate::support::*;

#[derive(Clone, Copy, Debug)]
enum Wear {
    /// Cells lose level 0.
    Floor,
    /// Cells are left with one level.
    Stuck,
    /// Of ten cells, seven lose one level at either end, two lose two, and one is fully stuck.
    Mixed,
}

impl Wear {
    /// The levels that the `index`th defect loses.
    fn lost(self, levels: u32, index: u32) -> u32 {
        match (self, index % 10) {
            (Self::Stuck, _) | (Self::Mixed, 9) => levels - 1,
            (Self::Mixed, 3 | 6) => 2.min(levels - 1),
            (Self::Floor | Self::Mixed, _) => 1,
        }
    }

    fn defects(self, rng: &mut Rng, codec: &Codec, count: u32) -> Vec<Defect> {
        let (levels, cells) =
            (codec.config().levels, distinct_cells(rng, codec.info().cells, count));
        let defect = |(index, cell)| {
            let (top, lost) = (levels as u16 - 1, self.lost(levels, index) as u16);
            let min = match self {
                Self::Floor => 1,
                _ if lost == top => rng.u16(..=top),
                _ => lost * rng.u16(..2),
            };
            Defect::new(cell, min, min + top - lost)
        };
        (0..).zip(cells).map(defect).collect()
    }

    /// The most defects that lose no more than this share of the bits that the masks have.
    fn count_at(self, codec: &Codec, share: f64) -> u32 {
        let (levels, mut left) = (codec.config().levels, share * f64::from(codec.info().mask_rows));
        let fits = |&index: &u32| {
            left -= (f64::from(levels) / f64::from(levels - self.lost(levels, index))).log2();
            left >= 0.0
        };
        (0..).take_while(fits).count() as u32
    }
}

/// Of so many writes, those that force a cell: with a list, and with a map.
fn forcing(codec: &Codec, wear: Wear, count: u32, writes: u32) -> [u32; 2] {
    let (rng, mut context, mut forcing) =
        (&mut Rng::with_seed(220), codec.context().unwrap(), [0; 2]);
    for _ in 0..writes {
        let (defects, payload) =
            (wear.defects(rng, codec, count), random_bytes(rng, sizes(codec).0));
        let map = DefectMap::new(codec, &defects).unwrap();
        let both = [
            write(&mut context, &payload, &defects),
            write_over(&mut context, &payload, Some(&map), None),
        ];
        for (forcing, (word, written)) in forcing.iter_mut().zip(both) {
            assert!(defects.iter().all(|defect| holds(defect, &word)));
            if !written.status().is_lost() {
                assert_reads(&mut context, &word, &payload, written.cells());
            }
            *forcing += u32::from(written.cells() > 0);
        }
    }
    forcing
}

/// A true rate of one in a thousand passes 49 times in 50. `PSMC_TEST_WRITES` asks for a sharper test.
fn check_capacity(config: Config, counts: impl Fn(&Codec) -> Vec<(Wear, u32)>, writes: u32) {
    let writes = std::env::var("PSMC_TEST_WRITES").map_or(writes, |text| text.parse().unwrap());
    let (codec, expected) = (build(config.layout(Layout::Levels)), f64::from(writes) / 1000.0);
    let mut missed = Vec::new();
    for (wear, count) in counts(&codec) {
        let forcing = forcing(&codec, wear, count, writes);
        println!("{count} {wear:?}: {forcing:?} of {writes} writes force a cell");
        if forcing.iter().any(|&forcing| f64::from(forcing) > expected + 2.0 * expected.sqrt()) {
            missed.push((wear, count, forcing));
        }
    }
    assert!(missed.is_empty(), "{missed:?}");
}

fn check_table(config: Config, counts: &[u32], writes: u32) {
    let wears = [Wear::Floor, Wear::Stuck, Wear::Mixed];
    check_capacity(config, |_| wears.into_iter().zip(counts.iter().copied()).collect(), writes);
}

const LINE: Config = drift(4, 64, 2).stuck(3).cells(288);
const SECTOR: Config = drift(4, 512, 8).stuck(3).cells(2176);

#[test]
fn a_line_takes_any_wear() {
    check_table(LINE, &[76, 16, 50], 2000);
}

#[test]
fn a_sector_takes_any_wear() {
    check_table(SECTOR, &[245, 68, 165], 1000);
}

#[test]
fn the_binary_scheme_takes_more_shallow_wear() {
    check_table(LINE.scheme(Scheme::Binary), &[90], 2000);
    check_table(SECTOR.scheme(Scheme::Binary), &[310], 1000);
}

#[test]
fn format_1_gains_from_the_search() {
    let any_level = |config: Config| config.format(Config::ANY_LEVEL).scheme(Scheme::ParityCheck);
    check_table(any_level(LINE), &[48, 12, 40], 2000);
    check_table(any_level(SECTOR), &[125, 50, 112], 1000);
}

/// With 4 levels, the counts above use 0.73 and 0.78 of a line's rows, and 0.89 and 0.75 of a sector's.
#[test]
fn more_levels_come_as_near_their_counting_limit() {
    for (config, stuck, mixed) in [
        (drift(8, 64, 2).cells(192), 0.7, 0.75),
        (drift(16, 64, 2).cells(144), 0.7, 0.75),
        (drift(8, 512, 8).cells(1451), 0.89, 0.75),
        (drift(16, 512, 8).cells(1088), 0.89, 0.75),
    ] {
        let counts = |codec: &Codec| {
            [(Wear::Stuck, stuck), (Wear::Mixed, mixed)]
                .map(|(wear, share)| (wear, wear.count_at(codec, share)))
                .into()
        };
        check_capacity(config, counts, 1000);
    }
}

/// For each cell and plane, the masks' generators that change that bit.
fn columns(codec: &Codec) -> Vec<Vec<u128>> {
    let rows: Vec<_> =
        codec.mask_generators().unwrap().iter().map(|row| to_levels(codec, row)).collect();
    assert!(rows.len() <= 128);
    let column = |cell: usize, plane| {
        rows.iter().fold(0, |bits, row| bits << 1 | u128::from(row[cell] >> plane & 1))
    };
    let planes = codec.config().levels.ilog2();
    (0..codec.info().cells as usize)
        .map(|cell| (0..planes).map(|plane| column(cell, plane)).collect())
        .collect()
}

/// How many of the columns are sums of those before them.
fn dependent(columns: impl Iterator<Item = u128>) -> u32 {
    let (mut basis, mut dependent) = (Vec::new(), 0);
    for column in columns {
        match basis.iter().fold(column, |column, known| column.min(column ^ known)) {
            0 => dependent += 1,
            new => basis.push(new),
        }
    }
    dependent
}

/// Fully stuck cells whose columns have d dependent ones are masked for 2^−d of all payloads.
#[test]
fn no_length_draws_unlucky_rows() {
    let (rng, mut unlucky) = (&mut Rng::with_seed(221), Vec::new());
    for (config, lengths) in [
        (drift(2, 64, 2), 556..=612),
        (drift(4, 64, 2), 278..=330),
        (drift(8, 64, 2), 186..=215),
        (drift(16, 64, 2), 139..=160),
        (drift(4, 512, 8), 2120..=2140),
    ] {
        for cells in lengths {
            let codec = Codec::new(&config.cells(cells).layout(Layout::Levels)).unwrap();
            let (columns, rows) = (columns(&codec), codec.info().mask_rows);
            // The counts above leave 12 of a line's 44 rows unused, and 16 of a sector's 152.
            let count = (rows - if rows <= 44 { 12 } else { 16 }) / config.levels.ilog2();
            let failure = |_| {
                let cells = distinct_cells(rng, cells, count).into_iter();
                1.0 - 0.5f64
                    .powi(dependent(cells.flat_map(|cell| &columns[cell as usize]).copied()) as i32)
            };
            let rate = (0..2000).map(failure).sum::<f64>() / 2000.0;

            let mut sums = HashSet::from([0]);
            let pairs_are_masked = columns.iter().all(|planes| {
                let sum = |level: usize| {
                    (0..planes.len())
                        .filter(|p| level >> p & 1 == 1)
                        .fold(0, |sum, p| sum ^ planes[p])
                };
                (1..config.levels as usize).all(|level| sums.insert(sum(level)))
            });
            let forcing = forcing(&codec, Wear::Mixed, Wear::Mixed.count_at(&codec, 0.5), 40);
            if rate > 0.002 || !pairs_are_masked || forcing.iter().any(|&count| count > 1) {
                unlucky.push(format!("{} levels, {cells} cells, {rows} rows: {rate}, {pairs_are_masked}, {forcing:?}", config.levels));
            }
        }
    }
    assert!(unlucky.is_empty(), "{unlucky:#?}");
}

/// The defects that words take, one after another, until a write loses the promised margin.
fn life(config: Config, wear: Wear) -> usize {
    let (rng, codec) = (&mut Rng::with_seed(222), Codec::new(&config).unwrap());
    let mut context = codec.context().unwrap();
    let life = |_| {
        let defects = wear.defects(rng, &codec, config.cells.min(400));
        let survives = |&count: &usize| {
            write(&mut context, &random_bytes(rng, sizes(&codec).0), &defects[..count]).1.status()
                == Status::Ok
        };
        (1..=defects.len()).take_while(survives).count()
    };
    (0..20).map(life).sum()
}

#[test]
fn at_equal_cells_auto_lives_at_least_as_long_as_plain_bch() {
    for (levels, bytes, errors) in [
        (2, 64, 2),
        (4, 64, 2),
        (8, 64, 2),
        (16, 64, 2),
        (32, 64, 2),
        (4, 512, 8),
        (4, 4, 2),
        (16, 8, 3),
    ] {
        let shortest = drift(levels, bytes, errors);
        // The first lengths at which plain BCH corrects more errors, and one before any.
        let plain =
            |more| drift(levels, bytes, errors + more).scheme(Scheme::None).plan().unwrap().cells;
        for cells in [shortest.plan().unwrap().cells + 1, plain(1), plain(2), plain(4)] {
            for wear in [Wear::Floor, Wear::Stuck, Wear::Mixed] {
                let [auto, none] = [Scheme::Auto, Scheme::None]
                    .map(|scheme| life(shortest.cells(cells).scheme(scheme), wear));
                assert!(
                    auto >= none,
                    "{shortest:?} in {cells} cells, {wear:?}: {auto} against {none}"
                );
            }
        }
    }
}
