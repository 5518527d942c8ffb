//! The writers of each output format. They receive compiled code, and never run the compiler.

pub mod assembly;
mod disassembly;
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

mod unwind;
