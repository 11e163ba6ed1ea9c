//! Planning, and batches that run without the GIL.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::ndarray::Array2;
use numpy::{
    IntoPyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyReadwriteArray2,
    PyUntypedArrayMethods,
};
use psmc::{
    Batch, BchConfig, Context, Defect, Defects, Erasures, ErrorKind, Info, Layout, Old, Options,
    Report, Scheme, Status,
};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::convert::{choose, exception, fields};
use crate::defect_map::{DefectMap, as_map};
use crate::record::Record;
use crate::rows::{self, ByWord, Rows, Snapshot};
use crate::tables::Recipe;

type Words<'py> = PyReadonlyArray2<'py, u8>;
type WordsMut<'py> = PyReadwriteArray2<'py, u8>;
type Reports<'py> = Bound<'py, PyArray1<Record>>;

/// A batch's reports, and whether any word is lost.
type Outcome<'py> = (Reports<'py>, bool);
/// The words that a batch made, and its outcome.
type Outputs<'py> = (Bound<'py, PyArray2<u8>>, Reports<'py>, bool);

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
    dict.set_item("miscorrection", info.miscorrection())?;
    Ok(dict)
}

#[pyclass(frozen, module = "psmc._native")]
pub struct Codec {
    pub codec: Arc<psmc::Codec>,
    #[pyo3(get)]
    threads: usize,
    /// A call takes one, so Python threads can share the codec. The lock is held only together with
    /// the GIL, so the child of a fork never finds it taken.
    idle: Mutex<Vec<Worker>>,
}

impl Codec {
    fn build(py: Python<'_>, recipe: Recipe, threads: usize) -> PyResult<Self> {
        let codec = Self { codec: recipe.tables(py)?, threads, idle: Mutex::default() };
        let worker = codec.new_worker()?;
        codec.idle().push(worker);
        Ok(codec)
    }

    fn new_worker(&self) -> PyResult<Worker> {
        let context = Context::new(&self.codec, &Options::new().threads(self.threads));
        Ok(Box::new((context.map_err(exception)?, Vec::new())))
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
        let mut worker = idle.map_or_else(|| self.new_worker(), Ok)?;
        let result = py.detach(|| work(&mut worker.0, &mut worker.1));
        self.idle().push(worker);
        result
    }

    fn batch<'py>(
        &self,
        py: Python<'py>,
        count: usize,
        work: impl FnOnce(&mut Context, Batch, Option<&mut [Report]>) -> PyResult<bool> + Send,
    ) -> PyResult<Outcome<'py>> {
        let (records, lost) = self.detached(py, |context, reports| {
            reports.resize(count, Report::default());
            let lost = work(context, Batch::new(count), Some(reports))?;
            let records: Vec<_> = reports.iter().map(Record::from).collect();
            if size_of_val(&**reports) > SMALL_BYTES {
                *reports = Vec::new();
            }
            Ok((records, lost))
        })?;
        Ok((records.into_pyarray(py), lost))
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
        let (reports, lost) = self.batch(py, count, |context, batch, reports| {
            any_lost(work(context, batch, from, to, reports)).map_err(exception)
        })?;
        Ok(Some((output.into_pyarray(py), reports, lost)))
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

/// Whether a word is lost. That is no error here, since the exception needs the finished batch.
fn any_lost(result: Result<Status, psmc::Error>) -> Result<bool, psmc::Error> {
    match result {
        Ok(_) => Ok(false),
        Err(error) if error.kind() == ErrorKind::Lost => Ok(true),
        Err(error) => Err(error),
    }
}

#[pymethods]
impl Codec {
    #[new]
    fn new(py: Python<'_>, config: &Config, threads: usize) -> PyResult<Self> {
        Self::build(py, Recipe::Own(config.0), threads)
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
        Self::build(py, Recipe::Foreign(config), threads)
    }

    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        describe(py, self.codec.config(), self.codec.info())
    }

    #[getter]
    fn llr_count(&self) -> usize {
        self.codec.llr_count()
    }

    fn parity_checks<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyArray1<i64>>>> {
        let checks = py.detach(|| self.codec.parity_checks()).map_err(exception)?;
        let array = |bits: Vec<u32>| PyArray1::from_iter(py, bits.into_iter().map(i64::from));
        Ok(checks.into_iter().map(array).collect())
    }

    fn defect_map(&self, defects: Rows, twin: Py<PyAny>) -> PyResult<DefectMap> {
        DefectMap::new(&self.codec, rows::defects(&defects)?, twin)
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
    ) -> PyResult<Outcome<'py>> {
        let (py, count) = (data.py(), data.shape()[0]);
        let (data, cells) = (data.as_slice()?, cells.as_slice_mut()?);
        let rows = defects.as_ref().map(Snapshot::new).transpose()?;
        let old = old.as_ref().map(Words::as_slice).transpose()?;
        let maps = maps.as_deref().unwrap_or_default().iter().enumerate();
        let maps: Vec<_> = maps.map(|(word, map)| as_map(word, map)).collect::<PyResult<_>>()?;

        self.batch(py, count, |context, batch, reports| {
            let defects = rows.as_ref().map(|rows| ByWord::new(rows, count)).transpose()?;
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
                    return any_lost(result).map_err(|error| defects.exception(error, 0));
                }
                (Some(defects), Some(old)) => {
                    let prepared = self.prepare(defects)?;
                    let maps: Vec<_> = prepared.iter().map(Option::as_ref).collect();
                    context.encode_over_batch(batch, data, &maps, Old::In(old), cells, reports)
                }
            };
            any_lost(result).map_err(exception)
        })
    }

    fn decode_soft<'py>(
        &self,
        llrs: PyReadonlyArray2<'py, i8>,
        mut data: WordsMut<'py>,
    ) -> PyResult<Outcome<'py>> {
        let (py, count) = (llrs.py(), llrs.shape()[0]);
        let (llrs, data) = (llrs.as_slice()?, data.as_slice_mut()?);
        self.batch(py, count, |context, batch, reports| {
            any_lost(context.decode_soft_batch(batch, llrs, data, reports)).map_err(exception)
        })
    }

    fn decode<'py>(
        &self,
        cells: Words<'py>,
        erasures: Option<Rows<'py>>,
        mut data: WordsMut<'py>,
    ) -> PyResult<Outcome<'py>> {
        let (py, count) = (cells.py(), cells.shape()[0]);
        let (cells, data) = (cells.as_slice()?, data.as_slice_mut()?);
        let rows = erasures.as_ref().map(Snapshot::new).transpose()?;
        self.batch(py, count, |context, batch, reports| {
            let Some(rows) = &rows else {
                return any_lost(context.decode_batch(batch, cells, data, reports))
                    .map_err(exception);
            };
            let erased = ByWord::new(rows, count)?;
            let lists = Erasures::new(&erased.list, &erased.offsets);
            any_lost(context.decode_erasures_batch(batch, cells, lists, data, reports))
                .map_err(|error| erased.exception(error, 0))
        })
    }
}
