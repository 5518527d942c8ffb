//! Takes a graph through a table of passes, and makes the repairs between them.
//!
//! Whatever a pass changes, the next one finds the graph in SSA form with an up-to-date [`Flow`].
//! Anything more it must ask for, and that is then done only if something has disturbed it.

use super::Context;
use super::analysis::heat;
use super::build::variables;
use super::loops::preheaders;
use super::scalar::{dead, prune, simplify};
use super::ssa::{self, Flow, Graph};
use crate::ir::journal::{Journal, Stage};

const MOST_PASSES: usize = 48;
/// How often one pass may send the graph back to an earlier one.
const MOST_RETURNS: u8 = 3;

/// Returns whether it changed anything.
pub type Run = fn(&mut Graph, &Flow, &Context) -> bool;

pub struct Pass {
    pub stage: Stage,
    pub run: Run,
    pub scope: Scope,
    pub needs: Needs,
    pub leaves: Leaves,
}

/// The graphs that a pass applies to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    All,
    /// Those with code that runs often.
    Hot,
    /// Those with loops. Each loop is given a preheader first.
    Loops,
    /// As `Loops`, if any code runs often.
    HotLoops,
    /// As `HotLoops`, if the code may be made larger.
    Growth,
    /// Whole functions that a chain of calls leads back to.
    Recursion,
    /// The pieces of a long function.
    Pieces,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Needs {
    /// It works on variables too, so SSA form can wait.
    Nothing,
    Ssa,
    /// SSA form, simplified and without dead code.
    Tidy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaves {
    /// Nothing to tidy.
    Tidy,
    Dead,
    Untidy,
    /// An untidy graph, in which the passes from the named one on may find more to do.
    Openings(&'static str),
}

const VARIABLES: Stage = Stage {
    name: "variables",
    purpose: "Gives each value one definition, with block parameters where paths meet.",
};
const SIMPLIFY: Stage = Stage {
    name: "simplify",
    purpose: "Folds constants and known tests, and reuses what was already computed or loaded.",
};
const DEAD: Stage = Stage { name: "dead code", purpose: "Removes what nothing uses." };
const PRUNE: Stage =
    Stage { name: "prune", purpose: "Skips empty blocks, and joins those that follow each other." };
const PREHEADERS: Stage = Stage {
    name: "preheaders",
    purpose: "Gives each loop one way in, where work can be moved to.",
};

pub struct Runner<'a> {
    graph: &'a mut Graph,
    flow: &'a mut Flow,
    context: &'a Context<'a>,
    journal: &'a mut Journal,
    /// What has been left behind since the graph was last tidy.
    is_unsimplified: bool,
    has_dead_code: bool,
    /// Assumed until the graph is first tidy, and its loops can be counted.
    has_hot_code: bool,
    /// How many passes have changed the graph.
    changes: u32,
}

impl<'a> Runner<'a> {
    pub fn new(
        graph: &'a mut Graph,
        flow: &'a mut Flow,
        context: &'a Context<'a>,
        journal: &'a mut Journal,
    ) -> Self {
        journal.time("control flow", || flow.refresh(graph));
        let (is_unsimplified, has_dead_code) = (true, true);
        Runner {
            graph,
            flow,
            context,
            journal,
            is_unsimplified,
            has_dead_code,
            has_hot_code: true,
            changes: 0,
        }
    }

    pub fn follow(&mut self, passes: &[Pass]) {
        // For each pass, the graph that it last found nothing to do in, and its returns so far.
        let (mut found_nothing_at, mut returns) = ([u32::MAX; MOST_PASSES], [0; MOST_PASSES]);
        let mut at = 0;
        while let Some(pass) = passes.get(at) {
            let changed = found_nothing_at[at] != self.changes && self.try_pass(pass);
            if !changed {
                found_nothing_at[at] = self.changes;
            }
            at = match pass.leaves {
                Leaves::Openings(name) if changed && returns[at] < MOST_RETURNS => {
                    returns[at] += 1;
                    let earlier = passes[..=at].iter().rposition(|pass| pass.stage.name == name);
                    earlier.expect("a pass returns to one before it")
                }
                _ => at + 1,
            };
        }
    }

    fn try_pass(&mut self, pass: &Pass) -> bool {
        if !self.is_in_scope(pass.scope) {
            return false;
        }
        if pass.needs != Needs::Nothing {
            self.restore_ssa();
        }
        if pass.needs == Needs::Tidy {
            self.tidy();
            if !self.is_in_scope(pass.scope) {
                return false;
            }
        }
        if matches!(pass.scope, Scope::Loops | Scope::HotLoops | Scope::Growth) {
            self.run(PREHEADERS, preheaders::run);
        }
        let nodes_before = self.graph.nodes.len();
        let changed = self.run(pass.stage, pass.run);
        // A pass that gives up may leave its sums behind.
        self.has_dead_code |= !changed && self.graph.nodes.len() > nodes_before;
        if changed {
            self.has_dead_code |= pass.leaves != Leaves::Tidy;
            self.is_unsimplified |= !matches!(pass.leaves, Leaves::Tidy | Leaves::Dead);
        }
        changed
    }

    fn is_in_scope(&self, scope: Scope) -> bool {
        let summary = &self.context.summaries.functions[self.graph.id];
        // A piece that may not grow leaves its variables in the frame, where they have a place already.
        let must_stay_plain = self.graph.piece.is_some() && !self.graph.may_grow;
        match scope {
            Scope::All => true,
            _ if must_stay_plain => false,
            // The program runs only the copies of it.
            _ if summary.is_spare && !summary.has_loop() && !summary.is_recursive => false,
            Scope::Hot => self.has_hot_code,
            Scope::Loops => !self.flow.loops.is_empty(),
            Scope::HotLoops => self.has_hot_code && !self.flow.loops.is_empty(),
            Scope::Growth => self.is_in_scope(Scope::HotLoops) && self.graph.may_grow,
            Scope::Recursion => summary.is_recursive && self.graph.piece.is_none(),
            Scope::Pieces => self.graph.piece.is_some(),
        }
    }

    fn restore_ssa(&mut self) {
        if !self.graph.is_in_ssa_form() {
            self.run(VARIABLES, variables::run);
        }
    }

    fn tidy(&mut self) {
        let is_reshaped = std::mem::take(&mut self.is_unsimplified);
        if is_reshaped {
            self.run(SIMPLIFY, simplify::run);
        }
        if std::mem::take(&mut self.has_dead_code) {
            self.run(DEAD, dead::run);
        }
        if is_reshaped {
            self.run(PRUNE, prune::run);
            self.has_hot_code = heat::has_hot_code(self.graph, self.flow);
        }
    }

    /// Times, shows and, in tests, verifies one pass.
    fn run(&mut self, stage: Stage, run: Run) -> bool {
        let Runner { graph, flow, context, journal, .. } = self;
        let changed = journal.time(stage.name, || run(graph, flow, context));
        if changed {
            self.changes += 1;
            let dump = || ssa::print::dump(graph, context.module, context.source);
            journal.snapshot(graph.id, stage, dump);
            debug_assert_eq!(ssa::verify::verify(graph, flow), Ok(()), "after {}", stage.name);
        }
        if graph.reshaped {
            journal.time("control flow", || flow.refresh(graph));
        }
        changed
    }
}
