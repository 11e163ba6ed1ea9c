//! The remainder of a whole word, for the paths that know nothing about its contents.

use super::{Dims, Kernel, Modulus, Segment, Shape, Span, Streams, Write};
use crate::bch::Code;
use crate::cpu::bytes::{read_be, write_be};
use crate::cpu::{Block, Cpu, with_base};
use crate::error::Result;
use crate::memory::zeroed;

/// Takes words that are one plane of symbols after another, each padded to whole bytes with zeros.
pub struct WholeWord {
    plane_bytes: usize,
    shape: Shape,
    modulus: Modulus,
}

#[derive(Default)]
pub struct WholeScratch {
    work: Box<[Block]>,
    /// Every kernel makes a copy. Those of all the planes land here.
    copy: Box<[u8]>,
}

impl WholeWord {
    pub fn new(code: &Code) -> Result<Self> {
        let len = (code.geometry.length + code.geometry.padding) / 8;
        debug_assert_eq!(len, code.geometry.length.div_ceil(8));
        let all = &[Segment { bytes: 0..len, position: 0 }][..];
        let spans =
            (0..code.shape.planes()).map(|p| (Span { word: 0, message: p * len, len }, all));
        Ok(Self { plane_bytes: len, shape: code.shape, modulus: Modulus::new(code, spans)? })
    }

    pub fn scratch(&self) -> Result<WholeScratch> {
        Ok(WholeScratch {
            work: zeroed(self.shape.work_vectors())?,
            copy: zeroed(self.plane_bytes)?,
        })
    }

    /// Writes the remainder of `word`.
    pub fn remainder(
        &self,
        cpu: Cpu,
        word: &[u8],
        scratch: &mut WholeScratch,
        remainder: &mut [u64],
    ) {
        let WholeScratch { work, copy } = scratch;
        let mut kernel = self.shape.kernel::<Write>(&self.modulus);
        let streams = Streams { from: word, subtract: &[], to: copy };
        remainder.fill(0);
        with_base!(cpu, |simd| {
            kernel.start(simd, streams, work);
            kernel.finish(simd, work, remainder);
        });
    }

    /// A function that makes a word the codeword with the same information symbols.
    pub fn completer(&self, cpu: Cpu) -> Result<impl FnMut(&mut [u8])> {
        let mut scratch = self.scratch()?;
        let mut remainder = zeroed(self.shape.planes() * self.shape.limbs())?;
        Ok(move |word: &mut [u8]| {
            self.remainder(cpu, word, &mut scratch, &mut remainder);
            let planes = word.chunks_exact_mut(self.plane_bytes);
            for (plane, limbs) in planes.zip(remainder.chunks_exact(self.shape.limbs())) {
                for (bytes, limb) in plane.rchunks_mut(8).zip(limbs) {
                    write_be(bytes, read_be(bytes) ^ limb);
                }
            }
        })
    }
}
