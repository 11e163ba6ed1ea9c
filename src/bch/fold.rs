//! From the planes' residues modulo G to the remainder modulo g, by carry-less multiplication.
//!
//! The residues' low words are folded onto their high ones, by a dot product with negative powers
//! of X modulo g. This mixes the planes. One Montgomery step then adds the multiple of g that
//! clears the lowest word, and drops that word.
//!
//! Each half of a vector belongs to one plane, and holds the 128-bit sum that starts at some word.
//! So a word is one sum's low word plus the high word of the sum before it. If the planes are odd
//! in number, the last one is *lone*: it fills both halves, with its first and its later sums.

use super::dot::{add_keyed, key};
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

    /// Adds to a remainder of `words` words a plane, in tiles of `T`, and returns whether it is
    /// then zero. `sums` has [`Dims::plane_sums`] for each plane; `low` and `high` are scratch.
    #[inline(always)]
    pub fn reduce<L: Lanes, const PLANES: usize, const T: usize>(
        &self,
        lanes: L,
        (dims, words): (impl Dims, usize),
        sums: &[Block],
        (low, high): (&mut [Block], &mut [Block]),
        remainder: &mut [u64],
    ) -> bool {
        let (folded, stride) = (dims.folded(), dims.plane_sums());
        let (pairs, lone, half) = (PLANES / 2, PLANES % 2 == 1, words.div_ceil(2));
        let low = &mut low[..(PLANES * folded).div_ceil(2)];
        let high = &mut high[..(PLANES * words).div_ceil(2)];
        let plane = |p: usize| sums[p * stride..][..stride].split_at(folded);

        for pair in 0..pairs {
            let ((even_low, even), (odd_low, odd)) = (plane(2 * pair), plane(2 * pair + 1));
            let mut carry = lanes.zero();
            for ((low, even), odd) in
                low[pair * folded..][..folded].iter_mut().zip(even_low).zip(odd_low)
            {
                let sum = lanes.fold(lanes.get(even), lanes.get(odd));
                *low = lanes.block(lanes.even_words(lanes.xor(sum, carry)));
                carry = lanes.odd_words(sum);
            }
            let (even, odd) = (&even[..words], &odd[..words]);
            for i in 0..words {
                let sum = lanes.fold(lanes.get(&even[i]), lanes.get(&odd[i]));
                high[pair * words + i] =
                    lanes.block(if i == 0 { lanes.xor(sum, carry) } else { sum });
            }
        }
        if lone {
            let (sums, all) = (plane(PLANES - 1).1, &sums[(PLANES - 1) * stride..]);
            // Folded before the halves are added up, a word needs no carry across them.
            let mut carry = lanes.zero();
            let (twos, last) = all[..folded].as_chunks();
            let (low, last_low) = low[pairs * folded..].split_at_mut(twos.len());
            for (low, [first, second]) in low.iter_mut().zip(twos) {
                let (first, second) = (lanes.get(first), lanes.get(second));
                let words = (lanes.xor(first, carry), lanes.xor(second, lanes.odd_words(first)));
                *low = lanes.block(lanes.even_words(lanes.fold(words.0, words.1)));
                carry = lanes.odd_words(second);
            }
            if let ([low], [last]) = (last_low, last) {
                let word = lanes.xor(lanes.get(last), carry);
                *low = lanes.block(lanes.even_words(lanes.fold(word, lanes.zero())));
                carry = lanes.odd_words(lanes.get(last));
            }
            let sums = &sums[..words];
            for i in 0..half {
                let first = if i == 0 {
                    lanes.xor(lanes.get(&sums[0]), carry)
                } else {
                    lanes.get(&sums[i])
                };
                let later =
                    if half + i < words { lanes.get(&sums[half + i]) } else { lanes.zero() };
                high[pairs * words + i] = lanes.block(lanes.fold(first, later));
            }
        }
        if folded > 0 {
            add_product::<L, T>(lanes, &self.negative_powers, low, high);
        }

        let [mut lowest, mut quotient] = [[Block::default(); 3]; 2];
        let (lowest, quotient) =
            (&mut lowest[..PLANES.div_ceil(2)], &mut quotient[..PLANES.div_ceil(2)]);
        for (pair, lowest) in lowest.iter_mut().enumerate() {
            *lowest = lanes.block(lanes.even_words(lanes.get(&high[pair * words])));
        }
        add_product::<L, 1>(lanes, &self.inverse, lowest, quotient);
        for quotient in quotient.iter_mut() {
            *quotient = lanes.block(lanes.even_words(lanes.get(quotient)));
        }
        add_product::<L, T>(lanes, &self.generator, quotient, high);

        let (remainder, mut any) = (&mut remainder[..PLANES * words], 0);
        for pair in 0..pairs {
            let (even, odd) = remainder[2 * pair * words..][..2 * words].split_at_mut(words);
            let mut shifted_out = lanes.zero();
            for i in 0..words {
                let next = if i + 1 < words {
                    lanes.get(&high[pair * words + i + 1])
                } else {
                    lanes.zero()
                };
                let word = lanes.xor(lanes.odd_words(lanes.get(&high[pair * words + i])), next);
                let padded = lanes.block(lanes.or(lanes.shl(word, self.padding), shifted_out));
                shifted_out = lanes.shr(lanes.shr(word, 1), 63 - self.padding);
                (even[i], odd[i]) = (even[i] ^ padded.0[0], odd[i] ^ padded.0[2]);
                any |= even[i] | odd[i];
            }
        }
        if lone {
            let sum = |i: usize, word: usize| high[pairs * words + i % half].0[i / half * 2 + word];
            let mut previous = 0;
            for (i, out) in remainder[2 * pairs * words..].iter_mut().enumerate() {
                let word = sum(i, 1) ^ if i + 1 < words { sum(i + 1, 0) } else { 0 };
                *out ^= word << self.padding | previous >> 1 >> (63 - self.padding);
                any |= *out;
                previous = word;
            }
        }
        any == 0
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
    let mut shared = None;
    let row = sums.len();
    let table = &table[..row * (inputs.len() + 1)];
    let (tiles, rest) = sums.as_chunks_mut::<T>();
    for (tile, sums) in tiles.iter_mut().enumerate() {
        add_tile::<L, T>(lanes, &table[tile * T..], row, inputs, &mut shared, sums);
    }
    if !rest.is_empty() {
        add_tile::<L, T>(lanes, &table[tiles.len() * T..], row, inputs, &mut shared, rest);
    }
}

