//! The choice of how many bits of x to decide at a time, and of where to turn back.

use crate::field::DEGREES;

/// The fewest and the most bits of x that one *stage* decides.
const MIN_BITS: usize = 3;
pub const MAX_BITS: usize = 5;

const MAX_FIELD_BITS: usize = *DEGREES.end();
pub const MAX_STAGES: usize = MAX_FIELD_BITS.div_ceil(MIN_BITS);

/// How the bits of x are shared out among stages.
#[derive(Clone, Copy)]
pub struct Itinerary {
    /// The bits that each stage decides, from the lowest. The last stage tries every value of the
    /// bits above its own.
    stages: [usize; MAX_STAGES],
    len: usize,
    /// In quarters of a product.
    cost: usize,
}

impl Itinerary {
    /// The cheapest itinerary for polynomials of this degree over GF(2^`field_bits`).
    pub fn new(field_bits: usize, degree: usize) -> Self {
        // In quarters of a product. Reducing a sum of products takes about two.
        let (product, reduction, terms) = (4, 2, degree + 1);
        let whole = product + reduction;
        let norm = terms * terms / 4 * product + terms * (whole + reduction + 2);
        let coset = |bits: usize| {
            let (size, layers) = (1 << bits, bits.min(terms.next_power_of_two().ilog2() as usize));
            let sums = terms.saturating_sub(size) * product + terms.min(size) * reduction;
            sums + (terms / size + layers * size / 2) * (whole + 1) + bits * reduction + size
        };
        // By the bits of x that are still to decide: the cheapest itinerary through them.
        let mut best =
            [Self { stages: [0; MAX_STAGES], len: 0, cost: usize::MAX }; MAX_FIELD_BITS + 1];
        for left in 1..=field_bits {
            for bits in MIN_BITS.min(left)..=MAX_BITS.min(left) {
                let rewriting = bits * terms * whole;
                let mut itinerary = Self { len: 1, ..best[0] };
                (itinerary.stages[0], itinerary.cost) =
                    (bits, rewriting + (coset(bits) << (left - bits)));
                let above = best[left - bits];
                let cost =
                    above.cost.saturating_add(rewriting + bits * norm + degree * coset(bits));
                if cost < itinerary.cost {
                    itinerary.stages[1..].copy_from_slice(&above.stages[..MAX_STAGES - 1]);
                    (itinerary.len, itinerary.cost) = (above.len + 1, cost);
                }
                if itinerary.cost < best[left].cost {
                    best[left] = itinerary;
                }
            }
        }
        best[field_bits]
    }

    pub(super) fn stages(&self) -> &[usize] {
        &self.stages[..self.len]
    }
}
