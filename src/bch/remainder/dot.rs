//! The first step of a remainder: a plane's residue modulo the binary generator G.
//!
//! For a plane with the limbs aᵢ at the powers X^eᵢ, and the constants kᵢ = X^eᵢ mod G,
//!
//! ```text
//! Σ aᵢ·X^eᵢ ≡ Σ aᵢ·kᵢ  (mod G).
//! ```
//!
//! A constant has several limbs, and each gives one *sum* of 128 bits. The multiplier sets the
//! pace, so the terms are paired, as in Winograd's inner product:
//!
//! ```text
//! a₀k₀ + a₁k₁ = (a₀ + k₁)(a₁ + k₀) + a₀a₁ + k₀k₁.
//! ```
//!
//! The term a₀a₁ is shared by all the sums, and k₀k₁ is added up in advance into a *bias*. The pair
//! (k₁, k₀) is called a *key*.

use std::ops::Range;

use bytemuck::{Zeroable, cast, cast_ref};

use super::{Dims, SpanClass};
use crate::bch::Code;
use crate::cpu::bytes::{HALF, end_halves, load_end, read_le, store_end, write_le};
use crate::cpu::{BLOCK_BYTES, Block, Register, STEP_BYTES, Simd, Step, Vectors, clmul};
use crate::error::Result;
use crate::memory::{collected, zeroed};

/// A run of bytes of one plane, which a pass copies between a word and a message.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    /// Where they start in the word.
    pub word: usize,
    /// Where they start in the message.
    pub message: usize,
    pub len: usize,
}

/// Some bytes of a span, whose bits lie at consecutive positions from `position` on. A byte that
/// is in several segments counts at each. Segments meet only in the first half of a span, at
/// multiples of 8 bytes: the limbs of its last block need not be aligned.
#[derive(Clone, Debug, Default)]
pub struct Segment {
    pub bytes: Range<usize>,
    pub position: usize,
}

/// Where a kernel takes its bytes from, and where it copies them.
pub trait Pass {
    /// Whether they go from the message to the word, or else the other way.
    const FROM_MESSAGE: bool;
    /// Whether another word is subtracted first.
    const SUBTRACTS: bool;
    /// Whether a limb's first byte is its lowest, as [`super::reflected`] needs.
    const LITTLE_ENDIAN: bool = false;
}

pub struct Write;

impl Pass for Write {
    const FROM_MESSAGE: bool = true;
    const SUBTRACTS: bool = false;
}

pub struct Read;

impl Pass for Read {
    const FROM_MESSAGE: bool = false;
    const SUBTRACTS: bool = true;
}

/// The buffers of a [`Pass`] over one word.
pub struct Streams<'a> {
    pub from: &'a [u8],
    pub subtract: &'a [u8],
    pub to: &'a mut [u8],
}

/// The constants for one span.
pub struct Keys {
    pub span: Span,
    pub segments: Box<[Segment]>,
    /// The bytes of the last, overlapping block that nothing before them has covered.
    fresh: Block,
    /// By sum.
    biases: Box<[Block]>,
    /// By tile, step of the span, and sum of the tile.
    keys: Box<[Step]>,
}

impl Keys {
    pub fn new(code: &Code, span: Span, segments: &[Segment]) -> Result<Self> {
        let keys = Self::with_constants(code, span, &constants_by_byte(code, span.len, segments)?)?;
        Ok(Self { segments: collected(segments.iter().cloned())?, ..keys })
    }

    /// `constants` is laid out as [`constants_by_byte`] gives it.
    pub fn with_constants(code: &Code, span: Span, constants: &[u64]) -> Result<Self> {
        let (width, wide) = (code.shape.wide.width, code.shape.wide());
        let (blocks, steps) = (span.len.div_ceil(BLOCK_BYTES), span.len.div_ceil(STEP_BYTES));
        let (whole, end) = (span.len / BLOCK_BYTES, end_halves(span.len));
        let (mut biases, mut keys) = (zeroed::<Block>(wide)?, zeroed::<Step>(steps * wide)?);
        for (sum, bias) in biases.iter_mut().enumerate() {
            for block in 0..blocks {
                let start = block * BLOCK_BYTES;
                let halves = if block < whole { [start, start + HALF] } else { end };
                let limbs =
                    std::array::from_fn(|i| constants[(halves[i / 2] + i % 2 * 8) * wide + sum]);
                keys[(sum / width * steps + block / 2) * width + sum % width].0[block % 2] =
                    key(limbs, bias);
            }
        }
        // A whole last block is all fresh: some classes of span pass it as an end, too.
        let before = blocks.saturating_sub(1) * BLOCK_BYTES;
        let covered = [before, before.max(end[0] + HALF)];
        let fresh: [u8; BLOCK_BYTES] = std::array::from_fn(|i| {
            if end[i / HALF] + i % HALF < covered[i / HALF] { 0 } else { 0xff }
        });
        Ok(Self { span, segments: Box::default(), fresh: cast(fresh), biases, keys })
    }

