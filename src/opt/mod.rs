//! The optimiser: one function's register IR to a graph in SSA form, and the passes on that graph.
//! It knows nothing of x86-64 but the width of its vectors. The order of the passes is the table in
//! `driver/pipeline.rs`.
//!
//! A function reads only the module's register IR and [`Summaries`], never another's graph, so
//! functions can be optimised in any order, on any thread.

pub mod analysis;
pub mod build;
pub mod loops;
pub mod recursion;
pub mod runner;
pub mod scalar;
pub mod ssa;

pub use analysis::summary::Summaries;

use crate::base::options::Settings;
use crate::base::source::Source;
use crate::ir::Module;

pub struct Pass {
    pub name: &'static str,
    /// What it is for, in a sentence.
    pub purpose: &'static str,
    /// Returns whether it changed anything.
    pub run: fn(&mut ssa::Graph, &ssa::Flow, &Context) -> bool,
}

/// What the passes know of the module.
pub struct Context<'a> {
    pub module: &'a Module,
    pub source: &'a Source,
    pub summaries: &'a Summaries,
    pub settings: Settings,
}
