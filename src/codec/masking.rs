//! From an unmasked word to the one that is stored: choose a mask, add it, and force what is left.

use std::cell::LazyCell;

use super::tables::WordScratch;
use super::{DefectMap, Tables};
use crate::Defect;
use crate::cell::Worn;
use crate::mask::{Flips, Mask, Preparation, Search, Source};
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
        let cpu = systematic.cpu;
        // No byte may depend on how a list is spelled. One whose merging could send it to the frame alone
        // must be merged first.
        let flips = search.try_in_place(cpu, &self.space, word, defects);
        if let Some(flips) = flips.filter(|flips| flips.least_worn > self.most_for_the_frame()) {
            self.space.add_flips(cpu, flips, word);
            return 0;
        }
        if worn.needs_no_merging(defects) {
            return self.mask_worn(
                word,
                (defects, || worn.merge(defects)),
                flips,
                search,
                systematic,
            );
        }
        let worn = worn.merge(defects);
        if self.mask_easy_words(cpu, WordsMut::one(word), |_| worn) == 0 {
            return 0;
        }
        let flips = search.try_in_place(cpu, &self.space, word, worn);
        self.mask_worn(word, (worn, || worn), flips, search, systematic)
    }

    /// Goes on from the result of [`Search::try_in_place`], with one defect for each worn cell. `sorted` gives
    /// the same cells in rising order.
    #[inline(never)]
    fn mask_worn<'a>(
        &self,
        word: &mut [u8],
        (defects, sorted): (&[impl Copy + Into<Worn>], impl FnOnce() -> &'a [Worn]),
        flips: Option<Flips>,
        search: &mut Search,
        scratch: &mut SystematicScratch,
    ) -> usize {
        let (cpu, space) = (scratch.cpu, &self.space);
        let add = &mut |mask: &Mask, word: &mut [u8]| self.add_mask(mask, word, scratch);
        let sorted = LazyCell::new(sorted);
        if let Some(flips) = flips.or_else(|| search.try_frame_words(cpu, space, word, defects)) {
            space.add_flips(cpu, flips, word);
            return 0;
        }
        if search.try_sheltered(cpu, space, (word, &|| *sorted), add)
            || search.try_many_flips(cpu, space, (word, &|| *sorted), add)
        {
            return 0;
        }
        if search.try_pins(cpu, space, word, defects) {
            add(&search.best, word);
            return 0;
        }
        if !search
            .try_within_promise(cpu, space, (word, &sorted), add, &|| self.most_forced(&sorted))
        {
            let is_prepared = search.prepare(cpu, space, &sorted);
            let source = if is_prepared { Source::Latest } else { Source::Map(&Preparation::None) };
            let cost = self.search(cpu, search, word, &sorted, source);
            add(&search.best, word);
            if cost == 0 {
                return 0;
            }
        }
        self.plan.cells.force(word, &sorted)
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
        let (cpu, space) = (systematic.cpu, &self.space);
        if matches!(map.prepared, Preparation::None) {
            let flips = search.try_in_place(cpu, space, word, &map.worn);
            return self.mask_worn(word, (&map.worn, || &map.worn), flips, search, systematic);
        }
        let cost = self.search(cpu, search, word, &map.worn, Source::Map(&map.prepared));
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
        if let Some(map) = map.filter(|_| !fits) {
            let (space, is_list) = (&self.space, matches!(map.prepared, Preparation::None));
            let flips = is_list.then(|| {
                (search.try_in_place(cpu, space, word, worn))
                    .or_else(|| search.try_frame_words(cpu, space, word, worn))
            });
            if let Some(flips) = flips.flatten() {
                space.name_flips(flips, &mut search.best);
            } else if !(is_list && search.try_pins(cpu, space, word, worn))
                && self.search(cpu, search, word, worn, Source::Map(&map.prepared)) > 0
            {
                self.add_mask(shown, word, systematic);
                return self.mask_for_map(word, map, scratch);
            }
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
    fn search(
        &self,
        cpu: Cpu,
        search: &mut Search,
        word: &[u8],
        worn: &[Worn],
        source: Source,
    ) -> usize {
        search.run(cpu, &self.space, word, (worn, source), &|| self.most_forced(worn))
    }

    fn most_forced(&self, worn: &[Worn]) -> usize {
        self.plan.most_forced(worn.iter().map(|&worn| (worn, 1)))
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
    use crate::{Codec, Config, Defect, Scheme};

    #[derive(Clone, Copy)]
    enum Way {
        InPlace,
        Shelter,
        Many,
    }

    /// A later way would hide it if these stopped working.
    #[test]
    fn the_cheap_ways_serve_nearly_all_lists_of_their_lengths() {
        let (rng, cpu) = (&mut fastrand::Rng::with_seed(1), Cpu::fastest());
        let [line, sector] = [(64, 2, 288), (512, 8, 2176)].map(|(bytes, errors, cells)| {
            Config::new(4, bytes, errors).format(Config::DRIFT).stuck(3).cells(cells)
        });
        let page = Config::new(16, 4096, 40).format(Config::DRIFT).cells(8704);
        let binary = |config: Config| config.scheme(Scheme::Binary);
        let any_level = |config: Config| binary(config).format(Config::ANY_LEVEL);
        // The cells that lost level 0, those that are fully stuck, and the way.
        for (config, floor, stuck, way) in [
            (sector, 60, 0, Way::InPlace),
            (line, 20, 0, Way::InPlace),
            (sector, 190, 0, Way::Shelter),
            (sector, 60, 9, Way::Shelter),
            (line, 50, 0, Way::Shelter),
            (page, 400, 5, Way::Shelter),
            (page, 1500, 5, Way::Shelter),
            (binary(sector), 220, 0, Way::Many),
            (any_level(sector), 200, 0, Way::Many),
            (any_level(page), 1500, 0, Way::Many),
        ] {
            let tables = &*Codec::new(&config).unwrap().0;
            let (cells, space, mut served) = (tables.plan.cells, &tables.space, 0);
            let scratch = &mut tables.scratch(cpu, Probe::default(), false).unwrap().word;
            for _ in 0..200 {
                let mut worn = Vec::new();
                for cell in rng.choose_multiple(0..cells.count as u16, floor + stuck) {
                    worn.push(Worn { cell, min: 1, max: cells.levels() as u8 - 1 });
                }
                rng.shuffle(&mut worn);
                for worn in &mut worn[..stuck] {
                    worn.min = rng.u8(..=worn.max);
                    worn.max = worn.min;
                }
                worn.sort_unstable_by_key(|worn| worn.cell);
                let mut word = vec![0; cells.word_bytes()];
                rng.fill(&mut word);
                let WordScratch { search, systematic, .. } = scratch;
                let add = &mut |mask: &_, word: &mut _| tables.add_mask(mask, word, systematic);
                let is_masked = match way {
                    Way::InPlace => (search.try_in_place(cpu, space, &word, &worn))
                        .map(|flips| space.add_flips(cpu, flips, &mut word))
                        .is_some(),
                    Way::Shelter => search.try_sheltered(cpu, space, (&mut word, &|| &worn), add),
                    Way::Many => search.try_many_flips(cpu, space, (&mut word, &|| &worn), add),
                };
                if is_masked {
                    assert_eq!(cells.force(&mut word, &worn), 0);
                    served += 1;
                }
            }
            assert!(served >= 180, "{served} of 200 lists of {floor} and {stuck}");
        }
    }

    /// Lists from far below the promise up to it. With few rows, a mask of chance is about as good as that bound.
    #[test]
    fn no_list_forces_more_than_the_proven_encoder_could() {
        let (rng, mut at_the_bound) = (&mut fastrand::Rng::with_seed(2), 0);
        for scheme in [Scheme::ParityCheck, Scheme::Auto] {
            for (format, spare) in [(1, 1), (1, 6), (1, 40), (2, 1), (2, 40)] {
                let config = Config::new(4, 256, 4).format(format).scheme(scheme).stuck(80);
                let shortest = Codec::new(&config).unwrap().info().cells;
                let codec = Codec::new(&config.cells(shortest + spare)).unwrap();
                let (tables, mut context) = (&*codec.0, codec.context().unwrap());
                let (mut payload, mut stored) = ([0; 256], vec![0; tables.converter.stored_bytes]);
                for count in (40..=80).cycle().take(120) {
                    let cells = rng.choose_multiple(0..shortest, count);
                    let defects =
                        Vec::from_iter(cells.into_iter().map(|cell| Defect::new(cell, 1, 3)));
                    rng.fill(&mut payload);
                    let forced =
                        context.encode(&payload, &defects, &mut stored).unwrap().cells() as usize;
                    let bound = tables.plan.most_forced([(Worn::from(defects[0]), count)]);
                    assert!(forced <= bound, "{forced} of {count} cells, {:?}", codec.config());
                    at_the_bound += usize::from(forced == bound);
                }
            }
        }
        assert!(at_the_bound > 0);
    }
}
