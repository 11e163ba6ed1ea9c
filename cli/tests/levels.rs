//! Every command with a number of levels that is no power of two.

mod common;

use common::{Folder, assert_refused, count, notes, psmc, real, rows, stdout, unhex};
use psmc::{Codec, Config, Layout};
use serde_json::Value;

const FILE: &[u8] = include_bytes!("../LICENSE-APACHE");

#[test]
fn a_file_survives_defects_and_drift() {
    for (levels, payload, errors, cells) in
        [(3u8, 64, 2, 373), (6, 1024, 40, 3731), (12, 2048, 24, 5071)]
    {
        let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(levels.into()));
        let (words, top) = (FILE.len().div_ceil(payload), levels - 1);
        // In each word, every 25th cell has lost a level at one end, and one is fully stuck.
        let mut held = vec![[0, top]; words * cells];
        let mut map = "word,cell,min_level,max_level\n".to_owned();
        for word in 0..words {
            for (i, cell) in (random.usize(..25)..cells).step_by(25).enumerate() {
                let range = match i {
                    3 => [random.u8(..levels); 2],
                    _ => [[1, top], [0, top - 1]][random.usize(..2)],
                };
                held[word * cells + cell] = range;
                map += &format!("{word},{cell},{},{}\n", range[0], range[1]);
            }
        }
        folder.write("in", FILE);
        folder.write("map.csv", map);
        let code =
            format!("--levels {levels} --payload {payload} --errors {errors} --cells {cells}");
        assert_eq!(folder.succeed(&format!("encode {code} --defect-map map.csv in image")), "");

        folder.edit("image", |image| {
            assert_eq!(image.len(), held.len());
            assert!(
                image.iter().zip(&held).all(|(level, [min, max])| (min..=max).contains(&level))
            );
            for word in image.chunks_mut(cells) {
                for cell in random.choose_multiple(0..cells, errors) {
                    let rises = word[cell] == 0 || word[cell] < top && random.bool();
                    word[cell] = if rises { word[cell] + 1 } else { word[cell] - 1 };
                }
            }
        });
        folder.expect("decode image back", 0, &[&format!("0 clean, {words} corrected")]);
        let length = FILE.len();
        folder.succeed(&format!(
            "decode --no-manifest --code drift {code} --length {length} image bare"
        ));
        assert!(folder.read("back") == FILE && folder.read("bare") == FILE, "{levels}");
    }
}

#[test]
fn every_number_of_levels_serves_every_command() {
    let folder = Folder::with_input(200);
    for levels in 3..=31 {
        let code = format!("--levels {levels} --payload 64 --errors 2 --stuck {}", levels - 1);
        folder.succeed(&format!("encode {code} in image"));
        folder.succeed("decode image back");
        assert_eq!(folder.read("back"), folder.read("in"));
        assert!(
            stdout(&mut psmc(&format!("export {code} --vectors 12"))).contains("uncorrectable")
        );
    }
    let code = "--levels 3..31 --payload 64 --errors 2 --stuck 2";
    let simulated = rows(&format!("simulate {code} --trials 100"));
    assert_eq!(Vec::from_iter(simulated.iter().map(|row| count(row, "masked"))), [100; 29]);
    let named = |line: String, column: &str, name: &str| {
        rows(&line).iter().filter(|row| row[column] == name).count()
    };
    assert_eq!(named(format!("design {code}"), "chosen", "yes"), 29);
    assert_eq!(named(format!("bounds {code}"), "bound", "sphere-packing"), 29);
}

#[test]
fn what_needs_a_power_of_two_is_refused_with_what_works() {
    for (line, flag, advice) in [
        ("export --layout planes", "--layout is planes", "give --layout levels"),
        ("export --layout packed", "--layout is packed", "give --layout levels"),
        ("export --code any-level", "--levels is 6", "--code drift takes 6"),
        ("design --code any-level", "--levels is 6", "--code drift takes 6"),
        ("simulate --code ldpc", "--levels is 6", "--code ldpc takes 2, 4"),
        ("design --scheme binary", "--scheme is binary", "layered"),
        ("bounds --code drift", "--levels", "leave --code out"),
    ] {
        assert_refused(&format!("{line} --levels 6 --payload 64"), flag, advice);
    }
}

