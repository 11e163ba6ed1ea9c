//! One or two errors, the common case, from the syndromes S₁ to S₄ alone (Peterson).
//!
//! With the locations X and the values v, Sⱼ = Σ v·Xʲ. One error makes a geometric sequence. For two,
//!
//! ```text
//! X₁ + X₂ = (S₁S₄ + S₂S₃)/Δ,    X₁X₂ = (S₂S₄ + S₃²)/Δ,    Δ = S₁S₃ + S₂².
//! ```
//!
//! In a binary code X = S₁·y, where y² + y = S₃/S₁³ + 1. So one table, by the logarithm of that ratio,
//! gives both locations.

use super::low_degree::LowDegree;
use super::{Shared, SymbolError};
use crate::bch::Code;
use crate::bch::remainder::Dims;
use crate::cpu::{Cpu, bitwise_kernel};
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::zeroed;

/// A remainder of more bytes is looked up in half bytes, so that its tables stay in the L1 cache.
const MAX_WHOLE_BYTES: usize = 24;

/// A plane of fewer bytes counts as so many, which need no loop.
const FEWEST_BYTES: usize = 3;

/// A word on its way through the three steps. Each step fetches the table entries of the next, so
/// that words which take a step in turn wait for memory together.
#[derive(Clone, Copy, Default)]
pub struct Guess {
    syndromes: [u16; 4],
    errors: [SymbolError; 2],
    count: usize,
}

pub struct ClosedForm {
    /// For each digit of a remainder and each value, its share of the four syndromes.
    syndromes: Box<[u64]>,
    /// The bytes of a plane.
    bytes: usize,
    /// Whether a digit is a byte, or half of one.
    whole_bytes: bool,
    /// In a binary code, by the logarithm of S₃/S₁³ and then for S₃ = 0: those of both y, or zeros.
    by_ratio: Box<[[u16; 2]]>,
}

impl ClosedForm {
    pub fn new(code: &Code, low_degree: &LowDegree) -> Result<Self> {
        let (geometry, limbs) = (code.geometry, code.shape.limbs());
        let bytes = geometry.check_bytes().max(FEWEST_BYTES);
        let whole_bytes = geometry.symbol_bits * bytes <= MAX_WHOLE_BYTES;
        let digit = if whole_bytes { 8 } else { 4 };
        let mut syndromes = zeroed::<u64>((8 * geometry.symbol_bits * bytes / digit) << digit)?;
        for (i, table) in syndromes.chunks_exact_mut(1 << digit).enumerate() {
            let (plane, first) = (digit * i / (8 * bytes), digit * i % (8 * bytes));
            let (limb, first) = (plane * limbs + first / 64, first % 64);
            tabulate(table, |bit| {
                bytemuck::cast([1, 2, 3, 4].map(|j| code.syndrome_of_bit(j, limb, first + bit)))
            });
        }
        let (field, order) = (&code.field, code.field.order());
        let mut by_ratio = zeroed(if geometry.symbol_bits == 1 { order as usize + 1 } else { 0 })?;
        for (ratio, logs) in (0..).zip(&mut by_ratio).skip(1) {
            let u = if ratio == order { 0 } else { field.log(field.exp(ratio) ^ 1) };
            *logs = low_degree.solve_reduced(field, u).unwrap_or_default().map(|log| log as u16);
        }
        Ok(Self { syndromes, bytes, whole_bytes, by_ratio })
    }

    /// The first step. `MU` is the bits in a symbol.
    #[inline(always)]
    pub fn take_syndromes<const MU: usize>(
        &self,
        code: &Code,
        remainder: &[u64],
        guess: &mut Guess,
    ) {
        let (bytes, limbs) = (self.bytes, code.shape.limbs());
        let mut packed = 0;
        for p in 0..MU {
            let plane: &[u8] = bytemuck::cast_slice(&remainder[p * limbs..]);
            if bytes == FEWEST_BYTES {
                let tables =
                    &self.syndromes.as_chunks::<256>().0.as_chunks::<FEWEST_BYTES>().0[..MU];
                for (table, byte) in tables[p].iter().zip(remainder[p * limbs].to_le_bytes()) {
                    packed ^= table[usize::from(byte)];
                }
            } else if self.whole_bytes {
                let tables = &self.syndromes.as_chunks::<256>().0[p * bytes..][..bytes];
                for (table, &byte) in tables.iter().zip(plane) {
                    packed ^= table[usize::from(byte)];
                }
            } else {
                let tables = &self.syndromes.as_chunks::<32>().0[p * bytes..][..bytes];
                for (table, &byte) in tables.iter().zip(plane) {
                    packed ^= table[usize::from(byte % 16)] ^ table[16 + usize::from(byte / 16)];
                }
            }
        }
        guess.syndromes = bytemuck::cast(packed);
        if code.geometry.radius > 2 {
            let used = guess.syndromes.iter().step_by(if MU == 1 { 2 } else { 1 });
            used.for_each(|&syndrome| code.field.prefetch_log(syndrome));
        }
    }

