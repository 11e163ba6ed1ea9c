//! What one write or read of an array or a controller did, as Python gets it.

use psmc::{Access, Report};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{exception, fields};

/// The report of a word, even of a lost one. That is no error here, since the exception needs the access.
pub fn reported(result: Result<Report, psmc::Error>) -> PyResult<Report> {
    result.or_else(|error| error.lost().map(|(_, report)| report).ok_or_else(|| exception(error)))
}

/// The fields of `psmc.Access`.
pub fn as_dict<'py>(
    py: Python<'py>,
    report: Report,
    access: &Access,
    levels: u32,
) -> PyResult<Bound<'py, PyDict>> {
    let dict =
        fields!(py, access, passes, changed, forced, corrected, defects, erased, radius, senses);
    dict.set_item("programmed", &access.programmed[..levels as usize])?;
    dict.set_item("status", report.status() as i32)?;
    Ok(dict)
}

/// The fields of `psmc._access.RECORD`, in their order.
pub fn as_record(report: Report, access: &Access) -> [i32; 9] {
    let Access { passes, changed, forced, corrected, erased, defects, radius, senses, .. } =
        *access;
    let status = report.status() as u32;
    [status, passes, changed, forced, corrected, erased.into(), defects, radius, senses]
        .map(u32::cast_signed)
}
