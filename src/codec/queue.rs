//! The words that wait for a decoder.

use crate::bch::Code;
use crate::error::Result;
use crate::memory::zeroed;

/// A word that is not clean.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Dirty {
    pub word: usize,
    /// If the filler is not zero, the remainder leaves it out and is of no use.
    pub zero_filler: bool,
}

/// Dirty words and their remainders.
pub struct Queue {
    pub len: usize,
    pub entries: Box<[Dirty]>,
    pub remainders: Box<[u64]>,
}

impl Queue {
    pub fn new(code: &Code, capacity: usize) -> Result<Self> {
        Ok(Self {
            len: 0,
            entries: zeroed(capacity)?,
            remainders: zeroed(capacity * code.remainder_words())?,
        })
    }

    /// Closes a gap. A remainder has `len` words.
    #[inline(always)]
    pub fn move_down(&mut self, from: usize, to: usize, len: usize) {
        if to < from {
            self.entries[to] = self.entries[from];
            self.remainders.copy_within(from * len..(from + 1) * len, to * len);
        }
    }
}
