//! Reading and setting one cell's level, judged by the layouts' definitions.

use fastrand::Rng;
use psmc::{Codec, Error, ErrorKind, Layout, Status};

use crate::support::*;

/// Every level count and layout, with the last cell at each place in its byte.
fn codecs() -> impl Iterator<Item = Codec> {
    let configs = LEVELS.into_iter().flat_map(|levels| {
        let config = any_level(levels, 3, 1).stuck(1);
        (64..72).flat_map(move |cells| LAYOUTS.map(|layout| config.cells(cells).layout(layout)))
    });
    configs.map(build)
}

fn levels_of(codec: &Codec, stored: &[u8]) -> Vec<u8> {
    (0..codec.info().cells).map(|cell| codec.level(stored, cell).unwrap() as u8).collect()
}

/// Random levels, and random padding where the layout has some.
fn random_word(rng: &mut Rng, codec: &Codec) -> Vec<u8> {
    let mut stored = random_bytes(rng, codec.stored_bytes());
    if codec.config().layout == Layout::Levels {
        stored.iter_mut().for_each(|byte| *byte %= codec.config().levels as u8);
    }
    stored
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, text: &str) {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), &*error.to_string()), (ErrorKind::InvalidArgument, text));
}

#[test]
fn every_cell_is_read_from_its_place() {
    let rng = &mut Rng::with_seed(1);
    for codec in codecs().chain(variety()) {
        for _ in 0..16 {
            let stored = random_word(rng, &codec);
            assert_eq!(levels_of(&codec, &stored), to_levels(&codec, &stored));
        }
    }
}

#[test]
fn setting_a_level_changes_no_other_bit() {
    let rng = &mut Rng::with_seed(2);
    for codec in codecs() {
        let before = random_word(rng, &codec);
        for (cell, old) in (0..).zip(to_levels(&codec, &before)) {
            for level in 0..codec.config().levels {
                let (mut stored, mut expected) = (before.clone(), before.clone());
                codec.set_level(&mut stored, cell, level).unwrap();
                add_to_cell(&codec, &mut expected, cell, old ^ level as u8);
                assert_eq!(stored, expected, "cell {cell}, level {level}");
            }
        }
    }
}

#[test]
fn the_longest_words_are_built_cell_by_cell() {
    let rng = &mut Rng::with_seed(3);
    for (levels, cells) in LEVELS.into_iter().zip([65535, 65535, 32767, 65535, 32767]) {
        for layout in LAYOUTS {
            let bytes = (cells - 40) * levels.ilog2() / 8;
            let codec = build(any_level(levels, bytes, 1).cells(cells).layout(layout));
            let word: Vec<_> = (0..cells).map(|_| rng.u8(..levels as u8)).collect();
            let mut stored = vec![0; codec.stored_bytes()];
            for (cell, &level) in (0..).zip(&word) {
                codec.set_level(&mut stored, cell, level.into()).unwrap();
            }
            assert!(stored == to_stored(&codec, &word) && levels_of(&codec, &stored) == word);
        }
    }
}

#[test]
fn a_byte_that_is_no_level_is_reported_and_can_be_set() {
    for codec in codecs().filter(|codec| codec.config().layout == Layout::Levels) {
        for byte in codec.config().levels as u8..=u8::MAX {
            let mut stored = vec![0; codec.stored_bytes()];
            stored[5] = byte;
            let (_, report) = codec.level(&stored, 5).unwrap_err().lost().unwrap();
            assert_eq!(report.status(), Status::BadLevel);
            assert_eq!((codec.level(&stored, 4), codec.level(&stored, 6)), (Ok(0), Ok(0)));
            codec.set_level(&mut stored, 5, 1).unwrap();
            assert_eq!(stored[4..7], [0, 1, 0]);
        }
    }
}

#[test]
fn refusals_name_their_cause_and_write_nothing() {
    for codec in codecs() {
        let (bytes, cells, levels) =
            (codec.stored_bytes(), codec.info().cells, codec.config().levels);
        let mut stored = vec![0; bytes + 1];
        for given in [0, bytes - 1, bytes + 1] {
            let text = format!("stored has {given} bytes; this codec takes exactly {bytes}");
            assert_refused(codec.level(&stored[..given], 0), &text);
            assert_refused(codec.set_level(&mut stored[..given], 0, 1), &text);
        }
        for cell in [cells, 1 << 16, u32::MAX] {
            let text = format!("cell is {cell}; the word has {cells} cells, 0 to {}", cells - 1);
            assert_refused(codec.level(&stored[..bytes], cell), &text);
            assert_refused(codec.set_level(&mut stored[..bytes], cell, 1), &text);
        }
        for level in [levels, 257, u32::MAX] {
            let text = format!("level is {level}; cells have {levels} levels, 0 to {}", levels - 1);
            assert_refused(codec.set_level(&mut stored[..bytes], 0, level), &text);
        }
        assert!(stored.iter().all(|&byte| byte == 0));
    }
}
