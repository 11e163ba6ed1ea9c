//! Every remainder kernel of every backend, against long division.

use fastrand::Rng;

use super::{
    Dims, Fixed, High, HighPart, Kernel, Modulus, Read, Segment, Span, SpanClass, Streams,
};
use crate::Backend;
use crate::bch::{Code, Geometry, Zeros};
use crate::cpu::{Block, Cpu, Portable, Simd, kernel, with_widest};

pub fn code(
    symbol_bits: usize,
    degree: usize,
    radius: usize,
    length: usize,
    padding: usize,
) -> Code {
    let checks = |bits| Zeros::new(degree, bits).unwrap().grow(radius).count();
    let (checks, binary_checks) = (checks(symbol_bits), checks(1));
    assert!(checks < length && length < 1 << degree);
    let parity = false;
    let geometry =
        Geometry { symbol_bits, degree, length, radius, checks, binary_checks, padding, parity };
    Code::new(Cpu::fastest(), geometry).unwrap()
}

/// The remainder of the word with these symbols by position, as the kernels lay it out.
pub fn long_division(code: &Code, mut symbols: Vec<u8>) -> Vec<u64> {
    for position in 0..code.geometry.information() {
        let lead = symbols[position];
        for (symbol, &g) in symbols[position..].iter_mut().zip(code.generator.iter().rev()) {
            *symbol ^= code.symbols.mul(lead, g);
        }
    }
    let mut limbs = vec![0; code.remainder_limbs()];
    for (bit, symbol) in
        (code.geometry.padding..).zip(symbols.iter().rev().take(code.geometry.checks))
    {
        for (p, plane) in limbs.chunks_exact_mut(code.shape.limbs()).enumerate() {
            plane[bit / 64] |= u64::from(symbol >> p & 1) << (bit % 64);
        }
    }
    limbs
}

/// One word, and what a kernel must make of it.
struct Case {
    code: Code,
    modulus: Modulus,
    word: Vec<u8>,
    mask: Vec<u8>,
    high: Vec<Block>,
    message: Vec<u8>,
    remainder: Vec<u64>,
}

impl Case {
    /// Spans of `len` bytes, with a gap after each. In a code over GF(q) each starts a plane. In a binary
    /// code each lies at two random positions, and there is a high part.
    fn new(
        rng: &mut Rng,
        (bits, degree, radius): (usize, usize, usize),
        spans: usize,
        len: usize,
    ) -> Self {
        let length = 8 * len + degree * radius + rng.usize(1..40);
        let code = code(
            bits,
            degree,
            radius,
            length,
            if bits == 1 { 0 } else { length.wrapping_neg() % 8 },
        );
        let mut bytes =
            || std::iter::repeat_with(|| rng.u8(..)).take(spans * (len + 3)).collect::<Vec<_>>();
        let (word, mask) = (bytes(), bytes());
        let (mut symbols, mut message, mut all) = (vec![0; length], Vec::new(), Vec::new());
        for p in 0..spans {
            let span = Span { word: p * (len + 3), message: p * len, len };
            message.extend((span.word..span.word + len).map(|i| word[i] ^ mask[i]));
            let mut segments = vec![Segment { bytes: 0..len, position: 0 }];
            if bits == 1 {
                let middle = 8 * rng.usize(..=len / 16);
                let halves = [0..middle, middle..len].into_iter().filter(|bytes| !bytes.is_empty());
                segments.extend(halves.map(|bytes| Segment {
                    position: 8 * rng.usize(..=length / 8 - bytes.len()),
                    bytes,
                }));
            }
            for Segment { bytes, position } in &segments {
                for bit in 0..8 * bytes.len() {
                    let byte = message[span.message + bytes.start + bit / 8];
                    symbols[position + bit] ^= (byte >> (7 - bit % 8) & 1) << (p % bits);
                }
            }
            all.push((span, segments));
        }
        let modulus =
            Modulus::new(&code, all.iter().map(|(span, segments)| (*span, &segments[..]))).unwrap();
        let mut high = vec![Block::default(); if bits == 1 { 2 } else { 0 }];
        if bits == 1 {
            let information = code.geometry.information();
            for bit in (0..information.min(512)).filter(|_| rng.bool()) {
                high[bit / 256].0[bit / 64 % 4] |= 1 << (bit % 64);
                symbols[information - 1 - bit] ^= 1;
            }
        }
        Self { remainder: long_division(&code, symbols), code, modulus, word, mask, high, message }
    }

