//! The files that a compilation can write.

pub mod assembly;
mod dwarf;
pub mod elf;
pub mod executable;
pub mod header;
pub mod ir;
pub mod listing;
mod section;
pub mod symbols;
pub mod syntax;
mod unwind;

// Placeholder: delete it when the real module lands.
pub mod explorer {
    use crate::{ir::Module, source::Source};
    pub fn page(_: &Module, _: &Source, _: crate::options::Settings) -> String {
        unimplemented!()
    }
}
