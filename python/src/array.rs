//! The wearing memory. Its calls keep the GIL.

use std::io::Cursor;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2};
use psmc::{ArrayConfig, Report, Spread, Wear};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::access::{as_dict, as_record, reported};
use crate::codec::Codec;
use crate::convert::{choose, exception, fields, medium_named};
use crate::rows::{self, Rows};

/// The records of many accesses, one after another.
type Records<'py> = Bound<'py, PyArray1<i32>>;

#[pyclass(frozen, module = "psmc._native")]
pub struct Array(Mutex<psmc::Array>);

impl Array {
    /// Make no Python object while this is held: a garbage collection could run another thread,
    /// which would wait here with the GIL.
    fn lock(&self) -> MutexGuard<'_, psmc::Array> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn access<'py>(
        &self,
        py: Python<'py>,
        call: impl FnOnce(&mut psmc::Array) -> Result<Report, psmc::Error>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let mut array = self.lock();
        let result = call(&mut array);
        let (access, levels) = (*array.last_access(), array.codec().config().levels);
        drop(array);
        as_dict(py, reported(result)?, &access, levels)
    }

    /// `call` gets each word with its place in the list.
    fn accesses<'py>(
        &self,
        words: &PyReadonlyArray1<'py, u64>,
        mut call: impl FnMut(&mut psmc::Array, usize, u64) -> Result<Report, psmc::Error>,
    ) -> PyResult<Records<'py>> {
        let (list, mut records) = (words.as_slice()?, Vec::new());
        let mut array = self.lock();
        for (place, &word) in list.iter().enumerate() {
            let report = reported(call(&mut array, place, word))?;
            records.extend(as_record(report, array.last_access()));
        }
        drop(array);
        Ok(records.into_pyarray(words.py()))
    }
}

#[pymethods]
impl Array {
    #[new]
    fn new(
        codec: &Codec,
        numbers: [u64; 2],
        medium: &Bound<'_, PyAny>,
        wear: &Bound<'_, PyAny>,
        model: [f64; 5],
        fixed_code: bool,
        rotation: u32,
    ) -> PyResult<Self> {
        let [words, seed] = numbers;
        let [endurance, variation, wear_step, error_rate, acceleration] = model;
        let config = ArrayConfig::new(words)
            .medium(medium_named(medium)?)
            .wear(choose("wear", wear, [("gradual", Wear::Gradual), ("full", Wear::Full)])?)
            .seed(seed)
            .endurance(endurance)
            .variation(variation)
            .wear_step(wear_step)
            .error_rate(error_rate)
            .fixed_code(fixed_code)
            .rotation(rotation)
            .acceleration(acceleration);
        Ok(Self(Mutex::new(psmc::Array::new(&codec.codec, &config).map_err(exception)?)))
    }

