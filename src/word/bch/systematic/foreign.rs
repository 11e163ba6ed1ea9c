//! The kernel for words that other controllers write: the payload, then its ECC bytes.
//!
//! A write and a read both copy the payload and work out its check bits, so they share one kernel.

use std::cmp::Ordering;

use super::planar::write_checks;
use super::shapes::{CodeSizes, PLANAR, with_shape};
use super::{Dirty, Reading, SystematicScratch, Write, Writing};
use crate::BchConfig;
use crate::bch::remainder::{
    Dims, Fixed, Kernel, Modulus, Pass, Segment, Span, SpanClass, Streams,
};
use crate::bch::{Code, Queue, SymbolError};
use crate::cpu::bytes::{read_be, read_le, write_le};
use crate::cpu::{Simd, kernel, with_widest};
use crate::error::Result;
use crate::format::mirror;
use crate::memory::zeroed;
use crate::words::{Words, WordsMut};

struct LsbFirst;

impl Pass for LsbFirst {
    const FROM_MESSAGE: bool = true;
    const SUBTRACTS: bool = false;
    const LITTLE_ENDIAN: bool = true;
}

/// The check bytes are taken as one number: little-endian if `lsb_first`, and else big-endian.
pub struct ForeignKernels {
    pub sizes: CodeSizes,
    lsb_first: bool,
    payload_bytes: usize,
    /// The ECC bytes that hold check bits.
    check_bytes: usize,
    modulus: Modulus,
    /// Those bits, by limb.
    check_bits: Box<[u64]>,
    /// What is added to the check bytes, and the value of each ECC byte after them.
    constant: Box<[u64]>,
    unused: u8,
}

/// A write, or with a queue a read.
struct Transfer<'a> {
    from: Words<'a>,
    to: WordsMut<'a>,
    /// With the number that it gives the first word.
    queue: Option<(&'a mut Queue, usize)>,
}

impl ForeignKernels {
    pub fn new(code: &Code, bch: &BchConfig) -> Result<Self> {
        let (geometry, len) = (code.geometry, bch.payload_bytes as usize);
        let (modulus, lowest) = if bch.lsb_first {
            (Modulus::reflected(code, len)?, 0)
        } else {
            let all = &[Segment { bytes: 0..len, position: 0 }][..];
            let spans = std::iter::once((Span { word: 0, message: 0, len }, all));
            (Modulus::new(code, spans)?, geometry.padding)
        };
        let mut check_bits = zeroed::<u64>(code.shape.limbs())?;
        for bit in lowest..lowest + geometry.checks {
            check_bits[bit / 64] |= 1 << (bit % 64);
        }
        let mut kernels = Self {
            sizes: CodeSizes { shape: code.shape, planes: 1, body_bytes: None, tail: None },
            lsb_first: bch.lsb_first,
            payload_bytes: len,
            check_bytes: geometry.check_bytes(),
            modulus,
            check_bits,
            constant: zeroed(code.shape.limbs())?,
            unused: 0,
        };
        if bch.erased_is_codeword {
            let (mut ones, mut word) = (zeroed::<u8>(len)?, zeroed(len + kernels.check_bytes)?);
            ones.fill(0xff);
            let writing =
                &mut Writing { payloads: Words::one(&ones), words: WordsMut::one(&mut word) };
            kernels.write(writing, &mut SystematicScratch::new(code.builder, code)?);
            for (i, constant) in kernels.constant.iter_mut().enumerate() {
                *constant = !limb(bch.lsb_first, &word[len..], i);
            }
            kernels.unused = 0xff;
        }
        Ok(kernels)
    }

    /// The modulus, unless it is a reflected one, which has only its dot products.
    pub fn modulus(&self) -> Option<&Modulus> {
        (!self.lsb_first).then_some(&self.modulus)
    }

    #[inline]
    pub fn write(&self, writing: &mut Writing, scratch: &mut SystematicScratch) {
        let to = writing.words.range(0, writing.payloads.count());
        self.run(&mut Transfer { from: writing.payloads, to, queue: None }, scratch);
        let used = self.payload_bytes + self.check_bytes;
        for i in 0..if writing.words.word_bytes() > used { writing.payloads.count() } else { 0 } {
            writing.words.get(i)[used..].fill(self.unused);
        }
    }

    pub fn read(&self, reading: &mut Reading, queue: &mut Queue, scratch: &mut SystematicScratch) {
        let (to, waiting) = (reading.payloads.range(0, reading.words.count()), queue.len);
        self.run(
            &mut Transfer { from: reading.words, to, queue: Some((queue, reading.first)) },
            scratch,
        );
        if self.lsb_first {
            (waiting..queue.len).for_each(|i| self.reflect(queue.remainder(i)));
        }
    }

    #[inline(never)]
    fn run(&self, job: &mut Transfer, scratch: &mut SystematicScratch) {
        with_widest!(scratch.kernel_cpu, |simd| if self.lsb_first {
            self.run_on::<_, LsbFirst>(simd, job, scratch);
        } else {
            self.run_on::<_, Write>(simd, job, scratch);
        });
    }

