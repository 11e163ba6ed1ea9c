//! Persistent worker threads that borrow a task from their caller.

mod handoff;
mod system;

use std::thread::JoinHandle;

use self::handoff::{Crew, Task};
use crate::error::{Cause, Result};
use crate::memory::{boxed, reserved};

/// Threads that each own a scratch of type `S`.
pub struct Pool<S> {
    crew: Crew<S>,
    threads: Vec<JoinHandle<()>>,
    /// A child of `fork` has none of the threads.
    process: u32,
}

impl<S: Send + 'static> Pool<S> {
    pub fn new(workers: usize, mut scratch: impl FnMut() -> Result<S>) -> Result<Self> {
        let mut pool = Self {
            crew: Crew::new(reserved(workers)?),
            threads: reserved(workers)?,
            process: std::process::id(),
        };
        for _ in 0..workers {
            // A thread allocates as it starts, which must be over before the first call or a fork.
            // `hire` waits for that.
            let thread = pool.crew.hire(scratch()?, |worker| -> Result<_> {
                // The thread would box it too, but abort if that failed.
                let worker = boxed(worker)?;
                system::spawn(|| worker.serve()).map_err(|error| Cause::Spawn(error.kind()).into())
            })?;
            pool.threads.push(thread);
        }
        Ok(pool)
    }

    /// Runs `task` on this thread, and on each of `helpers` workers that wakes up in time.
    pub fn run(&mut self, helpers: usize, scratch: &mut S, task: Task<S>) -> Result<()> {
        let helpers = if self.process == std::process::id() { helpers } else { 0 };
        let panicked = self.crew.run(helpers, scratch, task);
        if panicked { Err(Cause::Panic.into()) } else { Ok(()) }
    }
}

impl<S> Pool<S> {
    pub fn workers(&self) -> usize {
        self.threads.len()
    }
}

impl<S> Drop for Pool<S> {
    fn drop(&mut self) {
        if self.process != std::process::id() {
            // A thread that the fork left behind may have held the lock that waking it takes.
            return self.threads.drain(..).for_each(std::mem::forget);
        }
        self.crew.dismiss();
        for thread in self.threads.drain(..) {
            // A worker catches every panic, so there is none to pass on.
            let _ = thread.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_panic_on_any_thread_is_an_error_and_the_pool_lives_on() {
        let mut ids = 1..;
        let mut pool = Pool::new(3, || Ok(ids.next().unwrap())).unwrap();
        for culprit in 0..4 {
            let all_in = Barrier::new(4);
            let task = |id: &mut usize| {
                all_in.wait();
                assert_ne!(*id, culprit, "a deliberate panic");
            };
            assert_eq!(pool.run(3, &mut 0, &task).unwrap_err().kind(), ErrorKind::Internal);

            let sum = AtomicUsize::new(0);
            let task = |id: &mut usize| {
                all_in.wait();
                sum.fetch_add(*id, Relaxed);
            };
            pool.run(3, &mut 0, &task).unwrap();
            assert_eq!(sum.into_inner(), 6);
        }
    }

    #[test]
    fn no_worker_runs_a_task_after_the_call_returns() {
        let mut pool = Pool::new(2, || Ok(())).unwrap();
        let (round, late) = (AtomicUsize::new(0), AtomicUsize::new(0));
        for expected in 0..20_000 {
            let task = |(): &mut ()| {
                late.fetch_add(usize::from(round.load(Acquire) != expected), Relaxed);
            };
            pool.run(2, &mut (), &task).unwrap();
            round.fetch_add(1, Release);
        }
        drop(pool);
        assert_eq!(late.into_inner(), 0);
    }
}
