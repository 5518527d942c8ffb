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
    name: "rotate",
    purpose: "Copies a loop's test in front of it, so that each iteration takes one jump.",
    run,
};
pub const AGAIN: Pass = Pass {
    name: "rotate again",
    purpose: "Copies a loop's next test in front of it, if the last one always passes again.",
    run,
};

fn run(graph: &mut Graph, flow: &Flow, context: &Context) -> bool {
    let rotated: Vec<_> =
        flow.loops.iter().filter(|own| is_worth_rotating(graph, flow, context, own)).collect();
    let entries: Vec<_> = rotated.iter().map(|own| flow.preheader(graph, own)).collect();
    for (own, entry) in rotated.into_iter().zip(entries) {
        let Some(entry) = entry else { continue };
        let mut copier = Copier::binding(&graph[own.header].params, &graph[entry].args);
        copier.copy_nodes(graph, own.header, entry.from, |_| true);
        copier.copy_exit(graph, own.header, entry.from);
        copier.note_twins(graph, own.header, entry.from, own.header);
        // The loop's new preheader.
        let slot = u32::from(!flow.contains(own, graph[own.header].edges[0].to));
        graph.split_edge(EdgeId { from: entry.from, slot });
    }
    graph.reshaped
}

fn is_worth_rotating(graph: &Graph, flow: &Flow, context: &Context, own: &Loop) -> bool {
    let leaves = |block: Block| graph[block].edges.iter().any(|edge| !flow.contains(own, edge.to));
    let (summary, test) = (&context.summaries.functions[graph.id], &graph[own.header].nodes);
    // Half the levels of a recursion end at a base case, and need not start their loop at all.
    let is_base_case = summary.is_recursive && !summary.has_written_loop && test.is_empty();
    leaves(own.header)
        && !flow
            .header_edges(own, true)
            .any(|back| back.from == own.header || !is_base_case && leaves(back.from))
        && test.len() <= LARGEST
        && !graph.has_call(&[own.header])
}
