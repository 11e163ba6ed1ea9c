//! The remainder by table lookups, for CPUs without a carry-less multiplier: slicing-by-8 (Kounavis and
//! Berry).
//!
//! Each plane is laid out as one long number, and divided by G limb by limb. If W limbs are to be left,
//! the leading limb x is replaced by
//!
//! ```text
//! x·X^(64W) ≡ Σ over its bytes xₖ of (xₖ·X^(64W + 56 − 8k) mod G),
//! ```
//!
//! which falls within the next W limbs. Limbs stay in memory order, so no byte is swapped. Then the terms from
//! X^r up are replaced in the same way modulo g, which mixes the planes.
//!
//! So that the message's bytes are bytes of the number, all of this is scaled by a power of X below 8.

use super::{Dims, Pass, Segment, Span, Streams};
use crate::bch::Code;
use crate::cpu::{Block, Pair, Tiling, with_const, with_tile};
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::{reserved, zeroed};

/// A number of more limbs keeps so many besides those of a residue. Then a step need not wait for the
/// ones just before it.
const LONG_LIMBS: usize = 24;
const LAG: usize = 2;

/// Some bytes of the message, and where they lie among the numbers.
struct Piece {
    message: usize,
    at: usize,
    len: usize,
}

pub struct Slicing {
    planes: usize,
    pieces: Vec<Piece>,
    /// The limbs of a number before its last W, W, and the limbs from one number to the next.
    steps: usize,
    kept: usize,
    stride: usize,
    /// The power of X that scales a number, and that plus r.
    scale: usize,
    degree: usize,
    padding: usize,
    /// The limbs of one plane of a remainder.
    limbs: usize,
    /// The limbs of a residue modulo G, and their pairs in tiles.
    wide: usize,
    tiling: Tiling,
    /// By tile, byte of a limb and its value: a residue, padded with zeros.
    binary: Box<[Pair]>,
    /// The same for a scaled remainder: by tile, plane, nibble of the 64 terms from X^r up, and its value.
    mixing_tiling: Tiling,
    mixing: Box<[Pair]>,
}

