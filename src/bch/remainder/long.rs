//! From the planes' residues modulo G to the remainder modulo g, by carry-less multiplication.
//!
//! Write the sum of the residues, a polynomial over GF(q), as Σ lᵢ·X^(64i) + h·X^(64f), with f low
//! limbs lᵢ. These are *folded* onto h, which mixes the planes:
//!
//! ```text
//! s = h + Σ lᵢ·(X^(64(i − f)) mod g).
//! ```
//!
//! One Montgomery step then adds the multiple of g that clears the lowest limb, and drops that limb:
//!
//! ```text
//! u = s/g mod X^64,    remainder = (s + u·g)/X^64.
//! ```
//!
//! Each half of a vector belongs to one plane, and holds the 128-bit sum that starts at some limb.
//! So a limb is one sum's low limb plus the high limb of the sum before it. If the planes are odd
//! in number, the last one is *lone*: it fills both halves, with its first and its later sums.

use bytemuck::Zeroable;

use super::Dims;
use super::dot::key;
use crate::bch::Code;
use crate::cpu::{Block, Simd, Vectors, Wide};
use crate::error::Result;
use crate::field::shifted_up;
use crate::memory::zeroed;

/// Room for the limbs lᵢ, and for the sums of h.
pub struct Folding<'a> {
    pub low: &'a mut [Block],
    pub high: &'a mut [Block],
}

#[derive(Default)]
pub struct LongReduction {
    /// The tables that multiply by each X^(64(i − f)), by 1/g and by g.
    negative_powers: Box<[Block]>,
    inverse: Box<[Block]>,
    generator: Box<[Block]>,
    padding: u32,
}

impl LongReduction {
    pub fn new(code: &Code) -> Result<Self> {
        let shape = code.shape;
        // Dividing 1 by X, again and again, spells out the power series 1/g on the way.
        let checks = code.geometry.checks;
        let mut residue = code.unit_residue()?;
        let mut negative_powers = zeroed::<u8>((shape.folded() + 1) * checks)?;
        let mut inverse = [0; 64];
        for limb in (0..=shape.folded()).rev() {
            negative_powers[limb * checks..][..checks].copy_from_slice(&residue);
            for term in &mut inverse {
                let multiple = code.lower(&mut residue);
                if limb == shape.folded() {
                    *term = multiple;
                }
            }
        }
        let negative_power = |i: usize| &negative_powers[i * checks..][..checks];
        Ok(Self {
            negative_powers: product_table(code, shape.folded(), shape.limbs(), negative_power)?,
            inverse: product_table(code, 1, 1, |_| &inverse)?,
            generator: product_table(code, 1, shape.limbs(), |_| &code.generator)?,
            padding: code.geometry.padding as u32,
        })
    }

    /// Adds to a remainder of `limbs` limbs a plane, in tiles of `T`, and returns whether it is
    /// then zero. `sums` has [`Dims::plane_sums`] for each plane.
    #[inline(always)]
    pub fn reduce<S: Simd, const PLANES: usize, const T: usize>(
        &self,
        simd: S,
        dims: impl Dims,
        limbs: usize,
        sums: &[Block],
        Folding { low, high }: Folding,
        remainder: &mut [u64],
    ) -> bool {
        let low = &mut low[..(PLANES * dims.folded()).div_ceil(2)];
        let high = &mut high[..(PLANES * limbs).div_ceil(2)];
        split::<S, PLANES>(simd, dims, limbs, sums, low, high);
        if dims.folded() > 0 {
            add_product::<_, T>(simd.wide(), &self.negative_powers, low, high);
        }
        self.clear_lowest_limb::<S, PLANES, T>(simd, limbs, high);
        self.drop_lowest_limb::<S, PLANES>(simd, limbs, high, &mut remainder[..PLANES * limbs])
    }

    /// Takes s to s + u·g.
    #[inline(always)]
    fn clear_lowest_limb<S: Simd, const PLANES: usize, const T: usize>(
        &self,
        simd: S,
        limbs: usize,
        s: &mut [Block],
    ) {
        let [mut lowest, mut u] = [[Block::default(); 3]; 2];
        let (lowest, u) = (&mut lowest[..PLANES.div_ceil(2)], &mut u[..PLANES.div_ceil(2)]);
        for (pair, lowest) in lowest.iter_mut().enumerate() {
            *lowest = simd.block(simd.even_limbs(simd.get(&s[pair * limbs])));
        }
        add_product::<Vectors<S>, 1>(Vectors(simd), &self.inverse, lowest, u);
        for u in u.iter_mut() {
            *u = simd.block(simd.even_limbs(simd.get(u)));
        }
        add_product::<_, T>(simd.wide(), &self.generator, u, s);
        debug_assert!((0..PLANES).all(|p| s[p / 2 * limbs].0[p % 2 * 2] == 0));
    }

