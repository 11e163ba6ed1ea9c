//! Masks that are added modulo q, for words in the levels layout.
//!
//! A mask is a *shift* z and some *coefficients*, in up to four *layers*. Layer l repeats its coefficients
//! with a period pₗ, so data cell i holds digitᵢ + z + Σ aₗ[i mod pₗ]. The cell after the data holds z, and
//! each of the next holds a + z for one coefficient a.

mod peeling;
mod search;
mod walk;

pub use peeling::Peeling;
pub use search::{Completion, ModularSearch};

use crate::cell::Worn;
use crate::cell::lanes::{Slots, add_bytes, bytes, load, reduce_bytes, store, subtract_bytes};
use crate::cpu::{BLOCK_BYTES, Simd};
use crate::error::Result;
use crate::memory::zeroed;

pub const LAYERS: usize = 4;

/// The masks of a code.
#[derive(Clone, Copy)]
pub struct Layers {
    /// q.
    pub levels: usize,
    /// K, the data cells.
    pub digits: usize,
    /// Without a shift there is no mask at all.
    pub has_shift: bool,
    /// An absent layer has 0.
    pub periods: [usize; LAYERS],
    /// r. Those past the periods' sum are *unused*, and may hold any level.
    pub coefficient_cells: usize,
}

/// The name of one mask.
pub struct ModularMask {
    pub z: u8,
    /// Layer by layer, and then a vector of zeros.
    coefficients: Box<[u8]>,
}

impl ModularMask {
    fn new(layers: &Layers) -> Result<Self> {
        Ok(Self { z: 0, coefficients: zeroed(layers.coefficients() + BLOCK_BYTES)? })
    }

    /// Makes it the mask that only shifts.
    fn set_shift(&mut self, z: u8) {
        self.z = z;
        self.coefficients.fill(0);
    }

    pub fn is_zero(&self) -> bool {
        self.coefficients.iter().fold(self.z, |any, &coefficient| any | coefficient) == 0
    }
}

/// For each layer, its coefficients repeated for a period and a vector. An absent layer's stay zero.
pub struct Patterns {
    slots: Slots,
    /// With 1 for an absent layer.
    periods: [u32; LAYERS],
    /// How far a vector moves on in each period.
    steps: [u32; LAYERS],
}

impl Layers {
    #[inline(always)]
    pub fn coefficients(&self) -> usize {
        self.periods.iter().sum()
    }

    /// The cells that show the mask.
    #[inline(always)]
    pub fn mask_cells(&self) -> usize {
        usize::from(self.has_shift) + self.coefficients()
    }

    /// The data cells, the shift's cell and the coefficient cells.
    #[inline(always)]
    pub fn body_cells(&self) -> usize {
        self.digits + usize::from(self.has_shift) + self.coefficient_cells
    }

    /// Whether a cell lies past the body, and has too few levels left for every label there.
    #[inline(always)]
    pub fn is_deep_in_tail(&self, worn: Worn) -> bool {
        usize::from(worn.cell) >= self.body_cells()
            && worn.max - worn.min + 1 < 1 << self.levels.ilog2()
    }

