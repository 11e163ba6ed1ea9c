//! Losses at given rates: `psmc simulate` below what it can sample, and `psmc design` for a target.

mod common;

use common::{assert_refused, count, notes, plot, psmc, real, rows, stdout};
use serde_json::Value;

const LINE: &str = "simulate --levels 4 --payload 64 --errors 2";

fn lost(row: &Value) -> f64 {
    (count(row, "detected") + count(row, "silent")) as f64
}

/// The chances of 0, 1, 2 and so on up to 400 among `n` events.
fn binomial(n: u64, chance: f64) -> Vec<f64> {
    let step = |last: &mut f64, k: u64| {
        Some(std::mem::replace(
            last,
            *last * (n - k) as f64 / (k + 1) as f64 * chance / (1.0 - chance),
        ))
    };
    (0..n.min(400)).scan((1.0 - chance).powi(n as i32), step).collect()
}

#[test]
fn computed_losses_match_sampled_ones_where_both_reach() {
    for flags in [
        "--code drift --stuck 3 --defect-rate 0.04 --rber 1e-3",
        "--code drift --cells 275 --defect-rate 0.03 --defect-kind mix --rber 1e-3",
        "--code drift --fully-stuck 2 --defects 4 --defect-kind fully-stuck --rber 2e-3",
        "--code drift --stuck 3 --error-kind any-level --error-rate 3e-3",
        "--stuck 3 --defects 10 --defect-kind floor=3,ceiling:1=1 --error-rate 1e-3",
    ] {
        let rows = rows(&format!("{LINE} {flags} --baseline --trials 20000"));
        assert_eq!(rows[1]["scheme"], "plain-bch");
        for row in &rows {
            let expected = 20_000.0 * real(row, "loss_computed");
            assert!(
                row["method"] == "sampled" && real(row, "loss") == lost(row) / 20_000.0,
                "{row}"
            );
            assert!(
                (lost(row) - expected).abs() < 4.0 * expected.sqrt() + 0.04 * expected,
                "{row}"
            );
        }
    }
}

#[test]
fn a_small_samples_interval_holds_what_a_large_one_sees() {
    let flags = format!("{LINE} --code drift --stuck 3 --defect-rate 0.012 --rber 2e-4");
    let (small, large) =
        (rows(&format!("{flags} --trials 500")), rows(&format!("{flags} --trials 3e5")));
    assert_eq!([&small[0]["method"], &large[0]["method"]], ["computed", "sampled"]);
    let ends = [real(&small[0], "loss_low"), real(&large[0], "loss"), real(&small[0], "loss_high")];
    assert!(ends.is_sorted() && ends[2] < 20.0 * ends[0], "{ends:?}");
}

#[test]
fn a_waterfall_reaches_1e_15_with_a_narrow_interval() {
    let line = "simulate --code drift --levels 8 --payload 1K --errors 40 --stuck 7 --baseline \
        --defect-rate 1e-3 --rber 5e-4,1e-3,4e-3 --trials 1000";
    let rows = rows(line);
    let (ours, plain) = (&rows[1], &rows[4]);
    assert_eq!([&ours["method"], &rows[2]["method"]], ["computed", "sampled"]);
    let [low, uber, high] = ["uber_low", "uber", "uber_high"].map(|column| real(ours, column));
    assert!([1e-19, low, uber, high, 1e-15].is_sorted() && high < 2.0 * low);

    // A cell of plain BCH is wrong if it drifts, or if it is worn and should hold level 0.
    let wrong = binomial(count(plain, "cells"), 3e-3 + 1e-3 / 8.0);
    let exact = wrong[count(plain, "radius") as usize + 1..].iter().sum::<f64>() / 8192.0;
    assert!((real(plain, "uber") / exact - 1.0).abs() < 0.05 && exact > 2.0 * high, "{plain}");
    let svg = plot(line);
    assert!(
        ["UBER", "raw bit error rate", "computed", "plain-bch"]
            .iter()
            .all(|text| svg.contains(text))
    );
}

#[test]
fn drift_is_one_error_where_a_jump_can_be_more() {
    let losses = |kind| {
        lost(&rows(&format!("{LINE} --code drift --error-kind {kind} --error-rate 2e-3"))[0])
    };
    assert!(losses("any-level") > 2.0 * losses("drift"));
}

