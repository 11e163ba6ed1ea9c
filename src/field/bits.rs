//! Vectors over GF(2), as limbs.

/// The numbers of the set bits, rising.
#[inline(always)]
pub fn ones(mut limb: u64) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let lowest = std::num::NonZero::new(limb)?.trailing_zeros();
        limb &= limb - 1;
        Some(lowest as usize)
    })
}

/// The same for several limbs.
#[inline(always)]
pub fn ones_in(limbs: &[u64]) -> impl Iterator<Item = usize> + Clone {
    (0..).step_by(64).zip(limbs).flat_map(|(first, &limb)| ones(limb).map(move |i| first + i))
}

/// The 64 bits from bit `at` up, with zeros past the last limb.
#[inline(always)]
pub fn bits_at(limbs: &[u64], at: usize) -> u64 {
    let above = if at / 64 + 1 < limbs.len() { limbs[at / 64 + 1] } else { 0 };
    shifted_down(limbs[at / 64], above, at)
}

/// What a limb of a number becomes when all of it is shifted down by `bits` modulo 64.
#[inline(always)]
pub fn shifted_down(limb: u64, above: u64, bits: usize) -> u64 {
    limb >> (bits % 64) | above << 1 << (63 - bits % 64)
}

/// The same for a shift up.
#[inline(always)]
pub fn shifted_up(limb: u64, below: u64, bits: usize) -> u64 {
    limb << (bits % 64) | below >> 1 >> (63 - bits % 64)
}

/// Adds 64 bits from bit `at` up. Those past the last limb are dropped.
#[inline(always)]
pub fn add_bits_at(limbs: &mut [u64], at: usize, bits: u64) {
    let shifted = u128::from(bits) << (at % 64);
    limbs[at / 64] ^= shifted as u64;
    if let Some(above) = limbs.get_mut(at / 64 + 1) {
        *above ^= (shifted >> 64) as u64;
    }
}

/// The lowest `count` bits, or all 64.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count.min(64) as u32)
}
