//! Moves a masked word to one nearby that changes fewer of the cells that the old word holds.
//!
//! A *move* is a mask. The descent takes each once, and adds it if that lowers the changed cells and leaves
//! every worn cell in its range. A second round would spare under 1% more cells.

use super::images::{Images, add_to_image, distance, image_index, image_limbs, store_sum, weight};
use super::pipeline::Problem;
use super::{Frame, Space};
use crate::cell::{Cells, Worn};
use crate::cpu::{Cpu, Simd, bitwise_kernel, with_const};
use crate::error::Result;
use crate::field::ones_in;
use crate::memory::{reserved, zeroed};

/// A map keeps the images of its shortest sums of generators, up to this number and this size. All of them
/// would spare 1% more cells in a line, and make its map half as large again.
const MOST_SUMS: usize = 24;
const MOST_SUM_BYTES: usize = 16 << 10;

/// The moves of a space, or those that keep the pins of a certified map.
#[derive(Default)]
pub struct Moves {
    /// Those that are sums of several generators.
    sums: Images,
    /// Those that are one generator, whose image the space has. The frame's come first and the top rows
    /// last, since a change of the top bit counts only where the others agree.
    generators: Box<[u16]>,
    /// The fewest cells that one changes.
    lightest: usize,
}

impl Moves {
    /// From their names. A space without images has none.
    pub fn new<'a>(space: &Space, names: impl Iterator<Item = &'a [u64]> + Clone) -> Result<Self> {
        if space.images.is_empty() {
            return Ok(Self::default());
        }
        let mut names = {
            let mut all = reserved(names.clone().count())?;
            all.extend(names.map(|name| (ones_in(name).count(), name)));
            all
        };
        names.sort_unstable();
        let (singles, sums) = names.split_at(names.partition_point(|&(terms, _)| terms == 1));
        let mut generators = reserved(singles.len())?;
        generators.extend(singles.iter().flat_map(|(_, name)| ones_in(name)).map(|row| row as u16));
        generators.sort_unstable_by(|a, b| b.cmp(a));

        let kept = sums.len().min(MOST_SUMS).min(MOST_SUM_BYTES / (8 * image_limbs(space.cells)));
        let mut images = Images::new(space.cells, kept)?;
        for (i, (_, name)) in sums[..kept].iter().enumerate() {
            space.images.add_to(name, images.get_mut(i));
        }
        Ok(Self { sums: images, generators: generators.into(), lightest: space.moves.lightest })
    }

    /// Every generator.
    pub fn all(cells: Cells, images: &Images) -> Result<Self> {
        let mut generators = reserved(images.count())?;
        generators.extend((0..images.count() as u16).rev());
        let lightest = (0..images.count()).map(|i| weight(cells, images.get(i))).min().unwrap_or(0);
        Ok(Self { sums: Images::default(), generators: generators.into(), lightest })
    }
}

pub struct Descent {
    /// The images of the old word, and of its sum with the new one.
    old: Box<[u64]>,
    difference: Box<[u64]>,
}

impl Descent {
    pub fn new(space: &Space) -> Result<Self> {
        let image = || zeroed(image_limbs(space.cells));
        Ok(Self { old: image()?, difference: image()? })
    }

    /// Adds moves to `word`, which suits the cells in `worn` before and after.
    #[inline(never)]
    pub fn run(
        &mut self,
        cpu: Cpu,
        space: &Space,
        moves: &Moves,
        worn: &[Worn],
        old: &[u8],
        word: &mut [u8],
    ) {
        let (sums, count) = (moves.sums.count(), moves.sums.count() + moves.generators.len());
        if count == 0 {
            return;
        }
        with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            let cells = Cells { bits: MU, ..space.cells };
            let before = self.load::<_, MU>(simd, cells, old, word);
            // A move changes more cells than it spares unless half of its own are changed already.
            if 2 * before <= moves.lightest {
                return;
            }
            let mut changed = before;
            for index in 0..count {
                let image = match index.checked_sub(sums) {
                    None => moves.sums.get(index),
                    Some(i) => space.images.get(moves.generators[i].into()),
                };
                let then = distance::<_, MU>(simd, &self.difference, image);
                if then < changed && worn.iter().all(|&worn| self.holds(cells, worn, image)) {
                    self.difference.iter_mut().zip(image).for_each(|(to, from)| *to ^= from);
                    changed = then;
                }
            }
            if changed < before {
                store_sum(cells, &self.old, &self.difference, word);
            }
        }));
    }

    /// Fills both images, and returns the changed cells.
    #[inline(always)]
    fn load<S: Simd, const MU: usize>(
        &mut self,
        simd: S,
        cells: Cells,
        old: &[u8],
        word: &[u8],
    ) -> usize {
        self.old.fill(0);
        self.difference.fill(0);
        add_to_image(cells, old, &mut self.old);
        add_to_image(cells, word, &mut self.difference);
        let changed = distance::<_, MU>(simd, &self.old, &self.difference);
        self.difference.iter_mut().zip(&self.old).for_each(|(to, from)| *to ^= from);
        changed
    }

    /// Whether a cell is in its range after a move.
    #[inline(always)]
    fn holds(&self, cells: Cells, worn: Worn, image: &[u64]) -> bool {
        let (limb, shift) = (usize::from(worn.cell) / 64, (worn.cell % 64) ^ 7);
        let bit = |at: usize| ((self.old[at] ^ self.difference[at] ^ image[at]) >> shift & 1) as u8;
        worn.holds(
            (0..cells.bits).rev().fold(0, |level, p| 2 * level + bit(image_index(cells, limb, p))),
        )
    }

    /// Of some frame words, the one that changes the fewest cells once the word is forced.
    pub fn nearest_frame_word(
        &mut self,
        cpu: Cpu,
        frame: &Frame,
        choices: impl Iterator<Item = u8>,
        &Problem { word, worn, .. }: &Problem,
        old: &[u8],
    ) -> u8 {
        let (cells, mut best) = (frame.cells, (usize::MAX, 0));
        for z in choices {
            let difference = &mut *self.difference;
            let mut changed = bitwise_kernel!(cpu, |_simd| {
                difference.fill(0);
                for planes in [word, old, frame.word(z)] {
                    add_to_image(cells, planes, difference);
                }
                weight(cells, difference)
            });
            for &worn in worn {
                let level = |word| cells.level(word, worn.cell.into());
                let (wanted, was) = (level(word) ^ level(frame.word(z)), level(old));
                changed += usize::from(cells.labels.force(wanted, worn) != was);
                changed -= usize::from(wanted != was);
            }
            best = best.min((changed, z));
            // Any two frame words differ in every cell that is not forced.
            if 2 * changed + worn.len() <= cells.count {
                break;
            }
        }
        best.1
    }
}
