//! Between payloads, the words of the code, and the levels of cells.
//!
//! A word of the code is its prefix of zeros, and then the planes of the labels.

use std::ops::Range;

use super::layers::RowLayer;
use crate::cell::{Cells, Worn};
use crate::cpu::bytes::xor_into;
use crate::cpu::{Block, Cpu, bitwise_kernel};
use crate::error::Result;
use crate::format::Plan;
use crate::format::ldpc::{CRC_BYTES, LdpcPlan};
use crate::ldpc::{LdpcCode, Scratch};
use crate::mask::{Mask, MaskedCode};
use crate::memory::zeroed;

pub struct LdpcSystematic {
    pub code: LdpcCode,
    pub cells: Cells,
    /// The bytes of a word that these take. The CRC follows the payload.
    pub labels: Range<usize>,
    payload: Range<usize>,
    /// The top rows lie over the deep rows' coefficients, so they come off first.
    layers: [RowLayer; 2],
    rows: usize,
}

pub struct LdpcScratch {
    pub cpu: Cpu,
    pub code: Scratch,
    /// The word in hand.
    word: Box<[Block]>,
    /// That word without its mask.
    unmasked: Box<[Block]>,
    coefficients: Box<[u64]>,
    product: Box<[Block]>,
}

impl LdpcScratch {
    /// The word in hand, and the code's room for the work on it.
    #[inline(always)]
    pub fn parts(&mut self, systematic: &LdpcSystematic) -> (&mut [u8], &mut Scratch) {
        (&mut bytemuck::cast_slice_mut(&mut self.word)[..systematic.labels.end], &mut self.code)
    }
}

impl LdpcSystematic {
    pub fn new(plan: &Plan, own: &LdpcPlan) -> Result<Self> {
        let (prefix, [top, deep]) = (own.shape.prefix_bytes(), own.layers()?);
        let top = RowLayer::new(&top, 0, 8 * prefix)?;
        Ok(Self {
            code: LdpcCode::new(own.matrix()?)?,
            cells: plan.cells,
            labels: prefix..own.shape.word_bytes(),
            payload: prefix..prefix + plan.config.payload_bytes as usize,
            layers: [top, RowLayer::new(&deep, own.top_rows, 8 * prefix)?],
            rows: own.top_rows + own.deep_rows,
        })
    }

    pub fn scratch(&self, cpu: Cpu) -> Result<LdpcScratch> {
        let blocks = self.labels.end.div_ceil(size_of::<Block>());
        Ok(LdpcScratch {
            cpu,
            code: self.code.scratch()?,
            word: zeroed(blocks)?,
            unmasked: zeroed(blocks)?,
            coefficients: zeroed(self.rows / 64 + 1)?,
            product: zeroed(self.layers[0].blocks().max(self.layers[1].blocks()))?,
        })
    }

    /// Writes the levels of a payload's unmasked word.
    pub fn write(&self, payload: &[u8], levels: &mut [u8], scratch: &mut LdpcScratch) {
        let (cpu, (word, room)) = (scratch.cpu, scratch.parts(self));
        word[..self.payload.start].fill(0);
        word[self.payload.clone()].copy_from_slice(payload);
        let (crc, rest) = word[self.payload.end..].split_at_mut(CRC_BYTES);
        crc.copy_from_slice(&crc32c::crc32c(payload).to_le_bytes());
        rest.fill(0);
        self.code.encode(cpu, word, room);
        self.levels(levels, scratch);
    }

    /// Adds the rows with these coefficients to a word of levels.
    pub fn add_rows(&self, coefficients: &[u64], levels: &mut [u8], scratch: &mut LdpcScratch) {
        let LdpcScratch { cpu, word, product, .. } = scratch;
        word.fill(Block::default());
        for layer in &self.layers {
            layer.add(*cpu, coefficients, bytemuck::cast_slice_mut(word), product);
        }
        let (cpu, (word, room)) = (scratch.cpu, scratch.parts(self));
        self.code.encode(cpu, word, room);
        let sum = &mut word[self.labels.clone()];
        self.labels_to_levels(cpu, sum);
        bitwise_kernel!(cpu, |simd| xor_into(simd, levels, sum));
    }

