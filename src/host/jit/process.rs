//! Runs a loaded program as the whole job of this process: on a large stack, and with a handler
//! that turns a fault into a message and status 1. `launcher.c` does the same for executables.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::sync::OnceLock;
use std::{io, mem, ptr};

use super::Image;
use super::mapping::{Mapping, PAGE};
use crate::base::source::printable;
use crate::ir::FuncId;

/// Larger than any step that probed code, or libc, takes down the stack.
const GUARD: usize = 1 << 20;
const HANDLER_STACK: usize = 128 << 10;

pub enum Argument {
    Integer(i32),
    Array(Vec<i32>),
}

/// What to call, in this order.
pub struct Calls<'a> {
    pub image: &'a Image,
    pub initialiser: Option<FuncId>,
    pub entry: FuncId,
}

/// What the handler needs to know.
struct Running {
    file: String,
    guard: Range<usize>,
}

static RUNNING: OnceLock<Running> = OnceLock::new();

/// Returns the entry's result, and leaves in each array what the program did. Once for a process.
pub fn run(calls: Calls, arguments: &mut [Argument], stack: usize, file: &str) -> io::Result<i32> {
    let mut words = [0; 3];
    let mut arrays = Vec::new();
    for (word, argument) in words.iter_mut().zip(arguments) {
        match argument {
            Argument::Integer(value) => *word = *value as usize,
            Argument::Array(items) => {
                let array = FencedArray::new(items)?;
                *word = array.pages.start() + array.bytes.start;
                arrays.push((array, items));
            }
        }
    }
    let stack = map_stack(stack)?;
    let guard = stack.start()..stack.start() + GUARD;
    RUNNING.get_or_init(|| Running { file: printable(file), guard });
    catch_faults()?;
    let call = |id| {
        // SAFETY: this is compiled code of the C convention, which reads at most three arguments.
        let function: extern "C" fn(usize, usize, usize) -> i32 =
            unsafe { mem::transmute(calls.image.address(id)) };
        function(words[0], words[1], words[2])
    };
    let program = || {
        calls.initialiser.map(call);
        call(calls.entry)
    };
    // SAFETY: the stack is aligned and ours, and compiled code never unwinds.
    let result = unsafe { psm::on_stack(stack.start() as *mut u8, stack.len(), program) };
    for (array, items) in arrays {
        array.copy_to(items);
    }
    Ok(result)
}

/// Writes out what the program left in libc's buffer, and tells whether any of it was lost.
pub fn flush_output() -> io::Result<()> {
    // SAFETY: `stdout` is libc's own open stream.
    let failed = unsafe {
        let stream = super::system::stdout;
        libc::fflush(stream) != 0 || libc::ferror(stream) != 0
    };
    if failed { Err(io::Error::last_os_error()) } else { Ok(()) }
}

/// An array that ends at a page which cannot be touched, so that an index past it faults.
struct FencedArray {
    pages: Mapping,
    bytes: Range<usize>,
}

impl FencedArray {
    fn new(items: &[i32]) -> io::Result<FencedArray> {
        let size = size_of_val(items);
        let end = PAGE + size.next_multiple_of(PAGE);
        let (mut pages, bytes) = (Mapping::new(end + PAGE)?, end - size..end);
        for (place, item) in pages.bytes(bytes.clone()).as_chunks_mut().0.iter_mut().zip(items) {
            *place = item.to_ne_bytes();
        }
        pages.protect(0..PAGE, libc::PROT_NONE)?;
        pages.protect(end..end + PAGE, libc::PROT_NONE)?;
        Ok(FencedArray { pages, bytes })
    }

    fn copy_to(mut self, items: &mut [i32]) {
        for (item, place) in items.iter_mut().zip(self.pages.bytes(self.bytes).as_chunks().0) {
            *item = i32::from_ne_bytes(*place);
        }
    }
}

/// Under a memory cap, a smaller stack than `size` must do.
fn map_stack(mut size: usize) -> io::Result<Mapping> {
    loop {
        match Mapping::new(size + GUARD) {
            Ok(mut stack) => return stack.protect(0..GUARD, libc::PROT_NONE).map(|()| stack),
            Err(error) if size < GUARD => return Err(error),
            Err(_) => size = size / 4 * 3,
        }
    }
}

fn catch_faults() -> io::Result<()> {
    let pages = mem::ManuallyDrop::new(Mapping::new(HANDLER_STACK)?);
    let stack = libc::stack_t { ss_sp: pages.start() as _, ss_flags: 0, ss_size: pages.len() };
    // SAFETY: the handler's stack is never unmapped, and zeros are a valid `sigaction`.
    unsafe {
        libc::sigaltstack(&stack, ptr::null_mut());
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = report_fault as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
        for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE] {
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
    Ok(())
}

extern "C" fn report_fault(signal: c_int, info: &libc::siginfo_t, _: *mut c_void) {
    // SAFETY: each of the handled signals comes with an address.
    let address = unsafe { info.si_addr() } as usize;
    let running = RUNNING.wait();
    let what = match signal {
        libc::SIGFPE => "division by zero or overflow",
        _ if running.guard.contains(&address) => {
            "stack overflow: the recursion is too deep or never ends"
        }
        _ => "invalid memory access: an index is outside its array",
    };
    // The fault is the news, whether or not the output can be written.
    let _ = flush_output();
    // SAFETY: each part is valid for its length. Nothing is allocated, and nothing returns to the
    // code that faulted.
    unsafe {
        for part in [&running.file, ": ", what, "\n"] {
            libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len());
        }
        libc::_exit(1)
    }
}
