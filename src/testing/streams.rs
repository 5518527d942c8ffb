//! Points libc's standard streams at memory, so that a program's run costs no system call.

use std::cell::{Cell, RefCell};
use std::ffi::{c_char, c_int, c_void};
use std::io::Write;
use std::{ptr, slice};

use libc::FILE;

#[repr(C)]
struct CookieFunctions {
    read: *const (),
    write: extern "C" fn(*mut c_void, *const u8, usize) -> usize,
    seek: *const (),
    close: *const (),
}

unsafe extern "C" {
    static mut stdin: *mut FILE;
    static mut stdout: *mut FILE;
    static mut stderr: *mut FILE;
    fn fopencookie(cookie: *mut c_void, mode: *const c_char, with: CookieFunctions) -> *mut FILE;
}

/// Past this, a program that prints for ever loses its output.
const MOST_OUTPUT: usize = 16 << 20;

thread_local! {
    static PRINTED: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
    static LINES_LEFT: Cell<Option<u32>> = const { Cell::new(None) };
}

/// Stands in for `puts`, and fails as on a full disk when no line is left.
pub unsafe extern "C" fn puts(line: *const c_char) -> c_int {
    // SAFETY: the caller gives a C string, and `errno` is this thread's own.
    unsafe {
        if LINES_LEFT.replace(LINES_LEFT.get().map(|lines_left| lines_left.saturating_sub(1)))
            == Some(0)
        {
            *libc::__errno_location() = libc::ENOSPC;
            return libc::EOF;
        }
        libc::puts(line)
    }
}

extern "C" fn record(_: *mut c_void, bytes: *const u8, len: usize) -> usize {
    // SAFETY: libc passes this many bytes.
    let bytes = unsafe { slice::from_raw_parts(bytes, len) };
    PRINTED.with_borrow_mut(|printed| {
        if printed.len() < MOST_OUTPUT {
            printed.extend_from_slice(bytes);
        }
    });
    len
}

pub struct Streams {
    /// What `stdin` reads, while a program runs.
    input: String,
}

impl Streams {
    /// For a process of one thread. Both output streams go to one record, in order.
    pub fn take_over() -> Streams {
        let none = ptr::null();
        let functions = CookieFunctions { read: none, write: record, seek: none, close: none };
        // SAFETY: the stream is never closed, and no other thread uses libc's variables.
        unsafe {
            stdout = fopencookie(ptr::null_mut(), c"w".as_ptr(), functions);
            libc::setvbuf(stdout, ptr::null_mut(), libc::_IONBF, 0);
            stderr = stdout;
        }
        Streams { input: String::new() }
    }

    /// `input` must not be empty.
    pub fn start(&mut self, input: String) {
        self.input = input;
        // SAFETY: the text stays as it is until `finish` has closed the stream.
        unsafe { stdin = libc::fmemopen(self.input.as_ptr() as _, self.input.len(), c"r".as_ptr()) }
    }

    /// How many more lines [`puts`] takes, if there is a limit.
    pub fn limit_output(&self, lines: Option<u32>) {
        LINES_LEFT.set(lines);
    }

    pub fn print(&self, value: i32) {
        PRINTED.with_borrow_mut(|printed| writeln!(printed, "{value}")).unwrap();
    }

    /// All that was printed since `start`.
    pub fn finish(&mut self) -> String {
        // SAFETY: `start` opened the stream, and will open another before anything reads.
        unsafe { libc::fclose(stdin) };
        String::from_utf8_lossy(&PRINTED.take()).into()
    }
}