    fn write<'py>(
        &self,
        py: Python<'py>,
        word: u64,
        data: Option<&[u8]>,
    ) -> PyResult<Bound<'py, PyDict>> {
        self.access(py, |array| array.write(word, data))
    }

    fn read<'py>(&self, py: Python<'py>, word: u64) -> PyResult<(Vec<u8>, Bound<'py, PyDict>)> {
        let mut data = vec![0; self.payload_bytes()];
        let access = self.access(py, |array| array.read(word, Some(&mut data)))?;
        Ok((data, access))
    }

    fn write_many<'py>(
        &self,
        words: PyReadonlyArray1<'py, u64>,
        data: Option<PyReadonlyArray2<'py, u8>>,
    ) -> PyResult<Records<'py>> {
        let (data, len) =
            (data.as_ref().map(|data| data.as_slice()).transpose()?, self.payload_bytes());
        self.accesses(&words, |array, place, word| {
            array.write(word, data.map(|data| &data[place * len..][..len]))
        })
    }

    fn read_many<'py>(
        &self,
        words: PyReadonlyArray1<'py, u64>,
        mut data: PyReadwriteArray2<'py, u8>,
    ) -> PyResult<Records<'py>> {
        let (data, len) = (data.as_slice_mut()?, self.payload_bytes());
        self.accesses(&words, |array, place, word| {
            array.read(word, Some(&mut data[place * len..][..len]))
        })
    }

    /// The worst status, and if that is a loss, the first lost word.
    fn scrub(&self, first: u64, count: u64) -> PyResult<(i32, usize)> {
        let scrubbed = self.lock().scrub(first, count);
        scrubbed.map(|status| (status as i32, 0)).or_else(|error| {
            let lost = error.lost().map(|(word, report)| (report.status() as i32, word));
            lost.ok_or_else(|| exception(error))
        })
    }

    /// Returns the row that is refused, if one is, and why.
    fn set_spreads(
        &self,
        rows: Vec<(f64, f64, u32, f64, f64)>,
    ) -> PyResult<Option<(usize, String)>> {
        let rows = rows.into_iter().map(|row| Spread::new(row.0, row.1, row.2, row.3, row.4));
        let Err(error) = self.lock().set_spreads(&Vec::from_iter(rows)) else { return Ok(None) };
        let message = error.to_string();
        let refusal = error.row().zip(message.split_once(": ").map(|(_, cause)| cause.to_owned()));
        refusal.map(Some).ok_or_else(|| exception(error))
    }

    fn advance(&self, seconds: f64) -> PyResult<()> {
        self.lock().advance(seconds).map_err(exception)
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.lock().save(path).map_err(exception)
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Ok(Self(Mutex::new(py.detach(|| psmc::Array::load(path)).map_err(exception)?)))
    }

    fn checkpoint(&self) -> PyResult<Vec<u8>> {
        let mut bytes = Vec::new();
        self.lock().save_to(&mut bytes).map_err(exception)?;
        Ok(bytes)
    }

    #[staticmethod]
    fn from_checkpoint(bytes: &[u8]) -> PyResult<Self> {
        Ok(Self(Mutex::new(psmc::Array::load_from(&mut Cursor::new(bytes)).map_err(exception)?)))
    }

    /// The keywords that build the array's codec: those of `Codec.bch` if there are no levels among them.
    fn codec_keywords<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let codec = self.lock().codec().clone();
        if let Some(config) = codec.bch_config() {
            let dict = fields!(py, config, payload_bytes, errors, field_bits, polynomial);
            dict.update(fields!(py, config, lsb_first, erased_is_codeword).as_mapping())?;
            return Ok(dict);
        }
        let config = codec.config();
        let dict = fields!(py, config, levels, payload_bytes, errors, stuck, fully_stuck);
        dict.update(fields!(py, config, cells, format, detect).as_mapping())?;
        dict.set_item("scheme", config.scheme.to_string())?;
        dict.set_item("layout", config.layout.to_string())?;
        Ok(dict)
    }

    #[getter]
    fn payload_bytes(&self) -> usize {
        self.lock().codec().payload_bytes()
    }

    #[getter]
    fn words(&self) -> u64 {
        self.lock().config().words
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.lock().seconds()
    }

    fn erase(&self, first: u64, count: u64) -> PyResult<()> {
        self.lock().erase(first, count).map_err(exception)
    }

    fn age(&self, first: u64, count: u64, cycles: u64) -> PyResult<()> {
        self.lock().age(first, count, cycles).map_err(exception)
    }

    fn load_defects(&self, word: u64, defects: Rows) -> PyResult<()> {
        let defects = rows::defects(&defects)?;
        self.lock().load_defects(word, &defects).map_err(exception)
    }

    fn cells(&self, word: u64) -> PyResult<Vec<u8>> {
        let array = self.lock();
        let mut cells = vec![0; array.codec().stored_bytes()];
        array.cells(word, &mut cells).map_err(exception)?;
        Ok(cells)
    }

    fn defects(&self, word: u64) -> PyResult<Vec<(u32, u16, u16)>> {
        self.lock().defects(word).map(rows::of_defects).map_err(exception)
    }

    fn totals<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let totals = self.lock().totals();
        let dict = fields!(py, totals, writes, degraded_writes, failed_writes, erases, passes);
        dict.update(fields!(py, totals, reads, failed_reads, miscorrected_reads).as_mapping())?;
        dict.update(fields!(py, totals, changed, forced, corrected, defects).as_mapping())?;
        dict.set_item("touched_words", totals.touched_words)?;
        Ok(dict)
    }
}
