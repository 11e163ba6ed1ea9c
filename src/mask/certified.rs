//! A certified map: the mask is an affine function of a few bits of the word.
//!
//! ```text
//! name = Σ over the pins of (the pinned coordinate is wrong)·(the name of the pin's row)
//! ```

use super::gather::Gather;
use super::prepared::{Prepared, Set};
use crate::cell::Cells;
use crate::cpu::Simd;
use crate::error::Result;
use crate::field::ones;
use crate::memory::{boxed, collected, reserved};

pub struct Certified {
    pins: Pins,
    /// The limbs of a name.
    limbs: usize,
    /// The name of each pin's row, then those of the rows that no pin uses, then three limbs of zeros.
    names: Box<[u64]>,
    unused: usize,
}

enum Pins {
    /// For a name of one limb, whose few pins are quickest one by one.
    Listed(Box<[Pin]>),
    /// With a [`PinSet`] for each limb of a set and each coordinate.
    Gathered(Box<[Gather; 1]>, Box<[PinSet]>),
}

/// One coordinate of one cell. A low one is the sum of two bits of the level, and the top one is one.
#[derive(Clone, Copy)]
struct Pin {
    /// The bytes of the word with the coordinate's plane and the top plane.
    bytes: [u16; 2],
    /// The cell's bit in each, or 0 for a byte that does not count.
    bits: [u8; 2],
    /// Their sum where the coordinate is right.
    wanted: u8,
}

/// One coordinate of 64 cells.
#[derive(Clone, Copy)]
struct PinSet {
    pinned: u64,
    wanted: u64,
}

impl Certified {
    pub fn new(cells: Cells, map: &Prepared) -> Result<Self> {
        debug_assert!(map.certified && cells.word_bytes() <= 1 << 16);
        let (bits, limbs) = (cells.bits, map.name_limbs);
        // In the order of the word, the cells make the fewest runs.
        let mut order = collected(0..map.cells.len())?;
        order.sort_unstable_by_key(|&i| map.cells[i].cell);
        let has = |set: Set, i: usize, coordinate: usize| {
            map.set(set, bits)[coordinate * map.width + i / 64] >> (i % 64) & 1
        };
        let sets = || order.chunks(64).flat_map(|some| (0..bits).map(move |c| (some, c)));
        let pinned = || {
            let all = sets().flat_map(|(some, c)| some.iter().map(move |&i| (i, c)));
            all.filter(|&(i, coordinate)| has(Set::Pinned, i, coordinate) == 1)
        };

        let (count, unused) = (pinned().count(), &map.flips[map.soft..]);
        let mut names = reserved((count + unused.len()) * limbs + 3)?;
        let rows = pinned().map(|(i, coordinate)| map.row_of(i, coordinate));
        rows.chain(unused.iter().copied()).for_each(|row| names.extend(&map.row(row)[..limbs]));
        names.extend([0; 3]);

        let pins = if limbs == 1 {
            let mut pins = reserved(count)?;
            pins.extend(pinned().map(|(i, coordinate)| {
                let [(own, shift), (top, _)] =
                    [coordinate, bits - 1].map(|p| cells.place(map.cells[i].cell.into()).bit(p));
                Pin {
                    bytes: [own as u16, top as u16],
                    bits: [1 << shift, u8::from(own != top) << shift],
                    wanted: (has(Set::Wanted, i, coordinate) as u8) << shift,
                }
            }));
            Pins::Listed(pins.into())
        } else {
            let mut gather = Gather::with_capacity(order.len())?;
            gather.set(cells, order.iter().map(|&i| map.cells[i].cell));
            let mut pins = reserved(sets().count())?;
            pins.extend(sets().map(|(some, coordinate)| {
                let of =
                    |set| some.iter().rev().fold(0, |limb, &i| limb << 1 | has(set, i, coordinate));
                PinSet { pinned: of(Set::Pinned), wanted: of(Set::Wanted) }
            }));
            Pins::Gathered(boxed(gather.compacted()?)?, pins.into())
        };
        Ok(Self { pins, limbs, names: names.into(), unused: unused.len() })
    }

    /// The names of the rows that move no pin.
    pub fn unused(&self) -> impl Iterator<Item = &[u64]> + Clone {
        let end = self.names.len() - 3;
        self.names[end - self.unused * self.limbs..end].chunks_exact(self.limbs)
    }

    /// The name of the mask under which `word` suits every cell, if that is one limb.
    #[inline(always)]
    pub fn short_name(&self, word: &[u8]) -> Option<u64> {
        let Pins::Listed(pins) = &self.pins else { return None };
        // Which pins are wrong is a coin toss, so every row is added under a mask.
        Some(pins.iter().zip(&self.names).fold(0, |name, (pin, row)| {
            let sum = word[usize::from(pin.bytes[0])] & pin.bits[0]
                ^ word[usize::from(pin.bytes[1])] & pin.bits[1];
            name ^ row & u64::from(sum != pin.wanted).wrapping_neg()
        }))
    }

    /// Writes that name, of any length, and returns it. `room` has two limbs more than a name, and `MU`
    /// is μ.
    #[inline(always)]
    pub fn solve<'a, S: Simd, const MU: usize>(
        &self,
        simd: S,
        word: &[u8],
        name: &'a mut [u64],
        room: &mut [u64],
    ) -> &'a [u64] {
        let Pins::Gathered(gather, sets) = &self.pins else {
            name[0] = self.short_name(word).unwrap_or(0);
            return &name[..1];
        };
        // The wrong pins, as a set with a bit for each pin.
        let (mut count, mut last) = (0, 0);
        for (limb, pins) in sets.as_chunks::<MU>().0.iter().enumerate() {
            for (set, pins) in
                gather[0].coordinates::<S, MU>(simd, word, limb).into_iter().zip(pins)
            {
                let wrong =
                    u128::from(simd.extract_bits(set ^ pins.wanted, pins.pinned)) << (count % 64);
                let (at, low) = (count / 64, last | wrong as u64);
                room[at..at + 2].copy_from_slice(&[low, (wrong >> 64) as u64]);
                count += pins.pinned.count_ones() as usize;
                last = if count / 64 == at { low } else { (wrong >> 64) as u64 };
            }
        }
        for (block, sum) in
            name[..self.limbs.next_multiple_of(4)].as_chunks_mut::<4>().0.iter_mut().enumerate()
        {
            let mut total = simd.zero();
            for (limb, &set) in room[..count.div_ceil(64)].iter().enumerate() {
                let names = &self.names[64 * limb * self.limbs + 4 * block..];
                for pin in ones(set) {
                    let at = pin * usize::from(self.limbs as u16);
                    total = simd.xor(
                        total,
                        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&names[at..at + 4])),
                    );
                }
            }
            *sum = bytemuck::cast(total);
        }
        &name[..self.limbs]
    }
}
