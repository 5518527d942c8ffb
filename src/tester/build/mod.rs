//! Builds a student's C, and finds the lines of it that a crash or a memory error comes from.

pub mod c_text;
mod compiler;
pub mod log;
mod program;
mod sanitizer;
mod sources;

pub use compiler::{Attempt, BUILD_MILLISECONDS, Compiler, Rejection, Support};
pub use program::{CProgram, Executable, split_backtrace};
pub use sources::{PROGRAM_STEMS, Sources, is_draft};
