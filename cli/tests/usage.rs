//! What all commands have in common: refusals, formats and pipes.

mod common;

use std::io::Read;
use std::process::Stdio;

use common::{assert_refused, psmc, stdout};

#[test]
fn parse_errors_name_the_flag() {
    for (line, flag, advice) in [
        ("bonds", "bonds", "bounds"),
        ("bounds --levls 8", "--levls", "--levels"),
        ("bounds --xyz", "--xyz", "--help"),
        ("bounds --levels", "--levels", "a value is required"),
        ("bounds --levels --cells 200", "--levels", "a value is required"),
        ("bounds --levels 4 --levels 8", "--levels", "multiple times"),
        ("bounds --levels eight", "--levels", "whole number"),
        ("bounds --levels 1\n2", "--levels", "whole number"),
        ("bounds --errors -1", "--errors", "whole number"),
        ("bounds --errors 9..1", "--errors", "1..9"),
        ("bounds --errors 1..9:0", "--errors", "at least 1"),
        ("bounds --errors 0..4000000000", "--errors", "at most"),
        ("bounds --cells 99999999999", "--cells", "too large"),
        ("bounds --payload 4X", "--payload", "4KiB"),
        ("bounds --scheme best", "--scheme", "parity-check"),
        ("bounds --format xml", "--format", "table, csv, json"),
        ("bounds --plot a.png", "--plot", ".svg"),
        ("bounds --plot no/such/a.svg", "--plot", "directory"),
    ] {
        assert_refused(line, flag, advice);
    }
}

#[test]
fn the_three_formats_hold_the_same_rows() {
    let print = |format| {
        let line = "bounds --levels 8 --cells 200 --stuck 20 --errors 10 --bound gv-all-one,bch";
        stdout(psmc(line).args(["--format", format]))
    };
    assert_eq!(
        Vec::from_iter(print("table").lines()),
        [
            "bound       q    n   u   t      rate",
            "gv-all-one  8  200  20  10  0.715000",
            "bch         8  200  20  10         -",
        ]
    );
    assert_eq!(
        print("csv"),
        "bound,q,n,u,t,rate\ngv-all-one,8,200,20,10,0.715\nbch,8,200,20,10,\n"
    );
    assert_eq!(
        print("json").parse::<serde_json::Value>().unwrap(),
        serde_json::json!([
            {"bound": "gv-all-one", "q": 8, "n": 200, "u": 20, "t": 10, "rate": 0.715},
            {"bound": "bch", "q": 8, "n": 200, "u": 20, "t": 10, "rate": null},
        ])
    );
}

#[test]
fn a_reader_may_stop_early() {
    for format in ["table", "csv", "json"] {
        // Far more output than a pipe holds, so the write is sure to fail.
        let mut child = psmc("bounds --levels 4 --cells 60 --stuck 0..60 --errors 0..20")
            .args(["--format", format])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{format}");
        assert!(output.status.success(), "{format}");
    }
}
