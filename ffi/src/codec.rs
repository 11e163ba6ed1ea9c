//! Configs, and the codecs that are built from them.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable};
use psmc::{Codec, Config, Info};

use crate::buffer::{Buffer, require_apart};
use crate::numbers::{LAYOUTS, SCHEMES, number, variant};
use crate::refusal::{Result, guard};
use crate::status::{PSMC_E_INVALID_CONFIG, PSMC_OK, psmc_status};
use crate::{handle, sized};

/// Any change of one cell is one error. Release 1 wrote this format where a config named none.
pub const PSMC_FORMAT_ANY_LEVEL: u32 = 1;
/// One bit of a cell's Gray label, level ^ (level >> 1), is one error. A cell that drifts to a
/// neighbouring level makes one. Stored words still hold levels.
pub const PSMC_FORMAT_DRIFT: u32 = 2;
/// The bits of the Gray labels are one word of an LDPC code, for pages of 1 KiB and more. It needs
/// `cells`, and has no radius, so `errors` is 0. `stuck` and `fully_stuck` are the defects to expect.
pub const PSMC_FORMAT_LDPC: u32 = 3;

const _: () = assert!(
    PSMC_FORMAT_ANY_LEVEL == Config::ANY_LEVEL
        && PSMC_FORMAT_DRIFT == Config::DRIFT
        && PSMC_FORMAT_LDPC == Config::LDPC
);

/// The planner chooses how defects are masked.
pub const PSMC_SCHEME_AUTO: u32 = 0;
/// One mask cell serves up to `levels` - 1 stuck cells. Error correction pays for any more.
pub const PSMC_SCHEME_ALL_ONE: u32 = 1;
/// Many mask cells serve any range of levels, fully stuck cells, and two-level cells.
pub const PSMC_SCHEME_PARITY_CHECK: u32 = 2;
/// One-bit rows serve cells that lost their lowest or highest level. Needs 4 levels or more.
pub const PSMC_SCHEME_BINARY: u32 = 3;
/// Format 2: rows of both kinds serve any wear. PSMC_SCHEME_AUTO takes it if cells are spare.
pub const PSMC_SCHEME_LAYERED: u32 = 4;
/// Format 2: no mask, and spare cells buy radius. This is the plain BCH that controllers ship.
pub const PSMC_SCHEME_NONE: u32 = 5;

/// The fastest layout. For n cells of m bits, a word has m planes of B = ceil(n / 8) bytes.
/// Bit p of cell i is bit 7 - i % 8 of byte p * B + i / 8.
pub const PSMC_LAYOUT_PLANES: u32 = 0;
/// Cell i is byte i.
pub const PSMC_LAYOUT_LEVELS: u32 = 1;
/// Cell i is bits m * i to m * i + m - 1 of the byte stream, most significant first.
pub const PSMC_LAYOUT_PACKED: u32 = 2;

/// A request for a code. Start from PSMC_CONFIG_INIT.
///
/// In formats 1 and 2 it promises: with any `stuck` cells that each lost one level, and any `fully_stuck` cells with
/// any range, every payload is stored and survives `errors` further errors. One config means
/// one code, in every release and on every CPU.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_config {
    /// sizeof(psmc_config). The fields up to `errors` must be there.
    pub size: u32,
    /// A PSMC_FORMAT_ value, which says what one error is. It has no default: take PSMC_FORMAT_DRIFT.
    pub format: u32,
    /// Levels per cell: 2 to 32. A number that is no power of two needs format 2 and the levels layout.
    pub levels: u32,
    /// User data per word: at least 1.
    pub payload_bytes: u32,
    /// Random errors to correct in each word.
    pub errors: u32,
    /// Cells per word that may have lost their lowest or their highest level.
    pub stuck: u32,
    /// Further cells per word that may be left with any range, down to a single level.
    pub fully_stuck: u32,
    /// Cells per word, or 0 for the fewest. Spare cells mask defects past the promise.
    pub cells: u32,
    /// A PSMC_SCHEME_ value.
    pub scheme: u32,
    /// A PSMC_LAYOUT_ value. Bits past the last cell are written as zero and ignored on a read.
    pub layout: u32,
    /// Format 2: with 1, a word with radius + 1 errors is always refused. It costs one bit.
    pub detect: u32,
}

/// The sizes and proven guarantees of a code. Start from PSMC_INFO_INIT.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_info {
    /// sizeof(psmc_info), set by the caller.
    pub size: u32,
    /// Cells per word.
    pub cells: u32,
    /// Bytes per word in the config's layout.
    pub stored_bytes: u32,
    /// Errors that a read corrects: the config's `errors`, plus those traded for masking. Format 3
    /// has no such bound, and gives 0.
    pub radius: u32,
    /// Cells that may each lose one level, together with `fully_stuck`. Both are 0 in format 3. Else at least the config's, as
    /// far as the word has that many.
    pub stuck: u32,
    /// Cells that may have any range, together with `stuck`. Likewise at least the config's.
    pub fully_stuck: u32,
    /// The rows that masks are made of. In format 2 each is one bit. Format 1's binary scheme counts
    /// only its binary rows.
    pub mask_rows: u32,
    /// The PSMC_SCHEME_ value in use. It is PSMC_SCHEME_NONE if the code has no mask.
    pub scheme: u32,
    /// The most cells that repairing one word can change.
    pub max_corrections: u32,
    /// The share of the words with more errors than the radius that read as other data, with success.
    pub miscorrection: f32,
}