#[test]
fn a_bare_word_is_not_read_with_another_radius() {
    let (folder, code) =
        (Folder::with_input(64), "--code drift --levels 3 --payload 64 --cells 373");
    folder.succeed(&format!("encode {code} --errors 2 in image"));
    for errors in [1, 3] {
        let line = format!("decode --no-manifest {code} --errors {errors} image back");
        folder.expect(&line, 2, &["clean with --errors 2"]);
    }
}

#[test]
fn design_shows_the_papers_length_and_what_that_counts() {
    for (flags, lengths) in [
        ("--levels 3 --payload 64 --errors 1", [335, 332, 330]),
        ("--levels 3 --payload 512 --errors 8", [2690, 2667, 2638]),
        ("--levels 6 --payload 1K --errors 40", [3455, 3615, 3325]),
        ("--levels 7 --payload 256 --errors 4", [756, 756, 746]),
    ] {
        let rows = rows(&format!("design {flags} --stuck 2"));
        let cells = |name| count(rows.iter().find(|row| row["name"] == name).unwrap(), "cells");
        assert_eq!(["all-one", "paper", "sphere-packing"].map(cells), lengths, "{flags}");
    }
    let line = "design --levels 3 --payload 64 --errors 1";
    let text = stdout(&mut psmc(line));
    assert!(text.contains("PSMC_LAYOUT_LEVELS") && !text.contains("no mask"), "{text}");
    for text in [text, notes(&format!("{line} --format csv"))] {
        assert!(text.contains("count any change of a cell"), "{text}");
    }
    // 335 cells hold 531 bits.
    assert!((real(&rows(line)[0], "overhead") - 0.037).abs() < 1e-3);
}

#[test]
fn computed_losses_agree_with_sampled_ones() {
    for flags in ["--error-kind drift", "--error-kind any-level", "--senses 1"] {
        let code = "--levels 3,6 --payload 64 --errors 3 --stuck 2 --baseline";
        let wear = "--defect-rate 3e-3 --defect-kind mix --error-rate 1.2e-2";
        for row in rows(&format!("simulate {code} {wear} {flags} --trials 2000")) {
            let ratio = real(&row, "loss_computed") / real(&row, "loss");
            assert!(row["method"] == "sampled" && (0.85..1.2).contains(&ratio), "{row}");
        }
    }
}

#[test]
fn a_code_that_is_sized_from_rates_keeps_its_bound() {
    for levels in [3, 6] {
        let rates = "--payload 64 --rber 1e-3 --defect-rate 4e-3 --defect-kind mix";
        let code = &rows(&format!("design --levels {levels} {rates} --uber 1e-4"))[0];
        let sizes = ["errors", "stuck"].map(|flag| format!("--{flag} {}", code[flag])).join(" ");
        let scheme = code["name"].as_str().unwrap();
        let run =
            &rows(&format!("simulate --levels {levels} {rates} {sizes} --scheme {scheme}"))[0];
        assert!(run["cells"] == code["cells"] && real(run, "uber_low") <= real(code, "uber"));
    }
}

#[test]
fn the_export_replays_and_claims_no_mask_by_xor() {
    let line = "export --levels 3 --payload 64 --errors 2 --cells 373";
    let export: Value = stdout(&mut psmc(line)).parse().unwrap();
    assert!(export.get("mask_rows").is_none());
    let config = Config::new(3, 64, 2).format(Config::DRIFT).cells(373).layout(Layout::Levels);
    let mut context = Codec::new(&config).unwrap().context().unwrap();
    for vector in export["vectors"].as_array().unwrap() {
        let (bytes, mut decoded) = (|key: &str| unhex(vector[key].as_str().unwrap()), [0; 64]);
        let is_lost = context.decode(&bytes("read"), &mut decoded).is_err();
        assert_eq!(is_lost, vector["read_status"] == "uncorrectable");
        assert!(vector.get("mask").is_none() && decoded[..] == bytes("decoded"));
    }
}
