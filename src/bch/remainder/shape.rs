//! The sizes that the remainder kernels loop over, as run-time values or as constants.

use crate::bch::Geometry;
use crate::cpu::{BLOCK_BYTES, STEP_BYTES, Tiling};

/// Classes of spans that need no loop, or no code for a ragged end. Either would cost a short word
/// more than its products.
#[derive(Clone, Copy, PartialEq)]
pub enum SpanClass {
    /// From half a vector to a whole one.
    UpToOne,
    /// Exactly one vector.
    One,
    /// More than one vector, up to two.
    Two,
    Any,
}

impl SpanClass {
    #[inline(always)]
    pub fn holds(self, len: usize) -> bool {
        match self {
            Self::UpToOne => (BLOCK_BYTES / 2..=BLOCK_BYTES).contains(&len),
            Self::One => len == BLOCK_BYTES,
            Self::Two => (BLOCK_BYTES + 1..=2 * BLOCK_BYTES).contains(&len),
            Self::Any => true,
        }
    }
}

/// The sizes of a code's residues, in 64-bit limbs.
pub trait Dims: Copy {
    /// The bits in a symbol.
    fn planes(self) -> usize;
    /// The limbs of a residue modulo G.
    fn wide(self) -> usize;
    /// The low limbs of such a residue that are folded onto the others.
    fn folded(self) -> usize;
    /// The limbs of one plane of a remainder.
    fn limbs(self) -> usize;

    /// The class of every plane's span.
    #[inline(always)]
    fn class(self) -> SpanClass {
        SpanClass::Any
    }

    /// Whether the compiler knows the sizes.
    #[inline(always)]
    fn is_fixed(self) -> bool {
        false
    }

    /// The sums that each plane has room for. Those past the residue's stay zero.
    #[inline(always)]
    fn plane_sums(self) -> usize {
        self.wide().max(self.folded() + self.limbs())
    }

    /// The vectors that hold one limb of every plane, two planes to each.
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
    limbs: usize,
    /// Whether a [`Fixed`] has the same sizes.
    fixed: bool,
    slicing_blocks: usize,
}

impl Shape {
    pub fn new(geometry: &Geometry) -> Self {
        let Geometry { symbol_bits: planes, checks, binary_checks, .. } = *geometry;
        // A remainder's limbs also hold g, which has one more term.
        let limbs = (checks + geometry.padding.max(1)).div_ceil(64);
        let wide = binary_checks.div_ceil(64);
        let folded = binary_checks.saturating_sub(checks + 1).div_ceil(64);
        let (fixed, wide, folded, limbs) = if binary_checks < 64 && limbs == 1 {
            (true, 1, 0, 1)
        } else if planes <= 2 && folded <= 1 && wide.max(limbs) <= 3 {
            let limbs = wide.max(limbs).max(2);
            (true, limbs, planes - 1, limbs)
        } else {
            (false, wide, folded, limbs)
        };
        let slicing_blocks = super::Slicing::work_blocks(planes, geometry.length, binary_checks);
        Self { planes, wide: Tiling::within(wide, 12), folded, limbs, fixed, slicing_blocks }
    }

    /// The parameters of the [`Fixed`] with the same sizes, if there is one.
    #[inline(always)]
    pub fn fixed(self) -> Option<(usize, usize)> {
        self.fixed.then_some((self.planes, self.limbs))
    }

    /// Whether G, and a plane of a remainder with its padding, each fit in one limb.
    #[inline(always)]
    pub fn is_short(self) -> bool {
        self.fixed && self.limbs == 1
    }

    /// Whether a word of so many bytes is too small to gain from the widest registers.
    pub fn is_tiny(self, word_bytes: usize) -> bool {
        self.is_short() && word_bytes < 4 * STEP_BYTES
    }

    /// The vectors of scratch that a remainder needs.
    pub fn work_vectors(self) -> usize {
        self.product_vectors() + self.slicing_blocks
    }

    /// The first of those, which serve the products. The rest serve the table lookups.
    #[inline(always)]
    pub(super) fn product_vectors(self) -> usize {
        self.planes * self.plane_sums() + self.pairs() * (self.folded + self.limbs)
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
    fn limbs(self) -> usize {
        self.limbs
    }
}

/// Sizes known to the compiler. In a short code, loops over run-time sizes would cost more than
/// the multiplications inside them.
#[derive(Clone, Copy)]
pub struct Fixed<const PLANES: usize, const LIMBS: usize, const CLASS: usize>;

impl<const PLANES: usize, const LIMBS: usize, const CLASS: usize> Dims
    for Fixed<PLANES, LIMBS, CLASS>
{
    #[inline(always)]
    fn class(self) -> SpanClass {
        const {
            let class = [SpanClass::UpToOne, SpanClass::One, SpanClass::Two, SpanClass::Any][CLASS];
            assert!(class as usize == CLASS);
            class
        }
    }

    #[inline(always)]
    fn is_fixed(self) -> bool {
        true
    }

    #[inline(always)]
    fn planes(self) -> usize {
        PLANES
    }

    #[inline(always)]
    fn wide(self) -> usize {
        LIMBS
    }

    #[inline(always)]
    fn folded(self) -> usize {
        usize::from(PLANES > 1 && LIMBS > 1)
    }

    #[inline(always)]
    fn limbs(self) -> usize {
        LIMBS
    }
}