    /// One tile of the constants, for buffers of these lengths.
    #[inline(always)]
    pub fn tile<P: Pass, const T: usize>(
        &self,
        tile: usize,
        class: SpanClass,
        from_len: usize,
        to_len: usize,
    ) -> Tile<'_, T> {
        let Span { word, message, len } = self.span;
        assert!(class.holds(len));
        let len = if class == SpanClass::One { BLOCK_BYTES } else { len };
        let (from, to) = if P::FROM_MESSAGE { (message, word) } else { (word, message) };
        // Checked here, the bounds need no second check for each word.
        assert!(from <= from_len && len <= from_len - from);
        assert!(to <= to_len && len <= to_len - to);
        let (whole, has_end) = match class {
            SpanClass::UpToOne => (0, true),
            SpanClass::Two => (1, true),
            SpanClass::One | SpanClass::Any => (len / BLOCK_BYTES, len % BLOCK_BYTES != 0),
        };
        let rows = (whole + usize::from(has_end)).div_ceil(2);
        let (steps, rest) = self.keys.as_chunks().0[tile * rows..][..rows].split_at(whole / 2);
        let odd = (whole % 2 == 1).then(|| &rest[0]);
        let end = has_end.then(|| (&rest[0], whole % 2, &self.fresh));
        Tile { from, to, len, biases: &self.biases.as_chunks().0[tile], steps, odd, end }
    }
}

/// What `T` of a span's sums are computed from.
#[derive(Clone, Copy)]
pub struct Tile<'a, const T: usize> {
    from: usize,
    to: usize,
    len: usize,
    biases: &'a [Block; T],
    steps: &'a [[Step; T]],
    /// The keys of a whole block after the steps.
    odd: Option<&'a [Step; T]>,
    /// Those of the last, overlapping block, which of a step's two they are, and its fresh bytes.
    end: Option<(&'a [Step; T], usize, &'a Block)>,
}

impl<const T: usize> Tile<'_, T> {
    /// The sums. Each is the two halves of a block added up, and starts one limb after the sum
    /// before it.
    #[inline(always)]
    pub fn dot_products<S: Simd, P: Pass>(&self, simd: S, streams: &mut Streams) -> [Block; T] {
        let from = &streams.from[self.from..][..self.len];
        let subtract = if P::SUBTRACTS { &streams.subtract[self.from..][..self.len] } else { from };
        let to = &mut streams.to[self.to..][..self.len];

        // Whole steps go through registers of the multiplier's own width.
        let native = simd.multiplier();
        let mut sum = PairedSum::<_, T>::new(native);
        let steps = self.steps.len().min(self.len / STEP_BYTES);
        for i in 0..steps {
            for part in 0..S::Multiplier::PARTS {
                let mut data = native.get(&from.as_chunks::<STEP_BYTES>().0[i], part);
                if P::SUBTRACTS {
                    data = native
                        .xor(data, native.get(&subtract.as_chunks::<STEP_BYTES>().0[i], part));
                }
                native.set(&mut to.as_chunks_mut::<STEP_BYTES>().0[i], part, data);
                sum.add::<S, P>(data, &self.steps[i], part);
            }
        }

        let (mut odd, mut end) = (None, None);
        if let Some(keys) = self.odd {
            let at = self.steps.len() * STEP_BYTES;
            odd = Some((pass_block::<S, P>(simd, at, from, subtract, to), keys));
        }
        if let Some((keys, part, fresh)) = self.end {
            let data = simd.and(pass_end::<S, P>(simd, from, subtract, to), simd.get(fresh));
            end = Some((data, keys, part));
        }
        // Those two share a step, which is one product if a register holds it.
        if const { S::Multiplier::PARTS == 1 } {
            let step = match (odd.take(), end.take()) {
                (Some((odd, keys)), Some((end, ..))) => Some(([odd, end], keys)),
                (Some((only, keys)), None) | (None, Some((only, keys, _))) => {
                    Some(([only, simd.zero()], keys))
                }
                (None, None) => None,
            };
            if let Some((data, keys)) = step {
                sum.add::<S, P>(cast(data), keys, 0);
            }
        }
        let mut sum = sum.in_blocks(simd);
        if let Some((data, keys)) = odd {
            sum.add::<S, P>([data], keys, 0);
        }
        if let Some((data, keys, part)) = end {
            sum.add::<S, P>([data], keys, part);
        }
        let mut sums = *self.biases;
        for (out, [total]) in sums.iter_mut().zip(sum.totals) {
            *out = simd.block(simd.xor(simd.xor(total, simd.get(out)), sum.shared[0]));
        }
        sums
    }
}

/// `T` dot products of the same limbs, without their biases.
struct PairedSum<W: Register, const T: usize> {
    register: W,
    totals: [W::R; T],
    /// Σ a₀a₁.
    shared: W::R,
}

impl<W: Register, const T: usize> PairedSum<W, T> {
    #[inline(always)]
    fn new(register: W) -> Self {
        Self { register, totals: [Zeroable::zeroed(); T], shared: Zeroable::zeroed() }
    }

