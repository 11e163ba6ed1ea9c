//! The C interface of psmc: a thin layer that turns checked pointers into slices.
//!
//! cbindgen makes `include/psmc.h` from this crate, so the comments on public items are the C
//! manual, and are written for a C reader.

#![allow(non_camel_case_types, reason = "types carry their C spelling")]
#![allow(clippy::missing_safety_doc, reason = "the header opens with the rules for all pointers")]

#[cfg(panic = "abort")]
compile_error!("the C interface turns panics into a status, which needs panic = \"unwind\"");

// The header lists the calls in the order of these modules.
pub mod codec;

pub mod context;

pub mod word;

pub mod cell;

pub mod batch;

pub mod defect_map;

pub mod erasures;

pub mod soft;

pub mod foreign;

pub mod access;

pub mod array;

pub mod study;

pub mod controller;

pub mod findings;

pub mod status;

pub mod refusal;

pub mod version;

mod buffer;
mod handle;
mod numbers;
mod sized;
