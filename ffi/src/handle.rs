//! The life of an opaque object that C holds by pointer.

use std::alloc::{Layout, alloc};

use crate::buffer::check_alignment;
use crate::refusal::{Failure, Result, guard, require};
use crate::status::{PSMC_E_NO_RESOURCES, PSMC_OK};

pub(crate) fn out_of_memory(bytes: usize) -> Failure {
    Failure::new(
        PSMC_E_NO_RESOURCES,
        format_args!("out of memory: could not allocate {bytes} bytes"),
    )
}

/// Moves `value` to the heap. `Box::new` would abort the process if memory ran out.
pub(crate) fn new<T>(value: T) -> Result<*mut T> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero.
    let handle = unsafe { alloc(Layout::new::<T>()) }.cast::<T>();
    if handle.is_null() {
        return Err(out_of_memory(size_of::<T>()));
    }
    // SAFETY: the allocation is fresh, and has the layout of `T`.
    unsafe { handle.write(value) };
    Ok(handle)
}

/// # Safety
/// `handle` must be null, or come from [`new`] and never be used again.
pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        guard(|| {
            // SAFETY: `new` allocates as `Box` does, and the caller gives the handle up.
            drop(unsafe { Box::from_raw(handle) });
            Ok(PSMC_OK)
        });
    }
}

/// # Safety
/// A non-null, aligned `handle` must be live, and nothing may change it during `'a`.
pub(crate) unsafe fn shared<'a, T>(name: &'static str, handle: *const T) -> Result<&'a T> {
    check(name, handle)?;
    // SAFETY: it is non-null and aligned; the caller vouches for the rest.
    Ok(unsafe { &*handle })
}

/// # Safety
/// A non-null, aligned `handle` must be live, and nothing else may use it during `'a`.
#[inline(always)]
pub(crate) unsafe fn exclusive<'a, T>(name: &'static str, handle: *mut T) -> Result<&'a mut T> {
    check(name, handle)?;
    // SAFETY: it is non-null and aligned; the caller vouches for the rest.
    Ok(unsafe { &mut *handle })
}

#[inline(always)]
fn check<T>(name: &'static str, handle: *const T) -> Result<()> {
    require!(!handle.is_null(), "{name} is null; it must come from psmc_{name}_new");
    check_alignment(name, handle)
}
