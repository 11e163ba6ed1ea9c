//! The erased test for a worn word.

use super::Context;
use super::batch::{check_level, check_size};
use crate::{Defect, Error, Status};

impl Context {
    /// [`Context::is_erased`] for a worn word: cells with defects do not count, so they use up none of
    /// the test's margin.
    ///
    /// # Errors
    /// As for [`Context::is_erased`], or if a defect is invalid.
    pub fn is_erased_with_defects(
        &mut self,
        stored: &[u8],
        level: u32,
        defects: &[Defect],
    ) -> Result<bool, Error> {
        let (tables, scratch) = (&*self.codec.0, &mut self.scratch.word);
        check_size("stored", stored.len(), tables.converter.stored_bytes)?;
        let level = check_level(level, tables.plan.config.levels)?;
        scratch.worn.check(defects, 0)?;
        let cpu = scratch.systematic.cpu;
        let Some(cells) = tables.converter.cells_not_at(cpu, stored, level, &mut scratch.planes)
        else {
            return Err(Error::lost_word(0, Status::BadLevel, 0));
        };
        let places =
            scratch.worn.merge(defects).iter().map(|worn| tables.converter.place(worn.cell.into()));
        let excused = places.filter(|place| place.level(stored) != level).count();
        Ok(cells - excused <= tables.info.radius as usize)
    }
}
