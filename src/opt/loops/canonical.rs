//! Brings loops into the form that the loop passes need. A *preheader* is a block that goes nowhere
//! but to the loop, and is the only way in, so code can be hoisted to it. A single *latch* is the only
//! block that goes back to the header.
//!
//! ```text
//! b0: if %0 > 0 jump b1 else b2          b0: if %0 > 0 jump b3 else b2
//! b1: ...; if ... jump b1 else b2   =>   b3: jump b1
//! ```

use crate::opt::ssa::{EdgeId, Flow, Graph, Loop, Role};
use crate::opt::{Context, Pass};

/// A loop with more back edges is an interpreter's, which is faster with a jump for each case.
const MOST_MERGED_LATCHES: usize = 4;

pub const PREHEADERS: Pass = Pass {
    name: "preheaders",
    purpose: "Gives each loop one way in, where work can be moved to.",
    run: add_preheaders,
};
pub const LATCHES: Pass = Pass {
    name: "single latch",
    purpose: "Gives each loop one edge back, so that its counters can be followed.",
    run: merge_latches,
};

fn add_preheaders(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for loop_ in flow.loops.iter() {
        if flow.preheader(graph, loop_).is_none() {
            merge(graph, loop_, &flow.header_edges(loop_, false).collect::<Vec<_>>());
        }
    }
    graph.reshaped
}

fn merge_latches(graph: &mut Graph, flow: &Flow, _: &Context) -> bool {
    for loop_ in flow.loops.iter() {
        let back: Vec<_> = flow.header_edges(loop_, true).collect();
        if (2..=MOST_MERGED_LATCHES).contains(&back.len())
            && graph[loop_.header].role == Role::Original
        {
            merge(graph, loop_, &back);
        }
    }
    graph.reshaped
}

/// Leads some edges to the header through one new block.
fn merge(graph: &mut Graph, loop_: &Loop, edges: &[EdgeId]) {
    if let [only] = *edges {
        graph.split_edge(only);
        return;
    }
    graph.site = graph[edges[0].from].site;
    let entrance = graph.new_entrance(loop_.header);
    edges.iter().for_each(|&edge| graph[edge].to = entrance);
}
