//! `psmc lifetime`, end to end.

mod common;

use common::{assert_refused, count, notes, plot, real, rows};
use psmc::{Array, ArrayConfig, Codec, Config, Scheme, Status, Wear};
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
    for code in ["bch", "psmc-none"] {
        let writes = count(of(&rows, code), "writes") as f64;
        assert!((writes / 1e6 - (1.0 - 0.27817)).abs() < 0.004, "{code}: {writes}");
    }
}

#[test]
fn psmc_wins_on_a_four_level_line_where_every_code_uses_its_spare_cells() {
    let rows = medians("--code any-level --levels 4 --errors 2 --cells 288 --lines 30");
    let (bch, ecp, psmc) = (of(&rows, "bch"), of(&rows, "ecp"), of(&rows, "psmc-parity-check"));
    assert_eq!([count(bch, "radius"), count(ecp, "pointers")], [4, 3]);
    assert!(count(psmc, "writes_low") > count(ecp, "writes_high").max(count(bch, "writes_high")));
    for row in &rows {
        assert_eq!(row["writes"].is_null(), count(row, "cells_needed") > 288, "{row}");
    }
    let binary = of(&rows, "psmc-binary");
    assert!(["writes_low", "writes", "writes_high"].map(|end| count(binary, end)).is_sorted());
    let ends = ["writes_certified", "writes", "writes_at_most"];
    assert!(ends.map(|column| count(binary, column)).is_sorted(), "{binary}");
}

#[test]
fn a_reduced_alphabet_beats_the_binary_scheme_on_sixteen_levels_that_wear_gradually() {
    let rows =
        medians("--code any-level --levels 16 --errors 2 --cells 148 --scheme binary --lines 30");
    let reduced = count(of(&rows, "reduced-alphabet"), "writes");
    assert!(count(of(&rows, "psmc-binary"), "writes_at_most") < reduced);
}

#[test]
fn two_level_lines_rank_ecp_safer_aegis_and_psmc() {
    let rows = medians("--code drift --levels 2 --cells 573 --wear full --lines 200");
    let expected = [("ecp", 44e6), ("safer", 54e6), ("aegis", 57e6), ("psmc-layered", 69e6)];
    for (code, writes) in expected {
        assert!(
            (real(of(&rows, code), "writes") / writes - 1.0).abs() < 0.03,
            "{}",
            of(&rows, code)
        );
    }
    assert_eq!([count(of(&rows, "ecp"), "pointers"), count(of(&rows, "safer"), "groups")], [6, 32]);
}

#[test]
fn for_drift_the_baselines_are_built_on_gray_bch() {
    let radius = |code| {
        let rows = medians(&format!("--code {code} --levels 4 --errors 2 --cells 288 --lines 1"));
        count(of(&rows, "bch"), "radius")
    };
    // The 64 spare bits hold six times the 10 that an error costs.
    assert_eq!(["any-level", "drift"].map(radius), [4, 6]);
}

#[test]
fn a_page_ends_with_its_first_line() {
    // A page of 4 lines is a line of 4 times the cells, if no code spends any.
    let flags = "--levels 4 --wear full --variation 0.1 --lines 1500 --baselines bch";
    let long = rows(&format!("lifetime --payload 256 --surviving 50 {flags}"));
    let page = medians(&format!("--page 256 {flags}"));
    assert!((real(&page[0], "writes") / real(&long[0], "writes") - 1.0).abs() < 0.007);
}

#[test]
fn a_fraction_of_survivors_needs_enough_lines() {
    let line =
        "lifetime --levels 4 --payload 8 --baselines bch --surviving 99,99.5,99.9 --lines 200";
    let rows = Vec::from_iter(rows(line).into_iter().filter(|row| row["code"] == "bch"));
    assert_eq!(rows[1]["surviving"], 99.5);
    assert!(count(&rows[1], "writes") < count(&rows[0], "writes") && rows[2]["writes"].is_null());
    assert!(notes(line).contains("--lines 1000"));
}

#[test]
fn a_store_wears_only_the_cells_that_it_changes() {
    let flags = "--code drift --levels 2 --wear full --variation 0.1 --lines 20 --baselines bch";
    let (every, stores) = (medians(flags), medians(&format!("{flags} --store 64,16")));
    // With no check cells, a cell changes in half the stores that reach it.
    for (row, factor) in stores.iter().zip([2.0, 2.0, 8.0, 8.0]) {
        let gain = real(row, "writes") / real(&every[0], "writes");
        assert!((gain / factor - 1.0).abs() < 0.06, "{gain}: {row}");
    }
}

