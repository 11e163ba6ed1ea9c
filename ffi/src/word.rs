//! The calls on one word.

use std::mem::offset_of;

use bytemuck::{Pod, Zeroable, cast_slice};
use psmc::{Correction, Defect, Error, Report};

use crate::buffer::{Buffer, require_apart};
use crate::context::psmc_context;
use crate::handle;
use crate::refusal::{Failure, Result, guard, require};
use crate::status::{PSMC_OK, psmc_status};

/// A cell, and the range of levels that it can still hold.
///
/// Any cell may be defective. Defects come in any order, and two on one cell intersect. A call
/// refuses a cell outside the word, a level of `levels` or more, and an empty range.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_defect {
    /// The cell's index in its word.
    pub cell: u32,
    /// The lowest level that it holds.
    pub min_level: u16,
    /// The highest level that it holds. A fully stuck cell has min_level == max_level.
    pub max_level: u16,
}

/// What became of one word.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_report {
    /// The word's status: never -16 or below.
    pub status: psmc_status,
    /// The errors that a write forced or a read corrected, or the cells that a repair changed. In
    /// formats 2 and 3 one cell can be several errors.
    pub cells: u32,
    /// Written as zero.
    pub reserved: [u32; 2],
}

/// A cell that a repair changed.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_correction {
    /// The cell's index in its word.
    pub cell: u32,
    /// The level that was read.
    pub read_level: u16,
    /// The level that it has now.
    pub restored_level: u16,
}

// These cross the interface by casts. A `Report` hides its fields, so the C tests check those.
const _: () = assert!(
    size_of::<psmc_report>() == size_of::<Report>()
        && size_of::<psmc_defect>() == size_of::<Defect>()
        && offset_of!(psmc_defect, min_level) == offset_of!(Defect, min_level)
        && offset_of!(psmc_defect, max_level) == offset_of!(Defect, max_level)
        && size_of::<psmc_correction>() == size_of::<Correction>()
        && offset_of!(psmc_correction, read_level) == offset_of!(Correction, read_level)
        && offset_of!(psmc_correction, restored_level) == offset_of!(Correction, restored_level)
);

/// Encodes one payload for cells with the given defects.
///
/// `payload_bytes` must be the config's, and `stored_bytes` psmc_info's. `defects` may be null if
/// `defect_count` is 0, and `report` may be null.
///
/// A cell that cannot hold its level of the codeword is forced to the one that makes the fewest
/// errors. The encoder makes as few as it can, and report->cells counts them:
///
///   PSMC_OK            Up to radius - errors.
///   PSMC_DEGRADED      Up to radius.
///   PSMC_E_UNMASKABLE  More. The word will not read back.
///
/// Format 3 has no radius. A write that forces any bit is read back, and is unmaskable if that fails.
/// Else it is OK with one forced bit in 256 check bits, or the bits of one cell, and degraded with more.
///
/// With each of these, all of `stored` is written, with levels that its cells can hold.
/// With PSMC_E_INVALID_ARGUMENT, nothing is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_encode(
    context: *mut psmc_context,
    payload: *const u8,
    payload_bytes: usize,
    defects: *const psmc_defect,
    defect_count: usize,
    stored: *mut u8,
    stored_bytes: usize,
    report: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let payload = Buffer::word("payload", payload, payload_bytes, context.payload_bytes)?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let defects = Buffer::array("defects", defects, defect_count)?;
        let report = Buffer::optional("report", report, 1)?;
        require_apart!(outputs: [stored, report]; inputs: [payload, defects]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (payload, defects, stored, report) =
            unsafe { (payload.slice(), defects.slice(), stored.slice_mut(), report.slice_mut()) };
        deliver(context.inner.encode(payload, cast_slice(defects), stored), report)
    })
}

/// Reads one payload back. It needs no list of defects.
///
/// `stored_bytes` must be psmc_info's, and `payload_bytes` the config's. `report` may be null.
///
///   PSMC_OK               The word is a codeword.
///   PSMC_CORRECTED        It differs from one by report->cells errors, at most the radius.
///   PSMC_E_UNCORRECTABLE  It does not. `payload` gets the uncorrected data.
///   PSMC_E_BAD_LEVEL      A byte is no level. `payload` gets the uncorrected data.
///
/// With each of these, all of `payload` is written. With PSMC_E_INVALID_ARGUMENT, nothing is.
/// A word with more errors than the radius may lie near another codeword, and then reads as that.
/// Format 3 has no radius, and succeeds only with a codeword that has its CRC.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_decode(
    context: *mut psmc_context,
    stored: *const u8,
    stored_bytes: usize,
    payload: *mut u8,
    payload_bytes: usize,
    report: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let payload = Buffer::word("payload", payload, payload_bytes, context.payload_bytes)?;
        let report = Buffer::optional("report", report, 1)?;
        require_apart!(outputs: [payload, report]; inputs: [stored]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (stored, payload, report) =
            unsafe { (stored.slice(), payload.slice_mut(), report.slice_mut()) };
        deliver(context.inner.decode(stored, payload), report)
    })
}

