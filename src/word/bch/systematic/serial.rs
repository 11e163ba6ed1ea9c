//! The kernels for a [`Serial`] placement, where each bit of a Gray label is a symbol.
//!
//! The bodies hold levels, and label plane p is Lₚ + Lₚ₊₁ in level planes. With plane p of the labels
//! at the power Xᵖ, say,
//!
//! ```text
//! Σ (Lₚ + Lₚ₊₁)·Xᵖ = Σ Lₚ·(Xᵖ + Xᵖ⁻¹),
//! ```
//!
//! so the remainder's constants absorb the Gray code, and no body is ever converted. Only the short
//! [tail](super::tail) is.

use super::layers::{LayerProducts, LayerScratch};
use super::long_tail::{Long, Windows};
use super::shapes::{CodeSizes, SERIAL, TailForm, with_shape};
use super::split_tail::{Split, SplitLayout};
use super::tail::{Short, Tail, TailShape};
use super::{Dirty, FIXED_LIMBS, QueueEnd, Read, Reading, SystematicScratch, Write, Writing};
use crate::bch::remainder::{
    Dims, Fixed, HighPart, Kernel, Modulus, Segment, Shape, Span, SpanClass, Streams,
};
use crate::bch::{Code, Queue, SymbolError};
use crate::cell::Cells;
use crate::cpu::bytes::{HALF, xor_into};
use crate::cpu::{
    Block, Simd, bitwise_kernel, kernel, prefetch, with_base, with_const, with_widest,
};
use crate::error::Result;
use crate::field::{LinearMap, low_bits};
use crate::format::{Serial, Zones};
use crate::mask::{Frame, Mask};
use crate::memory::{reserved, zeroed};
use crate::words::{Words, WordsMut};

/// With longer tails in all, the rows have no table of them, which is four times that size.
const MOST_ROW_TAIL_BYTES: usize = 128 << 10;

pub struct SerialKernels {
    zones: Zones,
    shape: Shape,
    tail: TailShape,
    payload_bytes: usize,
    /// `None` if the bodies are too short to be one span each, as an unrolled kernel needs.
    pub sizes: Option<CodeSizes>,
    modulus: Modulus,
    high_part: HighPart,
    windows: Windows,
    split: Option<SplitLayout>,
    layers: LayerProducts,
    /// From the rows' coefficients to the tails of their sum, unless that table would be large.
    row_tails: Option<LinearMap>,
    zero: Box<[u8]>,
}

#[derive(Default)]
pub struct SerialScratch {
    tail: Box<[Block]>,
    row_tails: Box<[Block]>,
    layers: LayerScratch,
    sum: RowSum,
}

/// The payload, the high part and the word of a sum of rows.
#[derive(Default)]
struct RowSum {
    payload: Box<[u8]>,
    high: Box<[Block]>,
    word: Box<[u8]>,
}

/// Runs `$body` as a kernel, with `$dims`, `$kernel` and `$tail` the best for the pass, and `$shape` the
/// tail's.
macro_rules! with_kernel {
    (
        $simd:ident, $kernels:ident, $index:expr, $long:expr, $pass:ty, $lens:expr,
        |$dims:ident, $kernel:ident, $tail:ident, $shape:ident| $body:expr
    ) => {
        with_shape!(
            S,
            SERIAL[$index],
            [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10],
            |SHAPE| kernel!($simd, {
                let $dims = Fixed::<1, { SHAPE.limbs }, { SHAPE.class as usize }>;
                let $kernel =
                    $dims.kernel::<$pass, { SHAPE.planes }>(&$kernels.modulus, $lens.0, $lens.1);
                let ($shape, rows) =
                    ($kernels.tail.with_planes(SHAPE.planes), $kernels.layers.rows());
                if const { matches!(SHAPE.tail, TailForm::Limb) } {
                    let $tail = Short::<u64>::new($shape, rows);
                    $body
                } else if const { matches!(SHAPE.tail, TailForm::TwoLimbs) } {
                    let $tail = Short::<u128>::new($shape, rows);
                    $body
                } else if const { matches!(SHAPE.tail, TailForm::Split) } {
                    let $tail = Split::new($kernels.split.as_ref().expect("it fits"), $long);
                    $body
                } else {
                    let $tail = $long;
                    $body
                }
            }),
            kernel!($simd, {
                let ($dims, $tail, $shape) = ($kernels.shape, $long, $kernels.tail);
                let $kernel = $dims.kernel::<$pass>(&$kernels.modulus);
                $body
            })
        )
    };
}

