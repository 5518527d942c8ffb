//! Protects the calling C program from three things: too small a stack for the compiler, a lack of
//! memory, and panics.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::sync::Once;

const STACK_SIZE: usize = 1 << 20;
/// Generous bounds on what a compilation takes: so much at least, and for each byte of source.
const LEAST_MEMORY: usize = 4 << 20;
const MEMORY_PER_BYTE: usize = 512;

thread_local!(static IS_COMPILING: Cell<bool> = const { Cell::new(false) });

/// Whether there is memory to compile so many bytes. It must be asked first, since Rust aborts
/// when an allocation fails. The pages are never touched.
pub fn has_room_for(source_size: usize) -> bool {
    let size = LEAST_MEMORY + MEMORY_PER_BYTE * source_size;
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    // SAFETY: the mapping is new, and nothing refers to it.
    unsafe {
        let start = libc::mmap(ptr::null_mut(), size, libc::PROT_WRITE, flags, -1, 0);
        start != libc::MAP_FAILED && libc::munmap(start, size) == 0
    }
}

/// Runs `work` on a stack of its own. `None` if it panicked, which prints nothing.
pub fn run<T>(work: impl FnOnce() -> T) -> Option<T> {
    static HOOKED: Once = Once::new();
    HOOKED.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_COMPILING.get() {
                usual(info);
            }
        }));
    });
    IS_COMPILING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| stacker::grow(STACK_SIZE, work)));
    IS_COMPILING.set(false);
    outcome.ok()
}
