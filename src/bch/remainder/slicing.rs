//! The remainder by table lookups, for CPUs without a carry-less multiplier.
//!
//! Each plane is laid out as one long number, and [divided](super::division) by G limb by limb. Then the terms
//! from X^r up are replaced in the same way modulo g, which mixes the planes.
//!
//! So that the message's bytes are bytes of the number, all of this is scaled by a power of X below 8.

use super::division::{Division, fill_rows};
use super::{Dims, High, Pass, Segment, Span, Streams};
use crate::bch::Code;
use crate::cpu::{Block, Line, Pair, Tiling, with_const, with_tile};
use crate::error::Result;
use crate::field::{shifted_down, shifted_up};
use crate::memory::{reserved, zeroed};

/// Some bytes of the message, and where they lie among the numbers.
struct Piece {
    message: usize,
    at: usize,
    len: usize,
}

pub struct Slicing {
    planes: usize,
    pieces: Vec<Piece>,
    division: Division,
    /// The power of X that scales a number, and that plus r.
    scale: usize,
    degree: usize,
    padding: usize,
    /// The limbs of one plane of a remainder.
    limbs: usize,
    /// The pairs of a scaled remainder, in tiles.
    tiling: Tiling,
    /// By tile, plane, nibble of the 64 terms from X^r up, and its value: such a remainder.
    mixing: Box<[Line]>,
}

impl Slicing {
    /// The blocks of scratch that it needs for a code of this length, with such a G.
    pub fn work_blocks(planes: usize, length: usize, binary_checks: usize) -> usize {
        // The numbers, and then either one more or the residues and a sum for them.
        ((planes + 1) * (length / 64 + 16) + 4 * planes * (binary_checks / 64 + 8)).div_ceil(4)
    }

    /// All segments must start a multiple of 8 positions apart.
    pub fn new<'a>(
        code: &Code,
        spans: impl Iterator<Item = (Span, &'a [Segment])> + Clone,
    ) -> Result<Self> {
        let (geometry, planes) = (code.geometry, code.shape.planes());
        let segments = spans.enumerate().flat_map(|(i, (span, segments))| {
            let segments = segments.iter().filter(|segment| !segment.bytes.is_empty());
            segments.map(move |segment| (i.min(planes - 1), span, segment))
        });
        let first = segments.clone().next().map_or(0, |(_, _, segment)| segment.position);
        let scale = first.wrapping_sub(geometry.length) % 8;
        let (division, end) = (Division::new(code, scale)?, geometry.length + scale);
        let (len, stride) = (division.steps + division.kept, division.stride);
        let tiling = Tiling::coarse((planes * (geometry.checks + scale).div_ceil(64)).div_ceil(2));
        let mut pieces = reserved(segments.clone().count())?;
        pieces.extend(segments.map(|(plane, span, Segment { bytes, position })| {
            debug_assert_eq!((end - position) % 8, 0);
            let at = 8 * (plane * stride + len) - (end - position) / 8;
            Piece { message: span.message + bytes.start, at, len: bytes.len() }
        }));
        Ok(Self {
            planes,
            pieces,
            division,
            scale,
            degree: geometry.checks + scale,
            padding: geometry.padding,
            limbs: code.shape.limbs(),
            tiling,
            mixing: mixing_table(code, scale, tiling)?,
        })
    }

    /// Makes the pass's copy, and lays the message out in `work`.
    pub fn start<P: Pass>(
        &self,
        spans: impl Iterator<Item = Span>,
        streams: &mut Streams,
        work: &mut [Block],
    ) {
        for Span { word, message, len } in spans {
            let (from, to) = if P::FROM_MESSAGE { (message, word) } else { (word, message) };
            let (bytes, to) = (&streams.from[from..][..len], &mut streams.to[to..][..len]);
            if P::SUBTRACTS {
                let differences = bytes.iter().zip(&streams.subtract[from..][..len]);
                to.iter_mut().zip(differences).for_each(|(to, (a, b))| *to = a ^ b);
            } else {
                to.copy_from_slice(bytes);
            }
        }
        self.lay_out(if P::FROM_MESSAGE { streams.from } else { streams.to }, work);
    }

