//! CPU backends behind one trait, [`Simd`], and the choice among them at run time.

#![allow(unsafe_code, reason = "intrinsics that pulp does not wrap")]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
pub(crate) mod bytes;
#[cfg(target_arch = "aarch64")]
mod neon;
mod pair;
#[cfg(any(target_arch = "x86_64", test))]
mod permutes;
mod portable;
mod simd;
#[cfg(test)]
mod tests;
mod tuning;
mod wide;

use std::fmt;

pub(crate) use pair::{Line, Pair};
#[cfg(any(target_arch = "x86_64", test))]
pub(crate) use permutes::{Bytes, Permutes};
#[cfg(test)]
pub(crate) use portable::Portable;
pub(crate) use portable::clmul;
pub(crate) use simd::{BLOCK_BYTES, Block, NOWHERE, Simd};
pub(crate) use tuning::{Shapes, Tuning};
pub(crate) use wide::{Register, STEP_BYTES, Step, Vectors, Wide};

/// The instruction set that a [`Context`](crate::Context) runs on. All give the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// The fastest that this CPU has.
    #[default]
    Auto,
    /// Plain 64-bit integers, on any CPU.
    Portable,
    /// x86-64 with AVX2, BMI2 and the 128-bit PCLMULQDQ.
    Avx2Pclmul,
    /// x86-64 with AVX2, BMI2 and the 256-bit VPCLMULQDQ.
    Avx2Vpclmul,
    /// AArch64 with NEON and PMULL.
    Neon,
    /// x86-64 with AVX-512 (F, BW, VL and VBMI), GFNI and VPCLMULQDQ.
    Avx512,
}

impl Backend {
    /// Every backend that this release knows, whether or not this CPU has it.
    pub const ALL: &[Self] = &[
        Self::Auto,
        Self::Portable,
        Self::Avx2Pclmul,
        Self::Avx2Vpclmul,
        Self::Neon,
        Self::Avx512,
    ];

    /// The backends that this CPU can run. The first is that of [`Backend::Auto`], and the last is
    /// the portable one.
    pub fn available() -> impl Iterator<Item = Backend> {
        [Self::Avx512, Self::Avx2Vpclmul, Self::Avx2Pclmul, Self::Neon, Self::Portable]
            .into_iter()
            .filter(|&backend| Cpu::new(backend).is_some())
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Portable => "portable",
            Self::Avx2Pclmul => "avx2-pclmul",
            Self::Avx2Vpclmul => "avx2-vpclmul",
            Self::Neon => "neon",
            Self::Avx512 => "avx512",
        })
    }
}

/// A backend with the proof that this CPU can run it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cpu {
    Portable(portable::Portable),
    #[cfg(target_arch = "x86_64")]
    Pclmul(avx2::Pclmul),
    #[cfg(target_arch = "x86_64")]
    Vpclmul(avx2::Vpclmul),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
    #[cfg(target_arch = "aarch64")]
    Neon(neon::Neon),
}

/// A backend that is its own [base](Simd::base).
pub(crate) enum Base {
    Portable(portable::Portable),
    #[cfg(target_arch = "x86_64")]
    Pclmul(avx2::Pclmul),
    #[cfg(target_arch = "x86_64")]
    Vpclmul(avx2::Vpclmul),
    #[cfg(target_arch = "aarch64")]
    Neon(neon::Neon),
}

/// The least of this architecture's vector backends.
#[cfg(target_arch = "x86_64")]
type Vector = avx2::Pclmul;
#[cfg(target_arch = "aarch64")]
type Vector = neon::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
type Vector = std::convert::Infallible;

impl Cpu {
    #[inline(always)]
    pub fn base(self) -> Base {
        match self {
            Self::Portable(simd) => Base::Portable(simd),
            #[cfg(target_arch = "x86_64")]
            Self::Pclmul(simd) => Base::Pclmul(simd),
            #[cfg(target_arch = "x86_64")]
            Self::Vpclmul(simd) => Base::Vpclmul(simd),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => Base::Vpclmul(Simd::base(simd)),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => Base::Neon(simd),
        }
    }

    #[inline(always)]
    pub fn vector(self) -> Result<Vector, portable::Portable> {
        match self.base() {
            Base::Portable(simd) => Err(simd),
            #[cfg(target_arch = "x86_64")]
            Base::Pclmul(simd) => Ok(simd),
            #[cfg(target_arch = "x86_64")]
            Base::Vpclmul(simd) => Ok(simd.bitwise()),
            #[cfg(target_arch = "aarch64")]
            Base::Neon(simd) => Ok(simd),
        }
    }

    pub fn new(backend: Backend) -> Option<Self> {
        match backend {
            Backend::Auto => Some(Self::fastest()),
            Backend::Portable => Some(Self::Portable(portable::Portable)),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2Pclmul => avx2::Pclmul::try_new().map(Self::Pclmul),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx2Vpclmul => avx2::Vpclmul::try_new().map(Self::Vpclmul),
            #[cfg(target_arch = "x86_64")]
            Backend::Avx512 => avx512::Avx512::try_new().map(Self::Avx512),
            #[cfg(target_arch = "aarch64")]
            Backend::Neon => neon::Neon::try_new().map(Self::Neon),
            #[cfg(not(target_arch = "x86_64"))]
            Backend::Avx2Pclmul | Backend::Avx2Vpclmul | Backend::Avx512 => None,
            #[cfg(not(target_arch = "aarch64"))]
            Backend::Neon => None,
        }
    }

