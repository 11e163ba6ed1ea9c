//! The choice of a mask that forces few errors: the order in which the ways to one are tried.
//!
//! 1. A plain list of defects first gets the cheap tries of [`super::quick`] and [`super::shelter`], in the
//!    order of the `try_` functions here. Only the last of them may settle for a mask that forces cells.
//! 2. The defects are [prepared](super::prepared), unless a map has that done. A certified map gives
//!    its mask at once, and any other is [explored](super::explore).
//! 3. If that mask forces anything, the [proven encoder](super::proven) has its turn, so that every
//!    guarantee holds.

use super::certified::Certified;
use super::explore::Explorer;
use super::prepared::{Prepared, Workshop};
use super::proven::Proven;
use super::quick::{self, Flips, MOST_DEFECTS, VERDICT_LIMBS};
use super::rows::Shallow;
use super::shelter::Shelter;
use super::system::System;
use super::{Mask, RowKind, Rows, Space};
use crate::cell::{Cells, MAX_LEVELS, Worn};
use crate::cpu::{Cpu, bitwise_kernel, with_const};
use crate::error::Result;
use crate::memory::{boxed, reserved, zeroed};

/// More worn cells than fit a map of this size are left to the proven encoder.
const MOST_MAP_BYTES: usize = 8 << 20;

/// The block encoder runs if the search has done worse than its guarantee. With so few rows it is
/// quick enough to also try whenever the search has cost margin.
const FEW_ROWS: usize = 256;

/// If so many cells stay wrong on average, no search can be expected to find a mask that forces none.
const OUT_OF_REACH: usize = 12;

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
    endangered: Box<[(u16, bool)]>,
    shelter: Shelter,
    pinned: Vec<Worn>,
    workshop: Workshop,
    explorer: Explorer,
    proven: Proven,
}

impl Space {
    /// The most worn cells that are prepared. It is 0 if the rows do not reach every plane.
    pub fn most_prepared(&self) -> usize {
        if self.rows_in_every_plane().is_none() {
            return 0;
        }
        // A map has a bit for each row and coordinate, and with top rows for each pair of cells.
        let by_rows = 8 * MOST_MAP_BYTES / (self.dimension() * self.cells.bits);
        let by_pairs = if self.top_rows() > 0 { (8 * MOST_MAP_BYTES).isqrt() } else { usize::MAX };
        self.cells.count.min(by_rows).min(by_pairs)
    }

    #[inline(always)]
    fn rows_in_every_plane(&self) -> Option<&Rows> {
        self.rows.as_ref().filter(|rows| rows.planes == self.cells.bits)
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
            endangered: zeroed(count + 1)?,
            shelter: Shelter::new()?,
            pinned: reserved(count)?,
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
    ) -> Option<Flips> {
        let shallow = space.shallow()?;
        // At least 2/q of the cells are endangered on average. With two unknowns to spare, most tries succeed.
        if 2 * defects.len() > shallow.unknowns.saturating_sub(2) * space.cells.levels() {
            return None;
        }
        self.flip_in_place(cpu, (space.cells, shallow), (word, defects))
    }

