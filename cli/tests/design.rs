//! `psmc design`, end to end.

mod common;

use common::{assert_refused, count, notes, plot, psmc, real, rows, stdout};
use psmc::{Config, Scheme};

/// Does what the C statements would do.
fn interpret(c: &str) -> Config {
    let body = c.split_once("psmc_config config = PSMC_CONFIG_INIT;").unwrap().1;
    let mut config = Config::new(0, 0, 0);
    for statement in body.trim().split_terminator(';') {
        match statement.trim().strip_prefix("config.").unwrap().split_once(" = ").unwrap() {
            ("levels", value) => config.levels = value.parse().unwrap(),
            ("payload_bytes", value) => config.payload_bytes = value.parse().unwrap(),
            ("errors", value) => config.errors = value.parse().unwrap(),
            ("stuck", value) => config.stuck = value.parse().unwrap(),
            ("fully_stuck", value) => config.fully_stuck = value.parse().unwrap(),
            ("cells", value) => config.cells = value.parse().unwrap(),
            ("format", "PSMC_FORMAT_DRIFT") => config.format = Config::DRIFT,
            ("format", "PSMC_FORMAT_ANY_LEVEL") => config.format = Config::ANY_LEVEL,
            ("layout", "PSMC_LAYOUT_LEVELS") => config.layout = psmc::Layout::Levels,
            ("detect", "1") => config.detect = true,
            ("scheme", "PSMC_SCHEME_AUTO") => config.scheme = Scheme::Auto,
            ("scheme", "PSMC_SCHEME_ALL_ONE") => config.scheme = Scheme::AllOne,
            ("scheme", "PSMC_SCHEME_PARITY_CHECK") => config.scheme = Scheme::ParityCheck,
            ("scheme", "PSMC_SCHEME_BINARY") => config.scheme = Scheme::Binary,
            ("scheme", "PSMC_SCHEME_LAYERED") => config.scheme = Scheme::Layered,
            ("scheme", "PSMC_SCHEME_NONE") => config.scheme = Scheme::None,
            other => panic!("{other:?}"),
        }
    }
    config
}

#[test]
fn each_config_plans_to_the_code_shown_and_one_is_chosen() {
    for (flags, requests) in [
        (
            "--code any-level --levels 2,4,16 --payload 8,64 --errors 0,2 --stuck 0,3,20 --fully-stuck 0,2",
            72,
        ),
        ("--levels 4 --payload 64 --errors 2 --cells 271,272,288,400", 4),
        ("--levels 8 --payload 512 --errors 8 --stuck 0,30 --scheme binary", 2),
        ("--code drift --levels 2,8 --payload 8,64 --errors 2 --stuck 0,9 --fully-stuck 0,2", 16),
        ("--code drift --levels 4 --payload 64 --errors 2 --cells 267,288 --detect", 2),
        ("--levels 2,4 --payload 64 --rber 1e-4 --defect-rate 0,1e-2", 4),
        ("--levels 3,12 --payload 64 --errors 2 --stuck 0,9 --cells 0,400", 8),
    ] {
        let rows = rows(&format!("design {flags}"));
        assert_eq!(rows.iter().filter(|row| row["chosen"] == "yes").count(), requests, "{flags}");
        for row in rows.iter().filter(|row| row["kind"] == "psmc") {
            let info = interpret(row["config"].as_str().unwrap()).plan().unwrap();
            let planned = [info.cells, info.radius, info.stuck, info.fully_stuck, info.mask_rows];
            let shown =
                ["cells", "radius", "guaranteed_stuck", "guaranteed_fully_stuck", "mask_rows"];
            assert_eq!(planned.map(u64::from), shown.map(|column| count(row, column)), "{row}");
        }
    }
}

#[test]
fn the_table_ends_with_the_planners_choice_in_c() {
    let text = stdout(&mut psmc("design --levels 4 --payload 512 --errors 8 --stuck 40"));
    let planned = Config::new(4, 512, 8).format(Config::DRIFT).stuck(40).plan().unwrap();
    assert_eq!(interpret(&text).plan().unwrap(), planned);
    assert!(text.contains(&format!("/* {}, {} cells */", planned.scheme, planned.cells)));
}

#[test]
fn nothing_is_shorter_than_the_limit() {
    for flags in ["--stuck 3", "--stuck 60", "--stuck 5 --fully-stuck 4"] {
        let rows =
            rows(&format!("design --code any-level --levels 8 --payload 64 --errors 2 {flags}"));
        let limit = rows.iter().find(|row| row["name"] == "sphere-packing").unwrap();
        assert_eq!(rows.len(), 9, "{flags}");
        assert!(rows.iter().all(|row| count(row, "cells") >= count(limit, "cells")), "{flags}");
    }
}

#[test]
fn a_word_with_fewer_cells_than_stuck_ones_is_within_the_limit() {
    for code in ["any-level", "drift"] {
        let flags = "--levels 4,16,32 --payload 1,2 --errors 0,1 --stuck 0..9 --fully-stuck 0,1";
        let rows = rows(&format!("design --code {code} {flags}"));
        let request = ["levels", "payload", "errors", "stuck", "fully_stuck"];
        for rows in rows.chunk_by(|a, b| request.iter().all(|column| a[column] == b[column])) {
            let limit = count(rows.iter().find(|row| row["kind"] == "limit").unwrap(), "cells");
            rows.iter().for_each(|row| assert!(count(row, "cells") >= limit, "{row}: {limit}"));
        }
    }
}

