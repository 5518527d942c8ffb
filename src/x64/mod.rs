//! The x86-64 back end. It knows no source language.

pub mod assembler;
pub mod baseline;
mod encode;
pub mod inst;
pub mod optimised;
mod program;
mod relax;
pub mod runtime;
#[cfg(test)]
mod tests;

pub use encode::fill_with_no_ops;
pub use program::*;

use crate::base::options::Settings;
use crate::ir::Module;

/// What the code generators know of the module around a function.
pub struct Target<'a> {
    pub module: &'a Module,
    pub globals: &'a GlobalLayout,
    pub settings: Settings,
    /// Whether any function is external, and so may leave anything in the upper half of its result.
    pub calls_c: bool,
}
