//! Chooses coefficients so that as many affine functions as possible take allowed values.
//!
//! Each row is an affine function over GF(2) of the coefficients. An *item* is a run of rows, such
//! as the bits of one cell, with a set of allowed values. Exchange steps, as in the simplex method,
//! make the values of independent items the variables. The other items then depend on those alone.

use crate::cpu::{Block, Cpu, Lanes, dispatch};
use crate::error::Result;
use crate::field::{MAX_LEVELS, MAX_PLANES, tabulate};
use crate::memory::{reserved, zeroed};

/// Sweeps over the pivots after the block encoder. Later ones rarely gain anything.
const DESCENTS: usize = 3;

struct Dependent {
    item: usize,
    /// The last pivot that it depends on.
    block: Option<usize>,
}

pub struct Tableau {
    /// The coefficient bits. The bit after them is a row's constant term.
    bits: usize,
    words: usize,
    rows: usize,
    /// Four rows at a time, word by word.
    table: Box<[Block]>,
    /// For each row, the coefficient that it was exchanged with.
    slots: Vec<Option<u16>>,
    /// The items whose rows were exchanged.
    pivots: Vec<usize>,
    dependents: Vec<Dependent>,
    /// Each item's present value.
    values: Box<[u8]>,
    /// One row's worth of scratch each.
    free: Box<[u64]>,
    work: Box<[u64]>,
}

impl Tableau {
    pub fn new(bits: usize, capacity: usize) -> Result<Self> {
        let words = bits / 64 + 1;
        Ok(Self {
            bits,
            words,
            rows: 0,
            table: zeroed(capacity.div_ceil(4) * words)?,
            slots: reserved(capacity)?,
            pivots: reserved(bits)?,
            dependents: reserved(capacity)?,
            values: zeroed(capacity)?,
            free: zeroed(words)?,
            work: zeroed(words)?,
        })
    }

    pub fn clear(&mut self) {
        self.rows = 0;
    }

    /// The rows that can still be pushed.
    pub fn room(&self) -> usize {
        self.values.len() - self.rows
    }

    #[inline(always)]
    pub fn push(&mut self, column: &[u64], constant: bool) {
        let blocks = &mut self.table[self.rows / 4 * self.words..][..self.words];
        for (block, &word) in blocks.iter_mut().zip(column) {
            block.0[self.rows % 4] = word;
        }
        blocks[self.words - 1].0[self.rows % 4] |= u64::from(constant) << (self.bits % 64);
        self.rows += 1;
    }

    #[inline(always)]
    fn word(&self, row: usize, word: usize) -> u64 {
        self.table[row / 4 * self.words + word].0[row % 4]
    }

    /// How the value of `item`, of `unit` rows, changes with the variable in `slot`.
    #[inline(always)]
    fn effect(&self, unit: usize, item: usize, slot: usize) -> u8 {
        (0..unit).fold(0, |bits, i| {
            bits | ((self.word(item * unit + i, slot / 64) >> (slot % 64) & 1) as u8) << i
        })
    }

    /// Writes coefficients for items of `unit` rows, where `allowed(item)` is a bit set of values.
    /// The rows of an item must be all independent of earlier rows, or all dependent.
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
        for item in 0..self.rows / unit {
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
                    .find(|&pivot| self.effects(unit, item, pivot) != [0; MAX_PLANES]);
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
    fn effects(&self, unit: usize, item: usize, pivot: usize) -> [u8; MAX_PLANES] {
        let mut effects = [0; MAX_PLANES];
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
            let mut count = |item: usize, effects: [u8; MAX_PLANES]| {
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

    /// An exchanged row has become the formula for the coefficient that it replaced. The
    /// coefficients that were never exchanged are zero.
    fn read_back(&mut self, unit: usize, coefficients: &mut [u64]) {
        self.work.fill(0);
        self.work[self.words - 1] = 1 << (self.bits % 64);
        for &pivot in self.pivots.iter().filter(|&&pivot| self.values[pivot] != 0) {
            for (i, &slot) in self.slots[pivot * unit..][..unit].iter().flatten().enumerate() {
                self.work[usize::from(slot) / 64] |=
                    u64::from(self.values[pivot] >> i & 1) << (slot % 64);
            }
        }
        coefficients.fill(0);
        for (row, &slot) in self.slots.iter().enumerate() {
            let Some(slot) = slot else { continue };
            let terms = self
                .work
                .iter()
                .enumerate()
                .fold(0, |terms, (i, work)| terms ^ (self.word(row, i) & work));
            coefficients[usize::from(slot) / 64] |=
                u64::from(terms.count_ones() & 1) << (slot % 64);
        }
    }

    fn exchange_all(&mut self, cpu: Cpu) {
        self.free.fill(!0);
        self.free[self.words - 1] = (1 << (self.bits % 64)) - 1;
        self.slots.clear();
        // The common widths are constants, which keeps the pivot row in registers.
        dispatch!(cpu, |lanes| match self.words {
            1 => self.exchange_rows(lanes, &mut [0; 1]),
            2 => self.exchange_rows(lanes, &mut [0; 2]),
            _ => {
                let mut pivot = std::mem::take(&mut self.work);
                self.exchange_rows(lanes, &mut pivot);
                self.work = pivot;
            }
        });
    }

    /// Exchanges each row with the first free coefficient that it contains.
    #[inline(always)]
    fn exchange_rows<L: Lanes>(&mut self, lanes: L, pivot: &mut [u64]) {
        let words = pivot.len();
        let table = &mut self.table[..self.rows.div_ceil(4) * words];
        let free = &mut self.free[..words];
        for row in 0..self.rows {
            for (word, block) in pivot.iter_mut().zip(&table[row / 4 * words..][..words]) {
                *word = block.0[row % 4];
            }
            let Some(at) = (0..words).find(|&i| pivot[i] & free[i] != 0) else {
                self.slots.push(None);
                continue;
            };
            let bit = (pivot[at] & free[at]).trailing_zeros();
            self.slots.push(Some((64 * at) as u16 + bit as u16));
            free[at] ^= 1 << bit;

            // The row itself must stay as it is, so its bit is hidden while the others change.
            let own = &mut table[row / 4 * words + at];
            let place =
                lanes.equal_words(lanes.splat(row as u64 % 4), lanes.get(&Block([0, 1, 2, 3])));
            let probe = lanes.splat(1 << bit);
            let hidden = lanes.and(place, probe);
            *own = lanes.block(lanes.xor(lanes.get(own), hidden));
            for (i, word) in pivot.iter_mut().enumerate() {
                *word ^= u64::from(i == at) << bit;
            }
            for blocks in table.chunks_exact_mut(words) {
                let contains = lanes.equal_words(lanes.and(lanes.get(&blocks[at]), probe), probe);
                for (block, &word) in blocks.iter_mut().zip(&*pivot) {
                    *block = lanes
                        .block(lanes.xor(lanes.get(block), lanes.and(contains, lanes.splat(word))));
                }
            }
            let own = &mut table[row / 4 * words + at];
            *own = lanes.block(lanes.xor(lanes.get(own), hidden));
        }
    }
}
