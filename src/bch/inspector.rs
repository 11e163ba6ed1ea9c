//! Division of a whole word, for the paths that know nothing about its contents.

use super::{Code, Dims, Divider, Divides, Division, Geometry, Pass, Shape, Span, Streams};
use crate::cpu::bytes::read_be;
use crate::cpu::{Block, Cpu, with_lanes};
use crate::error::Result;
use crate::field::MAX_PLANES;

struct Inspect;

impl Pass for Inspect {
    const FROM_PAYLOAD: bool = false;
    const COPIES: bool = false;
    const SUBTRACTS: bool = false;
}

pub struct Inspector {
    geometry: Geometry,
    shape: Shape,
    divider: Divider,
}

impl Inspector {
    pub fn new(code: &Code) -> Result<Self> {
        let len = code.geometry.plane_bytes();
        let spans: [Span; MAX_PLANES] =
            std::array::from_fn(|p| Span { stored: p * len, payload: 0, len });
        let divider = Divider::new(code, &spans[..code.geometry.planes])?;
        Ok(Self { geometry: code.geometry, shape: code.shape, divider })
    }

    /// Writes the remainder of a word in the planes layout, whose padding must be zero.
    pub fn remainder(&self, cpu: Cpu, word: &[u8], work: &mut [Block], remainder: &mut [u64]) {
        let mut division = self.shape.prepare::<Inspect>(&self.divider, word.len(), 0);
        let streams = Streams { from: word, subtract: &[], to: &mut [] };
        remainder.fill(0);
        with_lanes!(cpu, |lanes| {
            division.start(lanes, streams, work);
            division.finish(lanes, work, remainder);
        });
    }

    /// Makes `word` the codeword that has its information cells.
    pub fn complete(&self, word: &mut [u8], work: &mut [Block], remainder: &mut [u64]) {
        self.remainder(Cpu::fastest(), word, work, remainder);
        let planes = word.chunks_exact_mut(self.geometry.plane_bytes());
        for (plane, words) in planes.zip(remainder.chunks_exact(self.shape.words())) {
            for (bytes, word) in plane.rchunks_mut(8).zip(words) {
                crate::cpu::bytes::write_be(bytes, read_be(bytes) ^ word);
            }
        }
    }
}
