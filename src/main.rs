//! The `linbc` command. It is C's `main`, because Rust's own start-up code would ignore `SIGPIPE`
//! and reopen a closed standard output, and so hide that a program's output is lost.
#![no_main]

#[path = "cli/allocator.rs"]
mod allocator;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

#[unsafe(no_mangle)]
extern "C" fn main() -> std::ffi::c_int {
    linbc::run_command().into()
}
