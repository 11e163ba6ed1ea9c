//! The cycles that ranges of words went through, at no cost for each word.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

use rustc_hash::FxBuildHasher;

use crate::error::{Cause, Result};
use crate::memory::collected;

pub type Table<K, V> = HashMap<K, V, FxBuildHasher>;

pub fn reserve<K: Eq + Hash, V>(table: &mut Table<K, V>, more: usize) -> Result<()> {
    let bytes = 2 * (table.len() + more) * size_of::<(K, V)>();
    table.try_reserve(more).map_err(|_| Cause::Memory { bytes }.into())
}

/// A range is cut into aligned blocks of 2^order words, and each block keeps a sum.
#[derive(Default)]
pub struct Ages {
    /// By order, and by first word / 2^order.
    blocks: Table<(u32, u64), f64>,
    /// The orders in use, as a bit set.
    orders: u64,
}

impl Ages {
    /// Adds to every word of the range, or to none.
    pub fn add(&mut self, Range { start: first, end }: Range<u64>, cycles: f64) -> Result<()> {
        let blocks = || {
            let mut next = first;
            std::iter::from_fn(move || {
                let order = (end - next).checked_ilog2()?.min(next.trailing_zeros());
                next += 1 << order;
                Some((order, (next >> order) - 1))
            })
        };
        let new = blocks().filter(|block| !self.blocks.contains_key(block)).count();
        reserve(&mut self.blocks, new)?;
        for block in blocks() {
            *self.blocks.entry(block).or_default() += cycles;
            self.orders |= 1 << block.0;
        }
        Ok(())
    }

    pub fn of(&self, word: u64) -> f64 {
        let orders = crate::field::ones(self.orders);
        orders
            .filter_map(|order| self.blocks.get(&(order as u32, word >> order)))
            .fold(0.0, |all, sum| all + sum)
    }

    /// Each block with its sum, in order.
    pub fn blocks(&self) -> Result<Box<[(u32, u64, f64)]>> {
        let mut blocks =
            collected(self.blocks.iter().map(|(&(order, index), &sum)| (order, index, sum)))?;
        blocks.sort_unstable_by_key(|&(order, index, _)| (order, index));
        Ok(blocks)
    }

    pub fn set_block(&mut self, order: u32, index: u64, cycles: f64) -> Result<()> {
        reserve(&mut self.blocks, 1)?;
        self.blocks.insert((order, index), cycles.abs());
        self.orders |= 1u64.unbounded_shl(order);
        Ok(())
    }
}
