//! `psmc encode` and `psmc decode`, end to end.

mod common;

use std::fs;
use std::io::Write;
use std::process::Stdio;

use common::{Folder, assert_refused, data, psmc, unhex};
use psmc::{Codec, Config, Defect, Layout};

const LINE: &str = "--code drift --levels 4 --payload 64 --errors 2 --cells 288 --layout levels";
const HEADER: &str = "word,cell,min_level,max_level\n";

#[test]
fn a_file_comes_back_in_every_format_and_layout() {
    for code in ["drift", "any-level"] {
        for (layout, bytes) in [("planes", 0), ("levels", 1), ("packed", 1024), ("levels", 700_001)]
        {
            let flags = format!(
                "--code {code} --levels 8 --payload 512 --errors 4 --stuck 3 --layout {layout}"
            );
            let folder = Folder::with_input(bytes);
            folder.succeed(&format!("encode {flags} in image"));
            for given in ["--threads 2", &flags, &format!("{flags} --no-manifest --length {bytes}")]
            {
                folder.succeed(&format!("decode {given} image out"));
                assert!(folder.read("out") == data(bytes));
            }
            folder.succeed(&format!("decode {flags} --no-manifest image out"));
            let mut padded = data(bytes);
            padded.resize(bytes.next_multiple_of(512), 0);
            assert!(folder.read("out") == padded);
        }
    }
}

#[test]
fn the_image_is_the_librarys_words_around_a_map_in_any_order() {
    // More words than one batch has.
    let (words, mut rows) = (4000, Vec::new());
    let defects = |word: u32| {
        let defect =
            move |i: u32| Defect::new((word + 41 * i) % 288, i as u16 % 4, (i as u16 % 4).max(2));
        Vec::from_iter((0..word % 7).map(defect))
    };
    for word in 0..words {
        let row = |d: &Defect| format!("{word},{},{},{}\n", d.cell, d.min_level, d.max_level);
        rows.extend(defects(word).iter().map(row));
    }
    rows.sort_by_key(|row| crc32fast::hash(row.as_bytes()));
    let folder = Folder::with_input(64 * words as usize);
    folder.write("map", HEADER.to_owned() + &rows.concat());
    assert_eq!(folder.succeed(&format!("encode {LINE} --defect-map map in image")), "");

    let config = Config::new(4, 64, 2).format(Config::DRIFT).cells(288).layout(Layout::Levels);
    let (mut context, mut stored) = (Codec::new(&config).unwrap().context().unwrap(), [0; 288]);
    let (image, data) = (folder.read("image"), folder.read("in"));
    assert_eq!(image.len(), 288 * words as usize);
    for (word, (cells, payload)) in (0..).zip(image.chunks(288).zip(data.chunks(64))) {
        context.encode(payload, &defects(word), &mut stored).unwrap();
        assert_eq!(cells, stored, "{word}");
    }
}

#[test]
fn a_map_reads_the_same_as_spreadsheets_save_it() {
    let folder = Folder::with_input(64 * 1300);
    let image = |map: &[u8]| {
        folder.write("map", map);
        folder.succeed(&format!("encode {LINE} --defect-map map in image"));
        folder.read("image")
    };
    let plain = format!("{HEADER}1234,17,3,3\n1234,18,0,0\n0,5,1,2\n0,6,3,3\n");
    let expected = image(plain.as_bytes());
    assert!(expected != image(HEADER.as_bytes()));
    let utf16 =
        Vec::from_iter(format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes));
    assert!(image(&utf16) == expected);
    for map in [
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace('\n', "\r"),
        format!("sep=;\n{}", plain.replace(',', ";").replace(";3\n", ";3,00\n")),
        plain.replace(',', "\t").replace("1234", "1,234"),
        plain.replace("1234", "\"1,234\"").replace(",17,", ", 0x11 ,").replace(",5,", ",5.0,"),
        format!("Worn cells by word,,,\n,,,\n{plain}\n,,,\n# end\n{plain}"),
        plain.replace("1234", "1.234E+03").replace(",6,", ",6e+00,"),
        plain.replace(',', "   "),
        format!("\"Lot 7\n{plain}{}", plain.replace(',', ";")),
        plain.replace("0,5,1,2", "0,5,1,3\n0,5,0,2"),
        "Note,Max Level,Min Level,Cell,Word\n\"two\nlines, \"\"quoted\"\"\",3,3,17,1234\n5\" wafer,0,0,18,1234\n,2,1,5,0\n,3,3,6,0".to_owned(),
    ] {
        assert!(image(map.as_bytes()) == expected, "{map}");
    }
    let expected = image(plain.replace("\n0,", "\n1000,").as_bytes());
    for map in [
        plain.replace("\n0,", "\n\"1,000\","),
        plain.replace(',', ";").replace("1234", "1.234").replace("\n0;", "\n1.000;"),
    ] {
        assert!(image(map.as_bytes()) == expected, "{map}");
    }
}

