//! A loaded array goes on as the saved one would, and no other file loads.

use std::io::Cursor;

use fastrand::Rng;
use psmc::{Array, ArrayConfig, BchConfig, Codec, Config, Defect, Layout, Medium};

use crate::time::grid;
use crate::*;

fn saved(array: &Array) -> Vec<u8> {
    let mut bytes = Vec::new();
    array.save_to(&mut bytes).unwrap();
    bytes
}

fn loaded(bytes: &[u8]) -> Result<Array, psmc::Error> {
    Array::load_from(&mut Cursor::new(bytes))
}

/// Makes one random call, and describes all that it did.
fn step(array: &mut Array, rng: &mut Rng) -> String {
    let (word, mut read) = (rng.u64(..4), vec![0; array.codec().payload_bytes()]);
    let result = match rng.u8(..40) {
        0 => format!("{:?}", array.age(word, 9, 7)),
        1 => format!("{:?}", array.load_defects(word, &[Defect::new(rng.u32(..40), 1, 1)])),
        2 => format!("{:?}", array.scrub(0, 3)),
        3..6 => format!("{:?}", array.advance(300.0)),
        6..14 => format!("{:?} {:?}", array.read(word, Some(&mut read)), array.last_access()),
        _ => {
            make_writable(array, word);
            format!("{:?} {:?}", array.write(word, None), array.last_access())
        }
    };
    format!("{result} {read:?} {:?} {:?}", levels(array, word), array.totals())
}

#[test]
fn a_loaded_array_goes_on_exactly() {
    let codecs = [
        codec(LINE),
        codec(LINE.format(Config::ANY_LEVEL).layout(Layout::Packed)),
        Codec::new_bch(&BchConfig::new(16, 4).lsb_first(true)).unwrap(),
    ];
    for codec in &codecs {
        for (i, memory) in memories(99).enumerate() {
            let memory = memory
                .endurance(260.0)
                .error_rate(1e-3)
                .fixed_code(i == 1)
                .rotation(i as u32 % 3 * 7);
            let mut array = Array::new(codec, &memory.acceleration([1.1, 1.0][i % 2])).unwrap();
            if codec.config().levels == 4 {
                array
                    .set_spreads(&grid(|_, seconds| 0.15 + seconds.log10() / 80.0, |_, _| 0.0))
                    .unwrap();
            }
            let mut rng = Rng::with_seed(i as u64);
            for _ in 0..4 {
                let mut copy = loaded(&saved(&array)).unwrap();
                for _ in 0..250 {
                    assert_eq!(step(&mut copy, &mut rng.clone()), step(&mut array, &mut rng));
                }
                assert_eq!(saved(&copy), saved(&array));
            }
            assert!(array.totals().defects > 10 && array.totals().corrected > 10);
        }
    }
}

#[test]
fn a_damaged_cut_or_newer_file_is_refused_with_the_cause() {
    let mut array = Array::new(&codec(LINE), &ArrayConfig::new(9)).unwrap();
    array.write(4, None).unwrap();
    let good = saved(&array);
    let refused = |bytes: &[u8], text: &str| {
        let error = loaded(bytes).unwrap_err();
        assert!(error.to_string().contains(text), "{error}");
    };
    for at in 0..good.len() {
        refused(&good[..at], "cut short");
        let mut bytes = good.clone();
        bytes[at] ^= 4;
        refused(
            &bytes,
            [(8, "not a checkpoint"), (12, "from a newer psmc")]
                .iter()
                .find(|part| at < part.0)
                .map_or("damaged", |part| part.1),
        );
    }
}

#[test]
fn a_save_replaces_the_file_whole_or_not_at_all() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("checkpoints");
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    let (mut array, path) =
        (Array::new(&codec(LINE), &ArrayConfig::new(9)).unwrap(), folder.join("run"));
    assert_eq!(Array::load(&path).unwrap_err().io_kind(), Some(std::io::ErrorKind::NotFound));
    for writes in 1..3 {
        array.write(4, None).unwrap();
        array.save(&path).unwrap();
        assert_eq!(Array::load(&path).unwrap().totals().writes, writes);
    }
    for (bad, text) in [(folder.clone(), "not a regular file"), (folder.join("no/run"), "no/run")] {
        assert!(array.save(bad).unwrap_err().to_string().contains(text));
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_files_of_release_2_load() {
    for (medium, name) in [(Medium::Rewrite, "rewrite"), (Medium::Erase, "erase")] {
        let path = format!("{}/tests/data/{name}.checkpoint", env!("CARGO_MANIFEST_DIR"));
        let (mut array, mut read) = (Array::load(&path).unwrap(), [0; 64]);
        assert_eq!(saved(&array), std::fs::read(&path).unwrap());
        assert_eq!(
            (array.config().medium, array.totals().writes, array.seconds()),
            (medium, 721, 60.0)
        );
        for (word, byte) in [(0, 0), (1, 50), (2, 120)] {
            assert!(
                array.read(word, Some(&mut read)).is_ok() && read == [byte; 64],
                "{name} {word}"
            );
        }
        assert!(array.defects(2).unwrap().iter().any(|defect| defect.cell == 5));
    }
}
