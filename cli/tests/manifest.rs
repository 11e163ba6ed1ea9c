//! An image describes itself, and data that fails its checksum is lost.

mod common;

use std::fs::File;

use common::{Folder, data, psmc};

const LINE: &str = "--levels 4 --payload 64 --cells 288 --errors 2 --layout levels";

fn encoded(bytes: usize) -> Folder {
    let folder = Folder::with_input(bytes);
    folder.succeed(&format!("encode {LINE} in image"));
    folder
}

#[test]
fn decode_needs_no_flags_and_ends_with_the_counts() {
    let folder = encoded(5000);
    folder.edit("image", |image| image[300] ^= 1);
    let said = folder.succeed("decode image out");
    assert_eq!(said, "79 words: 78 clean, 1 corrected, 0 erased, 0 lost\n");
    assert!(folder.read("out") == data(5000) && folder.read("image").len() == 79 * 288);
    assert!(folder.text("image.psmc.json").contains(r#""code": "drift""#));
}

#[test]
fn the_first_manifest_still_opens() {
    let output = psmc("decode tests/data/version-1.bin -").output().unwrap();
    assert!(
        output.status.success() && output.stdout == include_bytes!("data/erased-t1.want")[..200]
    );
}

#[test]
fn a_flag_that_contradicts_the_manifest_is_named() {
    let folder = encoded(640);
    for (flags, written) in [
        ("--errors 0", "with --errors 2"),
        ("--code any-level", "with --code drift"),
        ("--layout planes", "with --layout levels"),
        ("--stuck 3", "with --stuck 0"),
        ("--detect", "without --detect"),
        ("--bch", "without --bch"),
        ("--page 256+1024", "without --page"),
    ] {
        let refusal = format!("{flags}: contradicts image.psmc.json");
        folder.expect(&format!("decode {flags} image out"), 2, &[&refusal, written]);
    }
    assert_eq!(folder.files(), 3);
}

#[test]
fn no_word_with_three_drifted_cells_passes() {
    let folder = encoded(64 * 200);
    let mut random = fastrand::Rng::with_seed(2);
    folder.edit("image", |image| {
        for word in image.chunks_mut(288) {
            (0..3).for_each(|third| word[96 * third + random.usize(..96)] ^= 1);
        }
    });
    let said = folder.expect("decode --report report image out", 1, &["bad-checksum"]);
    assert!(said.ends_with("200 words: 0 clean, 0 corrected, 0 erased, 200 lost\n"), "{said}");
    let report = folder.text("report");
    assert!(report.contains(",bad-checksum,2") && !report.contains(",corrected,"));
}

#[test]
fn a_zeroed_or_cut_image_loses_its_range_of_bytes() {
    let folder = encoded(600);
    let image = folder.read("image");
    folder.edit("image", |image| image[288 * 2..288 * 4].fill(0));
    folder.expect(
        "decode image out",
        1,
        &["words 2 to 3, bytes 128 to 255: bad-checksum", "blank"],
    );
    folder.succeed("decode --length 128 image out");
    assert_eq!(folder.read("out"), data(600)[..128]);
    for cut in [288 * 7, 288 * 7 + 5] {
        folder.write("image", &image[..cut]);
        folder.expect(
            "decode image out",
            1,
            &["bytes 448 to 599: missing", "The image is cut short"],
        );
    }
    folder.write("image", "");
    folder.expect("decode image out", 1, &["bytes 0 to 599: missing"]);
}

#[test]
fn a_long_file_has_a_small_manifest_and_a_prefix_is_checked_too() {
    let folder = encoded(700_001);
    assert!(folder.read("image.psmc.json").len() < 20_000);
    folder.succeed("decode --length 100 image out");
    assert_eq!(folder.read("out"), data(700_001)[..100]);
    folder.edit("image", |image| image[..288].fill(0));
    folder.expect("decode image out", 1, &["bytes 0 to 1023: bad-checksum"]);
    folder.expect("decode --length 100 image out", 1, &["bytes 0 to 99: bad-checksum"]);
}

#[test]
fn the_manifest_of_another_image_is_named_as_the_cause() {
    let folder = encoded(640);
    let (mut edited, mut longer) = (data(640), data(640));
    edited[100] ^= 1;
    longer.extend([1; 64]);
    for other in [edited, longer, vec![7; 640], vec![7; 64]] {
        folder.write("in", other);
        folder.succeed(&format!("encode {LINE} in other"));
        let line = "decode --manifest image.psmc.json other out";
        folder.expect(line, 1, &["image.psmc.json", "belongs to another image"]);
    }
    folder
        .succeed("encode --levels 4 --payload 64 --cells 288 --errors 4 --layout levels in other");
    folder.expect("decode --manifest image.psmc.json other out", 1, &["belongs to another image"]);
}

#[test]
fn pipes_take_the_manifest_by_name() {
    let folder = Folder::with_input(1000);
    folder.expect(&format!("encode {LINE} in -"), 0, &["--manifest FILE", "--length 1000"]);
    folder.write("image", folder.run(&format!("encode {LINE} --manifest m in -")).stdout);
    let decode = || {
        let image = File::open(folder.path().join("image")).unwrap();
        psmc("decode --manifest m - -").current_dir(folder.path()).stdin(image).output().unwrap()
    };
    assert!(decode().status.success() && decode().stdout == data(1000));
    folder.edit("image", |image| image.push(0));
    assert_eq!(decode().status.code(), Some(1));
}

#[test]
fn a_manifest_survives_an_editor_and_a_damaged_one_is_named() {
    let folder = encoded(640);
    let text = folder.text("image.psmc.json");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    folder.write(
        "image.psmc.json",
        Vec::from_iter(windows.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    folder.succeed("decode image out");
    for (damaged, cause) in [
        (text[..100].to_owned(), "is no manifest"),
        ("[".repeat(1 << 20), "is no manifest"),
        (" ".repeat(5 << 20), "limit of 4 MiB"),
        (text.replace("manifest\": 1", "manifest\": 2"), "needs a later psmc"),
        (text.replace("drift", "future"), "needs a later psmc"),
        (text.replace("\"stuck", "\"novel"), "--novel"),
        (text.replace("640", "6400"), "has 10 checksums"),
        (text.replace("\"span\": 64", "\"span\": 0"), "span is 0"),
    ] {
        folder.write("image.psmc.json", damaged);
        folder.expect("decode image out", 1, &["image.psmc.json: ", cause]);
    }
}
