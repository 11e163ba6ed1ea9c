//! Mask rows as tables: by cell, to choose among their sums, and by row, to add those up.

use super::images::MOST_IMAGE_BYTES;
use super::system::common;
use crate::cell::Cells;
use crate::cpu::bytes::read_be;
use crate::cpu::{Block, Cpu};
use crate::error::Result;
use crate::field::{LinearMap, ones_in, transpose};
use crate::memory::{collected, zeroed};

/// In a word of up to so many bytes, the steps of a mask take less time than the calls that start them.
pub const SHORT_WORD_BYTES: usize = 160;

/// In a longer word, the caller adds layered rows up faster than more lookups than this would.
const FEW_LOOKUPS: u32 = 14;

/// A system with this many more unknowns than equations almost always has a solution.
const SPARE_UNKNOWNS: usize = 16;

/// Writes the row with this number into zeroed bytes, which hold the planes that it reaches.
pub type WriteRow<'a> = Box<dyn FnMut(usize, &mut [u8]) + 'a>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RowKind {
    /// Dense, and closed under multiplication over GF(q), as the paper's block encoder needs.
    Linear,
    /// Dense, and within the lowest plane. Only that plane is written.
    LowPlane,
    /// Sparse. So many first ones are *top rows*, which only reflect cells; the others are *deep*.
    /// The caller has its own way to add many of them up.
    Layered { top: usize },
}

impl RowKind {
    /// The planes that such rows reach.
    pub fn planes(self, cells: Cells) -> usize {
        if self == Self::LowPlane { 1 } else { cells.bits }
    }
}

pub struct RowList<'a> {
    pub count: usize,
    pub kind: RowKind,
    pub write: WriteRow<'a>,
}

pub struct Rows {
    pub count: usize,
    pub kind: RowKind,
    /// The planes that the rows reach.
    pub planes: usize,
    row_bytes: usize,
    /// For each cell and plane, its *column*: the rows that change that bit.
    columns: Box<[u64]>,
    pub shallow: Option<Shallow>,
    /// From the coefficients to the sum of their rows.
    sums: Option<LinearMap>,
}

/// The first rows, if each adds either nothing or one fixed *flip* to a level, as one limb of unknowns.
/// Unknown j stands for the rows j, j + 63, and so on.
pub struct Shallow {
    pub unknowns: usize,
    /// By cell, the unknowns that flip it. The padding of a plane counts as cells.
    pub columns: Box<[u64]>,
    /// By the least level of a range, its greatest, and a cell's level.
    pub effects: Box<[FlipEffect]>,
    /// From the unknowns to the cells that they flip, as one plane. The sums of the rows serve where it is absent.
    flipped: Option<LinearMap>,
}

/// What a flip does for a cell.
#[derive(Clone, Copy)]
pub struct FlipEffect {
    pub unfit: bool,
    /// A cell that no flip saves asks for too many.
    pub equations: u8,
}

impl Shallow {
    const UNKNOWNS: usize = 63;

    /// For so many first `rows`. `first_planes` has each cell's column for its lowest plane.
    fn new<'a>(
        cells: Cells,
        kind: RowKind,
        rows: usize,
        first_planes: impl Iterator<Item = &'a [u64]>,
    ) -> Result<Self> {
        let flip = if kind == RowKind::LowPlane { 1 } else { cells.levels() as u8 - 1 };
        let (unknowns, mut columns) = (rows.min(Self::UNKNOWNS), zeroed(8 * cells.plane_bytes())?);
        for (wrapped, column) in columns.iter_mut().zip(first_planes) {
            let own = ones_in(column).take_while(|&row| row < rows);
            *wrapped = own.fold(0u64, |sum, row| sum ^ 1 << (row % Self::UNKNOWNS));
        }
        let effects = collected((0..1usize << (3 * cells.bits)).map(|i| {
            let [level, max, min] =
                [0, 1, 2].map(|at| (i >> (at * cells.bits)) as u8 % (1 << cells.bits));
            let [unfit, flipped] = [level, level ^ flip].map(|level| !(min..=max).contains(&level));
            FlipEffect {
                unfit,
                equations: if unfit && flipped { u8::MAX } else { (unfit || flipped).into() },
            }
        }))?;
        let flipped = (kind != RowKind::LowPlane).then(|| {
            LinearMap::new([unknowns].into_iter(), cells.plane_bytes(), |_, unknown, out| {
                for (byte, cells) in out.iter_mut().zip(columns.chunks_exact(8)) {
                    *byte =
                        cells.iter().fold(0, |byte, set| byte << 1 | (set >> unknown & 1) as u8);
                }
            })
        });
        Ok(Self { unknowns, effects, flipped: flipped.transpose()?, columns })
    }
}

