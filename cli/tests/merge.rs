//! `psmc simulate --shard` and `psmc merge`, end to end.

mod common;

use std::fs::{self, File};
use std::process::Output;

use common::{assert_refused, plot, psmc, stdout};

const CAMPAIGN: &str = "simulate --levels 4 --payload 64 --errors 2 --stuck 3 --defects 4,12 \
    --error-rate 0.00123456789,1e-7";

fn simulate(flags: &str) -> String {
    stdout(&mut psmc(&format!("{CAMPAIGN} {flags}")))
}

fn shards(count: u32, flags: &str) -> Vec<String> {
    (1..=count).map(|i| simulate(&format!("{flags} --shard {i}/{count}"))).collect()
}

/// Merges files with these contents, named 1, 2 and so on.
fn merge(files: &[impl AsRef<[u8]>], format: &str) -> Output {
    let dir = tempfile::tempdir().unwrap();
    let mut command = psmc("merge --format");
    command.arg(format).current_dir(&dir);
    for (name, contents) in (1..).zip(files) {
        fs::write(dir.path().join(name.to_string()), contents).unwrap();
        command.arg(name.to_string());
    }
    command.output().unwrap()
}

fn merged(files: &[impl AsRef<[u8]>], format: &str) -> String {
    let output = merge(files, format);
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    String::from_utf8(output.stdout).unwrap()
}

fn assert_rejected(files: &[&str], cause: &str) {
    let output = merge(files, "csv");
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{message}");
    assert!(message.contains(cause) && output.stdout.is_empty(), "{cause}: {message}");
}

#[test]
fn shards_of_any_format_add_up_to_the_unsharded_output() {
    // With 2 trials, one of the 3 shards has none.
    for trials in ["--trials 1001", "--trials 2"] {
        for from in ["table", "csv", "json"] {
            let mut files = shards(3, &format!("{trials} --format {from}"));
            files.reverse();
            for to in ["table", "csv", "json"] {
                let whole = simulate(&format!("{trials} --format {to}"));
                assert_eq!(merged(&files, to), whole);
                assert_eq!(merged(&[files.concat()], to), whole);
            }
        }
    }
}

#[test]
fn shards_on_standard_input_give_the_same_plot() {
    let dir = tempfile::tempdir().unwrap();
    fs::write(dir.path().join("all"), shards(2, "--trials 500").concat()).unwrap();
    let input = File::open(dir.path().join("all")).unwrap();
    stdout(psmc("merge - --plot a.svg").current_dir(&dir).stdin(input));
    let svg = fs::read_to_string(dir.path().join("a.svg")).unwrap();
    assert_eq!(svg, plot(&format!("{CAMPAIGN} --trials 500")));
}

#[test]
fn files_survive_windows_spreadsheets_and_banners() {
    let flags = "--trials 500 --format csv";
    let (files, whole) = (shards(2, flags), simulate(flags));
    let changes: [fn(&str) -> Vec<u8>; 7] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.replace(',', ";").replace(";0.00", ";0,00").into(),
        |text| text.replace("0.0000001", "1.00E-07").into(),
        |text| format!("Job 17 on node 4\n\n{text},,,\n\n").into(),
        |text| text.trim_end().into(),
        |text| text.replace(",250,", ",250.0,").into(),
    ];
    for change in changes {
        assert_eq!(merged(&[change(&files[0]), change(&files[1])], "csv"), whole);
    }
}

#[test]
fn missing_repeated_and_mismatched_shards_are_rejected() {
    let [a, b, c] = &shards(3, "--trials 300 --format csv")[..] else { panic!() };
    assert_rejected(&[b], "missing: 1/3, 3/3");
    assert_rejected(&[a, b, c, b], "4: shard 2/3 is repeated; its row 1 was already in 2");
    assert_rejected(&[a, b, ""], "3: is empty");
    assert_rejected(&[a, b, &c.replace(",100,", ",101,")], "edited");
    for format in ["table", "csv", "json"] {
        assert_rejected(&[&simulate(&format!("--trials 9 --format {format}"))], "--shard I/N");
    }
    for (flags, cause) in [
        ("--trials 300 --shard 3/3 --seed 2", "seed is 2 here and 1 in 1"),
        ("--trials 301 --shard 3/3", "campaign_trials is 301"),
        ("--trials 300 --shard 3/4", "shards is 4"),
        ("--trials 300 --shard 3/3 --cells 288", "cells is 288"),
        ("--trials 300 --shard 3/3 --defect-kind ceiling", "defect_kind is ceiling:2"),
    ] {
        assert_rejected(&[a, b, &simulate(flags)], cause);
    }
    let other = CAMPAIGN.replace("4,12", "4,11") + " --trials 300 --shard 3/3";
    assert_rejected(&[a, b, &stdout(&mut psmc(&other))], "defects is 11");
    assert_refused("merge", "FILE", "required");
}

