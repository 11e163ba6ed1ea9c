//! From the planes' residues modulo G to the remainder modulo g, by carry-less multiplication.
//!
//! The residues' low words are folded onto their high ones, by a dot product with negative powers
//! of X modulo g. This mixes the planes. One Montgomery step then adds the multiple of g that
//! clears the lowest word, and drops that word.
//!
//! Each half of a vector belongs to one plane, and holds the 128-bit sum that starts at some word.
//! So a word is one sum's low word plus the high word of the sum before it.

use super::dot::{add_keyed, key, load_all};
use super::{Code, Dims};
use crate::cpu::{Block, Lanes};
use crate::error::Result;
use crate::memory::zeroed;

#[derive(Default)]
pub struct Fold {
    negative_powers: Box<[Block]>,
    inverse: Box<[Block]>,
    generator: Box<[Block]>,
    padding: u32,
}

impl Fold {
    pub fn new(code: &Code) -> Result<Self> {
        let shape = code.shape;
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
        let negative_power = |i: usize| &negative_powers[i * checks..][..checks];
        Ok(Self {
            negative_powers: product_table(code, shape.folded(), shape.words(), negative_power)?,
            inverse: product_table(code, 1, 1, |_| &inverse)?,
            generator: product_table(code, 1, shape.words(), |_| &code.generator)?,
            padding: code.geometry.padding() as u32,
        })
    }

    /// Works on a remainder of `words` words a plane in tiles of `T`, and on `PAIRS` pairs of
    /// planes. `low` has room for each pair's folded words, and `high` for its `words` sums.
    #[inline(always)]
    pub fn reduce<L: Lanes, const PAIRS: usize, const T: usize>(
        &self,
        lanes: L,
        (dims, words): (impl Dims, usize),
        sums: &[Block],
        (low, high): (&mut [Block], &mut [Block]),
        remainder: &mut [u64],
    ) {
        let (planes, wide, folded) = (dims.planes(), dims.wide(), dims.folded());
        let (low, high) = (&mut low[..PAIRS * folded], &mut high[..PAIRS * words]);
        for pair in 0..PAIRS {
            // A plane without a partner stands in for it. The constants for that are zero.
            let even = &sums[2 * pair * wide..][..wide];
            let odd = &sums[(2 * pair + 1).min(planes - 1) * wide..][..wide];
            let mut carry = lanes.zero();
            for ((low, even), odd) in low[pair * folded..][..folded].iter_mut().zip(even).zip(odd) {
                let sum = lanes.fold(lanes.get(even), lanes.get(odd));
                *low = lanes.block(lanes.even_words(lanes.xor(sum, carry)));
                carry = lanes.odd_words(sum);
            }
            for i in 0..words {
                if folded + i < wide {
                    let sum = lanes.fold(lanes.get(&even[folded + i]), lanes.get(&odd[folded + i]));
                    carry = lanes.xor(carry, sum);
                }
                high[pair * words + i] = lanes.block(std::mem::replace(&mut carry, lanes.zero()));
            }
        }
        // The words of a plane without a partner pair up among themselves.
        let (paired, inputs) = (planes / 2 * folded, (planes * folded).div_ceil(2));
        for i in paired..inputs {
            let (first, second) = (2 * i - paired, (2 * i - paired + 1).min(low.len() - 1));
            let odd_words = lanes.get(&Block([0, !0, 0, !0]));
            low[i] = lanes.block(lanes.select(
                odd_words,
                lanes.get(&low[second]),
                lanes.get(&low[first]),
            ));
        }
        if folded > 0 {
            add_product::<L, T>(lanes, &self.negative_powers, &low[..inputs], high);
        }

        let [mut lowest, mut quotient] = [[Block::default(); PAIRS]; 2];
        for (pair, lowest) in lowest.iter_mut().enumerate() {
            *lowest = lanes.block(lanes.even_words(lanes.get(&high[pair * words])));
        }
        add_product::<L, 1>(lanes, &self.inverse, &lowest, &mut quotient);
        for quotient in &mut quotient {
            *quotient = lanes.block(lanes.even_words(lanes.get(quotient)));
        }
        add_product::<L, T>(lanes, &self.generator, &quotient, high);

        for pair in 0..PAIRS {
            let mut shifted_out = lanes.zero();
            // Written first, the stand-in's words are overwritten by the plane's own.
            let (even, odd) = (2 * pair * words, (2 * pair + 1).min(planes - 1) * words);
            let remainder = &mut remainder[..odd + words];
            for i in 0..words {
                let next = if i + 1 < words {
                    lanes.get(&high[pair * words + i + 1])
                } else {
                    lanes.zero()
                };
                let word = lanes.xor(lanes.odd_words(lanes.get(&high[pair * words + i])), next);
                let padded = lanes.block(lanes.or(lanes.shl(word, self.padding), shifted_out));
                shifted_out = lanes.shr(lanes.shr(word, 1), 63 - self.padding);
                remainder[odd + i] = padded.0[2];
                remainder[even + i] = padded.0[0];
            }
        }
    }
}

/// Adds a product of polynomials over GF(q) to `sums`. Each input holds the same two words in both
/// halves; `table` comes from [`product_table`].
#[inline(always)]
fn add_product<L: Lanes, const T: usize>(
    lanes: L,
    table: &[Block],
    inputs: &[Block],
    sums: &mut [Block],
) {
    let mut shared = lanes.zero();
    for input in inputs {
        shared = lanes.xor(shared, lanes.clmul(lanes.get(input)));
    }
    let sums = sums.as_chunks_mut::<T>().0;
    let tiles = sums.len();
    let table = &table.as_chunks::<T>().0[..tiles * (inputs.len() + 1)];
    for (tile, sums) in sums.iter_mut().enumerate() {
        let mut totals = load_all(lanes, &table[tile]);
        for (i, input) in inputs.iter().enumerate() {
            add_keyed(lanes, &mut totals, lanes.get(input), &table[(i + 1) * tiles + tile]);
        }
        for (sum, total) in sums.iter_mut().zip(totals) {
            *sum = lanes.block(lanes.xor(lanes.xor(lanes.get(sum), shared), total));
        }
    }
}

/// The table that multiplies word `i` of `inputs` by the polynomial `factor(i)`, and gives the
/// first `words` sums of each pair: a row of biases, then a row of keys for each input.
fn product_table<'a>(
    code: &Code,
    inputs: usize,
    words: usize,
    factor: impl Fn(usize) -> &'a [u8],
) -> Result<Box<[Block]>> {
    let (planes, pairs) = (code.geometry.planes, code.shape.pairs());
    // Word `input` of the vectors' inputs, taken in order.
    let constant = |input: usize, to: usize, word: usize| {
        let (from, index) = match input.checked_sub(planes / 2 * 2 * inputs) {
            None => (input / (2 * inputs) * 2 + input % 2, input / 2 % inputs),
            Some(index) if index < inputs => (planes - 1, index),
            Some(_) => return 0,
        };
        let terms = factor(index).iter().skip(64 * word).take(64).enumerate();
        terms.fold(0, |bits, (i, &term)| {
            bits | u64::from(code.symbols.mul(1 << from, term) >> to & 1) << i
        })
    };
    let (row, vectors) = (pairs * words, (planes * inputs).div_ceil(2));
    let mut table = zeroed::<Block>(row * (vectors + 1))?;
    for output in 0..row {
        for vector in 0..vectors {
            let constants = std::array::from_fn(|i| {
                constant(2 * vector + i % 2, output / words * 2 + i / 2, output % words)
            });
            table[(vector + 1) * row + output] = key(constants, &mut table[output]);
        }
    }
    Ok(table)
}
