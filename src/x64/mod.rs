//! The x86-64 back end. It knows no source language.

pub mod assembler;
pub mod baseline;
pub mod inst;
mod program;

pub use program::*;

use crate::ir::Module;
use crate::options::Settings;

/// What the code generators know of the module around a function.
pub struct Target<'a> {
    pub module: &'a Module,
    pub globals: &'a GlobalLayout,
    pub settings: Settings,
}
