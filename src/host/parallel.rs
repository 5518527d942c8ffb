//! Spreads independent jobs over the processor's cores. Results come back in the jobs' order, so
//! nothing depends on the number of threads.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::host::heap;

thread_local! {
    /// This thread is one of several in a `map`, so the cores are taken already.
    static IS_SHARING: Cell<bool> = const { Cell::new(false) };
}

/// The number of threads to use: `LINBC_THREADS`, or one for each core.
fn thread_limit() -> usize {
    let chosen = std::env::var("LINBC_THREADS").ok().and_then(|text| text.parse().ok());
    chosen.unwrap_or_else(|| thread::available_parallelism().map_or(1, usize::from))
}

/// Applies `work` to each job.
pub fn map<J: Sync, R: Send>(jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let threads =
        if jobs.len() > 1 && !IS_SHARING.get() { thread_limit().min(jobs.len()) } else { 1 };
    if threads <= 1 {
        return jobs.iter().map(work).collect();
    }
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        IS_SHARING.set(true);
        let done: Vec<_> = indices.map_while(|at| Some((at, work(jobs.get(at)?)))).collect();
        IS_SHARING.set(false);
        done
    };
    let mut results = thread::scope(|scope| {
        // Where the system refuses a thread, the others do its share.
        let helper = move || {
            heap::start_thread();
            take_jobs()
        };
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, helper).ok();
        let others: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut results = take_jobs();
        for other in others {
            results.extend(other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_unstable_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_the_jobs() {
        let jobs: Vec<u64> = (0..1000).collect();
        let squares: Vec<u64> = jobs.iter().map(|n| n * n).collect();
        assert_eq!(super::map(&jobs, |n| n * n), squares);
    }
}
