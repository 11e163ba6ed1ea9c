//! No run of `encode` or `decode` destroys a good file, however it ends.

mod common;

use std::fs::{File, OpenOptions};

use common::{Folder, data, psmc};

const LINE: &str = "--code drift --levels 4 --payload 64 --errors 2 --cells 288";

fn encoded(bytes: usize) -> Folder {
    let folder = Folder::with_input(bytes);
    folder.succeed(&format!("encode {LINE} in image"));
    folder.write("out", "old");
    folder
}

#[test]
fn a_decode_that_loses_words_writes_beside_an_existing_file() {
    let folder = encoded(640);
    folder.edit("image", |image| image[..72].fill(0x5a));
    for partial in ["out.partial", "out.partial-2"] {
        folder.expect(
            "decode image out",
            1,
            &[&format!("in {partial}, and out is left as it was")],
        );
        assert!(folder.text("out") == "old" && folder.read(partial)[64..] == data(640)[64..]);
    }
    folder.expect("decode image new", 1, &["is in new."]);
    assert_eq!((folder.read("new"), folder.files()), (folder.read("out.partial"), 7));
}

#[test]
fn an_encode_that_loses_words_keeps_the_old_image_and_its_manifest() {
    let folder = encoded(640);
    folder.write("other", [7; 100]);
    let stuck = (0..200).map(|cell| format!("0,{cell},1,1\n"));
    folder.write("map", "word,cell,min_level,max_level\n".to_owned() + &String::from_iter(stuck));
    folder.expect(&format!("encode {LINE} --defect-map map other image"), 1, &["image.partial"]);
    folder.succeed("decode image out");
    assert_eq!(folder.read("out"), data(640));
    folder.expect("decode image.partial new", 1, &["1 clean, 0 corrected, 0 erased, 1 lost"]);
}

#[test]
fn a_redirection_is_known_for_the_file_that_it_is() {
    let folder = encoded(640);
    let (path, image) = (folder.path().join("image"), folder.read("image"));
    let mut reads = psmc(&format!("decode {LINE} - image"));
    reads.stdin(File::open(&path).unwrap());
    let mut appends = psmc("decode image -");
    appends.stdout(OpenOptions::new().append(true).open(&path).unwrap());
    for mut command in [reads, appends] {
        let output = command.current_dir(folder.path()).output().unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains("OUT: is the same file as IN"));
        assert!(output.status.code() == Some(2) && folder.read("image") == image);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_or_a_manifest_that_fails_leaves_the_output_whole() {
    let folder = encoded(640);
    for line in [
        "decode --report /dev/full image out".to_owned(),
        format!("encode {LINE} --report /dev/full in out"),
        format!("encode {LINE} --manifest /dev/full in out"),
    ] {
        folder.expect(&line, 1, &["/dev/full: cannot be written"]);
        assert_eq!((folder.text("out"), folder.files()), ("old".to_owned(), 4));
    }
}

#[cfg(unix)]
mod signals {
    use std::io::{Read, Write};
    use std::os::unix::process::{CommandExt, ExitStatusExt};
    use std::process::{Child, Stdio};

    use libc::{SIG_DFL, SIG_IGN, SIGHUP, SIGINT, SIGTERM, sighandler_t};

    use super::*;

    fn start(folder: &Folder, line: &str, on_hangup: sighandler_t) -> Child {
        let mut command = psmc(line);
        command.current_dir(folder.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        // SAFETY: `signal` may be called between a fork and an exec, and is given no handler.
        unsafe {
            command.pre_exec(move || {
                libc::signal(SIGHUP, on_hangup);
                Ok(())
            })
        };
        command.spawn().unwrap()
    }

    fn send(child: &Child, signal: i32) {
        // SAFETY: The call takes no pointer, and the child has not been waited for.
        assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
    }

    #[test]
    fn a_signal_ends_a_stalled_read_and_leaves_no_draft() {
        let folder = encoded(0);
        let (encode, decode) = (format!("encode {LINE} - out"), format!("decode {LINE} - out"));
        for (line, signal) in
            [(&*encode, SIGINT), (&decode, SIGHUP), (&decode, SIGTERM), ("merge -", SIGINT)]
        {
            let mut child = start(&folder, line, SIG_DFL);
            // More than a pipe holds, so the tool is at work. The pipe then stays open.
            let mut input = child.stdin.take().unwrap();
            input.write_all(&vec![0; 3 << 20]).unwrap();
            send(&child, signal);
            assert_eq!(child.wait().unwrap().signal(), Some(signal), "{line}");
            assert_eq!((folder.text("out"), folder.files()), ("old".to_owned(), 4));
        }
    }

    #[test]
    fn ctrl_c_ends_a_stalled_write() {
        let folder = encoded(2 << 20);
        let mut child = start(&folder, "decode --report out image -", SIG_DFL);
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        send(&child, SIGINT);
        assert_eq!(child.wait().unwrap().signal(), Some(SIGINT));
        assert_eq!((folder.text("out"), folder.files()), ("old".to_owned(), 4));
    }

    #[test]
    fn a_run_under_nohup_outlives_its_terminal() {
        let folder = Folder::new();
        let mut child = start(&folder, &format!("encode {LINE} - out"), SIG_IGN);
        child.stdin.as_mut().unwrap().write_all(&vec![0; 3 << 20]).unwrap();
        send(&child, SIGHUP);
        assert!(child.wait().unwrap().success());
    }
}
