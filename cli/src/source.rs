//! Input files and pipes, whose reads a signal can end.

use std::fs::File;
use std::io::{self, Read};
use std::mem;
use std::path::Path;
use std::sync::Arc;

use same_file::Handle;

use crate::stop;

/// The most that is read ahead for a reader of text.
const TEXT_BYTES: usize = 1 << 18;

pub struct Source(Arc<File>);

/// Whether a name stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Source {
    pub fn open(path: &Path) -> io::Result<Self> {
        let path = path.to_owned();
        // A named pipe opens only once it has a writer.
        let file = stop::wait_for(move || match is_standard(&path) {
            true => Handle::stdin()?.as_file().try_clone(),
            false => File::open(path),
        });
        file.map(|file| Self(Arc::new(file)))
    }

    /// Replaces the contents of `buffer` by the next bytes, which are fewer only at the end.
    pub fn next(&self, bytes: usize, buffer: &mut Vec<u8>) -> io::Result<()> {
        let (file, mut lent) = (Arc::clone(&self.0), mem::take(buffer));
        lent.clear();
        lent.reserve(bytes);
        let read = move || file.take(bytes as u64).read_to_end(&mut lent).map(|_| lent);
        *buffer = stop::wait_for(read)?;
        stop::check().map_err(|_| io::Error::other("interrupted"))
    }

    /// For a reader that asks for a little at a time.
    pub fn buffered(self) -> impl Read {
        io::BufReader::with_capacity(TEXT_BYTES, self)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut bytes = Vec::new();
        self.next(buffer.len().min(TEXT_BYTES), &mut bytes)?;
        bytes.as_slice().read(buffer)
    }
}
