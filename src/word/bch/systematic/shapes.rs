//! The sizes of code that have a kernel of their own, which is unrolled and works in registers.
//!
//! Each entry names the configs that it serves, as levels, payload bytes and t, and how many times as fast
//! as the general kernel it writes and reads them on Zen 3. The first entry that fits is taken.

use super::tail::TailShape;
use crate::bch::remainder::{Shape, SpanClass};
use crate::cpu::{Shapes, Tuning};

#[derive(Clone, Copy)]
pub struct KernelShape {
    /// The planes of a word, or 0 for any.
    pub planes: usize,
    /// The limbs of one plane of a remainder.
    pub limbs: usize,
    /// The class of the bodies.
    pub class: SpanClass,
    pub tail: TailForm,
    /// Whether the backends with [`Shapes::Common`] have it.
    is_common: bool,
}

/// How a serial kernel holds the tail.
#[derive(Clone, Copy, PartialEq)]
pub enum TailForm {
    /// [`Short`](super::tail::Short), in 64 bits.
    Limb,
    /// The same in 128 bits.
    TwoLimbs,
    /// [`Split`](super::split_tail::Split).
    Split,
    /// [`Long`](super::long_tail::Long). The planar kernels have no tail, and name this.
    Long,
}

const fn shape(planes: usize, limbs: usize, class: SpanClass, tail: TailForm) -> KernelShape {
    KernelShape { planes, limbs, class, tail, is_common: false }
}

const fn common(shape: KernelShape) -> KernelShape {
    KernelShape { is_common: true, ..shape }
}

/// Format 2 with a mask row or more than two levels.
pub const SERIAL: [KernelShape; 11] = [
    // 4, 64, up to 5, in the fewest cells: 5 times.
    common(shape(2, 1, SpanClass::One, TailForm::Limb)),
    // Lines of 8 and of 16 levels, such as 8, 64, 2 and 16, 64, 2: 4 times.
    shape(3, 1, SpanClass::UpToOne, TailForm::Limb),
    shape(4, 1, SpanClass::UpToOne, TailForm::Limb),
    // 4, 32 to 64, with up to an eighth more cells, as in 288: 3.5 times.
    shape(2, 1, SpanClass::UpToOne, TailForm::TwoLimbs),
    // 4, 66 to 128, such as a line of 72 bytes: 3.5 times.
    shape(2, 1, SpanClass::Two, TailForm::TwoLimbs),
    // 4, 512, 5 to 9, in the fewest cells: 1.8 times.
    common(shape(2, 2, SpanClass::Any, TailForm::TwoLimbs)),
    // Other words with up to 63 check bits and few spare cells, such as 8, 256, 2: over 2 times if short.
    shape(0, 1, SpanClass::Any, TailForm::TwoLimbs),
    // The same with up to 127 check bits, such as 16, 512, 8: 1.5 times.
    shape(0, 2, SpanClass::Any, TailForm::TwoLimbs),
    // 4, 512, 5 to 9, with a spare area, as in 2,176 cells: 1.7 times.
    shape(2, 2, SpanClass::Any, TailForm::Split),
    // Other words with up to 127 check bits and a spare area, such as 8, 512, 8 in 1,536 cells: 1.2 times.
    shape(0, 2, SpanClass::Any, TailForm::Long),
    // Words with up to 191 check bits, such as 4, 512, 12: 1.3 times.
    shape(0, 3, SpanClass::Any, TailForm::Long),
];

/// Format 2 with two levels and no mask row, foreign words, and format 1.
pub const PLANAR: [KernelShape; 6] = [
    // Two levels with up to 63 check bits, such as 2, 64, 2: 3 times.
    shape(1, 1, SpanClass::Any, TailForm::Long),
    // Up to 127 and 191 check bits, such as 2, 512, 8 and 2, 512, 12: 1.4 times.
    common(shape(1, 2, SpanClass::Any, TailForm::Long)),
    shape(1, 3, SpanClass::Any, TailForm::Long),
    // Format 1 with 4 levels: 4 times for the line, 2.2 for other short codes, and 1.8 for the sector.
    shape(2, 1, SpanClass::One, TailForm::Long),
    shape(2, 1, SpanClass::Any, TailForm::Long),
    shape(2, 2, SpanClass::Any, TailForm::Long),
];

