//! The ways in which a format can say where the payload lies, and which bits are which symbols.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::BchConfig;
use crate::bch::remainder::Span;
use crate::cell::Cells;

pub enum Placement {
    Planar(Planar),
    Serial(Serial),
    /// The payload, then the check bits, in the order that [`mirror`](super::mirror) gives.
    Foreign(BchConfig),
}

/// Cell i is the symbol at position i, so the check symbols end each plane.
///
/// The ranges are runs of bits of the word in the planes layout, each byte from its highest bit.
pub struct Planar {
    /// For each plane, the whole bytes of the payload that it holds: its *body*.
    pub bodies: Vec<Span>,
    /// Where the bytes after the bodies go, bit by bit. A run lies within one byte.
    pub spill: Vec<Range<usize>>,
    /// The information bits that are zero in every unmasked word, and show nothing.
    pub filler: Vec<Range<usize>>,
    /// The bits that show the mask.
    pub shown: Vec<Range<usize>>,
}

/// Each bit of each cell's label is a symbol. The cells fall into four zones, and the positions run
/// through these in the order frame cell, front, back, tail, and within each plane by plane.
///
/// The front and the back make the *body*, which starts the word. The frame's cell comes next.
#[derive(Clone, Copy)]
pub struct Zones {
    pub cells: Cells,
    /// The bytes of each plane that the body takes.
    pub body_bytes: usize,
    /// Whether there is a frame, and so a cell for it.
    pub framed: bool,
}

impl Zones {
    /// The front is the first half of the body, cut to whole limbs if it has one.
    #[inline(always)]
    pub fn front_bytes(body_bytes: usize) -> usize {
        if body_bytes < 16 { body_bytes / 2 } else { body_bytes / 16 * 8 }
    }

    #[inline(always)]
    pub fn front_cells(&self) -> usize {
        8 * Self::front_bytes(self.body_bytes)
    }

    #[inline(always)]
    pub fn body_cells(&self) -> usize {
        8 * self.body_bytes
    }

    pub fn tail_cells(&self) -> usize {
        self.cells.count - self.body_cells() - usize::from(self.framed)
    }

    /// The position of a label bit of the body.
    pub fn position(&self, cell: usize, plane: usize) -> usize {
        let zone = if cell < self.front_cells() {
            0..self.front_cells()
        } else {
            self.front_cells()..self.body_cells()
        };
        self.cells.bits * (usize::from(self.framed) + zone.start) + plane * zone.len() + cell
            - zone.start
    }

    /// The cell and the plane of the label bit at a position.
    #[inline(always)]
    pub fn locate(&self, position: usize) -> (usize, usize) {
        let (bits, front, body) = (self.cells.bits, self.front_cells(), self.body_cells());
        let Some(rest) = position.checked_sub(bits * usize::from(self.framed)) else {
            return (body, position);
        };
        let (first, before, len) = if rest >= bits * body {
            (body + usize::from(self.framed), body, self.tail_cells())
        } else {
            select_unpredictable(rest < bits * front, (0, 0, front), (front, front, body - front))
        };
        let within = rest - bits * before;
        let plane = (1..bits).map(|plane| usize::from(within >= plane * len)).sum::<usize>();
        (first + within - plane * len, plane)
    }

    /// The cell of a label bit of the body, and which planes of its level that bit flips: those up to its own.
    #[inline(always)]
    pub fn locate_in_body<const MU: usize>(&self, position: usize) -> Option<(usize, [bool; MU])> {
        let (front, body) = (self.front_cells(), self.body_cells());
        let rest = position.wrapping_sub(MU * usize::from(self.framed));
        if rest >= MU * body {
            return None;
        }
        let (mut cell, end, len) = select_unpredictable(
            rest < MU * front,
            (rest, front, front),
            (rest.wrapping_sub((MU - 1) * front), body, body - front),
        );
        let mut planes = [true; MU];
        for is_flipped in &mut planes[1..] {
            *is_flipped = cell >= end;
            cell -= select_unpredictable(*is_flipped, len, 0);
        }
        Some((cell, planes))
    }
}

/// Mask rows that are the shifts of one pattern: row j has bit i + rows − 1 − j of it at bit i.
pub struct Layer {
    pub rows: usize,
    pub pattern: Box<[u64]>,
}

impl Layer {
    pub fn bit(&self, index: usize) -> bool {
        self.pattern[index / 64] >> (index % 64) & 1 == 1
    }
}

/// The payload fills the levels of the body, plane by plane. The tail's labels, from the last position
/// back, are the check bits, the coefficients of the top rows and of the deep ones, the rest of the
/// payload, and filler.
pub struct Serial {
    pub zones: Zones,
    pub payload_bytes: usize,
    /// The bits of the payload and the filler, each byte from its lowest bit. Deep rows lie over these.
    pub free_bits: usize,
    /// Top rows lie over the bits of one plane of the body, and are added to every plane.
    pub top: Layer,
    pub deep: Layer,
}
