//! What a controller has learnt about one word.

use std::fmt;

use super::planes::PlaneForm;
use super::ranges::Ranges;
use crate::cell::Worn;
use crate::error::Result;
use crate::mask::Preparation;
use crate::memory::{boxed, collected, reserved};
use crate::{Codec, Defect, Error};

/// The defects that a [`Controller`](super::Controller) has found in one word, with what it has
/// prepared for them. Keep one for each word. It allocates nothing until the first defect.
#[derive(Default)]
pub struct Findings(Option<Box<Known>>);

struct Known {
    codec: Codec,
    /// In rising order of cell, each cell once.
    defects: Box<[Defect]>,
    /// Cells that an erase left high, and that have not been asked to rise since.
    untried: Vec<u32>,
    /// The radius of the word's last code, or 0 before its first.
    radius: u32,
    cache: Cache,
}

/// What follows from the defects. Each part is made when a write first needs it.
#[derive(Default)]
struct Cache {
    /// The defects as they lie in the word, which starts at cell `turn`.
    worn: Box<[Worn]>,
    ranges: Ranges,
    turn: usize,
    /// By the radius of the code.
    prepared: Vec<(u32, Preparation)>,
    /// The word that an erase should leave.
    floors: Box<[u8]>,
}

impl Findings {
    /// Findings that start from a list, such as one that was saved from [`Findings::defects`].
    ///
    /// # Errors
    /// If a defect is invalid, or memory runs out.
    pub fn new(codec: &Codec, defects: &[Defect]) -> std::result::Result<Self, Error> {
        Self::of_sorted(codec, merged(codec, defects)?, Vec::new(), 0)
    }

    /// The defects, in rising order of cell, each cell once.
    #[inline]
    pub fn defects(&self) -> &[Defect] {
        self.0.as_ref().map_or(&[], |known| &known.defects)
    }

    pub(super) fn of_sorted(
        codec: &Codec,
        defects: Box<[Defect]>,
        untried: Vec<u32>,
        radius: u32,
    ) -> Result<Self> {
        if defects.is_empty() {
            return Ok(Self(None));
        }
        let known =
            Known { codec: codec.clone(), defects, untried, radius, cache: Cache::default() };
        Ok(Self(Some(boxed(known)?)))
    }

    pub(super) fn are_of(&self, codec: &Codec) -> bool {
        self.0.as_ref().is_none_or(|known| known.codec.is(codec))
    }

    pub(super) fn of(&self, cell: u32) -> Option<Defect> {
        let defects = self.defects();
        defects.binary_search_by_key(&cell, |defect| defect.cell).ok().map(|at| defects[at])
    }

    #[inline]
    pub(super) fn untried(&self) -> &[u32] {
        self.0.as_ref().map_or(&[], |known| &known.untried)
    }

    pub(super) fn keep_untried(&mut self, mut keep: impl FnMut(u32) -> bool) {
        if let Some(known) = &mut self.0 {
            known.untried.retain(|&cell| keep(cell));
        }
    }

    #[inline]
    pub(super) fn radius(&self) -> u32 {
        self.0.as_ref().map_or(0, |known| known.radius)
    }

    #[inline]
    pub(super) fn set_radius(&mut self, radius: u32) {
        if let Some(known) = &mut self.0 {
            known.radius = radius;
        }
    }

    /// The ranges of the cells of a word that starts at cell `turn`, if there are defects.
    #[inline]
    pub(super) fn ranges(&mut self, form: &PlaneForm, turn: usize) -> Result<Option<&Ranges>> {
        self.0.as_mut().map(|known| Ok(&known.turned(form, turn)?.ranges)).transpose()
    }

