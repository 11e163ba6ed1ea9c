//! Runs the pool's hand-off under loom, which tries the interleavings and the stale reads that the
//! memory model allows. A data race or a lost wake-up fails the test.

#[path = "../../src/codec/pool/handoff.rs"]
#[allow(clippy::redundant_allocation, reason = "a box stands in for the padding")]
mod handoff;

use loom::cell::UnsafeCell;

use handoff::Crew;

/// Stands in for `src/codec/pool/system.rs`.
mod system {
    pub use std::boxed::Box as CachePadded;
    use std::sync::Arc;

    use loom::sync::Notify;
    pub use loom::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8};

    pub struct Sleeper(Arc<Notify>);
    pub struct Waker(Arc<Notify>);

    impl Sleeper {
        pub fn new() -> Self {
            Self(Arc::new(Notify::new()))
        }

        pub fn waker(&mut self) -> Waker {
            Waker(self.0.clone())
        }

        /// The first look stands for polling: it may succeed with no wake-up to order it.
        pub fn wait_until(&mut self, ready: impl Fn() -> bool) {
            while !ready() {
                self.0.wait();
            }
        }
    }

    impl Waker {
        pub fn wake(&self) {
            self.0.notify();
        }
    }
}

/// Memory that only the hand-off protects.
struct Plain(UnsafeCell<usize>);

// SAFETY: loom runs one thread at a time, and panics before an access that would race.
unsafe impl Sync for Plain {}

impl Plain {
    fn replace(&self, value: usize) -> usize {
        // SAFETY: as for `Sync`.
        self.0.with_mut(|cell| unsafe { cell.replace(value) })
    }
}

/// In each round the caller fills a cell for each thread, and a thread that takes the task answers
/// in its own. Returns in how many executions every worker answered.
fn check(workers: usize, rounds: usize, preemptions: usize) -> usize {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    let all_answered = std::sync::Arc::new(AtomicUsize::new(0));
    let (mut model, count) = (loom::model::Builder::new(), all_answered.clone());
    model.preemption_bound = Some(preemptions);
    model.check(move || {
        let mut crew = Crew::new(Vec::new());
        let start =
            |worker: handoff::Server<usize>| Ok::<_, ()>(loom::thread::spawn(|| worker.serve()));
        let threads: Vec<_> = (1..=workers).map(|id| crew.hire(id, start).unwrap()).collect();
        let cells: Vec<_> = (0..=workers).map(|_| Plain(UnsafeCell::new(0))).collect();
        let mut answers = 0;
        for round in 1..=rounds {
            let (question, answer) = (2 * round, 2 * round + 1);
            for cell in &cells {
                cell.replace(question);
            }
            let task = |id: &mut usize| assert_eq!(cells[*id].replace(answer), question);
            assert!(!crew.run(workers, &mut 0, &task), "the task panicked");
            assert_eq!(cells[0].replace(0), answer);
            answers += cells[1..].iter().filter(|cell| cell.replace(0) == answer).count();
        }
        count.fetch_add(usize::from(answers == workers * rounds), Relaxed);
        crew.dismiss();
        threads.into_iter().for_each(|thread| thread.join().unwrap());
    });
    all_answered.load(Relaxed)
}

#[test]
fn one_worker_over_two_calls() {
    assert!(check(1, 2, 3) > 0);
}

#[test]
fn two_workers_in_one_call() {
    assert!(check(2, 1, 1) > 0);
}
