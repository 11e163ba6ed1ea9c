//! Writing a run of words.
//!
//! A stripe of payloads first becomes unmasked words. Each word with defects or an old word then gets a
//! mask, and any cell that still cannot hold its level is forced. A word that this loses is spoiled.

use super::worker::Worker;
use crate::Old;
use crate::cell::Worn;
use crate::field::ones;
use crate::mask::Preparation;
use crate::word::{Run, Tables, WordCode, Writing};
use crate::words::{Words, WordsMut};

impl Worker {
    pub(super) fn encode(&mut self, run: &mut Run) {
        let (cpu, converter) = (self.cpu, self.tables.converter);
        let (mut output, mut first) = (std::mem::take(&mut run.output), 0);
        let has_old = !matches!(run.old, Old::Unknown);
        while first < run.count {
            let count = if has_old { 1 } else { (run.count - first).min(self.staging.stripe) };
            let mut stored = output.take(count);
            match run.old {
                Old::Unknown => false,
                Old::InPlace => converter.load(cpu, stored.get(0), &mut self.old),
                Old::In(words) => converter.load(cpu, words.get(first), &mut self.old),
            };
            let mut words = if converter.is_direct() {
                stored.range(0, count)
            } else {
                self.staging.words(count)
            };
            let payloads = run.input.range(first, count);
            self.code.write(&mut Writing { payloads, words: words.range(0, count) });
            run.presume_ok(first..first + count);

            let left = if has_old {
                1
            } else if run.maps.is_empty() && run.defects.offsets.is_none() {
                0
            } else {
                self.code.mask_stripe(words.range(0, count), run, first)
            };
            let mut lost = 0;
            for i in ones(left) {
                let (worn, prepared) = match run.map(first + i) {
                    Some(map) => (&*map.worn, &map.prepared),
                    None => (self.worn.distinct(run.defects.of(first + i)), &Preparation::None),
                };
                let report =
                    self.code.mask(words.get(i), worn, prepared, has_old.then_some(&self.old));
                if report.cells() > 0 {
                    run.report(first + i, report.status(), report.cells() as usize);
                    lost |= u64::from(report.status().is_lost()) << i;
                }
            }
            if !converter.is_direct() {
                let mut staged = self.staging.words(count);
                (0..count).for_each(|i| converter.store(cpu, staged.get(i), stored.get(i)));
            }
            for i in ones(lost) {
                let worn = match run.map(first + i) {
                    Some(map) => &map.worn,
                    None => self.worn.merge(run.defects.of(first + i)),
                };
                spoil(&self.tables, &mut *self.code, worn, stored.get(i), &mut self.new);
            }
            first += count;
        }
    }
}

/// Changes a lost word until a read refuses it, as far as the code and the cells allow that. It could
/// else lie near another codeword, and read as other data.
///
/// It tries each level of each cell, from the check cells at the end on. A second round keeps its changes.
/// `worn` rises by cell, and `room` holds a payload.
#[cold]
pub fn spoil(
    tables: &Tables,
    code: &mut dyn WordCode,
    worn: &[Worn],
    stored: &mut [u8],
    room: &mut [u8],
) {
    let can_refuse = code.can_refuse();
    let mut is_refused = |stored: &[u8]| {
        let (input, output) =
            (Words::one(stored), WordsMut::one(&mut room[..tables.payload_bytes()]));
        let run = &mut Run { count: 1, input, output, ..Run::default() };
        code.read(run);
        run.summary.result().is_err()
    };
    if !can_refuse || is_refused(stored) {
        return;
    }
    let top = tables.plan.config.levels as u8 - 1;
    for keeps_changes in [false, true] {
        for cell in (0..tables.plan.cells.count).rev() {
            let at = worn.binary_search_by_key(&cell, |worn| worn.cell.into());
            let range = at.map_or(Worn { cell: 0, min: 0, max: top }, |at| worn[at]);
            let place = tables.converter.place(cell);
            let was = place.level(stored);
            for level in (range.min..=range.max).filter(|&level| level != was) {
                place.set(stored, level);
                if is_refused(stored) {
                    return;
                }
            }
            if !keeps_changes {
                place.set(stored, was);
            }
        }
    }
}
