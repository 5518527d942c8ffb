//! The addresses of what the runtime uses in this process's own C library.

use libc::FILE;

use crate::x64::inst::Libc;

unsafe extern "C" {
    static mut stdin: *mut FILE;
    pub static mut stdout: *mut FILE;
    static mut stderr: *mut FILE;
    fn wmemset(to: *mut i32, value: i32, count: usize) -> *mut i32;
}

/// What stands for [`Libc::SingleThreaded`] where only the program uses the standard streams. The
/// runtime uses glibc's buffers directly when the flag is true, so it is false with another C library.
pub fn single_threaded_flag() -> *const () {
    static IS_GLIBC: bool = cfg!(target_env = "gnu");
    (&raw const IS_GLIBC).cast()
}

/// The linker resolves these, so they are found in a static executable too, unlike with `dlsym`.
pub fn address(symbol: Libc) -> *const () {
    match symbol {
        Libc::Exit => libc::exit as _,
        Libc::Fflush => libc::fflush as _,
        Libc::Fprintf => libc::fprintf as _,
        Libc::Getchar => libc::getchar as _,
        Libc::Memmove => libc::memmove as _,
        Libc::Wmemset => wmemset as _,
        Libc::Puts => libc::puts as _,
        Libc::Ungetc => libc::ungetc as _,
        Libc::Stdin => (&raw const stdin).cast(),
        Libc::Stdout => (&raw const stdout).cast(),
        Libc::Stderr => (&raw const stderr).cast(),
        // Only the caller can know that no other thread uses the streams.
        Libc::SingleThreaded => std::ptr::null(),
    }
}