    pub fn fastest() -> Self {
        Backend::available().find_map(Self::new).unwrap_or(Self::Portable(portable::Portable))
    }

    /// The backend whose remainder kernels to take. See [`Shapes::Large`].
    #[inline(always)]
    pub fn for_kernels(self, is_tiny: bool) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let (Self::Avx512(simd), true) = (self, is_tiny) {
            return Self::Vpclmul(Simd::base(simd));
        }
        let _ = is_tiny;
        self
    }

    pub fn tuning(self) -> Tuning {
        fn of<S: Simd>(_: S) -> Tuning {
            S::TUNING
        }
        crate::cpu::with_widest!(self, |simd| of(simd))
    }

    pub fn backend(self) -> Backend {
        match self {
            Self::Portable(_) => Backend::Portable,
            #[cfg(target_arch = "x86_64")]
            Self::Pclmul(_) => Backend::Avx2Pclmul,
            #[cfg(target_arch = "x86_64")]
            Self::Vpclmul(_) => Backend::Avx2Vpclmul,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => Backend::Avx512,
            #[cfg(target_arch = "aarch64")]
            Self::Neon(_) => Backend::Neon,
        }
    }
}

/// Hints that `items[index]` will be read soon. The index may lie past the end.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    let _address = items.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 CPU has the instruction, and it cannot fault, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(_address.cast()) };
    }
}

/// Evaluates `$body` with `$simd` bound to the backend in `$cpu`, without entering it.
///
/// `$body` is compiled once for each backend, which takes time. So only the kernels that gain from the
/// widest registers use this macro, and the others use the next two.
macro_rules! with_widest {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $cpu {
            $crate::cpu::Cpu::Portable($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Cpu::Pclmul($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Cpu::Vpclmul($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Cpu::Avx512($simd) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::cpu::Cpu::Neon($simd) => $body,
        }
    };
}

/// [`with_widest`] for the backend's [base](Simd::base).
macro_rules! with_base {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $cpu.base() {
            $crate::cpu::Base::Portable($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Base::Pclmul($simd) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::cpu::Base::Vpclmul($simd) => $body,
            #[cfg(target_arch = "aarch64")]
            $crate::cpu::Base::Neon($simd) => $body,
        }
    };
}

/// [`with_widest`] for a body that multiplies nothing, so that all vector backends of a CPU share it.
macro_rules! with_bitwise {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        match $cpu.vector() {
            #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
            Ok($simd) => $body,
            Err($simd) => $body,
        }
    };
}

/// Compiles `$body` as one function with the instructions of `$simd`, and calls it.
macro_rules! kernel {
    ($simd:expr, $body:expr) => {
        $crate::cpu::Simd::vectorize(
            $simd,
            #[inline(always)]
            move || $body,
        )
    };
}

/// Runs `$body` as a kernel, [`with_bitwise`].
macro_rules! bitwise_kernel {
    ($cpu:expr, |$simd:ident| $body:expr) => {
        $crate::cpu::with_bitwise!($cpu, |$simd| $crate::cpu::kernel!($simd, $body))
    };
}

/// Evaluates `$body` with the run-time `$value`, one of those listed, as the constant `$name`.
macro_rules! with_const {
    ($value:expr, [$($choice:literal),*], |$name:ident| $body:expr) => {
        match $value {
            $($choice => {
                const $name: usize = $choice;
                $body
            })*
            other => unreachable!("no kernel for {other}"),
        }
    };
}

/// [`with_const`] for the width of a [coarse](Tiling::coarse) tiling.
macro_rules! with_tile {
    ($tiling:expr, |$name:ident| $body:expr) => {
        $crate::cpu::with_const!($tiling.width, [1, 3, 6, 9], |$name| $body)
    };
}

/// Repeats `$body` for each listed constant, which the optimizer does not do for a large loop.
macro_rules! unroll {
    ($name:ident in [$($value:literal),*] $body:block) => {
        $({
            const $name: usize = $value;
            $body
        })*
    };
}

pub(crate) use {
    bitwise_kernel, kernel, unroll, with_base, with_bitwise, with_const, with_tile, with_widest,
};

/// Splits a row of sums into equal tiles that each fit in the vector registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tiling {
    pub width: usize,
    pub count: usize,
}

impl Tiling {
    /// With the least padding, and at most so many vectors in a tile.
    pub const fn within(vectors: usize, widest: usize) -> Self {
        let vectors = if vectors == 0 { 1 } else { vectors };
        let count = vectors.div_ceil(widest);
        Self { width: vectors.div_ceil(count), count }
    }

    /// For kernels in which padding costs only loads. Few widths take little time to compile.
    pub fn coarse(vectors: usize) -> Self {
        let Self { width, count } = Self::within(vectors, 9);
        Self { width: if width == 1 { 1 } else { width.next_multiple_of(3) }, count }
    }

    /// The tiles of a coarse tiling, given their width. Narrow ones come alone, which the compiler then knows.
    #[inline(always)]
    pub fn count_of<const WIDTH: usize>(self) -> usize {
        debug_assert!(self.width == WIDTH && (self.count == 1 || WIDTH > 3));
        if WIDTH > 3 { self.count } else { 1 }
    }

    /// The vectors in a row, padding included.
    pub fn vectors(self) -> usize {
        self.width * self.count
    }
}
