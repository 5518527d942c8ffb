//! Spreads independent jobs over the processor's cores.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::base::threads::Threads;
use crate::host::cores::Cores;
use crate::host::heap;

/// A thread for each core, or as many as `LINBC_THREADS` says.
pub const ALL_CORES: Threads = Threads::sharing_by(share);

thread_local! {
    /// This thread is one of several that share some jobs, so the cores are taken already.
    static IS_SHARING: Cell<bool> = const { Cell::new(false) };
}

fn share(jobs: usize, wanted: usize, work: &(dyn Fn(usize) + Sync)) {
    if wanted <= 1 || IS_SHARING.get() {
        return (0..jobs).for_each(work);
    }
    let cores = Cores::allowed();
    let chosen = std::env::var("LINBC_THREADS").ok().and_then(|text| text.parse().ok());
    let threads = chosen.map_or_else(|| cores.room_for(wanted), |most| wanted.min(most));
    let next = AtomicUsize::new(0);
    let take_jobs = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        IS_SHARING.set(true);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            numbers.take_while(|&number| number < jobs).for_each(work)
        }));
        IS_SHARING.set(false);
        outcome
    };
    let help = || {
        heap::start_thread();
        take_jobs()
    };
    let mut helpers = Vec::with_capacity(threads);
    for _ in 1..threads {
        // SAFETY: every helper is joined below, before what it borrows is gone. Nothing unwinds on
        // the way there, since a job's panic is caught. A scope would hide the system's handle.
        let spawned = unsafe { thread::Builder::new().spawn_unchecked(help) };
        // Where the system refuses a thread, the others do its share.
        let Ok(helper) = spawned else { break };
        cores.send_away(&helper);
        helpers.push(helper);
    }
    let mut outcome = take_jobs();
    for helper in helpers {
        outcome = outcome.and(helper.join().unwrap_or_else(Err));
    }
    outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))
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
