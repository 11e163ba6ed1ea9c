//! The tail of a serial word, as the number whose bit k is the coefficient of X^k.
//!
//! With m cells in the tail, plane p of their labels is the bits from (μ − 1 − p)·m up, last cell
//! first. Label plane p is level plane p plus level plane p + 1. The lowest R bits are the check bits,
//! and those above them are called the *high part*.

use std::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

use super::planar::{limb_from_end, write_checks};
use crate::cpu::Block;
use crate::cpu::bytes::write_be;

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
    /// Takes the tail of `word + mask`, and writes its check bits.
    fn read(&mut self, shape: TailShape, word: &[u8], mask: &[u8], checks: &mut [u64]);
    /// Writes the bytes of `word` past its bodies, with these check bits and the frame's cell at 0.
    fn write(&mut self, shape: TailShape, checks: &[u64], word: &mut [u8]);
    /// The high part, padded with zeros.
    fn high(&mut self) -> &[Block];
    fn set_high(&mut self, high: &[Block]);
    /// Takes a high part of `rows` zero bits and then `spill`, in little-endian order.
    fn set_spill(&mut self, rows: usize, spill: &[u8]);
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
    block: [Block; 1],
    check_bits: N,
    row_bits: N,
}

impl<N: Number> Short<N> {
    #[inline(always)]
    pub fn new(shape: TailShape, rows: usize) -> Self {
        debug_assert!(shape.fits(8 * size_of::<N>()));
        let [check_bits, row_bits] = [shape.checks, rows].map(|bits| N::truncated((1 << bits) - 1));
        Self { high: 0.into(), block: Default::default(), check_bits, row_bits }
    }
}

impl<N: Number> Tail for Short<N> {
    #[inline(always)]
    fn read(&mut self, shape: TailShape, word: &[u8], mask: &[u8], checks: &mut [u64]) {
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
    fn write(&mut self, shape: TailShape, checks: &[u64], word: &mut [u8]) {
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
    fn high(&mut self) -> &[Block] {
        self.block = [Block([self.high.limb(0), self.high.limb(1), 0, 0])];
        &self.block
    }

    #[inline(always)]
    fn set_high(&mut self, high: &[Block]) {
        self.high = N::truncated(bytemuck::cast::<_, [u128; 2]>(high[0])[0]);
    }

    #[inline(always)]
    fn set_spill(&mut self, rows: usize, spill: &[u8]) {
        self.high = spill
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

/// A tail of any size.
pub struct Long<'a> {
    /// The number, between two limbs of zeros on either side.
    pub number: &'a mut [u64],
    /// The high part, and a block of zeros.
    pub high: &'a mut [Block],
}

/// The bits that [`Long::number`] has below bit 0.
const GUARD: usize = 64;

impl Long<'_> {
    pub fn number_limbs(shape: TailShape) -> usize {
        shape.bits() / 64 + 4
    }
}

/// The 64 bits from bit `at` up, with zeros past the last limb.
#[inline(always)]
pub fn bits_at(limbs: &[u64], at: usize) -> u64 {
    let above = if at / 64 + 1 < limbs.len() { limbs[at / 64 + 1] } else { 0 };
    limbs[at / 64] >> (at % 64) | above << 1 << (63 - at % 64)
}

#[inline(always)]
pub fn add_bits_at(limbs: &mut [u64], at: usize, bits: u64) {
    let shifted = u128::from(bits) << (at % 64);
    limbs[at / 64] ^= shifted as u64;
    limbs[at / 64 + 1] ^= (shifted >> 64) as u64;
}

/// The lowest `count` bits, or all 64.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count.min(64) as u32)
}

/// The bits of limb `i` from a plane's end that are cells of the tail.
#[inline(always)]
fn cell_bits(shape: TailShape, i: usize) -> u64 {
    low_bits((shape.cells + shape.padding).saturating_sub(64 * i))
        & u64::MAX << if i == 0 { shape.padding } else { 0 }
}

impl Tail for Long<'_> {
    #[inline(always)]
    fn read(&mut self, shape: TailShape, word: &[u8], mask: &[u8], checks: &mut [u64]) {
        self.number.fill(0);
        for i in 0..(shape.cells + shape.padding).div_ceil(64) {
            let (cells, mut above, mut at) =
                (cell_bits(shape, i), 0, GUARD + 64 * i - shape.padding);
            for p in (0..shape.planes).rev() {
                let end = (p + 1) * shape.plane_bytes;
                let plane = match end.checked_sub(8 * i + 8) {
                    Some(at) => {
                        u64::from_be_bytes(word[at..].as_chunks().0[0])
                            ^ u64::from_be_bytes(mask[at..].as_chunks().0[0])
                    }
                    None => limb_from_end(&word[..end], i) ^ limb_from_end(&mask[..end], i),
                };
                add_bits_at(self.number, at, (plane ^ above) & cells);
                (above, at) = (plane, at + shape.cells);
            }
        }
        for (i, limb) in checks.iter_mut().enumerate() {
            *limb = self.number.get(i + 1).unwrap_or(&0)
                & low_bits(shape.checks.saturating_sub(64 * i));
        }
        let high: &mut [u64] = bytemuck::cast_slice_mut(self.high);
        for (limb, at) in high.iter_mut().zip((shape.checks..shape.bits()).step_by(64)) {
            *limb = bits_at(self.number, GUARD + at);
        }
    }