/// The first tile sums the products that all tiles have in common, and leaves them in `shared`.
#[inline(always)]
fn add_tile<L: Lanes, const T: usize>(
    lanes: L,
    table: &[Block],
    row: usize,
    inputs: &[Block],
    shared: &mut Option<L::V>,
    sums: &mut [Block],
) {
    let mut totals = [lanes.zero(); T];
    let totals = &mut totals[..sums.len()];
    for ((total, sum), bias) in totals.iter_mut().zip(&*sums).zip(&table[..sums.len()]) {
        *total = lanes.xor(lanes.get(sum), lanes.get(bias));
    }
    let mut products = shared.unwrap_or(lanes.zero());
    for (i, input) in inputs.iter().enumerate() {
        if shared.is_none() {
            products = lanes.xor(products, lanes.clmul(lanes.get(input)));
        }
        add_keyed(lanes, totals, lanes.get(input), &table[(i + 1) * row..][..sums.len()]);
    }
    *shared = Some(products);
    for (sum, total) in sums.iter_mut().zip(totals) {
        *sum = lanes.block(lanes.xor(*total, products));
    }
}

/// The table that multiplies word `i` of `inputs` by the polynomial `factor(i)`, and gives the
/// first `words` sums of each plane: a row of biases, then a row of keys for each input.
fn product_table<'a>(
    code: &Code,
    inputs: usize,
    words: usize,
    factor: impl Fn(usize) -> &'a [u8],
) -> Result<Box<[Block]>> {
    let planes = code.geometry.planes;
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
    let (row, vectors) = ((planes * words).div_ceil(2), (planes * inputs).div_ceil(2));
    let mut table = zeroed::<Block>(row * (vectors + 1))?;
    for output in 0..row {
        for vector in 0..vectors {
            let constants = std::array::from_fn(|i| {
                let (input, half) = (2 * vector + i % 2, i / 2);
                match output.checked_sub(planes / 2 * words) {
                    None => constant(input, output / words * 2 + half, output % words),
                    Some(word) => constant(input, planes - 1, word + half * words.div_ceil(2)),
                }
            });
            table[(vector + 1) * row + output] = key(constants, &mut table[output]);
        }
    }
    Ok(table)
}
