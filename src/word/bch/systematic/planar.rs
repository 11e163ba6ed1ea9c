//! The kernels for a [`Planar`] placement, where each plane of cells is a plane of symbols.
//!
//! The check symbols are the remainder of the information symbols: c = m·X^r + (m·X^r mod g).

use std::ops::Range;

use super::loose::{Loose, LooseView};
use super::shapes::{CodeSizes, PLANAR, with_shape};
use super::{Dirty, FIXED_LIMBS, QueueEnd, Read, Reading, SystematicScratch, Write, Writing};
use crate::bch::remainder::{
    Dims, Fixed, Kernel, Modulus, Segment, SpanClass, Streams, WholeScratch, WholeWord,
};
use crate::bch::{Code, Queue, SymbolError};
use crate::cell::{Cells, MAX_BITS};
use crate::cpu::bytes::{read_be, write_be};
use crate::cpu::{Block, Simd, kernel, prefetch, with_const, with_widest};
use crate::error::Result;
use crate::format::Planar;
use crate::mask::{Mask, Readback, ReadbackScratch, Space};
use crate::memory::zeroed;
use crate::words::Words;

pub struct PlanarKernels {
    cells: Cells,
    pub sizes: CodeSizes,
    payload_bytes: usize,
    check_bytes: usize,
    information: usize,
    loose: Option<Loose>,
    modulus: Modulus,
    whole: WholeWord,
    /// The bits of each limb of a plane's remainder that are check symbols.
    check_bits: Box<[u64]>,
    /// For each plane, the byte of the payload that its cell 0 would lie in. It may wrap below 0.
    first_bytes: [usize; MAX_BITS],
    /// The cells that lie in the body of every plane.
    plain_cells: Range<usize>,
    readback: Option<Readback>,
    zero: Box<[u8]>,
}

#[derive(Default)]
pub struct PlanarScratch {
    /// The spill's share of the remainder.
    share: Box<[u64]>,
    readback: Option<ReadbackScratch>,
    word: Box<[u8]>,
    whole: WholeScratch,
}

/// Where a read finds each word's mask.
#[derive(Clone, Copy)]
struct Masks<'a> {
    words: Words<'a>,
    /// The cell whose level is the index into `words`. Without one, that is the word's own index.
    by_cell: Option<usize>,
}

/// What a read writes to, beside the payloads.
struct ReadRoom<'a> {
    queue: &'a mut Queue,
    work: &'a mut [Block],
    share: &'a mut [u64],
}

/// Runs `$body` as a kernel, with `$dims` and `$kernel` the best for the pass, and `$loose` the loose bits.
macro_rules! with_kernel {
    (
        $simd:ident, $kernels:ident, $index:expr, $pass:ty, $from_len:expr, $to_len:expr,
        |$dims:ident, $kernel:ident, $loose:ident| $body:expr
    ) => {
        with_shape!(
            S,
            PLANAR[$index],
            [0, 1, 2, 3, 4, 5],
            |SHAPE| kernel!($simd, {
                let $dims = Fixed::<{ SHAPE.planes }, { SHAPE.limbs }, { SHAPE.class as usize }>;
                let $kernel =
                    $dims.kernel::<$pass, { SHAPE.planes }>(&$kernels.modulus, $from_len, $to_len);
                let is_narrow = SHAPE.class != SpanClass::Any;
                let $loose =
                    if is_narrow { None } else { $kernels.loose.as_ref().map(Loose::view) };
                $body
            }),
            kernel!($simd, {
                let $dims = $kernels.sizes.shape;
                let $kernel = $dims.kernel::<$pass>(&$kernels.modulus);
                let $loose = $kernels.loose.as_ref().map(Loose::view);
                $body
            })
        )
    };
}

