//! The deep part of a mask, for a list of defects that the top rows cannot serve alone.
//!
//! Top rows leave m alone ([`super::pins`]). So the deep rows and the frame are solved for first: they meet
//! the hard pins on m, and *shelter* some cells from danger by their soft pins. That leaves the top rows a
//! system, [small](super::quick::flip_in_place) if it can be and else [large](super::quick::flip_many). A few
//! unknowns stay free, so if it has no solution, there are other masks to try.

use super::pins::coordinates;
use super::quick::SPARE_UNKNOWNS;
use super::rows::Shallow;
use super::system::System;
use super::{Mask, Space};
use crate::cell::{Cells, Worn};
use crate::cpu::Simd;
use crate::error::Result;
use crate::field::{add_bits_at, bits_at, low_bits, ones, ones_in};
use crate::memory::zeroed;

/// The unknowns that stay free. Each sum of them is one try.
const FREE: usize = 4;

/// Two limbs hold so many, and a right side.
const MOST_UNKNOWNS: usize = 127;

/// The deep rows and the frame, as unknowns.
pub struct DeepColumns {
    /// The first so many unknowns stand for rows: unknown j for the deep rows j, j + `period`, and so on. The
    /// frame's generators follow.
    period: usize,
    unknowns: usize,
    /// By cell and coordinate of m, the unknowns that change it.
    columns: Box<[u64]>,
}

impl DeepColumns {
    /// `None` unless the space has top rows, and others to spare.
    pub fn new(space: &Space) -> Result<Option<Self>> {
        let (first, top) = (space.top_rows(), space.cells.bits - 1);
        let unknowns = (space.dimension() - first).min(MOST_UNKNOWNS);
        let Some(rows) = space.rows.as_ref().filter(|_| first > 0 && unknowns > FREE) else {
            return Ok(None);
        };
        let (period, limbs) = (unknowns - (space.dimension() - rows.count), unknowns / 64 + 1);
        let mut columns = zeroed(space.cells.count * top * limbs)?;
        for (i, column) in columns.chunks_exact_mut(limbs).enumerate() {
            let (cell, coordinate) = ((i / top) as u16, i % top);
            let by_frame =
                space.frame.as_ref().map_or(0, |frame| frame.coordinate_column(cell, coordinate));
            let mut bits = u128::from(by_frame) << period;
            for plane in [coordinate, top] {
                for row in ones_in(rows.column(cell, plane)).filter(|&row| row >= first) {
                    bits ^= 1 << ((row - first) % period);
                }
            }
            column.copy_from_slice(&[bits as u64, (bits >> 64) as u64][..limbs]);
        }
        Ok(Some(Self { period, unknowns, columns }))
    }

    #[inline(always)]
    fn limbs(&self) -> usize {
        self.unknowns / 64 + 1
    }

    /// Adds the equation that makes one coordinate of a cell of `word` as in `wanted`.
    #[inline(always)]
    fn pin(
        &self,
        system: &mut System,
        (cells, word): (Cells, &[u8]),
        cell: u16,
        wanted: u8,
        coordinate: usize,
    ) {
        let wrong = coordinates(cells.bits, cells.level(word, cell.into())) ^ wanted;
        let first = (usize::from(cell) * (cells.bits - 1) + coordinate) * self.limbs();
        system.push(|limb| self.columns[first + limb], wrong >> coordinate & 1 == 1);
    }

    /// Makes `mask` the one that a solution stands for.
    #[inline(always)]
    fn set_mask(&self, space: &Space, solution: &[u64; 2], mask: &mut Mask) {
        mask.clear();
        mask.z = (bits_at(solution, self.period) & low_bits(self.unknowns - self.period)) as u8;
        let (mut first, end) = (space.top_rows(), space.row_count());
        while first < end {
            let count = self.period.min(end - first);
            for (limb, &bits) in solution.iter().enumerate().take(count.div_ceil(64)) {
                let bits = bits & low_bits(count - 64 * limb);
                add_bits_at(&mut mask.coefficients, first + 64 * limb, bits);
            }
            first += count;
        }
    }
}

/// One thread's room. It keeps the system from one try to the next.
pub struct Shelter {
    system: System,
    tries: usize,
}

impl Shelter {
    pub fn new() -> Result<Self> {
        Ok(Self { system: System::new(MOST_UNKNOWNS, 2)?, tries: 0 })
    }

    /// Sets the mask to try first, unless the top rows would have no fair chance. `worn` is in rising order.
    #[inline(always)]
    pub fn start<S: Simd, const MU: usize>(
        &mut self,
        simd: S,
        (space, deep, shallow): (&Space, &DeepColumns, &Shallow),
        (word, worn): (&[u8], &[Worn]),
        mask: &mut Mask,
    ) -> bool {
        let (cells, top) = (Cells { bits: MU, ..space.cells }, MU - 1);
        let (system, mut room) = (&mut self.system, deep.unknowns - FREE);
        system.start(deep.limbs());

        // The top rows' equations, on average and in units of 2/q.
        let mut load = 0;
        for &worn in worn {
            let needs = space.needs.of(worn);
            load += usize::from(needs.threshold + (needs.hard & 1 << top));
            for coordinate in ones((needs.hard & !(1 << top)).into()) {
                let Some(left) = room.checked_sub(1) else { return false };
                deep.pin(system, (cells, word), worn.cell, needs.wanted, coordinate);
                room = left;
            }
        }
        let light = (shallow.unknowns.saturating_sub(SPARE_UNKNOWNS / 2) << top) * 3 / 4;
        for &worn in worn {
            let needs = space.needs.of(worn);
            if room == 0 || load <= light {
                break;
            } else if needs.threshold > 0 {
                deep.pin(system, (cells, word), worn.cell, needs.wanted, top - 1);
                (room, load) = (room - 1, load - usize::from(needs.threshold));
            }
        }
        let top_unknowns = if shallow.has_more() { shallow.all_rows } else { shallow.unknowns };
        if load > top_unknowns << top {
            return false;
        }
        let solution = &mut [0; 2];
        system.solve(simd, solution);
        deep.set_mask(space, solution, mask);
        self.tries = 1;
        true
    }

    /// Sets the mask that leads from the last try to the next, if there is one. They follow a Gray code.
    #[inline(always)]
    pub fn next(&mut self, space: &Space, deep: &DeepColumns, mask: &mut Mask) -> bool {
        let number = self.tries.trailing_zeros() as usize;
        if number < FREE {
            let solution = &mut [0; 2];
            self.system.free_solution(deep.unknowns, number, solution);
            deep.set_mask(space, solution, mask);
            self.tries += 1;
        }
        number < FREE
    }
}
