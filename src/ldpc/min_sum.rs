//! Layered, scaled min-sum decoding, with one check of a layer in each byte of a vector.
//!
//! A bit's *posterior* is its LLR plus the *messages* from its checks. A check's *input* from a bit is the
//! posterior less its own last message. Its new message has the product of the other inputs' signs, where zero
//! counts as positive, and the size ⌊(5·min(x, 31) + 4)/8⌋, where x is the least of their sizes.
//!
//! A posterior never passes 31 + 5·19 = 126, so no byte overflows, and every backend finds the same word.

use bytemuck::{Pod, Zeroable};

use super::ring::{Ring, store_column};
use super::{LdpcCode, MatrixShape, Scratch, Tap};
use crate::cpu::{BLOCK_BYTES, Block, Cpu, Simd, bitwise_kernel, unroll};
use crate::error::Result;
use crate::memory::zeroed;

/// The greatest size of an LLR.
pub const MOST_LLR: i8 = 31;

const MOST_ITERATIONS: usize = 32;

/// The vectors whose minima stay in registers together: a *tile*. A layer has one or two.
const TILE: usize = 4;
const TILE_CHECKS: usize = TILE * BLOCK_BYTES;

/// The posteriors of a column, and then its first vector again. They stand as the edge that last wrote them
/// takes them, so only loads are unaligned.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
struct Posteriors([u8; Ring::BITS + BLOCK_BYTES]);

/// One thread's room.
pub struct MinSum {
    /// One for each bit of a word, within ±[`MOST_LLR`]. The caller fills them in.
    pub llrs: Box<[Block]>,
    posteriors: Box<[Posteriors]>,
    /// By layer, tile and edge. In the middle of a layer's turn they are its inputs.
    messages: Box<[[Block; TILE]]>,
}

/// What the checks of a tile tell their bits. Each message has yet to be multiplied by its own input's sign.
#[derive(Clone, Copy)]
struct Replies<V> {
    /// The least size of an input.
    least: [V; TILE],
    /// The message for an input of any other size, and what to XOR into it for one of that size.
    usual: [V; TILE],
    change: [V; TILE],
}

impl MinSum {
    pub fn new(code: &LdpcCode) -> Result<Self> {
        let shape = code.matrix.shape;
        Ok(Self {
            llrs: zeroed(8 * shape.word_bytes() / BLOCK_BYTES)?,
            posteriors: zeroed(shape.columns())?,
            messages: zeroed(code.taps.len() * shape.circulant / TILE_CHECKS)?,
        })
    }

    /// Writes the codeword that the LLRs lead to, and returns true, if they lead to one.
    pub fn decode(
        &mut self,
        cpu: Cpu,
        code: &LdpcCode,
        word: &mut [u8],
        scratch: &mut Scratch,
    ) -> bool {
        let (shape, z) = (code.matrix.shape, code.matrix.shape.circulant);
        let last_shifts = code.matrix.columns.iter().map(|column| {
            let edges = column.edges();
            edges[edges.len() - 1].shift
        });
        let llrs = bytemuck::cast_slice::<_, u8>(&self.llrs).chunks_exact(z);
        for ((Posteriors(column), llrs), shift) in
            self.posteriors.iter_mut().zip(llrs).zip(last_shifts.clone())
        {
            let (front, back) = llrs.split_at(shift.into());
            column[..back.len()].copy_from_slice(back);
            column[back.len()..z].copy_from_slice(front);
            column.copy_within(..BLOCK_BYTES, z);
        }

        for iteration in 0..MOST_ITERATIONS {
            for layer in 0..shape.layers() {
                self.update(cpu, code, layer, iteration == 0);
            }
            let (posteriors, columns) = (&*self.posteriors, &mut *scratch.columns);
            if bitwise_kernel!(cpu, |simd| is_codeword(simd, code, posteriors, columns)) {
                let columns = word.chunks_exact_mut(shape.column_bytes()).zip(&scratch.columns);
                bitwise_kernel!(
                    cpu,
                    |simd| for ((bits, ring), shift) in columns.zip(last_shifts) {
                        store_column(simd, bits, ring.rotated(simd, shift.wrapping_neg()));
                    }
                );
                return true;
            }
        }
        false
    }

    /// One layer's turn. At its first, it has sent no message yet.
    fn update(&mut self, cpu: Cpu, code: &LdpcCode, layer: usize, is_first: bool) {
        let (shape, taps) = (code.matrix.shape, code.taps(layer));
        let tiles = shape.circulant / TILE_CHECKS;
        let messages = &mut self.messages[tiles * code.starts[layer]..][..tiles * taps.len()];
        let turn = &mut Turn { shape, taps, posteriors: &mut self.posteriors };
        let active: &[[[u8; 4]; TILE]; 2] = bytemuck::cast_ref(&code.active[layer]);
        bitwise_kernel!(cpu, |simd| {
            let zeros = [simd.zero(); TILE];
            let mut replies = [Replies { least: zeros, usual: zeros, change: zeros }; 2];
            // Writing a tile changes the rotation of its columns, so all tiles are read first.
            for (tile, messages) in messages.chunks_exact_mut(taps.len()).enumerate() {
                replies[tile] = if is_first {
                    turn.gather::<_, true>(simd, tile, messages, &active[tile])
                } else {
                    turn.gather::<_, false>(simd, tile, messages, &active[tile])
                };
            }
            for (tile, messages) in messages.chunks_exact_mut(taps.len()).enumerate() {
                turn.scatter(simd, tile, messages, replies[tile]);
            }
        });
    }
}

