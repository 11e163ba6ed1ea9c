//! A caller's memory, and every check that a pointer must pass before it becomes a slice.

use std::ptr::{self, NonNull};
use std::slice;

use bytemuck::Pod;

use crate::refusal::{Result, require};

const MAX_BYTES: usize = isize::MAX as usize;

/// `len` values of `T` at an aligned address, in at most `isize::MAX` bytes.
///
/// The start is null exactly if the buffer is empty.
#[derive(Clone, Copy)]
pub(crate) struct Buffer<T> {
    name: &'static str,
    start: *const T,
    len: usize,
}

impl<T> Buffer<T> {
    /// An array, which may be null if it is empty.
    #[inline(always)]
    pub(crate) fn array(name: &'static str, start: *const T, len: usize) -> Result<Self> {
        if len == 0 {
            return Ok(Self { name, start: ptr::null(), len });
        }
        let limit = MAX_BYTES / size_of::<T>();
        require!(len <= limit, "{name} size overflows: {len} entries, and the limit is {limit}");
        let bytes = len * size_of::<T>();
        require!(!start.is_null(), "{name} is null; the call needs {bytes} bytes there");
        check_alignment(name, start)?;
        Ok(Self { name, start, len })
    }

    /// An array that the caller may decline by passing null.
    #[inline(always)]
    pub(crate) fn optional(name: &'static str, start: *const T, len: usize) -> Result<Self> {
        Self::array(name, start, if start.is_null() { 0 } else { len })
    }

    /// The bytes that this buffer covers.
    #[inline(always)]
    pub(crate) fn span(&self) -> Span {
        Span { name: self.name, start: self.start.addr(), bytes: self.len * size_of::<T>() }
    }

    /// # Safety
    /// The memory must be readable, and nothing may write to it during `'a`.
    #[inline(always)]
    pub(crate) unsafe fn slice<'a>(self) -> &'a [T] {
        let start = NonNull::new(self.start.cast_mut()).unwrap_or(NonNull::dangling());
        // SAFETY: the start is aligned and the size is in range; the caller vouches for the rest.
        unsafe { slice::from_raw_parts(start.as_ptr(), self.len) }
    }

    /// # Safety
    /// The memory must be writable, and nothing else may use it during `'a`.
    #[inline(always)]
    pub(crate) unsafe fn slice_mut<'a>(self) -> &'a mut [T] {
        let start = NonNull::new(self.start.cast_mut()).unwrap_or(NonNull::dangling());
        // SAFETY: the start is aligned and the size is in range; the caller vouches for the rest.
        unsafe { slice::from_raw_parts_mut(start.as_ptr(), self.len) }
    }

    /// An optional output as the Rust library's twin of `T`, or `None` if it was declined.
    ///
    /// # Safety
    /// As for [`Self::slice_mut`].
    #[inline(always)]
    pub(crate) unsafe fn cast_mut<'a, Twin: Pod>(self) -> Option<&'a mut [Twin]>
    where
        T: Pod,
    {
        // SAFETY: this function's contract is that of `slice_mut`.
        (self.len > 0).then(|| bytemuck::cast_slice_mut(unsafe { self.slice_mut() }))
    }
}

impl Buffer<u8> {
    /// One payload or stored word, for which the caller claims `given` bytes.
    #[inline(always)]
    pub(crate) fn word(
        name: &'static str,
        start: *const u8,
        given: usize,
        needed: u32,
    ) -> Result<Self> {
        let len = needed as usize;
        require!(!start.is_null(), "{name} is null; the call needs {len} bytes there");
        require!(given == len, "{name} has {given} bytes; this codec takes exactly {len}");
        Ok(Self { name, start, len })
    }

    /// The bytes from the first to the last of `count > 0` words.
    #[inline(always)]
    pub(crate) fn words(
        name: &'static str,
        start: *const u8,
        count: usize,
        stride: usize,
        word_bytes: u32,
    ) -> Result<Self> {
        let word = word_bytes as usize;
        require!(stride >= word, "{name} stride is {stride} bytes; one word takes {word}");
        let len = (count - 1).saturating_mul(stride).saturating_add(word);
        require!(
            len <= MAX_BYTES,
            "{name} size overflows: {count} words at stride {stride} exceed {MAX_BYTES} bytes"
        );
        Self::array(name, start, len)
    }
}

#[inline(always)]
pub(crate) fn check_alignment<T>(name: &'static str, start: *const T) -> Result<()> {
    let alignment = align_of::<T>();
    require!(start.is_aligned(), "{name} is at {start:p}; it must be aligned to {alignment} bytes");
    Ok(())
}

/// The addresses of a buffer of any type. An empty one lies at 0, where it meets no other.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    name: &'static str,
    start: usize,
    bytes: usize,
}

impl Span {
    #[inline(always)]
    pub(crate) fn check_apart(self, other: Self) -> Result<()> {
        let Self { name, start, bytes } = self;
        let Self { name: other, start: other_start, bytes: other_bytes } = other;
        require!(
            other_start.wrapping_sub(start) >= bytes
                && start.wrapping_sub(other_start) >= other_bytes,
            "{name} ({bytes} bytes at {start:#x}) overlaps {other} ({other_bytes} bytes at \
             {other_start:#x}); an output may share no byte with another buffer"
        );
        Ok(())
    }
}

/// Refuses a call if one of its outputs overlaps another output or an input.
///
/// A macro, so that the pairs are certain to become straight-line code.
macro_rules! require_apart {
    (outputs: []; inputs: [$($input:ident),*]) => {};
    (outputs: [$first:ident $(, $output:ident)*]; inputs: [$($input:ident),*]) => {
        $($first.span().check_apart($input.span())?;)*
        $($first.span().check_apart($output.span())?;)*
        require_apart!(outputs: [$($output),*]; inputs: [$($input),*]);
    };
}
pub(crate) use require_apart;