#[test]
fn a_bad_row_is_named_by_its_line_and_the_old_output_stays() {
    let folder = Folder::with_input(640);
    folder.write("image", "old");
    let refuse = |map: String, cause: &str| {
        folder.write("map", map);
        let message = folder.fail(&format!("encode {LINE} --defect-map map in image"));
        assert!(message.contains(cause), "{cause}: {message}");
        assert_eq!((folder.read("image"), folder.files()), (b"old".to_vec(), 3));
    };
    for (row, cause) in [
        ("1,288,0,1", "cell is 288"),
        ("1,2,0,4", "max_level is 4"),
        ("1,2,3,1", "min_level 3 is above"),
        ("1,2,0", "max_level is missing"),
        ("1,234,2,0,1", "has 5 fields"),
        ("-1,2,0,1", "word is \"-1\""),
        ("1,2.5,0,1", "cell is \"2.5\""),
        ("1.000,2,0,1", "word is \"1.000\", whose last digits may be thousands"),
        ("1.23E+03,2,0,1", "word is \"1.23E+03\", which a spreadsheet may have rounded"),
        ("#N/A,2,0,1", "word is \"#N/A\""),
        ("\"1,2,0,1", "a quote is never closed"),
        ("# see,\"a\n1,2,0,1\n# b\"", "a comment opens a quote"),
        ("0,0,0,0", "leaves cell 0 of word 0 no level"),
    ] {
        refuse(format!("{HEADER}0,0,1,3\r\n\r\n{row}\n"), &format!("map: line 4: {cause}"));
    }
    refuse("word,cell,min_level\n".to_owned(), "line 1: the header lacks the column max_level");
    refuse(format!("0,1,2,3\n{HEADER}"), "line 1: a row comes before any header");
    refuse(String::new(), "has no header");

    folder.write("map", format!("{HEADER}0,0,1,3\n10,0,1,3\n"));
    let notes = folder.succeed(&format!("encode {LINE} --defect-map map in image"));
    assert!(notes.contains("not used") && notes.contains("line 3"), "{notes}");
}

#[test]
fn a_map_has_limits_and_an_empty_one_gets_a_note() {
    let (folder, line) =
        (Folder::with_input(64), format!("encode {LINE} --defect-map map in image"));
    for (row, cause) in [
        ("7".repeat(3 << 20), "line 2: the row is past the limit of 64 KiB"),
        (format!("\"{}", "0,0,1,3\n".repeat(9000)), "64 KiB, or a quote is never closed"),
        (format!("{},0,1,3", "x".repeat(60_000)), "line 2: word is \"xxx"),
    ] {
        folder.write("map", format!("{HEADER}{row}"));
        assert!(folder.expect(&line, 1, &[cause]).len() < 200);
    }
    if cfg!(unix) {
        folder.expect(&line.replace("map in", "/dev/zero in"), 1, &["line 1: the row is past"]);
    }
    folder.write("map", HEADER);
    folder.expect(&line, 0, &["note: map has no rows"]);
}

#[test]
fn lost_words_are_listed_and_the_others_are_written() {
    let folder = Folder::with_input(64 * 50);
    let stuck = (0..200).map(|cell| format!("7,{cell},1,1\n"));
    folder.write("map", HEADER.to_owned() + &String::from_iter(stuck));
    let message = folder.fail(&format!("encode {LINE} --defect-map map --report report in image"));
    assert!(
        message.contains("word 7, bytes 448 to 511: unmaskable") && message.contains("1 of 50"),
        "{message}"
    );
    let report = String::from_utf8(folder.read("report")).unwrap();
    assert!(
        report.starts_with("word,status,forced\n0,ok,0\n") && report.contains("\n7,unmaskable,")
    );

    let mut image = folder.read("image");
    image[288 * 2] ^= 1;
    image[288 * 7] = 4;
    (20..45).for_each(|word| image[288 * word] = 9);
    folder.write("image", image);
    let message = folder.fail(&format!("decode {LINE} --no-manifest --report report image out"));
    assert!(
        message.contains("511: bad-level\nlost: words 20 to 44, bytes 1280 to 2879: bad-level"),
        "{message}"
    );
    let report = String::from_utf8(folder.read("report")).unwrap();
    assert!(report.contains("\n2,corrected,1\n") && report.lines().count() == 51);
    let (out, data) = (folder.read("out"), data(64 * 50));
    for word in (0..7).chain(8..20).chain(45..50) {
        assert_eq!(out[64 * word..][..64], data[64 * word..][..64]);
    }
}

