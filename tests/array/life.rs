//! Words from their first write to well past their death.

use fastrand::Rng;
use psmc::{Array, ArrayConfig, Config, ErrorKind, Layout, Medium, Scheme, Status, Wear};

use crate::*;

#[test]
fn a_write_either_reads_back_or_says_that_it_failed() {
    let mut rng = Rng::with_seed(1);
    let configs = [
        LINE,
        LINE.scheme(Scheme::None).layout(Layout::Levels),
        LINE.format(Config::ANY_LEVEL).scheme(Scheme::ParityCheck).layout(Layout::Packed),
        Config::new(2, 8, 1).format(Config::DRIFT).detect(true),
        Config::new(8, 21, 2).format(Config::ANY_LEVEL).stuck(7),
        Config::new(6, 20, 1).format(Config::DRIFT).cells(80).layout(Layout::Levels),
        Config::new(32, 20, 1).format(Config::DRIFT).cells(43),
    ];
    for codec in configs.map(codec) {
        for memory in memories(1).flat_map(|memory| [memory, memory.fixed_code(true)]) {
            let mut array = Array::new(&codec, &memory.endurance(150.0).wear_step(0.1)).unwrap();
            let (mut read, mut good, mut failed) = (vec![0; codec.payload_bytes()], 0, 0);
            while failed < 10 {
                let mut payload = random_payload(&codec, &mut rng);
                if good % 7 == 0 {
                    payload.fill([0, 0xff][good % 2]);
                }
                match array.write(0, Some(&payload)) {
                    Ok(written) => {
                        let errors = array.read(0, Some(&mut read)).unwrap().cells();
                        assert_eq!((&read, errors), (&payload, written.cells()), "{array:?}");
                        assert!(!array.last_access().erased);
                        let margin = array.last_access().radius - errors >= codec.config().errors;
                        assert_eq!(written.status() == Status::Ok, margin);
                        good += 1;
                    }
                    Err(error) => {
                        assert_eq!(error.lost().unwrap().1.status(), Status::Unmaskable);
                        assert_eq!(array.read(0, None).unwrap_err().kind(), ErrorKind::Lost);
                        failed += 1;
                    }
                }
                make_writable(&mut array, 0);
            }
            let totals = array.totals();
            assert!(good > 30 && totals.defects > 0, "{array:?}");
            assert_eq!((totals.writes, totals.reads), (good as u64 + 10, good as u64 + 10));
            assert_eq!((totals.failed_writes, totals.failed_reads), (10, 10));
            assert_eq!(totals.defects, array.defects(0).unwrap().len() as u64);
        }
    }
}

/// The mean of the writes before a word's first failed one, and the cells that a write changed.
fn life(config: Config, memory: ArrayConfig, with_payloads: bool) -> (f64, f64) {
    let (codec, mut rng) = (codec(config), Rng::with_seed(2));
    let mut array = Array::new(&codec, &memory.endurance(1000.0)).unwrap();
    for word in 0..memory.words {
        let mut payload = || with_payloads.then(|| random_payload(&codec, &mut rng));
        while array.write(word, payload().as_deref()).is_ok() {
            make_writable(&mut array, word);
        }
    }
    let totals = array.totals();
    (totals.writes as f64 / memory.words as f64, totals.changed as f64 / totals.writes as f64)
}

#[test]
fn masks_outlive_plain_bch_in_the_same_cells() {
    for memory in memories(8) {
        let [masked, plain] =
            [LINE, LINE.scheme(Scheme::None)].map(|code| life(code, memory, false).0);
        assert!(masked > 1.1 * plain, "{masked} against {plain}: {memory:?}");
    }
}

#[test]
fn writes_without_a_payload_give_the_statistics_of_random_ones() {
    for memory in memories(12).filter(|memory| memory.wear == Wear::Full) {
        let (with, without) = (life(LINE, memory, true), life(LINE, memory, false));
        assert!((with.0 / without.0 - 1.0).abs() < 0.03, "{with:?} against {without:?}");
        assert!((with.1 / without.1 - 1.0).abs() < 0.01, "{with:?} against {without:?}");
    }
}

#[test]
fn a_word_does_not_depend_on_the_accesses_to_others() {
    let (codec, words) = (codec(LINE), [0, 1, 77, u64::MAX - 1]);
    let step = |array: &mut Array, word: u64, turn: u64| {
        if turn.is_multiple_of(50) {
            array.age(word, 1, 40).unwrap();
        }
        make_writable(array, word);
        let write = (array.write(word, None), *array.last_access());
        (write, array.read(word, None), *array.last_access(), levels(array, word))
    };
    for memory in memories(u64::MAX) {
        let memory = memory.endurance(500.0).error_rate(0.003).rotation(40);
        let mut shared = Array::new(&codec, &memory).unwrap();
        let turns: Vec<_> =
            (0..150).map(|turn| words.map(|word| step(&mut shared, word, turn))).collect();
        assert!(shared.totals().defects > 0 && shared.totals().corrected > 0);
        assert_ne!(turns[149][0], turns[149][1]);

        std::thread::scope(|scope| {
            for (i, word) in words.into_iter().enumerate() {
                let (mut bank, turns) = (Array::new(&codec, &memory).unwrap(), &turns);
                scope.spawn(move || {
                    (0..)
                        .zip(turns)
                        .for_each(|(turn, all)| assert_eq!(step(&mut bank, word, turn), all[i]));
                });
            }
        });
        let mut reseeded = Array::new(&codec, &memory.seed(2)).unwrap();
        assert_ne!(step(&mut reseeded, 0, 0), turns[0][0]);
    }
}

#[test]
fn drift_past_the_radius_never_reads_as_wrong_data() {
    let codec = codec(LINE);
    let mut array =
        Array::new(&codec, &ArrayConfig::new(1).fixed_code(true).error_rate(0.01)).unwrap();
    array.write(0, Some(&[9; 64])).unwrap();
    for _ in 0..2000 {
        let mut read = [0; 64];
        assert!(array.read(0, Some(&mut read)).is_err() || read == [9; 64]);
    }
    let totals = array.totals();
    // More than 2 of 288 cells drift in 55.0% of the reads.
    assert!((1030..1170).contains(&totals.failed_reads), "{totals:?}");
    assert!((1..totals.failed_reads / 2).contains(&totals.miscorrected_reads), "{totals:?}");
}

#[test]
fn worn_pages_read_as_erased_and_written_ones_never_do() {
    let codec = codec(SECTOR);
    let memory = ArrayConfig::new(2).medium(Medium::Erase).error_rate(1e-4);
    let (mut array, mut read) = (Array::new(&codec, &memory).unwrap(), [0; 512]);
    array.age(0, 1, 66_000_000).unwrap();
    for (word, byte) in [(0, 0), (0, 0xff), (1, 0), (1, 0xff)] {
        assert_eq!(array.read(word, Some(&mut read)).unwrap().status(), Status::Ok);
        assert!(array.last_access().erased && read == [0xff; 512]);
        array.write(word, Some(&[byte; 512])).unwrap();
        array.read(word, Some(&mut read)).unwrap();
        assert!(!array.last_access().erased && read == [byte; 512]);
        array.erase(word, 1).unwrap();
    }
    assert!(array.defects(0).unwrap().len() > 150);
}
