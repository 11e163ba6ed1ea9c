//! What the random experiments share: their seed, threads and confidence level, and lost words.

use clap::Args;
use psmc::{Error, ErrorKind, Report, Status};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::Failure;
use crate::sweep;

/// The standard deviations on each side of a 95% confidence interval.
pub const Z_95: f64 = 1.959_963_984_540_054;

const MAX_THREADS: u64 = 1024;

#[derive(Args)]
#[command(next_help_heading = "Sampling")]
pub struct Sampling {
    /// The number that fixes every random choice, such as 1
    #[arg(long, value_name = "NUMBER", default_value = "1")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 0..=u64::MAX))]
    pub seed: u64,

    /// Threads to use, such as 4, or 0 for one a core; the result is the same
    #[arg(long, value_name = "COUNT", default_value = "0")]
    #[arg(value_parser = |text: &str| sweep::whole(text, 0..=MAX_THREADS))]
    threads: u64,
}

impl Sampling {
    pub fn pool(&self) -> Result<ThreadPool, Failure> {
        let pool = ThreadPoolBuilder::new().num_threads(self.threads as usize).build();
        pool.map_err(|error| Failure::Io(format!("--threads: cannot start them: {error}")))
    }
}

/// In an experiment a lost word is a result, and no error.
pub fn report(result: Result<Report, Error>) -> Result<Report, Error> {
    result.or_else(|error| error.lost().map(|(_, report)| report).ok_or(error))
}

/// The same for a batch, whose reports tell of each word.
pub fn despite_losses(result: Result<Status, Error>) -> Result<(), Error> {
    match result {
        Err(error) if error.kind() != ErrorKind::Lost => Err(error),
        _ => Ok(()),
    }
}
