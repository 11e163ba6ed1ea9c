//! The plan of a word that is one BCH codeword: formats 1 and 2, and other controllers' words.

use super::{Placement, any_level, drift, mirror};
use crate::BchConfig;
use crate::bch::{Code, Geometry};
use crate::cell::{Cells, Labels, Worn};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::field::Field;
use crate::mask::Generators;

#[derive(Clone, Copy)]
pub struct BchPlan {
    pub geometry: Geometry,
    pub(super) form: Form,
}

/// What only its own format knows of a plan.
#[derive(Clone, Copy)]
pub(super) enum Form {
    AnyLevel(any_level::Masking),
    Drift(drift::Sizes),
    /// With its field and polynomial named.
    Foreign(BchConfig),
}

impl BchPlan {
    #[inline(always)]
    pub fn foreign_config(&self) -> Option<&BchConfig> {
        if let Form::Foreign(config) = &self.form { Some(config) } else { None }
    }

    pub fn code(&self, builder: Cpu) -> Result<Code> {
        let field = match self.foreign_config() {
            Some(config) => Field::of_polynomial(config.polynomial)?,
            None => Field::new(self.geometry.degree)?,
        };
        Code::over(builder, self.geometry, field)
    }

    /// How many of the code's symbols a cell holds.
    #[inline]
    pub fn symbols_in(&self, cells: Cells, cell: usize) -> usize {
        match (self.foreign_config(), cells.labels) {
            (Some(config), _) => usize::from(mirror(config.lsb_first, cell) < self.geometry.length),
            (None, Labels::Natural) => 1,
            (None, Labels::Gray | Labels::SomeGray { .. }) => cells.bits,
        }
    }

    /// See [`Plan::most_forced`](super::Plan::most_forced).
    pub(super) fn most_forced(
        &self,
        cells: Cells,
        wear: impl IntoIterator<Item = (Worn, usize)>,
    ) -> usize {
        let levels = cells.levels();
        match self.form {
            Form::AnyLevel(masking) => {
                masking.most_forced(levels, &any_level::losses(levels, wear))
            }
            Form::Drift(sizes) => drift::most_forced(cells, sizes.zones.framed, wear),
            Form::Foreign(_) => {
                wear.into_iter().map(|(worn, count)| worn.lost(levels) * count).sum()
            }
        }
    }

    pub fn placement(&self, payload_bytes: usize) -> Result<Placement> {
        match self.form {
            Form::AnyLevel(masking) => {
                any_level::placement(&self.geometry, masking, payload_bytes).map(Placement::Planar)
            }
            Form::Drift(sizes) => drift::placement(&sizes, payload_bytes),
            Form::Foreign(config) => Ok(Placement::Foreign(config)),
        }
    }

    /// The codewords whose sums are the masks. `code` has this plan's geometry. The rows of a
    /// [`Serial`](super::Serial) placement are not among them: they come with it.
    pub fn generators<'a>(&self, code: &'a Code) -> Result<Generators<'a>> {
        match self.form {
            Form::AnyLevel(masking) => any_level::generators(code, masking),
            Form::Foreign(_) => Ok(Generators { frame: None, rows: None }),
            Form::Drift(sizes) => {
                let frame = sizes.zones.framed.then(|| drift::frame(code, &sizes.zones));
                Ok(Generators { frame: frame.transpose()?, rows: None })
            }
        }
    }
}
