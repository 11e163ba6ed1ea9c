//! The programs of `c-examples`, built by their own Makefile.

use std::fs;
use std::process::Command;

use crate::toolchain::{Language, command, library_dir, root, run, scratch, succeed, target_dir};

fn make(goal: &str) -> Command {
    library_dir();
    let mut make = command("make");
    make.arg("-sC").arg(root().join("c-examples")).arg(goal).env("CARGO", env!("CARGO"));
    make
}

/// The whole numbers after `label`, on the one line that has it.
fn numbers(output: &str, label: &str) -> Vec<u64> {
    let rest = output.lines().find_map(|line| Some(line.split_once(label)?.1));
    let rest = rest.unwrap_or_else(|| panic!("no {label:?} in:\n{output}"));
    rest.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok()).collect()
}

// The examples share one test, because every `make run` rebuilds both.
#[test]
fn the_examples_do_what_they_say() {
    ssd_stores_the_default_file();
    ssd_stores_any_file();
    ssd_fails_when_it_should();
    tlc_reads_softly_what_bch_loses();
    if Language::Cpp.is_installed_for("the PCM example") {
        pcm_outlives_plain_bch();
    }
}

fn ssd_stores_the_default_file() {
    let output = succeed(&mut make("run"));
    assert!(numbers(&output, "cells masked")[0] > 0, "{output}");
    assert!(numbers(&output, "errors corrected")[0] > 0, "{output}");
    assert!(matches!(numbers(&output, "sectors lost")[..], [0, untold] if untold > 0), "{output}");
    assert!(numbers(&output, "sectors by radius").len() > 2, "{output}");
    assert!(output.contains("backend") && output.contains("format 2"), "{output}");
    for speeds in ["worn sectors", "healthy sectors"].map(|label| numbers(&output, label)) {
        assert_eq!(speeds.len(), 4, "{output}");
    }
}

/// Around a sector and a batch, by a relative name with a space, and with no C++ compiler.
fn ssd_stores_any_file() {
    for bytes in [0, 1, 512, 513, 512 * 512, 512 * 512 + 1] {
        let data: Vec<u8> = (0..bytes).map(|i: u64| (i * i / 7) as u8).collect();
        fs::write(scratch().join("a file"), data).unwrap();
        let mut make = make("run");
        make.args(["FILE=a file", "CXX=no-such-compiler"]);
        let output = succeed(make.current_dir(scratch()).env("PWD", scratch()));
        assert_eq!(numbers(&output, "a file:")[..2], [bytes, bytes.div_ceil(512)]);
        assert!(output.contains("is identical") && !output.contains("nan"), "{output}");
    }
}

fn ssd_fails_when_it_should() {
    let ssd = |arguments: &[&str]| {
        run(command(target_dir().join("c-examples/ssd")).args(arguments)).status.code()
    };
    assert_eq!(ssd(&["LICENSE-APACHE", "8"]), Some(0));
    assert_eq!(ssd(&["LICENSE-APACHE", "40"]), Some(1));
    assert_eq!(ssd(&["LICENSE-APACHE", "many"]), Some(2));
    assert_eq!(ssd(&["no such file"]), Some(2));
    assert_eq!(ssd(&["include"]), Some(2));
}

fn tlc_reads_softly_what_bch_loses() {
    let output = succeed(&mut make("run-tlc"));
    for label in ["BCH lost", "read hard", "read with 3 senses"] {
        assert!(numbers(&output, label)[0] > 0, "{output}");
    }
    assert!(numbers(&output, "LDPC lost")[0] == 0 && output.contains("is identical"), "{output}");
}

fn pcm_outlives_plain_bch() {
    let output = succeed(&mut make("run-pcm"));
    assert!(succeed(&mut make("run")).ends_with(&output));
    for levels in ["4 levels", "3 levels"] {
        let (_, line) = output.split_once(levels).unwrap_or_else(|| panic!("{output}"));
        let [plain, masked] =
            ["plain BCH retires", "psmc retires"].map(|label| numbers(line, label));
        assert!(4 * masked[0] > 5 * plain[0] && masked[1] > 2 * plain[1], "{output}");
    }
    for refused in ["1", "33", "three", "3.5", "4294967299"] {
        let status = run(command(target_dir().join("c-examples/pcm")).arg(refused)).status;
        assert_eq!(status.code(), Some(2), "{refused}");
    }
}
