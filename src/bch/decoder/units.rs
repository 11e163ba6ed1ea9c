//! Confirms errors that were found from only some of the syndromes.
//!
//! They are the word's errors exactly if Σ v·(X^(n − 1 − position) mod g) is its remainder: within the
//! radius, only one pattern leaves that. A table of all those *units* would miss the cache, so it has
//! only the first of each run of positions. The others are shifts of that:
//!
//! ```text
//! unit(position + s) ≡ unit(position)/X^s  (mod g).
//! ```
//!
//! The shifts leave a few terms below X⁰, which a multiple of g clears from their sum.

use super::{HANDFUL, SymbolError};
use crate::bch::Code;
use crate::bch::remainder::Dims;
use crate::cpu::bytes::load_shifted;
use crate::cpu::{Block, Cpu, Simd, bitwise_kernel, unroll};
use crate::error::Result;
use crate::field::{MAX_PLANES, ones};
use crate::memory::{zeroed, zeroed_box};

/// The positions in a run. Clearing a term costs more where symbols have several bits.
const fn run(symbol_bits: usize) -> usize {
    if symbol_bits == 1 { 32 } else { 16 }
}

/// An entry of these tables is a remainder with one more limb below each plane. They are cut into *passes*
/// of four limbs of each plane.
pub struct Units {
    /// By pass, run and plane, with the limb that follows.
    firsts: Box<[[u64; 5]]>,
    /// By pass, nibble of the terms below X⁰, its value, and plane: the multiple of g that has just those.
    multiples: Box<[Block]>,
    runs: usize,
    /// For each symbol and plane, all ones if it has that bit.
    planes: Box<[[u64; MAX_PLANES]; 1 << MAX_PLANES]>,
}

impl Units {
    pub fn new(code: &Code) -> Result<Self> {
        let (geometry, stride) = (code.geometry, code.shape.limbs() + 1);
        let (run, len) = (run(geometry.symbol_bits), geometry.symbol_bits * stride);
        let add_terms = |planes: &mut [u64], lowest: usize, terms: &[u8]| {
            for (bit, term) in (lowest..).zip(terms) {
                for (p, plane) in planes.chunks_exact_mut(stride).enumerate() {
                    plane[bit / 64] ^= u64::from(term >> p & 1) << (bit % 64);
                }
            }
        };

        // These two have the spare limb above each plane, where g's leading term may need it.
        let (mut unit, mut generator) = (zeroed::<u64>(len)?, zeroed::<u64>(len)?);
        add_terms(&mut unit, geometry.padding, &[1]);
        add_terms(&mut generator, geometry.padding, &code.generator);
        let (planes, runs, passes) =
            (geometry.symbol_bits, geometry.length.div_ceil(run), stride.div_ceil(4));
        let mut firsts = zeroed::<[u64; 5]>(passes * runs * planes)?;
        let top = geometry.padding + geometry.checks;
        for position in (0..geometry.length).rev() {
            if position % run == 0 {
                for (pass, (p, plane)) in (0..passes).flat_map(|pass| {
                    unit.chunks(stride).enumerate().map(move |plane| (pass, plane))
                }) {
                    let limb = |i: usize| *plane.get((4 * pass + i).wrapping_sub(1)).unwrap_or(&0);
                    firsts[(pass * runs + position / run) * planes + p] = std::array::from_fn(limb);
                }
            }
            let limbs = unit.iter_mut();
            limbs.fold(0, |carry, limb| std::mem::replace(limb, *limb << 1 | carry) >> 63);
            let planes = unit.chunks_exact(stride).rev();
            let lead = planes.fold(0, |lead, plane| 2 * lead + (plane[top / 64] >> (top % 64) & 1));
            code.symbols.add_scaled(&mut unit, lead as u8, &generator);
        }

        let mut multiples = zeroed::<Block>(passes * 4 * run * planes)?;
        let (mut residue, multiple) = (code.unit_residue()?, &mut unit);
        for bit in (0..run).rev() {
            code.lower(&mut residue);
            multiple.fill(0);
            add_terms(multiple, 64 + geometry.padding - run + bit, &[1]);
            add_terms(multiple, 64 + geometry.padding, &residue);
            for value in (0..16).filter(|value| value >> (bit % 4) & 1 == 1) {
                for (i, limb) in multiple.iter().enumerate() {
                    let (p, pass) = (i / stride, i % stride / 4);
                    let entry = pass * 4 * run + bit / 4 * 16 + value;
                    multiples[entry * planes + p].0[i % stride % 4] ^= limb;
                }
            }
        }
        let mut planes: Box<[_; 1 << MAX_PLANES]> = zeroed_box()?;
        *planes = std::array::from_fn(|symbol| {
            std::array::from_fn(|p| (symbol as u64 >> p & 1).wrapping_neg())
        });
        Ok(Self { firsts, multiples, runs, planes })
    }

