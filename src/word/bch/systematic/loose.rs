//! The information bits of a planar word that lie outside its bodies: spill, filler and mask bits.

use std::ops::Range;

use crate::bch::Code;
use crate::bch::remainder::WholeWord;
use crate::cell::Cells;
use crate::cpu::bytes::{read_be, write_be, write_le};
use crate::cpu::prefetch;
use crate::error::Result;
use crate::format::Planar;
use crate::memory::{reserved, zeroed};

/// A byte of the word that holds some spill, or filler beside other bits.
#[derive(Clone, Copy, Default)]
struct LooseEdge {
    byte: usize,
    spill: u8,
    /// Rotated left by this, those bits lie as they do in the spill, read as a big-endian number.
    rotation: u32,
    filler: u8,
}

pub struct Loose {
    edges: Vec<LooseEdge>,
    /// The bytes that are all filler.
    filler: Vec<Range<usize>>,
    /// The bytes that hold neither a body, an edge nor check symbols.
    gaps: Vec<Range<usize>>,
    /// How many of the last bytes of the payload spill.
    spill_bytes: usize,
    /// The remainder that each value of each byte of the spill adds, from the last byte on.
    shares: Box<[u64]>,
    has_filler: bool,
}

impl Loose {
    /// `None` if the bodies and the check bytes are the whole word.
    pub fn new(
        code: &Code,
        whole: &WholeWord,
        cells: Cells,
        placement: &Planar,
    ) -> Result<Option<Self>> {
        let spill_bits: usize = placement.spill.iter().map(Range::len).sum();
        let mut edges = reserved::<LooseEdge>(placement.spill.len() + 2 * placement.filler.len())?;
        let bits =
            |run: Range<usize>| (0xff >> (run.start % 8)) & (0xff << (run.end.wrapping_neg() % 8));
        let mut after = spill_bits;
        for run in &placement.spill {
            after -= run.len();
            let rotation = ((after + 64 - run.end.wrapping_neg() % 8) % 64) as u32;
            edges.push(LooseEdge {
                byte: run.start / 8,
                spill: bits(run.clone()),
                rotation,
                filler: 0,
            });
        }
        let mut filler = reserved(placement.filler.len())?;
        for run in &placement.filler {
            let start = run.start.next_multiple_of(8).min(run.end);
            let end = (run.end / 8 * 8).max(start);
            filler.extend(Some(start / 8..end / 8).filter(|bytes| !bytes.is_empty()));
            for part in [run.start..start, end..run.end].into_iter().filter(|part| !part.is_empty())
            {
                let byte = part.start / 8;
                match edges.iter_mut().find(|edge| edge.byte == byte) {
                    Some(edge) => edge.filler |= bits(part),
                    None => {
                        edges.push(LooseEdge { byte, filler: bits(part), ..LooseEdge::default() })
                    }
                }
            }
        }
        let mut gaps = reserved(2 * cells.bits)?;
        for (p, body) in placement.bodies.iter().enumerate() {
            let base = p * cells.plane_bytes();
            let checks = base + cells.plane_bytes() - code.geometry.check_bytes();
            gaps.extend([base..body.word.min(checks), body.word + body.len..checks]);
        }
        gaps.retain(|gap| gap.clone().any(|byte| edges.iter().all(|edge| edge.byte != byte)));
        if edges.is_empty() && gaps.is_empty() {
            return Ok(None);
        }

        let (mut word, mut scratch) = (zeroed::<u8>(cells.word_bytes())?, whole.scratch()?);
        let len = code.remainder_limbs();
        let (mut shares, mut unit) = (zeroed::<u64>(spill_bits / 8 * 256 * len)?, zeroed(len)?);
        for bit in 0..spill_bits {
            word.fill(0);
            scatter(&edges, 1 << bit, &mut word);
            whole.remainder(code.builder, &word, &mut scratch, &mut unit);
            let (known, new) = shares[bit / 8 * 256 * len..].split_at_mut(len << (bit % 8));
            for ((new, known), unit) in new.iter_mut().zip(&*known).zip(unit.iter().cycle()) {
                *new = known ^ unit;
            }
        }
        let has_filler = placement.filler.iter().any(|run| !run.is_empty());
        Ok(Some(Self { edges, filler, gaps, spill_bytes: spill_bits / 8, shares, has_filler }))
    }

