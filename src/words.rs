//! Equally long words at a fixed stride.

#[derive(Clone, Copy, Default)]
pub struct Words<'a> {
    pub bytes: &'a [u8],
    pub stride: usize,
}

#[derive(Default)]
pub struct WordsMut<'a> {
    pub bytes: &'a mut [u8],
    pub stride: usize,
}

impl<'a> Words<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], stride: usize) -> Self {
        Self { bytes, stride }
    }

    #[inline(always)]
    pub fn get(self, index: usize, len: usize) -> &'a [u8] {
        &self.bytes[index * self.stride..][..len]
    }

    /// The words from `index` on. The last word need not fill its stride.
    #[inline(always)]
    pub fn skip(self, index: usize) -> Self {
        Self {
            bytes: self.bytes.get(index.saturating_mul(self.stride)..).unwrap_or_default(),
            ..self
        }
    }
}

impl<'a> WordsMut<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a mut [u8], stride: usize) -> Self {
        Self { bytes, stride }
    }

    #[inline(always)]
    pub fn get(&mut self, index: usize, len: usize) -> &mut [u8] {
        &mut self.bytes[index * self.stride..][..len]
    }

    /// The words from `index` on, which must exist.
    #[inline(always)]
    pub fn skip(&mut self, index: usize) -> WordsMut<'_> {
        WordsMut { bytes: &mut self.bytes[index * self.stride..], stride: self.stride }
    }

    /// Removes the first `count` words and returns them.
    pub fn take(&mut self, count: usize) -> Self {
        Self {
            bytes: take(&mut self.bytes, count.saturating_mul(self.stride)),
            stride: self.stride,
        }
    }
}

/// Removes up to `count` items from the front of a slice and returns them.
pub fn take<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    items.split_off_mut(..count.min(items.len())).unwrap_or_default()
}
