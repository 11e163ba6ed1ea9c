//! The two kernels that every word passes through: payload to unmasked word, and back.
//!
//! A mask is a codeword, so a read may take it off before it looks for errors. What is left of a
//! clean word is then exactly what a write makes of its payload, and one pass both copies the
//! payload out and works out the check cells that it should have.

use super::placement::Placement;
use super::words::{Words, WordsMut};
use crate::bch::{Code, Dims, Divider, Geometry, Inspector, Pass, Shape, Streams, with_shape};
use crate::cpu::bytes::{read_be, write_be};
use crate::cpu::{Block, Cpu, Lanes, kernel, with_lanes};
use crate::error::Result;
use crate::mask::Masking;
use crate::memory::zeroed;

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
}

/// Where a read finds each word's mask.
#[derive(Clone, Copy)]
pub struct Masks<'a> {
    pub words: Words<'a>,
    /// Whether the last information cell gives the index into `words`, or else the word's own.
    pub by_cell: bool,
}

/// A word that is not clean.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Dirty {
    pub word: usize,
    /// If the filler is not zero, the remainder leaves it out and is of no use.
    pub zero_filler: bool,
}

/// Dirty words and their remainders.
pub struct Queue {
    pub len: usize,
    pub entries: Box<[Dirty]>,
    pub remainders: Box<[u64]>,
}

impl Queue {
    pub fn new(code: &Code, capacity: usize) -> Result<Self> {
        Ok(Self {
            len: 0,
            entries: zeroed(capacity)?,
            remainders: zeroed(capacity * code.remainder_words())?,
        })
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
        Ok(Self { geometry, shape: code.shape, payload_bytes, placement, divider, check_bits })
    }

    pub fn scratch(&self, cpu: Cpu) -> Result<Scratch> {
        Ok(Scratch {
            cpu,
            work: zeroed(self.shape.work_vectors().max(self.placement.work_vectors()))?,
            remainder: zeroed(self.geometry.planes * self.shape.words())?,
        })
    }

    /// Writes the unmasked word of each payload, in the planes layout.
    #[inline]
    pub fn write(&self, count: usize, payloads: Words, words: WordsMut, scratch: &mut Scratch) {
        with_lanes!(scratch.cpu, |lanes| self.write_on(lanes, count, &payloads, words, scratch));
    }

    #[inline(always)]
    fn write_on<L: Lanes>(
        &self,
        lanes: L,
        count: usize,
        payloads: &Words,
        mut words: WordsMut,
        scratch: &mut Scratch,
    ) {
        let words = &mut words;
        with_shape!(L, self.shape, |dims| kernel!(lanes, {
            let geometry = Geometry { planes: dims.planes(), ..self.geometry };
            let plain = self.placement.is_plain();
            for i in 0..count {
                let (payload, word) =
                    (payloads.get(i, self.payload_bytes), words.get(i, geometry.word_bytes()));
                let remainder = &mut scratch.remainder[..dims.planes() * dims.words()];
                let streams = Streams { from: payload, subtract: &[], to: word };
                self.divider.divide::<L, _, Write>(
                    lanes,
                    dims,
                    streams,
                    &mut scratch.work,
                    remainder,
                );
                if !plain {
                    self.placement.add_spill(scratch.cpu, payload, &mut scratch.work, remainder);
                }
                for plane in 0..dims.planes() {
                    let mut checks = &mut word[..(plane + 1) * geometry.plane_bytes()];
                    let mut left = geometry.check_bytes();
                    for &value in &remainder[plane * dims.words()..][..dims.words()] {
                        if left >= 8 {
                            let (rest, last) = checks.split_at_mut(checks.len() - 8);
                            last.copy_from_slice(&value.to_be_bytes());
                            (checks, left) = (rest, left - 8);
                        } else if left > 0 {
                            let start = checks.len() - std::mem::take(&mut left);
                            write_be(&mut checks[start..], value);
                        }
                    }
                }
                if !plain {
                    self.placement.write_rest(payload, word);
                }
            }
        }));
    }

    /// Unmasks each word into its payload as it stands, and queues those that are not clean.
    #[inline]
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
        with_shape!(L, self.shape, |dims| kernel!(lanes, {
            let geometry = Geometry { planes: dims.planes(), ..self.geometry };
            let (plain, len) = (self.placement.is_plain(), dims.planes() * dims.words());
            let check_bits = &self.check_bits[..dims.words()];
            let Reading { first, count, words, masks, ref mut payloads } = *reading;
            let mut queued = queue.len;
            for i in 0..count {
                let (word, payload) =
                    (words.get(i, geometry.word_bytes()), payloads.get(i, self.payload_bytes));
                let index = if masks.by_cell {
                    geometry.level(word, geometry.information() - 1).into()
                } else {
                    i
                };
                let mask = masks.words.get(index, word.len());
                // Every word is written to the queue, and a clean one is overwritten by the next.
                let remainder = &mut queue.remainders[queued * len..][..len];
                let streams = Streams { from: word, subtract: mask, to: payload };
                self.divider.divide::<L, _, Read>(
                    lanes,
                    dims,
                    streams,
                    &mut scratch.work,
                    remainder,
                );
                let mut zero_filler = true;
                if !plain {
                    zero_filler = self.placement.read_rest(word, mask, payload);
                    self.placement.add_spill(scratch.cpu, payload, &mut scratch.work, remainder);
                }
                let mut any = 0;
                for plane in 0..dims.planes() {
                    let end = (plane + 1) * geometry.plane_bytes();
                    for (w, &bits) in check_bits.iter().enumerate() {
                        let end = end.saturating_sub(8 * w);
                        let stored = (word_before(word, end) ^ word_before(mask, end)) & bits;
                        remainder[plane * dims.words() + w] ^= stored;
                        any |= remainder[plane * dims.words() + w];
                    }
                }
                queue.entries[queued] = Dirty { word: first + i, zero_filler };
                queued += usize::from((any != 0) | !zero_filler);
            }
            queue.len = queued;
        }));
    }
}

/// The up to 8 bytes before `end`, as a big-endian number.
#[inline(always)]
fn word_before(bytes: &[u8], end: usize) -> u64 {
    match bytes[..end].last_chunk() {
        Some(&word) => u64::from_be_bytes(word),
        None if end == 0 => 0,
        None => read_be(&bytes[..end]),
    }
}
