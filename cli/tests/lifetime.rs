//! `psmc lifetime`, end to end.

mod common;

use common::{assert_refused, count, notes, plot, real, rows};
use psmc::{Array, ArrayConfig, Codec, Config, Layout, Scheme, Status, Wear};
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
    for code in ["bch", "psmc-fixed", "psmc"] {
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
    let binary = of(&rows, "psmc-fixed");
    assert_eq!(binary["scheme"], "binary");
    assert!(["writes_low", "writes", "writes_high"].map(|end| count(binary, end)).is_sorted());
    let ends = ["writes_certified", "writes", "writes_at_most"];
    assert!(ends.map(|column| count(binary, column)).is_sorted(), "{binary}");
}

#[test]
fn a_reduced_alphabet_beats_the_binary_scheme_on_sixteen_levels_that_wear_gradually() {
    let rows =
        medians("--code any-level --levels 16 --errors 2 --cells 148 --scheme binary --lines 30");
    let reduced = count(of(&rows, "reduced-alphabet"), "writes");
    assert!(count(of(&rows, "psmc-fixed"), "writes_at_most") < reduced);
}

#[test]
fn two_level_lines_rank_ecp_safer_aegis_and_psmc() {
    let rows = medians("--code drift --levels 2 --cells 573 --wear full --lines 200");
    let expected = [("ecp", 44e6), ("safer", 54e6), ("aegis", 57e6), ("psmc", 69e6)];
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
    for (row, factor) in stores.iter().zip([2.0, 2.0, 2.0, 8.0, 8.0, 8.0]) {
        let gain = real(row, "writes") / real(&every[0], "writes");
        assert!((gain / factor - 1.0).abs() < 0.06, "{gain}: {row}");
    }
}

const WORDS: u64 = 9;

/// Makes every store to some words of the library's array, until one loses its margin. Gives the
/// median life, and the mean cells that a store changed.
fn in_the_array(config: &Config, memory: &ArrayConfig, store: usize) -> [f64; 2] {
    let mut array = Array::new(&Codec::new(config).unwrap(), memory).unwrap();
    let (mut random, mut payload) = (fastrand::Rng::with_seed(1), [0; 64]);
    let life = |word| {
        let is_stored = |_: &u32| {
            let start = store * random.usize(..64 / store);
            random.fill(&mut payload[start..][..store]);
            array.write(word, Some(&payload)).is_ok_and(|report| report.status() == Status::Ok)
        };
        (0..).take_while(is_stored).count()
    };
    let mut lives = Vec::from_iter((0..WORDS).map(life));
    lives.sort_unstable();
    [lives[lives.len() / 2] as f64, array.totals().changed as f64 / array.totals().writes as f64]
}

/// The tool's lines are the array's words, so even a few of them must agree closely.
fn assert_like_the_array(config: Config, memory: ArrayConfig, store: usize) {
    let (Config { levels, errors, cells, .. }, rotation) = (config, memory.rotation);
    let wear = format!("{:?}", memory.wear).to_lowercase();
    let rows = medians(&format!(
        "--levels {levels} --errors {errors} --cells {cells} --wear {wear} --store {store} \
         --rotation {rotation} --endurance 4000 --lines {WORDS} --baselines bch"
    ));
    for (code, scheme) in
        [("bch", Scheme::None), ("psmc-fixed", Scheme::Auto), ("psmc", Scheme::Auto)]
    {
        let row = of(&rows, code);
        // Plain BCH rotates within the cells that it needs.
        let config = config.cells(count(row, "cells_needed") as u32).layout(Layout::Levels);
        let memory = memory.endurance(4000.0).fixed_code(code != "psmc");
        let [life, changed] =
            in_the_array(&config.format(Config::DRIFT).scheme(scheme), &memory, store);
        let shares = [real(row, "writes") / life, real(row, "changed") / changed];
        println!("{levels} levels, {wear}, {store} B, rotation {rotation}, {code}: {shares:.3?}");
        assert!((shares[0] - 1.0).abs() < 0.06, "{shares:?}: {row}");
        // The array counts the cells that rotations change too.
        assert!(rotation > 0 || (shares[1] - 1.0).abs() < 0.08, "{shares:?}: {row}");
    }
}

const GRADUAL: ArrayConfig = ArrayConfig::new(WORDS);
const FULL: ArrayConfig = GRADUAL.wear(Wear::Full);

#[test]
fn gradual_wear_is_as_in_the_array() {
    assert_like_the_array(Config::new(4, 64, 2).cells(288), GRADUAL, 64);
}

#[test]
fn small_stores_are_as_in_the_array() {
    assert_like_the_array(Config::new(4, 64, 2).cells(288), FULL, 8);
}

#[test]
fn two_level_cells_are_as_in_the_array() {
    assert_like_the_array(Config::new(2, 64, 0).cells(573), FULL, 64);
}