/// The median of the stores that 21 words of the library's array take before one loses its margin.
fn life_in_the_array(config: &Config, wear: Wear, store: usize) -> f64 {
    let memory = ArrayConfig::new(21).wear(wear).endurance(2000.0);
    let mut array = Array::new(&Codec::new(config).unwrap(), &memory).unwrap();
    let (mut random, mut payload) = (fastrand::Rng::with_seed(1), [0; 64]);
    let life = |word| {
        let is_stored = |_: &u32| {
            let start = store * random.usize(..64 / store);
            random.fill(&mut payload[start..][..store]);
            array.write(word, Some(&payload)).is_ok_and(|report| report.status() == Status::Ok)
        };
        (0..).take_while(is_stored).count()
    };
    let mut lives = Vec::from_iter((0..21).map(life));
    lives.sort_unstable();
    lives[10] as f64
}

fn assert_like_the_array(config: Config, wear: Wear, store: usize) {
    let Config { levels, errors, cells, .. } = config;
    let rows = medians(&format!(
        "--code drift --levels {levels} --errors {errors} --cells {cells} --wear {} \
         --store {store} --endurance 2000 --lines 21 --baselines bch",
        format!("{wear:?}").to_lowercase()
    ));
    for (row, scheme) in rows.iter().zip([Scheme::None, Scheme::Auto]) {
        let config = config.format(Config::DRIFT).scheme(scheme);
        let share = real(row, "writes") / life_in_the_array(&config, wear, store);
        println!("{levels} levels, {wear:?}, {store} B, {}: {share:.3}", row["code"]);
        assert!((share - 1.0).abs() < 0.08, "{share}: {row}");
    }
}

#[test]
fn gradual_wear_is_as_in_the_array() {
    assert_like_the_array(Config::new(4, 64, 2).cells(288), Wear::Gradual, 64);
}

#[test]
fn small_stores_are_as_in_the_array() {
    assert_like_the_array(Config::new(4, 64, 2).cells(288), Wear::Full, 8);
}

#[test]
fn two_level_cells_are_as_in_the_array() {
    assert_like_the_array(Config::new(2, 64, 0).cells(573), Wear::Full, 64);
}

#[test]
fn a_row_is_enough_to_make_it_again() {
    let row = medians(
        "--code drift --detect --scheme binary --levels 4 --errors 1 --stuck 2 --cells 280 --wear full \
         --endurance 7e5 --variation 0.2 --wear-step 0.5 --store 32 --page 128 --lines 3 --seed 5",
    );
    let row = row.last().unwrap();
    let same =
        ["levels", "payload", "errors", "stuck", "fully_stuck", "cells", "wear", "surviving"];
    let more = ["endurance", "variation", "wear_step", "store", "lines", "seed"];
    let renamed = [("code", "code_format"), ("scheme", "scheme_asked")];
    let mut line = format!("lifetime --page {}", count(row, "page_lines") * count(row, "payload"));
    for (flag, column) in same.into_iter().chain(more).map(|name| (name, name)).chain(renamed) {
        line += &format!(" --{} {}", flag.replace('_', "-"), row[column]).replace('"', "");
    }
    line += &" --detect".repeat(count(row, "detect") as usize);
    assert_eq!(rows(&line).last(), Some(row));
}

#[test]
fn results_depend_on_the_seed_alone() {
    let run = |flags| medians(&format!("--levels 4 --errors 2 --cells 288 --lines 6 {flags}"));
    assert_eq!(run("--threads 1"), run("--threads 3"));
    assert_ne!(run("--seed 1"), run("--seed 2"));
}

#[test]
fn identical_cells_last_exactly_their_endurance() {
    let rows = medians("--levels 2 --cells 573 --variation 0 --endurance 5000 --lines 5");
    assert_eq!(rows.len(), 5);
    assert!(rows.iter().all(|row| count(row, "writes") == 5000));
}

#[test]
fn the_plot_has_a_panel_for_each_kind_of_wear() {
    let svg = plot("lifetime --levels 4 --payload 64 --cells 288 --wear gradual,full --lines 3");
    for text in ["gradual wear", "full wear", "surviving lines (%)", "(millions)"] {
        assert!(svg.contains(text), "{text}");
    }
    // The code on three levels does not fit these cells, so it has no curve.
    assert!(svg.contains("plain Gray BCH") && !svg.contains("3-ary"));
    assert!(svg.find("psmc, radius").unwrap() < svg.find("Aegis").unwrap());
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
        ("--surviving 0.0", "--surviving", "99.9"),
        ("--store 65", "--store", "1 to 64"),
        ("--page 100", "--page", "lines of 64 bytes"),
        ("--shard 1/2 --plot a.svg", "--plot", "psmc merge"),
        ("--cells 280..299 --plot a.svg", "--plot", "panels"),
    ] {
        assert_refused(&format!("lifetime --levels 4 --payload 64 {flags}"), flag, advice);
    }
}
