//! Starts a child without copying this process.
//!
//! `Command` forks when there is work to do before the `exec`. A fork makes every page of ours
//! copy-on-write, and stalls our other threads, and the tester starts a child for each program.

use std::ffi::{CString, OsStr, c_char, c_int, c_void};
use std::fs::File;
use std::io::{self, PipeReader};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;
use std::ptr;

use rustix::process::{self, Pid, Signal, WaitId, WaitIdOptions, WaitOptions, WaitStatus};

const CHILD_STACK: usize = 256 << 10;

/// It leads a process group of its own.
pub struct Child(pub Pid);

impl Child {
    /// The child has not been waited for, so the group's number is still its own.
    pub fn kill_group(&self) {
        let _ = process::kill_process_group(self.0, Signal::KILL);
    }

    /// Leaves it to be waited for.
    pub fn has_ended(&self) -> bool {
        let options = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        !matches!(process::waitid(WaitId::Pid(self.0), options), Ok(None))
    }

    pub fn wait(self) -> io::Result<WaitStatus> {
        let ended = process::waitpid(Some(self.0), WaitOptions::empty())?;
        Ok(ended.expect("the call waits until there is a status").1)
    }
}

/// Runs `command` with only the variables that it sets, and gives its output and its messages.
///
/// # Safety
///
/// `enter` runs in the child, in our memory. It must neither allocate nor take a lock.
pub unsafe fn spawn(
    command: &Command,
    input: File,
    enter: impl Fn() -> io::Result<()>,
) -> io::Result<(Child, [PipeReader; 2])> {
    let words = c_strings([command.get_program()].into_iter().chain(command.get_args()))?;
    let settings = command.get_envs().map(|(name, value)| [name, value.unwrap_or_default()]);
    let variables = c_strings(settings.map(|setting| setting.join(OsStr::new("="))))?;
    let folder = c_strings([command.get_current_dir().unwrap_or(".".as_ref())])?;
    let (arguments, environment) = (pointers(&words), pointers(&variables));
    let (stdout, stdout_end) = io::pipe()?;
    let (stderr, stderr_end) = io::pipe()?;
    let streams = [input.as_raw_fd(), stdout_end.as_raw_fd(), stderr_end.as_raw_fd()];

    let become_the_command = || {
        // SAFETY: the strings are live, and each list of them ends in a null pointer.
        unsafe {
            for (number, descriptor) in (0..).zip(streams) {
                check(libc::dup2(descriptor, number))?;
            }
            check(libc::chdir(folder[0].as_ptr()))?;
            check(libc::setpgid(0, 0))?;
            libc::signal(libc::SIGPIPE, libc::SIG_DFL);
            enter()?;
            check(libc::execvpe(arguments[0], arguments.as_ptr(), environment.as_ptr()))
        }
    };
    let mut failure = None;
    let mut work: &mut dyn FnMut() = &mut || failure = become_the_command().err();
    let mut stack = Vec::<u128>::with_capacity(CHILD_STACK / size_of::<u128>());
    let top = stack.spare_capacity_mut().as_mut_ptr_range().end;
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
    // SAFETY: this thread waits until the child has executed or ended, so `work` and the stack
    // outlive its use of them.
    let id = check(unsafe { libc::clone(start, top.cast(), flags, (&raw mut work).cast()) })?;
    let child = Child(Pid::from_raw(id).expect("a child has a number above 0"));
    match failure {
        None => Ok((child, [stdout, stderr])),
        Some(error) => child.wait().and(Err(error)),
    }
}

extern "C" fn start(work: *mut c_void) -> c_int {
    // SAFETY: `spawn` passes a pointer to its `work`. The child must not run our exit handlers.
    unsafe {
        (*work.cast::<&mut dyn FnMut()>())();
        libc::_exit(127)
    }
}

fn check(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

fn c_strings(texts: impl IntoIterator<Item = impl AsRef<OsStr>>) -> io::Result<Vec<CString>> {
    texts.into_iter().map(|text| Ok(CString::new(text.as_ref().as_bytes())?)).collect()
}

fn pointers(strings: &[CString]) -> Vec<*const c_char> {
    strings.iter().map(|string| string.as_ptr()).chain([ptr::null()]).collect()
}
