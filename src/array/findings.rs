//! What a controller has learnt about one word.

use std::fmt;

use crate::error::Result;
use crate::memory::{boxed, collected, reserved};
use crate::{Codec, Defect, DefectMap, Error};

/// The defects that a [`Controller`](super::Controller) has found in one word, with their prepared
/// map. Keep one for each word. It allocates nothing until the first defect.
#[derive(Default)]
pub struct Findings(Option<Box<Known>>);

struct Known {
    /// In rising order of cell, each cell once.
    defects: Box<[Defect]>,
    map: DefectMap,
    /// Cells that an erase left high, and that have not been asked to rise since.
    untried: Vec<u32>,
}

impl Findings {
    /// Findings that start from a list, such as one that was saved from [`Findings::defects`].
    ///
    /// # Errors
    /// If a defect is invalid, or memory runs out.
    pub fn new(codec: &Codec, defects: &[Defect]) -> std::result::Result<Self, Error> {
        if defects.is_empty() {
            return Ok(Self(None));
        }
        let map = DefectMap::new(codec, defects)?;
        let known = Known { defects: merged(defects)?, map, untried: Vec::new() };
        Ok(Self(Some(boxed(known)?)))
    }

    /// The defects, in rising order of cell, each cell once.
    pub fn defects(&self) -> &[Defect] {
        self.known().map_or(&[], |known| &known.defects)
    }

    /// Their map, unless there are none.
    pub fn map(&self) -> Option<&DefectMap> {
        self.known().map(|known| &known.map)
    }

    fn known(&self) -> Option<&Known> {
        self.0.as_deref()
    }

    pub(super) fn of(&self, cell: u32) -> Option<Defect> {
        let defects = self.defects();
        defects.binary_search_by_key(&cell, |defect| defect.cell).ok().map(|at| defects[at])
    }

    pub(super) fn untried(&self) -> &[u32] {
        self.known().map_or(&[], |known| &known.untried)
    }

    pub(super) fn keep_untried(&mut self, mut keep: impl FnMut(u32) -> bool) {
        if let Some(known) = self.0.as_deref_mut() {
            known.untried.retain(|&cell| keep(cell));
        }
    }

    /// Gives cells new ranges, all or none of them. `ranges` rise by cell. A full range is no defect.
    pub(super) fn replace(
        &mut self,
        codec: &Codec,
        ranges: &[Defect],
        untried: bool,
    ) -> Result<()> {
        if ranges.is_empty() {
            return Ok(());
        }
        let stays = |cell: u32| ranges.binary_search_by_key(&cell, |new| new.cell).is_err();
        let top = codec.config().levels as u16 - 1;
        let worn = ranges.iter().filter(|new| (new.min_level, new.max_level) != (0, top));

        let mut defects = reserved(self.defects().len() + ranges.len())?;
        defects.extend(self.defects().iter().filter(|old| stays(old.cell)).chain(worn.clone()));
        let mut cells = reserved(self.untried().len() + if untried { ranges.len() } else { 0 })?;
        cells.extend(self.untried().iter().copied().filter(|&cell| stays(cell)));
        let may_rise = worn.filter(|new| untried && new.min_level < new.max_level);
        cells.extend(may_rise.map(|new| new.cell));

        *self = Self::new(codec, &defects)?;
        if let Some(known) = self.0.as_deref_mut() {
            known.untried = cells;
        }
        Ok(())
    }
}

impl fmt::Debug for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Findings").field(&self.defects()).finish()
    }
}

/// A valid list in rising order of cell, with the defects of one cell intersected.
pub fn merged(defects: &[Defect]) -> Result<Box<[Defect]>> {
    let mut sorted = collected(defects.iter().copied())?.into_vec();
    sorted.sort_unstable_by_key(|defect| defect.cell);
    sorted.dedup_by(|next, kept| {
        if next.cell == kept.cell {
            kept.min_level = kept.min_level.max(next.min_level);
            kept.max_level = kept.max_level.min(next.max_level);
        }
        next.cell == kept.cell
    });
    collected(sorted.into_iter())
}
