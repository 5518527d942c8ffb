//! The command's allocator. It is a module of `main.rs`, since a library must leave that choice to
//! its program.
//!
//! It is the system's, with two changes. Running out of memory is an error and not an abort. Each
//! thread keeps a few freed blocks of each size, since every function that is optimised asks for
//! much the same tables as the one before.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// The largest block that is kept, and how many are kept of each size.
const LARGEST: usize = 32 << 10;
const MOST_KEPT: u32 = 16;
/// What the system aligns every block to.
const ALIGNMENT: usize = 16;

/// Freed blocks of one size. Each starts with the address of the next.
struct Shelf {
    first: Cell<*mut u8>,
    count: Cell<u32>,
}

thread_local! {
    static SHELVES: [Shelf; shelf_for(LARGEST).0 + 1] = const {
        [const { Shelf { first: Cell::new(null_mut()), count: Cell::new(0) } }; shelf_for(LARGEST).0 + 1]
    };
}

/// The number of a shelf, and the size of its blocks. Four sizes lie between two powers of two.
const fn shelf_for(size: usize) -> (usize, usize) {
    let shift = ((size - 1) | 64).ilog2() - 2;
    let steps = (size - 1) >> shift;
    (4 * (shift as usize - 4) + steps, (steps + 1) << shift)
}

/// The shelf for a request, if there is one, and what the system is asked for.
#[inline]
fn place(layout: Layout) -> (Option<usize>, Layout) {
    if layout.size() > LARGEST || layout.align() > ALIGNMENT {
        return (None, layout);
    }
    let (shelf, size) = shelf_for(layout.size());
    (Some(shelf), Layout::from_size_align(size, ALIGNMENT).unwrap_or(layout))
}

pub struct Recycling;

// SAFETY: every block has the layout that `place` gives, which is at least what was asked for. Only
// the system's go back to it, with the same. A kept block is on one shelf and in no other use.
unsafe impl GlobalAlloc for Recycling {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (shelf, layout) = place(layout);
        let kept = shelf.map_or(null_mut(), |shelf| SHELVES.with(|shelves| shelves[shelf].take()));
        if !kept.is_null() {
            return kept;
        }
        // SAFETY: the size is not zero, as the caller's was not.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        if place(layout).0.is_none() {
            // SAFETY: the conditions are the caller's own. Fresh pages need no clearing.
            return or_exit(unsafe { System.alloc_zeroed(layout) });
        }
        // SAFETY: as above, and the block has room for these bytes.
        unsafe {
            let block = self.alloc(layout);
            block.write_bytes(0, layout.size());
            block
        }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller vouches for the block and for the new size. What is copied lies in both
        // blocks, which are apart.
        unsafe {
            let new = Layout::from_size_align_unchecked(size, old.align());
            match (place(old).0, place(new).0) {
                (None, None) => or_exit(System.realloc(block, old, size)),
                (before, after) if before == after => block,
                _ => {
                    let moved = self.alloc(new);
                    moved.copy_from_nonoverlapping(block, size.min(old.size()));
                    self.dealloc(block, old);
                    moved
                }
            }
        }
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        let (shelf, layout) = place(layout);
        // SAFETY: the caller gives the block up, and it has its shelf's size.
        unsafe {
            if !shelf.is_some_and(|shelf| SHELVES.with(|shelves| shelves[shelf].keep(block))) {
                System.dealloc(block, layout);
            }
        }
    }
}

impl Shelf {
    /// Null if there is none.
    #[inline]
    fn take(&self) -> *mut u8 {
        let block = self.first.get();
        if !block.is_null() {
            // SAFETY: `keep` wrote an address there.
            self.first.set(unsafe { block.cast::<*mut u8>().read() });
            self.count.set(self.count.get() - 1);
        }
        block
    }

    /// Returns whether there was room.
    ///
    /// # Safety
    /// The block must be of this shelf's size, and in no other use.
    #[inline]
    unsafe fn keep(&self, block: *mut u8) -> bool {
        let has_room = self.count.get() < MOST_KEPT;
        if has_room {
            // SAFETY: even the smallest block has room for an address, and is aligned for one.
            unsafe { block.cast::<*mut u8>().write(self.first.replace(block)) };
            self.count.set(self.count.get() + 1);
        }
        has_room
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
