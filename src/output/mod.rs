//! The files that a compilation can write.

pub mod elf;
mod section;
pub mod symbols;
mod unwind;
