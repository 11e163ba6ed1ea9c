//! Readers of the files that users bring, from bytes to values.
//!
//! They use nothing else of this crate, so that a fuzz target can include this module by its path.

pub mod defect_map;
mod header;
mod lines;
pub mod number;
mod rows;
pub mod shards;
pub mod spreads;
pub mod text;
pub mod trace;
