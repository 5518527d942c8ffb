//! The files that a compilation can write.

pub mod elf;
pub mod executable;
pub mod header;
pub mod ir;
mod section;
pub mod symbols;
mod unwind;

// Placeholder: delete it when the real module lands.
pub mod assembly {
    use crate::{ir::Module, source::Source};
    pub fn text(_: &Module, _: &Source, _: &crate::x64::Program, _: bool) -> String {
        unimplemented!()
    }
}

// Placeholder: delete it when the real module lands.
pub mod listing {
    use crate::{ir::Module, source::Source};
    pub fn text(_: &Module, _: &Source, _: &crate::x64::Program) -> String {
        unimplemented!()
    }
}

// Placeholder: delete it when the real module lands.
pub mod explorer {
    use crate::{ir::Module, source::Source};
    pub fn page(_: &Module, _: &Source, _: crate::options::Settings) -> String {
        unimplemented!()
    }
}
