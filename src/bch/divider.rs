//! The remainder modulo g by carry-less multiplication, with the copy in the same pass.
//!
//! 1. Each plane is binary, so it is reduced modulo the binary generator G, a multiple of g: a dot
//!    product of its 64-bit words with the powers of X that they stand at, modulo G.
//! 2. The low words of those sums are folded onto the high ones, by a dot product with negative
//!    powers of X modulo g. This mixes the planes.
//! 3. One Montgomery step adds the multiple of g that clears the lowest word, and drops that word.
//!
//! Steps 2 and 3 divide by a power of X, which the constants of step 1 make up for.
//!
//! The multiplier sets the pace, so every dot product pairs its words (Winograd):
//! a₀k₀ + a₁k₁ = (a₀ + k₁)(a₁ + k₀) + a₀a₁ + k₀k₁. The term a₀a₁ is shared by all the words of a
//! constant, and k₀k₁ is summed in advance into a *bias*. The pair (k₁, k₀) is called a *key*.

use super::{Code, Dims};
use crate::cpu::bytes::{HALF, end_halves, load_end, read_le, store_end, write_le};
use crate::cpu::{Block, Lanes, VECTOR_BYTES, clmul};
use crate::error::Result;
use crate::field::MAX_PLANES;
use crate::memory::{reserved, zeroed};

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

/// The buffers of a [`Pass`].
pub struct Streams<'a> {
    pub from: &'a [u8],
    pub subtract: &'a [u8],
    pub to: &'a mut [u8],
}

#[derive(Default)]
struct Plane {
    span: Span,
    /// The bytes of the last, overlapping vector that nothing before them has covered.
    fresh: Block,
    /// For each tile: a row of biases, then a row of keys for each vector of the span.
    keys: Box<[Block]>,
}

pub struct Divider {
    planes: [Plane; MAX_PLANES],
    fold: Box<[Block]>,
    inverse: Box<[Block]>,
    generator: Box<[Block]>,
    padding: u32,
}

impl Divider {
    /// A divider for words that are zero outside `spans`, one to a plane.
    pub fn new(code: &Code, spans: &[Span]) -> Result<Self> {
        let shape = code.shape;
        let powers = powers_by_byte(code)?;
        let mut planes: [Plane; MAX_PLANES] = Default::default();
        for (p, (plane, &span)) in planes.iter_mut().zip(spans).enumerate() {
            let start = span.stored - p * code.geometry.plane_bytes();
            *plane = Plane::new(code, span, &powers[start * shape.wide()..])?;
        }

        // Dividing 1 by X, again and again, spells out the power series 1/g on the way.
        let checks = code.geometry.checks;
        let mut residue = code.unit_residue()?;
        let mut negative_powers = zeroed::<u8>((shape.folded() + 1) * checks)?;
        let mut inverse = [0; 64];
        for word in (0..=shape.folded()).rev() {
            negative_powers[word * checks..][..checks].copy_from_slice(&residue);
            for term in &mut inverse {
                let multiple = code.lower(&mut residue);
                if word == shape.folded() {
                    *term = multiple;
                }
            }
        }
        Ok(Self {
            planes,
            fold: product_table(code, shape.folded(), shape.words(), |i| {
                &negative_powers[i * checks..][..checks]
            })?,
            inverse: product_table(code, 1, 1, |_| &inverse)?,
            generator: product_table(code, 1, shape.words(), |_| &code.generator)?,
            padding: code.geometry.padding() as u32,
        })
    }

    /// Writes the remainder of the word in `streams`. Run-time `dims` need `work` as scratch.
    #[inline(always)]
    pub fn divide<L: Lanes, D: Dims, P: Pass>(
        &self,
        lanes: L,
        dims: D,
        mut streams: Streams,
        work: &mut [Block],
        remainder: &mut [u64],
    ) {
        let (pairs, wide, folded, words) = (dims.pairs(), dims.wide(), dims.folded(), dims.words());
        let mut registers = [Block::default(); 16];
        let work = &mut (if D::FIXED { &mut registers } else { work })[..dims.work_vectors()];
        // Each half of these vectors belongs to one plane. It holds the 128-bit sum of products
        // that starts at some word, so a word is one sum's low word plus the high word before it.
        let (sums, work) = work.split_at_mut(pairs * wide);
        let (low, work) = work.split_at_mut(pairs * folded);
        let (high, work) = work.split_at_mut(pairs * words);
        let (lowest, quotient) = work.split_at_mut(pairs);

        dims.dot_products::<L, P>(lanes, self, &mut streams, sums);

        for pair in 0..pairs {
            let sums = &sums[pair * wide..][..wide];
            let mut carry = lanes.zero();
            for (low, sum) in low[pair * folded..][..folded].iter_mut().zip(sums) {
                *low = lanes.block(lanes.even_words(lanes.xor(lanes.get(sum), carry)));
                carry = lanes.odd_words(lanes.get(sum));
            }
            for (i, high) in high[pair * words..][..words].iter_mut().enumerate() {
                let sum =
                    if folded + i < wide { lanes.get(&sums[folded + i]) } else { lanes.zero() };
                *high = lanes.block(lanes.xor(sum, carry));
                carry = lanes.zero();
            }
        }
        if folded > 0 {
            add_product(lanes, &self.fold, low, high);
        }

        for pair in 0..pairs {
            lowest[pair] = lanes.block(lanes.even_words(lanes.get(&high[pair * words])));
            quotient[pair] = lanes.block(lanes.zero());
        }
        add_product(lanes, &self.inverse, lowest, quotient);
        for quotient in quotient.iter_mut() {
            *quotient = lanes.block(lanes.even_words(lanes.get(quotient)));
        }
        add_product(lanes, &self.generator, quotient, high);

        let remainder = &mut remainder[..dims.planes() * words];
        for pair in 0..pairs {
            let high = &high[pair * words..][..words];
            let mut shifted_out = lanes.zero();
            for i in 0..words {
                let next = if i + 1 < words { lanes.get(&high[i + 1]) } else { lanes.zero() };
                let word = lanes.xor(lanes.odd_words(lanes.get(&high[i])), next);
                let padded = lanes.block(lanes.or(lanes.shl(word, self.padding), shifted_out));
                shifted_out = lanes.shr(lanes.shr(word, 1), 63 - self.padding);
                remainder[2 * pair * words + i] = padded.0[0];
                if 2 * pair + 1 < dims.planes() {
                    remainder[(2 * pair + 1) * words + i] = padded.0[2];
                }
            }
        }
    }

