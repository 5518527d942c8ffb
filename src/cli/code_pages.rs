//! Asks for the command's own code to be cached in huge pages.
//!
//! Linux reads a program back from the disk in single pages. Mapping those that a small compilation
//! touches takes a tenth of its time. `build.rs` aligns the code so that huge pages can hold it.

unsafe extern "C" {
    /// The linker puts these at the program's first byte, and just past its code.
    static __executable_start: u8;
    static etext: u8;
}

pub fn ask_for_huge_ones() {
    let (start, end) = (&raw const __executable_start, &raw const etext);
    // SAFETY: this advice changes no contents, and passes over the gaps between segments. Where it
    // is unknown, the pages stay small.
    unsafe { libc::madvise(start as _, end.addr() - start.addr(), libc::MADV_HUGEPAGE) };
}
