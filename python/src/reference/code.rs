//! Alphabets, linear codes and mask rows.

use numpy::{IntoPyArray, PyArray1, PyArray2};
use psmc::reference;
use pyo3::prelude::*;

use super::{Any, Symbols, detached, integer, integers, matrix, symbols, to_array, unless_lost};
use crate::convert::value_error;
use crate::origin::{Origin, Reduced};

/// The q symbols that a cell holds, for q from 2 to 256. A symbol is also its level.
#[pyclass(frozen, module = "psmc.reference")]
pub struct Alphabet(pub reference::Alphabet, Origin);

#[pymethods]
impl Alphabet {
    /// GF(q). The base-p digits of a symbol, and of `modulus`, are its coefficients.
    #[staticmethod]
    #[pyo3(signature = (q, modulus=None))]
    fn field(py: Python<'_>, q: &Any, modulus: Option<&Any>) -> PyResult<Self> {
        let q = integer("q", q)?;
        let modulus = modulus.map(|f| integer("modulus", f)).transpose()?;
        let made = match modulus {
            None => reference::Alphabet::field(q),
            Some(f) => reference::Alphabet::field_with_modulus(q, f as u32),
        };
        let made = made.map_err(value_error)?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("field", q, modulus))?))
    }

    /// The integers modulo q. Unless q is prime, only `Scheme.all_one` masks over them.
    #[staticmethod]
    fn integers(py: Python<'_>, q: &Any) -> PyResult<Self> {
        let q = integer("q", q)?;
        let made = reference::Alphabet::integers(q).map_err(value_error)?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("integers", q))?))
    }

    /// The number of symbols, q.
    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    fn __reduce__(&self, py: Python<'_>) -> Reduced {
        self.1.reduced(py)
    }

    fn __repr__(&self) -> String {
        format!("<Alphabet {:?}>", self.0)
    }
}

/// The smallest extension of a field with an element α of order `length`. Cell i has the locator α^i.
#[pyclass(frozen, module = "psmc.reference")]
pub struct LocatorField(reference::LocatorField, Origin);

#[pymethods]
impl LocatorField {
    #[new]
    fn new(py: Python<'_>, alphabet: Py<Alphabet>, length: &Any) -> PyResult<Self> {
        let length = integer("length", length)?;
        let made = detached(py, || reference::LocatorField::new(&alphabet.get().0, length))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("__call__", alphabet, length))?))
    }

    /// The extension of GF(q) in which α is a root of a primitive polynomial over GF(p), whose
    /// coefficients are the base-p digits of `polynomial`.
    #[staticmethod]
    fn primitive(py: Python<'_>, q: &Any, polynomial: &Any) -> PyResult<Self> {
        let (q, polynomial) = (integer("q", q)?, integer("polynomial", polynomial)? as u32);
        let made = detached(py, || reference::LocatorField::primitive(q, polynomial))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("primitive", q, polynomial))?))
    }

    fn __reduce__(&self, py: Python<'_>) -> Reduced {
        self.1.reduced(py)
    }

    fn __repr__(&self) -> String {
        format!("<LocatorField of length {} over {:?}>", self.0.length(), self.0.alphabet())
    }
}

/// A linear code with a decoder. Words and polynomials start with the constant coefficient.
///
/// A code built from its zeros is decoded up to the BCH bound. Any other is decoded by search, up to
/// its true distance, and so must be small.
#[pyclass(frozen, module = "psmc.reference")]
pub struct Code(pub reference::Code, Origin);

