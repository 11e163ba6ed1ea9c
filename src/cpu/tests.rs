//! Every lane operation of every backend, against its definition bit by bit.

use std::array::from_fn;

use bytemuck::cast;

use super::{Backend, Block, Cpu, NOWHERE, Simd, bytes, with_widest};

fn slow_clmul(a: u64, b: u64) -> u128 {
    (0..64).filter(|i| a >> i & 1 == 1).fold(0, |sum, i| sum ^ u128::from(b) << i)
}

fn check<S: Simd>(simd: S, a: [u64; 4], b: [u64; 4], shift: u32) {
    let (x, y) = (simd.get(&Block(a)), simd.get(&Block(b)));
    let limbs = |v| simd.block(v).0;
    assert_eq!(limbs(simd.splat(a[0])), [a[0]; 4]);
    assert_eq!(limbs(simd.pin(x)), a);
    assert_eq!(limbs(simd.xor(x, y)), from_fn(|i| a[i] ^ b[i]));
    assert_eq!(limbs(simd.and(x, y)), from_fn(|i| a[i] & b[i]));
    assert_eq!(limbs(simd.or(x, y)), from_fn(|i| a[i] | b[i]));
    assert_eq!(limbs(simd.and_not(x, y)), from_fn(|i| a[i] & !b[i]));
    assert_eq!(limbs(simd.shl(x, shift)), a.map(|a| a << shift));
    assert_eq!(limbs(simd.shr(x, shift)), a.map(|a| a >> shift));
    assert_eq!(limbs(simd.equal_limbs(x, y)), from_fn(|i| if a[i] == b[i] { !0 } else { 0 }));
    assert_eq!(simd.nonzero_limbs(x), (0..4).map(|i| u32::from(a[i] != 0) << i).sum::<u32>());
    assert_eq!(limbs(simd.swap_bytes(x)), a.map(u64::swap_bytes));
    let products: [u128; 2] = cast(limbs(simd.clmul(x)));
    assert_eq!(products, [slow_clmul(a[0], a[1]), slow_clmul(a[2], a[3])]);
    let products: [u128; 2] = cast(limbs(simd.clmul_even(x, y)));
    assert_eq!(products, [slow_clmul(a[0], b[0]), slow_clmul(a[2], b[2])]);
    assert_eq!(limbs(simd.sum_halves(x, y)), [a[0] ^ a[2], a[1] ^ a[3], b[0] ^ b[2], b[1] ^ b[3]]);
    assert_eq!(limbs(simd.shift_in_limb(y, x)), [b[3], a[0], a[1], a[2]]);
    assert_eq!(limbs(simd.odd_limbs(x)), [a[1], 0, a[3], 0]);
    assert_eq!(limbs(simd.even_limbs(x)), [a[0], a[2], a[0], a[2]]);

    let ([c, d], shorts): ([[u16; 16]; 2], _) = (cast([a, b]), |v| cast::<_, [u16; 16]>(limbs(v)));
    assert_eq!(shorts(simd.subtract_shorts(x, y)), from_fn(|i| c[i].wrapping_sub(d[i])));

    let ([c, d], signed): ([[i8; 32]; 2], _) = (cast([a, b]), |v| cast::<_, [i8; 32]>(limbs(v)));
    assert_eq!(signed(simd.splat_byte(c[0])), [c[0]; 32]);
    assert_eq!(signed(simd.add_bytes(x, y)), from_fn(|i| c[i].wrapping_add(d[i])));
    assert_eq!(signed(simd.subtract_bytes(x, y)), from_fn(|i| c[i].wrapping_sub(d[i])));
    let negated = from_fn(|i| if d[i] < 0 { c[i].wrapping_neg() } else { c[i] });
    assert_eq!(signed(simd.negate_bytes(x, y)), negated);
    assert_eq!(signed(simd.abs_bytes(x)), c.map(i8::wrapping_abs));
    assert_eq!(signed(simd.min_bytes(x, y)), from_fn(|i| c[i].min(d[i])));
    assert_eq!(signed(simd.max_bytes(x, y)), from_fn(|i| c[i].max(d[i])));
    assert_eq!(signed(simd.equal_bytes(x, y)), from_fn(|i| -i8::from(c[i] == d[i])));

    let sources = [simd.bytes(x), simd.bytes(y)];
    let halves = simd.halves(x);
    assert_eq!(halves.as_flattened(), sources[0]);
    assert_eq!(limbs(simd.join(&halves[1], &halves[0])), [a[2], a[3], a[0], a[1]]);
    assert_eq!(limbs(simd.swap_halves(x)), [a[2], a[3], a[0], a[1]]);
    let aligned = |by: usize| from_fn(|i| sources[(i % 16 + by) / 16][i / 16 * 16 + (i + by) % 16]);
    assert_eq!(simd.bytes(simd.align::<1>(x, y)), aligned(1));
    assert_eq!(simd.bytes(simd.align::<14>(x, y)), aligned(14));
    let indices = sources[1].map(|byte| if byte % 5 == 0 { NOWHERE } else { byte % 16 });
    let found = simd.bytes(simd.lookup(x, simd.load(&indices)));
    assert_eq!(found, from_fn(|i| *halves[i / 16].get(usize::from(indices[i])).unwrap_or(&0)));
    let mut square = [x, y, simd.swap_bytes(x), simd.swap_bytes(y)];
    let before: [[u32; 8]; 4] = cast(square);
    simd.transpose_quarters(&mut square);
    assert_eq!(
        cast::<_, [[u32; 8]; 4]>(square),
        from_fn(|v| from_fn(|i| before[i % 4][i / 4 * 4 + v]))
    );
    let bits = simd.bytes_to_bits(x, shift % 8);
    let expected: [u8; 32] = sources[0].map(|byte| (byte >> (shift % 8) & 1) * 0xff);
    assert_eq!(from_fn(|i| (bits[i / 8] >> (7 - i % 8) & 1) * 0xff), expected);
    assert_eq!(simd.bytes(simd.bits_to_bytes(bits)), expected);
    let [low, high] = simd.zip_bytes(x, y);
    let zipped: [u8; 64] = cast([limbs(low), limbs(high)]);
    assert_eq!(zipped, from_fn(|i| sources[i % 2][i / 2]));
    assert_eq!(simd.unzip_bytes(low, high).map(limbs), [a, b]);

    let len = shift as usize % 33;
    let short = bytes::load_short(simd, &sources[0][..len]);
    assert_eq!(simd.bytes(short), from_fn(|i| if i < len { sources[0][i] } else { 0 }));
    let (mut sum, len) = (zipped, shift as usize);
    bytes::xor_into(simd, &mut sum[..len], sources.as_flattened());
    let added = |i: usize| if i < len { sources[i / 32][i % 32] } else { 0 };
    assert_eq!(sum, from_fn(|i| zipped[i] ^ added(i)));
}

#[test]
fn lane_operations_match_their_definitions() {
    for backend in Backend::available() {
        println!("backend {backend}");
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..2000 {
            let mut limb = |_| [0, !0, rng.u64(..), rng.u64(..)][rng.usize(..4)];
            let (a, b) = (from_fn(&mut limb), from_fn(&mut limb));
            with_widest!(Cpu::new(backend).unwrap(), |simd| check(simd, a, b, round % 64));
        }
    }
}
