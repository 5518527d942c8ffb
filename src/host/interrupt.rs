//! The signals that end a process: `SIGINT` (Ctrl-C), `SIGTERM` and `SIGHUP`.
//!
//! While temporary files exist, the handler only records such a signal, so that no file is left
//! behind. The signal is raised again as soon as no [`Postponed`] is alive. A running program
//! catches Ctrl-C instead, to say where it was.

use std::ffi::c_int;
use std::sync::Once;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicUsize};
use std::{io, mem, ptr};

use crate::base::locale::msg;

static HOLDERS: AtomicUsize = AtomicUsize::new(0);
static PENDING: AtomicI32 = AtomicI32::new(0);

/// Make it before the temporary files, so that it is dropped after them.
pub struct Postponed(());

impl Postponed {
    /// Fails if a signal has already arrived, so that no new temporary file is made.
    pub fn new() -> io::Result<Postponed> {
        static CAUGHT: Once = Once::new();
        CAUGHT
            .call_once(|| [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().for_each(catch));
        HOLDERS.fetch_add(1, SeqCst);
        let postponed = Postponed(());
        postponed.check().map(|()| postponed)
    }

    /// Fails once a signal has come, so that long work can give up.
    pub fn check(&self) -> io::Result<()> {
        match PENDING.load(SeqCst) {
            0 => Ok(()),
            _ => Err(io::Error::other(msg!(run_interrupted))),
        }
    }
}

impl Drop for Postponed {
    fn drop(&mut self) {
        let was_last = HOLDERS.fetch_sub(1, SeqCst) == 1;
        if was_last && let signal @ 1.. = PENDING.load(SeqCst) {
            end_by(signal);
        }
    }
}

/// A signal that the parent chose to ignore, as `nohup` does, stays ignored.
fn catch(signal: c_int) {
    // SAFETY: zeros are a valid `sigaction`, and the handler does only what a handler may.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        if action.sa_sigaction == libc::SIG_DFL {
            action.sa_sigaction = note as *const () as usize;
            action.sa_flags = libc::SA_RESTART;
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
}

/// Has the first Ctrl-C run `action`, unless the parent chose to ignore it. A second one ends the
/// process at once.
///
/// # Safety
///
/// The action's handler must suit its flags.
pub unsafe fn catch_ctrl_c(mut action: libc::sigaction) {
    action.sa_flags |= libc::SA_RESETHAND | libc::SA_NODEFER;
    let mut before = action;
    // SAFETY: both actions are valid.
    unsafe {
        libc::sigaction(libc::SIGINT, ptr::null(), &mut before);
        if before.sa_sigaction != libc::SIG_IGN {
            libc::sigaction(libc::SIGINT, &action, ptr::null_mut());
        }
    }
}

/// A flag that Ctrl-C sets. It also makes a read that is waiting fail as interrupted.
pub fn watch_ctrl_c() -> &'static AtomicBool {
    static PRESSED: AtomicBool = AtomicBool::new(false);
    extern "C" fn press(_: c_int) {
        PRESSED.store(true, SeqCst);
    }
    // SAFETY: zeros are a valid `sigaction`, whose handler then takes only the signal.
    unsafe {
        catch_ctrl_c(libc::sigaction { sa_sigaction: press as *const () as usize, ..mem::zeroed() })
    };
    &PRESSED
}

extern "C" fn note(signal: c_int) {
    PENDING.store(signal, SeqCst);
    if HOLDERS.load(SeqCst) == 0 {
        end_by(signal);
    }
}

/// Ends the process as the signal would have.
pub fn end_by(signal: c_int) {
    restore_default(signal);
    // SAFETY: the call is safe in a handler, and the default action runs no code.
    unsafe { libc::raise(signal) };
}

/// If our parent ignores `SIGCHLD`, so do we and our children, and none can learn how a child ended.
pub fn allow_waiting_for_children() {
    restore_default(libc::SIGCHLD);
}

pub fn restore_default(signal: c_int) {
    // SAFETY: the call is safe in a handler, and the default action runs no code.
    unsafe { libc::signal(signal, libc::SIG_DFL) };
}

pub fn ignore(signal: c_int) {
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}