#[test]
fn a_run_that_injects_no_fully_stuck_cell_says_so() {
    let line = format!("{LINE} --fully-stuck 3 --defects 20 --trials 1");
    assert!(notes(&line).contains("No fully stuck cell is injected"));
    assert_eq!(notes(&format!("{line} --defect-kind mix")), "");
    assert!(notes(&format!("{LINE} --stuck 3 --defect-kind fully-stuck")).contains("No defect"));
}

#[test]
fn a_target_gets_the_shortest_code_that_meets_it() {
    let line = "design --levels 8 --payload 1K --rber 1e-3 --uber 1e-15 --defect-rate 1e-3";
    let [ours, plain, old] = &rows(line)[..] else { panic!() };
    assert_eq!(
        [&ours["code_format"], &plain["name"], &old["name"]],
        ["drift", "gray-bch", "any-level"]
    );
    assert!([ours, plain, old].map(|row| count(row, "cells")).is_sorted_by(|a, b| a < b));
    for row in [ours, plain, old] {
        let (cells, radius) = (count(row, "cells"), count(row, "radius") as usize);
        // With a mask, each 8 worn cells force at most one error.
        let is_masked = count(row, "mask_rows") > 0;
        let (chance, per_error) = if is_masked { (1e-3, 8) } else { (1e-3 / 8.0, 1) };
        let (errors, worn) = (binomial(cells, 3e-3), binomial(cells, chance));
        let uber = |radius: usize| {
            let tail = |worn: usize| {
                errors[(radius + 1).saturating_sub(worn / per_error)..].iter().sum::<f64>()
            };
            worn.iter().enumerate().map(|(worn, chance)| chance * tail(worn)).sum::<f64>() / 8192.0
        };
        assert!((real(row, "uber") / uber(radius) - 1.0).abs() < 1e-6, "{row}");
        assert!(uber(radius) <= 1e-15 && uber(radius - 1) > 1e-15, "{row}");
    }
    let text = stdout(&mut psmc(line));
    assert!(
        ["one raw bit error", "over its payload bits", "PSMC_FORMAT_DRIFT"]
            .iter()
            .all(|part| text.contains(part))
    );
    assert!(plot(line).contains("share of cells that are defective"));
}

#[test]
fn the_real_codec_meets_the_target_that_it_was_sized_for() {
    for (levels, kind, code) in [
        (4, "floor", "drift"),
        (16, "mix", "drift"),
        (2, "floor", "drift"),
        (4, "mix", "any-level"),
    ] {
        let memory = format!(
            "--code {code} --levels {levels} --payload 64 --rber 2e-3 --defect-rate 0.02 --defect-kind {kind}"
        );
        let ours = &rows(&format!("design {memory} --uber 3e-5"))[0];
        let code =
            format!("--errors {} --stuck {} --scheme all-one", ours["errors"], ours["stuck"]);
        let run = &rows(&format!("simulate {memory} {code}"))[0];
        assert_eq!([&run["cells"], &run["radius"]], [&ours["cells"], &ours["radius"]]);
        assert!(lost(run) > 0.0 && real(run, "uber_low") <= 1.1 * real(ours, "uber"), "{run}");
    }
}

#[test]
fn wrong_rates_are_refused() {
    for (line, flag, advice) in [
        ("design --uber 1e-15", "--uber", "needs --rber"),
        ("design --rber 1e-3 --uber 0", "--uber", "1e-15"),
        ("design --rber 0.2", "--uber", "met by no word"),
        ("design --rber 1e-3 --errors 4", "--errors", "cannot be used with"),
        ("simulate --rber 0.6", "--rber", "at most 1/2"),
        ("simulate --rber 0.1 --error-rate 0.1", "--rber", "cannot be used with"),
        ("simulate --defect-rate 0.1 --defects 3", "--defect-rate", "cannot be used with"),
        ("simulate --defect-kind floor=0", "--defect-kind", "weights above 0"),
    ] {
        assert_refused(&format!("{line} --levels 4 --payload 64"), flag, advice);
    }
}
