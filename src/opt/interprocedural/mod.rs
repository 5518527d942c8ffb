//! The whole-program phase: passes that see the graphs of all functions at once. They run in an order
//! that depends only on the program, so the code does not depend on the number of threads.
//!
//! A long function has no graph here, since it is built piece by piece later. These passes go by its
//! register IR, and assume the worst of what that does not show.

pub mod constant_tables;
mod folding;
pub mod globals;
pub mod inline;
pub mod inline_for_vectors;
pub mod narrow_arrays;
mod partial_inlining;
pub mod powers_of_two;
pub mod ranges;
pub mod specialise;

use super::analysis::call_graph::{Call, CallGraph};
use super::manager::{PassManager, Steps};
use super::ssa::{Block, Flow, Graph, Value};
use super::{Context, ProgramFacts};
use crate::base::options::Settings;
use crate::base::source::Source;
use crate::base::table::Table;
use crate::ir::journal::{Journal, Stage};
use crate::ir::{FuncId, Linkage, Module};

pub struct ProgramPass {
    pub stage: Stage,
    /// It is given the steps that are to follow in each graph that it changes.
    pub run: fn(&mut Program, Steps),
}

pub struct Program<'a> {
    pub module: &'a Module,
    pub source: &'a Source,
    pub settings: Settings,
    pub facts: ProgramFacts,
    /// Each is compact: its blocks are all reachable, and numbered in reverse postorder.
    pub graphs: Table<FuncId, Option<Graph>>,
    pub journal: &'a mut Journal,
    pub flow: Flow,
}

impl Program<'_> {
    pub fn run(&mut self, pass: &ProgramPass, steps: Steps) {
        let (now, others) = (self.journal.clock, self.journal.total_time());
        let start = now.map(|now| now());
        (pass.run)(self, steps);
        if let Some((now, start)) = now.zip(start) {
            let in_steps = self.journal.total_time() - others;
            self.journal.add_time(pass.stage.name, now().saturating_sub(start + in_steps));
        }
    }

    /// Applies a transformation to one function's graph, and then the `steps` if that changed it. The
    /// transformation is also given the other functions' graphs.
    fn transform(
        &mut self,
        id: FuncId,
        (stage, steps): (Stage, Steps),
        transformation: impl FnOnce(&mut Graph, &Flow, &Context, &Table<FuncId, Option<Graph>>) -> bool,
    ) -> bool {
        let Some(mut graph) = self.graphs[id].take() else { return false };
        let Program { module, source, settings, ref facts, ref graphs, .. } = *self;
        let context = Context { module, source, facts, settings };
        let mut manager = PassManager::new(&mut graph, &mut self.flow, &context, self.journal);
        let changed = manager
            .apply(stage, |graph, flow, context| transformation(graph, flow, context, graphs));
        if changed {
            manager.follow(steps);
            graph = manager.compacted();
        }
        self.graphs[id] = Some(graph);
        changed
    }

    /// Whether code that these passes cannot see may call it.
    fn is_entry_point(&self, id: FuncId) -> bool {
        let Module { functions, main, initialiser, .. } = self.module;
        let is_exported =
            functions.get(id.0 as usize).is_some_and(|f| f.linkage == Linkage::Exported);
        is_exported || *main == Some(id) || *initialiser == Some(id)
    }

    /// The functions that have code, but no graph here.
    fn unseen(&self) -> impl Iterator<Item = FuncId> {
        self.module.functions.ids().filter(|&id| self.facts.ir[id].long.is_some())
    }

    /// Works the call graph out again, and drops the functions that nothing calls any more.
    fn update_call_graph(&mut self) {
        let calls_of = |id: FuncId| match &self.graphs[id] {
            Some(graph) => calls(graph).map(|(_, callee)| Call { callee, depth: 0 }).collect(),
            None if self.facts.ir.get(id.0 as usize).is_some_and(|ir| ir.long.is_some()) => {
                self.facts.calls.functions[id].calls.clone()
            }
            None => Vec::new(),
        };
        let mut calls: Table<FuncId, Vec<Call>> = self.graphs.ids().map(calls_of).collect();
        let is_reached =
            reached(&calls, calls.ids().filter(|&id| self.is_entry_point(id)).chain(self.unseen()));
        for id in is_reached.ids().filter(|&id| !is_reached[id]) {
            (self.graphs[id], calls[id]) = (None, Vec::new());
        }
        self.mark_cold_functions(&calls);
        self.facts.calls = CallGraph::new(calls, self.module.main);
    }

    /// Finds the functions of which the program now runs only inlined or specialised copies. They are
    /// kept since they are exported, but C that links with a program's `main` seldom calls them. Nor does
    /// it often call a function that works on another one's local arrays.
    fn mark_cold_functions(&mut self, calls: &Table<FuncId, Vec<Call>>) {
        let mut is_internal = Table::filled(calls.len(), self.module.main.is_some());
        for copy in self.facts.functions.iter().filter(|it| it.arrays.is_some()) {
            is_internal[copy.source] = true;
        }
        let is_root = |&id: &FuncId| {
            let was_called = self.facts.calls.functions[id].callers > 0;
            let is_cold = self.graphs[id].as_ref().is_some_and(|graph| graph.attributes.is_cold);
            self.module.main == Some(id)
                || self.is_entry_point(id) && !(is_internal[id] && was_called) && !is_cold
        };
        let is_run = reached(calls, calls.ids().filter(is_root));
        for graph in self.graphs.iter_mut().flatten().filter(|graph| !is_run[graph.id]) {
            let attributes = &mut graph.attributes;
            (attributes.is_cold, attributes.is_hot, attributes.has_hot_loop) = (true, false, false);
        }
    }
}

/// For each function, whether a chain of calls leads to it from one of the `roots`.
fn reached(
    calls: &Table<FuncId, Vec<Call>>,
    roots: impl Iterator<Item = FuncId>,
) -> Table<FuncId, bool> {
    let (mut is_reached, mut pending) = (Table::filled(calls.len(), false), Vec::from_iter(roots));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(calls[id].iter().map(|call| call.callee));
        }
    }
    is_reached
}

/// The nodes of a compact graph, in order.
fn nodes(graph: &Graph) -> impl Iterator<Item = Value> {
    graph.blocks.iter().flat_map(|block| block.nodes.iter().copied())
}

/// Each call in a compact graph, with its callee.
fn calls(graph: &Graph) -> impl Iterator<Item = (Value, FuncId)> {
    graph.summary.calls.iter().copied()
}

/// Whether a compact graph has a cycle.
pub fn has_loop(graph: &Graph) -> bool {
    let goes_back = |(block, data): (Block, &super::ssa::BlockData)| {
        data.edges.iter().any(|edge| edge.to <= block)
    };
    graph.blocks.entries().any(goes_back)
}

/// Whether a compact graph may have code that runs often enough to repay more work on it.
fn may_be_hot(graph: &Graph) -> bool {
    graph.attributes.is_hot || graph.attributes.has_hot_loop
}
