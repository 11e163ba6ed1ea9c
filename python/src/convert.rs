//! The library's errors, names and records, as Python's.

use std::fmt::Display;
use std::io;

use psmc::{ErrorKind, Medium};
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pub fn value_error(message: impl Display) -> PyErr {
    PyValueError::new_err(message.to_string())
}

pub fn exception(error: psmc::Error) -> PyErr {
    match error.io_kind() {
        Some(io::ErrorKind::InvalidData | io::ErrorKind::UnexpectedEof) => {
            return value_error(error);
        }
        Some(kind) => return io::Error::new(kind, error.to_string()).into(),
        None => {}
    }
    match error.kind() {
        ErrorKind::InvalidArgument | ErrorKind::InvalidConfig => value_error(error),
        ErrorKind::NoResources => PyMemoryError::new_err(error.to_string()),
        _ => PyRuntimeError::new_err(error.to_string()),
    }
}

/// The choice that has this name.
pub fn choose<T>(
    argument: &str,
    name: &Bound<'_, PyAny>,
    choices: impl IntoIterator<Item = (impl Display, T)>,
) -> PyResult<T> {
    let given = name.extract::<String>().ok();
    let mut names = Vec::new();
    for (known, choice) in choices {
        if given == Some(known.to_string()) {
            return Ok(choice);
        }
        names.push(format!("'{known}'"));
    }
    Err(value_error(format!("{argument} must be one of {}, not {name:?}", names.join(", "))))
}

pub fn medium_named(name: &Bound<'_, PyAny>) -> PyResult<Medium> {
    choose("medium", name, [("rewrite", Medium::Rewrite), ("erase", Medium::Erase)])
}

/// A dict of the named fields of a struct.
macro_rules! fields {
    ($py:expr, $record:expr, $($field:ident),+) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(stringify!($field), $record.$field)?;)+
        dict
    }};
}
pub(crate) use fields;
