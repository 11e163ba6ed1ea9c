//! The sum of a serial word's mask rows, as two carry-less products.
//!
//! Row j of a layer is its pattern shifted by j, so the rows with the coefficients c(X) add up to
//! c(X) times the pattern. The deep layer's product lies over the payload and the filler. The top
//! layer's lies over every plane of the body alike, which reflects those cells.

use crate::cpu::bytes::{write_le, xor_into, xor_two_into};
use crate::cpu::{Block, Simd, unroll};
use crate::error::Result;
use crate::field::{Series, add_bits_at, bits_at, low_bits};
use crate::format::{Layer, Serial};
use crate::memory::{collected, zeroed};

/// Two limbs of a factor: where the coefficients of each start, and which of its bits they are.
#[derive(Clone, Copy)]
struct FactorLimbs([(usize, u64); 2]);

impl FactorLimbs {
    #[inline(always)]
    fn of(&self, coefficients: &[u64]) -> [u64; 2] {
        let [(low, low_bits), (high, high_bits)] = self.0;
        [bits_at(coefficients, low) & low_bits, bits_at(coefficients, high) & high_bits]
    }
}

pub struct LayerProducts {
    /// The top layer and the deep one.
    series: [Series; 2],
    /// The pairs of limbs in their factors.
    pairs: [Box<[FactorLimbs]>; 2],
    rows: usize,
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
    /// Which of them count. The others stand for zero.
    used: [bool; 2],
}

impl LayerProducts {
    pub fn new(placement: &Serial) -> Result<Self> {
        let (zones, free_bits) = (placement.zones, placement.free_bits);
        let series = |layer: &Layer, bits| -> Result<Series> {
            let term = |i: isize| layer.bit((i + layer.rows as isize - 1) as usize);
            Series::new(layer.rows, bits, term)
        };
        let placed = zones.cells.bits * zones.body_bytes;
        let (top, deep) = (&placement.top, &placement.deep);
        let series = [series(top, zones.body_cells())?, series(deep, free_bits)?];
        let pairs = |series: &Series, first: usize, rows: usize| {
            let limb = |i: usize| match rows.saturating_sub(64 * i) {
                0 => (0, 0),
                left => (first + 64 * i, low_bits(left)),
            };
            collected((0..series.pairs()).map(|i| FactorLimbs([limb(2 * i), limb(2 * i + 1)])))
        };
        Ok(Self {
            pairs: [pairs(&series[0], 0, top.rows)?, pairs(&series[1], top.rows, deep.rows)?],
            series,
            rows: top.rows + deep.rows,
            planes: zones.cells.bits,
            body_bytes: zones.body_bytes,
            placed,
            loose_bits: free_bits - 8 * placed,
        })
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn scratch(&self) -> Result<LayerScratch> {
        let [top, deep] = &self.series;
        Ok(LayerScratch {
            products: [zeroed(top.blocks())?, zeroed(deep.blocks())?],
            used: [false; 2],
        })
    }

    /// Multiplies each layer's pattern by its coefficients, which start `high`.
    #[inline(always)]
    fn multiply<S: Simd>(&self, simd: S, high: &[u64], scratch: &mut LayerScratch) {
        unroll!(LAYER in [0, 1] {
            let pairs = &*self.pairs[LAYER];
            let (first, pair) = (pairs[0].of(high), |i: usize| pairs[i].of(high));
            scratch.used[LAYER] =
                first[0] | first[1] != 0 || (1..pairs.len()).any(|i| pair(i) != [0; 2]);
            if scratch.used[LAYER] {
                self.series[LAYER].multiply(simd, first, pair, &mut scratch.products[LAYER]);
            }
        });
    }

    /// The deep product's 64 bits from bit `at` of the spill on.
    #[inline(always)]
    fn over_loose_bits(&self, at: usize, scratch: &LayerScratch) -> u64 {
        let deep = bytemuck::cast_slice(&scratch.products[1]);
        if scratch.used[1] { bits_at(deep, 8 * self.placed + at) } else { 0 }
    }

    /// Takes the rows that a word's high part names off the bodies in `payload`, and reads the spill. Returns
    /// whether the filler is zero.
    #[inline(always)]
    pub fn unmask<S: Simd>(
        &self,
        simd: S,
        high: &[u64],
        payload: &mut [u8],
        scratch: &mut LayerScratch,
    ) -> bool {
        let (bodies, spill) = payload.split_at_mut(self.placed);
        self.add_to_bodies(simd, high, bodies, self.body_bytes, scratch);
        let (mut spill, mut filler) = (spill.chunks_mut(8), 0);
        for at in (0..self.loose_bits).step_by(64) {
            let bits = (bits_at(high, self.rows() + at) ^ self.over_loose_bits(at, scratch))
                & low_bits(self.loose_bits - at);
            let bytes = spill.next().unwrap_or_default();
            write_le(bytes, bits);
            filler |= bits & !low_bits(8 * bytes.len());
        }
        filler == 0
    }

    /// Adds the rows with these coefficients to bodies that lie `stride` bytes apart. Their products stay
    /// in the scratch.
    #[inline(always)]
    pub fn add_to_bodies<S: Simd>(
        &self,
        simd: S,
        coefficients: &[u64],
        bodies: &mut [u8],
        stride: usize,
        scratch: &mut LayerScratch,
    ) {
        self.multiply(simd, coefficients, scratch);
        let [top, deep] = &scratch.products;
        let (top, deep): (&[u8], &[u8]) = (bytemuck::cast_slice(top), bytemuck::cast_slice(deep));
        for p in 0..self.planes {
            let body = &mut bodies[p * stride..][..self.body_bytes];
            match scratch.used {
                [true, true] => xor_two_into(simd, body, &deep[p * self.body_bytes..], top),
                [true, false] => xor_into(simd, body, top),
                [false, true] => xor_into(simd, body, &deep[p * self.body_bytes..]),
                [false, false] => {}
            }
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
        payload.fill(0);
        self.add_to_bodies(simd, high, payload, self.body_bytes, scratch);
        for at in (0..self.loose_bits).step_by(64) {
            add_bits_at(
                high,
                self.rows() + at,
                self.over_loose_bits(at, scratch) & low_bits(self.loose_bits - at),
            );
        }
    }
}
