//! Spreads: errors that depend on level, wear and age.

use psmc::{Array, ArrayConfig, Config, ErrorKind, Medium, Scheme, Spread, Status};

use crate::*;

/// Four levels one apart, whose deviation and shift are the given functions of cycles and seconds.
pub fn grid(deviation: fn(f64, f64) -> f64, shift: fn(f64, f64) -> f64) -> Vec<Spread> {
    let points =
        [1e4, 1.0].into_iter().flat_map(|seconds| [0.0, 1000.0].map(|cycles| (cycles, seconds)));
    let row = move |(c, s), level: u32| {
        Spread::new(c, s, level, f64::from(level) + shift(c, s), deviation(c, s))
    };
    points.flat_map(|point| [2, 0, 3, 1].map(|level| row(point, level))).collect()
}

/// The chance that a standard normal draw is above `z`, by Simpson's rule.
fn tail(z: f64) -> f64 {
    let density = |i: u32| (-(z + f64::from(i) / 200.0).powi(2) / 2.0).exp();
    let sum: f64 =
        (0..2000).map(|i| density(i) * if i == 0 { 1.0 } else { f64::from(2 + 2 * (i % 2)) }).sum();
    sum / 600.0 / std::f64::consts::TAU.sqrt()
}

fn written(config: Config, memory: ArrayConfig, rows: &[Spread], age: u64) -> Array {
    let mut array = Array::new(&codec(config), &memory).unwrap();
    array.set_spreads(rows).unwrap();
    array.age(0, memory.words, age).unwrap();
    (0..memory.words).for_each(|word| assert!(array.write(word, None).is_ok()));
    array
}

#[test]
fn errors_come_at_the_rate_of_the_gaussian_tails() {
    let rows = grid(
        |cycles, seconds| 0.14 + cycles / 5e4 + seconds.log10() / 200.0,
        |_, s| -s.log10() / 100.0,
    );
    // Between the grid's points, and past its edge.
    for (cycles, seconds, deviation, shift) in
        [(0, 0.0, 0.14, 0.0), (500, 100.0, 0.16, -0.02), (9000, 1e9, 0.18, -0.04)]
    {
        for medium in [Medium::Rewrite, Medium::Erase] {
            let memory = ArrayConfig::new(400).medium(medium).variation(0.0);
            let mut array =
                written(Config::new(4, 512, 40).format(Config::DRIFT), memory, &rows, cycles);
            array.advance(seconds).unwrap();
            for word in 0..400 {
                array.read(word, None).unwrap();
                assert_eq!(array.last_access().senses, 1);
            }
            let rate = 0.75 * (tail((0.5 + shift) / deviation) + tail((0.5 - shift) / deviation));
            let (mean, found) = (
                rate * 400.0 * f64::from(array.codec().info().cells),
                array.totals().corrected as f64,
            );
            assert!(
                (found - mean).abs() < 4.0 * mean.sqrt(),
                "{found} for {mean} after {seconds} s"
            );
        }
    }
}

#[test]
fn errors_persist_and_grow_until_a_scrub() {
    let rows = grid(|_, seconds| 0.1 + seconds.log10() / 70.0, |_, _| 0.0);
    for medium in [Medium::Rewrite, Medium::Erase] {
        let mut array = written(SECTOR, ArrayConfig::new(30).medium(medium), &rows, 0);
        let errors = |array: &mut Array| {
            Vec::from_iter((0..30).map(|word| array.read(word, None).unwrap().cells()))
        };
        let payload = |array: &mut Array| {
            let mut read = [0; 512];
            array.read(7, Some(&mut read)).map(|_| read).unwrap()
        };
        let (data, new) = (payload(&mut array), errors(&mut array));
        array.advance(1e3).unwrap();
        let later = errors(&mut array);
        assert_eq!(later, errors(&mut array));
        array.advance(1e4).unwrap();
        let last = errors(&mut array);
        assert!(new.iter().zip(&later).zip(&last).all(|((a, b), c)| a <= b && b <= c));
        assert!(new.iter().sum::<u32>() < 3 && last.iter().sum::<u32>() > 40, "{last:?}");

        assert_eq!(array.scrub(0, 20), Ok(Status::Ok));
        let scrubbed = errors(&mut array);
        assert!(scrubbed[..20].iter().sum::<u32>() < 3 && scrubbed[20..] == last[20..]);
        assert_eq!((payload(&mut array), array.totals().writes), (data, 50));
    }
}

#[test]
fn a_scrub_is_one_cycle_of_every_cell() {
    for medium in [Medium::Rewrite, Medium::Erase] {
        let memory = ArrayConfig::new(1).medium(medium).endurance(100.0).variation(0.0);
        let mut array = written(LINE, memory, &[], 0);
        let scrubs = (0..).take_while(|_| array.scrub(0, 1).is_ok()).count();
        assert!((99..=100).contains(&scrubs), "{scrubs}");
        assert_eq!(
            array.scrub(0, 1).unwrap_err().lost().unwrap().1.status(),
            Status::Uncorrectable
        );
    }
}

