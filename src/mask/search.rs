//! The choice of a mask that forces few errors: the order in which the ways to one are tried.
//!
//! 1. A plain list of defects first gets the cheap tries of [`super::quick`] and [`super::shelter`].
//! 2. The defects are [prepared](super::prepared), unless a map has that done. A certified map gives
//!    its mask at once, and any other is [explored](super::explore).
//! 3. If that mask forces anything, the [proven encoder](super::proven) has its turn, so that every
//!    guarantee holds.

use super::certified::Certified;
use super::explore::Explorer;
use super::prepared::{Prepared, Workshop};
use super::proven::Proven;
use super::quick::{self, InPlace, MOST_DEFECTS, VERDICT_LIMBS};
use super::rows::Shallow;
use super::shelter::Shelter;
use super::system::System;
use super::{Mask, RowKind, Rows, Space};
use crate::cell::{MAX_LEVELS, Worn};
use crate::cpu::{Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::memory::{boxed, zeroed};

/// More worn cells than fit a map of this size are left to the proven encoder.
const MOST_MAP_BYTES: usize = 8 << 20;

/// The block encoder runs if the search has done worse than its guarantee. With so few rows it is
/// quick enough to also try whenever the search has cost margin.
const FEW_ROWS: usize = 256;

/// So few defects are quicker to pin all at once than to [shelter](super::shelter).
const FEW_TO_PIN: usize = 32;

/// One thread's room for the choice.
pub struct Search {
    /// The result.
    pub best: Mask,
    /// The latest list that was prepared.
    pub prepared: Prepared,
    radius: usize,
    traded: usize,
    most_cells: usize,
    candidate: Mask,
    system: System,
    verdicts: Box<[u64]>,
    shelter: Box<[Shelter; 1]>,
    workshop: Workshop,
    explorer: Explorer,
    proven: Proven,
}

impl Space {
    /// The most worn cells that are prepared. It is 0 if the rows do not reach every plane.
    pub fn most_prepared(&self) -> usize {
        match &self.rows {
            Some(rows) if rows.planes == self.cells.bits => {
                // A map has a bit for each row and coordinate, and with top rows for each pair of cells.
                let by_rows = 8 * MOST_MAP_BYTES / (self.dimension() * self.cells.bits);
                let by_pairs =
                    if self.top_rows() > 0 { (8 * MOST_MAP_BYTES).isqrt() } else { usize::MAX };
                self.cells.count.min(by_rows).min(by_pairs)
            }
            _ => 0,
        }
    }

    /// Whether a count of bits shows that no mask can be expected to save a word with this radius.
    ///
    /// A cell that keeps a share 2^−b of its levels asks for b bits. A mask gives one for each
    /// generator, and a forced error less than the bits of a position and a level.
    pub fn is_hopeless(&self, worn: &[Worn], radius: usize) -> bool {
        let given = self.dimension() + radius * (u16::BITS as usize + self.cells.bits) + 64;
        if worn.len() * self.cells.bits <= given {
            return false;
        }
        // In sixteenths of a bit, rounded down.
        let asked = |kept: u128| {
            (16 * self.cells.bits).saturating_sub((kept.pow(16) * 2 - 1).ilog2() as usize)
        };
        let mut counts = [0; MAX_LEVELS];
        worn.iter().for_each(|worn| counts[usize::from(worn.max - worn.min)] += 1);
        let used = (1..).zip(counts).filter(|&(_, count)| count > 0);
        used.map(|(kept, count)| count * asked(kept)).sum::<usize>() > 16 * given
    }

    /// The part of the search that [`Search::run`] does for any word with these worn cells.
    pub fn prepare(&self, cpu: Cpu, worn: &[Worn], radius: usize) -> Result<Preparation> {
        let Some(rows) = self.rows_to_prepare(worn, radius) else { return Ok(Preparation::None) };
        let mut prepared = Prepared::with_capacity(self, worn.len())?;
        prepared.prepare(cpu, self, rows, worn, &mut Workshop::new(self, worn.len())?);
        if !prepared.certified {
            return boxed(prepared.compacted()?).map(Preparation::Uncertified);
        }
        prepared.shorten(cpu, self, rows)?;
        Certified::new(self.cells, &prepared).map(Preparation::Certified)
    }

    fn rows_to_prepare(&self, worn: &[Worn], radius: usize) -> Option<&Rows> {
        let fits = (1..=self.most_prepared()).contains(&worn.len());
        self.rows.as_ref().filter(|_| fits && !self.is_hopeless(worn, radius))
    }
}

impl Search {
    /// `radius` is the most errors that a word can take. So many of those are `traded` for masking, and
    /// forcing them costs no promised margin.
    pub fn new(space: &Space, radius: usize, traded: usize) -> Result<Self> {
        let (most_cells, count) = (space.most_prepared(), space.dimension());
        Ok(Self {
            best: space.zero()?,
            prepared: Prepared::with_capacity(space, most_cells)?,
            radius,
            traded,
            most_cells,
            candidate: space.zero()?,
            system: System::new(count + 64, count / 64 + 1)?,
            verdicts: zeroed(VERDICT_LIMBS)?,
            shelter: boxed(Shelter::default())?,
            workshop: Workshop::new(space, most_cells)?,
            explorer: Explorer::new(space, most_cells)?,
            proven: Proven::new(space, radius)?,
        })
    }

    /// The cheapest way to a mask that forces nothing: see [`quick::flip_in_place`].
    #[inline(always)]
    pub fn try_in_place(
        &mut self,
        cpu: Cpu,
        space: &Space,
        word: &[u8],
        defects: &[impl Copy + Into<Worn>],
    ) -> Option<InPlace> {
        let shallow = space.rows.as_ref()?.shallow.as_ref()?;
        // At least 2/q of the cells are endangered on average.
        if 2 * defects.len() > quick::most_in_place(shallow) * space.cells.levels() {
            return None;
        }
        let (tables, system) = ((space.cells, shallow), &mut self.system);
        with_const!(space.cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            quick::flip_in_place::<_, MU>(simd, tables, (word, defects), system)
        }))
    }

    /// Looks for a mask that forces nothing, by the other cheap ways. `sorted` gives the same cells in
    /// rising order.
    pub fn try_quickly<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        word: &[u8],
        defects: &[impl Copy + Into<Worn>],
        sorted: impl FnOnce() -> &'a [Worn],
    ) -> bool {
        let (cells, Some(rows)) = (space.cells, &space.rows) else { return false };
        let Self { system, verdicts, shelter, best: mask, .. } = self;
        // At least 2/q of the cells are endangered on average, and the best frame word spares few.
        let has_a_chance = |shallow: &&Shallow| {
            defects.len() <= MOST_DEFECTS.min(shallow.unknowns * cells.levels() * 3 / 4)
        };
        if let Some(shallow) = rows.shallow.as_ref().filter(has_a_chance) {
            let tables = (cells, space.frame.as_ref(), shallow);
            let room = (&mut *system, &mut **verdicts);
            let found = with_const!(cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
                quick::flip_endangered::<_, MU>(simd, tables, (word, defects), room)
            }));
            if let Some((z, solution)) = found {
                mask.clear();
                mask.z = z;
                shallow.add_to(solution, &mut mask.coefficients);
                return true;
            }
        }
        if let Some((shallow, deep)) = rows.shallow.as_ref().zip(space.deep.as_ref())
            && defects.len() > FEW_TO_PIN
        {
            let (worn, system, mask) = (sorted(), &mut *system, &mut *mask);
            if with_const!(deep.limbs, [1, 2], |LIMBS| bitwise_kernel!(cpu, |simd| {
                shelter[0].run::<_, LIMBS>(simd, (space, deep, shallow), (word, worn), system, mask)
            })) {
                return true;
            }
        }
        rows.planes == cells.bits
            && bitwise_kernel!(cpu, |simd| quick::pin_everything(
                simd,
                (space, rows),
                (word, defects),
                system,
                mask
            ))
    }

    /// Prepares a list for [`Search::run`]. Returns whether it can be.
    pub fn prepare(&mut self, cpu: Cpu, space: &Space, worn: &[Worn]) -> bool {
        let Some(rows) = space.rows_to_prepare(worn, self.radius) else { return false };
        debug_assert!(worn.len() <= self.most_cells);
        self.prepared.prepare(cpu, space, rows, worn, &mut self.workshop);
        true
    }

    /// Leaves in `best` the best mask found for `word`, and returns the errors that forcing makes
    /// under it. `guarantee` gives the most that the proven encoder could leave.
    #[inline]
    pub fn run(
        &mut self,
        cpu: Cpu,
        space: &Space,
        word: &[u8],
        (worn, source): (&[Worn], Source),
        guarantee: &dyn Fn() -> usize,
    ) -> usize {
        let map = match source {
            Source::Map(Preparation::Certified(map)) => {
                let (name, room) = (&mut *self.explorer.state, &mut *self.verdicts);
                let best = &mut self.best;
                with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
                    space.mask_named(map.solve::<_, MU>(simd, word, name, room), best);
                }));
                return 0;
            }
            Source::Map(Preparation::Uncertified(map)) => Some(&map[0]),
            Source::Latest => Some(&self.prepared),
            Source::Map(Preparation::None) => None,
        };
        let mut cost = usize::MAX;
        if let Some(map) = map {
            let (explorer, system, traded) = (&mut self.explorer, &mut self.system, self.traded);
            let exact =
                with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
                    map.start::<_, MU>(simd, word, &mut explorer.state, &mut explorer.wrong);
                    map.certified
                        || (const { MU > 1 }
                            && explorer.run::<_, MU>(simd, map, system, traded)
                            && map.has_all_hard_pins)
                }));
            space.mask_named(&self.explorer.state[..map.name_limbs], &mut self.best);
            cost = if exact { 0 } else { space.cost(cpu, word, &self.best, worn) };
        }
        if cost == 0 { 0 } else { self.fall_back(cpu, space, word, worn, cost, guarantee) }
    }

    /// Lets the proven encoders improve on `best`, which has this cost.
    #[inline(never)]
    fn fall_back(
        &mut self,
        cpu: Cpu,
        space: &Space,
        word: &[u8],
        worn: &[Worn],
        mut cost: usize,
        guarantee: &dyn Fn() -> usize,
    ) -> usize {
        let mut consider = |candidate: &Mask| {
            let then = space.cost(cpu, word, candidate, worn);
            if then < cost {
                self.best.set(candidate);
                cost = then;
            }
            cost
        };
        self.candidate.clear();
        if let Some(frame) = &space.frame {
            let costs = (0..).zip(frame.costs(word, worn)).take(space.cells.levels());
            self.candidate.z = costs.min_by_key(|&(_, cost)| cost).map_or(0, |(z, _)| z);
        }
        let least = consider(&self.candidate);
        let rows =
            space.rows.as_ref().filter(|_| least > 0 && !space.is_hopeless(worn, self.radius));
        match rows.map(|rows| (rows, rows.kind, &space.frame)) {
            Some((rows, RowKind::LowPlane, Some(frame))) => {
                let tables = (space.cells, frame, rows);
                self.proven.binary(cpu, tables, (word, worn), &mut self.candidate, least, consider);
            }
            Some((rows, RowKind::Linear, _))
                if (rows.count <= FEW_ROWS && least > self.traded) || least > guarantee() =>
            {
                self.proven.parity_check(
                    cpu,
                    (space.cells, rows),
                    (word, worn),
                    &mut self.candidate,
                );
                consider(&self.candidate);
            }
            Some((_, RowKind::LowPlane | RowKind::Linear | RowKind::Layered { .. }, _)) | None => {}
        }
        cost
    }
}

/// What a defect map keeps.
pub enum Preparation {
    /// These worn cells, or these masks, are not prepared.
    None,
    Certified(Certified),
    /// Boxed as an array, which can be allocated without aborting.
    Uncertified(Box<[Prepared; 1]>),
}

/// Where the prepared form of the worn cells is.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    Map(&'a Preparation),
    /// In [`Search::prepared`].
    Latest,
}
