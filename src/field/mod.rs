//! Arithmetic in the locator field GF(2^M), in a code's alphabet GF(q), and over GF(2).

mod bits;
mod echelon;
mod linear;
mod series;
pub mod sliced;
pub mod sliced_map;
pub mod split;
mod symbols;
mod transpose;

pub use bits::{add_bits_at, bits_at, low_bits, ones, ones_in, shifted_down, shifted_up};
pub use echelon::Echelon;
pub use linear::LinearMap;
pub use series::Series;
pub use symbols::{MAX_PLANES, Symbols};
pub use transpose::transpose;

use std::ops::{BitXor, RangeInclusive};

use crate::error::Result;
use crate::memory::{zeroed, zeroed_box};

/// The degrees M that locator fields may have.
pub const DEGREES: RangeInclusive<usize> = 5..=16;

/// The primitive polynomial of GF(2^`degree`). Every format names these.
pub const fn polynomial(degree: usize) -> u32 {
    [0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003, 0x1100b]
        [degree - 5]
}

/// `a`·x modulo a polynomial of a higher degree than `a`.
fn times_x(a: u16, modulus: u32) -> u16 {
    let shifted = u32::from(a) << 1;
    shifted.min(shifted ^ modulus) as u16
}

/// Whether x has the full order modulo a polynomial whose degree is one of [`DEGREES`].
pub fn is_primitive(polynomial: u32) -> bool {
    let order = (1 << polynomial.ilog2()) - 1;
    let powers = std::iter::successors(Some(2), |&power| Some(times_x(power, polynomial)));
    powers.take(order).position(|power| power == 1) == Some(order - 1)
}

/// Fills `table[x]` with `map(x)` for a GF(2)-linear map given by the images of single bits.
pub fn tabulate<T>(table: &mut [T], mut image_of_bit: impl FnMut(usize) -> T)
where
    T: Copy + Default + BitXor<Output = T>,
{
    table[0] = T::default();
    for bit in 0..table.len().ilog2() as usize {
        let image = image_of_bit(bit);
        let (known, new) = table.split_at_mut(1 << bit);
        for (new, &known) in new.iter_mut().zip(&*known) {
            *new = known ^ image;
        }
    }
}

const EXP_ENTRIES: usize = 1 << 18;

/// GF(2^M) by logarithm tables. An element's bit `i` is its coefficient of x^i, modulo
/// [`polynomial`]. The base α of the logarithms is x, except in a code of another controller.
///
/// The logarithm of zero is twice the group order, and the table of powers is zero from the order on, so a product
/// needs no branch. The tables have the size that M = 16 needs, so a lookup needs no bounds check.
pub struct Field {
    degree: usize,
    order: u32,
    log: Box<[u16; 1 << 16]>,
    exp: Box<[u16; EXP_ENTRIES]>,
}

impl Field {
    /// The field whose α is x.
    pub fn new(degree: usize) -> Result<Self> {
        Self::of_powers(degree, |power| times_x(power, polynomial(degree)))
    }

    /// The field whose α is this element, which must have the full order.
    pub fn with_generator(degree: usize, generator: u16) -> Result<Self> {
        let (mut products, mut image) = ([[0; 256]; 2], generator);
        for table in &mut products {
            tabulate(table, |_| {
                let next = times_x(image, polynomial(degree));
                std::mem::replace(&mut image, next)
            });
        }
        Self::of_powers(degree, |power| {
            products[0][usize::from(power) % 256] ^ products[1][usize::from(power) / 256]
        })
    }

    /// The field whose α is a root of this primitive polynomial.
    pub fn of_polynomial(primitive: u32) -> Result<Self> {
        let degree = primitive.ilog2() as usize;
        let usual = Self::new(degree)?;
        let value = |x| {
            (0..=degree).rev().fold(0, |sum, i| usual.mul(sum, x) ^ (primitive >> i & 1) as u16)
        };
        match (2..=usual.order as u16).find(|&x| value(x) == 0) {
            Some(2) => Ok(usual),
            root => Self::with_generator(degree, root.expect("it splits in its own field")),
        }
    }

