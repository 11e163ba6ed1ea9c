//! The two kernels that every word passes through: payload to unmasked word, and back.
//!
//! A mask is a codeword, so a read may take it off before it looks for errors. What is left of a
//! clean word is then exactly what a write makes of its payload, and one pass both copies the
//! payload out and works out the check cells that it should have.

use super::placement::Placement;
use super::queue::{Dirty, Queue};
use super::tail::Tails;
use crate::bch::{
    Code, Dims, Divider, Divides, Division, Geometry, Inspector, Pass, Reach, Shape, Streams,
    with_shape,
};
use crate::cpu::bytes::{read_be, write_be};
use crate::cpu::{Block, Cpu, Lanes, kernel, prefetch, with_lanes};
use crate::error::Result;
use crate::field::MAX_PLANES;
use crate::mask::Masking;
use crate::memory::zeroed;
use crate::words::{Words, WordsMut};

struct Write;

impl Pass for Write {
    const FROM_PAYLOAD: bool = true;
    const COPIES: bool = true;
    const SUBTRACTS: bool = false;
}

struct Read;

impl Pass for Read {
    const FROM_PAYLOAD: bool = false;
    const COPIES: bool = true;
    const SUBTRACTS: bool = true;
}

pub struct Frame {
    geometry: Geometry,
    shape: Shape,
    payload_bytes: usize,
    plane_bytes: usize,
    check_bytes: usize,
    /// The class of the planes' bodies, and whether `tails` applies. Without that, the class is
    /// narrower than `Any` only if the placement is plain.
    reach: (Reach, bool),
    tails: Tails,
    pub placement: Placement,
    divider: Divider,
    /// The bits of each word of a plane's remainder that are check cells.
    check_bits: Box<[u64]>,
}

/// One thread's room for the kernels.
pub struct Scratch {
    pub cpu: Cpu,
    pub work: Box<[Block]>,
    remainder: Box<[u64]>,
    /// The spill's share of the remainder.
    spill: Box<[u64]>,
}

/// Where a read finds each word's mask.
#[derive(Clone, Copy)]
pub struct Masks<'a> {
    pub words: Words<'a>,
    /// Whether the last information cell gives the index into `words`, or else the word's own.
    pub by_cell: bool,
}

/// Where the last information cell lies.
struct MaskCell<D> {
    dims: D,
    bytes: [usize; MAX_PLANES],
    shift: usize,
}

impl<D: Dims> MaskCell<D> {
    #[inline(always)]
    fn new(dims: D, geometry: &Geometry, plane_bytes: usize) -> Self {
        let cell = geometry.information() - 1;
        let bytes = std::array::from_fn(|p| p * plane_bytes + cell / 8);
        // Checked here, the bounds need no second check for each word.
        for &byte in &bytes[..dims.planes()] {
            assert!(byte < dims.planes() * plane_bytes);
        }
        Self { dims, bytes, shift: 7 - cell % 8 }
    }

    #[inline(always)]
    fn level(&self, word: &[u8]) -> usize {
        let mut level = 0;
        for &byte in self.bytes[..self.dims.planes()].iter().rev() {
            level = 2 * level + (usize::from(word[byte]) >> self.shift & 1);
        }
        level
    }
}

/// The arguments of [`Frame::read`].
pub struct Reading<'a> {
    /// The number that the queue gives the first word.
    pub first: usize,
    pub count: usize,
    pub words: Words<'a>,
    pub masks: Masks<'a>,
    pub payloads: WordsMut<'a>,
}

/// The arguments of [`Frame::write`].
pub struct Writing<'a> {
    pub count: usize,
    pub payloads: Words<'a>,
    pub words: WordsMut<'a>,
}

/// Evaluates `$body` with `$words` bound to the words of a remainder's plane, which is a constant
/// for the common sizes. A loop of so few turns costs more than its body.
macro_rules! with_words {
    ($dims:expr, |$words:ident| $body:expr) => {
        with_words!($dims, |$words| $body, 1 2 3 4 5 6)
    };
    ($dims:expr, |$words:ident| $body:expr, $($constant:literal)*) => {
        match $dims.words() {
            $($constant => {
                let $words = $constant;
                $body
            })*
            $words => $body,
        }
    };
}