#[test]
fn a_shard_cut_anywhere_is_rejected() {
    for format in ["table", "csv", "json"] {
        let [a, b] = &shards(2, &format!("--trials 300 --format {format}"))[..] else { panic!() };
        let line_ends = b.trim_end().match_indices('\n').map(|(i, _)| i + 1);
        // The punctuation after the last row carries nothing.
        let last = b.trim_end_matches([']', '\n']).len() - 1;
        for cut in (30..last).step_by(97).chain(line_ends.filter(|&end| end < last)).chain([last]) {
            assert_rejected(&[a, &b[..cut]], "truncated");
        }
    }
}

#[test]
fn a_schedulers_lines_and_other_formats_may_lie_between_shards() {
    let shard = |(i, format)| simulate(&format!("--trials 300 --format {format} --shard {i}/3"));
    let files = [(1, "csv"), (2, "json"), (3, "table")].map(shard);
    let whole = simulate("--trials 300 --format csv");
    let before = "[INFO] {job 17} started\n{\"node\": 4}\n";
    let after = "slurmstepd: error: exceeded 2 shards, row 5\n12 3 cpus\n1,3,used\n=====\n";
    let noisy = files.each_ref().map(|file| format!("{before}{file}{after}"));
    assert_eq!(merged(&noisy, "csv"), whole);
    for order in [[0, 1, 2], [1, 2, 0], [2, 0, 1]] {
        assert_eq!(merged(&[order.map(|i| files[i].as_str()).concat()], "csv"), whole);
        assert_eq!(merged(&[order.map(|i| noisy[i].as_str()).concat()], "csv"), whole);
    }
}

#[test]
fn a_large_seed_survives_a_reader_that_has_only_doubles() {
    let flags = "--trials 300 --seed 18446744073709551615 --format json";
    let through_doubles = |text: &String| {
        let mut rows: Vec<serde_json::Map<_, _>> = serde_json::from_str(text).unwrap();
        for value in rows.iter_mut().flat_map(|row| row.values_mut()) {
            *value = value.as_f64().map_or(value.clone(), Into::into);
        }
        serde_json::to_string_pretty(&rows).unwrap()
    };
    let files = Vec::from_iter(shards(2, flags).iter().map(through_doubles));
    assert_eq!(merged(&files, "json"), simulate(flags));
}

#[test]
fn a_shard_of_release_1_is_named_as_such() {
    let shard = simulate("--trials 9 --shard 1/1").replace(env!("CARGO_PKG_VERSION"), "1.0.0");
    assert_rejected(&[&shard], "psmc 1.0.0 wrote it; run the shard again");
}

#[test]
fn nested_json_and_long_fields_are_refused_in_a_short_message() {
    assert_rejected(&[&"{\"shard\":\n".repeat(200_000)], "nests past the limit of 32");
    let long = simulate("--trials 9 --shard 1/1").replace("floor:1", &"x".repeat(3 << 20));
    assert!(merge(&[long], "csv").stderr.len() < 300);
}

#[test]
fn text_that_starts_like_a_formula_stays_text() {
    let shard = simulate("--trials 9 --shard 1/1");
    let (header, rows) = shard.split_once('\n').unwrap();
    let edit = |row: &str| {
        let row = row.rsplit_once(',').unwrap().0.replace("all-one", "=1+1");
        format!("{row},{}\n", crc32fast::hash(row.as_bytes()))
    };
    let shard = format!("{header}\n{}", String::from_iter(rows.lines().map(edit)));
    assert_eq!(merged(&[&shard], "csv").matches(",'=1+1,").count(), 4);
    assert!(merged(&[&shard], "json").contains("\"=1+1\""));
}

#[test]
fn waterfalls_and_lifetimes_add_up_too() {
    let line = "--code drift --levels 4 --payload 64 --errors 2 --cells 275";
    let lifetime = format!("lifetime {line} --lines 2 --wear full,gradual --surviving 50,12.5");
    let simulate = format!(
        "simulate {line} --baseline --defect-rate 0.03 --defect-kind mix --rber 1e-9,1e-3 --trials 500"
    );
    let run = |line: &str, flags: String| stdout(&mut psmc(&format!("{line} {flags}")));
    let mut firsts = Vec::new();
    for line in [lifetime, simulate] {
        let shard = |(i, format)| run(&line, format!("--shard {i}/3 --format {format}"));
        let files = [(1, "table"), (3, "json"), (2, "csv")].map(shard);
        for format in ["table", "json"] {
            assert_eq!(merged(&files, format), run(&line, format!("--format {format}")));
        }
        assert_rejected(&[&files[0], &files[1], &files[2].replacen("_,", "_1_,", 2)], "edited");
        firsts.push(files[0].clone());
    }
    assert_rejected(&[&firsts[0], &firsts[1]], "another campaign");
}
