//! Why a bound was not evaluated.

use std::fmt;
use std::ops::RangeInclusive;

/// The input that an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Parameter {
    /// The bound itself: an unknown name, or one without the form asked for.
    Bound,
    /// `q`, the levels of a cell.
    Levels,
    /// `n`, the cells of a block.
    Cells,
    /// `u`, the stuck cells, or their share or their floors.
    Stuck,
    /// `t`, the errors, or their share.
    Errors,
    /// The number of payload bits.
    Payload,
}

/// A refused input. It displays as one line that says what would fit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    parameter: Parameter,
    message: String,
}

impl Error {
    pub(super) fn new(parameter: Parameter, message: String) -> Self {
        Self { parameter, message }
    }

    /// The input to change.
    pub fn parameter(&self) -> Parameter {
        self.parameter
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Refuses a `value` outside `range`, which NaN always is. `symbol` names it in the message.
pub(super) fn check<T: PartialOrd + fmt::Display>(
    parameter: Parameter,
    symbol: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Error> {
    if range.contains(&value) {
        return Ok(());
    }
    let (least, most) = range.into_inner();
    let message = format!("{symbol} must be from {least} to {most}, not {value}");
    Err(Error::new(parameter, message))
}
