//! A word's defects, prepared once for many writes.

use std::fmt;
use std::sync::Arc;

use super::{Codec, Tables};
use crate::cell::{Worn, WornCells};
use crate::cpu::Cpu;
use crate::mask::Preparation;
use crate::memory::collected;
use crate::{Defect, Error};

/// The defects of one word, with the part of the mask search done that depends on them alone.
///
/// Defects change rarely and a word is written often, so keep a map for each worn word and pass it to
/// [`Context::encode_over`](crate::Context::encode_over). It is immutable, keeps its codec alive, and
/// serves any context of that codec.
pub struct DefectMap {
    pub(super) codec: Codec,
    /// In rising order of cell.
    pub(super) worn: Box<[Worn]>,
    pub(super) prepared: Preparation,
}

impl DefectMap {
    /// Checks the defects and prepares them.
    ///
    /// # Errors
    /// If a defect is invalid, or memory runs out.
    pub fn new(codec: &Codec, defects: &[Defect]) -> Result<Self, Error> {
        let tables = &*codec.0;
        let cpu = Cpu::fastest();
        let mut cells = WornCells::new(cpu, tables.plan.cells)?;
        cells.check(defects, 0)?;
        let worn = collected(cells.merge(defects).iter().copied())?;
        let prepared = tables.space.prepare(cpu, &worn, tables.code.geometry.radius)?;
        Ok(Self { codec: codec.clone(), worn, prepared })
    }

    /// Whether it is proven that every payload is stored with nothing forced.
    ///
    /// Only codes whose rows reach every bit of a level certify a map with defects. See
    /// [`Context::is_guaranteed`](crate::Context::is_guaranteed) for the question that any code answers.
    pub fn is_certified(&self) -> bool {
        self.worn.is_empty() || matches!(self.prepared, Preparation::Certified(_))
    }

    pub(super) fn belongs_to(&self, tables: &Arc<Tables>) -> bool {
        Arc::ptr_eq(&self.codec.0, tables)
    }
}

impl fmt::Debug for DefectMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("DefectMap");
        fields
            .field("worn_cells", &self.worn.len())
            .field("certified", &self.is_certified())
            .finish()
    }
}

/// What the cells of a word, or of each word of a batch, hold before a write.
///
/// That may be any levels at all. A write that knows them changes few of them.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub enum Old<B> {
    /// It is not known, or does not matter.
    #[default]
    Unknown,
    /// It is in the buffer that the write fills.
    InPlace,
    /// It is in this buffer, in the config's layout.
    In(B),
}

impl<B> Old<B> {
    #[inline(always)]
    pub(super) fn try_map<C, E>(self, f: impl FnOnce(B) -> Result<C, E>) -> Result<Old<C>, E> {
        Ok(match self {
            Self::Unknown => Old::Unknown,
            Self::InPlace => Old::InPlace,
            Self::In(bytes) => Old::In(f(bytes)?),
        })
    }
}
