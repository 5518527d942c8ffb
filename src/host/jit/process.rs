//! Runs a loaded program as the whole job of this process, on a large stack. `launcher.c` does the
//! same for executables.

use std::ops::Range;
use std::{io, mem};

use super::Image;
use super::backtrace::Stopped;
use super::mapping::{Mapping, PAGE};
use super::signals::{self, Cause, Running};
use crate::base::source::printable;
use crate::ir::interpreter::Argument;
use crate::ir::{FuncId, Module, Var};
use crate::x64::Program;
use crate::x64::inst::{Callee, Libc};

/// The inaccessible bytes below the stack. Neither our code nor libc moves `%rsp` so far at once.
const GUARD: usize = 1 << 20;

/// What to call, in this order.
pub struct Calls<'a> {
    pub image: &'a Image,
    pub initialiser: Option<FuncId>,
    pub entry: FuncId,
    /// The entry's array parameters, each with the parameter that takes its length.
    pub lengths: &'a [(Var, Var)],
}

/// Loads a program for [`run`].
pub fn load(module: &Module, program: &Program) -> io::Result<Image> {
    Image::load_with(module, program, |callee| match callee {
        Callee::Libc(Libc::Exit) => Some(signals::on_exit as *const ()),
        Callee::Libc(Libc::SingleThreaded) => Some(super::system::single_threaded_flag()),
        _ => None,
    })
}

/// Returns the entry's result, and leaves in each array what the program did. It runs once in a process.
/// If the program stops early, `explain` is called, and then the process ends.
pub fn run(
    calls: Calls,
    arguments: &mut [Argument],
    stack: usize,
    file: &str,
    explain: &(dyn Fn(Cause, Option<&Stopped>) + Sync),
) -> io::Result<i32> {
    let mut words = [0; 6];
    for &(array, length) in calls.lengths {
        if let Some(Argument::Array(items)) = arguments.get(array.0 as usize) {
            words[length.0 as usize] = items.len();
        }
    }
    let mut arrays = Vec::new();
    for (word, argument) in words.iter_mut().zip(arguments) {
        match argument {
            Argument::Integer(value) => *word = *value as usize,
            Argument::Array(items) => {
                let array = GuardedArray::new(items)?;
                *word = array.pages.start() + array.bytes.start;
                arrays.push((array, items));
            }
        }
    }
    let stack = map_stack(stack)?;
    let guard = stack.start()..stack.start() + GUARD;
    let (image, file, usable) =
        (calls.image, printable(file), guard.end..guard.start + stack.len());
    let running = Running { image, file, guard, stack: usable, explain };
    let call = |id| {
        // SAFETY: this is compiled code of the C convention, which reads at most six arguments.
        let function: extern "C" fn(usize, usize, usize, usize, usize, usize) -> i32 =
            unsafe { mem::transmute(calls.image.address(id)) };
        function(words[0], words[1], words[2], words[3], words[4], words[5])
    };
    let program = || {
        calls.initialiser.map(call);
        call(calls.entry)
    };
    // SAFETY: the stack is aligned and ours, and compiled code never unwinds.
    let on_stack = || unsafe { psm::on_stack(stack.start() as *mut u8, stack.len(), program) };
    let result = running.watch(on_stack)?;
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
struct GuardedArray {
    pages: Mapping,
    bytes: Range<usize>,
}

impl GuardedArray {
    fn new(items: &[i32]) -> io::Result<GuardedArray> {
        let size = size_of_val(items);
        let end = PAGE + size.next_multiple_of(PAGE);
        let (mut pages, bytes) = (Mapping::new(end + PAGE)?, end - size..end);
        for (place, item) in pages.bytes(bytes.clone()).as_chunks_mut().0.iter_mut().zip(items) {
            *place = item.to_ne_bytes();
        }
        pages.protect(0..PAGE, libc::PROT_NONE)?;
        pages.protect(end..end + PAGE, libc::PROT_NONE)?;
        Ok(GuardedArray { pages, bytes })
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