    /// Adds s/X^64, shifted up by the padding, to `remainder`. Returns whether that is then zero.
    #[inline(always)]
    fn drop_lowest_limb<S: Simd, const PLANES: usize>(
        &self,
        simd: S,
        limbs: usize,
        s: &[Block],
        remainder: &mut [u64],
    ) -> bool {
        let (pairs, half, mut any) = (PLANES / 2, limbs.div_ceil(2), 0);
        for pair in 0..pairs {
            let (even, odd) = remainder[2 * pair * limbs..][..2 * limbs].split_at_mut(limbs);
            let mut shifted_out = simd.zero();
            for i in 0..limbs {
                let next =
                    if i + 1 < limbs { simd.get(&s[pair * limbs + i + 1]) } else { simd.zero() };
                let limb = simd.xor(simd.odd_limbs(simd.get(&s[pair * limbs + i])), next);
                let padded = simd.block(simd.or(simd.shl(limb, self.padding), shifted_out));
                shifted_out = simd.shr(simd.shr(limb, 1), 63 - self.padding);
                (even[i], odd[i]) = (even[i] ^ padded.0[0], odd[i] ^ padded.0[2]);
                any |= even[i] | odd[i];
            }
        }
        if PLANES % 2 == 1 {
            let lone = &s[pairs * limbs..][..half];
            let sum = |i: usize, limb: usize| {
                if i < half { lone[i].0[limb] } else { lone[i - half].0[2 + limb] }
            };
            let mut previous = 0;
            for (i, out) in remainder[2 * pairs * limbs..].iter_mut().enumerate() {
                let limb = sum(i, 1) ^ if i + 1 < limbs { sum(i + 1, 0) } else { 0 };
                *out ^= shifted_up(limb, previous, self.padding as usize);
                any |= *out;
                previous = limb;
            }
        }
        any == 0
    }
}

/// Adds up the halves of each of the dot products' sums, and sorts them into the limbs lᵢ, as inputs
/// of [`add_product`], and the sums of h.
#[inline(always)]
fn split<S: Simd, const PLANES: usize>(
    simd: S,
    dims: impl Dims,
    limbs: usize,
    sums: &[Block],
    low: &mut [Block],
    high: &mut [Block],
) {
    let (folded, stride, pairs) = (dims.folded(), dims.plane_sums(), PLANES / 2);
    let plane = |p: usize| sums[p * stride..][..stride].split_at(folded);
    for pair in 0..pairs {
        let ((even_low, even), (odd_low, odd)) = (plane(2 * pair), plane(2 * pair + 1));
        // The high limb of each sum is carried into the next.
        let mut carry = simd.zero();
        for ((low, even), odd) in
            low[pair * folded..][..folded].iter_mut().zip(even_low).zip(odd_low)
        {
            let sum = simd.sum_halves(simd.get(even), simd.get(odd));
            *low = simd.block(simd.even_limbs(simd.xor(sum, carry)));
            carry = simd.odd_limbs(sum);
        }
        let (even, odd) = (&even[..limbs], &odd[..limbs]);
        for i in 0..limbs {
            let sum = simd.sum_halves(simd.get(&even[i]), simd.get(&odd[i]));
            high[pair * limbs + i] = simd.block(if i == 0 { simd.xor(sum, carry) } else { sum });
        }
    }
    if PLANES.is_multiple_of(2) {
        return;
    }

    // The lone plane gives two limbs to each input. Carried before the halves are added up, a limb
    // never has to cross them.
    let (lone_low, lone) = plane(PLANES - 1);
    let mut carry = simd.zero();
    let (twos, last) = lone_low.as_chunks();
    let (low, last_low) = low[pairs * folded..].split_at_mut(twos.len());
    for (low, [first, second]) in low.iter_mut().zip(twos) {
        let (first, second) = (simd.get(first), simd.get(second));
        let limbs = (simd.xor(first, carry), simd.xor(second, simd.odd_limbs(first)));
        *low = simd.block(simd.even_limbs(simd.sum_halves(limbs.0, limbs.1)));
        carry = simd.odd_limbs(second);
    }
    if let ([low], [last]) = (last_low, last) {
        let limb = simd.xor(simd.get(last), carry);
        *low = simd.block(simd.even_limbs(simd.sum_halves(limb, simd.zero())));
        carry = simd.odd_limbs(simd.get(last));
    }
    let (lone, half) = (&lone[..limbs], limbs.div_ceil(2));
    for i in 0..half {
        let first = if i == 0 { simd.xor(simd.get(&lone[0]), carry) } else { simd.get(&lone[i]) };
        let later = if half + i < limbs { simd.get(&lone[half + i]) } else { simd.zero() };
        high[pairs * limbs + i] = simd.block(simd.sum_halves(first, later));
    }
}