    /// Step 1, for tiles of `T` words.
    #[inline(always)]
    pub(super) fn dot_products<L: Lanes, P: Pass, const T: usize>(
        &self,
        lanes: L,
        dims: impl Dims,
        streams: &mut Streams,
        sums: &mut [Block],
    ) {
        let (sums, tiles) = (sums.as_chunks_mut::<T>().0, dims.wide() / T);
        for pair in 0..dims.pairs() {
            for tile in 0..tiles {
                let even = self.planes[2 * pair].dot_product::<L, P, T>(lanes, tile, streams);
                let odd = if 2 * pair + 1 < dims.planes() {
                    self.planes[2 * pair + 1].dot_product::<L, P, T>(lanes, tile, streams)
                } else {
                    [lanes.zero(); T]
                };
                for (i, sum) in sums[pair * tiles + tile].iter_mut().enumerate() {
                    *sum = lanes.block(lanes.fold(even[i], odd[i]));
                }
            }
        }
    }
}

impl Plane {
    /// `powers` starts at the span's first byte.
    fn new(code: &Code, span: Span, powers: &[u64]) -> Result<Self> {
        let (tiling, wide) = (code.shape.tiling, code.shape.wide());
        let vectors = span.len.div_ceil(VECTOR_BYTES);
        let (whole, end) = (span.len / VECTOR_BYTES, end_halves(span.len));
        let mut keys = zeroed::<Block>((vectors + 1) * wide)?;
        for word in 0..wide {
            let bias = word / tiling.width * (vectors + 1) * tiling.width + word % tiling.width;
            for vector in 0..vectors {
                let start = vector * VECTOR_BYTES;
                let halves = if vector < whole { [start, start + HALF] } else { end };
                let constants =
                    std::array::from_fn(|i| powers[(halves[i / 2] + i % 2 * 8) * wide + word]);
                keys[bias + (vector + 1) * tiling.width] = key(constants, &mut keys[bias]);
            }
        }
        let covered = [whole * VECTOR_BYTES, (whole * VECTOR_BYTES).max(end[0] + HALF)];
        let fresh: [u8; VECTOR_BYTES] = std::array::from_fn(|i| {
            if end[i / HALF] + i % HALF < covered[i / HALF] { 0 } else { 0xff }
        });
        Ok(Self { span, fresh: bytemuck::cast(fresh), keys })
    }

