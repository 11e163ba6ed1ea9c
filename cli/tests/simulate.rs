//! `psmc simulate`, end to end.

mod common;

use common::{assert_refused, count, plot, psmc, rows, stdout};
use psmc::reference::masking_probability;
use serde_json::Value;

const LINE: &str = "simulate --code any-level --levels 4 --payload 64 --errors 2";

/// Asserts that `seen` of the row's trials is within 4.5 standard deviations of `chance`.
fn assert_near(row: &Value, seen: u64, chance: f64) {
    let mean = count(row, "trials") as f64 * chance;
    let slack = 4.5 * (mean * (1.0 - chance)).sqrt();
    assert!((seen as f64 - mean).abs() <= slack, "expected {mean}: {row}");
}

#[test]
fn all_one_reproduces_theorem_2() {
    for (q, defects, kind) in
        [(4, "0..12", "floor"), (4, "3..6", "ceiling"), (8, "7..28:7", "floor")]
    {
        let code = format!("--levels {q} --payload 64 --errors 2 --stuck 3 --scheme all-one");
        for row in rows(&format!(
            "simulate --code any-level {code} --defects {defects} --defect-kind {kind}"
        )) {
            let chance = masking_probability(q, count(&row, "defects") as usize).unwrap();
            assert_near(&row, count(&row, "masked"), chance);
            let writes = ["masked", "traded", "degraded", "unmaskable"];
            assert_eq!(writes.map(|column| count(&row, column)).iter().sum::<u64>(), 10_000);
            let share = count(&row, "masked") as f64 / 1e4;
            assert!(row["masked_low"].as_f64().unwrap() <= share);
            assert!(row["masked_high"].as_f64().unwrap() >= share);
        }
    }
}

#[test]
fn without_a_mask_each_kind_of_defect_is_hit_at_its_own_rate() {
    for (kind, holds) in
        [("floor:1", 0.75), ("floor:3", 0.25), ("ceiling:1", 0.5), ("fully-stuck", 0.25)]
    {
        let row = &rows(&format!("{LINE} --defects 2 --defect-kind {kind}"))[0];
        assert_near(row, count(row, "masked"), holds * holds);
    }
}

#[test]
fn reads_are_lost_as_often_as_errors_pass_the_radius() {
    for row in rows(&format!("{LINE} --stuck 3 --error-rate 0,0.003,0.02,1")) {
        let (n, p) = (count(&row, "cells") as f64, row["error_rate"].as_f64().unwrap());
        let terms = [(0, 1.0), (1, n), (2, n * (n - 1.0) / 2.0)];
        let survives = terms.map(|(k, ways)| ways * p.powi(k) * (1.0 - p).powi(n as i32 - k));
        let lost = count(&row, "detected") + count(&row, "silent");
        assert_near(&row, lost, 1.0 - survives.iter().sum::<f64>());
    }
}

#[test]
fn a_perfect_code_miscorrects_in_silence() {
    // 120 bits and 7 checks are the whole Hamming code.
    let row = &rows(
        "simulate --code any-level --levels 2 --payload 15 --errors 1 --error-rate 0.5 --trials 500",
    )[0];
    assert_eq!([count(row, "detected"), count(row, "silent")], [0, 500]);
}

#[test]
fn no_unmaskable_word_reads_as_other_data() {
    let line = "simulate --levels 4 --payload 64 --errors 2 --cells 288 --defects 130";
    let row = &rows(&format!("{line} --trials 500"))[0];
    assert!(count(row, "unmaskable") > 100, "{row}");
    assert_eq!([count(row, "detected"), count(row, "silent")], [count(row, "unmaskable"), 0]);
}

#[test]
fn traded_errors_count_as_neither_masked_nor_degraded() {
    let row = &rows(&format!("{LINE} --stuck 7 --scheme all-one"))[0];
    assert_eq!(count(row, "defects"), 7);
    assert!(count(row, "traded") > 0);
    assert_eq!(count(row, "masked") + count(row, "traded"), 10_000);
}

#[test]
fn results_depend_on_the_seed_alone() {
    let run = |flags: &str| {
        rows(&format!("{LINE} --stuck 3 --error-rate 0.005 --trials 3000 {flags}")).pop().unwrap()
    };
    let first = run("--defects 6 --threads 1");
    assert_eq!(run("--defects 6 --threads 3"), first);
    assert_eq!(run("--defects 4..6"), first);
    assert_ne!(run("--defects 6 --seed 2")["masked"], first["masked"]);
}

#[test]
fn the_table_and_the_plot_show_intervals() {
    let line = format!("{LINE} --stuck 3 --defects 3..6 --trials 1000");
    assert!(stdout(&mut psmc(&line)).contains("0.9962..1"));
    let svg = plot(&line);
    assert!(svg.contains("defective cells per word (floor:1)") && svg.contains("<polygon"));
    assert!(plot(&format!("{LINE} --error-rate 1e-3,1e-2")).contains("raw cell error rate"));
}

#[test]
fn wrong_values_are_refused() {
    for (flags, flag, advice) in [
        ("--defects 300", "--defects", "0 to 271"),
        ("--defect-kind floor:4", "--defect-kind", "floor:1 to floor:3"),
        ("--defect-kind ceiling:3", "--defect-kind", "ceiling:0 to ceiling:2"),
        ("--defect-kind wall", "--defect-kind", "fully-stuck"),
        ("--error-rate 2", "--error-rate", "0 to 1"),
        ("--error-rate nan", "--error-rate", "0 to 1"),
        ("--error-rate -0.5", "--error-rate", "0 to 1"),
        ("--trials 0", "--trials", "from 1"),
        ("--trials 1.5", "--trials", "whole number"),
        ("--threads 5000", "--threads", "1024"),
        ("--shard 0/4", "--shard", "1 to N"),
        ("--shard 5/4", "--shard", "1 to N"),
        ("--shard 1/4 --plot a.svg", "--plot", "psmc merge"),
    ] {
        assert_refused(&format!("{LINE} {flags}"), flag, advice);
    }
}
