//! Soft reads.