#[pymethods]
impl Code {
    /// The cyclic code whose words vanish at α^e for each e in `defining_set`, and at the conjugates.
    #[staticmethod]
    fn cyclic(py: Python<'_>, locators: Py<LocatorField>, defining_set: &Any) -> PyResult<Self> {
        let zeros = integers("defining_set", defining_set)?;
        let made = detached(py, || reference::Code::cyclic(&locators.get().0, &zeros))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("cyclic", locators, zeros))?))
    }

    /// The BCH code with `designed_distance - 1` consecutive zeros from α^first_exponent on.
    #[staticmethod]
    fn bch(
        py: Python<'_>,
        locators: Py<LocatorField>,
        first_exponent: &Any,
        designed_distance: &Any,
    ) -> PyResult<Self> {
        let first = integer("first_exponent", first_exponent)?;
        let distance = integer("designed_distance", designed_distance)?;
        let made = detached(py, || reference::Code::bch(&locators.get().0, first, distance))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("bch", locators, first, distance))?))
    }

    /// The multiples of the monic polynomial `generator` that have `length` coefficients.
    #[staticmethod]
    fn from_polynomial(
        py: Python<'_>,
        alphabet: Py<Alphabet>,
        length: &Any,
        generator: &Any,
    ) -> PyResult<Self> {
        let (length, generator) = (integer("length", length)?, symbols("generator", generator)?);
        let made = detached(py, || {
            reference::Code::from_polynomial(&alphabet.get().0, length, &generator)
        })?;
        Ok(Self(
            made,
            Origin::new(&py.get_type::<Self>(), ("from_polynomial", alphabet, length, generator))?,
        ))
    }

    /// The code that the independent rows of `generator` span.
    #[staticmethod]
    fn from_matrix(py: Python<'_>, alphabet: Py<Alphabet>, generator: &Any) -> PyResult<Self> {
        let generator = matrix(alphabet.get(), "generator", generator)?;
        let made = detached(py, || reference::Code::from_matrix(&generator))?;
        Ok(Self(
            made,
            Origin::new(
                &py.get_type::<Self>(),
                ("from_matrix", alphabet, to_array(py, &generator)?),
            )?,
        ))
    }

    /// The words that are zero from cell `length` on, without those cells.
    fn shortened(this: &Bound<'_, Self>, length: &Any) -> PyResult<Self> {
        let (code, length) = (this.get().0.clone(), integer("length", length)?);
        let made = detached(this.py(), || code.shortened(length))?;
        Ok(Self(made, Origin::new(this, ("shortened", length))?))
    }

    /// The same code, decoded by search up to its true distance.
    fn with_true_distance(this: &Bound<'_, Self>) -> PyResult<Self> {
        let code = this.get().0.clone();
        let made = detached(this.py(), || code.with_true_distance())?;
        Ok(Self(made, Origin::new(this, ("with_true_distance",))?))
    }

    /// The alphabet of the cells.
    #[getter]
    fn alphabet(this: &Bound<'_, Self>) -> PyResult<Alphabet> {
        let origin = Origin::new(this, ("__getattribute__", "alphabet"))?;
        Ok(Alphabet(this.get().0.alphabet().clone(), origin))
    }

    /// The number of cells, n.
    #[getter]
    fn length(&self) -> usize {
        self.0.length()
    }

    /// The number of information symbols, k.
    #[getter]
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    /// The proven distance d: the true one if it was searched for, and else the BCH bound.
    #[getter]
    fn distance(&self) -> usize {
        self.0.distance()
    }

    /// The errors that it corrects, t.
    #[getter]
    fn radius(&self) -> usize {
        self.0.radius()
    }

    /// The monic generator polynomial g, or None for a code that was built from a matrix.
    #[getter]
    fn generator_polynomial<'py>(&self, py: Python<'py>) -> Option<Symbols<'py>> {
        self.0.generator_polynomial().map(|g| PyArray1::from_slice(py, g))
    }

    /// The matrix that it was built from, or the k shifts of g.
    fn generator_matrix<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<u8>>> {
        to_array(py, &self.0.generator_matrix().map_err(value_error)?)
    }

    /// The codeword that holds the k symbols of `message`: in its last cells if the code has a
    /// generator polynomial, and else in its first independent ones.
    fn encode<'py>(&self, py: Python<'py>, message: &Any) -> PyResult<Symbols<'py>> {
        let message = symbols("message", message)?;
        Ok(detached(py, || self.0.encode(&message))?.into_pyarray(py))
    }

    /// The codeword within the radius of `word`, or None if there is none.
    fn decode<'py>(&self, py: Python<'py>, word: &Any) -> PyResult<Option<Symbols<'py>>> {
        let word = symbols("word", word)?;
        unless_lost(py, || self.0.decode(&word, self.0.radius()))
    }

    fn __reduce__(&self, py: Python<'_>) -> Reduced {
        self.1.reduced(py)
    }

    fn __repr__(&self) -> String {
        let (n, k, d) = (self.length(), self.dimension(), self.distance());
        format!("<[{n}, {k}, {d}] Code over {:?}>", self.0.alphabet())
    }
}

