//! Bit-sliced GF(2^M): 256 elements at once, with vector `b` holding bit `b` of each.

mod accumulator;
mod karatsuba;
mod schoolbook;

use bytemuck::{Pod, Zeroable};

pub use accumulator::Accumulator;

use crate::cpu::{Block, Register, Simd, Wide, kernel};

/// The elements in one [`Sliced`] value.
pub const LANES: usize = 256;

/// 256 elements, either as 16-bit numbers or, after [`Sliced::transpose`], as bit slices.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Sliced {
    pub bits: [Block; 16],
    /// Without it, one lane of successive values would crowd into a few cache sets.
    stagger: [Block; 2],
}

impl Sliced {
    /// The elements as numbers. Meaningful while they are not sliced.
    #[inline(always)]
    pub fn numbers(&mut self) -> &mut [u16; LANES] {
        bytemuck::cast_mut(&mut self.bits)
    }

    /// `element` in every lane, sliced.
    #[inline(always)]
    pub fn splat(element: u16) -> Self {
        let mut all = Self::zeroed();
        for (b, slice) in all.bits.iter_mut().enumerate() {
            *slice = Block([u64::from(element >> b & 1).wrapping_neg(); 4]);
        }
        all
    }

    /// Turns numbers into slices or slices into numbers, by transposing 16 × 16 bit matrices.
    pub fn transpose<S: Simd>(&mut self, simd: S) {
        kernel!(simd, {
            swap_blocks::<S, 8>(simd, &mut self.bits, 0x00ff_00ff_00ff_00ff);
            swap_blocks::<S, 4>(simd, &mut self.bits, 0x0f0f_0f0f_0f0f_0f0f);
            swap_blocks::<S, 2>(simd, &mut self.bits, 0x3333_3333_3333_3333);
            swap_blocks::<S, 1>(simd, &mut self.bits, 0x5555_5555_5555_5555);
        });
    }
}

/// Swaps the off-diagonal `SIDE` × `SIDE` blocks of each square of twice that side.
#[inline(always)]
fn swap_blocks<S: Simd, const SIDE: usize>(simd: S, rows: &mut [Block; 16], low_columns: u64) {
    for pair in 0..8 {
        let i = pair / SIDE * 2 * SIDE + pair % SIDE;
        let (upper, lower) = (simd.get(&rows[i]), simd.get(&rows[i + SIDE]));
        let change =
            simd.and(simd.xor(simd.shr(upper, SIDE as u32), lower), simd.splat(low_columns));
        rows[i] = simd.block(simd.xor(upper, simd.shl(change, SIDE as u32)));
        rows[i + SIDE] = simd.block(simd.xor(lower, change));
    }
}

/// The lanes in which `value` is not zero.
#[inline(always)]
pub fn any_slice<S: Simd>(simd: S, value: &Sliced) -> S::V {
    let wide = simd.wide();
    let mut any = wide.get(&value.bits, 0);
    for i in 1..16 / S::Wide::BLOCKS {
        any = wide.or(any, wide.get(&value.bits, i));
    }
    simd.get(&wide.any(any))
}

#[inline(always)]
pub fn add_slices<S: Simd>(simd: S, to: &mut Sliced, from: &Sliced) {
    let wide = simd.wide();
    for i in 0..16 / S::Wide::BLOCKS {
        let sum = wide.xor(wide.get(&to.bits, i), wide.get(&from.bits, i));
        wide.set(&mut to.bits, i, sum);
    }
}

/// Adds the lanes of `mask`.
#[inline(always)]
pub fn add_where<S: Simd>(simd: S, mask: S::V, from: &Sliced, to: &mut Sliced) {
    let wide = simd.wide();
    let mask = wide.repeat(simd.block(mask));
    for i in 0..16 / S::Wide::BLOCKS {
        let sum = wide.xor(wide.get(&to.bits, i), wide.and(mask, wide.get(&from.bits, i)));
        wide.set(&mut to.bits, i, sum);
    }
}

/// Copies the lanes of `mask`, in a field of this degree.
#[inline(always)]
pub fn copy_where<S: Simd>(simd: S, mask: S::V, degree: usize, from: &Sliced, to: &mut Sliced) {
    let wide = simd.wide();
    let mask = wide.repeat(simd.block(mask));
    for i in 0..degree.min(16).div_ceil(S::Wide::BLOCKS) {
        let (old, new) = (wide.get(&to.bits, i), wide.get(&from.bits, i));
        wide.set(&mut to.bits, i, wide.xor(old, wide.and(mask, wide.xor(old, new))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::{Backend, Cpu, Portable, with_widest};
    use crate::field::{DEGREES, Field};

    /// Takes e to e + a·b + c² + d·a, and that to c in the lanes where b is not zero.
    fn check<S: Simd>(simd: S, field: &Field, rng: &mut fastrand::Rng) {
        let mut element = |_| if rng.u8(..8) == 0 { 0 } else { rng.u16(..=field.order() as u16) };
        let numbers: [[u16; LANES]; 5] = [(); 5].map(|()| std::array::from_fn(&mut element));
        let [a, b, c, d, mut e] = numbers.map(|numbers| {
            let mut value = Sliced::zeroed();
            *value.numbers() = numbers;
            value.transpose(simd);
            value
        });
        let mut sum = Accumulator::new(simd, field.degree());
        sum.add_product(&a, &b);
        sum.add_square(&c);
        sum.add_product(&d, &a);
        sum.finish_onto(&mut e);
        let mut chosen = e;
        copy_where(simd, any_slice(simd, &b), field.degree(), &c, &mut chosen);
        [&mut e, &mut chosen].into_iter().for_each(|value| value.transpose(simd));
        for lane in 0..LANES {
            let [a, b, c, d, old] = numbers.each_ref().map(|numbers| numbers[lane]);
            let total = old ^ field.mul(a, b) ^ field.mul(c, c) ^ field.mul(d, a);
            assert_eq!(e.numbers()[lane], total, "M = {}", field.degree());
            assert_eq!(chosen.numbers()[lane], if b == 0 { total } else { c });
        }
    }

    #[test]
    fn sums_of_products_are_those_of_the_field() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for degree in DEGREES {
            let field = &Field::new(degree).unwrap();
            check(Portable::<4, 2>, field, rng);
            for cpu in Backend::available().filter_map(Cpu::new) {
                with_widest!(cpu, |simd| check(simd, field, rng));
            }
        }
    }
}
