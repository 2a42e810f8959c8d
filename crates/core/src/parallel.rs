//! Runs long jobs on all cores, under a monitor that stays on the calling thread.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::monitor::Monitor;

/// How often the caller's monitor is polled.
const POLLING_INTERVAL: Duration = Duration::from_millis(10);

struct Flag(AtomicBool);

impl Monitor for Flag {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// `work` on each of `jobs`, in their order. Its own monitor takes no progress, and cancels once
/// `monitor` does.
pub fn map_in_parallel<T: Send, R: Send>(
    jobs: Vec<T>,
    monitor: &dyn Monitor,
    work: impl Fn(T, &dyn Monitor) -> R + Sync,
) -> Vec<R> {
    let (threads, flag) = (rayon::current_num_threads().min(jobs.len()), Flag(false.into()));
    let (queue, (sender, finished)) = (Mutex::new(jobs.into_iter().enumerate()), mpsc::channel());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let poll = || flag.0.fetch_or(monitor.is_cancelled(), Ordering::Relaxed);
    let mut results = Vec::new();
    // Plain threads, since the caller may itself be on rayon's, and has to wait here.
    std::thread::scope(|scope| {
        poll();
        for sender in std::iter::repeat_n(sender, threads) {
            let (next, work, flag) = (&next, &work, &flag);
            scope.spawn(move || {
                std::iter::from_fn(next)
                    .try_for_each(|(i, job)| sender.send((i, work(job, flag))).ok())
            });
        }
        loop {
            match finished.recv_timeout(POLLING_INTERVAL) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => results.extend(received),
            }
            poll();
        }
    });
    results.sort_by_key(|&(i, _)| i);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Those `results` that did not fail, or the first error if all did.
pub fn successes<T, E>(results: Vec<Result<T, E>>) -> Result<Vec<T>, E> {
    match results.iter().any(Result::is_ok) {
        true => Ok(results.into_iter().flatten().collect()),
        false => results.into_iter().collect(),
    }
}