#[test]
fn a_refused_run_leaves_every_file_whole() {
    let folder = Folder::with_input(640);
    folder.succeed(&format!("encode {LINE} in image"));
    folder.write("short", &folder.read("image")[..1000]);
    folder.write("out", "old");
    for (line, cause) in [
        ("decode short out", "3 words of 288 bytes and 136 over"),
        ("decode --length 641 image out", "the data has 640 bytes"),
        ("decode --length 641 --no-manifest image out", "hold 640 bytes"),
        ("decode image image.psmc.json", "the same file as the manifest"),
        ("decode absent out", "absent: cannot be read"),
        ("decode . out", "cannot be read"),
        ("decode --report no/such image out", "no/such: cannot be written"),
        ("decode --report ./out image out", "the same file as OUT"),
        ("encode out out", "the same file as IN"),
        ("encode --stuck 1,2 in out", "expected a whole number"),
    ] {
        let message = folder.fail(&format!("{line} {LINE}"));
        assert!(message.contains(cause), "{line}: {message}");
        assert_eq!((folder.read("out"), folder.files()), (b"old".to_vec(), 5), "{line}");
    }

    // A pipe shows only at its end that it is cut short.
    let mut command = psmc(&format!("decode {LINE} - out"));
    command.current_dir(folder.path()).stdin(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(&folder.read("short")).unwrap();
    assert_eq!((child.wait().unwrap().code(), folder.read("out")), (Some(1), b"old".to_vec()));
    assert_refused("encode --levels 4 --payload 64 in", "OUT", "required");
    assert_refused("encode --levels 4 --payload 64 in out", "--errors", "is needed");
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_link_and_its_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with_input(64);
    let (real, link) = (folder.path().join("real"), folder.path().join("link"));
    folder.write("real", "old");
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", &link).unwrap();
    folder.succeed(&format!("encode {LINE} in link"));
    folder.succeed("decode link out");
    assert!(link.is_symlink() && folder.read("real").len() == 288);
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn a_stream_takes_flat_memory() {
    let mut command = psmc("encode --code drift --levels 2 --payload 512 --errors 4 - -");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let (mut input, megabyte, status) =
        (child.stdin.take().unwrap(), data(1 << 20), format!("/proc/{}/status", child.id()));
    let mut peak_after = |megabytes| {
        (0..megabytes).for_each(|_| input.write_all(&megabyte).unwrap());
        let status = fs::read_to_string(&status).unwrap();
        let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next();
        peak.unwrap().parse::<u64>().unwrap()
    };
    let (early, late) = (peak_after(4), peak_after(100));
    assert!(late < early + 1024, "{early} KiB, and then {late}");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn other_controllers_words_are_written_and_read() {
    let (folder, words) = (Folder::new(), include_str!("../../tests/data/foreign-words.csv"));
    assert!(words.lines().count() > 6);
    for row in words.lines().skip(1) {
        let [_, bytes, errors, field, polynomial, flags, payload, ecc] =
            Vec::from_iter(row.split(','))[..]
        else {
            panic!("{row}")
        };
        let flags = ["", " --lsb-first", " --erased-is-codeword"][flags.parse::<usize>().unwrap()];
        let code = format!(
            "--payload {bytes} --errors {errors} --field-bits {field} --polynomial {polynomial}{flags}"
        );
        let mut word = unhex(&format!("{payload}{ecc}"));
        folder.write("in", unhex(payload));
        folder.succeed(&format!("encode {code} in dump"));
        assert_eq!(folder.read("dump"), word, "{code}");
        word[1] ^= 0x1c;
        folder.write("dump", word);
        folder.succeed(&format!("decode {code} --no-manifest dump out"));
        assert_eq!(folder.read("out"), unhex(payload), "{code}");
    }
    for (flags, flag, advice) in [
        ("--polynomial 0x2001", "--polynomial is 0x2001", "not primitive"),
        ("--field-bits 9", "--field-bits is 9", "too small"),
        ("--bch --cells 4152", "--cells", "cannot be used with"),
        ("--bch --levels 4", "--levels", "is 2"),
    ] {
        assert_refused(&format!("decode --payload 512 --errors 4 {flags} - -"), flag, advice);
    }
}
