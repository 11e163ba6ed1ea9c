//! GF(p^m) as GF(p)\[x\] modulo a polynomial, with fewer than 2¹²⁸ elements.
//!
//! An element is the number whose base-p digits are its coefficients. Small fields multiply by
//! logarithms. Larger ones, which non-primitive lengths soon need, multiply polynomials.

use std::iter;

use super::error::{Error, Result};
use super::polynomial;
use super::ring::{Residues, Ring, factorize};

/// Fields up to this size get a primitive modulus and logarithm tables.
pub(super) const SMALL_FIELD: u128 = 1 << 16;

pub(super) const TOO_LARGE: Error =
    Error::Limit { what: "elements in a locator field", limit: u128::MAX };

/// Irreducible polynomials and elements of a given order are dense, so searches end far earlier.
const CANDIDATES: usize = 1 << 16;

const OUT_OF_CANDIDATES: Error =
    Error::Limit { what: "candidates for a modulus or a root of unity", limit: CANDIDATES as u128 };

pub(super) struct Galois {
    prime: Residues,
    modulus: Vec<u8>,
    /// The modulus as a number, when p = 2.
    binary_modulus: Option<u128>,
    size: u128,
    logarithms: Option<Logarithms>,
}

struct Logarithms {
    /// Two periods of the powers of x, so that a sum of two logarithms needs no reduction.
    power: Vec<u16>,
    log: Vec<u16>,
}

/// The base-p digits of `number`, the lowest first.
pub(super) fn digits(mut number: u128, p: usize) -> Vec<u8> {
    let mut digits = Vec::new();
    while number != 0 {
        digits.push((number % p as u128) as u8);
        number /= p as u128;
    }
    digits
}

fn number(digits: &[u8], p: usize) -> u128 {
    digits.iter().rev().fold(0, |sum, &digit| sum * p as u128 + u128::from(digit))
}

impl Galois {
    /// The ring modulo `modulus`, which must be monic, not constant, and leave under 2¹²⁸ residues.
    /// It is a field only if the modulus is irreducible.
    pub(super) fn quotient_ring(p: usize, modulus: Vec<u8>) -> Self {
        Self {
            prime: Residues(p as u32),
            binary_modulus: (p == 2).then(|| number(&modulus, 2)),
            size: (p as u128).pow(modulus.len() as u32 - 1),
            modulus,
            logarithms: None,
        }
    }

    /// GF(p^degree) with the first modulus that is primitive, or irreducible for a large field.
    ///
    /// The order is the one that defines Conway polynomials: lexicographic, with alternating signs.
    /// It gives the fields of the paper's examples.
    pub(super) fn standard(p: usize, degree: u32) -> Result<Self> {
        let size = (p as u128).checked_pow(degree).ok_or(TOO_LARGE)?;
        let candidates = (1..size).take(CANDIDATES).map(|index| {
            let mut modulus = digits(index, p);
            modulus.resize(degree as usize, 0);
            for coefficient in modulus.iter_mut().rev().step_by(2) {
                *coefficient = Residues(p as u32).neg(*coefficient);
            }
            modulus.push(1);
            Self::quotient_ring(p, modulus)
        });
        let field = if size <= SMALL_FIELD {
            candidates.filter_map(Self::tabulated_if_primitive).next()
        } else {
            candidates.into_iter().find(Self::is_field)
        };
        field.ok_or(OUT_OF_CANDIDATES)
    }

    /// Adds logarithm tables to a small ring in which x generates all non-zero elements.
    pub(super) fn tabulated_if_primitive(mut self) -> Option<Self> {
        let (x, order) = (self.x(), self.size as usize - 1);
        if !self.has_order(x, order) {
            return None;
        }
        let powers = iter::successors(Some(1), |&power| Some(self.mul(x, power)));
        let mut power: Vec<u16> = powers.take(order).map(|power| power as u16).collect();
        let mut log = vec![0; order + 1];
        for (exponent, &element) in power.iter().enumerate() {
            log[usize::from(element)] = exponent as u16;
        }
        power.extend_from_within(..);
        self.logarithms = Some(Logarithms { power, log });
        Some(self)
    }

