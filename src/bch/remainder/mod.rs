//! A word's remainder modulo g by carry-less multiplication, with a copy in the same pass.
//!
//! With w = Σ ω^p·w_p over the planes p, and G a binary multiple of g,
//!
//! ```text
//! w mod g = (Σ ω^p·(w_p mod G)) mod g.
//! ```
//!
//! The inner residues are most of the work: see [`dot`]. Then [`long`] or [`short`] mixes them into
//! the remainder. Both divide by a power of X on the way, which the first step's constants make up
//! for. A CPU without that multiplication has [`slicing`] in place of all this.

mod division;
mod dot;
mod lfsr;
mod long;
mod reflected;
mod shape;
mod short;
mod slicing;
mod summing;
#[cfg(test)]
pub mod tests;
mod whole;

use std::marker::PhantomData;
use std::sync::OnceLock;

pub use dot::{Pass, Read, Segment, Span, Streams, Write};
pub use shape::{Dims, Fixed, Shape, SpanClass};
pub use summing::{High, HighPart};
pub use whole::{WholeScratch, WholeWord};

use super::Code;
use crate::cpu::{Block, Cpu, Simd, Tiling, kernel, unroll, with_const, with_tile};
use crate::error::Result;
use crate::memory::reserved;
use dot::{Keys, Tile};
use long::LongReduction;
use short::ShortReduction;
use slicing::Slicing;

/// The constants that take some spans of a word modulo g. All its other symbols count as zero.
pub struct Modulus {
    spans: Vec<Keys>,
    /// Built only for a backend that needs it.
    slicing: OnceLock<Slicing>,
    /// The shape tells which of these two is in use. The other is empty.
    long: LongReduction,
    short: ShortReduction,
}

impl Modulus {
    /// Each span comes with the positions of its bytes. A binary code takes any number, and any other
    /// one for each plane.
    pub fn new<'a>(
        code: &Code,
        spans: impl ExactSizeIterator<Item = (Span, &'a [Segment])>,
    ) -> Result<Self> {
        let mut all = reserved(spans.len())?;
        for (span, segments) in spans {
            all.push(Keys::new(code, span, segments)?);
        }
        let (long, short) = if code.shape.is_short() {
            (LongReduction::default(), ShortReduction::new(code)?)
        } else {
            (LongReduction::new(code)?, ShortReduction::default())
        };
        Ok(Self { spans: all, slicing: OnceLock::new(), long, short })
    }

    /// Builds the tables that this backend alone would use. All segments must start a multiple of 8
    /// positions apart.
    pub fn prepare(&self, cpu: Cpu, code: &Code) -> Result<()> {
        if !cpu.tuning().has_multiplier && self.slicing.get().is_none() {
            let slicing =
                Slicing::new(code, self.spans.iter().map(|keys| (keys.span, &*keys.segments)))?;
            self.slicing.get_or_init(|| slicing);
        }
        Ok(())
    }

    #[inline(always)]
    fn slicing<S: Simd>(&self) -> Option<&Slicing> {
        if const { S::TUNING.has_multiplier } { None } else { self.slicing.get() }
    }
}

/// Takes one word after another, in two steps. Each ends in a chain of dependent products, which
/// hides any other work that the caller does right after it. `work` has [`Shape::work_vectors`].
pub trait Kernel {
    /// Takes the residues modulo G, and makes the pass's copy.
    fn start<S: Simd>(&mut self, simd: S, streams: Streams, work: &mut [Block]);
    /// Between the steps, adds terms to a binary word. Without a multiplier, they must start at X^r.
    fn add_high_part<S: Simd>(&mut self, simd: S, high: High, work: &mut [Block]);
    /// Adds the word's remainder to `remainder`. Returns whether that is then zero.
    fn finish<S: Simd>(&self, simd: S, work: &mut [Block], remainder: &mut [u64]) -> bool;
}

/// Sizes that a [`Kernel`] is compiled for.
pub trait KernelDims: Dims {
    /// The kernel for words whose streams have these lengths.
    fn kernel<P: Pass>(self, modulus: &Modulus, from_len: usize, to_len: usize) -> impl Kernel;
}

