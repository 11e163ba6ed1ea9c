//! What a controller or an exporter asks of a code, whether or not it has a radius.

use super::Codec;
use crate::Error;

impl Codec {
    /// The most errors that forcing may make in a write that is [`Status::Ok`](crate::Status::Ok).
    ///
    /// That is [`radius`](crate::Info::radius) less the config's `errors`. In format 3 it is one for each 256
    /// check bits, and at least the bits of a cell.
    pub fn forced_budget(&self) -> u32 {
        self.0.plan.budget().traded as u32
    }

    /// The most cells that [`Context::is_erased`](crate::Context::is_erased) lets differ.
    ///
    /// That is the [`radius`](crate::Info::radius). In format 3 it is one for each 16 check bits.
    pub fn erased_limit(&self) -> u32 {
        self.0.plan.erased_limit() as u32
    }

    /// Format 3's parity-check matrix, as a list of bits for each check. They sum to zero in every word that
    /// has nothing forced. The lists rise, and `p * cells + i` is bit `p` of cell `i`'s Gray label, as in a soft read.
    ///
    /// # Errors
    /// If the codec has another format, or memory runs out.
    pub fn parity_checks(&self) -> Result<Vec<Vec<u32>>, Error> {
        self.0.parity_checks()
    }
}
