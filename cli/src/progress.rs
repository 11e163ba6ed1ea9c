//! A progress bar for long runs.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::failure::Failure;
use crate::stop;

/// Runs that end sooner show nothing.
const QUIET: Duration = Duration::from_millis(500);

/// Counts finished steps on standard error, if that is a terminal, and erases itself when dropped.
///
/// Threads may share it.
pub struct Progress(ProgressBar);

impl Progress {
    /// `unit` names the steps, in the plural.
    pub fn new(steps: u64, unit: &'static str) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {eta} left")
            .expect("the template is well formed");
        let bar = ProgressBar::with_draw_target(Some(steps), ProgressDrawTarget::hidden());
        Self(bar.with_style(style).with_message(unit))
    }

    /// Counts the bytes of an input, whose `length` may not be known.
    pub fn of_stream(length: Option<u64>) -> Self {
        let progress = Self::new(length.unwrap_or(0), "bytes");
        if length.is_none() {
            let style = ProgressStyle::with_template("{spinner} {pos} {msg}, {elapsed}");
            progress.0.set_style(style.expect("the template is well formed"));
        }
        progress
    }

    /// Takes the bar off the screen while `print` writes to it.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.0.suspend(print);
    }

    /// Fails once the run has been told to stop.
    pub fn advance(&self, steps: u64) -> Result<(), Failure> {
        if self.0.is_hidden() && self.0.elapsed() > QUIET {
            // This target stays hidden when standard error is not a terminal.
            self.0.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.0.inc(steps);
        stop::check()
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