    /// The worn cells of such a word, and what the code with this radius has made of them with `prepare`.
    #[inline]
    pub(super) fn prepared(
        &mut self,
        form: &PlaneForm,
        turn: usize,
        radius: u32,
        prepare: impl FnOnce(&[Worn]) -> Result<Preparation>,
    ) -> Result<(&[Worn], &Preparation)> {
        let Some(known) = &mut self.0 else { return Ok((&[], &Preparation::None)) };
        let Cache { worn, prepared, .. } = known.turned(form, turn)?;
        let at = prepared.iter().take_while(|&&(of, _)| of != radius).count();
        if at == prepared.len() {
            let (new, mut all) = (prepare(worn)?, reserved(at + 1)?);
            all.extend(prepared.drain(..).chain([(radius, new)]));
            *prepared = all;
        }
        Ok((worn, &prepared[at].1))
    }

    /// Whether each cell of an erased word is at the least level that is known for it.
    #[inline]
    pub(super) fn explain(&mut self, form: &PlaneForm, erased: &[u8]) -> Result<bool> {
        let Some(known) = &mut self.0 else {
            return Ok(erased.iter().fold(0, |any, byte| any | byte) == 0);
        };
        if known.cache.floors.is_empty() {
            known.cache.floors = form.word()?;
            for defect in &known.defects {
                form.set_level(
                    &mut known.cache.floors,
                    defect.cell as usize,
                    defect.min_level as u8,
                );
            }
        }
        Ok(*known.cache.floors == *erased)
    }

    /// Gives cells new ranges, all or none of them. `ranges` rise by cell. A full range is no defect.
    pub(super) fn replace(
        &mut self,
        codec: &Codec,
        ranges: &[Defect],
        untried: bool,
    ) -> Result<()> {
        if ranges.iter().all(|&range| self.of(range.cell) == Some(range)) {
            return Ok(());
        }
        let stays = |cell: u32| ranges.binary_search_by_key(&cell, |new| new.cell).is_err();
        let worn = ranges.iter().filter(|new| is_worn(codec, new));

        let mut defects = reserved(self.defects().len() + ranges.len())?;
        defects.extend(self.defects().iter().filter(|old| stays(old.cell)));
        for &new in worn.clone() {
            defects.insert(defects.partition_point(|old: &Defect| old.cell < new.cell), new);
        }
        let mut cells = reserved(self.untried().len() + if untried { ranges.len() } else { 0 })?;
        cells.extend(self.untried().iter().copied().filter(|&cell| stays(cell)));
        let may_rise = worn.filter(|new| untried && new.min_level < new.max_level);
        cells.extend(may_rise.map(|new| new.cell));

        *self = Self::of_sorted(codec, collected(defects.into_iter())?, cells, self.radius())?;
        Ok(())
    }
}

impl Known {
    #[inline]
    fn turned(&mut self, form: &PlaneForm, turn: usize) -> Result<&mut Cache> {
        if self.cache.worn.is_empty() || self.cache.turn != turn {
            let cells = form.cells.count;
            let moved = |&defect: &Defect| Worn {
                cell: ((defect.cell as usize + cells - turn) % cells) as u16,
                ..defect.into()
            };
            let (mut worn, mut ranges) =
                (collected(self.defects.iter().map(moved))?, Ranges::default());
            worn.rotate_left(self.defects.partition_point(|defect| (defect.cell as usize) < turn));
            worn.iter().try_for_each(|&worn| ranges.confine(form, worn))?;
            let floors = std::mem::take(&mut self.cache.floors);
            self.cache = Cache { worn, ranges, turn, prepared: Vec::new(), floors };
        }
        Ok(&mut self.cache)
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Findings").field(&self.defects()).finish()
    }
}

fn is_worn(codec: &Codec, defect: &Defect) -> bool {
    defect.min_level > 0 || u32::from(defect.max_level) + 1 < codec.config().levels
}

/// Checks a list, and gives its worn cells in rising order, with the defects of one cell intersected.
pub fn merged(codec: &Codec, defects: &[Defect]) -> Result<Box<[Defect]>> {
    if defects.is_empty() {
        return Ok(Box::default());
    }
    let defect = |worn: &Worn| Defect::new(worn.cell.into(), worn.min.into(), worn.max.into());
    collected(codec.worn_cells(defects)?.iter().map(defect))
}
