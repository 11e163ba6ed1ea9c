//! A certified map: the mask is an affine function of a few bits of the word.
//!
//! ```text
//! name = Σ over the pins of (the pinned coordinate is wrong)·(the name of the pin's row)
//! ```

use super::descent::Moves;
use super::gather::Gather;
use super::prepared::{Prepared, Set};
use super::{Mask, Space};
use crate::cpu::{Cpu, Simd, bitwise_kernel, with_const};
use crate::error::Result;
use crate::field::{low_bits, ones};
use crate::memory::{boxed, collected, reserved};

pub struct Certified {
    pins: Pins,
    /// The limbs of a name.
    limbs: usize,
    /// The name of each pin's row, then three limbs of zeros.
    names: Box<[u64]>,
    pub moves: Moves,
}

enum Pins {
    /// For a name of one limb, whose few pins are quickest one by one: in a line, about twice as quick.
    Listed(Box<[Pin]>),
    /// With a [`PinSet`] for each limb of a set and each coordinate.
    Gathered(Box<Gather>, Box<[PinSet]>),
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
    pub fn new(space: &Space, map: &Prepared) -> Result<Self> {
        let cells = space.cells;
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

        let count = pinned().count();
        let mut names = reserved(count * limbs + 3)?;
        pinned().for_each(|(i, coordinate)| names.extend(map.name(map.row_of(i, coordinate))));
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
        let moves = Moves::new(space, map.unused().iter().map(|&row| map.name(row)))?;
        Ok(Self { pins, limbs, names: names.into(), moves })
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

    /// Makes `mask` that one, whatever the length of its name. `room` holds a name in whole blocks, and a
    /// set for each coordinate.
    #[inline(always)]
    pub fn solve(&self, cpu: Cpu, space: &Space, word: &[u8], room: &mut [u64], mask: &mut Mask) {
        let Pins::Gathered(gather, sets) = &self.pins else {
            return space.mask_named(self.short_name(word).as_slice(), mask);
        };
        let (name, wrong) = room.split_at_mut(self.limbs.next_multiple_of(4));
        with_const!(space.cells.bits, [1, 2, 3, 4, 5], |MU| bitwise_kernel!(cpu, |simd| {
            for (limb, pins) in sets.as_chunks::<MU>().0.iter().enumerate() {
                let found = gather.coordinates::<_, MU>(simd, word, limb);
                (0..MU).for_each(|c| {
                    wrong[MU * limb + c] = (found[c] ^ pins[c].wanted) & pins[c].pinned
                });
            }
            for (block, sum) in name.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                let (mut total, mut names) = (simd.zero(), &self.names[4 * block..]);
                for (&wrong, &PinSet { pinned, .. }) in wrong.iter().zip(sets) {
                    for bit in ones(wrong) {
                        let at = (pinned & low_bits(bit)).count_ones() as usize * self.limbs;
                        let row =
                            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&names[at..at + 4]));
                        total = simd.xor(total, row);
                    }
                    names =
                        names.get(pinned.count_ones() as usize * self.limbs..).unwrap_or_default();
                }
                *sum = simd.block(total).0;
            }
            space.mask_named(&name[..self.limbs], mask);
        }));
    }
}