#[test]
fn six_level_cells_are_as_in_the_array() {
    assert_like_the_array(Config::new(6, 64, 2).cells(232), GRADUAL, 64);
}

#[test]
fn rotation_is_as_in_the_array() {
    assert_like_the_array(Config::new(4, 64, 2).cells(288), FULL.rotation(40), 16);
}

#[test]
fn a_line_has_the_cells_of_the_arrays_word() {
    let memory = FULL.seed(7).endurance(1e6);
    let losses = (0..256).flat_map(|cell| memory.losses(4, 0, cell));
    let first = losses.map(|loss| loss.cycles).min().unwrap();
    let rows = medians("--levels 4 --wear full --endurance 1e6 --seed 7 --lines 1 --baselines bch");
    assert!(rows.iter().all(|row| count(row, "writes").abs_diff(first) < 20), "{first}: {rows:?}");
}

#[test]
fn the_ladder_starts_with_the_margin_of_plain_bch() {
    let rows = medians("--levels 4 --errors 2 --cells 288 --lines 1");
    let codes = ["bch", "psmc", "psmc-fixed", "aegis"];
    assert_eq!(codes.map(|code| count(of(&rows, code), "margin_new")), [6, 6, 2, 2]);
    assert_eq!(real(of(&rows, "bch"), "changed"), 0.75 * 286.0);
}

#[test]
fn aegis_pays_for_its_inversions_and_leads_under_rotation() {
    let flags = "--levels 4 --errors 2 --cells 288 --wear full --store 8 --baselines ecp,aegis";
    let still = medians(&format!("{flags} --lines 9"));
    // With free inversions it would last 370 million stores, and change the 39 cells that ECP does.
    let (aegis, ecp) = (of(&still, "aegis"), of(&still, "ecp"));
    assert!((real(aegis, "writes") / 192e6 - 1.0).abs() < 0.1, "{aegis}");
    assert!(real(aegis, "changed") > 1.3 * real(ecp, "changed"), "{aegis}");
    let rotated = medians(&format!("{flags} --lines 1 --rotation 4096"));
    let life = |code| real(of(&rotated, code), "writes");
    assert!(life("aegis") > life("psmc-fixed") && life("psmc-fixed") > 250e6, "{rotated:?}");
}

#[test]
fn every_baseline_takes_three_levels_and_two_levels_lack_one() {
    let rows = medians("--levels 3 --errors 1 --cells 600 --lines 1");
    assert_eq!(rows.len(), 7);
    assert!(rows.iter().all(|row| count(row, "writes") > 10_000_000), "{rows:?}");
    let line = "lifetime --levels 2 --payload 8 --lines 1 --baselines reduced-alphabet";
    assert!(notes(line).contains("reduced-alphabet is left out"));
}

#[test]
fn a_row_is_enough_to_make_it_again() {
    let row = medians(
        "--code drift --detect --scheme binary --levels 4 --errors 1 --stuck 2 --cells 280 --wear full \
         --endurance 7e5 --variation 0.2 --wear-step 0.5 --store 32 --rotation 64 --page 128 --lines 1 --seed 5",
    );
    let row = row.last().unwrap();
    let same =
        ["levels", "payload", "errors", "stuck", "fully_stuck", "cells", "wear", "surviving"];
    let more = ["endurance", "variation", "wear_step", "store", "rotation", "lines", "seed"];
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
    assert_eq!(rows.len(), 6);
    assert!(rows.iter().all(|row| count(row, "writes") == 5000));
}

#[test]
fn the_plot_has_a_panel_for_each_kind_of_wear() {
    let svg = plot("lifetime --levels 4 --payload 64 --cells 288 --wear gradual,full --lines 3");
    for text in ["gradual wear", "full wear", "surviving lines (%)", "millions of writes"] {
        assert!(svg.contains(text), "{text}");
    }
    // The code on three levels does not fit these cells, so it has no curve.
    assert!(svg.contains("plain BCH") && !svg.contains("3-ary"));
    // The legend ranks the codes.
    assert!(svg.find("psmc: ").unwrap() < svg.find("plain BCH").unwrap());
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
        ("--rotation 4096 --endurance 3000", "--rotation", "at most 30"),
        ("--code ldpc --cells 288", "--code", "no radius"),
        ("--trace a --store 8", "--trace", "--store"),
        ("--spreads a", "--retention", "required"),
        ("--retention 1", "--spreads", "required"),
        ("--page 100", "--page", "lines of 64 bytes"),
        ("--shard 1/2 --plot a.svg", "--plot", "psmc merge"),
        ("--cells 280..299 --plot a.svg", "--plot", "panels"),
    ] {
        assert_refused(&format!("lifetime --levels 4 --payload 64 {flags}"), flag, advice);
    }
}
