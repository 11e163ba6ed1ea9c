//! Planning, and batches that run without the GIL.

use std::sync::{Mutex, MutexGuard, PoisonError};

use numpy::ndarray::Array2;
use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyReadwriteArray2,
    PyUntypedArrayMethods,
};
use psmc::{
    Batch, BchConfig, Context, Defect, Defects, Erasures, ErrorKind, Info, Layout, Old, Options,
    Report, Scheme, Status,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{choose, exception, fields};
use crate::record::Record;
use crate::rows::{self, ByWord, Rows};

type Words<'py> = PyReadonlyArray2<'py, u8>;
type WordsMut<'py> = PyReadwriteArray2<'py, u8>;
type Reports<'py> = Bound<'py, PyArray1<Record>>;

type Outputs<'py> = (Bound<'py, PyArray2<u8>>, Reports<'py>);

/// Up to so much output, the checks in Python would show in a batch's time, and zeroing it does not.
const SMALL_BYTES: usize = 64 << 10;

/// A context, and room for the reports of its batches.
type Worker = Box<(Context, Vec<Report>)>;

#[pyclass(frozen, module = "psmc._native")]
pub struct Config(psmc::Config);

#[pymethods]
impl Config {
    #[new]
    fn new(
        numbers: [u32; 7],
        scheme: &Bound<'_, PyAny>,
        layout: &Bound<'_, PyAny>,
        detect: bool,
    ) -> PyResult<Self> {
        let [levels, payload_bytes, errors, stuck, fully_stuck, cells, format] = numbers;
        let config = psmc::Config::new(levels, payload_bytes, errors)
            .stuck(stuck)
            .fully_stuck(fully_stuck)
            .cells(cells)
            .format(format)
            .scheme(choose("scheme", scheme, Scheme::ALL.iter().map(|&each| (each, each)))?)
            .layout(choose("layout", layout, Layout::ALL.iter().map(|&each| (each, each)))?);
        Ok(Self(config.detect(detect)))
    }

    fn plan<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        describe(py, &self.0, &py.detach(|| self.0.plan()).map_err(exception)?)
    }
}

fn describe<'py>(
    py: Python<'py>,
    config: &psmc::Config,
    info: &Info,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = fields!(py, info, cells, stored_bytes, radius, stuck, fully_stuck, mask_rows);
    dict.update(fields!(py, config, levels, payload_bytes, errors).as_mapping())?;
    dict.set_item("scheme", info.scheme.to_string())?;
    Ok(dict)
}

/// The defects of one word, prepared by `Codec.defect_map` for many writes with that codec.
#[pyclass(frozen, module = "psmc")]
pub struct DefectMap(psmc::DefectMap);

#[pymethods]
impl DefectMap {
    fn __repr__(&self) -> String {
        format!("<psmc.{:?}>", self.0)
    }
}

#[pyclass(frozen, module = "psmc._native")]
pub struct Codec {
    pub codec: psmc::Codec,
    options: Options,
    /// A call takes one, so Python threads can share the codec. The lock is held only together with
    /// the GIL, so the child of a fork never finds it taken.
    idle: Mutex<Vec<Worker>>,
}

