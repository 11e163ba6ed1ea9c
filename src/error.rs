//! Why a call was refused, or which word was lost.

use std::{fmt, io};

use crate::{Backend, Defect, Report, Status};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A refused call, or a word whose data is lost.
///
/// Its text names the offending value and the limit. Calls on a [`Context`](crate::Context) make
/// and print errors without allocating.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    cause: Cause,
    /// The word of a batch whose argument was refused.
    word: Option<usize>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call did all its work, but a word's data is lost: see [`Error::lost`].
    Lost,
    /// A buffer, stride, defect, option or file is wrong. Nothing was written.
    InvalidArgument,
    /// No code meets the [`Config`](crate::Config).
    InvalidConfig,
    /// Memory, a thread or room on a disk could not be had.
    NoResources,
    /// A fault in this library. The call's outputs are not to be trusted.
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    Lost { word: usize, report: Report },
    Config { field: &'static str, text: String },
    Size { buffer: &'static str, given: usize, needed: usize },
    Short { buffer: &'static str, unit: &'static str, given: usize, needed: usize },
    Stride { buffer: &'static str, stride: usize, needed: usize },
    Overflow { buffer: &'static str, count: usize, stride: usize },
    Backwards { list: &'static str, index: usize, offset: usize, previous: usize },
    DefectCell { index: usize, cell: u32, cells: u32 },
    DefectLevel { index: usize, level: u16, levels: u32 },
    DefectRange { index: usize, defect: Defect },
    DefectClash { index: usize, defect: Defect, min: u8, max: u8 },
    Level { level: u32, levels: u32 },
    Cell { cell: u32, cells: u32 },
    ErasedCell { index: usize, cell: u32, cells: u32 },
    ForeignMap,
    Unsupported { call: &'static str, reason: &'static str },
    Word { word: u64, words: u64 },
    Words { first: u64, count: u64, words: u64 },
    NotErased { word: u64 },
    NoErase,
    ForeignFindings,
    Radius { radius: u32, least: u32, most: u32 },
    Seconds { bits: u64 },
    Spread { row: usize, text: String },
    File { kind: io::ErrorKind, text: String },
    Backend(Backend),
    Threads { threads: usize, limit: usize },
    Memory { bytes: usize },
    Spawn(io::ErrorKind),
    Panic,
}

impl From<Cause> for Error {
    #[cold]
    fn from(cause: Cause) -> Self {
        Self { cause, word: None }
    }
}

impl Error {
    /// Refuses a config. The message is the name of its `field`, and then `text`.
    pub(crate) fn config(field: &'static str, text: impl Into<String>) -> Self {
        Cause::Config { field, text: text.into() }.into()
    }

    /// The error for a word with this status, which is one of lost data.
    pub(crate) fn lost_word(word: usize, status: Status, errors: usize) -> Self {
        Cause::Lost { word, report: Report::new(status, errors) }.into()
    }

    pub(crate) fn in_word(self, word: usize) -> Self {
        Self { word: Some(word), ..self }
    }

    /// Names the checkpoint that this is about. What is wrong with its contents is the file's fault.
    pub(crate) fn in_file(self, path: &std::path::Path) -> Self {
        if matches!(self.cause, Cause::Memory { .. }) {
            return self;
        }
        let kind = self.io_kind().unwrap_or(io::ErrorKind::InvalidData);
        Cause::File { kind, text: format!("checkpoint {}: {self}", path.display()) }.into()
    }

    /// What went wrong, in broad terms.
    pub fn kind(&self) -> ErrorKind {
        match self.cause {
            Cause::Lost { .. } => ErrorKind::Lost,
            Cause::Config { .. } => ErrorKind::InvalidConfig,
            Cause::Memory { .. } | Cause::Spawn(_) => ErrorKind::NoResources,
            Cause::File {
                kind: io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded, ..
            } => ErrorKind::NoResources,
            Cause::Panic => ErrorKind::Internal,
            Cause::Size { .. }
            | Cause::Short { .. }
            | Cause::Stride { .. }
            | Cause::Overflow { .. }
            | Cause::Backwards { .. }
            | Cause::DefectCell { .. }
            | Cause::DefectLevel { .. }
            | Cause::DefectRange { .. }
            | Cause::DefectClash { .. }
            | Cause::Level { .. }
            | Cause::Cell { .. }
            | Cause::ErasedCell { .. }
            | Cause::ForeignMap
            | Cause::Unsupported { .. }
            | Cause::Word { .. }
            | Cause::Words { .. }
            | Cause::NotErased { .. }
            | Cause::NoErase
            | Cause::ForeignFindings
            | Cause::Radius { .. }
            | Cause::Seconds { .. }
            | Cause::Spread { .. }
            | Cause::File { .. }
            | Cause::Backend(_)
            | Cause::Threads { .. } => ErrorKind::InvalidArgument,
        }
    }

    /// For [`ErrorKind::InvalidConfig`], the field to change. The message starts with its name.
    pub fn field(&self) -> Option<&'static str> {
        if let Cause::Config { field, .. } = self.cause { Some(field) } else { None }
    }

    /// For a table of spreads that is refused, the index of the row at fault. The message starts with it.
    pub fn row(&self) -> Option<usize> {
        if let Cause::Spread { row, .. } = self.cause { Some(row) } else { None }
    }

    /// For a checkpoint that could not be saved or loaded, why not. A damaged one is `InvalidData`.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        if let Cause::File { kind, .. } = self.cause { Some(kind) } else { None }
    }

    /// For [`ErrorKind::Lost`], the index of the first lost word in its batch, and its report.
    pub fn lost(&self) -> Option<(usize, Report)> {
        if let Cause::Lost { word, report } = self.cause { Some((word, report)) } else { None }
    }
}

impl Report {
    /// This report, or the error for a lost word with this index.
    #[inline]
    pub(crate) fn of_word(self, word: usize) -> Result<Self> {
        if self.status().is_lost() {
            Err(Cause::Lost { word, report: self }.into())
        } else {
            Ok(self)
        }
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Cause::File { kind: error.kind(), text: error.to_string() }.into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(word) = self.word {
            write!(f, "word {word}: ")?;
        }
        match &self.cause {
            Cause::Lost { word, report } => match report.status() {
                Status::Unmaskable => write!(
                    f,
                    "word {word} is unmaskable: more cells must be forced than the code corrects"
                ),
                Status::BadLevel => write!(f, "word {word} holds a byte that is no level"),
                Status::Uncorrectable => write!(f, "word {word} is uncorrectable"),
                Status::Ok | Status::Corrected | Status::Degraded => unreachable!("not lost"),
            },
            Cause::Config { field, text } => write!(f, "{field} {text}"),
            Cause::Size { buffer, given, needed } => {
                write!(f, "{buffer} has {given} bytes; this codec takes exactly {needed}")
            }
            Cause::Short { buffer, unit, given, needed } => {
                write!(f, "{buffer} has {given} {unit}; the call needs {needed}")
            }
            Cause::Stride { buffer, stride, needed } => {
                write!(f, "{buffer} stride is {stride} bytes; one word takes {needed}")
            }
            Cause::Overflow { buffer, count, stride } => write!(
                f,
                "{buffer} size overflows: {count} words at stride {stride} exceed {} bytes",
                isize::MAX
            ),
            Cause::Backwards { list, index, offset, previous } => write!(
                f,
                "{list} offsets run backwards: offset {index} is {offset}, after {previous}"
            ),
            Cause::DefectCell { index, cell, cells } => write!(
                f,
                "defect {index} names cell {cell}; the word has {cells} cells, 0 to {}",
                cells - 1
            ),
            Cause::DefectLevel { index, level, levels } => write!(
                f,
                "defect {index} names level {level}; cells have {levels} levels, 0 to {}",
                levels - 1
            ),
            Cause::DefectRange { index, defect } => write!(
                f,
                "defect {index} leaves cell {} an empty range: min_level {} is above max_level {}",
                defect.cell, defect.min_level, defect.max_level
            ),
            Cause::DefectClash { index, defect, min, max } => write!(
                f,
                "defect {index} leaves cell {} an empty range: levels {} to {} do not meet {min} \
                 to {max} from earlier defects",
                defect.cell, defect.min_level, defect.max_level
            ),
            Cause::Level { level, levels } => {
                write!(f, "level is {level}; cells have {levels} levels, 0 to {}", levels - 1)
            }
            Cause::Cell { cell, cells } => {
                write!(f, "cell is {cell}; the word has {cells} cells, 0 to {}", cells - 1)
            }
            Cause::ErasedCell { index, cell, cells } => write!(
                f,
                "erasure {index} names cell {cell}; the word has {cells} cells, 0 to {}",
                cells - 1
            ),
            Cause::ForeignMap => f.write_str("map was made for another codec than this context's"),
            Cause::Unsupported { call, reason } => write!(f, "{call} is refused: {reason}"),
            Cause::Word { word, words } => {
                write!(f, "word is {word}; the array has {words} words, 0 to {}", words - 1)
            }
            Cause::Words { first, count, words } => {
                write!(f, "first is {first} and count is {count}; the array has {words} words")
            }
            Cause::NotErased { word } => {
                write!(f, "word {word} is already programmed; erase it before writing it again")
            }
            Cause::NoErase => {
                f.write_str("the rewrite medium has no erase; write the word instead")
            }
            Cause::ForeignFindings => {
                f.write_str("findings were made for another codec than this controller's")
            }
            Cause::Radius { radius, least, most } => write!(
                f,
                "radius is {radius}, which no code of this controller has; they go from {least} to {most}. \
                 Give the radius that the word's last write reported"
            ),
            Cause::Seconds { bits } => {
                write!(
                    f,
                    "seconds is {}; it must be at least 0, and leave the time finite",
                    f64::from_bits(*bits)
                )
            }
            Cause::Spread { row, text } => write!(f, "spreads row {row}: {text}"),
            Cause::File { text, .. } => f.write_str(text),
            Cause::Backend(backend) => {
                write!(f, "backend {backend} does not run on this CPU, which has")?;
                let separators = std::iter::once(" ").chain(std::iter::repeat(", "));
                separators
                    .zip(Backend::available())
                    .try_for_each(|(gap, has)| write!(f, "{gap}{has}"))
            }
            Cause::Threads { threads, limit } => {
                write!(f, "threads is {threads}; the limit is {limit}")
            }
            Cause::Memory { bytes } => write!(f, "out of memory: could not allocate {bytes} bytes"),
            Cause::Spawn(kind) => write!(f, "could not start a worker thread: {kind}"),
            Cause::Panic => f.write_str("internal error: a thread panicked during the batch"),
        }
    }
}

impl std::error::Error for Error {}
