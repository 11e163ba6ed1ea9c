//! Bounds on how much a code can store while it masks partially stuck cells and corrects errors.
//!
//! A block has `n` cells of `q` levels each. Any `u` of them may be unable to hold level 0, and any
//! `t` may be read wrongly. A code's [`Size`] is its number of messages M, and its rate is
//! log_q(M) / n. Theorem numbers are those of *Coding and Bounds for Partially Defective Memory
//! Cells* by Al Kim, Puchinger, Tolhuizen and Wachter-Zeh.
//!
//! Finite bounds are evaluated in exact integers. `Ok(None)` means M ≤ 1: an upper bound rules
//! every code out, or an existence bound promises none.
//!
//! ```
//! use psmc::bounds::Bound;
//!
//! let (q, n, u, t) = (8, 200, 20, 10);
//! let exists = Bound::GvAllOne.size(q, n, u, t)?.expect("a code exists");
//! let limit = Bound::SpherePacking.size(q, n, u, t)?.expect("so none is ruled out");
//! assert_eq!((exists.bits(), limit.bits()), (429, 513));
//!
//! // No code keeps 64 bytes in fewer cells.
//! assert_eq!(Bound::SpherePacking.fewest_cells(q, 512, u, t)?, Some(200));
//! # Ok::<(), psmc::bounds::Error>(())
//! ```

mod asymptotic;
mod bound;
mod error;
mod existence;
mod integer;
mod inverse;
mod linear;
mod size;
mod upper;

pub use bound::{Bound, Kind};
pub use error::{Error, Parameter};
pub use size::Size;
pub use upper::{singleton, sphere_packing};

/// The largest `q` that the bounds accept. A later release may raise it.
pub const MAX_LEVELS: u32 = 256;

/// The largest `n` that the bounds accept. A later release may raise it.
pub const MAX_CELLS: u32 = 1 << 17;
