//! The optimiser: one function's register IR to a graph in SSA form, then through the passes of
//! [`PIPELINE`]. It knows nothing of x86-64 but the width of its vectors.
//!
//! A function reads only the module's register IR and [`Summaries`], never another's graph, so
//! functions can be optimised in any order, on any thread.

mod analysis;
mod build;
#[cfg(test)]
pub mod example;
mod loops;
mod recursion;
mod scalar;
pub mod ssa;

pub use analysis::address::READABLE_SLACK;
pub use analysis::guess::rare_edge;
pub use analysis::summary::Summaries;

use crate::base::options::Settings;
use crate::base::source::Source;
use crate::ir::journal::Journal;
use crate::ir::{FuncId, Module};
use Step::{Either, Repeat, Run, When};
use build::{lower, variables};
use recursion::{base_case, tail, unfold};
use scalar::{dead, duplicate, memory, prune, select, simplify};
use ssa::{Flow, Graph};

/// The size rule: a function is not optimised if it has more IR instructions than this, if its
/// blocks times its variables come to more than that, or if its loops nest deeper.
const MOST_INSTRUCTIONS: usize = 10_000;
const MOST_BLOCK_VARIABLES: usize = 500_000;
const DEEPEST_LOOPS: usize = 64;

/// What the passes know of the module.
pub struct Context<'a> {
    pub module: &'a Module,
    pub source: &'a Source,
    pub summaries: &'a Summaries,
    pub settings: Settings,
}

/// A pass is given an up-to-date [`Flow`], and returns whether it changed anything.
#[derive(Clone, Copy)]
pub struct Pass {
    pub name: &'static str,
    pub run: fn(&mut Graph, &Flow, &Context) -> bool,
}

const VARIABLES: Pass = Pass { name: "variables", run: variables::run };
const PRUNE: Pass = Pass { name: "prune", run: prune::run };
const SIMPLIFY: Pass = Pass { name: "simplify", run: simplify::run };
const EXPAND: Pass = Pass { name: "simplify and divide", run: simplify::run_and_expand };
const MEMORY: Pass = Pass { name: "memory", run: memory::run };
pub const DEAD: Pass = Pass { name: "dead code", run: dead::run };
const THREAD: Pass = Pass { name: "thread jumps", run: duplicate::thread::run };
const THREAD_LOOPS: Pass = Pass { name: "thread loops", run: duplicate::thread::run_through_loops };
const RETURNS: Pass = Pass { name: "split returns", run: duplicate::returns::run };
const SEPARATE: Pass = Pass { name: "separate calls", run: duplicate::separate::run };
const TAIL: Pass = Pass { name: "tail calls", run: tail::run };
const UNFOLD: Pass = Pass { name: "unfold recursion", run: unfold::run };
const BASE_CASE: Pass = Pass { name: "base case", run: base_case::run };
const SELECT: Pass = Pass { name: "select", run: select::run };
const PREHEADERS: Pass = Pass { name: "preheaders", run: loops::preheaders::run };
const ROTATE: Pass = Pass { name: "rotate", run: duplicate::rotate::run };
const UNSWITCH: Pass = Pass { name: "unswitch", run: duplicate::unswitch::run };
const PEEL: Pass = Pass { name: "peel", run: duplicate::peel::run };
const CACHE: Pass = Pass { name: "cache in loops", run: loops::cache::run };
const HOIST: Pass = Pass { name: "hoist", run: loops::hoist::run };
const CLOSED: Pass = Pass { name: "closed forms", run: loops::closed::run };
const FLATTEN: Pass = Pass { name: "flatten", run: loops::flatten::run };
const COLLAPSE: Pass = Pass { name: "collapse", run: loops::collapse::run };
const BULK: Pass = Pass { name: "fill and copy", run: loops::bulk::run };
const VECTORISE: Pass = Pass { name: "vectorise", run: loops::vector::run };
const CARRY: Pass = Pass { name: "carry", run: loops::carry::run };
const CHAINS: Pass = Pass { name: "shorten chains", run: loops::chains::run };
const STRENGTH: Pass = Pass { name: "strength", run: loops::strength::run };
const UNROLL: Pass = Pass { name: "unroll", run: loops::unroll::run };

