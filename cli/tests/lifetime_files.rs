//! `psmc lifetime` with a trace, and with spreads.

mod common;

use common::{Folder, count, real};
use serde_json::Value;

const LINE: &str = "lifetime --levels 4 --payload 64 --errors 2 --cells 288 --surviving 50";

fn printed(folder: &Folder, line: &str) -> String {
    let output = folder.run(line);
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn rows(folder: &Folder, line: &str) -> Vec<Value> {
    serde_json::from_str(&printed(folder, &format!("{line} --format json"))).unwrap()
}

fn of<'a>(rows: &'a [Value], code: &str) -> &'a Value {
    rows.iter().find(|row| row["code"] == code).unwrap()
}

/// Two addresses take stores of 8 random bytes in turn, with a read after each.
fn small_stores(stores: usize, version: usize) -> String {
    let (mut random, mut lines) = (fastrand::Rng::with_seed(1), [[0u8; 64]; 2]);
    let hex = |line: &[u8]| String::from_iter(line.iter().map(|byte| format!("{byte:02x}")));
    let access = |cycle: usize| {
        let (line, address) = (&mut lines[cycle % 2], 64 * (cycle % 2));
        let (old, start) = (format!(" {}", hex(line)).repeat(version), 8 * random.usize(..8));
        random.fill(&mut line[start..][..8]);
        let rest = format!("{address:#x} {}{old} 0\n", hex(line));
        format!("{cycle} W {rest}{cycle} R {rest}")
    };
    (0..stores).map(access).collect()
}

#[test]
fn a_trace_of_random_stores_wears_as_they_do() {
    let folder = Folder::new();
    folder.write("trace", small_stores(4000, 0));
    let line = format!("{LINE} --wear full --lines 7 --baselines bch,aegis");
    let (traced, stored) = (format!("{line} --trace trace"), format!("{line} --store 8"));
    for (traced, stored) in rows(&folder, &traced).iter().zip(rows(&folder, &stored)) {
        for column in ["writes", "changed"] {
            let share = real(traced, column) / real(&stored, column);
            assert!((share - 1.0).abs() < 0.15, "{column}: {traced}\n{stored}");
        }
    }
}

#[test]
fn only_the_cells_that_a_trace_changes_wear() {
    // One cell changes in every write that is not silent. Nothing protects it but ECP's pointer.
    let folder = Folder::new();
    folder.write("trace", "1 W 0x8 0000 0\n2 W 0x8 0000 0\n3 W 0x8 0100 0\n4 W 0x0 ffff 0\n");
    let line = "lifetime --levels 2 --payload 2 --trace trace --wear full --variation 0 --lines 1 \
        --endurance 400 --surviving 50";
    for row in rows(&folder, &format!("{line} --baselines bch")) {
        assert!((400..=410).contains(&count(&row, "writes")), "{row}");
        assert!((real(&row, "changed") - 1.0).abs() < 0.05, "{row}");
    }
    let spared = rows(&folder, &format!("{line} --baselines ecp --cells 22 --plot a.svg"));
    assert!(of(&spared, "ecp")["writes"].is_null() && folder.text("a.svg").contains("no end"));
}

#[test]
fn every_form_of_a_trace_gives_the_same() {
    let folder = Folder::new();
    let line = "lifetime --levels 4 --payload 64 --lines 2 --baselines bch --trace trace";
    let result = |trace: String| {
        folder.write("trace", trace);
        printed(&folder, line)
    };
    let (old, new) = (small_stores(40, 0), small_stores(40, 1));
    let plain = result(old.clone());
    for trace in [
        format!("NVMV0\n{old}"),
        format!("\u{feff}NVMV1\n\n# A comment\n{new}").replace('\n', "\r\n"),
        new.to_uppercase().replace(' ', "\t"),
        old.replace("0x", "").trim_end().to_owned(),
    ] {
        assert_eq!(result(trace), plain);
    }
}

#[test]
fn a_bad_line_of_a_trace_is_named() {
    let folder = Folder::new();
    let line = "lifetime --levels 4 --payload 2 --lines 1 --trace trace";
    for (bad, cause) in [
        ("3 W 0x0 00", "expected CYCLE R|W ADDRESS DATA THREAD"),
        ("3 W 0x0 0002 0001 0", "version 0"),
        ("3 X 0x0 0002 0", "the operation is \"X\""),
        ("3 W 0xg 0002 0", "the address is \"0xg\""),
        ("3 W 0x0 002 0", "pairs of hexadecimal digits"),
        ("3 W 0x0 000002 0", "3 bytes, and earlier writes have 2"),
        ("soon W 0x0 0002 0", "the cycle"),
        ("NVMV2", "not NVMV0 or NVMV1"),
        (&"0".repeat(70_000), "limit of 64 KiB"),
    ] {
        folder.write("trace", format!("NVMV0\n1 W 0x0 0000 0\n\n2 W 0x0 0001 0\n{bad}\n"));
        folder.expect(line, 1, &["trace: line 5: ", cause]);
    }
    folder.write("trace", "1 W 0x0 0000 0\n2 W 0x0 0000 0\n3 W 0x2 0001 0\n");
    folder.expect(line, 1, &["wears nothing"]);
    folder.write("trace", small_stores(4, 0));
    folder.expect(line, 2, &["--payload", "64 bytes"]);
    folder.expect(&format!("{LINE} --lines 1 --trace trace"), 0, &["reduced-alphabet is left out"]);
    folder.expect(&format!("{LINE} --trace absent"), 1, &["absent: cannot be read"]);
}

