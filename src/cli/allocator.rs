//! The command's allocator: the system's, except that running out of memory is an error message and
//! not an abort. It is a module of `main.rs`, since a library must leave that choice to its program.

use std::alloc::{GlobalAlloc, Layout, System};

pub struct ExitWhenFull;

// SAFETY: each method passes its caller's arguments to the system's allocator, whose conditions are
// the same, and returns the result unchanged.
#[expect(unsafe_op_in_unsafe_fn, reason = "the comment above covers every call")]
unsafe impl GlobalAlloc for ExitWhenFull {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(System.alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(System.alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        or_exit(System.realloc(block, old, size))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        System.dealloc(block, layout)
    }
}

fn or_exit(block: *mut u8) -> *mut u8 {
    const MESSAGE: &[u8] = b"linbc: error: out of memory\n";
    if block.is_null() {
        // SAFETY: the message is valid for its length, and neither call allocates.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(1)
        }
    }
    block
}