#[test]
fn a_read_that_fails_tries_better_thresholds_and_then_soft_ones() {
    let senses = |rows: &[Spread]| {
        let (mut array, mut counts) =
            (written(LINE.scheme(Scheme::None), ArrayConfig::new(300), rows, 0), [0; 14]);
        array.advance(1e4).unwrap();
        for word in 0..300 {
            let is_read = array.read(word, None).is_ok();
            counts[if is_read { array.last_access().senses as usize } else { 13 }] += 1;
        }
        counts
    };
    let shifted = senses(&grid(|_, _| 0.1, |_, seconds| -seconds.log10() / 10.0));
    assert_eq!(shifted[2], 300);
    // About 5.4 cells of a line are misread, and its code corrects 6.
    let noisy = senses(&grid(|_, _| 0.223, |_, _| 0.0));
    assert!(noisy[1] > 180 && noisy[2] == 0 && noisy[5] + noisy[12] > noisy[13], "{noisy:?}");
}

#[test]
fn a_scrub_goes_on_past_a_lost_word() {
    let mut array = written(
        LINE,
        ArrayConfig::new(40),
        &grid(|_, s| if s > 1.0 { 0.25 } else { 0.01 }, |_, _| 0.0),
        0,
    );
    array.advance(1e4).unwrap();
    let lost = Vec::from_iter((0..40).filter(|&word| array.read(word, None).is_err()));
    assert!((1..40).contains(&lost.len()));
    assert_eq!(array.scrub(0, 40).unwrap_err().lost().unwrap().0 as u64, lost[0]);
    (0..40).for_each(|word| {
        assert_eq!(
            array.read(word, None).map(|read| read.cells()).ok(),
            (!lost.contains(&word)).then_some(0)
        )
    });
}

#[test]
fn a_bad_table_is_refused_by_row() {
    let good = grid(|_, _| 0.1, |_, _| 0.0);
    let mut array = Array::new(&codec(LINE), &ArrayConfig::new(1)).unwrap();
    let mut refused = |change: fn(&mut Vec<Spread>), row: usize, text: &str| {
        let mut rows = good.clone();
        change(&mut rows);
        let error = array.set_spreads(&rows).unwrap_err();
        assert_eq!((error.kind(), error.row()), (ErrorKind::InvalidArgument, Some(row)), "{error}");
        assert!(error.to_string().contains(text), "{error}");
    };
    refused(|rows| rows[5].deviation = 0.0, 5, "deviation is 0");
    refused(|rows| rows[6].seconds = f64::NAN, 6, "seconds is NaN");
    refused(|rows| rows[0].cycles = -1.0, 0, "cycles is -1");
    refused(|rows| rows[3].level = 4, 3, "level is 4");
    refused(|rows| rows.push(rows[2]), 16, "repeats level 3 at 0 cycles and 10000 seconds");
    refused(
        |rows| rows[4].mean = 0.5,
        4,
        "mean of level 2 at 1000 cycles and 10000 seconds is 0.5",
    );
    refused(|rows| rows.truncate(15), 13, "no row has level 1 at 1000 cycles and 1 seconds");
    refused(
        |rows| rows.retain(|row| row.level < 3),
        6,
        "no row has level 3 at 0 cycles and 1 seconds",
    );
}

#[test]
fn ldpc_reads_softly_what_bch_loses() {
    let rows = Vec::from_iter((0..8).map(|level| Spread::new(0.0, 0.0, level, level.into(), 0.25)));
    let page = Config::new(8, 4096, 0).cells(12_160);
    let memory = ArrayConfig::new(4).medium(Medium::Erase);
    let mut ldpc = written(page.format(Config::LDPC), memory, &rows, 0);
    let mut bch = written(page.format(Config::DRIFT).scheme(Scheme::None), memory, &rows, 0);
    for word in 0..4 {
        assert!(
            ldpc.read(word, None).is_ok_and(|read| read.cells() > 400)
                && ldpc.last_access().senses == 5
        );
    }
    assert!(bch.read(0, None).is_err() && bch.last_access().senses == 12);
}

#[test]
fn an_unseen_flash_defect_leaves_an_ldpc_write_ok() {
    let codec = codec(Config::new(8, 1024, 0).format(Config::LDPC).cells(3072));
    let mut array =
        Array::new(&codec, &ArrayConfig::new(8).medium(Medium::Erase).variation(0.0)).unwrap();
    for word in 0..8 {
        array.load_defects(word, &[psmc::Defect::new(100, 0, 0)]).unwrap();
        assert_eq!(array.write(word, None).unwrap().status(), Status::Ok);
        assert_eq!(array.read(word, None).unwrap().cells(), array.last_access().corrected);
    }
    assert!(array.totals().forced > 4 && array.totals().forced == array.totals().corrected);
}
