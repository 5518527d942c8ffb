//! How independent jobs are shared out. The compiler's core starts no threads itself: its caller
//! passes in a function that does, so the same core runs in WebAssembly.

use std::sync::{Mutex, PoisonError};

/// Calls a function once with each number below `jobs`, in any order and on at most `threads`.
pub type ParallelFor = fn(jobs: usize, threads: usize, &(dyn Fn(usize) + Sync));

#[derive(Clone, Copy)]
pub struct Threads {
    parallel_for: ParallelFor,
    most: usize,
}

impl Threads {
    /// The calling thread does every job.
    pub const ONE: Threads = Threads::with_parallel_for(|jobs, _, work| (0..jobs).for_each(work));

    pub const fn with_parallel_for(parallel_for: ParallelFor) -> Threads {
        Threads { parallel_for, most: usize::MAX }
    }

    pub fn at_most(self, most: usize) -> Threads {
        Threads { most: self.most.min(most), ..self }
    }

    /// Applies `work` to each job. Results come back in the jobs' order, so nothing depends on the
    /// number of threads.
    pub fn map<J: Sync, R: Send>(self, jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
        let results: Vec<Mutex<Option<R>>> = jobs.iter().map(|_| Mutex::new(None)).collect();
        (self.parallel_for)(jobs.len(), self.most.min(jobs.len()), &|at| {
            let result = work(&jobs[at]);
            *results[at].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        });
        let take = |slot: Mutex<Option<R>>| slot.into_inner().ok().flatten();
        results.into_iter().map(|slot| take(slot).expect("every job has run")).collect()
    }
}
