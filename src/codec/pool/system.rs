//! What the pool takes from the machine: atomics, sleep and threads.

pub use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU8};
use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use crossbeam::sync::{Parker, Unparker};
pub use crossbeam::utils::CachePadded;

/// How long a thread polls before it sleeps: a few times the cost of a wake-up.
const POLL: Duration = Duration::from_micros(60);

const STACK_BYTES: usize = 1 << 20;

/// Where one thread sleeps. The mutex only makes it `Sync`, and is never locked.
pub struct Sleeper(Mutex<Parker>);

/// Ends its [`Sleeper`]'s present sleep, or else the next.
pub struct Waker(Unparker);

impl Sleeper {
    pub fn new() -> Self {
        Self(Parker::new().into())
    }

    pub fn waker(&mut self) -> Waker {
        Waker(self.parker().unparker().clone())
    }

    /// Whoever makes `ready` true must wake this thread afterwards.
    pub fn wait_until(&mut self, ready: impl Fn() -> bool) {
        let start = Instant::now();
        while !ready() {
            if start.elapsed() < POLL {
                std::hint::spin_loop();
            } else {
                self.parker().park();
            }
        }
    }

    fn parker(&mut self) -> &Parker {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Waker {
    pub fn wake(&self) {
        self.0.unpark();
    }
}

/// Starts a thread that blocks the signals which are the host's to handle or to wait for.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> std::io::Result<JoinHandle<()>> {
    // A thread starts with its parent's mask. One that set its own would be open until then.
    #[cfg(unix)]
    let _blocked = signals::Blocked::all_but_faults();
    Builder::new().name("psmc".into()).stack_size(STACK_BYTES).spawn(work)
}

#[cfg(unix)]
#[allow(unsafe_code)]
mod signals {
    use libc::{SIG_SETMASK, pthread_sigmask, sigdelset, sigfillset, sigset_t};

    /// A thread raises these itself. If it has one blocked, the host's handler does not run, and the
    /// process dies.
    const FAULTS: [libc::c_int; 6] =
        [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS];

    /// Holds this thread's own mask, and puts it back when dropped.
    pub struct Blocked(sigset_t);

    impl Blocked {
        pub fn all_but_faults() -> Self {
            // SAFETY: a set is plain integers, so zeros are one, and the pointers are to live sets.
            // The calls fail only for an unknown operation.
            unsafe {
                let [mut all, mut before]: [sigset_t; 2] = std::mem::zeroed();
                sigfillset(&mut all);
                for fault in FAULTS {
                    sigdelset(&mut all, fault);
                }
                pthread_sigmask(SIG_SETMASK, &all, &mut before);
                Self(before)
            }
        }
    }

    impl Drop for Blocked {
        fn drop(&mut self) {
            // SAFETY: the set is live, and the last argument may be null.
            unsafe { pthread_sigmask(SIG_SETMASK, &self.0, std::ptr::null_mut()) };
        }
    }
}
