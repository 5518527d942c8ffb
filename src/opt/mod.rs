//! The optimiser: the register IR as graphs in SSA form, and the passes on them. It knows nothing of
//! x86-64 but the widths of its vectors. `driver/pipeline.rs` lists the passes in order.
//!
//! A [`Pass`] sees one graph and the facts about the whole program, so functions can go through such
//! passes on any thread. Only the passes of `interprocedural/` see several graphs.

pub mod analysis;
pub mod build;
pub mod interprocedural;
pub mod loops;
pub mod manager;
pub mod recursion;
pub mod scalar;
pub mod ssa;
pub mod vectorise;

pub use analysis::program::ProgramFacts;

use crate::base::options::Settings;
use crate::base::source::Source;
use crate::ir::{FuncId, Module};

pub struct Pass {
    pub name: &'static str,
    /// What it is for, in a sentence.
    pub purpose: &'static str,
    /// Returns whether it changed anything.
    pub run: fn(&mut ssa::Graph, &ssa::Flow, &Context) -> bool,
}

/// What a pass knows beyond its graph.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub module: &'a Module,
    pub source: &'a Source,
    pub facts: &'a ProgramFacts,
    pub settings: Settings,
}

impl Context<'_> {
    /// Whether a function is, or is a copy of, a part that `build/outlining.rs` has made.
    pub fn is_outlined(&self, id: FuncId) -> bool {
        self.module.functions[self.facts.functions[id].source].outlined_from.is_some()
    }
}
