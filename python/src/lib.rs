//! `psmc._native`, the private half of the Python package.
//!
//! The modules of `psmc/` check types and shapes, and hand over C-contiguous arrays. The library
//! checks values. `psmc.reference` and `psmc.DefectMap` are classes of this crate as they stand.

mod access;
mod array;
mod bounds;
mod codec;
mod controller;
mod convert;
mod defect_map;
mod origin;
mod record;
mod reference;
mod rows;
mod tables;

// The locks of `codec`, `tables` and `array` rest on the GIL, so a free-threaded Python turns it on.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    #[pymodule_export]
    use crate::{
        array::Array,
        bounds::{
            Size, asymptotic_rate, bound_kinds, fewest_cells, singleton, size, sphere_packing,
        },
        codec::{Codec, Config},
        controller::{Controller, Findings},
        defect_map::DefectMap,
        reference::{Alphabet, Code, LocatorField, MaskMatrix, Scheme, masking_probability},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const TLC_SPREADS: &str = include_str!("../../spreads/tlc.csv");
    #[pymodule_export]
    const PCM_SPREADS: &str = include_str!("../../spreads/pcm.csv");
}
