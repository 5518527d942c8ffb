//! Loop unswitching: a small inner loop with a test that never changes becomes two loops, one for
//! each outcome, with the test in front.
//!
//! ```text
//! b0: jump b1                           b0: if %0 != 0 jump b1 else b4
//! b1: if %0 != 0 jump b2 else b3  =>    b1: (b2 and b3); if ... jump b1
//! b3: if ... jump b1                    b4: (b3 alone); if ... jump b4
//! ```

use super::copy::LoopCopy;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, Edge, Exit, Flow, Graph};
use crate::opt::{Context, Pass};

/// The most nodes and blocks in a loop that is copied.
const LARGEST: usize = 48;
/// A loop that is known to repeat less than this is not worth its copy.
const SHORT: u32 = 16;

pub const PASS: Pass = Pass {
    name: "loop unswitching",
    purpose: "Makes two loops of one with a test that never changes.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        let has_fixed_test = |&&block: &&Block| match graph[block].exit {
            Exit::Branch(_, compared) => {
                compared.iter().all(|&value| body.is_invariant(graph, value))
            }
            _ => false,
        };
        if let Some(&test) = body.blocks().iter().find(has_fixed_test)
            && graph.size(body.blocks()) <= LARGEST
            && !graph.has_call(body.blocks())
            && body.trips(graph).is_none_or(|trips| trips >= SHORT)
        {
            unswitch(graph, &body, test);
        }
    }
    graph.reshaped
}

fn unswitch(graph: &mut Graph, body: &SimpleLoop, test: Block) {
    let (exit, copy) = (graph[test].exit, LoopCopy::new(graph, body));
    copy.record_copies(graph);
    graph.keep_edge(test, 0);
    graph.keep_edge(copy.of(test), 1);
    let into_original = graph[body.entry].clone();
    let into_copy = Edge { to: copy.of(body.header), ..into_original.clone() };
    graph.set_exit(body.preheader(), exit, [into_original, into_copy].into());
}
