//! Output files that appear whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek, Write};
use std::mem;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use atomic_write_file::AtomicWriteFile;
use same_file::Handle;

use crate::source::is_standard;
use crate::stop;

const BUFFER_BYTES: usize = 1 << 18;

/// Writes a draft, which takes the file's place on [`commit`](Self::commit). Standard output (`-`),
/// pipes and devices cannot be replaced, and are written as they are.
pub struct Sink {
    file: Arc<File>,
    draft: Option<AtomicWriteFile>,
    buffer: Vec<u8>,
}

impl Sink {
    pub fn create(path: &Path) -> io::Result<Self> {
        let new = |file, draft| Self { file: Arc::new(file), draft, buffer: Vec::new() };
        if is_standard(path) {
            return Ok(new(Handle::stdout()?.as_file().try_clone()?, None));
        }
        // Opening it shows that it may be written, which renaming over it would not.
        let name = path.to_owned();
        match stop::wait_for(move || OpenOptions::new().write(true).open(name)) {
            Ok(stream) if !stream.metadata()?.is_file() => return Ok(new(stream, None)),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
        let draft = AtomicWriteFile::options().read(true).open(resolved(path)?)?;
        Ok(new(draft.try_clone()?, Some(draft)))
    }

    /// Whether the bytes go to a plain file, which has a place for others beside it.
    pub fn is_file(&self) -> bool {
        self.draft.is_some()
    }

    /// Meets the failures that a full disk causes, while no file has been replaced yet.
    pub fn prepare(&mut self) -> io::Result<()> {
        self.flush()?;
        if self.is_file() { self.file.sync_all() } else { Ok(()) }
    }

    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        self.draft.map_or(Ok(()), AtomicWriteFile::commit)
    }

    /// Puts the draft at `path`, with the same permissions, and leaves its own file as it was.
    pub fn divert(mut self, path: &Path) -> io::Result<()> {
        self.flush()?;
        let mut copy = AtomicWriteFile::open(path)?;
        copy.set_permissions(self.file.metadata()?.permissions())?;
        self.file.rewind()?;
        io::copy(&mut &*self.file, copy.as_file_mut())?;
        copy.commit()
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() == BUFFER_BYTES {
            self.flush()?;
        }
        self.buffer.write(&bytes[..bytes.len().min(BUFFER_BYTES - self.buffer.len())])
    }

    fn flush(&mut self) -> io::Result<()> {
        let (mut file, lent) = (Arc::clone(&self.file), mem::take(&mut self.buffer));
        self.buffer = stop::wait_for(move || file.write_all(&lent).map(|()| lent))?;
        self.buffer.clear();
        Ok(())
    }
}

/// The full name of a file that need not exist yet, past any symbolic links.
pub fn resolved(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|error| {
        let path = std::path::absolute(path)?;
        match (path.parent().zip(path.file_name()), error.kind()) {
            (Some((directory, name)), io::ErrorKind::NotFound) => match fs::read_link(&path) {
                Ok(target) => resolved(&directory.join(target)),
                Err(_) => Ok(fs::canonicalize(directory)?.join(name)),
            },
            _ => Err(error),
        }
    })
}

/// Writes a line to standard error.
pub fn say(line: &str) {
    let line = format!("{line}\n");
    // With standard error closed or stalled, the result and the exit status still tell.
    let _ = stop::wait_for(move || Handle::stderr()?.as_file().write_all(line.as_bytes()));
}

/// Says what a user could otherwise misread. Standard error keeps it out of CSV and JSON.
pub fn note(text: &str) {
    say(&format!("note: {text}"));
}
