//! Format 3 and soft reads, in every command.

mod common;

use common::{Folder, assert_refused, count, data, plot, psmc, real, rows, stdout, unhex};
use serde_json::Value;

const PAGE: &str = "--code ldpc --levels 8 --payload 4K --cells 12160";
const SECTOR: &str = "--code ldpc --levels 8 --payload 1K --cells 3120";

fn lost(row: &Value) -> u64 {
    count(row, "detected") + count(row, "silent")
}

#[test]
fn a_file_survives_stuck_cells_and_drift_and_a_ruined_word_is_lost() {
    let (folder, code) = (Folder::with_input(3000), format!("{SECTOR} --fully-stuck 12"));
    let stuck = || (0..3).flat_map(|word| (0..12).map(move |i| (word, 250 * i + word, i % 8)));
    let map = stuck().map(|(word, cell, level)| format!("{word},{cell},{level},{level}\n"));
    folder.write("map.csv", "word,cell,min_level,max_level\n".to_owned() + &String::from_iter(map));
    folder.succeed(&format!("encode {code} --layout levels --defect-map map.csv in image"));
    folder.edit("image", |image| {
        assert!(stuck().all(|(word, cell, level)| usize::from(image[3120 * word + cell]) == level));
        image.iter_mut().step_by(80).for_each(|level| *level ^= 1);
    });
    folder.expect("decode image back", 0, &["0 clean, 3 corrected"]);
    let bare = "decode --no-manifest --layout levels --length 3000 image bare";
    assert!(!folder.succeed(&format!("{bare} {code}")).contains("nothing checks"));
    assert!(folder.read("back") == data(3000) && folder.read("bare") == data(3000));

    folder.expect(&format!("{bare} {SECTOR}"), 1, &["3 of 3 words are lost"]);
    folder.edit("image", |image| image[3200..4200].fill(5));
    folder.expect("decode image back", 1, &["word 1, bytes 1024 to 2047: uncorrectable"]);
}

#[test]
fn flags_that_make_no_sense_are_refused_by_name() {
    for command in ["design", "simulate", "export", "encode Cargo.toml -"] {
        for (flags, flag, advice) in [
            ("4K", "--cells is 0", "--code ldpc needs it"),
            ("4K --cells 12160 --errors 8", "--errors is 8", "--code ldpc has no radius"),
            ("4K --cells 12160 --detect", "--detect", "CRC"),
            ("4K --cells 11000", "--cells is 11000", "take --code drift. Any multiple of 8"),
            ("64 --cells 400", "--payload is 64", "take --code drift"),
        ] {
            let line = format!("{command} --code ldpc --levels 8 --payload {flags}");
            assert_refused(&line, flag, advice);
        }
    }
    for (line, flag, advice) in [
        ("bounds --code ldpc --levels 8 --cells 200", "--code", "no radius"),
        ("design --code ldpc --levels 8 --payload 4K --rber 1e-2", "--code", "psmc simulate"),
        ("export --levels 8 --payload 64 --alist", "--alist", "--code ldpc"),
        ("simulate --levels 8 --payload 64 --senses 2", "--senses", "3 or 7"),
        ("simulate --levels 8 --payload 64 --senses 3 --error-kind drift", "--senses", "Gaussian"),
        ("simulate --levels 2 --payload 64 --senses 3 --rber 0.6", "--rber", "fewer than 0.5"),
    ] {
        assert_refused(line, flag, advice);
    }
}

#[test]
fn design_shows_the_code_beside_bch_and_promises_no_count() {
    let line = format!("design {PAGE} --fully-stuck 122");
    let [own, bch] = &rows(&line)[..] else { panic!("two rows") };
    assert_eq!([count(own, "mask_rows"), count(bch, "radius")], [417, 232]);
    assert!(own["radius"].is_null() && own["guaranteed_fully_stuck"].is_null());
    let text = stdout(&mut psmc(&line));
    assert!(text.contains("PSMC_FORMAT_LDPC") && text.contains("1.52e-2 for hard reads"), "{text}");
}

#[test]
fn where_bch_has_no_code_design_gives_a_command_that_finds_one() {
    for flags in ["4K --rber 1e-2", "4K --errors 400", "16K"] {
        let refusal = Folder::new().fail(&format!("design --levels 8 --payload {flags}"));
        let line = refusal.trim().split_once("Try psmc ").expect(&refusal).1;
        let rows = rows(&line.replace("--trials 100", "--trials 5"));
        assert!(rows[2]["senses"] == 7 && lost(&rows[2]) == 0, "{line}");
    }
}

