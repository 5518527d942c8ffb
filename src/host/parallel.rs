//! Spreads independent jobs over the processor's cores.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering, fence};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::base::threads::Threads;
use crate::host::cores::Cores;
use crate::host::heap;

/// A thread for each core, or as many as `LINBC_THREADS` says.
pub const ALL_CORES: Threads = Threads::sharing_by(share);

const MOMENT: Duration = Duration::from_micros(200);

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
    let (next, first_panic) = (AtomicUsize::new(0), Mutex::new(None));
    let take_jobs = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let all = || numbers.take_while(|&number| number < jobs).for_each(work);
        IS_SHARING.set(true);
        if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(all)) {
            first_panic.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(panic);
        }
        IS_SHARING.set(false);
    };
    let help = || {
        heap::start_thread();
        take_jobs()
    };
    let mut helpers = Vec::with_capacity(threads);
    for _ in 1..threads {
        // SAFETY: every helper is waited for below, before what it borrows is gone. Nothing unwinds on
        // the way there, since a job's panic is caught. A scope would hide the system's handle.
        let spawned = unsafe { thread::Builder::new().spawn_unchecked(help) };
        // Where the system refuses a thread, the others do its share.
        let Ok(helper) = spawned else { break };
        cores.send_away(&helper);
        helpers.push(helper);
    }
    take_jobs();
    wait_for(helpers);
    if let Some(panic) = first_panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
        panic::resume_unwind(panic)
    }
}

/// Returns once their work is over. A core that goes to sleep is slow to wake, so it first watches
/// them for a moment.
fn wait_for(helpers: Vec<JoinHandle<()>>) {
    let start = Instant::now();
    for helper in helpers {
        while !helper.is_finished() && start.elapsed() < MOMENT {
            std::hint::spin_loop();
        }
        if helper.is_finished() {
            // What it did before it finished is to be seen here.
            fence(Ordering::Acquire);
        } else {
            helper.join().expect("a helper catches its panics");
        }
    }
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
