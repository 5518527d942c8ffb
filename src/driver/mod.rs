//! The way from source text to machine code.

pub mod backend;
pub mod entry;
