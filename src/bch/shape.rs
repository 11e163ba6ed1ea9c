//! The sizes that the division kernel loops over, as run-time values or as constants.

use super::Geometry;
use super::divider::{Divider, Pass, Streams};
use crate::cpu::{Block, Lanes, Tiling, with_tile};

/// The sizes of a division, in 64-bit words.
pub trait Dims: Copy {
    /// Whether the sizes are constants, small enough for the kernel to work in registers.
    const FIXED: bool;

    /// μ.
    fn planes(self) -> usize;
    /// The words of a residue modulo G.
    fn wide(self) -> usize;
    /// The low words of such a residue that are folded onto the others.
    fn folded(self) -> usize;
    /// The words of one plane of a remainder.
    fn words(self) -> usize;

    /// Calls [`Divider::dot_products`] with the width of this shape's tiles.
    fn dot_products<L: Lanes, P: Pass>(
        self,
        lanes: L,
        divider: &Divider,
        streams: &mut Streams,
        sums: &mut [Block],
    );

    /// The vectors that hold one word of every plane, two planes to each.
    #[inline(always)]
    fn pairs(self) -> usize {
        self.planes().div_ceil(2)
    }

    /// The vectors of scratch that a division needs.
    #[inline(always)]
    fn work_vectors(self) -> usize {
        self.pairs() * (self.wide() + self.folded() + self.words() + 2)
    }
}

/// Sizes known at run time.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    planes: usize,
    folded: usize,
    words: usize,
    pub(super) tiling: Tiling,
    /// Whether a [`Fixed`] has the same sizes.
    fixed: bool,
}

impl Shape {
    /// The widest [`Fixed`] that [`with_shape`] lists, by μ.
    const WIDEST_FIXED: [usize; 5] = [4, 3, 2, 2, 1];

    pub fn new(geometry: &Geometry) -> Self {
        let Geometry { planes, checks, binary_checks, .. } = *geometry;
        // A remainder's words also hold g, which has one more term.
        let words = (checks + geometry.padding().max(1)).div_ceil(64);
        let wide = binary_checks.div_ceil(64);
        let folded = binary_checks.saturating_sub(checks + 1).div_ceil(64);
        let common = wide.max(words);
        if folded <= 1 && common <= Self::WIDEST_FIXED[planes - 1] {
            let folded = usize::from(planes > 1);
            Self { planes, folded, words: common, tiling: Tiling::new(common), fixed: true }
        } else {
            Self { planes, folded, words, tiling: Tiling::new(wide), fixed: false }
        }
    }

    /// The parameters of the [`Fixed`] with the same sizes, if there is one.
    #[inline(always)]
    pub fn fixed(self) -> Option<(usize, usize)> {
        self.fixed.then_some((self.planes, self.words))
    }
}

impl Dims for Shape {
    const FIXED: bool = false;

    #[inline(always)]
    fn planes(self) -> usize {
        self.planes
    }

    #[inline(always)]
    fn wide(self) -> usize {
        self.tiling.vectors()
    }

    #[inline(always)]
    fn folded(self) -> usize {
        self.folded
    }

    #[inline(always)]
    fn words(self) -> usize {
        self.words
    }

    #[inline(always)]
    fn dot_products<L: Lanes, P: Pass>(
        self,
        lanes: L,
        divider: &Divider,
        streams: &mut Streams,
        sums: &mut [Block],
    ) {
        with_tile!(self.tiling, |T| divider.dot_products::<L, P, T>(lanes, self, streams, sums));
    }
}

/// Sizes known to the compiler. In a short code, loops over run-time sizes would cost more than
/// the multiplications inside them.
#[derive(Clone, Copy)]
pub struct Fixed<const PLANES: usize, const WORDS: usize>;

impl<const PLANES: usize, const WORDS: usize> Dims for Fixed<PLANES, WORDS> {
    const FIXED: bool = true;

    #[inline(always)]
    fn planes(self) -> usize {
        PLANES
    }

    #[inline(always)]
    fn wide(self) -> usize {
        WORDS
    }

    #[inline(always)]
    fn folded(self) -> usize {
        usize::from(PLANES > 1)
    }

    #[inline(always)]
    fn words(self) -> usize {
        WORDS
    }

    #[inline(always)]
    fn dot_products<L: Lanes, P: Pass>(
        self,
        lanes: L,
        divider: &Divider,
        streams: &mut Streams,
        sums: &mut [Block],
    ) {
        divider.dot_products::<L, P, WORDS>(lanes, self, streams, sums);
    }
}

/// Evaluates `$body` with `$dims` bound to the best [`Dims`] for `$shape` on the backend `$backend`.
macro_rules! with_shape {
    ($backend:ty, $shape:expr, |$dims:ident| $body:expr) => {
        $crate::bch::with_shape!(
            $backend, $shape, |$dims| $body,
            (1 1) (1 2) (1 3) (1 4) (2 1) (2 2) (2 3) (3 1) (3 2) (4 1) (4 2) (5 1)
        )
    };
    ($backend:ty, $shape:expr, |$dims:ident| $body:expr, $(($planes:literal $words:literal))*) => {
        'chosen: {
            if <$backend>::FAST_MULTIPLIER {
                match $shape.fixed() {
                    $(Some(($planes, $words)) => {
                        let $dims = $crate::bch::Fixed::<$planes, $words>;
                        break 'chosen $body;
                    })*
                    _ => {}
                }
            }
            let $dims = $shape;
            $body
        }
    };
}

pub(crate) use with_shape;
