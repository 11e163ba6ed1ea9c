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

    /// The first `count` words, of `len` bytes each.
    #[inline(always)]
    pub fn first(self, count: usize, len: usize) -> Bounded<&'a [u8]> {
        Bounded::new(self.bytes.len(), self.bytes, self.stride, count, len)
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

    /// The first `count` words, of `len` bytes each.
    #[inline(always)]
    pub fn first(&mut self, count: usize, len: usize) -> Bounded<&mut [u8]> {
        Bounded::new(self.bytes.len(), self.bytes, self.stride, count, len)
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

/// Words that are known to lie within their bytes, so that a loop over them checks no bounds.
#[derive(Clone, Copy)]
pub struct Bounded<B> {
    bytes: B,
    stride: usize,
    count: usize,
    len: usize,
}

impl<B> Bounded<B> {
    #[inline(always)]
    fn new(total: usize, bytes: B, stride: usize, count: usize, len: usize) -> Self {
        let last = count.saturating_sub(1).saturating_mul(stride);
        assert!(last <= total && len <= total - last);
        Self { bytes, stride, count, len }
    }

    #[inline(always)]
    fn start(&self, index: usize) -> usize {
        assert!(index < self.count);
        index * self.stride
    }
}

impl<'a> Bounded<&'a [u8]> {
    #[inline(always)]
    pub fn get(&self, index: usize) -> &'a [u8] {
        let start = self.start(index);
        // SAFETY: this word starts no later than the last, whose end `new` has checked.
        unsafe { self.bytes.get_unchecked(start..start + self.len) }
    }
}

impl Bounded<&mut [u8]> {
    #[inline(always)]
    pub fn get(&mut self, index: usize) -> &mut [u8] {
        let start = self.start(index);
        // SAFETY: this word starts no later than the last, whose end `new` has checked.
        unsafe { self.bytes.get_unchecked_mut(start..start + self.len) }
    }
}

/// Removes up to `count` items from the front of a slice and returns them.
pub fn take<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    items.split_off_mut(..count.min(items.len())).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    #[test]
    fn bounded_words_are_granted_exactly_where_they_fit() {
        let bytes: [u8; 10] = std::array::from_fn(|i| i as u8);
        let last = |stride, count: usize, len| {
            catch_unwind(|| Words::new(&bytes, stride).first(count, len).get(count - 1).to_vec())
                .ok()
        };
        assert_eq!(last(4, 3, 2), Some(vec![8, 9]));
        assert_eq!(last(0, usize::MAX, 1), Some(vec![0]));
        assert_eq!(last(usize::MAX, 1, 1), Some(vec![0]));
        assert_eq!(last(4, 3, 3), None);
        assert_eq!(last(usize::MAX / 2 + 1, 3, 1), None);
        assert_eq!(last(1, 2, usize::MAX), None);
        assert!(catch_unwind(|| Words::new(&bytes, 1).first(2, 1).get(2)).is_err());
    }
}