impl Frame {
    pub fn new(
        code: &Code,
        inspector: &Inspector,
        masking: Masking,
        payload_bytes: usize,
    ) -> Result<Self> {
        let geometry = code.geometry;
        let placement = Placement::new(code, inspector, masking, payload_bytes)?;
        let divider = Divider::new(code, &placement.bodies[..geometry.planes])?;
        let mut check_bits = zeroed::<u64>(code.shape.words())?;
        for bit in geometry.padding()..geometry.padding() + geometry.checks {
            check_bits[bit / 64] |= 1 << (bit % 64);
        }
        let lens = placement.bodies[..geometry.planes].iter().map(|body| body.len);
        let tails = placement.tails(&geometry);
        let reach =
            if placement.is_plain() || tails.is_some() { Reach::of(lens) } else { Reach::Any };
        Ok(Self {
            geometry,
            shape: code.shape,
            payload_bytes,
            plane_bytes: geometry.plane_bytes(),
            check_bytes: geometry.check_bytes(),
            reach: (reach, tails.is_some()),
            tails: tails.unwrap_or_default(),
            placement,
            divider,
            check_bits,
        })
    }

    pub fn scratch(&self, cpu: Cpu) -> Result<Scratch> {
        let (work, len) =
            (zeroed(self.shape.work_vectors())?, self.geometry.planes * self.shape.words());
        Ok(Scratch { cpu, work, remainder: zeroed(len)?, spill: zeroed(len)? })
    }

    /// Writes the unmasked word of each payload, in the planes layout.
    pub fn write(&self, writing: &mut Writing, scratch: &mut Scratch) {
        with_lanes!(scratch.cpu, |lanes| self.write_on(lanes, writing, scratch));
    }

    #[inline(always)]
    fn write_on<L: Lanes>(&self, lanes: L, writing: &mut Writing, scratch: &mut Scratch) {
        with_shape!(L, self.shape, self.reach, |dims, TAILS| kernel!(
            lanes,
            self.write_words::<L, TAILS>(lanes, dims, writing, scratch)
        ));
    }

    #[inline(always)]
    fn write_words<L: Lanes, const TAILS: bool>(
        &self,
        lanes: L,
        dims: impl Divides,
        writing: &mut Writing,
        scratch: &mut Scratch,
    ) {
        let (plane_bytes, check_bytes) =
            (self.plane_bytes, if TAILS { self.tails.bytes } else { self.check_bytes });
        let (payload_bytes, word_bytes) = (self.payload_bytes, dims.planes() * plane_bytes);
        let mut division = dims.prepare::<Write>(&self.divider, payload_bytes, word_bytes);
        let plain = dims.reach() != Reach::Any || self.placement.is_plain();
        let len = dims.planes() * dims.words();
        let remainder = &mut scratch.remainder[..len];
        let room = &mut scratch.spill[..len];
        let count = writing.count;
        let payloads = writing.payloads.first(count, payload_bytes);
        let mut words = writing.words.first(count, word_bytes);
        for i in 0..count {
            let (payload, word) = (payloads.get(i), words.get(i));
            let spill = if plain { None } else { self.placement.spill_share(payload, room) };
            division.start(
                lanes,
                Streams { from: payload, subtract: &[], to: word },
                &mut scratch.work,
            );
            with_words!(dims, |words| for i in 0..dims.planes() * words {
                remainder[i] = spill.map_or(0, |spill| spill[i]);
            });
            let mut tails = [0; MAX_PLANES];
            if TAILS {
                self.tails.scatter(payload, &mut tails[..dims.planes()]);
                remainder.copy_from_slice(&tails[..dims.planes()]);
            }
            division.finish(lanes, &mut scratch.work, remainder);
            if TAILS {
                remainder.iter_mut().zip(tails).for_each(|(checks, tail)| *checks |= tail);
            }
            with_words!(dims, |words| for plane in 0..dims.planes() {
                let (end, range) = ((plane + 1) * plane_bytes, plane * words..(plane + 1) * words);
                write_checks(&mut word[end - check_bytes..end], &remainder[range][..words]);
            });
            if !plain {
                self.placement.write_rest(payload, word);
            }
        }
    }

    /// Unmasks each word into its payload as it stands, and queues those that are not clean.
    pub fn read(&self, reading: &mut Reading, queue: &mut Queue, scratch: &mut Scratch) {
        with_lanes!(scratch.cpu, |lanes| self.read_on(lanes, reading, queue, scratch));
    }

    #[inline(always)]
    fn read_on<L: Lanes>(
        &self,
        lanes: L,
        reading: &mut Reading,
        queue: &mut Queue,
        scratch: &mut Scratch,
    ) {
        with_shape!(L, self.shape, self.reach, |dims, TAILS| kernel!(
            lanes,
            self.read_words::<L, TAILS>(lanes, dims, reading, queue, scratch)
        ));
    }

