//! The sizes that the division kernel loops over, as run-time values or as constants.

use super::Geometry;
use crate::cpu::Tiling;

/// The sizes of a division, in 64-bit words.
pub trait Dims: Copy {
    /// μ.
    fn planes(self) -> usize;
    /// The words of a residue modulo G.
    fn wide(self) -> usize;
    /// The low words of such a residue that are folded onto the others.
    fn folded(self) -> usize;
    /// The words of one plane of a remainder.
    fn words(self) -> usize;

    /// Whether each plane's span is one whole vector.
    #[inline(always)]
    fn one_vector(self) -> bool {
        false
    }

    /// The sums that each plane has room for. Those past the residue's stay zero.
    #[inline(always)]
    fn plane_sums(self) -> usize {
        self.wide().max(self.folded() + self.words())
    }

    /// The vectors that hold one word of every plane, two planes to each.
    #[inline(always)]
    fn pairs(self) -> usize {
        self.planes().div_ceil(2)
    }
}

/// Sizes known at run time.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    planes: usize,
    folded: usize,
    pub(super) wide: Tiling,
    words: usize,
    /// Whether a [`Fixed`] has the same sizes.
    fixed: bool,
}

impl Shape {
    pub fn new(geometry: &Geometry) -> Self {
        let Geometry { planes, checks, binary_checks, .. } = *geometry;
        // A remainder's words also hold g, which has one more term.
        let words = (checks + geometry.padding().max(1)).div_ceil(64);
        let wide = binary_checks.div_ceil(64);
        let folded = binary_checks.saturating_sub(checks + 1).div_ceil(64);
        let (fixed, wide, folded, words) = if binary_checks < 64 && words == 1 {
            (true, 1, 0, 1)
        } else if planes <= 2 && folded <= 1 && wide.max(words) <= 3 {
            let words = wide.max(words).max(2);
            (true, words, planes - 1, words)
        } else {
            (false, wide, folded, words)
        };
        Self { planes, wide: Tiling::new(wide), folded, words, fixed }
    }

    /// The parameters of the [`Fixed`] with the same sizes, if there is one.
    #[inline(always)]
    pub fn fixed(self) -> Option<(usize, usize)> {
        self.fixed.then_some((self.planes, self.words))
    }

    /// Whether G, and a plane of a remainder with its padding, each fit in one word.
    #[inline(always)]
    pub(super) fn is_short(self) -> bool {
        self.fixed && self.words == 1
    }

    /// The vectors of scratch that a division needs.
    pub fn work_vectors(self) -> usize {
        self.planes * self.plane_sums() + self.pairs() * (self.folded + self.words)
    }
}

impl Dims for Shape {
    #[inline(always)]
    fn planes(self) -> usize {
        self.planes
    }

    #[inline(always)]
    fn wide(self) -> usize {
        self.wide.vectors()
    }

    #[inline(always)]
    fn folded(self) -> usize {
        self.folded
    }

    #[inline(always)]
    fn words(self) -> usize {
        self.words
    }
}

/// Sizes known to the compiler. In a short code, loops over run-time sizes would cost more than
/// the multiplications inside them.
#[derive(Clone, Copy)]
pub struct Fixed<const PLANES: usize, const WORDS: usize, const ONE_VECTOR: bool>;

impl<const PLANES: usize, const WORDS: usize, const ONE_VECTOR: bool> Dims
    for Fixed<PLANES, WORDS, ONE_VECTOR>
{
    #[inline(always)]
    fn one_vector(self) -> bool {
        ONE_VECTOR
    }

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
        usize::from(PLANES > 1 && WORDS > 1)
    }

    #[inline(always)]
    fn words(self) -> usize {
        WORDS
    }
}

/// Evaluates `$body` with `$dims` bound to the best [`Dims`] for `$shape` on `$backend`.
macro_rules! with_shape {
    ($backend:ty, $shape:expr, $one_vector:expr, |$dims:ident| $body:expr) => {
        $crate::bch::with_shape!(
            $backend, $shape, $one_vector, |$dims| $body,
            (1 1 true) (2 1 true) (4 1 true)
            (1 1 false) (2 1 false) (3 1 false) (4 1 false) (5 1 false)
            (1 2 false) (2 2 false) (1 3 false) (2 3 false)
        )
    };
    (
        $backend:ty, $shape:expr, $one_vector:expr, |$dims:ident| $body:expr,
        $(($planes:literal $words:literal $needs_one_vector:literal))*
    ) => {
        'chosen: {
            if <$backend>::FAST_MULTIPLIER {
                match $shape.fixed() {
                    $(Some(($planes, $words)) if $one_vector || !$needs_one_vector => {
                        let $dims = $crate::bch::Fixed::<$planes, $words, $needs_one_vector>;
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
