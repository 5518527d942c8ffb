//! The files that a compilation can write.

pub mod assembly;
mod dwarf;
pub mod elf;
pub mod explorer;
pub mod header;
pub mod ir;
pub mod listing;
mod quote;
mod section;
pub mod symbols;
pub mod syntax;
mod unwind;
