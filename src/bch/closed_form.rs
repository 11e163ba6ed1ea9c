//! One or two errors, the common case, from the syndromes S₁ to S₄ alone (Peterson).

use super::{Code, Dims, Hit};
use crate::cpu::{Block, Cpu, Lanes, dispatch, prefetch};
use crate::error::Result;
use crate::field::tabulate;
use crate::memory::zeroed;

/// A code whose table of cell remainders would be larger leaves every word to the other decoders.
const MAX_TABLE_BYTES: usize = 16 << 20;

/// A remainder of more bytes is looked up in half bytes, so that its tables stay in the L1 cache.
const MAX_WHOLE_BYTES: usize = 24;

/// A word on its way through the three steps. Each step fetches the table entries of the next, so
/// that words which take a step in turn wait for memory together.
#[derive(Clone, Copy, Default)]
pub struct Guess {
    syndromes: [u16; 4],
    hits: [Hit; 2],
    count: usize,
}

pub struct ClosedForm {
    /// For each digit of a remainder and each value, its share of the four syndromes.
    syndromes: Box<[u64]>,
    /// Whether a digit is a byte, or half of one.
    whole_bytes: bool,
    /// By the logarithm of u: those of the two solutions of y² + y = u, or zeros if it has none.
    quadratic: Box<[[u16; 2]]>,
    /// The remainder of a 1 in each cell, then three words of padding. Empty up to radius 2, where
    /// four syndromes say all.
    cell_remainders: Box<[u64]>,
}

impl ClosedForm {
    pub fn new(code: &Code) -> Result<Option<Self>> {
        let (geometry, words) = (code.geometry, code.shape.words());
        let entries = if geometry.radius > 2 { geometry.cells * code.remainder_words() } else { 0 };
        if 8 * entries > MAX_TABLE_BYTES {
            return Ok(None);
        }

        let bytes = geometry.check_bytes();
        let whole_bytes = geometry.planes * bytes <= MAX_WHOLE_BYTES;
        let digit = if whole_bytes { 8 } else { 4 };
        let mut syndromes = zeroed::<u64>((8 * geometry.planes * bytes / digit) << digit)?;
        for (i, table) in syndromes.chunks_exact_mut(1 << digit).enumerate() {
            let (plane, first) = (digit * i / (8 * bytes), digit * i % (8 * bytes));
            let (word, first) = (plane * words + first / 64, first % 64);
            tabulate(table, |bit| {
                bytemuck::cast([1, 2, 3, 4].map(|j| code.syndrome_of_bit(j, word, first + bit)))
            });
        }

        let field = &code.field;
        let mut quadratic = zeroed::<[u16; 2]>(geometry.order())?;
        for y in 2..=field.order() as u16 {
            quadratic[field.log(field.mul(y, y ^ 1)) as usize] =
                [y, y ^ 1].map(|y| field.log(y) as u16);
        }

        let mut cell_remainders = zeroed::<u64>(entries + if entries > 0 { 3 } else { 0 })?;
        let mut residue = code.unit_residue()?;
        for remainder in cell_remainders[..entries].chunks_exact_mut(code.remainder_words()).rev() {
            for (p, plane) in remainder.chunks_exact_mut(words).enumerate() {
                for (bit, &term) in (geometry.padding()..).zip(&residue) {
                    plane[bit / 64] |= u64::from(term >> p & 1) << (bit % 64);
                }
            }
            code.raise(&mut residue);
        }
        Ok(Some(Self { syndromes, whole_bytes, quadratic, cell_remainders }))
    }