impl PlanarKernels {
    pub fn new(code: &Code, space: &Space, placement: &Planar) -> Result<Self> {
        let (geometry, cells, bodies) = (code.geometry, space.cells, &placement.bodies);
        let mut segments: [[Segment; 1]; MAX_BITS] = Default::default();
        let (mut first_bytes, mut plain_cells) = ([0; MAX_BITS], 0..cells.count);
        for (p, body) in bodies.iter().enumerate() {
            let start = body.word - p * cells.plane_bytes();
            segments[p] = [Segment { bytes: 0..body.len, position: 8 * start }];
            first_bytes[p] = body.message.wrapping_sub(start);
            plain_cells =
                plain_cells.start.max(8 * start)..plain_cells.end.min(8 * (start + body.len));
        }
        let mut check_bits = zeroed::<u64>(code.shape.limbs())?;
        for bit in geometry.padding..geometry.padding + geometry.checks {
            check_bits[bit / 64] |= 1 << (bit % 64);
        }
        let whole = WholeWord::new(code)?;
        let loose = Loose::new(code, &whole, cells, placement)?;
        let lens = bodies.iter().map(|body| body.len);
        let is_even = loose.is_none() && lens.clone().all(|len| len == bodies[0].len);
        let body_bytes = is_even.then_some(bodies[0].len);
        let spill_bits: usize = placement.spill.iter().map(Range::len).sum();
        let readback = space
            .rows
            .as_ref()
            .map(|rows| Readback::new(code.builder, space, rows, &placement.shown));
        Ok(Self {
            cells,
            payload_bytes: lens.clone().sum::<usize>() + spill_bits / 8,
            check_bytes: geometry.check_bytes(),
            information: geometry.information(),
            sizes: CodeSizes { shape: code.shape, planes: cells.bits, body_bytes, tail: None },
            loose,
            modulus: Modulus::new(
                code,
                bodies.iter().copied().zip(segments.iter().map(|one| &one[..])),
            )?,
            whole,
            check_bits,
            first_bytes,
            plain_cells,
            readback: readback.transpose()?,
            zero: zeroed(cells.word_bytes())?,
        })
    }

    pub fn modulus(&self) -> &Modulus {
        &self.modulus
    }

    pub fn scratch(&self, space: &Space, stripe: usize) -> Result<PlanarScratch> {
        let readback = self.readback.as_ref().map(|readback| readback.scratch(space, stripe));
        Ok(PlanarScratch {
            share: zeroed(self.cells.bits * self.sizes.shape.limbs())?,
            readback: readback.transpose()?,
            word: zeroed(self.cells.word_bytes())?,
            whole: self.whole.scratch()?,
        })
    }

    #[inline(always)]
    pub fn reads_in_stripes(&self) -> bool {
        self.readback.is_some()
    }

    pub fn write(&self, writing: &mut Writing, scratch: &mut SystematicScratch) {
        with_widest!(scratch.kernel_cpu, |simd| self.write_on(simd, writing, scratch));
    }

    #[inline(always)]
    fn write_on<S: Simd>(&self, simd: S, writing: &mut Writing, scratch: &mut SystematicScratch) {
        let (from, to) = (self.payload_bytes, self.zero.len());
        with_kernel!(simd, self, scratch.shape, Write, from, to, |dims, kernel, loose| {
            self.write_words(simd, dims, kernel, loose, writing, scratch);
        });
    }

    #[inline(always)]
    fn write_words<S: Simd>(
        &self,
        simd: S,
        dims: impl Dims,
        mut kernel: impl Kernel,
        loose: Option<LooseView>,
        writing: &mut Writing,
        scratch: &mut SystematicScratch,
    ) {
        let (plane_bytes, check_bytes, limbs) =
            (self.cells.plane_bytes(), self.check_bytes, dims.limbs());
        let (payload_bytes, word_bytes) = (self.payload_bytes, self.zero.len());
        assert_eq!(word_bytes, dims.planes() * plane_bytes);
        let (len, count) = (dims.planes() * dims.limbs(), writing.payloads.count());
        let [short, short_share] = &mut [[0; FIXED_LIMBS]; 2];
        let (remainder, room) = if dims.is_fixed() {
            (&mut short[..len], &mut short_share[..len])
        } else {
            (&mut scratch.remainder[..len], &mut scratch.planar.share[..len])
        };
        let loose = loose.map(|loose| loose.within(word_bytes, payload_bytes));
        let payloads = writing.payloads.exactly(count, payload_bytes);
        let mut words = writing.words.exactly(count, word_bytes);
        for i in 0..count {
            let (payload, word) = (payloads.get(i), words.get(i));
            let spill = if loose.is_some() { LooseView::spill(payload) } else { 0 };
            if let Some(loose) = loose {
                loose.clear(word);
            }
            let share = if let Some(loose) = loose { loose.share(spill, room) } else { None };
            kernel.start(
                simd,
                Streams { from: payload, subtract: &[], to: word },
                &mut scratch.work,
            );
            for i in 0..dims.planes() * limbs {
                remainder[i] = share.map_or(0, |share| share[i]);
            }
            kernel.finish(simd, &mut scratch.work, remainder);
            for plane in 0..dims.planes() {
                let (end, range) = ((plane + 1) * plane_bytes, plane * limbs..(plane + 1) * limbs);
                write_checks(&mut word[end - check_bytes..end], &remainder[range][..limbs]);
            }
            if let Some(loose) = loose {
                loose.write(spill, word);
            }
        }
    }

