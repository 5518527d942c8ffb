//! Runs work in a child process, so that a crash, a hang or an `exit` is just another result.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::ExitStatusExt;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitStatus;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

/// Processor time, so a busy machine does not matter. Sound work needs a thousandth of it.
const SECONDS_TO_HANG: libc::time_t = 4;
const SECONDS_TO_DEADLOCK: u32 = 300;
const MOST_OUTPUT: libc::rlim_t = 16 << 20;
pub const HANG: &str = "[does not end]\n";

unsafe extern "C" {
    static stdin: *mut libc::FILE;
}

static IS_CHILD: AtomicBool = AtomicBool::new(false);

/// Makes a child's panic part of its transcript. The child cannot set the hook itself: it would
/// wait for ever for any thread that was panicking at the fork.
fn hook_panics() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |info| match IS_CHILD.load(Ordering::Relaxed) {
        true => print(&format!("[{info}]\n")),
        false => usual(info),
    }));
}

fn memory_file() -> File {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"transcript".as_ptr(), libc::MFD_CLOEXEC) };
    assert!(descriptor >= 0, "{}", std::io::Error::last_os_error());
    // SAFETY: the descriptor is open, and nothing else owns it.
    unsafe { File::from_raw_fd(descriptor) }
}

/// Everything that `work` prints on either stream, then how it ended if that was not well.
pub fn transcript(input: &str, work: impl FnOnce()) -> String {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(hook_panics);
    let (mut source, mut sink) = (memory_file(), memory_file());
    source.write_all(input.as_bytes()).and_then(|()| source.rewind()).unwrap();
    // SAFETY: the child needs only the allocator and stdio, which libc keeps usable after a fork.
    let child = unsafe { libc::fork() };
    assert!(child >= 0, "{}", std::io::Error::last_os_error());
    if child == 0 {
        become_child(&source, &sink, work);
    }
    let mut status = 0;
    // SAFETY: `status` is a valid place for the result.
    assert_eq!(unsafe { libc::waitpid(child, &mut status, 0) }, child);
    let mut bytes = Vec::new();
    sink.rewind().and_then(|()| sink.read_to_end(&mut bytes)).unwrap();
    let printed = String::from_utf8_lossy(&bytes);
    match ExitStatus::from_raw(status) {
        status if status.success() => printed.into(),
        status if status.signal() == Some(libc::SIGPROF) => format!("{printed}{HANG}"),
        status => format!("{printed}[{status}]\n"),
    }
}

fn become_child(source: &File, sink: &File, work: impl FnOnce()) -> ! {
    let limit = |most| libc::rlimit { rlim_cur: most, rlim_max: most };
    let seconds = |tv_sec| libc::timeval { tv_sec, tv_usec: 0 };
    let timer = libc::itimerval { it_interval: seconds(0), it_value: seconds(SECONDS_TO_HANG) };
    // SAFETY: the descriptors are open, and the pointers are to live values.
    unsafe {
        for (file, descriptor) in [(source, 0), (sink, 1), (sink, 2)] {
            libc::dup2(file.as_raw_fd(), descriptor);
        }
        libc::setrlimit(libc::RLIMIT_CORE, &limit(0));
        libc::setrlimit(libc::RLIMIT_FSIZE, &limit(MOST_OUTPUT));
        libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut());
        libc::alarm(SECONDS_TO_DEADLOCK);
    }
    IS_CHILD.store(true, Ordering::Relaxed);
    let status = panic::catch_unwind(AssertUnwindSafe(work)).map_or(101, |()| 0);
    // SAFETY: the parent's exit handlers and destructors must not run here.
    unsafe {
        libc::fflush(std::ptr::null_mut());
        libc::_exit(status)
    }
}

/// In the child, prints through libc, in order with what compiled code prints.
pub fn print(text: &str) {
    // SAFETY: the format takes a length and that many bytes.
    unsafe { libc::printf(c"%.*s".as_ptr(), text.len() as libc::c_int, text.as_ptr()) };
}

/// In the child, lets compiled code read the input again.
pub fn rewind_input() {
    // SAFETY: libc's `stdin` is an open stream.
    unsafe { libc::rewind(stdin) };
}

#[test]
fn a_bad_end_is_part_of_the_transcript() {
    assert_eq!(transcript("", || print("fine\n")), "fine\n");
    assert!(transcript("", || panic!("on purpose")).contains("on purpose"));
    assert!(transcript("", || std::process::abort()).contains("SIGABRT"));
}
