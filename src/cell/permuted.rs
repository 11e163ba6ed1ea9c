//! The levels and packed layouts on a CPU that [permutes](Permutes) bytes and bits.
//!
//! Eight cells are a square of 8 × 8 bits: their levels are its rows, and one byte of each plane is a column.
//! So a transposition in each limb and a permutation of bytes convert 128 cells at a time. The packed
//! layout passes through the levels.

use bytemuck::Zeroable;

use crate::cpu::bytes::HALF;
use crate::cpu::{Bytes, Permutes, STEP_BYTES, prefetch};

/// The bit of a level that each plane has, and the bit of a plane's byte that each cell has.
const PLANE_BITS: u64 = 0x8040_2010_0804_0201;
const CELL_BITS: u64 = PLANE_BITS.swap_bytes();

/// The indices whose number `$i` is `$index`.
macro_rules! indices {
    (|$i:ident| $index:expr) => {
        &const {
            let (mut all, mut $i): (Bytes, usize) = ([0; STEP_BYTES], 0);
            while $i < STEP_BYTES {
                all[$i] = $index as u8;
                $i += 1;
            }
            all
        }
    };
}

/// The stored bytes of 128 cells.
const fn stored_bytes<const MU: usize, const PACKED: bool>() -> usize {
    if PACKED { HALF * MU } else { 2 * STEP_BYTES }
}

/// Returns whether each cell held a level.
#[inline(always)]
pub fn load<P: Permutes, const MU: usize, const PACKED: bool>(
    ops: P,
    stored: &[u8],
    planes: [&mut [u8]; MU],
) -> bool {
    let (step, mut all) = (stored_bytes::<MU, PACKED>(), Zeroable::zeroed());
    let whole = stored.len() / step;
    for i in 0..whole {
        let stored = &stored[step * i..][..step];
        for line in 0..step.div_ceil(STEP_BYTES) {
            prefetch(stored, P::TUNING.prefetch_bytes + line * STEP_BYTES);
        }
        let halves = to_halves::<P, MU, PACKED>(ops, stored, &mut all);
        for p in 0..MU {
            planes[p][HALF * i..].as_chunks_mut().0[0] = halves[p];
        }
    }
    let halves = to_halves::<P, MU, PACKED>(ops, &stored[step * whole..], &mut all);
    for p in 0..MU {
        ops.store_some_half(&mut planes[p][HALF * whole..], halves[p]);
    }
    let all = bytemuck::cast::<_, [u64; 8]>(all).iter().fold(0, |all, limb| all | limb);
    PACKED || all & !(u64::MAX / 0xff * ((1 << MU) - 1)) == 0
}

/// Each plane's bits of up to 128 cells. `all` collects the bits of their bytes.
#[inline(always)]
fn to_halves<P: Permutes, const MU: usize, const PACKED: bool>(
    ops: P,
    stored: &[u8],
    all: &mut P::P,
) -> [[u8; HALF]; 8] {
    let mut squares = [ops.load_some(stored), Zeroable::zeroed()];
    if stored_bytes::<MU, PACKED>() > STEP_BYTES {
        squares[1] = ops.load_some(&stored[STEP_BYTES.min(stored.len())..]);
    }
    if PACKED {
        // A limb gets the μ bytes of its cells, as a big-endian number.
        let first = ops.permute(squares, indices!(|i| (i / 8 + 1) * MU - 1 - i % 8 % MU));
        let second = ops.permute(squares, indices!(|i| (i / 8 + 9) * MU - 1 - i % 8 % MU));
        squares = [ops.split_fields::<MU>(first), ops.split_fields::<MU>(second)];
    }
    for square in &mut squares {
        *all = ops.union(*all, *square);
        *square = ops.transpose_bits(*square, PLANE_BITS);
    }
    bytemuck::cast([
        ops.permute(squares, indices!(|i| i % HALF * 8 + i / HALF)),
        ops.permute(squares, indices!(|i| i % HALF * 8 + i / HALF + 4)),
    ])
}

#[inline(always)]
pub fn store<P: Permutes, const MU: usize, const PACKED: bool>(
    ops: P,
    planes: [&[u8]; MU],
    stored: &mut [u8],
) {
    let (step, mut halves) = (stored_bytes::<MU, PACKED>(), [[0; HALF]; 8]);
    let whole = stored.len() / step;
    for i in 0..whole {
        for p in 0..MU {
            halves[p] = planes[p][HALF * i..].as_chunks().0[0];
        }
        from_halves::<P, MU, PACKED>(ops, halves, &mut stored[step * i..][..step]);
    }
    for p in 0..MU {
        halves[p] = ops.load_some_half(&planes[p][HALF * whole..]);
    }
    from_halves::<P, MU, PACKED>(ops, halves, &mut stored[step * whole..]);
}

/// Undoes [`to_halves`]. The halves past the planes must be zero.
#[inline(always)]
fn from_halves<P: Permutes, const MU: usize, const PACKED: bool>(
    ops: P,
    halves: [[u8; HALF]; 8],
    stored: &mut [u8],
) {
    let [low, high] = bytemuck::cast(halves);
    let planes = [ops.join_halves(low), ops.join_halves(high)];
    let mut squares = [
        ops.permute(planes, indices!(|i| (7 - i % 8) * HALF + i / 8)),
        ops.permute(planes, indices!(|i| (7 - i % 8) * HALF + i / 8 + 8)),
    ];
    for square in &mut squares {
        *square = ops.transpose_bits(*square, CELL_BITS);
    }
    if PACKED {
        let limbs = [ops.join_fields::<MU>(squares[0]), ops.join_fields::<MU>(squares[1])];
        squares = [
            ops.permute(limbs, indices!(|i| packed_byte(i, MU))),
            ops.permute(limbs, indices!(|i| packed_byte(STEP_BYTES + i, MU))),
        ];
    }
    ops.store_some(stored, squares[0]);
    if stored_bytes::<MU, PACKED>() > STEP_BYTES {
        let start = STEP_BYTES.min(stored.len());
        ops.store_some(&mut stored[start..], squares[1]);
    }
}

/// Where a packed byte lies among sixteen limbs that each hold `mu` of them as a big-endian number.
const fn packed_byte(byte: usize, mu: usize) -> usize {
    byte / mu % 16 * 8 + mu - 1 - byte % mu
}
