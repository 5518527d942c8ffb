//! Spreads independent jobs over the processor's cores.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::base::threads::Threads;
use crate::host::heap;

/// A thread for each core, or as many as `LINBC_THREADS` says.
pub const ALL_CORES: Threads = Threads(share);

thread_local! {
    /// This thread is one of several that share some jobs, so the cores are taken already.
    static IS_SHARING: Cell<bool> = const { Cell::new(false) };
}

fn thread_limit() -> usize {
    let chosen = std::env::var("LINBC_THREADS").ok().and_then(|text| text.parse().ok());
    chosen.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from))
}

fn share(jobs: usize, work: &(dyn Fn(usize) + Sync)) {
    let threads = if jobs > 1 && !IS_SHARING.get() { thread_limit().min(jobs) } else { 1 };
    if threads <= 1 {
        return Threads::ONE.0(jobs, work);
    }
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        IS_SHARING.set(true);
        numbers.take_while(|&number| number < jobs).for_each(work);
        IS_SHARING.set(false);
    };
    thread::scope(|scope| {
        let helper = move || {
            heap::start_thread();
            take_jobs()
        };
        // Where the system refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, helper).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        take_jobs();
        for other in others {
            other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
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
}
