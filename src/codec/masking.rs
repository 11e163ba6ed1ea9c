//! From an unmasked word to the one that is stored: choose a mask, add it, and force what is left.

use super::tables::WordScratch;
use super::{DefectMap, Tables};
use crate::Defect;
use crate::cell::{Worn, WornCells};
use crate::mask::{Mask, Preparation, Search, Source};
use crate::words::{Words, WordsMut};

use super::systematic::{Reading, SystematicScratch};
use crate::cpu::Cpu;

impl Tables {
    /// Masks a word for a plain list of defects. Returns the errors that forcing makes.
    #[inline(never)]
    pub(super) fn mask_for_list(
        &self,
        word: &mut [u8],
        defects: &[Defect],
        scratch: &mut WordScratch,
    ) -> usize {
        let WordScratch { systematic, worn, search, .. } = scratch;
        let (cpu, mut forced) = (systematic.cpu, &[][..]);
        // No byte may depend on how a list is spelled. One whose merging could send it to the frame alone
        // must be merged first.
        let mut in_place = search.try_in_place(cpu, &self.space, word, defects);
        let is_long =
            in_place.is_some_and(|found| found.least_worn as usize > self.most_for_the_frame());
        let merged = (!is_long && !worn.needs_no_merging(defects)).then(|| worn.merge(defects));
        if let Some(worn) = merged {
            if self.mask_easy_words(cpu, WordsMut::one(word), |_| worn) == 0 {
                return 0;
            }
            in_place = search.try_in_place(cpu, &self.space, word, worn);
        }
        if let Some((found, rows)) = in_place.zip(self.space.rows.as_ref()) {
            rows.add_shallow(cpu, found.solution, word);
            return 0;
        }
        let found = match merged {
            Some(worn) => search.try_quickly(cpu, &self.space, word, worn, || worn),
            None => search.try_quickly(cpu, &self.space, word, defects, || worn.merge(defects)),
        };
        if !found {
            let worn = WornCells::merge(worn, defects);
            let source = if search.prepare(cpu, &self.space, worn) {
                Source::Latest
            } else {
                Source::Map(&Preparation::None)
            };
            if self.search(cpu, search, word, worn, source) > 0 {
                forced = worn;
            }
        }
        self.add_mask(&search.best, word, systematic);
        self.plan.cells.force(word, forced)
    }

    /// Masks a word for a prepared map. Returns the errors that forcing makes.
    #[inline]
    pub(super) fn mask_for_map(
        &self,
        word: &mut [u8],
        map: &DefectMap,
        scratch: &mut WordScratch,
    ) -> usize {
        let WordScratch { systematic, search, .. } = scratch;
        if let (Preparation::None, Some(rows)) = (&map.prepared, &self.space.rows)
            && let Some(found) = search.try_in_place(systematic.cpu, &self.space, word, &map.worn)
        {
            rows.add_shallow(systematic.cpu, found.solution, word);
            return 0;
        }
        let cost = self.search_with(systematic.cpu, search, word, map);
        self.add_mask(&search.best, word, systematic);
        if cost == 0 { 0 } else { self.plan.cells.force(word, &map.worn) }
    }

    /// Masks a word so that it differs from `old` in few cells, as far as that forces no more errors.
    ///
    /// A mask that forces nothing is sought near the one that `old` shows. Failing that, the word gets
    /// what it would get without `old`. Either way, the same payload gives the same word again. But a
    /// lost word may be forced into another codeword, and the search from there may save it.
    pub(super) fn mask_over(
        &self,
        word: &mut [u8],
        map: Option<&DefectMap>,
        old: &[u8],
        scratch: &mut WordScratch,
    ) -> usize {
        let (cpu, worn) = (scratch.systematic.cpu, map.map_or(&[][..], |map| &map.worn));
        let Some(rows) = &self.space.rows else {
            scratch.search.best.z =
                scratch.descent.nearest_frame_word(&self.space, (word, old), worn);
            self.add_mask(&scratch.search.best, word, &mut scratch.systematic);
            return self.plan.cells.force(word, worn);
        };
        // Forced cells can hide the mask of the old word, and this may be its payload once more.
        if let Some(map) =
            map.filter(|map| !map.is_certified() && !self.is_written_word(old, scratch))
        {
            let mut unmasked = std::mem::take(&mut scratch.planes);
            unmasked.copy_from_slice(word);
            let forced = self.mask_for_map(word, map, scratch);
            let same = word == old;
            if !same {
                word.copy_from_slice(&unmasked);
            }
            std::mem::swap(&mut scratch.planes, &mut unmasked);
            if same {
                return forced;
            }
        }

        let WordScratch { systematic, search, descent, shown, .. } = scratch;
        self.systematic.shown_mask(&self.space, old, shown, systematic);
        self.add_mask(shown, word, systematic);
        search.best.clear();
        let fits =
            worn.iter().all(|worn| worn.holds(self.plan.cells.level(word, worn.cell.into())));
        if let Some(map) = map.filter(|_| !fits)
            && self.search_with(cpu, search, word, map) > 0
        {
            self.add_mask(shown, word, systematic);
            return self.mask_for_map(word, map, scratch);
        }
        let prepared = map.map(|map| &map.prepared);
        descent.run(cpu, (&self.space, rows), (word, old), (worn, prepared), &mut search.best);
        self.add_mask(&search.best, word, systematic);
        0
    }