/// What decides which shapes fit a code.
#[derive(Clone, Copy)]
pub struct CodeSizes {
    pub shape: Shape,
    pub planes: usize,
    /// The bytes of each plane's body, if they are equal and the rest of a word allows a narrow class.
    pub body_bytes: Option<usize>,
    /// For a serial word, its tail, and whether that can be split.
    pub tail: Option<(TailShape, bool)>,
}

impl KernelShape {
    /// Whether a backend has compiled it.
    pub const fn is_on(self, tuning: Tuning) -> bool {
        match tuning.shapes {
            Shapes::None => false,
            Shapes::Common => self.is_common,
            Shapes::Large => self.limbs > 1 || matches!(self.class, SpanClass::Any),
            Shapes::All => true,
        }
    }

    fn fits(self, sizes: CodeSizes) -> bool {
        let has_tail = sizes.tail.is_none_or(|(tail, can_split)| match self.tail {
            TailForm::Limb => tail.fits(64),
            TailForm::TwoLimbs => tail.fits(128),
            TailForm::Split => can_split,
            TailForm::Long => true,
        });
        has_tail
            && sizes.shape.fixed().is_some_and(|(_, limbs)| limbs == self.limbs)
            && [0, sizes.planes].contains(&self.planes)
            && (self.class == SpanClass::Any
                || sizes.body_bytes.is_some_and(|len| self.class.holds(len)))
    }
}

/// The index of the shape for a code on a backend. The length of the list stands for the general kernel.
pub fn choose(shapes: &[KernelShape], sizes: CodeSizes, tuning: Tuning) -> usize {
    shapes.iter().position(|shape| shape.is_on(tuning) && shape.fits(sizes)).unwrap_or(shapes.len())
}

/// Evaluates `$unrolled` with entry `$index` of `$shapes` as the constant `$shape`, if the backend `$simd`
/// has that, and else `$general`.
macro_rules! with_shape {
    ($simd:ty, $shapes:ident[$index:expr], [$($i:literal),*], |$shape:ident| $unrolled:expr, $general:expr) => {
        'chosen: {
            const { assert!([$($i),*].len() == $shapes.len()) };
            $(if const { $shapes[$i].is_on(<$simd>::TUNING) } && $index == $i {
                const $shape: super::shapes::KernelShape = $shapes[$i];
                break 'chosen $unrolled;
            })*
            $general
        }
    };
}
pub(super) use with_shape;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cpu::Cpu;
    use crate::format::Plan;
    use crate::word::{CodeTables, Tables};
    use crate::{Config, Scheme};

    /// The configs that the entries name, in their order, and then one for the general kernel.
    #[test]
    fn every_shape_is_reached() {
        let drift =
            |levels, bytes, errors| Config::new(levels, bytes, errors).format(Config::DRIFT);
        let any_level = |bytes, errors| Config::new(4, bytes, errors).format(Config::ANY_LEVEL);
        let serial = [
            drift(4, 64, 2).stuck(3),
            drift(8, 64, 2),
            drift(16, 64, 2),
            drift(4, 64, 2).cells(288),
            drift(4, 72, 2),
            drift(4, 512, 8).stuck(3),
            drift(8, 256, 2),
            drift(16, 512, 8),
            drift(4, 512, 8).cells(2176),
            drift(8, 512, 8).cells(1536),
            drift(4, 512, 12),
            drift(8, 1024, 40),
        ];
        let planar = [
            drift(2, 64, 2),
            drift(2, 512, 8),
            drift(2, 512, 12),
            any_level(64, 2).stuck(3),
            any_level(64, 2).cells(288).scheme(Scheme::Binary),
            any_level(512, 8),
            drift(2, 1024, 40),
        ];
        let tuning = Tuning { shapes: Shapes::All, ..Cpu::fastest().tuning() };
        for (shapes, configs) in [(&SERIAL[..], &serial[..]), (&PLANAR, &planar)] {
            assert_eq!(configs.len(), shapes.len() + 1);
            for (index, config) in configs.iter().enumerate() {
                let tables = Tables::new(Cpu::fastest(), Plan::new(config).unwrap()).unwrap();
                let CodeTables::Bch(tables) = tables.code else {
                    unreachable!("these are BCH codes")
                };
                assert_eq!(tables.systematic.shape_on(tuning), index, "{config:?}");
            }
        }
    }
}