#[test]
fn each_waterfall_lies_at_its_known_rate() {
    // The rates at which 1 word in 1,000 is lost, and the Shannon limits.
    let worn = "--fully-stuck 122 --defect-kind fully-stuck";
    for (flags, rber, limit) in [
        ("--senses 1".to_owned(), 7.9e-3, 15.2e-3),
        ("--senses 3".to_owned(), 15.4e-3, 24.1e-3),
        ("--senses 7".to_owned(), 17e-3, 26.7e-3),
        (format!("--senses 7 {worn}"), 14.5e-3, 26.7e-3),
    ] {
        let rows =
            rows(&format!("simulate {PAGE} {flags} --rber {rber},{} --trials 24", 1.45 * rber));
        assert!(lost(&rows[0]) <= 1 && lost(&rows[1]) >= 20, "{flags}: {rows:?}");
        assert!(rows.iter().all(|row| row["silent"] == 0 && row["loss_computed"].is_null()));
        assert!((real(&rows[0], "shannon_rber") / limit - 1.0).abs() < 0.005, "{}", rows[0]);
    }
}

#[test]
fn masks_win_back_what_stuck_cells_take_from_the_baselines() {
    let line = format!("simulate {PAGE} --fully-stuck 122 --defect-kind fully-stuck --baseline");
    let rows = rows(&format!("{line} --senses 7 --rber 3e-3,12e-3 --trials 8"));
    let seen = rows.iter().map(|row| (row["scheme"].as_str().unwrap(), lost(row)));
    let [own, ldpc, bch] = ["layered", "plain-ldpc", "plain-bch"];
    assert_eq!(
        Vec::from_iter(seen),
        [(own, 0), (own, 0), (ldpc, 0), (ldpc, 8), (bch, 8), (bch, 8)]
    );
}

#[test]
fn shards_and_threads_give_the_same_rows_and_picture() {
    let folder = Folder::new();
    for line in [
        format!("simulate {SECTOR} --stuck 9 --rber 8e-3,2e-2 --baseline --trials 19"),
        "simulate --levels 3 --payload 64 --errors 2 --senses 1,7 --rber 0,1e-2 --trials 99".into(),
    ] {
        for i in 1..=2 {
            let shard = stdout(&mut psmc(&format!("{line} --threads 1 --shard {i}/2")));
            folder.write(&i.to_string(), shard);
        }
        let merged = folder.run("merge 1 2 --plot merged.svg").stdout;
        assert_eq!(merged, folder.run(&format!("{line} --threads 2 --plot whole.svg")).stdout);
        assert!(!merged.is_empty() && folder.read("merged.svg") == folder.read("whole.svg"));
    }
}

#[test]
fn the_plot_names_each_code_read_and_limit() {
    let svg = plot(&format!("simulate {SECTOR} --stuck 9 --rber 8e-3,2e-2 --baseline --trials 2"));
    for text in ["plain LDPC", "plain BCH", "Shannon limit", "hard read", "3 senses", "7 senses"] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn soft_reads_save_most_of_the_lines_that_bch_loses() {
    let code = "--levels 3,4 --payload 64 --errors 2";
    let rows = rows(&format!("simulate {code} --senses 1,7 --rber 2e-3 --trials 2000"));
    for [hard, soft] in rows.as_chunks().0 {
        assert!(lost(hard) > 100 && 4 * lost(soft) < lost(hard), "{hard} {soft}");
        assert!(hard["loss_computed"].is_f64() && soft["loss_computed"].is_null());
    }
}

#[test]
fn the_alist_checks_the_exported_words() {
    let code = format!("export {SECTOR} --fully-stuck 4 --layout levels");
    let text = stdout(&mut psmc(&format!("{code} --alist")));
    let numbers = |line: &str| Vec::from_iter(line.split(' ').map(|n| n.parse::<usize>().unwrap()));
    let lines = Vec::from_iter(text.lines().map(numbers));
    let [bits, checks] = lines[0][..] else { panic!("two sizes") };
    let (columns, rows) = lines[4..].split_at(bits);
    assert_eq!([bits, rows.len()], [3 * 3120, checks]);
    let members = |list: &[usize]| Vec::from_iter(list.iter().filter_map(|i| i.checked_sub(1)));
    for (side, [own, other]) in [[columns, rows], [rows, columns]].into_iter().enumerate() {
        for (i, list) in own.iter().enumerate() {
            assert_eq!([list.len(), members(list).len()], [lines[1][side], lines[2 + side][i]]);
            assert!(members(list).iter().all(|&j| other[j].contains(&(i + 1))));
        }
    }

    let export: Value = stdout(&mut psmc(&code)).parse().unwrap();
    let is_codeword = |word: &Value| {
        let levels = unhex(word.as_str().unwrap());
        let bit = |i: &usize| (levels[i % 3120] ^ levels[i % 3120] >> 1) >> (i / 3120) & 1;
        rows.iter().all(|row| members(row).iter().map(bit).fold(0, |sum, bit| sum ^ bit) == 0)
    };
    assert!(export["mask_rows"].as_array().unwrap().iter().all(is_codeword));
    let vectors = export["vectors"].as_array().unwrap();
    assert!(vectors.iter().all(|vector| is_codeword(&vector["stored"]) == (vector["forced"] == 0)));
    for status in ["ok", "corrected", "uncorrectable", "degraded", "unmaskable"] {
        assert!(vectors.iter().any(|v| v["read_status"] == status || v["write_status"] == status));
    }
}
