//! Room for a *stripe*: the words that go through several passes together, to stay in the L1 cache.

use crate::cell::Converter;
use crate::cpu::{BLOCK_BYTES, Cpu};
use crate::error::Result;
use crate::memory::zeroed;
use crate::words::WordsMut;

/// A stripe's words are flagged in one limb.
const MAX_STRIPE: usize = 64;

/// A stripe of words in the working form.
pub struct Staging {
    /// The most words.
    pub stripe: usize,
    word_bytes: usize,
    bytes: Box<[u8]>,
}

impl Staging {
    pub fn new(cpu: Cpu, converter: &Converter) -> Result<Self> {
        let word_bytes = converter.working_bytes();
        let stride = word_bytes.next_multiple_of(BLOCK_BYTES);
        let stripe = (cpu.tuning().stripe_bytes / stride).clamp(1, MAX_STRIPE);
        Ok(Self { stripe, word_bytes, bytes: zeroed(stripe * stride)? })
    }

    #[inline(always)]
    pub fn words(&mut self, count: usize) -> WordsMut<'_> {
        let stride = self.word_bytes.next_multiple_of(BLOCK_BYTES);
        WordsMut::new(&mut self.bytes, count, self.word_bytes, stride)
    }
}
