//! The remainder modulo g by carry-less multiplication, with the copy in the same pass.
//!
//! Each plane is binary, so it is first reduced modulo the binary generator G, a multiple of g.
//! That is most of the work: see [`super::dot`]. Then [`super::fold`] or [`super::short`] mixes the
//! planes' residues into the remainder. Both divide by a power of X on the way, which the constants
//! of the first step make up for.

use std::marker::PhantomData;

use super::dot::{Pass, Plane, Span, Streams, Tile, powers_by_byte};
use super::fold::Fold;
use super::short::Short;
use super::{Code, Dims, Fixed, Reach, Shape};
use crate::cpu::{Block, Lanes, Tiling, kernel, unroll, with_const, with_tile};
use crate::error::Result;
use crate::field::MAX_PLANES;

pub struct Divider {
    planes: [Plane; MAX_PLANES],
    /// The shape tells which of these two is in use. The other is empty.
    fold: Fold,
    short: Short,
}

impl Divider {
    /// A divider for words that are zero outside `spans`, one to a plane.
    pub fn new(code: &Code, spans: &[Span]) -> Result<Self> {
        let powers = powers_by_byte(code)?;
        let mut planes: [Plane; MAX_PLANES] = Default::default();
        for (p, (plane, &span)) in planes.iter_mut().zip(spans).enumerate() {
            let start = span.stored - p * code.geometry.plane_bytes();
            *plane = Plane::new(code, span, &powers[start * code.shape.wide()..])?;
        }
        Ok(if code.shape.is_short() {
            Self { planes, fold: Fold::default(), short: Short::new(code)? }
        } else {
            Self { planes, fold: Fold::new(code)?, short: Short::default() }
        })
    }
}

/// Sizes that a division can be compiled for.
pub trait Divides: Dims {
    /// Readies `divider` for words whose streams have these lengths.
    fn prepare<P: Pass>(self, divider: &Divider, from_len: usize, to_len: usize) -> impl Division;
}

/// One word after another, in two steps. Each ends in a chain of dependent products, which hides
/// any other work that the caller does right after it. `work` has [`Shape::work_vectors`].
pub trait Division {
    fn start<L: Lanes>(&mut self, lanes: L, streams: Streams, work: &mut [Block]);
    /// Adds the word's remainder to `remainder`. Returns whether that is then zero.
    fn finish<L: Lanes>(&self, lanes: L, work: &mut [Block], remainder: &mut [u64]) -> bool;
}

/// A division that is inlined whole, and works in registers.
struct Unrolled<'a, P, const PLANES: usize, const WORDS: usize> {
    divider: &'a Divider,
    tiles: [Tile<'a, WORDS>; PLANES],
    sums: [Block; 8],
    pass: PhantomData<P>,
}

impl<const PLANES: usize, const WORDS: usize, const REACH: usize> Divides
    for Fixed<PLANES, WORDS, REACH>
{
    #[inline(always)]
    fn prepare<P: Pass>(self, divider: &Divider, from_len: usize, to_len: usize) -> impl Division {
        let mut tiles =
            [divider.planes[0].tile::<P, WORDS>(0, self.reach(), from_len, to_len); PLANES];
        unroll!(PLANE in [1, 2, 3, 4] {
            if let Some(tile) = tiles.get_mut(PLANE) {
                *tile = divider.planes[PLANE].tile::<P, WORDS>(0, self.reach(), from_len, to_len);
            }
        });
        Unrolled::<P, PLANES, WORDS> { divider, tiles, sums: Default::default(), pass: PhantomData }
    }
}