    #[inline(always)]
    fn run_on<S: Simd, P: Pass>(
        &self,
        simd: S,
        job: &mut Transfer,
        scratch: &mut SystematicScratch,
    ) {
        let (modulus, from_len, to_len) =
            (&self.modulus, job.from.word_bytes(), job.to.word_bytes());
        with_shape!(
            S,
            PLANAR[scratch.shape],
            [0, 1, 2, 3, 4, 5],
            |SHAPE| if const { SHAPE.planes == 1 && matches!(SHAPE.class, SpanClass::Any) } {
                let dims = Fixed::<1, { SHAPE.limbs }, { SpanClass::Any as usize }>;
                kernel!(simd, {
                    let kernel = dims.kernel::<P, 1>(modulus, from_len, to_len);
                    self.run_words::<S, P>(simd, dims, kernel, job, scratch);
                })
            } else {
                unreachable!("it has one plane, and no class")
            },
            kernel!(simd, {
                let dims = self.sizes.shape;
                self.run_words::<S, P>(simd, dims, dims.kernel::<P>(modulus), job, scratch);
            })
        );
    }

    #[inline(always)]
    fn run_words<S: Simd, P: Pass>(
        &self,
        simd: S,
        dims: impl Dims,
        mut kernel: impl Kernel,
        job: &mut Transfer,
        scratch: &mut SystematicScratch,
    ) {
        let (count, limbs, len) = (job.from.count(), dims.limbs(), self.payload_bytes);
        let (from_len, to_len) = (job.from.word_bytes(), job.to.word_bytes());
        let (from, mut to) = (job.from.exactly(count, from_len), job.to.exactly(count, to_len));
        let (constant, check_bits) = (&self.constant[..limbs], &self.check_bits[..limbs]);
        let (work, check_bytes, mut short) = (&mut *scratch.work, self.check_bytes, [0; 3]);
        let remainder =
            if dims.is_fixed() { &mut short[..limbs] } else { &mut scratch.remainder[..limbs] };
        let Some((queue, first)) = &mut job.queue else {
            assert!(len <= to_len && check_bytes <= (to_len - len).min(8 * limbs));
            for i in 0..count {
                let word = to.get(i);
                kernel.start(simd, Streams { from: from.get(i), subtract: &[], to: word }, work);
                remainder.copy_from_slice(constant);
                kernel.finish(simd, work, remainder);
                if P::LITTLE_ENDIAN {
                    write_limbs_le(&mut word[len..][..check_bytes], remainder);
                } else {
                    write_checks(&mut word[len..][..check_bytes], remainder);
                }
            }
            return;
        };
        assert!(len <= from_len && check_bytes <= (from_len - len).min(8 * limbs));
        for i in 0..count {
            let word = from.get(i);
            kernel.start(simd, Streams { from: word, subtract: &[], to: to.get(i) }, work);
            let checks = &word[len..][..check_bytes];
            for j in 0..limbs {
                remainder[j] = (limb(P::LITTLE_ENDIAN, checks, j) ^ constant[j]) & check_bits[j];
            }
            if !kernel.finish(simd, work, remainder) {
                let queued = queue.len;
                queue.remainders[queued * limbs..][..limbs].copy_from_slice(remainder);
                queue.tags[queued] = Dirty { word: *first + i, zero_filler: true }.tag();
                queue.len += 1;
            }
        }
    }

    /// Turns check bits that start at the lowest into a remainder, where they start at the highest.
    #[inline(always)]
    fn reflect(&self, limbs: &mut [u64]) {
        let excess = 64 * limbs.len() - 8 * self.check_bytes;
        limbs.reverse();
        let mut higher = 0;
        for limb in limbs.iter_mut().rev() {
            higher = higher << 64 | u128::from(limb.reverse_bits());
            *limb = (higher >> excess) as u64;
        }
    }

    /// The cell of an error, and what it added to that cell's level.
    #[inline(always)]
    pub fn locate(&self, error: SymbolError) -> (usize, u8) {
        (mirror(self.lsb_first, error.position.into()), 1)
    }

    /// Flips the payload's bits.
    #[inline(always)]
    pub fn correct(&self, errors: &[SymbolError], payload: &mut [u8]) -> bool {
        for (cell, _) in errors.iter().map(|&error| self.locate(error)) {
            if let Some(byte) = payload.get_mut(cell / 8) {
                *byte ^= 0x80 >> (cell % 8);
            }
        }
        true
    }
}

/// Limb `index` of the number that `bytes` spell.
#[inline(always)]
fn limb(little_endian: bool, bytes: &[u8], index: usize) -> u64 {
    let (whole, top) = (bytes.len() / 8, bytes.len() % 8);
    match (index.cmp(&whole), little_endian) {
        (Ordering::Less, true) => u64::from_le_bytes(bytes.as_chunks().0[index]),
        (Ordering::Less, false) => u64::from_be_bytes(bytes.as_rchunks().1[whole - 1 - index]),
        (Ordering::Equal, true) => read_le(&bytes[8 * whole..]),
        (Ordering::Equal, false) => read_be(&bytes[..top]),
        (Ordering::Greater, _) => 0,
    }
}

#[inline(always)]
fn write_limbs_le(bytes: &mut [u8], limbs: &[u64]) {
    let (whole, top) = bytes.as_chunks_mut();
    for (i, &limb) in limbs.iter().enumerate() {
        if i < whole.len() {
            whole[i] = limb.to_le_bytes();
        } else if i == whole.len() {
            write_le(top, limb);
        }
    }
}
