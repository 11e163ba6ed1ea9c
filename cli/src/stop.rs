//! Turns Ctrl-C, a scheduler's SIGTERM and a lost terminal into a request to stop, so that finished
//! work is kept and drafts are removed.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{io, thread};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

use crate::failure::Failure;

/// A signal that comes this long after the first ends the process at once. One that comes sooner
/// is an echo: `timeout` sends each signal twice.
const GRACE: Duration = Duration::from_secs(1);

/// The signal that was received, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

pub fn listen() -> Result<(), Failure> {
    let listen = || -> io::Result<()> {
        let is_late = Arc::new(AtomicBool::new(false));
        for signal in [SIGINT, SIGTERM].into_iter().chain(hangup()) {
            flag::register_conditional_default(signal, Arc::clone(&is_late))?;
            flag::register_usize(signal, Arc::clone(&SIGNAL), signal as usize)?;
        }
        let watch = move || {
            while check().is_ok() {
                thread::sleep(GRACE / 10);
            }
            thread::sleep(GRACE);
            is_late.store(true, Ordering::SeqCst);
        };
        thread::Builder::new().spawn(watch).map(drop)
    };
    listen().map_err(|error| Failure::Io(format!("cannot listen for Ctrl-C: {error}")))
}

/// SIGHUP, unless `nohup` has asked that the run outlive its terminal.
#[cfg(unix)]
fn hangup() -> Option<i32> {
    // SAFETY: Ignoring a signal installs no code, and no handler of ours is replaced.
    let before = unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    (before != libc::SIG_IGN).then_some(libc::SIGHUP)
}

#[cfg(not(unix))]
fn hangup() -> Option<i32> {
    None
}

/// Fails once a signal has come.
pub fn check() -> Result<(), Failure> {
    if SIGNAL.load(Ordering::Relaxed) == 0 { Ok(()) } else { Err(Failure::Stopped) }
}

/// Makes a call that a pipe may block for ever. After a signal, it has half of [`GRACE`] to return.
pub fn wait_for<T: Send + 'static>(
    call: impl FnOnce() -> io::Result<T> + Send + 'static,
) -> io::Result<T> {
    let (sender, receiver) = mpsc::channel();
    let caller = thread::Builder::new().spawn(move || drop(sender.send(call())))?;
    loop {
        let is_last_try = check().is_err();
        match receiver.recv_timeout(if is_last_try { GRACE / 2 } else { GRACE / 10 }) {
            Ok(result) => {
                return caller.join().map_or(Err(io::ErrorKind::Other.into()), |()| result);
            }
            Err(RecvTimeoutError::Timeout) if !is_last_try => {}
            Err(_) => return Err(io::Error::other("interrupted")),
        }
    }
}

/// Dies of the signal, if one came, which is how a shell knows to leave its loop too.
pub fn pass_on() {
    if let signal @ 1.. = SIGNAL.load(Ordering::Relaxed) {
        // If this fails, the exit status still tells of the failure.
        let _ = low_level::emulate_default_handler(signal as i32);
    }
}