    #[inline(always)]
    fn read_words<L: Lanes, const TAILS: bool>(
        &self,
        lanes: L,
        dims: impl Divides,
        reading: &mut Reading,
        queue: &mut Queue,
        scratch: &mut Scratch,
    ) {
        let (payload_bytes, plane_bytes) = (self.payload_bytes, self.plane_bytes);
        let word_bytes = dims.planes() * plane_bytes;
        let mut division = dims.prepare::<Read>(&self.divider, word_bytes, payload_bytes);
        let (plain, len) = (
            dims.reach() != Reach::Any || self.placement.is_all_bodies(),
            dims.planes() * dims.words(),
        );
        let check_bits = if TAILS { &[!0] } else { &self.check_bits[..dims.words()] };
        let room = &mut scratch.spill[..len];
        let Reading { first, count, masks: Masks { words: masks, by_cell }, .. } = *reading;
        let (words, stride) = (reading.words.first(count, word_bytes), reading.words.stride);
        let masks = masks.first(if by_cell { 1 << dims.planes() } else { count }, word_bytes);
        let mut payloads = reading.payloads.first(count, payload_bytes);
        let mask_cell = MaskCell::new(dims, &self.geometry, plane_bytes);
        let (entries, remainders) = (&mut *queue.entries, &mut *queue.remainders);
        let (mut queued, mut index) =
            (queue.len, if by_cell { mask_cell.level(words.get(0)) } else { 0 });
        for i in 0..count {
            let (word, payload) = (words.get(i), payloads.get(i));
            let mask = masks.get(index);
            let mut zero_filler = plain || self.placement.read_rest(word, mask, payload);
            let spill = if plain { None } else { self.placement.spill_share(payload, room) };
            division.start(
                lanes,
                Streams { from: word, subtract: mask, to: payload },
                &mut scratch.work,
            );
            // Looked up a word ahead, the mask is at hand when its word's turn comes.
            if i + 1 < count {
                index = if by_cell { mask_cell.level(words.get(i + 1)) } else { i + 1 };
            }
            // In a long word it lies far ahead of what the CPU fetches by itself.
            if dims.words() > 1 {
                for &byte in &mask_cell.bytes[..dims.planes()] {
                    prefetch(word, stride.wrapping_mul(3).wrapping_add(byte));
                }
            }
            // A long remainder goes straight into the queue, where a clean one is overwritten.
            let mut short = [0; MAX_PLANES];
            let remainder = if dims.in_registers() {
                &mut short[..len]
            } else {
                &mut remainders[queued * len..][..len]
            };
            with_words!(dims, |words| for plane in 0..dims.planes() {
                let (end, range) = ((plane + 1) * plane_bytes, plane * words..(plane + 1) * words);
                let stored = [&word[..end], &mask[..end]];
                let spill = spill.map(|spill| &spill[range.clone()][..words]);
                read_checks(&mut remainder[range][..words], spill, stored, &check_bits[..words]);
            });
            if TAILS {
                zero_filler = self.tails.gather(remainder, self.check_bits[0], payload);
            }
            if !division.finish(lanes, &mut scratch.work, remainder) || !zero_filler {
                if dims.in_registers() {
                    remainders[queued * len..][..len].copy_from_slice(&short[..len]);
                }
                entries[queued] = Dirty { word: first + i, zero_filler };
                queued += 1;
            }
        }
        queue.len = queued;
    }
}

/// Writes one plane of a remainder into its check bytes.
#[inline(always)]
fn write_checks(bytes: &mut [u8], values: &[u64]) {
    let (top, whole) = bytes.as_rchunks_mut();
    for (i, &value) in values.iter().enumerate() {
        if i < whole.len() {
            whole[whole.len() - 1 - i] = value.to_be_bytes();
        } else if i == whole.len() {
            write_be(top, value);
        }
    }
}

/// Reads the unmasked check cells at the end of `word`, as one plane of a remainder.
#[inline(always)]
fn read_checks(
    values: &mut [u64],
    spill: Option<&[u64]>,
    [word, mask]: [&[u8]; 2],
    check_bits: &[u64],
) {
    let words = values.len();
    let start = word.len().checked_sub(8 * words);
    for i in 0..words {
        let stored = if let Some(start) = start {
            let at = 8 * (words - 1 - i);
            let (word, mask) = (&word[start..][..8 * words], &mask[start..][..8 * words]);
            u64::from_be_bytes(word[at..].as_chunks().0[0])
                ^ u64::from_be_bytes(mask[at..].as_chunks().0[0])
        } else {
            word_from_end(word, i) ^ word_from_end(mask, i)
        };
        values[i] = (stored & check_bits[i]) ^ spill.map_or(0, |spill| spill[i]);
    }
}

/// Word `index` of the big-endian number that `bytes` spell.
#[cold]
fn word_from_end(bytes: &[u8], index: usize) -> u64 {
    bytes.rchunks(8).nth(index).map_or(0, read_be)
}
