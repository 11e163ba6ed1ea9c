//! No command throws away the rows that it has finished.

mod common;

use common::{Folder, count, notes, psmc, rows, stdout};

const LINE: &str = "--code any-level --levels 4 --payload 64 --errors 2";

#[test]
fn a_plot_that_cannot_be_written_costs_no_row() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path().join("taken.svg")).unwrap();
    let simulate = format!("simulate {LINE} --stuck 3 --defects 3,4 --trials 9");
    folder.write("shard", stdout(&mut psmc(&format!("{simulate} --shard 1/1"))));
    for line in [
        format!("design {LINE} --stuck 3"),
        "bounds --figure 7".to_owned(),
        simulate,
        "merge shard".to_owned(),
        format!("lifetime {LINE} --cells 288 --lines 2"),
    ] {
        let output = folder.run(&format!("{line} --plot taken.svg"));
        assert_eq!(output.status.code(), Some(1), "{line}");
        assert!(output.stderr.starts_with(b"error: --plot: cannot write"), "{line}");
        assert!(!output.stdout.is_empty() && output.stdout == folder.run(&line).stdout, "{line}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_result_that_cannot_be_printed_costs_no_plot() {
    let folder = Folder::new();
    let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let mut command = psmc("bounds --figure 7 --plot a.svg");
    let output = command.current_dir(folder.path()).stdout(full).output().unwrap();
    assert!(output.status.code() == Some(1) && folder.read("a.svg").starts_with(b"<svg"));
}

#[test]
fn an_impossible_point_is_skipped_and_named() {
    let line = format!("design {LINE} --stuck 3 --cells 260..300");
    let chosen = rows(&line).into_iter().filter(|row| row["chosen"] == "yes");
    assert!(chosen.map(|row| count(&row, "cells_asked")).eq(272..=300));
    assert_eq!(notes(&line).matches("skipped").count(), 12);

    for (line, left, reason) in [
        ("design --levels 4 --payload 64 --rber 1e-4,0.3", 3, "--rber 3e-1"),
        ("bounds --levels 8 --cells 9,20 --stuck 10 --bound singleton", 1, "--cells 9"),
        ("bounds --levels 7,8 --cells 20 --bound gv-binary", 1, "--levels 7"),
        (
            "simulate --code any-level --levels 4 --payload 1 --stuck 1 --defects 5,6 --trials 1",
            1,
            "not 6",
        ),
        ("simulate --levels 2,4 --payload 8 --defect-kind floor:2 --trials 1", 1, "--levels 2"),
        ("lifetime --levels 2 --payload 64 --cells 9,573 --lines 1", 12, "--cells 9"),
        ("lifetime --levels 2 --payload 1 --store 1,2 --lines 1 --baselines bch", 6, "not 2"),
    ] {
        assert_eq!(rows(line).len(), left, "{line}");
        assert!(
            notes(line).lines().any(|note| note.contains("skipped") && note.contains(reason)),
            "{line}"
        );
    }
}

#[cfg(target_os = "linux")]
mod interrupted {
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Command, Output, Stdio};
    use std::time::Duration;

    use super::*;

    fn signal(child: Child, signal: i32) -> Output {
        let kill = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(signal));
        assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
        output
    }

    /// The hundredths of a second that the child has computed for, however busy the machine is.
    fn ticks(child: &Child) -> u64 {
        let stat = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        stat.rsplit(") ").next().unwrap().split(' ').nth(11).unwrap().parse().unwrap()
    }

    #[test]
    fn finished_rows_are_printed() {
        for (line, first, rest, number) in [
            (
                "design --code any-level --levels 8 --errors 40 --stuck 7 --payload",
                "1",
                "..9000",
                2,
            ),
            ("bounds --levels 8 --cells 3000 --stuck 20 --errors", "0", "..3000", 15),
            (
                "simulate --levels 4 --payload 64 --cells 288 --trials 2e4 --defects",
                "0",
                "..288",
                2,
            ),
            ("lifetime --levels 2 --stuck 1 --lines 200 --payload", "64", "..500", 15),
        ] {
            let mut command = psmc(&format!("{line} {first}{rest} --format csv"));
            let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
            while ticks(&child) < 100 {
                assert!(child.try_wait().unwrap().is_none(), "{line} ended too soon");
                std::thread::sleep(Duration::from_millis(20));
            }
            let printed = signal(child, number).stdout;
            let alone = psmc(&format!("{line} {first} --format csv")).output().unwrap().stdout;
            assert!(!alone.is_empty() && printed.starts_with(&alone), "{line}");
            assert!(printed.ends_with(b"\n"), "{line}");
        }
    }
}
