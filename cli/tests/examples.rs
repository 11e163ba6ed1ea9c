//! The commands shown in the help and in the manual run as shown.

mod common;

use std::path::Path;

use common::{Folder, psmc, stdout};

/// A directory with the files that the examples read.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("data.bin", [7; 5000]);
    folder.write("map.csv", "word,cell,min_level,max_level\n0,17,1,3\n");
    folder.write("dump.bin", [0xff; 2112]);
    folder
}

/// Runs a command line without its `psmc`, which may end in `> FILE`.
fn run(line: &str, dir: &Path) -> String {
    let (line, file) = line.split_once(" > ").map_or((line, None), |(a, b)| (a, Some(b)));
    let mut words = Vec::from_iter(line.split(' '));
    // Many lines or pages take seconds, and two take the same path.
    let samples = match words[0] {
        "lifetime" => Some("--lines"),
        "simulate" if words.contains(&"ldpc") => Some("--trials"),
        _ => None,
    };
    if let Some(flag) = samples {
        if let Some(i) = words.iter().position(|&word| word == flag) {
            words.drain(i..i + 2);
        }
        words.extend([flag, "2"]);
    }
    let mut command = psmc(&words.join(" "));
    let output = command.current_dir(dir).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let writes_a_file = line.starts_with("encode") || line.starts_with("decode");
    assert!(writes_a_file || text.lines().count() > 1, "{line}");
    if let Some(file) = file {
        std::fs::write(dir.join(file), &text).unwrap();
    }
    text
}

#[test]
fn every_example_in_the_help_runs() {
    let dir = folder();
    let commands = ["", "design ", "bounds ", "simulate ", "merge ", "lifetime "];
    for command in commands.into_iter().chain(["encode ", "decode ", "export "]) {
        let help = stdout(&mut psmc(&format!("{command}--help")));
        let (_, examples) = help.split_once("Examples:").unwrap();
        let lines = examples.lines().filter_map(|line| line.trim().strip_prefix("psmc "));
        let outputs: Vec<_> = lines.map(|line| run(line, dir.path())).collect();
        assert!(outputs.len() >= 3, "{command}");
    }
}

#[test]
fn every_command_in_the_manual_runs_and_prints_what_is_shown() {
    let dir = folder();
    std::fs::create_dir_all(dir.path().join("docs/img")).unwrap();
    for page in ["tool.md", "lifetime.md"] {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs").join(page);
        let text = std::fs::read_to_string(path).unwrap();
        let mut commands = 0;
        for block in text.split("```").skip(1).step_by(2) {
            let mut printed = None;
            for line in block.lines().skip(1) {
                if let Some(line) = line.trim_start_matches("$ ").strip_prefix("psmc ") {
                    printed = Some(run(line, dir.path()));
                    commands += 1;
                } else if let Some(printed) = &printed
                    && block.starts_with("console")
                    && line != "…"
                {
                    assert!(printed.lines().any(|real| real == line), "{page}: {line}\n{printed}");
                }
            }
        }
        assert!(commands >= 2, "{page}");
    }
}
