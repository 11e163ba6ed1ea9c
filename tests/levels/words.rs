//! Codes, defects and damage for the tests. The fuzz targets share this.

use fastrand::Rng;
use psmc::{Codec, Config, Defect, Scheme};

use super::rules::config;
use crate::support::{defects_on, distinct_cells};

/// Short codes with every width of cell, kind of mask and decoder, with and without slack.
pub const VARIETY: [Config; 14] = [
    config(3, 64, 2),
    config(3, 64, 2).cells(373),
    config(3, 1, 0).stuck(2),
    config(3, 5, 1).stuck(4).cells(120).detect(true),
    config(3, 21, 2).stuck(1).scheme(Scheme::None).cells(150),
    config(5, 33, 3).cells(136),
    config(6, 70, 5).stuck(6).cells(330),
    config(7, 9, 1).fully_stuck(1).scheme(Scheme::AllOne).cells(50),
    config(10, 2, 1).cells(40),
    config(12, 131, 4).stuck(11).cells(380).detect(true),
    config(15, 16, 0).scheme(Scheme::None),
    config(17, 40, 3).fully_stuck(1).scheme(Scheme::Layered).cells(130),
    config(24, 65, 2).stuck(50),
    config(31, 7, 6).cells(300),
];

/// `stuck` cells that lost one level and `any` with any range: anywhere, or crowded at the word's end.
pub fn defects(rng: &mut Rng, codec: &Codec, stuck: u32, any: u32) -> Vec<Defect> {
    let cells = codec.info().cells;
    let span = if rng.u8(..4) == 0 { cells.min(2 * (stuck + any) + 8) } else { cells };
    let mut chosen = distinct_cells(rng, span, stuck + any);
    chosen.iter_mut().for_each(|cell| *cell += cells - span);
    defects_on(rng, codec.config().levels, &chosen, stuck)
}

/// None, as many as promised, or any number up to far too many.
pub fn some_defects(rng: &mut Rng, codec: &Codec) -> Vec<Defect> {
    let info = codec.info();
    let (stuck, any) = match rng.u8(..8) {
        0 => (0, 0),
        1 | 2 => (info.stuck, info.fully_stuck),
        3 => (0, rng.u32(..=info.cells)),
        _ => (rng.u32(..2 * info.mask_rows + 9), rng.u32(..info.mask_rows / 3 + info.radius + 2)),
    };
    defects(rng, codec, stuck, any)
}

/// Moves so many cells by one level.
pub fn drift_cells(rng: &mut Rng, codec: &Codec, stored: &mut [u8], count: u32) {
    for cell in distinct_cells(rng, codec.info().cells, count) {
        let level = &mut stored[cell as usize];
        let rises = *level == 0 || (u32::from(*level) + 1 < codec.config().levels && rng.bool());
        *level = if rises { *level + 1 } else { *level - 1 };
    }
}

/// Drift up to a little past the radius, and now and then a jump, or a byte that is no level.
pub fn damage(rng: &mut Rng, codec: &Codec, stored: &mut [u8]) {
    let count = rng.u32(..codec.info().radius + 3);
    drift_cells(rng, codec, stored, count);
    let (cell, levels) = (rng.usize(..stored.len()), codec.config().levels as u8);
    match rng.u8(..16) {
        0 => stored[cell] = levels,
        1 => stored[cell] = rng.u8(levels..),
        2..6 => stored[cell] = rng.u8(..levels),
        _ => {}
    }
}

/// Gives about as many cells as the code can erase any level, and lists them, some twice.
pub fn erase(rng: &mut Rng, codec: &Codec, stored: &mut [u8]) -> Vec<u32> {
    let (info, levels) = (codec.info(), codec.config().levels);
    let (count, errors) = (rng.u32(..2 * info.radius / levels.ilog2() + 2), rng.u32(..2));
    drift_cells(rng, codec, stored, errors);
    let mut cells = distinct_cells(rng, info.cells, count);
    cells.iter().for_each(|&cell| stored[cell as usize] = rng.u8(..levels as u8));
    cells.extend_from_within(..rng.usize(..=cells.len()));
    cells
}
