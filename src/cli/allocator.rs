//! The command's allocator. It is a module of `main.rs`, since a library must leave that choice to its
//! program. Running out of memory is an error message, and not an abort.
//!
//! A large compilation takes a tenth to a third less time with mimalloc, which also asks for huge pages. But
//! clearing those pages costs a small one more than it gains. So the system's allocator is used until the
//! first request of [`LARGE_BLOCK`] bytes or more, which usually comes from reading a large source.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering};

use mimalloc::MiMalloc;

const LARGE_BLOCK: usize = 256 << 10;

static HAS_SEEN_LARGE_BLOCK: AtomicBool = AtomicBool::new(false);

pub struct Allocator;

// SAFETY: each method passes its caller's arguments to an allocator whose conditions are the same, and
// returns the result unchanged. A block goes back to the allocator that it came from.
#[expect(unsafe_op_in_unsafe_fn, reason = "the comment above covers every call")]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(for_new_block(layout).alloc(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(for_new_block(layout).alloc_zeroed(layout))
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        or_exit(owner_of(block).realloc(block, old, size))
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        owner_of(block).dealloc(block, layout)
    }
}

fn for_new_block(layout: Layout) -> &'static dyn GlobalAlloc {
    if layout.size() >= LARGE_BLOCK {
        HAS_SEEN_LARGE_BLOCK.store(true, Ordering::Relaxed);
    }
    if HAS_SEEN_LARGE_BLOCK.load(Ordering::Relaxed) { &MiMalloc } else { &System }
}

fn owner_of(block: *mut u8) -> &'static dyn GlobalAlloc {
    // SAFETY: it takes any address, and only looks that up in mimalloc's own tables.
    let is_mimallocs = || unsafe { libmimalloc_sys::mi_any_heap_contains(block.cast()) };
    if HAS_SEEN_LARGE_BLOCK.load(Ordering::Relaxed) && is_mimallocs() { &MiMalloc } else { &System }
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
