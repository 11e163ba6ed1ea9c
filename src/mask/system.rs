//! Linear equations over GF(2), by Gaussian elimination on four of them at a time.

use crate::cpu::{Block, Simd, kernel};
use crate::error::Result;
use crate::memory::zeroed;

/// Equations of a few limbs. The highest bit of the last limb is the right side.
pub struct System {
    limbs: usize,
    len: usize,
    /// Four equations at a time, limb by limb.
    table: Box<[Block]>,
    /// Each equation as it stood when its turn came.
    reduced: Box<[u64]>,
}

impl System {
    pub const RIGHT_SIDE: u64 = 1 << 63;

    /// Room for so many equations, of up to `limbs` limbs.
    pub fn new(equations: usize, limbs: usize) -> Result<Self> {
        let blocks = (equations / 4 + 1) * limbs;
        Ok(Self { limbs, len: 0, table: zeroed(blocks)?, reduced: zeroed(4 * blocks)? })
    }

    /// Starts over, with equations of so many limbs.
    #[inline(always)]
    pub fn start(&mut self, limbs: usize) {
        (self.limbs, self.len) = (limbs, 0);
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        (self.len / 4 + 1) * self.limbs > self.table.len()
    }

    /// Adds an equation whose left side has the limbs `left(0)`, `left(1)`, and so on.
    #[inline(always)]
    pub fn push(&mut self, left: impl Fn(usize) -> u64, right: bool) {
        let blocks = &mut self.table[self.len / 4 * self.limbs..][..self.limbs];
        for (i, block) in blocks.iter_mut().enumerate() {
            block.0[self.len % 4] = left(i);
        }
        let last = &mut blocks[self.limbs - 1].0[self.len % 4];
        *last = *last & !Self::RIGHT_SIDE | u64::from(right) << 63;
        self.len += 1;
    }

    /// Room for the caller to write equations of one limb in.
    #[inline(always)]
    pub fn narrow_room(&mut self) -> &mut [u64; 64] {
        &mut bytemuck::cast_slice_mut(&mut self.table).as_chunks_mut().0[0]
    }

    /// Starts over with so many of those.
    #[inline(always)]
    pub fn start_narrow(&mut self, count: usize) {
        (self.limbs, self.len) = (1, count);
    }

    /// Writes a solution of all the equations that do not contradict those before them, and returns
    /// how many do. An unknown that no equation needs is zero, and the lowest ones are used first.
    #[inline(never)]
    pub fn solve<S: Simd>(&mut self, simd: S, solution: &mut [u64]) -> usize {
        kernel!(
            simd,
            match self.limbs {
                1 => self.solve_narrow::<S, 1>(simd, solution),
                2 => self.solve_narrow::<S, 2>(simd, solution),
                3 => self.solve_narrow::<S, 3>(simd, solution),
                _ => self.solve_wide(simd, solution),
            }
        )
    }

