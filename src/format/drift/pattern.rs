//! Draws the bit pattern of each layer, whose shifts are its rows.
//!
//! A bit's *column*, the rows that change it, is a window of the pattern. Few ones in a window mean
//! that a change of mask rewrites few cells. Equal columns in two cells would mean that no mask suits
//! both, which in a short word happens often enough to matter, so its patterns are screened.

use rustc_hash::FxHashSet;

use super::Sizes;
use crate::cell::MAX_LEVELS;
use crate::error::{Cause, Result};
use crate::field::{bits_at, low_bits, tabulate};
use crate::format::Layer;
use crate::format::random::Random;
use crate::memory::{collected, reserved, zeroed};

/// With fewer rows, windows need all their bits to differ from one another.
const SPARSE_ROWS: usize = 32;

/// The draws among which a screened word takes the best.
const DRAWS: usize = 32;

/// A word is screened if its cells have at most this many levels in all, and its layers 128 rows.
const SCREENED_LEVELS: usize = 1 << 14;

/// The top layer and the deep one.
pub fn layers(sizes: &Sizes) -> Result<[Layer; 2]> {
    let random = &mut Random::new();
    let mut draw = || -> Result<_> {
        let top = layer(random, sizes.top_rows, sizes.zones.body_cells())?;
        Ok([top, layer(random, sizes.deep_rows, sizes.free_bits)?])
    };
    let (cells, mut best) = (sizes.zones.cells, draw()?);
    let screened = (1..=128).contains(&sizes.deep_rows)
        && sizes.top_rows <= 128
        && cells.count * cells.levels() <= SCREENED_LEVELS;
    let mut fewest = if screened { repeats(sizes, &best, usize::MAX)? } else { 0 };
    for _ in 1..DRAWS {
        if fewest == 0 {
            break;
        }
        let next = draw()?;
        let count = repeats(sizes, &next, fewest)?;
        if count < fewest {
            (best, fewest) = (next, count);
        }
    }
    Ok(best)
}

/// The mean number of ones in a sparse window: as few as cost no masking.
///
/// Short windows need more of them to stay apart. Long ones need more too, since with more rows come
/// more defects, among which a few light columns would soon sum to zero.
fn ones_in_window(rows: usize) -> usize {
    match rows {
        ..48 => 8,
        48..64 => 6,
        64.. => rows.ilog2() as usize + 2,
    }
}

/// A layer of `rows` rows over so many bits. No window is all zeros.
pub fn layer(random: &mut Random, rows: usize, bits: usize) -> Result<Layer> {
    let len = if rows == 0 { 0 } else { bits + rows - 1 };
    let (mut pattern, mut next) = (zeroed::<u64>(len.div_ceil(64))?, 0);
    while next < len {
        let gap = 1 + match rows {
            ..SPARSE_ROWS => (random.next().trailing_zeros() as usize).min(rows - 1),
            SPARSE_ROWS.. => random.below(2 * rows / ones_in_window(rows) - 1),
        };
        next += gap;
        if next <= len {
            pattern[(next - 1) / 64] |= 1 << ((next - 1) % 64);
        }
    }
    Ok(Layer { rows, pattern })
}

/// How many of the word's sums of columns are equal to an earlier one, up to `most`.
///
/// A coefficient's own bit has a column with a single one. So among sparse columns, two that differ in
/// one or two ones are nearly as bad as two equal ones, and each also counts without each of its ones.
fn repeats(sizes: &Sizes, [top, deep]: &[Layer; 2], most: usize) -> Result<usize> {
    let (cells, body) = (sizes.zones.cells, sizes.zones.body_cells());
    let column = |layer: &Layer, bit: usize| {
        let limb = |first: usize| match layer.rows.saturating_sub(first) {
            0 => 0,
            left => u128::from(bits_at(&layer.pattern, bit + first) & low_bits(left)),
        };
        limb(64) << 64 | limb(0)
    };
    let deep_columns = collected((0..sizes.free_bits).map(|bit| column(deep, bit)))?;
    let thinned = if deep.rows < SPARSE_ROWS { &[] } else { &*deep_columns };
    let ones: u32 = thinned.iter().map(|column| column.count_ones()).sum();
    let mut sums = reserved(cells.count * cells.levels() + deep.rows + 1 + ones as usize)?;
    sums.push((0, 0));
    sums.extend((0..deep.rows).map(|row| (0, 1 << row)));
    sums.extend(deep_columns[cells.bits * body..].iter().map(|&column| (0, column)));
    for &column in thinned {
        sums.extend(
            (0..deep.rows).filter(|row| column >> row & 1 == 1).map(|row| (0, column ^ 1 << row)),
        );
    }
    let mut of_cell = [0; MAX_LEVELS];
    for bit in 0..body {
        let (top, of_cell) = (column(top, bit), &mut of_cell[..cells.levels()]);
        tabulate(of_cell, |plane| deep_columns[plane * body + bit]);
        let with_top = |(planes, &sum): (usize, &u128)| {
            (if planes.count_ones() % 2 == 1 { top } else { 0 }, sum)
        };
        sums.extend(of_cell.iter().enumerate().skip(1).map(with_top));
    }
    let mut seen = FxHashSet::default();
    seen.try_reserve(sums.len()).map_err(|_| Cause::Memory { bytes: 2 * size_of_val(&*sums) })?;
    Ok(sums.iter().filter(|&sum| !seen.insert(sum)).take(most).count())
}