    #[inline(always)]
    fn flip_in_place(
        &mut self,
        cpu: Cpu,
        tables @ (cells, _): (Cells, &Shallow),
        list: (&[u8], &[impl Copy + Into<Worn>]),
    ) -> Option<Flips> {
        let room = &mut self.system;
        with_const!(cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            quick::flip_in_place::<_, MU>(simd, tables, list, room)
        }))
    }

    /// Looks for a frame word and shallow rows that force nothing: see [`quick::flip_endangered`].
    pub fn try_frame_words(
        &mut self,
        cpu: Cpu,
        space: &Space,
        word: &[u8],
        defects: &[impl Copy + Into<Worn>],
    ) -> Option<Flips> {
        let (cells, shallow) = (space.cells, space.shallow()?);
        // The best frame word endangers fewer cells than the average, by about μ/2 standard deviations.
        let most = shallow.unknowns + shallow.unknowns.isqrt() * cells.bits / 2;
        if defects.len() > MOST_DEFECTS.min(most * cells.levels() / 2) {
            return None;
        }
        let tables = (cells, space.frame.as_ref(), shallow);
        let room = (&mut self.system, &mut *self.verdicts);
        with_const!(cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            quick::flip_endangered::<_, MU>(simd, tables, (word, defects), room)
        }))
    }

    /// Tries [sheltering](super::shelter) masks, each of which it has `add` put on `word`, and then flips the cells
    /// that need it. Returns whether all fit. If not, the last try stays on the word. `sorted` gives the worn cells in
    /// rising order.
    pub fn try_sheltered<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (word, sorted): (&mut [u8], &dyn Fn() -> &'a [Worn]),
        add: &mut dyn FnMut(&Mask, &mut [u8]),
    ) -> bool {
        let Some((shallow, deep)) = space.shallow().zip(space.deep.as_ref()) else { return false };
        let worn = sorted();
        let (shelter, mask, list) = (&mut self.shelter, &mut self.best, (&*word, worn));
        let mut has_mask =
            with_const!(space.cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
                shelter.start::<_, MU>(simd, (space, deep, shallow), list, mask)
            }));
        while has_mask {
            add(&self.best, word);
            if let Some(flips) = self.flip_in_place(cpu, (space.cells, shallow), (word, worn)) {
                space.add_flips(cpu, flips, word);
                return true;
            } else if self.flip_many(cpu, space, (word, worn), add) {
                return true;
            }
            let (shelter, mask) = (&mut self.shelter, &mut self.best);
            has_mask = bitwise_kernel!(cpu, |_simd| shelter.next(space, deep, mask));
        }
        false
    }

    /// Tries [many flips](quick::flip_many) under each frame word in turn. Returns whether all cells then fit. If
    /// not, the last frame word stays on the word.
    pub fn try_many_flips<'a>(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (word, sorted): (&mut [u8], &dyn Fn() -> &'a [Worn]),
        add: &mut dyn FnMut(&Mask, &mut [u8]),
    ) -> bool {
        if !space.shallow().is_some_and(Shallow::has_more) {
            return false;
        }
        for z in 0..if space.frame.is_some() { space.cells.levels() as u8 } else { 1 } {
            space.add_frame_word(cpu, z ^ z.saturating_sub(1), word);
            if self.flip_many(cpu, space, (word, sorted()), add) {
                return true;
            }
        }
        false
    }

    /// Returns whether some flips make every cell fit, and then has `add` put them on `word`.
    fn flip_many(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (word, worn): (&mut [u8], &[Worn]),
        add: &mut dyn FnMut(&Mask, &mut [u8]),
    ) -> bool {
        let shallow = space.shallow().filter(|shallow| shallow.has_more());
        let Some((rows, shallow)) = space.rows.as_ref().zip(shallow) else { return false };
        let (room, mask) = ((&mut self.system, &mut *self.endangered), &mut self.best);
        let (tables, list) = ((space.cells, rows, shallow), (&*word, worn));
        let is_found =
            with_const!(space.cells.bits, [2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
                quick::flip_many::<_, MU>(simd, tables, list, room, mask)
            }));
        if is_found {
            add(&self.best, word);
        }
        is_found
    }

    /// Leaves in `best` a mask that forces nothing, if the rows can [pin](quick::pin) every cell.
    pub fn try_pins(
        &mut self,
        cpu: Cpu,
        space: &Space,
        word: &[u8],
        defects: &[impl Copy + Into<Worn>],
    ) -> bool {
        let Some(rows) = space.rows_in_every_plane() else { return false };
        let (system, mask) = (&mut self.system, &mut self.best);
        let list = (word, defects.iter().map(|&defect| defect.into()));
        bitwise_kernel!(cpu, |simd| quick::pin(simd, (space, rows), list, system, mask))
    }

    /// For far more cells than the rows can serve: pins as many as it can, those with hard pins first, and has
    /// `add` put that mask on `word`. Returns whether forcing the rest then costs no promised margin, and no
    /// more than the proven encoder's `guarantee`.
    pub fn try_within_promise(
        &mut self,
        cpu: Cpu,
        space: &Space,
        (word, worn): (&mut [u8], &[Worn]),
        add: &mut dyn FnMut(&Mask, &mut [u8]),
        guarantee: &dyn Fn() -> usize,
    ) -> bool {
        let rows = space.rows_in_every_plane().filter(|rows| !rows.is_layered());
        let Some(rows) = rows.filter(|_| self.traded >= OUT_OF_REACH) else { return false };
        let (levels, mut room, mut lost) = (space.cells.levels(), rows.count, 0);
        self.pinned.clear();
        for has_hard_pins in [true, false] {
            for &worn in
                worn.iter().filter(|&&worn| (space.needs.of(worn).hard != 0) == has_hard_pins)
            {
                let pins = space.needs.of(worn).sufficient(space.cells.bits).count_ones() as usize;
                match room.checked_sub(pins) {
                    Some(left) => {
                        room = left;
                        self.pinned.push(worn);
                    }
                    None => lost += worn.lost(levels),
                }
            }
        }
        if !(OUT_OF_REACH..=self.traded).contains(&(lost / levels)) {
            return false;
        }
        // A few pins may contradict the others, and are then left out.
        let pinned = std::mem::take(&mut self.pinned);
        self.try_pins(cpu, space, word, &pinned);
        self.pinned = pinned;
        add(&self.best, word);
        space.cells.cost(word, worn) <= self.traded.min(guarantee())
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
