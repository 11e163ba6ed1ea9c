//! The files that a run reads: a trace, and a table of spreads.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use psmc::{Array, ArrayConfig, Codec, Config, Spread};

use super::baseline::bch;
use super::load::{Excerpt, Sampler};
use crate::failure::{Failure, cannot};
use crate::progress::Progress;
use crate::random::Random;
use crate::read::spreads::{self, SpreadTable};
use crate::read::trace;
use crate::source::{Source, is_standard};
use crate::stop;

#[derive(Default)]
pub struct Inputs {
    pub trace: Option<Trace>,
    pub spreads: Option<Spreads>,
}

pub struct Trace {
    /// One or more.
    pub excerpts: Vec<Excerpt>,
    /// Tells whether two shards replayed the same.
    pub checksum: u32,
}

pub struct Spreads {
    path: PathBuf,
    pub table: SpreadTable,
    pub checksum: u32,
}

impl Inputs {
    pub fn read(trace: Option<&Path>, spreads: Option<&Path>, seed: u64) -> Result<Self, Failure> {
        if trace.is_some_and(is_standard) && spreads.is_some_and(is_standard) {
            return Err(Failure::flag("--spreads", "cannot share standard input with --trace"));
        }
        let spreads = spreads.map(Spreads::read).transpose()?;
        Ok(Self { spreads, trace: trace.map(|path| Trace::read(path, seed)).transpose()? })
    }

    /// Refuses a code that the files do not suit.
    pub fn check(&self, request: &Config) -> Result<(), Failure> {
        let payload = request.payload_bytes as usize;
        let bytes = self.trace.as_ref().map_or(payload, |trace| trace.excerpts[0][0].len());
        if bytes != payload {
            let advice = format!("is {payload}, but each write of the trace has {bytes} bytes");
            return Err(Failure::flag("--payload", advice));
        }
        self.spreads.as_ref().map_or(Ok(()), |spreads| spreads.check(request))
    }
}

impl Trace {
    fn read(path: &Path, seed: u64) -> Result<Self, Failure> {
        let mut sampler = Sampler::new(Random::new(&[seed]));
        parse(path, |bytes| trace::read(bytes, |address, data| sampler.add(address, data)))?;
        let (excerpts, mut checksum) = (sampler.finish(), crc32fast::Hasher::new());
        if excerpts.is_empty() {
            let cause = "wears nothing: no address was seen to be written twice with other data";
            return Err(Failure::file(path, cause));
        }
        excerpts.iter().flatten().for_each(|payload| checksum.update(payload));
        Ok(Self { excerpts, checksum: checksum.finalize() })
    }
}

impl Spreads {
    fn read(path: &Path) -> Result<Self, Failure> {
        let table = parse(path, |bytes| spreads::read(bytes))?;
        let of_row = |row: &Spread| {
            let values = [row.cycles, row.seconds, row.level.into(), row.mean, row.deviation];
            crc32fast::hash(values.map(f64::to_le_bytes).as_flattened())
        };
        // The order of the rows does not matter.
        let checksum = table.rows.iter().map(of_row).fold(0, u32::wrapping_add);
        Ok(Self { path: path.to_owned(), table, checksum })
    }

    /// Has the library judge the rows, and names the line of one that it refuses.
    fn check(&self, request: &Config) -> Result<(), Failure> {
        let mut array = Array::new(&Codec::new(&bch(request, 0))?, &ArrayConfig::new(1))?;
        array.set_spreads(&self.table.rows).map_err(|error| {
            let text = error.to_string();
            match (error.row().and_then(|row| self.table.lines.get(row)), text.split_once(": ")) {
                (Some(line), Some((_, cause))) => {
                    Failure::file(&self.path, format!("line {line}: {cause}"))
                }
                _ => Failure::file(&self.path, &text),
            }
        })
    }
}

/// Streams a file through a reader, behind a progress bar.
fn parse<T>(
    path: &Path,
    read: impl FnOnce(&mut dyn Read) -> Result<T, String>,
) -> Result<T, Failure> {
    let source = Source::open(path).map_err(cannot("read", path))?;
    let file = path.metadata().ok().filter(|file| file.is_file() && !is_standard(path));
    let progress = Progress::of_stream(file.map(|file| file.len()));
    let parsed = read(&mut Watched { bytes: source.buffered(), progress });
    stop::check()?;
    parsed.map_err(|cause| Failure::file(path, cause))
}

struct Watched<R> {
    bytes: R,
    progress: Progress,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        self.progress.advance(count as u64).map_err(|_| io::Error::other("interrupted"))?;
        Ok(count)
    }
}