/// A code with its tables. It is immutable: any number of threads may share it.
pub struct psmc_codec(pub(crate) Codec);

/// Plans the code for `config`, builds its tables, and sets *codec.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG, for
/// which psmc_last_error() says what would fit. After a failure *codec is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_codec_new(
    config: *const psmc_config,
    codec: *mut *mut psmc_codec,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a struct that starts with its size.
        let config = unsafe { sized::bytes("config", config, offset_of!(psmc_config, stuck)) }?;
        let output = Buffer::array("codec", codec, 1)?;
        require_apart!(outputs: [output]; inputs: [config]);
        // SAFETY: the caller's struct is as long as it says.
        let config = sized::read("config", unsafe { config.slice() }, psmc_config::zeroed())?;
        let new = handle::new(psmc_codec(Codec::new(&config.to_rust()?)?))?;
        // SAFETY: `codec` is non-null and aligned, and the caller lets us write there.
        unsafe { codec.write(new) };
        Ok(PSMC_OK)
    })
}

/// Frees a codec. Null is ignored.
///
/// Its contexts keep working, even while this call runs: the tables go with the last of them.
/// No other thread may be passing `codec` itself to a call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_codec_free(codec: *mut psmc_codec) {
    // SAFETY: the caller gives up a handle from `psmc_codec_new`.
    unsafe { handle::free(codec) }
}

/// Fills in *info, whose `size` the caller has set. Exactly the bytes from 4 to `size` are written.
///
/// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_codec_info(
    codec: *const psmc_codec,
    info: *mut psmc_info,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a live codec, and nothing ever changes one.
        let found = unsafe { handle::shared("codec", codec) }?.0.info();
        // SAFETY: the caller passes a struct that starts with its size.
        let output = unsafe { sized::bytes("info", info, offset_of!(psmc_info, stored_bytes)) }?;
        // SAFETY: the caller's struct is writable, and as long as it says.
        sized::write(unsafe { output.slice_mut() }, &psmc_info::from(*found));
        Ok(PSMC_OK)
    })
}

/// Fills in *info as psmc_codec_info() would for the codec of `config`, but builds no tables.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG, for
/// which psmc_last_error() says what would fit. Only the first writes *info.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_plan(
    config: *const psmc_config,
    info: *mut psmc_info,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a struct that starts with its size.
        let config = unsafe { sized::bytes("config", config, offset_of!(psmc_config, stuck)) }?;
        // SAFETY: the caller passes a struct that starts with its size.
        let output = unsafe { sized::bytes("info", info, offset_of!(psmc_info, stored_bytes)) }?;
        require_apart!(outputs: [output]; inputs: [config]);
        // SAFETY: the caller's struct is as long as it says.
        let config = sized::read("config", unsafe { config.slice() }, psmc_config::zeroed())?;
        let found = psmc_info::from(config.to_rust()?.plan()?);
        // SAFETY: the caller's struct is writable, and as long as it says.
        sized::write(unsafe { output.slice_mut() }, &found);
        Ok(PSMC_OK)
    })
}

impl From<Info> for psmc_info {
    fn from(info: Info) -> Self {
        Self {
            size: size_of::<Self>() as u32,
            cells: info.cells,
            stored_bytes: info.stored_bytes,
            radius: info.radius,
            stuck: info.stuck,
            fully_stuck: info.fully_stuck,
            mask_rows: info.mask_rows,
            scheme: number(&SCHEMES, info.scheme),
            max_corrections: info.max_corrections,
            miscorrection: info.miscorrection() as f32,
        }
    }
}

impl psmc_config {
    fn to_rust(self) -> Result<Config> {
        let scheme = variant(&SCHEMES, "scheme", self.scheme, PSMC_E_INVALID_CONFIG)?;
        let layout = variant(&LAYOUTS, "layout", self.layout, PSMC_E_INVALID_CONFIG)?;
        let detect =
            variant(&[(0, false), (1, true)], "detect", self.detect, PSMC_E_INVALID_CONFIG)?;
        let config = Config::new(self.levels, self.payload_bytes, self.errors)
            .format(self.format)
            .detect(detect);
        let config = config.stuck(self.stuck).fully_stuck(self.fully_stuck).cells(self.cells);
        Ok(config.scheme(scheme).layout(layout))
    }
}
