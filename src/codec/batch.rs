//! The shape of a batch, and the checks that its buffers must pass.

use crate::cell::WornCells;
use crate::error::{Cause, Result};
use crate::words::{Buffer, Strided};
use crate::{Codec, Defects, Erasures};

/// How many words a call handles, and how far apart they lie.
///
/// Word `i` of a buffer starts at `i` times its stride. Bytes between words are never touched, and
/// the last word need not fill its stride.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Batch {
    pub(super) count: usize,
    payload_stride: Option<usize>,
    stored_stride: Option<usize>,
    old_stride: Option<usize>,
    llr_stride: Option<usize>,
}

impl Batch {
    /// `count` words with nothing between them.
    pub const fn new(count: usize) -> Self {
        Self {
            count,
            payload_stride: None,
            stored_stride: None,
            old_stride: None,
            llr_stride: None,
        }
    }

    /// Sets the bytes from one payload to the next.
    #[must_use]
    pub const fn payload_stride(self, bytes: usize) -> Self {
        Self { payload_stride: Some(bytes), ..self }
    }

    /// Sets the bytes from one stored word to the next.
    #[must_use]
    pub const fn stored_stride(self, bytes: usize) -> Self {
        Self { stored_stride: Some(bytes), ..self }
    }

    /// Sets the bytes from one word of [`Old::In`](crate::Old::In) to the next.
    #[must_use]
    pub const fn old_stride(self, bytes: usize) -> Self {
        Self { old_stride: Some(bytes), ..self }
    }

    /// Sets the values from one soft read to the next.
    #[must_use]
    pub const fn llr_stride(self, values: usize) -> Self {
        Self { llr_stride: Some(values), ..self }
    }

    #[inline]
    pub(super) fn llrs<B: Buffer>(self, codec: &Codec, bytes: B) -> Result<Strided<B>> {
        words("llrs", bytes, self.count, codec.llr_count(), self.llr_stride)
    }

    #[inline]
    pub(super) fn old<B: Buffer>(self, codec: &Codec, bytes: B) -> Result<Strided<B>> {
        words("old", bytes, self.count, codec.stored_bytes(), self.old_stride)
    }

    #[inline]
    pub(super) fn payloads<B: Buffer>(self, codec: &Codec, bytes: B) -> Result<Strided<B>> {
        words("payload", bytes, self.count, codec.payload_bytes(), self.payload_stride)
    }

    #[inline]
    pub(super) fn stored<B: Buffer>(self, codec: &Codec, bytes: B) -> Result<Strided<B>> {
        words("stored", bytes, self.count, codec.stored_bytes(), self.stored_stride)
    }
}

#[inline(always)]
pub fn check_size(buffer: &'static str, given: usize, needed: usize) -> Result<()> {
    if given == needed { Ok(()) } else { Err(Cause::Size { buffer, given, needed }.into()) }
}

#[inline(always)]
pub fn check_level(level: u32, levels: u32) -> Result<u8> {
    if level < levels { Ok(level as u8) } else { Err(Cause::Level { level, levels }.into()) }
}

#[inline(always)]
pub fn check_length(
    buffer: &'static str,
    unit: &'static str,
    given: usize,
    needed: usize,
) -> Result<()> {
    if given >= needed { Ok(()) } else { Err(Cause::Short { buffer, unit, given, needed }.into()) }
}

/// Checks that `bytes` hold `count > 0` words of `len` bytes, and gives a view of those.
#[inline]
pub fn words<B: Buffer>(
    buffer: &'static str,
    bytes: B,
    count: usize,
    len: usize,
    stride: Option<usize>,
) -> Result<Strided<B>> {
    let stride = stride.unwrap_or(len);
    if stride < len {
        return Err(Cause::Stride { buffer, stride, needed: len }.into());
    }
    let needed = (count - 1).checked_mul(stride).and_then(|start| start.checked_add(len));
    let Some(needed) = needed.filter(|&needed| isize::try_from(needed).is_ok()) else {
        return Err(Cause::Overflow { buffer, count, stride }.into());
    };
    check_length(buffer, "bytes", bytes.as_ref().len(), needed)?;
    Ok(bytes.words(count, len, stride))
}

/// The first `needed` entries of an optional output, or none at all.
#[inline]
pub fn check_output<'a, T>(
    buffer: &'static str,
    entries: Option<&'a mut [T]>,
    needed: usize,
) -> Result<&'a mut [T]> {
    let Some(entries) = entries else { return Ok(&mut []) };
    check_length(buffer, "entries", entries.len(), needed)?;
    Ok(&mut entries[..needed])
}

/// Checks that offsets cut a list of `len` entries into `count` parts. The names are those of the kind
/// of list, of the offsets and of the list.
pub fn check_offsets(
    [list, offsets_name, list_name]: [&'static str; 3],
    offsets: &[usize],
    count: usize,
    len: usize,
) -> Result<()> {
    check_length(offsets_name, "entries", offsets.len(), count + 1)?;
    if let Some(i) = offsets[..=count].windows(2).position(|pair| pair[1] < pair[0]) {
        let (offset, previous) = (offsets[i + 1], offsets[i]);
        return Err(Cause::Backwards { list, index: i + 1, offset, previous }.into());
    }
    check_length(list_name, "entries", len, offsets[count])
}

pub fn check_defects(defects: &Defects, count: usize, worn: &mut WornCells) -> Result<()> {
    let Some(offsets) = defects.offsets else { return Ok(()) };
    check_offsets(["defect", "defect_offsets", "defects"], offsets, count, defects.list.len())?;
    let all = &defects.list[offsets[0]..offsets[count]];
    if worn.check_each(all, offsets[0]) == Ok(true) {
        return Ok(());
    }
    (0..count).try_for_each(|word| {
        worn.check(defects.of(word), offsets[word]).map_err(|error| error.in_word(word))
    })
}

pub fn check_erasures(erasures: &Erasures, count: usize, cells: u32) -> Result<()> {
    let Some(offsets) = erasures.offsets else { return Ok(()) };
    check_offsets(
        ["erased", "erased_offsets", "erased_cells"],
        offsets,
        count,
        erasures.cells.len(),
    )?;
    (0..count).try_for_each(|word| {
        check_erased(erasures.of(word), offsets[word], cells).map_err(|error| error.in_word(word))
    })
}

/// `first` is the index of `erased[0]` in the caller's list.
pub fn check_erased(erased: &[u32], first: usize, cells: u32) -> Result<()> {
    match erased.iter().position(|&cell| cell >= cells) {
        Some(i) => Err(Cause::ErasedCell { index: first + i, cell: erased[i], cells }.into()),
        None => Ok(()),
    }
}
