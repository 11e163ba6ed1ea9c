//! The sum of a serial word's mask rows, as two carry-less products.
//!
//! Row j of a layer is its pattern shifted by j, so the rows with the coefficients c(X) add up to
//! c(X) times the pattern. The deep layer's product lies over the payload and the filler. The top
//! layer's lies over every plane of the body alike, which reflects those cells.

use super::tail::{add_bits_at, bits_at, low_bits};
use crate::cpu::bytes::{write_le, write_sum, xor_two_into};
use crate::cpu::{Block, Simd};
use crate::error::Result;
use crate::field::Series;
use crate::format::{Layer, Serial};
use crate::memory::zeroed;

pub struct Layers {
    /// The top layer and the deep one, each with its number of rows.
    series: [(Series, usize); 2],
    planes: usize,
    body_bytes: usize,
    /// The bytes of the payload that lie in the bodies.
    placed: usize,
    /// The bits of spill and filler.
    loose_bits: usize,
}

#[derive(Default)]
pub struct LayerScratch {
    products: [Box<[Block]>; 2],
}

impl Layers {
    pub fn new(placement: &Serial) -> Result<Self> {
        let (zones, free_bits) = (placement.zones, placement.free_bits);
        let series = |layer: &Layer, bits| -> Result<_> {
            let term = |i: isize| layer.bit((i + layer.rows as isize - 1) as usize);
            Ok((Series::new(layer.rows, bits, term)?, layer.rows))
        };
        let placed = zones.cells.bits * zones.body_bytes;
        Ok(Self {
            series: [
                series(&placement.top, zones.body_cells())?,
                series(&placement.deep, free_bits)?,
            ],
            planes: zones.cells.bits,
            body_bytes: zones.body_bytes,
            placed,
            loose_bits: free_bits - 8 * placed,
        })
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.series[0].1 + self.series[1].1
    }

    pub fn scratch(&self) -> Result<LayerScratch> {
        let [(top, _), (deep, _)] = &self.series;
        Ok(LayerScratch { products: [zeroed(top.blocks())?, zeroed(deep.blocks())?] })
    }

    /// Multiplies each layer's pattern by its coefficients, which start `high`. Returns the deep product.
    #[inline(always)]
    fn multiply<'a, S: Simd>(
        &self,
        simd: S,
        high: &[u64],
        scratch: &'a mut LayerScratch,
    ) -> &'a [u64] {
        let mut first = 0;
        for ((series, rows), product) in self.series.iter().zip(&mut scratch.products) {
            let coefficients = |at: usize| match rows.checked_sub(at) {
                Some(left @ 1..) => bits_at(high, first + at) & low_bits(left),
                _ => 0,
            };
            series.multiply(simd, |limb| coefficients(64 * limb), product);
            first += rows;
        }
        bytemuck::cast_slice(&scratch.products[1])
    }

    /// The first step of taking off the rows that a word's high part names: reads the spill, and returns
    /// whether the filler is zero.
    #[inline(always)]
    pub fn unmask_spill<S: Simd>(
        &self,
        simd: S,
        high: &[u64],
        spill: &mut [u8],
        scratch: &mut LayerScratch,
    ) -> bool {
        let deep = self.multiply(simd, high, scratch);
        let (mut spill, mut filler) = (spill.chunks_mut(8), 0);
        for at in (0..self.loose_bits).step_by(64) {
            let bits = (bits_at(high, self.rows() + at) ^ bits_at(deep, 8 * self.placed + at))
                & low_bits(self.loose_bits - at);
            let bytes = spill.next().unwrap_or_default();
            write_le(bytes, bits);
            filler |= bits & !low_bits(8 * bytes.len());
        }
        filler == 0
    }

    /// The second step.
    #[inline(always)]
    pub fn unmask_bodies<S: Simd>(&self, simd: S, payload: &mut [u8], scratch: &LayerScratch) {
        let ([top, deep], len) = (scratch.bytes(), self.body_bytes);
        for start in (0..self.planes).map(|p| p * len) {
            xor_two_into(simd, &mut payload[start..start + len], &deep[start..], top);
        }
    }

    /// Makes the bodies of `payload`, and `high`, those of a sum of rows. `high` comes with the
    /// coefficients alone.
    #[inline(always)]
    pub fn mask<S: Simd>(
        &self,
        simd: S,
        high: &mut [u64],
        payload: &mut [u8],
        scratch: &mut LayerScratch,
    ) {
        let deep = self.multiply(simd, high, scratch);
        for at in (0..self.loose_bits).step_by(64) {
            add_bits_at(
                high,
                self.rows() + at,
                bits_at(deep, 8 * self.placed + at) & low_bits(self.loose_bits - at),
            );
        }
        let ([top, deep], len) = (scratch.bytes(), self.body_bytes);
        for start in (0..self.planes).map(|p| p * len) {
            write_sum(simd, &mut payload[start..start + len], &deep[start..], top);
        }
    }
}

impl LayerScratch {
    #[inline(always)]
    fn bytes(&self) -> [&[u8]; 2] {
        self.products.each_ref().map(|product| bytemuck::cast_slice(product))
    }
}
