//! Chooses a map's pins, in this order:
//!
//! 1. **Hard pins** hold the coordinates that a cell always needs.
//! 2. **Guard pins** keep the most endangered cells out of danger, while deep rows last.
//! 3. **Pivots** give the remaining top rows one cell each to reflect.

use std::ops::Range;

use bytemuck::Zeroable;

use super::{Prepared, Set};
use crate::cell::Worn;
use crate::cpu::{Cpu, Simd, bitwise_kernel};
use crate::error::Result;
use crate::field::transpose;
use crate::mask::panel::Panel;
use crate::mask::pins::Needs;
use crate::mask::{Rows, Space};
use crate::memory::reserved;

/// Room that only preparing needs.
pub struct Workshop {
    /// Each worn cell behind its key for sorting.
    order: Vec<u64>,
    needs: Vec<Needs>,
    unused: [Vec<u16>; 2],
    panel: Panel,
}

/// A coordinate to pin, and the layer whose rows may do that.
struct PinRequest {
    cell: usize,
    coordinate: usize,
    layer: usize,
    /// The coordinates that the next pins take.
    likely: Range<usize>,
}

const TOP: usize = 0;
const DEEP: usize = 1;

impl Workshop {
    pub fn new(space: &Space, most_cells: usize) -> Result<Self> {
        let count = space.dimension();
        let unused = [reserved(count)?, reserved(count)?];
        Ok(Self {
            order: reserved(most_cells)?,
            needs: reserved(most_cells)?,
            unused,
            panel: Panel::new(count)?,
        })
    }
}

impl Prepared {
    /// `worn` must be within the capacity.
    pub fn prepare(
        &mut self,
        cpu: Cpu,
        space: &Space,
        rows: &Rows,
        worn: &[Worn],
        shop: &mut Workshop,
    ) {
        let bits = space.cells.bits;
        shop.order.clear();
        shop.order.extend(worn.iter().map(|&worn| {
            let [low, high] = worn.cell.to_le_bytes();
            let threshold = space.needs.of(worn).threshold.wrapping_sub(1);
            u64::from_be_bytes([
                0,
                0,
                threshold,
                !(worn.max - worn.min),
                high,
                low,
                worn.min,
                worn.max,
            ])
        }));
        shop.order.sort_unstable();
        self.cells.clear();
        self.cells.extend(shop.order.iter().map(|&key| Worn {
            cell: (key >> 16) as u16,
            min: (key >> 8) as u8,
            max: key as u8,
        }));
        shop.needs.clear();
        shop.needs.extend(self.cells.iter().map(|&worn| space.needs.of(worn)));
        self.width = worn.len() / 64 + 1;
        (self.name_limbs, self.stride) =
            (space.dimension().div_ceil(64), Self::stride_for(space, self.width));
        let (top_rows, count) = (space.top_rows() as u16, space.dimension() as u16);
        for (unused, rows) in shop.unused.iter_mut().zip([0..top_rows, top_rows..count]) {
            unused.clear();
            unused.extend(rows);
        }
        refill(&mut self.sets, 3 * bits * self.width);
        refill(&mut self.row_of, bits * self.width);
        refill(&mut self.rows, usize::from(count) * self.stride / 4);
        bitwise_kernel!(cpu, |simd| {
            self.gather.set(space.cells, self.cells.iter().map(|worn| worn.cell));
            self.fill_rows(space, rows);
            self.fill_sets(bits, &shop.needs);
            self.pin_all(cpu, simd, bits, shop);
        });
    }

    /// Transposes the cells' columns into rows.
    #[inline(always)]
    fn fill_rows(&mut self, space: &Space, rows: &Rows) {
        let (bits, count) = (space.cells.bits, space.dimension());
        let matrix: &mut [u64] = bytemuck::cast_slice_mut(&mut self.rows);
        for (limb, cells) in self.cells.chunks(64).enumerate() {
            for coordinate in 0..bits {
                let at = self.name_limbs + coordinate * self.width + limb;
                for (band, matrix) in matrix.chunks_mut(64 * self.stride).enumerate() {
                    let mut square = [0; 64];
                    if band < rows.limbs() {
                        for (column, worn) in square.iter_mut().zip(cells) {
                            *column = rows.coordinate_column(worn.cell, coordinate, band);
                        }
                    }
                    // The frame's generators follow the rows, and may lie across two bands.
                    if band + 1 >= rows.limbs()
                        && let Some(frame) = &space.frame
                    {
                        for (column, worn) in square.iter_mut().zip(cells) {
                            let both = u128::from(frame.coordinate_column(worn.cell, coordinate))
                                << (rows.count % 64);
                            *column |= if band < rows.limbs() { both } else { both >> 64 } as u64;
                        }
                    }
                    transpose(&mut square);
                    matrix
                        .chunks_exact_mut(self.stride)
                        .zip(&square)
                        .for_each(|(row, &set)| row[at] = set);
                }
            }
        }
        (0..count).for_each(|row| matrix[row * self.stride + row / 64] = 1 << (row % 64));
    }

    #[inline(always)]
    fn fill_sets(&mut self, bits: usize, needs: &[Needs]) {
        for (limb, needs) in needs.chunks(64).enumerate() {
            let mut square = [0; 64];
            for (both, needs) in square.iter_mut().zip(needs) {
                let threshold = needs.threshold | u8::from(needs.threshold > 0) << (bits - 1);
                *both = u64::from(needs.wanted) | u64::from(threshold) << bits;
            }
            transpose(&mut square);
            for (set, &cells) in square[..2 * bits].iter().enumerate() {
                self.sets[(Set::Wanted as usize * bits + set) * self.width + limb] = cells;
            }
        }
    }

