//! Write-verify, for callers who keep their own cells.

use std::ffi::c_void;

use psmc::{Codec, Controller, Error, Medium};

use crate::access::{MEDIA, access_buffer, deliver_access, psmc_access};
use crate::buffer::{Buffer, require_apart};
use crate::codec::psmc_codec;
use crate::findings::psmc_findings;
use crate::handle;
use crate::numbers::variant;
use crate::refusal::{guard, invalid};
use crate::status::{PSMC_E_INVALID_ARGUMENT, PSMC_OK, psmc_status};

/// Writes words with write-verify, for callers who keep their own cells.
///
/// One caller at a time. It keeps its codec's tables alive.
pub struct psmc_controller {
    inner: Controller,
    /// Copies of the caller's `held` and `payload`, since its callback may reach those in any way.
    copies: Box<[u8]>,
}

/// # Safety
/// As for [`psmc_controller_new`].
unsafe fn make(
    new: fn(&Codec, Medium) -> Result<Controller, Error>,
    codec: *const psmc_codec,
    medium: u32,
    controller: *mut *mut psmc_controller,
) -> psmc_status {
    guard(|| {
        // SAFETY: the caller passes a live codec, and nothing ever changes one.
        let codec = &unsafe { handle::shared("codec", codec) }?.0;
        let medium = variant(&MEDIA, "medium", medium, PSMC_E_INVALID_ARGUMENT)?;
        Buffer::array("controller", controller, 1)?;
        let bytes = codec.stored_bytes() + codec.payload_bytes();
        let copies =
            bytemuck::try_zeroed_slice_box(bytes).map_err(|()| handle::out_of_memory(bytes))?;
        let new = handle::new(psmc_controller { inner: new(codec, medium)?, copies })?;
        // SAFETY: `controller` is non-null and aligned, and the caller lets us write there.
        unsafe { controller.write(new) };
        Ok(PSMC_OK)
    })
}

/// Makes a controller for a PSMC_MEDIUM_ value, and sets *controller. It gives each write the code with the
/// most margin, from plain BCH in the same cells down to the codec's own. Keep psmc_access's `radius` from
/// each write, and give it to psmc_controller_read(): nothing else reads these words.
///
/// Returns as psmc_controller_new() does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_controller_new_ladder(
    codec: *const psmc_codec,
    medium: u32,
    controller: *mut *mut psmc_controller,
) -> psmc_status {
    // SAFETY: both calls have one contract.
    unsafe { make(Controller::new_ladder, codec, medium, controller) }
}

/// Makes a controller that writes every word in the codec's own code, so that any context reads it.
///
/// Returns PSMC_OK, PSMC_E_INVALID_ARGUMENT, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_CONFIG for
/// PSMC_MEDIUM_ERASE with a code in which a payload of zeros would look erased, as in plain BCH. Only the
/// first writes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_controller_new(
    codec: *const psmc_codec,
    medium: u32,
    controller: *mut *mut psmc_controller,
) -> psmc_status {
    // SAFETY: `make` has this call's contract.
    unsafe { make(Controller::new, codec, medium, controller) }
}

/// Frees a controller. Null is ignored. No call may be using it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_controller_free(controller: *mut psmc_controller) {
    // SAFETY: the caller gives up a handle from `psmc_controller_new`.
    unsafe { handle::free(controller) }
}

