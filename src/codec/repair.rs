//! Correcting a run of stored words in place.

use super::worker::Worker;
use crate::word::Run;
use crate::{Correction, Status};

impl Worker {
    /// Makes each stored word what a write would have made of its codeword, unless that would destroy it.
    pub(super) fn repair(&mut self, run: &mut Run) {
        let Self { tables, cpu, code, worn, old, .. } = self;
        let converter = &tables.converter;
        code.correct(run, worn, &mut |run, word, new, status| {
            let (stored, mut changed) = (run.output.get(word), 0);
            let mut corrections = run.corrections.iter_mut().skip(word * run.corrections_per_word);
            converter.load(*cpu, stored, old);
            for cell in converter.differences(old, new) {
                let [read, restored] =
                    [&**old, new].map(|word| converter.working_level(word, cell));
                converter.place(cell).set(stored, restored);
                if let Some(correction) = corrections.next() {
                    let (read_level, restored_level) = (read.into(), restored.into());
                    *correction = Correction { cell: cell as u32, read_level, restored_level };
                }
                changed += 1;
            }
            let is_corrected = status == Status::Ok && changed > 0;
            run.report(word, if is_corrected { Status::Corrected } else { status }, changed);
        });
    }
}