impl Rows {
    pub fn new(cells: Cells, RowList { count, kind, mut write }: RowList) -> Result<Self> {
        let planes = kind.planes(cells);
        let (limbs, plane_bytes) = (count / 64 + 1, cells.plane_bytes());
        let (row_bytes, is_small) =
            (planes * plane_bytes, count * cells.word_bytes() <= MOST_IMAGE_BYTES);

        let mut columns = zeroed::<u64>(cells.count * planes * limbs)?;
        let mut band = zeroed::<u8>(64 * row_bytes)?;
        for limb in 0..count.div_ceil(64) {
            band.fill(0);
            for (i, row) in (64 * limb..count).zip(band.chunks_exact_mut(row_bytes)) {
                write(i, row);
            }
            for (p, first) in
                (0..planes).flat_map(|p| (0..plane_bytes).step_by(8).map(move |first| (p, first)))
            {
                let len = (plane_bytes - first).min(8);
                let mut square = std::array::from_fn(|row| {
                    read_be(&band[row * row_bytes + p * plane_bytes + first..][..len])
                });
                transpose(&mut square);
                for (cell, &column) in (8 * first..cells.count).zip(square[..8 * len].iter().rev())
                {
                    columns[(cell * planes + p) * limbs + limb] = column;
                }
            }
        }

        // Among sparse rows, a cell may have none of the first 63. Of dense ones those are enough.
        let shallow = match kind {
            RowKind::LowPlane => Some(count.min(Shallow::UNKNOWNS)),
            RowKind::Layered { top: top @ 1.. } => Some(top),
            RowKind::Layered { top: 0 } | RowKind::Linear => None,
        };
        let first_planes = columns.chunks_exact(planes * limbs).map(|planes| &planes[..limbs]);
        let shallow =
            shallow.map(|rows| Shallow::new(cells, kind, rows, first_planes)).transpose()?;
        let widths = (0..limbs).map(|limb| (count - 64 * limb).min(64));
        let sums = (is_small || !matches!(kind, RowKind::Layered { .. })).then(|| {
            LinearMap::new(widths, row_bytes, |limb, bit, out| write(64 * limb + bit, out))
        });
        Ok(Self { count, kind, planes, row_bytes, columns, shallow, sums: sums.transpose()? })
    }

    #[inline(always)]
    pub fn is_layered(&self) -> bool {
        matches!(self.kind, RowKind::Layered { .. })
    }

    /// The limbs of a system with so many equations. Of dense rows, any few more than the equations do as
    /// well as all.
    #[inline(always)]
    pub fn limbs_for(&self, equations: usize) -> usize {
        let needed = if self.is_layered() { self.count } else { equations + SPARE_UNKNOWNS };
        needed.min(self.count) / 64 + 1
    }

    /// The limbs in a set of coefficients. They have at least one bit to spare.
    #[inline(always)]
    pub fn limbs(&self) -> usize {
        self.count / 64 + 1
    }

    /// The rows that change bit `plane` of `cell`.
    #[inline(always)]
    pub fn column(&self, cell: u16, plane: usize) -> &[u64] {
        &self.columns[(usize::from(cell) * self.planes + plane) * self.limbs()..][..self.limbs()]
    }

    /// One limb of the rows that change a [coordinate](super::pins) of `cell`.
    #[inline(always)]
    pub fn coordinate_column(&self, cell: u16, coordinate: usize, limb: usize) -> u64 {
        let top = self.planes - 1;
        self.column(cell, top)[limb]
            ^ if coordinate < top { self.column(cell, coordinate)[limb] } else { 0 }
    }

    /// What the rows with these coefficients add to a cell's level.
    #[inline(always)]
    pub fn change(&self, cell: u16, coefficients: &[u64]) -> u8 {
        let mut change = 0;
        for plane in 0..self.planes {
            let terms = common(self.column(cell, plane), coefficients);
            change |= (terms.count_ones() as u8 & 1) << plane;
        }
        change
    }

    pub fn sum_blocks(&self) -> usize {
        self.sums.as_ref().map_or(0, LinearMap::vectors)
    }

    /// Adds the rows with these coefficients to `word`, unless they are better left to the caller.
    #[inline(always)]
    pub fn add(&self, cpu: Cpu, coefficients: &[u64], word: &mut [u8]) -> bool {
        let most =
            if self.is_layered() && word.len() > SHORT_WORD_BYTES { FEW_LOOKUPS } else { u32::MAX };
        let reached = &mut word[..self.row_bytes];
        self.sums.as_ref().is_some_and(|sums| sums.add_sparse(cpu, coefficients, most, reached))
    }

    /// Adds the rows that a solution for the [`Shallow`] unknowns stands for.
    #[inline(always)]
    pub fn add_shallow(&self, cpu: Cpu, solution: u64, word: &mut [u8]) {
        let flipped = self.shallow.as_ref().and_then(|shallow| shallow.flipped.as_ref());
        let map = flipped.or(self.sums.as_ref()).expect("a table of sums");
        map.add_sparse(cpu, &[solution], u32::MAX, &mut word[..self.row_bytes]);
    }

    /// The sums of the rows for one set of coefficients after another. Each takes [`Rows::sum_blocks`].
    pub fn sum_each(&self, cpu: Cpu, coefficients: &[u64], room: &mut [Block]) {
        self.sums.as_ref().expect("a table of sums").apply(cpu, coefficients, room);
    }
}
