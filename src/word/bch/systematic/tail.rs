//! The tail of a serial word, as the number whose bit k is the coefficient of X^k.
//!
//! With m cells in the tail, plane p of their labels is the bits from (μ − 1 − p)·m up, last cell
//! first. Label plane p is level plane p plus level plane p + 1. The lowest R bits are the check bits,
//! and those above them are called the *high part*.

use std::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

use crate::bch::remainder::{High, HighPart, Kernel};
use crate::cpu::bytes::write_be;
use crate::cpu::{Block, Simd};

#[derive(Clone, Copy)]
pub struct TailShape {
    pub planes: usize,
    pub plane_bytes: usize,
    /// The bytes of a plane past its body.
    pub bytes: usize,
    pub padding: usize,
    /// m.
    pub cells: usize,
    /// R.
    pub checks: usize,
}

impl TailShape {
    /// The same, with its planes as a constant unless that is 0.
    #[inline(always)]
    pub fn with_planes(self, planes: usize) -> Self {
        if planes == 0 { self } else { Self { planes, ..self } }
    }

    /// The bits in the number.
    #[inline(always)]
    pub fn bits(self) -> usize {
        self.planes * self.cells
    }

    pub fn high_blocks(self) -> usize {
        (self.bits() - self.checks).div_ceil(256)
    }

    /// Whether a [`Short`] of so many bits can hold it.
    pub fn fits(self, bits: usize) -> bool {
        self.bytes <= 8 && self.plane_bytes >= 8 && self.cells < 64 && self.bits() < bits
    }
}

/// A way to hold the number.
pub trait Tail {
    /// Takes the tail of `word + mask`, and writes as many limbs of its check bits as `checks` has.
    fn read<S: Simd>(
        &mut self,
        simd: S,
        shape: TailShape,
        word: &[u8],
        mask: &[u8],
        checks: &mut [u64],
    );
    /// Writes the bytes of `word` past its bodies, with these check bits and the frame's cell at 0.
    fn write<S: Simd>(&mut self, simd: S, shape: TailShape, checks: &[u64], word: &mut [u8]);
    /// The high part, padded with zeros. It is sure to be there only once [`Tail::spill`] has refused it.
    fn high(&self) -> impl AsRef<[Block]>;
    /// Adds the high part to a kernel's word. `constants` are for terms from X^R up.
    #[inline(always)]
    fn add_to<S: Simd>(
        &self,
        simd: S,
        kernel: &mut impl Kernel,
        constants: &HighPart,
        work: &mut [Block],
    ) {
        kernel.add_high_part(simd, High { terms: self.high().as_ref(), constants }, work);
    }
    fn set_high(&mut self, high: &[Block]);
    fn clear_high(&mut self);
    /// Takes a high part of `rows` zero bits and then the payload past its `placed` bytes, in little-endian order.
    /// It must have been cleared, and since then have had only spills of this size.
    fn set_spill(&mut self, rows: usize, payload: &[u8], placed: usize);
    /// Undoes that, unless one of the `rows` bits is set. Tells whether all bits above are zero.
    fn spill(&mut self, rows: usize, spill: &mut [u8]) -> Option<bool>;
}

/// An unsigned integer that stays in registers.
pub trait Number:
    Copy
    + Eq
    + From<u64>
    + Into<u128>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<usize, Output = Self>
    + Shr<usize, Output = Self>
{
    fn truncated(number: u128) -> Self;

    #[inline(always)]
    fn limb(self, index: usize) -> u64 {
        self.into().unbounded_shr(64 * index as u32) as u64
    }
}

impl Number for u64 {
    #[inline(always)]
    fn truncated(number: u128) -> Self {
        number as u64
    }
}

impl Number for u128 {
    #[inline(always)]
    fn truncated(number: u128) -> Self {
        number
    }
}

/// A tail in one number, with one limb of each plane.
pub struct Short<N> {
    high: N,
    check_bits: N,
    row_bits: N,
}

impl<N: Number> Short<N> {
    #[inline(always)]
    pub fn new(shape: TailShape, rows: usize) -> Self {
        debug_assert!(shape.fits(8 * size_of::<N>()));
        let [check_bits, row_bits] = [shape.checks, rows].map(|bits| N::truncated((1 << bits) - 1));
        Self { high: 0.into(), check_bits, row_bits }
    }
}

impl<N: Number> Tail for Short<N> {
    #[inline(always)]
    fn read<S: Simd>(
        &mut self,
        _: S,
        shape: TailShape,
        word: &[u8],
        mask: &[u8],
        checks: &mut [u64],
    ) {
        let levels = |p: usize| {
            let at = (p + 1) * shape.plane_bytes - 8;
            u64::from_be_bytes(word[at..].as_chunks().0[0])
                ^ u64::from_be_bytes(mask[at..].as_chunks().0[0])
        };
        let (mut number, mut plane) = (N::from(0), levels(0));
        for p in 0..shape.planes {
            let above = if p + 1 < shape.planes { levels(p + 1) } else { 0 };
            let labels = (plane ^ above) >> shape.padding & ((1 << shape.cells) - 1);
            (number, plane) = (number << (shape.cells % 64) | labels.into(), above);
        }
        checks
            .iter_mut()
            .enumerate()
            .for_each(|(i, limb)| *limb = (number & self.check_bits).limb(i));
        self.high = number >> shape.checks;
    }

    #[inline(always)]
    fn write<S: Simd>(&mut self, _: S, shape: TailShape, checks: &[u64], word: &mut [u8]) {
        let checks = N::truncated(
            checks.iter().rev().fold(0, |number, &limb| number << 64 | u128::from(limb)),
        );
        let (mut number, mut levels) = (self.high << shape.checks | checks, 0);
        for p in (0..shape.planes).rev() {
            levels ^= number.limb(0) & ((1 << shape.cells) - 1);
            number = number >> (shape.cells % 64);
            let end = (p + 1) * shape.plane_bytes;
            write_be(&mut word[end - shape.bytes..end], levels << shape.padding);
        }
    }

    #[inline(always)]
    fn high(&self) -> impl AsRef<[Block]> {
        [Block([self.high.limb(0), self.high.limb(1), 0, 0])]
    }

    #[inline(always)]
    fn set_high(&mut self, high: &[Block]) {
        self.high = N::truncated(bytemuck::cast::<_, [u128; 2]>(high[0])[0]);
    }

    #[inline(always)]
    fn clear_high(&mut self) {
        self.high = 0.into();
    }

    #[inline(always)]
    fn set_spill(&mut self, rows: usize, payload: &[u8], placed: usize) {
        self.high = payload[placed..]
            .iter()
            .rev()
            .fold(N::from(0), |number, &byte| number << 8 | u64::from(byte).into())
            << rows;
    }

    #[inline(always)]
    fn spill(&mut self, rows: usize, spill: &mut [u8]) -> Option<bool> {
        let mut rest = (self.high & self.row_bits == 0.into()).then(|| self.high >> rows)?;
        for byte in spill {
            (*byte, rest) = (rest.limb(0) as u8, rest >> 8);
        }
        Some(rest == 0.into())
    }
}
