//! Chooses coefficients so that as many affine functions as possible take allowed values.
//!
//! Each *form* is an affine function over GF(2) of the coefficients. An *item* is a run of forms, such
//! as the bits of one cell, with a set of allowed values. Exchange steps, as in the simplex method,
//! make the values of independent items the variables. The other items then depend on those alone.

use crate::cell::{MAX_BITS, MAX_LEVELS};
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::{reserved, zeroed};

/// Sweeps over the pivots after the block encoder. Later ones rarely gain anything.
const DESCENTS: usize = 3;

struct Dependent {
    item: usize,
    /// The last pivot that it depends on, which names its block in the paper's block encoder.
    block: Option<usize>,
}

pub struct Tableau {
    /// The coefficient bits. The bit after them is a form's constant term.
    bits: usize,
    limbs: usize,
    forms: usize,
    /// Four forms at a time, limb by limb.
    table: Box<[Block]>,
    /// For each form, the coefficient that it was exchanged with.
    slots: Vec<Option<u16>>,
    /// The items whose forms were exchanged.
    pivots: Vec<usize>,
    dependents: Vec<Dependent>,
    /// Each item's present value.
    values: Box<[u8]>,
    /// One form's worth of scratch each.
    free: Box<[u64]>,
    work: Box<[u64]>,
}

impl Tableau {
    pub fn new(bits: usize, capacity: usize) -> Result<Self> {
        let limbs = bits / 64 + 1;
        Ok(Self {
            bits,
            limbs,
            forms: 0,
            table: zeroed(capacity.div_ceil(4) * limbs)?,
            slots: reserved(capacity)?,
            pivots: reserved(bits)?,
            dependents: reserved(capacity)?,
            values: zeroed(capacity)?,
            free: zeroed(limbs)?,
            work: zeroed(limbs)?,
        })
    }

    pub fn clear(&mut self) {
        self.forms = 0;
    }

    /// The forms that can still be pushed.
    pub fn room(&self) -> usize {
        self.values.len() - self.forms
    }

    #[inline(always)]
    pub fn push(&mut self, column: &[u64], constant: bool) {
        let blocks = &mut self.table[self.forms / 4 * self.limbs..][..self.limbs];
        for (block, &limb) in blocks.iter_mut().zip(column) {
            block.0[self.forms % 4] = limb;
        }
        blocks[self.limbs - 1].0[self.forms % 4] |= u64::from(constant) << (self.bits % 64);
        self.forms += 1;
    }

    #[inline(always)]
    fn limb(&self, form: usize, limb: usize) -> u64 {
        self.table[form / 4 * self.limbs + limb].0[form % 4]
    }

    /// How the value of `item`, of `unit` forms, changes with the variable in `slot`.
    #[inline(always)]
    fn effect(&self, unit: usize, item: usize, slot: usize) -> u8 {
        (0..unit).fold(0, |bits, i| {
            bits | ((self.limb(item * unit + i, slot / 64) >> (slot % 64) & 1) as u8) << i
        })
    }

    /// Writes coefficients for items of `unit` forms, where `allowed(item)` is a bit set of values.
    /// The forms of an item must be all independent of earlier forms, or all dependent.
    ///
    /// This is the paper's block encoder, so its guarantees hold, followed by a descent. Returns
    /// true if every item was met from the start.
    pub fn solve(
        &mut self,
        cpu: Cpu,
        unit: usize,
        allowed: impl Fn(usize) -> u32,
        coefficients: &mut [u64],
    ) -> bool {
        self.exchange_all(cpu);
        self.pivots.clear();
        self.dependents.clear();
        let mut unmet = false;
        for item in 0..self.forms / unit {
            if self.slots[item * unit].is_some() {
                self.values[item] = 0;
                self.pivots.push(item);
            } else {
                self.values[item] = self.effect(unit, item, self.bits);
                let block = self
                    .pivots
                    .iter()
                    .rev()
                    .copied()
                    .find(|&pivot| self.effects(unit, item, pivot) != [0; MAX_BITS]);
                self.dependents.push(Dependent { item, block });
            }
            unmet |= allowed(item) >> self.values[item] & 1 == 0;
        }
        if unmet {
            self.sweep(unit, &allowed, true);
            for _ in 0..DESCENTS {
                if !self.sweep(unit, &allowed, false) {
                    break;
                }
            }
        }
        self.read_back(unit, coefficients);
        !unmet
    }

    /// How the value of `item` changes with each bit of the value of `pivot`.
    #[inline(always)]
    fn effects(&self, unit: usize, item: usize, pivot: usize) -> [u8; MAX_BITS] {
        let mut effects = [0; MAX_BITS];
        for (effect, slot) in
            effects.iter_mut().zip(self.slots[pivot * unit..][..unit].iter().flatten())
        {
            *effect = self.effect(unit, item, usize::from(*slot));
        }
        effects
    }

