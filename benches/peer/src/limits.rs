//! What the machine allows: a bare copy, and the carry-less multiplier.

use std::hint::black_box;

use fastrand::Rng;

use crate::measure::{RUN_BYTES, Runner, random_bytes};

/// One `memcpy` of a whole run.
pub struct Copy {
    from: Vec<u8>,
    to: Vec<u8>,
    words: usize,
}

impl Copy {
    pub fn new(words: usize) -> Self {
        Self { from: random_bytes(RUN_BYTES), to: vec![0; RUN_BYTES], words }
    }
}

impl Runner for Copy {
    fn words(&self) -> usize {
        self.words
    }

    fn prepare(&mut self, _: &mut Rng) {
        self.to.copy_from_slice(&self.from);
        black_box(&mut self.to).fill(0xa5);
    }

    fn run(&mut self) {
        black_box(&mut self.to).copy_from_slice(&self.from);
    }

    fn check(&mut self) {
        assert!(self.from == self.to);
    }
}

/// Nanoseconds for one 64-bit product, with independent VPCLMULQDQ instructions back to back.
#[cfg(target_arch = "x86_64")]
pub fn product_time() -> Option<f64> {
    const TURNS: usize = 100_000;
    if !is_x86_feature_detected!("vpclmulqdq") || !is_x86_feature_detected!("avx2") {
        return None;
    }
    // SAFETY: the CPU has the instructions, and the block changes only registers that it declares.
    let spin = || unsafe {
        std::arch::asm!(
            "2:",
            ".irp register, 1, 2, 3, 4, 5, 6, 7, 8",
            "vpclmulqdq ymm\\register, ymm0, ymm0, 1",
            ".endr",
            "dec rax",
            "jnz 2b",
            "vzeroupper",
            inout("rax") TURNS => _,
            clobber_abi("C"),
        );
    };
    let runs = (0..200).map(|_| crate::measure::Clock::Thread.nanoseconds(spin));
    Some(runs.fold(f64::INFINITY, f64::min) / (16 * TURNS) as f64)
}

#[cfg(not(target_arch = "x86_64"))]
pub fn product_time() -> Option<f64> {
    None
}
