//! Loop peeling: where a test of the counter singles out the first iteration, a copy of the body in front
//! of the loop does that iteration. The test then folds in both.
//!
//! ```text
//! for (j = 0; j < n; j++)                        a[0] = b[0];
//!     if (j == 0) a[j] = b[j];           =>      for (j = 1; j < n; j++)
//!     else a[j] = a[j - 1] + b[j];                   a[j] = a[j - 1] + b[j];
//! ```

use super::copy::LoopCopy;
use super::main_loop::FEWEST_TRIPS;
use crate::opt::analysis::hotness::hot_loops;
use crate::opt::analysis::simple_loop::SimpleLoop;
use crate::opt::ssa::{Block, EdgeId, Flow, Graph, Op};
use crate::opt::{Context, Pass};

/// The most nodes and blocks in a loop that is peeled.
const LARGEST: usize = 80;

pub const PASS: Pass = Pass {
    name: "loop peeling",
    purpose: "Does a loop's first iteration apart, if a test in the loop treats it differently.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for body in hot_loops(graph, flow) {
        let blocks = body.blocks();
        if graph.size(blocks) <= LARGEST
            && blocks.iter().any(|&block| singles_out_first(graph, &body, block))
            && body.expected_trips(graph) > FEWEST_TRIPS
            && !graph.has_call(blocks)
        {
            let copy = LoopCopy::new(graph, &body);
            copy.record_copies(graph);
            graph[body.entry].to = copy.of(body.header);
            graph[EdgeId { from: copy.of(body.back.from), ..body.back }].to = body.header;
            graph.reshaped = true;
        }
    }
    graph.reshaped
}

/// Whether the block has a branch or a selection that goes one way only in the first iteration.
fn singles_out_first(graph: &Graph, body: &SimpleLoop, block: Block) -> bool {
    let selections = graph[block].nodes.iter().filter_map(|&node| match graph[node].op {
        Op::Select(cond) => Some((cond, [0, 1].map(|at| graph[node].args[at]))),
        _ => None,
    });
    let branch = graph[block].condition_on(0).filter(|_| block != body.back.from);
    selections.chain(branch).any(|comparison| {
        let step = body.stride(graph, comparison.1[0]);
        step.and_then(|step| body.outcome_if_only_first_differs(graph, comparison, step)).is_some()
    })
}
