//! The sizes of a shortened BCH code, by arithmetic alone.

use crate::error::Result;
use crate::memory::{reserved, zeroed};

/// The largest radius. Table sizes and decoding time grow with its square.
pub const MAX_RADIUS: usize = 255;

/// A narrow-sense BCH code over GF(2^`planes`) with locators in GF(2^`degree`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    /// μ, the bits in a cell.
    pub planes: usize,
    /// M.
    pub degree: usize,
    /// n.
    pub cells: usize,
    /// t.
    pub radius: usize,
    /// r, the degree of the generator g.
    pub checks: usize,
    /// R, the degree of the generator G of the binary subcode. g divides G.
    pub binary_checks: usize,
}

impl Geometry {
    /// q.
    #[inline(always)]
    pub fn levels(&self) -> usize {
        1 << self.planes
    }

    /// The order of α, which is also the most cells that this field allows.
    pub fn order(&self) -> usize {
        (1 << self.degree) - 1
    }

    /// k, the cells before the check cells.
    #[inline(always)]
    pub fn information(&self) -> usize {
        self.cells - self.checks
    }

    #[inline(always)]
    pub fn plane_bytes(&self) -> usize {
        self.cells.div_ceil(8)
    }

    /// The bytes of a word in the planes layout.
    #[inline(always)]
    pub fn word_bytes(&self) -> usize {
        self.planes * self.plane_bytes()
    }

    /// The bits of a plane past the last cell.
    #[inline(always)]
    pub fn padding(&self) -> usize {
        self.cells.wrapping_neg() % 8
    }

    /// The bytes at the end of each plane that hold check cells or padding.
    #[inline(always)]
    pub fn check_bytes(&self) -> usize {
        (self.checks + self.padding()).div_ceil(8)
    }

    /// The level of `cell` in a word of the planes layout.
    #[inline(always)]
    pub fn level(&self, word: &[u8], cell: usize) -> u8 {
        let (stride, shift) = (self.plane_bytes(), 7 - cell % 8);
        (0..self.planes).fold(0, |level, p| level | (word[p * stride + cell / 8] >> shift & 1) << p)
    }

    /// Adds `value` to `cell` in a word of the planes layout.
    #[inline(always)]
    pub fn add(&self, word: &mut [u8], cell: usize, value: u8) {
        for p in 0..self.planes {
            word[p * self.plane_bytes() + cell / 8] ^= (value >> p & 1) << (7 - cell % 8);
        }
    }
}

/// The exponents of a generator's zeros: 1 to twice the radius, closed under multiplication by
/// the alphabet's size modulo the field's order.
pub struct Zeros {
    order: usize,
    planes: usize,
    radius: usize,
    members: Box<[u64]>,
    count: usize,
}

impl Zeros {
    /// The empty set of radius 0, for an alphabet of 2^`planes` symbols.
    pub fn new(degree: usize, planes: usize) -> Result<Self> {
        let order = (1usize << degree) - 1;
        Ok(Self { order, planes, radius: 0, members: zeroed(order.div_ceil(64))?, count: 0 })
    }

    /// Adds cyclotomic cosets up to those of `radius`.
    pub fn grow(&mut self, radius: usize) -> &Self {
        for leader in 2 * self.radius + 1..=2 * radius {
            let mut exponent = leader % self.order;
            while self.members[exponent / 64] >> (exponent % 64) & 1 == 0 {
                self.members[exponent / 64] |= 1 << (exponent % 64);
                self.count += 1;
                exponent = (exponent << self.planes) % self.order;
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
        let members = self.members.iter().enumerate().flat_map(|(i, &word)| {
            let rest = std::iter::successors(Some(word), |word| Some(word & word.wrapping_sub(1)));
            rest.take_while(|&word| word != 0)
                .map(move |word| 64 * i + word.trailing_zeros() as usize)
        });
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
