//! Runs work in a child process, so that a crash or a hang is just another failure.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;
use std::sync::{Once, OnceLock};

/// Processor time, so a busy machine does not matter. Sound work needs a thousandth of it.
const SECONDS_TO_HANG: libc::time_t = 4;
const SECONDS_TO_DEADLOCK: u32 = 300;
pub const HANG: &str = "[does not end]";

/// In a child, where it says what went wrong.
static ERROR_FILE: OnceLock<File> = OnceLock::new();

/// Makes a child's panic its error message. The child cannot set the hook itself: it would wait for
/// ever for any thread that was panicking at the fork.
fn hook_panics() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |info| match ERROR_FILE.get() {
        Some(mut file) => _ = writeln!(file, "[{info}]"),
        None => usual(info),
    }));
}

/// The result of `work`, or else how it panicked, crashed or hung.
pub fn run(work: impl FnOnce() -> Result<(), String>) -> Result<(), String> {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(hook_panics);
    let mut error_file = tempfile::tempfile().unwrap();
    // SAFETY: the child needs only the allocator and stdio, which libc keeps usable after a fork.
    let child = unsafe { libc::fork() };
    assert!(child >= 0, "{}", std::io::Error::last_os_error());
    if child == 0 {
        become_child(error_file, work);
    }
    let mut status = 0;
    // SAFETY: `status` is a valid place for the result.
    assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
    let mut bytes = Vec::new();
    error_file.rewind().and_then(|()| error_file.read_to_end(&mut bytes)).unwrap();
    let said = String::from_utf8_lossy(&bytes);
    match ExitStatus::from_raw(status) {
        status if status.success() => Ok(()),
        status if status.signal() == Some(libc::SIGPROF) => Err(HANG.into()),
        status if said.is_empty() => Err(format!("[{status}]")),
        _ => Err(said.into()),
    }
}

fn become_child(error_file: File, work: impl FnOnce() -> Result<(), String>) -> ! {
    // SAFETY: the descriptor is open, and the pointer is to a live value.
    unsafe {
        libc::dup2(error_file.as_raw_fd(), libc::STDERR_FILENO);
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        // Rust's own handler would take a fault in compiled code for one of ours.
        libc::signal(libc::SIGSEGV, libc::SIG_DFL);
    }
    let mut error_file = ERROR_FILE.get_or_init(|| error_file);
    renew_time();
    let status = match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => 0,
        Ok(Err(why)) => error_file.write_all(why.as_bytes()).map_or(2, |()| 1),
        Err(_) => 101,
    };
    // SAFETY: the parent's exit handlers and destructors must not run here.
    unsafe { libc::_exit(status) }
}

/// In the child, starts afresh the time after which it is taken to hang.
pub fn renew_time() {
    let seconds = |tv_sec| libc::timeval { tv_sec, tv_usec: 0 };
    let timer = libc::itimerval { it_interval: seconds(0), it_value: seconds(SECONDS_TO_HANG) };
    // SAFETY: the pointer is to a live value.
    unsafe {
        libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut());
        libc::alarm(SECONDS_TO_DEADLOCK);
    }
}

#[test]
fn a_bad_end_is_a_failure() {
    assert_eq!(run(|| Ok(())), Ok(()));
    assert_eq!(run(|| Err("wrong".into())), Err("wrong".into()));
    assert!(run(|| panic!("on purpose")).unwrap_err().contains("on purpose"));
    assert!(run(|| std::process::abort()).unwrap_err().contains("SIGABRT"));
}
