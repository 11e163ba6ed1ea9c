//! The constructions.

use psmc::reference::{self, AllOneForm, BinaryForm, Cell, Trade};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Any, Code, MaskMatrix, Symbols, checked, detached, integer, symbols, unless_lost};
use crate::convert::{choose, value_error};
use crate::origin::{Origin, Reduced};
use crate::rows;

/// A code that stores a message in cells with known defects, and reads it back through errors.
///
/// A message is a list of digits, each below its entry of `radices`. Defects are rows of cell, min
/// and max, as for a `Codec`. Here a cell either keeps its top level or is stuck at one level.
#[pyclass(frozen, module = "psmc.reference")]
pub struct Scheme(reference::Scheme, Origin);

impl Scheme {
    fn cells(&self, defects: Option<&Any>) -> PyResult<Vec<Cell>> {
        let (length, top) = (self.0.length(), self.0.levels() as u16 - 1);
        let mut ranges = vec![(0, top); length];
        let defects = match defects {
            Some(defects) => {
                rows::defects(&checked("word_defects", "defects", defects)?.extract()?)?
            }
            None => Vec::new(),
        };
        for (row, defect) in defects.into_iter().enumerate() {
            let (cell, min, max) = (defect.cell, defect.min_level, defect.max_level);
            let refuse = |cause: String| Err(value_error(format!("defect {row} {cause}")));
            let Some(range) = ranges.get_mut(cell as usize) else {
                return refuse(format!("names cell {cell}; the word has {length} cells"));
            };
            if max > top || (max < top && min < max) {
                return refuse(format!("has max {max}; it must be {top}, or equal min below that"));
            }
            *range = (range.0.max(min), range.1.min(max));
            if range.0 > range.1 {
                return refuse(format!("leaves cell {cell} an empty range"));
            }
        }
        let cell = |(min, max)| {
            if max == top { Cell::AtLeast(min as u8) } else { Cell::StuckAt(min as u8) }
        };
        Ok(ranges.into_iter().map(cell).collect())
    }
}

#[pymethods]
impl Scheme {
    /// Construction 1, or 4 for a cyclic code: masks with a multiple of the all-one codeword.
    ///
    /// `full_weight` is another codeword to use, with invertible entries (Corollary 1). Or `masked`
    /// is a number of cells below q to mask, which leaves room for one more digit (Remark 3).
    #[staticmethod]
    #[pyo3(signature = (code, *, full_weight=None, masked=None))]
    fn all_one(
        py: Python<'_>,
        code: Py<Code>,
        full_weight: Option<&Any>,
        masked: Option<&Any>,
    ) -> PyResult<Self> {
        let word = full_weight.map(|word| symbols("full_weight", word)).transpose()?;
        let masked = masked.map(|cells| integer("masked", cells)).transpose()?;
        let form = match (&word, masked) {
            (None, None) => AllOneForm::Plain,
            (Some(word), None) => AllOneForm::FullWeight(word),
            (None, Some(cells)) => AllOneForm::ExtraInformation(cells),
            _ => return Err(value_error("give only one of full_weight and masked")),
        };
        let made = detached(py, || reference::Scheme::all_one(&code.get().0, form))?;
        let keywords = PyDict::new(py);
        keywords.set_item("full_weight", word)?;
        keywords.set_item("masked", masked)?;
        Ok(Self(made, Origin::with_keywords(&py.get_type::<Self>(), ("all_one", code), &keywords)?))
    }