    /// The second round adds the remainder to itself.
    #[inline(always)]
    fn check(&self, simd: impl Simd, mut kernel: impl Kernel) {
        let mut work = vec![Block::default(); self.code.shape.work_vectors()];
        let mut remainder = vec![0; self.remainder.len()];
        for expected in [self.remainder.clone(), remainder.clone()] {
            let mut to = vec![0xa5; self.message.len()];
            kernel.start(
                simd,
                Streams { from: &self.word, subtract: &self.mask, to: &mut to },
                &mut work,
            );
            if !self.high.is_empty() {
                let first = self.code.geometry.checks as i64;
                let constants = &HighPart::new(&self.code, first, self.high.len()).unwrap();
                kernel.add_high_part(simd, High { terms: &self.high, constants }, &mut work);
            }
            let is_zero = kernel.finish(simd, &mut work, &mut remainder);
            assert_eq!((&remainder, &to), (&expected, &self.message), "{:?}", self.code.geometry);
            assert_eq!(is_zero, expected.iter().all(|&limb| limb == 0));
        }
    }
}

fn cpus() -> impl Iterator<Item = Cpu> {
    Backend::available().filter_map(Cpu::new)
}

#[test]
fn the_kernel_for_any_sizes_divides() {
    let rng = &mut Rng::with_seed(1);
    for (bits, degree) in [(1, 13), (2, 12), (3, 12), (4, 12), (5, 15)] {
        for radius in [1, 3, 6, 11, 17, 24, 45] {
            for len in [rng.usize(1..16), rng.usize(16..70), rng.usize(70..200)] {
                let case =
                    &Case::new(rng, (bits, degree, radius), if bits == 1 { 3 } else { bits }, len);
                for cpu in cpus() {
                    let kernel = case.code.shape.kernel::<Read>(&case.modulus);
                    with_widest!(cpu, |simd| kernel!(simd, case.check(simd, kernel)));
                }
            }
        }
    }
}

#[test]
fn registers_of_every_width_give_the_same_remainder() {
    let rng = &mut Rng::with_seed(4);
    for (sizes, spans) in [((1, 13, 8), 2), ((3, 12, 40), 3), ((4, 12, 3), 4), ((5, 15, 45), 5)] {
        for len in [64, 128, 97, 210] {
            let case = &Case::new(rng, sizes, spans, len);
            let kernel = || case.code.shape.kernel::<Read>(&case.modulus);
            case.check(Portable::<1>, kernel());
            case.check(Portable::<4, 2>, kernel());
        }
    }
}

/// These radii end a residue at many bits of its last limb, and take every number of pairs that has a kernel.
#[test]
fn the_tables_of_a_cpu_without_a_multiplier_divide() {
    let (rng, cpu) = (&mut Rng::with_seed(5), Cpu::Portable(Portable));
    for (bits, degree) in [(1, 13), (1, 16), (2, 14), (3, 12), (5, 15)] {
        for radius in
            (1..=47).chain([55, 60, 72, 85, 95, 105, 110, 115, 120, 125, 135, 160, 200, 255])
        {
            let len = rng.usize(1..250);
            let case = &Case::new(rng, (bits, degree, radius), bits.max(2), len);
            case.modulus.prepare(cpu, &case.code).unwrap();
            case.check(Portable::<2>, case.code.shape.kernel::<Read>(&case.modulus));
        }
    }
}

/// The shortest and the longest span of a class, and one between.
fn lens_of(rng: &mut Rng, class: SpanClass) -> [usize; 3] {
    let lens: Vec<_> = (1..=192).filter(|&len| class.holds(len)).collect();
    [lens[0], lens[rng.usize(..lens.len())], lens[lens.len() - 1]]
}

fn check_unrolled<
    const PLANES: usize,
    const LIMBS: usize,
    const CLASS: usize,
    const SPANS: usize,
>(
    radius: usize,
) {
    let (rng, dims) = (&mut Rng::with_seed(2), Fixed::<PLANES, LIMBS, CLASS>);
    for len in lens_of(rng, dims.class()) {
        let case = &Case::new(rng, (PLANES, 12, radius), if SPANS == 0 { 5 } else { SPANS }, len);
        let (from, to) = (case.word.len(), case.message.len());
        assert_eq!(case.code.shape.fixed(), Some((PLANES, LIMBS)));
        for cpu in cpus() {
            with_widest!(cpu, |simd| kernel!(simd, {
                case.check(simd, dims.kernel::<Read, SPANS>(&case.modulus, from, to));
            }));
        }
    }
}

#[test]
fn the_unrolled_kernels_divide() {
    check_unrolled::<2, 1, { SpanClass::One as usize }, 2>(2);
    check_unrolled::<2, 2, { SpanClass::Two as usize }, 2>(8);
    check_unrolled::<1, 1, { SpanClass::UpToOne as usize }, 4>(5);
    check_unrolled::<1, 2, { SpanClass::Any as usize }, 1>(8);
    check_unrolled::<1, 3, { SpanClass::Any as usize }, 0>(13);
}
