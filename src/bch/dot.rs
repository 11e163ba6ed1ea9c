//! The first step of a division: each plane's residue modulo the binary generator G.
//!
//! A residue is the dot product of the plane's 64-bit words with the powers of X that they stand
//! at. The multiplier sets the pace, so the words are paired (Winograd):
//! a₀k₀ + a₁k₁ = (a₀ + k₁)(a₁ + k₀) + a₀a₁ + k₀k₁. The term a₀a₁ is shared by all the words of a
//! constant, and k₀k₁ is summed in advance into a *bias*. The pair (k₁, k₀) is called a *key*.

use super::{Code, Dims, Reach};
use crate::cpu::bytes::{HALF, end_halves, load_end, read_le, store_end, write_le};
use crate::cpu::{Block, Lanes, VECTOR_BYTES, clmul};
use crate::error::Result;
use crate::memory::zeroed;

/// The bytes of one plane that a division covers. All other cells count as zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Span {
    /// Where they start in the stored word.
    pub stored: usize,
    /// Where they start in the payload.
    pub payload: usize,
    pub len: usize,
}

/// Where a division takes its bytes from, and where it copies them.
pub trait Pass {
    /// Whether they come from the payload, or else from the stored word.
    const FROM_PAYLOAD: bool;
    /// Whether they are copied to the other of the two.
    const COPIES: bool;
    /// Whether another stored word is subtracted first.
    const SUBTRACTS: bool;
}

/// The buffers of a [`Pass`] over one word.
pub struct Streams<'a> {
    pub from: &'a [u8],
    pub subtract: &'a [u8],
    pub to: &'a mut [u8],
}

/// The constants for one plane.
#[derive(Default)]
pub struct Plane {
    span: Span,
    /// The bytes of the last, overlapping vector that nothing before them has covered.
    fresh: Block,
    /// For each tile: a row of biases, then a row of keys for each vector of the span.
    keys: Box<[Block]>,
}

impl Plane {
    /// `powers` is that of [`powers_by_byte`], from the span's first byte on.
    pub fn new(code: &Code, span: Span, powers: &[u64]) -> Result<Self> {
        let (width, wide) = (code.shape.wide.width, code.shape.wide());
        let vectors = span.len.div_ceil(VECTOR_BYTES);
        let (whole, end) = (span.len / VECTOR_BYTES, end_halves(span.len));
        let mut keys = zeroed::<Block>((vectors + 1) * wide)?;
        for word in 0..wide {
            let bias = word / width * (vectors + 1) * width + word % width;
            for vector in 0..vectors {
                let start = vector * VECTOR_BYTES;
                let halves = if vector < whole { [start, start + HALF] } else { end };
                let constants =
                    std::array::from_fn(|i| powers[(halves[i / 2] + i % 2 * 8) * wide + word]);
                keys[bias + (vector + 1) * width] = key(constants, &mut keys[bias]);
            }
        }
        // A whole last vector is all fresh: some classes of `Reach` pass it as an end, too.
        let before = vectors.saturating_sub(1) * VECTOR_BYTES;
        let covered = [before, before.max(end[0] + HALF)];
        let fresh: [u8; VECTOR_BYTES] = std::array::from_fn(|i| {
            if end[i / HALF] + i % HALF < covered[i / HALF] { 0 } else { 0xff }
        });
        Ok(Self { span, fresh: bytemuck::cast(fresh), keys })
    }

    /// One tile of the constants, for buffers of these lengths.
    #[inline(always)]
    pub fn tile<P: Pass, const T: usize>(
        &self,
        tile: usize,
        reach: Reach,
        from_len: usize,
        to_len: usize,
    ) -> Tile<'_, T> {
        let Span { stored, payload, len } = self.span;
        assert!(reach.lens().contains(&len));
        let len = if reach == Reach::One { VECTOR_BYTES } else { len };
        let (from, to) = if P::FROM_PAYLOAD { (payload, stored) } else { (stored, payload) };
        // Checked here, the bounds need no second check for each word.
        assert!(from <= from_len && len <= from_len - from);
        assert!(!P::COPIES || (to <= to_len && len <= to_len - to));
        let (whole, has_end) = match reach {
            Reach::Halves => (0, true),
            Reach::Two => (1, true),
            Reach::One | Reach::Any => (len / VECTOR_BYTES, len % VECTOR_BYTES != 0),
        };
        let rows = 1 + whole + usize::from(has_end);
        let (biases, keys) = self.keys.as_chunks().0[tile * rows..].split_at(1);
        let (keys, end_keys) = keys.split_at(whole);
        let end = has_end.then(|| (&end_keys[0], &self.fresh));
        Tile { from, to, len, biases: &biases[0], keys, end }
    }
}

/// What `T` of a plane's sums are computed from.
#[derive(Clone, Copy)]
pub struct Tile<'a, const T: usize> {
    from: usize,
    to: usize,
    len: usize,
    biases: &'a [Block; T],
    keys: &'a [[Block; T]],
    end: Option<(&'a [Block; T], &'a Block)>,
}

