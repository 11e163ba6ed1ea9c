//! A word's defects, prepared once for many writes.

use std::fmt;
use std::sync::Arc;

use super::Tables;
use crate::cell::Worn;
use crate::mask::Preparation;

/// The defects of one word, with the part of the mask search done that depends on them alone.
///
/// Defects change rarely and a word is written often, so keep a map for each worn word and pass it to
/// [`Context::encode_over`](crate::Context::encode_over). It is immutable, keeps its codec alive, and
/// serves any context of that codec.
pub struct DefectMap {
    pub(crate) tables: Arc<Tables>,
    /// In rising order of cell.
    pub(crate) worn: Box<[Worn]>,
    pub(crate) prepared: Preparation,
}

impl DefectMap {
    /// Whether it is proven that every payload is stored with nothing forced.
    ///
    /// If the levels are a power of two, only codes whose rows reach every bit of a level certify a map
    /// with defects. See
    /// [`Context::is_guaranteed`](crate::Context::is_guaranteed) for the question that any code answers.
    pub fn is_certified(&self) -> bool {
        self.worn.is_empty() || self.prepared.is_certified()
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
    pub(crate) fn try_map<C, E>(self, f: impl FnOnce(B) -> Result<C, E>) -> Result<Old<C>, E> {
        Ok(match self {
            Self::Unknown => Old::Unknown,
            Self::InPlace => Old::InPlace,
            Self::In(bytes) => Old::In(f(bytes)?),
        })
    }
}
