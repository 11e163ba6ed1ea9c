//! The sizes that the division kernel loops over, as run-time values or as constants.

use std::ops::RangeInclusive;

use super::Geometry;
use crate::cpu::{Tiling, VECTOR_BYTES};

/// Classes of spans that are so short that a loop over them would cost more than their products.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// From half a vector to a whole one.
    Halves,
    /// Exactly one vector.
    One,
    /// More than one vector, up to two.
    Two,
    Any,
}

impl Reach {
    /// The narrowest class that holds spans of all these lengths.
    pub fn of(lens: impl Iterator<Item = usize> + Clone) -> Self {
        let holds = |reach: &Self| lens.clone().all(|len| reach.lens().contains(&len));
        [Self::One, Self::Halves, Self::Two].into_iter().find(holds).unwrap_or(Self::Any)
    }

    #[inline(always)]
    pub(super) fn lens(self) -> RangeInclusive<usize> {
        match self {
            Self::Halves => VECTOR_BYTES / 2..=VECTOR_BYTES,
            Self::One => VECTOR_BYTES..=VECTOR_BYTES,
            Self::Two => VECTOR_BYTES + 1..=2 * VECTOR_BYTES,
            Self::Any => 0..=usize::MAX,
        }
    }
}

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

    /// The class of every plane's span.
    #[inline(always)]
    fn reach(self) -> Reach {
        Reach::Any
    }

    /// Whether the compiler knows that a remainder is one word a plane.
    #[inline(always)]
    fn in_registers(self) -> bool {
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
pub struct Fixed<const PLANES: usize, const WORDS: usize, const REACH: usize>;

impl<const PLANES: usize, const WORDS: usize, const REACH: usize> Dims
    for Fixed<PLANES, WORDS, REACH>
{
    #[inline(always)]
    fn reach(self) -> Reach {
        const {
            let reach = [Reach::Halves, Reach::One, Reach::Two, Reach::Any][REACH];
            assert!(reach as usize == REACH);
            reach
        }
    }

    #[inline(always)]
    fn in_registers(self) -> bool {
        WORDS == 1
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
///
/// A narrow `$reach` comes with a flag of the caller's, which `$body` then has as the constant
/// `$flag`. With [`Reach::Any`], that is false.
macro_rules! with_shape {
    ($backend:ty, $shape:expr, $reach:expr, |$dims:ident, $flag:ident| $body:expr) => {
        $crate::bch::with_shape!(
            $backend, $shape, $reach, |$dims, $flag| $body,
            (1 1 One false) (2 1 One false) (4 1 One false) (1 1 Two false) (2 1 Two false)
            (2 1 Halves false) (4 1 Halves false)
            (2 1 One true) (2 1 Two true) (3 1 Two true) (2 1 Halves true) (3 1 Halves true)
            (1 1 Any false) (2 1 Any false) (3 1 Any false) (4 1 Any false) (5 1 Any false)
            (1 2 Any false) (2 2 Any false) (1 3 Any false) (2 3 Any false)
        )
    };
    (
        $backend:ty, $shape:expr, $reach:expr, |$dims:ident, $flag:ident| $body:expr,
        $(($planes:literal $words:literal $class:ident $value:literal))*
    ) => {
        'chosen: {
            use $crate::bch::{Fixed, Reach};
            if <$backend>::FAST_MULTIPLIER {
                match $shape.fixed() {
                    $(Some(($planes, $words))
                        if Reach::$class == Reach::Any || $reach == (Reach::$class, $value) =>
                    {
                        const $flag: bool = $value;
                        let $dims = Fixed::<$planes, $words, { Reach::$class as usize }>;
                        break 'chosen $body;
                    })*
                    _ => {}
                }
            }
            const $flag: bool = false;
            let $dims = $shape;
            $body
        }
    };
}

pub(crate) use with_shape;
