//! What a controller has learnt about a word, and the erased test that takes it.

use bytemuck::cast_slice;
use psmc::{Defect, Findings};

use crate::buffer::{Buffer, require_apart};
use crate::codec::psmc_codec;
use crate::context::psmc_context;
use crate::handle;
use crate::refusal::{Result, guard, require};
use crate::status::{PSMC_OK, psmc_status};
use crate::word::psmc_defect;

/// The defects that a controller has found in one word, with what it has prepared for them. Keep one for each
/// word. One caller at a time.
pub struct psmc_findings(pub(crate) Findings);

/// Makes the findings of one word, and sets *findings. They start with `defects`, which may be null
/// if `defect_count` is 0.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES. Only the first writes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_findings_new(
    codec: *const psmc_codec,
    defects: *const psmc_defect,
    defect_count: usize,
    findings: *mut *mut psmc_findings,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a live codec, and nothing ever changes one.
        let codec = &unsafe { handle::shared("codec", codec) }?.0;
        let defects = Buffer::array("defects", defects, defect_count)?;
        let output = Buffer::array("findings", findings, 1)?;
        require_apart!(outputs: [output]; inputs: [defects]);
        // SAFETY: the caller lends the defects for the call.
        let new = Findings::new(codec, cast_slice(unsafe { defects.slice() }))?;
        let new = handle::new(psmc_findings(new))?;
        // SAFETY: `findings` is non-null and aligned, and the caller lets us write there.
        unsafe { findings.write(new) };
        Ok(PSMC_OK)
    })
}

/// Frees findings. Null is ignored. No call may be using them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_findings_free(findings: *mut psmc_findings) {
    // SAFETY: the caller gives up a handle from `psmc_findings_new`.
    unsafe { handle::free(findings) }
}

/// Copies the defects, in rising order of cell, and sets *count. A `capacity` of psmc_info's `cells`
/// is always enough, and one that is too small is refused. With null `defects` it only sets *count.
///
/// Returns PSMC_OK or PSMC_E_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_findings_defects(
    findings: *const psmc_findings,
    defects: *mut psmc_defect,
    capacity: usize,
    count: *mut usize,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes live findings that are in no other call.
        let found = unsafe { handle::shared("findings", findings) }?.0.defects();
        // SAFETY: the caller lends both outputs for the call.
        unsafe { copy_defects(found, defects, capacity, count) }
    })
}

/// # Safety
/// `count` and, unless it is null, `capacity` entries at `defects` must be writable.
pub(crate) unsafe fn copy_defects(
    found: &[Defect],
    defects: *mut psmc_defect,
    capacity: usize,
    count: *mut usize,
) -> Result<psmc_status> {
    let needed = if defects.is_null() { 0 } else { found.len() };
    require!(capacity >= needed, "defects has {capacity} entries; the call needs {needed}");
    let (defects, output) =
        (Buffer::array("defects", defects, needed)?, Buffer::array("count", count, 1)?);
    require_apart!(outputs: [defects, output]; inputs: []);
    // SAFETY: the caller lends both, and they do not overlap.
    unsafe {
        defects.slice_mut().copy_from_slice(cast_slice(&found[..needed]));
        count.write(found.len());
    }
    Ok(PSMC_OK)
}

/// psmc_is_erased() for a worn word: cells with defects do not count, so they use up none of the
/// test's margin. `defects` may be null if `defect_count` is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_is_erased_with_defects(
    context: *mut psmc_context,
    stored: *const u8,
    stored_bytes: usize,
    level: u32,
    defects: *const psmc_defect,
    defect_count: usize,
    erased: *mut bool,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live context that is in no other call.
        let context = unsafe { handle::exclusive("context", context) }?;
        let stored = Buffer::word("stored", stored, stored_bytes, context.stored_bytes)?;
        let defects = Buffer::array("defects", defects, defect_count)?;
        let output = Buffer::array("erased", erased, 1)?;
        require_apart!(outputs: [output]; inputs: [stored, defects]);
        // SAFETY: the caller lends these buffers for the call.
        let (stored, defects) = unsafe { (stored.slice(), defects.slice()) };
        let answer = context.inner.is_erased_with_defects(stored, level, cast_slice(defects))?;
        // SAFETY: `erased` is not null, and the caller lets us write there.
        unsafe { erased.write(answer) };
        Ok(PSMC_OK)
    })
}
