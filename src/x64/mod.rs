//! The x86-64 back end. It knows no source language.

pub mod assembler;
pub mod baseline;
mod callee_map;
mod encode;
pub mod inst;
pub mod optimised;
mod program;
mod relax;
pub mod runtime;
#[cfg(test)]
mod tests;
pub mod vector_inst;

pub use callee_map::CalleeMap;
pub use encode::fill_with_no_ops;
pub use program::*;

use crate::base::options::Settings;
use crate::ir::{FuncId, Module};
use inst::Callee;

/// What the code generators know of the module around a function.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub module: &'a Module,
    pub globals: &'a GlobalLayout,
    pub settings: Settings,
    /// Whether any function is external, and so may leave anything in the upper half of its result.
    pub calls_c: bool,
    /// The source of each outlined part and specialised copy. Their ids follow the source's.
    pub copies: &'a [FuncId],
}

impl Target<'_> {
    pub fn symbol(&self, id: FuncId) -> Callee {
        match (id.0 as usize).checked_sub(self.module.source_functions()) {
            Some(number) => Callee::Specialised(self.copies[number], number as u16),
            None => Callee::Function(id),
        }
    }
}
