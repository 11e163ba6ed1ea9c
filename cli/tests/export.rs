//! `psmc export`, checked as a hardware team would use it.

mod common;

use std::collections::HashSet;

use common::{count, psmc, stdout, unhex};
use psmc::{Codec, Config, Defect, Layout, Report};
use serde_json::Value;

fn export(flags: &str) -> Value {
    stdout(&mut psmc(&format!("export {flags}"))).parse().unwrap()
}

fn bytes(value: &Value) -> Vec<u8> {
    unhex(value.as_str().unwrap())
}

fn xor(a: &[u8], b: &[u8]) -> Vec<u8> {
    a.iter().zip(b).map(|(a, b)| a ^ b).collect()
}

/// Whether `word` is a sum of the rows, by elimination over GF(2).
fn is_spanned(rows: &[Vec<u8>], word: Vec<u8>) -> bool {
    let reduce = |word, basis: &[Vec<u8>]| {
        basis.iter().fold(word, |word: Vec<u8>, row| xor(&word, row).min(word))
    };
    let mut basis = Vec::new();
    rows.iter().for_each(|row| basis.push(reduce(row.clone(), &basis)));
    reduce(word, &basis).iter().all(|&byte| byte == 0)
}

#[test]
fn the_vectors_replay_and_reach_every_status() {
    let line = Config::new(4, 64, 2).layout(Layout::Levels);
    for (flags, config) in [
        ("--code drift --cells 288 --stuck 7", line.format(Config::DRIFT).cells(288).stuck(7)),
        ("--code any-level --fully-stuck 3", line.format(Config::ANY_LEVEL).fully_stuck(3)),
    ] {
        let export = export(&format!(
            "--levels 4 --payload 64 --errors 2 --layout levels --vectors 48 {flags}"
        ));
        let rows = Vec::from_iter(export["mask_rows"].as_array().unwrap().iter().map(bytes));
        let (mut context, mut statuses) =
            (Codec::new(&config).unwrap().context().unwrap(), HashSet::new());
        for vector in export["vectors"].as_array().unwrap() {
            let mut check = |result: Result<Report, psmc::Error>, status: &str, cells| {
                let report = result.unwrap_or_else(|error| error.lost().unwrap().1);
                assert_eq!(vector[status], report.status().to_string());
                assert_eq!(count(vector, cells), u64::from(report.cells()));
                statuses.insert(report.status());
            };
            let defect = |d: &Value| {
                Defect::new(
                    count(d, "cell") as u32,
                    count(d, "min_level") as u16,
                    count(d, "max_level") as u16,
                )
            };
            let defects = Vec::from_iter(vector["defects"].as_array().unwrap().iter().map(defect));
            let (mut stored, mut decoded) =
                (vec![0; count(&export["info"], "cells") as usize], [0; 64]);
            check(
                context.encode(&bytes(&vector["payload"]), &defects, &mut stored),
                "write_status",
                "forced",
            );
            check(
                context.decode(&bytes(&vector["read"]), &mut decoded),
                "read_status",
                "corrected",
            );
            assert_eq!(
                [&stored[..], &decoded],
                [bytes(&vector["stored"]), bytes(&vector["decoded"])]
            );

            assert_eq!(vector["mask"].is_null(), vector["write_status"] == "unmaskable");
            if !vector["mask"].is_null() {
                let mut codeword = xor(&bytes(&vector["unmasked"]), &bytes(&vector["mask"]));
                defects.iter().for_each(|d| {
                    let (level, held) = (&mut codeword[d.cell as usize], stored[d.cell as usize]);
                    *level = if (d.min_level..=d.max_level).contains(&(*level).into()) {
                        *level
                    } else {
                        held
                    };
                });
                assert!(codeword == stored && is_spanned(&rows, bytes(&vector["mask"])));
            }
        }
        assert_eq!(statuses.len(), 5, "{statuses:?}");
        assert!(!is_spanned(&rows, bytes(&export["vectors"][0]["stored"])));
    }
}

#[test]
fn the_generator_divides_every_row_and_word() {
    let export = export(
        "--code any-level --levels 2 --payload 64 --errors 2 --cells 573 --layout levels --vectors 1",
    );
    let generator: Vec<u8> = serde_json::from_value(export["generator"].clone()).unwrap();
    let rows = export["mask_rows"].as_array().unwrap();
    assert!(generator.len() == 21 && rows.len() > 30);
    for word in rows.iter().chain([&export["vectors"][0]["stored"]]) {
        // The first cell is the highest power.
        let mut word = bytes(word);
        for i in 0..=word.len() - generator.len() {
            let lead = word[i];
            word[i..].iter_mut().zip(generator.iter().rev()).for_each(|(bit, g)| *bit ^= lead & g);
        }
        assert!(word.iter().all(|&bit| bit == 0));
    }
}
