//! Where the payload's bits lie among the information cells. Part of the stored form.
//!
//! Plane by plane, the payload fills the whole bytes that the mask leaves free: that is the
//! plane's *body*. The last few bytes may *spill* into the free bits around the bodies. Free bits
//! that are still unused are *filler*.

use std::ops::Range;

use super::tail::Tails;
use crate::bch::{Code, Geometry, Inspector, Span};
use crate::cpu::bytes::{read_be, write_be};
use crate::cpu::{Cpu, prefetch};
use crate::error::Result;
use crate::field::MAX_PLANES;
use crate::mask::Masking;
use crate::memory::{reserved, zeroed};

/// Some bits of the spill that share a stored byte.
struct Piece {
    byte: usize,
    /// Where they lie in that byte.
    shift: usize,
    /// Where they lie in the spill, read as a big-endian number.
    position: usize,
    mask: u64,
}

/// A run of filler bits: its bytes, and its bits in the first and the last of them.
struct Filler {
    bytes: Range<usize>,
    first: u8,
    last: u8,
}

pub struct Placement {
    pub bodies: [Span; MAX_PLANES],
    /// For each plane, the byte of the payload that its cell 0 would lie in. It may wrap below 0.
    pub first_bytes: [usize; MAX_PLANES],
    /// The cells that lie in the body of every plane.
    pub plain_cells: Range<usize>,
    /// The bytes of the payload that spill.
    spill: Range<usize>,
    pieces: Vec<Piece>,
    /// The remainder that each value of each byte of the spill adds, from the last byte on.
    spill_remainders: Box<[u64]>,
    fillers: Vec<Filler>,
    /// The stored bytes that hold neither a body nor check cells.
    gaps: Vec<Range<usize>>,
}

impl Placement {
    pub fn new(
        code: &Code,
        inspector: &Inspector,
        masking: Masking,
        payload_bytes: usize,
    ) -> Result<Self> {
        let geometry = &code.geometry;
        let mut bodies = [Span::default(); MAX_PLANES];
        let mut first_bytes = [0; MAX_PLANES];
        let mut plain_cells = 0..geometry.cells;
        let (mut loose, mut gaps) = (reserved(2 * MAX_PLANES)?, reserved(2 * MAX_PLANES)?);
        let mut placed = 0;
        for (plane, body) in bodies[..geometry.planes].iter_mut().enumerate() {
            let (free, base) =
                (masking.free_cells(geometry, plane), plane * geometry.plane_bytes());
            let start = free.start.div_ceil(8);
            let len = (free.end / 8).saturating_sub(start).min(payload_bytes - placed);
            *body = Span { stored: base + start, payload: placed, len };
            first_bytes[plane] = placed.wrapping_sub(start);
            placed += len;
            let cells = 8 * start..8 * (start + len);
            for run in [free.start..cells.start.min(free.end), cells.end..free.end] {
                loose.push(8 * base + run.start..8 * base + run.end);
            }
            let checks = base + geometry.plane_bytes() - geometry.check_bytes();
            gaps.extend([base..body.stored.min(checks), body.stored + len..checks]);
            plain_cells = plain_cells.start.max(cells.start)..plain_cells.end.min(cells.end);
        }
        gaps.retain(|gap| !gap.is_empty());

        let (mut pieces, mut fillers) = (reserved::<Piece>(loose.len())?, reserved(loose.len())?);
        let spill_bits = 8 * (payload_bytes - placed);
        let mut position = spill_bits;
        for run in loose {
            // While anything spills, no whole byte is free, so a run lies within one.
            let width = run.len().min(position);
            let start = run.start + width;
            position -= width;
            if width > 0 {
                pieces.push(Piece {
                    byte: run.start / 8,
                    shift: start.wrapping_neg() % 8,
                    position,
                    mask: (1 << width) - 1,
                });
            }
            if start < run.end {
                let (first, last) = (0xff >> (start % 8), 0xff << (run.end.wrapping_neg() % 8));
                fillers.push(Filler { bytes: start / 8..run.end.div_ceil(8), first, last });
            }
        }

        let (mut word, mut work) =
            (zeroed::<u8>(geometry.word_bytes())?, zeroed(code.shape.work_vectors())?);
        let len = code.remainder_words();
        let mut spill_remainders = zeroed::<u64>(spill_bits / 8 * 256 * len)?;
        let mut unit = zeroed(len)?;
        for bit in 0..spill_bits {
            word.fill(0);
            scatter(&pieces, 1 << bit, &mut word);
            inspector.remainder(Cpu::fastest(), &word, &mut work, &mut unit);
            let (known, new) =
                spill_remainders[bit / 8 * 256 * len..].split_at_mut(len << (bit % 8));
            for ((new, known), unit) in new.iter_mut().zip(&*known).zip(unit.iter().cycle()) {
                *new = known ^ unit;
            }
        }
        Ok(Self {
            bodies,
            first_bytes,
            plain_cells,
            spill: placed..payload_bytes,
            pieces,
            spill_remainders,
            fillers,
            gaps,
        })
    }

