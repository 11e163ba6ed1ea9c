//! Moves of any byte or bit within 512 bits, which VBMI and GFNI give.

use super::{STEP_BYTES, Simd};

/// The bytes of a register.
pub type Bytes = [u8; STEP_BYTES];

/// As with [`Simd`], holding a value proves that the CPU has the operations, and every method
/// must be `#[inline(always)]`.
pub trait Permutes: Simd {
    type P: bytemuck::Pod;

    /// Up to a register of bytes, padded with zeros.
    fn load_some(self, bytes: &[u8]) -> Self::P;
    /// Stores as much as `bytes` holds, up to a register.
    fn store_some(self, bytes: &mut [u8], a: Self::P);
    /// [`Permutes::load_some`] for 16 bytes.
    fn load_some_half(self, bytes: &[u8]) -> [u8; 16];
    fn store_some_half(self, bytes: &mut [u8], half: [u8; 16]);
    fn join_halves(self, halves: [[u8; 16]; 4]) -> Self::P;
    fn union(self, a: Self::P, b: Self::P) -> Self::P;
    /// The bytes of both registers that `indices` name. Each is below 128.
    fn permute(self, registers: [Self::P; 2], indices: &Bytes) -> Self::P;
    /// In each limb, byte j gets one bit of every byte, the first byte's highest. Byte j of `bits` has
    /// that one bit set.
    fn transpose_bits(self, a: Self::P, bits: u64) -> Self::P;
    /// Reads the low 8·`MU` bits of each limb as eight fields, and gives each a byte, the highest field
    /// first. Above its field a byte holds anything.
    fn split_fields<const MU: usize>(self, a: Self::P) -> Self::P;
    /// The reverse, for bytes that hold only their field. Above its fields a limb holds anything.
    fn join_fields<const MU: usize>(self, a: Self::P) -> Self::P;
}

/// The definitions, by which tests run the kernels on any machine.
#[cfg(test)]
impl Permutes for super::Portable {
    type P = Bytes;

    fn load_some(self, bytes: &[u8]) -> Bytes {
        std::array::from_fn(|i| *bytes.get(i).unwrap_or(&0))
    }

    fn store_some(self, bytes: &mut [u8], a: Bytes) {
        bytes.iter_mut().zip(a).for_each(|(to, from)| *to = from);
    }

    fn load_some_half(self, bytes: &[u8]) -> [u8; 16] {
        std::array::from_fn(|i| *bytes.get(i).unwrap_or(&0))
    }

    fn store_some_half(self, bytes: &mut [u8], half: [u8; 16]) {
        bytes.iter_mut().zip(half).for_each(|(to, from)| *to = from);
    }

    fn join_halves(self, halves: [[u8; 16]; 4]) -> Bytes {
        bytemuck::cast(halves)
    }

    fn union(self, a: Bytes, b: Bytes) -> Bytes {
        std::array::from_fn(|i| a[i] | b[i])
    }

    fn permute(self, registers: [Bytes; 2], indices: &Bytes) -> Bytes {
        indices.map(|i| registers.as_flattened()[usize::from(i)])
    }

    fn transpose_bits(self, a: Bytes, bits: u64) -> Bytes {
        std::array::from_fn(|i| {
            let bit = bits.to_le_bytes()[i % 8];
            a[i / 8 * 8..][..8].iter().fold(0, |all, byte| all << 1 | u8::from(byte & bit != 0))
        })
    }

    fn split_fields<const MU: usize>(self, a: Bytes) -> Bytes {
        let limbs: [u64; 8] = bytemuck::cast(a);
        std::array::from_fn(|i| (limbs[i / 8] >> (MU * (7 - i % 8))) as u8)
    }

    fn join_fields<const MU: usize>(self, a: Bytes) -> Bytes {
        let limb =
            |bytes: [u8; 8]| bytes.iter().fold(!0, |all, &field| all << MU | u64::from(field));
        bytemuck::cast(bytemuck::cast::<_, [[u8; 8]; 8]>(a).map(limb))
    }
}