    #[inline(always)]
    fn write(&mut self, shape: TailShape, checks: &[u64], word: &mut [u8]) {
        for (i, limb) in self.number[1..].iter_mut().enumerate() {
            *limb = *checks.get(i).unwrap_or(&0);
        }
        let high: &[u64] = bytemuck::cast_slice(self.high);
        for (&limb, at) in high.iter().zip((shape.checks..shape.bits()).step_by(64)) {
            add_bits_at(self.number, GUARD + at, limb);
        }
        for i in 0..shape.bytes.div_ceil(8) {
            let (cells, mut levels, mut at) =
                (cell_bits(shape, i), 0, GUARD + 64 * i - shape.padding);
            let len = (shape.bytes - 8 * i).min(8);
            for p in (0..shape.planes).rev() {
                levels ^= bits_at(self.number, at) & cells;
                at += shape.cells;
                let end = (p + 1) * shape.plane_bytes - 8 * i;
                write_checks(&mut word[end - len..end], &[levels]);
            }
        }
    }

    #[inline(always)]
    fn high(&mut self) -> &[Block] {
        &self.high[..self.high.len() - 1]
    }

    #[inline(always)]
    fn set_high(&mut self, high: &[Block]) {
        self.high.copy_from_slice(high);
    }

    #[inline(always)]
    fn set_spill(&mut self, rows: usize, spill: &[u8]) {
        self.high.iter_mut().for_each(|block| *block = Block::default());
        let high = bytemuck::cast_slice_mut(self.high);
        for (i, bytes) in spill.chunks(8).enumerate() {
            add_bits_at(high, rows + 64 * i, crate::cpu::bytes::read_le(bytes));
        }
    }

    #[inline(always)]
    fn spill(&mut self, rows: usize, spill: &mut [u8]) -> Option<bool> {
        let high: &[u64] = bytemuck::cast_slice(self.high);
        let any = |limbs: &[u64], last: u64| limbs.iter().fold(last, |any, limb| any | limb) != 0;
        if any(&high[..rows / 64], high[rows / 64] & low_bits(rows % 64)) {
            return None;
        }
        for (i, bytes) in spill.chunks_mut(8).enumerate() {
            crate::cpu::bytes::write_le(bytes, bits_at(high, rows + 64 * i));
        }
        let filler = rows + 8 * spill.len();
        Some(!any(&high[filler / 64 + 1..], high[filler / 64] >> (filler % 64)))
    }
}
