//! Stores data in worn multi-level memory: writes around partially stuck cells, and corrects
//! random cell errors.
//!
//! A write is told which cells are stuck, and picks a codeword that those cells can hold. A read
//! needs no such map. A [`Config`] names the code, a [`Codec`] holds its tables, and a [`Context`]
//! does the work, one word or a whole [`Batch`] at a time.
//!
//! ```
//! use psmc::{Codec, Config, Defect, Layout, Status};
//!
//! // 64 bytes in four-level cells, with 2 errors and 3 stuck cells.
//! let config = Config::new(4, 64, 2).format(Config::DRIFT).stuck(3);
//! let codec = Codec::new(&config.layout(Layout::Levels))?;
//! let mut context = codec.context()?;
//!
//! let payload = [0; 64];
//! let mut cells = vec![0; codec.stored_bytes()];
//! context.encode(&payload, &[Defect::new(17, 1, 3)], &mut cells)?;
//! assert!(cells[17] >= 1);
//!
//! cells[100] ^= 1;
//! let mut read = [0xff; 64];
//! let report = context.decode(&cells, &mut read)?;
//! assert_eq!((report.status(), read), (Status::Corrected, payload));
//! assert_eq!(report.status().to_string(), "corrected");
//! # Ok::<(), psmc::Error>(())
//! ```
//!
//! The constructions are those of *Coding and Bounds for Partially Defective Memory Cells* by
//! Haider Al Kim, Sven Puchinger, Ludo Tolhuizen and Antonia Wachter-Zeh.

#![deny(unsafe_code)]
#![warn(clippy::wildcard_enum_match_arm)]

#[cfg(target_endian = "big")]
compile_error!("psmc supports only little-endian targets");

#[cfg(feature = "bounds")]
pub mod bounds;
#[cfg(feature = "reference")]
pub mod reference;

mod array;
mod bch;
mod bch_config;
mod cell;
mod codec;
mod config;
mod cpu;
mod defect;
mod error;
mod field;
mod format;
mod ldpc;
mod mask;
mod memory;
mod report;
mod word;
mod words;

pub use array::{
    Access, Array, ArrayConfig, Controller, Findings, Loss, Medium, Spread, Totals, Wear,
};
pub use bch_config::BchConfig;
pub use codec::{Batch, Codec, Context, Options};
pub use config::{Config, Info, Layout, Scheme};
pub use cpu::Backend;
pub use defect::{Defect, Defects, Erasures};
pub use error::{Error, ErrorKind};
pub use report::{Correction, Report, Status};
pub use word::{DefectMap, Old};

/// What the C interface, the tests and the fuzz targets need. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bch::Route;
    pub use crate::codec::Job;
    pub use crate::mask::Stage;
    pub use crate::word::{Probe, Run, Tally};
    pub use crate::words::{Strided, Words, WordsMut};

    /// The fewest dirty words that a backend decodes as a bit-sliced group.
    pub fn smallest_group(backend: crate::Backend) -> Option<usize> {
        crate::cpu::Cpu::new(backend).map(|cpu| cpu.tuning().smallest_group)
    }
}

/// The manual's Rust examples run as doctests.
#[cfg(all(doctest, feature = "bounds", feature = "reference"))]
mod manual {
    #[doc = include_str!("../README.md")]
    mod readme {}
    #[doc = include_str!("../docs/bounds.md")]
    mod bounds {}
    #[doc = include_str!("../docs/ldpc.md")]
    mod ldpc {}
    #[doc = include_str!("../docs/paper.md")]
    mod paper {}
    #[doc = include_str!("../docs/schemes.md")]
    mod schemes {}
}