    /// The second step.
    #[inline(always)]
    pub fn solve<const MU: usize>(&self, code: &Code, shared: &Shared, guess: &mut Guess) {
        let (count, errors) = if MU == 1 {
            self.locate_bits(code, guess.syndromes)
        } else {
            locate(code, &shared.roots.low_degree, guess.syndromes).unwrap_or_default()
        };
        let plausible = |error: SymbolError| {
            (usize::from(error.position) < code.geometry.length) & (error.value != 0)
        };
        let all_plausible =
            (count <= code.geometry.radius) & plausible(errors[0]) & plausible(errors[1]);
        (guess.count, guess.errors) = (if all_plausible { count } else { 0 }, errors);
        if let Some(units) = &shared.units {
            units.prefetch(code, &errors);
        }
    }

    /// [`locate`] in a binary code. Whether there are one or two errors is a coin toss, and takes no
    /// branch here.
    #[inline(always)]
    fn locate_bits(&self, code: &Code, [s1, _, s3, _]: [u16; 4]) -> (usize, [SymbolError; 2]) {
        let field = &code.field;
        if s1 == 0 {
            return Default::default();
        }
        let l1 = field.log(s1);
        // At radius 1, S₃ is not the code's. A single error has the ratio 1, and y = 1.
        let ratio = match code.geometry.radius {
            1 => 0,
            _ => field.over(field.log(s3), field.wrap(field.wrap(2 * l1) + l1)).min(field.order()),
        };
        let logs = self.by_ratio[ratio as usize];
        let position = |y: u16| field.minus(0, field.wrap(l1 + u32::from(y))) as u16;
        let count = usize::from(ratio == 0) + 2 * usize::from(logs[0] != 0);
        (count, logs.map(|y| SymbolError::new(position(y), 1)))
    }

    /// The last step: the errors that leave this remainder, if they are one or two. Up to radius 2,
    /// four syndromes say all; past it the code must have its units.
    #[inline(always)]
    pub fn verify<'a, const MU: usize>(
        &self,
        cpu: Cpu,
        (code, shared): (&Code, &Shared),
        remainder: &[u64],
        guess: &'a Guess,
    ) -> Option<&'a [SymbolError]> {
        debug_assert_eq!(shared.units.is_some(), code.geometry.radius > 2);
        let errors = &guess.errors[..guess.count];
        let right = !errors.is_empty()
            && match &shared.units {
                Some(units) => {
                    bitwise_kernel!(cpu, |simd| units
                        .confirm::<_, MU>(simd, code, errors, remainder))
                }
                None => code.parity_allows(remainder, errors.len()),
            };
        right.then_some(errors)
    }
}

/// Solves Sⱼ = Σ v·Xʲ for one or two locations X and values v. Gives their number, and a single
/// error twice.
#[inline(always)]
fn locate(
    code: &Code,
    low_degree: &LowDegree,
    syndromes: [u16; 4],
) -> Option<(usize, [SymbolError; 2])> {
    let field = &code.field;
    // The error at the locator α^(−position) that adds α^share to S₁.
    let error = |position: u32, share: u32| {
        SymbolError::new(position as u16, code.symbols.symbol_of_log(field.wrap(share + position)))
    };
    let [s1, s2, s3, s4] = syndromes;
    let (l1, l2, l3, l4) = (field.log(s1), field.log(s2), field.log(s3), field.log(s4));

    // One error makes a geometric sequence. At radius 1, only S₁ and S₂ are the code's.
    if s1 != 0 && s2 != 0 {
        let position = field.minus(l1, l2);
        if code.geometry.radius == 1
            || (l3 == field.minus(l2, position) && l4 == field.minus(l3, position))
        {
            return Some((1, [error(position, l1); 2]));
        }
    }

    // The locators' sum σ and their product are these over the determinant. X = σy turns
    // their quadratic into y² + y = u.
    let determinant = field.exp(l1 + l3) ^ field.exp(2 * l2);
    let sum = field.exp(l1 + l4) ^ field.exp(l2 + l3);
    let product = field.exp(l2 + l4) ^ field.exp(2 * l3);
    if determinant == 0 || sum == 0 || product == 0 || code.geometry.radius == 1 {
        return None;
    }
    let over_sigma = field.minus(field.log(determinant), field.log(sum));
    let u = field.wrap(field.minus(field.log(product), field.log(sum)) + over_sigma);
    let [first, second] = low_degree.solve_reduced(field, u)?;
    let second_share = field.exp(l1 + first) ^ field.exp(l2 + over_sigma);
    let first = error(field.minus(over_sigma, first), field.log(second_share ^ s1));
    Some((2, [first, error(field.minus(over_sigma, second), field.log(second_share))]))
}