    /// Gives each pivot in turn the value that leaves the fewest items unmet: of its own block,
    /// which later pivots cannot disturb, or else of all. Returns whether any value changed.
    fn sweep(&mut self, unit: usize, allowed: &impl Fn(usize) -> u32, by_block: bool) -> bool {
        let mut changed = false;
        let mut images = [0; MAX_LEVELS];
        let images = &mut images[..1 << unit];
        for &pivot in &self.pivots {
            let mut unmet = [0; MAX_LEVELS];
            let mut count = |item: usize, effects: [u8; MAX_BITS]| {
                tabulate(images, |bit| effects[bit]);
                let (allowed, value) = (allowed(item), self.values[item]);
                for (unmet, image) in unmet.iter_mut().zip(&*images) {
                    *unmet += !allowed >> (value ^ image) & 1;
                }
            };
            count(pivot, [1, 2, 4, 8, 16]);
            for dependent in self
                .dependents
                .iter()
                .filter(|dependent| !by_block || dependent.block == Some(pivot))
            {
                count(dependent.item, self.effects(unit, dependent.item, pivot));
            }
            let change = (0..1 << unit).min_by_key(|&change| unmet[change]).unwrap_or(0);
            if change != 0 {
                changed = true;
                self.values[pivot] ^= change as u8;
                for &Dependent { item, .. } in &self.dependents {
                    let effects = self.effects(unit, item, pivot);
                    tabulate(images, |bit| effects[bit]);
                    self.values[item] ^= images[change];
                }
            }
        }
        changed
    }

    /// An exchanged form has become the formula for the coefficient that it replaced. The
    /// coefficients that were never exchanged are zero.
    fn read_back(&mut self, unit: usize, coefficients: &mut [u64]) {
        self.work.fill(0);
        self.work[self.limbs - 1] = 1 << (self.bits % 64);
        for &pivot in self.pivots.iter().filter(|&&pivot| self.values[pivot] != 0) {
            for (i, &slot) in self.slots[pivot * unit..][..unit].iter().flatten().enumerate() {
                self.work[usize::from(slot) / 64] |=
                    u64::from(self.values[pivot] >> i & 1) << (slot % 64);
            }
        }
        coefficients.fill(0);
        for (form, &slot) in self.slots.iter().enumerate() {
            let Some(slot) = slot else { continue };
            let terms = self
                .work
                .iter()
                .enumerate()
                .fold(0, |terms, (i, work)| terms ^ (self.limb(form, i) & work));
            coefficients[usize::from(slot) / 64] |=
                u64::from(terms.count_ones() & 1) << (slot % 64);
        }
    }

    fn exchange_all(&mut self, cpu: Cpu) {
        self.free.fill(!0);
        self.free[self.limbs - 1] = (1 << (self.bits % 64)) - 1;
        self.slots.clear();
        // The common widths are constants, which keeps the pivot form in registers.
        bitwise_kernel!(cpu, |simd| match self.limbs {
            1 => self.exchange_forms(simd, &mut [0; 1]),
            2 => self.exchange_forms(simd, &mut [0; 2]),
            _ => {
                let mut pivot = std::mem::take(&mut self.work);
                self.exchange_forms(simd, &mut pivot);
                self.work = pivot;
            }
        });
    }

