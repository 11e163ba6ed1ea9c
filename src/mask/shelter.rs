//! A mask for a list that endangers more cells than the top rows can reflect, in two small systems.
//!
//! Top rows leave m alone ([`super::pins`]). So the deep rows and the frame are solved for first: they meet
//! the hard pins on m, and *shelter* some cells from danger by their soft pins. A few unknowns stay free,
//! and of all their sums those that endanger the fewest other cells are tried. Top rows reflect the rest.

use super::pins::coordinates;
use super::quick::{MOST_DEFECTS, most_in_place};
use super::rows::Shallow;
use super::system::{System, common};
use super::{Mask, Space};
use crate::cell::Worn;
use crate::cpu::Simd;
use crate::error::Result;
use crate::field::{bits_at, low_bits, ones, ones_in};
use crate::memory::zeroed;

/// The unknowns that stay free if the top rows may not suffice, and the sums of them that are tried.
const FREE: usize = 5;
const TRIES: usize = 4;

/// A bit for each equation on m.
type Set = [u64; (MOST_DEFECTS + 1) / 64];

/// By cell and coordinate of m: the deep rows, and then the frame's generators, that change it.
pub struct DeepColumns {
    pub limbs: usize,
    columns: Box<[u64]>,
}

impl DeepColumns {
    /// `None` unless the space has top rows, and its other generators fit in two limbs.
    pub fn new(space: &Space) -> Result<Option<Self>> {
        let (first, top) = (space.top_rows(), space.cells.bits - 1);
        let limbs = (space.dimension() - first) / 64 + 1;
        let Some(rows) = space.rows.as_ref().filter(|_| first > 0 && limbs <= 2) else {
            return Ok(None);
        };
        let (deep, mut columns) = (rows.count - first, zeroed(space.cells.count * top * limbs)?);
        for (i, column) in columns.chunks_exact_mut(limbs).enumerate() {
            let (cell, coordinate) = ((i / top) as u16, i % top);
            let by_frame =
                space.frame.as_ref().map_or(0, |frame| frame.coordinate_column(cell, coordinate));
            let mut bits = u128::from(by_frame) << deep;
            for at in (0..deep).step_by(64) {
                let [own, above] =
                    [coordinate, top].map(|p| bits_at(rows.column(cell, p), first + at));
                bits |= u128::from(own ^ above) << at;
            }
            column.copy_from_slice(&[bits as u64, (bits >> 64) as u64][..limbs]);
        }
        Ok(Some(Self { limbs, columns }))
    }
}

/// Room for those equations, and the cell of each.
pub struct Shelter {
    equations: [[u64; 2]; MOST_DEFECTS + 1],
    cells: [Worn; MOST_DEFECTS + 1],
}

impl Default for Shelter {
    fn default() -> Self {
        let cell = Worn { cell: 0, min: 0, max: 0 };
        Self { equations: [[0; 2]; MOST_DEFECTS + 1], cells: [cell; MOST_DEFECTS + 1] }
    }
}

impl Shelter {
    /// Looks for a mask that forces nothing. `worn` is in rising order, and `LIMBS` is [`DeepColumns::limbs`].
    #[inline(always)]
    pub fn run<S: Simd, const LIMBS: usize>(
        &mut self,
        simd: S,
        (space, deep, shallow): (&Space, &DeepColumns, &Shallow),
        (word, worn): (&[u8], &[Worn]),
        system: &mut System,
        mask: &mut Mask,
    ) -> bool {
        let (top, unknowns) = (space.cells.bits - 1, space.dimension() - space.top_rows());
        let [mut hard, mut hard_tops, mut soft] = [0; 3];
        for needs in worn.iter().map(|&worn| space.needs.of(worn)) {
            hard += (needs.hard & !(1 << top)).count_ones() as usize;
            (hard_tops, soft) = (
                hard_tops + usize::from(needs.hard >> top),
                soft + usize::from(needs.threshold > 0),
            );
        }
        // Half of the cells without shelter are endangered.
        let (load, count) = (soft + 2 * hard_tops, hard + soft);
        if hard + FREE > unknowns
            || count > MOST_DEFECTS
            || load + hard > unknowns + 2 * shallow.unknowns + FREE
        {
            return false;
        }
        let wanted = load.saturating_sub(3 * most_in_place(shallow) / 2).min(soft);
        let (pinned, free) = if hard + wanted + FREE > unknowns {
            (unknowns - FREE, FREE)
        } else {
            (hard + wanted, 0)
        };

        self.write_equations::<LIMBS>(space, deep, (word, worn), hard);
        system.start(LIMBS);
        for equation in &self.equations[..pinned.min(count)] {
            system.push(|limb| equation[limb], equation[LIMBS - 1] >> 63 == 1);
        }
        // Each sum of free unknowns: its solution, and the equations that it leaves unmet.
        let mut sums = [([0; LIMBS], Set::default()); 1 << FREE];
        system.solve(simd, &mut sums[0].0);
        sums[0].0[LIMBS - 1] |= System::RIGHT_SIDE;
        sums[0].1 = self.unmet(&sums[0].0, 0..count);
        if ones_in(&sums[0].1).next().is_some_and(|first| first < hard) {
            return false;
        }
        let bound = system.bound::<LIMBS>();
        let unbound = (0..unknowns).rev().filter(|i| bound[i / 64] >> (i % 64) & 1 == 0);
        for (bit, unknown) in unbound.take(free).enumerate() {
            let mut solution = [0; LIMBS];
            solution[unknown / 64] = 1 << (unknown % 64);
            system.substitute(&mut solution);
            let unmet = self.unmet(&solution, pinned..count);
            for known in 0..1 << bit {
                let (other, set) = sums[known];
                sums[known + (1 << bit)] = (
                    std::array::from_fn(|i| other[i] ^ solution[i]),
                    std::array::from_fn(|i| set[i] ^ unmet[i]),
                );
            }
        }

        let loads = &mut [usize::MAX; 1 << FREE][..1 << free];
        for (i, (load, (_, set))) in loads.iter_mut().zip(&sums).enumerate() {
            *load = (hard_tops + set.iter().map(|limb| limb.count_ones() as usize).sum::<usize>())
                << FREE
                | i;
        }
        for _ in 0..TRIES {
            let least = loads.iter().copied().min().unwrap_or(usize::MAX);
            if least >> FREE > shallow.unknowns {
                break;
            }
            let (solution, set) = &sums[least % (1 << FREE)];
            set_deep_rows(space, solution, mask);
            system.start(1);
            for &worn in
                worn.iter().filter(|&&worn| space.needs.of(worn).hard >> top == 1).take(hard_tops)
            {
                push_top_bit((space, shallow), (word, mask), worn, system);
            }
            for (limb, &set) in set.iter().enumerate() {
                for i in ones(set) {
                    push_top_bit((space, shallow), (word, mask), self.cells[64 * limb + i], system);
                }
            }
            let solution = &mut [0];
            if system.solve(simd, solution) == 0 {
                shallow.add_to(solution[0], &mut mask.coefficients);
                return true;
            }
            loads[least % (1 << FREE)] = usize::MAX;
        }
        false
    }