impl Slicing {
    /// The blocks of scratch that it needs for a code of this length, with such a G.
    pub fn work_blocks(planes: usize, length: usize, binary_checks: usize) -> usize {
        // The numbers, and then either one more or the residues and a sum for them.
        ((planes + 1) * (length / 64 + 16) + 3 * planes * (binary_checks / 64 + 8)).div_ceil(4)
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
        let (wide, end) =
            ((geometry.binary_checks + scale).div_ceil(64).max(1), geometry.length + scale);
        let kept = wide + if end > 64 * LONG_LIMBS { LAG } else { 0 };
        let (len, tiling) = (end.div_ceil(64).max(kept), Tiling::new(wide.div_ceil(2)));
        let stride = len + 2 * tiling.vectors() - wide;
        let mixing_tiling =
            Tiling::new((planes * (geometry.checks + scale).div_ceil(64)).div_ceil(2));
        let mut pieces = reserved(segments.clone().count())?;
        pieces.extend(segments.map(|(plane, span, Segment { bytes, position })| {
            debug_assert_eq!((end - position) % 8, 0);
            let at = 8 * (plane * stride + len) - (end - position) / 8;
            Piece { message: span.message + bytes.start, at, len: bytes.len() }
        }));
        Ok(Self {
            planes,
            pieces,
            steps: len - kept,
            kept,
            stride,
            scale,
            degree: geometry.checks + scale,
            padding: geometry.padding,
            limbs: code.shape.limbs(),
            wide,
            tiling,
            binary: binary_table(code, [kept, wide, scale], tiling)?,
            mixing_tiling,
            mixing: mixing_table(code, scale, mixing_tiling)?,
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
        let numbers = &mut bytemuck::cast_slice_mut::<_, u8>(work)[..8 * self.planes * self.stride];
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
    pub fn add_high_part(&self, high: &[Block], work: &mut [Block]) {
        let number = &mut bytemuck::cast_slice_mut::<_, u64>(work)[..self.steps + self.kept];
        let (high, mut below): (&[u64], _) = (bytemuck::cast_slice(high), 0);
        for (to, &limb) in
            number.iter_mut().rev().skip(self.degree / 64).zip(high.iter().chain(&[0]))
        {
            *to ^= window(below, limb, 64 - self.degree % 64).to_be();
            below = limb;
        }
    }

    /// Adds the word's remainder to `remainder`. Returns whether that is then zero.
    #[inline(never)]
    pub fn finish(&self, work: &mut [Block], remainder: &mut [u64]) -> bool {
        let (numbers, room) =
            bytemuck::cast_slice_mut(work).split_at_mut(self.planes * self.stride);
        if self.kept == 1 && self.limbs == 1 && (1..64).contains(&self.degree) {
            return with_const!(self.planes, [1, 2, 3, 4, 5], |MU| self
                .finish_short::<MU, { MU.div_ceil(2) }>(numbers, remainder));
        }
        with_tile!(self.tiling, |T| {
            numbers.chunks_exact_mut(self.stride).for_each(|number| self.divide::<T>(number, room));
        });
        // What is left of each number becomes little-endian, with zeros above it.
        let len = self.kept.max(self.limbs) + 1;
        let (residues, room) = room.split_at_mut(self.planes * len);
        for (residue, number) in
            residues.chunks_exact_mut(len).zip(numbers.chunks_exact(self.stride))
        {
            let left = &number[self.steps..][..self.kept];
            for (i, limb) in residue.iter_mut().enumerate() {
                *limb = left.len().checked_sub(i + 1).map_or(0, |at| u64::from_be(left[at]));
            }
        }
        with_tile!(self.mixing_tiling, |T| self.mix::<T>(residues, len, room));

        let mut any = 0;
        for (out, residue) in remainder.chunks_exact_mut(self.limbs).zip(residues.chunks_exact(len))
        {
            let mut below = 0;
            for (out, pair) in out.iter_mut().zip(residue.windows(2)) {
                let limb = window(pair[0], pair[1], self.scale);
                *out ^= window(below, limb, 64 - self.padding);
                (any, below) = (any | *out, limb);
            }
        }
        any == 0
    }

    /// The same where a residue is one limb, which then stays in a register. `MU` is the planes, and `T`
    /// their pairs.
    #[inline(always)]
    fn finish_short<const MU: usize, const T: usize>(
        &self,
        numbers: &[u64],
        remainder: &mut [u64],
    ) -> bool {
        let binary = &self.binary.as_chunks::<256>().0[..8];
        let mixing = &self.mixing.as_chunks::<T>().0.as_chunks::<16>().0.as_chunks::<16>().0[..MU];
        let (mut sums, mut lows) = ([[0; 2]; T], [0; MU]);
        for (p, tables) in mixing.iter().enumerate() {
            let number = &numbers[p * self.stride..][..=self.steps];
            let mut residue = number[0];
            for &limb in &number[1..] {
                let bytes = residue.to_le_bytes().into_iter().zip(binary);
                residue =
                    bytes.fold(limb, |sum, (byte, table)| sum ^ table[usize::from(byte)].0[0]);
            }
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

    /// Even steps add to `other` and odd ones to `number`, so no load of a pair straddles two stores.
    #[inline(never)]
    fn divide<const T: usize>(&self, number: &mut [u64], other: &mut [u64]) {
        let tables = self.binary.as_chunks::<T>().0.as_chunks::<256>().0.as_chunks::<8>().0;
        let (other, ahead) = (&mut other[..number.len()], 1 + self.kept - self.wide);
        let tables = &tables[..self.tiling.count_of::<T>()];
        other.fill(0);
        let (mut next, mut last) = (&mut *other, &mut *number);
        for step in 0..self.steps {
            let bytes = (next[step] ^ last[step]).to_le_bytes();
            let to = next[step + ahead..][..2 * T * tables.len()].as_chunks_mut().0;
            for (to, table) in to.as_chunks_mut::<T>().0.iter_mut().zip(tables) {
                let rows: [_; 8] = std::array::from_fn(|k| &table[k][usize::from(bytes[k])]);
                *to = std::array::from_fn(|i| Pair::sum::<8>(to[i], |k| rows[k][i]));
            }
            (next, last) = (last, next);
        }
        number[self.steps..]
            .iter_mut()
            .zip(&other[self.steps..])
            .for_each(|(to, from)| *to ^= from);
    }

    /// Reduces the planes' residues, of `len` limbs each, modulo g: 64 terms at a time, from the highest.
    #[inline(never)]
    fn mix<const T: usize>(&self, residues: &mut [u64], len: usize, room: &mut [u64]) {
        let (limbs, first, shift) = (self.degree.div_ceil(64), self.degree / 64, self.degree % 64);
        let tables = self.mixing.as_chunks::<T>().0.as_chunks::<16>().0.as_chunks::<4>().0;
        let tiles = self.mixing_tiling.count_of::<T>();
        for above in (0..self.kept - first).rev() {
            let sums = &mut room.as_chunks_mut::<2>().0.as_chunks_mut::<T>().0[..tiles];
            for (tile, sum) in sums.iter_mut().enumerate() {
                let mut total = [[0; 2]; T];
                for plane in 0..self.planes {
                    let at = plane * len + first + above;
                    let mut terms = window(residues[at], residues[at + 1], shift);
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

fn binary_table(
    code: &Code,
    [kept, wide, scale]: [usize; 3],
    tiling: Tiling,
) -> Result<Box<[Pair]>> {
    let (mut table, len) = (zeroed::<Pair>(8 * 256 * tiling.vectors())?, 2 * tiling.vectors());
    let mut images = zeroed::<u64>(8 * len)?;
    let mut power = code.binary_residue(Some((64 * kept - scale) as i64))?;
    for byte in (0..8).rev() {
        for image in images.chunks_exact_mut(len) {
            let limb = |i: usize| *power.limbs().get(i).unwrap_or(&0);
            for (i, to) in image[..wide].iter_mut().rev().enumerate() {
                *to = window(limb(i.wrapping_sub(1)), limb(i), 64 - scale).to_be();
            }
            power.raise();
        }
        fill_rows::<256>(&mut table, tiling, byte, &images);
    }
    Ok(table)
}

fn mixing_table(code: &Code, scale: usize, tiling: Tiling) -> Result<Box<[Pair]>> {
    let (planes, checks) = (code.geometry.symbol_bits, code.geometry.checks);
    let limbs = (checks + scale).div_ceil(64);
    let len = 2 * tiling.vectors();
    let (mut table, mut images) =
        (zeroed::<Pair>(planes * 256 * tiling.vectors())?, zeroed::<u64>(4 * len)?);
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
            fill_rows::<16>(&mut table, tiling, 16 * plane + nibble, &images);
        }
    }
    Ok(table)
}

/// Fills, in each tile, the rows for the `N` values of one digit, from the images of its bits.
fn fill_rows<const N: usize>(table: &mut [Pair], tiling: Tiling, digit: usize, images: &[u64]) {
    let (width, len) = (tiling.width, 2 * tiling.vectors());
    for (tile, table) in table.chunks_exact_mut(table.len() / tiling.count).enumerate() {
        for limb in 0..2 * width {
            let mut column = [0; N];
            tabulate(&mut column, |bit| images[bit * len + 2 * width * tile + limb]);
            for (row, value) in table[digit * N * width..].chunks_exact_mut(width).zip(column) {
                row[limb / 2].0[limb % 2] = value;
            }
        }
    }
}

/// The 64 bits of two limbs from bit `at` up, which is at most 64.
#[inline(always)]
fn window(low: u64, high: u64, at: usize) -> u64 {
    ((u128::from(high) << 64 | u128::from(low)) >> at) as u64
}
