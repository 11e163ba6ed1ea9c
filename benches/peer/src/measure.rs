//! Minima of interleaved runs. On a shared machine nothing else repeats.

use std::time::{Duration, Instant};

use fastrand::Rng;

/// The payload in one run.
pub const RUN_BYTES: usize = 1 << 20;

const MIN_ROUNDS: usize = 3;

const PLACEMENTS: u32 = 4;

/// One side of a comparison.
pub trait Runner {
    /// The words in a run.
    fn words(&self) -> usize;
    /// Draws fresh inputs and spoils the outputs.
    fn prepare(&mut self, rng: &mut Rng);
    /// The part that is timed.
    fn run(&mut self);
    /// Panics unless the outputs are right.
    fn check(&mut self);
}

#[derive(Clone, Copy)]
pub enum Clock {
    Thread = libc::CLOCK_THREAD_CPUTIME_ID as isize,
    Wall = libc::CLOCK_MONOTONIC as isize,
}

impl Clock {
    pub fn nanoseconds(self, work: impl FnOnce()) -> f64 {
        let now = || {
            let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
            // SAFETY: `time` is a live timespec.
            assert_eq!(unsafe { libc::clock_gettime(self as libc::clockid_t, &mut time) }, 0);
            time.tv_sec * 1_000_000_000 + time.tv_nsec
        };
        let start = now();
        work();
        (now() - start) as f64
    }
}

/// Runs the runners in turn for about `budget`. Gives each one's least nanoseconds per word.
pub fn race<const N: usize>(
    clock: Clock,
    budget: Duration,
    mut runners: [&mut dyn Runner; N],
) -> [f64; N] {
    let (start, mut rng) = (Instant::now(), Rng::with_seed(1));
    let mut least = [f64::INFINITY; N];
    let mut rounds = 0;
    while rounds < MIN_ROUNDS || start.elapsed() < budget {
        for (runner, least) in runners.iter_mut().zip(&mut least) {
            runner.prepare(&mut rng);
            *least = least.min(clock.nanoseconds(|| runner.run()) / runner.words() as f64);
            runner.check();
        }
        rounds += 1;
    }
    least
}

/// For each case, a [`race`] of two runners that are each built several times, at new addresses.
/// Where its tables happen to lie can slow either side by half. The cases take turns, so that a
/// spell of noise on the host does not cover all the runs of one.
pub fn duels<C: Copy, A: Runner, B: Runner>(
    clock: Clock,
    budget: Duration,
    cases: &[C],
    build: impl Fn(C) -> (A, B),
) -> Vec<[f64; 2]> {
    let mut least = vec![[f64::INFINITY; 2]; cases.len()];
    let mut kept = Vec::new();
    for _ in 0..PLACEMENTS {
        for (&case, least) in cases.iter().zip(&mut least) {
            let (mut a, mut b) = build(case);
            let times = race(clock, budget / PLACEMENTS, [&mut a, &mut b]);
            *least = [least[0].min(times[0]), least[1].min(times[1])];
            kept.push((a, b));
        }
    }
    least
}

pub fn random_bytes(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    Rng::with_seed(2).fill(&mut bytes);
    bytes
}

/// Fills `chosen` with `count` different numbers below `limit`.
pub fn choose(rng: &mut Rng, limit: u32, count: u32, chosen: &mut Vec<u32>) {
    chosen.clear();
    while chosen.len() < count as usize {
        let number = rng.u32(..limit);
        if !chosen.contains(&number) {
            chosen.push(number);
        }
    }
}
