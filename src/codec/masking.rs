//! From an unmasked word to the one that is stored: choose a mask, add it, and force what is left.

use super::tables::WordScratch;
use super::{DefectMap, Tables};
use crate::Defect;
use crate::cell::{Worn, WornCells};
use crate::mask::{Mask, Preparation, Search, Source};
use crate::words::{Words, WordsMut};

use super::systematic::{Reading, SystematicScratch};
use crate::cpu::{Block, Cpu, bitwise_kernel};

/// Up to this many lookups, the table of sums is faster than multiplying and encoding again. In a
/// word of a few blocks it always is.
const FEW_LOOKUPS: usize = 20;
const FEW_BYTES: usize = 160;

impl Tables {
    /// Masks a word for a plain list of defects. Returns the errors that forcing makes.
    #[inline(never)]
    pub(super) fn mask_for_list(
        &self,
        word: &mut [u8],
        defects: &[Defect],
        scratch: &mut WordScratch,
    ) -> usize {
        let WordScratch { systematic, worn, search, sum, .. } = scratch;
        let (cpu, mut forced) = (systematic.cpu, &[][..]);
        // The cheap ways take each defect by itself, and no byte may depend on how a list is spelled.
        let found = if worn.needs_no_merging(defects) {
            search.try_quickly(cpu, &self.space, word, defects, false)
        } else {
            let worn = worn.merge(defects);
            if self.mask_easy_words(cpu, WordsMut::one(word), |_| worn) == 0 {
                return 0;
            }
            search.try_quickly(cpu, &self.space, word, worn, false)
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
        self.add_mask(&search.best, word, sum, systematic);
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
        let WordScratch { systematic, search, sum, .. } = scratch;
        let cost = self.search_with(systematic.cpu, search, word, map, false);
        self.add_mask(&search.best, word, sum, systematic);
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
            self.add_mask(&scratch.search.best, word, &mut scratch.sum, &mut scratch.systematic);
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

        let WordScratch { systematic, search, descent, shown, sum, .. } = scratch;
        self.systematic.shown_mask(&self.space, old, shown, systematic);
        self.add_mask(shown, word, sum, systematic);
        search.best.clear();
        let fits =
            worn.iter().all(|worn| worn.holds(self.plan.cells.level(word, worn.cell.into())));
        if let Some(map) = map.filter(|_| !fits)
            && self.search_with(cpu, search, word, map, true) > 0
        {
            self.add_mask(shown, word, sum, systematic);
            return self.mask_for_map(word, map, scratch);
        }
        let prepared = map.map(|map| &map.prepared);
        descent.run(cpu, (&self.space, rows), (word, old), (worn, prepared), &mut search.best);
        self.add_mask(&search.best, word, sum, systematic);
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
    fn search_with(
        &self,
        cpu: Cpu,
        search: &mut Search,
        word: &[u8],
        map: &DefectMap,
        stay: bool,
    ) -> usize {
        if matches!(map.prepared, Preparation::None)
            && search.try_quickly(cpu, &self.space, word, &map.worn, stay)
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
    pub(super) fn add_mask(
        &self,
        mask: &Mask,
        word: &mut [u8],
        sum: &mut [Block],
        scratch: &mut SystematicScratch,
    ) {
        let by_table = self.space.rows.as_ref().is_none_or(|rows| {
            let is_quicker = || {
                word.len() <= FEW_BYTES
                    || bitwise_kernel!(scratch.cpu, |_simd| rows.lookups(&mask.coefficients))
                        <= FEW_LOOKUPS
            };
            !rows.is_layered() || (rows.has_sums() && is_quicker())
        });
        if by_table {
            self.space.add(scratch.cpu, mask, sum, word);
        } else {
            let (cpu, sum) = (scratch.cpu, self.systematic.sum_rows(&mask.coefficients, scratch));
            self.space.add_with_sum(cpu, mask.z, sum, word);
        }
    }
}