impl Codec {
    fn build(
        py: Python<'_>,
        threads: usize,
        codec: impl FnOnce() -> Result<psmc::Codec, psmc::Error> + Send,
    ) -> PyResult<Self> {
        let options = Options::new().threads(threads);
        let codec = py.detach(codec).map_err(exception)?;
        let context = Context::new(&codec, &options).map_err(exception)?;
        Ok(Self { codec, options, idle: Mutex::new(vec![Box::new((context, Vec::new()))]) })
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Worker>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn detached<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Context, &mut Vec<Report>) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        let idle = self.idle().pop();
        let new = || {
            Context::new(&self.codec, &self.options).map(|context| Box::new((context, Vec::new())))
        };
        let mut worker = idle.map_or_else(new, Ok).map_err(exception)?;
        let result = py.detach(|| work(&mut worker.0, &mut worker.1));
        self.idle().push(worker);
        result
    }

    fn batch<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        work: impl FnOnce(&mut Context, Batch, Option<&mut [Report]>) -> PyResult<()> + Send,
    ) -> PyResult<Reports<'py>> {
        let records: Vec<Record> = self.detached(py, |context, reports| {
            reports.resize(count, Report::default());
            work(context, Batch::new(count), Some(reports))?;
            let records = reports.iter().map(Record::from).collect();
            if size_of_val(&**reports) > SMALL_BYTES {
                *reports = Vec::new();
            }
            Ok(records)
        })?;
        Ok(records.into_pyarray(py))
    }

    /// A whole call, if `input` is a small batch that needs no conversion. `lens` has the bytes of a word
    /// there, and in the output.
    fn small_batch<'py>(
        &self,
        input: &Bound<'py, PyAny>,
        lens: [usize; 2],
        work: impl FnOnce(
            &mut Context,
            Batch,
            &[u8],
            &mut [u8],
            Option<&mut [Report]>,
        ) -> Result<Status, psmc::Error>
        + Send,
    ) -> PyResult<Option<Outputs<'py>>> {
        let Ok(input) = input.cast::<PyArray2<u8>>() else { return Ok(None) };
        let (py, count) = (input.py(), input.shape()[0]);
        if input.shape()[1] != lens[0] || !input.is_c_contiguous() || count > SMALL_BYTES / lens[1]
        {
            return Ok(None);
        }
        let (input, mut output) = (input.try_readonly()?, Array2::zeros((count, lens[1])));
        let (from, to) = (input.as_slice()?, output.as_slice_mut().expect("a new array"));
        let reports = self.batch(py, count, |context, batch, reports| {
            done(work(context, batch, from, to, reports)).map_err(exception)
        })?;
        Ok(Some((output.into_pyarray(py), reports)))
    }

    fn prepare(&self, defects: &ByWord<Defect>) -> PyResult<Vec<Option<psmc::DefectMap>>> {
        let prepare = |ends: &[usize]| {
            let list = &defects.list[ends[0]..ends[1]];
            let map = (!list.is_empty()).then(|| psmc::DefectMap::new(&self.codec, list));
            map.transpose().map_err(|error| defects.exception(error, ends[0]))
        };
        defects.offsets.windows(2).map(prepare).collect()
    }
}

/// A lost word shows in its report, and raises nothing.
fn done(result: Result<Status, psmc::Error>) -> Result<(), psmc::Error> {
    match result {
        Err(error) if error.kind() != ErrorKind::Lost => Err(error),
        _ => Ok(()),
    }
}

fn as_map<'a>(word: usize, map: &'a Bound<'_, PyAny>) -> PyResult<Option<&'a psmc::DefectMap>> {
    match map.cast::<DefectMap>() {
        Ok(map) => Ok(Some(&map.get().0)),
        Err(_) if map.is_none() => Ok(None),
        Err(_) => Err(PyTypeError::new_err(format!(
            "maps[{word}] must be a DefectMap or None, not {}",
            map.get_type().name()?
        ))),
    }
}

#[pymethods]
impl Codec {
    #[new]
    fn new(py: Python<'_>, config: &Config, threads: usize) -> PyResult<Self> {
        Self::build(py, threads, || psmc::Codec::new(&config.0))
    }

    #[staticmethod]
    fn bch(py: Python<'_>, numbers: [u32; 4], flags: [bool; 2], threads: usize) -> PyResult<Self> {
        let [payload_bytes, errors, field_bits, polynomial] = numbers;
        let [lsb_first, erased_is_codeword] = flags;
        let config = BchConfig::new(payload_bytes, errors)
            .field_bits(field_bits)
            .polynomial(polynomial)
            .lsb_first(lsb_first)
            .erased_is_codeword(erased_is_codeword);
        Self::build(py, threads, || psmc::Codec::new_bch(&config))
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        describe(py, self.codec.config(), self.codec.info())
    }

