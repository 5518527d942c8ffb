//! The writers. Each is handed what it writes, and none runs the compiler.

pub mod assembly;
mod dwarf;
pub mod elf;
pub mod explorer;
pub mod header;
pub mod ir;
pub mod listing;
mod parts;
mod quote;
mod section;
pub mod signature;
pub mod symbols;
pub mod syntax;
mod targets;
mod unwind;