    #[inline(never)]
    fn lay_out(&self, message: &[u8], work: &mut [Block]) {
        let numbers =
            &mut bytemuck::cast_slice_mut::<_, u8>(work)[..8 * self.planes * self.division.stride];
        numbers.fill(0);
        for &Piece { message: from, at, len } in &self.pieces {
            let (to, from) = (&mut numbers[at..][..len], &message[from..][..len]);
            let ((whole, rest), (limbs, bytes)) = (to.as_chunks_mut(), from.as_chunks());
            for (to, &from) in whole.iter_mut().zip(limbs) {
                *to = (u64::from_ne_bytes(*to) ^ u64::from_ne_bytes(from)).to_ne_bytes();
            }
            rest.iter_mut().zip(bytes).for_each(|(to, from)| *to ^= from);
        }
    }

    /// Adds h(X)·X^r to a binary word.
    pub fn add_high_part(&self, high: High, work: &mut [Block]) {
        assert_eq!(high.constants.first, (self.degree - self.scale) as i64);
        let number = &mut bytemuck::cast_slice_mut::<_, u64>(work)
            [..self.division.steps + self.division.kept];
        let (high, mut below): (&[u64], _) = (bytemuck::cast_slice(high.terms), 0);
        for (to, &limb) in
            number.iter_mut().rev().skip(self.degree / 64).zip(high.iter().chain(&[0]))
        {
            *to ^= shifted_up(limb, below, self.degree).to_be();
            below = limb;
        }
    }

    /// Adds the word's remainder to `remainder`. Returns whether that is then zero.
    #[inline(never)]
    pub fn finish(&self, work: &mut [Block], remainder: &mut [u64]) -> bool {
        let Division { steps, kept, stride, .. } = self.division;
        let (numbers, room) = bytemuck::cast_slice_mut(work).split_at_mut(self.planes * stride);
        if kept == 1 && self.limbs == 1 && (1..64).contains(&self.degree) {
            return with_const!(self.planes, [1, 2, 3, 4, 5], |MU| self.finish_short::<MU, {
                if MU <= 2 { 1 } else { 3 }
            }>(
                numbers, remainder
            ));
        }
        numbers.chunks_exact_mut(stride).for_each(|number| self.division.divide(number, room));
        // What is left of each number becomes little-endian, with zeros above it.
        let len = kept.max(self.limbs) + 1;
        let (residues, room) = room.split_at_mut(self.planes * len);
        for (residue, number) in residues.chunks_exact_mut(len).zip(numbers.chunks_exact(stride)) {
            let left = &number[steps..][..kept];
            for (i, limb) in residue.iter_mut().enumerate() {
                *limb = left.len().checked_sub(i + 1).map_or(0, |at| u64::from_be(left[at]));
            }
        }
        with_tile!(self.tiling, |T| self.mix::<T>(residues, len, room));

        let mut any = 0;
        for (out, residue) in remainder.chunks_exact_mut(self.limbs).zip(residues.chunks_exact(len))
        {
            let mut below = 0;
            for (out, pair) in out.iter_mut().zip(residue.windows(2)) {
                let limb = shifted_down(pair[0], pair[1], self.scale);
                *out ^= shifted_up(limb, below, self.padding);
                (any, below) = (any | *out, limb);
            }
        }
        any == 0
    }