    /// Construction 2: masks d0 + q - 3 cells with the rows of `h0`, which must be codewords.
    #[staticmethod]
    fn parity_check(py: Python<'_>, code: Py<Code>, h0: Py<MaskMatrix>) -> PyResult<Self> {
        let made = detached(py, || reference::Scheme::parity_check(&code.get().0, &h0.get().0))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("parity_check", code, h0))?))
    }

    /// Construction 3, over GF(2^μ): masks (q/2)·d0 - 1 cells with binary rows and the all-one word.
    ///
    /// Give at most one of these. `full_weight` is a codeword without zeros to use for the all-one
    /// word. `extra_bit` stores one more bit (Proposition 1). `extended` is Construction 3.A.
    #[staticmethod]
    #[pyo3(signature = (code, h0, *, full_weight=None, extra_bit=false, extended=false))]
    fn binary(
        py: Python<'_>,
        code: Py<Code>,
        h0: Py<MaskMatrix>,
        full_weight: Option<&Any>,
        extra_bit: bool,
        extended: bool,
    ) -> PyResult<Self> {
        let word = full_weight.map(|word| symbols("full_weight", word)).transpose()?;
        let form = match (&word, extra_bit, extended) {
            (None, false, false) => BinaryForm::Plain,
            (Some(word), false, false) => BinaryForm::FullWeight(word),
            (None, true, false) => BinaryForm::ExtraBit,
            (None, false, true) => BinaryForm::Extended,
            _ => return Err(value_error("give only one of full_weight, extra_bit and extended")),
        };
        let made = detached(py, || reference::Scheme::binary(&code.get().0, &h0.get().0, form))?;
        let keywords = PyDict::new(py);
        keywords.set_item("full_weight", word)?;
        keywords.set_item("extra_bit", extra_bit)?;
        keywords.set_item("extended", extended)?;
        Ok(Self(
            made,
            Origin::with_keywords(&py.get_type::<Self>(), ("binary", code, h0), &keywords)?,
        ))
    }

    /// Heegard's baseline: masks d0 - 1 cells with any defect.
    #[staticmethod]
    fn fully_stuck(py: Python<'_>, code: Py<Code>, h0: Py<MaskMatrix>) -> PyResult<Self> {
        let made = detached(py, || reference::Scheme::fully_stuck(&code.get().0, &h0.get().0))?;
        Ok(Self(made, Origin::new(&py.get_type::<Self>(), ("fully_stuck", code, h0))?))
    }

    /// The baseline of Theorem 12: writes a product of codes on the highest levels of a cell.
    #[staticmethod]
    fn reduced_alphabet(py: Python<'_>, levels: &Any, components: Vec<Py<Code>>) -> PyResult<Self> {
        let levels = integer("levels", levels)?;
        let codes: Vec<_> = components.iter().map(|code| code.get().0.clone()).collect();
        let made = detached(py, || reference::Scheme::reduced_alphabet(levels, &codes))?;
        Ok(Self(
            made,
            Origin::new(&py.get_type::<Self>(), ("reduced_alphabet", levels, components))?,
        ))
    }

    /// `reduced_alphabet` on all levels but 0, with a BCH code for each prime in `levels - 1`.
    #[staticmethod]
    fn reduced_alphabet_bch(
        py: Python<'_>,
        levels: &Any,
        length: &Any,
        errors: &Any,
    ) -> PyResult<Self> {
        let (levels, length) = (integer("levels", levels)?, integer("length", length)?);
        let errors = integer("errors", errors)?;
        let made =
            detached(py, || reference::Scheme::reduced_alphabet_bch(levels, length, errors))?;
        Ok(Self(
            made,
            Origin::new(&py.get_type::<Self>(), ("reduced_alphabet_bch", levels, length, errors))?,
        ))
    }

    /// The same scheme with so many of the code's errors given to masking, in place of any earlier trade.
    ///
    /// `kind` is "generic" (Theorem 6), "fewest-forced" (Lemmas 2 to 4) or "partial-solve" (Lemma 1).
    fn trade(this: &Bound<'_, Self>, kind: &Any, errors: &Any) -> PyResult<Self> {
        let kinds = [
            ("generic", Trade::Generic),
            ("fewest-forced", Trade::FewestForced),
            ("partial-solve", Trade::PartialSolve),
        ];
        let (trade, errors) = (choose("kind", kind, kinds)?, integer("errors", errors)?);
        let made = this.get().0.trade(trade, errors).map_err(value_error)?;
        Ok(Self(made, Origin::new(this, ("trade", kind, errors))?))
    }

    /// The levels of a cell, q.
    #[getter]
    fn levels(&self) -> usize {
        self.0.levels()
    }

    /// The number of cells, n.
    #[getter]
    fn length(&self) -> usize {
        self.0.length()
    }

    /// The errors that every encoded word survives.
    #[getter]
    fn errors(&self) -> usize {
        self.0.errors()
    }

    /// How many values each digit of a message can take. Their product is the size M.
    #[getter]
    fn radices(&self) -> Vec<usize> {
        self.0.radices().to_vec()
    }

    /// log_q(M) / n.
    #[getter]
    fn rate(&self) -> f64 {
        self.0.rate()
    }

    /// The most cells that are sure to be masked if each lost `floor` levels. For 1 that is u.
    fn masked_cells(&self, floor: &Any) -> PyResult<usize> {
        Ok(self.0.masked_cells(integer("floor", floor)?.try_into().unwrap_or(u8::MAX)))
    }

    /// Whether it is proven that every message can be stored in cells with these defects.
    fn covers(&self, defects: &Any) -> PyResult<bool> {
        self.0.covers(&self.cells(Some(defects))?).map_err(value_error)
    }

    /// A level for each cell, which that cell can hold, or None if the defects cannot be masked.
    #[pyo3(signature = (message, defects=None))]
    fn encode<'py>(
        &self,
        py: Python<'py>,
        message: &Any,
        defects: Option<&Any>,
    ) -> PyResult<Option<Symbols<'py>>> {
        let (message, cells) = (symbols("message", message)?, self.cells(defects)?);
        unless_lost(py, || self.0.encode(&message, &cells).map(|encoded| encoded.word))
    }

    /// The message in `word`. Past the code's radius the result is None, or another message.
    fn decode<'py>(&self, py: Python<'py>, word: &Any) -> PyResult<Option<Symbols<'py>>> {
        let word = symbols("word", word)?;
        unless_lost(py, || self.0.decode(&word))
    }

    fn __reduce__(&self, py: Python<'_>) -> Reduced {
        self.1.reduced(py)
    }

    fn __repr__(&self) -> String {
        let (q, n, u, t) = (self.levels(), self.length(), self.0.masked_cells(1), self.errors());
        format!("<Scheme with q = {q}, n = {n}, u = {u}, t = {t}>")
    }
}
