//! Masks partially stuck memory cells and corrects random cell errors.

#[cfg(feature = "bounds")]
pub mod bounds;
#[cfg(feature = "reference")]
pub mod reference;