    pub fn read(
        &self,
        space: &Space,
        reading: &mut Reading,
        queue: &mut Queue,
        scratch: &mut SystematicScratch,
    ) {
        let SystematicScratch { cpu, kernel_cpu, shape, work, planar, .. } = scratch;
        let PlanarScratch { share, readback, .. } = planar;
        let (words, waiting) = (reading.words, queue.len);
        let zero = || Words::new(&self.zero, words.count(), self.zero.len(), 0);
        let masks = match (self.readback.as_ref().zip(readback.as_mut()), &space.frame) {
            (Some((readback, scratch)), _) => Masks {
                words: readback.masks(*cpu, space, words, scratch).unwrap_or_else(zero),
                by_cell: None,
            },
            (None, Some(frame)) => Masks { words: frame.words(), by_cell: Some(frame.cell) },
            (None, None) => Masks { words: zero(), by_cell: None },
        };
        let room = ReadRoom { queue, work, share };
        with_widest!(*kernel_cpu, |simd| self.read_on(simd, *shape, reading, masks, room));

        if self.loose.as_ref().is_some_and(Loose::has_filler) && queue.len > waiting {
            self.include_fillers(reading, queue, waiting, scratch);
        }
    }

    /// The kernel's remainder leaves the filler out, which is right only if that is zero. This mends it
    /// in the queue from number `first` on.
    #[inline(never)]
    fn include_fillers(
        &self,
        reading: &Reading,
        queue: &mut Queue,
        first: usize,
        scratch: &mut SystematicScratch,
    ) {
        let SystematicScratch { cpu, planar: PlanarScratch { word, whole, .. }, .. } = scratch;
        for i in first..queue.len {
            let dirty = Dirty::from_tag(queue.tags[i]);
            if !dirty.zero_filler {
                word.copy_from_slice(reading.words.get(dirty.word - reading.first));
                self.cells.clear_padding(word);
                self.whole.remainder(*cpu, word, whole, queue.remainder(i));
            }
        }
    }

    #[inline(always)]
    fn read_on<S: Simd>(
        &self,
        simd: S,
        shape: usize,
        reading: &mut Reading,
        masks: Masks,
        room: ReadRoom,
    ) {
        let (from, to) = (self.zero.len(), self.payload_bytes);
        with_kernel!(simd, self, shape, Read, from, to, |dims, kernel, loose| {
            self.read_words(simd, dims, kernel, loose, reading, masks, room);
        });
    }