    /// Equations that fit in registers. Four are reduced among themselves, and then taken from the later
    /// ones together, so that few steps wait for a store.
    #[inline(always)]
    fn solve_narrow<S: Simd, const LIMBS: usize>(&mut self, simd: S, out: &mut [u64]) -> usize {
        let mut table = &mut self.table.as_chunks_mut::<LIMBS>().0[..self.len.div_ceil(4)];
        let reduced = self.reduced.as_chunks_mut::<LIMBS>().0;
        for four in reduced.as_chunks_mut::<4>().0 {
            let Some(blocks) = table.split_off_first_mut() else { break };
            *four = std::array::from_fn(|i| blocks.map(|block| block.0[i]));
            let mut leads = [[0; LIMBS]; 4];
            for i in 0..4 {
                leads[i] = lead(four[i]);
                for later in i + 1..4 {
                    let has = u64::from(common(&four[later], &leads[i]) != 0).wrapping_neg();
                    (0..LIMBS).for_each(|limb| four[later][limb] ^= four[i][limb] & has);
                }
            }
            for blocks in &mut *table {
                let mut limbs: [S::V; LIMBS] = blocks.map(bytemuck::cast);
                for (pivot, lead) in four.iter().zip(leads) {
                    let mut tested = simd.zero();
                    for (&limb, lead) in limbs.iter().zip(lead) {
                        tested = simd.or(tested, simd.and(limb, simd.splat(lead)));
                    }
                    let lacks = simd.equal_limbs(tested, simd.zero());
                    for (limb, &pivot) in limbs.iter_mut().zip(pivot) {
                        *limb = simd.xor(*limb, simd.and_not(simd.splat(pivot), lacks));
                    }
                }
                *blocks = limbs.map(bytemuck::cast);
            }
        }

        let (mut solution, mut contradictions) = ([0; LIMBS], 0);
        solution[LIMBS - 1] = Self::RIGHT_SIDE;
        for pivot in self.reduced.as_chunks::<LIMBS>().0[..self.len].iter().rev() {
            let (lead, unmet) =
                (lead(*pivot), u64::from(common(pivot, &solution).count_ones() & 1));
            (0..LIMBS).for_each(|limb| solution[limb] |= lead[limb] & unmet.wrapping_neg());
            contradictions += unmet as usize & usize::from(lead == [0; LIMBS]);
        }
        solution[LIMBS - 1] ^= Self::RIGHT_SIDE;
        out[..LIMBS].copy_from_slice(&solution);
        contradictions
    }

    #[inline(always)]
    fn solve_wide<S: Simd>(&mut self, simd: S, solution: &mut [u64]) -> usize {
        let limbs = self.limbs;
        let table = &mut self.table[..self.len.div_ceil(4) * limbs];
        let reduced = &mut self.reduced[..self.len * limbs];
        for (index, pivot) in reduced.chunks_exact_mut(limbs).enumerate() {
            let rest = &mut table[index / 4 * limbs..];
            for (limb, block) in pivot.iter_mut().zip(&*rest) {
                *limb = block.0[index % 4];
            }
            // An equation 0 = 0 adds nothing, and 0 = 1 must not be added to the others.
            let (at, lowest) = lowest_unknown(pivot);
            if lowest == 0 {
                continue;
            }
            let probe = simd.splat(lowest);
            for blocks in rest.chunks_exact_mut(limbs) {
                let lacks = simd.equal_limbs(simd.and(simd.get(&blocks[at]), probe), simd.zero());
                for (block, &limb) in blocks[at..].iter_mut().zip(&pivot[at..]) {
                    *block = simd
                        .block(simd.xor(simd.get(block), simd.and_not(simd.splat(limb), lacks)));
                }
            }
        }

        let (solution, mut contradictions) = (&mut solution[..limbs], 0);
        solution.fill(0);
        solution[limbs - 1] = Self::RIGHT_SIDE;
        for pivot in reduced.chunks_exact(limbs).rev() {
            let terms = common(pivot, solution);
            let ((at, lowest), unmet) = (lowest_unknown(pivot), u64::from(terms.count_ones() & 1));
            solution[at] |= lowest & unmet.wrapping_neg();
            contradictions += if lowest == 0 { unmet as usize } else { 0 };
        }
        solution[limbs - 1] ^= Self::RIGHT_SIDE;
        contradictions
    }
}

/// The bits that both have, summed over the limbs.
#[inline(always)]
pub fn common(a: &[u64], b: &[u64]) -> u64 {
    a.iter().zip(b).fold(0, |terms, (a, b)| terms ^ (a & b))
}

/// An equation's lowest unknown alone, if it has one.
#[inline(always)]
fn lead<const LIMBS: usize>(mut equation: [u64; LIMBS]) -> [u64; LIMBS] {
    equation[LIMBS - 1] &= !System::RIGHT_SIDE;
    let mut none_yet = true;
    equation.map(|limb| {
        let bit = limb & limb.wrapping_neg() & u64::from(none_yet).wrapping_neg();
        none_yet &= limb == 0;
        bit
    })
}

