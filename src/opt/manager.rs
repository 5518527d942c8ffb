//! The pass manager, which takes one graph through a list of steps. It times each pass, records the
//! graph for the explorer, verifies it in tests, and keeps its [`Flow`] up to date.

use super::analysis::hotness::is_hot_loop;
use super::ssa::{self, Flow, Graph};
use super::{Context, Pass};
use crate::ir::journal::{Journal, Stage};

pub const COMPACT: Stage = Stage {
    name: "compact",
    purpose: "Numbers the blocks and values afresh, leaving out those that were removed.",
};

pub type Steps = &'static [Step];
pub type Condition = fn(&Graph, &Flow, &Context) -> bool;

pub enum Step {
    Run(&'static Pass),
    /// The steps, if the graph meets the condition.
    When(Condition, Steps),
    /// The first steps, and then the second if the first have changed the graph.
    IfChanged(Steps, Steps),
    /// The steps, and again as long as the last of them changes the graph, up to so many times.
    Repeat(u32, Steps),
}

pub struct PassManager<'a> {
    graph: &'a mut Graph,
    flow: &'a mut Flow,
    context: &'a Context<'a>,
    journal: &'a mut Journal,
}

impl<'a> PassManager<'a> {
    /// `flow` may be that of another graph, whose memory is then used again.
    pub fn new(
        graph: &'a mut Graph,
        flow: &'a mut Flow,
        context: &'a Context<'a>,
        journal: &'a mut Journal,
    ) -> Self {
        graph.reshaped = true;
        journal.time("control flow", || flow.refresh(graph));
        PassManager { graph, flow, context, journal }
    }

    /// Returns whether any of the steps changed the graph.
    pub fn follow(&mut self, steps: &[Step]) -> bool {
        steps.iter().fold(false, |changed, step| self.step(step) | changed)
    }

    fn step(&mut self, step: &Step) -> bool {
        match *step {
            Step::Run(&Pass { name, purpose, run }) => self.apply(Stage { name, purpose }, run),
            Step::When(holds, steps) => {
                holds(self.graph, self.flow, self.context) && self.follow(steps)
            }
            Step::IfChanged(first, second) => self.follow(first) && (self.follow(second) | true),
            Step::Repeat(most, steps) => {
                let (last, others) = steps.split_last().expect("there is something to repeat");
                let mut changed = false;
                for _ in 0..most {
                    changed |= self.follow(others);
                    if !self.step(last) {
                        break;
                    }
                    changed = true;
                }
                changed
            }
        }
    }

    /// Runs one transformation, which returns whether it changed the graph.
    pub fn apply(
        &mut self,
        stage: Stage,
        transform: impl FnOnce(&mut Graph, &Flow, &Context) -> bool,
    ) -> bool {
        let PassManager { graph, flow, context, journal } = self;
        let changed = journal.time(stage.name, || transform(graph, flow, context));
        if changed {
            debug_assert_eq!(ssa::verify::verify(graph, flow), Ok(()), "after {}", stage.name);
            // A piece is shown only at the end, with the others.
            if graph.attributes.piece.is_none() {
                journal.snapshot(graph.id, stage, || ssa::print::dump(graph, context));
            }
        }
        if graph.reshaped {
            journal.time("control flow", || flow.refresh(graph));
        }
        changed
    }

    /// The graph in the form that the whole-program phase keeps.
    pub fn compacted(self) -> Graph {
        self.graph.attributes.has_hot_loop =
            self.flow.loops.iter().any(|loop_| is_hot_loop(self.graph, self.flow, loop_));
        let graph = self.journal.time(COMPACT.name, || self.graph.compacted(&self.flow.order));
        self.journal.snapshot(graph.id, COMPACT, || ssa::print::dump(&graph, self.context));
        graph
    }
}
