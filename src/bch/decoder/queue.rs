//! The words that wait for a decoder.

use crate::bch::Code;
use crate::error::Result;
use crate::memory::zeroed;

/// Dirty words: for each its remainder, and a *tag* by which the caller knows it.
///
/// A kernel writes the remainder of its next word straight into place, and raises `len` only if that
/// is not zero.
#[derive(Default)]
pub struct Queue {
    pub len: usize,
    pub tags: Box<[usize]>,
    pub remainders: Box<[u64]>,
    /// The limbs of a remainder.
    limbs: usize,
}

impl Queue {
    pub fn new(code: &Code, capacity: usize) -> Result<Self> {
        let limbs = code.remainder_limbs();
        Ok(Self { len: 0, tags: zeroed(capacity)?, remainders: zeroed(capacity * limbs)?, limbs })
    }

    #[inline(always)]
    pub fn remainder(&mut self, index: usize) -> &mut [u64] {
        &mut self.remainders[index * self.limbs..][..self.limbs]
    }

    /// Of the words from number `first` on, keeps those whose tag passes.
    pub fn retain_from(&mut self, first: usize, keep: impl Fn(usize) -> bool) {
        for i in first..std::mem::replace(&mut self.len, first) {
            if keep(self.tags[i]) {
                self.move_down(i, self.len);
                self.len += 1;
            }
        }
    }

    /// Closes a gap.
    #[inline(always)]
    pub fn move_down(&mut self, from: usize, to: usize) {
        if to < from {
            self.tags[to] = self.tags[from];
            self.remainders
                .copy_within(from * self.limbs..(from + 1) * self.limbs, to * self.limbs);
        }
    }
}