    /// Whether some write makes this word without forcing a cell.
    fn is_written_word(&self, word: &[u8], scratch: &mut WordScratch) -> bool {
        let WordScratch { planes, queue, systematic, .. } = scratch;
        queue.len = 0;
        let payloads = WordsMut::one(&mut planes[..self.payload_bytes()]);
        self.systematic.read(
            &self.space,
            &mut Reading { first: 0, words: Words::one(word), payloads },
            queue,
            systematic,
        );
        queue.len == 0
    }

    #[inline(always)]
    fn search_with(&self, cpu: Cpu, search: &mut Search, word: &[u8], map: &DefectMap) -> usize {
        if matches!(map.prepared, Preparation::None)
            && search.try_quickly(cpu, &self.space, word, &map.worn, || &map.worn)
        {
            return 0;
        }
        self.search(cpu, search, word, &map.worn, Source::Map(&map.prepared))
    }

    #[inline(always)]
    fn search(
        &self,
        cpu: Cpu,
        search: &mut Search,
        word: &[u8],
        worn: &[Worn],
        source: Source,
    ) -> usize {
        let guarantee = || self.plan.most_forced(worn.iter().map(|&worn| (worn, 1)));
        search.run(cpu, &self.space, word, (worn, source), &guarantee)
    }

    #[inline(always)]
    pub(super) fn add_mask(&self, mask: &Mask, word: &mut [u8], scratch: &mut SystematicScratch) {
        if !self.space.add(scratch.cpu, mask, word) {
            self.systematic.add_rows(&mask.coefficients, word, scratch);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::WordScratch;
    use crate::cell::Worn;
    use crate::codec::Probe;
    use crate::cpu::Cpu;
    use crate::{Codec, Config};

    /// A later way would hide it if these stopped working.
    #[test]
    fn the_cheap_ways_serve_nearly_all_lists_of_their_lengths() {
        let (rng, cpu) = (&mut fastrand::Rng::with_seed(1), Cpu::fastest());
        let [line, sector] = [(64, 2, 288), (512, 8, 2176)].map(|(bytes, errors, cells)| {
            Config::new(4, bytes, errors).format(Config::DRIFT).stuck(3).cells(cells)
        });
        for (config, count, in_place) in
            [(sector, 60, true), (sector, 190, false), (line, 50, false)]
        {
            let tables = &*Codec::new(&config).unwrap().0;
            let (cells, space, mut served) = (tables.plan.cells, &tables.space, 0);
            let scratch = &mut tables.scratch(cpu, Probe::default(), false).unwrap().word;
            for _ in 0..200 {
                let mut list = rng.choose_multiple(0..cells.count as u16, count);
                list.sort_unstable();
                let worn: &[_] =
                    &Vec::from_iter(list.into_iter().map(|cell| Worn { cell, min: 1, max: 3 }));
                let mut word = vec![0; cells.word_bytes()];
                rng.fill(&mut word);
                let WordScratch { search, systematic, .. } = scratch;
                let found = if in_place {
                    let (found, rows) =
                        (search.try_in_place(cpu, space, &word, worn), space.rows.as_ref());
                    found.map(|found| rows.unwrap().add_shallow(cpu, found.solution, &mut word))
                } else {
                    (search.try_quickly(cpu, space, &word, worn, || worn))
                        .then(|| tables.add_mask(&search.best, &mut word, systematic))
                };
                if found.is_some() {
                    assert_eq!(cells.force(&mut word, worn), 0);
                    served += 1;
                }
            }
            assert!(served >= 180, "{served} of 200 lists of {count}");
        }
    }
}
