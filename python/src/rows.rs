//! Rows of defects or erasures, in any order, as the lists for each word that the library takes.

use numpy::PyReadonlyArray2;
use psmc::{Defect, ErrorKind};
use pyo3::prelude::*;

use crate::convert::{exception, value_error};

pub type Rows<'py> = PyReadonlyArray2<'py, i64>;

/// A copy of rows. They are read more than once, and another thread may change the array meanwhile.
pub struct Snapshot(Vec<i64>);

impl Snapshot {
    pub fn new(rows: &Rows) -> PyResult<Self> {
        Ok(Self(rows.as_slice()?.to_vec()))
    }
}

/// A row without its word.
pub trait Entry: Copy {
    /// What the library's messages call one.
    const NAME: &str;
    /// Each column's name, and the bits of its values.
    const COLUMNS: &[(&str, u32)];

    /// Takes values that fit their columns.
    fn new(values: &[i64]) -> Self;

    /// Not zero if a value does not fit.
    #[inline]
    fn excess(values: &[i64]) -> i64 {
        Self::COLUMNS.iter().zip(values).fold(0, |all, ((_, bits), value)| all | value >> bits)
    }

    fn check(values: &[i64], row: usize) -> PyResult<()> {
        match Self::COLUMNS.iter().zip(values).find(|&((_, bits), value)| value >> bits != 0) {
            Some(((column, _), value)) => Err(value_error(format!(
                "{} {row} names {column} {value}, which is out of range",
                Self::NAME
            ))),
            None => Ok(()),
        }
    }
}

impl Entry for Defect {
    const NAME: &str = "defect";
    const COLUMNS: &[(&str, u32)] = &[("cell", 32), ("level", 16), ("level", 16)];

    #[inline]
    fn new(values: &[i64]) -> Self {
        Self::new(values[0] as u32, values[1] as u16, values[2] as u16)
    }
}

impl Entry for u32 {
    const NAME: &str = "erasure";
    const COLUMNS: &[(&str, u32)] = &[("cell", 32)];

    #[inline]
    fn new(values: &[i64]) -> Self {
        values[0] as u32
    }
}

/// The defects of one word, from rows of cell, min and max.
pub fn defects(rows: &Rows) -> PyResult<Vec<Defect>> {
    let Snapshot(rows) = Snapshot::new(rows)?;
    let rows = rows.chunks_exact(Defect::COLUMNS.len()).enumerate();
    rows.map(|(row, values)| Defect::check(values, row).map(|()| Entry::new(values))).collect()
}

/// The inverse of [`defects`].
pub fn of_defects(defects: &[Defect]) -> Vec<(u32, u16, u16)> {
    defects.iter().map(|each| (each.cell, each.min_level, each.max_level)).collect()
}

/// Word `i` has `list[offsets[i]..offsets[i + 1]]`.
pub struct ByWord<'a, T> {
    pub list: Vec<T>,
    pub offsets: Vec<usize>,
    rows: &'a [i64],
}

impl<'a, T: Entry> ByWord<'a, T> {
    /// Sorts rows that start with their word, keeping their order within a word.
    pub fn new(rows: &'a Snapshot, words: usize) -> PyResult<Self> {
        let rows = &rows.0;
        let each = rows.chunks_exact(1 + T::COLUMNS.len());
        // Rows mostly come sorted and valid, and then one pass without a branch does nearly all.
        let (mut offsets, mut last, mut faults) = (vec![0; words + 2], 0, 0);
        let entries = each.clone().enumerate().map(|(row, values)| {
            let word = values[0] as u64;
            faults |= T::excess(&values[1..]) | i64::from(word < last);
            last = word;
            offsets[word.min(words as u64) as usize + 1] = row + 1;
            T::new(&values[1..])
        });
        let mut list: Vec<T> = entries.collect();
        if faults == 0 && offsets[words + 1] == 0 {
            accumulate(&mut offsets, usize::max);
        } else {
            // Entry `word + 1` first becomes the start of that word, and ends as the start of the next.
            offsets.fill(0);
            for (row, values) in each.clone().enumerate() {
                let word = values[0];
                if !(0..words as i64).contains(&word) {
                    let message = format!("names word {word}; the batch has {words} words");
                    return Err(value_error(format!("{} {row} {message}", T::NAME)));
                } else if T::excess(&values[1..]) != 0 {
                    T::check(&values[1..], row)?;
                }
                offsets[word as usize + 2] += 1;
            }
            accumulate(&mut offsets, |sum, count| sum + count);
            for values in each {
                let next = &mut offsets[values[0] as usize + 1];
                list[*next] = T::new(&values[1..]);
                *next += 1;
            }
        }
        offsets.pop();
        Ok(Self { list, offsets, rows })
    }

    /// The exception for a call that was given `list[first..]`. The library numbers the entries of
    /// that slice, and the user knows only rows.
    pub fn exception(&self, error: psmc::Error, first: usize) -> PyErr {
        let renumbered = || {
            let text = error.to_string();
            let (index, cause) = text.split_once(T::NAME)?.1.trim_start().split_once(' ')?;
            let index = first + index.parse::<usize>().ok()?;
            let word = self.offsets.partition_point(|&offset| offset <= index) - 1;
            let words = self.rows.iter().step_by(1 + T::COLUMNS.len()).enumerate();
            let (row, _) =
                words.filter(|&(_, &w)| w == word as i64).nth(index - self.offsets[word])?;
            Some(value_error(format!("word {word}: {} {row} {cause}", T::NAME)))
        };
        let refusal = (error.kind() == ErrorKind::InvalidArgument).then(renumbered).flatten();
        refusal.unwrap_or_else(|| exception(error))
    }
}

/// Joins each item with all those before it.
fn accumulate(items: &mut [usize], join: impl Fn(usize, usize) -> usize) {
    items.iter_mut().fold(0, |so_far, item| {
        *item = join(so_far, *item);
        *item
    });
}
