//! The cores that this process may use, and which of them a new thread starts on.

use std::os::unix::thread::JoinHandleExt;
use std::thread::{self, JoinHandle};

/// Reading a container's quota takes as long as optimising a function or two. So few threads do
/// no harm under any quota.
const FEW_THREADS: usize = 4;

pub struct Cores(libc::cpu_set_t);

impl Cores {
    /// Those of the calling thread, or none if the system does not tell.
    pub fn allowed() -> Cores {
        // SAFETY: zeros are an empty set, and the system writes no more than its size.
        unsafe {
            let mut set = std::mem::zeroed();
            libc::sched_getaffinity(0, size_of_val(&set), &mut set);
            Cores(set)
        }
    }

    /// How many of so many threads can run at once.
    pub fn room_for(&self, threads: usize) -> usize {
        let room = match threads {
            // SAFETY: it only reads the set.
            ..=FEW_THREADS => unsafe { libc::CPU_COUNT(&self.0) as usize },
            _ => thread::available_parallelism().map_or(1, usize::from),
        };
        room.min(threads)
    }

    /// Moves a new thread off the caller's core, and leaves it free to run on any. The system often
    /// queues it behind its parent, and spreads the two only after a small compilation has ended.
    pub fn send_away(&self, thread: &JoinHandle<()>) {
        let (mut others, size) = (self.0, size_of_val(&self.0));
        // SAFETY: the core's number lies within the set. A thread with a handle has not been joined.
        // If it has ended, the calls fail or go to the caller, which ends with the cores that it had.
        unsafe {
            let own = usize::try_from(libc::sched_getcpu()).ok().filter(|&own| own < 8 * size);
            let Some(own) = own.filter(|&own| libc::CPU_ISSET(own, &self.0)) else { return };
            libc::CPU_CLR(own, &mut others);
            libc::pthread_setaffinity_np(thread.as_pthread_t(), size, &others);
            libc::pthread_setaffinity_np(thread.as_pthread_t(), size, &self.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_is_sent_away_keeps_every_core() {
        let (go, wait) = std::sync::mpsc::channel();
        let (tell, told) = std::sync::mpsc::channel();
        let helper = thread::spawn(move || {
            wait.recv().unwrap();
            tell.send(Cores::allowed()).unwrap();
        });
        Cores::allowed().send_away(&helper);
        go.send(()).unwrap();
        assert!(told.recv().unwrap().0 == Cores::allowed().0);
    }
}