    /// The same where a residue is one limb, which then stays in a register. `MU` is the planes, and `T`
    /// the width of the tile.
    #[inline(always)]
    fn finish_short<const MU: usize, const T: usize>(
        &self,
        numbers: &[u64],
        remainder: &mut [u64],
    ) -> bool {
        let mixing =
            &Line::pairs(&self.mixing).as_chunks::<T>().0.as_chunks::<16>().0.as_chunks::<16>().0
                [..MU];
        let (mut sums, mut lows) = ([[0; 2]; T], [0; MU]);
        for (p, tables) in mixing.iter().enumerate() {
            let residue = self.division.short_residue(&numbers[p * self.division.stride..]);
            let mut terms = u64::from_be(residue) >> self.degree;
            lows[p] = u64::from_be(residue) ^ terms << self.degree;
            for tables in tables.as_chunks::<4>().0.iter().take((64 - self.degree).div_ceil(16)) {
                for (i, sum) in sums.iter_mut().enumerate() {
                    *sum = Pair::sum::<4>(*sum, |k| tables[k][(terms >> (4 * k)) as usize % 16][i]);
                }
                terms >>= 16;
            }
        }
        let mut any = 0;
        for (p, out) in remainder[..MU].iter_mut().enumerate() {
            *out ^= (lows[p] ^ sums[p / 2][p % 2]) >> self.scale << self.padding;
            any |= *out;
        }
        any == 0
    }

    /// Reduces the planes' residues, of `len` limbs each, modulo g: 64 terms at a time, from the highest.
    #[inline(never)]
    fn mix<const T: usize>(&self, residues: &mut [u64], len: usize, room: &mut [u64]) {
        let (limbs, first, shift) = (self.degree.div_ceil(64), self.degree / 64, self.degree % 64);
        let tables =
            Line::pairs(&self.mixing).as_chunks::<T>().0.as_chunks::<16>().0.as_chunks::<4>().0;
        let tiles = self.tiling.count_of::<T>();
        for above in (0..self.division.kept - first).rev() {
            let sums = &mut room.as_chunks_mut::<2>().0.as_chunks_mut::<T>().0[..tiles];
            for (tile, sum) in sums.iter_mut().enumerate() {
                let mut total = [[0; 2]; T];
                for plane in 0..self.planes {
                    let at = plane * len + first + above;
                    let mut terms = shifted_down(residues[at], residues[at + 1], shift);
                    for table in &tables[4 * (tile * self.planes + plane)..][..4] {
                        let rows: [_; 4] =
                            std::array::from_fn(|k| &table[k][(terms >> (4 * k)) as usize % 16]);
                        total = std::array::from_fn(|i| Pair::sum::<4>(total[i], |k| rows[k][i]));
                        terms >>= 16;
                    }
                }
                *sum = total;
            }
            for plane in 0..self.planes {
                let residue = &mut residues[plane * len + above..];
                (residue[first], residue[first + 1]) = (residue[first] & ((1 << shift) - 1), 0);
                (0..limbs).for_each(|i| residue[i] ^= room[plane * limbs + i]);
            }
        }
    }
}

fn mixing_table(code: &Code, scale: usize, tiling: Tiling) -> Result<Box<[Line]>> {
    let (planes, checks) = (code.geometry.symbol_bits, code.geometry.checks);
    let limbs = (checks + scale).div_ceil(64);
    let len = 2 * tiling.vectors();
    let (mut table, mut images) =
        (zeroed::<Line>(planes * 64 * tiling.vectors())?, zeroed::<u64>(4 * len)?);
    for plane in 0..planes {
        let mut power = code.unit_residue()?;
        power.iter_mut().for_each(|term| *term <<= plane);
        (0..checks).for_each(|_| code.raise(&mut power));
        for nibble in 0..16 {
            images.fill(0);
            for bit in 0..4 {
                for (at, term) in (scale..).zip(&power) {
                    for to in 0..planes {
                        images[bit * len + to * limbs + at / 64] |=
                            u64::from(term >> to & 1) << (at % 64);
                    }
                }
                code.raise(&mut power);
            }
            fill_rows::<16>(Line::pairs_mut(&mut table), tiling, 16 * plane + nibble, &images);
        }
    }
    Ok(table)
}