    /// The first step. `MU` is μ.
    #[inline(always)]
    pub fn take_syndromes<const MU: usize>(
        &self,
        code: &Code,
        remainder: &[u64],
        guess: &mut Guess,
    ) {
        let (bytes, words) = (code.geometry.check_bytes(), code.shape.words());
        let mut packed = 0;
        for p in 0..MU {
            let plane: &[u8] = bytemuck::cast_slice(&remainder[p * words..]);
            if self.whole_bytes {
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
        if !self.cell_remainders.is_empty() {
            guess.syndromes.iter().for_each(|&syndrome| code.field.prefetch_log(syndrome));
        }
    }

    /// The second step.
    #[inline(always)]
    pub fn solve(&self, code: &Code, guess: &mut Guess) {
        let count = self.locate(code, guess.syndromes, &mut guess.hits).unwrap_or(0);
        let plausible = |hit: &Hit| usize::from(hit.cell) < code.geometry.cells && hit.value != 0;
        guess.count = if guess.hits[..count].iter().all(plausible) { count } else { 0 };
        if !self.cell_remainders.is_empty() {
            let len = code.remainder_words();
            for hit in &guess.hits[..guess.count] {
                for word in (0..len + 7).step_by(8) {
                    prefetch(&self.cell_remainders, usize::from(hit.cell) * len + word);
                }
            }
        }
    }

    /// The last step: the errors that leave this remainder, if they are one or two.
    #[inline(always)]
    pub fn verify<'a, const MU: usize>(
        &self,
        cpu: Cpu,
        code: &Code,
        remainder: &[u64],
        guess: &'a Guess,
    ) -> Option<&'a [Hit]> {
        let hits = &guess.hits[..guess.count];
        let right = !hits.is_empty()
            && (self.cell_remainders.is_empty()
                || dispatch!(cpu, |lanes| self.confirm::<_, MU>(lanes, code, hits, remainder)));
        right.then_some(hits)
    }

    /// Solves Sⱼ = Σ v·Xʲ for one or two locators X and values v.
    #[inline(always)]
    fn locate(&self, code: &Code, syndromes: [u16; 4], hits: &mut [Hit; 2]) -> Option<usize> {
        let field = &code.field;
        let minus = |a: u32, b: u32| field.wrap(a + field.order() - b);
        // The error at the locator α^(−cell) that adds α^share to S₁.
        let hit = |cell: u32, share: u32| {
            Hit::new(cell as u16, code.symbols.level_of_log(field.wrap(share + cell)))
        };
        let [s1, s2, s3, s4] = syndromes;
        let (l1, l2, l3, l4) = (field.log(s1), field.log(s2), field.log(s3), field.log(s4));

        // One error makes a geometric sequence. At radius 1, only S₁ and S₂ are the code's.
        if s1 != 0 && s2 != 0 {
            let cell = minus(l1, l2);
            if code.geometry.radius == 1 || (l3 == minus(l2, cell) && l4 == minus(l3, cell)) {
                hits[0] = hit(cell, l1);
                return Some(1);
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
        let over_sigma = minus(field.log(determinant), field.log(sum));
        let u = field.wrap(minus(field.log(product), field.log(sum)) + over_sigma);
        let [first, second] = self.quadratic[u as usize].map(u32::from);
        if first == 0 {
            return None;
        }
        let second_share = field.exp(l1 + first) ^ field.exp(l2 + over_sigma);
        hits[0] = hit(minus(over_sigma, first), field.log(second_share ^ s1));
        hits[1] = hit(minus(over_sigma, second), field.log(second_share));
        Some(2)
    }

    /// Whether `hits` leave exactly this remainder, and so explain every syndrome.
    #[inline(always)]
    fn confirm<L: Lanes, const MU: usize>(
        &self,
        lanes: L,
        code: &Code,
        hits: &[Hit],
        remainder: &[u64],
    ) -> bool {
        let words = code.shape.words();
        let mut differs = 0;
        // Four words of each plane at a time. The last four may reach into the next plane.
        for first in (0..words).step_by(4) {
            let mut sums = [lanes.zero(); MU];
            for hit in hits {
                let unit = &self.cell_remainders[usize::from(hit.cell) * MU * words + first..];
                for from in 0..MU {
                    let unit = lanes.get(&Block(unit[from * words..].as_chunks().0[0]));
                    let image = lanes.splat(code.symbols.mul(hit.value, 1 << from).into());
                    for (to, sum) in sums.iter_mut().enumerate() {
                        let bit = lanes.splat(1 << to);
                        *sum = lanes.xor(
                            *sum,
                            lanes.and(unit, lanes.equal_words(lanes.and(image, bit), bit)),
                        );
                    }
                }
            }
            for (p, sum) in sums.into_iter().enumerate() {
                for (sum, word) in
                    lanes.block(sum).0.iter().zip(&remainder[p * words + first..(p + 1) * words])
                {
                    differs |= sum ^ word;
                }
            }
        }
        differs == 0
    }
}
