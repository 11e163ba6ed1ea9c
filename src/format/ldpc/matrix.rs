//! Draws the parity-check matrix, column by column from the end, so that it has few short cycles.
//!
//! A column with the shifts s and s′ in two layers gives that pair of layers the *difference* s − s′. Two
//! columns that give a pair the same difference close a 4-cycle, and three differences around three layers that
//! sum to zero close a 6-cycle.

use crate::error::Result;
use crate::field::{Echelon, ones, ones_in};
use crate::format::random::Random;
use crate::ldpc::{Column, Edge, Matrix, MatrixShape};
use crate::memory::{collected, zeroed};

/// The full layers that a column joins. With 3, codes have a high error floor, and with 5 they are weaker.
const WEIGHT: usize = 4;

struct Draft {
    shape: MatrixShape,
    random: Random,
    /// By full layer, its edges.
    loads: Box<[usize]>,
    /// The span of the check columns' sets of layers.
    span: Echelon,
    /// By pair of layers, its differences as a bit set.
    differences: Box<[[u64; 4]]>,
}

pub fn draw(shape: MatrixShape) -> Result<Matrix> {
    let mut draft = Draft {
        shape,
        random: Random::new(),
        loads: zeroed(shape.full_layers())?,
        span: Echelon::new(shape.full_layers())?,
        differences: zeroed(shape.layers() * shape.layers())?,
    };
    let mut columns = collected((0..shape.columns()).map(|k| draft.column(k)))?;
    columns.reverse();
    Ok(Matrix { shape, columns })
}

impl Draft {
    /// The column with `k` others after it.
    fn column(&mut self, k: usize) -> Column {
        let (m, mut column) = (self.shape.full_layers(), Column::default());
        // Sets of even size alone could not span all layers.
        let layers = match k {
            0 => self.independent_layers(WEIGHT + 1),
            _ if k < m => self.independent_layers(WEIGHT),
            _ => self.least_loaded_layers(),
        };
        if m < self.shape.layers() && k >= m && WEIGHT * (k - m) % m < WEIGHT {
            let shift = self.shift(&column, m);
            column.insert(Edge { layer: m as u8, shift: if k == m { 0 } else { shift } });
        }
        for layer in ones(layers) {
            self.loads[layer] += 1;
            column.insert(Edge { layer: layer as u8, shift: self.shift(&column, layer) });
        }
        for from in column.edges() {
            for to in column.edges().iter().filter(|to| to.layer != from.layer) {
                let difference = self.shape.wrap(from.shift.wrapping_sub(to.shift));
                let pair = self.pair(from.layer.into(), to.layer.into());
                self.differences[pair][usize::from(difference / 64)] |= 1 << (difference % 64);
            }
        }
        column
    }

    /// A matrix over GF(2)\[x\] modulo x^Z + 1 is invertible exactly if it is so at x = 1.
    fn independent_layers(&mut self, count: usize) -> u64 {
        let m = self.shape.full_layers();
        loop {
            let mut layers = 0u64;
            while (layers.count_ones() as usize) < count {
                layers |= 1 << self.random.below(m);
            }
            if self.span.insert((0..m).map(|layer| layers >> layer & 1 == 1)) {
                return layers;
            }
        }
    }

    fn least_loaded_layers(&mut self) -> u64 {
        (0..WEIGHT).fold(0, |layers, _| {
            let load = |layer: usize| (layers >> layer & 1, self.loads[layer]);
            layers | 1 << any_least(&mut self.random, self.loads.len(), load)
        })
    }

    /// The shift in `layer` that closes the fewest 4-cycles with the column's edges so far, and then the fewest
    /// 6-cycles.
    fn shift(&mut self, column: &Column, layer: usize) -> u8 {
        let mut cycles = [[0u32; 2]; 256];
        let between = |from, to| ones_in(&self.differences[self.pair(from, to)]);
        for edge in column.edges() {
            let from = usize::from(edge.layer);
            let closing = |sum: usize| self.shape.wrap(edge.shift.wrapping_sub(sum as u8));
            between(from, layer).for_each(|sum| cycles[usize::from(closing(sum))][0] += 1);
            for middle in 0..self.shape.layers() {
                for first in between(from, middle) {
                    between(middle, layer)
                        .for_each(|second| cycles[usize::from(closing(first + second))][1] += 1);
                }
            }
        }
        any_least(&mut self.random, self.shape.circulant, |shift| cycles[shift]) as u8
    }

    fn pair(&self, from: usize, to: usize) -> usize {
        from * self.shape.layers() + to
    }
}

/// One draw among the numbers below `count` that have the least key.
fn any_least<K: Ord>(random: &mut Random, count: usize, key: impl Fn(usize) -> K) -> usize {
    let least = (0..count).map(&key).min().expect("a candidate");
    let mut candidates = (0..count).filter(|&candidate| key(candidate) == least);
    let chosen = random.below(candidates.clone().count());
    candidates.nth(chosen).expect("so many candidates")
}
