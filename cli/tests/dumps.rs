//! Bare images: what they need, what their words contradict, and raw pages.

mod common;

use common::{Folder, assert_refused, data, psmc};
use psmc::{BchConfig, Codec};

const LINE: &str = "--levels 4 --payload 64 --cells 288";

fn bare(flags: &str, bytes: usize) -> Folder {
    let folder = Folder::with_input(bytes);
    folder.write("image", folder.run(&format!("encode {flags} in -")).stdout);
    folder
}

#[test]
fn a_bare_image_needs_its_code_and_its_errors() {
    assert_refused(&format!("decode {LINE} --errors 2 - -"), "--code: is needed", "no manifest");
    assert_refused(&format!("decode {LINE} --code drift - -"), "--errors: is needed", "--manifest");
    assert_refused("decode - -", "--code and --errors", "--bch");
}

#[test]
fn words_that_are_clean_at_a_larger_radius_refuse_the_flags() {
    for code in ["drift", "any-level"] {
        for words in [1, 50] {
            let folder = bare(&format!("{LINE} --code {code} --errors 2"), 64 * words);
            let decode =
                |errors| format!("decode {LINE} --code {code} --errors {errors} image out");
            for errors in [0, 1] {
                folder.expect(&decode(errors), 2, &["--errors: ", "written with --errors 2"]);
            }
            assert_eq!(folder.files(), 2);
            folder.succeed(&decode(2));
            assert!(folder.read("out") == folder.read("in"));
            folder.succeed(&format!("{} --trust-flags", decode(1)));
        }
    }
    // Sixteen words of 68 bytes are seventeen of 64.
    let folder = bare("--levels 4 --payload 64 --errors 2", 1024);
    let line = "decode --code drift --levels 4 --payload 64 --errors 0 image out";
    folder.expect(line, 2, &["written with --errors 2"]);
}

#[test]
fn errors_and_a_blank_start_do_not_hide_the_radius() {
    let folder = bare(&format!("{LINE} --errors 2"), 64 * 50);
    folder.edit("image", |image| {
        image.chunks_mut(72).step_by(2).enumerate().for_each(|(i, word)| word[i] ^= 1);
        image.splice(..0, vec![0; 72 * 20_000]);
    });
    folder.expect(&format!("decode {LINE} --code drift --errors 0 image out"), 2, &["--errors: "]);
    folder.expect(
        &format!("decode {LINE} --code drift --errors 2 image out"),
        0,
        &["25 corrected"],
    );
}

#[test]
fn a_flag_with_which_the_words_are_clean_is_named() {
    let own = format!("{LINE} --errors 2");
    let bch = "--bch --payload 512 --errors 4";
    for (flags, written, read, named) in [
        (&*own, "--code any-level", "--code drift", "--code: "),
        (&own, "--layout packed", "--code drift", "with --layout packed"),
        (&own, "--scheme auto", "--code drift --scheme binary", "with --scheme auto"),
        (&own, "--detect", "--code drift", "--detect: "),
        (bch, "--lsb-first", "--levels 2", "--lsb-first: "),
        (bch, "--erased-is-codeword", "--levels 2", "--erased-is-codeword: "),
    ] {
        let folder = bare(&format!("{flags} {written}"), 4096);
        folder.expect(&format!("decode {flags} {read} image out"), 2, &[named]);
    }
}

#[test]
fn words_that_all_need_one_correction_refuse_the_flags() {
    let flags = "--bch --payload 512 --errors 1";
    let folder = bare(flags, 4096);
    folder.edit("image", |image| image.chunks_mut(514).for_each(|word| word[9] ^= 0x80));
    folder.expect(&format!("decode {flags} image out"), 2, &["same correction, of cells [72]"]);
}

#[test]
fn data_with_a_pattern_contradicts_nothing() {
    let folder = Folder::new();
    let counter = (0..200u64).flat_map(|i| [i.to_le_bytes(); 8].concat());
    for input in [vec![0; 6400], vec![0xff; 6400], b"text ".repeat(1280), counter.collect()] {
        folder.write("in", &input);
        for flags in
            ["--code drift --errors 0", "--code drift --errors 2", "--code any-level --errors 1"]
        {
            folder.succeed(&format!("encode {LINE} {flags} in image"));
            folder.succeed(&format!("decode {LINE} {flags} --no-manifest image out"));
            assert!(folder.read("out") == input);
        }
    }
}

