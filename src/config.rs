//! What the user asks for, and what the planner makes of it.

use std::fmt;

use crate::Error;
use crate::format::Plan;

/// A request for a code. One config means one code, in every release and on every CPU.
///
/// In formats 1 and 2 it promises: with any `stuck` cells that each lost one level, and any `fully_stuck` cells with
/// any range, every payload is stored and survives `errors` further errors. The format says what one
/// error is. Format 3 promises no count: see [`Config::LDPC`].
///
/// ```
/// use psmc::Config;
///
/// let config = Config::new(4, 512, 8).stuck(3);
/// assert_eq!(config.format(Config::DRIFT).plan()?.cells, 2101);
/// assert_eq!(config.format(Config::ANY_LEVEL).plan()?.cells, 2121);
/// assert_eq!(config.plan().unwrap_err().field(), Some("format"));
/// # Ok::<(), psmc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Config {
    /// The stored form: [`Config::DRIFT`], [`Config::LDPC`] or [`Config::ANY_LEVEL`]. It has no default.
    pub format: u32,
    /// Levels per cell: 2 to 32. A number that is no power of two needs format 2 and the levels layout.
    pub levels: u32,
    /// User data per word.
    pub payload_bytes: u32,
    /// Random errors to correct in each word.
    pub errors: u32,
    /// Cells per word that may have lost their lowest or their highest level.
    pub stuck: u32,
    /// Further cells per word that may be left with any range, down to a single level.
    pub fully_stuck: u32,
    /// Cells per word, or 0 for the fewest. Spare cells mask defects past the promise.
    pub cells: u32,
    /// How defects are masked.
    pub scheme: Scheme,
    /// How cells lie in the stored bytes.
    pub layout: Layout,
    /// Whether a word with one error more than the radius is always refused. It costs one bit, and
    /// needs format 2.
    pub detect: bool,
}

impl Config {
    /// Format 1, in which any change of one cell is one error.
    pub const ANY_LEVEL: u32 = 1;
    /// Format 2, in which one bit of a cell's Gray label is one error. A cell that drifts to a
    /// neighbouring level makes one.
    pub const DRIFT: u32 = 2;
    /// Format 3, in which the bits of the Gray labels are one word of an LDPC code, for pages of 1 KiB and
    /// more. It needs [`cells`](field@Self::cells), and has no radius, so `errors` is 0. `stuck` and
    /// `fully_stuck` are the defects to expect, and size the mask.
    pub const LDPC: u32 = 3;

    /// A plain error-correcting code in the planes layout. It still needs a
    /// [`format`](Self::format()).
    pub const fn new(levels: u32, payload_bytes: u32, errors: u32) -> Self {
        Self {
            format: 0,
            levels,
            payload_bytes,
            errors,
            stuck: 0,
            fully_stuck: 0,
            cells: 0,
            scheme: Scheme::Auto,
            layout: Layout::Planes,
            detect: false,
        }
    }

    /// Sets [`format`](field@Self::format).
    #[must_use]
    pub const fn format(self, format: u32) -> Self {
        Self { format, ..self }
    }

    /// Sets [`detect`](field@Self::detect).
    #[must_use]
    pub const fn detect(self, detect: bool) -> Self {
        Self { detect, ..self }
    }

    /// Sets [`stuck`](field@Self::stuck).
    #[must_use]
    pub const fn stuck(self, stuck: u32) -> Self {
        Self { stuck, ..self }
    }

    /// Sets [`fully_stuck`](field@Self::fully_stuck).
    #[must_use]
    pub const fn fully_stuck(self, fully_stuck: u32) -> Self {
        Self { fully_stuck, ..self }
    }

    /// Sets [`cells`](field@Self::cells).
    #[must_use]
    pub const fn cells(self, cells: u32) -> Self {
        Self { cells, ..self }
    }

    /// Sets [`scheme`](field@Self::scheme).
    #[must_use]
    pub const fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// Sets [`layout`](field@Self::layout).
    #[must_use]
    pub const fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// The sizes and guarantees of this config's code, without building its tables.
    ///
    /// # Errors
    /// If no code meets the config. The message says what would fit.
    pub fn plan(&self) -> Result<Info, Error> {
        Ok(Plan::new(self)?.info())
    }
}

/// A way of masking defects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// Let the planner choose.
    #[default]
    Auto,
    /// One mask cell picks a multiple of a codeword that has no zero.
    AllOne,
    /// Many mask cells pick a sum of codewords. Serves any range, and two-level cells.
    ParityCheck,
    /// All-one, plus rows that cost one bit each and cure a cell that lost levels at one end: one
    /// level in format 1, and up to half of them in format 2. Needs 4 levels.
    Binary,
    /// All-one, plus rows of both kinds, for any wear. Format 2's `Auto` takes it if cells are spare.
    Layered,
    /// No mask: spare cells buy radius. This is the plain BCH that controllers ship. Needs format 2.
    None,
}

impl Scheme {
    /// Every scheme that this release knows.
    pub const ALL: &[Self] =
        &[Self::Auto, Self::AllOne, Self::ParityCheck, Self::Binary, Self::Layered, Self::None];
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::AllOne => "all-one",
            Self::ParityCheck => "parity-check",
            Self::Binary => "binary",
            Self::Layered => "layered",
            Self::None => "none",
        })
    }
}

/// How a word of `n` cells, each of `μ` bits, lies in bytes.
///
/// Bits past the last cell are written as zero and ignored on a read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// Bit `p` of cell `i` is bit `7 - i % 8` of byte `p * n.div_ceil(8) + i / 8`. The fastest.
    #[default]
    Planes,
    /// Cell `i` is byte `i`.
    Levels,
    /// Cell `i` is bits `μ i` to `μ i + μ - 1` of the byte stream, most significant first.
    Packed,
}

impl Layout {
    /// Every layout that this release knows.
    pub const ALL: &[Self] = &[Self::Planes, Self::Levels, Self::Packed];
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Planes => "planes",
            Self::Levels => "levels",
            Self::Packed => "packed",
        })
    }
}

/// The sizes and proven guarantees of a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Info {
    /// Cells per word.
    pub cells: u32,
    /// Bytes per word in the config's layout.
    pub stored_bytes: u32,
    /// Errors that a read corrects: the config's `errors`, plus those traded for masking. Format 3 has no
    /// such bound, and gives 0.
    pub radius: u32,
    /// Cells that may each lose one level, together with `fully_stuck`. Both are 0 in format 3. Else at least the config's, as
    /// far as the word has that many.
    pub stuck: u32,
    /// Cells that may have any range, together with `stuck`. Likewise at least the config's.
    pub fully_stuck: u32,
    /// The rows that masks are made of. In format 2 each is one bit. Format 1's binary scheme counts
    /// only its binary rows.
    pub mask_rows: u32,
    /// The scheme in use. It is [`Scheme::None`] if the code has no mask.
    pub scheme: Scheme,
    /// The most cells that repairing one word can change.
    pub max_corrections: u32,
    /// The bits of an `f32`, which itself has no `Eq`.
    pub(crate) miscorrection: u32,
}

impl Info {
    /// The share of the words with more errors than the radius that read as other data, with success.
    ///
    /// It is the chance for random errors. With [`Config::detect`](field@Config::detect), it is the mean
    /// of an odd and an even excess, of which the first is always refused. In format 3 it is an upper
    /// bound: the share of wrong codewords that pass the CRC.
    pub fn miscorrection(&self) -> f64 {
        f32::from_bits(self.miscorrection).into()
    }
}
