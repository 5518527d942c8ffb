//! Pages of memory of our own, unmapped when they are dropped.

use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::{io, ptr, slice};

pub const PAGE: usize = 4096;

pub struct Mapping {
    start: usize,
    len: usize,
}

impl Mapping {
    /// Writable zeros. The system gives a page only when it is first touched.
    pub fn new(len: usize) -> io::Result<Mapping> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        let (len, access) = (len.max(1).next_multiple_of(PAGE), libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: a new anonymous mapping overlaps nothing.
        match unsafe { libc::mmap(ptr::null_mut(), len, access, flags, -1, 0) } {
            libc::MAP_FAILED => Err(io::Error::last_os_error()),
            start => Ok(Mapping { start: start as usize, len }),
        }
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The bytes in `range`. Touching one whose page [`protect`](Self::protect) closed faults.
    pub fn bytes(&mut self, range: Range<usize>) -> &mut [u8] {
        assert!(range.start <= range.end && range.end <= self.len);
        // SAFETY: the range is inside the mapping, which is borrowed for as long as the slice.
        unsafe { slice::from_raw_parts_mut((self.start + range.start) as *mut u8, range.len()) }
    }

    /// Sets what may be done with the pages in `range`.
    pub fn protect(&mut self, range: Range<usize>, access: c_int) -> io::Result<()> {
        assert!(range.end <= self.len);
        // SAFETY: the pages are this mapping's own, and nothing borrows them.
        unsafe { protect(self.start + range.start..self.start + range.end, access) }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: the pages are this mapping's own, and nothing borrows them.
        unsafe { libc::munmap(self.start as *mut c_void, self.len) };
    }
}

/// Sets what may be done with every page that holds one of these addresses.
///
/// # Safety
///
/// Nothing else on those pages may need an access that this takes away.
pub unsafe fn protect(addresses: Range<usize>, access: c_int) -> io::Result<()> {
    let start = addresses.start / PAGE * PAGE;
    // SAFETY: the caller guarantees that nothing on the pages loses an access that it needs.
    match unsafe { libc::mprotect(start as *mut c_void, addresses.end - start, access) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}