/// Stores a payload in one word, and adds the defects that show to its findings. `access` may be null.
///
/// `held` has what the cells hold, in the config's layout, before the call and after it. `program`
/// gets `device`, and must program the cells in which `wanted` differs from `held`, and then read the
/// word back into `held`. It may also reach `held` through `device`. It must return, and may use neither
/// this controller nor these findings. A write makes at most 36 passes. A
/// cell is defective if it misses its level three times in a row. A finding that contradicts an older
/// one replaces it.
///
/// On PSMC_MEDIUM_REWRITE, each new defect leads to a new mask.
///
/// On PSMC_MEDIUM_ERASE, `held` must be the erased word as it reads, which shows the cells that lost
/// level 0. No cell is ever asked to fall. One that cannot rise costs this write some of its margin,
/// and later writes mask it. The word never passes psmc_is_erased_with_defects() at level 0.
///
/// Returns PSMC_OK, PSMC_DEGRADED, or PSMC_E_UNMASKABLE, after which the cells hold a word that a read
/// refuses, wherever the code and the cells allow one. It may also return PSMC_E_BAD_LEVEL,
/// PSMC_E_INVALID_ARGUMENT, or PSMC_E_NO_RESOURCES, by which time the cells may have been programmed.
/// After any status below 0, write the word again before you read it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_controller_write(
    controller: *mut psmc_controller,
    payload: *const u8,
    payload_bytes: usize,
    findings: *mut psmc_findings,
    held: *mut u8,
    stored_bytes: usize,
    program: Option<unsafe extern "C" fn(device: *mut c_void, wanted: *const u8, held: *mut u8)>,
    device: *mut c_void,
    access: *mut psmc_access,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live controller that is in no other call.
        let psmc_controller { inner: controller, copies } =
            unsafe { handle::exclusive("controller", controller) }?;
        // SAFETY: the caller passes live findings that are in no other call.
        let findings = &mut unsafe { handle::exclusive("findings", findings) }?.0;
        let codec = controller.codec();
        let payload =
            Buffer::word("payload", payload, payload_bytes, codec.config().payload_bytes)?;
        let cells = held;
        let held = Buffer::word("held", cells, stored_bytes, codec.info().stored_bytes)?;
        let program = program
            .ok_or_else(|| invalid(|f| f.write_str("program is null; it must be a function")))?;
        // SAFETY: the caller passes null, or a struct that starts with its size.
        let access = unsafe { access_buffer(access) }?;
        require_apart!(outputs: [held, access]; inputs: [payload]);
        let (seen, data) = copies.split_at_mut(stored_bytes);
        // SAFETY: the caller lends the payload, and the slice is gone before the callback runs.
        data.copy_from_slice(unsafe { payload.slice() });
        // SAFETY: the caller lends `stored_bytes` bytes at `cells`, which are not ours.
        let look = |seen: &mut [u8]| unsafe {
            cells.copy_to_nonoverlapping(seen.as_mut_ptr(), stored_bytes)
        };
        look(seen);
        let result = controller.write(data, findings, seen, |wanted, seen| {
            // SAFETY: both words have `stored_bytes` bytes, and the caller vouches for its function.
            unsafe { program(device, wanted.as_ptr(), cells) };
            look(seen);
        });
        // SAFETY: the caller lends its struct, and the callback has returned.
        deliver_access(result, controller.last_access(), unsafe { access.slice_mut() })
    })
}

/// Reads a word that a write of this controller, or of another for the same config, left with this
/// `radius`. With another radius of the ladder it may succeed with wrong data. `access` may be null.
///
/// Returns PSMC_OK, PSMC_CORRECTED, PSMC_E_UNCORRECTABLE, PSMC_E_BAD_LEVEL, PSMC_E_NO_RESOURCES, or
/// PSMC_E_INVALID_ARGUMENT, which includes a radius that none of its codes has.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_controller_read(
    controller: *mut psmc_controller,
    radius: u32,
    held: *const u8,
    stored_bytes: usize,
    payload: *mut u8,
    payload_bytes: usize,
    access: *mut psmc_access,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live controller that is in no other call.
        let controller = &mut unsafe { handle::exclusive("controller", controller) }?.inner;
        let codec = controller.codec();
        let held = Buffer::word("held", held, stored_bytes, codec.info().stored_bytes)?;
        let payload =
            Buffer::word("payload", payload, payload_bytes, codec.config().payload_bytes)?;
        // SAFETY: the caller passes null, or a struct that starts with its size.
        let access = unsafe { access_buffer(access) }?;
        require_apart!(outputs: [payload, access]; inputs: [held]);
        // SAFETY: the caller lends these buffers, and no output overlaps another.
        let (held, payload, access) =
            unsafe { (held.slice(), payload.slice_mut(), access.slice_mut()) };
        let result = controller.read(radius, held, payload);
        deliver_access(result, controller.last_access(), access)
    })
}
