//! The cells of one word, and their wear. The controller sees only their levels.
//!
//! A word keeps its levels and counts each cell's cycles. Its *clock* is the cycles of a cell that every
//! pass changed. No cell is ahead of the clock, so a cell that is c cycles from its next loss needs no
//! look for c more cycles of the clock.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::counters::{count_of, increment, planes_for, total};
use super::planes::{PlaneForm, Slab, place_in_set};
use super::ranges::Ranges;
use super::{ArrayConfig, Medium};
use crate::Defect;
use crate::cpu::{bitwise_kernel, with_const};
use crate::error::{Cause, Result};
use crate::field::ones;
use crate::memory::{boxed, zeroed};

/// What decides the fate of one word's cells.
#[derive(Clone, Copy)]
pub struct Model<'a> {
    pub config: &'a ArrayConfig,
    pub form: &'a PlaneForm,
    pub word: u64,
}

/// The cycles that a change costs.
#[derive(Clone, Copy)]
pub enum Charge {
    /// The config's acceleration.
    Accelerated,
    Exactly(u64),
}

pub struct Device {
    /// The levels, then the [counters](super::counters) of the accelerated changes.
    pub(super) limbs: Box<[u64]>,
    /// The cycles that all cells had beside their own, and those that have yet to show.
    pub(super) age: f64,
    pub(super) pending: f64,
    /// The accelerated passes, or on the erase medium the erases.
    pub(super) passes: u64,
    /// The clock at which some cell may next lose a level, or [`UNSETTLED`].
    due: f64,
    pub(super) history: Option<Box<History>>,
}

/// The levels have yet to catch up with the last ageing, or the last loaded defects.
const UNSETTLED: f64 = f64::NEG_INFINITY;

/// What most new words do without.
#[derive(Default)]
pub struct History {
    /// Measured defects, in rising order of cell, each cell once.
    pub given: Box<[Defect]>,
    /// Under acceleration, the counters of the cycles that were charged exactly, and their clock.
    pub exact: Box<[u64]>,
    pub exact_clock: u64,
    ranges: Ranges,
    /// The cells that may lose a level before the clock reaches the horizon.
    watched: BinaryHeap<Reverse<Watch>>,
    horizon: f64,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Watch {
    /// The bits of the clock at which to look again, which sort as it does.
    due: u64,
    /// The cell's cycles at its next loss.
    loss: u64,
    cell: u32,
}

impl Device {
    /// Cells at level 0, which have yet to [settle](Self::settle).
    pub fn new(model: Model, age: f64) -> Result<Self> {
        let planes = if model.config.medium == Medium::Rewrite { planes_for(1) } else { 0 };
        let limbs = zeroed(level_limbs(model.form) + planes * model.form.width())?;
        Ok(Self { limbs, age: 0.0, pending: age, passes: 0, due: UNSETTLED, history: None })
    }

    /// Planes.
    #[inline]
    pub fn levels(&self, form: &PlaneForm) -> &[u8] {
        &bytemuck::cast_slice(&self.limbs)[..form.cells.word_bytes()]
    }