enum Step {
    Run(&'static [Pass]),
    /// Runs the passes, and then the steps if any of them changed something.
    Either(&'static [Pass], &'static [Step]),
    /// As `Either`, again and again while they do, at most so many times.
    Repeat(u32, &'static [Pass], &'static [Step]),
    When(fn(&Graph, &Flow, &Context) -> bool, &'static [Step]),
}

const PIPELINE: &[Step] = &[
    Run(&[VARIABLES, PRUNE, MEMORY]),
    When(has_loops, &[Run(&[PREHEADERS]), Either(&[CACHE], &[Run(&[VARIABLES, PRUNE])])]),
    Run(&[SIMPLIFY, DEAD, PRUNE]),
    When(is_recursive, RECURSION),
    Either(&[THREAD], &[REPAIR]),
    When(has_loops, &[Run(&[PREHEADERS]), ROTATION, Run(&[HOIST])]),
    Run(&[MEMORY, EXPAND, DEAD, PRUNE]),
    Either(&[SELECT], &[Run(&[MEMORY]), TIDY]),
    When(has_loops, LOOPS),
    When(is_recursive, &[Either(&[RETURNS], &[Run(&[VARIABLES, PRUNE, DEAD])])]),
];

const TIDY: Step = Run(&[EXPAND, DEAD, PRUNE]);
const REPAIR: Step = Run(&[VARIABLES, PRUNE, SIMPLIFY, DEAD, PRUNE]);
const UNSWITCHING: Step = Repeat(4, &[UNSWITCH], &[REPAIR, Run(&[SELECT, PREHEADERS, HOIST])]);
const ROTATION: Step = Repeat(3, &[ROTATE], &[REPAIR, Run(&[PREHEADERS])]);

const RECURSION: &[Step] = &[
    Either(&[RETURNS], &[REPAIR]),
    When(
        unfold::calls_overlap,
        &[Repeat(
            2,
            &[UNFOLD],
            &[REPAIR, Repeat(2, &[THREAD], &[REPAIR]), Repeat(6, &[SEPARATE], &[REPAIR])],
        )],
    ),
    Either(&[TAIL], &[REPAIR, Run(&[PREHEADERS]), ROTATION]),
    Repeat(3, &[UNFOLD], &[REPAIR]),
    Either(&[RETURNS], &[REPAIR]),
    Either(&[BASE_CASE], &[REPAIR]),
];

const LOOPS: &[Step] = &[
    Run(&[PREHEADERS, HOIST]),
    Either(&[CACHE], &[Run(&[VARIABLES, PRUNE]), TIDY]),
    Repeat(4, &[PEEL], &[REPAIR, Run(&[MEMORY, SELECT, PREHEADERS, HOIST])]),
    UNSWITCHING,
    // A loop that has gone may leave the one round it simple enough to go too.
    Repeat(
        3,
        &[CLOSED, FLATTEN],
        &[
            Run(&[PRUNE]),
            TIDY,
            Run(&[MEMORY, SELECT]),
            TIDY,
            Run(&[PREHEADERS, HOIST]),
            UNSWITCHING,
        ],
    ),
    Either(&[COLLAPSE, BULK, VECTORISE, CARRY, STRENGTH], &[TIDY, Run(&[PREHEADERS])]),
    Either(&[UNROLL], &[TIDY, Either(&[MEMORY, CARRY], &[TIDY])]),
    Either(&[CHAINS], &[Run(&[DEAD, PREHEADERS, HOIST]), TIDY]),
    // A loop pass that gives up may leave its sums behind.
    Run(&[DEAD]),
    Repeat(2, &[THREAD_LOOPS], &[REPAIR]),
];

fn has_loops(_: &Graph, flow: &Flow, _: &Context) -> bool {
    !flow.loops.is_empty()
}

fn is_recursive(graph: &Graph, _: &Flow, context: &Context) -> bool {
    context.summaries.functions[graph.id].is_recursive
}

/// A function on its way through the passes.
pub struct Optimiser<'a> {
    pub graph: Graph,
    pub flow: &'a mut Flow,
    pub context: &'a Context<'a>,
    pub journal: &'a mut Journal,
}

impl<'a> Optimiser<'a> {
    /// Optimises a function, unless the size rule leaves it to the one-pass translation.
    pub fn optimise(
        id: FuncId,
        context: &'a Context,
        flow: &'a mut Flow,
        journal: &'a mut Journal,
    ) -> Option<Self> {
        if context.module.functions[id].code.len() > MOST_INSTRUCTIONS {
            return None;
        }
        let mut graph = journal.time("lower and inline", || lower::lower(context, id));
        if graph.blocks.len() * graph.variables.len() > MOST_BLOCK_VARIABLES {
            return None;
        }
        journal.time("control flow", || flow.refresh(&mut graph));
        let outwards = |own| std::iter::successors(own, |&inner| flow.loops[inner].parent);
        if flow.loops.ids().any(|own| outwards(Some(own)).nth(DEEPEST_LOOPS).is_some()) {
            return None;
        }
        journal.snapshot(id, "lower and inline", || {
            ssa::print::dump(&graph, context.module, context.source)
        });
        let mut optimiser = Optimiser { graph, flow, context, journal };
        optimiser.follow(PIPELINE);
        Some(optimiser)
    }

    fn follow(&mut self, steps: &[Step]) {
        for step in steps {
            let (times, passes, then) = match *step {
                Run(passes) => (1, passes, &[][..]),
                Either(passes, then) => (1, passes, then),
                Repeat(times, passes, then) => (times, passes, then),
                When(holds, then) if holds(&self.graph, self.flow, self.context) => {
                    self.follow(then);
                    continue;
                }
                When(..) => continue,
            };
            for _ in 0..times {
                if !self.run(passes) {
                    break;
                }
                self.follow(then);
            }
        }
    }

    /// Times, shows and, in tests, verifies each pass. Returns whether any changed something.
    pub fn run(&mut self, passes: &[Pass]) -> bool {
        let Optimiser { graph, flow, context, journal } = self;
        let mut changed = false;
        for pass in passes {
            if journal.time(pass.name, || (pass.run)(graph, flow, context)) {
                changed = true;
                journal.snapshot(graph.id, pass.name, || {
                    ssa::print::dump(graph, context.module, context.source)
                });
            }
            debug_assert_eq!(ssa::verify::verify(graph, flow), Ok(()), "after {}", pass.name);
            if graph.reshaped {
                journal.time("control flow", || flow.refresh(graph));
            }
        }
        changed
    }
}

#[cfg(test)]
mod tests {
    use super::example::Example;

    #[test]
    fn the_size_rule_turns_on_how_deep_loops_nest() {
        let is_optimised = |depth| {
            let nest = "while (n > 0) { scani(n);".repeat(depth) + &"scani(n); }".repeat(depth);
            Example::new(&format!("# int f(int n) {{ {nest} }}")).was_changed_by("variables")
        };
        assert!(is_optimised(64) && !is_optimised(65));
    }
}