impl<P: Pass, const PLANES: usize, const WORDS: usize> Division for Unrolled<'_, P, PLANES, WORDS> {
    #[inline(always)]
    fn start<L: Lanes>(&mut self, lanes: L, mut streams: Streams, _: &mut [Block]) {
        let stride = Fixed::<PLANES, WORDS, { Reach::Any as usize }>.plane_sums();
        unroll!(PLANE in [0, 1, 2, 3, 4] {
            if const { PLANE < PLANES } {
                let sums = &mut self.sums[PLANE * stride..].as_chunks_mut().0[0];
                self.tiles[PLANE % PLANES].dot_products::<L, P>(lanes, &mut streams, sums);
            }
        });
    }

    #[inline(always)]
    fn finish<L: Lanes>(&self, lanes: L, _: &mut [Block], remainder: &mut [u64]) -> bool {
        let dims = Fixed::<PLANES, WORDS, { Reach::Any as usize }>;
        if const { WORDS == 1 } {
            self.divider.short.reduce(lanes, dims, &self.sums, remainder)
        } else {
            const { assert!(WORDS == 1 || PLANES <= 2) };
            let room = (&mut [Block::default()][..], &mut [Block::default(); WORDS][..]);
            self.divider.fold.reduce::<L, PLANES, WORDS>(
                lanes,
                (dims, WORDS),
                &self.sums,
                room,
                remainder,
            )
        }
    }
}

/// A division of any size. Its two steps are calls to kernels for the nearest constant sizes.
struct Tiled<'a, P> {
    divider: &'a Divider,
    shape: Shape,
    pass: PhantomData<P>,
}

impl Divides for Shape {
    #[inline(always)]
    fn prepare<P: Pass>(self, divider: &Divider, _: usize, _: usize) -> impl Division {
        Tiled::<P> { divider, shape: self, pass: PhantomData }
    }
}

impl<P: Pass> Division for Tiled<'_, P> {
    #[inline(always)]
    fn start<L: Lanes>(&mut self, lanes: L, mut streams: Streams, work: &mut [Block]) {
        dot_products::<L, P>(lanes, self.divider, &self.shape, &mut streams, work);
    }

    #[inline(always)]
    fn finish<L: Lanes>(&self, lanes: L, work: &mut [Block], remainder: &mut [u64]) -> bool {
        let (sums, work) = work.split_at_mut(self.shape.planes() * self.shape.plane_sums());
        reduce(lanes, self.divider, &self.shape, sums, work, remainder)
    }
}

#[inline(never)]
fn dot_products<L: Lanes, P: Pass>(
    lanes: L,
    divider: &Divider,
    shape: &Shape,
    streams: &mut Streams,
    sums: &mut [Block],
) {
    with_tile!(shape.wide, |T| kernel!(lanes, {
        for (p, plane) in divider.planes[..shape.planes()].iter().enumerate() {
            let sums =
                &mut sums[p * shape.plane_sums()..].as_chunks_mut::<T>().0[..shape.wide.count];
            for (tile, sums) in sums.iter_mut().enumerate() {
                let tile =
                    plane.tile::<P, T>(tile, Reach::Any, streams.from.len(), streams.to.len());
                tile.dot_products::<L, P>(lanes, streams, sums);
            }
        }
    }));
}

#[inline(never)]
fn reduce<L: Lanes>(
    lanes: L,
    divider: &Divider,
    shape: &Shape,
    sums: &[Block],
    work: &mut [Block],
    remainder: &mut [u64],
) -> bool {
    if shape.is_short() {
        return kernel!(lanes, divider.short.reduce(lanes, *shape, sums, remainder));
    }
    let (fold, words) = (&divider.fold, shape.words());
    with_const!(shape.planes(), [1, 2, 3, 4, 5], |PLANES| if L::FAST_MULTIPLIER && words <= 6 {
        with_const!(words, [1, 2, 3, 4, 5, 6], |WORDS| kernel!(lanes, {
            let high = &mut [[Block::default(); WORDS]; PLANES.div_ceil(2)];
            const TILING: Tiling = Tiling::new((PLANES * WORDS).div_ceil(2));
            fold.reduce::<L, PLANES, { TILING.width }>(
                lanes,
                (*shape, WORDS),
                sums,
                (work, high.as_flattened_mut()),
                remainder,
            )
        }))
    } else {
        kernel!(lanes, {
            let room = work.split_at_mut(shape.pairs() * shape.folded());
            fold.reduce::<L, PLANES, 4>(lanes, (*shape, shape.words()), sums, room, remainder)
        })
    })
}
