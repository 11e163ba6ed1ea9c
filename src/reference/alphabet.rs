//! The symbols of a cell, and their arithmetic by table.

use std::fmt;
use std::sync::Arc;

use super::error::{Condition, Error, Result, check_range};
use super::galois::{Galois, digits};
use super::limits::MAX_SYMBOLS;
use super::ring::{Residues, Ring, factorize};

/// The q symbols that a cell holds: the field GF(q) or the ring Z/qZ, for q in 2..=256.
///
/// A symbol of GF(p^μ) is the number whose base-p digits are its coefficients, the constant one
/// lowest. That number is also its level. Alphabets are equal when their arithmetic is, and clones
/// share their tables.
#[derive(Clone, PartialEq, Eq)]
pub struct Alphabet(Arc<Tables>);

#[derive(PartialEq, Eq)]
struct Tables {
    sum: Vec<[u8; MAX_SYMBOLS]>,
    product: Vec<[u8; MAX_SYMBOLS]>,
    negative: Vec<u8>,
    inverse: Vec<Option<u8>>,
    /// The polynomial that defines GF(p^μ) for μ ≥ 2. The other alphabets are Z/qZ.
    modulus: Option<Vec<u8>>,
}

/// The pair (p, μ) with q = p^μ.
pub(super) fn prime_power(q: usize) -> Result<(usize, u32)> {
    check_range("q", q, 2..=MAX_SYMBOLS)?;
    match factorize(q)[..] {
        [power] => Ok(power),
        _ => Err(Condition::PrimePower.into()),
    }
}

impl Alphabet {
    /// GF(q), for a prime power q.
    ///
    /// The modulus is the first primitive polynomial in the order that defines Conway polynomials:
    /// x² + x + 1 for GF(4), x² + 2x + 2 for GF(9), x⁴ + x + 1 for GF(16).
    pub fn field(q: usize) -> Result<Self, Error> {
        let (p, degree) = prime_power(q)?;
        Ok(Self::from_field(&Galois::standard(p, degree)?))
    }

    /// GF(q), q = p^μ, with the caller's monic irreducible modulus of degree μ.
    ///
    /// The base-p digits of `modulus` are its coefficients: `0x11b` is x⁸ + x⁴ + x³ + x + 1.
    pub fn field_with_modulus(q: usize, modulus: u32) -> Result<Self, Error> {
        let (p, _) = prime_power(q)?;
        Condition::IrreducibleModulus.require(modulus as usize / q == 1)?;
        let field = Galois::quotient_ring(p, digits(modulus.into(), p));
        Condition::IrreducibleModulus.require(field.is_field())?;
        Ok(Self::from_field(&field))
    }

    /// Z/qZ. Unless q is prime this is no field, and of the constructions that mask, only
    /// [`Scheme::all_one`](super::Scheme::all_one) takes it.
    pub fn integers(q: usize) -> Result<Self, Error> {
        check_range("q", q, 2..=MAX_SYMBOLS)?;
        let ring = Residues(q as u32);
        Ok(Self::tabulate(q, |a, b| ring.add(a, b), |a, b| ring.mul(a, b), None))
    }

    /// The number of symbols, q.
    pub fn size(&self) -> usize {
        self.0.sum.len()
    }

    /// Whether every non-zero symbol has an inverse.
    pub fn is_field(&self) -> bool {
        self.0.inverse[1..].iter().all(Option::is_some)
    }

    pub(super) fn from_field(field: &Galois) -> Self {
        Self::tabulate(
            field.characteristic().pow(field.degree() as u32),
            |a, b| field.add(a.into(), b.into()) as u8,
            |a, b| field.mul(a.into(), b.into()) as u8,
            (field.degree() > 1).then(|| field.modulus().to_vec()),
        )
    }

    fn tabulate(
        q: usize,
        add: impl Fn(u8, u8) -> u8,
        mul: impl Fn(u8, u8) -> u8,
        modulus: Option<Vec<u8>>,
    ) -> Self {
        let mut sum = vec![[0; MAX_SYMBOLS]; q];
        let mut product = sum.clone();
        let mut negative = vec![0; q];
        let mut inverse = vec![None; q];
        for a in 0..q {
            for b in 0..q {
                sum[a][b] = add(a as u8, b as u8);
                product[a][b] = mul(a as u8, b as u8);
                if sum[a][b] == 0 {
                    negative[a] = b as u8;
                }
                if product[a][b] == 1 {
                    inverse[a] = Some(b as u8);
                }
            }
        }
        Self(Arc::new(Tables { sum, product, negative, inverse, modulus }))
    }

    pub(super) fn modulus(&self) -> Option<&[u8]> {
        self.0.modulus.as_deref()
    }

    /// Whether this is GF(2^μ), where 1 = −1 and addition is exclusive or.
    pub(super) fn has_characteristic_two(&self) -> bool {
        self.neg(1) == 1
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = u8> + use<> {
        0..=(self.size() - 1) as u8
    }

    pub(super) fn scale(&self, word: &mut [u8], factor: u8) {
        for symbol in word {
            *symbol = self.mul(factor, *symbol);
        }
    }
}

impl Ring for Alphabet {
    type Element = u8;

    fn add(&self, a: u8, b: u8) -> u8 {
        self.0.sum[usize::from(a)][usize::from(b)]
    }

    fn neg(&self, a: u8) -> u8 {
        self.0.negative[usize::from(a)]
    }

    fn mul(&self, a: u8, b: u8) -> u8 {
        self.0.product[usize::from(a)][usize::from(b)]
    }

    fn inverse(&self, a: u8) -> Option<u8> {
        self.0.inverse[usize::from(a)]
    }

    // Every long loop of the module ends here, so the table row is looked up once.
    fn add_multiple(&self, target: &mut [u8], factor: u8, source: &[u8]) {
        if factor == 0 {
            return;
        }
        let times = &self.0.product[usize::from(factor)];
        let pairs = target.iter_mut().zip(source);
        if self.has_characteristic_two() {
            pairs.for_each(|(t, &s)| *t ^= times[usize::from(s)]);
        } else {
            pairs.for_each(|(t, &s)| *t = self.add(*t, times[usize::from(s)]));
        }
    }
}

impl fmt::Debug for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let q = self.size();
        match self.modulus() {
            Some(modulus) => write!(f, "GF({q}) modulo {modulus:?}"),
            None => write!(f, "Z/{q}Z"),
        }
    }
}
