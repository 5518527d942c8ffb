//! Readies glibc's heap for the size of a compilation, in the command's process only.
//!
//! A fault on each fresh 4 KiB page takes a tenth or more of a large compilation's time. Most systems
//! give 2 MiB pages only on request, so the heap is made to grow in large steps, and each thread
//! asks for them in the first step of its own. Memory that is never touched costs nothing, and if
//! a request fails the heap works as before.
//!
//! It is a loss in a virtual machine that hands idle memory back to its host: after a pause, each
//! huge page there takes milliseconds.

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Below this much source, clearing a huge page costs more than it saves.
const LARGE_SOURCE: usize = 192 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// The most that glibc maps at once for a thread's heap.
const THREAD_HEAP: usize = 64 << 20;

/// The size of the heap's steps, or 0 if it has been left alone.
static STEP: AtomicUsize = AtomicUsize::new(0);

/// Says how many bytes of source the process is about to compile.
pub fn expect(source_bytes: usize) {
    let step = source_bytes.saturating_mul(24).clamp(THREAD_HEAP / 2, 2 * THREAD_HEAP);
    if source_bytes >= LARGE_SOURCE && has_room() && set_step(step) {
        STEP.store(step, Ordering::Relaxed);
        let top = ask_for_huge_pages(step);
        // The huge page in which the heap's used part ends has small pages already: step over it.
        black_box(Vec::<u8>::with_capacity(top.next_multiple_of(HUGE_PAGE) - top)).leak();
    }
}

/// To be called when a thread starts.
pub fn start_thread() {
    let step = STEP.load(Ordering::Relaxed);
    if step > 0 {
        ask_for_huge_pages(step.min(THREAD_HEAP));
    }
}

/// Under a tight cap on addresses, a step could fail where the memory that is needed would not.
fn has_room() -> bool {
    let mut cap = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: `cap` is a valid place for the answer.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut cap) };
    cap.rlim_cur >= 1 << 30
}

/// Advises the next `len` bytes of this thread's heap, and returns where they start.
fn ask_for_huge_pages(len: usize) -> usize {
    // A block of this size comes from the heap's unused end, and makes it take a step.
    let block = black_box(Vec::<u8>::with_capacity(HUGE_PAGE / 8));
    let top = block.as_ptr() as usize;
    let start = top.next_multiple_of(HUGE_PAGE);
    // SAFETY: this advice changes no contents, wherever it falls.
    unsafe { libc::madvise(start as _, len - HUGE_PAGE, libc::MADV_HUGEPAGE) };
    top
}

#[cfg(target_env = "gnu")]
fn set_step(step: usize) -> bool {
    // Larger blocks keep mappings of their own, which grow without being copied.
    const OWN_MAPPING: i32 = 16 << 20;
    // SAFETY: these settings change only where later blocks come from.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, OWN_MAPPING) == 1
            && libc::mallopt(libc::M_TRIM_THRESHOLD, i32::MAX) == 1
            && libc::mallopt(libc::M_TOP_PAD, step as i32) == 1
    }
}

#[cfg(not(target_env = "gnu"))]
fn set_step(_: usize) -> bool {
    false
}