/// A kernel that is inlined whole, and works in registers.
struct Unrolled<'a, P, const PLANES: usize, const LIMBS: usize> {
    modulus: &'a Modulus,
    tiles: [Tile<'a, LIMBS>; PLANES],
    sums: [Block; 8],
    pass: PhantomData<P>,
}

impl<const PLANES: usize, const LIMBS: usize, const CLASS: usize> KernelDims
    for Fixed<PLANES, LIMBS, CLASS>
{
    #[inline(always)]
    fn kernel<P: Pass>(self, modulus: &Modulus, from_len: usize, to_len: usize) -> impl Kernel {
        let spans = &modulus.spans[..PLANES];
        let mut tiles = [spans[0].tile::<P, LIMBS>(0, self.class(), from_len, to_len); PLANES];
        unroll!(PLANE in [1, 2, 3, 4] {
            if let Some(tile) = tiles.get_mut(PLANE) {
                *tile = spans[PLANE].tile::<P, LIMBS>(0, self.class(), from_len, to_len);
            }
        });
        Unrolled::<P, PLANES, LIMBS> { modulus, tiles, sums: Default::default(), pass: PhantomData }
    }
}

impl<P: Pass, const PLANES: usize, const LIMBS: usize> Kernel for Unrolled<'_, P, PLANES, LIMBS> {
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, mut streams: Streams, _: &mut [Block]) {
        let stride = Fixed::<PLANES, LIMBS, { SpanClass::Any as usize }>.plane_sums();
        unroll!(PLANE in [0, 1, 2, 3, 4] {
            if const { PLANE < PLANES } {
                self.sums[PLANE * stride..].as_chunks_mut().0[0] =
                    self.tiles[PLANE % PLANES].dot_products::<S, P>(simd, &mut streams);
            }
        });
    }

    #[inline(always)]
    fn add_high_part<S: Simd>(&mut self, simd: S, high: High, _: &mut [Block]) {
        high.constants.add(simd, high.terms, &mut self.sums[..LIMBS]);
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, _: &mut [Block], remainder: &mut [u64]) -> bool {
        reduce_unrolled::<S, PLANES, LIMBS>(simd, self.modulus, &self.sums, remainder)
    }
}

#[inline(always)]
fn reduce_unrolled<S: Simd, const PLANES: usize, const LIMBS: usize>(
    simd: S,
    modulus: &Modulus,
    sums: &[Block],
    remainder: &mut [u64],
) -> bool {
    let dims = Fixed::<PLANES, LIMBS, { SpanClass::Any as usize }>;
    if const { LIMBS == 1 } {
        modulus.short.reduce(simd, dims, sums, remainder)
    } else {
        const { assert!(LIMBS == 1 || PLANES <= 2) };
        let room = (&mut [Block::default()][..], &mut [Block::default(); LIMBS][..]);
        modulus.long.reduce::<S, PLANES, LIMBS>(simd, (dims, LIMBS), sums, room, remainder)
    }
}

/// A kernel for any sizes. Its two steps are calls to code for the nearest constant sizes.
struct Tiled<'a, P> {
    modulus: &'a Modulus,
    shape: Shape,
    pass: PhantomData<P>,
}

impl KernelDims for Shape {
    #[inline(always)]
    fn kernel<P: Pass>(self, modulus: &Modulus, _: usize, _: usize) -> impl Kernel {
        Tiled::<P> { modulus, shape: self, pass: PhantomData }
    }
}