/// Levels lie 1 apart. Their deviation is tiny at first, and `late` after 1,000 seconds.
fn spreads(late: f64) -> String {
    let row = |i| {
        let (seconds, deviation) = if i < 4 { (0, 0.01) } else { (1000, late) };
        format!("0,{seconds},{},{}.5,{deviation}\n", i % 4, i % 4)
    };
    format!(
        "# Made up\ncycles,seconds,level,mean,deviation\n{}",
        String::from_iter((0..8).map(row))
    )
}

#[test]
fn reads_are_lost_as_the_normal_tails_say() {
    // A cell of 256 is misread with the chance 1.5 Q(0.5 / 0.15) = 6.44e-4, and a word without check
    // cells is then lost.
    let folder = Folder::new();
    folder.write("spreads", spreads(0.15));
    let line = "lifetime --levels 4 --payload 64 --lines 4 --surviving 50 --spreads spreads";
    let expected = 1.0 - (1.0 - 6.44e-4f64).powi(256);
    for load in ["", " --store 64"] {
        let late = rows(&folder, &format!("{line} --retention 1000 --variation 0.1{load}"));
        for code in ["bch", "psmc", "psmc-fixed"] {
            let row = of(&late, code);
            assert!((real(row, "read_loss") - expected).abs() < 0.03, "{expected}: {row}");
        }
        assert!(of(&late, "ecp")["read_loss"].is_null());
    }
    let soon = rows(&folder, &format!("{line} --retention 0 --variation 0.1"));
    assert_eq!(real(of(&soon, "bch"), "read_loss"), 0.0);
}

#[test]
fn the_ladder_loses_fewer_reads_than_the_fixed_code() {
    let folder = Folder::new();
    folder.write("spreads", spreads(0.19));
    let line = format!("{LINE} --lines 1 --baselines bch --spreads spreads --retention 1000");
    let rows = rows(&folder, &line);
    let loss = |code| real(of(&rows, code), "read_loss");
    assert!(loss("psmc") < loss("psmc-fixed"), "{rows:?}");
}

#[test]
fn spreads_are_read_as_people_save_them_or_refused_by_line() {
    let folder = Folder::new();
    let line =
        "lifetime --levels 4 --payload 8 --lines 1 --baselines bch --spreads s --retention 500";
    let table = spreads(0.25);
    folder.write("s", &table);
    let plain = printed(&folder, line);
    let reversed = |line: &str| Vec::from_iter(line.rsplit(',')).join(",") + "\r\n";
    let european = table.replace(',', ";").replace('.', ",");
    for text in [table.to_uppercase().lines().map(reversed).collect(), european.clone()] {
        folder.write("s", text);
        assert_eq!(printed(&folder, line), plain);
    }
    for (text, cause) in [
        (table.replace("0,0,2,2.5", "0,0,2,0.7"), "s: line 5: the mean of level 2"),
        (table.replace("0,1000,2,2.5,0.25\n", ""), "s: line 8: the grid has a hole"),
        (table.replace("0,0,1,1.5,0.01", "0,0,1,1.5,0"), "s: line 4: deviation is 0"),
        (table.replace("0,0,1,1.5", "0,0,1,high"), "s: line 4: mean is \"high\""),
        (table.replace(",mean", ",average"), "s: line 2: the header lacks the column mean"),
        (table.replace("1000", "\"1,000\""), "s: line 7: seconds is \"1,000\""),
        (european.replace("1000", "1.000"), "s: line 7: seconds is \"1.000\""),
    ] {
        folder.write("s", text);
        folder.expect(line, 1, &[cause]);
    }
}

#[test]
fn shards_with_a_trace_and_spreads_add_up() {
    let folder = Folder::new();
    folder.write("trace", small_stores(40, 1));
    folder.write("s", spreads(0.15));
    let line =
        "lifetime --levels 4 --payload 64 --lines 3 --trace trace --spreads s --retention 1e3";
    for shard in 1..=2 {
        folder.write(&shard.to_string(), printed(&folder, &format!("{line} --shard {shard}/2")));
    }
    assert_eq!(printed(&folder, "merge 1 2"), printed(&folder, line));
    folder.write("trace", small_stores(41, 1));
    folder.write("2", printed(&folder, &format!("{line} --shard 2/2")));
    assert!(folder.fail("merge 1 2").contains("trace"));
}
