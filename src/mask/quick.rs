//! Cheap ways to a mask that forces nothing, for a list of defects that serves only one write.
//!
//! Each finds the same mask in whatever order the defects come. All but the first take one defect for each
//! worn cell.

use super::frame::{EachMask, bounds_of, each, outside};
use super::pins::coordinates;
use super::rows::{Rows, Shallow};
use super::system::System;
use super::{Frame, Mask, Space};
use crate::cell::{Cells, MAX_LEVELS, Worn};
use crate::cpu::Simd;
use crate::error::Result;
use crate::field::{low_bits, ones};
use crate::memory::collected;

/// [`flip_endangered`] counts cells in bytes.
pub const MOST_DEFECTS: usize = 255;

/// The limbs of scratch that it needs.
pub const VERDICT_LIMBS: usize = 3 * MOST_DEFECTS * MAX_LEVELS / 8;

/// A system with this many more unknowns than equations almost always has a solution.
pub const SPARE_UNKNOWNS: usize = 16;

/// A mask of a frame word and shallow rows.
#[derive(Clone, Copy)]
pub struct Flips {
    pub z: u8,
    /// For the [`Shallow`] unknowns.
    pub solution: u64,
    /// The list that it was found for has at least so many worn cells.
    pub least_worn: usize,
}

/// [`flip_endangered`] under z = 0, in one pass.
///
/// If it succeeds on a list that names cells twice, it finds the same mask as on the merged list.
#[inline(always)]
pub fn flip_in_place<S: Simd, const MU: usize>(
    simd: S,
    (cells, shallow): (Cells, &Shallow),
    (word, defects): (&[u8], &[impl Copy + Into<Worn>]),
    system: &mut System,
) -> Option<Flips> {
    let columns = &shallow.columns.as_chunks::<8>().0[..cells.plane_bytes()];
    let judge = Judge::<MU>::new(cells, shallow, word);
    let (equations, mut count, mut residues) = (system.narrow_room(), 0, 0u64);
    for &defect in defects {
        let worn @ Worn { cell, .. } = defect.into();
        let (byte, verdict) = (usize::from(cell) / 8, judge.verdict(worn));
        // Which cells are endangered is a coin toss, so they are picked without a branch.
        equations[count % 64] =
            columns[byte][usize::from(cell) % 8] | u64::from(verdict.unfit) << 63;
        count += usize::from(verdict.equations);
        residues |= u64::from(verdict.worn) << (cell % 64);
    }
    if count > shallow.unknowns {
        return None;
    }
    let solution = solve_shallow(simd, system, count)?;
    Some(Flips { z: 0, solution, least_worn: residues.count_ones() as usize })
}

/// What a flip does for a cell.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub struct Verdict {
    worn: bool,
    unfit: bool,
    /// A cell that no flip saves asks for too many.
    equations: u8,
}

/// Looks up the verdicts on the cells of one word.
struct Judge<'a, const MU: usize> {
    planes: [&'a [u8]; MU],
    verdicts: &'a [Verdict],
}

impl<'a, const MU: usize> Judge<'a, MU> {
    #[inline(always)]
    fn new(cells: Cells, shallow: &'a Shallow, word: &'a [u8]) -> Self {
        let len = cells.plane_bytes();
        let planes = std::array::from_fn(|p| &word[p * len..][..len]);
        Self { planes, verdicts: &shallow.verdicts[..1 << (3 * MU)] }
    }

    #[inline(always)]
    fn verdict(&self, Worn { cell, min, max }: Worn) -> &'a Verdict {
        let (byte, shift) = (usize::from(cell) / 8, !cell % 8);
        let range = usize::from(min) << MU | usize::from(max);
        let planes = self.planes.iter().rev();
        let at = planes.fold(range, |at, plane| 2 * at + (usize::from(plane[byte]) >> shift & 1));
        &self.verdicts[at % (1 << (3 * MU))]
    }
}

/// By the least level of a range, its greatest, and a cell's level.
pub fn verdicts(bits: usize, flip: u8) -> Result<Box<[Verdict]>> {
    collected((0..1usize << (3 * bits)).map(|i| {
        let [level, max, min] = [0, 1, 2].map(|field| (i >> (field * bits)) as u8 % (1 << bits));
        let [unfit, flipped] = [level, level ^ flip].map(|level| !(min..=max).contains(&level));
        let equations = if unfit && flipped { u8::MAX } else { (unfit || flipped).into() };
        Verdict { worn: min > 0 || max < (1 << bits) - 1, unfit, equations }
    }))
}

/// Solves the first `count` equations in the system's narrow room.
#[inline(always)]
fn solve_shallow<S: Simd>(simd: S, system: &mut System, count: usize) -> Option<u64> {
    let solution = &mut [0];
    system.start_narrow(count);
    (system.solve(simd, solution) == 0).then_some(solution[0])
}