    #[inline(always)]
    pub fn has_filler(&self) -> bool {
        self.has_filler
    }

    /// The part that a kernel goes through.
    #[inline(always)]
    pub fn view(&self) -> LooseView<'_> {
        let Self { edges, filler, gaps, spill_bytes, shares, .. } = self;
        LooseView { edges, filler, gaps, spill_bytes: *spill_bytes, shares }
    }
}

#[derive(Clone, Copy)]
pub struct LooseView<'a> {
    edges: &'a [LooseEdge],
    filler: &'a [Range<usize>],
    gaps: &'a [Range<usize>],
    spill_bytes: usize,
    shares: &'a [u64],
}

impl<'a> LooseView<'a> {
    /// Checks that words and payloads of these lengths hold every edge and the spill. A loop over
    /// them then needs no second check.
    #[inline(always)]
    pub fn within(self, word_bytes: usize, payload_bytes: usize) -> Self {
        self.edges.iter().for_each(|edge| assert!(edge.byte < word_bytes));
        assert!(self.spill_bytes <= payload_bytes.min(8));
        self
    }

    /// The last bytes of a payload as a big-endian number, whose low bytes are the spill.
    #[inline(always)]
    pub fn spill(payload: &[u8]) -> u64 {
        payload.last_chunk().map_or_else(|| read_be(payload), |&bytes| u64::from_be_bytes(bytes))
    }

    /// The spill's share of the remainder, if there is a spill. `room` has a remainder's size.
    #[inline(always)]
    pub fn share<'b>(self, spill: u64, room: &'b mut [u64]) -> Option<&'b [u64]>
    where
        'a: 'b,
    {
        let len = room.len();
        let share =
            |i: usize| &self.shares[(256 * i + (spill >> (8 * i)) as usize % 256) * len..][..len];
        if self.spill_bytes == 1 {
            // It is not read until the dot products are done.
            if len > 4 {
                [0, len / 2, len - 1].into_iter().for_each(|limb| prefetch(share(0), limb));
            }
            return Some(share(0));
        } else if self.spill_bytes == 0 {
            return None;
        }
        room.copy_from_slice(share(0));
        for i in 1..self.spill_bytes {
            room.iter_mut().zip(share(i)).for_each(|(sum, share)| *sum ^= share);
        }
        Some(room)
    }

    /// Zeroes the bytes that no body covers. Those with check symbols must be written after this.
    #[inline(always)]
    pub fn clear(self, word: &mut [u8]) {
        for gap in self.gaps {
            // A short gap takes less time than a call.
            match &mut word[gap.clone()] {
                gap if gap.len() > 16 => gap.fill(0),
                gap => gap.chunks_mut(8).for_each(|bytes| write_le(bytes, 0)),
            }
        }
        self.edges.iter().for_each(|edge| word[edge.byte] = 0);
    }

    /// Completes a word whose bodies and check bytes are written.
    #[inline(always)]
    pub fn write(self, spill: u64, word: &mut [u8]) {
        scatter(self.edges, spill, word);
    }

    /// Reads the spill into a payload whose bodies are still to come. Returns it, and whether the filler
    /// is zero.
    #[inline(always)]
    pub fn read(self, word: &[u8], mask: &[u8], payload: &mut [u8]) -> (u64, bool) {
        let (mut spill, mut filler) = (0, 0);
        for edge in self.edges {
            let byte = word[edge.byte] ^ mask[edge.byte];
            spill |= u64::from(byte & edge.spill).rotate_left(edge.rotation);
            filler |= byte & edge.filler;
        }
        match payload.last_chunk_mut() {
            Some(bytes) => *bytes = spill.to_be_bytes(),
            None => write_be(payload, spill),
        }
        (
            spill,
            filler == 0
                && self.filler.iter().all(|bytes| word[bytes.clone()] == mask[bytes.clone()]),
        )
    }
}

#[inline(always)]
fn scatter(edges: &[LooseEdge], spill: u64, word: &mut [u8]) {
    for edge in edges {
        word[edge.byte] |= spill.rotate_right(edge.rotation) as u8 & edge.spill;
    }
}
