//! Spreads independent jobs over the processor's cores.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, thread};

use crate::base::threads::Threads;

/// A thread for each core, or as many as `LINBC_THREADS` says.
pub const ALL_CORES: Threads = Threads::with_parallel_for(parallel_for);

thread_local! {
    /// This thread is one of several that share some jobs, so the cores are taken already.
    static IS_WORKER: Cell<bool> = const { Cell::new(false) };
}

/// Sets [`IS_WORKER`] until it is dropped, even by a panic.
struct Worker;

impl Drop for Worker {
    fn drop(&mut self) {
        IS_WORKER.set(false);
    }
}

fn parallel_for(jobs: usize, wanted: usize, work: &(dyn Fn(usize) + Sync)) {
    if wanted <= 1 || IS_WORKER.get() {
        return (0..jobs).for_each(work);
    }
    let chosen = env::var("LINBC_THREADS").ok().and_then(|text| text.parse().ok());
    let cores = chosen.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from));
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        IS_WORKER.set(true);
        let _worker = Worker;
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        numbers.take_while(|&number| number < jobs).for_each(work);
    };
    thread::scope(|scope| {
        for _ in 1..wanted.min(cores) {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, take_jobs);
        }
        take_jobs();
    });
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_the_jobs() {
        let jobs: Vec<u64> = (0..1000).collect();
        let squares: Vec<u64> = jobs.iter().map(|n| n * n).collect();
        assert_eq!(super::ALL_CORES.map(&jobs, |n| n * n), squares);
    }

    #[test]
    fn a_panic_in_any_job_reaches_the_caller() {
        for failing in 0..4 {
            let map = || super::ALL_CORES.map(&[0, 1, 2, 3], |&job| assert_ne!(job, failing));
            assert!(std::panic::catch_unwind(map).is_err());
        }
    }
}
