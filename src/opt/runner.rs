//! Takes a graph through a table of passes, and makes the repairs between them.
//!
//! Whatever a pass changes, the next one finds the graph in SSA form with an up-to-date [`Flow`].
//! Anything more it must ask for, and that is then done only if something has disturbed it.

use super::analysis::heat;
use super::build::variables;
use super::loops::preheaders;
use super::scalar::{dead, prune, simplify};
use super::ssa::{self, Flow, Graph};
use super::{Context, Pass};
use crate::ir::journal::{Journal, Stage};

const MOST_ROWS: usize = 48;
/// How often one pass may send the graph back to an earlier one.
const MOST_RETURNS: u8 = 3;

pub struct Row {
    pub pass: Pass,
    pub scope: Scope,
    needs: Needs,
    leaves: Leaves,
}

pub const fn row(pass: Pass, scope: Scope, needs: Needs, leaves: Leaves) -> Row {
    Row { pass, scope, needs, leaves }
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

pub enum Leaves {
    /// Nothing to tidy.
    Clean,
    Dead,
    Untidy,
    /// An untidy graph, in which the passes from this one on may find more to do.
    Openings(Pass),
}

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

    pub fn follow(&mut self, rows: &[Row]) {
        // For each pass, the graph that it last found nothing to do in, and its returns so far.
        let (mut found_nothing_at, mut returns) = ([u32::MAX; MOST_ROWS], [0; MOST_ROWS]);
        let mut at = 0;
        while let Some(row) = rows.get(at) {
            let changed = found_nothing_at[at] != self.changes && self.try_row(row);
            if !changed {
                found_nothing_at[at] = self.changes;
            }
            at = match &row.leaves {
                Leaves::Openings(first) if changed && returns[at] < MOST_RETURNS => {
                    returns[at] += 1;
                    let earlier = rows[..=at].iter().rposition(|row| row.pass.name == first.name);
                    earlier.expect("a pass returns to one before it")
                }
                _ => at + 1,
            };
        }
    }

    fn try_row(&mut self, row: &Row) -> bool {
        if !self.is_in_scope(row.scope) {
            return false;
        }
        if row.needs != Needs::Nothing {
            self.restore_ssa();
        }
        if row.needs == Needs::Tidy {
            self.tidy();
            if !self.is_in_scope(row.scope) {
                return false;
            }
        }
        if matches!(row.scope, Scope::Loops | Scope::HotLoops | Scope::Growth) {
            self.run(&preheaders::PASS);
        }
        let nodes_before = self.graph.nodes.len();
        let changed = self.run(&row.pass);
        // A pass that gives up may leave its sums behind.
        self.has_dead_code |= !changed && self.graph.nodes.len() > nodes_before;
        if changed {
            self.has_dead_code |= !matches!(row.leaves, Leaves::Clean);
            self.is_unsimplified |= !matches!(row.leaves, Leaves::Clean | Leaves::Dead);
        }
        changed
    }

    fn is_in_scope(&self, scope: Scope) -> bool {
        let summary = &self.context.summaries.functions[self.graph.id];
        // A piece that may not grow leaves its variables in the frame, where they have a place already.
        let must_stay_plain = self.graph.piece.is_some() && !self.graph.may_grow;
        match scope {
            Scope::All => true,
            _ if must_stay_plain && scope != Scope::Hot => false,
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
            self.run(&variables::PASS);
        }
    }

    fn tidy(&mut self) {
        let is_reshaped = std::mem::take(&mut self.is_unsimplified);
        if is_reshaped {
            self.run(&simplify::PASS);
        }
        if std::mem::take(&mut self.has_dead_code) {
            self.run(&dead::PASS);
        }
        if is_reshaped {
            self.run(&prune::PASS);
            self.has_hot_code = heat::has_hot_code(self.graph, self.flow);
        }
    }

    /// Times, shows and, in tests, verifies one pass.
    fn run(&mut self, &Pass { name, purpose, run }: &Pass) -> bool {
        let Runner { graph, flow, context, journal, .. } = self;
        let changed = journal.time(name, || run(graph, flow, context));
        if changed {
            self.changes += 1;
            let dump = || ssa::print::dump(graph, context.module, context.source);
            journal.snapshot(graph.id, Stage { name, purpose }, dump);
            debug_assert_eq!(ssa::verify::verify(graph, flow), Ok(()), "after {name}");
        }
        if graph.reshaped {
            journal.time("control flow", || flow.refresh(graph));
        }
        changed
    }
}
