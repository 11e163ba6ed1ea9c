//! Allocation that fails with an error where `Vec` would abort the process.

use bytemuck::Zeroable;

use crate::error::{Cause, Result};

/// A zeroed slice. Pages that are never written cost no memory.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Box<[T]>> {
    bytemuck::try_zeroed_slice_box(len).map_err(|()| out_of_memory::<T>(len))
}

/// A zeroed value too large for the stack.
pub fn zeroed_box<T: Zeroable>() -> Result<Box<T>> {
    bytemuck::try_zeroed_box().map_err(|()| out_of_memory::<T>(1))
}

/// An empty vector that takes `capacity` items without allocating again.
pub fn reserved<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::new();
    items.try_reserve_exact(capacity).map_err(|_| out_of_memory::<T>(capacity))?;
    Ok(items)
}

/// Collects an iterator of known length.
pub fn collected<T>(items: impl ExactSizeIterator<Item = T>) -> Result<Box<[T]>> {
    let mut all = reserved(items.len())?;
    all.extend(items);
    Ok(all.into_boxed_slice())
}

/// A copy without spare capacity.
pub fn copied<T: Copy>(items: &[T]) -> Result<Vec<T>> {
    Ok(collected(items.iter().copied())?.into_vec())
}

/// Moves a value to the heap.
#[allow(unsafe_code, reason = "safe Rust can do that without aborting only for a slice")]
pub fn boxed<T>(value: T) -> Result<Box<T>> {
    let one = collected([value].into_iter())?;
    // SAFETY: a slice of one item has that item's layout, and the box gives its memory up.
    Ok(unsafe { Box::from_raw(Box::into_raw(one).cast()) })
}

fn out_of_memory<T>(len: usize) -> crate::Error {
    Cause::Memory { bytes: len.saturating_mul(size_of::<T>()) }.into()
}
