//! The thresholds at which one way of working overtakes another.

/// A backend's thresholds. Each backend's file has its own, and says where they were measured.
/// They bear on speed only: no stored byte and no report depends on one.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// Whether carry-less products and byte shuffles are faster than table lookups.
    pub has_multiplier: bool,
    pub shapes: Shapes,
    /// From this many dirty words on, a bit-sliced group is faster than one word at a time.
    pub smallest_group: usize,
    /// Words that take several passes go through them in stripes of this size.
    pub stripe_bytes: usize,
    /// How far ahead a pass over the levels layout fetches its input.
    pub prefetch_bytes: usize,
}

/// Which of the kernels that are unrolled for one size of code a backend has. Each takes time to compile.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only x86 has all four"))]
pub enum Shapes {
    None,
    /// Those for the most common codes.
    Common,
    /// All but those for tiny words, which have no use for the widest registers and go to its base.
    Large,
    All,
}