impl<P: Pass> Kernel for Tiled<'_, P> {
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, mut streams: Streams, work: &mut [Block]) {
        if let Some(slicing) = self.modulus.slicing::<S>() {
            let spans = self.modulus.spans.iter().map(|keys| keys.span);
            return slicing.start::<P>(
                spans,
                &mut streams,
                &mut work[self.shape.product_vectors()..],
            );
        }
        dot_products::<S, P>(simd, self.modulus, &self.shape, &mut streams, work);
    }

    #[inline(always)]
    fn add_high_part<S: Simd>(&mut self, simd: S, high: High, work: &mut [Block]) {
        match self.modulus.slicing::<S>() {
            Some(slicing) => slicing.add_high_part(high, &mut work[self.shape.product_vectors()..]),
            None => high.constants.add(simd, high.terms, &mut work[..self.shape.wide()]),
        }
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, work: &mut [Block], remainder: &mut [u64]) -> bool {
        if let Some(slicing) = self.modulus.slicing::<S>() {
            return slicing.finish(&mut work[self.shape.product_vectors()..], remainder);
        }
        let (sums, work) = work.split_at_mut(self.shape.planes() * self.shape.plane_sums());
        reduce(simd, self.modulus, &self.shape, (sums, work), remainder)
    }
}

#[inline(never)]
fn dot_products<S: Simd, P: Pass>(
    simd: S,
    modulus: &Modulus,
    shape: &Shape,
    streams: &mut Streams,
    sums: &mut [Block],
) {
    with_tile!(shape.wide, |T| kernel!(simd, {
        for (span, keys) in modulus.spans.iter().enumerate() {
            // The spans of a binary code all lie in its one plane.
            let p = span.min(shape.planes() - 1);
            let sums =
                &mut sums[p * shape.plane_sums()..].as_chunks_mut::<T>().0[..shape.wide.count];
            for (tile, sums) in sums.iter_mut().enumerate() {
                let tile =
                    keys.tile::<P, T>(tile, SpanClass::Any, streams.from.len(), streams.to.len());
                let products = tile.dot_products::<S, P>(simd, streams);
                if span == p { *sums = products } else { summing::add(simd, sums, &products) }
            }
        }
    }));
}

#[inline(never)]
fn reduce<S: Simd>(
    simd: S,
    modulus: &Modulus,
    shape: &Shape,
    room: (&[Block], &mut [Block]),
    remainder: &mut [u64],
) -> bool {
    if shape.is_short() {
        return reduce_short(simd.base(), &modulus.short, shape, room.0, remainder);
    }
    let limbs = if shape.limbs() <= 6 && S::TUNING.has_multiplier { shape.limbs() } else { 0 };
    with_const!(shape.planes(), [1, 2, 3, 4, 5], |PLANES| with_const!(
        limbs,
        [0, 1, 2, 3, 4, 5, 6],
        |LIMBS| if const { !S::TUNING.has_multiplier } {
            reduce_long::<S, PLANES, 0, 4>(simd, &modulus.long, shape, room, remainder)
        } else {
            const T: usize =
                if LIMBS == 0 { 4 } else { Tiling::new((PLANES * LIMBS).div_ceil(2)).width };
            // Only a fold of many limbs gains from the widest registers.
            if const { PLANES >= 3 && !matches!(LIMBS, 1 | 2) } {
                reduce_long::<S, PLANES, LIMBS, T>(simd, &modulus.long, shape, room, remainder)
            } else {
                reduce_long::<_, PLANES, LIMBS, T>(
                    simd.base(),
                    &modulus.long,
                    shape,
                    room,
                    remainder,
                )
            }
        }
    ))
}

#[inline(always)]
fn reduce_short<S: Simd>(
    simd: S,
    short: &ShortReduction,
    shape: &Shape,
    sums: &[Block],
    remainder: &mut [u64],
) -> bool {
    kernel!(simd, short.reduce(simd, *shape, sums, remainder))
}

/// `LIMBS` is those of the shape, or 0 for any.
#[inline(always)]
fn reduce_long<S: Simd, const PLANES: usize, const LIMBS: usize, const T: usize>(
    simd: S,
    long: &LongReduction,
    shape: &Shape,
    (sums, work): (&[Block], &mut [Block]),
    remainder: &mut [u64],
) -> bool {
    kernel!(simd, {
        let high = &mut [[Block::default(); LIMBS]; PLANES];
        let (limbs, room) = if const { LIMBS == 0 } {
            (shape.limbs(), work.split_at_mut(shape.pairs() * shape.folded()))
        } else {
            (LIMBS, (work, high.as_flattened_mut()))
        };
        long.reduce::<S, PLANES, T>(simd, (*shape, limbs), sums, room, remainder)
    })
}