    #[inline(always)]
    #[allow(clippy::too_many_arguments, reason = "the first four are compiled in")]
    fn read_words<S: Simd>(
        &self,
        simd: S,
        dims: impl Dims,
        mut kernel: impl Kernel,
        loose: Option<LooseView>,
        reading: &mut Reading,
        Masks { words: masks, by_cell }: Masks,
        ReadRoom { queue, work, share: room }: ReadRoom,
    ) {
        let (cells, limbs) = (Cells { bits: dims.planes(), ..self.cells }, dims.limbs());
        let (payload_bytes, plane_bytes, word_bytes) =
            (self.payload_bytes, cells.plane_bytes(), self.zero.len());
        assert_eq!(word_bytes, cells.word_bytes());
        let (len, count) = (dims.planes() * dims.limbs(), reading.words.count());
        let (check_bits, mut short_share) = (&self.check_bits[..dims.limbs()], [0; FIXED_LIMBS]);
        let room = if dims.is_fixed() { &mut short_share[..len] } else { &mut room[..len] };
        let loose = loose.map(|loose| loose.within(word_bytes, payload_bytes));
        let words = reading.words.exactly(count, word_bytes);
        let masks =
            masks.exactly(if by_cell.is_some() { cells.levels() } else { count }, word_bytes);
        let mut payloads = reading.payloads.exactly(count, payload_bytes);
        let mask_cell = cells.place(by_cell.unwrap_or(0)).within(word_bytes);
        let mut end = QueueEnd::of(queue);
        let mut index = if by_cell.is_some() { mask_cell.level(words.get(0)).into() } else { 0 };
        for i in 0..count {
            let (word, payload, mask) = (words.get(i), payloads.get(i), masks.get(index));
            let (zero_filler, share) = match loose {
                Some(loose) => {
                    let (spill, zero_filler) = loose.read(word, mask, payload);
                    (zero_filler, loose.share(spill, room))
                }
                None => (true, None),
            };
            kernel.start(simd, Streams { from: word, subtract: mask, to: payload }, work);
            // Looked up a word ahead, the mask is at hand when its word's turn comes.
            if i + 1 < count {
                index = if by_cell.is_some() {
                    mask_cell.level(words.get(i + 1)).into()
                } else {
                    i + 1
                };
            }
            // In a long word it lies far ahead of what the CPU fetches by itself.
            if dims.limbs() > 1 {
                for p in 0..dims.planes() {
                    prefetch(word, words.stride().wrapping_mul(3).wrapping_add(mask_cell.bit(p).0));
                }
            }
            let short = &mut [0; FIXED_LIMBS];
            let remainder = end.room(dims, short);
            for plane in 0..dims.planes() {
                let (end, range) = ((plane + 1) * plane_bytes, plane * limbs..(plane + 1) * limbs);
                let stored = [&word[..end], &mask[..end]];
                let share = share.map(|share| &share[range.clone()][..limbs]);
                read_checks(&mut remainder[range][..limbs], share, stored, &check_bits[..limbs]);
            }
            let is_zero = kernel.finish(simd, work, remainder);
            end.offer(dims, short, Dirty { word: reading.first + i, zero_filler }, is_zero);
        }
        queue.len = end.len;
    }

    /// Names the mask that a word shows, if there are rows.
    pub fn shown_mask(&self, word: &[u8], mask: &mut Mask, scratch: &mut SystematicScratch) {
        if let Some((readback, room)) = self.readback.as_ref().zip(scratch.planar.readback.as_mut())
        {
            readback.shown(scratch.cpu, word, mask, room);
        }
    }

    /// Flips the payload's bits. Gives up at an error that touches the mask, spill or filler.
    #[inline(always)]
    pub fn correct(&self, errors: &[SymbolError], payload: &mut [u8]) -> bool {
        with_const!(self.cells.bits, [1, 2, 3, 4, 5], |MU| for error in errors {
            let cell = usize::from(error.position);
            if self.plain_cells.contains(&cell) {
                for (p, start) in self.first_bytes[..MU].iter().enumerate() {
                    payload[start.wrapping_add(cell / 8)] ^=
                        (error.value >> p & 1) << (7 - cell % 8);
                }
            } else if cell < self.information {
                return false;
            }
        });
        true
    }
}

/// Writes one plane of a remainder into its check bytes.
#[inline(always)]
pub fn write_checks(bytes: &mut [u8], values: &[u64]) {
    let (top, whole) = bytes.as_rchunks_mut();
    for (i, &value) in values.iter().enumerate() {
        if i < whole.len() {
            whole[whole.len() - 1 - i] = value.to_be_bytes();
        } else if i == whole.len() {
            write_be(top, value);
        }
    }
}

/// Reads the unmasked check symbols at the end of `word`, as one plane of a remainder.
#[inline(always)]
fn read_checks(
    values: &mut [u64],
    spill: Option<&[u64]>,
    [word, mask]: [&[u8]; 2],
    check_bits: &[u64],
) {
    let limbs = values.len();
    let start = word.len().checked_sub(8 * limbs);
    for i in 0..limbs {
        let stored = if let Some(start) = start {
            let at = 8 * (limbs - 1 - i);
            let (word, mask) = (&word[start..][..8 * limbs], &mask[start..][..8 * limbs]);
            u64::from_be_bytes(word[at..].as_chunks().0[0])
                ^ u64::from_be_bytes(mask[at..].as_chunks().0[0])
        } else {
            limb_from_end(word, i) ^ limb_from_end(mask, i)
        };
        values[i] = (stored ^ spill.map_or(0, |spill| spill[i])) & check_bits[i];
    }
}

/// Limb `index` of the big-endian number that `bytes` spell.
#[cold]
fn limb_from_end(bytes: &[u8], index: usize) -> u64 {
    bytes.rchunks(8).nth(index).map_or(0, read_be)
}