    /// Ben-Or's test: x^(p^i) − x holds every irreducible factor of degree i.
    pub(super) fn is_field(&self) -> bool {
        let (p, x) = (self.characteristic(), self.x());
        let mut frobenius = x;
        (0..self.degree() / 2).all(|_| {
            frobenius = self.pow(frobenius, p as u128);
            let difference = digits(self.sub(frobenius, x), p);
            polynomial::coprime(&self.prime, self.modulus.clone(), difference)
        })
    }

    pub(super) fn characteristic(&self) -> usize {
        self.prime.0 as usize
    }

    pub(super) fn degree(&self) -> usize {
        self.modulus.len() - 1
    }

    pub(super) fn modulus(&self) -> &[u8] {
        &self.modulus
    }

    /// Roughly the steps that one multiplication and one addition take.
    pub(super) fn cost(&self) -> usize {
        let m = self.degree();
        match (self.characteristic(), &self.logarithms) {
            (2, Some(_)) => 4,
            (2, None) => 4 * m,
            (_, Some(_)) => 16 * m,
            (_, None) => 8 * m * (m + 16),
        }
    }

    pub(super) fn pow(&self, mut base: u128, mut exponent: u128) -> u128 {
        let mut power = 1;
        while exponent != 0 {
            if exponent & 1 == 1 {
                power = self.mul(power, base);
            }
            base = self.mul(base, base);
            exponent >>= 1;
        }
        power
    }

    /// An element of the given order, which must divide the number of non-zero elements.
    /// With a primitive modulus it is x^((size − 1)/order).
    pub(super) fn root_of_unity(&self, order: usize) -> Result<u128> {
        let cofactor = (self.size - 1) / order as u128;
        (self.x()..self.size)
            .take(CANDIDATES)
            .map(|candidate| self.pow(candidate, cofactor))
            .find(|&root| self.has_order(root, order))
            .ok_or(OUT_OF_CANDIDATES)
    }

    fn has_order(&self, a: u128, order: usize) -> bool {
        let is_period = |exponent: usize| self.pow(a, exponent as u128) == 1;
        is_period(order) && !factorize(order).iter().any(|(prime, _)| is_period(order / prime))
    }

    fn x(&self) -> u128 {
        self.residue(&[0, 1])
    }

    fn residue(&self, coefficients: &[u8]) -> u128 {
        let remainder = polynomial::divide(&self.prime, coefficients, &self.modulus).1;
        number(&remainder, self.characteristic())
    }
}

impl Ring for Galois {
    type Element = u128;

    fn add(&self, mut a: u128, mut b: u128) -> u128 {
        let p = u128::from(self.prime.0);
        if p == 2 {
            return a ^ b;
        }
        let (mut sum, mut place) = (0, 1);
        while a != 0 || b != 0 {
            sum += place * u128::from(self.prime.add((a % p) as u8, (b % p) as u8));
            (a, b, place) = (a / p, b / p, place * p);
        }
        sum
    }

    fn neg(&self, a: u128) -> u128 {
        self.mul(self.prime.neg(1).into(), a)
    }

    fn mul(&self, mut a: u128, mut b: u128) -> u128 {
        if a == 0 || b == 0 {
            return 0;
        }
        if let Some(Logarithms { power, log }) = &self.logarithms {
            return power[usize::from(log[a as usize]) + usize::from(log[b as usize])].into();
        }
        let Some(modulus) = self.binary_modulus else {
            let p = self.characteristic();
            return self.residue(&polynomial::mul(&self.prime, &digits(a, p), &digits(b, p)));
        };
        let mut product = 0;
        while a != 0 {
            if a & 1 == 1 {
                product ^= b;
            }
            (a, b) = (a >> 1, b << 1);
            if b >= self.size {
                b ^= modulus;
            }
        }
        product
    }

    fn inverse(&self, a: u128) -> Option<u128> {
        (a != 0).then(|| self.pow(a, self.size - 2))
    }
}
