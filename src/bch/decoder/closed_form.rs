//! One or two errors, the common case, from the syndromes S₁ to S₄ alone (Peterson).
//!
//! With the locations X and the values v, Sⱼ = Σ v·Xʲ. One error makes a geometric sequence. For two,
//!
//! ```text
//! X₁ + X₂ = (S₁S₄ + S₂S₃)/Δ,    X₁X₂ = (S₂S₄ + S₃²)/Δ,    Δ = S₁S₃ + S₂².
//! ```
//!
//! In a binary code X = S₁·y, where y² + y = (S₃ + S₁³)/S₁³. That is zero for one error.

use super::SymbolError;
use super::low_degree::LowDegree;
use crate::bch::Code;
use crate::bch::remainder::Dims;
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::zeroed;

/// A remainder of more bytes is looked up in half bytes, so that its tables stay in the L1 cache.
const MAX_WHOLE_BYTES: usize = 24;

/// A plane of fewer bytes counts as so many, which need no loop.
const FEWEST_BYTES: usize = 3;

/// What four syndromes say of a word.
#[derive(Clone, Copy, Default)]
pub struct Guess {
    errors: [SymbolError; 2],
    count: usize,
}

impl Guess {
    /// A single error is given twice.
    #[inline(always)]
    fn new(code: &Code, count: usize, errors: [SymbolError; 2]) -> Self {
        let plausible = |error: SymbolError| {
            (usize::from(error.position) < code.geometry.length) & (error.value != 0)
        };
        let all_plausible =
            (count <= code.geometry.radius) & plausible(errors[0]) & plausible(errors[1]);
        Self { count: if all_plausible { count } else { 0 }, errors }
    }

    /// One or two, or none if the syndromes rule those out. Past radius 2 they must be confirmed.
    #[inline(always)]
    pub fn errors(&self) -> &[SymbolError] {
        &self.errors[..self.count.min(2)]
    }
}

pub struct ClosedForm {
    /// For each digit of a remainder and each value, its share of the four syndromes.
    syndromes: Box<[u64]>,
    /// The bytes of a plane.
    bytes: usize,
    /// Whether a digit is a byte, or half of one.
    whole_bytes: bool,
}

impl ClosedForm {
    pub fn new(code: &Code) -> Result<Self> {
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
        Ok(Self { syndromes, bytes, whole_bytes })
    }

    /// `MU` is the bits in a symbol.
    #[inline(always)]
    pub fn guess<const MU: usize>(
        &self,
        code: &Code,
        low_degree: &LowDegree,
        remainder: &[u64],
    ) -> Guess {
        let syndromes = self.syndromes::<MU>(code, remainder);
        let located = if MU == 1 {
            locate_bits(code, low_degree, syndromes)
        } else {
            locate(code, low_degree, syndromes)
        };
        let (count, errors) = located.unwrap_or_default();
        Guess::new(code, count, errors)
    }

    /// S₁ to S₄.
    #[inline(always)]
    fn syndromes<const MU: usize>(&self, code: &Code, remainder: &[u64]) -> [u16; 4] {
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
                packed ^= sum_by_byte(tables, plane, |table, byte| table[byte]);
            } else {
                let tables = &self.syndromes.as_chunks::<32>().0[p * bytes..][..bytes];
                packed ^= sum_by_byte(tables, plane, |table, byte| {
                    table[byte % 16] ^ table[16 + byte / 16]
                });
            }
        }
        bytemuck::cast(packed)
    }
}

/// Σ `entry(tables[i], bytes[i])`, four terms to a turn of the loop.
#[inline(always)]
fn sum_by_byte<T>(tables: &[T], bytes: &[u8], entry: impl Fn(&T, usize) -> u64) -> u64 {
    let sum = |tables: &[T], bytes: &[u8]| {
        tables.iter().zip(bytes).fold(0, |sum, (table, &byte)| sum ^ entry(table, byte.into()))
    };
    let ((fours, rest), bytes) = (tables.as_chunks::<4>(), bytes[..tables.len()].as_chunks::<4>());
    fours
        .iter()
        .zip(bytes.0)
        .fold(sum(rest, bytes.1), |total, (four, bytes)| total ^ sum(four, bytes))
}

/// [`locate`] in a binary code.
#[inline(always)]
fn locate_bits(
    code: &Code,
    low_degree: &LowDegree,
    [s1, _, s3, _]: [u16; 4],
) -> Option<(usize, [SymbolError; 2])> {
    let field = &code.field;
    let l1 = field.log(Some(s1).filter(|&s1| s1 != 0)?);
    let (cube, position) = (field.wrap(field.wrap(2 * l1) + l1), field.minus(0, l1));
    let (difference, error) =
        (field.exp(cube) ^ s3, |y| SymbolError::new(field.minus(position, y) as u16, 1));
    // At radius 1, S₃ is not the code's.
    if difference == 0 || code.geometry.radius == 1 {
        return Some((1, [error(0); 2]));
    }
    let [y, z] = low_degree.solve_reduced(field, field.minus(field.log(difference), cube))?;
    Some((2, [error(y), error(z)]))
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