    /// Those of a `set` of remainders that their errors leave exactly. `MU` is the bits in a symbol.
    #[inline(never)]
    pub fn confirm<const MU: usize>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainders: &[u64],
        errors: &[&[SymbolError]; HANDFUL],
        set: u64,
    ) -> u64 {
        bitwise_kernel!(cpu, |simd| {
            let (len, mut right) = (MU * code.shape.limbs(), 0);
            for i in ones(set) {
                let (errors, remainder) = (errors[i % HANDFUL], &remainders[i * len..][..len]);
                // The common size is compiled apart, and then has no loop but that over the errors.
                let leave = match code.shape.limbs() {
                    2 => self.leave::<_, MU>(simd, code, 2, errors, remainder),
                    limbs => self.leave::<_, MU>(simd, code, limbs, errors, remainder),
                };
                right |= u64::from(leave) << i;
            }
            right
        })
    }

    #[inline(always)]
    fn leave<S: Simd, const MU: usize>(
        &self,
        simd: S,
        code: &Code,
        limbs: usize,
        errors: &[SymbolError],
        remainder: &[u64],
    ) -> bool {
        let run = run(MU);
        let (mut below, mut differs) = ([0; MU], 0);
        let overflow = &self.planes[usize::from(code.symbols.mul(1 << (MU - 1), 2))];
        for pass in 0..limbs / 4 + 1 {
            let firsts = &self.firsts.as_chunks::<MU>().0[pass * self.runs..][..self.runs];
            let mut sum = Product::<S, MU>([[simd.zero(); MU]; 2]);
            for error in errors {
                let position = usize::from(error.position);
                let (entry, shift) = (&firsts[position / run], (position % run) as u32);
                let value = &self.planes[usize::from(error.value) % (1 << MAX_PLANES)];
                for (p, limbs) in entry.iter().enumerate() {
                    let unit =
                        load_shifted(simd, &bytemuck::bytes_of(limbs).as_chunks().0[0], shift);
                    sum.add_times(simd, p, value, unit);
                }
            }
            if pass == 0 {
                sum.reduce(simd, overflow);
                for (below, plane) in below.iter_mut().zip(sum.0[0]) {
                    let lowest = bytemuck::cast::<_, [u128; 2]>(plane)[0];
                    *below = (lowest >> (64 - run + code.geometry.padding % 8)) as usize;
                }
            }
            let tables = &self.multiples.as_chunks::<MU>().0.as_chunks::<16>().0[pass * run / 4..]
                [..run / 4];
            unroll!(P in [0, 1, 2, 3, 4] {
                for (nibble, table) in tables[..if P < MU { run / 4 } else { 0 }].iter().enumerate() {
                    for (p, multiple) in table[below[P % MU] >> (4 * nibble) & 15].iter().enumerate() {
                        sum.add(simd, P + p, simd.get(multiple));
                    }
                }
            });
            sum.reduce(simd, overflow);
            let (sums, remainder) =
                (bytemuck::cast_slice::<_, [u64; 4]>(&sum.0[0]), &remainder[..MU * limbs]);
            for i in usize::from(pass == 0)..(limbs + 1 - 4 * pass).min(4) {
                for (p, sum) in sums.iter().enumerate() {
                    differs |= sum[i] ^ remainder[p * limbs + 4 * pass + i - 1];
                }
            }
        }
        differs == 0
    }
}

/// 256 products of two symbols, as the terms of a polynomial in ω: the first μ, then the others.
struct Product<S: Simd, const MU: usize>([[S::V; MU]; 2]);

impl<S: Simd, const MU: usize> Product<S, MU> {
    #[inline(always)]
    fn add(&mut self, simd: S, power: usize, bits: S::V) {
        let term = &mut self.0.as_flattened_mut()[power];
        *term = simd.xor(*term, bits);
    }

    /// Adds ω^`power`·`symbol`·`bits`, for a symbol that is not zero.
    #[inline(always)]
    fn add_times(&mut self, simd: S, power: usize, symbol: &[u64; MAX_PLANES], bits: S::V) {
        for (p, &plane) in symbol[..MU].iter().enumerate() {
            self.add(
                simd,
                power + p,
                if MU == 1 { bits } else { simd.and(bits, simd.splat(plane)) },
            );
        }
    }

    /// Leaves only the powers below μ, given ω^μ.
    #[inline(always)]
    fn reduce(&mut self, simd: S, overflow: &[u64; MAX_PLANES]) {
        for high in (0..MU - 1).rev() {
            let bits = std::mem::replace(&mut self.0[1][high], simd.zero());
            self.add_times(simd, high, overflow, bits);
        }
    }
}