    /// Exchanges each form with the first free coefficient that it contains.
    #[inline(always)]
    fn exchange_forms<S: Simd>(&mut self, simd: S, pivot: &mut [u64]) {
        let limbs = pivot.len();
        let table = &mut self.table[..self.forms.div_ceil(4) * limbs];
        let free = &mut self.free[..limbs];
        for form in 0..self.forms {
            for (limb, block) in pivot.iter_mut().zip(&table[form / 4 * limbs..][..limbs]) {
                *limb = block.0[form % 4];
            }
            let Some(at) = (0..limbs).find(|&i| pivot[i] & free[i] != 0) else {
                self.slots.push(None);
                continue;
            };
            let bit = (pivot[at] & free[at]).trailing_zeros();
            self.slots.push(Some((64 * at) as u16 + bit as u16));
            free[at] ^= 1 << bit;

            // The form itself must stay as it is, so its bit is hidden while the others change.
            let own = &mut table[form / 4 * limbs + at];
            let place =
                simd.equal_limbs(simd.splat(form as u64 % 4), simd.get(&Block([0, 1, 2, 3])));
            let probe = simd.splat(1 << bit);
            let hidden = simd.and(place, probe);
            *own = simd.block(simd.xor(simd.get(own), hidden));
            for (i, limb) in pivot.iter_mut().enumerate() {
                *limb ^= u64::from(i == at) << bit;
            }
            for blocks in table.chunks_exact_mut(limbs) {
                let contains = simd.equal_limbs(simd.and(simd.get(&blocks[at]), probe), probe);
                for (block, &limb) in blocks.iter_mut().zip(&*pivot) {
                    *block =
                        simd.block(simd.xor(simd.get(block), simd.and(contains, simd.splat(limb))));
                }
            }
            let own = &mut table[form / 4 * limbs + at];
            *own = simd.block(simd.xor(simd.get(own), hidden));
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Backend;

    /// An affine function: its terms, and its constant.
    type Row = (Vec<u64>, bool);

    /// `count` independent forms in `bits` coefficients: a triangle, mixed up by adding forms.
    fn independent_forms(rng: &mut Rng, bits: usize, count: usize) -> Vec<Row> {
        let mut order: Vec<usize> = (0..bits).collect();
        rng.shuffle(&mut order);
        let mut forms: Vec<Row> = Vec::new();
        for lead in 0..count {
            let mut terms = vec![0; bits / 64 + 1];
            for &bit in order[lead..].iter().filter(|&&bit| bit == order[lead] || rng.bool()) {
                terms[bit / 64] |= 1 << (bit % 64);
            }
            forms.iter().filter(|_| rng.bool()).for_each(|(other, _)| add(&mut terms, other));
            forms.push((terms, rng.bool()));
        }
        forms
    }

    fn add(terms: &mut [u64], more: &[u64]) {
        terms.iter_mut().zip(more).for_each(|(to, from)| *to ^= from);
    }

    /// Solves on every backend. Returns how many items the coefficients leave unmet.
    fn unmet(bits: usize, forms: &[Row], unit: usize, allowed: &[u32]) -> usize {
        let mut tableau = Tableau::new(bits, forms.len()).unwrap();
        let solve = |cpu| {
            tableau.clear();
            forms.iter().for_each(|(terms, constant)| tableau.push(terms, *constant));
            assert_eq!(tableau.room(), 0);
            let mut coefficients = vec![!0; bits / 64 + 1];
            (tableau.solve(cpu, unit, |item| allowed[item], &mut coefficients), coefficients)
        };
        let results: Vec<_> = Backend::available().filter_map(Cpu::new).map(solve).collect();
        assert!(results.iter().all(|result| *result == results[0]));
        let (met_at_once, coefficients) = &results[0];
        assert_eq!(coefficients[bits / 64] >> (bits % 64), 0);

        let bit = |(terms, constant): &Row| {
            let ones = terms.iter().zip(coefficients).map(|(a, b)| (a & b).count_ones());
            (ones.sum::<u32>() + u32::from(*constant)) % 2
        };
        let values = forms
            .chunks(unit)
            .map(|item| item.iter().rev().fold(0, |value, form| 2 * value + bit(form)));
        let unmet =
            values.zip(allowed).filter(|&(value, allowed)| allowed >> value & 1 == 0).count();
        assert!(!met_at_once || unmet == 0);
        unmet
    }

    const BITS: [usize; 6] = [10, 63, 64, 100, 128, 200];

    #[test]
    fn independent_items_take_any_values() {
        let rng = &mut Rng::with_seed(1);
        for (bits, unit) in
            BITS.into_iter().flat_map(|bits| (1..=MAX_BITS).map(move |unit| (bits, unit)))
        {
            for items in [1, rng.usize(1..=bits / unit), bits / unit] {
                let allowed: Vec<u32> = (0..items).map(|_| 1 << rng.u32(..1 << unit)).collect();
                assert_eq!(
                    unmet(bits, &independent_forms(rng, bits, items * unit), unit, &allowed),
                    0
                );
            }
        }
    }

    /// An item whose last pivot takes it through all its values is in that pivot's block. Of k items in
    /// a block that each forbid one of q values, the best value of the pivot leaves at most k / q unmet.
    #[test]
    fn each_block_leaves_at_most_its_share_unmet() {
        let (rng, mut reached) = (&mut Rng::with_seed(2), 0);
        for (bits, unit) in
            BITS.into_iter().flat_map(|bits| (1..=MAX_BITS).map(move |unit| (bits, unit)))
        {
            for pivots in [1, 2, (bits / unit).min(12)] {
                let (values, mut bound) = (1 << unit, 0);
                let mut forms = independent_forms(rng, bits, pivots * unit);
                for pivot in 0..pivots {
                    let block = [values - 1, rng.usize(1..3 * values)][pivots % 2];
                    bound += block / values;
                    for i in (1..block).flat_map(|_| 0..unit) {
                        let mut terms = forms[pivot * unit + i].0.clone();
                        let earlier = forms[..pivot * unit + i].iter().filter(|_| rng.bool());
                        earlier.for_each(|(other, _)| add(&mut terms, other));
                        forms.push((terms, rng.bool()));
                    }
                }
                let allowed: Vec<u32> =
                    forms.chunks(unit).map(|_| !(1 << rng.usize(..values))).collect();
                let unmet = unmet(bits, &forms, unit, &allowed);
                assert!(unmet <= bound, "{bits} bits, {pivots} pivots of {unit}");
                reached += usize::from(unmet == bound && bound > 0);
            }
        }
        assert!(reached > 0);
    }
}
