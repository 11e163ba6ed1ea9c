//! Two ways to add a combination of mask rows to a word so that defective cells can hold it.

use std::iter;

use super::cell::{Cell, worst_first};
use crate::reference::matrix::Matrix;
use crate::reference::ring::Ring;

/// Sets defective cells to their lowest level by solving a linear system.
///
/// It reaches each cell whose column is independent of those before it, so at least d0 − 1 cells.
pub(super) fn solve(masks: &Matrix, word: &mut [u8], cells: &[Cell]) {
    let field = masks.alphabet();
    let mut rows = masks.clone();
    let pivots = rows.reduce(worst_first(cells, field.size()));
    let gaps: Vec<u8> = pivots.iter().map(|&i| field.sub(cells[i].lowest(), word[i])).collect();
    rows.add_combination(word, &gaps);
}

/// The block encoder of Construction 2, which leaves at most ⌊S/q⌋ cells wrong. S is the sum of the
/// losses without the d0 − 2 largest.
///
/// In echelon form on the defective cells, block r is the cells whose last non-zero entry is in
/// row r. That row takes each of them through all q levels, so its best multiple leaves at most
/// ⌊(their losses)/q⌋ wrong, and later rows do not touch them. The first d0 − 2 blocks are the worst
/// cells, one each, because a second cell would make d0 − 1 columns dependent.
pub(super) fn block_encode(masks: &Matrix, word: &mut [u8], cells: &[Cell]) {
    let field = masks.alphabet();
    let defective = worst_first(cells, field.size());
    let mut rows = masks.clone();
    rows.reduce(defective.iter().copied());

    let mut blocks = vec![Vec::new(); rows.height()];
    for cell in defective {
        if let Some(last) = rows.column(cell).iter().rposition(|&entry| entry != 0) {
            blocks[last].push(cell);
        }
    }
    for (row, block) in iter::zip(rows.rows(), blocks) {
        let wrong = |&zeta: &u8| {
            let level = |i: usize| field.add(word[i], field.mul(zeta, row[i]));
            block.iter().filter(|&&i| !cells[i].holds(level(i))).count()
        };
        let zeta = field.symbols().min_by_key(wrong).unwrap_or(0);
        field.add_multiple(word, zeta, row);
    }
}
