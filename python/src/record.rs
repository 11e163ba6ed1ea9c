//! A word's report, as an element of a NumPy array.

#![allow(unsafe_code, reason = "NumPy takes a record's layout on trust")]

use numpy::{Element, PyArrayDescr};
use psmc::Report;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Record {
    status: i32,
    cells: i32,
}

impl From<&Report> for Record {
    #[inline]
    fn from(report: &Report) -> Self {
        let [status, cells, _, _] = bytemuck::cast(*report);
        Self { status, cells }
    }
}

// SAFETY: the dtype lists the struct's fields in their order, and neither has any padding.
unsafe impl Element for Record {
    const IS_COPY: bool = true;

    fn get_dtype(py: Python<'_>) -> Bound<'_, PyArrayDescr> {
        static DTYPE: PyOnceLock<Py<PyArrayDescr>> = PyOnceLock::new();
        let make = || PyArrayDescr::new(py, vec![("status", "i4"), ("cells", "i4")]);
        DTYPE.get_or_init(py, || make().expect("a valid dtype").unbind()).bind(py).clone()
    }

    fn clone_ref(&self, _: Python<'_>) -> Self {
        *self
    }
}
