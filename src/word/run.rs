//! A checked batch, or the part of one that a thread has taken.

use super::{DefectMap, Old};
use crate::error::{Cause, Result};
use crate::words::{Words, WordsMut};
use crate::{Correction, Defects, Erasures, Report, Status};

/// The buffers of some consecutive words. Those that a call does not have are empty.
#[derive(Default)]
#[allow(missing_docs, reason = "the calls of a context describe these")]
pub struct Run<'a> {
    /// The index of the first word in its batch.
    pub first: usize,
    pub count: usize,
    pub input: Words<'a>,
    pub output: WordsMut<'a>,
    pub defects: Defects<'a>,
    pub erasures: Erasures<'a>,
    pub maps: &'a [Option<&'a DefectMap>],
    pub old: Old<Words<'a>>,
    pub reports: &'a mut [Report],
    pub corrections: &'a mut [Correction],
    pub corrections_per_word: usize,
    pub summary: Summary,
}

impl<'a> Run<'a> {
    /// Removes up to `count` words from the front and returns them.
    pub(crate) fn take(&mut self, count: usize) -> Self {
        let count = count.min(self.count);
        let front = Self {
            first: self.first,
            count,
            input: self.input.take(count),
            output: self.output.take(count),
            defects: self.defects,
            erasures: self.erasures,
            maps: self.maps.split_off(..count).unwrap_or_default(),
            old: if let Old::In(words) = &mut self.old {
                Old::In(words.take(count))
            } else {
                self.old
            },
            reports: take(&mut self.reports, count),
            corrections: take(&mut self.corrections, count * self.corrections_per_word),
            corrections_per_word: self.corrections_per_word,
            summary: Summary::default(),
        };
        self.first += count;
        self.count -= count;
        self.defects.offsets = self.defects.offsets.map(|offsets| &offsets[count..]);
        self.erasures.offsets = self.erasures.offsets.map(|offsets| &offsets[count..]);
        front
    }

    #[inline(always)]
    pub(crate) fn map(&self, word: usize) -> Option<&'a DefectMap> {
        self.maps.get(word).copied().flatten()
    }

    /// Reports these words as clean, until [`Run::report`] says otherwise.
    #[inline(always)]
    pub(crate) fn presume_ok(&mut self, words: std::ops::Range<usize>) {
        if let Some(reports) = self.reports.get_mut(words) {
            reports.fill(Report::default());
        }
    }

    #[inline(always)]
    pub(crate) fn report(&mut self, word: usize, status: Status, cells: usize) {
        let report = Report::new(status, cells);
        if let Some(slot) = self.reports.get_mut(word) {
            *slot = report;
        }
        if status.is_lost() {
            self.summary.lose(self.first + word, report);
        } else {
            self.summary.raise(status);
        }
    }
}

/// Removes up to `count` items from the front of a slice and returns them.
fn take<'a, T>(items: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    items.split_off_mut(..count.min(items.len())).unwrap_or_default()
}

/// What a batch returns: its first lost word, or else its largest status.
#[derive(Clone, Copy)]
pub struct Summary {
    largest: Status,
    lost: Option<(usize, Report)>,
}

impl Default for Summary {
    fn default() -> Self {
        Self { largest: Status::Ok, lost: None }
    }
}

impl Summary {
    #[inline(always)]
    fn raise(&mut self, status: Status) {
        if status as i32 > self.largest as i32 {
            self.largest = status;
        }
    }

    fn lose(&mut self, word: usize, report: Report) {
        if self.lost.is_none_or(|(first, _)| word < first) {
            self.lost = Some((word, report));
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.raise(other.largest);
        if let Some((word, report)) = other.lost {
            self.lose(word, report);
        }
    }

    #[inline]
    pub(crate) fn result(self) -> Result<Status> {
        self.lost
            .map_or(Ok(self.largest), |(word, report)| Err(Cause::Lost { word, report }.into()))
    }
}
