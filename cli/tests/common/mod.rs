//! Runs the built binary.

use std::process::Command;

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

/// Asserts that `line` is refused in one line that names `flag` and holds `advice`.
pub fn assert_refused(line: &str, flag: &str, advice: &str) {
    let output = psmc(line).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{line}: {message}");
    assert_eq!(message.lines().count(), 1, "{line}: {message}");
    assert!(message.contains(flag), "{line}: {message}");
    assert!(message.contains(advice), "{line}: {message}");
    assert!(output.stdout.is_empty(), "{line}");
}
