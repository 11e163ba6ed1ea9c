//! Soft reads.

use bytemuck::cast_slice;
use psmc::internal::Job;

use crate::batch::read_batch;
use crate::buffer::{Buffer, WordBuffer, require_apart};
use crate::context::psmc_context;
use crate::handle;
use crate::refusal::guard;
use crate::status::{PSMC_OK, psmc_status};
use crate::word::{deliver, psmc_report};

/// Reads one payload back from log-likelihood ratios.
///
/// llrs[p * cells + i] is ln(P(0) / P(1)) for bit p of cell i's Gray label, level ^ (level >> 1), in
/// units of 1/4. Any value is valid. `llr_count` must be cells * ceil(log2(levels)), and
/// `payload_bytes` the config's. `report` may be null.
///
/// Format 3 decodes by min-sum. Other codes decode the hard decisions, which take 1 for each
/// negative value. If that fails or takes the whole radius, they try again with each subset of the
/// 8 weakest bits flipped, and take the likeliest word, unless it is in doubt.
///
///   PSMC_OK               The hard decisions are a codeword.
///   PSMC_CORRECTED        They had report->cells errors, which may be more than the radius.
///   PSMC_E_UNCORRECTABLE  No codeword was found, or none that is sure enough.
///
/// With each of these, all of `payload` is written. With PSMC_E_INVALID_ARGUMENT, nothing is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_decode_soft(
    context: *mut psmc_context,
    llrs: *const i8,
    llr_count: usize,
    payload: *mut u8,
    payload_bytes: usize,
    report: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let needed = context.inner.codec().llr_count() as u32;
        let llrs = Buffer::word("llrs", llrs.cast(), llr_count, needed)?;
        let payload = Buffer::word("payload", payload, payload_bytes, context.payload_bytes)?;
        let report = Buffer::optional("report", report, 1)?;
        require_apart!(outputs: [payload, report]; inputs: [llrs]);
        // SAFETY: the caller lends these buffers for the call, and no output overlaps another.
        let (llrs, payload, report) =
            unsafe { (llrs.slice(), payload.slice_mut(), report.slice_mut()) };
        deliver(context.inner.decode_soft(cast_slice(llrs), payload), report)
    })
}

/// psmc_decode_soft() for `count` words, by the rules under "Batches" above.
///
/// `llr_stride` is at least cells * ceil(log2(levels)), and `payload_stride` at least the config's
/// payload_bytes. Every payload is written, those of lost words too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_decode_soft_batch(
    context: *mut psmc_context,
    count: usize,
    llrs: *const i8,
    llr_stride: usize,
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
        let needed = context.inner.codec().llr_count() as u32;
        let llrs = WordBuffer::new("llrs", llrs.cast(), count, llr_stride, needed)?;
        // SAFETY: the caller lends these buffers for the call.
        unsafe {
            read_batch(context, Job::DecodeSoft, count, llrs, payloads, payload_stride, reports)
        }
    })
}