/// Adds a product of polynomials over GF(q) to `sums`. Each input holds the same two limbs in both
/// halves; `table` comes from [`product_table`].
#[inline(always)]
fn add_product<W: Wide, const T: usize>(
    wide: W,
    table: &[Block],
    inputs: &[Block],
    sums: &mut [Block],
) {
    let mut shared = None;
    let row = sums.len();
    let table = &table[..row * (inputs.len() + 1)];
    let (tiles, rest) = sums.as_chunks_mut::<T>();
    for (tile, sums) in tiles.iter_mut().enumerate() {
        add_tile::<W, T>(wide, &table[tile * T..], row, inputs, &mut shared, sums);
    }
    if !rest.is_empty() {
        add_tile::<W, T>(wide, &table[tiles.len() * T..], row, inputs, &mut shared, rest);
    }
}

/// The first tile sums the products that all tiles have in common, and leaves them in `shared`.
#[inline(always)]
fn add_tile<W: Wide, const T: usize>(
    wide: W,
    table: &[Block],
    row: usize,
    inputs: &[Block],
    shared: &mut Option<W::R>,
    sums: &mut [Block],
) {
    let (len, mut totals) = (sums.len(), [Zeroable::zeroed(); T]);
    let totals = &mut totals[..len.div_ceil(W::BLOCKS)];
    // After an odd number of blocks, a register has the last one twice.
    let ends = |k: usize| [k * W::BLOCKS, ((k + 1) * W::BLOCKS).min(len) - 1];
    for (k, total) in totals.iter_mut().enumerate() {
        let [first, last] = ends(k);
        let biases = wide.join([table[..len][first], table[..len][last]]);
        *total = wide.xor(wide.join([sums[first], sums[last]]), biases);
    }
    let mut products = shared.unwrap_or(Zeroable::zeroed());
    for (i, &input) in inputs.iter().enumerate() {
        let (input, keys) = (wide.repeat(input), &table[(i + 1) * row..][..len]);
        if shared.is_none() {
            products = wide.xor(products, wide.clmul(input));
        }
        for (k, total) in totals.iter_mut().enumerate() {
            let [first, last] = ends(k);
            let key = wide.join([keys[first], keys[last]]);
            *total = wide.xor(*total, wide.clmul(wide.xor(input, key)));
        }
    }
    *shared = Some(products);
    for (k, &total) in totals.iter().enumerate() {
        let [first, last] = ends(k);
        [sums[first], sums[last]] = wide.ends(wide.xor(total, products));
    }
}

/// The table that multiplies limb `i` of `inputs` by the polynomial `factor(i)`, and gives the
/// first `limbs` sums of each plane: a row of biases, then a row of keys for each input.
fn product_table<'a>(
    code: &Code,
    inputs: usize,
    limbs: usize,
    factor: impl Fn(usize) -> &'a [u8],
) -> Result<Box<[Block]>> {
    let planes = code.geometry.symbol_bits;
    // Limb `input` of the vectors' inputs, taken in order.
    let constant = |input: usize, to: usize, limb: usize| {
        let (from, index) = match input.checked_sub(planes / 2 * 2 * inputs) {
            None => (input / (2 * inputs) * 2 + input % 2, input / 2 % inputs),
            Some(index) if index < inputs => (planes - 1, index),
            Some(_) => return 0,
        };
        let terms = factor(index).iter().skip(64 * limb).take(64).enumerate();
        terms.fold(0, |bits, (i, &term)| {
            bits | u64::from(code.symbols.mul(1 << from, term) >> to & 1) << i
        })
    };
    let (row, vectors) = ((planes * limbs).div_ceil(2), (planes * inputs).div_ceil(2));
    let mut table = zeroed::<Block>(row * (vectors + 1))?;
    for output in 0..row {
        for vector in 0..vectors {
            let constants = std::array::from_fn(|i| {
                let (input, half) = (2 * vector + i % 2, i / 2);
                match output.checked_sub(planes / 2 * limbs) {
                    None => constant(input, output / limbs * 2 + half, output % limbs),
                    Some(limb) => constant(input, planes - 1, limb + half * limbs.div_ceil(2)),
                }
            });
            table[(vector + 1) * row + output] = key(constants, &mut table[output]);
        }
    }
    Ok(table)
}
