//! `psmc lifetime`, end to end.

mod common;

use common::{assert_refused, count, plot, rows};
use serde_json::Value;

fn medians(flags: &str) -> Vec<Value> {
    rows(&format!("lifetime --payload 64 --surviving 50 {flags}"))
}

fn of<'a>(rows: &'a [Value], code: &str) -> &'a Value {
    rows.iter().find(|row| row["code"] == code).unwrap()
}

#[test]
fn without_spare_cells_a_line_dies_with_its_weakest_cell() {
    // Half the lines have no cell below z if Φ(z) = 1 − 2^(−1/256), so z = −2.7817.
    let rows = medians("--levels 4 --wear full --endurance 1e6 --variation 0.1 --lines 2000");
    for code in ["bch", "psmc-no-mask"] {
        let writes = count(of(&rows, code), "writes") as f64;
        assert!((writes / 1e6 - (1.0 - 0.27817)).abs() < 0.004, "{code}: {writes}");
    }
}

#[test]
fn psmc_wins_on_a_four_level_line_where_every_code_uses_its_spare_cells() {
    let rows = medians("--levels 4 --errors 2 --cells 288 --lines 100");
    let (bch, ecp, psmc) = (of(&rows, "bch"), of(&rows, "ecp"), of(&rows, "psmc-parity-check"));
    assert_eq!([count(bch, "radius"), count(ecp, "pointers")], [4, 3]);
    assert!(count(psmc, "writes_low") > count(ecp, "writes_high").max(count(bch, "writes_high")));
    for row in &rows {
        assert_eq!(row["writes"].is_null(), count(row, "cells_needed") > 288, "{row}");
    }
    let binary = of(&rows, "psmc-binary");
    let ends = ["writes_low", "writes", "writes_high", "writes_at_most"];
    assert!(ends.map(|column| count(binary, column)).is_sorted(), "{binary}");
}

#[test]
fn a_reduced_alphabet_wins_on_sixteen_levels_that_wear_gradually() {
    let rows = medians("--levels 16 --errors 2 --cells 148 --lines 60");
    let reduced = count(of(&rows, "reduced-alphabet"), "writes");
    for code in ["psmc-binary", "psmc-parity-check"] {
        assert!(count(of(&rows, code), "writes_at_most") < reduced, "{code}");
    }
}

#[test]
fn results_depend_on_the_seed_alone() {
    let run = |flags| medians(&format!("--levels 4 --errors 2 --cells 288 --lines 20 {flags}"));
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(run("--seed 1"), run("--seed 2"));
}

#[test]
fn identical_cells_last_exactly_their_endurance() {
    let rows = medians("--levels 2 --cells 573 --variation 0 --endurance 5000 --lines 5");
    assert_eq!(rows.len(), 3);
    assert!(rows.iter().all(|row| count(row, "writes") == 5000));
}

#[test]
fn the_plot_has_a_panel_for_each_kind_of_wear() {
    let svg = plot("lifetime --levels 4 --payload 64 --cells 288 --wear gradual,full --lines 10");
    for text in ["gradual wear", "full wear", "surviving lines (%)", "(millions)", "BCH: needs"] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn wrong_values_are_refused() {
    for (flags, flag, advice) in [
        ("--cells 200", "--cells", "at least 256"),
        ("--wear slow", "--wear", "gradual, full"),
        ("--endurance 0", "--endurance", "from 1"),
        ("--variation 25", "--variation", "0 to 1"),
        ("--wear-step inf", "--wear-step", "0 to 100"),
        ("--lines 0", "--lines", "from 1"),
        ("--surviving 100", "--surviving", "1 to 99"),
        ("--cells 280..299 --plot a.svg", "--plot", "panels"),
    ] {
        assert_refused(&format!("lifetime --levels 4 --payload 64 {flags}"), flag, advice);
    }
}