    #[inline(always)]
    fn dot_product<L: Lanes, P: Pass, const T: usize>(
        &self,
        lanes: L,
        tile: usize,
        streams: &mut Streams,
    ) -> [L::V; T] {
        let Span { stored, payload, len } = self.span;
        let (from, to) = if P::FROM_PAYLOAD { (payload, stored) } else { (stored, payload) };
        let from = &streams.from[from..][..len];
        let subtract = if P::SUBTRACTS { &streams.subtract[stored..][..len] } else { from };
        let to = if P::COPIES { &mut streams.to[to..][..len] } else { &mut [] };
        let (whole, rows) = (len / VECTOR_BYTES, len.div_ceil(VECTOR_BYTES) + 1);
        let keys = &self.keys.as_chunks::<T>().0[tile * rows..];
        let (biases, keys) = (&keys[0], &keys[1..]);

        let mut sums = [lanes.zero(); T];
        for (sum, bias) in sums.iter_mut().zip(biases) {
            *sum = lanes.get(bias);
        }
        let mut shared = lanes.zero();
        for (i, keys) in keys[..whole].iter().enumerate() {
            let mut data = lanes.load(&from.as_chunks().0[i]);
            if P::SUBTRACTS {
                data = lanes.xor(data, lanes.load(&subtract.as_chunks().0[i]));
            }
            if P::COPIES {
                to.as_chunks_mut().0[i] = lanes.bytes(data);
            }
            add_vector(lanes, data, keys, &mut sums, &mut shared);
        }
        if len % VECTOR_BYTES != 0 {
            let data = if len >= HALF {
                let mut data = load_end(lanes, from);
                if P::SUBTRACTS {
                    data = lanes.xor(data, load_end(lanes, subtract));
                }
                if P::COPIES {
                    store_end(lanes, to, data);
                }
                data
            } else {
                lanes.load(&bytemuck::cast([pass_tiny::<P>(from, subtract, to), 0]))
            };
            let data = lanes.and(data, lanes.get(&self.fresh));
            add_vector(lanes, data, &keys[whole], &mut sums, &mut shared);
        }
        for sum in &mut sums {
            *sum = lanes.xor(*sum, shared);
        }
        sums
    }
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

#[inline(always)]
fn add_vector<L: Lanes, const T: usize>(
    lanes: L,
    bytes: L::V,
    keys: &[Block; T],
    sums: &mut [L::V; T],
    shared: &mut L::V,
) {
    let words = lanes.swap_bytes(bytes);
    *shared = lanes.xor(*shared, lanes.clmul(words));
    for (sum, key) in sums.iter_mut().zip(keys) {
        *sum = lanes.xor(*sum, lanes.clmul(lanes.xor(words, lanes.get(key))));
    }
}

/// Adds a product of polynomials over GF(q) to `sums`. Each input holds a word of two planes, in
/// both halves; `table` comes from [`product_table`].
#[inline(always)]
fn add_product<L: Lanes>(lanes: L, table: &[Block], inputs: &[Block], sums: &mut [Block]) {
    let mut shared = lanes.zero();
    for input in inputs {
        shared = lanes.xor(shared, lanes.clmul(lanes.get(input)));
    }
    let row = inputs.len() + 1;
    let table = &table[..row * sums.len()];
    for (i, sum) in sums.iter_mut().enumerate() {
        let keys = &table[i * row..][..row];
        let mut total = lanes.xor(lanes.xor(lanes.get(sum), lanes.get(&keys[0])), shared);
        for (input, key) in inputs.iter().zip(&keys[1..]) {
            total = lanes.xor(total, lanes.clmul(lanes.xor(lanes.get(input), lanes.get(key))));
        }
        *sum = lanes.block(total);
    }
}

/// The key for a vector's four constants. Adds their share to `bias`.
fn key([k0, k1, k2, k3]: [u64; 4], bias: &mut Block) -> Block {
    let products: [u64; 4] = bytemuck::cast([clmul(k0, k1), clmul(k2, k3)]);
    bias.0 = std::array::from_fn(|i| bias.0[i] ^ products[i]);
    Block([k1, k0, k3, k2])
}

/// The table that multiplies word `i` of `inputs` by the polynomial `factor(i)`, and gives the
/// first `outputs` sums: for each sum a bias, then a key for each input.
fn product_table<'a>(
    code: &Code,
    inputs: usize,
    outputs: usize,
    factor: impl Fn(usize) -> &'a [u8],
) -> Result<Box<[Block]>> {
    let (planes, pairs) = (code.geometry.planes, code.shape.pairs());
    let constant = |from: usize, input: usize, to: usize, word: usize| {
        let scale = if from < planes { 1 << from } else { 0 };
        let terms = factor(input).iter().skip(64 * word).take(64).enumerate();
        terms.fold(0, |bits, (i, &term)| {
            bits | u64::from(code.symbols.mul(scale, term) >> to & 1) << i
        })
    };
    let mut table = reserved(pairs * outputs * (pairs * inputs + 1))?;
    for output in 0..pairs * outputs {
        let bias = table.len();
        table.push(Block::default());
        for input in 0..pairs * inputs {
            let (from, to) = (input / inputs * 2, output / outputs * 2);
            let constants = std::array::from_fn(|i| {
                constant(from + i % 2, input % inputs, to + i / 2, output % outputs)
            });
            let key = key(constants, &mut table[bias]);
            table.push(key);
        }
    }
    Ok(table.into_boxed_slice())
}

/// For each byte of a plane, and a vector beyond, the constant of the word that starts there.
fn powers_by_byte(code: &Code) -> Result<Box<[u64]>> {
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
    // The word at byte b stands at X^(n − 8b − 64), and steps 2 and 3 divide by X^(64 folded + 64).
    // X^order is 1 modulo G, which gives meaning to a negative exponent.
    let exponent = (geometry.cells + 64 * code.shape.folded()) as i64 - 8 * bytes as i64;
    raise(&mut power, exponent.rem_euclid(geometry.order() as i64) as usize);
    for entry in powers.chunks_exact_mut(wide).rev() {
        raise(&mut power, 8);
        entry.copy_from_slice(&power[..wide]);
    }
    Ok(powers)
}
