//! Reads that are told which cells not to trust.

use psmc::Erasures;
use psmc::internal::{Job, Run};

use crate::batch::list_buffers;
use crate::buffer::{Buffer, WordBuffer, require_apart};
use crate::context::psmc_context;
use crate::handle;
use crate::refusal::guard;
use crate::status::{PSMC_OK, psmc_status};
use crate::word::{deliver, psmc_report};

/// psmc_decode(), told which cells are stuck or unreliable. They come in any order, and may repeat.
/// `erased_cells` may be null if `erased_count` is 0.
///
/// It succeeds exactly if a written word lies where 2 * errors + erased symbols <= 2 * radius,
/// counting the errors outside the erased cells. A cell is one symbol in format 1, and one for each
/// of its bits in format 2. report->cells counts the symbols that were wrong, erased or not.
///
/// The statuses are those of psmc_decode(). Too many erased cells give PSMC_E_UNCORRECTABLE, even
/// in a clean word. An erased cell must still hold a level. A cell outside the word is refused.
///
/// Format 3 has no such bound: it decodes with nothing known of the erased cells.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_decode_erasures(
    context: *mut psmc_context,
    stored: *const u8,
    stored_bytes: usize,
    erased_cells: *const u32,
    erased_count: usize,
    payload: *mut u8,
    payload_bytes: usize,
    report: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let erased = Buffer::array("erased_cells", erased_cells, erased_count)?;
        let payload = Buffer::word("payload", payload, payload_bytes, context.payload_bytes)?;
        let report = Buffer::optional("report", report, 1)?;
        require_apart!(outputs: [payload, report]; inputs: [stored, erased]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (stored, erased, payload, report) =
            unsafe { (stored.slice(), erased.slice(), payload.slice_mut(), report.slice_mut()) };
        deliver(context.inner.decode_erasures(stored, erased, payload), report)
    })
}

/// psmc_decode_erasures() for `count` words, by the rules under "Batches" above.
///
/// `erased_cells` and `erased_offsets` follow the rules for `defects` and `defect_offsets`, and the
/// rest is as in psmc_decode_batch().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_decode_erasures_batch(
    context: *mut psmc_context,
    count: usize,
    stored: *const u8,
    stored_stride: usize,
    erased_cells: *const u32,
    erased_offsets: *const usize,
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
        let payloads =
            WordBuffer::new("payloads", payloads, count, payload_stride, context.payload_bytes)?;
        let reports = Buffer::optional("reports", reports, count)?;
        let names = ["erased_cells", "erased_offsets"];
        // SAFETY: the caller passes null, or `count + 1` offsets.
        let (cells, offsets) = unsafe { list_buffers(names, count, erased_cells, erased_offsets) }?;
        require_apart!(outputs: [payloads, reports]; inputs: [stored, offsets, cells]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (stored, cells, offsets, payloads, reports) = unsafe {
            (
                stored.words(),
                cells.slice(),
                offsets.slice(),
                payloads.words_mut(),
                reports.cast_mut(),
            )
        };
        let erasures =
            if offsets.is_empty() { Erasures::NONE } else { Erasures::new(cells, offsets) };
        let run = Run { input: stored, output: payloads, erasures, ..Run::default() };
        Ok(context.inner.run(Job::DecodeErasures, run, reports)? as psmc_status)
    })
}
