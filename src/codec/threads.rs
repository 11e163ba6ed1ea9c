//! Deals a batch out to the caller and the workers.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::pool::Pool;
use super::worker::{Job, Worker};
use crate::Status;
use crate::error::Result;
use crate::word::{Run, Tally};

/// A thread takes whole groups and at least this much payload, if that leaves some for each.
const CHUNK_BYTES: usize = 32 << 10;

/// With this much payload even clean words repay a wake-up.
const LARGE_BYTES: usize = 1 << 20;

/// A smaller batch is shared out if its first chunk shows that the rest would take this long.
const LONG_REST: Duration = Duration::from_micros(100);

/// Runs `job` on every word. The bytes and the result do not depend on who takes which chunk.
pub fn share(
    pool: &mut Pool<Worker>,
    worker: &mut Worker,
    job: Job,
    run: &mut Run,
) -> Result<Status> {
    if pool.workers() == 0 || run.count == 1 {
        worker.run(job, run);
        return run.summary.result();
    }
    let payload_bytes = worker.tables.payload_bytes();
    let mut chunk = (CHUNK_BYTES / payload_bytes).max(1).next_multiple_of(worker.tables.group());
    let mut shared = worker.probe.workers || run.count * payload_bytes >= LARGE_BYTES;
    if !shared && run.count > chunk {
        let (start, mut front) = (Instant::now(), run.take(chunk));
        worker.run(job, &mut front);
        run.summary = front.summary;
        shared = run.count > chunk
            && start.elapsed().as_nanos() * run.count as u128
                >= LONG_REST.as_nanos() * chunk as u128;
    }
    if !shared {
        worker.run(job, run);
        return run.summary.result();
    }

    chunk = chunk.min(run.count.div_ceil(pool.workers() + 1));
    let helpers = run.count.div_ceil(chunk) - 1;
    let rest = Mutex::new((run, Tally::default()));
    let lock = || rest.lock().unwrap_or_else(PoisonError::into_inner);
    pool.run(helpers, worker, &|worker| {
        while worker.probe.workers && !worker.is_pooled && lock().1.by_workers == 0 {
            std::thread::yield_now();
        }
        let mut mine = Run::default();
        loop {
            let mut guard = lock();
            let (rest, tally) = &mut *guard;
            rest.summary.merge(mine.summary);
            tally.add(worker.take_tally(mine.count));
            mine = rest.take(chunk);
            drop(guard);
            if mine.count == 0 {
                break;
            }
            worker.run(job, &mut mine);
        }
    })?;
    let (run, tally) = rest.into_inner().unwrap_or_else(PoisonError::into_inner);
    worker.tally.add(tally);
    run.summary.result()
}