/// Takes the frame word that leaves the fewest cells *endangered*, which is unfit either as they are
/// or as a shallow row would leave them, and solves for one bit of each. `verdicts` is scratch.
#[inline(always)]
pub fn flip_endangered<S: Simd, const MU: usize>(
    simd: S,
    (cells, frame, shallow): (Cells, Option<&Frame>, &Shallow),
    (word, defects): (&[u8], &[impl Copy + Into<Worn>]),
    (system, verdicts): (&mut System, &mut [u64]),
) -> Option<Flips> {
    debug_assert!(defects.len() <= MOST_DEFECTS);
    let (cells, levels) = (Cells { bits: MU, ..cells }, 1usize << MU);
    let limbs = levels.div_ceil(8);
    let (verdicts, ranges) = verdicts.split_at_mut(MOST_DEFECTS * limbs);
    let ranges: &mut [[u64; 2]] = ranges.as_chunks_mut().0;
    let verdicts = &mut verdicts[..limbs * defects.len()];
    let (tried, bounds) = (&mut *verdicts, &mut ranges[..limbs * defects.len()]);
    for (&defect, (tried, bounds)) in
        defects.iter().zip(tried.chunks_exact_mut(limbs).zip(bounds.chunks_exact_mut(limbs)))
    {
        let Worn { cell, min, max } = defect.into();
        let changes =
            frame.map_or_else(EachMask::default, |frame| frame.changes(levels, cell.into()));
        let level = each(cells.level(word, cell.into()));
        tried.iter_mut().zip(changes.0).for_each(|(tried, changes)| *tried = changes ^ level);
        bounds.fill(bounds_of(min, max));
    }
    // Apart from the loads above, this runs in vectors.
    let [mut hopeless, mut endangered] = [EachMask::default(); 2];
    for (verdicts, bounds) in verdicts.chunks_exact_mut(limbs).zip(ranges.chunks_exact(limbs)) {
        for (i, (verdict, &bounds)) in verdicts.iter_mut().zip(bounds).enumerate() {
            let as_is = outside(*verdict, bounds);
            let flipped = outside(*verdict ^ each(shallow.flip), bounds);
            hopeless.0[i] |= as_is & flipped;
            endangered.0[i] += as_is ^ flipped;
            *verdict = (as_is ^ flipped) | as_is << 1;
        }
    }
    let load = |z: usize| usize::from(endangered.get(z)) | usize::from(hopeless.get(z)) << 8;
    let least = (0..levels).map(|z| load(z) * MAX_LEVELS + z).min().unwrap_or(0);
    let z = if frame.is_none() { 0 } else { least % MAX_LEVELS };
    if load(z) > shallow.unknowns {
        return None;
    }

    let verdicts: &[u8] = bytemuck::cast_slice(verdicts);
    let (equations, mut count) = (system.narrow_room(), 0);
    for (&defect, verdict) in defects.iter().zip(verdicts[z..].iter().step_by(8 * limbs)) {
        equations[count % 64] =
            shallow.columns[usize::from(defect.into().cell)] | u64::from(verdict >> 1) << 63;
        count += usize::from(verdict & 1);
    }
    Some(Flips {
        z: z as u8,
        solution: solve_shallow(simd, system, count)?,
        least_worn: defects.len(),
    })
}

/// [`flip_in_place`] with all the shallow rows as unknowns. Returns whether `mask` then makes every cell fit.
/// `endangered` is scratch, with a place more than there are rows.
#[inline(always)]
pub fn flip_many<S: Simd, const MU: usize>(
    simd: S,
    (cells, rows, shallow): (Cells, &Rows, &Shallow),
    (word, worn): (&[u8], &[Worn]),
    (system, endangered): (&mut System, &mut [(u16, bool)]),
    mask: &mut Mask,
) -> bool {
    let (judge, unknowns) = (Judge::<MU>::new(cells, shallow, word), shallow.all_rows);
    let mut count = 0;
    for &worn in worn {
        let verdict = judge.verdict(worn);
        endangered[count] = (worn.cell, verdict.unfit);
        count += usize::from(verdict.equations);
        if count > unknowns || verdict.equations > 1 {
            return false;
        }
    }
    system.start(rows.limbs_for(unknowns, count));
    for &(cell, unfit) in &endangered[..count] {
        let column = rows.column(cell, 0);
        system.push(|limb| column[limb] & low_bits(unknowns - 64 * limb), unfit);
    }
    mask.clear();
    system.solve(simd, &mut mask.coefficients) == 0
}

/// Pins enough coordinates of each of these cells to make it safe, under the frame word z = 0. Returns whether
/// `mask` meets them all.
#[inline(always)]
pub fn pin<S: Simd>(
    simd: S,
    (space, rows): (&Space, &Rows),
    (word, worn): (&[u8], impl Iterator<Item = Worn> + Clone),
    system: &mut System,
    mask: &mut Mask,
) -> bool {
    let (cells, needs) = (space.cells, |worn: Worn| space.needs.of(worn));
    let equations: usize =
        worn.clone().map(|worn| needs(worn).sufficient(cells.bits).count_ones() as usize).sum();
    if equations > rows.count {
        return false;
    }
    system.start(rows.limbs_for(rows.count, equations));
    for worn in worn {
        let (cell, needs) = (worn.cell, needs(worn));
        let wrong = coordinates(cells.bits, cells.level(word, cell.into())) ^ needs.wanted;
        for coordinate in ones(needs.sufficient(cells.bits).into()) {
            system.push(
                |limb| rows.coordinate_column(cell, coordinate, limb),
                wrong >> coordinate & 1 == 1,
            );
        }
    }
    mask.clear();
    system.solve(simd, &mut mask.coefficients) == 0
}
