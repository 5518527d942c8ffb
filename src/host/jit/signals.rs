//! What happens when a running program fails a check, faults or is interrupted: the process says
//! where the program was, and ends. `launcher.c` has the messages for faults in executables.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::SeqCst;
use std::{io, mem, ptr, thread};

use super::backtrace::{Registers, Stopped};
use super::mapping::Mapping;
use super::process::flush_output;
use super::{FRAME_AT_LIBC_CALL, Image};
use crate::base::locale::msg;
use crate::host::interrupt;

const HANDLER_STACK: usize = 128 << 10;
const EXPLAINER_STACK: usize = 8 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    /// The failure's message has been printed already.
    Failure,
    CtrlC,
}

/// What the handlers need to know.
pub struct Running<'a> {
    pub image: &'a Image,
    pub file: String,
    pub guard: Range<usize>,
    pub stack: Range<usize>,
    pub explain: &'a (dyn Fn(Cause, Option<&Stopped>) + Sync),
}

/// Null unless [`Running::watch`] is at work.
static RUNNING: AtomicPtr<Running> = AtomicPtr::new(ptr::null_mut());

impl Running<'_> {
    pub fn watch<T>(&self, program: impl FnOnce() -> T) -> io::Result<T> {
        let pages = mem::ManuallyDrop::new(Mapping::new(HANDLER_STACK)?);
        let stack = libc::stack_t { ss_sp: pages.start() as _, ss_flags: 0, ss_size: pages.len() };
        // SAFETY: the handlers' stack is never unmapped, and zeros are a valid `sigaction`.
        unsafe {
            libc::sigaltstack(&stack, ptr::null_mut());
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESETHAND;
            for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE] {
                libc::sigaction(signal, &action, ptr::null_mut());
            }
            interrupt::catch_ctrl_c(action);
        }
        RUNNING.store(ptr::from_ref(self).cast_mut().cast(), SeqCst);
        let result = program();
        RUNNING.store(ptr::null_mut(), SeqCst);
        Ok(result)
    }

    /// `registers` are those at a signal, which may have come inside the C library.
    fn stopped(&self, registers: Option<Registers>) -> Option<Stopped> {
        let start = self.image.pages.start();
        let stubs = start + self.image.stubs.start..start + self.image.stubs.end;
        let (text, stack) = (start..stubs.start, self.stack.clone());
        let mut stopped = Stopped { registers: Registers::default(), text, stack };
        stopped.registers = match registers {
            Some(found) if stopped.text.contains(&found.rip) => found,
            Some(found) if stubs.contains(&found.rip) => {
                stopped.caller_of_stub(found.rsp, found.rbp)?
            }
            _ => stopped.caller_of_stub(
                FRAME_AT_LIBC_CALL[0].load(SeqCst),
                FRAME_AT_LIBC_CALL[1].load(SeqCst),
            )?,
        };
        Some(stopped)
    }

    /// This allocates, which a handler should not. But compiled code never does, and the C library
    /// only for a stream's first use; if that instant is hit, a second Ctrl-C ends the process.
    fn explain(&self, cause: Cause, registers: Option<Registers>) {
        let stopped = self.stopped(registers);
        // The stack in use may be full, so a new thread does the work.
        thread::scope(|scope| {
            let thread = thread::Builder::new().stack_size(EXPLAINER_STACK);
            let _ = thread.spawn_scoped(scope, || (self.explain)(cause, stopped.as_ref()));
        });
    }

    /// Flushing a stream that was stopped in the middle of a write could repeat its bytes.
    fn may_be_writing(&self, rip: usize) -> bool {
        let start = self.image.pages.start();
        let returns_to = self.stopped(None).map_or(0, |stopped| stopped.registers.rip);
        !(start..start + self.image.stubs.end).contains(&rip)
            && self.image.writer.contains(&returns_to.wrapping_sub(start))
    }
}

fn running<'a>() -> Option<&'a Running<'a>> {
    // SAFETY: the pointer is set only while `watch` borrows its target, and no caller returns to
    // the program, so `watch` does not end before they do.
    unsafe { RUNNING.load(SeqCst).cast::<Running>().as_ref() }
}

/// Takes the place of the C library's `exit`, in which every failed check ends.
pub extern "C" fn on_exit(status: c_int) -> ! {
    if let Some(running) = running() {
        running.explain(Cause::Failure, None);
    }
    std::process::exit(status)
}

extern "C" fn on_signal(signal: c_int, info: &libc::siginfo_t, context: &mut c_void) {
    let Some(running) = running() else { return interrupt::end_by(signal) };
    // SAFETY: with `SA_SIGINFO`, this is the context of the code that was stopped.
    let context = unsafe { &*ptr::from_ref(context).cast::<libc::ucontext_t>() };
    let [rip, rsp, rbp, r11] = [libc::REG_RIP, libc::REG_RSP, libc::REG_RBP, libc::REG_R11]
        .map(|index| context.uc_mcontext.gregs[index as usize] as usize);
    let registers = Some(Registers { rip, rsp, rbp, r11 });
    // A failure to flush is ignored, since the reason for the stop matters more.
    if signal != libc::SIGINT || !running.may_be_writing(rip) {
        let _ = flush_output();
    }
    if signal == libc::SIGINT {
        running.explain(Cause::CtrlC, registers);
        return interrupt::end_by(signal);
    }
    // SAFETY: each of the other signals comes with an address.
    let address = unsafe { info.si_addr() } as usize;
    let what = match signal {
        libc::SIGFPE => msg!(run_division_trap),
        _ if running.guard.contains(&address) => msg!(run_too_deep),
        _ => msg!(run_bad_access),
    };
    // This allocates, as `explain` does, and for the same reason that is safe.
    let what = what.to_string();
    for part in [&running.file, ": ", &what, "\n"] {
        // SAFETY: the part is valid for its length.
        unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
    }
    running.explain(Cause::Failure, registers);
    // SAFETY: nothing returns to the code that faulted.
    unsafe { libc::_exit(1) }
}
