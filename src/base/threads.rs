//! How independent jobs are shared out. The core starts no threads: it is handed these.

use std::sync::{Mutex, PoisonError};

/// Calls a function once with each number below a count, in any order and on any threads.
#[derive(Clone, Copy)]
pub struct Threads(pub fn(usize, &(dyn Fn(usize) + Sync)));

impl Threads {
    /// The calling thread does every job.
    pub const ONE: Threads = Threads(|count, work| (0..count).for_each(work));

    /// Applies `work` to each job. Results come back in the jobs' order, so nothing depends on the
    /// number of threads.
    pub fn map<J: Sync, R: Send>(self, jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
        let results: Vec<Mutex<Option<R>>> = jobs.iter().map(|_| Mutex::new(None)).collect();
        self.0(jobs.len(), &|at| {
            let result = work(&jobs[at]);
            *results[at].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        });
        let take = |slot: Mutex<Option<R>>| slot.into_inner().ok().flatten();
        results.into_iter().map(|slot| take(slot).expect("every job has run")).collect()
    }
}