/// One word after another, as a kernel of some shape takes them.
struct Passing<D, K, T> {
    dims: D,
    kernel: K,
    tail: T,
    shape: TailShape,
}

/// What a read writes to, beside the payloads.
struct UnmaskRoom<'a> {
    queue: &'a mut Queue,
    work: &'a mut [Block],
    layers: &'a mut LayerScratch,
}

impl SerialKernels {
    pub fn new(code: &Code, placement: &Serial) -> Result<Self> {
        let (zones, cells, len) =
            (placement.zones, placement.zones.cells, placement.zones.body_bytes);
        // The front and the back meet at a whole limb, except in a body so short that it has none.
        let (front, is_one_span) = (Zones::front_bytes(len), len >= HALF);
        let mut spans = reserved(2 * cells.bits)?;
        for p in 0..cells.bits {
            for bytes in if is_one_span { [0..len, 0..0] } else { [0..front, front..len] } {
                let mut segments = reserved(4)?;
                for zone in [0..front, front..len]
                    .into_iter()
                    .filter(|zone| bytes.contains(&zone.start) && !zone.is_empty())
                {
                    segments.extend((p.saturating_sub(1)..=p).map(|plane| Segment {
                        bytes: zone.start - bytes.start..zone.end - bytes.start,
                        position: zones.position(8 * zone.start, plane),
                    }));
                }
                let (word, message) =
                    (p * cells.plane_bytes() + bytes.start, p * len + bytes.start);
                if !bytes.is_empty() || spans.is_empty() {
                    spans.push((Span { word, message, len: bytes.len() }, segments));
                }
            }
        }
        let tail = TailShape {
            planes: cells.bits,
            plane_bytes: cells.plane_bytes(),
            bytes: cells.plane_bytes() - len,
            padding: cells.padding(),
            cells: zones.tail_cells(),
            checks: code.geometry.checks,
        };
        let modulus =
            Modulus::new(code, spans.iter().map(|(span, segments)| (*span, &segments[..])))?;
        let split = SplitLayout::new(code, placement, tail)?;
        let sizes = CodeSizes {
            shape: code.shape,
            planes: cells.bits,
            body_bytes: Some(len),
            tail: Some((tail, split.is_some())),
        };
        let mut kernels = Self {
            zones,
            shape: code.shape,
            tail,
            payload_bytes: placement.payload_bytes,
            sizes: is_one_span.then_some(sizes),
            modulus,
            high_part: HighPart::new(code, tail.checks as i64, tail.high_blocks().max(1))?,
            windows: Windows::new(tail, code.shape.limbs())?,
            split,
            layers: LayerProducts::new(placement)?,
            row_tails: None,
            zero: zeroed(cells.word_bytes())?,
        };
        kernels.row_tails = kernels.tabulate_row_tails(code)?;
        Ok(kernels)
    }

    fn tabulate_row_tails(&self, code: &Code) -> Result<Option<LinearMap>> {
        let (rows, TailShape { planes, plane_bytes, bytes, .. }) = (self.layers.rows(), self.tail);
        if !(1..=MOST_ROW_TAIL_BYTES).contains(&(rows * planes * bytes)) {
            return Ok(None);
        }
        let mut row = self.row_writer(code)?;
        let mut word = zeroed::<u8>(self.zero.len())?;
        let widths = (0..rows / 64 + 1).map(|limb| (rows - 64 * limb).min(64));
        let map = LinearMap::new(widths, planes * bytes, |limb, bit, out| {
            row(64 * limb + bit, &mut word);
            for (out, plane) in out.chunks_mut(bytes).zip(word.chunks(plane_bytes)) {
                out.copy_from_slice(&plane[plane_bytes - bytes..]);
            }
        });
        map.map(Some)
    }