    fn defect_map(&self, defects: Rows) -> PyResult<DefectMap> {
        psmc::DefectMap::new(&self.codec, &rows::defects(&defects)?)
            .map(DefectMap)
            .map_err(exception)
    }

    fn is_guaranteed(&self, py: Python<'_>, defects: Rows) -> PyResult<bool> {
        let defects = rows::defects(&defects)?;
        self.detached(py, |context, _| context.is_guaranteed(&defects).map_err(exception))
    }

    fn encode_small<'py>(&self, data: &Bound<'py, PyAny>) -> PyResult<Option<Outputs<'py>>> {
        let lens = [self.codec.payload_bytes(), self.codec.stored_bytes()];
        self.small_batch(data, lens, |context, batch, data, cells, reports| {
            context.encode_batch(batch, data, Defects::NONE, cells, reports)
        })
    }

    fn decode_small<'py>(&self, cells: &Bound<'py, PyAny>) -> PyResult<Option<Outputs<'py>>> {
        let lens = [self.codec.stored_bytes(), self.codec.payload_bytes()];
        self.small_batch(cells, lens, Context::decode_batch)
    }

    /// At most one of `defects` and `maps` is given.
    fn encode<'py>(
        &self,
        data: Words<'py>,
        defects: Option<Rows<'py>>,
        maps: Option<Vec<Bound<'py, PyAny>>>,
        old: Option<Words<'py>>,
        mut cells: WordsMut<'py>,
    ) -> PyResult<Reports<'py>> {
        let (py, count) = (data.py(), data.shape()[0]);
        let (data, cells) = (data.as_slice()?, cells.as_slice_mut()?);
        let rows = defects.as_ref().map(Rows::as_slice).transpose()?;
        let old = old.as_ref().map(Words::as_slice).transpose()?;
        let maps = maps.as_deref().unwrap_or_default().iter().enumerate();
        let maps: Vec<_> = maps.map(|(word, map)| as_map(word, map)).collect::<PyResult<_>>()?;

        self.batch(py, count, |context, batch, reports| {
            let defects = rows.map(|rows| ByWord::new(rows, count)).transpose()?;
            let result = match (&defects, old) {
                (None, None) if maps.is_empty() => {
                    context.encode_batch(batch, data, Defects::NONE, cells, reports)
                }
                (None, old) => {
                    let old = old.map_or(Old::Unknown, Old::In);
                    context.encode_over_batch(batch, data, &maps, old, cells, reports)
                }
                (Some(defects), None) => {
                    let lists = Defects::new(&defects.list, &defects.offsets);
                    let result = context.encode_batch(batch, data, lists, cells, reports);
                    return done(result).map_err(|error| defects.exception(error, 0));
                }
                (Some(defects), Some(old)) => {
                    let prepared = self.prepare(defects)?;
                    let maps: Vec<_> = prepared.iter().map(Option::as_ref).collect();
                    context.encode_over_batch(batch, data, &maps, Old::In(old), cells, reports)
                }
            };
            done(result).map_err(exception)
        })
    }

    fn decode<'py>(
        &self,
        cells: Words<'py>,
        erasures: Option<Rows<'py>>,
        mut data: WordsMut<'py>,
    ) -> PyResult<Reports<'py>> {
        let (py, count) = (cells.py(), cells.shape()[0]);
        let (cells, data) = (cells.as_slice()?, data.as_slice_mut()?);
        let rows = erasures.as_ref().map(Rows::as_slice).transpose()?;
        self.batch(py, count, |context, batch, reports| {
            let Some(rows) = rows else {
                return done(context.decode_batch(batch, cells, data, reports)).map_err(exception);
            };
            let erased = ByWord::new(rows, count)?;
            let lists = Erasures::new(&erased.list, &erased.offsets);
            done(context.decode_erasures_batch(batch, cells, lists, data, reports))
                .map_err(|error| erased.exception(error, 0))
        })
    }
}