    fn of_powers(degree: usize, next: impl Fn(u16) -> u16) -> Result<Self> {
        let order = (1 << degree) - 1;
        let mut field = Self { degree, order, log: zeroed_box()?, exp: zeroed_box()? };
        let mut power = 1;
        for exponent in 0..order {
            field.log[usize::from(power)] = exponent as u16;
            field.exp[exponent as usize] = power;
            power = next(power);
        }
        Ok(field)
    }

    /// M.
    pub fn degree(&self) -> usize {
        self.degree
    }

    /// The order of α, 2^M − 1.
    #[inline(always)]
    pub fn order(&self) -> u32 {
        self.order
    }

    #[inline(always)]
    pub fn log(&self, a: u16) -> u32 {
        std::hint::select_unpredictable(a == 0, 2 * self.order, self.log[usize::from(a)].into())
    }

    /// α to the sum of two logarithms, each below the order or that of zero. One may be the order.
    #[inline(always)]
    pub fn exp(&self, sum: u32) -> u16 {
        self.exp[self.wrap(sum) as usize % EXP_ENTRIES]
    }

    /// Reduces an exponent that is below twice the order.
    #[inline(always)]
    pub fn wrap(&self, exponent: u32) -> u32 {
        exponent.min(exponent.wrapping_sub(self.order))
    }

    /// The logarithm of a quotient, from those of two non-zero elements.
    #[inline(always)]
    pub fn minus(&self, a: u32, b: u32) -> u32 {
        self.wrap(a + self.order - b)
    }

    /// Whether this is the logarithm of zero.
    #[inline(always)]
    pub fn is_zero(&self, log: u32) -> bool {
        log == 2 * self.order
    }

    /// [`Field::minus`] for a dividend that may be zero.
    #[inline(always)]
    pub fn over(&self, a: u32, b: u32) -> u32 {
        if self.is_zero(a) { a } else { self.minus(a, b) }
    }

    /// The logarithm of the square root.
    #[inline(always)]
    pub fn halve(&self, log: u32) -> u32 {
        if self.is_zero(log) { log } else { (log + log % 2 * self.order) / 2 }
    }

    /// α to any power.
    pub fn power(&self, exponent: i64) -> u16 {
        self.exp(exponent.rem_euclid(self.order.into()) as u32)
    }

    #[inline(always)]
    pub fn mul(&self, a: u16, b: u16) -> u16 {
        self.exp(self.log(a) + self.log(b))
    }

    /// `a / b` for a non-zero `b`.
    #[inline(always)]
    pub fn div(&self, a: u16, b: u16) -> u16 {
        self.exp(self.log(a) + self.order - self.log(b))
    }

    /// `a` to the power 2^`times`.
    pub fn frobenius(&self, a: u16, times: usize) -> u16 {
        (0..times).fold(a, |a, _| self.mul(a, a))
    }

    /// The binary polynomial whose zeros are the M conjugates of each α^e, constant term first.
    pub fn with_conjugates(
        &self,
        exponents: impl Iterator<Item = usize> + Clone,
    ) -> Result<Box<[u8]>> {
        let mut product = zeroed::<u8>(exponents.clone().count() * self.degree + 1)?;
        product[0] = 1;
        for exponent in exponents {
            let (mut factor, mut zero) = ([0; 17], self.power(exponent as i64));
            factor[0] = 1;
            for degree in 1..=self.degree {
                let mut lower = 0;
                for term in &mut factor[..=degree] {
                    lower = std::mem::replace(term, lower ^ self.mul(*term, zero));
                }
                zero = self.mul(zero, zero);
            }
            for i in (0..product.len()).rev() {
                let terms = product[..=i].iter().rev().zip(factor);
                product[i] = terms.fold(0, |sum, (a, b)| sum ^ (a & b as u8));
            }
        }
        Ok(product)
    }

    /// The trace onto the subfield GF(2^`degree`).
    pub fn trace(&self, a: u16, degree: usize) -> u16 {
        (0..self.degree).step_by(degree).fold(0, |sum, times| sum ^ self.frobenius(a, times))
    }
}