/// Mask rows H0 over a field, of which any d0 - 1 columns are independent.
///
/// A search finds d0. If `distance` is given, a shorter search confirms that d0 is at least that.
#[pyclass(frozen, module = "psmc.reference")]
pub struct MaskMatrix(pub reference::MaskMatrix, Origin);

#[pymethods]
impl MaskMatrix {
    #[new]
    #[pyo3(signature = (alphabet, rows, distance=None))]
    fn new(
        py: Python<'_>,
        alphabet: Py<Alphabet>,
        rows: &Any,
        distance: Option<&Any>,
    ) -> PyResult<Self> {
        let rows = matrix(alphabet.get(), "rows", rows)?;
        let distance = distance.map(|d0| integer("distance", d0)).transpose()?;
        let build = || match distance {
            None => reference::MaskMatrix::new(&rows),
            Some(d0) => reference::MaskMatrix::with_distance(&rows, d0),
        };
        let made = detached(py, build)?;
        Ok(Self(
            made,
            Origin::new(
                &py.get_type::<Self>(),
                ("__call__", alphabet, to_array(py, &rows)?, distance),
            )?,
        ))
    }

    /// The cyclic code with these non-zeros and their conjugates. d0 is their BCH bound.
    #[staticmethod]
    fn cyclic(py: Python<'_>, locators: Py<LocatorField>, non_zeros: &Any) -> PyResult<Self> {
        let non_zeros = integers("non_zeros", non_zeros)?;
        let made = detached(py, || reference::MaskMatrix::cyclic(&locators.get().0, &non_zeros))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("cyclic", locators, non_zeros))?))
    }

    /// The smallest subcode of a full-length cyclic code whose BCH bound on d0 reaches `distance`.
    #[staticmethod]
    fn partitioned_bch(py: Python<'_>, code: Py<Code>, distance: &Any) -> PyResult<Self> {
        let d0 = integer("distance", distance)?;
        let made = detached(py, || reference::MaskMatrix::partitioned_bch(&code.get().0, d0))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("partitioned_bch", code, d0))?))
    }

    /// As `partitioned_bch`, with rows of zeros and ones, for `Scheme.binary`.
    #[staticmethod]
    fn binary_partitioned_bch(py: Python<'_>, code: Py<Code>, distance: &Any) -> PyResult<Self> {
        let d0 = integer("distance", distance)?;
        let made =
            detached(py, || reference::MaskMatrix::binary_partitioned_bch(&code.get().0, d0))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("binary_partitioned_bch", code, d0))?))
    }

    /// The l rows.
    #[getter]
    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<u8>>> {
        to_array(py, self.0.matrix())
    }

    /// The proven d0.
    #[getter]
    fn distance(&self) -> usize {
        self.0.distance()
    }

    fn __reduce__(&self, py: Python<'_>) -> Reduced {
        self.1.reduced(py)
    }

    fn __repr__(&self) -> String {
        format!("<MaskMatrix with l = {}, d0 = {}>", self.0.matrix().rows().len(), self.distance())
    }
}