#[test]
fn the_dumps_of_other_controllers_are_read() {
    let pages = "--payload 514 --errors 8 --field-bits 14 --erased-is-codeword --page 2112+64";
    for (name, flags, counts) in [
        (
            "erased-sectors",
            "--payload 512 --errors 8 --lsb-first",
            "1 clean, 0 corrected, 2 erased",
        ),
        ("erased-t1", "--payload 512 --errors 1", "1 clean, 0 corrected, 1 erased"),
        ("raw-pages", pages, "0 clean, 8 corrected, 0 erased"),
        ("low-nibble-first", "--payload 2080 --errors 16 --swap-nibbles", "1 corrected, 0 erased"),
    ] {
        let run = |line: String| psmc(&line).current_dir("tests/data").output().unwrap();
        let read = |end| std::fs::read(format!("tests/data/{name}.{end}")).unwrap();
        let output = run(format!("decode --bch {flags} {name}.bin -"));
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.success() && said.ends_with(&format!("{counts}, 0 lost\n")),
            "{said}"
        );
        assert!(output.stdout == read("want"), "{name}");

        // Writing the data gives the dump again, but for its flips.
        if !name.starts_with("erased") {
            let (image, dump) =
                (run(format!("encode --bch {flags} {name}.want -")).stdout, read("bin"));
            let flips: u32 = image.iter().zip(&dump).map(|(a, b)| (a ^ b).count_ones()).sum();
            assert_eq!((image.len(), flips), (dump.len(), if flags == pages { 8 } else { 1 }));
        }
    }
}

#[test]
fn the_eccs_lie_in_the_spare_area_as_in_linux() {
    // More pages than one batch has, and a last one that is not full.
    let (flags, bytes) =
        ("--bch --payload 512 --errors 4 --page 2048+64 --ecc-offset 36", 1_200_001);
    let folder = Folder::with_input(bytes);
    folder.succeed(&format!("encode {flags} in image"));
    let mut padded = data(bytes);
    padded.resize(bytes.next_multiple_of(2048), 0);
    let mut context = Codec::new_bch(&BchConfig::new(512, 4)).unwrap().context().unwrap();
    let (mut expected, mut word) = (Vec::<u8>::new(), [0; 519]);
    for page in padded.chunks(2048) {
        expected.extend(page.iter().chain(&[0xff; 36]));
        for payload in page.chunks(512) {
            context.encode(payload, &[], &mut word).unwrap();
            expected.extend(&word[512..]);
        }
    }
    assert!(folder.read("image") == expected);

    folder.edit("image", |image| image[2048 + 36 + 7] ^= 1);
    folder.expect("decode image out", 0, &["2344 words: 2343 clean, 1 corrected"]);
    assert!(folder.read("out") == data(bytes));
    folder.succeed(&format!("decode {flags} --no-manifest image out"));
    assert!(folder.read("out") == padded);
}

#[test]
fn words_follow_each_other_from_the_start_of_a_page() {
    let flags = "--code drift --levels 4 --payload 512 --errors 4";
    let (paged, plain) = (bare(&format!("{flags} --page 2K+64"), 4096), bare(flags, 4096));
    let (pages, words) = (paged.read("image"), plain.read("image"));
    assert_eq!(pages.len(), 2 * 2112);
    for (page, words) in pages.chunks(2112).zip(words.chunks(words.len() / 2)) {
        assert!(page.starts_with(words) && page[words.len()..].iter().all(|&byte| byte == 0xff));
    }
    paged.succeed(&format!("decode {flags} --page 2048+64 image out"));
    assert!(paged.read("out") == data(4096));
}

#[test]
fn a_map_counts_cells_as_they_lie_in_an_image_with_swapped_nibbles() {
    let folder = Folder::new();
    folder.write("in", [0; 64]);
    folder.write("map", "word,cell,min_level,max_level\n0,0,1,1\n");
    folder.succeed("encode --bch --payload 64 --errors 2 --swap-nibbles --defect-map map in image");
    assert_eq!(folder.read("image")[0], 0x80);
}

#[test]
fn a_geometry_that_does_not_add_up_is_refused_with_the_arithmetic() {
    for (flags, flag, sum) in [
        ("--errors 16 --page 2048+64", "--page", "4 x 538 = 2152 bytes, but a page has 2048 + 64"),
        ("--errors 8 --page 2048+64 --ecc-offset 36", "--ecc-offset", "36 + 4 x 13 = 88"),
        ("--errors 4 --page 2000+64 --ecc-offset 0", "--page", "2000 = 3 x 512 + 464"),
        ("--errors 4 --ecc-offset 0", "--ecc-offset", "needs --page"),
        ("--errors 4 --page 2048", "--page", "2048+64"),
    ] {
        for command in ["encode", "decode"] {
            assert_refused(&format!("{command} --bch --payload 512 {flags} - -"), flag, sum);
        }
    }
    assert_refused(&format!("encode {LINE} --errors 2 --swap-nibbles - -"), "--swap", "--bch");
}
