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
mod high;
mod long;
mod reflected;
mod shape;
mod short;
mod slicing;
#[cfg(test)]
pub mod tests;
mod whole;

use std::marker::PhantomData;
use std::sync::OnceLock;

pub use dot::{Pass, Read, Segment, Span, Streams, Write};
pub use high::{High, HighPart};
pub use shape::{Dims, Fixed, Shape, SpanClass};
pub use whole::{WholeScratch, WholeWord};

use super::Code;
use crate::cpu::{Block, Cpu, Simd, kernel, unroll, with_const};
use crate::error::Result;
use crate::field::MAX_PLANES;
use crate::memory::reserved;
use dot::{Keys, Tile};
use long::{Folding, LongReduction};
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

/// A kernel that is inlined whole, and works in registers. It has `SPANS` spans, or any number up to
/// [`MAX_PLANES`] if that is 0.
struct Unrolled<'a, P, const PLANES: usize, const LIMBS: usize, const SPANS: usize> {
    modulus: &'a Modulus,
    tiles: [Tile<'a, LIMBS>; MAX_PLANES],
    /// By plane, with one more than a residue has.
    sums: [[Block; 3]; PLANES],
    pass: PhantomData<P>,
}

impl<const PLANES: usize, const LIMBS: usize, const CLASS: usize> Fixed<PLANES, LIMBS, CLASS> {
    /// The kernel for words whose streams have these lengths.
    #[inline(always)]
    pub fn kernel<P: Pass, const SPANS: usize>(
        self,
        modulus: &Modulus,
        from_len: usize,
        to_len: usize,
    ) -> impl Kernel {
        let spans = &modulus.spans[..if SPANS == 0 { modulus.spans.len() } else { SPANS }];
        let mut tiles = [spans[0].tile::<P, LIMBS>(0, self.class(), from_len, to_len); MAX_PLANES];
        unroll!(SPAN in [1, 2, 3, 4] {
            if let Some(keys) = spans.get(SPAN) {
                tiles[SPAN] = keys.tile::<P, LIMBS>(0, self.class(), from_len, to_len);
            }
        });
        let sums = [Default::default(); PLANES];
        Unrolled::<P, PLANES, LIMBS, SPANS> { modulus, tiles, sums, pass: PhantomData }
    }
}

impl<P: Pass, const PLANES: usize, const LIMBS: usize, const SPANS: usize> Kernel
    for Unrolled<'_, P, PLANES, LIMBS, SPANS>
{
    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, mut streams: Streams, _: &mut [Block]) {
        let stride = Fixed::<PLANES, LIMBS, { SpanClass::Any as usize }>.plane_sums();
        self.sums = [Default::default(); PLANES];
        let sums = self.sums.as_flattened_mut();
        if const { SPANS == 0 } {
            for tile in &self.tiles[..self.modulus.spans.len()] {
                add(simd, sums, &tile.dot_products::<S, P>(simd, &mut streams));
            }
        }
        unroll!(SPAN in [0, 1, 2, 3] {
            if const { assert!(SPANS <= 4); SPAN < SPANS } {
                let products = self.tiles[SPAN].dot_products::<S, P>(simd, &mut streams);
                add(simd, &mut sums[if PLANES > 1 { SPAN * stride } else { 0 }..], &products);
            }
        });
    }

    #[inline(always)]
    fn add_high_part<S: Simd>(&mut self, simd: S, high: High, _: &mut [Block]) {
        high.constants.add(simd, high.terms, &mut self.sums[0][..LIMBS]);
    }

    #[inline(always)]
    fn finish<S: Simd>(&self, simd: S, _: &mut [Block], remainder: &mut [u64]) -> bool {
        let (dims, sums) =
            (Fixed::<PLANES, LIMBS, { SpanClass::Any as usize }>, self.sums.as_flattened());
        if const { LIMBS == 1 } {
            return self.modulus.short.reduce(simd, dims, sums, remainder);
        }
        let room = Folding { low: &mut [Block::default()], high: &mut [Block::default(); LIMBS] };
        self.modulus.long.reduce::<S, PLANES, LIMBS>(simd, dims, LIMBS, sums, room, remainder)
    }
}

#[inline(always)]
fn add<S: Simd, const T: usize>(simd: S, sums: &mut [Block], more: &[Block; T]) {
    for (sum, more) in sums[..T].iter_mut().zip(more) {
        *sum = simd.block(simd.xor(simd.get(sum), simd.get(more)));
    }
}

/// A kernel for any sizes. Its two steps are calls to code for the nearest constant sizes.
struct Tiled<'a, P> {
    modulus: &'a Modulus,
    shape: Shape,
    pass: PhantomData<P>,
}

impl Shape {
    #[inline(always)]
    pub fn kernel<P: Pass>(self, modulus: &Modulus) -> impl Kernel {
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
        reduce(simd, self.modulus, &self.shape, sums, work, remainder)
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
    with_const!(shape.wide.width, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], |T| kernel!(simd, {
        for (span, keys) in modulus.spans.iter().enumerate() {
            // The spans of a binary code all lie in its one plane.
            let p = span.min(shape.planes() - 1);
            let sums =
                &mut sums[p * shape.plane_sums()..].as_chunks_mut::<T>().0[..shape.wide.count];
            for (tile, sums) in sums.iter_mut().enumerate() {
                let tile =
                    keys.tile::<P, T>(tile, SpanClass::Any, streams.from.len(), streams.to.len());
                let products = tile.dot_products::<S, P>(simd, streams);
                if span == p { *sums = products } else { add(simd, sums, &products) }
            }
        }
    }));
}

#[inline(never)]
fn reduce<S: Simd>(
    simd: S,
    modulus: &Modulus,
    shape: &Shape,
    sums: &[Block],
    work: &mut [Block],
    remainder: &mut [u64],
) -> bool {
    let (base, long) = (simd.base(), &modulus.long);
    if shape.is_short() {
        return kernel!(base, modulus.short.reduce(base, *shape, sums, remainder));
    }
    // In a binary code of up to six limbs, loops over them would take most of the time.
    if const { S::TUNING.has_multiplier } && shape.planes() == 1 && shape.limbs() <= 6 {
        return with_const!(shape.limbs(), [1, 2, 3, 4, 5, 6], |LIMBS| kernel!(base, {
            let room = Folding { low: work, high: &mut [Block::default(); LIMBS] };
            long.reduce::<_, 1, { LIMBS.div_ceil(2) }>(base, *shape, LIMBS, sums, room, remainder)
        }));
    }
    with_const!(shape.planes(), [1, 2, 3, 4, 5], |PLANES| kernel!(base, {
        let (low, high) = work.split_at_mut(shape.pairs() * shape.folded());
        let room = Folding { low, high };
        long.reduce::<_, PLANES, 4>(base, *shape, shape.limbs(), sums, room, remainder)
    }))
}
