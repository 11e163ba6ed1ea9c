//! How a task passes to the workers and back.
//!
//! Each worker has a slot. The caller posts a task there and works too. When it has finished, it
//! takes back the posts that no worker has picked up, so it never waits for a thread to wake.
//!
//! `tests/handoff` compiles this file under loom with a `system` of its own, so it may use nothing
//! else of the crate.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use super::system::{AtomicBool, AtomicPtr, AtomicU8, CachePadded, Sleeper, Waker};

const IDLE: u8 = 0;
const POSTED: u8 = 1;
const RUNNING: u8 = 2;
const STOP: u8 = 3;

pub type Task<'a, S> = &'a (dyn Fn(&mut S) + Sync);

struct Slot {
    state: AtomicU8,
    /// Points to a [`Task`] on the caller's stack while the state is `POSTED` or `RUNNING`.
    task: AtomicPtr<()>,
    panicked: AtomicBool,
}

/// The caller's end of a slot.
pub struct Post {
    slot: Arc<CachePadded<Slot>>,
    worker: Waker,
}

/// The caller's side of workers that each own a scratch of type `S`.
pub struct Crew<S> {
    posts: Vec<Post>,
    sleeper: Sleeper,
    scratch: PhantomData<fn(S) -> S>,
}

impl<S> Crew<S> {
    /// `room` is empty, with the capacity for every worker.
    pub fn new(room: Vec<Post>) -> Self {
        Self { posts: room, sleeper: Sleeper::new(), scratch: PhantomData }
    }

    /// Adds a worker, for which `start` starts a thread. Returns once that thread serves.
    pub fn hire<T, E>(
        &mut self,
        scratch: S,
        start: impl FnOnce(Server<S>) -> Result<T, E>,
    ) -> Result<T, E> {
        let slot = Arc::new(CachePadded::new(Slot {
            state: AtomicU8::new(RUNNING),
            task: AtomicPtr::default(),
            panicked: AtomicBool::new(false),
        }));
        let mut sleeper = Sleeper::new();
        let post = Post { slot: slot.clone(), worker: sleeper.waker() };
        let thread = start(Server { slot, sleeper, caller: self.sleeper.waker(), scratch })?;
        self.posts.push(post);
        self.wait();
        Ok(thread)
    }

    /// Runs `task` on this thread, and on each of `helpers` workers that wakes up in time.
    /// Returns whether it panicked on any of them.
    pub fn run(&mut self, helpers: usize, scratch: &mut S, task: Task<S>) -> bool {
        for Post { slot, worker } in self.posts.iter().take(helpers) {
            slot.task.store((&raw const task).cast_mut().cast(), Relaxed);
            slot.state.store(POSTED, Release);
            worker.wake();
        }
        // Nothing may unwind from here while a worker still holds the task.
        let mut panicked = catch_unwind(AssertUnwindSafe(|| task(scratch))).is_err();
        if helpers > 0 {
            self.wait();
            for post in &self.posts {
                panicked |= post.slot.panicked.swap(false, Relaxed);
            }
        }
        panicked
    }

    /// Makes every worker return from [`Server::serve`].
    pub fn dismiss(&mut self) {
        for Post { slot, worker } in self.posts.drain(..) {
            slot.state.store(STOP, Release);
            worker.wake();
        }
    }

    /// Returns once every worker is idle, and all that it wrote can be seen.
    fn wait(&mut self) {
        for Post { slot, .. } in &self.posts {
            if slot.state.compare_exchange(POSTED, IDLE, Acquire, Acquire) == Err(RUNNING) {
                self.sleeper.wait_until(|| slot.state.load(Acquire) == IDLE);
            }
        }
    }
}

/// A worker's end of a slot.
pub struct Server<S> {
    slot: Arc<CachePadded<Slot>>,
    sleeper: Sleeper,
    caller: Waker,
    scratch: S,
}

impl<S> Server<S> {
    pub fn serve(self) {
        let Self { slot, mut sleeper, caller, mut scratch } = self;
        loop {
            slot.state.store(IDLE, Release);
            caller.wake();
            loop {
                sleeper.wait_until(|| slot.state.load(Relaxed) != IDLE);
                match slot.state.compare_exchange(POSTED, RUNNING, AcqRel, Acquire) {
                    Ok(_) => break,
                    Err(STOP) => return,
                    Err(_) => {}
                }
            }
            // SAFETY: this thread moved the slot from POSTED to RUNNING, so `Crew::run` has stored a
            // pointer to its `Task<S>` and does not return or unwind until the slot is IDLE again.
            let task = unsafe { *slot.task.load(Relaxed).cast::<Task<S>>() };
            if catch_unwind(AssertUnwindSafe(|| task(&mut scratch))).is_err() {
                slot.panicked.store(true, Relaxed);
            }
        }
    }
}