    /// One for each of so many `hard` pins on m, then one for each soft pin.
    #[inline(always)]
    fn write_equations<const LIMBS: usize>(
        &mut self,
        space: &Space,
        deep: &DeepColumns,
        (word, worn): (&[u8], &[Worn]),
        hard: usize,
    ) {
        let (cells, columns) = (space.cells, deep.columns.as_chunks::<LIMBS>().0);
        let (top, mut next_hard, mut next_soft) = (cells.bits - 1, 0u8, hard as u8);
        for &worn in worn {
            let needs = space.needs.of(worn);
            let wrong = coordinates(cells.bits, cells.level(word, worn.cell.into())) ^ needs.wanted;
            let mut write = |at: u8, coordinate: usize| {
                let equation = &mut self.equations[usize::from(at)];
                equation[..LIMBS]
                    .copy_from_slice(&columns[usize::from(worn.cell) * top + coordinate]);
                equation[LIMBS - 1] |= u64::from(wrong >> coordinate) << 63;
                self.cells[usize::from(at)] = worn;
            };
            for coordinate in ones((needs.hard & !(1 << top)).into()) {
                write(next_hard, coordinate);
                next_hard += 1;
            }
            write(next_soft, top - 1);
            next_soft += u8::from(needs.threshold > 0);
        }
    }

    /// Those of some equations whose terms do not sum to zero.
    #[inline(always)]
    fn unmet<const LIMBS: usize>(
        &self,
        solution: &[u64; LIMBS],
        some: std::ops::Range<usize>,
    ) -> Set {
        let mut set = Set::default();
        for (i, limb) in
            set.iter_mut().enumerate().take(some.end.div_ceil(64)).skip(some.start / 64)
        {
            let first = some.start.max(64 * i);
            for equation in self.equations[first..some.end.clamp(first, 64 * i + 64)].iter().rev() {
                *limb = 2 * *limb + u64::from(common(equation, solution).count_ones() & 1);
            }
            *limb <<= first % 64;
        }
        set
    }
}

/// Makes `mask` that of a solution, without top rows.
#[inline(always)]
fn set_deep_rows<const LIMBS: usize>(space: &Space, solution: &[u64; LIMBS], mask: &mut Mask) {
    let (first, deep) = (space.top_rows(), space.row_count() - space.top_rows());
    mask.z = (bits_at(solution, deep) & low_bits(space.dimension() - space.row_count())) as u8;
    mask.coefficients.fill(0);
    for (limb, &bits) in solution.iter().enumerate().take(deep.div_ceil(64)) {
        let (at, bits) = (first + 64 * limb, bits & low_bits(deep - 64 * limb));
        mask.coefficients[at / 64] |= bits << (at % 64);
        if let Some(above) = mask.coefficients.get_mut(at / 64 + 1) {
            *above |= bits >> 1 >> (63 - at % 64);
        }
    }
}

/// Asks the top rows for the wanted top bit in a cell of `word` under `mask`.
#[inline(always)]
fn push_top_bit(
    (space, shallow): (&Space, &Shallow),
    (word, mask): (&[u8], &Mask),
    worn: Worn,
    system: &mut System,
) {
    let (top, (byte, shift)) =
        (space.cells.bits - 1, space.cells.place(worn.cell.into()).bit(space.cells.bits - 1));
    let by_frame =
        space.frame.as_ref().map_or(0, |frame| frame.coordinate_column(worn.cell, top) & mask.z);
    let by_rows = space
        .rows
        .as_ref()
        .map_or(0, |rows| common(rows.column(worn.cell, top), &mask.coefficients));
    let wrong = (word[byte] >> shift ^ space.needs.of(worn).wanted >> top) & 1;
    let sum = by_rows ^ u64::from(by_frame) ^ u64::from(wrong);
    system.push(|_| shallow.columns[usize::from(worn.cell)], sum.count_ones() % 2 == 1);
}
