//! How an immutable object is pickled and copied: as the public call that made it.

use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

/// What `__reduce__` returns.
pub type Reduced = Py<PyTuple>;

/// A call of a method, with arguments that nobody else can change.
pub struct Origin(Reduced);

impl Origin {
    /// `call` has the method's name, and then its arguments. A constructor is `__call__` of its class.
    pub fn new<'py>(receiver: &Bound<'py, PyAny>, call: impl PyCallArgs<'py>) -> PyResult<Self> {
        Self::with_keywords(receiver, call, &PyDict::new(receiver.py()))
    }

    pub fn with_keywords<'py>(
        receiver: &Bound<'py, PyAny>,
        call: impl PyCallArgs<'py>,
        keywords: &Bound<'py, PyDict>,
    ) -> PyResult<Self> {
        let py = receiver.py();
        let caller = py.import("operator")?.call_method("methodcaller", call, Some(keywords))?;
        Ok(Self((caller, (receiver,)).into_pyobject(py)?.unbind()))
    }

    pub fn reduced(&self, py: Python<'_>) -> Reduced {
        self.0.clone_ref(py)
    }
}