/// The limb and the bit of an equation's lowest unknown. The bit is zero if it has none.
#[inline(always)]
fn lowest_unknown(equation: &[u64]) -> (usize, u64) {
    let last = equation.len() - 1;
    let at = equation[..last].iter().position(|&limb| limb != 0).unwrap_or(last);
    let limb = equation[at] & if at == last { !System::RIGHT_SIDE } else { !0 };
    (at, limb & limb.wrapping_neg())
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::Backend;
    use crate::cpu::{Cpu, bitwise_kernel};

    /// Takes equations one at a time, each its unknowns and then its right side. Returns the solution
    /// that is zero in every unknown that leads no equation, and the contradictions.
    fn eliminate(equations: &[Vec<bool>], unknowns: usize) -> (Vec<bool>, usize) {
        let (mut by_lead, mut contradictions) = (vec![None::<Vec<bool>>; unknowns], 0);
        for mut equation in equations.iter().cloned() {
            loop {
                match equation.iter().position(|&term| term) {
                    None => {}
                    Some(lead) if lead == unknowns => contradictions += 1,
                    Some(lead) => match &by_lead[lead] {
                        None => by_lead[lead] = Some(equation),
                        Some(known) => {
                            equation.iter_mut().zip(known).for_each(|(to, from)| *to ^= from);
                            continue;
                        }
                    },
                }
                break;
            }
        }
        let mut solution = vec![false; unknowns];
        for (lead, equation) in by_lead.iter().enumerate().rev() {
            let Some(equation) = equation else { continue };
            let terms = equation.iter().zip(&solution).filter(|&(&a, &b)| a && b).count();
            solution[lead] = equation[unknowns] ^ (terms % 2 == 1);
        }
        (solution, contradictions)
    }

    #[test]
    fn the_solution_is_that_of_plain_elimination() {
        let (rng, mut system, mut solvable) =
            (&mut Rng::with_seed(1), System::new(100, 4).unwrap(), 0);
        for round in 0..200 {
            let limbs = 1 + round % 4;
            let (unknowns, count) = (64 * limbs - 1, rng.usize(..=100));
            // Few unknowns in use, or few in each equation, make dependent equations.
            let (share, ones_in_32) = (rng.u8(1..=8), [1, 16][rng.usize(..2)]);
            let used: Vec<bool> = (0..unknowns).map(|_| rng.u8(..8) < share).collect();
            let equation = |_| {
                let right = rng.bool();
                used.iter().map(|&used| used && rng.u8(..32) < ones_in_32).chain([right]).collect()
            };
            let equations: Vec<Vec<bool>> = (0..count).map(equation).collect();
            let limb = |bits: &[bool], i: usize| {
                bits[64 * i..]
                    .iter()
                    .take(64)
                    .rev()
                    .fold(0, |limb, &bit| limb << 1 | u64::from(bit))
            };
            let (expected, contradictions) = eliminate(&equations, unknowns);
            solvable += usize::from(contradictions == 0);

            for cpu in Backend::available().filter_map(Cpu::new) {
                if round % 8 == 0 && count <= 64 {
                    let room = system.narrow_room().iter_mut();
                    room.zip(&equations).for_each(|(to, from)| *to = limb(from, 0));
                    system.start_narrow(count);
                } else {
                    system.start(limbs);
                    for equation in &equations {
                        assert!(!system.is_full());
                        // The top bit of the left side does not count.
                        let noise = |i| if i + 1 == limbs { System::RIGHT_SIDE } else { 0 };
                        system.push(|i| limb(equation, i) ^ noise(i), equation[unknowns]);
                    }
                }
                let mut solution = vec![!0; limbs];
                let (solver, out) = (&mut system, &mut solution);
                assert_eq!(bitwise_kernel!(cpu, |simd| solver.solve(simd, out)), contradictions);
                assert!(
                    solution.into_iter().eq((0..limbs).map(|i| limb(&expected, i))),
                    "round {round}"
                );
            }
        }
        assert!((40..160).contains(&solvable), "{solvable}");
    }
}
