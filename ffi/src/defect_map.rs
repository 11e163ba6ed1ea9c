//! Writing a worn word again and again.

use bytemuck::cast_slice;
use psmc::internal::{Job, Run};
use psmc::{DefectMap, Old};

use crate::buffer::{Buffer, WordBuffer, check_alignment, require_apart};
use crate::codec::psmc_codec;
use crate::context::psmc_context;
use crate::handle;
use crate::refusal::guard;
use crate::status::{PSMC_OK, psmc_status};
use crate::word::{deliver, psmc_defect, psmc_report};

/// One word's defects, with the part of the mask search done that depends on them alone.
///
/// It is immutable, and keeps its codec's tables alive. Any context of that codec may use it, on any
/// thread.
// Only ever the type of a pointer, which points to a `DefectMap`.
pub struct psmc_defect_map(());

/// Checks and prepares the defects of one word, and sets *map. `defects` may be null if
/// `defect_count` is 0.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES. After a failure *map is as it
/// was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_defect_map_new(
    codec: *const psmc_codec,
    defects: *const psmc_defect,
    defect_count: usize,
    map: *mut *mut psmc_defect_map,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a live codec, and nothing ever changes one.
        let codec = &unsafe { handle::shared("codec", codec) }?.0;
        let defects = Buffer::array("defects", defects, defect_count)?;
        let output = Buffer::array("map", map, 1)?;
        require_apart!(outputs: [output]; inputs: [defects]);
        // SAFETY: the caller lends the defects for the call.
        let new = handle::new(DefectMap::new(codec, cast_slice(unsafe { defects.slice() }))?)?;
        // SAFETY: `map` is non-null and aligned, and the caller lets us write there.
        unsafe { map.write(new.cast()) };
        Ok(PSMC_OK)
    })
}

/// Frees a map. Null is ignored. No call may be using it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_defect_map_free(map: *mut psmc_defect_map) {
    // SAFETY: the caller gives up a handle from `psmc_defect_map_new`.
    unsafe { handle::free(map.cast::<DefectMap>()) }
}

/// psmc_encode() with a prepared map. A null map means no defects, and one that was made for another
/// codec is refused.
///
/// `old` is null, or has `stored_bytes` bytes with what the cells hold now, which may be any levels.
/// The write then changes few of them, and none for the same payload and map, unless that write was
/// unmaskable. `old` may be `stored` itself, but may not overlap it otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_encode_over(
    context: *mut psmc_context,
    payload: *const u8,
    payload_bytes: usize,
    map: *const psmc_defect_map,
    old: *const u8,
    stored: *mut u8,
    stored_bytes: usize,
    report: *mut psmc_report,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let in_place = old == stored;
        let payload = Buffer::word("payload", payload, payload_bytes, context.payload_bytes)?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let other = Buffer::optional("old", old, if in_place { 0 } else { stored_bytes })?;
        let report = Buffer::optional("report", report, 1)?;
        let map = map.cast::<DefectMap>();
        check_alignment("map", map)?;
        require_apart!(outputs: [stored, report]; inputs: [payload, other]);
        // SAFETY: the caller lends these buffers and a live map, and no output overlaps another.
        let (payload, map, other, stored, report) = unsafe {
            (payload.slice(), map.as_ref(), other.slice(), stored.slice_mut(), report.slice_mut())
        };
        let old = match other {
            _ if in_place => Old::InPlace,
            [] => Old::Unknown,
            other => Old::In(other),
        };
        deliver(context.inner.encode_over(payload, map, old, stored), report)
    })
}

/// psmc_encode_over() for `count` words, by the rules under "Batches" above.
///
/// `maps` is null, or has `count` entries, any of which may be null or the same as another. `old` is
/// null, or has a word at each multiple of `old_stride`. It may be `stored` itself, with the same
/// stride.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_encode_over_batch(
    context: *mut psmc_context,
    count: usize,
    payloads: *const u8,
    payload_stride: usize,
    maps: *const *const psmc_defect_map,
    old: *const u8,
    old_stride: usize,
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
        let in_place = old == stored && (old_stride == stored_stride || count == 1);
        let payloads =
            WordBuffer::new("payloads", payloads, count, payload_stride, context.payload_bytes)?;
        let stored = WordBuffer::new("stored", stored, count, stored_stride, context.stored_bytes)?;
        let reports = Buffer::optional("reports", reports, count)?;
        let pointers = Buffer::optional("maps", maps.cast::<*const DefectMap>(), count)?;
        require_apart!(outputs: [stored, reports]; inputs: [payloads, pointers]);
        let old = if in_place {
            Old::InPlace
        } else if old.is_null() {
            Old::Unknown
        } else {
            let old = WordBuffer::new("old", old, count, old_stride, context.stored_bytes)?;
            require_apart!(outputs: [stored, reports]; inputs: [old]);
            // SAFETY: the caller lends these words for the call, and no output overlaps them.
            Old::In(unsafe { old.words() })
        };
        // SAFETY: the caller lends the pointers for the call.
        unsafe { pointers.slice() }.iter().try_for_each(|&map| check_alignment("map", map))?;
        let maps = Buffer::optional("maps", maps.cast::<Option<&DefectMap>>(), count)?;
        // SAFETY: the caller lends these buffers, and no output overlaps another. Each map is null, or
        // aligned and live, and so is an optional reference.
        let (payloads, maps, stored, reports) =
            unsafe { (payloads.words(), maps.slice(), stored.words_mut(), reports.cast_mut()) };
        let run = Run { input: payloads, output: stored, maps, old, ..Run::default() };
        Ok(context.inner.run(Job::Encode, run, reports)? as psmc_status)
    })
}
