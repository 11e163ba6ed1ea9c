//! Structs that start with their own size, so that they can grow at the end.
//!
//! The caller's struct may be shorter than ours, so it is only ever touched as bytes.

use bytemuck::Pod;

use crate::buffer::Buffer;
use crate::refusal::{Result, require};

/// No field is smaller than `size`.
const FIELD_BYTES: usize = size_of::<u32>();

/// A larger size is taken for garbage, and is not followed into the caller's memory.
const MAX_BYTES: usize = 4096;

/// The bytes of a caller's struct, which needs at least `min_bytes`.
///
/// # Safety
/// A non-null, aligned `start` must point to a readable `size` field.
pub(crate) unsafe fn bytes<T>(
    name: &'static str,
    start: *const T,
    min_bytes: usize,
) -> Result<Buffer<u8>> {
    require!(!start.is_null(), "{name} is null; it must point to a psmc_{name}");
    let field = Buffer::array(name, start.cast::<u32>(), 1)?;
    // SAFETY: the caller vouches for the field.
    let size = unsafe { field.slice() }[0] as usize;
    require!(
        (min_bytes..=MAX_BYTES).contains(&size) && size.is_multiple_of(FIELD_BYTES),
        "{name}.size is {size}; it must be a multiple of {FIELD_BYTES} from {min_bytes} to \
         {MAX_BYTES}, and sizeof(psmc_{name}) is {} in this library",
        size_of::<T>()
    );
    Buffer::array(name, start.cast(), size)
}

/// The struct that a caller means by `given`. The fields that it lacks keep their defaults.
pub(crate) fn read<T: Pod>(name: &'static str, given: &[u8], mut defaults: T) -> Result<T> {
    let (size, known) = (given.len(), given.len().min(size_of::<T>()));
    let set = (known..size).find(|&at| given[at] != 0).unwrap_or(size);
    require!(
        set == size,
        "{name}.size is {size} and byte {set} is not zero; this library knows only the first \
         {known} bytes"
    );
    bytemuck::bytes_of_mut(&mut defaults)[..known].copy_from_slice(&given[..known]);
    Ok(defaults)
}

/// Fills in the fields that the caller has room for, and zeroes those that we do not know.
pub(crate) fn write<T: Pod>(output: &mut [u8], value: &T) {
    let known = output.len().min(size_of::<T>());
    output[FIELD_BYTES..known].copy_from_slice(&bytemuck::bytes_of(value)[FIELD_BYTES..known]);
    output[known..].fill(0);
}
