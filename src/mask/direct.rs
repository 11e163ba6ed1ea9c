//! Two stages for a plain list of defects, which serves only one write: each solves one system of
//! equations for this very word, where a map would solve for all words.

use super::pins::coordinates;
use super::pipeline::Problem;
use super::system::System;
use super::{Mask, Space};
use crate::cell::Worn;
use crate::cpu::{Cpu, bitwise_kernel, with_const};
use crate::field::ones;

/// Solves for the shallow rows that flip each *endangered* cell the right way. That is a cell which is
/// unfit either as it is or as such a row would leave it. Returns whether `mask` then suits every cell.
#[inline(always)]
pub fn flip(
    cpu: Cpu,
    space: &Space,
    problem: &Problem,
    system: &mut System,
    mask: &mut Mask,
) -> bool {
    let (cells, &Problem { word, worn, .. }) = (space.cells, problem);
    let Some(shallow) = space.rows.as_ref().and_then(|rows| rows.shallow.as_ref()) else {
        return false;
    };
    // At least 2/q of the cells are endangered on average. With two unknowns to spare, most tries succeed.
    if 2 * worn.len() > shallow.unknowns.saturating_sub(2) * cells.levels() {
        return false;
    }
    with_const!(cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
        let len = cells.plane_bytes();
        let planes: [&[u8]; MU] = std::array::from_fn(|p| &word[p * len..][..len]);
        let columns = &shallow.columns.as_chunks::<8>().0[..len];
        let effects = &shallow.effects[..1 << (3 * MU)];
        let (equations, mut count) = (system.narrow_room(), 0);
        for &Worn { cell, min, max } in worn {
            let (byte, range) = (usize::from(cell) / 8, usize::from(min) << MU | usize::from(max));
            let bit = |plane: &[u8]| usize::from(plane[byte]) >> (!cell % 8) & 1;
            let at = planes.iter().rev().fold(range, |at, plane| 2 * at + bit(plane));
            let effect = effects[at % (1 << (3 * MU))];
            // Which cells are endangered is a coin toss, so they are picked without a branch.
            equations[count % 64] =
                columns[byte][usize::from(cell) % 8] | u64::from(effect.unfit) << 63;
            count += usize::from(effect.equations);
        }
        mask.clear();
        count <= shallow.unknowns && {
            system.start_narrow(count);
            system.solve(simd, std::slice::from_mut(&mut mask.flips)) == 0
        }
    }))
}

/// Solves for the rows that pin enough coordinates of each cell to make it safe. Returns whether `mask`
/// meets them all.
#[inline(never)]
pub fn pin(
    cpu: Cpu,
    space: &Space,
    problem: &Problem,
    system: &mut System,
    mask: &mut Mask,
) -> bool {
    let (cells, &Problem { word, worn, .. }) = (space.cells, problem);
    let Some(rows) = space.rows_in_every_plane() else { return false };
    bitwise_kernel!(cpu, |simd| {
        let pins = |&worn| space.needs.of(worn).sufficient(cells.bits).count_ones() as usize;
        let equations: usize = worn.iter().map(pins).sum();
        if equations > rows.count {
            return false;
        }
        system.start(rows.limbs_for(equations));
        for &worn in worn {
            let (cell, needs) = (worn.cell, space.needs.of(worn));
            let wrong = coordinates(cells.bits, cells.level(word, cell.into())) ^ needs.wanted;
            for coordinate in ones(needs.sufficient(cells.bits).into()) {
                let column = |limb| rows.coordinate_column(cell, coordinate, limb);
                system.push(column, wrong >> coordinate & 1 == 1);
            }
        }
        mask.clear();
        system.solve(simd, &mut mask.coefficients) == 0
    })
}