    /// Of worn cells in rising order, those whose levels the mask decides.
    fn masked<'a>(&self, worn: &'a [Worn]) -> &'a [Worn] {
        let end = self.digits + self.mask_cells();
        &worn[..worn.partition_point(|worn| usize::from(worn.cell) < end)]
    }

    /// How many values z can take.
    fn shifts(&self) -> usize {
        if self.has_shift { self.levels } else { 1 }
    }

    /// The set of the additions that take `level` to one that a cell holds.
    #[inline(always)]
    fn cures(&self, worn: Worn, level: u8) -> u32 {
        let allowed = u64::from(worn.allowed());
        ((allowed | allowed << self.levels) >> level) as u32 & self.all_additions()
    }

    #[inline(always)]
    fn all_additions(&self) -> u32 {
        (1 << self.levels) - 1
    }

    /// a + b mod q, for a sum below 2q.
    #[inline(always)]
    fn sum(&self, a: u8, b: u8) -> u8 {
        (a + b).min((a + b).wrapping_sub(self.levels as u8))
    }

    pub fn patterns(&self) -> Result<Patterns> {
        let slots = Slots::new(LAYERS, self.periods.into_iter().max().unwrap_or(0))?;
        let periods = self.periods.map(|period| period.max(1) as u32);
        Ok(Patterns { slots, periods, steps: periods.map(|period| BLOCK_BYTES as u32 % period) })
    }

    /// Makes the body of a slot that starts with digits. Unused cells get z.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, mask: &ModularMask, slot: &mut [u8], room: &mut Patterns) {
        self.repeat::<S, false>(simd, &mask.coefficients, room);
        self.add_patterns(simd, mask.z.into(), room, slot);
        slot[self.digits..self.body_cells()].fill(mask.z);
        let (z, levels) = (bytes(simd, mask.z.into()), bytes(simd, self.levels));
        for at in (0..self.coefficients()).step_by(BLOCK_BYTES) {
            let shown = reduce_bytes(add_bytes(load(simd, &mask.coefficients, at), z), levels);
            store(simd, slot, self.digits + 1 + at, shown);
        }
    }

    /// Leaves the digits in a slot that starts with a body.
    ///
    /// With L layers whose cells hold c = a + z, the mask is Σ c − (L − 1)·z.
    #[inline(always)]
    pub fn remove<S: Simd>(&self, simd: S, slot: &mut [u8], room: &mut Patterns) {
        let shown = &slot[self.digits..][..self.mask_cells()];
        if shown.iter().fold(0, |any, &level| any | level) != 0 {
            let layers = self.periods.iter().filter(|&&period| period > 0).count();
            let shift =
                (layers + self.levels - 1) as u32 * u32::from(shown[0]) % self.levels as u32;
            self.repeat::<S, true>(simd, &slot[self.digits + 1..], room);
            self.add_patterns(simd, shift as usize, room, slot);
        }
    }

    /// Fills the patterns with these values, or with q less each.
    #[inline(always)]
    fn repeat<S: Simd, const NEGATE: bool>(&self, simd: S, mut values: &[u8], room: &mut Patterns) {
        let levels = bytes(simd, self.levels);
        for (layer, &period) in self.periods.iter().enumerate() {
            let (pattern, mut start, mut at) = (room.slots.get_mut(layer), 0, 0);
            while period > 0 && start + at < period + BLOCK_BYTES {
                let vector = load(simd, values, at);
                let vector = if NEGATE { subtract_bytes(levels, vector) } else { vector };
                store(simd, pattern, start + at, vector);
                at += BLOCK_BYTES;
                if at >= period {
                    (start, at) = (start + period, 0);
                }
            }
            values = &values[period..];
        }
    }

    /// Adds a shift and the patterns to the data cells, and spoils up to a vector after them.
    #[inline(always)]
    fn add_patterns<S: Simd>(&self, simd: S, shift: usize, room: &Patterns, slot: &mut [u8]) {
        let (shift, levels) = (bytes(simd, shift), bytes(simd, self.levels));
        let vectors = &mut slot.as_chunks_mut().0[..self.digits.div_ceil(BLOCK_BYTES)];
        if self.periods[0] == 0 {
            for cells in vectors {
                *cells = simd.bytes(reduce_bytes(add_bytes(simd.load(cells), shift), levels));
            }
            return;
        }
        let (twice, four_times) = (bytes(simd, 2 * self.levels), bytes(simd, 4 * self.levels));
        let Patterns { slots, periods, steps } = room;
        let patterns = [slots.get(0), slots.get(1), slots.get(2), slots.get(3)];
        let mut phases = [0u32; LAYERS];
        for cells in vectors {
            // Six terms of at most q ≤ 31 fit a byte.
            let mut sum = add_bytes(simd.load(cells), shift);
            for layer in 0..LAYERS {
                sum = add_bytes(sum, load(simd, patterns[layer], phases[layer] as usize));
                let next = phases[layer] + steps[layer];
                phases[layer] = next.min(next.wrapping_sub(periods[layer]));
            }
            *cells = simd
                .bytes(reduce_bytes(reduce_bytes(reduce_bytes(sum, four_times), twice), levels));
        }
    }
}
