//! Format 2: the bits of the cells' Gray labels are one word of a binary BCH code, so a cell that
//! drifts to a neighbouring level is one error.

mod frame;
mod pattern;
mod plan;

pub use frame::frame;
pub use pattern::layer;
pub use plan::{most_cells, most_forced, shortest, with_cells};

use super::{Placement, Planar, Serial, Zones};
use crate::bch::remainder::Span;
use crate::error::Result;
use crate::memory::collected;

/// How a word's bits are shared out.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub zones: Zones,
    /// The rows that touch only the top bit of each label, and those that touch any.
    pub top_rows: usize,
    pub deep_rows: usize,
    /// The bits of the payload, then those of the filler.
    pub free_bits: usize,
}

impl Sizes {
    /// With two levels and no rows, a word is just its payload, filler and check bits.
    fn is_planar(&self) -> bool {
        self.zones.cells.bits == 1 && self.deep_rows == 0
    }
}

pub fn placement(sizes: &Sizes, payload_bytes: usize) -> Result<Placement> {
    if sizes.is_planar() {
        let body = Span { word: 0, message: 0, len: payload_bytes };
        let filler = Some(8 * payload_bytes..sizes.free_bits).filter(|run| !run.is_empty());
        let (bodies, filler) =
            (collected([body].into_iter())?.into(), collected(filler.into_iter())?.into());
        return Ok(Placement::Planar(Planar {
            bodies,
            spill: Vec::new(),
            filler,
            shown: Vec::new(),
        }));
    }
    let [top, deep] = pattern::layers(sizes)?;
    Ok(Placement::Serial(Serial {
        zones: sizes.zones,
        payload_bytes,
        free_bits: sizes.free_bits,
        top,
        deep,
    }))
}