    /// Adds the products of `bytes` with one part of each key.
    #[inline(always)]
    fn add<S: Simd, P: Pass>(&mut self, bytes: W::R, keys: &[Step; T], part: usize) {
        let limbs = if P::LITTLE_ENDIAN { bytes } else { self.register.swap_bytes(bytes) };
        if const { S::TUNING.has_multiplier } {
            self.add_limbs(limbs, keys, part);
        } else {
            self.add_limbs_by_call(limbs, keys, part);
        }
    }

    /// Where the products are calls anyway, inlining them would only slow the build.
    #[inline(never)]
    fn add_limbs_by_call(&mut self, limbs: W::R, keys: &[Step; T], part: usize) {
        self.add_limbs(limbs, keys, part);
    }

    #[inline(always)]
    fn add_limbs(&mut self, limbs: W::R, keys: &[Step; T], part: usize) {
        let register = self.register;
        self.shared = register.xor(self.shared, register.clmul(limbs));
        for (total, key) in self.totals.iter_mut().zip(keys) {
            let keyed =
                register.xor(limbs, register.get(cast_ref::<_, [u8; STEP_BYTES]>(key), part));
            *total = register.xor(*total, register.clmul(keyed));
        }
    }

    #[inline(always)]
    fn in_blocks<S: Simd>(self, simd: S) -> PairedSum<Vectors<S>, T> {
        let mut sum = PairedSum::new(Vectors(simd));
        for (to, from) in sum.totals.iter_mut().zip(self.totals) {
            *to = [simd.get(&self.register.to_block(from))];
        }
        sum.shared = [simd.get(&self.register.to_block(self.shared))];
        sum
    }
}

/// The key for a block's four constants. Adds their share to `bias`.
pub fn key([k0, k1, k2, k3]: [u64; 4], bias: &mut Block) -> Block {
    let products: [u64; 4] = cast([clmul(k0, k1), clmul(k2, k3)]);
    bias.0 = std::array::from_fn(|i| bias.0[i] ^ products[i]);
    Block([k1, k0, k3, k2])
}

/// Passes the block that starts at byte `at`.
#[inline(always)]
fn pass_block<S: Simd, P: Pass>(
    simd: S,
    at: usize,
    from: &[u8],
    subtract: &[u8],
    to: &mut [u8],
) -> S::V {
    let mut data = simd.load(&from[at..].as_chunks().0[0]);
    if P::SUBTRACTS {
        data = simd.xor(data, simd.load(&subtract[at..].as_chunks().0[0]));
    }
    to[at..].as_chunks_mut().0[0] = simd.bytes(data);
    data
}

/// Passes the last block of a span, which may overlap the one before it.
#[inline(always)]
fn pass_end<S: Simd, P: Pass>(simd: S, from: &[u8], subtract: &[u8], to: &mut [u8]) -> S::V {
    if let Some(last) = from.len().checked_sub(BLOCK_BYTES) {
        return pass_block::<S, P>(simd, last, from, subtract, to);
    }
    if from.len() < HALF {
        return simd.load(&cast([pass_tiny::<P>(from, subtract, to), 0]));
    }
    let mut data = load_end(simd, from);
    if P::SUBTRACTS {
        data = simd.xor(data, load_end(simd, subtract));
    }
    store_end(simd, to, data);
    data
}

/// Passes a span that is shorter than half a block, and returns it padded with zeros.
#[cold]
#[inline(never)]
fn pass_tiny<P: Pass>(from: &[u8], subtract: &[u8], to: &mut [u8]) -> u128 {
    let read = |bytes: &[u8]| {
        let (low, high) = bytes.split_at(bytes.len().min(8));
        u128::from(read_le(low)) | u128::from(read_le(high)) << 64
    };
    let data = read(from) ^ if P::SUBTRACTS { read(subtract) } else { 0 };
    let (low, high) = to.split_at_mut(to.len().min(8));
    write_le(low, data as u64);
    write_le(high, (data >> 64) as u64);
    data
}

/// For each byte of a span, and a block beyond, the constant of the limb that starts there.
fn constants_by_byte(code: &Code, len: usize, segments: &[Segment]) -> Result<Box<[u64]>> {
    let (geometry, wide) = (code.geometry, code.shape.wide());
    let mut constants = zeroed::<u64>((len + BLOCK_BYTES) * wide)?;
    for Segment { bytes, position } in segments {
        debug_assert!(bytes.start % 8 == 0 && bytes.end <= len);
        let end = if bytes.end == len { len + BLOCK_BYTES } else { bytes.end };
        // The limb that starts at position i stands at X^(n − i − 64), and the later steps divide by
        // X^(64 folded + 64).
        let past = position + 8 * (end - bytes.start);
        let mut power = code.binary_residue(Some(
            (geometry.length + 64 * code.shape.folded()) as i64 - past as i64,
        ))?;
        for constant in constants[bytes.start * wide..end * wide].chunks_exact_mut(wide).rev() {
            power.raise_by(8);
            constant.iter_mut().zip(power.limbs()).for_each(|(sum, limb)| *sum ^= limb);
        }
    }
    Ok(constants)
}
