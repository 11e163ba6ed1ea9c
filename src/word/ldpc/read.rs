//! Finds the codeword that a read stands for. Each way starts from the read, and the quickest comes first:
//!
//! 1. The word as it stands, or after bit flipping.
//! 2. Min-sum. A soft read brings its LLRs. A hard read takes those of drift, and then those of stuck cells.
//!
//! A way succeeds only if its word meets every check and, unmasked, has its CRC.

use super::llrs;
use super::systematic::{LdpcScratch, LdpcSystematic};
use crate::cpu::bytes::{load_short, write_le};
use crate::cpu::{BLOCK_BYTES, Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::ldpc::MinSum;
use crate::memory::zeroed;

/// What is known of a word besides its hard decisions.
#[derive(Clone, Copy)]
pub enum Evidence<'a> {
    /// These cells tell nothing.
    Hard { erased: &'a [u32] },
    /// The caller's LLRs.
    Soft(&'a [u8]),
}

impl Evidence<'_> {
    pub const HARD: Self = Self::Hard { erased: &[] };
}

/// One thread's room.
pub struct Reader {
    /// After a success, its word in hand is the codeword.
    pub scratch: LdpcScratch,
    /// The hard decisions, as a word of the code.
    read: Box<[u8]>,
    /// The bits of that word which are in doubt.
    doubtful: Box<[u8]>,
    min_sum: MinSum,
}

impl Reader {
    pub fn new(cpu: Cpu, systematic: &LdpcSystematic) -> Result<Self> {
        Ok(Self {
            scratch: systematic.scratch(cpu)?,
            read: zeroed(systematic.labels.end)?,
            doubtful: zeroed(systematic.labels.end)?,
            min_sum: MinSum::new(&systematic.code)?,
        })
    }

    pub fn cpu(&self) -> Cpu {
        self.scratch.cpu
    }

    /// Takes a hard read.
    pub fn load(&mut self, systematic: &LdpcSystematic, levels: &[u8]) {
        systematic.load(self.cpu(), levels, &mut self.read);
    }

    /// Takes the hard decisions of a soft read.
    pub fn load_signs(&mut self, systematic: &LdpcSystematic, llrs: &[u8]) {
        let (cpu, (whole, rest)) = (self.cpu(), llrs.as_chunks::<BLOCK_BYTES>());
        let (quads, last) = self.read[systematic.labels.clone()].as_chunks_mut();
        bitwise_kernel!(cpu, |simd| {
            for (quad, llrs) in quads.iter_mut().zip(whole) {
                *quad = simd.bytes_to_bits(simd.load(llrs), 7);
            }
            write_le(
                last,
                u32::from_le_bytes(simd.bytes_to_bits(load_short(simd, rest), 7)).into(),
            );
        });
    }

    /// Returns the errors in the hard decisions, or nothing if the word is lost.
    pub fn decode(&mut self, systematic: &LdpcSystematic, evidence: Evidence) -> Option<usize> {
        let (cpu, code) = (self.cpu(), &systematic.code);
        let (word, room) = self.scratch.parts(systematic);
        word.copy_from_slice(&self.read);
        let failed = code.failed_checks(cpu, word, room);
        if code.flip_bits(cpu, word, failed, room) && systematic.unmask(&mut self.scratch) {
            return Some(if failed == 0 { 0 } else { self.errors(systematic) });
        }
        let is_found = match evidence {
            Evidence::Soft(given) => {
                llrs::of_soft_read(cpu, given, &mut self.min_sum.llrs);
                self.iterate(systematic)
            }
            Evidence::Hard { erased } => {
                llrs::mark_doubtful(systematic, &self.read, &mut self.doubtful);
                llrs::other_llrs(systematic.cells).iter().any(|&other| {
                    let all = &mut self.min_sum.llrs;
                    llrs::of_hard_read(cpu, &self.read, &self.doubtful, other, all);
                    llrs::add_what_is_known(systematic, erased, all);
                    self.iterate(systematic)
                })
            }
        };
        is_found.then(|| self.errors(systematic))
    }

    /// Writes the payload that the hard decisions show.
    pub fn give_up(&mut self, systematic: &LdpcSystematic, payload: &mut [u8]) {
        self.scratch.parts(systematic).0.copy_from_slice(&self.read);
        systematic.unmask(&mut self.scratch);
        payload.copy_from_slice(systematic.payload(&self.scratch));
    }

    fn iterate(&mut self, systematic: &LdpcSystematic) -> bool {
        let (cpu, (word, room)) = (self.cpu(), self.scratch.parts(systematic));
        self.min_sum.decode(cpu, &systematic.code, word, room)
            && systematic.unmask(&mut self.scratch)
    }

    /// The bits in which the word in hand differs from the read.
    fn errors(&mut self, systematic: &LdpcSystematic) -> usize {
        let (cpu, (word, _)) = (self.cpu(), self.scratch.parts(systematic));
        let limbs = word.as_chunks().0.iter().zip(self.read.as_chunks().0);
        bitwise_kernel!(cpu, |_simd| {
            let mut errors = 0;
            for (&found, &read) in limbs {
                errors +=
                    (u64::from_le_bytes(found) ^ u64::from_le_bytes(read)).count_ones() as usize;
            }
            errors
        })
    }
}
