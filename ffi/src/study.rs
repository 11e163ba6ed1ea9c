//! An array over time: spreads, scrubbing and checkpoints.

use std::ffi::{CStr, c_char};
use std::path::Path;

use bytemuck::{Pod, Zeroable, cast_slice};
use psmc::Array;

use crate::array::psmc_array;
use crate::buffer::Buffer;
use crate::handle;
use crate::refusal::{Result, guard, require};
use crate::status::{PSMC_OK, psmc_status};

/// What a sense amplifier sees of one level, after so many cycles and so long after the write: a normal
/// distribution, in any unit.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct psmc_spread {
    /// The cycles that the cell has had.
    pub cycles: f64,
    /// The time since its word was written.
    pub seconds: f64,
    /// The level that it was written to.
    pub level: u32,
    /// 0.
    pub reserved: u32,
    /// The mean reading. It rises with the level.
    pub mean: f64,
    /// The standard deviation of the reading, above 0.
    pub deviation: f64,
}

/// Makes errors depend on each cell's level, wear and age. They then persist until the word is written or
/// scrubbed, and a read that fails is tried again with better thresholds.
///
/// The rows may come in any order, and must have every level at every pair of their cycles and seconds.
/// With a `count` of 0 the array has no spreads.
///
/// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT with a message that names the row,
/// counted from 0. After a failure the array keeps the spreads that it had.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_set_spreads(
    array: *mut psmc_array,
    rows: *const psmc_spread,
    count: usize,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let array = &mut unsafe { handle::exclusive("array", array) }?.0;
        let rows = Buffer::array("rows", rows, count)?;
        // SAFETY: the caller lends the rows for the call.
        array.set_spreads(cast_slice(unsafe { rows.slice() }))?;
        Ok(PSMC_OK)
    })
}

/// Lets time pass for every word. Only spreads depend on it.
///
/// Returns PSMC_OK, or PSMC_E_INVALID_ARGUMENT if `seconds` is negative or not finite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_advance(array: *mut psmc_array, seconds: f64) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        unsafe { handle::exclusive("array", array) }?.0.advance(seconds)?;
        Ok(PSMC_OK)
    })
}

/// Reads `count` words from `first` on, and programs those that hold data anew. That clears their errors,
/// and costs each of their cells as much as a change. The reads, writes and erases count in psmc_totals, and a
/// word that stays lost is a failed read in every scrub.
///
/// Returns PSMC_OK, PSMC_DEGRADED if some write was, or the status of the first word that is lost, in which
/// case the others are scrubbed all the same. With PSMC_E_INVALID_ARGUMENT or PSMC_E_NO_RESOURCES, no word
/// loses its data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_scrub(
    array: *mut psmc_array,
    first: u64,
    count: u64,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        Ok(unsafe { handle::exclusive("array", array) }?.0.scrub(first, count)? as psmc_status)
    })
}

/// # Safety
/// A `path` that is not null must be a string that outlives `'a`.
unsafe fn path_of<'a>(path: *const c_char) -> Result<&'a Path> {
    require!(!path.is_null(), "path is null; it must be a string");
    // SAFETY: the caller vouches for the string.
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    return Ok(
        <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes()).as_ref()
    );
    #[cfg(not(unix))]
    path.to_str()
        .map(Path::new)
        .map_err(|_| crate::refusal::invalid(|f| f.write_str("path is not UTF-8")))
}

/// Saves the array to a file, from which psmc_array_load() goes on exactly as this array would, on any CPU.
/// Every later release loads it too. An existing file is replaced only once the new one is whole.
///
/// Returns PSMC_OK, PSMC_E_NO_RESOURCES if the disk or memory is full, or PSMC_E_INVALID_ARGUMENT if the file
/// cannot be written for another reason.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_save(
    array: *const psmc_array,
    path: *const c_char,
) -> psmc_status {
    guard(move || {
        // SAFETY: the caller passes a live array that is in no other call.
        let array = &unsafe { handle::shared("array", array) }?.0;
        // SAFETY: the caller lends a string for the call.
        array.save(unsafe { path_of(path) }?)?;
        Ok(PSMC_OK)
    })
}

/// Loads an array with its codec, spreads and totals, and sets *array. Its words have the sizes of the config
/// that it was made with.
///
/// Returns PSMC_OK, PSMC_E_NO_RESOURCES, or PSMC_E_INVALID_ARGUMENT for a file that cannot be read, is no
/// checkpoint, is damaged or cut short, or is of a newer version. After a failure *array is as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psmc_array_load(
    path: *const c_char,
    array: *mut *mut psmc_array,
) -> psmc_status {
    guard(move || {
        Buffer::array("array", array, 1)?;
        // SAFETY: the caller lends a string for the call.
        let new = handle::new(psmc_array(Array::load(unsafe { path_of(path) }?)?))?;
        // SAFETY: `array` is non-null and aligned, and the caller lets us write there.
        unsafe { array.write(new) };
        Ok(PSMC_OK)
    })
}