    /// The same placement as [`Tails`], if it has a spill and takes that form.
    pub fn tails(&self, geometry: &Geometry) -> Option<Tails> {
        let (len, plane_bytes) = (self.bodies[0].len, geometry.plane_bytes());
        let mut bodies = self.bodies[..geometry.planes].iter().enumerate();
        let fits = !self.spill.is_empty()
            && bodies.all(|(p, body)| body.stored == p * plane_bytes && body.len == len)
            && geometry.information() <= 8 * len + 8
            && plane_bytes - len <= 8;
        if !fits {
            return None;
        }
        let mut tails =
            Tails { bytes: plane_bytes - len, spill: self.spill.clone(), ..Tails::default() };
        // All the loose bits of a plane lie in the first byte of its tail.
        let first_byte = 8 * (tails.bytes - 1);
        for piece in &self.pieces {
            let (bits, shift) =
                (&mut tails.planes[piece.byte / plane_bytes], first_byte + piece.shift);
            bits.spill = piece.mask << shift;
            bits.rotation = ((piece.position + 64 - shift) % 64) as u32;
        }
        for Filler { bytes, first, last } in &self.fillers {
            tails.planes[bytes.start / plane_bytes].filler = u64::from(first & last) << first_byte;
        }
        Some(tails)
    }

    pub fn has_filler(&self) -> bool {
        !self.fillers.is_empty()
    }

    /// Whether every free bit lies in a body, so that a read has no rest.
    #[inline(always)]
    pub fn is_all_bodies(&self) -> bool {
        self.pieces.is_empty() && self.fillers.is_empty()
    }

    /// Whether the bodies and the check bytes are the whole word, so that a write has no rest.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.is_all_bodies() && self.gaps.is_empty()
    }

    /// The spill's share of the remainder, if there is a spill. `room` has a remainder's size.
    #[inline(always)]
    pub fn spill_share<'a>(&'a self, payload: &[u8], room: &'a mut [u64]) -> Option<&'a [u64]> {
        let len = room.len();
        let share = |i: usize, byte: u8| {
            &self.spill_remainders[(256 * i + usize::from(byte)) * len..][..len]
        };
        match &payload[self.spill.clone()] {
            [] => None,
            &[only] => {
                let share = share(0, only);
                // It is not read until the dot products are done.
                for word in [0, len / 2, len - 1] {
                    prefetch(share, word);
                }
                Some(share)
            }
            bytes => {
                room.fill(0);
                for (i, &byte) in bytes.iter().rev().enumerate() {
                    room.iter_mut().zip(share(i, byte)).for_each(|(sum, share)| *sum ^= share);
                }
                Some(room)
            }
        }
    }

    /// Completes a word whose bodies and check bytes are written.
    #[inline(always)]
    pub fn write_rest(&self, payload: &[u8], word: &mut [u8]) {
        for gap in &self.gaps {
            word[gap.clone()].fill(0);
        }
        if !self.spill.is_empty() {
            scatter(&self.pieces, read_be(&payload[self.spill.clone()]), word);
        }
    }

    /// Completes a payload whose bodies are read. Returns whether the filler is zero.
    #[inline(always)]
    pub fn read_rest(&self, word: &[u8], mask: &[u8], payload: &mut [u8]) -> bool {
        if !self.spill.is_empty() {
            let mut spill = 0;
            for piece in &self.pieces {
                spill |= (u64::from(word[piece.byte] ^ mask[piece.byte]) >> piece.shift
                    & piece.mask)
                    << piece.position;
            }
            write_be(&mut payload[self.spill.clone()], spill);
        }
        self.fillers.iter().all(|Filler { bytes, first, last }| {
            let (start, end) = (bytes.start, bytes.end - 1);
            let (head, tail) = ((word[start] ^ mask[start]) & first, word[end] ^ mask[end]);
            if start == end {
                head & last == 0
            } else {
                head == 0 && tail & last == 0 && word[start + 1..end] == mask[start + 1..end]
            }
        })
    }
}

#[inline(always)]
fn scatter(pieces: &[Piece], spill: u64, word: &mut [u8]) {
    for piece in pieces {
        word[piece.byte] |= ((spill >> piece.position & piece.mask) << piece.shift) as u8;
    }
}
