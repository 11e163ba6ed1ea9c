//! Why a run stopped, as one line and an exit status.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;
use std::process::ExitCode;

#[derive(Debug)]
pub enum Failure {
    /// The command line is wrong.
    Usage(String),
    /// Reading or writing failed, or a file that was read is wrong.
    Io(String),
    /// Data is lost, and standard error already says which.
    Lost,
    /// A signal ended the run.
    Stopped,
}

impl Failure {
    /// A wrong use of `flag`. The `advice` says what would fit.
    pub fn flag(flag: &str, advice: impl Display) -> Self {
        Self::Usage(format!("{flag}: {advice}"))
    }

    /// Something is wrong with the contents of a file.
    pub fn file(path: &Path, cause: impl Display) -> Self {
        Self::Io(format!("{}: {cause}", path.display()))
    }

    pub fn exit_code(&self) -> ExitCode {
        match self {
            Self::Usage(_) => ExitCode::from(2),
            Self::Io(_) | Self::Lost | Self::Stopped => ExitCode::FAILURE,
        }
    }
}

/// For a file that cannot be `read` or `written`.
pub fn cannot(verb: &str, path: &Path) -> impl Fn(io::Error) -> Failure {
    move |error| Failure::file(path, format!("cannot be {verb}: {error}"))
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            // The text may quote an argument that holds a line break.
            Self::Usage(text) | Self::Io(text) => {
                f.write_str(&Vec::from_iter(text.split_whitespace()).join(" "))
            }
            Self::Lost => f.write_str("data is lost"),
            Self::Stopped => f.write_str("interrupted"),
        }
    }
}
