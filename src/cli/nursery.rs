//! Where the allocator's first blocks come from: enough for the whole of a small compilation.
//!
//! Each thread cuts them from a stretch of its own, whose pages it asks for in one call. That costs
//! less than a fault for each page.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

const SIZE: usize = 768 << 10;
const STRETCH: usize = 48 << 10;

#[repr(align(4096))]
struct Pages(#[expect(dead_code, reason = "it is reached by address")] [u8; SIZE]);

static mut PAGES: Pages = Pages([0; SIZE]);
static HANDED_OUT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    /// The offsets between which this thread's stretch is still unused.
    static UNUSED: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

fn address(offset: usize) -> *mut u8 {
    (&raw mut PAGES).cast::<u8>().wrapping_add(offset)
}

pub fn owns(block: *mut u8) -> bool {
    (address(0)..address(SIZE)).contains(&block)
}

/// A block that is never given again. It is aligned to 16 bytes if every size is a multiple of that.
pub fn cut(size: usize) -> Option<*mut u8> {
    let (mut start, mut end) = UNUSED.get();
    if size > end - start {
        let next = new_stretch().filter(|_| size <= STRETCH)?;
        // What is left of the last stretch is of use if the two meet.
        (start, end) = (if next == end { start } else { next }, next + STRETCH);
    }
    UNUSED.set((start + size, end));
    Some(address(start))
}

fn new_stretch() -> Option<usize> {
    let take = |start: usize| Some(start + STRETCH).filter(|&end| end <= SIZE);
    let start = HANDED_OUT.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).ok()?;
    // SAFETY: this advice changes no contents. Where it is unknown, the pages come one at a time.
    unsafe { libc::madvise(address(start).cast(), STRETCH, libc::MADV_POPULATE_WRITE) };
    Some(start)
}
