//! Which free bits hold the payload, and which are filler.

use crate::layout::{self, Bit};
use crate::masks::is_mask_bit;
use crate::plan::Plan;

pub struct Placement {
    /// The place of each payload bit, from the most significant bit of the first byte.
    pub payload: Vec<Bit>,
    pub filler: Vec<Bit>,
}

impl Placement {
    pub fn new(plan: &Plan) -> Self {
        let (config, k) = (plan.shape.config, plan.shape.k);
        let is_free = |bit: Bit| bit.cell < k && !is_mask_bit(plan, bit);
        let in_free_octet = |&Bit { plane, cell }: &Bit| {
            (0..8).all(|i| is_free(Bit { plane, cell: cell / 8 * 8 + i }))
        };
        // Bits spill only once every free octet is taken, so one order serves for both steps.
        let (bodies, rest): (Vec<_>, Vec<_>) =
            layout::bits(config.planes(), k).filter(|&bit| is_free(bit)).partition(in_free_octet);
        let mut payload = [bodies, rest].concat();
        let filler = payload.split_off(8 * config.payload_bytes);
        Self { payload, filler }
    }
}