    #[inline(always)]
    fn pin_all<S: Simd>(&mut self, cpu: Cpu, simd: S, bits: usize, shop: &mut Workshop) {
        let (top, count) = (bits - 1, self.cells.len());
        let endangered = shop.needs.iter().take_while(|needs| needs.threshold > 0).count();
        shop.panel.clear();
        self.certified = true;
        // The narrowest ranges come first, which matters if the rows run out.
        for cell in (0..count).rev() {
            let mut hard = shop.needs[cell].hard;
            while hard != 0 {
                let coordinate = hard.trailing_zeros() as usize;
                // A deep row may be added to top rows only if none of them has the coordinate.
                let mut pinned = false;
                for layer in if coordinate == top { TOP } else { DEEP }..=DEEP {
                    let request = PinRequest { cell, coordinate, layer, likely: 0..bits };
                    pinned = pinned || self.pin(cpu, simd, bits, request, shop);
                }
                self.certified &= pinned;
                hard &= hard - 1;
            }
        }

        self.has_all_hard_pins = self.certified;
        self.flips.clear();
        for cell in (0..endangered).rev() {
            let guard = PinRequest { cell, coordinate: top - 1, layer: DEEP, likely: top - 1..top };
            if self.pin(cpu, simd, bits, guard, shop) {
                self.flips.push(self.row_of(cell, top - 1));
            }
        }
        self.flips.reverse();
        self.guards = self.flips.len();

        refill(&mut self.pivots, self.width);
        let mut last_pivot = 0;
        for is_guarded in [false, true] {
            for cell in 0..endangered {
                let pivot = PinRequest { cell, coordinate: top, layer: TOP, likely: top..bits };
                if self.is_pinned(bits, cell, top - 1) != is_guarded
                    || (is_guarded && self.certified)
                {
                    continue;
                } else if self.pin(cpu, simd, bits, pivot, shop) {
                    self.pivots[cell / 64] |= 1 << (cell % 64);
                    last_pivot = last_pivot.max(cell);
                } else {
                    self.certified = false;
                }
            }
        }
        shop.panel.pay(cpu, &mut self.rows);
        self.pivots.truncate((last_pivot + 1) / 64 + 1);
        self.flips.extend(&shop.unused[DEEP]);
        self.reflected_by.clear();
        if self.certified {
            self.flips.extend(&shop.unused[TOP]);
        } else if self.pivots.iter().any(|&limb| limb != 0) {
            self.list_reflections(bits, endangered);
        }
    }

    /// Transposes the top coordinates of the pivots' rows.
    #[inline(always)]
    fn list_reflections(&mut self, bits: usize, cells: usize) {
        let (span, top) = (self.pivots.len(), self.name_limbs + (bits - 1) * self.width);
        refill(&mut self.reflected_by, cells * span);
        for (band, &pivots) in self.pivots.iter().enumerate() {
            for limb in 0..cells.div_ceil(64) {
                let mut square = [0; 64];
                for (i, set) in square.iter_mut().enumerate().filter(|(i, _)| pivots >> i & 1 == 1)
                {
                    *set = self.row(self.row_of(64 * band + i, bits - 1))[top + limb];
                }
                transpose(&mut square);
                (64 * limb..cells)
                    .zip(square)
                    .for_each(|(cell, set)| self.reflected_by[cell * span + band] = set);
            }
        }
    }

    #[inline(always)]
    fn is_pinned(&self, bits: usize, cell: usize, coordinate: usize) -> bool {
        self.set(Set::Pinned, bits)[coordinate * self.width + cell / 64] >> (cell % 64) & 1 == 1
    }

    /// Pins a coordinate with the first unused row of a layer that has it, if there is one.
    #[inline(always)]
    fn pin<S: Simd>(
        &mut self,
        cpu: Cpu,
        simd: S,
        bits: usize,
        PinRequest { cell, coordinate, layer, likely }: PinRequest,
        Workshop { unused, panel, .. }: &mut Workshop,
    ) -> bool {
        if unused[layer].is_empty() {
            return false;
        }
        let (first, width, bit) = (self.name_limbs + cell / 64, self.width, cell % 64);
        let place = panel.find(first + coordinate * width).unwrap_or_else(|| {
            let limbs = (first + likely.start * width..first + likely.end * width).step_by(width);
            panel.take(cpu, &mut self.rows, limbs);
            coordinate - likely.start
        });
        let limbs = panel.limbs(place);
        let has = |&row: &u16| limbs[usize::from(row)] >> bit & 1 == 1;
        let Some(index) = unused[layer].iter().position(has) else { return false };
        let pivot = unused[layer].remove(index);
        panel.eliminate(simd, place, bit, pivot.into());
        self.sets[(Set::Pinned as usize * bits + coordinate) * width + cell / 64] |= 1 << bit;
        self.row_of[coordinate * width + cell / 64][bit] = pivot;
        true
    }
}

/// Makes `items` so many zeros.
#[inline(always)]
fn refill<T: Clone + Zeroable>(items: &mut Vec<T>, len: usize) {
    debug_assert!(len <= items.capacity(), "no call allocates");
    items.clear();
    items.resize(len, T::zeroed());
}
