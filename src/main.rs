//! The `linbc` command. It is C's `main`, since Rust's own start-up code costs system calls that
//! show in the time of a small compilation.
#![no_main]

#[path = "cli/allocator.rs"]
mod allocator;
#[path = "cli/code_pages.rs"]
mod code_pages;
#[path = "cli/nursery.rs"]
mod nursery;
#[path = "cli/progress.rs"]
mod progress;

#[global_allocator]
static ALLOCATOR: allocator::Recycling = allocator::Recycling;

#[unsafe(no_mangle)]
extern "C" fn main() -> std::ffi::c_int {
    code_pages::ask_for_huge_ones();
    linbc::command_line_with(progress::start_bar).into()
}
