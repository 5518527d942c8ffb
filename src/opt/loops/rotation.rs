//! Loop rotation: a test at the top is copied in front of the loop, and so ends up at the bottom.
//!
//! ```text
//! b0: jump b1                             b0: if x0 < 9 jump b2 else b3
//! b1: if x0 < 9 jump b2 else b3     =>    b2: ...
//! b2: ...; jump b1                            if x0 < 9 jump b2 else b3
//! ```

use crate::opt::ssa::{Block, Copier, EdgeId, Flow, Graph, Loop};
use crate::opt::{Context, Pass};

/// The most nodes in a test that is copied.
const LARGEST: usize = 20;

pub const PASS: Pass = Pass {
    name: "loop rotation",
    purpose: "Copies a loop's test in front of it, so that each iteration takes one jump.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let rotated: Vec<_> =
        flow.loops.iter().filter(|loop_| is_worth_rotating(graph, flow, context, loop_)).collect();
    let entries: Vec<_> = rotated.iter().map(|loop_| flow.preheader(graph, loop_)).collect();
    for (loop_, entry) in rotated.into_iter().zip(entries) {
        let Some(entry) = entry else { continue };
        let mut copier = Copier::binding(&graph[loop_.header].params, &graph[entry].args);
        copier.copy_nodes(graph, loop_.header, entry.from, |_| true);
        copier.copy_exit(graph, loop_.header, entry.from);
        copier.record_copies(graph, loop_.header, entry.from, loop_.header);
        // The loop's new preheader.
        let slot = u32::from(!flow.contains(loop_, graph[loop_.header].edges[0].to));
        graph.split_edge(EdgeId { from: entry.from, slot });
    }
    graph.reshaped
}

fn is_worth_rotating(graph: &Graph, flow: &Flow, context: &Context, loop_: &Loop) -> bool {
    let leaves =
        |block: Block| graph[block].edges.iter().any(|edge| !flow.contains(loop_, edge.to));
    let (is_recursive, test) =
        (context.facts.calls.functions[graph.id].is_recursive, &graph[loop_.header].nodes);
    // Half the levels of a recursion end at a base case, and need not start their loop at all.
    let is_base_case = is_recursive && !graph.attributes.has_source_loop && test.is_empty();
    // A second test, as in `a && b`, costs nothing to copy if it is sure to pass at first. The passes on
    // innermost loops would rather have the counter's test stay last.
    let is_decided =
        !loop_.is_innermost() && test.is_empty() && passes_at_first(graph, flow, loop_);
    leaves(loop_.header)
        && !flow.header_edges(loop_, true).any(|back| {
            back.from == loop_.header || !is_base_case && !is_decided && leaves(back.from)
        })
        && test.len() <= LARGEST
        && !graph.has_call(&[loop_.header])
}

/// Whether the header compares constants in the first iteration.
fn passes_at_first(graph: &Graph, flow: &Flow, loop_: &Loop) -> bool {
    let compared = graph[loop_.header].exit.args();
    flow.preheader(graph, loop_).is_some_and(|entry| {
        compared.iter().all(|&value| graph.as_const(graph.passed_for(entry, value)).is_some())
    })
}