    /// Writes the levels of the word in hand.
    pub fn levels(&self, levels: &mut [u8], scratch: &LdpcScratch) {
        levels.copy_from_slice(&bytemuck::cast_slice(&scratch.word)[self.labels.clone()]);
        self.labels_to_levels(scratch.cpu, levels);
    }

    /// Bit p of a level is the sum of the bits of its label from p up.
    fn labels_to_levels(&self, cpu: Cpu, planes: &mut [u8]) {
        let len = self.cells.plane_bytes();
        bitwise_kernel!(cpu, |simd| for p in (0..self.cells.bits - 1).rev() {
            let (plane, above) = planes[p * len..].split_at_mut(len);
            xor_into(simd, plane, above);
        });
    }

    /// Makes `word` that of these levels. Bit p of a label is the sum of the level's bits p and p + 1.
    pub fn load(&self, cpu: Cpu, levels: &[u8], word: &mut [u8]) {
        let (prefix, labels) = word.split_at_mut(self.labels.start);
        prefix.fill(0);
        labels.copy_from_slice(levels);
        let above = &levels[self.cells.plane_bytes()..];
        bitwise_kernel!(cpu, |simd| xor_into(simd, &mut labels[..above.len()], above));
    }

    /// Takes the mask that it shows off a copy of the word in hand. Returns whether its prefix is zero and its
    /// payload has its CRC.
    pub fn unmask(&self, scratch: &mut LdpcScratch) -> bool {
        let LdpcScratch { cpu, word, unmasked, coefficients, product, .. } = scratch;
        unmasked.copy_from_slice(word);
        coefficients.fill(0);
        for layer in &self.layers {
            layer.show(bytemuck::cast_slice(unmasked), coefficients);
            layer.add(*cpu, coefficients, bytemuck::cast_slice_mut(unmasked), product);
        }
        let bytes: &[u8] = bytemuck::cast_slice(unmasked);
        let crc = crc32c::crc32c(&bytes[self.payload.clone()]).to_le_bytes();
        bytes[..self.payload.start].iter().all(|&byte| byte == 0)
            && bytes[self.payload.end..].starts_with(&crc)
    }

    /// The payload that [`LdpcSystematic::unmask`] found.
    pub fn payload<'a>(&self, scratch: &'a LdpcScratch) -> &'a [u8] {
        &bytemuck::cast_slice(&scratch.unmasked)[self.payload.clone()]
    }
}

pub struct LdpcMasking<'a> {
    pub systematic: &'a LdpcSystematic,
    pub scratch: &'a mut LdpcScratch,
}

impl LdpcMasking<'_> {
    fn unmask(&mut self, levels: &[u8]) -> bool {
        let cpu = self.scratch.cpu;
        self.systematic.load(cpu, levels, self.scratch.parts(self.systematic).0);
        self.systematic.unmask(self.scratch)
    }
}

impl MaskedCode for LdpcMasking<'_> {
    fn add_rows(&mut self, coefficients: &[u64], word: &mut [u8]) {
        self.systematic.add_rows(coefficients, word, self.scratch);
    }

    fn shown_mask(&mut self, word: &[u8], mask: &mut Mask) {
        self.unmask(word);
        mask.clear();
        mask.coefficients.copy_from_slice(&self.scratch.coefficients);
    }

    fn is_written(&mut self, word: &[u8]) -> bool {
        let (cpu, has_crc) = (self.scratch.cpu, self.unmask(word));
        let (word, room) = self.scratch.parts(self.systematic);
        has_crc && self.systematic.code.failed_checks(cpu, word, room) == 0
    }

    fn most_forced(&self, worn: &[Worn]) -> usize {
        worn.len() * self.systematic.cells.bits
    }
}