#[test]
fn given_cells_show_the_most_that_they_could_guarantee() {
    let line = "design --code any-level --levels 2 --payload 4K --errors 40 --cells 34816";
    let chosen = rows(line).into_iter().find(|row| row["chosen"] == "yes").unwrap();
    assert_eq!([count(&chosen, "guaranteed_stuck"), count(&chosen, "most_stuck")], [5, 175]);
    let fits = |stuck| {
        Config::new(2, 4096, 40).format(Config::ANY_LEVEL).cells(34816).stuck(stuck).plan().is_ok()
    };
    assert!(fits(175) && !fits(176));
    assert!(stdout(&mut psmc(line)).contains("give --stuck 175"));
}

#[test]
fn it_warns_when_auto_takes_the_binary_scheme() {
    let line = "design --levels 4 --payload 64 --errors 2 --cells 288 --format csv";
    let warns = |flags: &str| notes(&format!("{line}{flags}")).contains("takes the binary scheme");
    assert_eq!(
        [" --code any-level", " --code any-level --scheme binary", ""].map(warns),
        [true, false, false]
    );
}

#[test]
fn a_cheaper_baseline_is_pointed_out_and_csv_stays_csv() {
    let line = "design --code any-level --levels 16 --payload 64 --errors 2 --stuck";
    assert!(stdout(psmc(line).arg("100")).contains("The 15-ary baseline is cheaper"));
    assert!(!stdout(psmc(line).arg("3")).contains("cheaper"));

    let output = psmc(line).args(["100", "--format", "csv"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("cheaper"));
    let records: Result<Vec<_>, _> = csv::Reader::from_reader(&*output.stdout).records().collect();
    assert_eq!(records.unwrap().len(), 9);
}

#[test]
fn a_scheme_without_stuck_cells_is_not_passed_off_as_a_mask() {
    let flags = "--levels 4 --payload 64 --errors 2 --scheme all-one";
    assert_eq!(rows(&format!("design {flags}"))[0]["name"], "none");
    for command in ["design", "simulate --trials 1", "lifetime --lines 1"] {
        assert!(notes(&format!("{command} {flags} --format csv")).contains("no mask"), "{command}");
    }
}

#[test]
fn the_plot_follows_the_swept_flag() {
    let line = "design --levels 4 --payload 64 --stuck 3";
    assert!(plot(line).contains("partially stuck cells per word"));
    assert!(plot(&format!("{line} --errors 0..4")).contains("errors corrected per word"));
}

#[test]
fn refusals_name_flags_and_not_fields() {
    for (flags, flag, advice) in [
        ("--payload 64", "--levels", "2 to 32"),
        ("--levels 4", "--payload", "4K"),
        ("--levels 33 --payload 64", "--levels is 33", "2 to 32"),
        ("--levels 4 --payload 0", "--payload is 0", "at least 1"),
        ("--levels 4 --payload 1M", "--payload is 1048576", "would fit"),
        ("--levels 4 --payload 64 --errors 99999", "--errors is", "at most"),
        ("--levels 4 --payload 64 --stuck 99999", "--stuck is", "at most"),
        ("--levels 4 --payload 64 --fully-stuck 99999", "--fully-stuck is", "at most"),
        ("--levels 4 --payload 64 --errors 2 --cells 200", "--cells is 200", "at least 266"),
        ("--levels 2 --payload 64 --scheme binary", "--scheme is", "4 levels, and --levels is 2"),
        (
            "--code any-level --levels 4 --payload 64 --scheme none",
            "--scheme is none",
            "--code drift",
        ),
        ("--code any-level --levels 4 --payload 64 --detect", "--detect needs", "--code drift"),
        ("--levels 4 --payload 1M --stuck 99999", "--stuck is", "with --payload 1"),
        ("--levels 4 --payload 1..200 --stuck 0..200", "--stuck", "fewer values"),
        ("--levels 4 --payload 1..13 --stuck 1..14 --plot a.svg", "--plot", "panels"),
    ] {
        assert_refused(&format!("design {flags}"), flag, advice);
    }
}

#[test]
fn drift_is_the_default_and_bounds_keeps_the_papers_errors() {
    for command in ["design", "simulate --trials 1", "lifetime --lines 1"] {
        let rows = rows(&format!("{command} --levels 4 --payload 8 --errors 1 --stuck 1"));
        assert!(rows.iter().all(|row| row["code_format"] == "drift"), "{command}");
    }
    let bounds = |code| rows(&format!("bounds --levels 8 --cells 200 --errors 10{code}"));
    assert!(bounds("") == bounds(" --code any-level") && bounds("") != bounds(" --code drift"));
}

#[test]
fn the_share_of_miscorrections_is_what_the_codec_does() {
    let flags = "--levels 4 --payload 64 --errors 2 --cells 288";
    let chosen = rows(&format!("design {flags}")).into_iter().find(|row| row["chosen"] == "yes");
    let run = &rows(&format!("simulate {flags} --error-rate 0.1 --trials 4000"))[0];
    let seen = real(run, "silent") / 4000.0;
    assert!((real(&chosen.unwrap(), "miscorrection") - seen).abs() < 0.025, "{seen}");
}
