//! A prepared defect map, which keeps what it takes to prepare it again.

use std::sync::Arc;

use psmc::Defect;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::convert::exception;
use crate::origin::Reduced;
use crate::rows;

/// The defects of one word, prepared by `Codec.defect_map` for many writes with an equal codec.
#[pyclass(frozen, module = "psmc")]
pub struct DefectMap {
    map: psmc::DefectMap,
    defects: Vec<Defect>,
    /// Builds the codec.
    twin: Py<PyAny>,
    /// Keeps the map's tables listed for the next equal codec.
    _tables: Arc<psmc::Codec>,
}

impl DefectMap {
    pub fn new(tables: &Arc<psmc::Codec>, defects: Vec<Defect>, twin: Py<PyAny>) -> PyResult<Self> {
        let map = psmc::DefectMap::new(tables, &defects).map_err(exception)?;
        Ok(Self { map, defects, twin, _tables: Arc::clone(tables) })
    }
}

#[pymethods]
impl DefectMap {
    fn __reduce__(&self, py: Python<'_>) -> PyResult<Reduced> {
        let restore = py.import("psmc._codec")?.getattr("_restore_map")?;
        let rows = rows::of_defects(&self.defects);
        Ok((restore, (&self.twin, rows)).into_pyobject(py)?.unbind())
    }

    fn __repr__(&self) -> String {
        format!("<psmc.{:?}>", self.map)
    }
}

pub fn as_map<'a>(word: usize, map: &'a Bound<'_, PyAny>) -> PyResult<Option<&'a psmc::DefectMap>> {
    match map.cast::<DefectMap>() {
        Ok(map) => Ok(Some(&map.get().map)),
        Err(_) if map.is_none() => Ok(None),
        Err(_) => Err(PyTypeError::new_err(format!(
            "maps[{word}] must be a DefectMap or None, not {}",
            map.get_type().name()?
        ))),
    }
}