    /// A function that writes the row with a given number.
    pub fn row_writer(&self, code: &Code) -> Result<impl FnMut(usize, &mut [u8]) + use<'_>> {
        let mut scratch = SystematicScratch::new(code.builder, code)?;
        let mut unit = zeroed::<u64>(self.layers.rows() / 64 + 1)?;
        scratch.serial = self.scratch()?;
        Ok(move |row: usize, word: &mut [u8]| {
            unit.fill(0);
            unit[row / 64] = 1 << (row % 64);
            word.copy_from_slice(self.sum_rows(&unit, &mut scratch));
        })
    }

    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    pub fn scratch(&self) -> Result<SerialScratch> {
        let blocks = self.tail.high_blocks() + 1;
        Ok(SerialScratch {
            tail: self.windows.scratch(self.tail)?,
            row_tails: zeroed(self.row_tails.as_ref().map_or(0, LinearMap::vectors))?,
            layers: self.layers.scratch()?,
            sum: RowSum {
                payload: zeroed(self.payload_bytes)?,
                high: zeroed(blocks)?,
                word: zeroed(self.zero.len())?,
            },
        })
    }

    /// Whether the high part of an unmasked word can be anything but zero.
    #[inline(always)]
    fn has_spill(&self) -> bool {
        self.payload_bytes > self.tail.planes * self.zones.body_bytes
    }

    pub fn write(&self, writing: &mut Writing, scratch: &mut SystematicScratch) {
        with_widest!(scratch.kernel_cpu, |simd| self.write_on(simd, writing, None, scratch));
    }

    /// Adds the rows with these coefficients to `word`.
    pub fn add_rows(&self, coefficients: &[u64], word: &mut [u8], scratch: &mut SystematicScratch) {
        let (cpu, kernel_cpu) = (scratch.cpu, scratch.kernel_cpu);
        let Some(table) = &self.row_tails else {
            let sum = self.sum_rows(coefficients, scratch);
            return bitwise_kernel!(cpu, |simd| xor_into(simd, word, sum));
        };
        let SerialScratch { row_tails, layers, .. } = &mut scratch.serial;
        table.apply(cpu, coefficients, row_tails);
        let TailShape { planes, plane_bytes, bytes, .. } = self.tail;
        with_widest!(kernel_cpu, |simd| kernel!(simd, {
            self.layers.add_to_bodies(simd, coefficients, word, plane_bytes, layers);
            for p in 0..planes {
                let tail = &mut word[(p + 1) * plane_bytes - bytes..][..bytes];
                xor_into(simd, tail, &bytemuck::cast_slice(row_tails)[p * bytes..]);
            }
        }));
    }

    /// Their sum, whose check bits are found as those of any other word.
    fn sum_rows<'a>(&self, coefficients: &[u64], scratch: &'a mut SystematicScratch) -> &'a [u8] {
        let mut sum = std::mem::take(&mut scratch.serial.sum);
        let (payload, high, layers) =
            (&mut *sum.payload, &mut *sum.high, &mut scratch.serial.layers);
        with_base!(scratch.cpu, |simd| kernel!(simd, {
            let high: &mut [u64] = bytemuck::cast_slice_mut(high);
            high.iter_mut()
                .enumerate()
                .for_each(|(i, limb)| *limb = *coefficients.get(i).unwrap_or(&0));
            self.layers.mask(simd, high, payload, layers);
        }));
        let writing = &mut Writing {
            payloads: Words::one(&sum.payload),
            words: WordsMut::one(&mut sum.word),
        };
        with_widest!(scratch.kernel_cpu, |simd| self.write_on(
            simd,
            writing,
            Some(&sum.high),
            scratch
        ));
        scratch.serial.sum = sum;
        &scratch.serial.sum.word
    }

    #[inline(never)]
    fn write_on<S: Simd>(
        &self,
        simd: S,
        writing: &mut Writing,
        high: Option<&[Block]>,
        scratch: &mut SystematicScratch,
    ) {
        let SystematicScratch { shape: index, work, remainder, serial, .. } = scratch;
        let long = Long { windows: &self.windows, scratch: &mut serial.tail };
        let lens = (self.payload_bytes, self.zero.len());
        with_kernel!(simd, self, *index, long, Write, lens, |dims, kernel, tail, shape| {
            self.write_words(
                simd,
                Passing { dims, kernel, tail, shape },
                writing,
                high,
                work,
                remainder,
            )
        });
    }

    /// Copies each payload into the bodies, and writes the tail: the high part, then the check bits.
    /// The high part is the spill, or `high` if that is given.
    #[inline(always)]
    fn write_words<S: Simd>(
        &self,
        simd: S,
        Passing { dims, mut kernel, mut tail, shape }: Passing<impl Dims, impl Kernel, impl Tail>,
        writing: &mut Writing,
        high: Option<&[Block]>,
        work: &mut [Block],
        remainder: &mut [u64],
    ) {
        let (count, mut short) = (writing.payloads.count(), [0; FIXED_LIMBS]);
        let remainder = &mut if dims.is_fixed() { &mut short } else { remainder }[..dims.limbs()];
        let payloads = writing.payloads.exactly(count, self.payload_bytes);
        let mut words = writing.words.exactly(count, self.zero.len());
        let (placed, has_high) =
            (shape.planes * self.zones.body_bytes, high.is_some() || self.has_spill());
        tail.clear_high();
        for i in 0..count {
            let (payload, word) = (payloads.get(i), words.get(i));
            // Stored limb by limb, the high part takes a while before it loads as a block.
            match high {
                _ if !has_high => {}
                Some(high) => tail.set_high(high),
                None => tail.set_spill(self.layers.rows(), payload, placed),
            }
            kernel.start(simd, Streams { from: payload, subtract: &[], to: word }, work);
            if has_high {
                tail.add_to(simd, &mut kernel, &self.high_part, work);
            }
            remainder.iter_mut().for_each(|limb| *limb = 0);
            kernel.finish(simd, work, remainder);
            tail.write(simd, shape, remainder, word);
        }
    }

    pub fn read(
        &self,
        frame: Option<&Frame>,
        reading: &mut Reading,
        queue: &mut Queue,
        scratch: &mut SystematicScratch,
    ) {
        with_widest!(scratch.kernel_cpu, |simd| self.read_on(simd, frame, reading, queue, scratch));
    }

    #[inline(always)]
    fn read_on<S: Simd>(
        &self,
        simd: S,
        frame: Option<&Frame>,
        reading: &mut Reading,
        queue: &mut Queue,
        scratch: &mut SystematicScratch,
    ) {
        let SystematicScratch { shape: index, work, serial, .. } = scratch;
        let long = Long { windows: &self.windows, scratch: &mut serial.tail };
        let room = UnmaskRoom { queue, work, layers: &mut serial.layers };
        let lens = (self.zero.len(), self.payload_bytes);
        with_kernel!(simd, self, *index, long, Read, lens, |dims, kernel, tail, shape| {
            self.read_words(simd, Passing { dims, kernel, tail, shape }, frame, reading, room)
        });
    }

    /// Subtracts each word's frame word, copies its bodies out, and takes its rows off that payload.
    /// Queues a word whose remainder or filler is not zero.
    #[inline(always)]
    fn read_words<S: Simd>(
        &self,
        simd: S,
        Passing { dims, mut kernel, mut tail, shape }: Passing<impl Dims, impl Kernel, impl Tail>,
        frame: Option<&Frame>,
        reading: &mut Reading,
        UnmaskRoom { queue, work, layers }: UnmaskRoom,
    ) {
        let (cells, count) =
            (Cells { bits: shape.planes, ..self.zones.cells }, reading.words.count());
        let (word_bytes, body_bytes) = (self.zero.len(), self.zones.body_bytes);
        let words = reading.words.exactly(count, word_bytes);
        let mut payloads = reading.payloads.exactly(count, self.payload_bytes);
        let masks = frame.map_or(Words::one(&self.zero), Frame::words);
        let masks = masks.exactly(masks.count(), word_bytes);
        let mask_cell = cells.place(frame.map_or(0, |frame| frame.cell)).within(word_bytes);
        let (placed, has_high) = (shape.planes * body_bytes, shape.bits() > shape.checks);
        let mut end = QueueEnd::of(queue);
        let mut z = if frame.is_some() { mask_cell.level(words.get(0)) } else { 0 };
        for i in 0..count {
            let (word, payload, mask) = (words.get(i), payloads.get(i), masks.get(z.into()));
            let short = &mut [0; FIXED_LIMBS];
            let remainder = end.room(dims, short);
            tail.read(simd, shape, word, mask, remainder);
            kernel.start(simd, Streams { from: word, subtract: mask, to: payload }, work);
            // Looked up a word ahead, the frame word is at hand when its turn comes.
            if i + 1 < count && frame.is_some() {
                z = mask_cell.level(words.get(i + 1));
            }
            // In a long word the tails lie far ahead of what the CPU fetches by itself.
            if dims.class() == SpanClass::Any {
                let ahead = words.stride().wrapping_mul(3).wrapping_add(body_bytes);
                (0..shape.planes)
                    .for_each(|p| prefetch(word, ahead.wrapping_add(p * shape.plane_bytes)));
            }
            if has_high {
                tail.add_to(simd, &mut kernel, &self.high_part, work);
            }
            let is_zero = kernel.finish(simd, work, remainder);
            let spilled = if has_high {
                tail.spill(self.layers.rows(), &mut payload[placed..])
            } else {
                Some(true)
            };
            let zero_filler = spilled.unwrap_or_else(
                #[inline(always)]
                || self.subtract_rows(simd, tail.high().as_ref(), payload, layers),
            );
            end.offer(dims, short, Dirty { word: reading.first + i, zero_filler }, is_zero);
        }
        queue.len = end.len;
    }

    /// [`LayerProducts::unmask`], compiled once for all the kernels.
    #[inline(never)]
    fn subtract_rows<S: Simd>(
        &self,
        simd: S,
        high: &[Block],
        payload: &mut [u8],
        scratch: &mut LayerScratch,
    ) -> bool {
        kernel!(simd, self.layers.unmask(simd, bytemuck::cast_slice(high), payload, scratch))
    }

    /// Names the mask that a word shows.
    pub fn shown_mask(
        &self,
        frame: Option<&Frame>,
        word: &[u8],
        mask: &mut Mask,
        scratch: &mut SystematicScratch,
    ) {
        mask.z = frame.map_or(0, |frame| self.zones.cells.level(word, frame.cell));
        let long = &mut Long { windows: &self.windows, scratch: &mut scratch.serial.tail };
        let (tail, subtract) = (&mut *long, frame.map_or(&*self.zero, |frame| frame.word(mask.z)));
        bitwise_kernel!(scratch.cpu, |simd| tail.read(simd, self.tail, word, subtract, &mut []));
        let high = long.high();
        let high: &[u64] = bytemuck::cast_slice(high.as_ref());
        for (i, limb) in mask.coefficients.iter_mut().enumerate() {
            *limb = high.get(i).unwrap_or(&0) & low_bits(self.layers.rows() - 64 * i);
        }
    }

    /// The cell of an error, and what it added to that cell's level.
    #[inline(always)]
    pub fn locate(&self, error: SymbolError) -> (usize, u8) {
        let (cell, plane) = self.zones.locate(error.position.into());
        (cell, (2 << plane) - 1)
    }

    /// Flips the payload's bits. Gives up at an error in the frame's cell or the high part.
    #[inline(always)]
    pub fn correct(&self, errors: &[SymbolError], payload: &mut [u8]) -> bool {
        let first_check = self.zones.cells.bits * self.zones.cells.count - self.tail.checks;
        with_const!(self.zones.cells.bits, [1, 2, 3, 4, 5], |MU| {
            let zones = Zones { cells: Cells { bits: MU, ..self.zones.cells }, ..self.zones };
            let mut rest = &mut *payload;
            let mut bodies: [&mut [u8]; MU] =
                std::array::from_fn(|_| rest.split_off_mut(..zones.body_bytes).expect("a body"));
            for position in errors.iter().map(|error| usize::from(error.position)) {
                if let Some((cell, planes)) = zones.locate_in_body::<MU>(position) {
                    for (body, is_flipped) in bodies.iter_mut().zip(planes) {
                        body[cell / 8] ^= 0x80 >> (cell % 8) & u8::from(is_flipped).wrapping_neg();
                    }
                } else if position < first_check {
                    return false;
                }
            }
        });
        true
    }
}