    #[inline]
    pub fn levels_mut(&mut self, form: &PlaneForm) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.limbs)[..form.cells.word_bytes()]
    }

    pub fn is_settled(&self) -> bool {
        self.due != UNSETTLED
    }

    pub fn set_settled(&mut self, is_settled: bool) {
        self.due = if is_settled { -1.0 } else { UNSETTLED };
    }

    pub fn history(&mut self) -> Result<&mut History> {
        match &mut self.history {
            Some(history) => Ok(history),
            none => Ok(none.insert(boxed(History::default())?)),
        }
    }

    /// Adds cycles to every cell. No level changes.
    pub fn age(&mut self, cycles: f64) {
        if cycles > 0.0 {
            self.pending += cycles;
            self.set_settled(false);
        }
    }

    /// Replaces the measured defects. No level changes.
    pub fn give(&mut self, defects: Box<[Defect]>) -> Result<()> {
        self.history()?.given = defects;
        self.set_settled(false);
        Ok(())
    }

    #[inline]
    pub fn clock(&self, config: &ArrayConfig) -> f64 {
        let exact = self.history.as_ref().map_or(0, |history| history.exact_clock);
        self.age + config.acceleration * self.passes as f64 + exact as f64
    }

    /// The cycles of the least worn cell are no fewer.
    pub fn least_cycles(&self, config: &ArrayConfig) -> f64 {
        if config.medium == Medium::Erase { self.clock(config) } else { self.age }
    }

    pub fn cycles(&self, model: Model, cell: usize) -> f64 {
        self.counted(model, |planes| count_of(planes, model.form.width(), cell) as f64)
    }

    pub fn mean_cycles(&self, model: Model) -> f64 {
        self.counted(model, |planes| {
            total(planes, model.form.width()) / model.form.cells.count as f64
        })
    }

    fn counted(&self, model: Model, count: impl Fn(&[u64]) -> f64) -> f64 {
        let exact = self.history.as_ref().map_or(0.0, |history| count(&history.exact));
        let accelerated = count(&self.limbs[level_limbs(model.form)..]);
        self.least_cycles(model.config) + model.config.acceleration * accelerated + exact
    }

    /// Moves each cell of `held` to the nearest level that it can hold.
    pub fn settle(&mut self, model: Model, held: &mut [u8]) -> Result<()> {
        self.age += std::mem::take(&mut self.pending);
        self.catch_up(model)?;
        self.history.iter().for_each(|history| history.ranges.clamp(model.form, held));
        Ok(())
    }

    /// Takes each cell of `held` to its least level, which is one cycle.
    pub fn erase(&mut self, model: Model, held: &mut [u8]) -> Result<()> {
        self.passes += 1;
        held.fill(0);
        self.settle(model, held)
    }

    /// Programs every cell of a rewritable word to the level that it has. `set` is scratch.
    pub fn refresh(&mut self, model: Model, held: &mut [u8], set: &mut [u64]) -> Result<()> {
        self.settle(model, held)?;
        set.fill(!0);
        for (limb, bit) in (model.form.cells.count..64 * set.len()).map(place_in_set) {
            set[limb] ^= 1 << bit;
        }
        self.charge(model, Charge::Accelerated, set)
    }

    /// Programs the cells of `held` that are not at their `wanted` level. `changed` is scratch.
    #[inline]
    pub fn program(
        &mut self,
        model: Model,
        wanted: &[u8],
        held: &mut [u8],
        charge: Charge,
        changed: &mut [u64],
    ) -> Result<()> {
        self.catch_up(model)?;
        let (form, history, sets) = (model.form, self.history.as_deref(), &mut *changed);
        let only_rises = model.config.medium == Medium::Erase;
        with_const!(form.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(form.cpu, |_simd| {
            let ranges = history.map_or(&[][..], |history| history.ranges.slabs::<MU>());
            for (i, changed) in sets.iter_mut().enumerate() {
                let (old, mut new) = (form.slab::<MU>(held, i), form.slab(wanted, i));
                if let Some(&[floor, ceiling]) = ranges.get(i) {
                    new = old
                        .with(new.at_least(Slab(floor)).at_most(Slab(ceiling)), old.differs(new));
                }
                if only_rises {
                    new = new.at_least(old);
                }
                *changed = old.differs(new);
                form.set_slab(held, i, new);
            }
        }));
        if only_rises { Ok(()) } else { self.charge(model, charge, changed) }
    }

    /// Wears the cells of `set`, which is used up.
    #[inline]
    fn charge(&mut self, model: Model, charge: Charge, set: &mut [u64]) -> Result<()> {
        let (first, width) = (level_limbs(model.form), set.len());
        if let Charge::Exactly(cycles) = charge
            && model.config.acceleration != 1.0
        {
            let History { exact, exact_clock, .. } = self.history()?;
            let cycles = cycles.min(u64::MAX - *exact_clock);
            grow(exact, planes_for(*exact_clock + cycles) * width)?;
            *exact_clock += cycles;
            for (limb, &cells) in set.iter().enumerate() {
                for plane in ones(cycles) {
                    exact[plane * width + limb..].iter_mut().step_by(width).fold(
                        cells,
                        |carry, bits| {
                            *bits ^= carry;
                            carry & !*bits
                        },
                    );
                }
            }
            return Ok(());
        }
        grow(&mut self.limbs, first + planes_for(self.passes + 1) * width)?;
        self.passes += 1;
        let planes = &mut self.limbs[first..];
        bitwise_kernel!(model.form.cpu, |_simd| increment(planes, set));
        Ok(())
    }

    /// Makes the ranges those of the cells' cycles.
    #[inline(always)]
    fn catch_up(&mut self, model: Model) -> Result<()> {
        if self.clock(model.config) < self.due { Ok(()) } else { self.find_losses(model) }
    }

    #[inline(never)]
    fn find_losses(&mut self, model: Model) -> Result<()> {
        let clock = self.clock(model.config);
        // If memory runs out below, the next call finds no horizon and starts afresh.
        let mut horizon = self.history.as_mut().map_or(0.0, |all| std::mem::take(&mut all.horizon));
        if self.due < 0.0 || clock >= horizon {
            horizon = self.forecast(model, clock)?;
        }
        while let Some(history) = &mut self.history
            && history.next_due() <= clock
            && let Some(Reverse(Watch { loss, cell, .. })) = history.watched.pop()
        {
            let cycles = self.cycles(model, cell as usize);
            if cycles < loss as f64 {
                self.watch(cell, loss, clock + (loss as f64 - cycles), clock..horizon)?;
            } else {
                self.look_at(model, cell, clock..horizon)?;
            }
        }
        self.due = horizon;
        if let Some(history) = &mut self.history {
            (history.horizon, self.due) = (horizon, history.next_due().min(horizon));
        }
        Ok(())
    }

    /// Looks at every cell that may have a loss before the horizon that it returns. That lies as far ahead
    /// as the word has been in use, so a word pays for few forecasts, and watches few cells.
    fn forecast(&mut self, model: Model, clock: f64) -> Result<f64> {
        let config = model.config;
        let span = (clock - self.age).min(config.endurance / 4.0).max(16.0 * config.acceleration);
        // A clock this large may stand still while a cell wears, so each pass then gets a forecast.
        let horizon = if clock < (1u64 << 52) as f64 { clock + span } else { clock };
        if let Some(history) = &mut self.history {
            history.watched.clear();
            history.ranges = Ranges::default();
        }
        let may_lose = config.may_lose(model.word, horizon);
        for cell in (0..model.form.cells.count as u32).filter(|&cell| may_lose(cell)) {
            self.look_at(model, cell, clock..horizon)?;
        }
        for i in 0..self.history.as_ref().map_or(0, |history| history.given.len()) {
            let cell = self.history()?.given[i].cell;
            if !may_lose(cell) {
                self.look_at(model, cell, clock..horizon)?;
            }
        }
        Ok(horizon)
    }

    /// Sets a cell's range, and watches it if its next loss may come within `ahead`.
    fn look_at(&mut self, model: Model, cell: u32, ahead: std::ops::Range<f64>) -> Result<()> {
        let (form, cycles) = (model.form, self.cycles(model, cell as usize));
        let whole = [0, form.top().into()];
        let mut range = whole;
        for loss in model.config.losses(form.levels.into(), model.word, cell) {
            if cycles < loss.cycles as f64 {
                self.watch(cell, loss.cycles, ahead.start + (loss.cycles as f64 - cycles), ahead)?;
                break;
            }
            range = [loss.defect.min_level, loss.defect.max_level];
        }
        let given = self.history.as_ref().map_or(&[][..], |history| &history.given);
        if let Ok(at) = given.binary_search_by_key(&cell, |given| given.cell) {
            range = range.map(|level| level.clamp(given[at].min_level, given[at].max_level));
        }
        let worn = Defect::new(cell, range[0], range[1]).into();
        if range == whole { Ok(()) } else { self.history()?.ranges.confine(form, worn) }
    }

    /// Plans a look for the clock `due`, or a little before, so that rounding never makes it late.
    fn watch(&mut self, cell: u32, loss: u64, due: f64, ahead: std::ops::Range<f64>) -> Result<()> {
        let due = (due * (1.0 - 1e-12)).max(ahead.start.next_up());
        if due < ahead.end {
            let watched = &mut self.history()?.watched;
            let bytes = 2 * watched.len() * size_of::<Watch>();
            watched.try_reserve(1).map_err(|_| Cause::Memory { bytes })?;
            watched.push(Reverse(Watch { due: due.to_bits(), loss, cell }));
        }
        Ok(())
    }
}

impl History {
    fn next_due(&self) -> f64 {
        self.watched.peek().map_or(f64::INFINITY, |next| f64::from_bits(next.0.due))
    }
}

#[inline(always)]
pub fn level_limbs(form: &PlaneForm) -> usize {
    form.cells.word_bytes().div_ceil(8)
}

/// Appends zeros, unless there are `len` limbs.
#[inline(always)]
fn grow(limbs: &mut Box<[u64]>, len: usize) -> Result<()> {
    if limbs.len() < len {
        let mut longer = zeroed(len)?;
        longer[..limbs.len()].copy_from_slice(limbs);
        *limbs = longer;
    }
    Ok(())
}