struct Turn<'a> {
    shape: MatrixShape,
    taps: &'a [Tap],
    posteriors: &'a mut [Posteriors],
}

impl Turn<'_> {
    /// Replaces the messages of a tile by its inputs. `active` has a bit for each check that exists.
    #[inline(always)]
    fn gather<S: Simd, const FIRST: bool>(
        &self,
        simd: S,
        tile: usize,
        messages: &mut [[Block; TILE]],
        active: &[[u8; 4]; TILE],
    ) -> Replies<S::V> {
        let (shape, posteriors) = (self.shape, &*self.posteriors);
        let mut least = [simd.splat_byte(MOST_LLR); TILE];
        let (mut second, mut signs) = (least, [simd.zero(); TILE]);
        for (tap, messages) in self.taps.iter().zip(messages) {
            let Posteriors(column) = &posteriors[usize::from(tap.column)];
            let first = tap.from_previous.wrapping_add((tile * TILE_CHECKS) as u8);
            unroll!(V in [0, 1, 2, 3] {
                let at = usize::from(shape.wrap(first.wrapping_add((V * BLOCK_BYTES) as u8)));
                let mut input = simd.load(&column[at..].as_chunks().0[0]);
                if !FIRST {
                    input = simd.subtract_bytes(input, simd.get(&messages[V]));
                }
                messages[V] = simd.block(input);
                let size = simd.abs_bytes(input);
                signs[V] = simd.xor(signs[V], input);
                second[V] = simd.min_bytes(second[V], simd.max_bytes(least[V], size));
                least[V] = simd.min_bytes(least[V], size);
            });
        }
        let (mut usual, mut change) = (least, least);
        unroll!(V in [0, 1, 2, 3] {
            let exists = simd.swap_bytes(simd.bits_to_bytes(active[V]));
            usual[V] = simd.negate_bytes(simd.and(scaled(simd, least[V]), exists), signs[V]);
            let other = simd.negate_bytes(simd.and(scaled(simd, second[V]), exists), signs[V]);
            change[V] = simd.xor(usual[V], other);
        });
        Replies { least, usual, change }
    }

    /// Replaces the inputs of a tile by its messages, and writes the posteriors.
    #[inline(always)]
    fn scatter<S: Simd>(
        &mut self,
        simd: S,
        tile: usize,
        messages: &mut [[Block; TILE]],
        Replies { least, usual, change }: Replies<S::V>,
    ) {
        let (posteriors, end) = (&mut *self.posteriors, self.shape.circulant.min(Ring::BITS));
        for (tap, messages) in self.taps.iter().zip(messages) {
            let column = posteriors[usize::from(tap.column)].0.as_chunks_mut().0;
            unroll!(V in [0, 1, 2, 3] {
                let input = simd.get(&messages[V]);
                let is_least = simd.equal_bytes(simd.abs_bytes(input), least[V]);
                let reply = simd.xor(usual[V], simd.and(is_least, change[V]));
                let message = simd.negate_bytes(reply, input);
                messages[V] = simd.block(message);
                let posterior = simd.bytes(simd.add_bytes(input, message));
                column[tile % 2 * TILE + V] = posterior;
                if V == 0 && tile == 0 {
                    column[end / BLOCK_BYTES] = posterior;
                }
            });
        }
    }
}

/// ⌊(5x + 4)/8⌋ for bytes up to 31.
#[inline(always)]
fn scaled<S: Simd>(simd: S, x: S::V) -> S::V {
    let sum = simd.add_bytes(simd.add_bytes(x, simd.shl(x, 2)), simd.splat_byte(4));
    simd.and(simd.shr(sum, 3), simd.splat_byte(31))
}

/// Puts the signs of the posteriors in `columns`, and tests them.
#[inline(always)]
fn is_codeword<S: Simd>(
    simd: S,
    code: &LdpcCode,
    posteriors: &[Posteriors],
    columns: &mut [Ring],
) -> bool {
    let vectors = code.matrix.shape.circulant / BLOCK_BYTES;
    for (Ring(bits), Posteriors(column)) in columns.iter_mut().zip(posteriors) {
        let (quads, column) = (bits.as_chunks_mut::<4>().0, column.as_chunks().0);
        for i in 0..2 * TILE {
            // The lowest bit of a byte comes first here.
            let posteriors = simd.swap_bytes(simd.load(&column[i & (vectors - 1)]));
            quads[i] = simd.bytes_to_bits(posteriors, 7);
            quads[i + 2 * TILE] = quads[i];
        }
    }
    for layer in 0..code.matrix.shape.layers() {
        if simd.nonzero_limbs(code.syndrome::<_, true>(simd, layer, columns)) != 0 {
            return false;
        }
    }
    true
}
