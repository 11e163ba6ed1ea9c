//! Runs the built binary.

// Each test binary uses only some of these.
#![allow(dead_code)]

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::Value;

/// `psmc` with the arguments in `line`, split at spaces.
pub fn psmc(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_psmc"));
    command.args(line.split(' '));
    command
}

/// The standard output of a run that must succeed and keep standard error empty.
pub fn stdout(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "", "{command:?}");
    assert!(output.status.success(), "{command:?}");
    String::from_utf8(output.stdout).unwrap()
}

/// Asserts that `line` is refused in a message that names `flag` and holds `advice`.
pub fn assert_refused(line: &str, flag: &str, advice: &str) {
    let output = psmc(line).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{line}: {message}");
    assert!(message.contains(flag), "{line}: {message}");
    assert!(message.contains(advice), "{line}: {message}");
    assert!(output.stdout.is_empty(), "{line}");
}

/// The rows that `line` prints, as JSON objects. It may write notes to standard error.
pub fn rows(line: &str) -> Vec<Value> {
    let output = psmc(line).args(["--format", "json"]).output().unwrap();
    assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

/// The whole number in a column of `row`.
pub fn count(row: &Value, column: &str) -> u64 {
    row[column].as_u64().unwrap_or_else(|| panic!("no {column} in {row}"))
}

/// What `line` writes to standard error while it succeeds.
pub fn notes(line: &str) -> String {
    let output = psmc(line).output().unwrap();
    assert!(output.status.success(), "{line}");
    String::from_utf8(output.stderr).unwrap()
}

/// The SVG that `line` draws.
pub fn plot(line: &str) -> String {
    let dir = tempfile::tempdir().unwrap();
    stdout(psmc(line).args(["--plot", "plot.svg"]).current_dir(&dir));
    std::fs::read_to_string(dir.path().join("plot.svg")).unwrap()
}

/// The number in a column of `row`.
pub fn real(row: &Value, column: &str) -> f64 {
    row[column].as_f64().unwrap_or_else(|| panic!("no {column} in {row}"))
}

pub fn unhex(text: &str) -> Vec<u8> {
    (0..text.len()).step_by(2).map(|i| u8::from_str_radix(&text[i..i + 2], 16).unwrap()).collect()
}

/// Bytes with no pattern that a code could see.
pub fn data(bytes: usize) -> Vec<u8> {
    let mut data = vec![0; bytes];
    fastrand::Rng::with_seed(1).fill(&mut data);
    data
}

/// A scratch directory that commands run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder whose file `in` has so many bytes of [`data`].
    pub fn with_input(bytes: usize) -> Self {
        let folder = Self::new();
        folder.write("in", data(bytes));
        folder
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn edit(&self, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(name);
        change(&mut bytes);
        self.write(name, bytes);
    }

    /// Asserts that `line` ends with this status and says each of these `texts`. Returns all it said.
    pub fn expect(&self, line: &str, status: i32, texts: &[&str]) -> String {
        let output = self.run(line);
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {said}");
        texts.iter().for_each(|text| assert!(said.contains(text), "{line}: {text}: {said}"));
        said
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path().join(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path().join(name)).unwrap()
    }

    pub fn files(&self) -> usize {
        fs::read_dir(self.path()).unwrap().count()
    }

    pub fn run(&self, line: &str) -> Output {
        psmc(line).current_dir(self.path()).output().unwrap()
    }

    /// The standard error of a run that must succeed.
    pub fn succeed(&self, line: &str) -> String {
        self.stderr(line, true)
    }

    /// The standard error of a run that must fail.
    pub fn fail(&self, line: &str) -> String {
        self.stderr(line, false)
    }

    fn stderr(&self, line: &str, succeeds: bool) -> String {
        let output = self.run(line);
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.success() == succeeds && !text.contains("panicked"),
            "{line}: {text}"
        );
        text
    }
}
