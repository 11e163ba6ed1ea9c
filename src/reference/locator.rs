//! The extension field in which a cyclic code has its zeros, and sets of exponents.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use super::alphabet::{Alphabet, prime_power};
use super::error::{Condition, Error, Result, check_range};
use super::galois::{Galois, SMALL_FIELD, TOO_LARGE, digits};
use super::limits::{MAX_LENGTH, check_steps};
use super::polynomial;

/// An extension of the alphabet with a chosen element α of order n, the length of its cyclic codes.
///
/// Cell i has the locator α^i, and a defining set lists exponents of α. Clones share their tables.
#[derive(Clone)]
pub struct LocatorField {
    alphabet: Alphabet,
    field: Arc<Galois>,
    /// Each symbol as an element of `field`.
    embedding: Arc<[u128]>,
    alpha: u128,
    order: usize,
}

impl LocatorField {
    /// The smallest extension of the field `alphabet` with an element of order `length`.
    ///
    /// The length must be coprime to q, and need not be of the form q^m − 1. An extension with
    /// Q ≤ 2¹⁶ elements has the modulus that [`Alphabet::field`] describes, and
    /// α = x^((Q − 1)/length). A larger one has the first irreducible modulus in that order, and no
    /// tables. With 2¹²⁸ elements or more the result is [`Error::Limit`].
    pub fn new(alphabet: &Alphabet, length: usize) -> Result<Self, Error> {
        Condition::Field.require(alphabet.is_field())?;
        check_range("the length", length, 1..=MAX_LENGTH)?;
        let q = alphabet.size();
        let (p, mu) = prime_power(q)?;
        Condition::CoprimeLength.require(!length.is_multiple_of(p))?;
        let degree = (1..u128::BITS)
            .map_while(|m| (q as u128).checked_pow(m))
            .position(|size| (size - 1).is_multiple_of(length as u128))
            .ok_or(TOO_LARGE)?;
        let field = Galois::standard(p, mu * (degree as u32 + 1))?;
        Self::embed(alphabet.clone(), field, length)
    }

    /// GF(p^M) with α a root of the caller's primitive polynomial, over its subfield GF(q).
    ///
    /// The base-p digits of `polynomial` are its coefficients: `0x201b` is x¹³ + x⁴ + x³ + x + 1.
    /// The field may have up to 2¹⁶ elements, and the length is p^M − 1. The polynomial also fixes
    /// the [alphabet](Self::alphabet): digit i of a symbol is its coefficient of ω^i, where
    /// ω = α^((p^M − 1)/(q − 1)).
    pub fn primitive(q: usize, polynomial: u32) -> Result<Self, Error> {
        let (p, mu) = prime_power(q)?;
        let modulus = digits(polynomial.into(), p);
        Condition::PrimitivePolynomial.require(modulus.len() > 1 && modulus.last() == Some(&1))?;
        let degree = modulus.len() as u32 - 1;
        let size = p.pow(degree);
        check_range("the size of the locator field", size, 2..=SMALL_FIELD as usize)?;
        Condition::Subfield.require(degree.is_multiple_of(mu))?;
        let field = Galois::quotient_ring(p, modulus)
            .tabulated_if_primitive()
            .ok_or(Condition::PrimitivePolynomial)?;

        let omega = field.root_of_unity(q - 1)?;
        let conjugates = (0..mu).map(|i| field.pow(omega, p.pow(i) as u128));
        let minimal = polynomial::from_roots(&field, conjugates);
        let subfield = Galois::quotient_ring(p, minimal.iter().map(|&c| c as u8).collect());
        Self::embed(Alphabet::from_field(&subfield), field, size - 1)
    }