impl<const T: usize> Tile<'_, T> {
    /// Writes the sums. Each is the two halves of a vector added up, and starts one word after the
    /// sum before it.
    #[inline(always)]
    pub fn dot_products<L: Lanes, P: Pass>(
        &self,
        lanes: L,
        streams: &mut Streams,
        sums: &mut [Block; T],
    ) {
        let from = &streams.from[self.from..][..self.len];
        let subtract = if P::SUBTRACTS { &streams.subtract[self.from..][..self.len] } else { from };
        let to = if P::COPIES { &mut streams.to[self.to..][..self.len] } else { &mut [] };
        let mut sum = PairedSum::new(lanes, self.biases);
        for i in 0..self.keys.len().min(self.len / VECTOR_BYTES) {
            let mut data = lanes.load(&from.as_chunks().0[i]);
            if P::SUBTRACTS {
                data = lanes.xor(data, lanes.load(&subtract.as_chunks().0[i]));
            }
            if P::COPIES {
                to.as_chunks_mut().0[i] = lanes.bytes(data);
            }
            sum.add(lanes.swap_bytes(data), &self.keys[i]);
        }
        if let Some((keys, fresh)) = self.end {
            let data = pass_end::<L, P>(lanes, from, subtract, to);
            sum.add(lanes.swap_bytes(lanes.and(data, lanes.get(fresh))), keys);
        }
        for (out, total) in sums.iter_mut().zip(sum.totals) {
            *out = lanes.block(lanes.xor(total, sum.shared));
        }
    }
}

/// `T` dot products of the same inputs.
struct PairedSum<L: Lanes, const T: usize> {
    lanes: L,
    totals: [L::V; T],
    shared: L::V,
}

impl<L: Lanes, const T: usize> PairedSum<L, T> {
    #[inline(always)]
    fn new(lanes: L, biases: &[Block; T]) -> Self {
        Self { lanes, totals: biases.map(bytemuck::cast), shared: lanes.zero() }
    }

    #[inline(always)]
    fn add(&mut self, words: L::V, keys: &[Block; T]) {
        self.shared = self.lanes.xor(self.shared, self.lanes.clmul(words));
        add_keyed(self.lanes, &mut self.totals, words, keys);
    }
}

/// Adds (a₀ + k₁)(a₁ + k₀) to each total.
#[inline(always)]
pub fn add_keyed<L: Lanes>(lanes: L, totals: &mut [L::V], words: L::V, keys: &[Block]) {
    for (total, key) in totals.iter_mut().zip(keys) {
        *total = lanes.xor(*total, lanes.clmul(lanes.xor(words, lanes.get(key))));
    }
}

/// The key for a vector's four constants. Adds their share to `bias`.
pub fn key([k0, k1, k2, k3]: [u64; 4], bias: &mut Block) -> Block {
    let products: [u64; 4] = bytemuck::cast([clmul(k0, k1), clmul(k2, k3)]);
    bias.0 = std::array::from_fn(|i| bias.0[i] ^ products[i]);
    Block([k1, k0, k3, k2])
}

/// Passes the last vector of a span, which may overlap the one before it.
#[inline(always)]
fn pass_end<L: Lanes, P: Pass>(lanes: L, from: &[u8], subtract: &[u8], to: &mut [u8]) -> L::V {
    if let Some(last) = from.len().checked_sub(VECTOR_BYTES) {
        let mut data = lanes.load(&from[last..].as_chunks().0[0]);
        if P::SUBTRACTS {
            data = lanes.xor(data, lanes.load(&subtract[last..].as_chunks().0[0]));
        }
        if P::COPIES {
            to[last..].as_chunks_mut().0[0] = lanes.bytes(data);
        }
        return data;
    }
    if from.len() < HALF {
        return lanes.load(&bytemuck::cast([pass_tiny::<P>(from, subtract, to), 0]));
    }
    let mut data = load_end(lanes, from);
    if P::SUBTRACTS {
        data = lanes.xor(data, load_end(lanes, subtract));
    }
    if P::COPIES {
        store_end(lanes, to, data);
    }
    data
}

/// Passes a span that is shorter than half a vector, and returns it padded with zeros.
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

/// For each byte of a plane, and a vector beyond, the constant of the word that starts there.
pub fn powers_by_byte(code: &Code) -> Result<Box<[u64]>> {
    let (geometry, wide) = (code.geometry, code.shape.wide());
    let mut modulus = zeroed::<u64>(wide + 1)?;
    for (i, &term) in code.binary_generator.iter().enumerate() {
        modulus[i / 64] |= u64::from(term) << (i % 64);
    }
    let top = geometry.binary_checks;
    let raise = |power: &mut [u64], times: usize| {
        for _ in 0..times {
            power
                .iter_mut()
                .fold(0, |carry, word| std::mem::replace(word, *word << 1 | carry) >> 63);
            if power[top / 64] >> (top % 64) & 1 == 1 {
                power.iter_mut().zip(&modulus).for_each(|(word, modulus)| *word ^= modulus);
            }
        }
    };

    let bytes = geometry.plane_bytes() + VECTOR_BYTES;
    let mut powers = zeroed(bytes * wide)?;
    let mut power = zeroed(wide + 1)?;
    power[0] = u64::from(top > 0);
    // The word at byte b stands at X^(n − 8b − 64), and the later steps divide by
    // X^(64 folded + 64). X^order is 1 modulo G, which gives meaning to a negative exponent.
    let exponent = (geometry.cells + 64 * code.shape.folded()) as i64 - 8 * bytes as i64;
    raise(&mut power, exponent.rem_euclid(geometry.order() as i64) as usize);
    for entry in powers.chunks_exact_mut(wide).rev() {
        raise(&mut power, 8);
        entry.copy_from_slice(&power[..wide]);
    }
    Ok(powers)
}
