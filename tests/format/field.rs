//! The locator field GF(2^M), and the levels as its subfield GF(q).

/// The polynomials for M = 5 to 16.
const POLYNOMIALS: [usize; 12] =
    [0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x402b, 0x8003, 0x1100b];

/// A member of the locator field: bit i is the coefficient of α^i.
pub type Element = u16;

/// What a cell holds: bit p is the coefficient of ω^p.
pub type Level = u8;

/// M for a word of `n` cells with `mu` planes, if any field is large enough.
pub fn degree(mu: usize, n: usize) -> Option<usize> {
    (5..=16).find(|m| m % mu == 0 && n < 1 << m)
}

pub struct Field {
    /// N.
    pub order: usize,
    /// Two periods of the powers of α, so that a sum of two logarithms needs no reduction.
    powers: Vec<Element>,
    logs: Vec<usize>,
    /// The element that each level stands for.
    subfield: Vec<Element>,
    /// The inverse of `subfield`.
    levels: Vec<Option<Level>>,
}

impl Field {
    pub fn new(mu: usize, m: usize) -> Self {
        let order = (1 << m) - 1;
        let (mut powers, mut logs) = (Vec::new(), vec![0; order + 1]);
        let mut power = 1;
        for e in 0..order {
            powers.push(power as Element);
            logs[power] = e;
            power <<= 1;
            if power > order {
                power ^= POLYNOMIALS[m - 5];
            }
        }
        powers.extend_from_within(..);

        let log_omega = order / ((1 << mu) - 1);
        let (mut subfield, mut levels) = (Vec::new(), vec![None; order + 1]);
        for level in 0..1 << mu {
            let planes = (0..mu).filter(|p| level >> p & 1 == 1);
            let element = planes.fold(0, |sum, p| sum ^ powers[p * log_omega]);
            subfield.push(element);
            levels[element as usize] = Some(level);
        }
        Self { order, powers, logs, subfield, levels }
    }

    /// α^e.
    pub fn alpha(&self, e: usize) -> Element {
        self.powers[e % self.order]
    }

    pub fn mul(&self, a: Element, b: Element) -> Element {
        if a == 0 || b == 0 {
            return 0;
        }
        self.powers[self.logs[a as usize] + self.logs[b as usize]]
    }

    /// The inverse of a non-zero element.
    pub fn inverse(&self, a: Element) -> Element {
        self.powers[self.order - self.logs[a as usize]]
    }

    pub fn element(&self, level: Level) -> Element {
        self.subfield[level as usize]
    }

    /// The level that stands for `element`, if that lies in the subfield.
    pub fn level(&self, element: Element) -> Option<Level> {
        self.levels[element as usize]
    }

    pub fn mul_levels(&self, a: Level, b: Level) -> Level {
        self.level(self.mul(self.element(a), self.element(b))).expect("a subfield is closed")
    }

    /// Tr(y) of every element y, over 2^`nu` symbols.
    pub fn traces(&self, nu: usize) -> Vec<Level> {
        let terms = self.order.count_ones() as usize / nu;
        let trace = |log: usize| (0..terms).fold(0, |sum, j| sum ^ self.alpha(log << (nu * j)));
        let non_zero = self.logs[1..].iter().map(|&log| trace(log));
        [0].into_iter()
            .chain(non_zero)
            .map(|y| self.level(y).expect("a trace is a level"))
            .collect()
    }

    /// The value at `x` of the polynomial with these coefficients, highest first.
    pub fn evaluate<'a>(&self, poly: impl IntoIterator<Item = &'a Element>, x: Element) -> Element {
        poly.into_iter().fold(0, |sum, c| self.mul(sum, x) ^ c)
    }
}