    /// Sends the alphabet's x to the first power of ω that is a root of the alphabet's modulus.
    fn embed(alphabet: Alphabet, field: Galois, order: usize) -> Result<Self> {
        let lift = |digits: &[u8]| digits.iter().map(|&d| u128::from(d)).collect::<Vec<_>>();
        let image_of_x = match alphabet.modulus().map(lift) {
            // The symbols of a prime field are constants, so any image will do.
            None => 1,
            Some(modulus) => {
                let omega = field.root_of_unity(alphabet.size() - 1)?;
                (1..alphabet.size())
                    .map(|i| field.pow(omega, i as u128))
                    .find(|&root| polynomial::evaluate(&field, &modulus, root) == 0)
                    .ok_or(Condition::Subfield)?
            }
        };
        let embedding = alphabet
            .symbols()
            .map(|symbol| lift(&digits(symbol.into(), field.characteristic())))
            .map(|coefficients| polynomial::evaluate(&field, &coefficients, image_of_x))
            .collect();
        Ok(Self {
            alphabet,
            embedding,
            alpha: field.root_of_unity(order)?,
            field: Arc::new(field),
            order,
        })
    }

    /// The alphabet of the codes.
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// The order of α, which is the length of a code that is not shortened.
    pub fn length(&self) -> usize {
        self.order
    }

    pub(super) fn field(&self) -> &Galois {
        &self.field
    }

    pub(super) fn alpha_to(&self, exponent: usize) -> u128 {
        self.field.pow(self.alpha, (exponent % self.order) as u128)
    }

    pub(super) fn element(&self, symbol: u8) -> u128 {
        self.embedding[usize::from(symbol)]
    }

    /// The symbol that `element` is, if it lies in the alphabet.
    pub(super) fn symbol(&self, element: u128) -> Option<u8> {
        self.embedding.iter().position(|&e| e == element).map(|symbol| symbol as u8)
    }

    /// The exponents modulo n, closed under multiplication by `base`.
    pub(super) fn closure(
        &self,
        exponents: impl IntoIterator<Item = usize>,
        base: usize,
    ) -> BTreeSet<usize> {
        let mut closed = BTreeSet::new();
        for exponent in exponents {
            let mut conjugate = exponent % self.order;
            while closed.insert(conjugate) {
                conjugate = conjugate * base % self.order;
            }
        }
        closed
    }

    /// The start and the length of the longest run of consecutive exponents, modulo n.
    pub(super) fn longest_run(&self, exponents: &BTreeSet<usize>) -> (usize, usize) {
        let n = self.order;
        if exponents.len() == n {
            return (0, n);
        }
        let holds = |exponent: &usize| exponents.contains(&(exponent % n));
        let starts = exponents.iter().filter(|&start| !holds(&(start + n - 1)));
        starts
            .map(|&start| (start, (start..).take_while(holds).count()))
            .max_by_key(|&(_, length)| length)
            .unwrap_or((0, 0))
    }

    /// Π (x − α^e) over a set of exponents that is closed under multiplication by q.
    pub(super) fn polynomial_with_zeros(&self, exponents: &BTreeSet<usize>) -> Result<Vec<u8>> {
        const WHAT: &str = "steps to build a polynomial or divide by it";
        let count = exponents.len();
        check_steps(WHAT, [count, self.order])?;
        check_steps(WHAT, [count, self.field.degree() + 32, self.field.cost()])?;

        let mut product = vec![1];
        let mut left = exponents.clone();
        while let Some(&exponent) = left.first() {
            let coset = self.closure([exponent], self.alphabet.size());
            let roots = coset.iter().map(|&e| self.alpha_to(e));
            let minimal: Vec<u8> = polynomial::from_roots(self.field(), roots)
                .into_iter()
                .map(|c| self.symbol(c).expect("a minimal polynomial lies over the alphabet"))
                .collect();
            product = polynomial::mul(&self.alphabet, &minimal, &product);
            for conjugate in &coset {
                left.remove(conjugate);
            }
        }
        Ok(product)
    }
}

impl fmt::Debug for LocatorField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocatorField")
            .field("alphabet", &self.alphabet)
            .field("modulus", &self.field.modulus())
            .field("length", &self.order)
            .finish()
    }
}
