//! The calls on many words.

use bytemuck::cast_slice;
use psmc::Defects;
use psmc::internal::{Job, Run};

use crate::buffer::{Buffer, WordBuffer, require_apart};
use crate::context::psmc_context;
use crate::handle;
use crate::refusal::{Result, guard};
use crate::status::{PSMC_OK, psmc_status};
use crate::word::{correction_buffer, psmc_correction, psmc_defect, psmc_report};

/// psmc_encode() for `count` words, by the rules under "Batches" above.
///
/// `payload_stride` is at least the config's payload_bytes, and `stored_stride` at least
/// psmc_info's stored_bytes. Every stored word is written, lost ones too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_encode_batch(
    context: *mut psmc_context,
    count: usize,
    payloads: *const u8,
    payload_stride: usize,
    defects: *const psmc_defect,
    defect_offsets: *const usize,
    stored: *mut u8,
    stored_stride: usize,
    reports: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        if count == 0 {
            return Ok(PSMC_OK);
        }
        let payloads =
            WordBuffer::new("payloads", payloads, count, payload_stride, context.payload_bytes)?;
        let stored = WordBuffer::new("stored", stored, count, stored_stride, context.stored_bytes)?;
        let reports = Buffer::optional("reports", reports, count)?;
        // SAFETY: the caller passes null, or `count + 1` offsets.
        let (defects, offsets) = unsafe { list_buffers(DEFECTS, count, defects, defect_offsets) }?;
        require_apart!(outputs: [stored, reports]; inputs: [payloads, offsets, defects]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (payloads, defects, stored, reports) = unsafe {
            let defects = defects_of(defects.slice(), offsets.slice());
            (payloads.words(), defects, stored.words_mut(), reports.cast_mut())
        };
        let run = Run { input: payloads, output: stored, defects, ..Run::default() };
        Ok(context.inner.run(Job::Encode, run, reports)? as psmc_status)
    })
}

/// psmc_decode() for `count` words, by the rules under "Batches" above.
///
/// `stored_stride` is at least psmc_info's stored_bytes, and `payload_stride` at least the
/// config's payload_bytes. Every payload is written; that of a lost word is uncorrected.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_decode_batch(
    context: *mut psmc_context,
    count: usize,
    stored: *const u8,
    stored_stride: usize,
    payloads: *mut u8,
    payload_stride: usize,
    reports: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        if count == 0 {
            return Ok(PSMC_OK);
        }
        let stored = WordBuffer::new("stored", stored, count, stored_stride, context.stored_bytes)?;
        // SAFETY: the caller lends these buffers for the call.
        unsafe {
            read_batch(context, Job::Decode, count, stored, payloads, payload_stride, reports)
        }
    })
}

/// Reads a payload from each of the `count` words of `input`.
///
/// # Safety
/// The caller must lend `input`, `payloads` and, unless it is null, `reports` for the call.
pub(crate) unsafe fn read_batch(
    context: &mut psmc_context,
    job: Job,
    count: usize,
    input: WordBuffer,
    payloads: *mut u8,
    payload_stride: usize,
    reports: *mut psmc_report,
) -> Result<psmc_status> {
    let payloads =
        WordBuffer::new("payloads", payloads, count, payload_stride, context.payload_bytes)?;
    let reports = Buffer::optional("reports", reports, count)?;
    require_apart!(outputs: [payloads, reports]; inputs: [input]);
    // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
    let (input, payloads, reports) =
        unsafe { (input.words(), payloads.words_mut(), reports.cast_mut()) };
    let run = Run { input, output: payloads, ..Run::default() };
    Ok(context.inner.run(job, run, reports)? as psmc_status)
}

/// psmc_repair() for `count` words, by the rules under "Batches" above.
///
/// `stored_stride` is at least psmc_info's stored_bytes. `corrections` is null, or has room for
/// `correction_capacity` entries in all, at least count * max_corrections. Those of word i start
/// at i * max_corrections, and reports[i].cells counts them. A lost word is left as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_repair_batch(
    context: *mut psmc_context,
    count: usize,
    stored: *mut u8,
    stored_stride: usize,
    defects: *const psmc_defect,
    defect_offsets: *const usize,
    corrections: *mut psmc_correction,
    correction_capacity: usize,
    reports: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        if count == 0 {
            return Ok(PSMC_OK);
        }
        let stored = WordBuffer::new("stored", stored, count, stored_stride, context.stored_bytes)?;
        let corrections = correction_buffer(context, count, corrections, correction_capacity)?;
        let reports = Buffer::optional("reports", reports, count)?;
        // SAFETY: the caller passes null, or `count + 1` offsets.
        let (defects, offsets) = unsafe { list_buffers(DEFECTS, count, defects, defect_offsets) }?;
        require_apart!(outputs: [stored, corrections, reports]; inputs: [offsets, defects]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (stored, defects, corrections, reports) = unsafe {
            let defects = defects_of(defects.slice(), offsets.slice());
            (stored.words_mut(), defects, corrections.cast_mut(), reports.cast_mut())
        };
        let run = Run {
            output: stored,
            defects,
            corrections: corrections.unwrap_or_default(),
            ..Run::default()
        };
        Ok(context.inner.run(Job::Repair, run, reports)? as psmc_status)
    })
}

const DEFECTS: [&str; 2] = ["defects", "defect_offsets"];

/// A batch's list and its offsets, under these names. The last offset gives the list's length; the Rust
/// library refuses offsets that run backwards before it reads an entry.
///
/// # Safety
/// Non-null, aligned `offsets` must point to `count + 1` readable entries, if so many can exist.
#[inline(always)]
pub(crate) unsafe fn list_buffers<T>(
    [list_name, offsets_name]: [&'static str; 2],
    count: usize,
    list: *const T,
    offsets: *const usize,
) -> Result<(Buffer<T>, Buffer<usize>)> {
    let offsets = Buffer::optional(offsets_name, offsets, count.saturating_add(1))?;
    // SAFETY: the caller vouches for the offsets, and the slice ends before anything is written.
    let end = unsafe { offsets.slice() }.last().copied().unwrap_or(0);
    Ok((Buffer::array(list_name, list, end)?, offsets))
}

#[inline(always)]
fn defects_of<'a>(list: &'a [psmc_defect], offsets: &'a [usize]) -> Defects<'a> {
    if offsets.is_empty() { Defects::NONE } else { Defects::new(cast_slice(list), offsets) }
}
