//! Puts the files of a finished run in their places, so that nothing good is destroyed.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::failure::{Failure, cannot};
use crate::sink::Sink;
use crate::stop;

/// A sink that knows its name, for messages.
pub struct OutputFile {
    pub path: PathBuf,
    pub sink: Sink,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        Ok(Self {
            path: path.to_owned(),
            sink: Sink::create(path).map_err(cannot("written", path))?,
        })
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failure> {
        self.sink.write_all(bytes).map_err(cannot("written", &self.path))
    }

    /// Whether a commit would replace a file.
    fn replaces(&self) -> bool {
        self.sink.is_file() && self.path.exists()
    }

    fn commit(self) -> Result<(), Failure> {
        self.sink.commit().map_err(cannot("written", &self.path))
    }

    fn divert(self, path: &Path) -> Result<(), Failure> {
        self.sink.divert(path).map_err(cannot("written", path))
    }
}

pub struct Outputs {
    pub out: OutputFile,
    pub manifest: Option<OutputFile>,
    pub report: Option<OutputFile>,
}

impl Outputs {
    /// A result that `is_whole` replaces the old files. Any other goes beside an OUT that exists.
    /// Returns words that say where the result is.
    pub fn commit(self, is_whole: bool) -> Result<String, Failure> {
        let Self { mut out, mut manifest, mut report } = self;
        for file in report.iter_mut().chain(&mut manifest).chain([&mut out]) {
            file.sink.prepare().map_err(cannot("written", &file.path))?;
        }
        stop::check()?;
        report.map(OutputFile::commit).transpose()?;

        let name = out.path.display().to_string();
        if is_whole || !out.replaces() {
            out.commit()?;
            manifest.map(OutputFile::commit).transpose()?;
            return Ok(format!("in {}", if name == "-" { "standard output" } else { &name }));
        }
        let partial = unused_name(&out.path);
        out.divert(&partial)?;
        match manifest {
            Some(old) if old.sink.is_file() => old.divert(&super::manifest::beside(&partial))?,
            stream => drop(stream.map(OutputFile::commit).transpose()?),
        }
        Ok(format!("in {}, and {name} is left as it was", partial.display()))
    }
}

/// An earlier partial result may be the better one, so it is not replaced either.
fn unused_name(out: &Path) -> PathBuf {
    let name = |i: u64| match i {
        1 => out.with_added_extension("partial"),
        _ => out.with_added_extension(format!("partial-{i}")),
    };
    (1..).map(name).find(|path| path.symlink_metadata().is_err()).expect("names never run out")
}