/// Corrects one stored word in place, for scrubbing. A cell that cannot hold its right level is
/// forced, as in a write.
///
/// `stored_bytes` must be psmc_info's. `defects` may be null if `defect_count` is 0, and `report`
/// may be null. `corrections` is null, or has room for `correction_capacity` entries, at least
/// psmc_info's max_corrections. On success its first report->cells entries list the changed cells
/// in rising order, and the others are left alone.
///
///   PSMC_OK               No cell was changed.
///   PSMC_CORRECTED        Some were.
///   PSMC_DEGRADED         The word is repaired, but has more than radius - errors forced errors.
///   PSMC_E_UNMASKABLE     It still reads, but forcing its defects would destroy it.
///   PSMC_E_UNCORRECTABLE  As for psmc_decode().
///   PSMC_E_BAD_LEVEL      As for psmc_decode().
///
/// The last three write only the report. PSMC_E_INVALID_ARGUMENT writes nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_repair(
    context: *mut psmc_context,
    stored: *mut u8,
    stored_bytes: usize,
    defects: *const psmc_defect,
    defect_count: usize,
    corrections: *mut psmc_correction,
    correction_capacity: usize,
    report: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let defects = Buffer::array("defects", defects, defect_count)?;
        let corrections = correction_buffer(context, 1, corrections, correction_capacity)?;
        let report = Buffer::optional("report", report, 1)?;
        require_apart!(outputs: [stored, corrections, report]; inputs: [defects]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (stored, defects, corrections, report) = unsafe {
            (stored.slice_mut(), defects.slice(), corrections.cast_mut(), report.slice_mut())
        };
        deliver(context.inner.repair(stored, cast_slice(defects), corrections), report)
    })
}

/// Sets *erased to whether at most `radius` cells of a stored word differ from `level`.
///
/// Ask before decoding: a word at level 0 reads as a zero payload, and a word at the top level is
/// in general no codeword. `stored_bytes` must be psmc_info's, and `level` below the config's
/// `levels`.
///
/// In format 3 the limit is one cell in 16 check bits, and a read refuses a word at level 0.
///
/// Returns PSMC_OK, PSMC_E_BAD_LEVEL or PSMC_E_INVALID_ARGUMENT. Only the first writes *erased.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_is_erased(
    context: *mut psmc_context,
    stored: *const u8,
    stored_bytes: usize,
    level: u32,
    erased: *mut bool,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let output = Buffer::array("erased", erased, 1)?;
        require_apart!(outputs: [output]; inputs: [stored]);
        // SAFETY: the caller lends the word for the call.
        let answer = context.inner.is_erased(unsafe { stored.slice() }, level)?;
        // SAFETY: `erased` is not null, and the caller lets us write there.
        unsafe { erased.write(answer) };
        Ok(PSMC_OK)
    })
}

/// Sets *guaranteed to whether it is proven that psmc_encode() returns PSMC_OK for every payload
/// with these defects: by the code's bound, or because the mask search certifies them. Most payloads
/// still get PSMC_OK well past that point.
///
/// `defects` may be null if `defect_count` is 0.
///
/// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT. Only the first writes *guaranteed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_is_guaranteed(
    context: *mut psmc_context,
    defects: *const psmc_defect,
    defect_count: usize,
    guaranteed: *mut bool,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let defects = Buffer::array("defects", defects, defect_count)?;
        let output = Buffer::array("guaranteed", guaranteed, 1)?;
        require_apart!(outputs: [output]; inputs: [defects]);
        // SAFETY: the caller lends the defects for the call.
        let answer = context.inner.is_guaranteed(cast_slice(unsafe { defects.slice() }))?;
        // SAFETY: `guaranteed` is not null, and the caller lets us write there.
        unsafe { guaranteed.write(answer) };
        Ok(PSMC_OK)
    })
}

/// The entries that repairing `count` words may write, if the caller wants them.
pub(crate) fn correction_buffer(
    context: &psmc_context,
    count: usize,
    start: *mut psmc_correction,
    capacity: usize,
) -> Result<Buffer<psmc_correction>> {
    let needed = count.saturating_mul(context.inner.codec().info().max_corrections as usize);
    require!(
        start.is_null() || capacity >= needed,
        "corrections has {capacity} entries; the call needs {needed}"
    );
    Buffer::optional("corrections", start, needed)
}

/// Ends a call on one word. The two outcomes stay apart: merged into one value, the report would
/// pass through the stack on the success path.
#[inline(always)]
pub(crate) fn deliver(
    result: std::result::Result<Report, Error>,
    output: &mut [psmc_report],
) -> Result<psmc_status> {
    match result {
        Ok(report) => Ok(write_report(report, output)),
        Err(error) => Err(report_if_lost(error, output)),
    }
}

#[inline(always)]
fn write_report(report: Report, output: &mut [psmc_report]) -> psmc_status {
    let psmc_report { status, cells, .. } = bytemuck::cast(report);
    if let [output] = output {
        *output = psmc_report { status, cells, reserved: [0; 2] };
    }
    status
}

#[cold]
#[inline(never)]
fn report_if_lost(error: Error, output: &mut [psmc_report]) -> Failure {
    if let Some((_, report)) = error.lost() {
        write_report(report, output);
    }
    error.into()
}
