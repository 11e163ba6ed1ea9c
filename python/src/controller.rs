//! The controller for users who keep their own cells.
//!
//! A write calls back into Python, so nothing here may wait for a lock. PyO3's borrows refuse a second
//! user instead, and the mutexes only make the classes `Sync`.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::access::{as_dict, reported};
use crate::codec::Codec;
use crate::convert::{exception, medium_named, value_error};
use crate::rows::{self, Rows};

fn inner<T>(mutex: &mut Mutex<T>) -> &mut T {
    mutex.get_mut().unwrap_or_else(PoisonError::into_inner)
}

#[pyclass(module = "psmc._native")]
pub struct Findings(Mutex<psmc::Findings>);

#[pymethods]
impl Findings {
    #[new]
    fn new(codec: &Codec, defects: Rows) -> PyResult<Self> {
        let findings = psmc::Findings::new(&codec.codec, &rows::defects(&defects)?);
        Ok(Self(Mutex::new(findings.map_err(exception)?)))
    }

    fn defects(&mut self) -> Vec<(u32, u16, u16)> {
        rows::of_defects(inner(&mut self.0).defects())
    }
}

#[pyclass(module = "psmc._native")]
pub struct Controller(Mutex<psmc::Controller>);

#[pymethods]
impl Controller {
    #[new]
    fn new(codec: &Codec, medium: &Bound<'_, PyAny>, fixed_code: bool) -> PyResult<Self> {
        let new = if fixed_code { psmc::Controller::new } else { psmc::Controller::new_ladder };
        Ok(Self(Mutex::new(new(&codec.codec, medium_named(medium)?).map_err(exception)?)))
    }

    fn write<'py>(
        &mut self,
        data: &[u8],
        mut findings: PyRefMut<'py, Findings>,
        held: &[u8],
        program: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (controller, findings) = (inner(&mut self.0), inner(&mut findings.0));
        let (known, mut called) = (findings.defects().to_vec(), Ok(()));
        let pass = |wanted: &[u8], held: &mut [u8]| {
            let read = program.call1((wanted,))?;
            let read: &[u8] = read.extract()?;
            if read.len() != held.len() {
                return Err(value_error("program must return one stored word"));
            }
            held.copy_from_slice(read);
            Ok(())
        };
        let result = controller.write(data, findings, &mut held.to_vec(), |wanted, held| {
            if called.is_ok() {
                called = pass(wanted, held);
            }
            // The library cannot be stopped, but it ends at once if the cells seem to obey.
            if called.is_err() {
                held.copy_from_slice(wanted);
            }
        });
        if let Err(error) = called {
            *findings = psmc::Findings::new(controller.codec(), &known).map_err(exception)?;
            return Err(error);
        }
        let levels = controller.codec().config().levels;
        as_dict(program.py(), reported(result)?, controller.last_access(), levels)
    }

    fn read<'py>(
        &mut self,
        py: Python<'py>,
        radius: u32,
        held: &[u8],
    ) -> PyResult<(Vec<u8>, Bound<'py, PyDict>)> {
        let controller = inner(&mut self.0);
        let mut data = vec![0; controller.codec().payload_bytes()];
        let report = reported(controller.read(radius, held, &mut data))?;
        let levels = controller.codec().config().levels;
        Ok((data, as_dict(py, report, controller.last_access(), levels)?))
    }
}
