//! The least and the greatest level of every cell of a word, bit-sliced.

use super::planes::{PlaneForm, Slab, place_in_set};
use crate::cell::Worn;
use crate::cpu::with_const;
use crate::error::Result;
use crate::field::ones;
use crate::memory::zeroed;

/// For each 64 cells, a slab of their floors and one of their ceilings. It is empty until the first defect.
#[derive(Default)]
pub struct Ranges(Box<[u64]>);

impl Ranges {
    pub fn confine(&mut self, form: &PlaneForm, worn: Worn) -> Result<()> {
        let (bits, (limb, bit)) = (form.cells.bits, place_in_set(worn.cell.into()));
        if self.0.is_empty() {
            self.0 = zeroed(2 * bits * form.width())?;
            self.0.chunks_mut(bits).skip(1).step_by(2).for_each(|ceiling| ceiling.fill(!0));
        }
        for (slab, level) in self.0[2 * bits * limb..].chunks_mut(bits).zip([worn.min, worn.max]) {
            for (p, plane) in slab.iter_mut().enumerate() {
                *plane = *plane & !(1 << bit) | u64::from(level >> p & 1) << bit;
            }
        }
        Ok(())
    }

    /// The floors and the ceilings of each 64 cells.
    #[inline(always)]
    pub fn slabs<const MU: usize>(&self) -> &[[[u64; MU]; 2]] {
        self.0.as_chunks().0.as_chunks().0
    }

    /// Moves each cell to the nearest level that it holds.
    pub fn clamp(&self, form: &PlaneForm, word: &mut [u8]) {
        with_const!(form.cells.bits, [1, 2, 3, 4, 5], |MU| {
            for (i, &[floor, ceiling]) in self.slabs::<MU>().iter().enumerate() {
                form.set_slab(
                    word,
                    i,
                    form.slab(word, i).at_least(Slab(floor)).at_most(Slab(ceiling)),
                );
            }
        });
    }

    /// Lists the cells that cannot hold their level in `word`, and stops once they are more than `most`.
    pub fn list_unfit(&self, form: &PlaneForm, word: &[u8], most: usize, unfit: &mut Vec<Worn>) {
        unfit.clear();
        with_const!(form.cells.bits, [1, 2, 3, 4, 5], |MU| {
            for (i, &[floor, ceiling]) in self.slabs::<MU>().iter().enumerate() {
                let (levels, floor, ceiling) = (form.slab(word, i), Slab(floor), Slab(ceiling));
                for bit in ones(levels.below(floor) | ceiling.below(levels)) {
                    let cell = (64 * i + (bit ^ 7)) as u16;
                    unfit.push(Worn { cell, min: floor.level(bit), max: ceiling.level(bit) });
                }
                if unfit.len() > most {
                    break;
                }
            }
        });
    }
}
