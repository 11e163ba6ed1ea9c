//! The sizes of a shortened BCH code, by arithmetic alone.

use crate::error::Result;
use crate::field::ones_in;
use crate::memory::{reserved, zeroed};

/// The largest radius. Table sizes and decoding time grow with its square.
pub const MAX_RADIUS: usize = 255;

/// A shortened narrow-sense BCH code over GF(2^`symbol_bits`) with locators in GF(2^`degree`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    /// The bits in a symbol.
    pub symbol_bits: usize,
    /// M.
    pub degree: usize,
    /// The symbols in a word.
    pub length: usize,
    /// t.
    pub radius: usize,
    /// r, the degree of the generator g.
    pub checks: usize,
    /// R, the degree of the generator G of the binary subcode. g divides G.
    pub binary_checks: usize,
    /// The zero bits, fewer than 8, that each plane of a remainder has below its last symbol.
    pub padding: usize,
    /// Whether X + 1 divides the generator too, which adds 1 to the distance. Only for binary symbols.
    pub parity: bool,
}

impl Geometry {
    /// The order of α, which is also the greatest length that this field allows.
    pub fn order(&self) -> usize {
        (1 << self.degree) - 1
    }

    /// k, the symbols before the check symbols.
    #[inline(always)]
    pub fn information(&self) -> usize {
        self.length - self.checks
    }

    /// The share of the remainders that some errors within the radius leave:
    /// Σ over i ≤ t of C(n, i)·(q − 1)^i, divided by q^r.
    pub fn miscorrection(&self) -> f64 {
        let values = f64::from((1 << self.symbol_bits) - 1);
        let (mut log_of_term, mut sum) = (-((self.symbol_bits * self.checks) as f64), 0.0);
        for i in 0..=self.radius.min(self.length) {
            sum += libm::exp2(log_of_term);
            log_of_term += libm::log2(values * (self.length - i) as f64 / (i + 1) as f64);
        }
        sum.min(1.0)
    }

    /// The bytes of one plane of a remainder.
    #[inline(always)]
    pub fn check_bytes(&self) -> usize {
        (self.checks + self.padding).div_ceil(8)
    }
}

/// The exponents of a generator's zeros: 1 to twice the radius, closed under multiplication by
/// the alphabet's size modulo the field's order.
pub struct Zeros {
    order: usize,
    symbol_bits: usize,
    radius: usize,
    members: Box<[u64]>,
    count: usize,
}

impl Zeros {
    /// The empty set of radius 0, for an alphabet of 2^`symbol_bits` symbols.
    pub fn new(degree: usize, symbol_bits: usize) -> Result<Self> {
        let order = (1usize << degree) - 1;
        Ok(Self { order, symbol_bits, radius: 0, members: zeroed(order.div_ceil(64))?, count: 0 })
    }

    /// Adds cyclotomic cosets up to those of `radius`.
    pub fn grow(&mut self, radius: usize) -> &Self {
        for leader in 2 * self.radius + 1..=2 * radius {
            let mut exponent = leader % self.order;
            while self.members[exponent / 64] >> (exponent % 64) & 1 == 0 {
                self.members[exponent / 64] |= 1 << (exponent % 64);
                self.count += 1;
                exponent = (exponent << self.symbol_bits) % self.order;
            }
        }
        self.radius = radius;
        self
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The members in rising order, each with the run of `width` exponents that it starts, cut
    /// short where the next member starts its own. Runs may pass the order, and then wrap.
    fn runs(&self, width: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let members = ones_in(&self.members);
        let wrapped = members.clone().next().map(|first| first + self.order);
        let next = members.clone().skip(1).chain(wrapped);
        members.zip(next).map(move |(member, next)| member..next.min(member + width))
    }

    /// The size of [`Zeros::widened`].
    pub fn widened_count(&self, width: usize) -> usize {
        self.runs(width).map(|run| run.len()).sum()
    }

    /// Every sum of a member and a number below `width`.
    pub fn widened(&self, width: usize) -> Result<Vec<u16>> {
        let mut all = reserved(self.widened_count(width))?;
        all.extend(self.runs(width).flatten().map(|exponent| (exponent % self.order) as u16));
        Ok(all)
    }
}
